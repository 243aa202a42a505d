//! The invariants of record types, found for the file as a whole.
//!
//! A first pass knows none. Whatever its contracts say of one record's fields is a candidate, and
//! further passes drop those that some construction or assignment does not keep.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::analysis::{Scope, analyse};
use super::constructors::{Owner, Speller};
use super::findings::{Findings, Verdict};

use super::core::{FieldId, Program};
use super::knowledge::{Exit, Invariant, Outline, Summary, Term};
use super::limits::LIMITS;
use super::solver::Solver;
use super::types::{Nature, TypeId, View};
use super::wording::{self, along};
use super::world::{Path, Step};
use crate::diagnostic::Sources;
use crate::logic::{Atom, Domain, Equations, Linear, NumVar, Prover, Rational, minimise, project};

/// The most candidates for one type.
const MOST_ATOMS: usize = 32;

pub type Invariants = FxHashMap<TypeId, Rc<Invariant>>;

pub fn analyse_with_invariants(
    program: &Program,
    sources: &Sources,
    solver: &Solver,
) -> (Findings, Invariants) {
    let records: Vec<TypeId> = (0..program.types.declarations.len() as u32)
        .map(TypeId)
        .filter(|it| may_have_invariant(program, *it))
        .collect();
    let mut candidates = Candidates {
        program,
        records: &records,
        found: FxHashMap::default(),
    };
    if records.is_empty() {
        return without_invariants(program, sources, solver);
    }
    let first = analyse(
        program,
        Invariants::default(),
        Scope::Functions(&records),
        sources,
        solver,
    );
    let mut summaries: Vec<_> = first.summaries.iter().collect();
    summaries.sort_unstable_by_key(|it| it.0);
    summaries
        .iter()
        .for_each(|it| candidates.add_needs(it.1, &it.1.needs));
    summaries.iter().for_each(|it| candidates.add_result(it.1));
    let asked = (first.diagnostics.is_empty() && first.deferred.is_empty())
        .then(|| keep_unbroken(program, candidates.found.clone(), None, sources, solver));

    match asked {
        Some(asked) if open_sites(&asked.0) == 0 => asked,
        _ => {
            records.iter().for_each(|it| candidates.add_bounds(*it));
            keep_unbroken(program, candidates.found, asked, sources, solver)
        }
    }
}

fn open_sites(findings: &Findings) -> usize {
    findings
        .verdicts
        .values()
        .filter(|it| **it >= Verdict::Skipped)
        .count()
}

fn without_invariants(
    program: &Program,
    sources: &Sources,
    solver: &Solver,
) -> (Findings, Invariants) {
    let findings = analyse(
        program,
        Invariants::default(),
        Scope::Everything,
        sources,
        solver,
    );
    (findings, Invariants::default())
}

/// The findings under the largest set of the candidates that the file keeps, unless the `rival`
/// leaves no more sites open.
fn keep_unbroken(
    program: &Program,
    mut found: FxHashMap<TypeId, Invariant>,
    mut rival: Option<(Findings, Invariants)>,
    sources: &Sources,
    solver: &Solver,
) -> (Findings, Invariants) {
    // Sites and the top level are the dearest to prove, so they wait until the functions keep what is left.
    let (mut changed, mut round) = (Vec::from_iter(found.keys().copied()), 0);
    loop {
        found.retain(|_, it| !it.atoms.is_empty() && round < LIMITS.invariant_rounds);
        changed.retain(|it| found.contains_key(it));
        let is_whole = changed.is_empty();
        let assumed = |(record, all): (&TypeId, &Invariant)| {
            let atoms = if is_whole {
                all.simplest()
            } else {
                all.atoms.clone()
            };
            (
                *record,
                Rc::new(Invariant {
                    atoms,
                    ..all.clone()
                }),
            )
        };
        let invariants: Invariants = found.iter().map(assumed).collect();
        if let Some(rival) = rival.take_if(|it| says_as_much(&it.1, &invariants)) {
            return rival;
        }
        let scope = if is_whole {
            Scope::Everything
        } else {
            Scope::Invariants(&changed)
        };
        let findings = analyse(program, invariants.clone(), scope, sources, solver);
        if findings.broken.is_empty() && is_whole {
            let rival = rival.filter(|it| open_sites(&it.0) <= open_sites(&findings));
            return rival.unwrap_or((findings, invariants));
        }
        changed = findings.broken.iter().map(|it| it.0).collect();
        for (record, all) in &mut found {
            let assumed = invariants[record].atoms.iter().enumerate();
            let broken = assumed.filter(|it| findings.broken.contains(&(*record, it.0)));
            let broken: Vec<&Atom> = broken.map(|it| it.1).collect();
            // One that only follows from the candidates does not tell which of them is wrong.
            if broken.iter().any(|it| !all.atoms.contains(it)) {
                all.atoms.clone_from(&invariants[record].atoms);
            }
            all.atoms.retain(|it| !broken.contains(&it));
        }
        round += 1;
    }
}

