//! Abduction: finding what, added to the premises of every branch, proves its conclusions.

mod candidates;
pub mod equations;
mod generality;
mod inequalities;
mod term_moves;
pub mod terms;
mod width;
