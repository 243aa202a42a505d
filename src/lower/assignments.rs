//! Constructions and assignments, which owe the invariant of their record.
//!
//! Assignments to one record count as one if nothing between them could look at it or raise.

use std::sync::Arc;

use super::builder::Builder;
use super::core::{Change, Checkpoint, Pattern, PatternKind, Statement, TermKind};
use super::tracking::Record;
use super::view::{Root, View, ViewId};
use crate::diagnostic::Span;
use crate::resolve::tree::{Constructor, Expr, ExprKind, Field, Primitive};

impl<'a> Builder<'a> {
    /// Gives the expression a view, if it builds a record that is followed.
    pub(super) fn view_construction(
        &mut self,
        whole: &Expr,
        constructor: &Constructor,
        fields: &[Expr],
    ) {
        let Some(record) = self.tracking.and_then(|it| it.record(constructor.record())) else {
            return;
        };
        self.hoist(fields);
        let change = match self
            .views
            .all
            .iter()
            .any(|it| it.record.name == record.name)
        {
            true => Change::Copy,
            false => Change::Construction,
        };
        let view = self.new_view(record);
        self.views.all[view].is_new = true;
        self.views.roots.push((Root::Node(whole.id), view));
        for (position, value) in fields.iter().enumerate() {
            self.store(view, position, value, whole.span);
        }
        self.owe_invariant(view, change, whole.span);
    }

    /// Lowers the assignment as statements, if its field is watched.
    pub(super) fn viewed_assignment(&mut self, whole: &Expr, field: &Field) -> Option<TermKind> {
        let (span, (record, value)) = (whole.span, self.watched_assignment(field)?);
        self.hoist([&field.record, value]);
        let typed = self.unviewed(span, field);
        let typed = self.computed(span, typed);
        self.emit(Statement::Discard(typed, None));
        let view = self.some_view(self.view_of(&field.record), record, span);
        self.start_scope(span);
        self.store(view, field.position, value, span);

        let may_be_same = |other: ViewId| !self.views.all[view.max(other)].is_new;
        let others = self
            .views
            .visible()
            .filter(|it| it.0 != view && it.1.record.name == record.name && may_be_same(it.0));
        let others = Vec::from_iter(others.flat_map(|it| {
            record
                .watched_of(field.position)
                .filter_map(|position| it.1.cell(position))
        }));
        self.assign_unknown(&others, span);
        if !self.continued.contains(&whole.id) {
            self.owe_invariant(view, Change::Assignment, span);
            self.assume_invariants(&others, span);
        }
        Some(TermKind::Tuple(Vec::new()))
    }

    /// Notes if the statement is an assignment that a later one in `rest` completes.
    pub(super) fn look_for_next_assignment(&mut self, statement: &Expr, mut rest: &Expr) {
        let assigned = |expr: &Expr| match &expr.kind {
            ExprKind::Field(field) => self
                .watched_assignment(field)
                .and_then(|_| self.view_of(&field.record)),
            _ => None,
        };
        let Some(view) = assigned(statement) else {
            return;
        };
        let is_continued = loop {
            let (next, after) = match &rest.kind {
                ExprKind::Let {
                    value,
                    body,
                    sequence: true,
                    ..
                } => (&**value, Some(&**body)),
                _ => (rest, None),
            };
            match after {
                _ if assigned(next) == Some(view) => break self.has_quiet_parts(next),
                Some(after) if self.is_quiet(next) => rest = after,
                _ => break false,
            }
        };
        self.continued.extend(is_continued.then_some(statement.id));
    }

    fn watched_assignment<'e>(&self, field: &'e Field) -> Option<(&'a Arc<Record>, &'e Expr)> {
        let record = self.tracking?.record(field.constructor.record())?;
        Some((
            record,
            field
                .value
                .as_ref()
                .filter(|_| record.facts.watched.contains(&field.position))?,
        ))
    }

    /// `value` has been computed.
    fn store(&mut self, view: ViewId, field: usize, value: &Expr, span: Span) {
        let View { record, cells, .. } = self.views.all[view].clone();
        for (position, cell) in cells
            .into_iter()
            .filter(|it| record.constructor.field_of(it.0) == field)
        {
            let operand = self.operand(value);
            let measure = self.measure_for(&record, position, operand, value.span);
            self.assign(cell, measure, span);
        }
    }

    fn owe_invariant(&mut self, view: ViewId, change: Change, span: Span) {
        let record = self.views.all[view].record.clone();
        let values = TermKind::Tuple(self.present(&self.cells_of(view), span));
        let values = self.unwritten(span, values);
        self.checkpoints.push(Checkpoint {
            record: record.clone(),
            change,
            values: values.node,
        });
        let values = self.name(values, Statement::Let);
        self.emit(Statement::Bind(
            Pattern::unwritten(span, PatternKind::Wildcard),
            values,
        ));
        if !record.facts.is_tentative {
            let facts = self.of_view(view, &record.facts.invariant, span);
            self.emit(Statement::Keep(record.constructor.clone(), facts, span));
        }
        self.start_scope(span);
    }

    /// Whether it neither raises nor relies on the invariant of a record.
    fn is_quiet(&self, expr: &Expr) -> bool {
        let is_quiet = match &expr.kind {
            ExprKind::Local(_)
            | ExprKind::Global(_)
            | ExprKind::Numeral(_)
            | ExprKind::Literal(_)
            | ExprKind::Tuple(_)
            | ExprKind::Add(..)
            | ExprKind::Subtract(..)
            | ExprKind::Scale(..)
            | ExprKind::Divide(..)
            | ExprKind::Nonlinear(..) => true,
            ExprKind::Construct(constructor, _) => constructor.record().is_none(),
            ExprKind::Field(field) => self.watched_assignment(field).is_none(),
            // OCaml's own comparison raises on functions.
            ExprKind::If { .. } => self.structural.is_empty(),
            ExprKind::Apply(function, arguments) => self.is_quiet_call(function, arguments.len()),
            _ => false,
        };
        is_quiet && self.has_quiet_parts(expr)
    }

    fn has_quiet_parts(&self, expr: &Expr) -> bool {
        let mut are_quiet = true;
        expr.for_each_child(&mut |child| are_quiet = are_quiet && self.is_quiet(child));
        are_quiet
    }

    /// Whether it is a proved access, or the library's arithmetic on numbers or a length.
    fn is_quiet_call(&self, function: &Expr, arguments: usize) -> bool {
        use Primitive::{Character, Element, Read, SetElement};
        let ExprKind::Global(global) = function.kind else {
            return false;
        };
        let callee = self.environment.globals[&global];
        let (parameters, result) = callee.scheme.body.curried();
        let is_arithmetic = result.inside_ranges().is_num()
            && parameters.iter().all(|it| it.is_num())
            || result.is_num()
                && matches!(parameters[..], [only] if only.indices() == result.indices());
        arguments == parameters.len()
            && (callee.is_builtin && is_arithmetic
                || matches!(
                    callee.primitive,
                    Some(Read | Element | SetElement | Character)
                ))
    }
}
