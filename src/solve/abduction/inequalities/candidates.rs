//! The atoms that would prove a failing inequality, found by projection.
//!
//! To prove `e ≤ 0` from premises `D`, project `D ∧ t ≤ e` onto `t` and a predicate's variables.
//! Each upper bound `t ≤ u` gives the candidate `u ≤ 0`. From `i < n ⊢ i < len` comes `i < len`.
//! Projecting further, along the directions in which recursive calls move the parameters, gives
//! `n ≤ len`, which they preserve.

use std::rc::Rc;

use super::effort::Effort;
use super::motion::{Direction, along, directions, speed, upstream};
use crate::constraint::implications::Source;
use crate::constraint::tree::ScopeId;
use crate::logic::{
    Atom, Domain, Equations, Linear, NumVar, PredicateUse, Prover, Rational, connected, minimise,
    project,
};
use crate::solve::disjunction::stand_ins::StandIns;
use crate::solve::formulas::Formulas;
use crate::solve::generators::{Candidate, Generator};
use crate::solve::limits::Style;
use crate::solve::memory::{Key, Projections};

/// Each tier is only worth computing after those before it have failed.
const GENERATORS: [&[Generator]; 4] = [
    &[Generator::Disequation, Generator::Projection],
    &[Generator::AlongCalls, Generator::WithoutVariable],
    &[Generator::OffsetByGuard, Generator::Stride],
    &[Generator::Region],
];

/// The `t` above. No variable of a problem comes near this number.
const SLACK: NumVar = NumVar(u32::MAX / 2 - 1);

/// An atom that does not follow in a frame.
#[derive(Clone, Copy)]
pub struct Need<'a> {
    pub frame: ScopeId,
    pub goal: &'a Atom,
    /// One side of each clause among the premises, such that the goal can fail.
    pub case: &'a [Linear],
}

/// The candidates for one predicate among the premises of a need.
pub struct Candidates<'a> {
    receiver: &'a PredicateUse,
    need: Need<'a>,
    effort: Effort,
    domain: Domain,
    /// Of the need and of its premises.
    key: Key,
    projections: Rc<Projections>,
    tiers: Vec<Rc<[Candidate]>>,
}

impl<'a> Candidates<'a> {
    pub fn new(
        formulas: &Formulas,
        receiver: &'a PredicateUse,
        need: Need<'a>,
        effort: Effort,
    ) -> Self {
        // Leaning on the atoms that other obligations need mostly gives needlessly strong ones.
        let leaves_required = formulas.problem.predicate(receiver.id).is_precondition()
            && !effort.may_narrow()
            && formulas.get(receiver.id).iter().any(|it| it.is_required());
        let premises = (need.frame, formulas.key_in(need.frame), leaves_required);
        let key = Key::of((premises, receiver, need.goal, need.case));
        let projections = formulas.memory.projections.recall(key, formulas.meter, || {
            Rc::new(projections(formulas, receiver, need, leaves_required))
        });
        Candidates {
            receiver,
            need,
            effort,
            domain: formulas.problem.domain,
            key,
            projections,
            tiers: Vec::new(),
        }
    }

    pub fn tier(&mut self, formulas: &mut Formulas, position: usize) -> &[Candidate] {
        while self.tiers.len() <= position {
            let (key, memory) = (self.key_of_next_tier(formulas), formulas.memory.clone());
            let tier = (memory.tiers).recall(key, formulas.meter, || self.next_tier(formulas));
            self.tiers.push(tier);
        }
        &self.tiers[position]
    }

    /// Besides the need, the generators look at the function's entrance and its recursive calls,
    /// and the last two at the effort.
    fn key_of_next_tier(&self, formulas: &Formulas) -> Key {
        let (layout, id, position) = (formulas.layout, self.receiver.id, self.tiers.len());
        let home = formulas.problem.predicate(id).frame;
        let calls = layout.recursive_calls(id).map(|it| layout.frame_of(it));
        let elsewhere = calls.chain([layout.entrance(home)]);
        let effort = matches!(
            (self.effort, position),
            (Effort::Cutting, 2..) | (Effort::Clauses, 3..)
        );
        let own = Key::of((self.key, position, effort.then_some(self.effort)));
        elsewhere.fold(own, |key, it| {
            Key::of((key, formulas.key_between(home, it)))
        })
    }

