//! Which index variables are known to be whole numbers, so that bounds on them may be rounded.

use rustc_hash::FxHashSet;

use super::Role;
use super::implications::{Claim, Implications};
use crate::logic::{Atom, Linear, NumVar, Whole};

/// The whole variables of implications whose unknowns have been replaced by their witnesses.
///
/// Rounding is only wanted where the program divides. A variable is whole unless a fraction can
/// reach it: from a witness such as that of `n` in `Num (2 n)`, or from a premise `p = 2 n`.
pub fn whole_variables(problem: &Implications) -> Whole {
    if !divides(problem) {
        return Whole::None;
    }
    let mut fractional = FxHashSet::default();
    let mut fraction_is_stored = false;
    loop {
        let before = (fractional.len(), fraction_is_stored);
        let mut found = Vec::new();
        let doubtful =
            |form: &Linear| !form.is_integral() || form.vars().any(|v| fractional.contains(&v));
        for goal in &problem.goals {
            fraction_is_stored |= goal.claim.forms().any(doubtful);
            if let Claim::Predicate(applied) = &goal.claim {
                let parameters = &problem.predicate(applied.id).parameters;
                let passed = parameters.iter().zip(&applied.arguments);
                found.extend(
                    passed
                        .filter(|(_, argument)| doubtful(argument))
                        .map(|(p, _)| *p),
                );
            }
        }
        found.extend(
            problem
                .quotients
                .iter()
                .filter(|q| doubtful(&q.dividend))
                .map(|q| q.variable),
        );
        for id in problem.tree.ids() {
            for fact in &problem.frame(id).facts {
                fraction_is_stored |= fact.forms().iter().any(doubtful);
                if let Atom::Eq(form) = fact {
                    let scaled = form
                        .terms()
                        .iter()
                        .filter(|(_, factor)| !factor.abs().is_one());
                    found.extend(
                        scaled
                            .map(|term| term.0)
                            .filter(|v| problem.variable(*v).frame == id),
                    );
                }
            }
        }
        fractional.extend(found);
        if before == (fractional.len(), fraction_is_stored) {
            break;
        }
    }
    if fractional.is_empty() && !fraction_is_stored {
        return Whole::All;
    }
    // A fraction may have gone into a constructor, so what patterns bind is in doubt too.
    let parameters = problem.predicates.iter().filter(|p| p.is_precondition());
    let parameters = parameters.flat_map(|predicate| predicate.parameters.iter().copied());
    let sources = parameters.chain(problem.quotients.iter().map(|q| q.variable));
    let mut whole: Vec<NumVar> = sources.filter(|var| !fractional.contains(var)).collect();
    loop {
        let before = whole.len();
        let sure = |form: &Linear| form.vars().all(|var| whole.contains(&var));
        let mut lost: Vec<NumVar> = Vec::new();
        lost.extend(
            problem
                .quotients
                .iter()
                .filter(|q| !sure(&q.dividend))
                .map(|q| q.variable),
        );
        for applied in problem
            .goals
            .iter()
            .filter_map(|goal| goal.claim.predicate())
        {
            let passed = problem
                .predicate(applied.id)
                .parameters
                .iter()
                .zip(&applied.arguments);
            lost.extend(
                passed
                    .filter(|(_, argument)| !sure(argument))
                    .map(|(p, _)| *p),
            );
        }
        whole.retain(|var| !lost.contains(var));
        if whole.len() == before {
            whole.sort();
            return Whole::Only(whole);
        }
    }
}

/// Whether there is a quotient, or an unpacked number that is bounded like one.
fn divides(problem: &Implications) -> bool {
    let unpacks_quotient = problem.tree.ids().any(|id| {
        let frame = problem.frame(id);
        let bounds = frame
            .facts
            .iter()
            .filter(|fact| matches!(fact, Atom::Le(_)));
        let terms = bounds.flat_map(|fact| fact.forms()[0].terms());
        let scaled: Vec<_> = terms
            .filter(|(var, factor)| {
                let variable = problem.variable(*var);
                variable.frame == id && variable.role == Role::Rigid && !factor.abs().is_one()
            })
            .collect();
        frame.unpacked
            && scaled
                .iter()
                .any(|(var, factor)| scaled.contains(&&(*var, -factor)))
    });
    unpacks_quotient || !problem.quotients.is_empty()
}
