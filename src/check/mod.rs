//! The trusted checker. Search proposes, the checker decides: it imports nothing from `solve`.
//!
//! [`prove_shapes`] substitutes a proposal for the types and proves every type equation by
//! unification, which leaves implications between indices. [`prove_numbers`] substitutes a
//! proposal for the predicate variables and proves each of those by linear entailment. Only
//! these two can make a [`typing::Typing`].

mod indices;
mod invariants;
mod normaliser;
mod numbers;
mod ranges;
mod relate;
mod shapes;
#[cfg(test)]
mod tests;
pub mod typing;
mod verdicts;

pub use normaliser::{FunctionPart, Normalised};
pub use numbers::proves_all;
pub use shapes::prove_shapes;
pub use typing::prove_numbers;
pub use verdicts::{Verdicts, verdicts};

use crate::constraint::FunctionId;
use crate::diagnostic::Span;

/// Why a proposal was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rejection {
    /// The obligation raised here does not follow.
    Unproved(Span),
    /// The proposal uses a variable outside its scope, lacks a part, or is circular.
    Malformed,
    /// The precondition of this function cannot be met.
    Unsatisfiable(FunctionId),
    /// A type here is past the limit on size.
    TooLarge(Span),
}
