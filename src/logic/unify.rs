//! Unification of two-sorted terms: types are solved, indices become equations.

use rustc_hash::FxBuildHasher;

use super::{Atom, Substitution, Type, TypeVar};

/// The most general unifier of the type equations assumed so far. Cheap to clone.
///
/// `List (a, n) = List (Int, 0)` binds `a` to `Int` and yields the atom `n = 0`.
#[derive(Clone, Debug, Default)]
pub struct Unifier {
    bindings: im::HashMap<TypeVar, Type, FxBuildHasher>,
}

impl Unifier {
    /// Assumes `left = right`, adding what that says of indices to `atoms`. Of two variables,
    /// the higher is bound. False if the types cannot be equal, whatever the indices.
    pub fn assume(&mut self, left: &Type, right: &Type, atoms: &mut Vec<Atom>) -> bool {
        match (self.head(left).clone(), self.head(right).clone()) {
            (Type::Var(a), Type::Var(b)) => {
                if a != b {
                    self.bindings.insert(a.max(b), Type::Var(a.min(b)));
                }
                true
            }
            (Type::Var(var), term) | (term, Type::Var(var)) => {
                let finite = !self.occurs(var, &term);
                if finite {
                    self.bindings.insert(var, term);
                }
                finite
            }
            (Type::Index(a), Type::Index(b)) => {
                if a != b {
                    atoms.push(Atom::equal(&a, &b));
                }
                true
            }
            (Type::App(f, xs), Type::App(g, ys)) => {
                f == g
                    && xs.len() == ys.len()
                    && xs
                        .iter()
                        .zip(ys.iter())
                        .all(|(x, y)| self.assume(x, y, atoms))
            }
            // Learning nothing from an equation is always sound.
            (Type::Exists(_), Type::Exists(_)) => true,
            _ => false,
        }
    }

    /// The term, or what it is bound to if it is a bound variable.
    pub fn head<'a>(&'a self, mut term: &'a Type) -> &'a Type {
        while let Type::Var(var) = term
            && let Some(value) = self.bindings.get(var)
        {
            term = value;
        }
        term
    }

    /// The term with every bound variable replaced.
    pub fn apply(&self, term: &Type) -> Type {
        let mut substitution = Substitution::default();
        term.walk(&mut |part| {
            if let Type::Var(var) = part
                && let Some(value) = self.bindings.get(var)
            {
                substitution.types.insert(*var, self.apply(value));
            }
        });
        substitution.apply(term)
    }

    fn occurs(&self, var: TypeVar, term: &Type) -> bool {
        let mut pending = vec![term];
        let mut seen = rustc_hash::FxHashSet::default();
        while let Some(term) = pending.pop() {
            match term {
                Type::Var(other) if *other == var => return true,
                Type::Var(other) if seen.insert(*other) => pending.extend(self.bindings.get(other)),
                Type::Var(_) | Type::Index(_) => {}
                Type::App(_, parts) => pending.extend(parts.iter()),
                Type::Exists(hidden) => pending.push(&hidden.body),
            }
        }
        false
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::{Linear, NumVar, TypeName};

    fn var(id: u32) -> Type {
        Type::Var(TypeVar(id))
    }

    fn vector(element: Type, length: Linear) -> Type {
        Type::named(
            TypeName::new(None, "Vector"),
            vec![element, Type::Index(length)],
        )
    }

    #[test]
    fn types_are_solved_and_indices_are_equated() {
        let (mut unifier, mut atoms) = (Unifier::default(), Vec::new());
        let length = Linear::var(NumVar(0));
        let unit = Type::tuple(Vec::new());
        let (left, right) = (
            vector(var(0), length.clone()),
            vector(unit.clone(), Linear::zero()),
        );
        assert!(unifier.assume(&left, &right, &mut atoms));
        assert_eq!(unifier.apply(&var(0)), unit);
        assert_eq!(atoms, [Atom::Eq(length)]);
    }

    #[test]
    fn a_type_cannot_contain_itself() {
        let (mut unifier, mut atoms) = (Unifier::default(), Vec::new());
        assert!(unifier.assume(&var(0), &Type::arrow(var(1), var(2)), &mut atoms));
        assert!(!unifier.assume(&var(1), &var(0), &mut atoms));
    }
}
