//! What the invariant of a record might be, and whether a module keeps it.
//!
//! In each atom, `NumVar(i)` is the measure of field `i`.

use super::program::Unit;
use crate::check::typing::Typing;
use crate::logic::{
    Atom, Dimension, Equations, Fields, Linear, NumVar, Prover, Rational, Scheme, Substitution,
    TypeName,
};
use crate::lower::core::Change;
use crate::resolve::tree::Constructor;

#[derive(Clone)]
pub(super) struct Candidate {
    pub atom: Atom,
    pub asking: Asking,
    /// Nothing has been seen to need it, and it is no usual bound.
    pub is_guess: bool,
}

/// Where a candidate may become a precondition. Elsewhere it has to follow from what is known.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Asking {
    Nowhere,
    Constructions,
    Anywhere,
}

impl Candidate {
    /// Whether it says that a mutable number is not negative, or is at most a length.
    pub fn bounds_a_position(&self, record: &Constructor) -> bool {
        let is_position = |var: NumVar| {
            record.dimension(var.0 as usize) == Some(Dimension::Number)
                && record.label_of(var.0 as usize).mutable
        };
        let is_length = |var: NumVar| record.dimension(var.0 as usize) == Some(Dimension::Length);
        let Atom::Le(form) = &self.atom else {
            return false;
        };
        let (above, below): (Vec<_>, Vec<_>) =
            form.terms().iter().partition(|it| it.1.is_positive());
        form.constant().is_zero()
            && match (&above[..], &below[..]) {
                ([], [own]) => is_position(*own.0),
                ([own], [bound]) => is_position(*own.0) && is_length(*bound.0),
                _ => false,
            }
    }
}

/// One construction or assignment.
struct Sighting {
    change: Change,
    facts: Vec<Atom>,
    /// The value of each watched measure.
    values: Substitution,
    /// A number above those of the variables in it.
    unused: u32,
}

/// From a pass that has watched every measure and assumed nothing: what the preconditions ask of one
/// record, what its constructions equate, and the plain bounds.
pub(super) fn candidates(
    unit: &Unit,
    record: &Constructor,
    watched: &[usize],
    has_failures: bool,
) -> Vec<Candidate> {
    let mut found: Vec<Candidate> = Vec::new();
    let Some(name) = record.record() else {
        return found;
    };
    let made = Vec::from_iter(sightings(unit, name).filter(|it| it.change == Change::Construction));
    let mut add = |atom: &Atom, may_be_asked: bool, is_guess: bool| {
        for atom in atom.inequalities().iter().map(Atom::normalised) {
            if atom.truth().is_none() && !atom.is_clause() && found.iter().all(|it| it.atom != atom)
            {
                found.push(Candidate {
                    atom,
                    asking: if may_be_asked {
                        Asking::Constructions
                    } else {
                        Asking::Nowhere
                    },
                    is_guess,
                });
            }
        }
    };
    let is_mutable = |var: NumVar| record.label_of(var.0 as usize).mutable;
    let is_length = |var: NumVar| record.dimension(var.0 as usize) != Some(Dimension::Number);
    for global in unit
        .outcomes
        .iter()
        .flat_map(|it| &it.proved)
        .flat_map(|it| &it.globals)
    {
        for atom in asked_of_one(&global.scheme, record) {
            // What one call needs of fields that never change is as well left to that call.
            let may_be_asked = has_failures || atom.vars().any(is_mutable);
            add(&atom, may_be_asked, false);
            // What is needed to take an element out is one more than what always holds.
            if let Atom::Le(form) = &atom
                && form.constant().is_positive()
            {
                add(&Atom::Le(form.homogeneous()), may_be_asked, false);
            }
        }
    }
    for equation in made.iter().flat_map(Sighting::equations) {
        if equation.vars().any(is_length) {
            add(
                &Atom::Eq(equation.clone()),
                false,
                equation.terms().len() == 1,
            );
        }
    }
    let measures = Vec::from_iter(watched.iter().map(|it| NumVar(*it as u32)));
    for &one in &measures {
        let own = Linear::var(one);
        if record.dimension(one.0 as usize) != Some(Dimension::Length) {
            add(&Atom::Le(-&own), false, false);
        }
        add(&Atom::Le(own.negation()), false, true);
        // With no construction to go by, only the usual bounds are tried.
        let is_plausible = |other: NumVar| !made.is_empty() || !is_length(one) && is_length(other);
        for &other in measures
            .iter()
            .filter(|it| **it != one && is_plausible(**it))
        {
            let (excess, is_guess) = (
                &own - &Linear::var(other),
                !is_length(one) && !is_length(other),
            );
            add(
                &Atom::Le(excess.shift(&Rational::ONE)),
                has_failures && is_mutable(one) && is_length(other),
                is_guess,
            );
            add(&Atom::Le(excess), false, is_guess);
        }
    }
    // Together they must leave each construction possible.
    let mut kept: Vec<Candidate> = Vec::new();
    for candidate in found
        .into_iter()
        .filter(|_| !made.is_empty() || has_failures)
    {
        let all = || kept.iter().chain([&candidate]).map(|it| &it.atom);
        if Prover::new(all().cloned()).satisfiable()
            && made
                .iter()
                .all(|it| it.keeps(&candidate) && it.allows(all()))
        {
            kept.push(candidate);
        }
    }
    kept
}

