//! The tasks of the main loop, and the order in which they are taken.

use std::collections::BTreeSet;
use std::fmt;

use super::abduction::inequalities::Effort;
use super::layout::{GoalId, Layout};
use super::learn::{ComponentId, Schedule};
use super::limits::{Limits, Style};
use super::meter::Meter;
use crate::constraint::Reason;
use crate::constraint::implications::Source;
use crate::logic::Atom;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Task {
    /// Define a predicate from its claims, or learn the facts of a cycle.
    Learn(ComponentId),
    Prove(GoalId),
    Meet(Tactic, Obligation),
    /// Give values to the unknowns that obligations are waiting for.
    Choose,
    /// Make the top-level preconditions as weak as can be said briefly.
    Weaken,
}

/// A way to meet an obligation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tactic {
    Prove,
    /// Tell whether it wants a better invariant or a precondition.
    Triage,
    SplitCases,
    Abduce(Effort),
}

/// One atom that a goal owes.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Obligation {
    pub goal: GoalId,
    pub atom: Atom,
    /// A call that could not give its function what the atom needs.
    pub refusing_call: Option<GoalId>,
    /// The progress that the facts had been learnt for, when abduction was first tried since it started.
    started_at: Option<usize>,
}

#[derive(Default)]
pub struct Agenda {
    tasks: BTreeSet<(Stage, Urgency, Task)>,
    /// By goal and by component: whether it has a postcondition among its premises, or behind them.
    late_goals: Vec<bool>,
    late_components: Vec<bool>,
    /// By goal: how many branches and functions it is in.
    depths: Vec<u32>,
    /// How many obligations have been met by abduction.
    progress: usize,
    /// How many had been when the facts were last learnt again.
    learnt_at: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Stage {
    /// A postcondition is sharper once the precondition is known, so what needs none goes first.
    BeforePostconditions,
    AfterPostconditions,
    Choice,
    LastResort,
    End,
}

/// Within a stage, facts come first. Then each tactic in turn, and for one tactic the outermost
/// obligation: what is needed on every path often settles what only some need.
type Urgency = Option<(Tactic, u32)>;

impl Obligation {
    pub fn new(goal: GoalId, atom: Atom) -> Obligation {
        Obligation {
            goal,
            atom,
            refusing_call: None,
            started_at: None,
        }
    }
}

impl Agenda {
    pub fn new(layout: &Layout, schedule: &Schedule) -> Agenda {
        let (problem, frames) = (layout.problem, || {
            layout.problem.goals.iter().map(|it| it.frame)
        });
        let mut depths: Vec<u32> = Vec::new();
        for (id, frame) in problem.tree.ids().zip(&problem.frames) {
            let outer = problem.tree.parent(id).map_or(0, |it| depths[it.index()]);
            depths.push(outer + u32::from(frame.source != Source::Invariants));
        }
        let mut agenda = Agenda {
            late_goals: frames()
                .map(|it| schedule.rests_on_postcondition(layout, it))
                .collect(),
            late_components: schedule
                .components()
                .map(|it| schedule.is_late(it))
                .collect(),
            depths: frames().map(|it| depths[it.index()]).collect(),
            ..Agenda::default()
        };
        schedule.needed().for_each(|it| agenda.add(Task::Learn(it)));
        agenda.prove_all_again();
        agenda.add(Task::Weaken);
        agenda
    }

    pub fn add(&mut self, task: Task) {
        let stage = |is_late: bool| match is_late {
            false => Stage::BeforePostconditions,
            true => Stage::AfterPostconditions,
        };
        let (stage, urgency) = match &task {
            Task::Learn(component) => (stage(self.late_components[component.0]), None),
            Task::Prove(goal) => (stage(self.late_goals[*goal]), Some((Tactic::Prove, 0))),
            Task::Meet(tactic, Obligation { goal, .. }) => {
                let stage = match tactic.is_last_resort() {
                    true => Stage::LastResort,
                    false => stage(self.late_goals[*goal]),
                };
                (stage, Some((*tactic, self.depths[*goal])))
            }
            Task::Choose => (Stage::Choice, None),
            Task::Weaken => (Stage::End, None),
        };
        self.tasks.insert((stage, urgency, task));
    }

