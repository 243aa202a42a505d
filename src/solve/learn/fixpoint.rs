//! Defines a predicate that is on no cycle, and learns the facts of those that are.
//!
//! A cycle is iterated from its base cases for a few rounds. The faces that have stopped moving
//! are then candidates, which is a widening, and the largest inductive subset of them is kept.
//! One more round on top of that narrows a postcondition, which callers cannot ask more of. A
//! precondition is narrowed when it is split.

use super::candidates::{Candidates, Subject};
use crate::logic::{Atom, Domain, Linear, PredicateId, Prover};
use crate::solve::disjunction::bounds::{ByCase, differences, tightest};
use crate::solve::disjunction::exact::close_holes;
use crate::solve::disjunction::parts::{Iterates, congruences, hull, parts, surroundings};
use crate::solve::formulas::{Conjunct, Formulas};
use crate::solve::generators::Generator;
use crate::solve::limits::Style;
use crate::solve::part::Part;

/// Gives the predicate the union of its claims: exactly, if that takes no more than `clauses`
/// clauses and something rests on it. True if it has gained an atom.
pub fn define(formulas: &mut Formulas, id: PredicateId, clauses: usize) -> bool {
    let subject = Subject::new(formulas, id);
    let parts = Round::of(formulas, &subject, &Iterates::default()).all;
    let mut atoms = describe(formulas, &subject, &parts, &[]);
    let is_assumed = || {
        (formulas.problem.frames.iter()).any(|it| it.assumed.as_ref().is_some_and(|it| it.id == id))
    };
    if (2..=clauses).contains(&parts.len()) && is_assumed() {
        atoms.extend(exactly(formulas, &subject, &parts, &atoms, clauses));
    }
    propose(formulas, &subject, atoms);
    tidy(formulas, &subject);
    keep_inductive(formulas, std::slice::from_ref(&subject));
    report(formulas, &subject, "define")
}

/// True if any of the predicates has gained an atom.
pub fn learn_cycle(formulas: &mut Formulas, ids: &[PredicateId]) -> bool {
    let mut subjects: Vec<Subject> = ids.iter().map(|id| Subject::new(formulas, *id)).collect();
    if formulas.limits.style == Style::Checking {
        share_dimensions(formulas, &mut subjects);
    }
    let mut iterates: Iterates = ids.iter().map(|id| (*id, Vec::new())).collect();
    let mut samples = vec![(Candidates::default(), Vec::new()); ids.len()];
    for _ in 0..formulas.limits.exact_rounds + ids.len() - 1 {
        let mut moved = false;
        for (subject, (candidates, faces)) in subjects.iter().zip(&mut samples) {
            let round = Round::of(formulas, subject, &iterates);
            if round.all.is_empty() {
                continue;
            }
            *faces = hull(&round.all);
            faces.retain(|it| formulas.limits.is_simple(it));
            let union = round.union(formulas, subject, faces);
            let mut others = by_case(
                formulas,
                subject,
                &round.all,
                faces,
                &union[union.len() - 1],
            );
            others.retain(|clause| is_gentle(formulas, clause));
            others.extend(strides(formulas, &round.all));
            candidates.observe(formulas, subject, &round.all, faces, others);
            moved |= iterates.insert(subject.id, union).as_ref() != iterates.get(&subject.id);
        }
        if !moved || formulas.meter.is_spent() {
            break;
        }
    }
    for (subject, (candidates, faces)) in subjects.iter().zip(&samples) {
        let lasting = candidates.lasting(|atom| is_gentle(formulas, atom) || faces.len() <= 2);
        propose(formulas, subject, lasting);
    }
    keep_inductive(formulas, &subjects);
    for subject in &subjects {
        tidy(formulas, subject);
        if formulas.problem.predicate(subject.id).is_precondition() {
            continue;
        }
        let parts = Round::of(formulas, subject, &Iterates::default()).all;
        let mut atoms = describe(formulas, subject, &parts, &[]);
        atoms.retain(|atom| atom.truth().is_none() && is_gentle(formulas, atom));
        let narrowed = Subject {
            established: formulas.get(subject.id).len(),
            ..subject.clone()
        };
        propose(formulas, &narrowed, atoms);
        keep_inductive(formulas, &[narrowed]);
        tidy(formulas, subject);
    }
    (subjects.iter()).fold(false, |gained, subject| {
        report(formulas, subject, "learn") | gained
    })
}

