//! Translates `function`, `match` and `let`, with the annotations that GADT patterns need.

use super::expression::after;
use super::pattern::Merged;
use super::translator::{Expected, Translator};
use crate::check::typing::Typing;
use crate::emit::ocaml::code::{Arm, Binding, Code, Precedence};
use crate::emit::ocaml::shape::{Shape, Wrapper};
use crate::logic::Type;
use crate::resolve::tree::{Case, Condition, Expr, ExprKind, Pattern, PatternKind};

/// What the patterns of a match are matched against.
#[derive(Default)]
struct Subject {
    /// OCaml knows its whole type.
    is_known: bool,
    /// The wrapper that they open.
    wrapper: Option<Wrapper>,
}

impl Translator<'_, '_> {
    pub(super) fn function(&mut self, expr: &Expr, cases: &[Case], expected: Expected) -> Code {
        let wanted = self.survey.of(expr).refines || self.annotates_everything();
        let (annotation, expected) = self.annotate_if(wanted, expr, expected);
        if let Some(refutation) = self.untyped_refutation(expr, cases) {
            return refutation.annotated(annotation);
        }
        let subject = Subject {
            is_known: expected == Expected::Known,
            wrapper: None,
        };
        let mut arms = self.arms(cases, &subject, expected);
        // A pattern that can fail or teach stays in a `function`, where it is matched as soon as
        // its argument is given.
        let function = match (cases, &arms[..]) {
            ([case], [arm]) if arm.guard.is_none() && self.is_parameter(&case.pattern) => {
                let arm = arms.remove(0);
                Code::lambda(arm.pattern, arm.body)
            }
            _ => Code::Function(arms),
        };
        function.annotated(annotation)
    }

    fn is_parameter(&self, pattern: &Pattern) -> bool {
        let all = |parts: &[Pattern]| parts.iter().all(|it| self.is_parameter(it));
        match &pattern.kind {
            PatternKind::Wildcard | PatternKind::Bind(_) | PatternKind::Never => true,
            PatternKind::Tuple(parts) => all(parts),
            PatternKind::Construct(_, parts) => self.opened.contains(&pattern.id) && all(parts),
            PatternKind::Both(left, right) => self.is_parameter(left) && self.is_parameter(right),
            PatternKind::Numeral(_) | PatternKind::Range(..) | PatternKind::Literal(_) => false,
        }
    }

    /// On the way to an `assert false`, a pattern may assume its type, which OCaml would demand.
    /// Such a function never returns, so it is written with no patterns.
    fn untyped_refutation(&self, expr: &Expr, cases: &[Case]) -> Option<Code> {
        let [case] = cases else { return None };
        if self.typing.is_impossible(case.body.id) || !self.assumes_its_type(&case.pattern) {
            return None;
        }
        let later = parameters_before_assert_false(&case.body)?;
        let known = Shape::of(&self.typing.refined_type_of(expr.id));
        let parameters = (1 + later).min(known.uncurried().0.max(1));
        let ignoring = |body, _| Code::lambda(Code::word("_"), body);
        Some((0..parameters).fold(Code::assert_false(), ignoring))
    }

    /// Whether one of its constructors is of a type that the value is not known to have.
    fn assumes_its_type(&self, pattern: &Pattern) -> bool {
        let any = |parts: &[Pattern]| parts.iter().any(|part| self.assumes_its_type(part));
        match &pattern.kind {
            PatternKind::Construct(constructor, parts) => {
                let matched = self.typing.refined_type_of(pattern.id);
                match (&matched, &constructor.scheme.body) {
                    (Type::App(known, _), Type::App(built, _)) if known == built => any(parts),
                    _ => true,
                }
            }
            PatternKind::Tuple(parts) => any(parts),
            PatternKind::Both(left, right) => {
                self.assumes_its_type(left) || self.assumes_its_type(right)
            }
            PatternKind::Wildcard
            | PatternKind::Never
            | PatternKind::Bind(_)
            | PatternKind::Numeral(_)
            | PatternKind::Range(..)
            | PatternKind::Literal(_) => false,
        }
    }

