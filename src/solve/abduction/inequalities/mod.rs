//! Joint abduction of inequalities: a search for atoms to add to the predicates.
//!
//! An atom added to a predicate is owed by every claim of it, which may need atoms in turn. The
//! search follows those debts depth first, and prefers atoms that need no further atom of the
//! same predicate, that is, which are inductive at once.

mod attempt;

use attempt::Trial;
use rustc_hash::FxHashSet;

use crate::constraint::tree::ScopeId;
use crate::logic::{Atom, PredicateId};
use crate::solve::Unmet;
use crate::solve::minimise::Ceiling;
use crate::solve::state::{State, connected};

/// How many unmet obligations of one definition are looked for.
const UNMET_LIMIT: usize = 4;
/// The most related premises that an obligation which needs help may have.
const CHAIN_LIMIT: usize = 1_500;

/// The search for one obligation.
#[derive(Default)]
struct Attempt<'a> {
    /// The most atoms of one predicate that may each need the next.
    depth: usize,
    /// The goals being worked on, the obligation first.
    chain: Vec<usize>,
    /// The atoms being tried, the outermost first.
    nesting: Vec<Trial>,
    /// Whether atoms that confine the arguments to a slab or a box are welcome.
    may_narrow: bool,
    /// The predicates that atoms were added to, in order.
    trail: Vec<PredicateId>,
    failed: FxHashSet<(usize, Atom)>,
    tried: usize,
    /// A greater depth might have helped.
    was_shallow: bool,

    may_cut_branches: bool,
    refusing_call: Option<usize>,
    /// While a precondition is being weakened: only what the old one implies may be added.
    ceiling: Option<&'a mut Ceiling>,
}