    fn next_tier(&self, formulas: &mut Formulas) -> Rc<[Candidate]> {
        let (predicate, limits) = (
            formulas.problem.predicate(self.receiver.id),
            formulas.limits,
        );
        let mut tier: Vec<Candidate> = Vec::new();
        let sources = GENERATORS[self.tiers.len()].iter().copied();
        for source in sources.filter(|it| limits.uses(*it)) {
            for atom in self.generate(formulas, source) {
                let atom = self.domain.tighten(&atom);
                let is_about_result = predicate.is_precondition()
                    || predicate.hidden().iter().any(|var| atom.mentions(*var));
                if !is_about_result || atom.truth().is_some() {
                    continue;
                }
                let atom = self.rounded_off(formulas, atom);
                let mut earlier = self.tiers.iter().flat_map(|it| it.iter()).chain(&tier);
                if tier.len() < limits.candidates_per_tier && earlier.all(|it| it.atom != atom) {
                    tier.push(Candidate { atom, source });
                }
            }
        }
        tier.into()
    }

    /// Projection forgets that what it eliminates is whole, so a weaker constant may do.
    fn rounded_off(&self, formulas: &mut Formulas, mut atom: Atom) -> Atom {
        let is_inexact = self.domain == Domain::Integers
            && self
                .projections
                .context
                .iter()
                .any(|it| it.steepness() > Rational::ONE);
        let (Need { frame, goal, case }, problem) = (self.need, formulas.problem);
        for _ in
            0..formulas.limits.relaxations * usize::from(is_inexact && matches!(atom, Atom::Le(_)))
        {
            let weaker = atom.map(|form| form.shift(&Rational::MINUS_ONE));
            let given = case.iter().cloned().map(Atom::Le);
            let given = Vec::from_iter(given.chain([problem.instantiate(self.receiver, &weaker)]));
            if !formulas.proves_given(frame, &given, goal)
                || !self.need.refutes() && !formulas.allows(frame, &given)
            {
                break;
            }
            atom = weaker;
        }
        atom
    }

    fn generate(&self, formulas: &Formulas, source: Generator) -> Vec<Atom> {
        match source {
            Generator::Projection => self.projection(formulas),

            Generator::AlongCalls => self.generalised(formulas, &self.along_calls(formulas)),

            Generator::WithoutVariable => {
                self.generalised(formulas, &self.without_variable(formulas))
            }
            Generator::OffsetByGuard => self.offset_by_guard(),
            Generator::Disequation => self.disequation(formulas),
            Generator::Stride
                if self.effort == Effort::Cutting || formulas.limits.style == Style::Checking =>
            {
                Vec::new()
            }
            Generator::Stride => self.stride(formulas),
            Generator::Region => self.region(formulas),
            Generator::Difference
            | Generator::Threshold
            | Generator::Congruence
            | Generator::BoundByCase
            | Generator::AffineHull
            | Generator::Boundary
            | Generator::Extremum => Vec::new(),
        }
    }

