//! What the search hands to the checker. None of it is trusted.

use rustc_hash::FxHashMap;

use super::StepId;
use super::tree::ScopeId;
use crate::logic::{Atom, Linear, NumVar, Type, TypeVar};

/// A solution for the types, with every index left blank as `0`.
#[derive(Clone, Debug, Default)]
pub struct Shapes {
    /// The value of each flexible variable of the constraint, by its number.
    pub values: Vec<Option<Type>>,
    /// The scopes of further rigid variables, numbered on from those of the constraint:
    /// generalised ones, unpacked ones and unconstrained ones. `None` for one that is bound.
    pub new_variables: Vec<Option<ScopeId>>,
    /// For a use, the type that stands for each generalised variable.
    pub instances: FxHashMap<StepId, Vec<(TypeVar, Type)>>,
    /// For a step that packs, the hidden types; for one that unpacks, their new names.
    pub hidden: FxHashMap<StepId, Vec<Type>>,
}

/// A solution for the numbers.
#[derive(Clone, Debug, Default)]
pub struct Numbers {
    /// An unknown that has no witness is treated as rigid.
    pub witnesses: FxHashMap<NumVar, Witness>,
    /// The formula of each predicate variable, over its parameters and the variables around it.
    pub predicates: Vec<Vec<Atom>>,
}

/// The value of an unknown, over variables that are visible from its scope.
#[derive(Clone, Debug)]
pub enum Witness {
    Exactly(Linear),
    Greatest(Vec<Linear>),
    Least(Vec<Linear>),
    Floor(Linear),
}

impl Witness {
    pub fn forms(&self) -> &[Linear] {
        match self {
            Witness::Exactly(form) | Witness::Floor(form) => std::slice::from_ref(form),
            Witness::Greatest(forms) | Witness::Least(forms) => forms,
        }
    }
}
