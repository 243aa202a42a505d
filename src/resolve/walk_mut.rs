//! Generic traversal of the resolved tree, for changing it in place.

use super::tree::{Case, Condition, Expr, ExprKind};

impl Expr {
    /// Calls `visit` on each expression directly inside this one, in source order.
    pub fn for_each_child_mut(&mut self, visit: &mut dyn FnMut(&mut Expr)) {
        match &mut self.kind {
            ExprKind::Local(_)
            | ExprKind::Global(_)
            | ExprKind::Numeral(_)
            | ExprKind::Literal(_)
            | ExprKind::AssertFalse => {}
            ExprKind::Construct(_, parts) | ExprKind::Tuple(parts) => {
                parts.iter_mut().for_each(visit)
            }
            ExprKind::Apply(function, arguments) => {
                visit(function);
                arguments.iter_mut().for_each(visit);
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
            ExprKind::Function { cases, .. } => visit_cases_mut(cases, visit),
            ExprKind::Match {
                scrutinee, cases, ..
            } => {
                visit(scrutinee);
                visit_cases_mut(cases, visit);
            }
            ExprKind::If {
                condition,
                then,
                otherwise,
                ..
            } => {
                condition.for_each_operand_mut(visit);
                visit(then);
                visit(otherwise);
            }
            ExprKind::LetRec { bindings, body } => {
                bindings
                    .iter_mut()
                    .for_each(|binding| visit(&mut binding.body));
                visit(body);
            }
            ExprKind::AssertNum { condition, rest } => {
                condition.for_each_operand_mut(visit);
                visit(rest);
            }
            ExprKind::AssertType { left, right, rest } => {
                visit(left);
                visit(right);
                visit(rest);
            }
            ExprKind::For(counted) => {
                visit(&mut counted.first);
                visit(&mut counted.last);
                visit(&mut counted.body);
            }
            ExprKind::While {
                condition, body, ..
            } => {
                condition.for_each_operand_mut(visit);
                visit(body);
            }
            ExprKind::Field(field) => {
                visit(&mut field.record);
                field.value.iter_mut().for_each(visit);
            }
            ExprKind::Try(handled) => {
                visit(&mut handled.body);
                visit_cases_mut(&mut handled.returned, visit);
                visit_cases_mut(&mut handled.handlers, visit);
            }
        }
    }
}

impl Condition {
    /// Calls `visit` on each expression of the condition, in source order.
    pub fn for_each_operand_mut(&mut self, visit: &mut dyn FnMut(&mut Expr)) {
        match self {
            Condition::Boolean(value) => visit(value),
            Condition::Compare(left, _, right) => {
                visit(left);
                visit(right);
            }
            Condition::And(left, right) | Condition::Or(left, right) => {
                left.for_each_operand_mut(visit);
                right.for_each_operand_mut(visit);
            }
            Condition::Not(operand) => operand.for_each_operand_mut(visit),
        }
    }
}

fn visit_cases_mut(cases: &mut [Case], visit: &mut dyn FnMut(&mut Expr)) {
    for case in cases {
        if let Some(guard) = &mut case.guard {
            guard.for_each_operand_mut(visit);
        }
        visit(&mut case.body);
    }
}
