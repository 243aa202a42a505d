//! The rules that expressions and definitions are built on.

use super::pattern::Patterns;
use super::rule::Rule;
use crate::syntax::ast::Scheme;

/// The rules for what an expression contains, other than expressions.
#[derive(Clone)]
pub struct Parts<'s> {
    pub patterns: Patterns<'s>,
    pub scheme: Rule<'s, Scheme>,
}