/// A value that is only handed round a cycle is bounded by what bounds it in any one place.
fn share_dimensions(formulas: &Formulas, subjects: &mut [Subject]) {
    let outer = |it: &Subject| {
        Vec::from_iter(
            it.dimensions
                .iter()
                .copied()
                .filter(|var| !it.own.contains(var)),
        )
    };
    let all: Vec<_> = subjects.iter().flat_map(outer).collect();
    for subject in subjects {
        for var in &all {
            let has_room = subject.dimensions.len() < formulas.limits.shared_dimensions;
            if has_room
                && formulas.problem.may_mention(subject.id, *var)
                && !subject.dimensions.contains(var)
            {
                subject.dimensions.push(*var);
            }
        }
        subject.dimensions.sort_unstable();
    }
}

/// The parts of all the claims of a predicate. Those from its base cases come first.
struct Round {
    all: Vec<Part>,
    base_cases: usize,
}

impl Round {
    fn of(formulas: &Formulas, subject: &Subject, iterates: &Iterates) -> Round {
        let claims = formulas.layout.claims(subject.id).iter();
        let (back, base): (Vec<_>, Vec<_>) =
            claims.partition(|it| formulas.layout.is_back_edge(**it));
        let of = |claims: Vec<usize>| {
            claims
                .into_iter()
                .flat_map(|it| parts(formulas, it, &subject.dimensions, iterates))
        };
        let mut all: Vec<Part> = of(base).collect();
        let base_cases = all.len();
        all.extend(of(back));
        Round { all, base_cases }
    }

    /// What the next round assumes. A postcondition keeps its base cases apart, since a bound
    /// like `k ≤ n - i` often holds only once there has been a step.
    fn union(&self, formulas: &Formulas, subject: &Subject, faces: &[Atom]) -> Vec<Vec<Atom>> {
        let (base, steps) = self.all.split_at(self.base_cases);
        let case = |parts: &[Part], faces: Vec<Atom>| [faces, strides(formulas, parts)].concat();
        match formulas.problem.predicate(subject.id).is_precondition()
            || base.is_empty()
            || steps.is_empty()
        {
            true => vec![case(&self.all, faces.to_vec())],
            false => vec![case(base, hull(base)), case(steps, hull(steps))],
        }
    }
}

/// The brief atoms that hold on all the parts.
pub fn describe(
    formulas: &Formulas,
    subject: &Subject,
    parts: &[Part],
    hints: &[Atom],
) -> Vec<Atom> {
    let mut atoms = hull(parts);
    if formulas.limits.style == Style::Checking && parts.len() > 1 {
        atoms.retain(|it| formulas.limits.is_simple(it));
        atoms.extend(differences(parts, &subject.own, &subject.dimensions));
    }
    atoms.extend(by_case(formulas, subject, parts, &atoms, hints));
    // That 3 and 9 are odd is an accident, unless some part has a range of odd values.
    let varies = |form: &Linear, part: &Part| {
        part.polyhedron
            .maximum(form)
            .is_none_or(|it| Some(-&it) != part.polyhedron.maximum(&-form))
    };
    let mut strides = strides(formulas, parts);
    strides.retain(|atom| {
        parts
            .iter()
            .any(|part| varies(&atom.forms()[0], part) && varies_modulo(atom, part))
    });
    let results = formulas.problem.predicate(subject.id).hidden().iter();
    let signs = results.filter_map(|var| tightest(parts, &-&Linear::var(*var)));
    atoms.into_iter().chain(strides).chain(signs).collect()
}

/// Whether the congruence is more than a consequence of the part's equations.
fn varies_modulo(congruence: &Atom, part: &Part) -> bool {
    let equations = crate::logic::Equations::among(&part.faces);
    congruence
        .map(|form| equations.reduce(form))
        .truth()
        .is_none()
        || equations
            .forms()
            .iter()
            .any(|row| row.terms().len() > 1 && row.terms().iter().any(|it| !it.1.is_unit()))
}

/// The clauses that, with `atoms`, are the union of the parts.
pub fn exactly(
    formulas: &Formulas,
    subject: &Subject,
    parts: &[Part],
    atoms: &[Atom],
    limit: usize,
) -> Vec<Atom> {
    let mut prover = prover_around(formulas, subject, formulas.problem.domain);
    atoms.iter().for_each(|atom| prover.assume(atom.clone()));
    close_holes(
        parts,
        &mut prover,
        formulas.problem.domain,
        limit,
        formulas.meter,
    )
}

pub fn strides(formulas: &Formulas, parts: &[Part]) -> Vec<Atom> {
    match formulas.limits.uses(Generator::Congruence) {
        true => congruences(parts),
        false => Vec::new(),
    }
}

fn by_case(
    formulas: &Formulas,
    subject: &Subject,
    parts: &[Part],
    hull: &[Atom],
    hints: &[Atom],
) -> Vec<Atom> {
    let (results, limits) = (
        formulas.problem.predicate(subject.id).hidden(),
        formulas.limits,
    );
    let (dimensions, domain) = (&subject.dimensions, formulas.problem.domain);
    match limits.uses(Generator::BoundByCase) {
        true => ByCase {
            parts,
            hull,
            hints,
            results,
            dimensions,
            domain,
            limits,
        }
        .clauses(),
        false => Vec::new(),
    }
}

