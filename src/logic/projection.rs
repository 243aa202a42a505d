//! Projection by Gaussian and Fourier–Motzkin elimination.
//!
//! To eliminate `y` from `x ≤ y`, `y ≤ z` and `y ≤ 5`, add each lower bound to each upper
//! bound: `x ≤ z` and `x ≤ 5`. By Chernikov's rule, after `k` eliminations a sum of more than
//! `k + 1` of the original inequalities is redundant.

use smallvec::SmallVec;

use super::domain::has_integer_root;
use super::equations::Solved;
use super::limits::{Fuel, LIMITS};
use super::slicing::connected_groups;
use super::{Atom, Domain, Equations, Linear, NumVar, Rational};

/// What the atoms say about the kept variables, as normalised equations and then inequalities
/// reduced by them, not always irredundant. Clauses and congruences are ignored. Over the
/// integers every inequality is rounded.
///
/// `None` means that the atoms are contradictory. A contradiction among several
/// inequalities on kept variables may be left in the result instead.
pub fn project(domain: Domain, atoms: &[Atom], keep: impl Fn(NumVar) -> bool) -> Option<Vec<Atom>> {
    let convex: Vec<&Atom> = atoms
        .iter()
        .filter(|atom| matches!(atom, Atom::Eq(_) | Atom::Le(_)))
        .collect();
    if convex.len() <= UNSLICED_ATOMS {
        return project_group(&convex, &keep, domain);
    }
    let mut result = Vec::new();
    for group in connected_groups(&convex) {
        result.extend(project_group(&group, &keep, domain)?);
    }
    result.sort_by_key(|atom| !matches!(atom, Atom::Eq(_)));
    Some(result)
}

/// Up to this many atoms, finding the connected groups costs more than it saves.
const UNSLICED_ATOMS: usize = 48;

/// `form ≤ 0`.
struct Face {
    form: Linear,
    /// The original inequalities that it sums. They share bits when there are many,
    /// which only makes Chernikov's rule prune less.
    history: u64,
}

fn project_group(
    atoms: &[&Atom],
    keep: &dyn Fn(NumVar) -> bool,
    domain: Domain,
) -> Option<Vec<Atom>> {
    let fails_gcd_test = |form: &Linear| domain == Domain::Integers && !has_integer_root(form);
    let mut dropped = Solved::default();
    let mut kept = Equations::default();
    for atom in atoms {
        let Atom::Eq(form) = atom else { continue };
        if fails_gcd_test(form)
            || dropped
                .absorb(form, keep)
                .is_some_and(|rest| !kept.add(&rest))
        {
            return None;
        }
    }
    let equations = kept.forms();
    if equations.iter().any(fails_gcd_test) {
        return None;
    }
    let mut faces = Vec::with_capacity(atoms.len());
    for atom in atoms {
        let Atom::Le(form) = atom else { continue };
        let mut form = if domain == Domain::Integers && !form.content().is_one() {
            dropped.reduce(&domain.round(form.clone()))
        } else {
            dropped.reduce(form)
        };
        if !kept.is_empty() {
            form = kept.reduce(&form);
        }
        let history = 1 << (faces.len() % 64);
        add_face(&mut faces, domain.round(form), history)?;
    }
    let faces = eliminate(faces, keep, domain)?;
    let equations = equations
        .into_iter()
        .map(|form| Atom::Eq(form).normalised());
    Some(
        equations
            .chain(faces.into_iter().map(|face| Atom::Le(face.form)))
            .collect(),
    )
}

fn eliminate(
    mut faces: Vec<Face>,
    keep: &dyn Fn(NumVar) -> bool,
    domain: Domain,
) -> Option<Vec<Face>> {
    let mut fuel = Fuel(LIMITS.projection_steps);
    let mut longest_history = 1;
    merge_parallel(&mut faces);
    let most_faces = faces.len() + LIMITS.projection_growth;
    loop {
        let mut counts = count_bounds(faces.iter().map(|face| &face.form));
        counts.retain(|count| !keep(count.var));
        let Some(cheapest) = counts.iter().min_by_key(|count| count.growth()) else {
            break;
        };
        if !fuel.spend(faces.len() + cheapest.lower * cheapest.upper) {
            faces.retain(|face| face.form.vars().all(keep));
            break;
        }
        // Variables that are bounded on one side only go all at once, with their faces.
        if counts.iter().any(BoundCount::is_one_sided) {
            let is_one_sided = |var| {
                let position = counts.binary_search_by_key(&var, |count| count.var);
                position.is_ok_and(|position| counts[position].is_one_sided())
            };
            faces.retain(|face| !face.form.vars().any(is_one_sided));
            continue;
        }
        let var = cheapest.var;
        let (upper, lower) = take_bounds(&mut faces, var, |face| &face.form);
        longest_history += 1;
        for above in &upper {
            for below in &lower {
                let history = above.history | below.history;
                if history.count_ones() <= longest_history && faces.len() < 8 * most_faces {
                    let form = domain.round(combine(&above.form, &below.form, var));
                    add_face(&mut faces, form, history)?;
                }
            }
        }
        merge_parallel(&mut faces);
        if faces.len() > most_faces {
            faces.sort_by_key(|face| (face.history.count_ones(), face.form.terms().len()));
            faces.truncate(most_faces);
            merge_parallel(&mut faces);
        }
    }
    let contradictory = faces.iter().any(|face| {
        opposite_of(&face.form, &faces, |face| &face.form)
            .is_some_and(|other| (face.form.constant() + other.form.constant()).is_positive())
    });
    for face in &mut faces {
        face.form = std::mem::take(&mut face.form).into_primitive();
    }
    (!contradictory).then_some(faces)
}

