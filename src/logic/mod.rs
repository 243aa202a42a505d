//! Terms and linear arithmetic. Knows nothing of programs.

pub mod atom;
mod cone;
mod conjunction;
mod equations;
mod limits;
pub mod linear;
mod omega;
mod polyhedron;
pub mod print;
mod projection;
mod prover;
pub mod rational;
mod simplex;
mod slicing;
pub mod term;
pub mod unify;
mod whole;

#[cfg(test)]
mod tests;

pub use atom::Atom;
pub use conjunction::{cases, implicit_equations, minimise};
pub use equations::Equations;
pub use linear::{Linear, NumVar};
pub use polyhedron::Polyhedron;
pub use projection::{project, project_whole};
pub use prover::Prover;
pub use rational::Rational;
pub use term::{
    Head, PredicateId, PredicateUse, Quantified, Scheme, Substitution, Type, TypeName, TypeVar,
};
pub use whole::{Whole, tighten};
