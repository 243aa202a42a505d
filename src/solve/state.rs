//! The formulas found so far for the predicate variables, and a prover that moves between frames.

use rustc_hash::{FxHashMap, FxHashSet};

use super::abduction::equations::{Answer, equations_among};
use super::split::Layout;
use super::{Failure, Limits, Requirement, Solution, Unmet};
use crate::constraint::Role;
use crate::constraint::implications::{Claim, Implications};
use crate::constraint::proposal::{Numbers, Witness};
use crate::constraint::tree::ScopeId;
use crate::constraint::whole::whole_variables;
use crate::logic::{Atom, NumVar, PredicateId, Prover, Whole};

pub struct State<'a> {
    pub problem: Implications,
    pub layout: Layout,
    pub limits: &'a Limits,
    pub whole: Whole,
    pub witnesses: FxHashMap<NumVar, Witness>,
    /// The unknowns that have no value yet.
    pub open: FxHashSet<NumVar>,
    /// The parameters that an equation of their function gives in terms of other variables.
    pub dependent: FxHashSet<NumVar>,
    /// An obligation is waiting for one of them.
    pub postponed: bool,
    chosen: Vec<Vec<Requirement>>,
    formulas: Vec<Vec<Conjunct>>,
    /// By frame: whether it can be reached, as far as was known when facts were last learnt.
    pub live: Vec<bool>,
    /// Grows whenever what is required changes.
    pub epoch: usize,
    /// The epochs for which call-site facts and postconditions were last learnt.
    pub learnt: [Option<usize>; 2],
    pub budget: usize,
    pub may_cut_branches: bool,
    /// An atom was refused only because it makes another branch unreachable.
    pub would_cut: bool,
    prover: Prover,
    /// The frames whose premises the prover holds, from the root.
    path: Vec<ScopeId>,
}

/// One atom of a predicate's formula.
#[derive(Clone, Debug)]
pub struct Conjunct {
    pub atom: Atom,
    /// The goals that led to it, the first obligation first. Empty for a fact that came for free.
    pub chain: Vec<usize>,
}

impl<'a> State<'a> {
    pub fn new(
        answer: Answer,
        limits: &'a Limits,
        budget: usize,
        may_cut_branches: bool,
    ) -> State<'a> {
        let Answer {
            mut problem,
            witnesses,
            chosen,
            ..
        } = answer;
        problem.goals.retain(|goal| {
            goal.claim
                .atom()
                .is_none_or(|atom| atom.truth() != Some(true))
        });
        let unknowns = (0..problem.variables.len() as u32).map(NumVar);
        let open = unknowns.filter(|var| {
            problem.variable(*var).role == Role::Flexible && !witnesses.contains_key(var)
        });
        let whole = whole_variables(&problem, &[]);
        let mut prover = Prover::new([]);
        prover.round(whole.clone());
        State {
            layout: Layout::new(&problem),
            open: open.collect(),
            dependent: dependent_parameters(&problem),
            formulas: vec![Vec::new(); problem.predicates.len()],
            live: Vec::new(),
            problem,
            limits,
            whole,
            witnesses,
            postponed: false,
            chosen,
            epoch: 0,
            learnt: [None; 2],
            budget,
            may_cut_branches,
            would_cut: false,
            prover,
            path: Vec::new(),
        }
    }

    pub fn formula(&self, id: PredicateId) -> &[Conjunct] {
        &self.formulas[id.0 as usize]
    }

    pub fn formula_mut(&mut self, id: PredicateId) -> &mut Vec<Conjunct> {
        let assumes = |frame: &ScopeId| {
            self.problem
                .frame(*frame)
                .assumed
                .as_ref()
                .is_some_and(|applied| applied.id == id)
        };
        let outside = self.problem.tree.depth(self.problem.predicate(id).frame) as usize;
        if let Some(offset) = self.path.iter().skip(outside).position(assumes) {
            self.retreat(outside + offset);
        }
        &mut self.formulas[id.0 as usize]
    }

    pub fn define(&mut self, unknown: NumVar, witness: Witness) {
        self.retreat(
            self.problem
                .tree
                .depth(self.problem.variable(unknown).frame) as usize,
        );
        self.problem.define(unknown, &witness);
        if matches!(witness, Witness::Floor(_)) || !matches!(self.whole, Whole::None) {
            self.whole = whole_variables(&self.problem, &[]);
            self.prover.round(self.whole.clone());
        }
        self.witnesses.insert(unknown, witness);
        self.open.remove(&unknown);
        self.epoch += 1;
    }

    /// The premises that a frame adds.
    pub fn premises(&self, frame: ScopeId) -> impl Iterator<Item = Atom> {
        let frame = self.problem.frame(frame);
        let assumed = frame.assumed.iter().flat_map(|applied| {
            self.formula(applied.id)
                .iter()
                .map(|conjunct| self.problem.instantiate(applied, &conjunct.atom))
        });
        assumed.chain(frame.facts.iter().cloned())
    }

    /// The premises of the frames from `outer` to `inner`.
    pub fn context(&mut self, outer: ScopeId, inner: ScopeId) -> Vec<Atom> {
        let depth = self.problem.tree.depth(outer);
        let frames: Vec<_> = self
            .problem
            .tree
            .outwards(inner)
            .take_while(|id| self.problem.tree.depth(*id) >= depth)
            .collect();
        let context: Vec<Atom> = frames
            .into_iter()
            .rev()
            .flat_map(|frame| self.premises(frame))
            .collect();
        self.spend(context.len());
        context
    }

    /// The atoms that a goal has to prove, other than facts that came for free.
    pub fn owed(&self, goal: usize) -> Vec<Atom> {
        match &self.problem.goals[goal].claim {
            Claim::Predicate(applied) => {
                let required = self
                    .formula(applied.id)
                    .iter()
                    .filter(|conjunct| !conjunct.chain.is_empty());
                required
                    .map(|conjunct| self.problem.instantiate(applied, &conjunct.atom))
                    .collect()
            }
            claim => claim.atom().into_iter().collect(),
        }
    }

    /// The prover, holding the premises of the frame.
    pub fn at(&mut self, frame: ScopeId) -> &mut Prover {
        let tree = &self.problem.tree;
        let held = |id: &ScopeId| self.path.get(tree.depth(*id) as usize) == Some(id);
        let missing: Vec<ScopeId> = tree.outwards(frame).take_while(|id| !held(id)).collect();
        self.retreat(tree.depth(frame) as usize + 1 - missing.len());
        for id in missing.into_iter().rev() {
            let premises: Vec<Atom> = self.premises(id).collect();
            self.spend(premises.len());
            self.prover.push();
            premises
                .into_iter()
                .for_each(|atom| self.prover.assume(atom));
            self.path.push(id);
        }
        self.spend(4);
        &mut self.prover
    }

    pub fn proves(&mut self, frame: ScopeId, atom: &Atom) -> bool {
        atom.truth() == Some(true) || self.at(frame).entails(atom)
    }

    /// Whether the goal, a claim of a predicate, proves this atom of its formula.
    pub fn claim_proves(&mut self, goal: usize, atom: &Atom) -> bool {
        let goal = &self.problem.goals[goal];
        let Some(applied) = goal.claim.predicate() else {
            return true;
        };
        self.proves(goal.frame, &self.problem.instantiate(applied, atom))
    }

    pub fn update_liveness(&mut self) {
        self.live = vec![true; self.problem.frames.len()];
        for id in self.layout.subtree(ScopeId::ROOT) {
            let (frame, parent) = (self.problem.frame(id), self.problem.tree.parent(id));
            let adds_nothing = frame.facts.is_empty() && frame.assumed.is_none();
            let reached = !frame.absurd && parent.is_none_or(|parent| self.live[parent.index()]);
            self.live[id.index()] = reached && (adds_nothing || self.at(id).satisfiable());
        }
    }

    pub fn spend(&mut self, steps: usize) {
        self.budget = if self.limits.cancelled() {
            0
        } else {
            self.budget.saturating_sub(steps)
        };
    }

    pub fn solution(mut self) -> Solution {
        let mut predicates = Vec::new();
        for (chosen, formula) in self.chosen.iter_mut().zip(&self.formulas) {
            let equations = chosen.iter().map(|requirement| requirement.atom.clone());
            predicates.push(
                equations
                    .chain(formula.iter().map(|conjunct| conjunct.atom.clone()))
                    .collect(),
            );
            chosen.extend(
                formula
                    .iter()
                    .filter(|conjunct| !conjunct.chain.is_empty())
                    .map(|conjunct| Requirement {
                        atom: conjunct.atom.clone(),
                        chain: conjunct
                            .chain
                            .iter()
                            .map(|goal| self.problem.goals[*goal].clone())
                            .collect(),
                    }),
            );
        }
        Solution {
            numbers: Numbers {
                witnesses: self.witnesses,
                predicates,
            },
            requirements: self.chosen,
        }
    }

    pub fn failure(self, unmet: Vec<Unmet>) -> Box<Failure> {
        let (out_of_steps, whole) = (self.budget == 0, self.whole.clone());
        Box::new(Failure {
            unmet,
            out_of_steps,
            whole,
            numbers: self.solution().numbers,
        })
    }

    fn retreat(&mut self, depth: usize) {
        while self.path.len() > depth {
            self.path.pop();
            self.prover.pop();
        }
    }
}

