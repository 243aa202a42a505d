//! Fields of records. A read is a match, which opens the ranges of the field anew.
//!
//! The immutable fields of a local are opened once, where it is bound, so that two reads of one
//! give the same number or size.

use super::builder::Builder;
use super::core::{
    Absurdity, Case, Pattern, PatternKind, Statement, Temporary, Term, TermKind, Version,
};
use crate::diagnostic::Span;
use crate::resolve::tree::{Expr, ExprKind, Field, Local, LocalId};

impl Builder<'_> {
    /// The pattern that binds the local, and its fields too if they are read.
    pub(super) fn binder(&mut self, owner: LocalId, span: Span) -> PatternKind {
        let Some(constructor) = self.projected.get(&owner).cloned() else {
            return PatternKind::Bind(owner);
        };
        let fields = constructor
            .labels
            .iter()
            .enumerate()
            .map(|(position, label)| {
                if label.mutable {
                    return Pattern::unwritten(span, PatternKind::Wildcard);
                }
                let (local, own) = (self.new_local(), &self.definition.locals[owner.0 as usize]);
                let called = Local {
                    name: format!("{}.{}", own.name, label.name).into(),
                    span,
                };
                self.names.push(Version {
                    local,
                    owner,
                    called,
                });
                self.fields.insert((owner, position), local);
                Pattern::unwritten(span, PatternKind::Bind(local))
            });
        let opened = PatternKind::Construct(constructor.clone(), fields.collect());
        PatternKind::All(
            [PatternKind::Bind(owner), opened]
                .map(|it| Pattern::unwritten(span, it))
                .into(),
        )
    }

    /// The local that has been bound to the field.
    pub(super) fn opened_field(&self, field: &Field) -> Option<LocalId> {
        let ExprKind::Local(owner) = field.record.kind else {
            return None;
        };
        let is_same = self.projected.get(&owner) == Some(&field.constructor);
        self.fields
            .get(&(owner, field.position))
            .copied()
            .filter(|_| is_same && field.value.is_none())
    }

    pub(super) fn field(&mut self, whole: &Expr, field: &Field) -> TermKind {
        (self.viewed_read(field, whole.span))
            .or_else(|| self.viewed_assignment(whole, field))
            .unwrap_or_else(|| self.unviewed(whole.span, field))
    }

    /// The read or the assignment, as far as the types go.
    pub(super) fn unviewed(&mut self, span: Span, field: &Field) -> TermKind {
        if let Some(local) = self.opened_field(field) {
            return TermKind::Local(local);
        }
        let block = self.block(span, |this| {
            let (record, whole) = (this.operand(&field.record), this.new_local());
            let value = field.value.as_ref().map(|it| this.operand(it));
            let parts: Vec<LocalId> = field
                .constructor
                .fields
                .iter()
                .map(|_| this.new_local())
                .collect();
            let unwritten = |kind| Pattern::unwritten(field.record.span, kind);
            let binders = parts.iter().map(|it| unwritten(PatternKind::Bind(*it)));
            let opened = PatternKind::Construct(field.constructor.clone(), binders.collect());
            let pattern = unwritten(PatternKind::All(vec![
                unwritten(PatternKind::Bind(whole)),
                unwritten(opened),
            ]));
            let Some(value) = value else {
                let body = this.block(span, |this| {
                    this.unwritten(span, TermKind::Local(parts[field.position]))
                });
                let case = Case {
                    pattern,
                    entry: Vec::new(),
                    absurdity: Absurdity::None,
                    body,
                };
                return this.unwritten(span, TermKind::Match(record, vec![case]));
            };
            this.emit(Statement::Bind(pattern, record));
            this.assigned(span, field, whole, &parts, value)
        });
        TermKind::Block(Box::new(block))
    }

    /// The record has to keep its type with the value in the field. That type is invariant.
    fn assigned(
        &mut self,
        span: Span,
        field: &Field,
        whole: LocalId,
        parts: &[LocalId],
        value: Temporary,
    ) -> Term {
        let fields =
            parts
                .iter()
                .enumerate()
                .map(|(position, part)| match position == field.position {
                    true => value,
                    false => self.local(*part, span),
                });
        let changed = TermKind::Construct(field.constructor.clone(), fields.collect());
        let statement = Statement::SameType(self.computed(span, changed), self.local(whole, span));
        self.emit(statement);
        self.unit(span)
    }
}
