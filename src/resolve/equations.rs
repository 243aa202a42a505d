//! Solves the type equations of a written quantifier for its own variables.
//!
//! `∀a, b[a = List (b, n)]. a → b` becomes `∀b. List (b, n) → b`. Indices that meet
//! become arithmetic equations of the formula.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::{Atom, Quantified, Type, TypeVar};

/// Substitution can double a type at each equation, so the work is bounded.
pub(super) const MAX_STEPS: usize = 20_000;

#[derive(Clone, Copy, Debug)]
pub(super) enum Failure {
    Clash,
    Infinite,
    NotBoundHere,
    TooLarge,
}

/// An equivalent type with no equations, or the position of the equation that fails.
pub(super) fn eliminate(mut quantified: Quantified) -> Result<Quantified, (Failure, usize)> {
    if quantified.equations.is_empty() {
        return Ok(quantified);
    }
    let equations = std::mem::take(&mut quantified.equations);
    let mut solver = Solver {
        own: quantified.type_vars.iter().copied().collect(),
        values: FxHashMap::default(),
        atoms: Vec::new(),
        steps: 0,
    };
    for (position, (left, right)) in equations.iter().enumerate() {
        (solver.unify(left, right)).map_err(|failure| (failure, position))?;
    }
    quantified.body =
        (solver.expand(&quantified.body, None)).map_err(|failure| (failure, equations.len()))?;
    (quantified.type_vars).retain(|var| !solver.values.contains_key(var));
    quantified.formula.extend(solver.atoms);
    Ok(quantified)
}

struct Solver {
    own: FxHashSet<TypeVar>,
    values: FxHashMap<TypeVar, Type>,
    atoms: Vec<Atom>,
    steps: usize,
}

impl Solver {
    fn unify(&mut self, left: &Type, right: &Type) -> Result<(), Failure> {
        match (self.head(left)?, self.head(right)?) {
            (Type::Var(left), Type::Var(right)) if left == right => Ok(()),
            (other, Type::Var(var)) if self.own.contains(&var) => self.assign(var, &other),
            (Type::Var(var), other) if self.own.contains(&var) => self.assign(var, &other),
            (Type::Var(_), _) | (_, Type::Var(_)) => Err(Failure::NotBoundHere),
            (Type::Index(left), Type::Index(right)) => {
                self.atoms.push(Atom::equal(&left, &right));
                Ok(())
            }
            (Type::App(head, left), Type::App(other, right))
                if head == other && left.len() == right.len() =>
            {
                let mut pairs = left.iter().zip(right.iter());
                pairs.try_for_each(|(left, right)| self.unify(left, right))
            }
            _ => Err(Failure::Clash),
        }
    }

    fn assign(&mut self, var: TypeVar, value: &Type) -> Result<(), Failure> {
        let value = self.expand(value, Some(var))?;
        self.values.insert(var, value);
        Ok(())
    }

    /// The term, with the value of a variable in place of that variable at its top.
    fn head(&mut self, term: &Type) -> Result<Type, Failure> {
        let mut term = term;
        loop {
            self.steps += 1;
            match term {
                _ if self.steps > MAX_STEPS => return Err(Failure::TooLarge),
                Type::Var(var) if self.values.contains_key(var) => term = &self.values[var],
                _ => return Ok(term.clone()),
            }
        }
    }

    /// The term with all values substituted, in which `forbidden` must not occur.
    fn expand(&mut self, term: &Type, forbidden: Option<TypeVar>) -> Result<Type, Failure> {
        Ok(match self.head(term)? {
            Type::Var(var) if Some(var) == forbidden => return Err(Failure::Infinite),
            Type::App(head, parts) => {
                let parts = parts.iter().map(|part| self.expand(part, forbidden));
                Type::App(head, parts.collect::<Result<_, _>>()?)
            }
            Type::Exists(hidden) => Type::Exists(Arc::new(Quantified {
                body: self.expand(&hidden.body, forbidden)?,
                ..Quantified::clone(&hidden)
            })),
            leaf => leaf,
        })
    }
}
