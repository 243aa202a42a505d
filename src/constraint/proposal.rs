//! What the search hands to the checker. None of it is trusted.

use rustc_hash::FxHashMap;

use super::StepId;
use super::tree::ScopeId;
use crate::logic::{Atom, Domain, Linear, NumVar, Rational, Type, TypeVar};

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
    /// Whether an `Int` or a `String` gets an index where it is named. Most programs never need that.
    pub opens_ints: bool,
    /// Whether the instance of a type variable keeps its own ranges, for several values to meet in.
    pub has_ranges: bool,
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

#[derive(Clone, Copy)]
enum Visit {
    Enter,
    Leave,
}

impl Numbers {
    /// The witnesses that are linear, with each put into the others. A cycle is left as it is.
    pub fn linear_values(&self) -> FxHashMap<NumVar, Linear> {
        let mut values: FxHashMap<NumVar, Linear> = FxHashMap::default();
        let mut pending: Vec<(NumVar, Visit)> = self
            .witnesses
            .keys()
            .map(|var| (*var, Visit::Enter))
            .collect();
        while let Some((var, visit)) = pending.pop() {
            match (self.witnesses.get(&var), visit) {
                (Some(Witness::Exactly(form)), Visit::Leave) => {
                    values.insert(var, form.substitute(|other| values.get(&other)));
                }
                (Some(Witness::Exactly(form)), Visit::Enter) if !values.contains_key(&var) => {
                    values.insert(var, Linear::var(var));
                    pending.push((var, Visit::Leave));
                    pending.extend(form.vars().map(|other| (other, Visit::Enter)));
                }
                _ => {}
            }
        }
        values
    }

    /// Over the integers, a value with a fraction in it is rounded down. That it is then still the
    /// same value is left for the checker to prove.
    pub fn round_witnesses(&mut self, domain: Domain) {
        for witness in self.witnesses.values_mut() {
            match witness {
                Witness::Exactly(form) if domain == Domain::Integers && !form.is_integral() => {
                    *witness = Witness::Floor(form.clone());
                }
                _ => {}
            }
        }
    }
}

impl Witness {
    /// The atoms that hold exactly when the unknown has this value.
    pub fn facts(&self, unknown: NumVar) -> Vec<Atom> {
        let excesses = self.forms().iter().map(|form| form - &Linear::var(unknown));
        match self {
            Witness::Exactly(_) => excesses.map(Atom::Eq).collect(),
            Witness::Greatest(_) => Atom::max_is_zero(&excesses.collect::<Vec<_>>()),
            Witness::Least(_) => Atom::max_is_zero(&excesses.map(|it| -&it).collect::<Vec<_>>()),
            Witness::Floor(form) => {
                let (fraction, most) =
                    (form - &Linear::var(unknown), &Rational::ONE - &form.grain());
                [-&fraction, fraction.shift(&-&most)]
                    .map(|it| Atom::Le(it.primitive()))
                    .into()
            }
        }
    }

    pub fn forms(&self) -> &[Linear] {
        match self {
            Witness::Exactly(form) | Witness::Floor(form) => std::slice::from_ref(form),
            Witness::Greatest(forms) | Witness::Least(forms) => forms,
        }
    }
}
