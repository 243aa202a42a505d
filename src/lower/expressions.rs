//! Bindings and expressions, as blocks of statements.

use super::bound::{Reading, Source};
use super::builder::Builder;
use super::cases::Matched;
use super::core::{Arithmetic, Arm, Binding, Block, Core, Statement, Temporary, Term, TermKind};
use super::existentials::{Level, Position};
use super::state::Sequel;
use super::variables::{new_cell, pairs};
use super::{Environment, Findings, effects};
use crate::diagnostic::Span;
use crate::logic::Type;
use crate::resolve::tree::{self, Condition, Definition, Expr, ExprKind, NodeId};

/// The core of a definition.
pub fn lower(definition: &Definition, environment: &Environment, findings: &Findings) -> Core {
    let mut builder = Builder::new(definition, environment, findings);
    let bindings = builder.bindings(&definition.bindings, Level::Top);
    let tests = definition.tests.iter();
    let tests = tests.map(|test| builder.body(test, Position::Plain));
    Core {
        span: definition.span,
        bindings,
        tests: tests.collect(),
        temporaries: builder.temporaries,
        node_count: builder.node_count as usize,
        local_count: builder.local_count as usize,
        builtins: definition.builtins.clone(),
        too_large: builder.too_large,
        stated: definition.stated.clone(),
        names: builder.names,
        overflow: findings.overflow.clone(),
        counters: builder.counters,
        records: findings
            .tracking
            .iter()
            .flat_map(|it| &it.records)
            .map(|it| it.with_even_rows())
            .collect(),
        checkpoints: builder.checkpoints,
        has_texts: findings
            .tracking
            .iter()
            .flat_map(|it| &it.records)
            .any(|record| {
                record.facts.watched.iter().any(|it| {
                    record
                        .constructor
                        .fields
                        .get(*it)
                        .is_some_and(Type::is_string)
                })
            }),
    }
}

