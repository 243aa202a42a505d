//! The formula that each predicate has so far, and what follows from the premises of a frame.
//!
//! One prover moves between the frames, and only for a question that has not been asked before.

use std::cell::OnceCell;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::layout::{GoalId, Layout};
use super::limits::{Limits, Style};
use super::memory::{Key, Memory};
use super::meter::Meter;
use crate::constraint::Reason;
use crate::constraint::implications::{Claim, Goal, Implications};
use crate::constraint::tree::ScopeId;
use crate::logic::{Atom, Domain, Equations, NumVar, PredicateId, Prover, Rational};

pub struct Formulas<'a> {
    pub problem: &'a Implications,
    pub layout: &'a Layout<'a>,
    pub meter: &'a Meter<'a>,
    pub limits: &'a Limits,
    pub memory: Rc<Memory>,
    conjuncts: Vec<Vec<Conjunct>>,
    /// By predicate, of its formula; and by frame, of its facts and of the predicate that it assumes.
    formula_keys: Vec<OnceCell<Key>>,
    frame_keys: Vec<OnceCell<Key>>,
    /// By frame: the definitions of the unknowns that were chosen late.
    definitions: FxHashMap<ScopeId, Vec<Atom>>,
    /// The parameters that an equation of their function gives in terms of other variables.
    dependent: FxHashSet<NumVar>,
    /// Whether some step or factor is more than one, without which no congruence is of note.
    pub has_strides: bool,
    /// From the root to the frame last asked about, each with the key of all that holds in it.
    path: Vec<(ScopeId, Key)>,
    prover: Prover,
    /// The keys of the path whose premises the prover holds.
    loaded: Vec<Key>,
}

/// One atom of a predicate's formula.
#[derive(Clone, Debug)]
pub struct Conjunct {
    pub atom: Atom,
    /// The goals that need it, the first obligation first. Empty for a fact that was learnt.
    pub chain: Vec<GoalId>,
    /// For a clause that guards a bound: the bound.
    pub conclusion: Option<Atom>,
}

/// The formulas at some moment, to return to.
pub struct Snapshot(Vec<Vec<Conjunct>>);

impl Conjunct {
    pub fn learnt(atom: Atom) -> Conjunct {
        Conjunct::required(atom, Vec::new())
    }

    pub fn required(atom: Atom, chain: Vec<GoalId>) -> Conjunct {
        Conjunct {
            atom,
            chain,
            conclusion: None,
        }
    }

    pub fn is_required(&self) -> bool {
        !self.chain.is_empty()
    }
}

