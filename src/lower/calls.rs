//! Calls. One that may write to a record, or that has ghosts, is lowered at its turn, with all that
//! is evaluated before it. The views are then brought up to date.

use super::builder::Builder;
use super::core::{Call, Ghost, Pattern, PatternKind, Statement, Temporary, Term, TermKind};
use super::slots::{Ghosts, Prologue, Subject};
use super::view::{Root, ViewId};
use crate::diagnostic::Span;
use crate::logic::fields::one_or_tuple;
use crate::resolve::tree::{Expr, ExprKind, LocalId};

impl Builder<'_> {
    /// Computes the operands now, in order. Where they are lowered later, they are only named.
    pub(super) fn hoist<'e>(&mut self, operands: impl IntoIterator<Item = &'e Expr>) {
        for operand in operands {
            if !self.writers.is_delayed(operand) && self.hoisted_as(operand).is_none() {
                let local = self.with_writes(operand, Self::keep);
                self.hoisted.push((operand.id, local));
            }
        }
    }

    /// The same, up to the last operand that has to be.
    pub(super) fn hoist_eager(&mut self, operands: &[&Expr]) {
        let last = operands.iter().rposition(|it| self.writers.is_eager(it));
        self.hoist(operands[..last.map_or(0, |it| it + 1)].iter().copied());
    }

    pub(super) fn hoisted_as(&self, expr: &Expr) -> Option<LocalId> {
        self.hoisted
            .iter()
            .rfind(|it| it.0 == expr.id)
            .map(|it| it.1)
    }

    /// Computes the term, and binds a local to it.
    pub(super) fn keep(&mut self, term: Term) -> LocalId {
        let (span, local) = (term.span, self.new_local());
        let value = self.name(term, Statement::Let);
        self.emit(Statement::Bind(
            Pattern::unwritten(span, PatternKind::Bind(local)),
            value,
        ));
        local
    }

    /// Tells each function among the arguments what the call may write, if it is only run during that.
    pub(super) fn note_contained(&mut self, whole: &Expr) {
        let Some((function, arguments)) =
            self.tracking.and_then(|_| self.environment.as_call(whole))
        else {
            return;
        };
        let writes = self.writers.of_call(
            function,
            &Vec::from_iter(arguments.iter().copied().map(Some)),
        );
        for argument in self.writers.contained(function, &arguments) {
            self.prologues
                .insert(argument.id, Prologue::after(writes.clone()));
        }
    }

    /// The function, applied to the expressions and then to the locals.
    pub(super) fn call(
        &mut self,
        whole: &Expr,
        function: &Expr,
        given: &[&Expr],
        taken: &[LocalId],
    ) -> TermKind {
        if self.tracking.is_none() {
            return TermKind::Apply(
                self.operand(function),
                self.arguments(given, taken, whole.span),
            );
        }
        let (span, count) = (whole.span, given.len() + taken.len());
        let operands = Vec::from_iter([function].into_iter().chain(given.iter().copied()));
        let ghosts = self.ghosts_of(function);
        if let Some(missing) = self.missing_arguments(function, count) {
            self.hoist(operands);
            return self.taking(whole, function, given, missing, taken).kind;
        }
        let ghosts = ghosts.filter(|it| it.arity <= count);
        let arguments = given
            .iter()
            .copied()
            .map(Some)
            .chain(taken.iter().map(|_| None));
        let arguments = Vec::from_iter(arguments);
        let writes = self.writers.of_call(function, &arguments);
        if ghosts.is_none() && writes.is_empty() {
            self.hoist_eager(&operands);
            return TermKind::Apply(self.operand(function), self.arguments(given, taken, span));
        }
        self.hoist(operands);
        for slot in ghosts
            .iter()
            .flat_map(|it| &it.slots)
            .filter(|it| it.is_stable)
        {
            if self
                .writers
                .of_callbacks(function, &arguments)
                .touches(&slot.record.name)
            {
                self.emit(Statement::Disturb(slot.record.constructor.clone(), span));
            }
        }
        let mut written = self.views.written_by(&writes);
        let result = match &ghosts {
            Some(ghosts) => self.call_with(ghosts, whole, function, (given, taken), &mut written),
            None => {
                let call =
                    TermKind::Apply(self.operand(function), self.arguments(given, taken, span));
                let call = self.unwritten(span, call);
                let result = self.keep(call);
                self.assign_unknown(&written, span);
                result
            }
        };
        self.assume_invariants(&written, span);
        TermKind::Local(result)
    }

    /// How many more it needs, if it cannot be used without them. Fields are told at the call.
    pub(super) fn missing_arguments(&self, function: &Expr, count: usize) -> Option<usize> {
        let ghosts = self.ghosts_of(function)?;
        let needs_them = matches!(function.kind, ExprKind::Local(_))
            || ghosts
                .slots
                .iter()
                .any(|it| !it.entry.is_empty() || it.is_stable);
        ghosts
            .arity
            .checked_sub(count)
            .filter(|it| needs_them && *it > 0)
    }

    fn arguments(&mut self, given: &[&Expr], taken: &[LocalId], span: Span) -> Vec<Temporary> {
        let mut arguments = match taken {
            [] => self.operands(given.iter().copied()),
            _ => given.iter().map(|it| self.operand(it)).collect(),
        };
        arguments.extend(taken.iter().map(|it| self.local(*it, span)));
        arguments
    }

    /// Gives the local of the result. `changed` has the variables that the call may write, and gets
    /// any other that is given a value.
    fn call_with(
        &mut self,
        ghosts: &Ghosts,
        whole: &Expr,
        function: &Expr,
        (given, taken): (&[&Expr], &[LocalId]),
        changed: &mut Vec<LocalId>,
    ) -> LocalId {
        let span = whole.span;
        let views: Vec<Option<ViewId>> = Vec::from_iter(ghosts.slots.iter().map(|slot| {
            let known = match slot.subject {
                Subject::Parameter(position) => given.get(position).and_then(|it| self.view_of(it)),
                Subject::Captured(view) => Some(view).filter(|it| !self.views.hidden.contains(it)),
                Subject::Result => return None,
            };
            Some(self.some_view(known, &slot.record, span))
        }));
        let meetings = ghosts
            .slots
            .iter()
            .map(|it| it.exit.first().map(|_| self.new_local()));
        let meetings = Vec::from_iter(meetings);
        self.start_scope(span);
        let mut passed = Vec::new();
        for ((slot, view), meeting) in ghosts.slots.iter().zip(&views).zip(&meetings) {
            let cells = slot
                .entry
                .iter()
                .filter_map(|it| self.views.all[(*view)?].cell(*it));
            passed.extend(
                self.present(&Vec::from_iter(cells), span)
                    .into_iter()
                    .map(Ghost::Entry),
            );
            passed.extend(meeting.map(Ghost::Exit));
        }
        let callee = match function.kind {
            ExprKind::Global(global) => TermKind::Global(global),
            ExprKind::Local(local) => TermKind::Local(local),
            _ => TermKind::Unreachable,
        };
        let call = Call {
            function: Term::of(function, callee),
            ghosts: passed,
            arguments: self.arguments(given, taken, span),
        };
        let call = self.unwritten(span, TermKind::Call(Box::new(call)));
        let result = self.keep(call);

        // With further arguments, more is run after the function has returned.
        let is_last = ghosts.arity == given.len() + taken.len();
        let mut told = Vec::new();
        for ((slot, view), meeting) in ghosts.slots.iter().zip(views).zip(meetings) {
            let Some(meeting) = meeting.filter(|_| is_last) else {
                continue;
            };
            let view = view.unwrap_or_else(|| {
                let made = self.new_view(&slot.record);
                self.views.roots.push((Root::Node(whole.id), made));
                changed.extend(self.cells_of(made));
                made
            });
            let cells = Vec::from_iter(
                slot.exit
                    .iter()
                    .filter_map(|it| self.views.all[view].cell(*it)),
            );
            self.receive_as(meeting, span, |this| {
                let parts = cells
                    .iter()
                    .map(|it| this.next_version(*it, span, span.end));
                one_or_tuple(parts.collect(), |all| {
                    Pattern::unwritten(span, PatternKind::Tuple(all))
                })
            });
            told.extend(cells);
        }
        changed.retain(|it| !told.contains(it));
        self.assign_unknown(changed, span);
        changed.extend(told);
        result
    }
}
