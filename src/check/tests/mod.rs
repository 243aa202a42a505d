//! The checker takes the search's own solution, and refuses each corruption of it.

mod numbers;
mod shapes;

use std::path::Path;
use std::sync::Arc;

use super::{Rejection, prove_numbers, prove_shapes};
use crate::compile::{Options, compile};
use crate::constraint::implications::Implications;
use crate::constraint::proposal::{Numbers, Shapes};
use crate::constraint::{Constraint, generate};
use crate::lower::{Environment, lower};
use crate::solve::{Limits, solve_numbers, solve_shapes};
use crate::workers::on_large_stack;

const DECLARATIONS: &str = "
datatype Row : type * num
datacons End : all a. Row (a, 0)
datacons Item : all a, n [0 <= n]. a * Row (a, n) --> Row (a, n + 1)
datatype Any
datacons Any : all a. a --> Any
datatype Tag : type
datacons Word : Tag String
datacons Flag : Tag Bool
external at : all a, n, i [0 <= i && i < n]. Row (a, n) -> Num i -> a
external size : all a, n. Row (a, n) -> Num n
external above : all n. Num n -> ex k [n < k]. Num k
external secrets : () -> ex a, b. (a, b)
external same : all a. a -> a -> ()
";

/// A definition with a solution that the checker accepts.
struct Solved {
    constraint: Arc<Constraint>,
    shapes: Shapes,
    problem: Implications,
    numbers: Numbers,
}

/// The constraint of the last definition, which may be wrong.
fn constraint_of(definition: &str) -> Arc<Constraint> {
    on_large_stack(|| {
        let source = format!("{DECLARATIONS}{definition}");
        let options = Options::default();
        let program = compile(
            Path::new("main.gadt"),
            source.as_bytes(),
            &Vec::new(),
            &options,
            None,
        );
        let defined = program.root.module.definitions.last().unwrap();
        assert!(!defined.faulty, "{:?}", program.diagnostics);
        let facts = defined.tree.uses.iter().map(|id| {
            let global = program.global(*id).unwrap();
            (*id, global.facts())
        });
        let environment = Environment {
            constructors: &|_| Vec::new(),
            tags: false,
            globals: &facts.collect(),
            else_learns_nothing: false,
        };
        Arc::new(generate(
            &lower(&defined.tree, &environment, &Default::default()),
            &environment,
        ))
    })
}

fn solved(definition: &str) -> Solved {
    let (constraint, limits, mut found) = (constraint_of(definition), Limits::default(), None);
    let _ = solve_shapes(&constraint, &limits, &mut |shapes| {
        found = Some(shapes);
        true
    });
    let shapes = found.expect(definition);
    let problem = prove_shapes(&constraint, shapes.clone(), &|_| Default::default())
        .unwrap()
        .implications;
    let numbers = solve_numbers(&problem, &limits, None)
        .expect(definition)
        .numbers;
    let solved = Solved {
        constraint,
        shapes,
        problem,
        numbers,
    };
    assert_eq!(solved.with_numbers(|_| {}), Ok(()), "{definition}");
    solved
}

impl Solved {
    fn with_numbers(&self, corrupt: impl FnOnce(&mut Numbers)) -> Result<(), Rejection> {
        let mut numbers = self.numbers.clone();
        corrupt(&mut numbers);
        let normalised = prove_shapes(&self.constraint, self.shapes.clone(), &|_| {
            Default::default()
        })
        .unwrap();
        prove_numbers(&self.constraint, normalised, &numbers).map(drop)
    }

    fn with_shapes(&self, corrupt: impl FnOnce(&mut Shapes)) -> Result<(), Rejection> {
        let mut shapes = self.shapes.clone();
        corrupt(&mut shapes);
        prove_shapes(&self.constraint, shapes, &|_| Default::default()).map(drop)
    }

    /// The same solution, proposed for a definition that differs in a name or a numeral.
    fn moved_to(self, definition: &str) -> Solved {
        let constraint = constraint_of(definition);
        assert_eq!(constraint.type_vars.len(), self.constraint.type_vars.len());
        assert_eq!(constraint.steps.len(), self.constraint.steps.len());
        Solved { constraint, ..self }
    }
}

#[track_caller]
fn assert_unproved(verdict: Result<(), Rejection>) {
    assert!(
        matches!(verdict, Err(Rejection::Unproved(_))),
        "{verdict:?}"
    );
}

#[track_caller]
fn assert_malformed(verdict: Result<(), Rejection>) {
    assert_eq!(verdict, Err(Rejection::Malformed));
}