    pub fn next(&mut self) -> Option<Task> {
        self.tasks.pop_first().map(|entry| entry.2)
    }

    pub fn prove_all_again(&mut self) {
        self.tasks
            .retain(|entry| !matches!(entry.2, Task::Meet(..)));
        (0..self.depths.len()).for_each(|goal| self.add(Task::Prove(goal)));
    }

    pub fn note_progress(&mut self) {
        self.progress += 1;
    }

    /// Whether the obligation should start again, because others have been met in the meantime.
    pub fn restart(&self, obligation: &mut Obligation) -> bool {
        obligation.started_at.replace(self.progress).unwrap_or(0) != self.progress
    }

    pub fn note_abduction(&self, obligation: &mut Obligation) {
        obligation.started_at.get_or_insert(self.learnt_at);
    }

    /// Whether the facts should be learnt again, because obligations have been met since they were.
    pub fn catch_up(&mut self) -> bool {
        std::mem::replace(&mut self.learnt_at, self.progress) != self.progress
    }
}

impl Tactic {
    /// The tactic, or the next that suits a goal with this reason. A site that fails is better
    /// reported than met by a far-fetched precondition, and a record's invariant is only a guess.
    pub fn worth_trying(self, reason: &Reason, meter: &Meter) -> Option<Tactic> {
        match (meter.limits.style, reason, self) {
            (Style::Typing, ..) => Some(self),
            (_, Reason::Guess, Tactic::Prove | Tactic::Triage) => Some(self),
            (_, Reason::Guess, _) => {
                (self < Tactic::Abduce(Effort::OneAtom) && meter.is_early()).then_some(self)
            }
            (
                ..,
                Tactic::Abduce(Effort::Fact)
                | Tactic::SplitCases
                | Tactic::Abduce(Effort::Invariant),
            ) if !meter.is_early() => Some(Tactic::Abduce(Effort::OneAtom)),
            _ if self > Tactic::Abduce(Effort::OneAtom) && !meter.is_early() => None,
            (_, Reason::Invariant, _) => (self <= Tactic::Abduce(Effort::OneAtom)).then_some(self),
            (_, Reason::Unreachable, Tactic::Abduce(Effort::Narrowing)) => {
                Some(Tactic::Abduce(Effort::Clauses))
            }
            (_, Reason::Unreachable, Tactic::Abduce(Effort::Clauses)) => Some(self),
            (.., Tactic::Abduce(Effort::TwoAtoms | Effort::ManyAtoms)) => {
                Some(Tactic::Abduce(Effort::InnerClauses))
            }
            _ => (!self.is_last_resort()).then_some(self),
        }
    }

    /// It gets one of so many shares of the steps. A run has many goals that cannot be met, and what
    /// succeeds at all does so early.
    pub fn shares(self, reason: &Reason, limits: &Limits) -> usize {
        match (limits.style, reason, self) {
            (Style::Typing, ..) => 1,
            (_, Reason::Invariant | Reason::Guess, _) => limits.shares_for_invariant,
            (.., Tactic::SplitCases) => limits.shares_for_cases,
            (.., Tactic::Abduce(Effort::OneAtom)) => limits.shares_for_one_atom,
            _ => limits.shares_for_atoms,
        }
    }

    /// Whether it may give a precondition that few would have meant.
    pub fn is_last_resort(self) -> bool {
        self >= Tactic::Abduce(Effort::Narrowing)
    }
}

impl fmt::Display for Tactic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Tactic::Prove => "not proved",
            Tactic::Triage => "unroll",
            Tactic::SplitCases => "split cases",
            Tactic::Abduce(Effort::Fact) => "abduce a fact",
            Tactic::Abduce(Effort::Invariant) => "abduce an invariant",
            Tactic::Abduce(Effort::OneAtom) => "abduce",
            Tactic::Abduce(Effort::TwoAtoms) => "abduce two atoms",
            Tactic::Abduce(Effort::ManyAtoms) => "abduce several atoms",
            Tactic::Abduce(Effort::InnerClauses) => "abduce clauses",
            Tactic::Abduce(Effort::Clauses) => "abduce clauses for the caller",
            Tactic::Abduce(Effort::Narrowing) => "abduce, capping sizes",
            Tactic::Abduce(Effort::Cutting) => "abduce, ruling out branches",
        })
    }
}
