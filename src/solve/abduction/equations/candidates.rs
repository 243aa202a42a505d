//! The equations that would prove a needed one, the most promising first.

use super::answer::Choice;
use super::need::{Need, Survey};
use crate::constraint::implications::{Implications, Source};
use crate::constraint::tree::ScopeId;
use crate::constraint::{Reason, Role, ScopeKind};
use crate::logic::{Atom, Equations, Linear, NumVar, PredicateId, Prover};
use crate::solve::disjunction::affine::{Hulls, Reading, affine_hulls};
use crate::solve::generators::Generator;
use crate::solve::layout::Layout;

/// Who can be made to guarantee an equation.
#[derive(Clone, Copy)]
enum Receiver {
    /// An unknown that several branches share.
    Unknown(NumVar),
    Function(PredicateId),
}

/// The choices for the innermost unknown of the equation, then for the function around it.
/// `done` tells which goals are dealt with.
pub fn choices(survey: &Survey, need: &Need, done: &[bool]) -> Vec<Choice> {
    let problem = &survey.answer.problem;
    let mut choices = Vec::new();
    let guard = guard_of(problem, need.frame);
    let mut at_boundary = need.premises.clone();
    guard
        .iter()
        .for_each(|it| _ = at_boundary.add(&problem.frame(*it).facts[0].forms()[0]));
    let is_at_boundary = guard.is_some()
        && at_boundary.entails(&need.form)
        && survey.answer.chosen.iter().any(|it| !it.is_empty());
    if is_at_boundary || may_be_learnt(survey, need) {
        choices.push(Choice::Defer);
    }
    let unknowns = need
        .form
        .vars()
        .filter(|var| problem.variable(*var).role == Role::Flexible);
    let unknown =
        unknowns.max_by_key(|var| (problem.tree.depth(problem.variable(*var).frame), *var));
    let function = survey.layout.owner(need.frame).map(Receiver::Function);
    for receiver in unknown.map(Receiver::Unknown).into_iter().chain(function) {
        let home = match receiver {
            Receiver::Unknown(unknown) => problem.variable(unknown).frame,
            Receiver::Function(id) => problem.predicate(id).frame,
        };
        let around = Equations::among(problem.facts_around(home));
        let asking = Asking {
            survey,
            need,
            receiver,
            home,
            guard,
            at_boundary: &at_boundary,
        };
        for atoms in asking.options(&around, done) {
            let atoms: Vec<Atom> = atoms
                .iter()
                .map(|it| it.map(|form| around.reduce(form)).normalised())
                .collect();
            let choice = match receiver {
                Receiver::Unknown(unknown) => atoms[0].forms()[0]
                    .solve_for(unknown)
                    .map(|it| Choice::Fix(unknown, it)),
                Receiver::Function(id) => atoms[0]
                    .truth()
                    .is_none()
                    .then_some(Choice::Require(id, atoms)),
            };
            choices.extend(choice.filter(|it| !choices.contains(it)));
        }
    }
    choices.extend((!choices.contains(&Choice::Defer)).then_some(Choice::Defer));
    choices
}

/// Whether the need is an assertion that the facts of a loop or of a call may prove. To require
/// it at once would ask the caller for what may hold anyway.
fn may_be_learnt(survey: &Survey, need: &Need) -> bool {
    let (problem, layout) = (&survey.answer.problem, &survey.layout);
    matches!(problem.goals[need.goal].reason, Reason::Assertion)
        && need
            .form
            .vars()
            .all(|var| problem.variable(var).role != Role::Flexible)
        && layout
            .assumed(need.frame)
            .any(|it| layout.is_inferred(it.id))
}

/// A need, as it is put to one receiver.
struct Asking<'a> {
    survey: &'a Survey<'a>,
    need: &'a Need,
    receiver: Receiver,
    home: ScopeId,
    guard: Option<ScopeId>,
    /// The need's premises, with the guard read as an equation.
    at_boundary: &'a Equations,
}

