//! The trusted checker. Search proposes, the checker decides: it imports nothing from `solve`.
//!
//! [`prove_shapes`] substitutes a proposal for the types and proves every type equation by
//! unification, which leaves implications between indices. [`prove_numbers`] substitutes a
//! proposal for the predicate variables and proves each of those by linear entailment. Only
//! these two can make a [`typing::Typing`].

mod indices;
mod numbers;
mod relate;
mod shapes;
mod subsume;
#[cfg(test)]
mod tests;
pub mod typing;

pub use numbers::prove_numbers;
pub use shapes::{Normalised, prove_shapes};
pub use subsume::subsumes;

use crate::diagnostic::Span;

/// Why a proposal was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rejection {
    /// The obligation raised here does not follow.
    Unproved(Span),
    /// The proposal uses a variable outside its scope, lacks a part, or is circular.
    Malformed,
    /// The precondition of the function named here cannot be met.
    Unsatisfiable(Span),
    /// A type here is past the limit on size.
    TooLarge(Span),
}
