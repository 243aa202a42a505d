//! The constraints of functions, matches and branches: one scope for each alternative.

use super::generator::Generator;
use super::{ScopeKind, StepKind, Why};
use crate::diagnostic::Span;
use crate::logic::{Atom, Linear, Type};
use crate::lower::core::{Absurdity, Arm, Block, Case, PatternKind, Term};

impl Generator<'_> {
    pub(super) fn function(
        &mut self,
        function: &Term,
        cases: &[Case],
        existential: bool,
        expected: &Type,
        why: Why,
    ) {
        let (parameter, result) = self.split_arrow(expected, why, function.span);
        if existential {
            let (target, site) = (result.clone(), function.node);
            self.step(function.span, StepKind::Existential { target, site });
        }
        let why = match why {
            Why::Annotation(_) => why,
            _ => Why::Result,
        };
        let refutes = |case: &Case| {
            case.absurdity != Absurdity::None
                && !matches!(
                    case.pattern.kind,
                    PatternKind::Wildcard | PatternKind::Bind(_)
                )
        };
        let as_premise = self.refined && matches!(cases, [only] if refutes(only));
        let outer = self.scope;
        self.enter(ScopeKind::Sequel, function.span);
        let parameter = self.exists(&parameter, false, function.span);
        self.cases(cases, &parameter, &result, why, as_premise);
        self.scope = outer;
    }

    pub(super) fn arms(&mut self, arms: &[Arm], expected: &Type, mut why: Why) {
        let (outer, choice) = (self.scope, self.new_choice());
        for arm in arms {
            self.enter(choice, arm.body.span);
            self.current().atoms = self.facts(&arm.facts);
            self.current().absurd = arm.absurd;
            self.current().branch = arm.written.then_some(arm.body.span);
            self.block(&arm.body, expected, why);
            (self.scope, why) = (outer, after(why, arm.body.span));
        }
    }

    pub(super) fn provided(&mut self, facts: &[Atom], block: &Block, expected: &Type, why: Why) {
        let outer = self.scope;
        let (facts, choice) = (self.facts(facts), self.new_choice());
        let failures = facts
            .iter()
            .flat_map(Atom::inequalities)
            .map(|it| match it {
                Atom::Le(form) => form.negation(),
                _ => Linear::zero(),
            });
        self.enter(choice, block.span);
        self.current().atoms = vec![Atom::any(failures)];
        self.current().absurd = true;
        self.step(block.span, StepKind::Arbitrary(expected.clone()));
        self.scope = outer;
        self.enter(choice, block.span);
        self.current().atoms = facts;
        self.block(block, expected, why);
        self.scope = outer;
    }

    /// Enters a scope that a run may skip, which is a choice against an empty alternative.
    pub(super) fn enter_provided(&mut self, facts: Vec<Atom>, span: Span) {
        let (outer, choice) = (self.scope, self.new_choice());
        self.enter(choice, span);
        self.scope = outer;
        self.enter(choice, span);
        self.current().atoms = facts;
    }

    pub(super) fn cases(
        &mut self,
        cases: &[Case],
        matched: &Type,
        expected: &Type,
        mut why: Why,
        as_premise: bool,
    ) {
        let (outer, refined, choice) = (self.scope, self.refined, self.new_choice());
        for case in cases {
            let first_scope = self.out.scopes.len();
            self.enter(choice, case.pattern.span);
            self.pattern(&case.pattern, matched, as_premise);
            self.statements(&case.entry, &case.body, expected);
            self.current().branch = Some(case.pattern.span);
            let scopes = &mut self.out.scopes[first_scope..];
            let absurd = match case.absurdity {
                Absurdity::None => false,
                Absurdity::AtOnce => true,
                // Only a pattern that tells something can be contradictory.
                Absurdity::AfterArguments => scopes.len() > 1,
            };
            scopes.iter_mut().for_each(|scope| scope.absurd |= absurd);
            self.block(&case.body, expected, why);
            (self.scope, self.refined, why) = (outer, refined, after(why, case.body.span));
        }
    }
}

/// Why a type is expected of the branches that follow the one at `branch`.
fn after(why: Why, branch: Span) -> Why {
    match why {
        Why::Result => Why::Branch(branch),
        _ => why,
    }
}