/// Adds the face with coprime coefficients, so that parallel faces have equal terms.
fn add_face(faces: &mut Vec<Face>, form: Linear, history: u64) -> Option<()> {
    if form.is_constant() {
        return (!form.constant().is_positive()).then_some(());
    }
    let content = form.content();
    faces.push(Face {
        form: form.divided_by(&content),
        history,
    });
    Some(())
}

/// Sorts the faces and keeps the tightest of parallel ones. It stands in for the others in
/// later sums, so it takes only the history that they share.
fn merge_parallel(faces: &mut Vec<Face>) {
    faces.sort_by(|a, b| a.form.terms().cmp(b.form.terms()));
    faces.dedup_by(|later, kept| {
        let parallel = later.form.terms() == kept.form.terms();
        if parallel {
            kept.history &= later.history;
            if later.form.constant() > kept.form.constant() {
                std::mem::swap(&mut later.form, &mut kept.form);
            }
        }
        parallel
    });
}

/// The eligible variable whose elimination adds the fewest inequalities.
pub(super) fn cheapest_variable<'a>(
    forms: impl Iterator<Item = &'a Linear>,
    eligible: impl Fn(NumVar) -> bool,
) -> Option<NumVar> {
    let counts = count_bounds(forms);
    let eligible = counts.iter().filter(|count| eligible(count.var));
    Some(eligible.min_by_key(|count| count.growth())?.var)
}

/// How many inequalities bound a variable on each side.
struct BoundCount {
    var: NumVar,
    lower: usize,
    upper: usize,
}

impl BoundCount {
    fn is_one_sided(&self) -> bool {
        self.lower == 0 || self.upper == 0
    }

    fn growth(&self) -> isize {
        (self.lower * self.upper) as isize - (self.lower + self.upper) as isize
    }
}

/// Sorted by variable.
fn count_bounds<'a>(forms: impl Iterator<Item = &'a Linear>) -> SmallVec<[BoundCount; 16]> {
    let mut counts: SmallVec<[BoundCount; 16]> = SmallVec::new();
    for (&var, factor) in forms.flat_map(Linear::terms) {
        let position = counts.partition_point(|count| count.var < var);
        if counts.get(position).is_none_or(|count| count.var != var) {
            counts.insert(
                position,
                BoundCount {
                    var,
                    lower: 0,
                    upper: 0,
                },
            );
        }
        if factor.is_positive() {
            counts[position].upper += 1;
        } else {
            counts[position].lower += 1;
        }
    }
    counts
}

/// Removes and returns the upper and the lower bounds on `var`.
pub(super) fn take_bounds<F>(
    faces: &mut Vec<F>,
    var: NumVar,
    form: impl Fn(&F) -> &Linear,
) -> (Vec<F>, Vec<F>) {
    (faces.extract_if(.., |face| form(face).mentions(var))).partition(|face| {
        form(face)
            .coefficient(var)
            .is_some_and(Rational::is_positive)
    })
}

/// The positive combination of an upper and a lower bound on `var` in which it cancels.
pub(super) fn combine(upper: &Linear, lower: &Linear, var: NumVar) -> Linear {
    match (upper.coefficient(var), lower.coefficient(var)) {
        (Some(above), Some(below)) => upper.scale(&-below).add_scaled(above, lower),
        _ => upper + lower,
    }
}

/// Among faces sorted by their terms, the one whose terms are those of `-form`. Of each such
/// pair, only the one that starts with a positive coefficient finds the other.
pub(super) fn opposite_of<'a, F>(
    form: &Linear,
    faces: &'a [F],
    form_of: impl Fn(&F) -> &Linear,
) -> Option<&'a F> {
    if form.terms().first()?.1.is_negative() {
        return None;
    }
    let negated = form.terms().times(&Rational::MINUS_ONE);
    let position = faces
        .binary_search_by(|face| form_of(face).terms().cmp(&negated))
        .ok()?;
    Some(&faces[position])
}
