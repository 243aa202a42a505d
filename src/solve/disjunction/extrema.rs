//! `min` and `max` atoms: two bounds on a result that together cover all the branches.
//!
//! A search returns either `-1` or a position up to `hi`. No one linear bound says so, but
//! `k ≤ max (hi, -1)` does.

use super::hull::Part;
use crate::logic::{Atom, Linear, NumVar, Prover, Rational, Whole};

/// The most terms that a result is compared with.
const TERM_LIMIT: usize = 10;
/// The most atoms on each side of one result.
const ATOM_LIMIT: usize = 5;

/// The atoms that hold on every part and do not follow from `hull`, the most telling first.
pub fn extrema(
    parts: &[Part],
    hull: &[Atom],
    results: &[NumVar],
    dimensions: &[NumVar],
    whole: &Whole,
) -> Vec<Atom> {
    let mut found = Vec::new();
    let mut prover: Option<Prover> = None;
    let distances = distances(parts, results);
    // With several results, an argument may be the greatest of them.
    let is_subject =
        |var: &&NumVar| parts.len() > 1 && (results.contains(var) || results.len() > 1);
    for subject in dimensions.iter().filter(is_subject) {
        let terms = match results.contains(subject) {
            true => terms(parts, *subject, results, dimensions),
            false => results
                .iter()
                .filter(|var| dimensions.contains(var))
                .copied()
                .map(Linear::var)
                .collect(),
        };
        for sign in [Rational::ONE, Rational::MINUS_ONE] {
            let excess = |term: &Linear| (&Linear::var(*subject) - term).scale(&sign);
            let mut pairs =
                covering_pairs(parts, &terms.iter().map(excess).collect::<Vec<_>>(), whole);
            // A count is only compared with a constant, never with a position.
            for distance in distances.iter().filter(|_| results.contains(subject)) {
                pairs.extend(covering_pairs(
                    parts,
                    &[excess(&Linear::zero()), excess(distance)],
                    whole,
                ));
            }
            let mut kept: Vec<Atom> = Vec::new();
            for atom in pairs {
                let prover = prover.get_or_insert_with(|| Prover::new(hull.iter().cloned()));
                if kept.len() == ATOM_LIMIT || prover.entails(&atom) {
                    continue;
                }
                prover.push();
                kept.iter().for_each(|other| prover.assume(other.clone()));
                let is_new = kept.is_empty() || !prover.entails(&atom);
                prover.pop();
                kept.extend(is_new.then_some(atom));
            }
            found.extend(kept);
        }
    }
    found
}

/// Zero, each other variable, and what the parts' faces compare the result with.
fn terms(parts: &[Part], result: NumVar, results: &[NumVar], dimensions: &[NumVar]) -> Vec<Linear> {
    let mut terms = vec![Linear::zero()];
    terms.extend(
        dimensions
            .iter()
            .filter(|var| !results.contains(var))
            .copied()
            .map(Linear::var),
    );
    for value in parts
        .iter()
        .flat_map(|part| &part.faces)
        .filter_map(|face| face.forms()[0].solve_for(result))
    {
        let term = value.homogeneous();
        let bounded = |sign: &Rational| {
            parts.iter().all(|part| {
                part.polyhedron
                    .maximum(&(&Linear::var(result) - &term).scale(sign))
                    .is_some()
            })
        };
        // A multiple that bounds every part is a face of the hull, and gives only noise here.
        let unit = term.terms().iter().all(|entry| entry.1.abs().is_one());
        let plain = term.is_integral()
            && (unit || !bounded(&Rational::ONE) && !bounded(&Rational::MINUS_ONE))
            && term.vars().all(|var| !results.contains(&var));
        if plain && !terms.contains(&term) {
            terms.push(term);
        }
    }
    terms.truncate(TERM_LIMIT);
    terms
}

/// The atoms `e₁ ≤ c₁ ∨ e₂ ≤ c₂` that every part satisfies, though neither side alone.
fn covering_pairs(parts: &[Part], excesses: &[Linear], whole: &Whole) -> Vec<Atom> {
    /// An upper bound; `Unbounded` is the greatest.
    #[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
    enum Bound {
        At(Rational),
        Unbounded,
    }
    let bound = |part: &Part, excess: &Linear| match part.polyhedron.maximum(excess) {
        Some(maximum) if excess.vars().all(|var| whole.contains(var)) => Bound::At(maximum.floor()),
        Some(maximum) => Bound::At(maximum),
        None => Bound::Unbounded,
    };
    let table: Vec<Vec<Bound>> = excesses
        .iter()
        .map(|e| parts.iter().map(|part| bound(part, e)).collect())
        .collect();
    let mut atoms = Vec::new();
    for second in 0..excesses.len() {
        for first in 0..second {
            let mut thresholds = table[first].clone();
            thresholds.sort();
            thresholds.dedup();
            for threshold in &thresholds {
                let uncovered = table[first]
                    .iter()
                    .zip(&table[second])
                    .filter(|(own, _)| *own > threshold);
                let rest = uncovered.map(|(_, other)| other).max();
                if let (Bound::At(c1), Some(Bound::At(c2))) = (threshold, rest)
                    && rest < table[second].iter().max()
                    && c1.is_integer()
                    && c2.is_integer()
                {
                    atoms.push(Atom::any([
                        excesses[first].shift(&-c1),
                        excesses[second].shift(&-c2),
                    ]));
                }
            }
        }
    }
    // A bound by two arguments says more than one by a constant, and is plainer than one by a sum.
    atoms.sort_by_key(|atom| atom.vars().count().abs_diff(4));
    atoms
}

/// What a result may count: the steps to a guard, like the `n - i` of a loop that stops at `n <= i`.
fn distances(parts: &[Part], results: &[NumVar]) -> Vec<Linear> {
    let mut distances = Vec::new();
    for face in parts.iter().flat_map(|part| &part.faces) {
        let Atom::Le(guard) = face else { continue };
        let distance = guard.homogeneous();
        let is_plain =
            |(var, factor): &(NumVar, Rational)| factor.abs().is_one() && !results.contains(var);
        if distance.terms().len() == 2
            && distance.terms().iter().all(is_plain)
            && !distances.contains(&distance)
        {
            distances.push(distance);
        }
    }
    distances.truncate(TERM_LIMIT);
    distances
}
