//! Makes [views](super::view), forgets their fields, and reads them.

use std::sync::Arc;

use super::builder::Builder;
use super::core::{Facts, Quantity, Statement, Temporary, TermKind};
use super::tracking::Record;
use super::view::{Root, View, ViewId};
use crate::diagnostic::Span;
use crate::logic::{Atom, Linear, NumVar, Quantified, Scheme, Substitution, Type, TypeVar};
use crate::resolve::tree::{Expr, ExprKind, Field, LocalId};

impl Builder<'_> {
    pub(super) fn view_of(&self, expr: &Expr) -> Option<ViewId> {
        let root = match &expr.kind {
            _ if self.views.roots.is_empty() => return None,
            ExprKind::Local(local) => Root::Local(*local),
            ExprKind::Global(global) => Root::Global(*global),
            ExprKind::Field(field) => Root::Local(self.opened_field(field)?),
            _ => Root::Node(expr.id),
        };
        let found = self.views.roots.iter().rfind(|it| it.0 == root)?.1;
        (!self.views.hidden.contains(&found)).then_some(found)
    }

    /// A view whose variables have no values yet.
    pub(super) fn new_view(&mut self, record: &Arc<Record>) -> ViewId {
        let cells = Vec::from_iter(
            record
                .facts
                .watched
                .iter()
                .map(|it| (*it, self.new_local())),
        );
        self.variables.extend(cells.iter().map(|it| it.1));
        self.views.all.push(View {
            record: record.clone(),
            cells,
            is_new: false,
            name: None,
        });
        self.views.all.len() - 1
    }

    /// The view, if it is one of this type, or else one of which only the invariant is known.
    pub(super) fn some_view(
        &mut self,
        known: Option<ViewId>,
        record: &Arc<Record>,
        span: Span,
    ) -> ViewId {
        known
            .filter(|it| self.views.all[*it].record.name == record.name)
            .unwrap_or_else(|| {
                let view = self.new_view(record);
                self.forget(&self.cells_of(view), span);
                view
            })
    }

    pub(super) fn cells_of(&self, view: ViewId) -> Vec<LocalId> {
        self.views.all[view].cells.iter().map(|it| it.1).collect()
    }

    /// From here on, reports call the view so, unless it has a name.
    pub(super) fn name_view(&mut self, view: ViewId, root: Root, name: &Arc<str>, span: Span) {
        self.views.roots.push((root, view));
        if self.views.all[view].name.is_none() {
            self.views.all[view].name = Some(name.clone());
            for cell in self.cells_of(view) {
                self.version(cell)
                    .into_iter()
                    .for_each(|it| self.name_version(cell, it, span, span.start));
            }
        }
    }

    /// The variables of views that the expression may write.
    pub(super) fn fields_written_in(&self, expr: &Expr) -> Vec<LocalId> {
        self.writers
            .of(expr)
            .map_or(Vec::new(), |it| self.views.written_by(it))
    }

    /// Goes on without knowing what the expressions have written, or whether they were run.
    pub(super) fn forget_writes<'e>(
        &mut self,
        all: impl IntoIterator<Item = &'e Expr>,
        span: Span,
    ) {
        let mut cells = Vec::from_iter(all.into_iter().flat_map(|it| self.fields_written_in(it)));
        cells.sort();
        cells.dedup();
        self.forget(&cells, span);
    }

    pub(super) fn forget(&mut self, cells: &[LocalId], span: Span) {
        self.assign_unknown(cells, span);
        self.assume_invariants(cells, span);
    }

    pub(super) fn assign_unknown(&mut self, cells: &[LocalId], span: Span) {
        if !cells.is_empty() {
            self.start_scope(span);
        }
        for cell in cells {
            let any = self.any_number(span);
            self.assign(*cell, any, span);
        }
    }

    /// What is bound or learnt from here on is out of sight of what came before.
    pub(super) fn start_scope(&mut self, span: Span) {
        self.emit(Statement::Assume(Facts::new(), span));
    }

    /// Assumes the invariant of each view that has one of these variables.
    pub(super) fn assume_invariants(&mut self, cells: &[LocalId], span: Span) {
        let has_one = |it: &(ViewId, &View)| it.1.cells.iter().any(|it| cells.contains(&it.1));
        let views = Vec::from_iter(
            self.views
                .visible()
                .filter(has_one)
                .map(|it| (it.0, it.1.record.clone())),
        );
        let facts = views.into_iter().flat_map(|(view, record)| {
            self.of_view(view, &Vec::from_iter(record.known().cloned()), span)
        });
        let facts = Facts::from_iter(facts);
        if !facts.is_empty() {
            self.emit(Statement::Assume(facts, span));
        }
    }

    /// Atoms over the positions of fields, as facts about the present values in the view.
    pub(super) fn of_view(&mut self, view: ViewId, atoms: &[Atom], span: Span) -> Facts {
        let mut values = Substitution::default();
        for (position, cell) in self.views.all[view].cells.clone() {
            let var = NumVar(position as u32);
            if atoms.iter().any(|it| it.mentions(var)) {
                let value = self.present(&[cell], span).remove(0);
                values
                    .numbers
                    .insert(var, Linear::var(self.measured(value)));
            }
        }
        atoms.iter().map(|it| values.atom(it)).collect()
    }

    /// The local that holds the measure of the field, if it is read from a view.
    pub(super) fn viewed(&self, field: &Field) -> Option<LocalId> {
        let view = &self.views.all[self.view_of(&field.record)?];
        let is_read =
            field.value.is_none() && field.constructor.record() == Some(&view.record.name);
        self.version(view.cell(field.position).filter(|_| is_read)?)
    }

    /// The read of a field, with the measure that its view has.
    pub(super) fn viewed_read(&mut self, field: &Field, span: Span) -> Option<TermKind> {
        let (measure, record) = (self.viewed(field)?, &field.constructor);
        let num_vars = vec![NumVar(u32::MAX), NumVar(u32::MAX - 1)];
        let [length, width] = [0, 1].map(|it| Linear::var(num_vars[it]));
        let rows =
            self.views.all[self.view_of(&field.record)?].cell(record.rows_of(field.position));
        let rows = rows.and_then(|it| self.version(it));
        let known = match rows {
            Some(_) => record.matrix(field.position, length.clone(), width.clone())?,
            None => record.measured(field.position, length.clone())?,
        };
        if known.is_num() {
            return Some(TermKind::Local(measure));
        }
        let parameters = [
            record.scheme.body.clone(),
            Type::num(length),
            Type::num(width),
        ];
        let scheme = Scheme {
            num_vars,
            body: Type::function(parameters.into_iter(), known),
            ..record.scheme.clone()
        };
        let mut operands = vec![self.operand(&field.record)];
        operands.extend([measure, rows.unwrap_or(measure)].map(|it| self.local(it, span)));
        Some(TermKind::Operation(Box::new(scheme), operands))
    }

    /// The measure at this position of a value that is for its field, as a number.
    pub(super) fn measure_for(
        &mut self,
        record: &Record,
        position: usize,
        value: Temporary,
        span: Span,
    ) -> Temporary {
        let [index, other] = [0, 1].map(|it| Linear::var(NumVar(it)));
        let field = record.constructor.field_of(position);
        let Some(Type::App(head, parts)) = record.constructor.measured(field, index.clone()) else {
            return self.any_number(span);
        };
        // It takes any elements, so that it has no say in their ranges.
        let parts = parts
            .iter()
            .zip((0..).map(TypeVar))
            .map(|(part, var)| match part {
                Type::Index(_) => part.clone(),
                _ => Type::Var(var),
            });
        let (mut known, mut num_vars) = (Type::App(head.clone(), parts.collect()), vec![NumVar(0)]);
        if field != position {
            known = Type::App(head, [known, Type::Index(other)].into());
            num_vars.push(NumVar(1));
        }
        let mut scheme = Scheme {
            num_vars,
            ..Scheme::plain(Type::arrow(known, Type::num(index)))
        };
        scheme.body.walk(&mut |part| {
            if let Type::Var(var) = part {
                scheme.type_vars.push(*var);
            }
        });
        self.computed(span, TermKind::Operation(Box::new(scheme), vec![value]))
    }

    /// A number of which nothing is known.
    pub(super) fn any_number(&mut self, span: Span) -> Temporary {
        let index = Type::Index(Linear::var(NumVar(0)));
        let range = Quantified {
            num_vars: vec![NumVar(0)],
            ..Quantified::plain(Type::named(
                self.definition.builtins.num.clone(),
                vec![index],
            ))
        };
        let scheme = Scheme::plain(Type::Exists(Arc::new(range)));
        self.computed(span, TermKind::Operation(Box::new(scheme), Vec::new()))
    }

    pub(super) fn measured(&mut self, number: Temporary) -> Quantity {
        let quantity = self.new_quantity();
        self.emit(Statement::Measure(number, quantity));
        quantity
    }
}
