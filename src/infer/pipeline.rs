//! The attempts at one definition: as it is written, and then with what its text leaves implicit.

use std::borrow::Cow;
use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::arithmetic_errors::DISTURBED;
use super::callees::{erased, is_summary};
use super::interface::{Global, Inferred, Inspection, Options, Proved, Surroundings, Warrant};
use super::job::Job;
use super::stages::{Refusal, Verdict};
use super::subsumption::subsumes;
use super::tracking::{Plan, plans};
use super::unfold::{Unfolded, unfold};
use super::unwrap::unwrap_numbers;
use super::witnesses::as_proofs;
use super::{fields, overflow};
use crate::constraint::generate;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::logic::{Domain, Note};
use crate::lower::{Environment, Findings, GlobalFacts, lower, withheld_facts};
use crate::resolve::tree::{Annotation, Definition, GlobalId, LocalId};
use crate::solve::{Limits, Precedent};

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
        precedent: None,
        inspection: &inspection,
    };
    let plain = with_tag_notes_only(definition);
    let outcome = fields::check_arities(definition)
        .and_then(|()| run.prove(&plain))
        .or_else(|refusal| {
            let unwrapped =
                matches!(refusal, Refusal::Other(_)).then(|| unwrap_numbers(&plain, surroundings));
            let Some(unwrapped) = unwrapped.flatten() else {
                return Err(refusal);
            };
            let (mut proved, warnings) = run.prove(&unwrapped)?;
            proved.rewritten = Some(Box::new(unwrapped));
            Ok((proved, warnings))
        });
    let outcome = outcome.map(|plain| run.as_proof(definition, &plain.0).unwrap_or(plain));
    let outcome = outcome.and_then(|(mut proved, warnings)| {
        run.settle_notes(definition, &mut proved)?;
        fields::settle(definition, &mut proved, surroundings)?;
        proved.typing.shrink();
        Ok((proved, warnings))
    });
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

/// The other notes of an annotation are proved apart, since they change the types in the body.
fn with_tag_notes_only(definition: &Definition) -> Cow<'_, Definition> {
    let mut plain = Cow::Borrowed(definition);
    if !definition.notes().all(Note::is_about_tag) {
        let annotations = plain
            .to_mut()
            .bindings
            .iter_mut()
            .flat_map(|it| &mut it.annotation);
        annotations.for_each(|it| it.scheme.notes.retain(Note::is_about_tag));
    }
    plain
}

pub(super) struct Run<'a> {
    pub surroundings: &'a dyn Surroundings,
    pub options: &'a Options,
    pub limits: &'a Limits,
    /// An earlier proof of the definition, whose facts are tried first.
    pub precedent: Option<Precedent<'a>>,
    pub inspection: &'a RefCell<Option<Inspection>>,
}