/// Drops the candidates that some construction or assignment of the last pass does not keep.
pub(super) fn keep_lasting(unit: &Unit, record: &TypeName, candidates: &mut Vec<Candidate>) {
    sightings(unit, record).for_each(|seen| candidates.retain(|it| seen.keeps(it)));
}

/// The positions of the fields of the record that the scheme asks something of.
pub(super) fn named_in_preconditions(scheme: &Scheme, record: &Constructor) -> Vec<usize> {
    let entries = Vec::from_iter(
        scheme
            .fields
            .iter()
            .flat_map(|it| &it.entry)
            .map(|it| &it.1),
    );
    let taken = Vec::from_iter(
        scheme
            .body
            .curried()
            .0
            .into_iter()
            .map(|it| Scheme::plain(it.clone())),
    );
    let is_asked = |value: &Linear| {
        value.as_var().is_none_or(|var| {
            scheme.formula.iter().any(|it| it.mentions(var))
                || entries.iter().filter(|it| it.mentions(var)).count() > 1
                || taken
                    .iter()
                    .flat_map(Scheme::forms)
                    .any(|it| it.mentions(var))
        })
    };
    let asked = about(scheme, record)
        .flat_map(|it| &it.entry)
        .filter(|it| is_asked(&it.1));
    asked.filter_map(|it| record.position_of(&it.0)).collect()
}

fn about<'s>(scheme: &'s Scheme, record: &'s Constructor) -> impl Iterator<Item = &'s Fields> {
    let parameters = scheme.body.curried().0;
    let is_about = move |it: &&Fields| {
        it.parameter
            .is_some_and(|at| parameters[at].inside_ranges().name() == record.record())
    };
    scheme.fields.iter().filter(is_about)
}

/// The part of the precondition that is about the fields of one record alone.
fn asked_of_one(scheme: &Scheme, record: &Constructor) -> Vec<Atom> {
    let mut asked = Vec::new();
    for said in about(scheme, record) {
        let (mut renaming, mut equations) = (Substitution::default(), Vec::new());
        for (measure, value) in &said.entry {
            let Some(own) = record
                .position_of(measure)
                .map(|it| Linear::var(NumVar(it as u32)))
            else {
                continue;
            };
            match value
                .as_var()
                .filter(|it| !renaming.numbers.contains_key(it))
            {
                Some(var) => drop(renaming.numbers.insert(var, own)),
                None => equations.push((own, value)),
            }
        }
        let is_own = |form: &Linear| form.vars().all(|it| renaming.numbers.contains_key(&it));
        let atoms = scheme
            .formula
            .iter()
            .filter(|it| it.forms().iter().all(is_own));
        asked.extend(atoms.map(|it| renaming.atom(it)));
        let equations = equations.iter().filter(|it| is_own(it.1));
        asked.extend(equations.map(|(own, value)| Atom::equal(own, &renaming.linear(value))));
    }
    asked
}

fn sightings<'u>(unit: &'u Unit, record: &'u TypeName) -> impl Iterator<Item = Sighting> + 'u {
    let typings = unit
        .outcomes
        .iter()
        .flat_map(|it| &it.proved)
        .map(|it| &it.typing);
    typings.flat_map(move |typing: &Typing| {
        let own = typing
            .constraint()
            .checkpoints
            .iter()
            .filter(move |it| it.record.name == *record);
        own.map(|checkpoint| {
            let measures = checkpoint
                .record
                .facts
                .watched
                .iter()
                .map(|it| NumVar(*it as u32));
            Sighting {
                change: checkpoint.change,
                facts: typing.facts_at(checkpoint.values),
                values: Substitution {
                    numbers: measures
                        .zip(typing.type_of(checkpoint.values).indices())
                        .collect(),
                    ..Substitution::default()
                },
                unused: typing.variable_bound(),
            }
        })
    })
}

impl Sighting {
    fn keeps(&self, candidate: &Candidate) -> bool {
        match (candidate.asking, self.change) {
            (Asking::Anywhere, _)
            | (Asking::Constructions, Change::Construction | Change::Copy) => {
                self.allows([&candidate.atom].into_iter())
            }
            _ => Prover::new(self.facts.clone()).entails(&self.values.atom(&candidate.atom)),
        }
    }

    fn allows<'a>(&self, atoms: impl Iterator<Item = &'a Atom>) -> bool {
        let mut prover = Prover::new(self.facts.clone());
        !prover.satisfiable()
            || prover.consistent_with(&Vec::from_iter(atoms.map(|it| self.values.atom(it))))
    }

    /// The forms over the measures that are zero here.
    fn equations(&self) -> Vec<Linear> {
        let mut values = Vec::from_iter(&self.values.numbers);
        values.sort_by_key(|it| it.0);
        let mut known = Equations::among(&self.facts);
        let mut back = Substitution::default();
        for (measure, value) in values {
            let own = NumVar(self.unused + measure.0);
            known.add(&(&Linear::var(own) - value));
            back.numbers.insert(own, Linear::var(*measure));
        }
        let forms = known.project(|it| back.numbers.contains_key(&it)).forms();
        forms.iter().map(|it| back.linear(it)).collect()
    }
}
