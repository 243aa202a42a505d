//! Writes the proof obligations of a program as SMT-LIB 2 queries, all unsatisfiable.

use std::collections::BTreeSet;

use crate::check::typing::Obligation;
use crate::compile::Program;
use crate::logic::{Atom, Domain, Linear, NumVar, Rational};

const PREAMBLE: &str = "\
; Each query asserts the premises of one proof obligation and denies its
; conclusion. A solver must answer unsat to every one of them.
(set-logic ALL)
";

/// The text of the root's `.smt2` file.
pub fn smt2(program: &Program) -> String {
    let mut text = String::from(PREAMBLE);
    let root = &program.root;
    for (defined, outcome) in root.module.definitions.iter().zip(&root.outcomes) {
        let values = (defined.globals.iter()).filter_map(|id| root.module.value(*id));
        let names: Vec<&str> = values
            .map(|value| if value.hidden { "_" } else { &*value.name })
            .collect();
        let names = names.join(" and ");
        for obligation in outcome.obligations() {
            let place = (program.sources.locate(obligation.span)).replace(['\n', '\r'], " ");
            text += &format!("\n; {names}, at {place}\n");
            text += &query(&obligation);
        }
    }
    text
}

fn query(obligation: &Obligation) -> String {
    let (premises, conclusion) = (&obligation.premises, &obligation.conclusion);
    let terms = Terms {
        domain: obligation.domain,
        name: &|var| format!("x{}", var.0),
    };
    let atoms = premises.iter().chain([conclusion]);
    let mut text = String::from("(push 1)\n");
    for var in atoms.flat_map(Atom::vars).collect::<BTreeSet<_>>() {
        text += &format!("(declare-const x{} {})\n", var.0, terms.sort());
    }
    for premise in premises {
        text += &format!("(assert {})\n", terms.atom(premise));
    }
    text += &format!("(assert (not {}))\n", terms.atom(conclusion));
    text + "(check-sat)\n(pop 1)\n"
}

/// Writes arithmetic in SMT-LIB.
pub(super) struct Terms<'a> {
    pub domain: Domain,
    pub name: &'a dyn Fn(NumVar) -> String,
}

impl Terms<'_> {
    pub fn sort(&self) -> &'static str {
        match self.domain {
            Domain::Integers => "Int",
            Domain::Rationals => "Real",
        }
    }

    pub fn atom(&self, atom: &Atom) -> String {
        match atom {
            Atom::Eq(form) => self.comparison("=", form),
            Atom::Le(form) => self.comparison("<=", form),
            Atom::Any(forms) => fold(
                "or",
                forms.iter().map(|it| self.comparison("<=", it)).collect(),
                "false",
            ),
            Atom::Whole(_) if self.domain == Domain::Rationals => "true".to_owned(),
            Atom::Whole(form) => {
                let modulus = &Rational::ONE / &form.grain();
                let multiple = form.scale(&modulus);
                let (plus, minus) = (
                    self.positive_part(&multiple),
                    self.positive_part(&-&multiple),
                );
                format!("(= (mod (- {plus} {minus}) {modulus}) 0)")
            }
        }
    }

    /// `form` against zero, with positive integer coefficients on both sides.
    fn comparison(&self, relation: &str, form: &Linear) -> String {
        let form = form.primitive();
        let (left, right) = (self.positive_part(&form), self.positive_part(&-&form));
        format!("({relation} {left} {right})")
    }

    fn positive_part(&self, form: &Linear) -> String {
        let point = if self.domain == Domain::Rationals {
            ".0"
        } else {
            ""
        };
        let term = |(var, factor): (&NumVar, &Rational)| match factor.is_one() {
            true => (self.name)(*var),
            false => format!("(* {factor}{point} {})", (self.name)(*var)),
        };
        let terms = form.terms().iter().filter(|term| term.1.is_positive());
        let constant =
            (form.constant().is_positive()).then(|| format!("{}{point}", form.constant()));
        fold(
            "+",
            terms.map(term).chain(constant).collect(),
            &format!("0{point}"),
        )
    }
}

/// An associative operator, which SMT-LIB applies only to two or more operands.
pub(super) fn fold(operator: &str, operands: Vec<String>, neutral: &str) -> String {
    match operands.as_slice() {
        [] => neutral.to_owned(),
        [only] => only.clone(),
        _ => format!("({operator} {})", operands.join(" ")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn indices_are_integers_and_a_congruence_is_a_remainder() {
        let (n, k) = (Linear::var(NumVar(0)), Linear::var(NumVar(1)));
        let half = n.scale(&(&Rational::ONE / &2.into()));
        let obligation = Obligation {
            span: Default::default(),
            premises: vec![Atom::Le(-&n), Atom::Whole(half)],
            conclusion: Atom::Any(vec![-&k, n.shift(&3.into())]),
            domain: Domain::Integers,
        };
        let expected = "\
(push 1)
(declare-const x0 Int)
(declare-const x1 Int)
(assert (<= 0 x0))
(assert (= (mod (- x0 0) 2) 0))
(assert (not (or (<= 0 x1) (<= (+ x0 3) 0))))
(check-sat)
(pop 1)
";
        assert_eq!(query(&obligation), expected);
    }
}
