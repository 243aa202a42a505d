//! Writes the proof obligations of a program as SMT-LIB 2 queries, all unsatisfiable.

use std::collections::BTreeSet;

use crate::check::typing::Obligation;
use crate::compile::Program;
use crate::logic::{Atom, Linear, NumVar, Rational};

const PREAMBLE: &str = "\
; Each query asserts the premises of one proof obligation and denies its
; conclusion. A solver must answer unsat to every one of them.
(set-logic QF_LIRA)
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
            text += &Query::new(&obligation).text();
        }
    }
    text
}

struct Query<'a> {
    obligation: &'a Obligation,
    whole: BTreeSet<NumVar>,
}

impl Query<'_> {
    fn new(obligation: &Obligation) -> Query<'_> {
        let whole = obligation.whole.iter().copied().collect();
        Query { obligation, whole }
    }

    fn text(&self) -> String {
        let (premises, conclusion) = (&self.obligation.premises, &self.obligation.conclusion);
        let atoms = premises.iter().chain([conclusion]);
        let mut text = String::from("(push 1)\n");
        for var in atoms.flat_map(Atom::vars).collect::<BTreeSet<_>>() {
            let sort = if self.is_whole(var) { "Int" } else { "Real" };
            text += &format!("(declare-const x{} {sort})\n", var.0);
        }
        for premise in premises {
            text += &format!("(assert {})\n", self.atom(premise));
        }
        text += &format!("(assert (not {}))\n", self.atom(conclusion));
        text + "(check-sat)\n(pop 1)\n"
    }

    fn is_whole(&self, var: NumVar) -> bool {
        self.whole.contains(&var)
    }

    fn atom(&self, atom: &Atom) -> String {
        let relation = if let Atom::Eq(_) = atom { "=" } else { "<=" };
        let cases = (atom.forms().iter()).map(|form| self.comparison(relation, form));
        fold("or", cases.collect(), "false")
    }

    /// `form` against zero, with positive integer coefficients on both sides. SMT-LIB has no
    /// implicit conversions, so one real variable makes every term real.
    fn comparison(&self, relation: &str, form: &Linear) -> String {
        let form = form.primitive();
        let is_real = !form.vars().all(|var| self.is_whole(var));
        let numeral = |value: &Rational| format!("{value}{}", if is_real { ".0" } else { "" });
        let term = |(var, factor): &(NumVar, Rational)| {
            let var = match is_real && self.is_whole(*var) {
                true => format!("(to_real x{})", var.0),
                false => format!("x{}", var.0),
            };
            match factor.is_one() {
                true => var,
                false => format!("(* {} {var})", numeral(factor)),
            }
        };
        let positive_part = |form: &Linear| {
            let terms = form.terms().iter().filter(|term| term.1.is_positive());
            let constant = (form.constant().is_positive()).then(|| numeral(form.constant()));
            let summands = terms.map(term).chain(constant).collect();
            fold("+", summands, &numeral(&Rational::ZERO))
        };
        let (left, right) = (positive_part(&form), positive_part(&-&form));
        format!("({relation} {left} {right})")
    }
}

/// An associative operator, which SMT-LIB applies only to two or more operands.
fn fold(operator: &str, operands: Vec<String>, neutral: &str) -> String {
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
    fn sorts_are_never_mixed_without_a_conversion() {
        let (whole, real) = (Linear::var(NumVar(0)), Linear::var(NumVar(1)));
        let half = whole.scale(&(&Rational::ONE / &2.into()));
        let obligation = Obligation {
            span: Default::default(),
            premises: vec![Atom::Le(-&whole), Atom::equal(&half, &real)],
            conclusion: Atom::Any(vec![-&real, whole.shift(&3.into())]),
            whole: vec![NumVar(0)],
        };
        let expected = "\
(push 1)
(declare-const x0 Int)
(declare-const x1 Real)
(assert (<= 0 x0))
(assert (= (to_real x0) (* 2.0 x1)))
(assert (not (or (<= 0.0 x1) (<= (+ x0 3) 0))))
(check-sat)
(pop 1)
";
        assert_eq!(Query::new(&obligation).text(), expected);
    }
}
