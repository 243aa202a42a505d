//! Terms and linear arithmetic. Knows nothing of programs.

pub mod atom;
mod cone;
mod conjunction;
mod domain;
mod equations;
pub mod fields;
mod grid;
mod limits;
pub mod linear;
pub mod machine;
mod measure;
mod omega;
mod polyhedron;
pub mod print;
mod projection;
mod prover;
pub mod rational;
mod simplex;
mod slicing;
pub mod term;
mod terms;
pub mod unify;
mod variable;

#[cfg(test)]
mod tests;

pub use atom::Atom;
pub use conjunction::{cases, implicit_equations, minimise};
pub use domain::Domain;
pub use equations::Equations;
pub use grid::Grid;
pub use linear::Linear;
pub use measure::{Dimension, Fields, Measure, Outline};
pub use polyhedron::Polyhedron;
pub use projection::project;
pub use prover::Prover;
pub use rational::Rational;
pub use slicing::connected;
pub use term::{
    Head, Note, PredicateId, PredicateUse, Quantified, Scheme, Substitution, Type, TypeName,
    TypeVar,
};
pub use variable::NumVar;
