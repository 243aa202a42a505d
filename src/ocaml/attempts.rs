//! The order in which strategies are tried on a function that fails, and which attempt stands.

use rustc_hash::FxHashSet;

use super::execute::{Attempt, Strategy};
use super::proof::Proof;
use super::world::{Asker, World};

/// What a search that was cut short counts as, in failures.
const CUT_SHORT: usize = 1_000;

/// An attempt that has left goals unproved, and is not the only one worth making.
pub struct Setback {
    failures: usize,
    next: Option<Strategy>,
}

impl Setback {
    /// That of a run which has used up its steps.
    pub const UNFINISHED: Setback = Setback {
        failures: usize::MAX,
        next: None,
    };

    pub fn of(proof: &Proof, world: &World, attempt: &Attempt) -> Option<Setback> {
        let failing: FxHashSet<_> = proof
            .failing()
            .into_iter()
            .map(|it| &world.goals[it].demand)
            .collect();
        let strategy = attempt.strategy;
        let next = match strategy {
            // Each of the others only makes more clauses.
            _ if proof.is_cut_short => None,
            Strategy {
                runs_callees: false,
                ..
            } if attempt.used_summary => Some(Strategy {
                runs_callees: true,
                ..strategy
            }),
            // Trusting the arguments would be to ask something of a caller.
            _ if proof.failing().iter().all(|it| world.goals[*it].is_guess) => None,
            // An atom that fails is only a candidate.
            _ if failing
                .iter()
                .all(|it| matches!(it.asker, Asker::Invariant(..)))
                && !attempt.minds_arguments() =>
            {
                None
            }
            Strategy {
                trusts_arguments: false,
                ..
            } if attempt.minds_arguments() => Some(Strategy {
                trusts_arguments: true,
                in_need: failing.iter().map(|it| it.asker).min(),
                ..strategy
            }),
            Strategy { is_fine: false, .. } if attempt.could_be_finer => Some(Strategy {
                is_fine: true,
                ..strategy
            }),
            _ => None,
        };
        let could_be_better = next.is_some()
            || strategy.trusts_arguments
            || strategy.is_fine
            || proof.is_cut_short && strategy.runs_callees;
        let failures = failing.len() + if proof.is_cut_short { CUT_SHORT } else { 0 };
        (!failing.is_empty() && could_be_better).then_some(Setback { failures, next })
    }
}

/// Makes attempts until one has no setback, or no strategy is left. Gives the best.
pub fn best_attempt<T>(
    first: Strategy,
    mut attempt: impl FnMut(Strategy) -> (T, Option<Setback>),
) -> T {
    let (mut strategy, mut best) = (first, None);
    loop {
        let (made, setback) = attempt(strategy);
        let Some(Setback { failures, next }) = setback else {
            return made;
        };
        // Running the callees finds the very sites that fail, however many they are.
        let is_exact = !strategy.trusts_arguments && !strategy.is_fine && failures < CUT_SHORT;
        let earlier = best.filter(|it: &(T, usize)| it.1 <= failures && !is_exact);
        let kept = earlier.unwrap_or((made, failures));
        match next {
            Some(next) => (strategy, best) = (next, Some(kept)),
            None => return kept.0,
        }
    }
}
