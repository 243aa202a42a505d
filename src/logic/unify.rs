//! Unification of two-sorted terms: types are solved, indices become equations.

use rustc_hash::FxHashSet;

use super::{Atom, Head, Substitution, Type, TypeVar};

/// The most general unifier of the type equations assumed so far. Cheap to clone.
///
/// `List (a, n) = List (Int, 0)` binds `a` to `Int` and yields the atom `n = 0`.
#[derive(Clone, Debug, Default)]
pub struct Unifier {
    bindings: rpds::RedBlackTreeMapSync<TypeVar, Type>,
}

/// What one use of a [`Unifier`] may do.
pub struct Rules<'a> {
    goal: Goal<'a>,
    /// How many more terms it may visit.
    steps: usize,
}

#[derive(Clone, Copy)]
enum Goal<'a> {
    /// Some consequences of the equation: any variable may be bound.
    Assume,
    /// An equivalent of the equation, which binds only these variables.
    SolveFor(&'a FxHashSet<TypeVar>),
}

/// Why an equation has no unifier within the [`Rules`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    Clash,
    Infinite,
    /// It restricts a variable that is not to be solved for.
    NotBoundHere,
    TooLarge,
}

impl<'a> Rules<'a> {
    pub fn assuming(steps: usize) -> Self {
        Rules {
            goal: Goal::Assume,
            steps,
        }
    }

    pub fn solving_for(variables: &'a FxHashSet<TypeVar>, steps: usize) -> Self {
        Rules {
            goal: Goal::SolveFor(variables),
            steps,
        }
    }

    /// Takes one step.
    pub fn spend(&mut self) -> Result<(), Failure> {
        self.steps = self.steps.checked_sub(1).ok_or(Failure::TooLarge)?;
        Ok(())
    }

    fn may_bind(&self, var: TypeVar) -> bool {
        match self.goal {
            Goal::Assume => true,
            Goal::SolveFor(variables) => variables.contains(&var),
        }
    }
}

impl Unifier {
    /// Assumes `left = right`, adding what that says of indices to `atoms`. False if the types
    /// cannot be equal, whatever the indices.
    pub fn assume(&mut self, left: &Type, right: &Type, atoms: &mut Vec<Atom>) -> bool {
        let mut rules = Rules::assuming(usize::MAX);
        self.unify(left, right, atoms, &mut rules).is_ok()
    }

    /// Makes the types equal but for their indices, whose equations go to `atoms`. Of two
    /// variables that may be bound, the higher is.
    pub fn unify(
        &mut self,
        left: &Type,
        right: &Type,
        atoms: &mut Vec<Atom>,
        rules: &mut Rules,
    ) -> Result<(), Failure> {
        rules.spend()?;
        match (self.head(left).clone(), self.head(right).clone()) {
            (Type::Var(a), Type::Var(b)) if a == b => Ok(()),
            (Type::Var(a), Type::Var(b)) => match rules.may_bind(a.max(b)) {
                true => self.bind(a.max(b), Type::Var(a.min(b)), rules),
                false => self.bind(a.min(b), Type::Var(a.max(b)), rules),
            },
            (Type::Var(var), term) | (term, Type::Var(var)) => self.bind(var, term, rules),
            (Type::Index(a), Type::Index(b)) => {
                if a != b {
                    atoms.push(Atom::equal(&a, &b));
                }
                Ok(())
            }
            (Type::App(f, xs), Type::App(g, ys)) if f == g && xs.len() == ys.len() => {
                let mut pairs = xs.iter().zip(ys.iter());
                pairs.try_for_each(|(x, y)| self.unify(x, y, atoms, rules))
            }
            // One of the two has a tag.
            (Type::App(f @ Head::Named(_), _), Type::App(g, _))
                if f == g && matches!(rules.goal, Goal::Assume) =>
            {
                Ok(())
            }
            // Learning nothing from an assumption is always sound.
            (Type::Exists(_), Type::Exists(_)) if matches!(rules.goal, Goal::Assume) => Ok(()),
            // A range may be another way to write the other type.
            (range, _) | (_, range) if matches!(rules.goal, Goal::Assume) && range.is_range() => {
                Ok(())
            }
            (Type::Index(_) | Type::App(..) | Type::Exists(_), _) => Err(Failure::Clash),
        }
    }

    /// What the variable is bound to, which may mention other bound variables.
    pub fn value_of(&self, var: TypeVar) -> Option<&Type> {
        self.bindings.get(&var)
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

    /// Calls `visit` on each part of the term but its bound variables, and on each part of their
    /// values. A value is visited once, however often its variable occurs.
    pub fn for_each_part(&self, term: &Type, mut visit: impl FnMut(&Type)) {
        let (mut pending, mut seen) = (vec![term], FxHashSet::default());
        while let Some(term) = pending.pop() {
            match term {
                Type::Var(var) => {
                    if let Some(value) = self.bindings.get(var) {
                        pending.extend(seen.insert(*var).then_some(value));
                        continue;
                    }
                }
                Type::Index(_) => {}
                Type::App(_, parts) => pending.extend(parts.iter()),
                Type::Exists(hidden) => pending.push(&hidden.body),
            }
            visit(term);
        }
    }

    fn bind(&mut self, var: TypeVar, value: Type, rules: &Rules) -> Result<(), Failure> {
        if !rules.may_bind(var) {
            return Err(Failure::NotBoundHere);
        }
        let mut occurs = false;
        if !matches!(value, Type::Var(_)) {
            self.for_each_part(&value, |part| occurs |= *part == Type::Var(var));
        }
        if occurs {
            return Err(Failure::Infinite);
        }
        self.bindings.insert_mut(var, value);
        Ok(())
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
    fn solving_binds_only_the_given_variables() {
        let own = FxHashSet::from_iter([TypeVar(0)]);
        let (mut unifier, mut rules) = (Unifier::default(), Rules::solving_for(&own, 2));
        let mut unify =
            |left, right| unifier.unify(&var(left), &var(right), &mut Vec::new(), &mut rules);
        assert_eq!(unify(0, 1), Ok(()));
        assert_eq!(unify(0, 2), Err(Failure::NotBoundHere));
        assert_eq!(unify(0, 1), Err(Failure::TooLarge));
    }

    #[test]
    fn a_type_cannot_contain_itself() {
        let (mut unifier, mut atoms) = (Unifier::default(), Vec::new());
        assert!(unifier.assume(&var(0), &Type::arrow(var(1), var(2)), &mut atoms));
        assert!(!unifier.assume(&var(1), &var(0), &mut atoms));
    }
}
