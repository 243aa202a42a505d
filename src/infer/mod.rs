//! Takes one definition through lowering, constraint generation, solving and checking, and
//! explains the outcome in the program's own terms.

mod arguments;
mod arithmetic_errors;
mod callees;
mod comparisons;
mod datatypes;
mod describe;
mod fields;
mod fractions;
mod generalise;
mod growth;
mod inspect;
mod interface;
mod job;
mod known;
mod names;
mod narrowing;
mod notes;
mod outcomes;
mod overflow;
mod phrases;
mod pipeline;
mod source;
mod stages;
mod subsumption;
#[cfg(test)]
mod tests;
mod tracking;
mod type_errors;
mod unfold;
mod unwrap;
mod values;
mod warnings;
mod witnesses;
mod wrapping;

pub use datatypes::infer_invariants;
pub use describe::LocalInvariant;
pub use interface::{Callee, Global, Inspection, Options, Origin, Proved, Surroundings, Warrant};
pub use pipeline::infer;
pub use subsumption::subsumes;
pub use tracking::MOST_MEASURES;
pub use warnings::UNREACHABLE_BRANCH;
