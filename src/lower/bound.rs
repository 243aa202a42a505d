//! Views for the records that a pattern binds or looks into.

use std::sync::Arc;

use super::builder::Builder;
use super::core::{Facts, Pattern, PatternKind, Statement};
use super::tracking::Record;
use super::view::{Root, ViewId};
use crate::diagnostic::Span;
use crate::logic::{Atom, Linear, NumVar};
use crate::resolve::tree::{self, Expr, ExprKind, LocalId, PatternKind as Written};

/// What a pattern is matched against.
#[derive(Clone, Copy)]
pub(super) enum Source<'e> {
    Value(&'e Expr),
    View(ViewId),
    Unknown,
}

/// When a pattern has read the fields that it names.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reading {
    Now,
    /// All at once, but they may have been written since.
    Earlier,
    /// They may have been written while it was at it.
    Mixed,
}

impl Builder<'_> {
    /// Gives views to the records that the pattern has bound, and ties the fields that it names to them.
    pub(super) fn view_pattern(
        &mut self,
        pattern: &tree::Pattern,
        source: Source,
        reading: Reading,
    ) {
        let Some(tracking) = self.tracking else {
            return;
        };
        let (span, known) = match source {
            Source::Value(value) => (pattern.span, self.view_of(value)),
            Source::View(view) => (pattern.span, Some(view)),
            Source::Unknown => (pattern.span, None),
        };
        match &pattern.kind {
            Written::Bind(local) => {
                if let Some(record) = tracking.locals.get(local) {
                    let view = self.some_view(known, record, span);
                    self.name_view(
                        view,
                        Root::Local(*local),
                        &self.definition.locals[local.0 as usize].name,
                        span,
                    );
                    self.demand_record(*local, record, span);
                }
                self.view_parts(*local, span);
            }
            Written::Both(first, second) => {
                let record = binder(pattern).and_then(|it| tracking.locals.get(&it));
                let source =
                    record.map_or(source, |it| Source::View(self.some_view(known, it, span)));
                self.view_pattern(first, source, reading);
                self.view_pattern(second, source, reading);
            }
            Written::Construct(constructor, parts) => {
                if let Some(record) = tracking.record(constructor.record()) {
                    match (reading, record.mutable().next()) {
                        (Reading::Now, _) | (_, None) => self.tie(known, record, parts, span),
                        (Reading::Earlier, _) => self.tie(None, record, parts, span),
                        (Reading::Mixed, _) => {}
                    }
                }
                parts
                    .iter()
                    .for_each(|it| self.view_pattern(it, Source::Unknown, reading));
            }
            Written::Tuple(parts) => {
                for (position, part) in parts.iter().enumerate() {
                    let value = match source {
                        Source::Value(Expr {
                            kind: ExprKind::Tuple(values),
                            ..
                        }) => values.get(position),
                        _ => None,
                    };
                    self.view_pattern(part, value.map_or(Source::Unknown, Source::Value), reading);
                }
            }
            Written::Wildcard
            | Written::Never
            | Written::Numeral(_)
            | Written::Literal(_)
            | Written::Range(..) => {}
        }
    }

    /// The records in the immutable fields of a local have names too.
    fn view_parts(&mut self, owner: LocalId, span: Span) {
        let (Some(tracking), Some(outer)) = (self.tracking, self.projected.get(&owner).cloned())
        else {
            return;
        };
        for (position, (label, known)) in outer.labels.iter().zip(&outer.fields).enumerate() {
            if let (Some(record), Some(&local)) = (
                tracking.record(known.name()),
                self.fields.get(&(owner, position)),
            ) {
                let name = format!(
                    "{}.{}",
                    self.definition.locals[owner.0 as usize].name, label.name
                );
                let view = self.some_view(None, record, span);
                self.name_view(view, Root::Local(local), &name.into(), span);
            }
        }
    }

    /// A read from a view does not mention the record, so this is what gives the local its type.
    fn demand_record(&mut self, local: LocalId, record: &Record, span: Span) {
        let parts = record
            .constructor
            .fields
            .iter()
            .map(|_| Pattern::unwritten(span, PatternKind::Wildcard));
        let pattern = PatternKind::Construct(record.constructor.clone(), parts.collect());
        let value = self.local(local, span);
        self.emit(Statement::Bind(Pattern::unwritten(span, pattern), value));
    }

    fn tie(
        &mut self,
        known: Option<ViewId>,
        record: &Arc<Record>,
        parts: &[tree::Pattern],
        span: Span,
    ) {
        let (view, mut facts) = (self.some_view(known, record, span), Facts::new());
        for &position in &record.facts.watched {
            let part = &parts[record.constructor.field_of(position)];
            let value = match (&part.kind, binder(part)) {
                (Written::Numeral(value), _) => Linear::number(value.clone()),
                (_, Some(local)) => {
                    let value = self.local(local, span);
                    let measure = self.measure_for(record, position, value, span);
                    Linear::var(self.measured(measure))
                }
                _ => continue,
            };
            let own = self.of_view(
                view,
                &[Atom::Eq(Linear::var(NumVar(position as u32)))],
                span,
            );
            facts.extend(own.iter().map(|it| it.map(|form| form - &value)));
        }
        self.emit(Statement::Assume(facts, span));
    }
}

/// A name that the pattern gives to the whole value.
fn binder(pattern: &tree::Pattern) -> Option<LocalId> {
    match &pattern.kind {
        Written::Bind(local) => Some(*local),
        Written::Both(first, second) => binder(first).or_else(|| binder(second)),
        _ => None,
    }
}
