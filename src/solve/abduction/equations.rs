//! Abduction of equations between indices. They are computed, not guessed.
//!
//! For a needed equation `c` in a branch with premise equations `D`, any `e` in `c + span(D)`
//! proves it. The one to take also holds on the affine hull of all branches. Where there is
//! none, a base case's guard `n ≤ 0` is read at its boundary `n = 0`, and the rest of `c` is left
//! to the inequalities, which find `0 ≤ n`.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::constraint::implications::{Claim, Goal, Implications};
use crate::constraint::proposal::Witness;
use crate::constraint::tree::ScopeId;
use crate::constraint::{Role, ScopeKind};
use crate::logic::{
    Atom, Equations, Linear, NumVar, PredicateId, Prover, Rational, implicit_equations,
};
use crate::solve::disjunction::affine::{Hulls, Reading, affine_hulls};
use crate::solve::split::Layout;
use crate::solve::{Limits, Requirement, Unmet, unknowns};

/// Implications in which the chosen equations have become facts of their functions, and goals
/// of the calls.
#[derive(Clone)]
pub struct Answer {
    pub problem: Implications,
    pub witnesses: FxHashMap<NumVar, Witness>,
    /// By predicate.
    pub chosen: Vec<Vec<Requirement>>,
    /// How many equations are left to the inequalities.
    pub deferred: usize,
    /// By goal: whether it has been dealt with.
    done: Vec<bool>,
}

pub struct Search<'a> {
    limits: &'a Limits,
    may_cut_branches: bool,
    /// An equation was refused only because it makes another branch unreachable.
    pub would_cut: bool,
    /// The choices not yet tried, the next one last.
    pending: Vec<Answer>,
    steps: usize,
}

/// Who can be made to guarantee an equation.
#[derive(Clone, Copy)]
enum Taker {
    /// An unknown that several branches share.
    Unknown(NumVar),
    Function(PredicateId),
}

#[derive(Clone, PartialEq)]
enum Remedy {
    Assume(Vec<Atom>),
    Defer,
}

/// The equation being worked on.
struct Need {
    goal: usize,
    frame: ScopeId,
    form: Linear,
    premises: Equations,
}

