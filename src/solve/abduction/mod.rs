//! Abduction: finding what, added to the premises of every branch, proves its conclusions.

pub mod equations;
mod generality;
pub mod inequalities;
mod term_moves;
pub mod terms;
