//! Split: which predicate an abduced atom is handed to.
//!
//! An atom goes to the precondition of the innermost function around its obligation, where it may
//! mention outer variables. Each call of that function then owes it, so it moves outwards one
//! function at a time, helped by the guards on its way. Failing that, it goes to a postcondition
//! that the obligation has opened, and is owed wherever such a value is packed.

use super::layout::{GoalId, Layout};
use super::limits::{Limits, Style};
use crate::constraint::tree::ScopeId;
use crate::logic::{Atom, Linear, PredicateId, PredicateUse};

/// The premises of the frame that an atom may be added to for the goal, in the order in which to try them.
pub fn receivers<'a>(
    layout: &Layout<'a>,
    frame: ScopeId,
    goal: &Atom,
    limits: &Limits,
) -> Vec<&'a PredicateUse> {
    let problem = layout.problem;
    let own = (layout.assumed(frame)).find(|applied| Some(applied.id) == layout.owner(frame));
    let opened = (layout.assumed(frame))
        .filter(|applied| !problem.predicate(applied.id).hidden().is_empty());
    if limits.style == Style::Typing {
        return own
            .into_iter()
            .chain(opened.take(limits.strengthened_postconditions))
            .collect();
    }
    // What has been learnt of the loops on the way mostly lets the caller be asked at once.
    let mentions = |applied: &&PredicateUse| {
        let own = &applied.arguments[..problem.predicate(applied.id).hidden().len()];
        own.iter()
            .flat_map(Linear::vars)
            .any(|var| goal.mentions(var))
    };
    let (near, far): (Vec<_>, Vec<_>) = opened.partition(mentions);
    let (given, near): (Vec<_>, Vec<_>) =
        near.into_iter().partition(|it| !layout.is_inferred(it.id));
    let caller = layout
        .assumed(frame)
        .find(|it| problem.predicate(it.id).is_top_level());
    let own = own.filter(|it| !problem.predicate(it.id).is_top_level());
    let inner = near
        .into_iter()
        .chain(far)
        .take(limits.strengthened_postconditions);
    given
        .into_iter()
        .chain(caller)
        .chain(own)
        .chain(inner)
        .collect()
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
