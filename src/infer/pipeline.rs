//! The attempts at one definition: as it is written, and then with what its text leaves implicit.

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::callees::{erased, is_summary, is_test, names_a_test, tests_a_call};
use super::interface::{Global, Inferred, Inspection, Options, Proved, Surroundings};
use super::job::Job;
use super::stages::{Refusal, Verdict};
use super::subsumption::subsumes;
use super::unfold::{Unfolded, unfold};
use super::unwrap::unwrap_numbers;
use super::witnesses::as_proofs;
use crate::constraint::generate;
use crate::diagnostic::{Code, Diagnostic};
use crate::logic::{Domain, Type};
use crate::lower::{Environment, GlobalFacts, lower};
use crate::resolve::tree::{Annotation, Definition, GlobalId, LocalId};
use crate::solve::Limits;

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
        let has_texts = definition
            .uses
            .iter()
            .any(|it| global(*it).scheme.body.any_part(Type::is_text));
        if copies.is_empty() && !names_a_test(definition) && !has_texts {
            return None;
        }
        // What the schemes could not show is not to be had by capping sizes, or at any price.
        let limits = &Limits {
            last_resorts: false,
            arithmetic: self.limits.arithmetic / 8,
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
