//! The cases of a function or of a match.

use super::bound::{Reading, Source};
use super::builder::Builder;
use super::core::{Absurdity, Case, Statement, Term, TermKind};
use super::effects;
use super::existentials::Position;
use super::residue::{Residue, residue};
use super::slots::Prologue;
use super::state::Sequel;
use crate::diagnostic::Span;
use crate::resolve::tree::{self, Expr, ExprKind};

/// What some cases are tried on.
#[derive(Clone, Copy)]
pub(super) enum Matched<'e> {
    Value(&'e Expr),
    /// A parameter that another follows.
    Earlier,
    /// The last parameter of this function.
    Last(&'e Expr, &'e Prologue),
}

impl Builder<'_> {
    pub(super) fn function(
        &mut self,
        whole: &Expr,
        cases: &[tree::Case],
        position: Position,
    ) -> TermKind {
        let (site, inside) = self.existentials.of_branches(whole, position);
        let mut prologue = self.prologues.remove(&whole.id).unwrap_or_default();
        let cases = match cases {
            [only] if self.tracking.is_some() && effects::arity(whole) > 1 => {
                prologue.earlier.push(only.pattern.clone());
                self.prologues.insert(only.body.id, prologue);
                self.cases(cases, Matched::Earlier, inside, Sequel::Nothing)
            }
            _ => self.cases(
                cases,
                Matched::Last(whole, &prologue),
                inside,
                Sequel::Nothing,
            ),
        };
        TermKind::Function {
            cases,
            existential: site.is_some(),
        }
    }

    pub(super) fn cases(
        &mut self,
        cases: &[tree::Case],
        matched: Matched,
        position: Position,
        sequel: Sequel,
    ) -> Vec<Case> {
        let mut lowered = Vec::with_capacity(cases.len());
        let mut writing = guard_operands(cases);
        writing.retain(|it| self.writers.of(it).is_some());
        let reading = if writing.is_empty() {
            Reading::Now
        } else {
            Reading::Mixed
        };
        for (place, case) in cases.iter().enumerate() {
            let (copies, alternatives) = match residue(&cases[..place], case, self.environment) {
                Residue::Copies(tests) => (tests.into_iter().map(Some).collect(), None),
                Residue::OneOf(tests) if self.environment.tags => (vec![None], Some(tests)),
                Residue::OneOf(_) | Residue::Nothing => (vec![None], None),
            };
            let span = case.pattern.span;
            for left in copies {
                lowered.push(self.scoped(|this| {
                    let mut exits = Vec::new();
                    let (entry, pattern) = this.collect(|this| {
                        let own = this.pattern_below(&cases[..place], &case.pattern);
                        let pattern = match (left, &alternatives) {
                            (Some(left), _) => left.refine(own),
                            (None, Some(tests)) => this.one_of(own, tests),
                            (None, None) => own,
                        };
                        match matched {
                            Matched::Value(value) => {
                                this.view_pattern(&case.pattern, Source::Value(value), reading)
                            }
                            Matched::Earlier => {}
                            Matched::Last(whole, prologue) => {
                                exits = this.enter_function(
                                    whole,
                                    prologue,
                                    Some((&case.pattern, reading)),
                                )
                            }
                        }
                        this.forget_writes(
                            writing.iter().copied(),
                            Span {
                                end: span.start,
                                ..span
                            },
                        );
                        if let Some(guard) = &case.guard {
                            let facts = this.condition(guard).when_true;
                            this.emit(Statement::Assume(facts, span));
                        }
                        pattern
                    });
                    let sequel = if exits.is_empty() {
                        sequel
                    } else {
                        Sequel::Return(&exits)
                    };
                    let body = this.block(case.body.span, |this| {
                        this.tail(&case.body, position, sequel)
                    });
                    Case {
                        pattern,
                        entry,
                        absurdity: this.absurdity(&case.body, &body.result),
                        body,
                    }
                }));
            }
        }
        lowered
    }

    /// Reads a function's answer from its lowered case, so a chain of parameters is walked once.
    fn absurdity(&self, body: &Expr, result: &Term) -> Absurdity {
        let result = match result.kind {
            TermKind::Pack(contents, _) => &self.temporaries[contents.0 as usize],
            _ => result,
        };
        match (&body.kind, &result.kind) {
            (ExprKind::AssertFalse, _) => Absurdity::AtOnce,
            (ExprKind::Function { .. }, TermKind::Function { cases, .. }) if matches!(&cases[..], [only] if only.absurdity != Absurdity::None) => {
                Absurdity::AfterArguments
            }
            _ => Absurdity::None,
        }
    }
}

pub(super) fn guard_operands(cases: &[tree::Case]) -> Vec<&Expr> {
    let mut operands = Vec::new();
    for guard in cases.iter().flat_map(|it| &it.guard) {
        guard.for_each_operand(&mut |it| operands.push(it));
    }
    operands
}
