//! Abduction of equations between indices. They are computed, not guessed.
//!
//! For a needed equation `c` in a branch with premise equations `D`, any `e` in `c + span(D)`
//! proves it. The one to take also holds on the affine hull of all branches. Where there is
//! none, a base case's guard `n ≤ 0` is read at its boundary `n = 0`, and the rest of `c` is left
//! to the inequalities, which find `0 ≤ n`.

mod answer;
mod remedies;

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::constraint::Role;
use crate::constraint::implications::Implications;
use crate::constraint::proposal::Witness;
use crate::constraint::tree::ScopeId;
use crate::logic::{Atom, Equations, Linear, NumVar, PredicateId, Prover, implicit_equations};
use crate::solve::disjunction::affine::{Hulls, Reading, affine_hulls};
use crate::solve::split::Layout;
use crate::solve::{Limits, Requirement, unknowns};

/// Implications in which the chosen equations have become facts of their functions, and goals
/// of the calls.
#[derive(Clone)]
pub struct Answer {
    pub problem: Implications,
    pub witnesses: FxHashMap<NumVar, Witness>,
    /// By predicate.
    pub chosen: Vec<Vec<Requirement>>,
    /// How many equations are left to the inequalities.
    pub deferred: usize,
    /// By goal: whether it has been dealt with.
    done: Vec<bool>,
}

pub struct Search<'a> {
    limits: &'a Limits,
    may_cut_branches: bool,
    /// An equation was refused only because it makes another branch unreachable.
    pub would_cut: bool,
    /// The choices not yet tried, the next one last.
    pending: Vec<Answer>,
    steps: usize,
}

/// Who can be made to guarantee an equation.
#[derive(Clone, Copy)]
enum Taker {
    /// An unknown that several branches share.
    Unknown(NumVar),
    Function(PredicateId),
}

#[derive(Clone, PartialEq)]
enum Remedy {
    Assume(Vec<Atom>),
    Defer,
}

/// The equation being worked on.
struct Need {
    goal: usize,
    frame: ScopeId,
    form: Linear,
    premises: Equations,
}

