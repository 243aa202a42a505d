//! What each claim of a predicate knows, case by case, and the convex hull of that.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::stand_ins::StandIns;
use crate::constraint::implications::Source;
use crate::constraint::tree::ScopeId;
use crate::logic::{
    Atom, Grid, Linear, NumVar, Polyhedron, PredicateId, cases, connected, project,
};
use crate::solve::formulas::Formulas;
use crate::solve::layout::GoalId;
use crate::solve::limits::Style;
use crate::solve::memory::Key;
use crate::solve::part::Part;

/// For each predicate that is being iterated, the conjunctions whose union it is so far.
pub type Iterates = FxHashMap<PredicateId, Vec<Vec<Atom>>>;

/// The convex hull of the parts; `false` if there are none.
pub fn hull(parts: &[Part]) -> Vec<Atom> {
    Polyhedron::hull(&parts.iter().map(|it| &it.polyhedron).collect::<Vec<_>>())
}

/// The least grid that the parts lie on.
pub fn grid(parts: &[Part]) -> Option<Grid> {
    let mut joined = parts.first()?.grid.clone()?;
    for part in &parts[1..] {
        joined.join(part.grid.as_ref()?);
    }
    Some(joined)
}

pub fn congruences(parts: &[Part]) -> Vec<Atom> {
    grid(parts).map_or_else(Vec::new, |grid| grid.congruences())
}

/// The variables that the predicate's formula could usefully relate.
pub fn dimensions(formulas: &Formulas, id: PredicateId) -> Vec<NumVar> {
    let (problem, layout) = (formulas.problem, formulas.layout);
    let predicate = problem.predicate(id);
    if formulas.limits.style == Style::Checking {
        return nearest_dimensions(formulas, id);
    }
    let (mut mentioned, mut frames) = (predicate.hidden().to_vec(), Vec::new());
    for claim in layout.claims(id).iter().map(|goal| &problem.goals[*goal]) {
        for (parameter, argument) in predicate.parameters.iter().zip(claim.claim.forms()) {
            if argument.as_var() != Some(*parameter) {
                mentioned.extend(argument.vars().chain([*parameter]));
            }
        }
        let outwards = problem.tree.outwards(claim.frame);
        frames.extend(outwards.take_while(|it| !problem.tree.encloses(*it, predicate.frame)));
    }
    if predicate.is_precondition() {
        let inside = layout.subtree(predicate.frame);
        let goals = inside.iter().flat_map(|frame| layout.goals(*frame));
        mentioned.extend(
            goals
                .flat_map(|it| problem.goals[*it].claim.forms())
                .flat_map(Linear::vars),
        );
        frames.extend(inside);
    }
    frames.sort();
    frames.dedup();
    for id in frames {
        let frame = problem.frame(id);
        if frame.source != Source::Invariants {
            (formulas.premises(id)).for_each(|atom| mentioned.extend(atom.vars()));
        }
        let opened = frame
            .assumed
            .iter()
            .filter(|_| frame.source == Source::Existential);
        mentioned.extend(opened.flat_map(|it| &it.arguments).flat_map(Linear::vars));
    }
    for fact in &problem.frame(predicate.frame).facts {
        if (fact.vars()).any(|var| formulas.is_dependent(var) && mentioned.contains(&var)) {
            mentioned.extend(fact.vars());
        }
    }
    mentioned.retain(|var| problem.may_mention(id, *var) && !formulas.is_dependent(*var));
    mentioned.sort_by_key(|var| {
        (
            !predicate.hidden().contains(var),
            !predicate.parameters.contains(var),
            std::cmp::Reverse(*var),
        )
    });
    mentioned.dedup();
    mentioned.truncate(formulas.limits.dimensions);
    mentioned.sort();
    mentioned
}

