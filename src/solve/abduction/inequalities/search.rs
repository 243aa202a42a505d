//! The depth-first search for the atoms that meet one obligation.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::candidates::{Candidates, Need};
use super::effort::{Ceiling, Effort, Report};
use super::ranking::{Narrowing, ranked};
use crate::constraint::Reason;
use crate::constraint::tree::ScopeId;
use crate::logic::{Atom, Linear, PredicateId, PredicateUse};
use crate::solve::formulas::{Conjunct, Formulas};
use crate::solve::generators::Candidate;
use crate::solve::layout::GoalId;
use crate::solve::limits::Style;
use crate::solve::split;
use crate::solve::unknowns::Unknowns;

pub struct Abduction<'a, 'b> {
    formulas: &'b mut Formulas<'a>,
    unknowns: Option<&'b Unknowns>,
    /// The branches that have to stay reachable.
    live: &'b [ScopeId],
    effort: Effort,
    ceiling: Option<&'b mut Ceiling>,
    /// The goals being worked on, the obligation first.
    chain: Vec<GoalId>,
    /// The atoms being tried, the outermost first.
    trials: Vec<Trial>,
    /// The predicates that atoms were added to, in order.
    added: Vec<PredicateId>,
    failed: FxHashSet<(GoalId, Atom)>,
    tried: usize,
    report: Report,
}

struct Trial {
    predicate: PredicateId,
    atom: Atom,
    /// What is left for the atoms of the same predicate that this one needs.
    reach: Reach,
}

/// How many more atoms a predicate may get, and from how many tiers of candidates.
#[derive(Clone, Copy)]
struct Reach {
    atoms: usize,
    tiers: usize,
}

/// Meets an obligation again, with an atom below the ceiling.
pub fn repair(formulas: &mut Formulas, goal: GoalId, atom: &Atom, ceiling: &mut Ceiling) -> bool {
    if ceiling.repairs == 0
        || formulas.layout.owner(formulas.layout.frame_of(goal)) != Some(ceiling.predicate)
    {
        return false;
    }
    ceiling.repairs -= 1;
    Abduction::start(formulas, None, &[], Effort::Narrowing, Some(ceiling))
        .meet(goal, atom)
        .is_met
}

impl<'a, 'b> Abduction<'a, 'b> {
    pub fn new(
        formulas: &'b mut Formulas<'a>,
        unknowns: &'b Unknowns,
        live: &'b [ScopeId],
        effort: Effort,
    ) -> Self {
        Abduction::start(formulas, Some(unknowns), live, effort, None)
    }

    /// Adds atoms from which the goal's atom follows, or else changes nothing.
    pub fn meet(mut self, goal: GoalId, atom: &Atom) -> Report {
        self.report.is_met = !self.is_left_to_equations(goal, atom) && self.discharge(goal, atom);
        if !self.report.is_met {
            self.undo(0);
        }
        self.report
    }

    fn start(
        formulas: &'b mut Formulas<'a>,
        unknowns: Option<&'b Unknowns>,
        live: &'b [ScopeId],
        effort: Effort,
        ceiling: Option<&'b mut Ceiling>,
    ) -> Self {
        Abduction {
            formulas,
            unknowns,
            live,
            effort,
            ceiling,
            chain: Vec::new(),
            trials: Vec::new(),
            added: Vec::new(),
            failed: FxHashSet::default(),
            tried: 0,
            report: Report::default(),
        }
    }

    /// Inequalities could only make an equation hold by ruling out a branch, which the search for
    /// equations has weighed, or for a result after a recursive call, by ending the recursion.
    fn is_left_to_equations(&self, goal: GoalId, atom: &Atom) -> bool {
        let (problem, layout) = (self.formulas.problem, self.formulas.layout);
        let frame = layout.frame_of(goal);
        let follows_recursion = |id: PredicateId| {
            atom.vars()
                .any(|var| problem.predicate(id).results().contains(&var))
                && (layout.recursive_calls(id))
                    .any(|it| problem.tree.encloses(layout.frame_of(it), frame))
        };
        matches!(atom, Atom::Eq(_))
            && !self.effort.finds_facts()
            && (self.effort == Effort::Cutting
                || layout.owner(frame).is_some_and(follows_recursion))
    }

