//! Settles, for each module as a whole, which fields of its records to follow and what always holds
//! of them.
//!
//! This only proposes. The run that counts demands each invariant of every construction and assignment.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::candidates::{Candidate, candidates, keep_lasting, named_in_preconditions};
use super::program::{Program, Provenance, Unit};
use crate::infer::{Global, MOST_MEASURES};
use crate::logic::{Atom, Domain, Linear, NumVar, TypeName, minimise};
use crate::lower::RecordFacts;
use crate::resolve::tree::Constructor;

/// The candidates of a module are given up if some still fail after so many passes.
const MOST_PASSES: usize = 8;

/// Infers the program up to a unit, under the [`Program::records`] that it has.
pub(super) type Pass<'a> = dyn FnMut(&mut Program, usize) + 'a;

/// The definitions without a proof, and then the atoms of the preconditions.
type Cost = (usize, usize);

/// Whether [`settle`] has anything to do.
pub(super) fn has_open_records(program: &Program) -> bool {
    program.units().any(|it| !open_records(it).is_empty())
}

pub(super) fn settle(program: &mut Program, pass: &mut Pass) {
    for position in 0..=program.imports.len() {
        let records = open_records(program.unit_at(position));
        if !records.is_empty() {
            let mut search = Search {
                program,
                pass,
                position,
                records,
            };
            let best = search.best();
            search.adopt(best);
        }
    }
}

/// Those with a measure, for which the source declares no invariant.
fn open_records(unit: &Unit) -> Vec<(TypeName, Arc<Constructor>)> {
    let types = unit.module.types.iter();
    let types = types.filter(|it| unit.provenance == Provenance::Source && it.invariant.is_empty());
    let records = types.filter_map(|it| Some((it.name.clone(), it.record()?.clone())));
    records
        .filter(|it| it.1.measures().next().is_some())
        .collect()
}

struct Search<'s, 'a> {
    program: &'s mut Program,
    pass: &'s mut Pass<'a>,
    position: usize,
    records: Vec<(TypeName, Arc<Constructor>)>,
}

impl Search<'_, '_> {
    /// What is settled for each of the records. Of equally good choices, the one that says least wins.
    fn best(&mut self) -> Vec<RecordFacts> {
        let nothing = vec![chosen(Vec::new(), Vec::new()); self.records.len()];
        let unwatched = self.try_out(&nothing);
        if unwatched.0 == 0 {
            return nothing;
        }
        let all = self.under(&vec![Vec::new(); nothing.len()], false);
        let watched = self.try_out(&all);
        let relevant = Vec::from_iter(self.records.iter().map(|it| self.relevant(&it.1)));
        let proposed = self
            .records
            .iter()
            .zip(&relevant)
            .map(|(record, relevant)| match relevant.is_empty() {
                true => Vec::new(),
                false => candidates(self.program, self.position, &record.1, watched.0 > 0),
            });
        let mut proposed = Vec::from_iter(proposed);
        let mut choices = Vec::new();
        loop {
            let (lasting, least) = self.lasting(proposed.clone(), watched);
            let cheapest = self.cheapest(&lasting, &relevant, least);
            let is_done = cheapest.0.0 == 0 || !lasting.iter().flatten().any(|it| it.may_be_asked);
            choices.push(cheapest);
            if is_done {
                break;
            }
            proposed
                .iter_mut()
                .flatten()
                .for_each(|it| it.may_be_asked = false);
        }
        choices.extend([(watched, all), (unwatched, nothing)]);
        choices
            .into_iter()
            .min_by_key(|it| it.0.0)
            .map(|it| it.1)
            .unwrap_or_default()
    }

    /// The largest part of the candidates that the module keeps, and the cost if they are only assumed.
    fn lasting(
        &mut self,
        mut left: Vec<Vec<Candidate>>,
        without: Cost,
    ) -> (Vec<Vec<Candidate>>, Cost) {
        for _ in 0..MOST_PASSES {
            let before = left.iter().flatten().count();
            if before == 0 {
                break;
            }
            let cost = self.try_out(&self.under(&left, true));
            let unit = self.program.unit_at(self.position);
            for ((name, _), left) in self.records.iter().zip(&mut left) {
                keep_lasting(unit, name, left);
            }
            if left.iter().flatten().count() == before {
                return (left, cost);
            }
        }
        (vec![Vec::new(); left.len()], without)
    }

