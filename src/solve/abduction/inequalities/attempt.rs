//! The depth-first search for the atoms that meet one obligation.

use super::Attempt;
use crate::constraint::Reason;
use crate::constraint::tree::ScopeId;
use crate::logic::{Atom, Linear, PredicateId, PredicateUse, Rational};
use crate::solve::state::{Conjunct, State};

pub(super) struct Trial {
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

/// How many cases of the disjunctions among an obligation's premises may each need an atom.
const CASE_LIMIT: usize = 8;

/// How many of the postconditions around an obligation may be strengthened for it.
const POSTCONDITION_LIMIT: usize = 3;

impl State<'_> {
    /// Makes the atom provable at the goal. On failure, the caller undoes what was added.
    pub(super) fn discharge(&mut self, goal: usize, atom: &Atom, attempt: &mut Attempt) -> bool {
        if let Atom::Eq(_) = atom {
            return atom
                .inequalities()
                .iter()
                .all(|side| self.discharge(goal, side, attempt));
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
    pub(super) fn is_exempt(&self, goal: usize) -> bool {
        let goal = &self.problem.goals[goal];
        matches!(goal.reason, Reason::Unreachable) || self.problem.frame(goal.frame).absurd
    }

    pub(super) fn undo(&mut self, attempt: &mut Attempt, mark: usize) {
        for id in attempt.trail.split_off(mark).into_iter().rev() {
            self.formula_mut(id).pop();
        }
    }
}