    /// Makes the atom provable at the goal. On failure, the caller undoes what was added.
    fn discharge(&mut self, goal: GoalId, atom: &Atom) -> bool {
        if let Atom::Eq(_) = atom {
            return atom
                .inequalities()
                .iter()
                .all(|side| self.discharge(goal, side));
        }
        let (problem, layout, limits) = (
            self.formulas.problem,
            self.formulas.layout,
            self.formulas.limits,
        );
        let frame = layout.frame_of(goal);
        for _ in 0..limits.failing_cases {
            let Some(case) = self.formulas.at(frame).counter_case(atom) else {
                return true;
            };
            if self.unknowns.is_some_and(|it| it.is_awaited_by(atom)) {
                self.report.awaits_unknown = true;
                return true;
            }
            // A false claim about constants must not be met by ruling out its branch.
            let is_impossible = atom.truth() == Some(false)
                && self.chain.is_empty()
                && !self.may_be_unreached(goal)
                && self.formulas.copies(goal).len() == 1;
            if is_impossible || self.failed.contains(&(goal, atom.clone())) {
                return false;
            }
            let case = self.with_guard_cases(frame, atom, case);
            self.chain.push(goal);
            let receivers = split::receivers(layout, frame, atom, limits);
            let need = Need {
                frame,
                goal: atom,
                case: &case,
            };
            let helped = receivers
                .into_iter()
                .any(|receiver| self.strengthen(receiver, need));
            self.chain.pop();
            if !helped {
                let is_outside = |trial: &Trial| {
                    !problem
                        .tree
                        .encloses(problem.predicate(trial.predicate).frame, frame)
                };
                if self.trials.iter().all(is_outside) {
                    self.failed.insert((goal, atom.clone()));
                }
                if let [only] = &self.trials[..]
                    && (is_outside(only) || !problem.predicate(only.predicate).is_precondition())
                {
                    self.report.refusing_call = self.report.refusing_call.or(Some(goal));
                }
                return false;
            }
        }
        self.formulas.proves(frame, atom)
    }

    /// Extends a failing case by a side of each guard like `i <> 0`. The goal may not mention `i`,
    /// and yet be provable only through it.
    fn with_guard_cases(
        &mut self,
        frame: ScopeId,
        goal: &Atom,
        mut case: Vec<Linear>,
    ) -> Vec<Linear> {
        let (problem, layout, limits) = (
            self.formulas.problem,
            self.formulas.layout,
            self.formulas.limits,
        );
        let inside = problem
            .tree
            .outwards(frame)
            .take_while(|id| layout.owner(*id) == layout.owner(frame));
        let facts = inside
            .take(limits.surrounding_frames)
            .flat_map(|id| &problem.frame(id).facts);
        let is_open =
            |fact: &&Atom| fact.is_clause() && fact.forms().iter().all(|side| !case.contains(side));
        for guard in facts
            .filter(is_open)
            .take(limits.failing_cases)
            .collect::<Vec<_>>()
        {
            let fails = |side: &&Linear| {
                let given: Vec<Atom> = case.iter().chain([*side]).cloned().map(Atom::Le).collect();
                !self.formulas.proves_given(frame, &given, goal)
            };
            case.extend(guard.forms().iter().find(fails).cloned());
        }
        case
    }

    /// Adds one atom to the predicate that helps with the need, with all that it needs in turn.
    fn strengthen(&mut self, receiver: &PredicateUse, need: Need) -> bool {
        let (id, limits) = (receiver.id, self.formulas.limits);
        if self.effort.finds_facts() && !self.formulas.layout.is_inferred(id) {
            return false;
        }
        let reaches: Vec<Reach> = match self.trials.iter().rfind(|trial| trial.predicate == id) {
            Some(trial) => vec![trial.reach],
            None if self.ceiling.is_some() => vec![Reach { atoms: 1, tiers: 1 }],
            None => {
                let deepening = (1..=self.effort.depth(limits)).map(|atoms| Reach {
                    atoms,
                    tiers: self.effort.tiers(),
                });
                [Reach {
                    atoms: limits.projected_atoms,
                    tiers: 1,
                }]
                .into_iter()
                .chain(deepening)
                .collect()
            }
        };
        self.report.was_shallow |= reaches[0].atoms == 0 && reaches[0].tiers > 1;
        if reaches[0].atoms == 0 || !self.can_afford() {
            return false;
        }
        let narrowing = match self.chain.len() == 1 || reaches.len() == 1 && reaches[0].tiers == 1 {
            _ if self.effort.may_narrow() => Narrowing::Welcome,
            true => Narrowing::IfUnavoidable,
            false => Narrowing::Refused,
        };
        let mut candidates = Candidates::new(self.formulas, receiver, need, self.effort);
        let mut tiers: Vec<Rc<[Candidate]>> = Vec::new();
        for reach in reaches {
            let was_shallow = std::mem::take(&mut self.report.was_shallow);
            for position in 0..reach.tiers {
                if position == tiers.len() {
                    let mut tier = candidates.tier(self.formulas, position).to_vec();
                    tier.retain(|candidate| {
                        self.is_admissible(receiver, &candidate.atom, need.frame)
                    });
                    let first = candidates.tier(self.formulas, 0);
                    tiers.push(ranked(self.formulas, id, tier, first, narrowing));
                }
                if tiers[position]
                    .iter()
                    .any(|it| self.try_candidate(id, it, reach))
                {
                    return true;
                }
            }
            let deeper_may_help = self.report.was_shallow || reach.tiers == 1;
            self.report.was_shallow |= was_shallow;
            if !deeper_may_help {
                break;
            }
        }
        false
    }

