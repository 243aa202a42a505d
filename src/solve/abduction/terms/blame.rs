//! Chooses the equation to report when the types have no solution.
//!
//! It makes, each time, the move that proves the most and breaks the least, which is the likeliest
//! to be what the writer meant, and blames the first branch that disagrees.

use super::Search;
use crate::constraint::StepId;
use crate::solve::shapes::{Conflict, ConflictKind, State, Stuck};

/// What a move comes to.
struct Outcome {
    /// The equations that it leaves open, with those that it breaks counted twice.
    distance: usize,
    conflict: Option<Conflict>,
    state: State,
}

impl Search<'_, '_> {
    pub(super) fn blame(&mut self) -> Conflict {
        let mut last = StepId(0);
        loop {
            if let Some(conflict) = self.conflicts().first() {
                return *conflict;
            }
            let Some(mut fork) = self.fork(false) else {
                return Conflict::at(last, ConflictKind::OutOfWork);
            };
            last = fork
                .obligation
                .map_or_else(|step| step, |equation| equation.step);
            if self.exhausted() {
                return Conflict::at(last, ConflictKind::OutOfWork);
            }
            match fork.obligation {
                Err(step) if fork.states.is_empty() => {
                    return Conflict::at(step, ConflictKind::Reachable);
                }
                Err(_) => self.shaper.state = fork.states.swap_remove(0),
                Ok(equation @ Stuck { step, left, right }) => {
                    let Some(outcome) = self.closest_outcome(equation) else {
                        return Conflict {
                            step,
                            left,
                            right,
                            kind: ConflictKind::Clash,
                        };
                    };
                    self.shaper.state = outcome.state;
                    if let Some(conflict) = outcome.conflict {
                        return conflict;
                    }
                }
            }
        }
    }

    fn closest_outcome(&mut self, equation: Stuck) -> Option<Outcome> {
        let start = self.shaper.state.clone();
        let mut outcomes = Vec::new();
        for chosen in self
            .shaper
            .moves_for(equation, &self.occurrences(), &self.live)
        {
            self.moves += 1;
            let is_made = self.shaper.make(&chosen, equation.step, self.depth).is_ok();
            if is_made
                && self.shaper.state.store.version != start.store.version
                && self.branches_are_live()
            {
                let mut conflicts = self.shaper.retry_stuck();
                if conflicts.is_empty() {
                    conflicts.extend(self.shaper.propagate().err());
                }
                conflicts.extend(self.conflicts());
                let distance = self.shaper.state.stuck.len() + 2 * conflicts.len();
                outcomes.push(Outcome {
                    distance,
                    conflict: conflicts.first().copied(),
                    state: self.shaper.state.clone(),
                });
            }
            self.shaper.state = start.clone();
        }
        outcomes.into_iter().min_by_key(|outcome| outcome.distance)
    }
}
