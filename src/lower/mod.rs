//! Turns a resolved definition into the [`core`], which is all that inference sees of it.
//!
//! Operands are named and computed from left to right. Conditions become the facts of each
//! outcome, and each place that packs or opens an existential is spelled out.

mod builder;
mod conditions;
pub mod core;
pub mod effects;
mod existentials;
mod expressions;
mod patterns;
mod projection;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashMap;

use crate::logic::Scheme;
use crate::resolve::tree::GlobalId;

pub use expressions::lower;

/// What has to be known of the rest of the program.
pub struct Environment<'a> {
    pub globals: &'a FxHashMap<GlobalId, GlobalFacts<'a>>,
    pub else_learns_nothing: bool,
}

#[derive(Clone, Copy)]
pub struct GlobalFacts<'a> {
    pub scheme: &'a Scheme,
    /// For each atom of its precondition that guards a bound, the position of that in the clause.
    pub conclusions: &'a [Option<usize>],
    /// Whether running it can create a mutable cell at a type that its user chooses.
    pub may_allocate: bool,
    /// How many arguments it is known to take before it computes anything.
    pub arity: usize,
}
