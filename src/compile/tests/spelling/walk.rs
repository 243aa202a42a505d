//! Visits to every part of a syntax tree, which may change it.

use crate::syntax::ast::*;

/// A part of a tree that can hold expressions.
pub trait Walk {
    /// Visits each expression after those inside it.
    fn expressions(&mut self, visit: &mut dyn FnMut(&mut Expr));

    /// Visits each name that a pattern or a definition binds.
    fn binders(&mut self, visit: &mut dyn FnMut(&mut Name));
}

impl<T: Walk> Walk for [T] {
    fn expressions(&mut self, visit: &mut dyn FnMut(&mut Expr)) {
        self.iter_mut().for_each(|part| part.expressions(visit));
    }

    fn binders(&mut self, visit: &mut dyn FnMut(&mut Name)) {
        self.iter_mut().for_each(|part| part.binders(visit));
    }
}

impl Walk for Item {
    fn expressions(&mut self, visit: &mut dyn FnMut(&mut Expr)) {
        match &mut self.kind {
            ItemKind::Let {
                bindings, tests, ..
            } => {
                bindings.expressions(visit);
                tests.expressions(visit);
            }
            ItemKind::LetPattern { value, tests, .. } => {
                value.expressions(visit);
                tests.expressions(visit);
            }
            _ => {}
        }
    }

    fn binders(&mut self, visit: &mut dyn FnMut(&mut Name)) {
        match &mut self.kind {
            ItemKind::Declaration { name, .. } => visit(name),
            ItemKind::Let { bindings, .. } => heads(bindings, visit),
            ItemKind::LetPattern { pattern, .. } => bound_by(pattern, visit),
            _ => {}
        }
        self.expressions(&mut |expr| bound_at(expr, visit));
    }
}

impl Walk for Binding {
    fn expressions(&mut self, visit: &mut dyn FnMut(&mut Expr)) {
        self.body.expressions(visit);
    }

    fn binders(&mut self, visit: &mut dyn FnMut(&mut Name)) {
        heads(std::slice::from_mut(self), visit);
        self.body.binders(visit);
    }
}

impl Walk for Expr {
    fn expressions(&mut self, visit: &mut dyn FnMut(&mut Expr)) {
        for child in children(self) {
            child.expressions(visit);
        }
        visit(self);
    }

    fn binders(&mut self, visit: &mut dyn FnMut(&mut Name)) {
        self.expressions(&mut |expr| bound_at(expr, visit));
    }
}

fn children(expr: &mut Expr) -> Vec<&mut Expr> {
    use ExprKind::*;
    match &mut expr.kind {
        Variable(_) | Numeral(_) | Literal(_) | AssertFalse | Construct(_, None) => Vec::new(),
        Construct(_, Some(only)) | Scale(_, only) | Divide(only, _) | Failure(only) => vec![only],
        Fun { body, .. } => vec![body],
        Apply(function, arguments) => arguments.iter_mut().chain([&mut **function]).collect(),
        Tuple(parts) => parts.iter_mut().collect(),
        Add(left, right)
        | Subtract(left, right)
        | Nonlinear(left, _, right)
        | Sequence(left, right) => vec![left, right],
        Function { cases, .. } => in_cases(cases).collect(),
        Match {
            scrutinee, cases, ..
        } => in_cases(cases).chain([&mut **scrutinee]).collect(),
        If {
            condition,
            then,
            otherwise,
            ..
        } => (operands(condition).into_iter())
            .chain([&mut **then])
            .chain(otherwise.as_deref_mut())
            .collect(),
        Let { value, body, .. } => vec![value, body],
        LetRec { bindings, body } => (bindings.iter_mut().map(|binding| &mut binding.body))
            .chain([&mut **body])
            .collect(),
        AssertNum { condition, rest } => (operands(condition).into_iter())
            .chain([&mut **rest])
            .collect(),
        AssertType { left, right, rest } => vec![left, right, rest],
        other => unreachable!("no test generates {other:?}"),
    }
}

fn in_cases(cases: &mut [Case]) -> impl Iterator<Item = &mut Expr> {
    let cases = cases.iter_mut();
    cases.flat_map(|Case { guard, body, .. }| guard.iter_mut().flat_map(operands).chain([body]))
}

fn operands(condition: &mut Condition) -> Vec<&mut Expr> {
    match condition {
        Condition::Boolean(only) => vec![only],
        Condition::Compare(left, _, right) => vec![left, right],
        Condition::And(left, right) | Condition::Or(left, right) => {
            operands(left).into_iter().chain(operands(right)).collect()
        }
        Condition::Not(inner) => operands(inner),
    }
}

/// The names that this node binds, apart from those of the expressions inside it.
fn bound_at(expr: &mut Expr, visit: &mut dyn FnMut(&mut Name)) {
    match &mut expr.kind {
        ExprKind::Fun { parameters, .. } => bound_by_all(parameters, visit),
        ExprKind::Function { cases, .. } | ExprKind::Match { cases, .. } => {
            (cases.iter_mut()).for_each(|case| bound_by(&mut case.pattern, visit));
        }
        ExprKind::Let { pattern, .. } => bound_by(pattern, visit),
        ExprKind::LetRec { bindings, .. } => heads(bindings, visit),
        _ => {}
    }
}

fn heads(bindings: &mut [Binding], visit: &mut dyn FnMut(&mut Name)) {
    for binding in bindings {
        visit(&mut binding.name);
        bound_by_all(&mut binding.parameters, visit);
    }
}

fn bound_by_all(patterns: &mut [Pattern], visit: &mut dyn FnMut(&mut Name)) {
    patterns.iter_mut().for_each(|part| bound_by(part, visit));
}

fn bound_by(pattern: &mut Pattern, visit: &mut dyn FnMut(&mut Name)) {
    match &mut pattern.kind {
        PatternKind::Bind(name) => visit(name),
        PatternKind::Construct(_, Some(argument)) => bound_by(argument, visit),
        PatternKind::Tuple(parts) | PatternKind::Or(parts) => bound_by_all(parts, visit),
        PatternKind::Both(left, right) => {
            bound_by(left, visit);
            bound_by(right, visit);
        }
        _ => {}
    }
}
