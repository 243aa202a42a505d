//! The notes of a scheme. Each is guessed, and is kept only if the checker then proves the
//! definition with it in an annotation.

use std::cell::RefCell;
use std::sync::Arc;

use super::callees::tags_of_test;
use super::interface::{Options, Proved};
use super::outcomes::{Endings, Parameters};
use super::pipeline::Run;
use super::stages::Refusal;
use crate::constraint::datatypes::Variance;
use crate::diagnostic::{Code, Diagnostic};
use crate::logic::{Domain, Head, Note, Rational, Scheme, Type};
use crate::resolve::tree::{Annotation, Definition, Expr, ExprKind, Literal, LocalId, PatternKind};
use crate::solve::Precedent;

impl Run<'_> {
    /// Gives the schemes the notes that are written, or else those that are found.
    pub(super) fn settle_notes(
        &self,
        written: &Definition,
        proved: &mut Proved,
    ) -> Result<(), Refusal> {
        let aside = Run {
            options: &Options {
                inspect: false,
                ..self.options.clone()
            },
            inspection: &RefCell::default(),
            ..*self
        };
        let subject = proved.subject(written);
        match (&written.bindings[..], &proved.globals[..]) {
            _ if !written.notes().all(Note::is_about_tag) => {
                let schemes = aside.prove_written(written, subject)?;
                for (global, scheme) in proved.globals.iter_mut().zip(schemes) {
                    scheme
                        .into_iter()
                        .for_each(|it| Arc::make_mut(global).scheme = it);
                }
            }
            ([binding], [global])
                if binding.annotation.is_none() && global.domain() == Domain::Integers =>
            {
                let notes = aside.find_notes(written, proved);
                if !notes.is_empty() {
                    Arc::make_mut(&mut proved.globals[0]).scheme.notes = notes;
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// The annotation of each binding, if that has notes.
    fn prove_written(
        &self,
        written: &Definition,
        subject: &Definition,
    ) -> Result<Vec<Option<Scheme>>, Refusal> {
        let mut whole = Definition {
            tests: Vec::new(),
            ..subject.clone()
        };
        for (binding, written) in whole.bindings.iter_mut().zip(&written.bindings) {
            binding.annotation.clone_from(&written.annotation);
        }
        let noted = written.bindings.iter().map(|it| {
            it.annotation
                .as_ref()
                .filter(|it| !it.scheme.notes.is_empty())
        });
        if self.closely(&whole).is_ok() {
            return Ok(noted.map(|it| Some(it?.scheme.clone())).collect());
        }
        let label = match written.notes().any(|it| matches!(it, Note::Reads(_))) {
            true => "what is marked `read` may be written to, or kept",
            false => "the result may have another length",
        };
        let span = noted.flatten().next().map_or(written.span, |it| it.span);
        let title = "cannot prove the note in this annotation";
        Err(Refusal::Other(vec![Diagnostic::new(
            Code("E0406"),
            title,
            span,
            label,
        )]))
    }

    fn find_notes(&self, written: &Definition, proved: &Proved) -> Vec<Note> {
        let (subject, scheme) = (proved.subject(written), &proved.globals[0].scheme);
        let precedent = Some(Precedent {
            problem: proved.typing.implications(),
            formulas: proved.typing.formulas(),
        });
        let again = Run { precedent, ..*self };
        let holds = |notes: &[Note]| again.closely(&annotated(subject, scheme, notes)).is_ok();
        let mut notes = Vec::new();
        for position in self.maybe_only_read(&written.bindings[0].body, scheme) {
            notes.push(Note::Reads(position));
            if !holds(&notes) {
                notes.pop();
            }
        }
        let about_result = match &subject.bindings[0].body.kind {
            ExprKind::Literal(Literal::String(bytes)) if scheme.body.is_string() => {
                vec![Note::Length(Rational::from(bytes.len() as i64))]
            }
            _ => self.guess_outcomes(subject, proved).unwrap_or_default(),
        };
        if !about_result.is_empty() && holds(&about_result) {
            notes.extend(about_result);
        }
        notes
    }

    /// Reads the guess off the facts at the ends of the body. Those of the proof at hand will do,
    /// unless it has left tags out that they depend on.
    fn guess_outcomes(&self, subject: &Definition, proved: &Proved) -> Option<Vec<Note>> {
        let scheme = &proved.globals[0].scheme;
        let tags = tags_of_test(scheme, self.surroundings)?;
        let types = |name: &_| self.surroundings.datatype(name);
        let has_notes = |id: &_| {
            self.surroundings
                .global(*id)
                .scheme
                .notes
                .iter()
                .any(Note::is_about_tag)
        };
        let mut probe = annotated(subject, scheme, &[]);
        let endings = Endings::of(&mut probe, &tags)?;
        if !subject.uses.iter().any(has_notes) && self.withheld_facts(subject).is_empty() {
            let parameters = Parameters {
                scheme,
                types: &types,
                in_typing: &scheme.num_vars,
            };
            return parameters.notes(&tags, &endings.facts(&proved.typing, false));
        }
        let typing = self.closely(&probe).ok()?.0.typing;
        let in_typing = &typing.scheme_of(probe.bindings[0].local).num_vars;
        Parameters {
            scheme,
            types: &types,
            in_typing,
        }
        .notes(&tags, &endings.facts(&typing, true))
    }

    /// The parameters that are mutable containers of numbers, other than those that are plainly
    /// written to.
    fn maybe_only_read(&self, function: &Expr, scheme: &Scheme) -> Vec<usize> {
        let (mut found, mut rest) = (Vec::new(), Some(function));
        for (position, parameter) in scheme.body.curried().0.into_iter().enumerate() {
            let case = match rest.map(|it| &it.kind) {
                Some(ExprKind::Function { cases, .. }) if cases.len() == 1 => cases.first(),
                _ => None,
            };
            let is_written = || matches!(case.map(|it| &it.pattern.kind), Some(PatternKind::Bind(local)) if self.writes_to(function, *local));
            if self.is_mutable_numbers(parameter) && !is_written() {
                found.push(position);
            }
            rest = case.map(|it| &it.body);
        }
        found
    }

    fn is_mutable_numbers(&self, of: &Type) -> bool {
        let Type::App(Head::Named(name), parts) = of else {
            return false;
        };
        let is_invariant =
            |position| self.surroundings.datatype(name).variance(position) == Variance::Invariant;
        (parts.iter().enumerate())
            .any(|(position, part)| part.is_some_number() && is_invariant(position))
    }

    /// Whether the local is passed to a global that takes an element for it too, or that may write.
    fn writes_to(&self, expr: &Expr, local: LocalId) -> bool {
        let mut found = false;
        if let ExprKind::Apply(function, arguments) = &expr.kind
            && let ExprKind::Global(id) = function.kind
            && let Some(position) = (arguments.iter())
                .position(|it| matches!(it.kind, ExprKind::Local(it) if it == local))
        {
            let scheme = &self.surroundings.global(id).scheme;
            let parameters = scheme.body.curried().0;
            if let Some(container @ Type::App(_, parts)) = parameters.get(position) {
                found = match container.holds_numbers() {
                    true => !scheme.notes.contains(&Note::Reads(position)),
                    false => parameters[position..].iter().any(|it| parts.contains(it)),
                };
            }
        }
        expr.for_each_child(&mut |child| found = found || self.writes_to(child, local));
        found
    }
}

/// The definition of one binding, held to the scheme with these notes.
fn annotated(definition: &Definition, scheme: &Scheme, notes: &[Note]) -> Definition {
    let mut annotated = Definition {
        tests: Vec::new(),
        ..definition.clone()
    };
    annotated.bindings[0].annotation = Some(Box::new(Annotation {
        span: definition.span,
        scheme: Scheme {
            notes: notes.to_vec(),
            ..scheme.clone()
        },
        open_type_vars: Vec::new(),
        open_num_vars: Vec::new(),
    }));
    annotated
}