    pub(super) fn matching(
        &mut self,
        expr: &Expr,
        scrutinee: &Expr,
        cases: &[Case],
        expected: Expected,
    ) -> Code {
        let teaches = (cases.iter()).any(|case| self.survey.pattern_refines(&case.pattern));
        let (annotation, expected) = self.annotate_if(teaches, expr, expected);
        let wanted = teaches || cases.iter().any(|case| self.survey.of(&case.body).refines);
        let (code, own, subject) =
            self.subject(scrutinee, cases.first().map(|it| &it.pattern), wanted);
        let arms = self.arms(cases, &subject, expected);
        Code::Match(Box::new(code.annotated(own)), arms).annotated(annotation)
    }

    pub(super) fn let_in(
        &mut self,
        expr: &Expr,
        pattern: &Pattern,
        value: &Expr,
        body: &Expr,
        expected: Expected,
    ) -> Code {
        let teaches = self.survey.pattern_refines(pattern);
        let (annotation, expected) = self.annotate_if(teaches, expr, expected);
        let wanted = self.survey.of(expr).refines || self.annotates_everything();
        let (code, own, subject) = self.subject(value, Some(pattern), wanted);
        let mut early = Vec::new();
        let code = self.lifted(code, &mut early);
        if let PatternKind::Bind(local) = pattern.kind {
            self.local(local).is_moderate = self.is_moderate(value);
        }
        let arm = match self.typing.is_impossible(body.id) {
            true => None,
            false => self.arm(pattern, None, body, &subject, expected),
        };
        let arm = arm.unwrap_or_else(unreachable_arm);
        let code = match (&arm.guard, &pattern.kind, &subject.wrapper) {
            (Some(_), ..) => Code::Match(Box::new(code.annotated(own)), vec![arm]),
            (None, PatternKind::Bind(_), None) => {
                let binding = Binding {
                    annotation: own,
                    ..Binding::new(arm.pattern, code)
                };
                Code::Let(binding.alone(), Box::new(arm.body))
            }
            _ => Code::let_in(arm.pattern, code.annotated(own), arm.body),
        };
        after(early, code).annotated(annotation)
    }

    fn annotates_everything(&self) -> bool {
        self.scope.context.options.full_annotations
    }

    /// An annotation for `expr` if it is `wanted` and helps, and what OCaml expects under it.
    fn annotate_if(
        &mut self,
        wanted: bool,
        expr: &Expr,
        expected: Expected,
    ) -> (Option<String>, Expected) {
        match wanted.then(|| self.annotation(expr, expected)).flatten() {
            Some(annotation) => (Some(annotation), Expected::Known),
            None => (None, expected),
        }
    }

    /// The code of a matched expression, and its annotation if one is `wanted` and helps.
    fn subject(
        &mut self,
        value: &Expr,
        pattern: Option<&Pattern>,
        wanted: bool,
    ) -> (Code, Option<String>, Subject) {
        let is_known = self.is_known(value);
        let wanted = wanted && (!is_known || self.annotates_everything());
        let (annotation, expected) = self.annotate_if(wanted, value, Expected::Unknown);
        let wrapper = self.existential_type(value).and_then(|packed| {
            let wrapper = Wrapper::of(&packed)?;
            let matched = [Typing::type_of, Typing::refined_type_of];
            let (node, packed) = (pattern?.id, Shape::of(&packed));
            (matched
                .iter()
                .all(|it| Shape::of(&it(self.typing, node)) != packed))
            .then_some(wrapper)
        });
        let subject = Subject {
            is_known: is_known || annotation.is_some(),
            wrapper,
        };
        (self.expr(value, expected), annotation, subject)
    }

