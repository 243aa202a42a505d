//! Terms and linear arithmetic. Knows nothing of programs.

pub mod atom;
pub mod linear;
pub mod print;
pub mod rational;
pub mod term;
pub mod unify;

pub use atom::Atom;
pub use linear::{Linear, NumVar};
pub use rational::Rational;
pub use term::{Head, PredicateId, PredicateUse, Quantified, Scheme, Substitution, Type, TypeName, TypeVar};
