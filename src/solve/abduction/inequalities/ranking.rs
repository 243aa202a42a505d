//! Orders candidates: the weakest first, and those that leave the arguments room to grow.
//!
//! Where `0 ≤ h ∧ n ≤ h + 3`, both `k ≤ 2` and `k + 1 ≤ n` prove `k ≤ h + 2`. A function is meant
//! for inputs of every size, so the second is the one to take. The measure is how many dimensions
//! an atom takes from the precondition's recession cone, with sizes read as natural numbers.

use std::rc::Rc;

use crate::constraint::tree::ScopeId;
use crate::logic::{Atom, Domain, Linear, PredicateId, Prover, implicit_equations};
use crate::solve::formulas::Formulas;
use crate::solve::generators::Candidate;
use crate::solve::memory::Key;

/// What becomes of the candidates that narrow the precondition.
#[derive(Clone, Copy, Hash)]
pub enum Narrowing {
    Refused,
    /// If all do, those that narrow it no more than plain projection does are kept.
    IfUnavoidable,
    /// They only come last.
    Welcome,
}

/// Ranks one tier of candidates for a predicate. `projected` is its first tier.
pub fn ranked(
    formulas: &mut Formulas,
    id: PredicateId,
    mut tier: Vec<Candidate>,
    projected: &[Candidate],
    narrowing: Narrowing,
) -> Rc<[Candidate]> {
    let predicate = formulas.problem.predicate(id);
    if !predicate.is_precondition() || tier.is_empty() {
        return tier.into();
    }
    let key = Key::of((formulas.enter(predicate.frame), &tier, projected, narrowing));
    formulas
        .memory
        .clone()
        .tiers
        .recall(key, formulas.meter, || {
            rank(formulas, predicate.frame, &mut tier, projected, narrowing);
            tier.into()
        })
}

fn rank(
    formulas: &mut Formulas,
    home: ScopeId,
    tier: &mut Vec<Candidate>,
    projected: &[Candidate],
    narrowing: Narrowing,
) {
    put_weakest_first(formulas.at(home), tier);
    let known = formulas
        .premises(home)
        .filter(|it| matches!(it, Atom::Eq(_) | Atom::Le(_)));
    let cone: Vec<Atom> = known.map(|atom| atom.map(Linear::homogeneous)).collect();
    let mut ranked: Vec<(usize, Candidate)> = tier
        .drain(..)
        .map(|it| (loss(&cone, &it.atom), it))
        .collect();
    ranked.sort_by_key(|entry| entry.0);
    let allowed = match narrowing {
        Narrowing::Welcome => usize::MAX,
        Narrowing::IfUnavoidable if ranked[0].0 > 0 => projected
            .iter()
            .map(|it| loss(&cone, &it.atom))
            .min()
            .unwrap_or(0),
        Narrowing::IfUnavoidable | Narrowing::Refused => 0,
    };
    tier.extend(
        ranked
            .into_iter()
            .filter(|it| it.0 <= allowed)
            .map(|it| it.1),
    );
}

/// Moves each candidate before those that are stronger, or else stronger for large sizes.
fn put_weakest_first(prover: &mut Prover, tier: &mut [Candidate]) {
    for later in 1..tier.len() {
        let is_stronger = |earlier: &usize| {
            let pair = [&tier[*earlier].atom, &tier[later].atom];
            is_strictly_stronger(prover, pair).unwrap_or_else(|| {
                // Only among bounds on the same variables: a free one can have either sign.
                let is_comparable = pair.iter().all(|it| matches!(it, Atom::Le(_)))
                    && pair[0].vars().all(|var| pair[1].mentions(var));
                let sizes = pair[1].vars().map(|var| Atom::Le(-&Linear::var(var)));
                let slopes = pair.map(|atom| atom.map(Linear::homogeneous));
                is_comparable
                    && is_strictly_stronger(
                        &mut Prover::over(Domain::Rationals, sizes),
                        slopes.each_ref(),
                    ) == Some(true)
            })
        };
        if let Some(earlier) = (0..later).find(is_stronger) {
            tier[earlier..=later].rotate_right(1);
        }
    }
}

/// Whether the first atom implies the second and not conversely; `None` if neither implies the other.
fn is_strictly_stronger(prover: &mut Prover, [first, second]: [&Atom; 2]) -> Option<bool> {
    let mut implies =
        |stronger: &Atom, weaker: &Atom| prover.given([stronger.clone()], |it| it.entails(weaker));
    match implies(second, first) {
        true => Some(false),
        false => implies(first, second).then_some(true),
    }
}

fn loss(cone: &[Atom], candidate: &Atom) -> usize {
    let Atom::Le(form) = candidate else { return 0 };
    let form = form.homogeneous();
    let is_free = |var| cone.iter().all(|atom| !atom.mentions(var));
    if form
        .terms()
        .iter()
        .any(|(var, factor)| factor.is_negative() && is_free(*var))
    {
        return 0;
    }
    let mut cone = cone.to_vec();
    cone.extend(form.vars().map(|var| Atom::Le(-&Linear::var(var))));
    let mut prover = Prover::over(Domain::Rationals, cone.iter().cloned());
    if !prover.entails(&Atom::Le(-&form)) || prover.entails(&Atom::Le(form.clone())) {
        return 0;
    }
    let flatness =
        |cone: &[Atom]| implicit_equations(Domain::Rationals, cone).map_or(0, |it| it.len());
    let before = flatness(&cone);
    cone.push(Atom::Le(form));
    flatness(&cone).saturating_sub(before)
}
