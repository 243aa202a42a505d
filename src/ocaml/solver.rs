//! The search, asked once for each problem. A file is run several times, and most of its clauses
//! come out the same each time, and after an edit too.

use std::cell::RefCell;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::mem::discriminant;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::clauses::Clauses;
use crate::constraint::implications::Implications;
use crate::logic::Atom;
use crate::solve::{Limits, Requirement, solve_numbers};

pub struct Solver<'a> {
    limits: Limits,
    cache: RefCell<&'a mut Cache>,
}

/// The proposals for one file, by a hash of the problem. A collision can only lose a proof, since
/// each proposal is checked.
#[derive(Default)]
pub struct Cache {
    /// Those that have been asked for since the last complete run, and those of that run.
    recent: FxHashMap<u64, Arc<Proposal>>,
    earlier: FxHashMap<u64, Arc<Proposal>>,
}

#[derive(Default)]
pub struct Proposal {
    pub formulas: Vec<Vec<Atom>>,
    pub requirements: Vec<Vec<Requirement>>,
    /// The search stopped at its limit.
    pub is_cut_short: bool,
}

impl<'a> Solver<'a> {
    pub fn new(limits: Limits, cache: &'a mut Cache) -> Self {
        let cache = RefCell::new(cache);
        Solver { limits, cache }
    }

    /// Ends a run. If it was complete, what it did not ask for is forgotten.
    pub fn finish(self) {
        let cache = self.cache.into_inner();
        if !self.limits.cancelled() {
            cache.earlier = std::mem::take(&mut cache.recent);
        }
    }

    pub fn propose(&self, clauses: &Clauses) -> Arc<Proposal> {
        let problem = &clauses.problem;
        if problem.predicates.is_empty() {
            return Arc::default();
        }
        let search = || match solve_numbers(problem, &self.limits, None) {
            Ok(solution) => Proposal {
                formulas: solution.numbers.predicates,
                requirements: solution.requirements,
                is_cut_short: false,
            },
            Err(failure) => Proposal {
                formulas: failure.numbers.predicates,
                requirements: Vec::new(),
                is_cut_short: failure.out_of_steps,
            },
        };
        let (key, mut cache) = (fingerprint(problem), self.cache.borrow_mut());
        let known = (cache.recent.get(&key).cloned()).or_else(|| cache.earlier.get(&key).cloned());
        let proposal = known.unwrap_or_else(|| Arc::new(search()));
        if !self.limits.cancelled() {
            cache.recent.insert(key, proposal.clone());
        }
        proposal
    }
}

fn fingerprint(problem: &Implications) -> u64 {
    let hasher = &mut DefaultHasher::new();
    for (id, frame) in problem.tree.ids().zip(&problem.frames) {
        let assumed = frame.assumed.as_ref().map(|it| (it.id.0, &it.arguments));
        (problem.tree.parent(id), &frame.facts, assumed, frame.branch).hash(hasher);
        (discriminant(&frame.kind), discriminant(&frame.source)).hash(hasher);
    }
    for goal in &problem.goals {
        let claimed = goal.claim.predicate().map(|it| (it.id.0, &it.arguments));
        (
            goal.frame,
            goal.span,
            goal.claim.atom(),
            claimed,
            discriminant(&goal.reason),
        )
            .hash(hasher);
    }
    for predicate in &problem.predicates {
        (
            predicate.frame,
            &predicate.parameters,
            format!("{:?}", predicate.kind),
        )
            .hash(hasher);
    }
    problem
        .variables
        .iter()
        .for_each(|it| (it.frame, discriminant(&it.role)).hash(hasher));
    problem.probes.hash(hasher);
    hasher.finish()
}
