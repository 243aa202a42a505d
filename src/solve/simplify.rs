//! Questions about some clauses that their equations answer, before any inequality is searched for.

use super::abduction::equations::{Answer, Branches, EquationSearch};
use super::abduction::inequalities::{Abduction, Effort};
use super::formulas::Formulas;
use super::layout::Layout;
use super::learn::fails_early;
use super::limits::Limits;
use super::meter::Meter;
use super::unknowns::Unknowns;
use crate::constraint::implications::{Implications, PredicateKind};
use crate::constraint::proposal::Numbers;
use crate::constraint::{FunctionId, Reason};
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

/// One of the `unknowns` that some short run makes a fraction, whatever congruences the arguments
/// are asked for. This spares the whole search over the integers.
pub fn surely_fractional(
    problem: &Implications,
    limits: &Limits,
    unknowns: &dyn Fn(NumVar) -> bool,
) -> Option<NumVar> {
    let meter = Meter::new(limits, problem.goals.len(), None);
    let answer = EquationSearch::new(problem, &meter, Branches::Keep).next_answer()?;
    let layout = Layout::new(&answer.problem);
    let mut formulas = Formulas::new(&layout, &meter);
    let open = Unknowns::new(&answer.problem, answer.witnesses.clone());
    answer
        .problem
        .goals
        .iter()
        .enumerate()
        .find_map(|(position, goal)| {
            let (Reason::Whole(unknown), Some(atom)) = (&goal.reason, goal.claim.atom()) else {
                return None;
            };
            let is_fraction = unknowns(*unknown)
                && !Abduction::new(&mut formulas, &open, &[], Effort::OneAtom)
                    .meet(position, &atom)
                    .is_met
                && fails_early(&mut formulas, goal.frame, &atom);
            is_fraction.then_some(*unknown)
        })
}
