//! Split: which predicate an abduced atom is handed to.
//!
//! An atom goes to the precondition of the innermost function around its obligation, where it may
//! mention outer variables. Each call of that function then owes it, so it moves outwards one
//! function at a time, helped by the guards on its way. Failing that, it goes to a postcondition
//! that the obligation has opened, and is owed wherever such a value is packed.

use super::layout::{GoalId, Layout};
use crate::constraint::tree::ScopeId;
use crate::logic::{Atom, PredicateId, PredicateUse};

/// The premises of the frame that an atom may be added to, in the order in which to try them.
pub fn receivers<'a>(
    layout: &Layout<'a>,
    frame: ScopeId,
    postconditions: usize,
) -> Vec<&'a PredicateUse> {
    let own = (layout.assumed(frame)).find(|applied| Some(applied.id) == layout.owner(frame));
    let opened = (layout.assumed(frame))
        .filter(|applied| !layout.problem.predicate(applied.id).hidden().is_empty());
    own.into_iter().chain(opened.take(postconditions)).collect()
}

/// What each claim owes once the predicate has the atom. Those from inside its function come
/// first: they are the likelier to fail, and the cheaper to try.
pub fn debts(layout: &Layout, id: PredicateId, atom: &Atom) -> Vec<(GoalId, Atom)> {
    let (problem, mut claims) = (layout.problem, layout.claims(id).to_vec());
    let home = problem.predicate(id).frame;
    claims.sort_by_key(|claim| !problem.tree.encloses(home, layout.frame_of(*claim)));
    let owed = |claim: GoalId| {
        let atom = problem.instantiate(problem.goals[claim].claim.predicate()?, atom);
        (atom.truth() != Some(true)).then_some((claim, atom))
    };
    claims.into_iter().filter_map(owed).collect()
}
