//! Results of existential type: which tail expressions are packed, and into what.

use super::generator::Generator;
use super::{StepKind, Why};
use crate::diagnostic::Span;
use crate::logic::Type;
use crate::resolve::tree::{Case, Expr, ExprKind, NodeId};

/// What the context wants of an expression.
#[derive(Clone, Copy)]
pub(super) enum Expectation<'a> {
    Plain(&'a Type, Why),
    /// It is in tail position under the `efunction`, `ematch` or `eif` at `site`.
    /// With `every_branch`, so are the branches of a plain `match` or `if` there.
    Packed {
        target: &'a Type,
        site: NodeId,
        every_branch: bool,
    },
}

impl<'a> Expectation<'a> {
    pub fn whole_type(self) -> &'a Type {
        match self {
            Expectation::Plain(whole, _) | Expectation::Packed { target: whole, .. } => whole,
        }
    }

    /// The expectation for a branch that follows the one at `first`.
    pub fn after(self, first: Span) -> Self {
        match self {
            Expectation::Plain(expected, Why::Result) => {
                Expectation::Plain(expected, Why::Branch(first))
            }
            _ => self,
        }
    }
}

/// Whether a branch returns a function whose own result is existential. The outer `efunction`
/// then only takes one more argument, and the inner existential serves both.
pub(super) fn shares_inner_existential(expr: &Expr) -> bool {
    fn returns_such_function(tail: &Expr) -> bool {
        match &tail.kind {
            ExprKind::Function { .. } => existential_after_arguments(tail).is_some(),
            _ => tails(tail).any(returns_such_function),
        }
    }
    tails(expr).any(returns_such_function)
}

impl Generator<'_> {
    /// The expectation for the branches of `expr`, which are packed if `packs`.
    pub(super) fn result_expectation<'a>(
        &mut self,
        expr: &Expr,
        wanted: Expectation<'a>,
        packs: bool,
    ) -> Expectation<'a> {
        if !packs {
            return wanted;
        }
        let (target, site) = (wanted.whole_type(), expr.id);
        self.step(
            expr.span,
            StepKind::Existential {
                target: target.clone(),
                site,
            },
        );
        Expectation::Packed {
            target,
            site,
            every_branch: false,
        }
    }

    pub(super) fn existential_result(&mut self, expr: &Expr, target: &Type) {
        let wanted = self.result_expectation(expr, Expectation::Plain(target, Why::Result), true);
        self.expression(expr, wanted);
    }

    /// A function that packs whatever it returns once it has all its parameters.
    pub(super) fn packed_function(&mut self, function: &Expr, signature: &Type) {
        let (outer, refined) = (self.scope, self.refined);
        let mut target = signature.clone();
        for _ in 0..super::effects::arity(function) {
            target = self.split_arrow(&target, Why::Result, function.span).1;
        }
        self.step(
            function.span,
            StepKind::Existential {
                target: target.clone(),
                site: function.id,
            },
        );
        let wanted = Expectation::Packed {
            target: &target,
            site: function.id,
            every_branch: true,
        };
        let (mut rest, mut remaining) = (function, signature.clone());
        loop {
            let ExprKind::Function { cases, .. } = &rest.kind else {
                self.expression(rest, wanted);
                break;
            };
            self.record(rest.id, &remaining);
            let (parameter, result) = self.split_arrow(&remaining, Why::Result, rest.span);
            let [
                Case {
                    guard: None,
                    pattern,
                    body,
                },
            ] = cases.as_slice()
            else {
                self.cases(cases, &parameter, wanted, false);
                break;
            };
            let choice = self.new_choice();
            self.enter(choice, pattern.span);
            self.pattern(pattern, &parameter, false);
            (rest, remaining) = (body, result);
        }
        (self.scope, self.refined) = (outer, refined);
    }

    pub(super) fn pack(&mut self, tail: &Expr, target: &Type, site: NodeId) {
        let contents = self.unpack(tail);
        self.out.packed.insert(tail.id, target.clone());
        self.step(
            tail.span,
            StepKind::Pack {
                contents,
                target: target.clone(),
                site,
            },
        );
    }

    /// Tells the recursive calls that come before an `eif` that its result is existential.
    pub(super) fn foresee_existential(&mut self, body: &Expr, signature: &Type) {
        if let Some((arguments, site)) = existential_after_arguments(body) {
            let mut target = signature.clone();
            for _ in 0..arguments {
                target = self.split_arrow(&target, Why::Result, body.span).1;
            }
            self.step(
                site.span,
                StepKind::Existential {
                    target,
                    site: site.id,
                },
            );
        }
    }
}

/// The number of arguments after which the expression's syntax promises an existential, and
/// the expression that does.
fn existential_after_arguments(expr: &Expr) -> Option<(usize, &Expr)> {
    let (arguments, existential) = match &expr.kind {
        ExprKind::Function { existential, .. } => (1, *existential),
        ExprKind::Match { existential, .. } | ExprKind::If { existential, .. } => (0, *existential),
        _ => (0, false),
    };
    match tails(expr).find_map(existential_after_arguments) {
        Some((more, site)) if more > 0 || !existential => Some((arguments + more, site)),
        _ => existential.then_some((arguments, expr)),
    }
}

/// The expressions directly inside `expr` that give its value, or its result.
fn tails(expr: &Expr) -> impl Iterator<Item = &Expr> {
    let (cases, others): (&[_], _) = match &expr.kind {
        ExprKind::Function { cases, .. } | ExprKind::Match { cases, .. } => (cases, [None, None]),
        ExprKind::If {
            then, otherwise, ..
        } => (&[], [Some(then), Some(otherwise)]),
        ExprKind::Let { body: rest, .. }
        | ExprKind::LetRec { body: rest, .. }
        | ExprKind::AssertNum { rest, .. }
        | ExprKind::AssertType { rest, .. } => (&[], [Some(rest), None]),
        _ => (&[], [None, None]),
    };
    let bodies = cases.iter().map(|case| &case.body);
    bodies.chain(others.into_iter().flatten().map(|tail| &**tail))
}
