//! The depth-first search through the choices for each needed equation.

use std::rc::Rc;

use super::answer::{Answer, Choice};
use super::candidates::choices;
use super::need::Survey;
use crate::constraint::implications::Implications;
use crate::constraint::tree::ScopeId;
use crate::logic::{Atom, Linear, PredicateId, Prover};
use crate::solve::layout::{GoalId, Layout};
use crate::solve::meter::Meter;

/// An answer, and the choice that is still to be added to it for the sake of a goal.
type Pending = (Rc<Answer>, Option<(Choice, GoalId)>);

/// Whether a precondition may make a branch unreachable that is not meant to be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Branches {
    Keep,
    /// The last resort.
    MayCut,
}

pub struct EquationSearch<'a> {
    meter: &'a Meter<'a>,
    branches: Branches,
    /// An equation was refused only because it makes another branch unreachable.
    pub would_cut: bool,
    /// The choices not yet tried, the next one last. The first has none to make.
    pending: Vec<Pending>,
    answers: usize,
    /// An answer has left no equation to the inequalities.
    was_complete: bool,
}

impl<'a> EquationSearch<'a> {
    pub fn new(problem: &Implications, meter: &'a Meter<'a>, branches: Branches) -> Self {
        let pending = vec![(Rc::new(Answer::start(problem)), None)];
        EquationSearch {
            meter,
            branches,
            would_cut: false,
            pending,
            answers: 0,
            was_complete: false,
        }
    }

    pub fn next_answer(&mut self) -> Option<Answer> {
        while self.answers < self.meter.limits.equation_answers
            && (self.answers == 0 || !self.meter.is_spent())
        {
            let (before, step) = self.pending.pop()?;
            if let Some((Choice::Require(id, atoms), goal)) = &step
                && !self.is_harmless(&before.problem, *goal, *id, atoms)
            {
                continue;
            }
            let mut answer = Rc::unwrap_or_clone(before);
            if let Some((choice, goal)) = step {
                self.note(&answer.problem, &choice, goal);
                answer.apply(choice, goal);
            }
            self.meter
                .spend(answer.problem.goals.len() + answer.problem.frames.len());
            let mut done = std::mem::take(&mut answer.done);
            done.resize(answer.problem.goals.len(), false);
            let survey = Survey::new(&answer, self.meter.limits);
            let need = (!self.meter.is_spent())
                .then(|| survey.next_need(&mut done))
                .flatten();
            if let Some(need) = need {
                let choices = choices(&survey, &need, &done).into_iter().rev();
                let answer = Rc::new(Answer { done, ..answer });
                self.pending
                    .extend(choices.map(|choice| (answer.clone(), Some((choice, need.goal)))));
                continue;
            }
            self.answers += 1;
            // Leaving an equation to the inequalities cannot help where only inequalities failed.
            if answer.deferred == 0 || !self.was_complete {
                self.was_complete |= answer.deferred == 0;
                return Some(answer.finish());
            }
        }
        None
    }

    /// Whether the atoms leave the equation's own branch reachable, and the others too.
    fn is_harmless(
        &mut self,
        problem: &Implications,
        goal: GoalId,
        id: PredicateId,
        atoms: &[Atom],
    ) -> bool {
        let is_cut = |frame: ScopeId| {
            let mut prover = Prover::over(problem.domain, problem.facts_around(frame).cloned());
            !prover.consistent_with(atoms) && prover.satisfiable()
        };
        let own = problem.goals[goal].frame;
        if is_cut(own) {
            return false;
        }
        let mut cut_off = Layout::new(problem).subtree(problem.predicate(id).frame);
        cut_off.retain(|it| {
            !problem.frame(*it).absurd && problem.frame(*it).is_conditional() && is_cut(*it)
        });
        // Only what is needed on the way to a branch may rule it out. An equation from a branch
        // beside it would just be hiding a mistake there.
        let is_premised = |it: &ScopeId| {
            problem.frame(*it).is_conditional() && !problem.frame(*it).facts.is_empty()
        };
        let premised = problem
            .tree
            .outwards(own)
            .find(is_premised)
            .unwrap_or(ScopeId::ROOT);
        let is_forced = cut_off
            .iter()
            .all(|other| problem.tree.encloses(premised, *other));
        self.would_cut |= is_forced && !cut_off.is_empty();
        cut_off.is_empty() || self.branches == Branches::MayCut && is_forced
    }

    fn note(&self, problem: &Implications, choice: &Choice, goal: GoalId) {
        let goal = &problem.goals[goal];
        self.meter.note(0, Some(goal.span), |names| {
            let needed = names.formula(goal.claim.atom().as_slice());
            match choice {
                Choice::Fix(unknown, value) => format!(
                    "for {needed}, choose {}",
                    names.atom(&Atom::equal(&Linear::var(*unknown), value))
                ),
                Choice::Require(id, atoms) => format!(
                    "for {needed}, abduce {}: {}",
                    names.predicate(*id),
                    names.formula(atoms)
                ),
                Choice::Defer => format!("leave {needed} to the inequalities"),
            }
        });
    }
}