    /// Whether the candidate says something new, and leaves the goal's branch reachable.
    fn is_admissible(&mut self, receiver: &PredicateUse, candidate: &Atom, frame: ScopeId) -> bool {
        if (self.ceiling.as_mut()).is_some_and(|it| !it.admits(receiver.id, candidate)) {
            return false;
        }
        let here = self.formulas.problem.instantiate(receiver, candidate);
        // A recursive call that the obligation's own repair rules out is only another branch.
        let is_reachable = self.may_be_unreached(self.chain[self.chain.len() - 1])
            || self.chain.len() > 1 && self.effort.may_cut()
            || self.effort >= Effort::InnerClauses && self.formulas.copies(self.chain[0]).len() > 1
            || self.formulas.allows(frame, std::slice::from_ref(&here));
        self.report.would_cut |= !is_reachable && self.chain.len() > 1;
        is_reachable && !self.formulas.proves(frame, &here)
    }

    fn try_candidate(&mut self, id: PredicateId, candidate: &Candidate, reach: Reach) -> bool {
        // An atom that needs itself with other numbers in it would go on doing so.
        let signs = |atom: &Atom| {
            let terms = atom.forms().iter().flat_map(Linear::terms);
            terms
                .map(|it| (*it.0, it.1.is_positive()))
                .collect::<Vec<_>>()
        };
        let atom = &candidate.atom;
        let is_parallel =
            |trial: &Trial| trial.predicate == id && signs(&trial.atom) == signs(atom);
        if !self.can_afford() || reach.tiers == 1 && self.trials.iter().any(is_parallel) {
            return false;
        }
        let (mark, meter, depth) = (self.added.len(), self.formulas.meter, self.trials.len() + 1);
        meter.note(depth, None, |names| {
            format!(
                "try {}: {} ({:?})",
                names.predicate(id),
                names.atom(atom),
                candidate.source
            )
        });
        self.tried += 1;
        (self.formulas.edit(id)).push(Conjunct::required(atom.clone(), self.chain.clone()));
        self.added.push(id);
        let reach = Reach {
            atoms: reach.atoms - 1,
            ..reach
        };
        self.trials.push(Trial {
            predicate: id,
            atom: atom.clone(),
            reach,
        });
        let keeps_branches = self.keeps_branches(id);
        let debts = split::debts(self.formulas.layout, id, atom).into_iter();
        let unpaid = debts
            .filter(|_| keeps_branches)
            .find(|(claim, owed)| !self.discharge(*claim, owed));
        self.trials.pop();
        let call = unpaid
            .as_ref()
            .map(|it| self.formulas.problem.goals[it.0].span);
        meter.note(depth + 1, call, |names| match &unpaid {
            Some((_, owed)) => format!("no: cannot have {}", names.atom(owed)),
            None if keeps_branches => "yes".to_owned(),
            None => "no: it rules out a branch".to_owned(),
        });
        let is_accepted = keeps_branches && unpaid.is_none();
        if !is_accepted {
            self.undo(mark);
        }
        is_accepted
    }

    /// Whether the predicate's new atom leaves reachable all that it has to.
    fn keeps_branches(&mut self, id: PredicateId) -> bool {
        let (problem, layout) = (self.formulas.problem, self.formulas.layout);
        let (home, obligation) = (problem.predicate(id).frame, self.chain[0]);
        if self.ceiling.is_some() || self.effort.finds_facts() {
            return true;
        }
        let is_reached = self.may_be_unreached(obligation) || self.formulas.reaches(obligation);
        if !is_reached || !self.formulas.allows(layout.entrance(home), &[]) {
            return false;
        }
        // An assertion may ask for what it likes.
        let is_asserted = matches!(
            problem.goals[obligation].reason,
            Reason::Assertion | Reason::Unreachable
        );
        if self.formulas.limits.style == Style::Checking && (is_asserted || layout.is_inferred(id))
        {
            return true;
        }
        let mut branches = self
            .live
            .iter()
            .filter(|it| problem.tree.encloses(home, **it))
            .peekable();
        if self.effort.may_cut() {
            return branches.peek().is_none() || branches.any(|it| self.formulas.allows(*it, &[]));
        }
        let keeps = branches.all(|it| self.formulas.allows(*it, &[]));
        self.report.would_cut |= !keeps;
        keeps
    }

    fn may_be_unreached(&self, goal: GoalId) -> bool {
        let problem = self.formulas.problem;
        self.effort.finds_facts() || problem.is_meant_unreachable(&problem.goals[goal])
    }

    fn can_afford(&self) -> bool {
        !self.formulas.meter.is_spent() && self.tried < self.effort.candidates(self.formulas.limits)
    }

    fn undo(&mut self, mark: usize) {
        for id in self.added.split_off(mark).into_iter().rev() {
            self.formulas.edit(id).pop();
        }
    }
}