/// The same where a loop encloses all that comes after it: the parameters, then the variables that
/// premises link to what the claims pass, and last a few that are only tested on the way.
fn nearest_dimensions(formulas: &Formulas, id: PredicateId) -> Vec<NumVar> {
    const ONLY_TESTED: usize = 3;
    let (problem, predicate) = (formulas.problem, formulas.problem.predicate(id));
    let (mut reached, mut frames) = (predicate.parameters.clone(), Vec::new());
    for claim in formulas
        .layout
        .claims(id)
        .iter()
        .map(|goal| &problem.goals[*goal])
    {
        reached.extend(claim.claim.forms().flat_map(Linear::vars));
        let outwards = problem.tree.outwards(claim.frame);
        frames.extend(outwards.take_while(|it| !problem.tree.encloses(*it, predicate.frame)));
    }
    frames.sort_unstable();
    frames.dedup();
    let mut links: Vec<Vec<NumVar>> = frames
        .iter()
        .flat_map(|it| formulas.premises(*it))
        .map(|it| it.vars().collect())
        .collect();
    links.sort_by_key(Vec::len);
    let (mut seen, mut next) = (FxHashSet::default(), 0);
    reached.retain(|var| seen.insert(*var));
    while let Some(var) = reached.get(next).copied() {
        next += 1;
        if predicate.parameters.contains(&var) || !problem.may_mention(id, var) {
            reached.extend(
                links
                    .extract_if(.., |it| it.contains(&var))
                    .flatten()
                    .filter(|it| seen.insert(*it)),
            );
        }
    }
    reached.retain(|var| problem.may_mention(id, *var));
    let tested = frames
        .iter()
        .map(|it| problem.frame(*it))
        .filter(|it| it.source == Source::Branch);
    let tested = tested.flat_map(|it| &it.facts).flat_map(Atom::vars);
    reached.extend(
        tested
            .filter(|var| problem.may_mention(id, *var) && seen.insert(*var))
            .take(ONLY_TESTED),
    );
    reached.truncate(formulas.limits.dimensions);
    reached.sort_unstable();
    reached
}

/// The frame and those around it, outermost first. Of those that assume a postcondition only the
/// latest are taken: without that bound, a sequence of `eif`s would take cubic time.
pub fn surroundings(formulas: &Formulas, frame: ScopeId) -> Vec<ScopeId> {
    let (problem, limits, mut count) = (formulas.problem, formulas.limits, 0);
    let outwards = problem.tree.outwards(frame).take(limits.surrounding_frames);
    let mut frames: Vec<ScopeId> = outwards.collect();
    frames.retain(|id| {
        let is_opened = problem.frame(*id).source == Source::Existential
            && problem.frame(*id).assumed.is_some();
        count += usize::from(is_opened);
        !is_opened || count <= limits.surrounding_postconditions
    });
    frames.reverse();
    frames
}

/// The non-empty cases of one claim, projected onto `dimensions`.
pub fn parts(
    formulas: &Formulas,
    claim: GoalId,
    dimensions: &[NumVar],
    iterates: &Iterates,
) -> Vec<Part> {
    let (problem, goal) = (formulas.problem, &formulas.problem.goals[claim]);
    let Some(applied) = goal.claim.predicate() else {
        return Vec::new();
    };
    let Premises {
        around,
        mut atoms,
        unions,
    } = premises(
        formulas,
        goal.frame,
        problem.predicate(applied.id).frame,
        iterates,
    );
    let stand_ins = StandIns::new(problem, applied);
    atoms.extend(stand_ins.definitions(|var| dimensions.contains(&var)));
    let in_unions = || unions.iter().flatten().flatten().flat_map(Atom::vars);
    let used = atoms.iter().flat_map(Atom::vars).chain(in_unions());
    let around = condensed(formulas, around, used.chain(dimensions.iter().copied()));
    atoms.splice(..0, around);
    let kept = atoms
        .iter()
        .flat_map(Atom::vars)
        .filter(|var| stand_ins.is_among(*var, dimensions));
    let seeds: Vec<NumVar> = kept.chain(in_unions()).collect();
    let atoms = connected(atoms, seeds);
    let key = Key::of((applied, dimensions, &atoms, &unions));
    formulas.memory.parts.recall(key, formulas.meter, || {
        projected_cases(formulas, &stand_ins, dimensions, atoms, &unions)
    })
}

fn projected_cases(
    formulas: &Formulas,
    stand_ins: &StandIns,
    dimensions: &[NumVar],
    atoms: Vec<Atom>,
    unions: &[Vec<Vec<Atom>>],
) -> Vec<Part> {
    let (problem, size) = (formulas.problem, atoms.len());
    let is_kept = |var| stand_ins.is_among(var, dimensions);
    let cases = match unions.is_empty() && !atoms.iter().any(Atom::is_clause) {
        true => vec![atoms],
        false => cases(problem.domain, &atoms, unions, formulas.limits.cases),
    };

    let coordinates: Vec<_> = dimensions
        .iter()
        .map(|var| (*var, stand_ins.value(*var)))
        .collect();
    let mut parts: Vec<Part> = Vec::new();
    for mut case in cases {
        if formulas.has_strides {
            join_opposites(&mut case);
        }
        let Some(mut faces) = project(problem.domain, &case, is_kept) else {
            continue;
        };
        faces.retain(|it| formulas.limits.is_simple(it));
        if faces.len() > formulas.limits.part_faces {
            faces.sort_by_cached_key(|it| (!matches!(it, Atom::Eq(_)), it.complexity()));
            faces.truncate(formulas.limits.part_faces);
        }
        let grid = formulas
            .has_strides
            .then(|| Grid::image(&case, &coordinates));
        let part = match grid {
            Some(None) => None,
            _ => Part::new(
                formulas.limits,
                dimensions,
                stand_ins.rename_all(&faces),
                grid.flatten(),
            ),
        };
        parts.extend(part);
    }
    formulas.meter.spend((20 + 4 * size) * (1 + parts.len()));
    if formulas.limits.style == Style::Checking {
        formulas
            .meter
            .spend(parts.iter().map(|it| 2 * it.polyhedron.size()).sum());
    }
    parts
}