impl<'a> Search<'a> {
    pub fn new(problem: &Implications, limits: &'a Limits, may_cut_branches: bool) -> Search<'a> {
        let mut start = Answer {
            problem: problem.clone(),
            witnesses: FxHashMap::default(),
            chosen: vec![Vec::new(); problem.predicates.len()],
            deferred: 0,
            done: Vec::new(),
        };
        for id in problem.predicate_ids() {
            start.impose(id, problem.predicate(id).annotated());
        }
        unknowns::eliminate(&mut start.problem, &mut start.witnesses);
        start.assume_unconditional();
        Search {
            limits,
            may_cut_branches,
            would_cut: false,
            pending: vec![start],
            steps: 0,
        }
    }

    pub fn next_answer(&mut self) -> Option<Answer> {
        let mut answer = self.pending.pop()?;
        loop {
            self.steps += answer.problem.goals.len() + answer.problem.frames.len();
            let layout = Layout::new(&answer.problem);
            let mut hulls = None;
            let affordable = self.steps < self.limits.arithmetic && !self.limits.cancelled();
            let Some(need) = affordable
                .then(|| answer.next_need(&layout, &mut hulls))
                .flatten()
            else {
                return Some(answer);
            };
            answer.done[need.goal] = true;
            let mut successors = Vec::new();
            let takers = answer.takers(&layout, &need);
            for (taker, remedy) in answer.remedies(&layout, &need, &takers, &mut hulls) {
                let mut next = answer.clone();
                match (remedy, taker) {
                    (Remedy::Assume(atoms), Some(taker)) => {
                        if self.is_harmless(&answer, &layout, &need, taker, &atoms) {
                            next.apply(taker, atoms, need.goal);
                        } else {
                            continue;
                        }
                    }
                    _ => next.deferred += 1,
                }
                successors.push(next);
            }
            self.pending.extend(successors.into_iter().rev());
            answer = self.pending.pop()?;
        }
    }

    /// Whether the atoms leave the equation's own branch reachable, and the others too.
    fn is_harmless(
        &mut self,
        answer: &Answer,
        layout: &Layout,
        need: &Need,
        taker: Taker,
        atoms: &[Atom],
    ) -> bool {
        let problem = &answer.problem;
        let Taker::Function(id) = taker else {
            return true;
        };
        let cut = |frame: ScopeId| {
            let mut prover = Prover::new(facts(problem, frame));
            !prover.consistent_with(atoms) && prover.satisfiable()
        };
        if cut(need.frame) {
            return false;
        }
        let mut others = layout.subtree(problem.predicate(id).frame).into_iter();
        let cuts = others.any(|other| {
            !problem.frame(other).absurd && !problem.frame(other).facts.is_empty() && cut(other)
        });
        self.would_cut |= cuts;
        !cuts || self.may_cut_branches && guard_of(problem, need.frame).is_none()
    }
}

impl Answer {
    /// The most urgent equation that its premises do not prove. Inner functions and base cases go
    /// first, and an equation about the result of a call waits for the callee's equations.
    fn next_need(&mut self, layout: &Layout, hulls: &mut Option<Hulls>) -> Option<Need> {
        let problem = &self.problem;
        self.done.resize(problem.goals.len(), false);
        let calls = || {
            problem
                .goals
                .iter()
                .filter_map(|goal| Some((goal.frame, goal.claim.predicate()?)))
        };
        let calls =
            || calls().filter(|(_, applied)| problem.predicate(applied.id).is_precondition());
        let passed: FxHashSet<NumVar> = calls()
            .flat_map(|call| call.1.arguments.iter().flat_map(Linear::vars))
            .collect();
        let calling: FxHashSet<ScopeId> = calls().map(|call| call.0).collect();
        let mut needs: Vec<_> = Vec::new();
        for (position, goal) in problem
            .goals
            .iter()
            .enumerate()
            .filter(|entry| !self.done[entry.0])
        {
            if let Some(Atom::Eq(form)) =
                goal.claim.atom().filter(|atom| atom.truth() != Some(true))
            {
                let awaits = form.vars().any(|var| {
                    passed.contains(&var) && problem.variable(var).role == Role::Flexible
                });
                let depth = layout
                    .owner(goal.frame)
                    .map_or(0, |id| problem.tree.depth(problem.predicate(id).frame));
                needs.push((
                    (
                        awaits,
                        Reverse(depth),
                        calling.contains(&goal.frame),
                        position,
                    ),
                    form,
                ));
            }
        }
        needs.sort_by_key(|need| need.0);
        let chosen: FxHashSet<&Atom> = self
            .chosen
            .iter()
            .flatten()
            .map(|requirement| &requirement.atom)
            .collect();
        for ((.., goal), form) in needs {
            let frame = problem.goals[goal].frame;
            let own = |var| {
                layout
                    .owner(frame)
                    .is_some_and(|id| problem.variable(var).frame == problem.predicate(id).frame)
            };
            if form.vars().all(own) && chosen.contains(&Atom::Eq(form.clone()).normalised()) {
                self.done[goal] = true;
                continue;
            }
            let mut known = facts(problem, frame);
            let mut premises = Equations::default();
            let mut proves = |known: &[Atom]| {
                for atom in known {
                    if let Atom::Eq(fact) = atom {
                        premises.add(fact);
                    }
                }
                premises.entails(&form)
                    || Prover::new(known.iter().cloned()).entails(&Atom::Eq(form.clone()))
            };
            let mut proved = proves(&known);
            if !proved && layout.after_unpacking[frame.index()] {
                let hulls =
                    hulls.get_or_insert_with(|| affine_hulls(problem, layout, &Reading::default()));
                for applied in layout
                    .assumed(problem, frame)
                    .filter(|p| !problem.predicate(p.id).is_precondition())
                {
                    let hidden = problem.predicate(applied.id).hidden();
                    let forms = hulls.predicates[applied.id.0 as usize]
                        .iter()
                        .flat_map(Equations::forms);
                    let about_result =
                        forms.filter(|form| hidden.iter().any(|var| form.mentions(*var)));
                    known.extend(
                        about_result.map(|form| problem.instantiate(applied, &Atom::Eq(form))),
                    );
                }
                proved = proves(&known);
            }
            if !proved {
                // `n ≤ m` with `m = 0` and `0 ≤ n` gives one more equation.
                known.retain(|atom| !matches!(atom, Atom::Any(_)));
                let premises = implicit_equations(&known).unwrap_or(premises);
                return Some(Need {
                    goal,
                    frame,
                    form,
                    premises,
                });
            }
            self.done[goal] = true;
        }
        None
    }