fn says_as_much(one: &Invariants, other: &Invariants) -> bool {
    other.iter().all(|(record, other)| {
        (one.get(record)).is_some_and(|one| other.atoms.iter().all(|it| one.atoms.contains(it)))
    })
}

fn may_have_invariant(program: &Program, id: TypeId) -> bool {
    let declared = program.types.declared(id);
    let is_measurable = |it: &(FieldId, _)| matches!(program.types.view(it.1), View::Number);
    let sizes = declared
        .fields
        .iter()
        .filter(|it| program.types.view(it.1).has_length())
        .count();
    !program.library.contains(&declared.span.file)
        && declared.nature != Nature::Uncertain
        && (sizes > 0
            || declared.fields.iter().any(is_measurable) && declared.nature == Nature::Mutable)
}

struct Candidates<'a> {
    program: &'a Program,
    records: &'a [TypeId],
    found: FxHashMap<TypeId, Invariant>,
}

impl Candidates<'_> {
    fn add_needs(&mut self, summary: &Summary, outline: &Outline) {
        for atom in outline.atoms.iter().flat_map(Atom::inequalities) {
            self.add(&atom, summary, &outline.leaves, true);
            for (_, var) in outline.leaves.iter().filter(|it| {
                atom.mentions(it.1) && matches!(it.0[..], [.., Step::Entry(_), Step::Number])
            }) {
                self.add(
                    &Atom::Le(-&Linear::var(*var)),
                    summary,
                    &outline.leaves,
                    false,
                );
            }
            // What is needed to take an element out is one more than what always holds.
            if let Atom::Le(form) = &atom
                && form.constant().is_positive()
            {
                self.add(
                    &Atom::Le(form.homogeneous()),
                    summary,
                    &outline.leaves,
                    true,
                );
            }
        }
        outline
            .children
            .iter()
            .for_each(|it| self.add_needs(summary, &it.2));
    }

    /// What a function that builds a record says of it, with the arguments left out.
    fn add_result(&mut self, summary: &Summary) {
        let own = summary.gives.leaves.iter().filter_map(|(path, var)| {
            let exit = summary.exits.iter().find(|it| {
                path[0] != Step::Component(0)
                    && it.1
                        == Exit::Component(if let Step::Component(position) = path[0] {
                            position
                        } else {
                            0
                        })
            });
            let start: Path = match exit {
                Some((to_field, _)) if summary.is_fresh && to_field.len() == 2 => {
                    [Step::Component(0), to_field[1]].into_iter().collect()
                }
                _ if path[0] == Step::Component(0) => path[..1].into(),
                _ => return None,
            };
            Some((
                start.into_iter().chain(path[1..].iter().copied()).collect(),
                *var,
            ))
        });
        let own: Vec<(Path, NumVar)> = own.collect();
        let atoms = project(Domain::Integers, &summary.gives.atoms, |var| {
            own.iter().any(|it| it.1 == var)
        })
        .unwrap_or_default();
        let known = Equations::among(&atoms);
        let pairs =
            (0..own.len()).flat_map(|later| (0..later).map(move |earlier| (earlier, later)));
        let differences =
            pairs.map(|(one, other)| &Linear::var(own[one].1) - &Linear::var(own[other].1));
        let equations = differences
            .filter(|it| known.entails(it))
            .chain(known.forms());
        let is_fixed_size = |var| {
            own.iter()
                .any(|it| it.1 == var && matches!(it.0[..], [.., Step::Field(_), Step::Length]))
        };
        let equations: Vec<Atom> = equations
            .filter(|it| {
                it.terms().len() > 1 || it.vars().all(is_fixed_size) && !it.constant().is_zero()
            })
            .map(Atom::Eq)
            .collect();
        (equations.iter().flat_map(Atom::inequalities))
            .for_each(|it| self.add(&it, summary, &own, false));
    }

    /// That each number is natural, and within each length and each fixed number.
    fn add_bounds(&mut self, record: TypeId) {
        let (program, summary) = (self.program, Summary::default());
        let leaves = |wanted: fn(View) -> bool, leaf: Step| {
            let fields = program
                .types
                .declared(record)
                .fields
                .iter()
                .filter(move |it| wanted(program.types.view(it.1)));
            fields.map(move |it| {
                Path::from_slice(&[
                    if program.field(it.0).is_mutable {
                        Step::Entry(it.0)
                    } else {
                        Step::Field(it.0)
                    },
                    leaf,
                ])
            })
        };
        let (x, y) = (Linear::var(NumVar(0)), Linear::var(NumVar(1)));
        for number in leaves(|it| matches!(it, View::Number), Step::Number) {
            self.add(
                &Atom::Le(-&x),
                &summary,
                &[(number.clone(), NumVar(0))],
                false,
            );
            let is_fixed = |it: &Path| matches!(it[0], Step::Field(_));
            let fixed = leaves(|it| matches!(it, View::Number), Step::Number)
                .filter(|it| is_fixed(it) && !is_fixed(&number));
            for size in leaves(|it| it.has_length(), Step::Length).chain(fixed) {
                for slack in (0..=1).filter(|it| *it == 0 || !is_fixed(&number)) {
                    self.add(
                        &Atom::Le((&x - &y).shift(&slack.into())),
                        &summary,
                        &[(number.clone(), NumVar(0)), (size.clone(), NumVar(1))],
                        false,
                    );
                }
            }
        }
    }

    /// Adds the atom to each record that has all its fields. `is_needed` if a site needs it.
    fn add(&mut self, atom: &Atom, summary: &Summary, leaves: &[(Path, NumVar)], is_needed: bool) {
        let mut vars: Vec<NumVar> = atom.vars().collect();
        for position in 0..vars.len() {
            vars.extend(
                summary
                    .operations
                    .get(&vars[position])
                    .iter()
                    .flat_map(|it| it.1.vars().chain(it.2.vars())),
            );
        }
        let paths = vars
            .iter()
            .filter(|it| !summary.operations.contains_key(it) || !atom.mentions(**it));
        let paths = paths.map(|var| {
            leaves
                .iter()
                .find(|it| it.1 == *var)
                .and_then(|it| it.0.split_last_chunk::<2>())
        });
        let Some(paths) = paths
            .collect::<Option<Vec<_>>>()
            .filter(|it| !it.is_empty() && it.iter().all(|other| other.0 == it[0].0))
        else {
            return;
        };
        for record in self.records.iter().filter(|_| !atom.is_clause()) {
            let fields = &self.program.types.declared(*record).fields;
            if paths.iter().all(|it| matches!(it.1, [Step::Field(field) | Step::Entry(field), Step::Number | Step::Length] if fields.iter().any(|own| own.0 == *field))) {
                let invariant = self.found.entry(*record).or_default();
                let atom = atom.map(|form| invariant.translate(form, summary, leaves)).normalised();
                if !invariant.atoms.contains(&atom) && invariant.atoms.len() < MOST_ATOMS {
                    invariant.needed.extend(is_needed.then(|| atom.clone()));
                    invariant.atoms.push(atom);
                }
            }
        }
    }
}

