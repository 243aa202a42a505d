//! Ways to spell a program differently, each applied wherever it can be.

use std::collections::BTreeSet;
use std::mem::{replace, take};
use std::sync::Arc;

use super::walk::Walk;
use crate::diagnostic::Span;
use crate::syntax::ast::*;

/// Spells every value backwards, and lists the variables of every declaration backwards.
pub fn rename(items: &mut [Item]) {
    let respell = |name: &mut Name| {
        name.text = format!("v{}", name.text.chars().rev().collect::<String>()).into();
    };
    let mut bound = BTreeSet::new();
    items.binders(&mut |name| {
        bound.insert(name.text.clone());
        respell(name);
    });
    items.expressions(&mut |expr| {
        if let ExprKind::Variable(Path { module: None, name }) = &mut expr.kind
            && bound.contains(&name.text)
        {
            respell(name);
        }
    });
    for item in items {
        if let ItemKind::Constructor { scheme, .. } | ItemKind::Declaration { scheme, .. } =
            &mut item.kind
        {
            scheme.variables.reverse();
        }
    }
}

/// Reverses the cases of every match, except that those which overlap keep their order.
pub fn reorder_branches(items: &mut [Item]) {
    items.expressions(&mut |expr| {
        let (ExprKind::Function { cases, .. } | ExprKind::Match { cases, .. }) = &mut expr.kind
        else {
            return;
        };
        let mut waiting = take(cases);
        while let Some(free) = (0..waiting.len()).rfind(|&at| {
            (waiting[..at].iter()).all(|above| disjoint(&above.pattern, &waiting[at].pattern))
        }) {
            cases.push(waiting.remove(free));
        }
    });
}

/// Binds each computed argument of a function or a constructor with `let`, just before the call.
pub fn name_arguments(items: &mut [Item]) {
    let mut count = 0;
    items.expressions(&mut |expr| {
        if expr.negated().is_some() {
            return;
        }
        let arguments = match &mut expr.kind {
            ExprKind::Apply(_, arguments) => arguments.as_mut_slice(),
            ExprKind::Construct(_, Some(argument)) => match &mut **argument {
                Expr {
                    kind: ExprKind::Tuple(fields),
                    ..
                } => fields,
                only => std::slice::from_mut(only),
            },
            _ => return,
        };
        let mut named = Vec::new();
        for argument in arguments.iter_mut().filter(|it| is_computed(it)) {
            count += 1;
            let name = name(&format!("named'{count}"), argument.span);
            named.push((name.clone(), replace(argument, variable(name))));
        }
        for (name, value) in named {
            let span = expr.span;
            let kind = PatternKind::Bind(name);
            expr.kind = ExprKind::Let {
                doc: None,
                pattern: Box::new(Pattern { span, kind }),
                value: Box::new(value),
                body: Box::new(replace(expr, unit(span))),
            };
        }
    });
}

/// Negates every condition of an `if`, and exchanges its branches.
pub fn flip_conditions(items: &mut [Item]) {
    items.expressions(&mut |expr| {
        if let ExprKind::If {
            condition,
            then,
            otherwise,
            ..
        } = &mut expr.kind
        {
            **condition = negation((**condition).clone());
            let second = otherwise.take();
            let second = second.unwrap_or_else(|| Box::new(unit(expr.span)));
            *otherwise = Some(replace(then, second));
        }
    });
}

/// Gives a function one tuple for its parameters, if it has no annotation and all its uses are
/// full calls. Returns the top-level functions that were changed.
pub fn tuple_parameters(items: &mut [Item]) -> BTreeSet<Arc<str>> {
    items.expressions(&mut |expr| {
        if let ExprKind::LetRec { bindings, .. } = &expr.kind {
            for (at, binding) in bindings.clone().iter().enumerate() {
                if tuple_calls(binding, expr)
                    && let ExprKind::LetRec { bindings, .. } = &mut expr.kind
                {
                    tuple_head(&mut bindings[at]);
                }
            }
        }
    });
    let mut changed = BTreeSet::new();
    for place in 0..items.len() {
        let ItemKind::Let { bindings, .. } = items[place].kind.clone() else {
            continue;
        };
        for (at, binding) in bindings.iter().enumerate() {
            if tuple_calls(binding, items)
                && let ItemKind::Let { bindings, .. } = &mut items[place].kind
            {
                tuple_head(&mut bindings[at]);
                changed.insert(binding.name.text.clone());
            }
        }
    }
    changed
}

