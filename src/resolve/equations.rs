//! Solves the type equations of a written quantifier for its own variables.
//!
//! `∀a, b[a = List (b, n)]. a → b` becomes `∀b. List (b, n) → b`. Indices that meet
//! become arithmetic equations of the formula.

pub(super) use crate::logic::unify::Failure;
use crate::logic::unify::{Rules, Unifier};
use crate::logic::{Quantified, Type};

/// Substitution can double a type at each equation, so the work is bounded.
pub(super) const MAX_STEPS: usize = 20_000;

/// An equivalent type with no equations, or the position of the equation that fails.
pub(super) fn eliminate(
    mut quantified: Quantified,
    equations: &[(Type, Type)],
) -> Result<Quantified, (Failure, usize)> {
    if equations.is_empty() {
        return Ok(quantified);
    }

    let own = quantified.type_vars.iter().copied().collect();
    let (mut unifier, mut rules) = (Unifier::default(), Rules::solving_for(&own, MAX_STEPS));
    for (position, (left, right)) in equations.iter().enumerate() {
        (unifier.unify(left, right, &mut quantified.formula, &mut rules))
            .and_then(|()| pay_for(left, &unifier, &mut rules))
            .map_err(|failure| (failure, position))?;
    }
    pay_for(&quantified.body, &unifier, &mut rules)
        .map_err(|failure| (failure, equations.len()))?;
    quantified.body = unifier.apply(&quantified.body);
    (quantified.type_vars).retain(|var| unifier.value_of(*var).is_none());
    Ok(quantified)
}

/// Spends a step on each part that the term has after substitution, and on each further link in
/// a chain of variables.
fn pay_for(term: &Type, unifier: &Unifier, rules: &mut Rules) -> Result<(), Failure> {
    let mut pending = vec![term];
    while let Some(part) = pending.pop() {
        rules.spend()?;
        let part = match part {
            Type::Var(var) => unifier.value_of(*var).unwrap_or(part),
            Type::Index(_) | Type::App(..) | Type::Exists(_) => part,
        };
        match part {
            Type::Var(var) => pending.extend(unifier.value_of(*var)),
            Type::Index(_) => {}
            Type::App(_, parts) => pending.extend(parts.iter()),
            Type::Exists(hidden) => pending.push(&hidden.body),
        }
    }
    Ok(())
}