impl<'a> Formulas<'a> {
    /// Every predicate starts as `true`.
    pub fn new(layout: &'a Layout<'a>, meter: &'a Meter<'a>) -> Formulas<'a> {
        let problem = layout.problem;
        Formulas {
            problem,
            layout,
            meter,
            limits: meter.limits,
            conjuncts: vec![Vec::new(); problem.predicates.len()],
            memory: Rc::default(),
            formula_keys: vec![OnceCell::new(); problem.predicates.len()],
            frame_keys: vec![OnceCell::new(); problem.frames.len()],
            definitions: FxHashMap::default(),
            dependent: dependent_parameters(problem),
            has_strides: has_strides(problem),
            prover: Prover::over(problem.domain, []),
            path: Vec::new(),
            loaded: Vec::new(),
        }
    }

    pub fn get(&self, id: PredicateId) -> &[Conjunct] {
        &self.conjuncts[id.0 as usize]
    }

    pub fn atoms(&self, id: PredicateId) -> Vec<Atom> {
        self.get(id).iter().map(|it| it.atom.clone()).collect()
    }

    pub fn edit(&mut self, id: PredicateId) -> &mut Vec<Conjunct> {
        let assumes = |(frame, _): &(ScopeId, Key)| {
            (self.problem.frame(*frame).assumed.as_ref()).is_some_and(|applied| applied.id == id)
        };
        let outside = self.problem.tree.depth(self.problem.predicate(id).frame) as usize;
        if let Some(offset) = self.path.iter().skip(outside).position(assumes) {
            self.path.truncate(outside + offset);
        }
        self.formula_keys[id.0 as usize].take();
        &mut self.conjuncts[id.0 as usize]
    }

    pub fn snapshot(&self) -> Snapshot {
        Snapshot(self.conjuncts.clone())
    }

    pub fn restore(&mut self, snapshot: Snapshot) {
        self.path.clear();
        self.formula_keys.fill(OnceCell::new());
        self.conjuncts = snapshot.0;
    }

    /// Adds facts that define an unknown of the frame.
    pub fn define(&mut self, frame: ScopeId, facts: Vec<Atom>) {
        self.path.truncate(self.problem.tree.depth(frame) as usize);
        self.frame_keys[frame.index()].take();
        self.definitions.entry(frame).or_default().extend(facts);
    }

    /// Whether the variable is a parameter that formulas can do without.
    pub fn is_dependent(&self, var: NumVar) -> bool {
        self.dependent.contains(&var)
    }

    /// The premises that a frame adds, other than a predicate.
    pub fn facts(&self, frame: ScopeId) -> impl Iterator<Item = &Atom> {
        let defined = self.definitions.get(&frame).into_iter().flatten();
        self.problem.frame(frame).facts.iter().chain(defined)
    }

    /// The premises that a frame adds.
    pub fn premises(&self, frame: ScopeId) -> impl Iterator<Item = Atom> {
        let assumed = self
            .problem
            .frame(frame)
            .assumed
            .iter()
            .flat_map(|applied| {
                (self.get(applied.id).iter()).map(|it| self.problem.instantiate(applied, &it.atom))
            });
        assumed.chain(self.facts(frame).cloned())
    }

    /// The premises of the frames from `outer` to `inner`.
    pub fn context(&self, outer: ScopeId, inner: ScopeId) -> Vec<Atom> {
        let tree = &self.problem.tree;
        let within = |id: &ScopeId| tree.depth(*id) >= tree.depth(outer);
        let frames: Vec<_> = tree.outwards(inner).take_while(within).collect();
        let premises = frames.into_iter().rev().flat_map(|id| self.premises(id));
        let context: Vec<Atom> = premises.collect();
        self.meter.spend(context.len());
        context
    }

    /// The atoms that a goal has to prove, other than facts that were learnt.
    pub fn owed(&self, goal: GoalId) -> Vec<Atom> {
        match &self.problem.goals[goal].claim {
            Claim::Predicate(applied) => {
                let required = self.get(applied.id).iter().filter(|it| it.is_required());
                (required.map(|it| self.problem.instantiate(applied, &it.atom))).collect()
            }
            claim => claim.atom().into_iter().collect(),
        }
    }

    /// The key of all that holds in the frame.
    pub fn key_in(&self, frame: ScopeId) -> Key {
        let tree = &self.problem.tree;
        match self.path.get(tree.depth(frame) as usize) {
            Some(&(held, key)) if held == frame => key,
            _ => {
                let frames: Vec<ScopeId> = tree.outwards(frame).collect();
                (frames.into_iter()).rfold(Key::default(), |key, it| self.key_with(key, it))
            }
        }
    }

    /// The key of the premises of the frames from `inner` out to `outer`, without those of `outer`.
    pub fn key_between(&self, outer: ScopeId, inner: ScopeId) -> Key {
        let frames = (self.problem.tree.outwards(inner)).take_while(|it| *it != outer);
        frames.fold(Key::default(), |key, it| self.key_with(key, it))
    }

    /// Makes the frame the one that is asked about, and gives the key of all that holds in it.
    pub fn enter(&mut self, frame: ScopeId) -> Key {
        let tree = &self.problem.tree;
        let is_held =
            |id: &ScopeId| (self.path.get(tree.depth(*id) as usize)).is_some_and(|it| it.0 == *id);
        let missing: Vec<ScopeId> = tree.outwards(frame).take_while(|it| !is_held(it)).collect();
        self.path
            .truncate(tree.depth(frame) as usize + 1 - missing.len());
        let mut key = self.path.last().map_or(Key::default(), |it| it.1);
        for id in missing.into_iter().rev() {
            let assumed = self.problem.frame(id).assumed.iter();
            let assumed = assumed.flat_map(|it| self.get(it.id)).map(|it| &it.atom);
            let sizes = assumed.chain(self.facts(id)).map(|it| it.forms().len());
            self.meter.spend(sizes.sum());
            key = self.key_with(key, id);
            self.path.push((id, key));
        }
        self.meter.spend(4);
        key
    }

    /// The prover, holding the premises of the frame.
    pub fn at(&mut self, frame: ScopeId) -> &mut Prover {
        self.enter(frame);
        self.loaded_prover()
    }

    /// One goal for each frame in which the goal's place asks for something.
    pub fn copies(&self, goal: GoalId) -> Vec<GoalId> {
        if self.limits.style == Style::Typing {
            return vec![goal];
        }
        let goals = &self.problem.goals;
        let mut copies: Vec<GoalId> = (0..goals.len())
            .filter(|it| goals[*it].span == goals[goal].span)
            .collect();
        copies.dedup_by_key(|it| goals[*it].frame);
        copies
    }

    /// Whether some run may get to the goal, or to a copy of it.
    pub fn reaches(&mut self, goal: GoalId) -> bool {
        (self.copies(goal).into_iter()).any(|it| self.allows(self.layout.frame_of(it), &[]))
    }

    pub fn proves(&mut self, frame: ScopeId, atom: &Atom) -> bool {
        atom.truth() == Some(true) || self.proves_given(frame, &[], atom)
    }

    pub fn proves_given(&mut self, frame: ScopeId, given: &[Atom], goal: &Atom) -> bool {
        let (key, memory) = (
            Key::of((self.enter(frame), given, Some(goal))),
            self.memory.clone(),
        );
        memory.truths.recall(key, self.meter, || match given {
            [] => self.loaded_prover().entails(goal),
            _ => (self.loaded_prover()).given(given.iter().cloned(), |it| it.entails(goal)),
        })
    }

    /// Whether the atoms can hold in the frame.
    pub fn allows(&mut self, frame: ScopeId, atoms: &[Atom]) -> bool {
        let (key, memory) = (
            Key::of((self.enter(frame), atoms, None::<&Atom>)),
            self.memory.clone(),
        );
        (memory.truths).recall(key, self.meter, || {
            self.loaded_prover().consistent_with(atoms)
        })
    }

    /// Drops the conjuncts from position `first` on that a claim of their predicate does not
    /// prove. True if there were any.
    pub fn drop_unproved(&mut self, claim: GoalId, first: usize) -> bool {
        let (problem, frame) = (self.problem, self.layout.frame_of(claim));
        let Some(applied) = problem.goals[claim].claim.predicate() else {
            return false;
        };
        let owed = self.get(applied.id)[first..].iter();
        let owed: Vec<Atom> = owed
            .map(|it| problem.instantiate(applied, &it.atom))
            .collect();
        let mut kept = vec![true; first];
        kept.extend(owed.iter().map(|atom| self.proves(frame, atom)));
        let any = kept.contains(&false);
        if any {
            let mut kept = kept.into_iter();
            self.edit(applied.id).retain(|_| kept.next() == Some(true));
        }
        any
    }

    /// The innermost frames that can be reached, other than those that are meant not to be.
    pub fn live_branches(&mut self) -> Vec<ScopeId> {
        let (problem, layout) = (self.problem, self.layout);
        if self.limits.style == Style::Checking {
            return (problem.probes.iter().copied())
                .filter(|it| self.allows(*it, &[]))
                .collect();
        }
        let (mut live, mut frames) = (
            vec![false; problem.frames.len()],
            layout.subtree(ScopeId::ROOT),
        );
        for id in &frames {
            let (frame, parent) = (problem.frame(*id), problem.tree.parent(*id));
            let adds_nothing = frame.facts.is_empty() && frame.assumed.is_none();
            let reached = !frame.absurd && parent.is_none_or(|parent| live[parent.index()]);
            live[id.index()] = reached && (adds_nothing || self.allows(*id, &[]));
        }
        frames.retain(|id| {
            live[id.index()] && layout.children(*id).iter().all(|it| !live[it.index()])
        });
        frames
    }

    /// The key of some premises and of those that the frame adds.
    fn key_with(&self, others: Key, id: ScopeId) -> Key {
        let assumed = &self.problem.frame(id).assumed;
        let own = self.frame_keys[id.index()].get_or_init(|| {
            Key::of((
                assumed,
                &self.problem.frame(id).facts,
                self.definitions.get(&id),
            ))
        });
        let formula = assumed.as_ref().map(|applied| {
            self.formula_keys[applied.id.0 as usize].get_or_init(|| {
                let conjuncts = self.get(applied.id).iter();
                conjuncts.fold(Key::default(), |key, it| {
                    Key::of((key, &it.atom, it.is_required()))
                })
            })
        });
        Key::of((others, own, formula))
    }

    /// The prover, brought to the end of the path.
    fn loaded_prover(&mut self) -> &mut Prover {
        let on_path =
            |loaded: &[Key]| self.path.get(loaded.len() - 1).map(|it| &it.1) == loaded.last();
        while !self.loaded.is_empty() && !on_path(&self.loaded) {
            self.loaded.pop();
            self.prover.pop();
        }
        while let Some(&(frame, key)) = self.path.get(self.loaded.len()) {
            self.prover.push();
            for atom in self.premises(frame).collect::<Vec<_>>() {
                self.prover.assume(atom);
            }
            self.loaded.push(key);
        }
        &mut self.prover
    }
}

fn has_strides(problem: &Implications) -> bool {
    let claims = problem
        .goals
        .iter()
        .filter_map(|goal| goal.claim.predicate());
    let facts = problem.frames.iter().flat_map(|frame| &frame.facts);
    let mut forms = (claims.flat_map(|it| &it.arguments)).chain(
        facts
            .filter(|it| matches!(it, Atom::Eq(_)))
            .flat_map(Atom::forms),
    );
    let is_congruence = |goal: &Goal| matches!(goal.reason, Reason::Whole(_));
    problem.domain == Domain::Integers
        && (forms.any(|form| form.steepness().max(form.constant().abs()) > Rational::ONE)
            || !problem.quotients.is_empty()
            || problem.goals.iter().any(is_congruence))
}

fn dependent_parameters(problem: &Implications) -> FxHashSet<NumVar> {
    let mut dependent = FxHashSet::default();
    for predicate in problem.predicates.iter().filter(|it| it.is_precondition()) {
        for row in Equations::among(&problem.frame(predicate.frame).facts).forms() {
            let solved = row.vars().last().filter(|_| row.is_integral());
            dependent.extend(solved.filter(|var| predicate.parameters.contains(var)));
        }
    }
    dependent
}
