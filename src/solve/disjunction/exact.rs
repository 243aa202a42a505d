//! The union of some parts as a conjunction of clauses.
//!
//! The hull of `k = a ∧ b ≤ a` and `k = b ∧ a < b` is `a ≤ k ∧ b ≤ k`. It has a hole where `k` is
//! above both, which the clause `k ≤ a ∨ k ≤ b` closes: it has one face of each part.

use crate::logic::{Atom, Domain, Linear, Prover};
use crate::solve::meter::Meter;
use crate::solve::part::Part;

/// At most `limit` clauses that hold on every part and that, with what the prover holds, leave
/// no point outside the parts. Beyond the limit some holes stay open.
pub fn close_holes(
    parts: &[Part],
    prover: &mut Prover,
    domain: Domain,
    limit: usize,
    meter: &Meter,
) -> Vec<Atom> {
    let sides = |part: &Part| {
        let mut sides: Vec<Atom> = part.faces.iter().flat_map(Atom::inequalities).collect();
        sides.sort_by_cached_key(Atom::complexity);
        sides
    };
    let sides: Vec<Vec<Atom>> = parts.iter().map(sides).collect();
    let mut members: Vec<Prover> = (parts
        .iter()
        .map(|it| Prover::over(domain, it.faces.clone())))
    .collect();
    let mut clauses = Vec::new();
    while clauses.len() < limit
        && let Some(mut faces) = find_hole(&sides, prover, meter)
    {
        for position in (0..faces.len()).rev() {
            let face = faces.remove(position);
            let rest = Atom::any(faces.iter().cloned());
            if !members.iter_mut().all(|member| member.entails(&rest)) {
                faces.insert(position, face);
            }
        }
        meter.spend(4 * parts.len() * parts.len());
        clauses.push(Atom::any(faces));
        prover.assume(clauses[clauses.len() - 1].clone());
    }
    clauses
}

/// Faces, at least one of each part that the prover allows, that can all fail together.
fn find_hole(parts: &[Vec<Atom>], prover: &mut Prover, meter: &Meter) -> Option<Vec<Linear>> {
    meter.spend(8);
    if meter.is_spent() || !prover.satisfiable() {
        return None;
    }
    let Some((sides, rest)) = parts.split_first() else {
        return Some(Vec::new());
    };
    prover.given([], |prover| {
        // A face that is known to fail costs no split.
        let is_broken = |side: &&Atom| !prover.consistent_with(std::slice::from_ref(*side));
        let broken = sides.iter().find(is_broken);
        for side in broken
            .into_iter()
            .chain(sides.iter().filter(|_| broken.is_none()))
        {
            let face = &side.forms()[0];
            let found = prover.given([Atom::Le(face.negation())], |it| find_hole(rest, it, meter));
            if let Some(mut faces) = found {
                faces.push(face.clone());
                return Some(faces);
            }
            prover.assume(side.clone());
        }
        None
    })
}
