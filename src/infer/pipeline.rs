//! The way of one definition through the stages.

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::interface::{Global, Inferred, Inspection, Options, Proved, Surroundings};
use super::job::Job;
use super::narrowing::Suspicion;
use super::unfold::{Unfolded, is_summary, unfold};
use crate::check::typing::Typing;
use crate::check::{Rejection, prove_numbers, prove_shapes};
use crate::constraint::generate;
use crate::constraint::proposal::Shapes;
use crate::diagnostic::Diagnostic;
use crate::logic::Domain;
use crate::logic::print::Names;
use crate::lower::{Environment, GlobalFacts, lower};
use crate::resolve::tree::{Definition, GlobalId, LocalId};
use crate::solve::{Limits, Placement, Solution, quotient_result, solve_shapes, with_ranges};

/// Infers and checks `definition`.
pub fn infer(
    definition: &Definition,
    surroundings: &dyn Surroundings,
    options: &Options,
) -> Inferred {
    let limits = Limits {
        cancel: options.cancel.clone(),
        ..Limits::default()
    };
    infer_within(definition, surroundings, options, &limits)
}

pub(super) fn infer_within(
    definition: &Definition,
    surroundings: &dyn Surroundings,
    options: &Options,
    limits: &Limits,
) -> Inferred {
    let inspection = RefCell::new(None);
    let run = Run {
        surroundings,
        options,
        limits,
        inspection: &inspection,
    };
    let outcome = run.attempt(definition).or_else(|refusal| match refusal {
        Refusal::Arithmetic(_) => run.with_callees(definition).ok_or(refusal),
        Refusal::Other(_) => Err(refusal),
    });
    let (proved, diagnostics) = match outcome {
        Ok((proved, warnings)) => (Some(proved), warnings),
        Err(Refusal::Arithmetic(errors) | Refusal::Other(errors)) => (None, errors),
    };
    Inferred {
        proved,
        diagnostics,
        inspection: inspection.into_inner(),
    }
}

struct Run<'a> {
    surroundings: &'a dyn Surroundings,
    options: &'a Options,
    limits: &'a Limits,
    inspection: &'a RefCell<Option<Inspection>>,
}

/// Why a definition is not accepted.
enum Refusal {
    /// Its types are right, and an obligation is not met.
    Arithmetic(Vec<Diagnostic>),
    Other(Vec<Diagnostic>),
}

/// What a solution for the types comes to.
enum Verdict {
    Proved(Box<Typing>, Solution, Vec<Diagnostic>),
    Refused(Refusal),
    /// The size of this function's result is a quotient, so it has to be lowered as existential.
    QuotientResult(LocalId),
}

impl Run<'_> {
    fn attempt(&self, definition: &Definition) -> Result<(Proved, Vec<Diagnostic>), Refusal> {
        let uses = definition
            .uses
            .iter()
            .map(|id| (*id, self.surroundings.global(*id)));
        let globals: FxHashMap<GlobalId, Arc<Global>> = uses.collect();
        let environment = Environment {
            globals: &globals.iter().map(|(id, it)| (*id, it.facts())).collect(),
            else_learns_nothing: self.options.else_learns_nothing,
        };
        let mut packed = Vec::new();
        loop {
            let core = lower(definition, &environment, &packed);
            let job = Job {
                definition,
                globals: &globals,
                surroundings: self.surroundings,
                environment: &environment,
                constraint: &Arc::new(generate(&core, &environment)),
                limits: self.limits,
                inspection: self.options.inspect.then_some(self.inspection),
            };
            match job.solve(&packed) {
                Verdict::Proved(typing, solution, warnings) => {
                    return (job.generalise(*typing, &solution, warnings))
                        .map_err(|it| Refusal::Other(vec![*it]));
                }
                Verdict::Refused(refusal) => return Err(refusal),
                Verdict::QuotientResult(function) => packed.push(function),
            }
        }
    }

    /// Proves the definition from the text of its callees, where their schemes say too little.
    fn with_callees(&self, definition: &Definition) -> Option<(Proved, Vec<Diagnostic>)> {
        let global = |id| self.surroundings.global(id);
        let callee = |id| {
            let is_wanted =
                is_summary(&global(id).scheme) && global(id).domain() == Domain::Integers;
            is_wanted.then(|| self.surroundings.callee(id)).flatten()
        };
        let Unfolded {
            definition: unfolded,
            copies,
        } = unfold(definition, &callee)?;
        let (mut proved, mut warnings) = self.attempt(&unfolded).ok()?;
        // The export calls the originals.
        let agrees = |(id, copy): &(GlobalId, LocalId)| {
            let (original, copy) = (global(*id), proved.typing.scheme_of(*copy));
            Names::default().erased_text(&original.scheme.body)
                == Names::default().erased_text(&copy.body)
        };
        if !copies.iter().all(agrees) {
            return None;
        }
        warnings.retain(|it| definition.span.start <= it.primary.span.start);
        proved.unfolded = Some(unfolded);
        Some((proved, warnings))
    }
}

