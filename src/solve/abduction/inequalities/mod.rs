//! Joint abduction of inequalities: a search for atoms to add to the predicates.
//!
//! An atom added to a predicate is owed by every claim of it, which may need atoms in turn. The
//! search follows those debts depth first, and prefers atoms that need no further atom of the
//! same predicate, that is, which are inductive at once.

mod candidates;
mod effort;
mod motion;
mod ranking;
mod search;

pub use effort::{Ceiling, Effort};
pub use search::{Abduction, repair};
