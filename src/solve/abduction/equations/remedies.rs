//! The equations that would prove a needed one, the most promising first.

use super::{Answer, Need, Remedy, Taker, equations_among, facts};
use crate::constraint::implications::Implications;
use crate::constraint::tree::ScopeId;
use crate::constraint::{Role, ScopeKind};
use crate::logic::{Atom, Equations, Linear, NumVar, Prover, Rational};
use crate::solve::disjunction::affine::{Hulls, Reading, affine_hulls};
use crate::solve::split::Layout;

impl Answer {
    /// The innermost unknown of the equation, then the function around it.
    pub(super) fn takers(&self, layout: &Layout, need: &Need) -> Vec<Taker> {
        let problem = &self.problem;
        let is_unknown = |var: &NumVar| problem.variable(*var).role == Role::Flexible;
        let unknown = need
            .form
            .vars()
            .filter(is_unknown)
            .max_by_key(|var| (problem.tree.depth(problem.variable(*var).frame), *var));
        unknown
            .map(Taker::Unknown)
            .into_iter()
            .chain(layout.owner(need.frame).map(Taker::Function))
            .collect()
    }

    pub(super) fn remedies(
        &self,
        layout: &Layout,
        need: &Need,
        takers: &[Taker],
        exact: &mut Option<Hulls>,
    ) -> Vec<(Option<Taker>, Remedy)> {
        let problem = &self.problem;
        let mut remedies: Vec<(Option<Taker>, Remedy)> = Vec::new();
        let guard = guard_of(problem, need.frame);
        let mut at_boundary = need.premises.clone();
        for fact in guard.iter().flat_map(|guard| &problem.frame(*guard).facts) {
            at_boundary.add(&fact.forms()[0]);
        }
        if guard.is_some()
            && at_boundary.entails(&need.form)
            && self.chosen.iter().any(|chosen| !chosen.is_empty())
        {
            remedies.push((None, Remedy::Defer));
        }
        for taker in takers {
            let home = self.home(*taker);
            let (direct, freedom) = restrict(&need.form, need.premises.forms(), |var| {
                problem.is_visible(var, home)
            });
            let around = equations_among(&facts(problem, home));
            let freedom: Vec<Linear> = freedom
                .into_iter()
                .filter(|row| !around.entails(row))
                .collect();
            let on_hull = |hulls: &Hulls, premises: &Equations| {
                let hull = match taker {
                    Taker::Unknown(_) => hulls.frames[home.index()].as_ref(),
                    Taker::Function(id) => hulls.predicates[id.0 as usize].as_ref(),
                };
                Equations::bridge(&need.form, premises, hull?).map(|form| vec![Atom::Eq(form)])
            };
            let mut options: Vec<Vec<Atom>> = Vec::new();
            if !freedom.is_empty() || guard.is_some() || direct.is_none() {
                let exact =
                    exact.get_or_insert_with(|| affine_hulls(problem, layout, &Reading::default()));
                options.extend(on_hull(exact, &need.premises));
                if options.is_empty() {
                    options.extend(
                        direct
                            .as_ref()
                            .and_then(|direct| self.extremum(layout, need, *taker, direct)),
                    );
                    for reading in readings(problem, layout, need.frame, guard) {
                        options.extend(on_hull(
                            &affine_hulls(problem, layout, &reading),
                            &at_boundary,
                        ));
                    }
                }
            }
            for direct in direct.iter() {
                options.push(vec![Atom::Eq(direct.clone())]);
                for row in freedom.iter().take(3) {
                    options.extend([direct - row, direct + row].map(|form| vec![Atom::Eq(form)]));
                }
            }
            for atoms in options {
                let atoms: Vec<Atom> = atoms
                    .iter()
                    .map(|atom| atom.map(|form| around.reduce(form)).normalised())
                    .collect();
                let useful = match taker {
                    Taker::Unknown(unknown) => atoms[0].mentions(*unknown),
                    Taker::Function(_) => atoms[0].truth().is_none(),
                };
                let remedy = Remedy::Assume(atoms);
                if useful && remedies.iter().all(|other| other.1 != remedy) {
                    remedies.push((Some(*taker), remedy));
                }
            }
        }
        if remedies.iter().all(|other| other.1 != Remedy::Defer) {
            remedies.push((None, Remedy::Defer));
        }
        remedies
    }

