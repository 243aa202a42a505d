//! The search. It proposes solutions, and nothing here has to be trusted.
//!
//! Shapes are solved first, by [`solve_shapes`]; then numbers, by [`solve_numbers`], whose loop
//! is in `search.rs`.

mod abduction;
mod agenda;
mod disjunction;
mod formulas;
mod generators;
mod layout;
mod learn;
mod limits;
mod memory;
mod meter;
mod outcome;
mod part;
mod precedent;
mod present;
mod ranges;
mod search;
mod shapes;
mod shorten;
mod simplify;
mod split;
#[cfg(test)]
mod tests;
mod unknowns;
mod weaken;

pub use abduction::terms::solve_shapes;
pub use limits::Limits;
pub use meter::Trace;
pub use outcome::{Failure, Requirement, Solution, Unmet};
pub use precedent::{Precedent, solve_as_before};
pub use present::{Postconditions, Presented, present};
pub use ranges::{Placement, with_ranges};
pub use search::solve_numbers;
#[cfg(test)]
pub use shapes::TypeLimits;
pub use shapes::{Mismatch, MismatchKind, ShapeError};
pub use simplify::{quotient_result, simplified, surely_fractional};
