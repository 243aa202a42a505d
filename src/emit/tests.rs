//! Printed schemes parse back to the same schemes.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::compile::{self, Options};
use crate::logic::term::Substitution;
use crate::logic::{
    Atom, Linear, NumVar, Prover, Quantified, Rational, Scheme, Type, TypeName, TypeVar, print,
};
use crate::resolve::module::ItemKind;

const DECLARATIONS: &str = "datatype Box : type\ndatatype Row : type * num\n";

proptest! {
    #![proptest_config(Config {
        cases: 400,
        rng_seed: RngSeed::Fixed(2),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn printed_schemes_parse_back(choices in prop::collection::vec(any::<u8>(), 200)) {
        let mut generator = Generator { choices, ..Generator::default() };
        let scheme = generator.quantified(4);
        for text in [print::entry("external it :", &scheme), format!("external it : {}", print::scheme(&scheme))] {
            prop_assert_eq!(canonical(&parsed(&text)), canonical(&scheme), "{}", text);
        }
    }
}

fn parsed(entry: &str) -> Scheme {
    let source = format!("{DECLARATIONS}{entry}");
    let files: Vec<(PathBuf, String)> = Vec::new();
    let path = Path::new("main.gadt");
    let program = compile::compile(path, source.as_bytes(), &files, &Options::default(), None);
    assert!(program.is_accepted(), "{source}\n{:?}", program.diagnostics);
    match &program.root.module.items.last().unwrap().kind {
        ItemKind::External(external) => external.scheme.clone(),
        other => panic!("not an external: {other:?}"),
    }
}

/// The scheme with its variables numbered by appearance and its atoms in order.
fn canonical(scheme: &Scheme) -> Scheme {
    let mut renaming = Substitution::default();
    scheme.body.walk(&mut |part| match part {
        Type::Var(var) => {
            let next = Type::Var(TypeVar(renaming.types.len() as u32));
            renaming.types.entry(*var).or_insert(next);
        }
        Type::Index(form) => {
            let next = Linear::var(NumVar(renaming.numbers.len() as u32));
            form.as_var()
                .map(|var| renaming.numbers.entry(var).or_insert(next));
        }
        _ => {}
    });
    renamed(scheme, &renaming)
}

fn renamed(binder: &Quantified, renaming: &Substitution) -> Quantified {
    fn term(part: &Type, renaming: &Substitution) -> Type {
        match part {
            Type::App(head, parts) => Type::App(
                head.clone(),
                parts.iter().map(|it| term(it, renaming)).collect(),
            ),
            Type::Exists(hidden) => Type::Exists(Arc::new(renamed(hidden, renaming))),
            leaf => renaming.apply(leaf),
        }
    }
    let mut result = Quantified::plain(term(&binder.body, renaming));
    for var in &binder.type_vars {
        if let Type::Var(var) = renaming.types[var] {
            result.type_vars.push(var);
        }
    }
    result.num_vars.extend(
        binder
            .num_vars
            .iter()
            .flat_map(|it| renaming.numbers[it].vars()),
    );
    result.formula.extend(
        binder
            .formula
            .iter()
            .map(|it| renaming.atom(it).normalised()),
    );
    result.type_vars.sort();
    result.num_vars.sort();
    result.formula.sort();
    result.formula.dedup();
    result
}

#[derive(Default)]
struct Generator {
    choices: Vec<u8>,
    types: Vec<TypeVar>,
    numbers: Vec<NumVar>,
    variables: u32,
}

impl Generator {
    fn below(&mut self, bound: usize) -> usize {
        usize::from(self.choices.pop().unwrap_or(0)) % bound
    }

    /// Its body starts with each of its variables on its own, which fixes their order.
    fn quantified(&mut self, depth: u32) -> Quantified {
        let outer = (self.types.len(), self.numbers.len());
        let mut parts = Vec::new();
        for _ in 0..self.below(5) {
            self.variables += 1;
            if self.below(3) == 0 {
                self.types.push(TypeVar(self.variables));
                parts.push(Type::Var(TypeVar(self.variables)));
            } else {
                // Against the order of appearance, which the printer must not rely on.
                self.numbers.push(NumVar(1000 - self.variables));
                parts.push(num(Linear::var(NumVar(1000 - self.variables))));
            }
        }
        let formula = (0..self.below(4)).flat_map(|_| self.atoms()).collect();
        parts.push(self.term(depth));
        let body = if parts.len() == 1 {
            parts.remove(0)
        } else {
            Type::tuple(parts)
        };
        Quantified {
            type_vars: self.types.split_off(outer.0),
            num_vars: self.numbers.split_off(outer.1),
            formula,
            ..Quantified::plain(body)
        }
    }

    fn term(&mut self, depth: u32) -> Type {
        let own = |name, arguments| Type::named(TypeName::new(Some("Main"), name), arguments);
        match self.below(if depth == 0 { 3 } else { 9 }) {
            0 => Type::tuple(Vec::new()),
            1 if !self.types.is_empty() => {
                let position = self.below(self.types.len());
                Type::Var(self.types[position])
            }
            1 | 2 => num(self.linear()),
            3 => own("Box", vec![self.term(depth - 1)]),
            4 => own(
                "Row",
                vec![self.term(depth - 1), Type::Index(self.linear())],
            ),
            5 => Type::tuple(vec![self.term(depth - 1), self.term(depth - 1)]),
            6 => Type::Exists(Arc::new(self.quantified(depth - 1))),
            _ => Type::arrow(self.term(depth - 1), self.term(depth - 1)),
        }
    }

    fn atoms(&mut self) -> Vec<Atom> {
        let forms = vec![self.linear(), self.linear()];
        let mut atoms = match self.below(6) {
            4 => vec![Atom::any(
                [&forms[0], &-&forms[0]].map(|it| it.shift(&Rational::ONE)),
            )],
            5 => [forms[1].clone(), -&forms[1], self.linear()]
                .map(|other| Atom::any([forms[0].clone(), other]))
                .into(),
            0 => vec![Atom::Eq(forms[0].clone())],
            1 => vec![Atom::Le(forms[0].clone())],
            2 => vec![Atom::any(forms)],
            _ => Atom::max_is_zero(&forms),
        };
        // A clause that always holds, such as `0 ≤ n ∨ n ≤ 5`, is dropped when it is read.
        let can_fail = |atom: &Atom| !Prover::new(Vec::new()).entails(atom);
        atoms.retain(|atom| atom.truth().is_none() && can_fail(atom));
        atoms
    }

    fn linear(&mut self) -> Linear {
        let terms: Vec<_> = (self.numbers.clone().into_iter())
            .map(|var| (var, self.rational()))
            .collect();
        Linear::new(terms, self.rational())
    }

    fn rational(&mut self) -> Rational {
        let halves = [0, 0, 0, 0, 2, 2, -2, -2, 4, -6, 1, -3][self.below(12)];
        &Rational::from(halves) / &Rational::from(2)
    }
}

fn num(index: Linear) -> Type {
    Type::named(TypeName::new(None, "Num"), vec![Type::Index(index)])
}