impl Invariant {
    fn translate(&mut self, form: &Linear, summary: &Summary, leaves: &[(Path, NumVar)]) -> Linear {
        let terms = form.terms().iter().map(|(var, factor)| {
            let term = match summary.operations.get(var) {
                Some((operator, left, right)) => Term::Operation((
                    *operator,
                    self.translate(left, summary, leaves),
                    self.translate(right, summary, leaves),
                )),
                None => Term::Leaf(
                    leaves
                        .iter()
                        .find(|it| it.1 == *var)
                        .map_or(Path::new(), |it| it.0[it.0.len() - 2..].into()),
                ),
            };
            let position = self
                .terms
                .iter()
                .position(|it| *it == term)
                .unwrap_or_else(|| {
                    self.terms.push(term);
                    self.terms.len() - 1
                });
            (NumVar(position as u32), factor.clone())
        });
        Linear::new(
            terms.collect::<Vec<(NumVar, Rational)>>(),
            form.constant().clone(),
        )
    }

    /// The atoms without those that the others imply.
    fn simplest(&self) -> Vec<Atom> {
        let is_length = |it: &(&Term, u32)| matches!(it.0, Term::Leaf(path) if path.last() == Some(&Step::Length));
        let natural: Vec<Atom> = self
            .terms
            .iter()
            .zip(0..)
            .filter(is_length)
            .map(|it| Atom::Le(-&Linear::var(NumVar(it.1))))
            .collect();
        let mut atoms = self.atoms.clone();
        atoms.sort_by_cached_key(Atom::complexity);
        minimise(Domain::Integers, &natural, atoms)
            .iter()
            .flat_map(Atom::inequalities)
            .collect()
    }

    /// Such as `0 <= size <= length data`.
    pub fn text(&self, record: TypeId, program: &Program) -> String {
        let owners = |var: NumVar| {
            let Term::Leaf(path) = &self.terms[var.0 as usize] else {
                return None;
            };
            let (Step::Field(field) | Step::Entry(field)) = *path.first()? else {
                return None;
            };
            let ty = program.types.field(record, field);
            Some(Owner {
                text: self.name(var, program),
                ty,
            })
            .filter(|it| it.is_boolean(program))
        };
        let speller = Speller {
            program,
            subjects: &[],
            names: &|var| self.name(var, program),
            owners: &owners,
            may_omit: false,
        };
        wording::conjunction(&speller.conjuncts(&self.atoms, &mut Prover::new([])))
    }

    fn name(&self, var: NumVar, program: &Program) -> String {
        match &self.terms[var.0 as usize] {
            Term::Leaf(path) => along(program, String::new(), path),
            Term::Operation((operator, left, right)) => {
                wording::operation(*operator, left, right, &|it| self.name(it, program))
            }
        }
    }
}