impl<'a> Search<'a> {
    pub fn new(problem: &Implications, limits: &'a Limits, may_cut_branches: bool) -> Search<'a> {
        let mut start = Answer {
            problem: problem.clone(),
            witnesses: FxHashMap::default(),
            chosen: vec![Vec::new(); problem.predicates.len()],
            deferred: 0,
            done: Vec::new(),
        };
        for id in problem.predicate_ids() {
            start.impose(id, problem.predicate(id).annotated());
        }
        unknowns::eliminate(&mut start.problem, &mut start.witnesses);
        start.assume_unconditional();
        Search {
            limits,
            may_cut_branches,
            would_cut: false,
            pending: vec![start],
            steps: 0,
        }
    }

    pub fn next_answer(&mut self) -> Option<Answer> {
        let mut answer = self.pending.pop()?;
        loop {
            self.steps += answer.problem.goals.len() + answer.problem.frames.len();
            let layout = Layout::new(&answer.problem);
            let mut hulls = None;
            let affordable = self.steps < self.limits.arithmetic && !self.limits.cancelled();
            let Some(need) = affordable
                .then(|| answer.next_need(&layout, &mut hulls))
                .flatten()
            else {
                return Some(answer);
            };
            answer.done[need.goal] = true;
            let mut successors = Vec::new();
            let takers = answer.takers(&layout, &need);
            for (taker, remedy) in answer.remedies(&layout, &need, &takers, &mut hulls) {
                if let (Remedy::Assume(atoms), Some(taker)) = (&remedy, taker)
                    && !self.is_harmless(&answer, &layout, &need, taker, atoms)
                {
                    continue;
                }
                let mut next = answer.clone();
                match (remedy, taker) {
                    (Remedy::Assume(atoms), Some(taker)) => next.apply(taker, atoms, need.goal),
                    _ => next.deferred += 1,
                }
                successors.push(next);
            }
            self.pending.extend(successors.into_iter().rev());
            answer = self.pending.pop()?;
        }
    }

    /// Whether the atoms leave the equation's own branch reachable, and the others too.
    fn is_harmless(
        &mut self,
        answer: &Answer,
        layout: &Layout,
        need: &Need,
        taker: Taker,
        atoms: &[Atom],
    ) -> bool {
        let problem = &answer.problem;
        let Taker::Function(id) = taker else {
            return true;
        };
        let cut = |frame: ScopeId| {
            let mut prover = Prover::new(facts(problem, frame));
            !prover.consistent_with(atoms) && prover.satisfiable()
        };
        if cut(need.frame) {
            return false;
        }
        let mut cut_off = layout.subtree(problem.predicate(id).frame);
        cut_off.retain(|other| {
            !problem.frame(*other).absurd && !problem.frame(*other).facts.is_empty() && cut(*other)
        });
        // Only what is needed on the way to a branch may rule it out. An equation from a branch
        // beside it would just be hiding a mistake there.
        let mut around = problem.tree.outwards(need.frame);
        let premised = around
            .find(|frame| !problem.frame(*frame).facts.is_empty())
            .unwrap_or(ScopeId::ROOT);
        let is_forced = cut_off
            .iter()
            .all(|other| problem.tree.encloses(premised, *other));
        self.would_cut |= is_forced && !cut_off.is_empty();
        cut_off.is_empty() || self.may_cut_branches && is_forced
    }
}

impl Answer {
    /// The most urgent equation that its premises do not prove. Inner functions and base cases go
    /// first, and an equation about the result of a call waits for the callee's equations.
    fn next_need(&mut self, layout: &Layout, hulls: &mut Option<Hulls>) -> Option<Need> {
        let problem = &self.problem;
        self.done.resize(problem.goals.len(), false);
        let calls = || {
            problem
                .goals
                .iter()
                .filter_map(|goal| Some((goal.frame, goal.claim.predicate()?)))
        };
        let calls =
            || calls().filter(|(_, applied)| problem.predicate(applied.id).is_precondition());
        let passed: FxHashSet<NumVar> = calls()
            .flat_map(|call| call.1.arguments.iter().flat_map(Linear::vars))
            .collect();
        let calling: FxHashSet<ScopeId> = calls().map(|call| call.0).collect();
        let mut needs: Vec<_> = Vec::new();
        for (position, goal) in problem
            .goals
            .iter()
            .enumerate()
            .filter(|entry| !self.done[entry.0])
        {
            if let Some(Atom::Eq(form)) =
                goal.claim.atom().filter(|atom| atom.truth() != Some(true))
            {
                let awaits = form.vars().any(|var| {
                    passed.contains(&var) && problem.variable(var).role == Role::Flexible
                });
                let depth = layout
                    .owner(goal.frame)
                    .map_or(0, |id| problem.tree.depth(problem.predicate(id).frame));
                needs.push((
                    (
                        awaits,
                        Reverse(depth),
                        calling.contains(&goal.frame),
                        position,
                    ),
                    form,
                ));
            }
        }
        needs.sort_by_key(|need| need.0);
        let chosen: FxHashSet<&Atom> = self
            .chosen
            .iter()
            .flatten()
            .map(|requirement| &requirement.atom)
            .collect();
        for ((.., goal), form) in needs {
            let frame = problem.goals[goal].frame;
            let own = |var| {
                layout
                    .owner(frame)
                    .is_some_and(|id| problem.variable(var).frame == problem.predicate(id).frame)
            };
            if form.vars().all(own) && chosen.contains(&Atom::Eq(form.clone()).normalised()) {
                self.done[goal] = true;
                continue;
            }
            let mut known = facts(problem, frame);
            let mut premises = Equations::default();
            let mut proves = |known: &[Atom]| {
                for atom in known {
                    if let Atom::Eq(fact) = atom {
                        premises.add(fact);
                    }
                }
                premises.entails(&form)
                    || Prover::new(known.iter().cloned()).entails(&Atom::Eq(form.clone()))
            };
            let mut proved = proves(&known);
            if !proved && layout.after_unpacking[frame.index()] {
                let hulls =
                    hulls.get_or_insert_with(|| affine_hulls(problem, layout, &Reading::default()));
                for applied in layout
                    .assumed(problem, frame)
                    .filter(|p| !problem.predicate(p.id).is_precondition())
                {
                    let hidden = problem.predicate(applied.id).hidden();
                    let forms = hulls.predicates[applied.id.0 as usize]
                        .iter()
                        .flat_map(Equations::forms);
                    let about_result =
                        forms.filter(|form| hidden.iter().any(|var| form.mentions(*var)));
                    known.extend(
                        about_result.map(|form| problem.instantiate(applied, &Atom::Eq(form))),
                    );
                }
                proved = proves(&known);
            }
            if !proved {
                // `n ≤ m` with `m = 0` and `0 ≤ n` gives one more equation.
                known.retain(|atom| !matches!(atom, Atom::Any(_)));
                let premises = implicit_equations(&known).unwrap_or(premises);
                return Some(Need {
                    goal,
                    frame,
                    form,
                    premises,
                });
            }
            self.done[goal] = true;
        }
        None
    }
}

fn facts(problem: &Implications, frame: ScopeId) -> Vec<Atom> {
    problem
        .tree
        .outwards(frame)
        .flat_map(|frame| problem.frame(frame).facts.iter().cloned())
        .collect()
}

pub fn equations_among(atoms: &[Atom]) -> Equations {
    let mut equations = Equations::default();
    for atom in atoms {
        if let Atom::Eq(form) = atom {
            equations.add(form);
        }
    }
    equations
}