    /// Takes, all at once, the equations between parameters that a function needs whatever happens.
    fn assume_unconditional(&mut self) {
        let problem = &self.problem;
        let mut owners: Vec<Option<PredicateId>> = Vec::new();
        for id in problem.tree.ids() {
            let frame = problem.frame(id);
            let inherited = problem
                .tree
                .parent(id)
                .and_then(|parent| owners[parent.index()]);
            owners.push(match (frame.kind, &frame.assumed) {
                (ScopeKind::Function(_), own) => own.as_ref().map(|applied| applied.id),
                (_, assumed) => inherited.filter(|_| assumed.is_none() && frame.facts.is_empty()),
            });
        }
        let mut found: Vec<Vec<Requirement>> = vec![Vec::new(); problem.predicates.len()];
        for goal in &problem.goals {
            let (Some(id), Some(atom @ Atom::Eq(_))) =
                (owners[goal.frame.index()], goal.claim.atom())
            else {
                continue;
            };
            let (predicate, taken) = (problem.predicate(id), &mut found[id.0 as usize]);
            let is_parameter = |var| problem.variable(var).frame == predicate.frame;
            // Each defines a result of its own, so together they cannot be contradictory.
            let defines = |var| {
                predicate.results().binary_search(&var).is_ok()
                    && taken
                        .last()
                        .is_none_or(|last| last.atom.vars().last() < Some(var))
            };
            if atom.vars().all(is_parameter)
                && atom.vars().last().is_some_and(defines)
                && problem.frame(predicate.frame).facts.is_empty()
            {
                taken.push(Requirement {
                    atom: atom.normalised(),
                    chain: vec![goal.clone()],
                });
            }
        }
        for (id, taken) in self
            .problem
            .predicate_ids()
            .zip(found)
            .filter(|entry| !entry.1.is_empty())
        {
            self.impose(
                id,
                &taken
                    .iter()
                    .map(|requirement| requirement.atom.clone())
                    .collect::<Vec<_>>(),
            );
            self.chosen[id.0 as usize].extend(taken);
            unknowns::eliminate(&mut self.problem, &mut self.witnesses);
        }
    }

    /// An equation about a result that no chosen equation defines. Inequalities could only meet it
    /// by confining the arguments to a few points. It may be with something hidden.
    pub fn undefined_result(&self) -> Option<Unmet> {
        let problem = &self.problem;
        let functions = problem
            .predicates
            .iter()
            .zip(&self.chosen)
            .filter(|entry| self.deferred > 0 && entry.0.annotated().is_empty());
        let mut undefined: FxHashSet<NumVar> = FxHashSet::default();
        for (predicate, chosen) in functions {
            undefined.extend(predicate.results());
            for var in chosen
                .iter()
                .flat_map(|requirement| requirement.atom.vars())
            {
                undefined.remove(&var);
            }
        }
        let is_hidden = |var: NumVar| {
            problem.frame(problem.variable(var).frame).unpacked
                || problem.quotients.iter().any(|q| q.variable == var)
        };
        let unmet = problem
            .goals
            .iter()
            .filter(|_| !undefined.is_empty())
            .filter_map(|goal| {
                let atom = goal
                    .claim
                    .atom()
                    .filter(|atom| matches!(atom, Atom::Eq(_)))?;
                let escapes = atom.vars().any(is_hidden);
                let is_undefined = atom.vars().any(|var| undefined.contains(&var));
                is_undefined.then(|| Unmet {
                    goal: goal.clone(),
                    atom,
                    known: Vec::new(),
                    call: None,
                    escapes,
                })
            });
        unmet.min_by_key(|unmet| !unmet.escapes)
    }