    fn projection(&self, formulas: &Formulas) -> Vec<Atom> {
        if let Atom::Whole(form) = self.need.goal {
            let stand_ins = StandIns::new(formulas.problem, self.receiver);
            let equations = Equations::among(
                self.projections
                    .context
                    .iter()
                    .chain(&stand_ins.definitions(|_| true)),
            );
            let is_kept = |var| {
                stand_ins
                    .meaning(var)
                    .is_some_and(|it| !formulas.is_dependent(it))
            };
            return (equations
                .restrict(form, is_kept)
                .map(|it| Atom::Whole(stand_ins.rename(&it))))
            .into_iter()
            .collect();
        }
        let firsts = self
            .projections
            .faces
            .iter()
            .map(|it| self.bounds(it).into_iter().next());
        let clause = firsts
            .collect::<Option<Vec<_>>>()
            .filter(|it| it.len() > 1 && it.len() == self.need.goal.forms().len());
        let mut found: Vec<Atom> = clause.map(Atom::any).into_iter().collect();
        if formulas.limits.style == Style::Checking
            && !formulas.layout.is_inferred(self.receiver.id)
        {
            found.extend(self.left_by_tests(formulas));
        }
        if formulas.limits.style == Style::Checking && formulas.layout.is_inferred(self.receiver.id)
        {
            found.extend(self.short_of_the_end(formulas));
        }
        for faces in &self.projections.faces {
            found.extend(
                self.bounds(faces)
                    .into_iter()
                    .flat_map(|it| self.rewritings(formulas, it, faces)),
            );
        }
        found
    }

    /// A loop that stops at `i = n`, and needs a bound on `i`, relies on `i` not passing `n`.
    fn short_of_the_end(&self, formulas: &Formulas) -> Vec<Atom> {
        let (problem, goal) = (formulas.problem, self.need.goal);
        let predicate = problem.predicate(self.receiver.id);
        let frames =
            (problem.tree.outwards(self.need.frame)).take_while(|it| *it != predicate.frame);
        let tests = frames
            .map(|it| problem.frame(it))
            .filter(|it| it.source == Source::Branch)
            .flat_map(|it| &it.facts);
        let sides = tests
            .map(Atom::forms)
            .filter(|it| matches!(it, [one, other] if one + other == Linear::number(2)));
        let is_like_goal = |side: &&Linear| {
            let mut moving = side
                .terms()
                .iter()
                .filter(|it| predicate.parameters.contains(it.0));
            side.vars().all(|var| problem.is_visible(var, predicate.frame))
                && moving.any(|(var, factor)| matches!(goal, Atom::Le(form) if form.coefficient(*var) == Some(factor)))
        };
        let sides = sides
            .flatten()
            .filter(is_like_goal)
            .filter(|_| predicate.is_precondition());
        sides
            .map(|it| Atom::Le(it.shift(&Rational::MINUS_ONE)))
            .collect()
    }

    /// Where the function tests `i < n` itself and then needs `i < len`, what it relies on is `n ≤ len`.
    fn left_by_tests(&self, formulas: &Formulas) -> Vec<Atom> {
        let problem = formulas.problem;
        let frames = problem
            .tree
            .outwards(self.need.frame)
            .map(|it| problem.frame(it));
        let tests: Vec<&Atom> = frames
            .filter(|it| it.source == Source::Branch)
            .flat_map(|it| &it.facts)
            .collect();
        let mut found = Vec::new();
        for faces in &self.projections.faces {
            let is_test = |guard: &Linear| {
                guard.terms().len() > 1 && tests.contains(&&Atom::Le(guard.clone()))
            };
            for (bound, guard) in self.bounds(faces).iter().take(1).flat_map(|it| {
                guards(faces)
                    .into_iter()
                    .filter(is_test)
                    .map(move |guard| (it, guard))
            }) {
                let rest = bound - &guard;
                let cancels = bound.vars().any(|var| !rest.mentions(var))
                    && rest.steepness() <= bound.steepness();
                found.extend(
                    (cancels
                        && bound.terms().len() > 1
                        && rest.terms().len() <= bound.terms().len())
                    .then_some(Atom::Le(rest)),
                );
            }
        }
        found
    }

