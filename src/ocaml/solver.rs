//! The search, asked once for each problem. A file is run several times, and most of its clauses
//! come out the same each time.

use std::cell::RefCell;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::clauses::Clauses;
use crate::constraint::implications::Implications;
use crate::logic::Atom;
use crate::solve::{Limits, Requirement, solve_numbers};

pub struct Solver {
    limits: Limits,
    /// By a hash of the problem. A collision can only lose a proof, since each proposal is checked.
    proposals: RefCell<FxHashMap<u64, Rc<Proposal>>>,
}

#[derive(Default)]
pub struct Proposal {
    pub formulas: Vec<Vec<Atom>>,
    pub requirements: Vec<Vec<Requirement>>,
    /// The search stopped at its limit.
    pub is_cut_short: bool,
}

impl Solver {
    pub fn new(limits: Limits) -> Solver {
        let proposals = RefCell::default();
        Solver { limits, proposals }
    }

    pub fn propose(&self, clauses: &Clauses) -> Rc<Proposal> {
        let problem = &clauses.problem;
        if problem.predicates.is_empty() {
            return Rc::default();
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
        let mut proposals = self.proposals.borrow_mut();
        proposals
            .entry(fingerprint(problem))
            .or_insert_with(|| Rc::new(search()))
            .clone()
    }
}

fn fingerprint(problem: &Implications) -> u64 {
    let hasher = &mut DefaultHasher::new();
    for (id, frame) in problem.tree.ids().zip(&problem.frames) {
        let assumed = frame.assumed.as_ref().map(|it| (it.id.0, &it.arguments));
        (problem.tree.parent(id), &frame.facts, assumed, frame.branch).hash(hasher);
    }
    for goal in &problem.goals {
        let claimed = goal.claim.predicate().map(|it| (it.id.0, &it.arguments));
        (
            goal.frame,
            goal.span,
            goal.claim.atom(),
            claimed,
            std::mem::discriminant(&goal.reason),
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
        .for_each(|it| it.frame.hash(hasher));
    hasher.finish()
}