impl Builder<'_> {
    /// The expression as a block of its own.
    pub(super) fn body(&mut self, expr: &Expr, position: Position) -> Block {
        self.block(expr.span, |this| this.tail(expr, position, Sequel::Nothing))
    }

    /// Computes the expression in the current block, and names it.
    pub(super) fn operand(&mut self, expr: &Expr) -> Temporary {
        self.hoist_eager(&[expr]);
        let term = self.value(expr, Position::Plain);
        self.name(term, Statement::Let)
    }

    pub(super) fn operands<'e>(
        &mut self,
        all: impl IntoIterator<Item = &'e Expr>,
    ) -> Vec<Temporary> {
        let operand = |expr| match self.expanded(expr) {
            Some(function) => self.name(function, Statement::Let),
            None => self.operand(expr),
        };
        all.into_iter().map(operand).collect()
    }

    /// [`Self::operand`], with an existential opened for the rest of the block.
    pub(super) fn opened(&mut self, expr: &Expr) -> Temporary {
        self.with_writes(expr, |this, term| this.name(term, Statement::Open))
    }

    /// Computes an expression of type `()`. `pattern` is that of a sequence.
    pub(super) fn effect(&mut self, expr: &Expr, pattern: Option<NodeId>) {
        let discard = |this: &mut Self, term| {
            let value = this.name(term, Statement::Let);
            this.emit(Statement::Discard(value, pattern));
        };
        match self.statement(expr) {
            Some(done) => discard(self, done),
            None => self.with_writes(expr, discard),
        }
    }

    /// Gives the term of the expression to `take`, and then goes on with the variables as it left them.
    pub(super) fn with_writes<T>(
        &mut self,
        expr: &Expr,
        take: impl FnOnce(&mut Self, Term) -> T,
    ) -> T {
        let (span, cells) = (expr.span, self.written_in(expr));
        // An operation is lowered in the current block, and so needs no meeting for the views.
        let is_direct = || !has_block(expr) && self.cells_written_in(expr).is_empty();
        if cells.is_empty() || self.hoisted_as(expr).is_some() || is_direct() {
            let term = self.value(expr, Position::Plain);
            return take(self, term);
        }
        let meeting = self.meeting(cells, span);
        let block = self.block(span, |this| {
            this.tail(expr, Position::Plain, Sequel::Meet(&meeting))
        });
        let taken = take(self, Term::of(expr, TermKind::Block(Box::new(block))));
        self.receive(&meeting, Vec::new(), span, span.end);
        taken
    }

    /// Lowers a loop or a write of a variable into the current block, and gives its `()`.
    fn statement(&mut self, expr: &Expr) -> Option<Term> {
        match &expr.kind {
            ExprKind::For(counted) => self.for_loop(expr, counted),
            ExprKind::While {
                local,
                condition,
                body,
            } => self.while_loop(expr, *local, condition, body),
            _ => self.write(expr)?,
        }
        Some(Term::of(expr, TermKind::Tuple(Vec::new())))
    }

    fn bind(&mut self, pattern: &tree::Pattern, value: &Expr) {
        for (pattern, value) in pairs(pattern, value, self.environment) {
            let cell = new_cell(pattern, value, self.environment);
            if let Some((cell, contents)) = cell.filter(|it| self.variables.contains(&it.0)) {
                let contents = self.opened(contents);
                self.assign(cell, contents, value.span);
            } else {
                let opened = self.opened(value);
                let statement = Statement::Bind(self.written(pattern), opened);
                self.emit(statement);
                self.view_pattern(pattern, Source::Value(value), Reading::Now);
            }
        }
    }

    fn bindings(&mut self, group: &[tree::Binding], level: Level) -> Vec<Binding> {
        self.arities
            .extend(group.iter().map(|it| (it.local, effects::arity(&it.body))));
        self.plan_ghosts(group, level);
        group
            .iter()
            .map(|it| self.binding(it, group, level))
            .collect()
    }

    fn binding(
        &mut self,
        binding: &tree::Binding,
        group: &[tree::Binding],
        level: Level,
    ) -> Binding {
        let (announcement, position) = self.existentials.of_binding(binding, level);
        let span = binding.body.span;
        let body = self.with_ghosts(binding, |this, exits| {
            this.block(span, |this| {
                announcement.into_iter().for_each(|it| this.emit(it));
                if level == Level::Top {
                    this.view_globals(span);
                }
                let others = group.iter().filter(|it| it.local != binding.local);
                this.forget_writes(others.map(|it| &it.body), span);
                this.tail(&binding.body, position, Sequel::Return(exits))
            })
        });
        let ghosts = self.ghosts.get(&binding.local).cloned().unwrap_or_default();
        let (outlines, mut annotation) =
            (ghosts.outlines(), binding.annotation.as_deref().cloned());
        if let (Some(annotation), [_, ..]) = (&mut annotation, &outlines[..]) {
            annotation.scheme = annotation.scheme.with_ghosts(&outlines);
        }
        let inside = binding.body.inside_parameters();
        Binding {
            local: binding.local,
            span: self.definition.locals[binding.local.0 as usize].span,
            annotation,
            ghosts: ghosts.count(),
            outlines,
            generalised: level == Level::Top || !effects::computes(&binding.body, self.environment),
            delayed: matches!(binding.body.kind, ExprKind::Function { .. }),
            inside_parameters: (inside.id, inside.span.start),
            body,
        }
    }

    /// The term that ends the current block, after the statements that lead to it.
    pub(super) fn tail(&mut self, mut expr: &Expr, position: Position, sequel: Sequel) -> Term {
        loop {
            self.place = expr.span.start;
            if let Some(site) = self.existentials.packs(expr, position) {
                let contents = self.opened(expr);
                self.leave_with(sequel, expr);
                return Term::of(expr, TermKind::Pack(contents, site));
            }
            expr = match &expr.kind {
                ExprKind::Let {
                    pattern,
                    value,
                    body,
                    sequence,
                    ..
                } => {
                    self.emit(Statement::Start(expr.id));
                    if !sequence {
                        self.bind(pattern, value);
                    } else if !self.guard(value, pattern.id) {
                        self.look_for_next_assignment(value, body);
                        self.effect(value, Some(pattern.id));
                    }
                    body
                }
                ExprKind::LetRec { bindings, body } => {
                    self.emit(Statement::Start(expr.id));
                    let group = self.bindings(bindings, Level::Local);
                    self.emit(Statement::Recursive(group));
                    self.forget_writes(
                        bindings.iter().map(|it| &it.body),
                        Span {
                            end: body.span.start,
                            ..expr.span
                        },
                    );
                    body
                }
                ExprKind::AssertNum { condition, rest } => {
                    self.emit(Statement::Start(expr.id));
                    self.assertion(condition);
                    condition.for_each_operand(&mut |it| self.forget_writes([it], it.span));
                    rest
                }
                ExprKind::AssertType { left, right, rest } => {
                    self.emit(Statement::Start(expr.id));
                    self.assert_type(left, right);
                    rest
                }
                ExprKind::Match {
                    scrutinee, cases, ..
                } => {
                    let position = self.announce_branches(expr, position);
                    let matched = self.operand(scrutinee);
                    return Term::of(
                        expr,
                        TermKind::Match(
                            matched,
                            self.cases(cases, Matched::Value(scrutinee), position, sequel),
                        ),
                    );
                }
                ExprKind::If {
                    condition,
                    then,
                    otherwise,
                    ..
                } => {
                    let position = self.announce_branches(expr, position);
                    let arms = self.arms(expr, condition, [then, otherwise], position, sequel);
                    return Term::of(expr, TermKind::Branch(arms));
                }
                ExprKind::Try(handled) => return self.handled(expr, handled, sequel),
                ExprKind::For(_)
                | ExprKind::While { .. }
                | ExprKind::Local(_)
                | ExprKind::Global(_)
                | ExprKind::Numeral(_)
                | ExprKind::Literal(_)
                | ExprKind::Construct(..)
                | ExprKind::Apply(..)
                | ExprKind::Tuple(_)
                | ExprKind::Add(..)
                | ExprKind::Subtract(..)
                | ExprKind::Nonlinear(..)
                | ExprKind::Scale(..)
                | ExprKind::Divide(..)
                | ExprKind::Function { .. }
                | ExprKind::AssertFalse
                | ExprKind::Field(_)
                | ExprKind::Failure(_) => {
                    let done = self.statement(expr).or_else(|| {
                        self.writers
                            .is_eager(expr)
                            .then(|| self.value(expr, position))
                    });
                    if !effects::never_returns(expr, self.environment) {
                        self.leave_with(sequel, expr);
                    }
                    return done.unwrap_or_else(|| self.value(expr, position));
                }
            };
        }
    }

    /// One term for the expression, with its operands computed in the current block. A form that
    /// binds or branches gets a block of its own, so that what it learns ends with it.
    fn value(&mut self, expr: &Expr, position: Position) -> Term {
        if let Some(local) = self.hoisted_as(expr) {
            return Term::of(expr, TermKind::Local(local));
        }
        if self.writers.is_eager(expr)
            && !has_block(expr)
            && !matches!(expr.kind, ExprKind::Apply(..))
        {
            let mut operands = Vec::new();
            expr.for_each_child(&mut |it| operands.push(it));
            self.hoist_eager(&operands);
        }
        let kind = match &expr.kind {
            ExprKind::Local(_) | ExprKind::Global(_)
                if self.missing_arguments(expr, 0).is_some() =>
            {
                self.call(expr, expr, &[], &[])
            }
            ExprKind::Local(local) => TermKind::Local(*local),
            ExprKind::Global(global) => TermKind::Global(*global),
            ExprKind::Literal(literal) => TermKind::Literal(literal.clone()),
            ExprKind::Construct(constructor, fields) => {
                self.view_construction(expr, constructor, fields);
                TermKind::Construct(constructor.clone(), self.operands(fields))
            }
            ExprKind::Apply(function, arguments) => (self.read_of(expr).map(TermKind::Local))
                .or_else(|| self.step_of_cell(expr))
                .or_else(|| self.raise_in_sight(expr))
                .or_else(|| self.by_numeral(expr))
                .unwrap_or_else(|| {
                    self.note_contained(expr);
                    (self.piped(expr)).unwrap_or_else(|| {
                        self.call(expr, function, &Vec::from_iter(arguments), &[])
                    })
                }),
            ExprKind::Tuple(parts) => TermKind::Tuple(self.operands(parts)),
            ExprKind::Numeral(value) => TermKind::Arithmetic(Arithmetic::Numeral(value.clone())),
            ExprKind::Add(left, right) => {
                TermKind::Arithmetic(Arithmetic::Add(self.operand(left), self.operand(right)))
            }
            ExprKind::Subtract(left, right) => TermKind::Arithmetic(Arithmetic::Subtract(
                self.operand(left),
                self.operand(right),
            )),
            ExprKind::Scale(factor, operand) => {
                TermKind::Arithmetic(Arithmetic::Scale(factor.clone(), self.operand(operand)))
            }
            ExprKind::Divide(operand, divisor) => {
                TermKind::Arithmetic(Arithmetic::Divide(self.operand(operand), divisor.clone()))
            }
            ExprKind::Nonlinear(left, operator, right) => {
                self.nonlinear(expr, left, *operator, right)
            }
            ExprKind::Function { cases, .. } => self.function(expr, cases, position),
            ExprKind::Field(field) => self.field(expr, field),
            ExprKind::AssertFalse => TermKind::Unreachable,
            ExprKind::Failure(message) => TermKind::Fail(self.operand(message)),
            ExprKind::Match { .. }
            | ExprKind::If { .. }
            | ExprKind::Let { .. }
            | ExprKind::LetRec { .. }
            | ExprKind::AssertNum { .. }
            | ExprKind::For(_)
            | ExprKind::While { .. }
            | ExprKind::Try(_)
            | ExprKind::AssertType { .. } => TermKind::Block(Box::new(self.body(expr, position))),
        };
        Term::of(expr, kind)
    }

    /// If the statement is an `if` of which one branch stops the run, lowers it so that the rest of
    /// the block knows that the other was taken.
    fn guard(&mut self, statement: &Expr, pattern: NodeId) -> bool {
        let ExprKind::If {
            condition,
            then,
            otherwise,
            existential: false,
        } = &statement.kind
        else {
            return false;
        };
        let stops = [then, otherwise].map(|it| effects::never_returns(it, self.environment));
        if stops[0] == stops[1]
            || !self
                .written_in([then, otherwise][usize::from(stops[0])])
                .is_empty()
        {
            return false;
        }
        let arms = self.arms(
            statement,
            condition,
            [then, otherwise],
            Position::Plain,
            Sequel::Nothing,
        );
        let facts = arms[usize::from(stops[0])].facts.clone();
        let done = self.name(Term::of(statement, TermKind::Branch(arms)), Statement::Let);
        self.emit(Statement::Discard(done, Some(pattern)));
        self.emit(Statement::Assume(facts, statement.span));
        true
    }

    /// The position of the branches of a `match` or an `if`, after saying if it is a site.
    fn announce_branches(&mut self, expr: &Expr, position: Position) -> Position {
        let (site, inside) = self.existentials.of_branches(expr, position);
        if let Some(site) = site {
            self.emit(Statement::Existential { site, arguments: 0 });
        }
        inside
    }

    /// `if c then a` is `if c then (a; ()) else ()`.
    fn arms(
        &mut self,
        whole: &Expr,
        condition: &Condition,
        [then, otherwise]: [&Expr; 2],
        position: Position,
        sequel: Sequel,
    ) -> Vec<Arm> {
        let mut outcomes = self.condition(condition);
        if self.environment.else_learns_nothing {
            outcomes.when_false.clear();
        }
        let has_else = otherwise.span != whole.span;
        let first = self.block(then.span, |this| {
            if has_else || matches!(position, Position::Plain) && !this.written_in(then).is_empty()
            {
                return this.tail(then, position, sequel);
            }
            this.effect(then, None);
            let returns = !effects::never_returns(then, this.environment);
            this.tail(
                otherwise,
                position,
                if returns { sequel } else { Sequel::Nothing },
            )
        });
        vec![
            Arm {
                facts: outcomes.when_true,
                written: true,
                absurd: matches!(then.inside_parameters().kind, ExprKind::AssertFalse),
                body: first,
            },
            Arm {
                facts: outcomes.when_false,
                written: has_else,
                absurd: matches!(otherwise.inside_parameters().kind, ExprKind::AssertFalse),
                body: self.block(otherwise.span, |this| {
                    this.tail(otherwise, position, sequel)
                }),
            },
        ]
    }
}

/// Whether it binds, branches or loops.
fn has_block(expr: &Expr) -> bool {
    matches!(
        expr.kind,
        ExprKind::Match { .. }
            | ExprKind::If { .. }
            | ExprKind::Let { .. }
            | ExprKind::LetRec { .. }
            | ExprKind::AssertNum { .. }
            | ExprKind::AssertType { .. }
            | ExprKind::For(_)
            | ExprKind::While { .. }
            | ExprKind::Try(_)
    )
}
