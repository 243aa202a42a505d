//! Learns facts forwards, for the predicates whose claims are all in sight: postconditions, and
//! the preconditions of local functions.

mod candidates;
mod cases;
mod fixpoint;
mod schedule;
mod unroll;

pub use schedule::{ComponentId, Schedule};
pub use unroll::fails_early;