    /// The innermost unknown of the equation, then the function around it.
    fn takers(&self, layout: &Layout, need: &Need) -> Vec<Taker> {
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

    fn remedies(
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
    fn extremum(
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

    fn home(&self, taker: Taker) -> ScopeId {
        match taker {
            Taker::Unknown(unknown) => self.problem.variable(unknown).frame,
            Taker::Function(id) => self.problem.predicate(id).frame,
        }
    }

    fn apply(&mut self, taker: Taker, atoms: Vec<Atom>, goal: usize) {
        match taker {
            Taker::Unknown(unknown) => {
                let values: FxHashMap<_, _> = atoms[0].forms()[0]
                    .solve_for(unknown)
                    .map(|v| (unknown, v))
                    .into_iter()
                    .collect();
                self.problem.substitute(&values);
                self.witnesses.extend(
                    values
                        .into_iter()
                        .map(|(unknown, value)| (unknown, Witness::Exactly(value))),
                );
            }
            Taker::Function(id) => {
                self.impose(id, &atoms);
                let chain = vec![self.problem.goals[goal].clone()];
                self.chosen[id.0 as usize].extend(atoms.into_iter().map(|atom| Requirement {
                    atom,
                    chain: chain.clone(),
                }));
            }
        }
        unknowns::eliminate(&mut self.problem, &mut self.witnesses);
    }

    /// Makes the atoms facts of a function and goals of its calls.
    fn impose(&mut self, id: PredicateId, atoms: &[Atom]) {
        let problem = &mut self.problem;
        for position in 0..problem.goals.len() * usize::from(!atoms.is_empty()) {
            if let Some(applied) = problem.goals[position]
                .claim
                .predicate()
                .filter(|applied| applied.id == id)
            {
                let owed: Vec<_> = atoms
                    .iter()
                    .map(|atom| Claim::Atom(problem.instantiate(applied, atom)))
                    .collect();
                let call = problem.goals[position].clone();
                problem.goals.extend(owed.into_iter().map(|claim| Goal {
                    claim,
                    ..call.clone()
                }));
            }
        }
        let frame = problem.predicate(id).frame;
        problem.frames[frame.index()].facts.extend_from_slice(atoms);
    }
}

fn facts(problem: &Implications, frame: ScopeId) -> Vec<Atom> {
    problem
        .tree
        .outwards(frame)
        .flat_map(|frame| problem.frame(frame).facts.iter().cloned())
        .collect()
}

/// Rewrites `form` by the equations `rows` until only visible variables are left, if it can.
/// Also gives what the rows say of the visible variables alone.
fn restrict(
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

fn is_guard(problem: &Implications, id: ScopeId) -> bool {
    let frame = problem.frame(id);
    let about_outer = |form: &Linear| form.vars().all(|var| problem.variable(var).frame != id);
    frame.branch.is_some()
        && matches!(frame.facts.as_slice(), [Atom::Le(form)] if about_outer(form))
}

/// First every base case's guard at its boundary; then this base case as the only one.
fn readings(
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

pub fn equations_among(atoms: &[Atom]) -> Equations {
    let mut equations = Equations::default();
    for atom in atoms {
        if let Atom::Eq(form) = atom {
            equations.add(form);
        }
    }
    equations
}
