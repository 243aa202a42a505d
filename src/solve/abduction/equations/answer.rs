//! A set of chosen equations, built into the clauses.

use rustc_hash::{FxHashMap, FxHashSet};

use super::gauss::{Solved, forced_values};
use crate::constraint::implications::{Claim, Goal, Implications, Source};
use crate::constraint::proposal::Witness;
use crate::constraint::{Reason, ScopeKind};
use crate::logic::{Atom, Domain, Linear, NumVar, PredicateId, PredicateUse};
use crate::solve::layout::GoalId;
use crate::solve::outcome::{Requirement, Unmet};

/// Clauses in which the chosen equations have become facts of their functions, and goals of the
/// calls, and in which every unknown that they fix is replaced.
#[derive(Clone)]
pub struct Answer {
    pub problem: Implications,
    pub witnesses: FxHashMap<NumVar, Witness>,
    /// By predicate.
    pub chosen: Vec<Vec<Requirement>>,
    /// How many equations are left to the inequalities.
    pub(super) deferred: usize,
    /// By goal: whether it has been dealt with.
    pub(super) done: Vec<bool>,
}

/// A way to have a needed equation.
#[derive(Clone, PartialEq)]
pub(super) enum Choice {
    /// An unknown that several branches share takes this value.
    Fix(NumVar, Linear),
    /// A function asks its callers for these atoms.
    Require(PredicateId, Vec<Atom>),
    /// It is left to the inequalities.
    Defer,
}

impl Answer {
    /// The clauses with all that needs no choice settled.
    pub fn start(problem: &Implications) -> Answer {
        let mut answer = Answer {
            problem: problem.clone(),
            witnesses: FxHashMap::default(),
            chosen: vec![Vec::new(); problem.predicates.len()],
            deferred: 0,
            done: Vec::new(),
        };
        for id in problem.predicate_ids() {
            answer.impose(id, problem.predicate(id).annotated());
        }
        answer.fix(forced_values(&answer.problem));
        answer.require_unconditional();
        answer
    }

    /// How far it is from a solution, whatever the inequalities come to.
    pub fn distance(&self) -> usize {
        let is_hopeless = self.undefined_result().is_some_and(|unmet| !unmet.escapes);
        self.deferred + usize::from(is_hopeless) * self.problem.goals.len()
    }

    /// An equation about a result that no chosen equation defines. Inequalities could only meet it
    /// by confining the arguments to a few points. It may be with something hidden.
    pub fn undefined_result(&self) -> Option<Unmet> {
        let problem = &self.problem;
        let mut undefined: FxHashSet<NumVar> = FxHashSet::default();
        for (predicate, chosen) in problem.predicates.iter().zip(&self.chosen) {
            let is_undefined = |var: &&NumVar| chosen.iter().all(|it| !it.atom.mentions(**var));
            let is_inferred = self.deferred > 0 && predicate.annotated().is_empty();
            undefined.extend(
                predicate
                    .results()
                    .iter()
                    .filter(|_| is_inferred)
                    .filter(is_undefined),
            );
        }
        let is_hidden = |var: NumVar| {
            problem.frame(problem.variable(var).frame).source == Source::Existential
                || problem.quotients.iter().any(|it| it.variable == var)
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
                let (escapes, is_undefined) = (
                    atom.vars().any(is_hidden),
                    atom.vars().any(|var| undefined.contains(&var)),
                );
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

    pub(super) fn apply(&mut self, choice: Choice, goal: GoalId) {
        match choice {
            Choice::Fix(unknown, value) => self.fix(vec![(unknown, value, goal)]),
            Choice::Require(id, atoms) => {
                let chain = vec![self.problem.goals[goal].clone()];
                let required = |atom| Requirement {
                    atom,
                    chain: chain.clone(),
                    conclusion: None,
                };
                self.require(id, atoms.into_iter().map(required).collect());
            }
            Choice::Defer => self.deferred += 1,
        }
        self.fix(forced_values(&self.problem));
    }

    /// Drops the goals and the invariants that have come to say nothing.
    pub fn finish(mut self) -> Answer {
        (self.problem.goals)
            .retain(|goal| goal.claim.atom().is_none_or(|it| it.truth() != Some(true)));
        self.problem.drop_repeated_invariants();
        self
    }

    /// Takes, all at once, the equations between parameters that a function needs whatever happens.
    fn require_unconditional(&mut self) {
        let problem = &self.problem;
        let mut owners: Vec<Option<PredicateId>> = Vec::new();
        for id in problem.tree.ids() {
            let (frame, parent) = (problem.frame(id), problem.tree.parent(id));
            owners.push(match frame.kind {
                ScopeKind::Function(_) => frame.assumed.as_ref().map(|applied| applied.id),
                _ if frame.is_conditional() => None,
                _ => parent.and_then(|parent| owners[parent.index()]),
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
            // Each defines a result of its own, so together they cannot be contradictory.
            let defines = |var| {
                predicate.results().binary_search(&var).is_ok()
                    && taken
                        .last()
                        .is_none_or(|it| it.atom.vars().last() < Some(var))
            };
            if atom
                .vars()
                .all(|var| problem.variable(var).frame == predicate.frame)
                && atom.vars().last().is_some_and(defines)
                && problem.frame(predicate.frame).facts.is_empty()
            {
                taken.push(Requirement {
                    atom: atom.normalised(),
                    chain: vec![goal.clone()],
                    conclusion: None,
                });
            }
        }
        for (id, taken) in self
            .problem
            .predicate_ids()
            .zip(found)
            .filter(|it| !it.1.is_empty())
        {
            self.require(id, taken);
            self.fix(forced_values(&self.problem));
        }
    }

    /// Replaces unknowns. Over the integers, a value like `n / 2` owes that it is whole.
    fn fix(&mut self, solved: Vec<Solved>) {
        let mut values = FxHashMap::default();
        for (unknown, value, goal) in solved {
            if self.problem.domain == Domain::Integers && !value.is_integral() {
                let (claim, reason) = (
                    Claim::Atom(Atom::Whole(value.clone())),
                    Reason::Whole(unknown),
                );
                self.problem.goals.push(Goal {
                    claim,
                    reason,
                    ..self.problem.goals[goal].clone()
                });
            }
            self.witnesses
                .insert(unknown, Witness::Exactly(value.clone()));
            values.insert(unknown, value);
        }
        if !values.is_empty() {
            self.problem.substitute(&values);
        }
    }

    fn require(&mut self, id: PredicateId, requirements: Vec<Requirement>) {
        self.impose(
            id,
            &requirements
                .iter()
                .map(|it| it.atom.clone())
                .collect::<Vec<_>>(),
        );
        self.chosen[id.0 as usize].extend(requirements);
    }

    /// Makes the atoms facts of a function and goals of its calls.
    fn impose(&mut self, id: PredicateId, atoms: &[Atom]) {
        let problem = &mut self.problem;
        let mut owed = Vec::new();
        for call in problem.goals.iter().filter(|_| !atoms.is_empty()) {
            if let Some(applied) = call.claim.predicate().filter(|applied| applied.id == id) {
                owed.extend(atoms.iter().map(|atom| Goal {
                    claim: claim_at(problem, applied, atom),
                    ..call.clone()
                }));
            }
        }
        problem.goals.extend(owed);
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
