//! Finds the next equation that its premises do not prove.

use std::cell::OnceCell;
use std::cmp::Reverse;

use rustc_hash::FxHashSet;

use super::answer::Answer;
use crate::constraint::Role;
use crate::constraint::tree::ScopeId;
use crate::logic::{Atom, Equations, Linear, NumVar, Prover, implicit_equations};
use crate::solve::disjunction::affine::{Hulls, Reading, affine_hulls};
use crate::solve::layout::{GoalId, Layout};
use crate::solve::limits::Limits;

pub struct Need {
    pub goal: GoalId,
    pub frame: ScopeId,
    pub form: Linear,
    pub premises: Equations,
}

/// An answer, with what is worked out once for each of its steps.
pub struct Survey<'a> {
    pub answer: &'a Answer,
    pub layout: Layout<'a>,
    pub limits: &'a Limits,
    hulls: OnceCell<Hulls>,
}

impl<'a> Survey<'a> {
    pub fn new(answer: &'a Answer, limits: &'a Limits) -> Survey<'a> {
        Survey {
            answer,
            layout: Layout::new(&answer.problem),
            limits,
            hulls: OnceCell::new(),
        }
    }

    pub fn hulls(&self) -> &Hulls {
        self.hulls
            .get_or_init(|| affine_hulls(&self.layout, &Reading::default(), self.limits))
    }

    /// The most urgent equation that does not follow. `done` gains it, and those that do.
    pub fn next_need(&self, done: &mut [bool]) -> Option<Need> {
        let chosen: FxHashSet<&Atom> = self
            .answer
            .chosen
            .iter()
            .flatten()
            .map(|it| &it.atom)
            .collect();
        let problem = &self.answer.problem;
        self.by_urgency(done).into_iter().find_map(|(goal, form)| {
            done[goal] = true;
            let frame = self.layout.frame_of(goal);
            let function = self
                .layout
                .owner(frame)
                .map(|id| problem.predicate(id).frame);
            let is_own = form
                .vars()
                .all(|var| Some(problem.variable(var).frame) == function);
            if is_own && chosen.contains(&Atom::Eq(form.clone()).normalised()) {
                return None;
            }
            let premises = self.premises_unless_proved(frame, &form)?;
            Some(Need {
                goal,
                frame,
                form,
                premises,
            })
        })
    }

    /// The open equations. Inner functions and base cases go first, and an equation about the
    /// result of a call waits for the callee's equations.
    fn by_urgency(&self, done: &[bool]) -> Vec<(GoalId, Linear)> {
        let problem = &self.answer.problem;
        let calls = problem
            .goals
            .iter()
            .filter_map(|goal| Some((goal.frame, goal.claim.predicate()?)));
        let calls = calls.filter(|(_, applied)| problem.predicate(applied.id).is_precondition());
        let passed: FxHashSet<NumVar> = calls
            .clone()
            .flat_map(|it| &it.1.arguments)
            .flat_map(Linear::vars)
            .collect();
        let calling: FxHashSet<ScopeId> = calls.map(|call| problem.branch_of(call.0)).collect();
        let mut open: Vec<(GoalId, Linear)> = Vec::new();
        for (position, goal) in problem.goals.iter().enumerate().filter(|it| !done[it.0]) {
            match goal.claim.atom() {
                Some(Atom::Eq(form)) if !form.is_zero() => open.push((position, form)),
                _ => {}
            }
        }
        open.sort_by_cached_key(|(goal, form)| {
            let frame = self.layout.frame_of(*goal);
            let awaits = (form.vars())
                .any(|var| passed.contains(&var) && problem.variable(var).role == Role::Flexible);
            let depth = (self.layout.owner(frame))
                .map_or(0, |id| problem.tree.depth(problem.predicate(id).frame));
            (
                awaits,
                Reverse(depth),
                calling.contains(&problem.branch_of(frame)),
            )
        });
        open
    }

    /// The equations that hold in the frame, unless `form = 0` follows there.
    fn premises_unless_proved(&self, frame: ScopeId, form: &Linear) -> Option<Equations> {
        let problem = &self.answer.problem;
        let proves = |known: &[Atom]| {
            Equations::among(known).entails(form)
                || Prover::over(problem.domain, known.to_vec()).entails(&Atom::Eq(form.clone()))
        };
        let mut known: Vec<Atom> = problem.facts_around(frame).cloned().collect();
        if proves(&known) {
            return None;
        }
        let before = known.len();
        for applied in self.layout.assumed(frame) {
            let hidden = problem.predicate(applied.id).hidden();
            let hull = (!hidden.is_empty())
                .then(|| self.hulls().predicates[applied.id.0 as usize].as_ref());
            let forms = hull.flatten().into_iter().flat_map(Equations::forms);
            let about_result = forms.filter(|form| hidden.iter().any(|var| form.mentions(*var)));
            known.extend(about_result.map(|form| problem.instantiate(applied, &Atom::Eq(form))));
        }
        if known.len() > before && proves(&known) {
            return None;
        }
        // `n ≤ m` with `m = 0` and `0 ≤ n` gives one more equation.
        known.retain(|atom| !atom.is_clause());
        Some(implicit_equations(problem.domain, &known).unwrap_or_else(|| Equations::among(&known)))
    }
}