    /// A bound on one variable, and the same on those that the branch equates it with. One on a
    /// loop variable comes first, as it only says where the loop may start; then the one nearest
    /// to zero, since `0 ≤ k` loses nothing that `1 ≤ n` would keep where `n = k + 1`.
    fn rewritings(&self, formulas: &Formulas, bound: Linear, faces: &[Atom]) -> Vec<Atom> {
        let (guards, mut found) = (guards(faces), vec![bound.clone()]);
        if let Some((var, _)) = bound.terms().only() {
            let equations = guards
                .iter()
                .filter(|it| it.terms().len() == 2 && guards.contains(&-*it));
            let values = equations.filter_map(|it| it.solve_for(*var));
            found.extend(values.map(|value| bound.substitute(|_| Some(&value)).primitive()));
        }
        if found.len() > 1 {
            let directions = directions(formulas, self.receiver.id).concat();
            let moves = |var| directions.iter().any(|it| it.mentions(var));
            found.sort_by_key(|form| (!form.vars().all(moves), form.constant().abs()));
        }
        found.into_iter().map(Atom::Le).collect()
    }

    fn disequation(&self, formulas: &Formulas) -> Vec<Atom> {
        match self
            .need
            .refutes()
            .then(|| self.failing_region(formulas))
            .as_deref()
        {
            Some(point @ [Atom::Eq(_)]) => vec![denial(point)],
            _ => Vec::new(),
        }
    }

    /// The directions of all the calls, those of each, and every parameter that changes by itself.
    fn along_calls(&self, formulas: &Formulas) -> Vec<Vec<Direction>> {
        let by_call = directions(formulas, self.receiver.id);
        let (all, involved) = (by_call.concat(), self.involved(formulas));
        let parameters = formulas
            .problem
            .predicate(self.receiver.id)
            .parameters
            .iter();
        let changing = parameters.filter(|var| all.iter().any(|it| it.mentions(**var)));
        let changing: Vec<Direction> = changing.copied().map(Linear::var).collect();
        let mut sets = vec![all];
        for set in by_call
            .into_iter()
            .take(formulas.limits.failing_cases)
            .chain([changing])
        {
            sets.extend((!sets.contains(&set)).then_some(set));
        }
        sets.retain(|set| {
            set.iter()
                .flat_map(Linear::vars)
                .any(|var| involved.contains(&var))
        });
        sets
    }

    /// Each parameter of a bound by itself, and then all the arguments at once.
    fn without_variable(&self, formulas: &Formulas) -> Vec<Vec<Direction>> {
        let predicate = formulas.problem.predicate(self.receiver.id);
        let arguments = predicate.parameters[predicate.hidden().len()..].iter();
        let one = self
            .involved(formulas)
            .into_iter()
            .map(|var| vec![Linear::var(var)]);
        one.chain([arguments.copied().map(Linear::var).collect()])
            .collect()
    }

    fn generalised(&self, formulas: &Formulas, sets: &[Vec<Direction>]) -> Vec<Atom> {
        let mut found = Vec::new();
        for faces in &self.projections.faces {
            formulas.meter.spend(8 * faces.len() * sets.len());
            found.extend(
                sets.iter()
                    .flat_map(|set| self.bounds(&along(self.domain, faces, set))),
            );
        }
        found.into_iter().map(Atom::Le).collect()
    }

    fn offset_by_guard(&self) -> Vec<Atom> {
        let mut found = Vec::new();
        for faces in &self.projections.faces {
            let (bounds, guards) = (self.bounds(faces), guards(faces));
            if !self.need.refutes() && !self.need.case.is_empty() {
                found.extend(guards.iter().map(Linear::negation));
            }
            let bounds = bounds
                .iter()
                .take(if self.need.refutes() { bounds.len() } else { 1 });
            found.extend(bounds.flat_map(|bound| guards.iter().map(move |guard| bound - guard)));
        }
        found.into_iter().map(Atom::Le).collect()
    }