    fn is_known(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Local(local) => self.locals[local.0 as usize].is_known,
            ExprKind::Tuple(parts) => parts.iter().all(|part| self.is_known(part)),
            ExprKind::Numeral(_) | ExprKind::Literal(_) => true,
            _ => false,
        }
    }

    /// None is added for the exceptions that they leave.
    pub(super) fn handlers(&mut self, cases: &[Case], expected: Expected) -> Vec<Arm> {
        let mut arms = self.written_arms(cases, &Subject::default(), expected);
        arms.retain(|it| !it.disabled);
        arms
    }

    fn arms(&mut self, cases: &[Case], subject: &Subject, expected: Expected) -> Vec<Arm> {
        let mut arms = self.written_arms(cases, subject, expected);
        if arms.iter().all(|arm| arm.disabled) {
            arms.push(unreachable_arm());
        }
        arms
    }

    fn written_arms(&mut self, cases: &[Case], subject: &Subject, expected: Expected) -> Vec<Arm> {
        let mut arms: Vec<Arm> = Vec::new();
        let mut previous: Option<&Case> = None;
        for case in cases {
            let is_absurd = matches!(case.body.kind, ExprKind::AssertFalse);
            // OCaml refuses a pattern whose type equations cannot hold.
            let is_impossible = self.typing.is_impossible(case.body.id);
            let is_asked_for = is_absurd && self.scope.context.options.keep_assert_false;
            if (is_absurd || is_impossible) && !is_asked_for {
                continue;
            }
            if let (Some(first), Some(arm), None) = (previous, arms.last_mut(), &subject.wrapper)
                && arm.guard.is_none()
                && let Some(alternative) = self.alternative(first, case)
            {
                let pattern = std::mem::replace(&mut arm.pattern, Code::unit());
                arm.pattern = pattern.infix("|", Precedence::Alternative, alternative);
                continue;
            }
            if let Some(arm) = self.arm(
                &case.pattern,
                case.guard.as_ref(),
                &case.body,
                subject,
                expected,
            ) {
                previous = Some(case);
                arms.push(Arm {
                    disabled: is_impossible,
                    ..arm
                });
            }
        }
        arms
    }

    /// `None` if the pattern matches nothing.
    fn arm(
        &mut self,
        pattern: &Pattern,
        guard: Option<&Condition>,
        body: &Expr,
        subject: &Subject,
        expected: Expected,
    ) -> Option<Arm> {
        let mut merged = Merged::of(pattern)?;
        if let Some(wrapper) = &subject.wrapper {
            merged = merged.inside(wrapper.clone());
        }
        if !self.can_match(&merged) {
            return None;
        }
        self.enter(&mut merged, subject.is_known);
        let guard = guard.map(|guard| self.condition(guard));
        self.enter_body(&mut merged);
        let body = self.expr(body, expected);
        let body = self.leave_body(&mut merged, body);
        let mut guards = Vec::new();
        let pattern = self.pattern(&merged, &mut guards);
        let guards = guards.into_iter().chain(guard);
        Some(Arm {
            guard: guards.reduce(|left, right| left.infix("&&", Precedence::And, right)),
            ..Arm::new(pattern, body)
        })
    }

    /// The pattern of `case`, if it came from the same or-pattern as `first` and OCaml can check
    /// the two as one: they teach and hide nothing, and bind their names at the same types.
    fn alternative(&mut self, first: &Case, case: &Case) -> Option<Code> {
        if first.body.span != case.body.span || first.pattern.span == case.pattern.span {
            return None;
        }
        let (earlier, merged) = (Merged::of(&first.pattern)?, Merged::of(&case.pattern)?);
        if self.ordinary_bindings(&earlier)? != self.ordinary_bindings(&merged)? {
            return None;
        }
        let mut guards = Vec::new();
        let pattern = self
            .can_match(&merged)
            .then(|| self.pattern(&merged, &mut guards));
        pattern.filter(|_| guards.is_empty())
    }
}

fn unreachable_arm() -> Arm {
    Arm::new(Code::word("_"), Code::assert_false())
}

/// The length of a chain of one-branch functions that ends in `assert false`.
fn parameters_before_assert_false(mut body: &Expr) -> Option<usize> {
    let mut count = 0;
    loop {
        match &body.kind {
            ExprKind::AssertFalse => return Some(count),
            ExprKind::Function { cases, .. } if cases.len() == 1 => body = &cases[0].body,
            _ => return None,
        }
        count += 1;
    }
}
