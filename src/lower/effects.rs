//! The value restriction: which expressions can create a mutable cell as they are evaluated.

use super::Environment;
use crate::logic::{Head, Type, TypeName};
use crate::resolve::tree::{Case, Expr, ExprKind};

/// Whether evaluating the expression runs the body of a function, or makes a mutable record.
pub fn computes(expr: &Expr, environment: &Environment) -> bool {
    match &expr.kind {
        ExprKind::Function { .. } => return false,
        ExprKind::Construct(constructor, _) if constructor.is_mutable() => return true,
        ExprKind::Apply(function, arguments) => match function.kind {
            ExprKind::Global(global) if arguments.len() < environment.globals[&global].arity => {}
            _ => return true,
        },
        _ => {}
    }
    let mut found = false;
    expr.for_each_child(&mut |child| found = found || computes(child, environment));
    found
}

/// Whether the expression mentions a global through which a cell of a type that it chooses can
/// be created and kept. A complete call whose result cannot hold such a cell is harmless.
pub fn may_allocate(expr: &Expr, environment: &Environment, num: &TypeName) -> bool {
    let (head, arguments) = match &expr.kind {
        ExprKind::Apply(function, arguments) => (&**function, arguments.as_slice()),
        _ => (expr, [].as_slice()),
    };
    if let ExprKind::Global(global) = head.kind {
        let facts = environment.globals[&global];
        let polymorphic = !facts.scheme.type_vars.is_empty() || !facts.scheme.num_vars.is_empty();
        let result = arguments
            .iter()
            .fold(&facts.scheme.body, |current, _| match current {
                Type::App(Head::Arrow, parts) => &parts[1],
                _ => current,
            });
        // A callback or an equality witness can hand a new cell back as a result of any type.
        let mut leaks = can_hide_variable(result, num);
        result.walk(&mut |part| leaks |= matches!(part, Type::Var(_)));
        return facts.may_allocate && polymorphic && leaks
            || arguments
                .iter()
                .any(|argument| may_allocate(argument, environment, num));
    }
    let mut found = matches!(&expr.kind, ExprKind::Construct(it, _) if it.is_mutable() && !it.scheme.type_vars.is_empty());
    expr.for_each_child(&mut |child| found = found || may_allocate(child, environment, num));
    found
}

/// Whether the expression surely stops the run. So does a call whose result has any type at all.
pub fn never_returns(expr: &Expr, environment: &Environment) -> bool {
    match &expr.kind {
        ExprKind::AssertFalse | ExprKind::Failure(_) => true,
        ExprKind::Let { value, body, .. } => {
            never_returns(body, environment) || never_returns(value, environment)
        }
        ExprKind::Apply(function, arguments) => {
            let ExprKind::Global(global) = function.kind else {
                return false;
            };
            let (parameters, result) = environment.globals[&global].scheme.body.curried();
            let mut is_given = false;
            parameters
                .iter()
                .for_each(|it| it.walk(&mut |part| is_given |= part == result));
            matches!(result, Type::Var(_)) && !is_given && arguments.len() >= parameters.len()
        }
        _ => false,
    }
}

/// Whether a variable occurs in the type under a function or a data structure.
pub fn can_hide_variable(result: &Type, num: &TypeName) -> bool {
    match result {
        Type::Var(_) | Type::Index(_) => false,
        Type::App(Head::Named(name), _) if name == num => false,
        Type::App(Head::Tuple, parts) => parts.iter().any(|part| can_hide_variable(part, num)),
        Type::Exists(hidden) => can_hide_variable(&hidden.body, num),
        Type::App(..) => has_variable(result),
    }
}

fn has_variable(whole: &Type) -> bool {
    let mut found = false;
    whole.walk(&mut |part| match part {
        Type::Var(_) => found = true,
        Type::Index(form) => found |= !form.is_constant(),
        Type::Exists(hidden) => found |= hidden.formula.iter().any(|atom| atom.truth().is_none()),
        Type::App(..) => {}
    });
    found
}

/// How many arguments the expression takes before it computes anything.
pub fn arity(expr: &Expr) -> usize {
    match &expr.kind {
        ExprKind::Function { cases, .. } => match cases.as_slice() {
            [
                Case {
                    guard: None, body, ..
                },
            ] => 1 + arity(body),
            _ => 1,
        },
        _ => 0,
    }
}

/// Whether it may be computed later, or again, to the same effect.
pub(super) fn is_plain(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Local(_) | ExprKind::Global(_) | ExprKind::Numeral(_) | ExprKind::Literal(_) => {
            true
        }
        ExprKind::Add(left, right) | ExprKind::Subtract(left, right) => {
            is_plain(left) && is_plain(right)
        }
        _ => false,
    }
}
