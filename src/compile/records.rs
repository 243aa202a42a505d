//! Settles, for each module as a whole, which fields of its records to follow and what always holds
//! of them.
//!
//! This only proposes. The run that counts demands each invariant of every construction and assignment.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::candidates::{Asking, Candidate, candidates, keep_lasting, named_in_preconditions};
use super::program::{Program, Provenance, Unit};
use crate::infer::{Global, MOST_MEASURES};
use crate::logic::{Atom, Dimension, Domain, Linear, NumVar, TypeName, minimise};
use crate::lower::RecordFacts;
use crate::resolve::module::Datatype;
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

/// Those of a source file that have a measure.
fn open_records(unit: &Unit) -> Vec<Open> {
    let types = unit.module.types.iter();
    let types = types.filter(|_| unit.provenance == Provenance::Source);
    let open = |datatype: &Datatype| {
        let record = datatype.record()?.clone();
        let mut measures = Vec::from_iter(record.measures().take(MOST_MEASURES));
        let rows = measures.iter().map(|it| record.rows_of(*it));
        measures.extend(Vec::from_iter(
            rows.filter(|it| record.measure(*it).is_some()),
        ));
        let (name, declared) = (datatype.name.clone(), datatype.invariant.clone());
        if !declared.is_empty() {
            measures.retain(|it| record.field_of(*it) == *it);
        }
        (!measures.is_empty()).then_some(Open {
            name,
            record,
            measures,
            declared,
        })
    };
    types.filter_map(open).collect()
}

struct Open {
    name: TypeName,
    record: Arc<Constructor>,
    /// Those that may be watched.
    measures: Vec<usize>,
    /// The invariant that the source gives it, to which nothing is added.
    declared: Vec<Atom>,
}

struct Search<'s, 'a> {
    program: &'s mut Program,
    pass: &'s mut Pass<'a>,
    position: usize,
    records: Vec<Open>,
}

impl Search<'_, '_> {
    /// What is settled for each of the records. Of equally good choices, the one that says least wins.
    fn best(&mut self) -> Vec<RecordFacts> {
        let nothing = Vec::from_iter(
            self.records
                .iter()
                .map(|it| it.facts(BTreeSet::new(), [].iter())),
        );
        let unwatched = self.try_out(&nothing);
        if unwatched.0 == 0 {
            return nothing;
        }
        let (watched, all) = self.watch_all();
        let relevant = Vec::from_iter(self.records.iter().map(|it| self.relevant(it)));
        let unit = self.program.unit_at(self.position);
        let proposed = self.records.iter().zip(&relevant).map(|(open, relevant)| {
            match relevant.is_empty() || !open.declared.is_empty() {
                true => Vec::new(),
                false => candidates(unit, &open.record, &open.measures, watched.0 > 0),
            }
        });
        let (proposed, mut choices, mut tried) = (Vec::from_iter(proposed), Vec::new(), Vec::new());
        for asking in [Asking::Constructions, Asking::Anywhere, Asking::Nowhere] {
            let mut left = proposed.clone();
            for (open, candidate) in self
                .records
                .iter()
                .zip(&mut left)
                .flat_map(|(open, all)| all.iter_mut().map(move |it| (open, it)))
            {
                if asking == Asking::Nowhere
                    || asking == Asking::Anywhere && candidate.bounds_a_position(&open.record)
                {
                    candidate.asking = asking;
                }
            }
            let (lasting, least) = self.lasting(left, watched);
            let atoms = Vec::from_iter(
                lasting
                    .iter()
                    .map(|all| Vec::from_iter(all.iter().map(|it| it.atom.clone()))),
            );
            if !tried.contains(&atoms) {
                tried.push(atoms);
                choices.push(self.cheapest(&lasting, &relevant, least));
            }
            if choices.iter().any(|it| it.0.0 == 0) {
                break;
            }
        }
        choices.extend([(watched, all), (unwatched, nothing)]);
        let best = choices.into_iter().min_by_key(|it| it.0.0);
        best.map(|it| it.1).unwrap_or_default()
    }

