//! Learns a cycle by cases: each predicate is divided, and each case is widened by itself.
//!
//! A cursor that starts anywhere and is clamped in every round has no convex invariant. Entry
//! against back edge gives "no round has run, or it is in range".

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::candidates::{Candidates, Subject};
use super::fixpoint::{
    describe, exactly, is_gentle, keep_inductive, propose, report, strides, tidy,
};
use crate::constraint::implications::Source;
use crate::constraint::tree::ScopeId;
use crate::logic::{Atom, Linear, PredicateId, Rational};
use crate::solve::disjunction::parts::{Iterates, dimensions, grid, hull, parts};
use crate::solve::formulas::Formulas;
use crate::solve::layout::GoalId;
use crate::solve::part::Part;

/// How to divide predicates. Entry is always kept apart from the back edges.
#[derive(Default)]
pub struct Partition {
    /// By predicate: forms, each of which is at most zero in some cases and positive in the others.
    /// A predicate with none gets a case for each of its claims.
    cuts: FxHashMap<PredicateId, Vec<Linear>>,
}

/// Which case a part belongs to.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Key {
    origin: Origin,
    sides: Vec<Atom>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Origin {
    Claim(GoalId),
    Entry,
    BackEdge,
}

struct Case {
    value: Part,
    candidates: Candidates,
    /// How often it has grown since it last gained a dimension.
    age: usize,
}

/// The divisions to try for a goal in `frame`: by claim, by each condition, and by all of them.
pub fn partitions(formulas: &Formulas, ids: &[PredicateId], frame: ScopeId) -> Vec<Partition> {
    let conditions: Vec<_> = ids
        .iter()
        .map(|id| (*id, conditions(formulas, *id, frame)))
        .collect();
    let most = conditions.iter().map(|it| it.1.len()).max().unwrap_or(0);
    let by = |pick: &dyn Fn(&[Vec<Linear>]) -> Vec<Linear>| Partition {
        cuts: conditions
            .iter()
            .map(|(id, own)| (*id, pick(own)))
            .collect(),
    };
    let mut partitions = vec![Partition::default()];
    partitions.extend(
        (0..most).map(|position| by(&|own| own.get(position).cloned().unwrap_or_default())),
    );
    partitions.extend((most > 1).then(|| by(&<[Vec<Linear>]>::concat)));
    partitions
}

pub fn learn_by_cases(formulas: &mut Formulas, ids: &[PredicateId], partition: &Partition) {
    let subjects: Vec<Subject> = ids.iter().map(|id| Subject::new(formulas, *id)).collect();
    let Some(unions) = iterate(formulas, &subjects, partition) else {
        return;
    };
    for (subject, union) in subjects.iter().zip(&unions) {
        let mut atoms = describe(formulas, subject, union, &[]);
        atoms.extend(strides(formulas, union));
        atoms.extend(exactly(
            formulas,
            subject,
            union,
            &atoms,
            formulas.limits.split_clauses,
        ));
        propose(formulas, subject, atoms);
    }
    keep_inductive(formulas, &subjects);
    for subject in &subjects {
        tidy(formulas, subject);
        report(formulas, subject, "by cases");
    }
}

/// The cases of each predicate at a fixpoint, narrowed by one round. `None` at a limit.
fn iterate(
    formulas: &Formulas,
    subjects: &[Subject],
    partition: &Partition,
) -> Option<Vec<Vec<Part>>> {
    let mut iterates: Iterates = subjects.iter().map(|it| (it.id, Vec::new())).collect();
    let mut states: Vec<BTreeMap<Key, Case>> = subjects.iter().map(|_| BTreeMap::new()).collect();
    for _ in 0..formulas.limits.rounds_by_cases {
        let (mut moved, mut narrowed) = (false, Vec::new());
        for (subject, cases) in subjects.iter().zip(&mut states) {
            let round = divide(formulas, subject, &iterates, partition);
            if round.len() > formulas.limits.split_cases || formulas.meter.is_spent() {
                return None;
            }
            for (key, parts) in &round {
                if let Some(grown) = grow(formulas, subject, cases.get(key), parts) {
                    cases.insert(key.clone(), grown);
                    moved = true;
                }
            }
            let atoms = |case: &Case| {
                [
                    case.value.faces.clone(),
                    strides(formulas, std::slice::from_ref(&case.value)),
                ]
                .concat()
            };
            iterates.insert(subject.id, cases.values().map(atoms).collect());
            narrowed.push(round);
        }
        if !moved {
            let joined = |(subject, round): (&Subject, BTreeMap<Key, Vec<Part>>)| {
                (round.values().filter_map(|it| {
                    Part::new(formulas.limits, &subject.dimensions, hull(it), grid(it))
                }))
                .collect()
            };
            return Some(subjects.iter().zip(narrowed).map(joined).collect());
        }
    }
    None
}