impl State<'_> {
    /// Meets every obligation, or with `all` false, those that rest on no inferred postcondition.
    pub fn abduce(&mut self, all: bool) -> Result<(), Vec<Unmet>> {
        let mut failing: Vec<(usize, Atom, Option<usize>)> = Vec::new();
        for goal in 0..self.problem.goals.len() {
            let frame = self.problem.goals[goal].frame;
            for atom in self
                .owed(goal)
                .into_iter()
                .filter(|_| all || !self.layout.after_unpacking[frame.index()])
                .collect::<Vec<_>>()
            {
                failing.extend((!self.proves(frame, &atom)).then_some((goal, atom, None)));
            }
        }
        if failing.is_empty() {
            return Ok(());
        }
        // The prover gives up on chains this long, so its "no" proves nothing.
        if failing.iter().take(UNMET_LIMIT).any(|(goal, atom, _)| {
            connected(
                self.context(ScopeId::ROOT, self.problem.goals[*goal].frame),
                atom.vars(),
            )
            .len()
                > CHAIN_LIMIT
        }) {
            self.budget = 0;
        } else {
            self.update_liveness();
        }
        // What is needed on every path comes first: it often settles what only some need.
        failing.sort_by_key(|entry| self.problem.tree.depth(self.problem.goals[entry.0].frame));
        let deepest = self.limits.helper_atoms;
        let passes = [
            (1, false, false),
            (2, false, false),
            (deepest, false, false),
            (deepest, true, false),
            (deepest, true, true),
        ];
        // Those that only narrowing, or another obligation's atoms, can still help.
        let mut hopeless = Vec::new();
        for (depth, may_narrow, may_cut_branches) in passes {
            if self.budget == 0 || may_cut_branches && !self.may_cut_branches {
                break;
            }
            let epoch = self.epoch;
            if may_narrow {
                failing.append(&mut hopeless);
            }
            let hopeless_before = hopeless.len();
            for (goal, atom, call) in std::mem::take(&mut failing) {
                // An equation that rules out a branch has had its chance among the equations.
                let may_cut_branches = may_cut_branches && !matches!(atom, Atom::Eq(_));
                let mut attempt = Attempt {
                    depth,
                    may_narrow,
                    may_cut_branches,
                    ..Attempt::default()
                };
                // Deep searches are costly, and a few failures already decide the pass.
                let failures = failing.len() + hopeless.len() - hopeless_before;
                let given_up =
                    depth == deepest && failures >= if may_narrow { UNMET_LIMIT } else { 2 };
                if given_up || !self.meet(goal, &atom, &mut attempt) {
                    let list = if attempt.was_shallow || given_up {
                        &mut failing
                    } else {
                        &mut hopeless
                    };
                    list.push((goal, atom, call.or(attempt.refusing_call)));
                }
            }
            if self.epoch != epoch {
                failing.append(&mut hopeless);
            }
        }
        failing.append(&mut hopeless);
        failing.retain(|(goal, atom, _)| !self.proves(self.problem.goals[*goal].frame, atom));
        failing.sort_by_key(|entry| entry.0);
        failing.truncate(UNMET_LIMIT);
        let unmet: Vec<Unmet> = failing
            .into_iter()
            .map(|(goal, atom, call)| self.unmet(goal, atom, call))
            .collect();
        if unmet.is_empty() { Ok(()) } else { Err(unmet) }
    }

    /// No obligation may have been met by making its own branch unreachable.
    pub fn check_own_branches(&mut self) -> Result<(), Vec<Unmet>> {
        let formulas = self.problem.predicate_ids().flat_map(|id| self.formula(id));
        let mut obligations: Vec<usize> = formulas
            .filter_map(|conjunct| conjunct.chain.first().copied())
            .collect();
        obligations.sort_unstable();
        obligations.dedup();
        for goal in obligations {
            let Some(atom) = self.problem.goals[goal].claim.atom() else {
                continue;
            };
            if !self.is_exempt(goal) && !self.at(self.problem.goals[goal].frame).satisfiable() {
                for id in self.problem.predicate_ids() {
                    self.formula_mut(id).clear();
                }
                return Err(vec![self.unmet(goal, atom, None)]);
            }
        }
        Ok(())
    }

    /// Meets an obligation again, with atoms below the ceiling.
    pub fn meet_below(&mut self, goal: usize, atom: &Atom, ceiling: &mut Ceiling) -> bool {
        let epoch = self.epoch;
        let met = self.meet(
            goal,
            atom,
            &mut Attempt {
                depth: 1,
                may_narrow: true,
                ceiling: Some(ceiling),
                ..Attempt::default()
            },
        );
        self.epoch = epoch;
        met
    }

    fn unmet(&mut self, goal: usize, atom: Atom, call: Option<usize>) -> Unmet {
        let known = self.context(ScopeId::ROOT, self.problem.goals[goal].frame);
        Unmet {
            goal: self.problem.goals[goal].clone(),
            atom,
            known,
            escapes: false,
            call: call.map(|call| self.problem.goals[call].clone()),
        }
    }

    fn meet(&mut self, goal: usize, atom: &Atom, attempt: &mut Attempt) -> bool {
        // Inequalities can only make an equation about the result hold after a recursive call by
        // letting the recursion go no deeper. That is never what is meant.
        let frame = self.problem.goals[goal].frame;
        let calls = self
            .layout
            .owner(frame)
            .into_iter()
            .flat_map(|id| self.layout.recursive_calls(&self.problem, id));
        let recurs = calls
            .map(|call| self.problem.goals[call].frame)
            .any(|call| self.problem.tree.encloses(call, frame));
        let is_result = |var| {
            self.layout
                .owner(frame)
                .is_some_and(|id| self.problem.predicate(id).results().contains(&var))
        };
        if recurs && matches!(atom, Atom::Eq(_)) && atom.vars().any(is_result) {
            return self.proves(frame, atom);
        }
        let met = self.discharge(goal, atom, attempt);
        if met {
            self.epoch += usize::from(!attempt.trail.is_empty());
        } else {
            self.undo(attempt, 0);
        }
        met
    }
}
