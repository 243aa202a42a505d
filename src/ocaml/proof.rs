//! The goals of one run, through the search and the checker.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::clauses::{Clauses, clauses};
use super::limits::LIMITS;
use super::solver::{Proposal, Solver};
use super::world::{Demand, Environment, Mark, PlaceId, World};
use crate::check::{Verdicts, verdicts};
use crate::constraint::implications::PredicateKind;
use crate::logic::{Atom, NumVar, PredicateId};

/// What the checker has confirmed of the search's answer.
pub struct Proof {
    pub clauses: Clauses,
    pub verdicts: Verdicts,
    proposal: Arc<Proposal>,
    /// The search stopped at its limit.
    pub is_cut_short: bool,
}

/// A goal that does not follow, in the variables of the world.
pub struct Failure {
    pub demand: Demand,
    pub atom: Atom,
    pub environment: Environment,
    pub known: Vec<Atom>,
    pub is_cut_short: bool,
}

impl Proof {
    pub fn find(
        world: &mut World,
        since: Mark,
        goals: &[usize],
        shown: &[PlaceId],
        solver: &Solver,
    ) -> Proof {
        let mut clauses = clauses(world, since, goals, shown);
        // A goal that the tests around it prove need bring no loop or range into the search.
        if clauses.problem.predicates.len() > 2 && !goals.is_empty() {
            let holds = verdicts(&clauses.problem, &[]).holds;
            let open: Vec<usize> = clauses
                .goals
                .iter()
                .zip(holds)
                .filter_map(|(goal, holds)| goal.filter(|_| !holds))
                .collect();
            if open.len() < goals.len() {
                clauses = super::clauses::clauses(world, since, &open, shown);
            }
        }
        let proposal = solver.propose(&clauses);
        Proof {
            verdicts: verdicts(&clauses.problem, &proposal.formulas),
            is_cut_short: proposal.is_cut_short,
            clauses,
            proposal,
        }
    }

    /// OCaml checks a site that is not proved, so what follows it may assume it. Gives the proof
    /// of the other goals, and the failures that are no consequence of others.
    pub fn without_failures(
        mut self,
        world: &mut World,
        since: Mark,
        shown: &[PlaceId],
        solver: &Solver,
    ) -> (Proof, Vec<Failure>) {
        let (all, mut failed) = (
            self.clauses
                .goals
                .iter()
                .flatten()
                .copied()
                .collect::<Vec<_>>(),
            FxHashSet::default(),
        );
        for round in 0.. {
            let new = self.failing();
            if new.is_empty() || round == LIMITS.retries {
                break;
            }
            for id in new {
                let (sequel, atom) = (world.goals[id].sequel, world.goals[id].atom.clone());
                world.frame_mut(sequel).facts.push(atom);
                failed.insert(id);
            }
            let rest: Vec<usize> = all
                .iter()
                .copied()
                .filter(|it| !failed.contains(it))
                .collect();
            let was_cut_short = self.is_cut_short;
            self = Proof::find(world, since, &rest, shown, solver);
            self.is_cut_short |= was_cut_short;
        }
        if failed.is_empty() {
            return (self, Vec::new());
        }
        // What the failed goals come to under that proof: some follow from earlier ones.
        let whole = clauses(world, since, &all, shown);
        let formulas = self.formulas_for(&whole);
        let last = Proof {
            verdicts: verdicts(&whole.problem, &formulas),
            clauses: whole,
            proposal: Arc::default(),
            is_cut_short: self.is_cut_short,
        };
        let failures = last.failures(world);
        (self, failures)
    }

