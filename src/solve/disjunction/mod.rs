//! Disjunction elimination: the most specific conjunction that each of several branches implies.

pub mod affine;
pub mod bounds;
pub mod exact;
pub mod parts;
pub mod stand_ins;
pub mod terms;
