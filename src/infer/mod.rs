//! Takes one definition through constraint generation, solving and checking, and explains the
//! outcome in the program's own terms.

mod arguments;
mod arithmetic_errors;
mod describe;
mod generalise;
mod names;
mod source;
#[cfg(test)]
mod tests;
mod type_errors;
mod warnings;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use rustc_hash::FxHashMap;

use crate::check::typing::Typing;
use crate::check::{Rejection, prove_numbers, prove_shapes};
use crate::constraint::proposal::Shapes;
use crate::constraint::{Constraint, generate};
use crate::diagnostic::{Diagnostic, Span};
use crate::logic::Scheme;
use crate::lower::{Environment, GlobalFacts, lower};
use crate::resolve::tree::{Definition, GlobalId, LocalId};
use crate::solve::{Limits, Solution, solve_numbers, solve_shapes};

pub use crate::check::subsumes;
pub use describe::LocalInvariant;
pub use warnings::UNREACHABLE_BRANCH;

/// What later definitions know of a top-level value.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Global {
    pub name: Arc<str>,
    /// Its name where it is declared or defined.
    pub span: Span,
    pub scheme: Scheme,
    /// For each atom of an inferred precondition, the expressions that need it, from the
    /// one in this definition inwards. Empty for a declared scheme.
    pub origins: Vec<Vec<Origin>>,
    /// Whether calling it can create a mutable cell at a type that the caller chooses.
    pub may_allocate: bool,
    /// How many arguments it is known to take before it computes anything.
    pub arity: usize,
    /// The names of its first parameters, where it gives them one.
    pub parameters: Vec<Option<Arc<str>>>,
}

/// One step in the chain of calls behind a requirement.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Origin {
    pub span: Span,
    pub message: String,
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Else branches get no premise.
    pub else_learns_nothing: bool,
    /// Set from outside to stop the search, which then reports a limit.
    pub cancel: Option<Arc<AtomicBool>>,
}

/// The outcome for one definition.
#[derive(Debug)]
pub struct Inferred {
    pub proved: Option<Proved>,
    pub diagnostics: Vec<Diagnostic>,
}

#[derive(Debug)]
pub struct Proved {
    /// One for each binding, in order.
    pub globals: Vec<Arc<Global>>,
    pub typing: Typing,
}

/// Infers and checks `definition`. `global` must know each of its uses.
pub fn infer(
    definition: &Definition,
    global: &dyn Fn(GlobalId) -> Arc<Global>,
    options: &Options,
) -> Inferred {
    let limits = Limits {
        cancel: options.cancel.clone(),
        ..Limits::default()
    };
    infer_within(definition, global, options, &limits)
}

fn infer_within(
    definition: &Definition,
    global: &dyn Fn(GlobalId) -> Arc<Global>,
    options: &Options,
    limits: &Limits,
) -> Inferred {
    let globals: FxHashMap<GlobalId, Arc<Global>> = definition
        .uses
        .iter()
        .map(|id| (*id, global(*id)))
        .collect();
    let facts = globals.iter().map(|(id, global)| {
        (
            *id,
            GlobalFacts {
                scheme: &global.scheme,
                may_allocate: global.may_allocate,
                arity: global.arity,
            },
        )
    });
    let environment = Environment {
        globals: &facts.collect(),
        else_learns_nothing: options.else_learns_nothing,
    };
    let attempt = |packed_results: &[LocalId]| {
        let constraint = Arc::new(generate(
            &lower(definition, &environment, packed_results),
            &environment,
        ));
        Job {
            definition,
            globals: &globals,
            environment: &environment,
            constraint: &constraint,
            limits,
        }
        .run()
    };
    let mut packed_results = Vec::new();
    let mut outcome = attempt(&packed_results);
    // Only an existential can describe a result whose size is a quotient.
    while let Err(Refusal {
        returns_quotient: Some(function),
        ..
    }) = outcome
        && !packed_results.contains(&function)
    {
        packed_results.push(function);
        outcome = attempt(&packed_results);
    }
    match outcome {
        Ok((proved, diagnostics)) => Inferred {
            proved: Some(proved),
            diagnostics,
        },
        Err(refusal) => Inferred {
            proved: None,
            diagnostics: refusal.diagnostics,
        },
    }
}