    /// If the goal fails only where `e = 0`, and the calls change `e` by multiples of `m`, then
    /// any other residue of `e` is safe. The one that leaves no constant comes first.
    fn stride(&self, formulas: &Formulas) -> Vec<Atom> {
        let directions = directions(formulas, self.receiver.id).concat();
        let stride = |form: &Linear| {
            (directions.iter()).fold(Rational::ZERO, |gcd, it| gcd.gcd(&speed(form, it)))
        };
        let mut faces = self.projections.faces.iter().flatten();
        let is_possible = self.domain == Domain::Integers
            && faces.any(|it| stride(&it.forms()[0]) > Rational::ONE);
        let mut found = Vec::new();
        for face in is_possible
            .then(|| self.failing_region(formulas))
            .iter()
            .flatten()
        {
            let Atom::Eq(form) = face else { continue };
            let stride = stride(form);
            if stride > Rational::ONE && stride.is_integer() {
                let others = [
                    form.homogeneous(),
                    form.shift(&Rational::ONE),
                    form.shift(&Rational::MINUS_ONE),
                ];
                let is_other =
                    |it: &Linear| !(&(it.constant() - form.constant()) / &stride).is_integer();
                found.extend(
                    others
                        .into_iter()
                        .filter(is_other)
                        .map(|it| Atom::Whole(it.divided_by(&stride))),
                );
            }
        }
        found
    }

    /// Denies the failing region, and all that the calls can lead into it from.
    fn region(&self, formulas: &Formulas) -> Vec<Atom> {
        // A caller is asked for a clause only to rule out a branch that is meant to be.
        if !(formulas.layout.is_inferred(self.receiver.id)
            || self.need.refutes() && self.effort == Effort::Clauses)
        {
            return Vec::new();
        }
        let region = self.failing_region(formulas);
        let by_call = directions(formulas, self.receiver.id);
        let sets = [by_call.concat()]
            .into_iter()
            .chain(by_call.into_iter().take(formulas.limits.failing_cases));
        let mut regions: Vec<Vec<Atom>> = sets
            .map(|set| minimise(self.domain, &[], upstream(self.domain, &region, &set)))
            .collect();
        regions.insert(0, region);
        formulas.meter.spend(40 * regions.len());

        let equations = regions[0].iter().filter(|it| matches!(it, Atom::Eq(_)));
        let equations = equations.map(|it| denial(std::slice::from_ref(it)));
        equations
            .chain(regions.iter().map(|it| denial(it)))
            .collect()
    }

    /// Where the goal fails, without what the predicate already says.
    fn failing_region(&self, formulas: &Formulas) -> Vec<Atom> {
        let forms = self
            .need
            .goal
            .forms()
            .iter()
            .filter(|_| !matches!(self.need.goal, Atom::Whole(_)));
        let broken = forms.map(|form| Atom::Le(form.negation())).collect();
        let faces = projected(formulas, self.receiver, &self.projections.context, broken)
            .unwrap_or_default();
        let (id, home) = (
            self.receiver.id,
            formulas.problem.predicate(self.receiver.id).frame,
        );
        let mut known = match formulas.problem.predicate(id).is_precondition() {
            true => formulas.context(home, formulas.layout.entrance(home)),
            false => formulas.atoms(id),
        };
        known.retain(|atom| !atom.is_clause());
        // An equation keeps only the sides that are news.
        let sides = minimise(self.domain, &known, faces)
            .into_iter()
            .flat_map(|it| it.inequalities());
        let mut prover = Prover::over(self.domain, known);
        minimise(
            self.domain,
            &[],
            sides.filter(|side| !prover.entails(side)).collect(),
        )
    }

    /// The forms that prove the goal when they are at most zero. Among equals the simplest comes
    /// first, and a lower bound before an upper one: sizes are natural.
    fn bounds(&self, faces: &[Atom]) -> Vec<Linear> {
        let bound = |face: &Atom| {
            let face = face.forms()[0].primitive();
            let (factor, upper) = (face.coefficient(SLACK)?, face.solve_for(SLACK)?);
            // The slack is a whole number, so it is enough to keep it below 1.
            Some(match self.domain {
                Domain::Integers => upper.scale(factor).shift(&(&Rational::ONE - factor)),
                Domain::Rationals => upper,
            })
        };
        let mut found: Vec<Linear> = match self.need.refutes() {
            true => guards(faces).iter().map(Linear::negation).collect(),
            false => faces.iter().filter_map(bound).collect(),
        };
        found.retain(|form| !form.is_constant());
        found.sort_by_key(|form| {
            (
                form.terms().len(),
                form.terms().iter().filter(|it| it.1.is_positive()).count(),
            )
        });
        found
    }