impl Run<'_> {
    /// Looks at tags and notes, and then into the callees, only where plain types leave an obligation
    /// unmet, or may have made a precondition of it.
    fn prove(&self, definition: &Definition) -> Result<(Proved, Vec<Diagnostic>), Refusal> {
        let has_notes = definition.notes().next().is_some();
        // A search that fails is dear where fields are followed, so it has all the facts from the start.
        let plans = plans(definition, self.surroundings);
        let has_views = plans.iter().any(|it| !it.records.is_empty());
        let tags = has_notes || has_views && !self.withheld_facts(definition).is_empty();
        let outcome = self.attempt_each(definition, tags, plans);
        let closer = match &outcome {
            Ok((plain, _))
                if !has_notes && !has_views && self.may_ask_too_much(definition, plain) =>
            {
                let closer = self.closely(definition).ok();
                closer.filter(|it| self.is_more_general(&it.0, plain))
            }
            // With a callee inlined, it may have a type that OCaml would not give it.
            Err(Refusal::Arithmetic(errors, types)) => {
                self.with_callees(definition, errors).filter(|it| {
                    let found = it.0.globals.iter().map(|it| erased(&it.scheme.body));
                    has_notes || found.eq(types.iter().cloned())
                })
            }
            _ => None,
        };
        closer.map_or(outcome, Ok)
    }

    /// An attempt with tags. What plain types could not show is not to be had by capping sizes, or at
    /// any price.
    pub fn closely(&self, definition: &Definition) -> Result<(Proved, Vec<Diagnostic>), Refusal> {
        let limits = &self.close_limits();
        Run { limits, ..*self }.attempt(definition, true)
    }

    fn close_limits(&self) -> Limits {
        Limits {
            last_resorts: false,
            arithmetic: self.limits.arithmetic / 8,
            ..self.limits.clone()
        }
    }

    pub fn withheld_facts(&self, definition: &Definition) -> Vec<Span> {
        self.in_environment(definition, false, |_, it| withheld_facts(definition, it))
    }

    /// Whether callers are asked for something for the sake of a branch that could have known more.
    fn may_ask_too_much(&self, definition: &Definition, plain: &Proved) -> bool {
        let has_need = |branch: &Span| {
            let mut needs = plain.needs.iter();
            needs.any(|it| (branch.start..branch.end).contains(&it.start))
        };
        !plain.needs.is_empty() && self.withheld_facts(definition).iter().any(has_need)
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
            annotated.bindings[0].annotation = Some(Box::new(Annotation {
                span: global.span,
                scheme,
                open_type_vars: Vec::new(),
                open_num_vars: Vec::new(),
            }));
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

    fn in_environment<T>(
        &self,
        definition: &Definition,
        tags: bool,
        action: impl FnOnce(&FxHashMap<GlobalId, Arc<Global>>, &Environment) -> T,
    ) -> T {
        let uses = definition
            .uses
            .iter()
            .map(|id| match self.options.overflow {
                true => (*id, overflow::within_machine(self.surroundings.global(*id))),
                false => (*id, self.surroundings.global(*id)),
            });
        let globals: FxHashMap<GlobalId, Arc<Global>> = uses.collect();
        let environment = Environment {
            globals: &globals.iter().map(|(id, it)| (*id, it.facts())).collect(),
            constructors: &|name| self.surroundings.datatype(name).constructors.clone(),
            else_learns_nothing: self.options.else_learns_nothing,
            tags,
        };
        action(&globals, &environment)
    }

    fn attempt(
        &self,
        definition: &Definition,
        tags: bool,
    ) -> Result<(Proved, Vec<Diagnostic>), Refusal> {
        self.attempt_each(definition, tags, plans(definition, self.surroundings))
    }

    /// Follows more fields of records, or says less of them, as long as an obligation is not met.
    fn attempt_each(
        &self,
        definition: &Definition,
        tags: bool,
        plans: Vec<Plan>,
    ) -> Result<(Proved, Vec<Diagnostic>), Refusal> {
        let mut refusal = None;
        for plan in plans {
            // Saying less helps only where the search has run out of steps.
            if !plan.has_exits && !refusal.as_ref().is_some_and(Refusal::is_limit) {
                break;
            }
            match self.attempt_trusting(definition, tags, &plan) {
                Err(own @ Refusal::Arithmetic(..)) if plan.has_exits => refusal = Some(own),
                Err(own) => return Err(refusal.unwrap_or(own)),
                proved => return proved,
            }
        }
        Err(refusal.unwrap_or(Refusal::Other(Vec::new())))
    }

    /// Relies on callbacks leaving the records alone, unless that gains nothing.
    fn attempt_trusting(
        &self,
        definition: &Definition,
        tags: bool,
        plan: &Plan,
    ) -> Result<(Proved, Vec<Diagnostic>), Refusal> {
        let trusting = Plan {
            trusts: true,
            ..plan.clone()
        };
        let trusting = self.attempt_with(definition, tags, &trusting)?;
        let scheme = match (&definition.bindings[..], &trusting.0.globals[..]) {
            ([binding], [global]) if binding.annotation.is_none() => &global.scheme,
            _ => return Ok(trusting),
        };
        let types = |name: &_| self.surroundings.datatype(name);
        let is_as_good =
            |it: &(Proved, _)| subsumes(&it.0.globals[0].scheme, scheme, Domain::Integers, &types);
        let is_stable = scheme.fields.iter().any(|it| it.is_stable);
        let wary = is_stable.then(|| {
            Run {
                limits: &self.close_limits(),
                ..*self
            }
            .attempt_with(definition, tags, plan)
        });
        Ok(wary
            .and_then(Result::ok)
            .filter(is_as_good)
            .unwrap_or(trusting))
    }

    fn attempt_with(
        &self,
        definition: &Definition,
        tags: bool,
        plan: &Plan,
    ) -> Result<(Proved, Vec<Diagnostic>), Refusal> {
        let mut findings = Findings {
            overflow: self.options.overflow.then(Default::default),
            ..Findings::default()
        };
        let mut first_refusal = None;
        self.in_environment(definition, tags, |globals, environment| {
            loop {
                let core = lower(definition, environment, &findings);
                let job = Job {
                    definition,
                    globals,
                    surroundings: self.surroundings,
                    environment,
                    constraint: &Arc::new(generate(&core, environment)),
                    limits: self.limits,
                    precedent: self.precedent,
                    inspection: self.options.inspect.then_some(self.inspection),
                };
                let verdict = match findings.tracking.is_none() && !plan.records.is_empty() {
                    true => job
                        .tracking(plan)
                        .map_or_else(Verdict::IllTyped, Verdict::Tracked),
                    false => job.solve(&findings.packed_results),
                };
                match verdict {
                    Verdict::Tracked(tracking) => findings.tracking = Some(tracking),
                    Verdict::Proved(typing, solution, warnings) => {
                        if findings
                            .overflow
                            .as_mut()
                            .is_some_and(|it| job.find_wraps(&typing, it))
                        {
                            continue;
                        }
                        return (job.generalise(*typing, &solution, warnings))
                            .map_err(|it| Refusal::Other(vec![*it]));
                    }
                    Verdict::Refused(Refusal::Arithmetic(errors, types)) => {
                        let Some(wraps) = &mut findings.overflow else {
                            return Err(Refusal::Arithmetic(errors, types));
                        };
                        let explained = Vec::from_iter(
                            errors
                                .iter()
                                .map(|it| overflow::explained(it.clone(), wraps)),
                        );
                        let goes_on = overflow::relent(wraps, &errors, first_refusal.is_none());
                        let refusal = first_refusal
                            .take()
                            .unwrap_or(Refusal::Arithmetic(explained, types));
                        if !goes_on {
                            return Err(refusal);
                        }
                        first_refusal = Some(refusal);
                    }
                    Verdict::Refused(refusal) => return Err(refusal),
                    Verdict::IllTyped(errors) if !findings.structural.is_empty() => {
                        return Err(Refusal::Other(errors));
                    }
                    Verdict::IllTyped(errors) => {
                        findings.structural =
                            job.structural_comparisons(errors).map_err(Refusal::Other)?;
                    }
                    Verdict::QuotientResult(function) => findings.packed_results.push(function),
                }
            }
        })
    }

    /// Proves the definition from the text of the callees of its own module whose schemes may say
    /// too little.
    fn with_callees(
        &self,
        definition: &Definition,
        errors: &[Diagnostic],
    ) -> Option<(Proved, Vec<Diagnostic>)> {
        let global = |id| self.surroundings.global(id);
        // A copy cannot rely on its callbacks, so it is of use only where they do not do as they should.
        let is_disturbed = errors.iter().any(|it| it.code == DISTURBED);
        let callee = |id| {
            let used = global(id);
            let is_wanted = used.span.file == definition.span.file
                && used.domain() == Domain::Integers
                && (is_disturbed || !used.scheme.fields.iter().any(|it| it.is_stable))
                && is_summary(&used.scheme, self.surroundings);
            let callee = is_wanted.then(|| self.surroundings.callee(id)).flatten();
            callee.filter(|it| it.definition.builtins == definition.builtins)
        };
        let Unfolded {
            definition: unfolded,
            copies,
        } = unfold(definition, &callee);
        let (mut proved, mut warnings) = self.closely(&unfolded).ok()?;
        // The export calls the originals.
        let agrees = |(id, copy): &(GlobalId, LocalId)| {
            let (original, copy) = (global(*id), proved.typing.scheme_of(*copy));
            erased(&original.scheme.body) == erased(&copy.body)
        };
        if !copies.iter().all(agrees) {
            return None;
        }
        // A copy may know more than its original, so that a branch of it looks dead.
        warnings.retain(|it| {
            let span = it.primary.span;
            span.file == definition.span.file && definition.span.start <= span.start
        });
        proved.unfolded = Some(Box::new(unfolded));
        Some((proved, warnings))
    }
}

impl Global {
    pub(crate) fn facts(&self) -> GlobalFacts<'_> {
        GlobalFacts {
            name: &self.name,
            is_builtin: self.is_tame && self.warrant == Warrant::Trusted,
            writes: &self.writes,
            scheme: &self.scheme,
            conclusions: &self.conclusions,
            may_allocate: self.may_allocate,
            arity: self.arity,
            primitive: self.primitive,
            is_tame: self.is_tame,
        }
    }
}