    /// Makes a pass with no invariant. The rows of a field are taken to have one length, unless fewer
    /// definitions fail without that.
    fn watch_all(&mut self) -> (Cost, Vec<RecordFacts>) {
        let none = vec![Vec::new(); self.records.len()];
        let mut least = self.try_out(&self.under(&none, false));
        for at in 0..self.records.len() {
            for rows in Vec::from_iter(self.records[at].rows()) {
                if least.0 > 0 {
                    let before = self.records[at].measures.clone();
                    self.records[at].measures.retain(|it| *it != rows);
                    match self.try_out(&self.under(&none, false)) {
                        cost if cost.0 < least.0 => least = cost,
                        _ => self.records[at].measures = before,
                    }
                }
            }
        }
        let all = self.under(&none, false);
        (self.try_out(&all), all)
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
            for (open, left) in self.records.iter().zip(&mut left) {
                keep_lasting(unit, &open.name, left);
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
        let part =
            self.records
                .iter()
                .zip(lasting)
                .zip(relevant)
                .map(|((open, lasting), relevant)| {
                    let is_relevant = |var: NumVar| relevant.contains(&(var.0 as usize));
                    let usual = || lasting.iter().filter(|it| !it.is_guess);
                    let related = usual()
                        .filter(|it| it.atom.vars().any(is_relevant))
                        .flat_map(|it| it.atom.vars());
                    let mut watched = BTreeSet::from_iter(related.map(|it| it.0 as usize));
                    watched.extend(relevant.iter().copied().chain(open.rows()));
                    let is_watched = |var: NumVar| watched.contains(&(var.0 as usize));
                    open.facts(
                        watched.clone(),
                        usual().filter(|it| it.atom.vars().all(is_watched)),
                    )
                });
        let (part, whole) = (Vec::from_iter(part), self.under(lasting, false));
        let cost = self.try_out(&part);
        match (cost > least).then(|| self.try_out(&whole)) {
            Some(less) if less < cost => (less, whole),
            _ => (cost, part),
        }
    }

    /// Every measure is watched, under these invariants.
    fn under(&self, invariants: &[Vec<Candidate>], is_tentative: bool) -> Vec<RecordFacts> {
        let facts = |(open, atoms): (&Open, &Vec<Candidate>)| RecordFacts {
            is_tentative: is_tentative && !atoms.is_empty(),
            ..open.facts(open.measures.iter().copied().collect(), atoms.iter())
        };
        self.records.iter().zip(invariants).map(facts).collect()
    }

    /// The measures that a precondition names, or all if a definition that looks into the record fails.
    fn relevant(&self, open: &Open) -> BTreeSet<usize> {
        let unit = self.program.unit_at(self.position);
        let mut definitions = unit.module.definitions.iter().zip(&unit.outcomes);
        match definitions.any(|(defined, outcome)| {
            outcome.proved.is_none() && defined.constructors.contains(&open.record)
        }) {
            true => open.measures.iter().copied().collect(),
            false => self
                .globals()
                .flat_map(|it| named_in_preconditions(&it.scheme, &open.record))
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
        let names = self.records.iter().map(|it| it.name.clone());
        self.program.records.extend(names.zip(facts));
    }

    fn try_out(&mut self, facts: &[RecordFacts]) -> Cost {
        let names = self
            .records
            .iter()
            .map(|it| self.program.records.get(&it.name));
        if !names.eq(facts.iter().map(Some)) {
            self.adopt(facts.to_vec());
            (self.pass)(self.program, self.position);
        }
        let outcomes = self.program.unit_at(self.position).outcomes.iter();
        let failed = outcomes.filter(|it| it.proved.is_none()).count();
        (
            failed,
            self.globals().map(|it| it.scheme.formula.len()).sum(),
        )
    }
}

impl Open {
    fn rows(&self) -> impl Iterator<Item = usize> {
        self.measures
            .iter()
            .copied()
            .filter(|it| self.record.dimension(*it) == Some(Dimension::RowLength))
    }

    /// The invariant has the candidates, but for those that follow from the rest or from being lengths.
    fn facts<'c>(
        &self,
        mut watched: BTreeSet<usize>,
        candidates: impl Iterator<Item = &'c Candidate>,
    ) -> RecordFacts {
        let natural = |position: usize| Atom::Le(-&Linear::var(NumVar(position as u32)));
        let lengths = watched
            .iter()
            .filter(|it| self.record.dimension(**it) == Some(Dimension::Length));
        let mut atoms = Vec::from_iter(candidates.map(|it| it.atom.clone()));
        atoms.sort_by_cached_key(Atom::complexity);
        let mut invariant = minimise(
            Domain::Integers,
            &Vec::from_iter(lengths.map(|it| natural(*it))),
            atoms,
        );
        invariant.extend_from_slice(&self.declared);
        watched.extend(
            self.declared
                .iter()
                .flat_map(Atom::vars)
                .map(|it| it.0 as usize),
        );
        // This is how an interface says that the rows have one length.
        for rows in self.rows().filter(|it| watched.contains(it)) {
            if !invariant.iter().any(|it| it.mentions(NumVar(rows as u32))) {
                invariant.push(natural(rows));
            }
        }
        RecordFacts {
            watched: watched.into_iter().collect(),
            invariant,
            is_tentative: false,
            is_chosen: true,
        }
    }
}