impl Global {
    /// A value whose scheme is taken on trust: an external, or an entry of an interface.
    pub fn declared(name: Arc<str>, span: Span, scheme: Scheme) -> Global {
        Global {
            name,
            span,
            scheme,
            origins: Vec::new(),
            may_allocate: true,
            arity: 0,
            parameters: Vec::new(),
        }
    }
}

/// A definition with its constraint.
struct Job<'a> {
    definition: &'a Definition,
    globals: &'a FxHashMap<GlobalId, Arc<Global>>,
    environment: &'a Environment<'a>,
    constraint: &'a Arc<Constraint>,
    limits: &'a Limits,
}

/// Why a definition is not accepted.
struct Refusal {
    diagnostics: Vec<Diagnostic>,
    /// The function whose plain result would have to be a quotient.
    returns_quotient: Option<LocalId>,
}

impl From<Diagnostic> for Refusal {
    fn from(error: Diagnostic) -> Refusal {
        Refusal {
            diagnostics: vec![error],
            returns_quotient: None,
        }
    }
}

impl Job<'_> {
    fn run(&self) -> Result<(Proved, Vec<Diagnostic>), Refusal> {
        let (typing, solution, warnings) = self.solve()?;
        self.generalise(typing, &solution, warnings)
    }

    /// Goes back to the next answer for the shapes only when the numbers fail.
    fn solve(&self) -> Result<(Typing, Solution, Vec<Diagnostic>), Refusal> {
        if let Some(error) = self.syntactic_error() {
            return Err(error.into());
        }
        let mut outcome = None;
        let mut accept = |shapes| {
            let result = self.solve_with(shapes);
            let solved = result.is_ok();
            if solved || outcome.is_none() {
                outcome = Some(result);
            }
            solved
        };
        let shapes = solve_shapes(self.constraint, self.limits, &mut accept);
        outcome.unwrap_or_else(|| {
            Err(match shapes {
                Err(error) => Refusal {
                    diagnostics: self.type_errors(&error),
                    returns_quotient: None,
                },
                Ok(()) => self.rejection(Rejection::Malformed).into(),
            })
        })
    }

    fn solve_with(&self, shapes: Shapes) -> Result<(Typing, Solution, Vec<Diagnostic>), Refusal> {
        let rejected = |rejection| Refusal::from(self.rejection(rejection));
        let mut normalised = prove_shapes(self.constraint, shapes).map_err(rejected)?;
        if std::env::var("RAT").is_ok() {
            normalised.implications.domain = crate::logic::Domain::Rationals;
        }
        let names = crate::constraint::text::Names {
            variables: vec![],
            predicates: (0..normalised.implications.predicates.len())
                .map(|i| format!("P{i}"))
                .collect(),
        };
        let trace = crate::solve::Trace {
            names: &names,
            lines: Default::default(),
        };
        let tr = std::env::var("TRACE").is_ok_and(|n| n == self.name());
        if tr {
            let _ = solve_numbers(&normalised.implications, self.limits, Some(&trace));
            for l in crate::constraint::text::write(
                &crate::solve::Answer::start(&normalised.implications)
                    .finish()
                    .problem,
                &names,
            )
            .iter()
            .chain(trace.lines.borrow().iter())
            {
                eprintln!("{}{}", "  ".repeat(l.depth), l.text);
            }
        }

        let solution = solve_numbers(&normalised.implications, self.limits, None)
            .map_err(|failure| self.arithmetic_errors(&normalised, &failure))?;
        let scaled = warnings::scaled_unknowns(&normalised.implications);
        let typing =
            prove_numbers(self.constraint, normalised, &solution.numbers).map_err(rejected)?;
        let warnings = self.warnings(&typing, &solution, &scaled);
        Ok((typing, solution, warnings))
    }

    /// The name of the definition, for messages.
    fn name(&self) -> &str {
        let first = self.definition.bindings.first();
        first.map_or("_", |binding| {
            &self.definition.locals[binding.local.0 as usize].name
        })
    }
}
