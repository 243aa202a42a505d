//! Variables, each as a series of locals: a write binds the next one.
//!
//! Where branches that write come together, each sends its variables to a meeting, from which the
//! next locals are received. So `(if c then x := 1); !x` is
//!
//! ```text
//! meeting m; (if c then (let x1 = 1; send x1 to m) else send x0 to m); let x2 = received m; x2
//! ```

use super::builder::{Builder, Meeting};
use super::core::{
    Arithmetic, Pattern, PatternKind, Statement, Temporary, Term, TermKind, Version,
};
use super::slots::Exit;
use super::variables::{Access, access};
use crate::diagnostic::Span;
use crate::resolve::tree::{Expr, ExprKind, Local, LocalId, Primitive};

/// What each path through an expression does with the variables at its end.
#[derive(Clone, Copy)]
pub(super) enum Sequel<'s> {
    Nothing,
    Meet(&'s Meeting),
    /// Ends a function that has these callbacks.
    Return(&'s [Exit]),
    /// Calls the function of a loop, with the counter after its step if it has one.
    Repeat {
        function: LocalId,
        counter: Option<(LocalId, i8)>,
        cells: &'s [LocalId],
    },
}

impl Builder<'_> {
    /// The variables in scope that the expression may write, in order.
    pub(super) fn written_in(&self, expr: &Expr) -> Vec<LocalId> {
        let mut found = self.cells_written_in(expr);
        found.extend(self.fields_written_in(expr));
        found
    }

    /// Those of them that stand for a `ref`.
    pub(super) fn cells_written_in(&self, expr: &Expr) -> Vec<LocalId> {
        fn visit(this: &Builder, expr: &Expr, found: &mut Vec<LocalId>) {
            if let Some((cell, Access::Write(_) | Access::Step(_))) = access(expr, this.environment)
            {
                found.push(cell);
            }
            expr.for_each_child(&mut |child| visit(this, child, found));
        }
        let mut found = Vec::new();
        if !self.versions.is_empty() {
            visit(self, expr, &mut found);
        }
        found.sort();
        found.dedup();
        found.retain(|cell| self.version(*cell).is_some());
        found
    }

    /// The local that the expression reads, if it is `!x` for a variable, or a field that is open.
    pub(super) fn read_of(&self, expr: &Expr) -> Option<LocalId> {
        if let ExprKind::Field(field) = &expr.kind {
            return match self.viewed(field) {
                Some(measure) => field.constructor.fields[field.position]
                    .is_int()
                    .then_some(measure),
                None => self.opened_field(field),
            };
        }
        match access(expr, self.environment)? {
            (cell, Access::Read) => self.version(cell),
            (_, Access::Write(_) | Access::Step(_)) => None,
        }
    }

    /// Lowers the expression as statements, if it writes a variable.
    pub(super) fn write(&mut self, expr: &Expr) -> Option<()> {
        let (cell, access) = access(expr, self.environment)?;
        let (old, span) = (self.version(cell)?, expr.span);
        let value = match access {
            Access::Read => return None,
            Access::Write(value) => self.opened(value),
            Access::Step(by) => {
                let old = self.local(old, span);
                self.stepped(old, by, span)
            }
        };
        self.assign(cell, value, span);
        for watcher in self.watchers.clone() {
            if watcher.cells.contains(&cell) {
                self.send(&watcher, &[], span);
            }
        }
        Some(())
    }

    pub(super) fn assign(&mut self, cell: LocalId, value: Temporary, span: Span) {
        let (checks, pattern) = self.collect(|this| this.next_version(cell, span, span.end));
        self.emit(Statement::Bind(pattern, value));
        checks.into_iter().for_each(|it| self.emit(it));
    }

    /// `incr r` as `r := !r + 1`, so that the cell may have a range.
    pub(super) fn step_of_cell(&mut self, expr: &Expr) -> Option<TermKind> {
        let (Primitive::Step(by), [cell]) = self.environment.primitive_call(expr)? else {
            return None;
        };
        matches!(cell.kind, ExprKind::Local(_) | ExprKind::Global(_)).then_some(())?;
        let (span, read) = (expr.span, self.environment.has(Primitive::Read)?);
        let write = self.environment.has(Primitive::Write)?;
        let [write, read] = [write, read].map(|it| self.computed(span, TermKind::Global(it)));
        let [target, source] = [cell; 2].map(|it| self.operand(it));
        let old = self.computed(span, TermKind::Apply(read, vec![source]));
        Some(TermKind::Apply(
            write,
            vec![target, self.stepped(old, by, span)],
        ))
    }

    pub(super) fn meeting(&mut self, cells: Vec<LocalId>, span: Span) -> Meeting {
        let local = self.new_local();
        self.emit(Statement::Meeting(local, span));
        Meeting { local, cells }
    }

    /// Sends the `extra` locals, and then the variables.
    pub(super) fn send(&mut self, meeting: &Meeting, extra: &[LocalId], span: Span) {
        let mut parts: Vec<_> = extra.iter().map(|it| self.local(*it, span)).collect();
        parts.extend(self.present(&meeting.cells, span));
        let whole = self.computed(span, TermKind::Tuple(parts));
        self.emit(Statement::Send(whole, meeting.local));
    }

    /// Matches `extra` against what was sent beside the variables. The names hold from `position`.
    pub(super) fn receive(
        &mut self,
        meeting: &Meeting,
        mut extra: Vec<Pattern>,
        span: Span,
        position: u32,
    ) {
        self.receive_as(meeting.local, span, |this| {
            extra.extend(
                meeting
                    .cells
                    .iter()
                    .map(|it| this.next_version(*it, span, position)),
            );
            Pattern::unwritten(span, PatternKind::Tuple(extra))
        });
        self.assume_invariants(&meeting.cells, span);
    }

    pub(super) fn receive_as(
        &mut self,
        meeting: LocalId,
        span: Span,
        pattern: impl FnOnce(&mut Self) -> Pattern,
    ) {
        let term = self.unwritten(span, TermKind::Received(meeting));
        let whole = self.name(term, Statement::Open);
        let (checks, pattern) = self.collect(pattern);
        self.emit(Statement::Bind(pattern, whole));
        checks.into_iter().for_each(|it| self.emit(it));
    }

    /// Ends a path. What is left of it writes no variable, so this may come before it.
    pub(super) fn leave(&mut self, sequel: Sequel, span: Span) {
        match sequel {
            Sequel::Nothing => {}
            Sequel::Meet(meeting) => self.send(meeting, &[], span),
            Sequel::Return(exits) => self.tell_exits(exits, None, span),
            Sequel::Repeat {
                function,
                counter,
                cells,
            } => {
                let function = self.local(function, span);
                let mut arguments = Vec::from_iter(counter.map(|(counter, by)| {
                    let counter = self.local(counter, span);
                    let next = self.stepped(counter, by, span);
                    self.counters.push(self.temporaries[next.0 as usize].node);
                    next
                }));
                arguments.extend(self.present(cells, span));
                let call = self.computed(span, TermKind::Apply(function, arguments));
                self.emit(Statement::Discard(call, None));
            }
        }
    }

    /// [`Self::leave`], where the path ends with the value of the expression.
    pub(super) fn leave_with(&mut self, sequel: Sequel, value: &Expr) {
        match sequel {
            Sequel::Return(exits) => self.tell_exits(exits, self.view_of(value), value.span),
            _ => self.leave(sequel, value.span),
        }
    }

    /// A pattern that binds the next local of the variable. The statements that this emits keep the
    /// variable to one shape, and belong after the pattern.
    pub(super) fn next_version(&mut self, cell: LocalId, span: Span, position: u32) -> Pattern {
        let local = self.new_local();
        if let Some(old) = self.version(cell) {
            let [new, old] = [local, old].map(|it| self.local(it, span));
            self.emit(Statement::Alike(new, old));
        }
        self.name_version(cell, local, span, position);
        self.versions.push((cell, local));
        Pattern::unwritten(span, PatternKind::Bind(local))
    }

    /// From `position` on, reports call the local after its variable.
    pub(super) fn name_version(
        &mut self,
        cell: LocalId,
        local: LocalId,
        span: Span,
        position: u32,
    ) {
        let own = self.definition.locals.get(cell.0 as usize);
        let name = own
            .map(|it| format!("!{}", it.name).into())
            .or_else(|| self.views.name_of(cell));
        // A field may change in the middle of a statement, where its scope tells the reports when.
        let position = if own.is_some() {
            position
        } else {
            position.min(self.place)
        };
        let span = Span {
            start: position,
            end: position,
            ..span
        };
        self.names.extend(name.map(|name| Version {
            local,
            owner: cell,
            called: Local { name, span },
        }));
    }

    pub(super) fn local(&mut self, local: LocalId, span: Span) -> Temporary {
        self.computed(span, TermKind::Local(local))
    }

    pub(super) fn unit(&mut self, span: Span) -> Term {
        self.unwritten(span, TermKind::Tuple(Vec::new()))
    }

    pub(super) fn version(&self, cell: LocalId) -> Option<LocalId> {
        self.variables.contains(&cell).then_some(())?;
        self.versions.iter().rfind(|it| it.0 == cell).map(|it| it.1)
    }

    pub(super) fn present(&mut self, cells: &[LocalId], span: Span) -> Vec<Temporary> {
        let locals: Vec<_> = cells.iter().filter_map(|it| self.version(*it)).collect();
        locals.into_iter().map(|it| self.local(it, span)).collect()
    }

    fn stepped(&mut self, number: Temporary, by: i8, span: Span) -> Temporary {
        let by = TermKind::Arithmetic(Arithmetic::Numeral(i64::from(by).into()));
        let by = self.computed(span, by);
        self.computed(span, TermKind::Arithmetic(Arithmetic::Add(number, by)))
    }
}
