//! The search. It proposes solutions, and nothing here has to be trusted.
//!
//! Shapes are solved first, by [`solve_shapes`]; then numbers, by [`solve_numbers`].

mod abduction;
mod disjunction;
mod fixpoint;
mod minimise;
mod present;
mod shapes;
mod split;
mod state;
mod unknowns;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::constraint::implications::{Goal, Implications};
use crate::constraint::proposal::Numbers;
use crate::logic::{Atom, Whole};

pub use abduction::terms::solve_shapes;
pub use present::{Presented, present};
pub use shapes::{Mismatch, MismatchKind, ShapeError, TypeLimits};
pub use state::connected;

/// How far the search goes for one definition. All count steps, never time.
#[derive(Clone, Debug)]
pub struct Limits {
    pub types: TypeLimits,
    /// Sets of equations whose inequalities are tried.
    pub equation_answers: usize,
    /// How many atoms of one predicate may each need the next.
    pub helper_atoms: usize,
    /// Candidate atoms tried for one obligation.
    pub candidates_per_obligation: usize,
    /// Atoms that the numeric search handles, and how many more for each obligation.
    pub arithmetic: usize,
    pub arithmetic_per_goal: usize,
    /// Rounds of exact iteration from the base cases, before widening.
    pub exact_rounds: usize,
    pub cancel: Option<Arc<AtomicBool>>,
}

/// A proposal for the numbers.
#[derive(Debug)]
pub struct Solution {
    pub numbers: Numbers,
    /// By predicate: the atoms that some obligation needs.
    pub requirements: Vec<Vec<Requirement>>,
}

#[derive(Clone, Debug)]
pub struct Requirement {
    pub atom: Atom,
    /// The obligation that needs it first, then the calls through which that reaches it.
    pub chain: Vec<Goal>,
}

/// Why the numbers have no solution.
#[derive(Debug)]
pub struct Failure {
    pub unmet: Vec<Unmet>,
    /// The search stopped at a limit, so there may be a solution after all.
    pub out_of_steps: bool,
    /// The unknowns, as far as they were found.
    pub numbers: Numbers,
    pub whole: Whole,
}

/// An obligation that no precondition can meet.
#[derive(Clone, Debug)]
pub struct Unmet {
    pub goal: Goal,
    pub atom: Atom,
    pub known: Vec<Atom>,
    /// A call of the enclosing function that cannot give it what it needs.
    pub call: Option<Goal>,
    /// It equates a function's result with an unpacked index or a quotient.
    pub escapes: bool,
}

/// The main loop: equations first, as they fix the unknowns, then inequalities.
pub fn solve_numbers(problem: &Implications, limits: &Limits) -> Result<Solution, Box<Failure>> {
    let mut failures: Vec<(usize, Box<Failure>)> = Vec::new();
    let mut budget = limits.arithmetic + limits.arithmetic_per_goal * problem.goals.len();
    // Making another branch unreachable is the last resort.
    for may_cut_branches in [false, true] {
        let mut search = abduction::equations::Search::new(problem, limits, may_cut_branches);
        let (mut would_cut, mut equations_suffice) = (false, false);
        for _ in 0..limits.equation_answers {
            let Some(answer) = search.next_answer() else {
                break;
            };
            // Leaving an equation to the inequalities cannot help where only inequalities failed.
            if answer.deferred > 0 && equations_suffice {
                continue;
            }
            let defers_none = answer.deferred == 0;
            let undefined = answer.undefined_result();
            let gave_up_early = undefined.as_ref().is_some_and(|unmet| !unmet.escapes);
            let unproved_equations = answer.deferred
                + if gave_up_early {
                    problem.goals.len()
                } else {
                    0
                };
            let mut state = state::State::new(answer, limits, budget, may_cut_branches);
            let outcome =
                undefined.map_or_else(|| solve_inequalities(&mut state), |unmet| Err(vec![unmet]));
            equations_suffice |= defers_none;
            (budget, would_cut) = (state.budget, would_cut || state.would_cut);
            match outcome {
                Ok(()) => return Ok(state.solution()),
                Err(unmet) => {
                    failures.push((unproved_equations + unmet.len(), state.failure(unmet)))
                }
            }
            if budget == 0 {
                break;
            }
        }
        if budget == 0 || !(would_cut || search.would_cut) {
            break;
        }
    }
    // The attempt that came closest gives the clearest report.
    let closest = failures
        .into_iter()
        .min_by_key(|(distance, failure)| (failure.out_of_steps, *distance));
    Err(closest.map_or_else(
        || {
            Box::new(Failure {
                unmet: Vec::new(),
                out_of_steps: true,
                numbers: Numbers::default(),
                whole: Whole::None,
            })
        },
        |entry| entry.1,
    ))
}

fn solve_inequalities(state: &mut state::State) -> Result<(), Vec<Unmet>> {
    state.choose_determined_unknowns();
    state.learn_call_site_facts();
    // A postcondition is sharper once the precondition is known, so what needs none goes first.
    let mut outcome = state.abduce(false);
    if state.learn_postconditions() || state.layout.after_unpacking.contains(&true) {
        outcome = state.abduce(true);
    }
    if outcome.is_err() && state.learn_postconditions() {
        outcome = state.abduce(true);
    }
    if state.choose_remaining_unknowns() {
        state.learn_postconditions();
        outcome = state.abduce(true);
    }
    outcome?;
    state.minimise();
    state.learn_postconditions();
    state.check_own_branches()
}

impl Default for Limits {
    fn default() -> Limits {
        Limits {
            types: TypeLimits::default(),
            equation_answers: 10,
            helper_atoms: 4,
            candidates_per_obligation: 300,
            arithmetic: 3_000_000,
            arithmetic_per_goal: 2_000,
            exact_rounds: 3,
            cancel: None,
        }
    }
}

impl Limits {
    fn cancelled(&self) -> bool {
        self.cancel
            .as_ref()
            .is_some_and(|flag| flag.load(Ordering::Relaxed))
    }
}