    /// The formulas of this proof, for the same places in other clauses.
    pub fn formulas_for(&self, other: &Clauses) -> Vec<Vec<Atom>> {
        let mut formulas = vec![Vec::new(); other.problem.predicates.len()];
        let positions: rustc_hash::FxHashMap<NumVar, NumVar> = (other.variables.iter().zip(0..))
            .filter_map(|(it, own)| Some(((*it)?, NumVar(own))))
            .collect();
        let mut renamed: Vec<Option<NumVar>> = self
            .clauses
            .variables
            .iter()
            .map(|it| positions.get(&(*it)?).copied())
            .collect();
        for (place, own) in &self.clauses.predicates {
            for (path, var) in &own.leaves {
                let same = other
                    .predicates
                    .get(place)
                    .and_then(|it| it.leaves.iter().find(|it| it.0 == *path));
                renamed[var.0 as usize] = same.map(|it| it.1);
            }
        }
        for (place, own) in &self.clauses.predicates {
            if let Some(theirs) = other.predicates.get(place) {
                let atoms = self
                    .formula(own.id)
                    .iter()
                    .filter_map(|it| translated(it, &renamed));
                formulas[theirs.id.0 as usize] = atoms.collect();
            }
        }
        formulas
    }

    pub fn formula(&self, id: PredicateId) -> &[Atom] {
        &self.verdicts.formulas[id.0 as usize]
    }

    /// The goals of the world that do not follow.
    pub fn failing(&self) -> Vec<usize> {
        let goals = self.clauses.goals.iter().zip(&self.verdicts.holds);
        goals
            .filter_map(|(goal, holds)| goal.filter(|_| !holds))
            .collect()
    }

    /// Those that follow only from what is required of the caller.
    pub fn required(&self) -> Vec<usize> {
        let problem = &self.clauses.problem;
        let is_given = |id: &PredicateId| {
            let predicate = problem.predicate(*id);
            predicate.is_top_level()
                || matches!(
                    predicate.kind,
                    PredicateKind::Postcondition { given: true, .. }
                )
        };
        if problem
            .predicate_ids()
            .filter(is_given)
            .all(|id| self.formula(id).is_empty())
        {
            return Vec::new();
        }
        let formulas: Vec<Vec<Atom>> = (problem.predicate_ids())
            .map(|id| {
                if is_given(&id) {
                    Vec::new()
                } else {
                    self.formula(id).to_vec()
                }
            })
            .collect();
        let goals = self
            .clauses
            .goals
            .iter()
            .zip(verdicts(problem, &formulas).holds);
        goals
            .filter_map(|(goal, holds)| goal.filter(|_| !holds))
            .collect()
    }

    /// The goal of the world that an atom of a predicate was added for.
    pub fn cause(&self, id: PredicateId, atom: &Atom) -> Option<usize> {
        let required = self
            .proposal
            .requirements
            .get(id.0 as usize)
            .into_iter()
            .flatten()
            .find(|it| it.atom == *atom);
        let position = required
            .and_then(|it| it.chain.first())
            .map(|it| it.span.start as usize);
        (position.and_then(|it| *self.clauses.goals.get(it)?))
            .or_else(|| self.required().first().copied())
    }

    pub fn failures(&self, world: &World) -> Vec<Failure> {
        let (problem, mut failures) = (&self.clauses.problem, Vec::<Failure>::new());
        for (position, goal) in problem
            .goals
            .iter()
            .enumerate()
            .filter(|it| !self.verdicts.holds[it.0])
        {
            let Some(own) = self.clauses.goals[position].map(|it| &world.goals[it]) else {
                continue;
            };
            if failures.iter().all(|it| it.demand != own.demand) {
                let known = problem
                    .tree
                    .outwards(goal.frame)
                    .flat_map(|it| self.verdicts.premises(problem, it));
                failures.push(Failure {
                    demand: own.demand.clone(),
                    atom: own.atom.clone(),
                    environment: own.environment.clone(),
                    known: known
                        .filter_map(|it| translated(&it, &self.clauses.variables))
                        .collect(),
                    is_cut_short: self.is_cut_short,
                });
            }
        }
        failures
    }
}

/// The atom with its variables renamed, if all of them can be.
fn translated(atom: &Atom, names: &[Option<NumVar>]) -> Option<Atom> {
    let name = |var: NumVar| names.get(var.0 as usize).copied().flatten();
    let rename = |form: &crate::logic::Linear| {
        let terms = form
            .terms()
            .iter()
            .filter_map(|(var, factor)| Some((name(*var)?, factor.clone())));
        crate::logic::Linear::new(terms, form.constant().clone())
    };
    atom.vars()
        .all(|var| name(var).is_some())
        .then(|| atom.map(rename))
}
