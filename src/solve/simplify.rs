//! What the equations of some clauses tell before any inequality is searched for.

use super::abduction::equations::{Answer, Branches, EquationSearch};
use super::limits::Limits;
use super::meter::Meter;
use crate::constraint::FunctionId;
use crate::constraint::implications::{Implications, PredicateKind};
use crate::constraint::proposal::Numbers;
use crate::logic::NumVar;

/// The clauses with every unknown replaced that needs no choice, and the values of those.
pub fn simplified(problem: &Implications) -> (Implications, Numbers) {
    let answer = Answer::start(problem).finish();
    (
        answer.problem,
        Numbers {
            witnesses: answer.witnesses,
            predicates: Vec::new(),
        },
    )
}

/// A function whose result has to equal a quotient, which no term over its arguments does.
pub fn quotient_result(problem: &Implications, limits: &Limits) -> Option<FunctionId> {
    if problem.quotients.is_empty() || problem.predicates.iter().all(|it| it.results().is_empty()) {
        return None;
    }
    let meter = Meter::new(limits, problem.goals.len(), None);
    let unmet = EquationSearch::new(problem, &meter, Branches::Keep)
        .next_answer()?
        .undefined_result()?;
    let is_quotient = |var: NumVar| problem.quotients.iter().any(|it| it.variable == var);
    let mut functions = problem
        .predicates
        .iter()
        .rev()
        .filter(|_| unmet.atom.vars().any(is_quotient));
    functions.find_map(|predicate| match predicate.kind {
        PredicateKind::Precondition { function, .. } => (predicate
            .parameters
            .iter()
            .any(|var| unmet.atom.mentions(*var)))
        .then_some(function),
        PredicateKind::Postcondition { .. } => None,
    })
}
