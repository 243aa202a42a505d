//! The constraints of `match`, `function` and `if`: one scope for each alternative.

use super::generator::Generator;
use super::pattern::ends_in_assert_false;
use super::result::Expectation;
use super::{ScopeKind, StepKind, Why};
use crate::logic::Type;
use crate::resolve::tree::{Case, Condition, Expr, ExprKind};

impl Generator<'_> {
    pub(super) fn branches(&mut self, expr: &Expr, wanted: Expectation) {
        match &expr.kind {
            ExprKind::Match {
                scrutinee, cases, ..
            } => {
                let matched = self.infer(scrutinee);
                self.step(scrutinee.span, StepKind::NotExistential(matched.clone()));
                self.cases(cases, &matched, wanted, false);
            }
            ExprKind::If {
                condition,
                then,
                otherwise,
                ..
            } => {
                self.conditional(
                    condition,
                    then,
                    otherwise,
                    wanted,
                    otherwise.span == expr.span,
                );
            }
            _ => {}
        }
    }

    pub(super) fn conditional(
        &mut self,
        condition: &Condition,
        then: &Expr,
        otherwise: &Expr,
        wanted: Expectation,
        one_armed: bool,
    ) {
        let (outer, choice) = (self.scope, self.new_choice());
        let mut outcomes = self.condition(condition);
        if self.environment.else_learns_nothing {
            outcomes.when_false.clear();
        }
        let unit = Type::tuple(Vec::new());
        let first = if one_armed {
            Expectation::Plain(&unit, Why::Statement)
        } else {
            wanted
        };
        let second = if one_armed {
            wanted
        } else {
            wanted.after(then.span)
        };
        for (atoms, branch, wanted) in [
            (outcomes.when_true, then, first),
            (outcomes.when_false, otherwise, second),
        ] {
            self.enter(choice, branch.span);
            self.current().atoms = atoms;
            self.current().absurd = ends_in_assert_false(branch);
            let written = !(one_armed && std::ptr::eq(branch, otherwise));
            self.current().branch = written.then_some(branch.span);
            self.expression(branch, wanted);
            self.scope = outer;
        }
    }

    pub(super) fn cases(
        &mut self,
        cases: &[Case],
        matched: &Type,
        wanted: Expectation,
        as_premise: bool,
    ) {
        let (outer, refined, choice) = (self.scope, self.refined, self.new_choice());
        for (position, case) in cases.iter().enumerate() {
            let first_scope = self.out.scopes.len();
            self.enter(choice, case.pattern.span);
            self.pattern(&case.pattern, matched, as_premise);
            self.exclude_numerals(&cases[..position], &case.pattern, matched);
            if let Some(guard) = &case.guard {
                let atoms = self.condition(guard).when_true;
                self.enter(ScopeKind::Sequel, case.pattern.span);
                self.current().atoms = atoms;
            }
            self.current().branch = Some(case.pattern.span);
            // Only a pattern that tells something can be contradictory.
            if self.out.scopes.len() > first_scope + 1 && ends_in_assert_false(&case.body)
                || matches!(case.body.kind, ExprKind::AssertFalse)
            {
                self.out.scopes[first_scope..]
                    .iter_mut()
                    .for_each(|scope| scope.absurd = true);
            }
            let wanted = if position == 0 {
                wanted
            } else {
                wanted.after(cases[0].body.span)
            };
            self.expression(&case.body, wanted);
            (self.scope, self.refined) = (outer, refined);
        }
    }
}
