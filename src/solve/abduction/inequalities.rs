//! Joint abduction of inequalities: a search for atoms to add to the predicates.
//!
//! An atom added to a predicate is owed by every claim of it, which may need atoms in turn. The
//! search follows those debts depth first, and prefers atoms that need no further atom of the
//! same predicate, that is, which are inductive at once.

use rustc_hash::FxHashSet;

use crate::constraint::Reason;
use crate::constraint::tree::ScopeId;
use crate::logic::{Atom, Linear, PredicateId, PredicateUse, Rational};
use crate::solve::Unmet;
use crate::solve::minimise::Ceiling;
use crate::solve::state::{Conjunct, State, connected};

/// How many cases of the disjunctions among an obligation's premises may each need an atom.
const CASE_LIMIT: usize = 8;
/// How many of the postconditions around an obligation may be strengthened for it.
const POSTCONDITION_LIMIT: usize = 3;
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

struct Trial {
    predicate: PredicateId,
    atom: Atom,
    /// What is left for the atoms of the same predicate that this one needs.
    reach: Reach,
}

#[derive(Clone, Copy)]
struct Reach {
    depth: usize,
    /// Only direct candidates. They are the weakest, so if they close, nothing is lost.
    direct: bool,
}

/// How many direct candidates may each need the next.
const DIRECT_DEPTH: usize = 7;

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
            for (goal, atom, call) in std::mem::take(&mut failing) {
                let mut attempt = Attempt {
                    depth,
                    may_narrow,
                    may_cut_branches,
                    ..Attempt::default()
                };
                let given_up = may_narrow && failing.len() >= UNMET_LIMIT;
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
        // Inequalities can only make an equation hold after a recursive call by letting the
        // recursion go no deeper. That is never what is meant.
        let frame = self.problem.goals[goal].frame;
        let calls = self
            .layout
            .owner(frame)
            .into_iter()
            .flat_map(|id| self.layout.recursive_calls(&self.problem, id));
        let recurs = calls
            .map(|call| self.problem.goals[call].frame)
            .any(|call| self.problem.tree.encloses(call, frame));
        if recurs && matches!(atom, Atom::Eq(_)) {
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
            let case = self.with_guard_cases(frame, atom, case);
            attempt.chain.push(goal);
            let helped = self
                .takers(frame)
                .iter()
                .any(|taker| self.strengthen(taker, atom, &case, attempt));
            attempt.chain.pop();
            if !helped {
                let outside = |trial: &Trial| {
                    !self
                        .problem
                        .tree
                        .encloses(self.problem.predicate(trial.predicate).frame, frame)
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

    /// Extends a failing case by a side of each guard like `i <> 0`. The goal may not mention `i`,
    /// and yet be provable only through it.
    fn with_guard_cases(
        &mut self,
        frame: ScopeId,
        goal: &Atom,
        mut case: Vec<Linear>,
    ) -> Vec<Linear> {
        let tree = &self.problem.tree;
        let inside = tree
            .outwards(frame)
            .take_while(|id| self.layout.owner(*id) == self.layout.owner(frame));
        let facts = inside.take(64).flat_map(|id| &self.problem.frame(id).facts);
        let open = |fact: &&Atom| matches!(fact, Atom::Any(sides) if sides.iter().all(|side| !case.contains(side)));
        let guards: Vec<Atom> = facts.filter(open).take(CASE_LIMIT).cloned().collect();
        if guards.is_empty() {
            return case;
        }
        let prover = self.at(frame);
        prover.push();
        case.iter()
            .for_each(|side| prover.assume(Atom::Le(side.clone())));
        for guard in guards {
            let failing = guard.forms().iter().find(|side| {
                prover.push();
                prover.assume(Atom::Le((*side).clone()));
                let fails = !prover.entails(goal);
                prover.pop();
                fails
            });
            if let Some(side) = failing {
                prover.assume(Atom::Le(side.clone()));
                case.push(side.clone());
            }
        }
        prover.pop();
        case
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
        let reaches: Vec<Reach> = match attempt
            .nesting
            .iter()
            .rev()
            .find(|trial| trial.predicate == taker.id)
        {
            Some(trial) => vec![trial.reach],
            None => {
                let general = (1..=attempt.depth).map(|depth| Reach {
                    depth,
                    direct: false,
                });
                attempt
                    .ceiling
                    .is_none()
                    .then_some(Reach {
                        depth: DIRECT_DEPTH,
                        direct: true,
                    })
                    .into_iter()
                    .chain(general)
                    .collect()
            }
        };
        attempt.was_shallow |= reaches[0].depth == 0 && !reaches[0].direct;
        if reaches[0].depth == 0 || !self.can_afford(attempt) {
            return false;
        }
        let mut candidates = self.candidates(frame, atom, case, taker, attempt.may_narrow);
        let unavoidable = attempt.chain.len() == 1 || reaches.len() == 1 && reaches[0].direct;
        let mut tiers: [Option<Vec<Atom>>; 3] = Default::default();

        for reach in reaches {
            let was_shallow = std::mem::take(&mut attempt.was_shallow);
            for (rank, tier) in tiers
                .iter_mut()
                .enumerate()
                .take(if reach.direct { 1 } else { 3 })
            {
                let tier = tier.get_or_insert_with(|| {
                    let mut tier = self.tier(&mut candidates, rank).to_vec();
                    self.round_off(taker, &mut tier, frame, atom, case);
                    if let Some(ceiling) = &mut attempt.ceiling {
                        tier.retain(|candidate| ceiling.admits(taker.id, candidate));
                    }
                    tier.retain(|candidate| self.is_admissible(taker, candidate, frame, attempt));
                    self.rank_weakest_first(taker.id, &mut tier);
                    self.prefer_wide(&mut tier, &mut candidates, attempt.may_narrow, unavoidable);
                    tier
                });
                if tier
                    .iter()
                    .any(|candidate| self.try_candidate(taker.id, candidate, reach, attempt))
                {
                    return true;
                }
            }
            let deeper_may_help = attempt.was_shallow || reach.direct;
            attempt.was_shallow |= was_shallow;

            if !deeper_may_help {
                break;
            }
        }
        false
    }

    /// Projection is over the rationals. Where numbers are whole, a weaker constant may do.
    fn round_off(
        &mut self,
        taker: &PredicateUse,
        tier: &mut [Atom],
        frame: ScopeId,
        goal: &Atom,
        case: &[Linear],
    ) {
        for candidate in tier
            .iter_mut()
            .filter(|candidate| matches!(candidate, Atom::Le(_)))
        {
            for _ in 0..2 * usize::from(!self.whole.is_empty()) {
                let weaker = candidate.map(|form| form.shift(&Rational::MINUS_ONE));
                let assumed = self.problem.instantiate(taker, &weaker);
                let prover = self.at(frame);
                prover.push();
                case.iter()
                    .cloned()
                    .map(Atom::Le)
                    .chain([assumed])
                    .for_each(|atom| prover.assume(atom));
                let suffices =
                    prover.entails(goal) && (goal.truth().is_some() || prover.satisfiable());
                prover.pop();
                if !suffices {
                    break;
                }
                *candidate = weaker;
            }
        }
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

    fn try_candidate(
        &mut self,
        id: PredicateId,
        candidate: &Atom,
        reach: Reach,
        attempt: &mut Attempt,
    ) -> bool {
        // An atom that needs itself with other numbers in it would go on doing so.
        let signs = |atom: &Atom| {
            atom.forms()[0]
                .terms()
                .iter()
                .map(|term| (term.0, term.1.is_positive()))
                .collect::<Vec<_>>()
        };
        let parallel =
            |trial: &Trial| trial.predicate == id && signs(&trial.atom) == signs(candidate);
        if !self.can_afford(attempt) || reach.direct && attempt.nesting.iter().any(parallel) {
            return false;
        }
        attempt.tried += 1;
        let mark = attempt.trail.len();
        self.formula_mut(id).push(Conjunct {
            atom: candidate.clone(),
            chain: attempt.chain.clone(),
        });
        attempt.trail.push(id);
        attempt.nesting.push(Trial {
            predicate: id,
            atom: candidate.clone(),
            reach: Reach {
                depth: reach.depth - 1,
                ..reach
            },
        });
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
        if attempt.ceiling.is_some() {
            return true;
        }
        let home = self.problem.predicate(id).frame;
        let obligation = attempt.chain[0];
        if !self.is_exempt(obligation)
            && !self.at(self.problem.goals[obligation].frame).satisfiable()
            || !self.at(home).satisfiable()
        {
            return false;
        }

        let mut frames = self.layout.subtree(home);
        frames.retain(|frame| {
            self.live[frame.index()]
                && self.layout.children[frame.index()]
                    .iter()
                    .all(|child| !self.live[child.index()])
        });
        if attempt.may_cut_branches {
            return frames.is_empty()
                || frames.into_iter().any(|frame| self.at(frame).satisfiable());
        }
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
