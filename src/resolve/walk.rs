//! Generic traversal of the resolved tree.

use super::tree::{Case, Condition, Definition, Expr, ExprKind, LocalId, Pattern, PatternKind};
use crate::logic::Note;

impl Definition {
    /// The bodies of its bindings, then its tests.
    pub fn roots(&self) -> impl Iterator<Item = &Expr> {
        let bodies = self.bindings.iter().map(|binding| &binding.body);
        bodies.chain(&self.tests)
    }

    /// Visits every expression in it, each before its children.
    pub fn for_each_expression(&self, visit: &mut dyn FnMut(&Expr)) {
        fn descend(expr: &Expr, visit: &mut dyn FnMut(&Expr)) {
            visit(expr);
            expr.for_each_child(&mut |child| descend(child, visit));
        }
        self.roots().for_each(|root| descend(root, visit));
    }

    /// Those of its annotations.
    pub fn notes(&self) -> impl Iterator<Item = &Note> {
        let annotations = self.bindings.iter().flat_map(|it| &it.annotation);
        annotations.flat_map(|it| &it.scheme.notes)
    }
}

impl Expr {
    /// How often it names the local.
    pub fn mentions(&self, local: LocalId) -> usize {
        let mut count = usize::from(matches!(self.kind, ExprKind::Local(it) if it == local));
        self.for_each_child(&mut |child| count += child.mentions(local));
        count
    }

    /// The cases that are directly its own.
    pub fn cases(&self) -> impl Iterator<Item = &Case> {
        let (first, second): (&[Case], &[Case]) = match &self.kind {
            ExprKind::Function { cases, .. } | ExprKind::Match { cases, .. } => (cases, &[]),
            ExprKind::Try(handled) => (&handled.returned, &handled.handlers),
            _ => (&[], &[]),
        };
        first.iter().chain(second)
    }

    /// Its own condition, or the guards of its cases.
    pub fn conditions(&self) -> impl Iterator<Item = &Condition> {
        let own = match &self.kind {
            ExprKind::If { condition, .. }
            | ExprKind::While { condition, .. }
            | ExprKind::AssertNum { condition, .. } => Some(condition),
            _ => None,
        };
        own.into_iter().chain(self.cases().flat_map(|it| &it.guard))
    }

    /// Calls `visit` on each expression directly inside this one, in source order.
    pub fn for_each_child<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        match &self.kind {
            ExprKind::Local(_)
            | ExprKind::Global(_)
            | ExprKind::Numeral(_)
            | ExprKind::Literal(_)
            | ExprKind::AssertFalse => {}
            ExprKind::Construct(_, parts) | ExprKind::Tuple(parts) => parts.iter().for_each(visit),
            ExprKind::Apply(function, arguments) => {
                visit(function);
                arguments.iter().for_each(visit);
            }
            ExprKind::Add(first, second)
            | ExprKind::Subtract(first, second)
            | ExprKind::Nonlinear(first, _, second)
            | ExprKind::Let {
                value: first,
                body: second,
                ..
            } => {
                visit(first);
                visit(second);
            }
            ExprKind::Scale(_, operand)
            | ExprKind::Divide(operand, _)
            | ExprKind::Failure(operand) => visit(operand),
            ExprKind::Function { cases, .. } => visit_cases(cases, visit),
            ExprKind::Match {
                scrutinee, cases, ..
            } => {
                visit(scrutinee);
                visit_cases(cases, visit);
            }
            ExprKind::If {
                condition,
                then,
                otherwise,
                ..
            } => {
                condition.for_each_operand(visit);
                visit(then);
                visit(otherwise);
            }
            ExprKind::LetRec { bindings, body } => {
                bindings.iter().for_each(|binding| visit(&binding.body));
                visit(body);
            }
            ExprKind::AssertNum { condition, rest } => {
                condition.for_each_operand(visit);
                visit(rest);
            }
            ExprKind::AssertType { left, right, rest } => {
                visit(left);
                visit(right);
                visit(rest);
            }
            ExprKind::For(counted) => {
                [&counted.first, &counted.last, &counted.body]
                    .into_iter()
                    .for_each(visit);
            }
            ExprKind::While {
                condition, body, ..
            } => {
                condition.for_each_operand(visit);
                visit(body);
            }
            ExprKind::Field(field) => [&field.record]
                .into_iter()
                .chain(&field.value)
                .for_each(visit),
            ExprKind::Try(handled) => {
                visit(&handled.body);
                visit_cases(&handled.returned, visit);
                visit_cases(&handled.handlers, visit);
            }
        }
    }
}

impl Condition {
    /// Calls `visit` on each expression of the condition, in source order.
    pub fn for_each_operand<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        match self {
            Condition::Boolean(value) => visit(value),
            Condition::Compare(left, _, right) => {
                visit(left);
                visit(right);
            }
            Condition::And(left, right) | Condition::Or(left, right) => {
                left.for_each_operand(visit);
                right.for_each_operand(visit);
            }
            Condition::Not(operand) => operand.for_each_operand(visit),
        }
    }
}

impl Pattern {
    /// The patterns directly inside it, from the left.
    pub fn parts(&self) -> impl Iterator<Item = &Pattern> {
        let (listed, both) = match &self.kind {
            PatternKind::Construct(_, parts) | PatternKind::Tuple(parts) => (&parts[..], None),
            PatternKind::Both(left, right) => (&[][..], Some([&**left, &**right])),
            PatternKind::Bind(_)
            | PatternKind::Wildcard
            | PatternKind::Never
            | PatternKind::Numeral(_)
            | PatternKind::Literal(_)
            | PatternKind::Range(..) => (&[][..], None),
        };
        listed.iter().chain(both.into_iter().flatten())
    }

    /// Calls `visit` on each local that the pattern binds.
    pub fn for_each_binder(&self, visit: &mut dyn FnMut(LocalId)) {
        if let PatternKind::Bind(local) = self.kind {
            visit(local);
        }
        self.parts().for_each(|part| part.for_each_binder(visit));
    }
}

fn visit_cases<'a>(cases: &'a [Case], visit: &mut dyn FnMut(&'a Expr)) {
    for case in cases {
        if let Some(guard) = &case.guard {
            guard.for_each_operand(visit);
        }
        visit(&case.body);
    }
}
