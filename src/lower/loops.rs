//! A loop is a local function of the variables that it writes. Its precondition is the invariant.
//!
//! ```text
//! meeting exit; let rec while x = if c then (body; while x') else send x to exit;
//! while x; let x' = received exit
//! ```
//!
//! A loop that writes no variable needs no function: its body is run once, for any round.

use super::builder::{Builder, Meeting};
use super::core::{
    Arm, Binding, Block, Facts, Opaque, Pattern, PatternKind, Quantity, Statement, Term, TermKind,
};
use super::existentials::Position;
use super::state::Sequel;
use crate::diagnostic::Span;
use crate::logic::{Atom, Linear};
use crate::resolve::tree::{Condition, Direction, Expr, For, LocalId};

/// What the function of a loop is made from.
struct Loop<'e> {
    span: Span,
    function: LocalId,
    body: &'e Expr,
    exit: Meeting,
    /// Its local and its step.
    counter: Option<(LocalId, i8)>,
}

impl Builder<'_> {
    pub(super) fn while_loop(
        &mut self,
        whole: &Expr,
        function: LocalId,
        condition: &Condition,
        body: &Expr,
    ) {
        let (span, cells) = (whole.span, self.written_in(whole));
        if cells.is_empty() {
            let facts = self.condition(condition).when_true;
            let round = self.round(body, Sequel::Nothing);
            let skipped = self.block(span, |this| this.unit(span));
            return self.either([(facts, round), (Facts::new(), skipped)], span);
        }
        let exit = self.meeting(cells, span);
        let shape = Loop {
            span,
            function,
            body,
            exit,
            counter: None,
        };
        self.define_loop(&shape, None, &mut |this| {
            let outcomes = this.condition(condition);
            [outcomes.when_true, outcomes.when_false]
        });
        self.leave(shape.repeat(), span);
        self.receive(&shape.exit, Vec::new(), span, span.end);
    }

    pub(super) fn for_loop(&mut self, whole: &Expr, counted: &For) {
        let (span, body) = (whole.span, &counted.body);
        let step: i8 = match counted.direction {
            Direction::Up => 1,
            Direction::Down => -1,
        };
        // `a` comes no later than `slack` steps after `b`.
        let within = |a: Quantity, b: Quantity, slack: i64| {
            let ahead = (&Linear::var(a) - &Linear::var(b)).scale(&i64::from(step).into());
            Atom::Le(ahead.shift(&(-slack).into()))
        };
        let ((start, first), (_, last)) = (self.bound(&counted.first), self.bound(&counted.last));
        let (now, cells) = (self.new_quantity(), self.written_in(body));
        if cells.is_empty() {
            let round = self.block(body.span, |this| {
                let any = Opaque {
                    operands: Vec::new(),
                    result: now,
                    witness: None,
                    requires: Facts::new(),
                    may_wrap: false,
                    facts: vec![within(first, now, 0), within(now, last, 0)],
                };
                let any = this.unwritten(counted.counter.span, TermKind::Opaque(Box::new(any)));
                let any = this.name(any, Statement::Open);
                let counter = this.written(&counted.counter);
                this.emit(Statement::Bind(counter, any));
                this.effect(body, None);
                this.unit(span)
            });
            let skipped = self.block(span, |this| this.unit(span));
            let arms = [
                (vec![within(first, last, 0)], round),
                (vec![within(last, first, -1)], skipped),
            ];
            return self.either(arms, span);
        }
        let (exit, counter) = (self.meeting(cells, span), self.new_local());
        let shape = Loop {
            span,
            function: counted.local,
            body,
            exit,
            counter: Some((counter, step)),
        };
        let parts = [PatternKind::Measure(now), PatternKind::Bind(counter)];
        let parts = parts
            .into_iter()
            .map(|it| Pattern::unwritten(counted.counter.span, it));
        let parts = parts.chain([self.written(&counted.counter)]).collect();
        let parameter = Pattern::unwritten(counted.counter.span, PatternKind::All(parts));
        self.define_loop(&shape, Some(parameter), &mut |this| {
            // The calls below see to this.
            this.emit(Statement::Assume(
                vec![within(first, now, 0), within(now, last, 1)],
                span,
            ));
            [vec![within(now, last, 0)], vec![within(last, now, -1)]]
        });
        let entry = Sequel::Repeat {
            function: shape.function,
            counter: Some((start, 0)),
            cells: &shape.exit.cells,
        };
        let [entered, skipped] = [entry, Sequel::Meet(&shape.exit)].map(|sequel| {
            self.block(span, |this| {
                this.leave(sequel, span);
                this.unit(span)
            })
        });
        let arms = [
            (vec![within(first, last, 1)], entered),
            (vec![within(last, first, -2)], skipped),
        ];
        self.either(arms, span);
        self.receive(&shape.exit, Vec::new(), span, span.end);
    }

    fn bound(&mut self, expr: &Expr) -> (LocalId, Quantity) {
        let (value, local, quantity) = (self.opened(expr), self.new_local(), self.new_quantity());
        self.emit(Statement::Bind(
            Pattern::unwritten(expr.span, PatternKind::Bind(local)),
            value,
        ));
        let named = self.local(local, expr.span);
        self.emit(Statement::Measure(named, quantity));
        (local, quantity)
    }

    /// `test` gives the facts of another round, and those of the exit.
    fn define_loop(
        &mut self,
        shape: &Loop,
        counter: Option<Pattern>,
        test: &mut dyn FnMut(&mut Self) -> [Facts; 2],
    ) {
        let (span, mut parameters) = (shape.span, Vec::from_iter(counter));
        let body = self.block(span, |this| {
            for cell in &shape.exit.cells {
                parameters.push(this.next_version(*cell, span, span.start));
            }
            let inside = this.unit(span).node;
            this.emit(Statement::Start(inside));
            this.assume_invariants(&shape.exit.cells, span);
            let [again, done] = test(this);
            let round = this.round(shape.body, shape.repeat());
            let exit = this.block(span, |this| {
                this.leave(Sequel::Meet(&shape.exit), span);
                this.unit(span)
            });
            Term {
                node: inside,
                span,
                kind: choice([(again, round), (done, exit)], span),
            }
        });
        let inside_parameters = (body.result.node, shape.body.span.start);
        let body = self.curried(parameters, body, span);
        self.emit(Statement::Recursive(vec![Binding {
            local: shape.function,
            span: self.definition.locals[shape.function.0 as usize].span,
            annotation: None,
            generalised: true,
            delayed: true,
            inside_parameters,
            ghosts: 0,
            outlines: Vec::new(),
            body,
        }]));
    }

    fn round(&mut self, body: &Expr, sequel: Sequel) -> Block {
        self.block(body.span, |this| {
            let inside = this.block(body.span, |this| this.tail(body, Position::Plain, sequel));
            let done = this.computed(body.span, TermKind::Block(Box::new(inside)));
            this.emit(Statement::Discard(done, None));
            this.unit(body.span)
        })
    }

    pub(super) fn either(&mut self, arms: [(Facts, Block); 2], span: Span) {
        let done = self.computed(span, choice(arms, span));
        self.emit(Statement::Discard(done, None));
    }
}

impl Loop<'_> {
    fn repeat(&self) -> Sequel<'_> {
        Sequel::Repeat {
            function: self.function,
            counter: self.counter,
            cells: &self.exit.cells,
        }
    }
}

/// An arm that spans the whole loop is one that the source does not have.
fn choice(arms: [(Facts, Block); 2], whole: Span) -> TermKind {
    let arms = arms.map(|(facts, body)| Arm {
        facts,
        written: body.span != whole,
        absurd: false,
        body,
    });
    TermKind::Branch(arms.into())
}
