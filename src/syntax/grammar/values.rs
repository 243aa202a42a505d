//! Rules that take a [`Term`] as a value, or as a condition.

use chumsky::prelude::*;

use super::combinators::required;
use super::operators::Term;
use super::rule::{Matched, Part, Rule, span_of};
use crate::syntax::ast::{Condition, Expr, ExprKind};
use crate::syntax::expected::Expected;

pub fn spanned(kind: ExprKind, matched: &mut Matched<'_, '_>) -> Term {
    Term::value(span_of(matched), kind)
}

/// The rule, where a condition will not do.
pub fn value<'s>(rule: Rule<'s, Term>) -> Rule<'s, Expr> {
    rule.map_with(|term, matched| term.into_expr(matched.state()))
        .boxed()
}

pub fn required_value<'s>(rule: &Rule<'s, Term>) -> Rule<'s, Expr> {
    required(value(rule.clone()), Expected::Expression)
}

pub fn required_condition<'s>(rule: &Rule<'s, Term>) -> impl Part<'s, Condition> + use<'s> {
    required(rule.clone(), Expected::Condition).map(Term::into_condition)
}
