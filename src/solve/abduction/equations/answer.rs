//! Builds a set of chosen equations into the implications.

use super::{Answer, Taker};
use crate::constraint::ScopeKind;
use crate::constraint::implications::{Claim, Goal, Implications};
use crate::constraint::proposal::Witness;
use crate::logic::{Atom, Linear, NumVar, PredicateId, PredicateUse};
use crate::solve::{Requirement, Unmet, unknowns};
use rustc_hash::{FxHashMap, FxHashSet};

impl Answer {
    /// An equation about a result that no chosen equation defines. Inequalities could only meet it
    /// by confining the arguments to a few points. It may be with something hidden.
    pub fn undefined_result(&self) -> Option<Unmet> {
        let problem = &self.problem;
        let functions = problem
            .predicates
            .iter()
            .zip(&self.chosen)
            .filter(|entry| self.deferred > 0 && entry.0.annotated().is_empty());
        let mut undefined: FxHashSet<NumVar> = FxHashSet::default();
        for (predicate, chosen) in functions {
            undefined.extend(predicate.results());
            for var in chosen
                .iter()
                .flat_map(|requirement| requirement.atom.vars())
            {
                undefined.remove(&var);
            }
        }
        let is_hidden = |var: NumVar| {
            problem.frame(problem.variable(var).frame).unpacked
                || problem.quotients.iter().any(|q| q.variable == var)
        };
        let unmet = problem
            .goals
            .iter()
            .filter(|_| !undefined.is_empty())
            .filter_map(|goal| {
                let atom = goal
                    .claim
                    .atom()
                    .filter(|atom| matches!(atom, Atom::Eq(_)))?;
                let escapes = atom.vars().any(is_hidden);
                let is_undefined = atom.vars().any(|var| undefined.contains(&var));
                is_undefined.then(|| Unmet {
                    goal: goal.clone(),
                    atom,
                    known: Vec::new(),
                    call: None,
                    escapes,
                })
            });
        unmet.min_by_key(|unmet| !unmet.escapes)
    }

    /// Takes, all at once, the equations between parameters that a function needs whatever happens.
    pub(super) fn assume_unconditional(&mut self) {
        let problem = &self.problem;
        let mut owners: Vec<Option<PredicateId>> = Vec::new();
        for id in problem.tree.ids() {
            let frame = problem.frame(id);
            let inherited = problem
                .tree
                .parent(id)
                .and_then(|parent| owners[parent.index()]);
            owners.push(match (frame.kind, &frame.assumed) {
                (ScopeKind::Function(_), own) => own.as_ref().map(|applied| applied.id),
                (_, assumed) => inherited.filter(|_| assumed.is_none() && frame.facts.is_empty()),
            });
        }
        let mut found: Vec<Vec<Requirement>> = vec![Vec::new(); problem.predicates.len()];
        for goal in &problem.goals {
            let (Some(id), Some(atom @ Atom::Eq(_))) =
                (owners[goal.frame.index()], goal.claim.atom())
            else {
                continue;
            };
            let (predicate, taken) = (problem.predicate(id), &mut found[id.0 as usize]);
            let is_parameter = |var| problem.variable(var).frame == predicate.frame;
            // Each defines a result of its own, so together they cannot be contradictory.
            let defines = |var| {
                predicate.results().binary_search(&var).is_ok()
                    && taken
                        .last()
                        .is_none_or(|last| last.atom.vars().last() < Some(var))
            };
            if atom.vars().all(is_parameter)
                && atom.vars().last().is_some_and(defines)
                && problem.frame(predicate.frame).facts.is_empty()
            {
                taken.push(Requirement {
                    atom: atom.normalised(),
                    chain: vec![goal.clone()],
                });
            }
        }
        for (id, taken) in self
            .problem
            .predicate_ids()
            .zip(found)
            .filter(|entry| !entry.1.is_empty())
        {
            self.impose(
                id,
                &taken
                    .iter()
                    .map(|requirement| requirement.atom.clone())
                    .collect::<Vec<_>>(),
            );
            self.chosen[id.0 as usize].extend(taken);
            unknowns::eliminate(&mut self.problem, &mut self.witnesses);
        }
    }

    pub(super) fn apply(&mut self, taker: Taker, atoms: Vec<Atom>, goal: usize) {
        match taker {
            Taker::Unknown(unknown) => {
                let values: FxHashMap<_, _> = atoms[0].forms()[0]
                    .solve_for(unknown)
                    .map(|v| (unknown, v))
                    .into_iter()
                    .collect();
                self.problem.substitute(&values);
                self.witnesses.extend(
                    values
                        .into_iter()
                        .map(|(unknown, value)| (unknown, Witness::Exactly(value))),
                );
            }
            Taker::Function(id) => {
                self.impose(id, &atoms);
                let chain = vec![self.problem.goals[goal].clone()];
                self.chosen[id.0 as usize].extend(atoms.into_iter().map(|atom| Requirement {
                    atom,
                    chain: chain.clone(),
                }));
            }
        }
        unknowns::eliminate(&mut self.problem, &mut self.witnesses);
    }

    /// Makes the atoms facts of a function and goals of its calls.
    pub(super) fn impose(&mut self, id: PredicateId, atoms: &[Atom]) {
        let problem = &mut self.problem;
        for position in 0..problem.goals.len() * usize::from(!atoms.is_empty()) {
            if let Some(applied) = problem.goals[position]
                .claim
                .predicate()
                .filter(|applied| applied.id == id)
            {
                let owed: Vec<_> = atoms
                    .iter()
                    .map(|atom| claim_at(problem, applied, atom))
                    .collect();
                let call = problem.goals[position].clone();
                problem.goals.extend(owed.into_iter().map(|claim| Goal {
                    claim,
                    ..call.clone()
                }));
            }
        }
        let frame = problem.predicate(id).frame;
        problem.frames[frame.index()].facts.extend_from_slice(atoms);
    }
}

/// An equation that gives a result is claimed as what the call gives against what is wanted of it.
fn claim_at(problem: &Implications, applied: &PredicateUse, atom: &Atom) -> Claim {
    let at_call = |form: Linear| problem.instantiate(applied, &Atom::Le(form)).forms()[0].clone();
    if let Atom::Eq(form) = atom
        && let Some(result) = form.vars().last()
        && problem.predicate(applied.id).results().contains(&result)
        && let Some(value) = form.solve_for(result).filter(Linear::is_integral)
    {
        return Claim::Same(at_call(value), at_call(Linear::var(result)));
    }
    Claim::Atom(problem.instantiate(applied, atom))
}