    /// The parameters that the bounds mention.
    fn involved(&self, formulas: &Formulas) -> Vec<NumVar> {
        let bounds: Vec<Linear> = self
            .projections
            .faces
            .iter()
            .flat_map(|it| self.bounds(it))
            .collect();
        let mut parameters = formulas
            .problem
            .predicate(self.receiver.id)
            .parameters
            .clone();
        parameters.retain(|var| bounds.iter().any(|bound| bound.mentions(*var)));
        parameters
    }
}

impl Need<'_> {
    /// Whether the goal is `false`, so that the negation of any premise will do.
    fn refutes(&self) -> bool {
        self.goal.truth() == Some(false)
    }
}

/// With `leaves_required`, the atoms that obligations have added to the receiver are no premises.
fn projections(
    formulas: &Formulas,
    receiver: &PredicateUse,
    need: Need,
    leaves_required: bool,
) -> Projections {
    let (problem, predicate) = (formulas.problem, formulas.problem.predicate(receiver.id));
    let owner = formulas.layout.owner(need.frame);
    let function = owner.map_or(ScopeId::ROOT, |it| problem.predicate(it).frame);
    let mut context = formulas.context(function.min(predicate.frame), need.frame);
    let own = formulas.get(receiver.id).iter().filter(|_| leaves_required);
    let mut is_required = own.map(|it| it.is_required());
    context.retain(|atom| is_required.next() != Some(true) && !atom.is_clause());
    context.extend(need.case.iter().cloned().map(Atom::Le));
    formulas.meter.spend(40 + 8 * context.len());
    let forms = (need.goal.forms().iter()).filter(|_| !matches!(need.goal, Atom::Whole(_)));
    let faces = forms.filter_map(|form| {
        let bound = (!need.refutes()).then(|| Atom::Le(&Linear::var(SLACK) - &form.primitive()));
        projected(formulas, receiver, &context, bound.into_iter().collect())
    });
    Projections {
        faces: faces.collect(),
        context,
    }
}

/// What the context and the further atoms say of the predicate's variables and of the slack.
fn projected(
    formulas: &Formulas,
    receiver: &PredicateUse,
    context: &[Atom],
    further: Vec<Atom>,
) -> Option<Vec<Atom>> {
    let (problem, predicate) = (formulas.problem, formulas.problem.predicate(receiver.id));
    let has_slack = further.iter().any(|atom| atom.mentions(SLACK));
    let mut atoms: Vec<Atom> = context.iter().cloned().chain(further).collect();
    if predicate.is_precondition() {
        if has_slack {
            atoms = connected(atoms, predicate.parameters.iter().copied().chain([SLACK]));
        }
        let is_kept = |var| {
            var == SLACK || problem.is_visible(var, predicate.frame) && !formulas.is_dependent(var)
        };
        return project(problem.domain, &atoms, is_kept);
    }
    let stand_ins = StandIns::new(problem, receiver);
    atoms.extend(stand_ins.definitions(|_| true));
    if has_slack {
        atoms = connected(atoms, [SLACK]);
    }
    let faces = project(problem.domain, &atoms, |var| {
        var == SLACK || stand_ins.meaning(var).is_some()
    })?;
    Some(stand_ins.rename_all(&faces))
}

/// The clause that says that some face fails.
fn denial(faces: &[Atom]) -> Atom {
    Atom::any(guards(faces).iter().map(Linear::negation))
}

/// The faces without the slack, each as a form that is at most zero.
fn guards(faces: &[Atom]) -> Vec<Linear> {
    let plain = faces.iter().filter(|face| !face.mentions(SLACK));
    plain
        .flat_map(Atom::inequalities)
        .map(|it| it.forms()[0].primitive())
        .collect()
}
