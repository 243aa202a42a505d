//! `try`: a run takes the body, or else a handler, which starts from what was sent to it.
//!
//! Where every `raise E` is in sight, each sends what `E` carries, with the variables. Any other
//! handler is sent the variables on entry and after each write, since anything may raise.

use std::sync::Arc;

use super::bound::{Reading, Source};
use super::builder::{Builder, Meeting};
use super::cases::{Matched, guard_operands};
use super::core::{Absurdity, Arm, Case, Facts, Pattern, PatternKind, Statement, Term, TermKind};
use super::existentials::Position;
use super::raising;
use super::state::Sequel;
use crate::diagnostic::Span;
use crate::resolve::tree::{self, Constructor, Expr, ExprKind, Primitive, Try};

/// An exception, and where its `raise`s send to.
pub(super) type Catcher = (Arc<Constructor>, Meeting);

impl Builder<'_> {
    pub(super) fn handled(&mut self, whole: &Expr, handled: &Try, sequel: Sequel) -> Term {
        let (span, body, cells) = (
            whole.span,
            &handled.body,
            self.cells_written_in(&handled.body),
        );
        let mut raised = raising::in_sight(body, self.environment).unwrap_or_default();
        // A local function would send the variables as they were where it was defined.
        if !cells.is_empty() && defines_function(body) {
            raised.clear();
        }
        raised.retain(|it| {
            !(it.fields.is_empty() && cells.is_empty()) && it.scheme.type_vars.is_empty()
        });
        let named = handled.named.iter().filter(|it| raised.contains(it));
        let catchers: Vec<Catcher> = named
            .map(|it| (it.clone(), self.meeting(cells.clone(), span)))
            .collect();
        let has_others = handled
            .handlers
            .iter()
            .any(|it| catcher_of(it, &catchers).is_none());
        let watcher = (has_others && !cells.is_empty()).then(|| self.meeting(cells, span));
        let normal = self.block(body.span, |this| {
            let outer = (this.watchers.len(), this.catchers.len());
            watcher.iter().for_each(|it| this.send(it, &[], span));
            this.watchers.extend(watcher.clone());
            this.catchers.extend(catchers.iter().cloned());
            let value = match handled.returned.is_empty() {
                true => Err(this.tail(body, Position::Plain, sequel)),
                false => Ok(this.opened(body)),
            };
            this.watchers.truncate(outer.0);
            this.catchers.truncate(outer.1);
            value.map_or_else(
                |term| term,
                |value| {
                    let cases = this.cases(
                        &handled.returned,
                        Matched::Value(body),
                        Position::Plain,
                        sequel,
                    );
                    this.unwritten(span, TermKind::Match(value, cases))
                },
            )
        });
        let caught = self.block(span, |this| {
            let exception = this.computed(span, TermKind::Caught(handled.exception.clone()));
            let cases = handled.handlers.iter();
            let cases = cases
                .map(|it| {
                    this.scoped(|this| {
                        this.handler(handled, it, &catchers, watcher.as_ref(), sequel)
                    })
                })
                .collect();
            this.unwritten(span, TermKind::Match(exception, cases))
        });
        let arms = [normal, caught].map(|body| Arm {
            facts: Facts::new(),
            written: false,
            absurd: false,
            body,
        });
        Term::of(whole, TermKind::Branch(arms.into()))
    }

    /// The call, if it is `raise (E fields)` and a handler around it is sent its fields.
    pub(super) fn raise_in_sight(&mut self, expr: &Expr) -> Option<TermKind> {
        let (Primitive::Raise, [raised]) = self.environment.primitive_call(expr)? else {
            return None;
        };
        let (ExprKind::Apply(function, _), ExprKind::Construct(exception, fields)) =
            (&expr.kind, &raised.kind)
        else {
            return None;
        };
        let mut catchers = self.catchers.clone();
        catchers.retain(|it| it.0 == *exception);
        catchers.first()?;
        let block = self.block(expr.span, |this| {
            let locals: Vec<_> = fields.iter().map(|_| this.new_local()).collect();
            for (field, local) in fields.iter().zip(&locals) {
                let value = this.opened(field);
                this.emit(Statement::Bind(
                    Pattern::unwritten(field.span, PatternKind::Bind(*local)),
                    value,
                ));
            }
            catchers
                .iter()
                .for_each(|it| this.send(&it.1, &locals, expr.span));
            let function = this.operand(function);
            let fields = fields
                .iter()
                .zip(&locals)
                .map(|(it, local)| this.local(*local, it.span));
            let built = TermKind::Construct(exception.clone(), fields.collect());
            let built = this.name(Term::of(raised, built), Statement::Let);
            this.unwritten(expr.span, TermKind::Apply(function, vec![built]))
        });
        Some(TermKind::Block(Box::new(block)))
    }

    fn handler(
        &mut self,
        handled: &Try,
        case: &tree::Case,
        catchers: &[Catcher],
        watcher: Option<&Meeting>,
        sequel: Sequel,
    ) -> Case {
        let span = case.pattern.span;
        let mut pattern = self.written(&case.pattern);
        let (entry, ()) = self.collect(|this| {
            match (catcher_of(case, catchers), &mut pattern.kind, watcher) {
                (Some(meeting), PatternKind::Construct(_, fields), _) => {
                    let blank = fields
                        .iter()
                        .map(|it| Pattern::unwritten(it.span, PatternKind::Wildcard));
                    let blank = blank.collect();
                    this.receive(meeting, std::mem::replace(fields, blank), span, span.start);
                }
                (_, _, Some(watcher)) => this.receive(watcher, Vec::new(), span, span.start),
                (_, _, None) => {}
            }
            let tried = guard_operands(&handled.handlers)
                .into_iter()
                .chain([&handled.body]);
            this.forget_writes(
                tried,
                Span {
                    end: span.start,
                    ..span
                },
            );
            this.view_pattern(&case.pattern, Source::Unknown, Reading::Mixed);
            if let Some(guard) = &case.guard {
                let facts = this.condition(guard).when_true;
                this.emit(Statement::Assume(facts, span));
            }
        });
        let body = self.block(case.body.span, |this| {
            this.tail(&case.body, Position::Plain, sequel)
        });
        let absurdity = match case.body.kind {
            ExprKind::AssertFalse => Absurdity::AtOnce,
            _ => Absurdity::None,
        };
        Case {
            pattern,
            entry,
            absurdity,
            body,
        }
    }
}

fn catcher_of<'c>(case: &tree::Case, catchers: &'c [Catcher]) -> Option<&'c Meeting> {
    let tree::PatternKind::Construct(exception, _) = &case.pattern.kind else {
        return None;
    };
    catchers
        .iter()
        .find(|it| it.0 == *exception)
        .map(|it| &it.1)
}

fn defines_function(expr: &Expr) -> bool {
    let mut found = matches!(expr.kind, ExprKind::LetRec { .. });
    expr.for_each_child(&mut |child| found = found || defines_function(child));
    found
}