fn dependent_parameters(problem: &Implications) -> FxHashSet<NumVar> {
    let mut dependent = FxHashSet::default();
    for predicate in problem
        .predicates
        .iter()
        .filter(|predicate| predicate.is_precondition())
    {
        let rows = equations_among(&problem.frame(predicate.frame).facts).forms();
        let solved = rows
            .iter()
            .filter_map(|row| Some((row.vars().last()?, row)));
        let whole = solved
            .filter(|(var, row)| row.solve_for(*var).is_some_and(|value| value.is_integral()));
        dependent.extend(
            whole
                .map(|entry| entry.0)
                .filter(|var| predicate.parameters.contains(var)),
        );
    }
    dependent
}

/// The atoms that share variables, directly or through one another, with those of `seeds`.
pub fn connected(atoms: Vec<Atom>, seeds: impl IntoIterator<Item = NumVar>) -> Vec<Atom> {
    let mut occurrences: Vec<(NumVar, usize)> = Vec::new();
    atoms
        .iter()
        .enumerate()
        .for_each(|(at, atom)| occurrences.extend(atom.vars().map(|var| (var, at))));
    occurrences.sort_unstable();
    let mut wanted: Vec<bool> = atoms
        .iter()
        .map(|atom| atom.truth() == Some(false))
        .collect();
    let mut visited = vec![false; occurrences.len()];
    let mut pending: Vec<NumVar> = seeds.into_iter().collect();
    while let Some(var) = pending.pop() {
        let first = occurrences.partition_point(|entry| entry.0 < var);
        if occurrences.get(first).is_none_or(|entry| entry.0 != var)
            || std::mem::replace(&mut visited[first], true)
        {
            continue;
        }
        for (_, at) in occurrences[first..]
            .iter()
            .take_while(|entry| entry.0 == var)
        {
            if !std::mem::replace(&mut wanted[*at], true) {
                pending.extend(atoms[*at].vars());
            }
        }
    }
    atoms
        .into_iter()
        .zip(wanted)
        .filter_map(|(atom, wanted)| wanted.then_some(atom))
        .collect()
}
