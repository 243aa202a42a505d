//! How far the branches of an `if` reach over `;`, and warnings where the layout
//! suggests otherwise.
//!
//! A branch takes every statement that follows, up to an `else`. But when no `else`
//! comes, the `if` keeps only the first: `if c then a; d` always runs `d`.

use super::state::State;
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::ast::{Condition, Expr, ExprKind};
use crate::syntax::token::Token;

/// Builds the `if` or `eif` that starts at the word `keyword`.
pub fn conditional(
    keyword: usize,
    condition: Condition,
    then: Expr,
    otherwise: Option<Expr>,
    state: &mut State<'_>,
) -> Expr {
    let (then, after) = match &otherwise {
        _ if state.words.dialect.is_ocaml() => (then, None),
        Some(otherwise) => {
            warn_if_meant_after(keyword, otherwise, state);
            (then, None)
        }
        None => first_statement(then),
    };
    if let Some(after) = &after {
        warn_if_meant_inside(keyword, &then, after, state);
    }
    let last = otherwise.as_ref().unwrap_or(&then);
    let conditional = Expr {
        span: state.words.span(keyword).to(last.span),
        kind: ExprKind::If {
            condition: Box::new(condition),
            then: Box::new(then),
            otherwise: otherwise.map(Box::new),
            existential: state.words.token(keyword) == Token::Eif,
        },
    };
    match after {
        Some(after) => sequence(conditional, after),
        None => conditional,
    }
}

pub fn sequence(first: Expr, rest: Expr) -> Expr {
    Expr {
        span: first.span.to(rest.span),
        kind: ExprKind::Sequence(Box::new(first), Box::new(rest)),
    }
}

/// What follows the first `;` of an expression that has no parentheses around it.
fn later_statements(expr: &Expr) -> Option<&Expr> {
    let (ExprKind::Sequence(_, rest)
    | ExprKind::AssertNum { rest, .. }
    | ExprKind::AssertType { rest, .. }) = &expr.kind
    else {
        return None;
    };
    // An assertion without a `;` has a rest that spans all of it.
    (rest.span.end == expr.span.end && rest.span.start > expr.span.start).then_some(rest)
}

fn first_statement(mut expr: Expr) -> (Expr, Option<Expr>) {
    let Some(later) = later_statements(&expr) else {
        return (expr, None);
    };
    let mut span = expr.span;
    span.end = later.span.start;
    match expr.kind {
        ExprKind::Sequence(first, rest) => (*first, Some(*rest)),
        ExprKind::AssertNum { ref mut rest, .. } | ExprKind::AssertType { ref mut rest, .. } => {
            let kind = ExprKind::Tuple(Vec::new());
            let after = std::mem::replace(&mut **rest, Expr { span, kind });
            (Expr { span, ..expr }, Some(after))
        }
        _ => (expr, None),
    }
}

/// The layout shows that statements belong to an `else` by giving them, or the whole branch,
/// lines of their own that are indented.
fn warn_if_meant_after(keyword: usize, otherwise: &Expr, state: &mut State<'_>) {
    let words = state.words;
    let mut statements = std::iter::successors(later_statements(otherwise), |statement| {
        later_statements(statement)
    })
    .map(|statement| words.index_at(statement.span.start))
    .peekable();
    let branch = || words.index_at(otherwise.span.start);
    let run_on = (statements.peek().copied())
        .filter(|&second| !words.starts_line(second) && !words.starts_line(branch()));
    let outdented = statements.find(|&statement| {
        words.starts_line(statement)
            && words.column(statement) <= words.column(keyword)
            && words.column(statement) < words.column(branch())
    });
    let (statement, title) = match (outdented, run_on) {
        (Some(statement), _) => (
            statement,
            "this belongs to the `else` branch, but is indented as if it came after the `if`",
        ),
        (None, Some(statement)) => (
            statement,
            "this belongs to the `else` branch, but in OCaml it would come after the `if`",
        ),
        (None, None) => return,
    };
    let report = Diagnostic::new(
        Code("W0101"),
        title,
        words.span(statement),
        "runs only when the condition is false",
    );
    state.report_on_tree(
        words.span(keyword).start,
        report
            .with_label(words.span(branch() - 1), "this `else` reaches past the `;`")
            .with_hint("write `(if … then … else …); …` to run it in both cases, or `else (…; …)`"),
    );
}

fn warn_if_meant_inside(keyword: usize, then: &Expr, after: &Expr, state: &mut State<'_>) {
    let words = state.words;
    let branch = words.index_at(then.span.start);
    let statement = words.index_at(after.span.start);
    if !words.starts_line(statement)
        || words.column(statement) < words.column(branch)
        || words.column(statement) == words.column(keyword)
    {
        return;
    }
    let report = Diagnostic::new(
        Code("W0102"),
        "this comes after the `if`, but is indented as if it belonged to the branch",
        words.span(statement),
        "runs whatever the condition is",
    );
    state.report_on_tree(
        words.span(keyword).start,
        report
            .with_label(
                words.span(keyword),
                "without an `else`, this ends at the first `;`",
            )
            .with_hint("to put both in the branch, write `if … then (…; …)`"),
    );
}
