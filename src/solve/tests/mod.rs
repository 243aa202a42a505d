//! The numeric search on small clause texts, each with what it should come to.

mod generators;
mod precedent;
mod read;
mod search;

use super::{Limits, solve_numbers};
use crate::check::proves_all;

/// The formula of each top-level predicate, once the checker has proved the whole solution; or
/// the atoms that are not met.
fn answer(text: &str, limits: &Limits) -> String {
    let (problem, names) = read::read(text);
    let solution = match solve_numbers(&problem, limits, None) {
        Ok(solution) => solution,
        Err(failure) => {
            let atoms: Vec<_> = failure.unmet.iter().map(|it| it.atom.clone()).collect();
            return format!("unmet: {}", names.formula(&atoms));
        }
    };
    let shown = problem.predicate_ids().filter(|id| {
        let function = problem.frame(problem.predicate(*id).frame).assumed.as_ref();
        function.is_some_and(|it| problem.predicate(it.id).is_top_level())
    });
    let formula =
        |id: crate::logic::PredicateId| names.formula(&solution.numbers.predicates[id.0 as usize]);
    let formulas: Vec<String> = shown
        .map(|id| format!("{}: {}", names.predicate(id), formula(id)))
        .collect();
    assert!(proves_all(problem, &solution.numbers), "{formulas:?}");
    formulas.join("; ")
}