/// Changes all the calls of `function` in `scope`, which holds its definition, or none.
fn tuple_calls(function: &Binding, scope: &mut (impl Walk + ?Sized)) -> bool {
    let (text, arity) = (&function.name.text, function.parameters.len());
    let is_it = |expr: &Expr| match &expr.kind {
        ExprKind::Variable(Path { module: None, name }) => name.text == *text,
        _ => false,
    };
    let (mut definitions, mut uses, mut calls) = (0, 0, 0);
    scope.binders(&mut |name| definitions += usize::from(name.text == *text));
    scope.expressions(&mut |expr| match &expr.kind {
        ExprKind::Apply(head, arguments) if is_it(head) && arguments.len() >= arity => calls += 1,
        _ => uses += usize::from(is_it(expr)),
    });
    if arity < 2 || function.annotation.is_some() || definitions != 1 || uses != calls {
        return false;
    }
    scope.expressions(&mut |expr| {
        if let ExprKind::Apply(head, arguments) = &mut expr.kind
            && is_it(head)
        {
            let kind = ExprKind::Tuple(arguments.drain(..arity).collect());
            let span = expr.span;
            arguments.insert(0, Expr { span, kind });
        }
    });
    true
}

fn tuple_head(function: &mut Binding) {
    let kind = PatternKind::Tuple(take(&mut function.parameters));
    let span = function.span;
    function.parameters.push(Pattern { span, kind });
}

/// Whether no value matches both. The answer errs towards "no".
fn disjoint(first: &Pattern, second: &Pattern) -> bool {
    use PatternKind::*;
    match (&first.kind, &second.kind) {
        (Both(left, right), _) => disjoint(left, second) || disjoint(right, second),
        (Or(alternatives), _) => alternatives.iter().all(|it| disjoint(it, second)),
        (_, Both(..) | Or(_)) => disjoint(second, first),
        (Numeral(a), Numeral(b)) => a != b,
        (Construct(a, _), Construct(b, _)) if a.name.text != b.name.text => true,
        (Construct(_, Some(a)), Construct(_, Some(b))) => disjoint(a, b),
        (Tuple(a), Tuple(b)) => a.iter().zip(b).any(|(a, b)| disjoint(a, b)),
        _ => false,
    }
}

fn is_computed(expr: &Expr) -> bool {
    use ExprKind::*;
    matches!(
        expr.kind,
        Apply(..)
            | Construct(_, Some(_))
            | Add(..)
            | Subtract(..)
            | Nonlinear(..)
            | Scale(..)
            | Divide(..)
            | Let { .. }
    )
}

fn negation(condition: Condition) -> Condition {
    match condition {
        Condition::Boolean(test) => Condition::Boolean(Box::new(match test.negated() {
            Some(operand) => operand.clone(),
            None => Expr {
                span: test.span,
                kind: ExprKind::Apply(Box::new(variable(name("not", test.span))), vec![*test]),
            },
        })),
        Condition::Compare(left, comparison, right) => {
            let opposite = match comparison {
                Comparison::Less => Comparison::AtLeast,
                Comparison::AtMost => Comparison::Greater,
                Comparison::Equal => Comparison::Different,
                Comparison::Different => Comparison::Equal,
                Comparison::AtLeast => Comparison::Less,
                Comparison::Greater => Comparison::AtMost,
            };
            Condition::Compare(left, opposite, right)
        }
        Condition::Not(inner) => *inner,
        compound => Condition::Not(Box::new(compound)),
    }
}

fn name(text: &str, span: Span) -> Name {
    let text = text.into();
    Name { text, span }
}

fn variable(name: Name) -> Expr {
    Expr {
        span: name.span,
        kind: ExprKind::Variable(Path { module: None, name }),
    }
}

fn unit(span: Span) -> Expr {
    let kind = ExprKind::Tuple(Vec::new());
    Expr { span, kind }
}