    /// Those invariants, or if it does as well, only what concerns the fields that something needs.
    fn cheapest(
        &mut self,
        lasting: &[Vec<Candidate>],
        relevant: &[BTreeSet<usize>],
        least: Cost,
    ) -> (Cost, Vec<RecordFacts>) {
        let whole = self.under(lasting, false);
        let part =
            self.records
                .iter()
                .zip(lasting)
                .zip(relevant)
                .map(|((record, lasting), relevant)| {
                    let is_relevant = |var: NumVar| relevant.contains(&(var.0 as usize));
                    let mut watched = relevant.clone();
                    let bounds = lasting
                        .iter()
                        .filter(|it| !it.is_guess && it.atom.vars().any(is_relevant));
                    watched.extend(bounds.flat_map(|it| it.atom.vars()).map(|it| it.0 as usize));
                    let is_wanted = |it: &&Candidate| {
                        !it.is_guess
                            && it
                                .atom
                                .vars()
                                .all(|var| watched.contains(&(var.0 as usize)))
                    };
                    let invariant = simplest(&record.1, lasting.iter().filter(is_wanted));
                    chosen(watched.into_iter().collect(), invariant)
                });
        let part = Vec::from_iter(part);
        let part_cost = self.try_out(&part);
        let whole_cost = if part_cost <= least {
            least
        } else {
            self.try_out(&whole)
        };
        match part_cost <= whole_cost {
            true => (part_cost, part),
            false => (whole_cost, whole),
        }
    }

    /// Every measure is watched, under these invariants.
    fn under(&self, invariants: &[Vec<Candidate>], is_tentative: bool) -> Vec<RecordFacts> {
        let facts = |((_, record), atoms): (&(_, Arc<Constructor>), &Vec<Candidate>)| RecordFacts {
            is_tentative: is_tentative && !atoms.is_empty(),
            ..chosen(
                record.measures().take(MOST_MEASURES).collect(),
                simplest(record, atoms.iter()),
            )
        };
        self.records.iter().zip(invariants).map(facts).collect()
    }

    /// The fields that a precondition names, or all if a definition that looks into the record fails.
    fn relevant(&self, record: &Arc<Constructor>) -> BTreeSet<usize> {
        let unit = self.program.unit_at(self.position);
        let mut definitions = unit.module.definitions.iter().zip(&unit.outcomes);
        match definitions.any(|(defined, outcome)| {
            outcome.proved.is_none() && defined.constructors.contains(record)
        }) {
            true => record.measures().take(MOST_MEASURES).collect(),
            false => self
                .globals()
                .flat_map(|it| named_in_preconditions(&it.scheme, record))
                .collect(),
        }
    }

    fn globals(&self) -> impl Iterator<Item = &Arc<Global>> {
        let outcomes = self.program.unit_at(self.position).outcomes.iter();
        outcomes
            .flat_map(|it| &it.proved)
            .flat_map(|it| &it.globals)
    }

    fn adopt(&mut self, facts: Vec<RecordFacts>) {
        let names = self.records.iter().map(|it| it.0.clone());
        self.program.records.extend(names.zip(facts));
    }

    fn try_out(&mut self, facts: &[RecordFacts]) -> Cost {
        self.adopt(facts.to_vec());
        (self.pass)(self.program, self.position);
        let outcomes = self.program.unit_at(self.position).outcomes.iter();
        let failed = outcomes.filter(|it| it.proved.is_none()).count();
        (
            failed,
            self.globals().map(|it| it.scheme.formula.len()).sum(),
        )
    }
}

fn chosen(watched: Vec<usize>, invariant: Vec<Atom>) -> RecordFacts {
    RecordFacts {
        watched,
        invariant,
        is_tentative: false,
        is_chosen: true,
    }
}

/// The atoms without those that follow from the others, or from lengths not being negative.
fn simplest<'c>(
    record: &Constructor,
    candidates: impl Iterator<Item = &'c Candidate>,
) -> Vec<Atom> {
    let lengths = record
        .measures()
        .filter(|it| record.measure(*it).is_some_and(|it| it.is_length));
    let natural = Vec::from_iter(lengths.map(|it| Atom::Le(-&Linear::var(NumVar(it as u32)))));
    let mut atoms = Vec::from_iter(candidates.map(|it| it.atom.clone()));
    atoms.sort_by_cached_key(Atom::complexity);
    minimise(Domain::Integers, &natural, atoms)
}