impl Asking<'_> {
    fn options(&self, around: &Equations, done: &[bool]) -> Vec<Vec<Atom>> {
        let (survey, need, limits) = (self.survey, self.need, self.survey.limits);
        let is_visible = |var| survey.answer.problem.is_visible(var, self.home);
        let direct = need.premises.restrict(&need.form, is_visible);
        // What the branch knows of the visible variables may be added to any answer.
        let mut freedom = need.premises.project(is_visible).forms();
        freedom.retain(|row| !around.entails(row));
        let mut options: Vec<Vec<Atom>> = Vec::new();
        let extremum = direct.as_ref().filter(|_| limits.uses(Generator::Extremum));
        let extremum = extremum.and_then(|direct| self.extremum(direct, done));
        if !freedom.is_empty() || self.guard.is_some() || direct.is_none() || extremum.is_some() {
            if limits.uses(Generator::AffineHull) {
                options.extend(self.on_hull(survey.hulls(), &need.premises));
            }
            if options.is_empty() {
                options.extend(extremum);
                let readings = readings(&survey.layout, need.frame, self.guard).into_iter();
                for reading in readings.filter(|_| limits.uses(Generator::Boundary)) {
                    options.extend(self.on_hull(
                        &affine_hulls(&survey.layout, &reading, limits),
                        self.at_boundary,
                    ));
                }
            }
        }
        if let Some(direct) = &direct {
            let shifted = freedom.iter().flat_map(|row| [direct - row, direct + row]);
            let forms = [direct.clone()]
                .into_iter()
                .chain(shifted)
                .take(limits.candidates_per_tier);
            options.extend(forms.map(|form| vec![Atom::Eq(form)]));
        }
        options
    }

    fn on_hull(&self, hulls: &Hulls, premises: &Equations) -> Option<Vec<Atom>> {
        let hull = match self.receiver {
            Receiver::Unknown(_) => hulls.frames[self.home.index()].as_ref(),
            Receiver::Function(id) => hulls.predicates[id.0 as usize].as_ref(),
        };
        Equations::bridge(&self.need.form, premises, hull?).map(|form| vec![Atom::Eq(form)])
    }

    /// `if a <= b then b else a` needs `r = b` and `r = a`: `r = max (a, b)` proves both.
    fn extremum(&self, direct: &Linear, done: &[bool]) -> Option<Vec<Atom>> {
        let (problem, layout) = (&self.survey.answer.problem, &self.survey.layout);
        let (Receiver::Function(id), Some(result)) = (self.receiver, direct.vars().last()) else {
            return None;
        };
        if layout.recursive_calls(id).next().is_some()
            || !problem.predicate(id).results().contains(&result)
        {
            return None;
        }
        let (mut branches, mut excesses) = (Vec::new(), Vec::new());
        for (position, goal) in problem.goals.iter().enumerate() {
            let is_open = (position == self.need.goal || !done[position])
                && layout.owner(goal.frame) == Some(id);
            if let Some(Atom::Eq(form)) = goal
                .claim
                .atom()
                .filter(|it| is_open && it.mentions(result))
            {
                let known = Equations::among(problem.facts_around(goal.frame));
                let value = known
                    .restrict(&form, |var| problem.is_visible(var, self.home))?
                    .solve_for(result)?;
                excesses.push(&value - &Linear::var(result));
                branches.push((goal.frame, Atom::Eq(form)));
            }
        }
        excesses.sort();
        excesses.dedup();
        let shortfalls: Vec<Linear> = excesses.iter().map(|form| -form).collect();
        [excesses, shortfalls]
            .iter()
            .map(|forms| Atom::max_is_zero(forms))
            .find(|atoms| {
                let proves = |(frame, goal): &(ScopeId, Atom)| {
                    Prover::over(
                        problem.domain,
                        problem.facts_around(*frame).chain(atoms).cloned(),
                    )
                    .entails(goal)
                };
                atoms.iter().any(Atom::is_clause) && branches.iter().all(proves)
            })
    }
}

/// The innermost `if` or `when` around the frame, within its function, that is one inequality.
fn guard_of(problem: &Implications, frame: ScopeId) -> Option<ScopeId> {
    let outwards = problem.tree.outwards(frame);
    let mut inside =
        outwards.take_while(|id| !matches!(problem.frame(*id).kind, ScopeKind::Function(_)));
    inside.find(|id| is_guard(problem, *id))
}

fn is_guard(problem: &Implications, id: ScopeId) -> bool {
    let frame = problem.frame(id);
    let is_about_outer = |form: &Linear| form.vars().all(|var| problem.variable(var).frame != id);
    frame.source == Source::Branch
        && frame.branch.is_some()
        && matches!(frame.facts.as_slice(), [Atom::Le(form)] if is_about_outer(form))
}

/// First every base case's guard at its boundary; then this base case as the only one.
fn readings(layout: &Layout, frame: ScopeId, guard: Option<ScopeId>) -> Vec<Reading> {
    let problem = layout.problem;
    let mut calls_here = vec![false; problem.frames.len()];
    for call in problem
        .predicate_ids()
        .flat_map(|id| layout.recursive_calls(id))
    {
        calls_here[problem.branch_of(layout.frame_of(call)).index()] = true;
    }
    let mut recurs = calls_here.clone();
    for id in problem
        .tree
        .ids()
        .rev()
        .filter(|id| !matches!(problem.frame(*id).kind, ScopeKind::Function(_)))
    {
        problem
            .tree
            .parent(id)
            .into_iter()
            .for_each(|parent| recurs[parent.index()] |= recurs[id.index()]);
    }
    let is_base_case = |id: &ScopeId| {
        let (kind @ ScopeKind::Alternative(_), Some(parent)) =
            (problem.frame(*id).kind, problem.tree.parent(*id))
        else {
            return false;
        };
        let mut beside = layout
            .children(parent)
            .iter()
            .filter(|it| problem.frame(**it).kind == kind);
        !recurs[id.index()]
            && !calls_here[problem.branch_of(parent).index()]
            && beside.any(|it| recurs[it.index()])
    };
    let base_cases: Vec<ScopeId> = problem.tree.ids().filter(is_base_case).collect();
    // The guard of a case follows its pattern.
    let own_guard = |id: &ScopeId| {
        let first_inside = |it: &ScopeId| layout.children(*it).first().copied();
        let sequel = |it: &ScopeId| {
            first_inside(it).filter(|inner| problem.frame(*inner).kind == ScopeKind::Sequel)
        };
        std::iter::successors(Some(*id), sequel).find(|it| is_guard(problem, *it))
    };
    let all = Reading {
        at_boundary: base_cases
            .iter()
            .filter_map(own_guard)
            .chain(guard)
            .collect(),
        ignored: Vec::new(),
    };
    let is_elsewhere = |id: &ScopeId| {
        layout.owner(*id) == layout.owner(frame) && !problem.tree.encloses(*id, frame)
    };
    let alone = Reading {
        ignored: base_cases.into_iter().filter(is_elsewhere).collect(),
        ..all.clone()
    };
    let mut readings = vec![all, alone];
    readings.dedup();
    readings.retain(|reading| *reading != Reading::default());
    readings
}
