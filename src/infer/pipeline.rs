//! The way of one definition through the stages.

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::interface::{Global, Inferred, Inspection, Options, Proved, Surroundings};
use super::job::Job;
use super::narrowing::Suspicion;
use super::subsumption::subsumes;
use super::unfold::{Unfolded, erased, is_summary, is_test, names_a_test, tests_a_call, unfold};
use super::unwrap::unwrap_numbers;
use super::witnesses::as_proofs;
use crate::check::typing::Typing;
use crate::check::{Rejection, prove_numbers, prove_shapes};
use crate::constraint::generate;
use crate::constraint::proposal::Shapes;
use crate::diagnostic::{Code, Diagnostic};
use crate::logic::{Domain, Type};
use crate::lower::{Environment, GlobalFacts, lower};
use crate::resolve::tree::{Annotation, Definition, GlobalId, LocalId};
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
    let outcome = run.prove(definition).or_else(|refusal| {
        let unwrapped =
            matches!(refusal, Refusal::Other(_)).then(|| unwrap_numbers(definition, surroundings));
        let Some(unwrapped) = unwrapped.flatten() else {
            return Err(refusal);
        };
        let (mut proved, warnings) = run.prove(&unwrapped)?;
        proved.rewritten = Some(unwrapped);
        Ok((proved, warnings))
    });
    let outcome = outcome.map(|plain| run.as_proof(definition, &plain.0).unwrap_or(plain));
    let (proved, diagnostics) = match outcome {
        Ok((proved, warnings)) => (Some(proved), warnings),
        Err(Refusal::Arithmetic(errors, _) | Refusal::Other(errors)) => (None, errors),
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
    /// Its types are right, and an obligation is not met. It has these types, as the export sees them.
    Arithmetic(Vec<Diagnostic>, Vec<String>),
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
    /// Looks into the callees, and at the tags of Booleans and options, only where their schemes
    /// leave an obligation unmet, or may have made a precondition of it.
    fn prove(&self, definition: &Definition) -> Result<(Proved, Vec<Diagnostic>), Refusal> {
        let outcome = self.attempt(definition, false);
        let closer = match &outcome {
            Ok((plain, _))
                if plain.globals.iter().any(|it| !it.scheme.formula.is_empty())
                    && tests_a_call(definition, self.surroundings) =>
            {
                self.with_callees(definition, false)
                    .filter(|it| self.is_more_general(&it.0, plain))
            }
            // With a callee inlined, it may have a type that OCaml would not give it.
            Err(Refusal::Arithmetic(_, types)) => {
                self.with_callees(definition, true).filter(|it| {
                    it.0.globals
                        .iter()
                        .map(|it| erased(&it.scheme.body))
                        .eq(types.iter().cloned())
                })
            }
            _ => None,
        };
        closer.map_or(outcome, Ok)
    }

    /// The definition at a scheme in which its equality witness says something, if it has one.
    fn as_proof(
        &self,
        definition: &Definition,
        plain: &Proved,
    ) -> Option<(Proved, Vec<Diagnostic>)> {
        let ([global], [binding]) = (&plain.globals[..], &definition.bindings[..]) else {
            return None;
        };
        let mut schemes = as_proofs(&global.scheme)
            .into_iter()
            .filter(|_| binding.annotation.is_none());
        schemes.find_map(|scheme| {
            let mut annotated = definition.clone();
            annotated.bindings[0].annotation = Some(Annotation {
                span: global.span,
                scheme,
                open_type_vars: Vec::new(),
                open_num_vars: Vec::new(),
            });
            let is_forced = |it: &Diagnostic| [Code("W0401"), Code("W0402")].contains(&it.code);
            self.attempt(&annotated, false)
                .ok()
                .filter(|it| !it.1.iter().any(is_forced))
        })
    }

    fn is_more_general(&self, one: &Proved, other: &Proved) -> bool {
        let types = |name: &_| self.surroundings.datatype(name);
        let covers = |one: &Proved, other: &Proved| {
            (one.globals.iter().zip(&other.globals))
                .all(|(a, b)| subsumes(&a.scheme, &b.scheme, a.domain(), &types))
        };
        covers(one, other) && !covers(other, one)
    }

    fn attempt(
        &self,
        definition: &Definition,
        tags: bool,
    ) -> Result<(Proved, Vec<Diagnostic>), Refusal> {
        let uses = definition
            .uses
            .iter()
            .map(|id| (*id, self.surroundings.global(*id)));
        let globals: FxHashMap<GlobalId, Arc<Global>> = uses.collect();
        let environment = Environment {
            globals: &globals.iter().map(|(id, it)| (*id, it.facts())).collect(),
            constructors: &|name| self.surroundings.datatype(name).constructors.clone(),
            else_learns_nothing: self.options.else_learns_nothing,
            tags,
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
    /// Those that test an index are copied, and with `summaries` all of the same module.
    fn with_callees(
        &self,
        definition: &Definition,
        summaries: bool,
    ) -> Option<(Proved, Vec<Diagnostic>)> {
        let global = |id| self.surroundings.global(id);
        let callee = |id| {
            let (scheme, is_near) = (
                &global(id).scheme,
                global(id).span.file == definition.span.file,
            );
            let is_wanted =
                summaries && is_near && is_summary(scheme) || is_test(scheme, self.surroundings);
            let callee = (is_wanted && global(id).domain() == Domain::Integers)
                .then(|| self.surroundings.callee(id));
            callee
                .flatten()
                .filter(|it| it.definition.builtins == definition.builtins)
        };
        let Unfolded {
            definition: unfolded,
            copies,
        } = unfold(definition, &callee);
        if copies.is_empty() && !names_a_test(definition) {
            return None;
        }
        // What the schemes could not show is not to be had by capping sizes.
        let limits = &Limits {
            last_resorts: false,
            ..self.limits.clone()
        };
        let (mut proved, mut warnings) = Run { limits, ..*self }.attempt(&unfolded, true).ok()?;
        // The export calls the originals.
        let agrees = |(id, copy): &(GlobalId, LocalId)| {
            let (original, copy) = (global(*id), proved.typing.scheme_of(*copy));
            erased(&original.scheme.body) == erased(&copy.body)
        };
        if !copies.iter().all(agrees) {
            return None;
        }
        // A copy may know more than its original, so that a branch looks dead.
        warnings.retain(|it| {
            let span = it.primary.span;
            span.file == definition.span.file
                && definition.span.start <= span.start
                && it.code != Code("W0401")
        });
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
        let types = |name: &_| self.surroundings.datatype(name);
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
        let suspicion = match &exact {
            Verdict::Proved(typing, ..) if typing.implications().domain == Domain::Integers => {
                match self.suspicion(typing) {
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
                (Verdict::Proved(ranged, ..), Verdict::Proved(typing, ..))
                    if !placement.open_cells && !self.takes_more(&ranged, typing) =>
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

    fn solve_with(&self, shapes: Shapes, packed: &[LocalId]) -> Verdict {
        let outer = self.constraint.functions.iter().filter(|it| it.top_level);
        let shape = |signature: &Type| {
            match signature {
                Type::Var(var) => shapes.values[var.0 as usize].clone(),
                _ => None,
            }
            .unwrap_or_else(|| signature.clone())
        };
        let outer: Vec<Type> = outer.map(|it| shape(&it.signature)).collect();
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
