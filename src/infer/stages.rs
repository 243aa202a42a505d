//! The way of one constraint through the search and the checker.

use super::callees::erased;
use super::job::Job;
use super::narrowing::Suspicion;
use crate::check::typing::Typing;
use crate::check::{Rejection, prove_numbers, prove_shapes};
use crate::constraint::proposal::Shapes;
use crate::diagnostic::{Diagnostic, Severity};
use crate::logic::{Domain, Type};
use crate::lower::Tracking;
use crate::resolve::tree::LocalId;
use crate::solve::{Placement, Solution, quotient_result, solve_shapes, with_ranges};

/// Why a definition is not accepted.
pub(super) enum Refusal {
    /// Its types are right, and an obligation is not met. It has these types, as the export sees them.
    Arithmetic(Vec<Diagnostic>, Vec<String>),
    Other(Vec<Diagnostic>),
}

impl Refusal {
    pub fn is_limit(&self) -> bool {
        let (Refusal::Arithmetic(errors, _) | Refusal::Other(errors)) = self;
        errors.iter().any(|it| it.severity == Severity::Limit)
    }
}

/// What a solution for the types comes to.
pub(super) enum Verdict {
    Proved(Box<Typing>, Solution, Vec<Diagnostic>),
    Refused(Refusal),
    /// The shapes have no solution.
    IllTyped(Vec<Diagnostic>),
    /// It has to be lowered again, with the fields of these records followed.
    Tracked(Tracking),
    /// The size of this function's result is a quotient, so it has to be lowered as existential.
    QuotientResult(LocalId),
}

impl Job<'_> {
    /// Goes back to the next answer for the shapes only when the numbers fail.
    pub(super) fn solve(&self, packed: &[LocalId]) -> Verdict {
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
            Err(error) => Verdict::IllTyped(self.type_errors(&error)),
            Ok(()) => self.rejected(Rejection::Malformed),
        })
    }

    /// Exact indices say the most, so they stand unless they fail or narrow the scheme.
    fn solve_exactly_or_in_ranges(&self, shapes: Shapes, packed: &[LocalId]) -> Verdict {
        let types = |name: &_| self.surroundings.datatype(name);
        if self.constraint.has_views {
            return self.solve_in_ranges(&shapes, packed);
        }
        if self.environment.tags {
            let placement = Placement {
                ragged_rows: false,
                open_cells: false,
            };
            return self.solve_with(
                with_ranges(self.constraint, &shapes, &types, placement),
                packed,
            );
        }
        let exact = self.solve_with(shapes.clone(), packed);
        let mut schemes = Vec::new();
        let suspicion = match &exact {
            Verdict::Proved(typing, solution, _)
                if typing.implications().domain == Domain::Integers =>
            {
                schemes = self.inferred_schemes(typing);
                match self.suspicion(typing, solution, &schemes) {
                    None => return exact,
                    some => some,
                }
            }
            Verdict::Refused(Refusal::Arithmetic(..)) => None,
            _ => return exact,
        };
        let (mut tried, mut refusal) = (shapes.values.clone(), None);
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
                (Verdict::Proved(ranged, ..), Verdict::Proved(exact, ..))
                    if !self.is_gain(suspicion, &ranged, exact, &schemes) =>
                {
                    break;
                }
                (proved @ Verdict::Proved(..), _) => return proved,
                (refused @ Verdict::Refused(Refusal::Arithmetic(..)), Verdict::Refused(_)) => {
                    refusal = refusal.or(Some(refused))
                }
                _ => {}
            }
        }
        refusal.unwrap_or(exact)
    }

    /// The values of fields meet at every turn, so exact indices are not tried.
    fn solve_in_ranges(&self, shapes: &Shapes, packed: &[LocalId]) -> Verdict {
        let types = |name: &_| self.surroundings.datatype(name);
        let ranged = |ragged_rows, open_cells| {
            with_ranges(
                self.constraint,
                shapes,
                &types,
                Placement {
                    ragged_rows,
                    open_cells,
                },
            )
        };
        let (mut ragged_rows, mut verdict) = (false, self.solve_with(ranged(false, false), packed));
        if matches!(verdict, Verdict::Refused(Refusal::Arithmetic(..)))
            && ranged(true, false).values != ranged(false, false).values
            && let proved @ Verdict::Proved(..) = self.solve_with(ranged(true, false), packed)
        {
            (ragged_rows, verdict) = (true, proved);
        }
        if let Verdict::Proved(typing, solution, _) = &verdict
            && self.suspicion(typing, solution, &self.inferred_schemes(typing))
                == Some(Suspicion::Cell)
            && let proved @ Verdict::Proved(..) = self.solve_with(ranged(ragged_rows, true), packed)
        {
            return proved;
        }
        verdict
    }

    fn solve_with(&self, shapes: Shapes, packed: &[LocalId]) -> Verdict {
        let outer = self.constraint.functions.iter().filter(|it| it.top_level);
        let shape = |signature: &Type| {
            match signature {
                Type::Var(var) => shapes.values[var.0 as usize].clone(),
                _ => None,
            }
            .unwrap_or_else(|| signature.clone())
        };
        let outer: Vec<Type> = outer
            .map(|it| shape(&it.signature).after(it.ghosts).clone())
            .collect();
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
                    outer.iter().map(erased).collect(),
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