/// What many atoms say of the variables that are used, which is far less after a long run.
/// Without this, a sequence of loops would take quadratic time.
fn condensed(
    formulas: &Formulas,
    atoms: Vec<Atom>,
    used: impl Iterator<Item = NumVar>,
) -> Vec<Atom> {
    if atoms.len() <= formulas.limits.surrounding_atoms {
        return atoms;
    }
    let mentioned: FxHashSet<NumVar> = atoms.iter().flat_map(Atom::vars).collect();
    let used: BTreeSet<NumVar> = used.filter(|it| mentioned.contains(it)).collect();
    formulas
        .memory
        .surroundings
        .recall(Key::of((&atoms, &used)), formulas.meter, || {
            // A grid needs the equations as they are.
            let is_projected = |atom: &Atom| {
                matches!(atom, Atom::Le(_)) || !formulas.has_strides && matches!(atom, Atom::Eq(_))
            };
            let (convex, mut rest): (Vec<Atom>, Vec<Atom>) = connected(atoms, used.iter().copied())
                .into_iter()
                .partition(is_projected);
            let kept: FxHashSet<NumVar> = rest.iter().flat_map(Atom::vars).chain(used).collect();
            match project(formulas.problem.domain, &convex, |var| kept.contains(&var)) {
                Some(faces) if faces.len() < convex.len() => rest.extend(faces),
                Some(_) => rest.extend(convex),
                None => rest.push(Atom::falsehood()),
            }
            rest
        })
}

/// What is known at a claim.
#[derive(Default)]
struct Premises {
    /// From around the frame of the predicate. Clauses there are known at every use too, and left out.
    around: Vec<Atom>,
    atoms: Vec<Atom>,
    /// Those of the predicates that are being iterated.
    unions: Vec<Vec<Vec<Atom>>>,
}

/// Those of a claim in `frame` of a predicate of the frame `home`.
fn premises(formulas: &Formulas, frame: ScopeId, home: ScopeId, iterates: &Iterates) -> Premises {
    let (problem, tree) = (formulas.problem, &formulas.problem.tree);
    let inside: Vec<ScopeId> = (tree.outwards(frame))
        .take_while(|id| !tree.encloses(*id, home))
        .collect();
    let common = (tree.outwards(frame).nth(inside.len())).unwrap_or(ScopeId::ROOT);
    let mut known = Premises::default();
    for id in surroundings(formulas, common)
        .into_iter()
        .chain(inside.into_iter().rev())
    {
        let is_outside = id != home && tree.encloses(id, home);
        let atoms = if is_outside {
            &mut known.around
        } else {
            &mut known.atoms
        };
        atoms.extend((formulas.premises(id)).filter(|atom| !(is_outside && atom.is_clause())));
        if let Some(applied) = &problem.frame(id).assumed
            && let Some(union) = iterates.get(&applied.id)
        {
            let at_use = |case: &Vec<Atom>| {
                case.iter()
                    .map(|it| problem.instantiate(applied, it))
                    .collect::<Vec<_>>()
            };
            match union.as_slice() {
                [] => {
                    return Premises {
                        atoms: vec![Atom::falsehood()],
                        ..Premises::default()
                    };
                }
                [only] => atoms.extend(at_use(only)),
                several => known.unions.push(several.iter().map(at_use).collect()),
            }
        }
    }
    formulas.meter.spend(known.around.len() + known.atoms.len());
    known
}

/// Adds an equation for each pair of opposite inequalities, so that the grid sees it.
fn join_opposites(atoms: &mut Vec<Atom>) {
    let bounds = || {
        atoms.iter().filter_map(|it| {
            if let Atom::Le(form) = it {
                Some(form)
            } else {
                None
            }
        })
    };
    let is_opposite = |one: &Linear, other: &Linear| {
        one.is_opposed_to(other) && *one.constant() == -other.constant()
    };
    let tight = bounds()
        .enumerate()
        .filter(|(at, form)| bounds().take(*at).any(|it| is_opposite(it, form)));
    let equations: Vec<Atom> = tight.map(|(_, form)| Atom::Eq(form.clone())).collect();
    atoms.extend(equations);
}
