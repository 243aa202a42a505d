//! What is known of the fields of the records in scope.
//!
//! A record that has a name gets a *view*: a variable for each of its watched measures, which holds
//! the present value. Whatever may write a field gives a new, unknown value to its variable in every
//! view, since two views may be of one record. The invariant of the type is assumed of each view.

use std::sync::Arc;

use super::builder::Builder;
use super::core::{Facts, Pattern, PatternKind, Quantity, Statement, Temporary, TermKind};
use super::tracking::Record;
use super::writes::Writes;
use crate::diagnostic::Span;
use crate::logic::{
    Atom, Dimension, Linear, NumVar, Quantified, Scheme, Substitution, Type, TypeVar,
};
use crate::resolve::tree::{
    self, Expr, ExprKind, Field, GlobalId, LocalId, NodeId, PatternKind as Written,
};

/// A position in [`Views::all`].
pub(super) type ViewId = usize;

#[derive(Clone)]
pub(super) struct View {
    pub record: Arc<Record>,
    /// The variable of each watched field, with its position.
    pub cells: Vec<(usize, LocalId)>,
    /// The record is made here, so it is none of those that have earlier views.
    pub is_new: bool,
    name: Option<Arc<str>>,
}

/// What has a view.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Root {
    Local(LocalId),
    Global(GlobalId),
    /// An expression that has just been lowered.
    Node(NodeId),
}

/// Those in scope. Each list only grows within a block.
#[derive(Default)]
pub(super) struct Views {
    pub all: Vec<View>,
    pub roots: Vec<(Root, ViewId)>,
    /// Those of outer functions, which this one has not brought up to date.
    pub hidden: Vec<ViewId>,
}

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

impl View {
    pub fn cell(&self, position: usize) -> Option<LocalId> {
        self.cells.iter().find(|it| it.0 == position).map(|it| it.1)
    }

    pub fn written_by(&self, writes: &Writes) -> Vec<LocalId> {
        let Record {
            name, constructor, ..
        } = &*self.record;
        let is_written =
            |it: &usize| writes.is_unknown || writes.lists(name, &constructor.label_of(*it).name);
        self.record
            .mutable()
            .filter(is_written)
            .filter_map(|it| self.cell(it))
            .collect()
    }
}

impl Views {
    pub fn visible(&self) -> impl Iterator<Item = (ViewId, &View)> {
        self.all
            .iter()
            .enumerate()
            .filter(|it| !self.hidden.contains(&it.0))
    }

    pub fn written_by(&self, writes: &Writes) -> Vec<LocalId> {
        self.visible()
            .flat_map(|it| it.1.written_by(writes))
            .collect()
    }

    /// How reports speak of a variable.
    pub fn name_of(&self, cell: LocalId) -> Option<Arc<str>> {
        self.all.iter().find_map(|view| {
            let (position, _) = view.cells.iter().find(|it| it.1 == cell)?;
            let measure = view.record.constructor.measure(*position)?;
            let prefix = match measure.dimension {
                Dimension::Number => "",
                Dimension::Length => "length of ",
                Dimension::RowLength => "length of a row of ",
            };
            Some(format!("{prefix}{}.{}", view.name.as_ref()?, measure.label).into())
        })
    }
}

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
