//! Joint abduction of inequalities: a search for atoms to add to the predicates.
//!
//! An atom added to a predicate is owed by every claim of it, which may need atoms in turn. The
//! search follows those debts depth first, and prefers atoms that need no further atom of the
//! same predicate, that is, which are inductive at once.

use rustc_hash::FxHashSet;

use crate::constraint::Reason;
use crate::constraint::tree::ScopeId;
use crate::logic::{Atom, Linear, PredicateId, PredicateUse};
use crate::solve::Unmet;
use crate::solve::state::{Conjunct, State};

/// How many cases of the disjunctions among an obligation's premises may each need an atom.
const CASE_LIMIT: usize = 8;
/// How many of the postconditions around an obligation may be strengthened for it.
const POSTCONDITION_LIMIT: usize = 3;
/// How many unmet obligations of one definition are looked for.
const UNMET_LIMIT: usize = 4;

/// The search for one obligation.
#[derive(Default)]
struct Attempt {
    /// The most atoms of one predicate that may each need the next.
    depth: usize,
    /// The goals being worked on, the obligation first.
    chain: Vec<usize>,
    /// The predicates that atoms are being tried for, each with the depth left for it.
    nesting: Vec<(PredicateId, usize)>,
    /// The predicates that atoms were added to, in order.
    trail: Vec<PredicateId>,
    failed: FxHashSet<(usize, Atom)>,
    tried: usize,
    /// A greater depth might have helped.
    was_shallow: bool,
    may_cut_branches: bool,
    refusing_call: Option<usize>,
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
        self.update_liveness();
        // What is needed on every path comes first: it often settles what only some need.
        failing.sort_by_key(|entry| self.problem.tree.depth(self.problem.goals[entry.0].frame));
        let deepest = self.limits.helper_atoms;
        let passes = [(1, false), (2, false), (deepest, false), (deepest, true)];
        let mut hopeless = Vec::new();
        for (depth, may_cut_branches) in passes {
            if may_cut_branches && !self.may_cut_branches {
                break;
            }
            let epoch = self.epoch;
            for (goal, atom, call) in std::mem::take(&mut failing) {
                let mut attempt = Attempt {
                    depth,
                    may_cut_branches,
                    ..Attempt::default()
                };
                let given_up = depth == deepest && failing.len() >= UNMET_LIMIT;
                if given_up || !self.meet(goal, &atom, &mut attempt) {
                    let list = if attempt.was_shallow || given_up {
                        &mut failing
                    } else {
                        &mut hopeless
                    };
                    list.push((goal, atom, call.or(attempt.refusing_call)));
                }
            }
            if self.epoch != epoch || self.may_cut_branches && depth == deepest {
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

    fn unmet(&mut self, goal: usize, atom: Atom, call: Option<usize>) -> Unmet {
        let known = self.context(ScopeId::ROOT, self.problem.goals[goal].frame);
        Unmet {
            goal: self.problem.goals[goal].clone(),
            atom,
            known,
            call: call.map(|call| self.problem.goals[call].clone()),
        }
    }

    fn meet(&mut self, goal: usize, atom: &Atom, attempt: &mut Attempt) -> bool {
        let met = self.discharge(goal, atom, attempt);
        if met {
            self.epoch += usize::from(!attempt.trail.is_empty());
        } else {
            self.undo(attempt, 0);
        }
        met
    }

    /// Makes the atom provable at the goal. On failure, the caller undoes what was added.
    fn discharge(&mut self, goal: usize, atom: &Atom, attempt: &mut Attempt) -> bool {
        if let Atom::Eq(form) = atom {
            return [form.clone(), -form]
                .into_iter()
                .all(|side| self.discharge(goal, &Atom::Le(side), attempt));
        }
        let frame = self.problem.goals[goal].frame;
        for _ in 0..CASE_LIMIT {
            let Some(case) = self.at(frame).counter_case(atom) else {
                return true;
            };
            if atom.vars().any(|var| self.open.contains(&var)) {
                self.postponed = true;
                return true;
            }
            // A false claim about constants must not be met by ruling out its branch.
            let impossible =
                atom.truth() == Some(false) && !self.is_exempt(goal) && attempt.chain.is_empty();
            if impossible || attempt.failed.contains(&(goal, atom.clone())) {
                return false;
            }
            attempt.chain.push(goal);
            let helped = self
                .takers(frame)
                .iter()
                .any(|taker| self.strengthen(taker, atom, &case, attempt));
            attempt.chain.pop();
            if !helped {
                let outside = |(id, _): &(PredicateId, usize)| {
                    !self
                        .problem
                        .tree
                        .encloses(self.problem.predicate(*id).frame, frame)
                };
                if attempt.nesting.iter().all(outside) {
                    attempt.failed.insert((goal, atom.clone()));
                    attempt.refusing_call = attempt
                        .refusing_call
                        .or((attempt.nesting.len() == 1).then_some(goal));
                }
                return false;
            }
        }
        self.proves(frame, atom)
    }

    /// The function's precondition, then the postconditions that the frame has unpacked.
    fn takers(&self, frame: ScopeId) -> Vec<PredicateUse> {
        let assumed = || self.layout.assumed(&self.problem, frame);
        let own = assumed().find(|applied| Some(applied.id) == self.layout.owner(frame));
        let unpacked =
            assumed().filter(|applied| !self.problem.predicate(applied.id).hidden().is_empty());
        own.into_iter()
            .chain(unpacked.take(POSTCONDITION_LIMIT))
            .cloned()
            .collect()
    }

    /// Adds one atom to the predicate that helps with the current goal, with all that it needs.
    fn strengthen(
        &mut self,
        taker: &PredicateUse,
        atom: &Atom,
        case: &[Linear],
        attempt: &mut Attempt,
    ) -> bool {
        let Some(&goal) = attempt.chain.last() else {
            return false;
        };
        let frame = self.problem.goals[goal].frame;
        let depths = match attempt
            .nesting
            .iter()
            .rev()
            .find(|entry| entry.0 == taker.id)
        {
            Some((_, left)) => *left..=*left,
            None => 1..=attempt.depth,
        };
        attempt.was_shallow |= *depths.end() == 0;
        if *depths.end() == 0 || !self.can_afford(attempt) {
            return false;
        }
        let candidates = self.candidates(frame, atom, case, taker);
        let mut tiers = [
            candidates.direct,
            candidates.generalised,
            candidates.combined,
        ]
        .map(|tier| (tier, false));
        for depth in depths {
            let was_shallow = std::mem::take(&mut attempt.was_shallow);
            for (tier, ranked) in &mut tiers {
                if !std::mem::replace(ranked, true) {
                    tier.retain(|candidate| self.is_admissible(taker, candidate, frame, attempt));
                    self.rank_weakest_first(taker.id, tier);
                }
                if tier
                    .iter()
                    .any(|candidate| self.try_candidate(taker.id, candidate, depth, attempt))
                {
                    return true;
                }
            }
            let deeper_may_help = attempt.was_shallow;
            attempt.was_shallow |= was_shallow;
            if !deeper_may_help {
                break;
            }
        }
        false
    }

    fn can_afford(&self, attempt: &Attempt) -> bool {
        self.budget > 0 && attempt.tried < self.limits.candidates_per_obligation
    }

    /// Whether the candidate says something new, and leaves the obligation's branch reachable.
    fn is_admissible(
        &mut self,
        taker: &PredicateUse,
        candidate: &Atom,
        frame: ScopeId,
        attempt: &Attempt,
    ) -> bool {
        let here = self.problem.instantiate(taker, candidate);
        let may_die = attempt
            .chain
            .last()
            .is_some_and(|goal| self.is_exempt(*goal))
            || attempt.chain.len() > 1 && attempt.may_cut_branches;
        // A recursive call that the obligation's own repair rules out is only another branch.
        let reachable = may_die || self.at(frame).consistent_with(std::slice::from_ref(&here));
        self.would_cut |= !reachable && attempt.chain.len() > 1;
        reachable && !self.proves(frame, &here)
    }

    fn rank_weakest_first(&mut self, id: PredicateId, tier: &mut [Atom]) {
        let predicate = self.problem.predicate(id);
        let home = predicate.frame;
        for later in 1..tier.len() * usize::from(predicate.is_precondition()) {
            let implies = |state: &mut Self, stronger: &Atom, weaker: &Atom| {
                let prover = state.at(home);
                prover.push();
                prover.assume(stronger.clone());
                let holds = prover.entails(weaker);
                prover.pop();
                holds
            };
            let weaker = |earlier: &usize| {
                implies(self, &tier[*earlier], &tier[later])
                    && !implies(self, &tier[later], &tier[*earlier])
            };
            if let Some(earlier) = (0..later).find(weaker) {
                tier[earlier..=later].rotate_right(1);
            }
        }
    }

    fn try_candidate(
        &mut self,
        id: PredicateId,
        candidate: &Atom,
        depth: usize,
        attempt: &mut Attempt,
    ) -> bool {
        if !self.can_afford(attempt) {
            return false;
        }
        attempt.tried += 1;
        let mark = attempt.trail.len();
        self.formula_mut(id).push(Conjunct {
            atom: candidate.clone(),
            chain: attempt.chain.clone(),
        });
        attempt.trail.push(id);
        attempt.nesting.push((id, depth - 1));
        // Recursive claims go first: they are the likelier to fail, and the cheaper to try.
        let home = self.problem.predicate(id).frame;
        let mut claims = self.layout.claims[id.0 as usize].clone();
        claims.sort_by_key(|claim| {
            !self
                .problem
                .tree
                .encloses(home, self.problem.goals[*claim].frame)
        });
        let accepted = self.keeps_branches(id, attempt)
            && claims.into_iter().all(|claim| {
                let owed = self.problem.goals[claim]
                    .claim
                    .predicate()
                    .map(|applied| self.problem.instantiate(applied, candidate));
                owed.is_none_or(|owed| {
                    owed.truth() == Some(true) || self.discharge(claim, &owed, attempt)
                })
            });
        attempt.nesting.pop();
        if !accepted {
            self.undo(attempt, mark);
        }
        accepted
    }

    /// Whether the predicate's new atom leaves reachable all that it has to.
    fn keeps_branches(&mut self, id: PredicateId, attempt: &Attempt) -> bool {
        let home = self.problem.predicate(id).frame;
        let obligation = attempt.chain[0];
        if !self.is_exempt(obligation)
            && !self.at(self.problem.goals[obligation].frame).satisfiable()
            || !self.at(home).satisfiable()
        {
            return false;
        }
        if attempt.may_cut_branches {
            return true;
        }
        let mut frames = self.layout.subtree(home);
        frames.retain(|frame| {
            self.live[frame.index()]
                && self.layout.children[frame.index()]
                    .iter()
                    .all(|child| !self.live[child.index()])
        });
        let keeps = frames.into_iter().all(|frame| self.at(frame).satisfiable());
        self.would_cut |= !keeps;
        keeps
    }

    /// Whether the goal's branch is meant to be unreachable.
    fn is_exempt(&self, goal: usize) -> bool {
        let goal = &self.problem.goals[goal];
        matches!(goal.reason, Reason::Unreachable) || self.problem.frame(goal.frame).absurd
    }

    fn undo(&mut self, attempt: &mut Attempt, mark: usize) {
        for id in attempt.trail.split_off(mark).into_iter().rev() {
            self.formula_mut(id).pop();
        }
    }
}