/// The parts of one round, cut and sorted into their cases.
fn divide(
    formulas: &Formulas,
    subject: &Subject,
    iterates: &Iterates,
    partition: &Partition,
) -> BTreeMap<Key, Vec<Part>> {
    let (claims, mut round) = (
        formulas.layout.claims(subject.id),
        BTreeMap::<Key, Vec<Part>>::new(),
    );
    let cuts = partition
        .cuts
        .get(&subject.id)
        .map_or(&[][..], Vec::as_slice);
    for claim in claims {
        let origin = match formulas.layout.is_back_edge(*claim) {
            _ if cuts.is_empty() && claims.len() <= formulas.limits.split_cases => {
                Origin::Claim(*claim)
            }
            true => Origin::BackEdge,
            false => Origin::Entry,
        };
        let whole = parts(formulas, *claim, &subject.dimensions, iterates).into_iter();
        let mut pieces: Vec<(Vec<Atom>, Part)> = whole.map(|part| (Vec::new(), part)).collect();
        for cut in cuts {
            let halves = pieces.iter().flat_map(|(sides, part)| {
                [cut.clone(), cut.negation()]
                    .map(Atom::Le)
                    .into_iter()
                    .filter(|side| meets(part, &side.forms()[0]))
                    .filter_map(|side| {
                        let faces = [&part.faces[..], std::slice::from_ref(&side)].concat();
                        let half = Part::new(
                            formulas.limits,
                            &subject.dimensions,
                            faces,
                            part.grid.clone(),
                        )?;
                        Some(([&sides[..], &[side]].concat(), half))
                    })
            });
            pieces = halves.collect();
            formulas.meter.spend(20 * pieces.len());
        }
        for (sides, part) in pieces {
            round.entry(Key { origin, sides }).or_default().push(part);
        }
    }
    round
}

/// Whether the form is at most zero somewhere on the part.
fn meets(part: &Part, form: &Linear) -> bool {
    (part.polyhedron.maximum(&-form)).is_none_or(|most| !most.is_negative())
}

/// The case with the parts added: exactly at first, and then by widening. `None` if it has them.
fn grow(
    formulas: &Formulas,
    subject: &Subject,
    old: Option<&Case>,
    parts: &[Part],
) -> Option<Case> {
    let all: Vec<Part> = parts
        .iter()
        .chain(old.map(|it| &it.value))
        .cloned()
        .collect();
    let contains = |old: &Case| {
        let within = |part: &Part| {
            old.value
                .faces
                .iter()
                .all(|face| part.polyhedron.satisfies(face))
        };
        parts.iter().all(within)
            && strides(formulas, &all) == strides(formulas, std::slice::from_ref(&old.value))
    };
    if old.is_some_and(contains) {
        return None;
    }
    let equations = |faces: &[Atom]| faces.iter().filter(|it| matches!(it, Atom::Eq(_))).count();
    let mut faces = hull(&all);
    let mut candidates = old.map(|it| it.candidates.clone()).unwrap_or_default();
    let age = old
        .filter(|it| equations(&it.value.faces) == equations(&faces))
        .map_or(1, |it| it.age + 1);
    formulas
        .meter
        .spend(40 * all.len() + faces.len() * faces.len());
    if age < formulas.limits.exact_rounds {
        // Each round multiplies the faces and their coefficients, so only the simplest go on.
        faces.retain(|it| {
            matches!(it, Atom::Eq(_)) || it.steepness() <= formulas.limits.case_steepness.into()
        });
        if faces.len() > formulas.limits.case_faces {
            faces.sort_by_cached_key(Atom::complexity);
            faces.truncate(formulas.limits.case_faces);
        }
        candidates.observe(formulas, subject, &all, &faces, Vec::new());
    } else {
        candidates.keep_those_on(&all);
        faces.retain(|face| matches!(face, Atom::Eq(_)));
        faces.extend(candidates.lasting(|atom| is_gentle(formulas, atom)));
        faces = hull(&[Part::new(
            formulas.limits,
            &subject.dimensions,
            faces,
            None,
        )?]);
    }
    let value = Part::new(formulas.limits, &subject.dimensions, faces, grid(&all))?;
    Some(Case {
        value,
        candidates,
        age,
    })
}

/// The guards on the way to the predicate's claims and to the goal, as far as they are about its
/// variables. An inequality is one cut, and an equation or its negation two.
fn conditions(formulas: &Formulas, id: PredicateId, goal: ScopeId) -> Vec<Vec<Linear>> {
    let (problem, layout) = (formulas.problem, formulas.layout);
    let (home, dimensions) = (problem.predicate(id).frame, dimensions(formulas, id));
    let mut conditions: Vec<Vec<Linear>> = Vec::new();
    for start in layout
        .claims(id)
        .iter()
        .map(|it| layout.frame_of(*it))
        .chain([goal])
    {
        let inside =
            (problem.tree.outwards(start)).take_while(|it| !problem.tree.encloses(*it, home));
        let guards = inside
            .map(|it| problem.frame(it))
            .filter(|it| it.source == Source::Branch);
        for guard in guards.flat_map(|it| &it.facts) {
            let mut cuts = match guard {
                Atom::Eq(form) => vec![form.primitive().shift(&Rational::ONE), form.primitive()],
                _ => guard.forms().to_vec(),
            };
            cuts.retain(|cut| {
                !cut.is_constant() && cut.vars().all(|var| dimensions.contains(&var))
            });
            cuts.iter_mut()
                .for_each(|cut| *cut = cut.primitive().max(cut.negation()));
            cuts.sort();
            if !cuts
                .iter()
                .all(|cut| conditions.iter().flatten().any(|known| known == cut))
            {
                conditions.push(cuts);
            }
        }
    }
    conditions.truncate(formulas.limits.split_conditions);
    conditions
}
