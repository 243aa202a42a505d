//! Prefers preconditions that leave the arguments room to grow.
//!
//! Where `0 ≤ h ∧ n ≤ h + 3`, both `k ≤ 2` and `k + 1 ≤ n` prove `k ≤ h + 2`. A function is meant
//! for inputs of every size, so the second is the one to take. The measure is how many dimensions
//! an atom takes from the precondition's recession cone, with sizes read as natural numbers.

use super::candidates::Candidates;
use crate::logic::{Atom, Linear, PredicateId, Prover, implicit_equations};
use crate::solve::state::State;

impl State<'_> {
    /// Moves each candidate before those that are stronger, or else stronger for large sizes.
    pub fn rank_weakest_first(&mut self, id: PredicateId, tier: &mut [Atom]) {
        let predicate = self.problem.predicate(id);
        if !predicate.is_precondition() || tier.len() < 2 {
            return;
        }
        let mut sizes = Prover::new(
            tier.iter()
                .flat_map(Atom::vars)
                .map(|var| Atom::Le(-&Linear::var(var))),
        );
        let prover = self.at(predicate.frame);
        for later in 1..tier.len() {
            let is_stronger = |earlier: &usize| {
                let pair = [tier[*earlier].clone(), tier[later].clone()];
                is_strictly_stronger(prover, &pair).unwrap_or_else(|| {
                    // Only among bounds on the same variables: a free one can have either sign.
                    let comparable = pair[0].vars().all(|var| pair[1].mentions(var));
                    comparable
                        && is_strictly_stronger(
                            &mut sizes,
                            &pair.map(|atom| atom.map(Linear::homogeneous)),
                        ) == Some(true)
                })
            };
            if let Some(earlier) = (0..later).find(is_stronger) {
                tier[earlier..=later].rotate_right(1);
            }
        }
    }

    /// Puts the candidates that narrow the precondition last. Unless `may_narrow`, it drops them,
    /// except, if `unavoidable` may be the case, those that narrow it the least.
    pub fn prefer_wide(
        &mut self,
        tier: &mut Vec<Atom>,
        all: &mut Candidates,
        may_narrow: bool,
        unavoidable: bool,
    ) {
        let predicate = self.problem.predicate(all.predicate);
        if !predicate.is_precondition() || tier.is_empty() {
            return;
        }
        let known = self
            .premises(predicate.frame)
            .filter(|atom| !matches!(atom, Atom::Any(_)));
        let cone: Vec<Atom> = known.map(|atom| atom.map(Linear::homogeneous)).collect();
        let mut losses: Vec<usize> = tier.iter().map(|atom| loss(&cone, atom)).collect();
        if losses.iter().all(|loss| *loss == 0) {
            return;
        }
        let allowed = match (may_narrow, unavoidable) {
            (true, _) => usize::MAX,
            (false, false) => 0,
            (false, true) if losses.contains(&0) => 0,
            (false, true) => self
                .tier(all, 0)
                .iter()
                .map(|atom| loss(&cone, atom))
                .min()
                .unwrap_or(0),
        };

        let mut ranked: Vec<(usize, Atom)> = losses
            .drain(..)
            .zip(tier.drain(..))
            .filter(|entry| entry.0 <= allowed)
            .collect();
        ranked.sort_by_key(|entry| entry.0);
        tier.extend(ranked.into_iter().map(|entry| entry.1));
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
    let mut prover = Prover::new(cone.iter().cloned());
    if !prover.entails(&Atom::Le(-&form)) || prover.entails(&Atom::Le(form.clone())) {
        return 0;
    }
    let flatness = |cone: &[Atom]| implicit_equations(cone).map_or(0, |equations| equations.len());
    let before = flatness(&cone);
    cone.push(Atom::Le(form));
    flatness(&cone).saturating_sub(before)
}

/// Whether the first atom implies the second and not conversely; `None` if neither implies the other.
fn is_strictly_stronger(prover: &mut Prover, [first, second]: &[Atom; 2]) -> Option<bool> {
    let mut implies = |stronger: &Atom, weaker: &Atom| {
        prover.push();
        prover.assume(stronger.clone());
        let holds = prover.entails(weaker);
        prover.pop();
        holds
    };
    if implies(second, first) {
        Some(false)
    } else {
        implies(first, second).then_some(true)
    }
}