/// With recursion, a steep face is an accident of where the iteration stopped.
pub fn is_gentle(formulas: &Formulas, atom: &Atom) -> bool {
    matches!(atom, Atom::Eq(_) | Atom::Whole(_))
        || atom.steepness() <= formulas.limits.steepness.into()
}

/// Makes the atoms all that the predicate has beyond what was established.
pub fn propose(formulas: &mut Formulas, subject: &Subject, atoms: Vec<Atom>) {
    let (limits, domain, formula) = (
        formulas.limits,
        formulas.problem.domain,
        formulas.edit(subject.id),
    );
    formula.truncate(subject.established);
    formula.extend(
        atoms
            .iter()
            .filter(|atom| limits.is_simple(atom))
            .map(|atom| Conjunct::learnt(domain.tighten(atom))),
    );
}

/// Drops new atoms until every claim proves all that are left.
pub fn keep_inductive(formulas: &mut Formulas, subjects: &[Subject]) {
    let layout = formulas.layout;
    let claims = subjects.iter().flat_map(|it| {
        layout
            .claims(it.id)
            .iter()
            .map(|claim| (*claim, it.established))
    });
    while (claims.clone()).fold(false, |any, (claim, first)| {
        formulas.drop_unproved(claim, first) | any
    }) {}
}

/// Drops the new atoms that the others imply, the most complex first.
pub fn tidy(formulas: &mut Formulas, subject: &Subject) {
    let fresh = formulas.edit(subject.id).drain(subject.established..);
    let mut fresh: Vec<Atom> = fresh.map(|it| it.atom).collect();
    let predicate = formulas.problem.predicate(subject.id);
    let is_about_result = |atom: &Atom| predicate.hidden().iter().any(|var| atom.mentions(*var));
    fresh.sort_by_cached_key(|atom| (!is_about_result(atom), atom.complexity()));
    fresh.dedup();
    // An atom that follows only by rounding is kept, since projection might not find it again.
    let (mut strides, mut fresh): (Vec<Atom>, Vec<Atom>) = fresh
        .into_iter()
        .partition(|it| matches!(it, Atom::Whole(_)));
    let mut prover = prover_around(formulas, subject, Domain::Rationals);
    // First against the simpler ones only, which is cheap and removes most.
    keep_news(&mut prover, &mut fresh);
    for position in (0..fresh.len().saturating_sub(1)).rev() {
        let atom = fresh.remove(position);
        // A result's own bound outlives the facts about arguments, which a scheme leaves out.
        let is_sign = is_about_result(&atom) && atom.vars().count() == 1;
        if is_sign || !prover.given(fresh.iter().cloned(), |it| it.entails(&atom)) {
            fresh.insert(position, atom);
        }
    }
    if !strides.is_empty() {
        let mut prover = prover_around(formulas, subject, formulas.problem.domain);
        fresh.iter().for_each(|atom| prover.assume(atom.clone()));
        keep_news(&mut prover, &mut strides);
        fresh.append(&mut strides);
    }
    formulas.meter.spend(fresh.len() * fresh.len());
    propose(formulas, subject, fresh);
}

/// Drops each atom that follows from the prover's context and those before it.
fn keep_news(prover: &mut Prover, atoms: &mut Vec<Atom>) {
    prover.given([], |prover| {
        atoms.retain(|atom| {
            (!prover.entails(atom))
                .then(|| prover.assume(atom.clone()))
                .is_some()
        });
    });
}

/// Traces the new atoms, and tells whether there are any.
pub fn report(formulas: &Formulas, subject: &Subject, verb: &str) -> bool {
    let gained = formulas.get(subject.id).len() > subject.established;
    formulas.meter.note(0, None, |names| {
        let atoms = &formulas.atoms(subject.id)[subject.established..];
        let facts = if gained {
            names.formula(atoms)
        } else {
            "nothing new".to_owned()
        };
        format!("{verb} {}: {facts}", names.predicate(subject.id))
    });
    gained
}

/// A prover that holds what is known around the predicate, and what was established of it.
fn prover_around(formulas: &Formulas, subject: &Subject, domain: Domain) -> Prover {
    let predicate = formulas.problem.predicate(subject.id);
    let frames = surroundings(formulas, predicate.frame).into_iter();
    let own = (formulas.get(subject.id).iter()).filter(|_| !predicate.is_precondition());
    let atoms = frames
        .flat_map(|id| formulas.premises(id))
        .chain(own.map(|it| it.atom.clone()));
    Prover::over(domain, atoms)
}
