//! Infers the invariants of datatypes, by the fixpoint that learns postconditions.

use crate::check::proves_all;
use crate::constraint::datatypes::{Catalogue, Member, clauses};
use crate::logic::{Atom, Domain, Linear, NumVar, Prover};
use crate::solve::{Limits, solve_numbers};

/// For each member, what all its values satisfy, over `NumVar(i)` for its `i`-th index. Nothing
/// is said of a type that has no finite values, or whose constructors write fractions.
pub fn infer_invariants(members: &[Member], others: &Catalogue) -> Vec<Vec<Atom>> {
    let (problem, nothing) = (clauses(members, others), vec![Vec::new(); members.len()]);
    let solution = solve_numbers(&problem, &Limits::default(), None).ok();
    let Some(mut numbers) = solution
        .map(|it| it.numbers)
        .filter(|_| !problem.has_fraction())
    else {
        return nothing;
    };
    let is_empty =
        |formula: &Vec<Atom>| !Prover::over(Domain::Integers, formula.clone()).satisfiable();
    if numbers.predicates.iter().any(is_empty) {
        return nothing;
    }
    // A clause would be split at every value of the type, so it is kept only if it is needed.
    let with_clauses = numbers.clone();
    numbers
        .predicates
        .iter_mut()
        .for_each(|formula| formula.retain(|atom| !atom.is_clause()));
    let Some(proved) = [numbers, with_clauses]
        .into_iter()
        .find(|it| proves_all(problem.clone(), it))
    else {
        return nothing;
    };
    let by_position =
        |(formula, predicate): (&Vec<Atom>, &crate::constraint::implications::Predicate)| {
            let positions: Vec<Linear> = (0..predicate.parameters.len() as u32)
                .map(|it| Linear::var(NumVar(it)))
                .collect();
            let position =
                |var| positions.get(predicate.parameters.iter().position(|it| *it == var)?);
            formula
                .iter()
                .map(|atom| atom.map(|form| form.substitute(position)))
                .collect()
        };
    proved
        .predicates
        .iter()
        .zip(&problem.predicates)
        .map(by_position)
        .collect()
}