    /// `if a <= b then b else a` needs `r = b` and `r = a`: `r = max (a, b)` proves both.
    pub(super) fn extremum(
        &self,
        layout: &Layout,
        need: &Need,
        taker: Taker,
        direct: &Linear,
    ) -> Option<Vec<Atom>> {
        let (problem, Taker::Function(id)) = (&self.problem, taker) else {
            return None;
        };
        let (home, result) = (self.home(taker), direct.vars().last()?);
        if layout.recursive_calls(problem, id).next().is_some()
            || !problem.predicate(id).results().contains(&result)
        {
            return None;
        }
        let excess = |form: &Linear| Some(&form.solve_for(result)? - &Linear::var(result));
        let others = problem
            .goals
            .iter()
            .enumerate()
            .filter(|(at, goal)| !self.done[*at] && layout.owner(goal.frame) == Some(id));
        others
            .filter_map(|(_, goal)| Some((goal.frame, goal.claim.atom()?)))
            .find_map(|(frame, atom)| {
                let Atom::Eq(form) = &atom else { return None };
                let rows = equations_among(&facts(problem, frame)).forms();
                let excesses = [
                    excess(direct)?,
                    excess(&restrict(form, rows, |var| problem.is_visible(var, home)).0?)?,
                ];
                let options = [
                    Atom::max_is_zero(&excesses),
                    Atom::max_is_zero(&excesses.each_ref().map(|form| -form)),
                ];
                options
                    .into_iter()
                    .filter(|atoms| matches!(atoms[2], Atom::Any(_)))
                    .find(|atoms| {
                        let proves = |frame, goal: &Atom| {
                            Prover::new(facts(problem, frame).into_iter().chain(atoms.clone()))
                                .entails(goal)
                        };
                        proves(need.frame, &Atom::Eq(need.form.clone())) && proves(frame, &atom)
                    })
            })
    }

    pub(super) fn home(&self, taker: Taker) -> ScopeId {
        match taker {
            Taker::Unknown(unknown) => self.problem.variable(unknown).frame,
            Taker::Function(id) => self.problem.predicate(id).frame,
        }
    }
}

/// Rewrites `form` by the equations `rows` until only visible variables are left, if it can.
/// Also gives what the rows say of the visible variables alone.
pub(super) fn restrict(
    form: &Linear,
    mut rows: Vec<Linear>,
    visible: impl Fn(NumVar) -> bool,
) -> (Option<Linear>, Vec<Linear>) {
    let (mut form, mut kept) = (form.clone(), Vec::new());
    while let Some(row) = rows.pop() {
        let Some((var, factor)) = row.terms().iter().find(|term| !visible(term.0)) else {
            kept.push(row);
            continue;
        };
        for other in rows.iter_mut().chain([&mut form]) {
            if let Some(own) = other.coefficient(*var) {
                *other = other.add_scaled(&(&(&Rational::MINUS_ONE * own) / factor), &row);
            }
        }
    }
    let restricted = form.vars().all(&visible);
    (restricted.then_some(form), kept)
}

/// The innermost `if` or `when` around the frame, within its function, that is one inequality.
fn guard_of(problem: &Implications, frame: ScopeId) -> Option<ScopeId> {
    let inside = problem
        .tree
        .outwards(frame)
        .take_while(|id| !matches!(problem.frame(*id).kind, ScopeKind::Function(_)));
    inside.into_iter().find(|id| is_guard(problem, *id))
}

pub(super) fn is_guard(problem: &Implications, id: ScopeId) -> bool {
    let frame = problem.frame(id);
    let about_outer = |form: &Linear| form.vars().all(|var| problem.variable(var).frame != id);
    frame.branch.is_some()
        && matches!(frame.facts.as_slice(), [Atom::Le(form)] if about_outer(form))
}

/// First every base case's guard at its boundary; then this base case as the only one.
pub(super) fn readings(
    problem: &Implications,
    layout: &Layout,
    frame: ScopeId,
    guard: Option<ScopeId>,
) -> Vec<Reading> {
    let mut recursive = vec![false; problem.frames.len()];
    for id in problem.predicate_ids() {
        layout
            .recursive_calls(problem, id)
            .for_each(|goal| recursive[problem.goals[goal].frame.index()] = true);
    }
    let calls_here = recursive.clone();
    for id in problem
        .tree
        .ids()
        .rev()
        .filter(|id| !matches!(problem.frame(*id).kind, ScopeKind::Function(_)))
    {
        if let Some(parent) = problem.tree.parent(id) {
            recursive[parent.index()] |= recursive[id.index()];
        }
    }
    let base_cases = problem.tree.ids().filter(|id| {
        let (kind, Some(parent)) = (problem.frame(*id).kind, problem.tree.parent(*id)) else {
            return false;
        };
        let recurs =
            |other: &ScopeId| problem.frame(*other).kind == kind && recursive[other.index()];
        let beside_recursion = layout.children[parent.index()].iter().any(recurs);
        matches!(kind, ScopeKind::Alternative(_))
            && !recursive[id.index()]
            && !calls_here[parent.index()]
            && beside_recursion
    });
    let base_cases: Vec<ScopeId> = base_cases.collect();
    let guard_below = |id: &ScopeId| {
        layout
            .subtree(*id)
            .into_iter()
            .take(3)
            .find(|inner| is_guard(problem, *inner))
    };
    let all = Reading {
        at_boundary: base_cases
            .iter()
            .filter_map(guard_below)
            .chain(guard)
            .collect(),
        ignored: Vec::new(),
    };
    let elsewhere = |id: &&ScopeId| {
        layout.owner(**id) == layout.owner(frame) && !problem.tree.encloses(**id, frame)
    };
    let alone = Reading {
        ignored: base_cases.iter().filter(elsewhere).copied().collect(),
        ..all.clone()
    };
    let mut readings = vec![all, alone];
    readings.dedup();
    readings.retain(|reading| *reading != Reading::default());
    readings
}