impl Global {
    pub(crate) fn facts(&self) -> GlobalFacts<'_> {
        GlobalFacts {
            scheme: &self.scheme,
            conclusions: &self.conclusions,
            may_allocate: self.may_allocate,
            arity: self.arity,
        }
    }
}

impl Job<'_> {
    /// Goes back to the next answer for the shapes only when the numbers fail.
    fn solve(&self, packed: &[LocalId]) -> Verdict {
        if let Some(error) = self.syntactic_error() {
            return Verdict::Refused(Refusal::Other(vec![error]));
        }
        let mut first = None;
        let shapes = solve_shapes(self.constraint, self.limits, &mut |shapes| {
            let verdict = self.solve_exactly_or_in_ranges(shapes, packed);
            let is_final = !matches!(verdict, Verdict::Refused(_));
            if is_final || first.is_none() {
                first = Some(verdict);
            }
            is_final
        });
        first.unwrap_or_else(|| match shapes {
            Err(error) => Verdict::Refused(Refusal::Other(self.type_errors(&error))),
            Ok(()) => self.rejected(Rejection::Malformed),
        })
    }

    /// Exact indices say the most, so they stand unless they fail or narrow the scheme.
    fn solve_exactly_or_in_ranges(&self, shapes: Shapes, packed: &[LocalId]) -> Verdict {
        let exact = self.solve_with(shapes.clone(), packed);
        let suspicion = match &exact {
            Verdict::Proved(typing, ..) if typing.implications().domain == Domain::Integers => {
                match self.suspicion(typing) {
                    None => return exact,
                    some => some,
                }
            }
            Verdict::Refused(Refusal::Arithmetic(_)) => None,
            _ => return exact,
        };
        let (types, mut refusal) = (|name: &_| self.surroundings.datatype(name), None);
        let mut tried = shapes.values.clone();
        for ragged_rows in [false, true] {
            let placement = Placement {
                ragged_rows,
                open_cells: suspicion == Some(Suspicion::Cell),
            };
            let ranged = with_ranges(self.constraint, &shapes, &types, placement);
            if std::mem::replace(&mut tried, ranged.values.clone()) == ranged.values {
                continue;
            }
            match (self.solve_with(ranged, packed), &exact) {
                (Verdict::Proved(ranged, ..), Verdict::Proved(typing, ..))
                    if !placement.open_cells && !self.takes_more(&ranged, typing) =>
                {
                    break;
                }
                (proved @ Verdict::Proved(..), _) => return proved,
                (refused @ Verdict::Refused(Refusal::Arithmetic(_)), Verdict::Refused(_)) => {
                    refusal = refusal.or(Some(refused))
                }
                _ => {}
            }
        }
        refusal.unwrap_or(exact)
    }

    fn solve_with(&self, shapes: Shapes, packed: &[LocalId]) -> Verdict {
        let mut normalised = match prove_shapes(self.constraint, shapes, &|it| {
            self.surroundings.datatype(it)
        }) {
            Ok(normalised) => normalised,
            Err(rejection) => return self.rejected(rejection),
        };
        let function = quotient_result(&normalised.implications, self.limits)
            .map(|it| self.constraint.function(it));
        if let Some(function) =
            function.filter(|it| it.annotation.is_none() && !packed.contains(&it.local))
        {
            return Verdict::QuotientResult(function.local);
        }
        let (solution, fraction) = match self.solve_in_some_domain(&mut normalised) {
            (Ok(solution), fraction) => (solution, fraction),
            (Err(failure), _) => {
                return Verdict::Refused(Refusal::Arithmetic(
                    self.arithmetic_errors(&normalised, &failure),
                ));
            }
        };
        match prove_numbers(self.constraint, normalised, &solution.numbers) {
            Ok(typing) => {
                let warnings = self
                    .warnings(&typing, &solution)
                    .into_iter()
                    .chain(fraction)
                    .collect();
                Verdict::Proved(Box::new(typing), solution, warnings)
            }
            Err(rejection) => self.rejected(rejection),
        }
    }

    fn rejected(&self, rejection: Rejection) -> Verdict {
        Verdict::Refused(Refusal::Other(vec![self.rejection(rejection)]))
    }
}
