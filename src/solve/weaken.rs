//! Makes each top-level precondition the weakest that can be said briefly: no atom can be
//! dropped, no constant relaxed, and an atom that is only needed under a guard says so.

use super::abduction::inequalities::{Ceiling, repair};
use super::formulas::{Conjunct, Formulas};
use super::layout::GoalId;
use crate::constraint::ScopeKind;
use crate::constraint::tree::ScopeId;
use crate::logic::{Atom, Linear, PredicateId, Prover, Rational};

/// True if any precondition has changed.
pub fn weaken(formulas: &mut Formulas) -> bool {
    let (problem, mut changed) = (formulas.problem, false);
    for id in (problem.predicate_ids()).filter(|id| problem.predicate(*id).is_top_level()) {
        for _ in 0..formulas.limits.relaxations {
            // An atom found early was found without the help of the later ones.
            for conjunct in formulas.get(id).to_vec() {
                if formulas.get(id).len() > 1 || conjunct.chain.len() > 1 {
                    changed |= try_replacing(formulas, id, &conjunct, None);
                }
            }
            let mut relaxed = false;
            for conjunct in formulas.get(id).to_vec() {
                if let Atom::Le(form) = &conjunct.atom {
                    let weaker = Atom::Le(form.shift(&Rational::MINUS_ONE));
                    relaxed |= try_replacing(formulas, id, &conjunct, Some(weaker));
                }
            }
            changed |= relaxed;
            if !relaxed {
                break;
            }
        }
        // A postcondition would have to be said by cases too, and is no longer brief then.
        let home = problem.predicate(id).frame;
        if problem
            .predicates
            .iter()
            .all(|it| it.frame != home || it.is_precondition())
        {
            changed |= guard_atoms(formulas, id);
        }
    }
    changed
}

fn try_replacing(
    formulas: &mut Formulas,
    id: PredicateId,
    old: &Conjunct,
    weaker: Option<Atom>,
) -> bool {
    let position = formulas.get(id).iter().position(|it| it.atom == old.atom);
    let Some(position) = position.filter(|_| !formulas.meter.is_spent()) else {
        return false;
    };
    let (saved, home) = (formulas.snapshot(), formulas.problem.predicate(id).frame);
    let entrance = formulas.layout.entrance(home);
    let mut ceiling = Ceiling {
        predicate: id,
        old: Prover::over(formulas.problem.domain, formulas.context(home, entrance)),
        dropped: old.atom.clone(),
        // An atom that only keeps another one true may have come from a needless detour.
        repairs: formulas.limits.repairs * usize::from(weaker.is_some() || old.chain.len() > 1),
    };
    let replacement = weaker.map(|atom| Conjunct::required(atom, old.chain.clone()));
    formulas.edit(id).splice(position..=position, replacement);
    // An atom that the others imply has gone, and nothing has changed.
    if formulas.proves(home, &old.atom) {
        return false;
    }
    let is_weaker =
        survives(formulas, &old.chain, Some(&mut ceiling)) && !formulas.proves(home, &old.atom);
    match is_weaker {
        true => note(formulas, id),
        false => formulas.restore(saved),
    }
    is_weaker
}

/// Turns each bound `A` that is only needed under a guard `G` on the parameters into `¬G ∨ A`.
fn guard_atoms(formulas: &mut Formulas, id: PredicateId) -> bool {
    let (problem, mut changed) = (formulas.problem, false);
    let home = problem.predicate(id).frame;
    let guards_of = |conjunct: &Conjunct| {
        let frames = conjunct
            .chain
            .iter()
            .take(1)
            .flat_map(|it| problem.tree.outwards(problem.goals[*it].frame));
        let frames = frames.take_while(|it| *it != home).filter(|it| {
            matches!(problem.frame(*it).kind, ScopeKind::Alternative(_))
                && problem.frame(*it).branch.is_some()
        });
        let facts = frames.flat_map(|it| &problem.frame(it).facts);
        let on_parameters = facts.filter(|it| {
            matches!(it, Atom::Le(_)) && it.vars().all(|var| problem.is_visible(var, home))
        });
        on_parameters
            .map(|it| it.forms()[0].negation())
            .collect::<Vec<Linear>>()
    };
    let mut escapes: Vec<Linear> = Vec::new();
    for escape in formulas
        .get(id)
        .iter()
        .flat_map(|it| guards_of(it).into_iter().rev())
    {
        escapes.extend((!escapes.contains(&escape)).then_some(escape));
    }
    let entrance: ScopeId = formulas.layout.entrance(home);
    for escape in escapes {
        let (saved, old) = (formulas.snapshot(), formulas.atoms(id));
        let mut suspects = Vec::new();
        for position in 0..old.len() {
            let conjunct = formulas.get(id)[position].clone();
            let is_refutation = problem.is_meant_unreachable(&problem.goals[conjunct.chain[0]]);
            if is_refutation
                || !matches!(conjunct.atom, Atom::Le(_))
                || !guards_of(&conjunct).contains(&escape)
            {
                continue;
            }
            formulas.edit(id)[position].atom =
                Atom::any([escape.clone(), conjunct.atom.forms()[0].clone()]);
            formulas.edit(id)[position].conclusion = Some(conjunct.atom);
            suspects.extend(conjunct.chain);
        }
        // A clause that lets in only a boundary, or negative sizes, goes back to being a bound.
        for (position, bound) in old.iter().enumerate() {
            let sizes = bound
                .vars()
                .filter(|var| !escape.mentions(*var) && bound.vars().count() > 1)
                .map(|var| -&Linear::var(var));
            let inside = sizes.chain([escape.shift(&Rational::ONE)]).map(Atom::Le);
            if formulas.get(id)[position].atom != *bound
                && formulas.proves_given(entrance, &Vec::from_iter(inside), bound)
            {
                formulas.edit(id)[position] =
                    Conjunct::required(bound.clone(), formulas.get(id)[position].chain.clone());
            }
        }
        if formulas.atoms(id) != old
            && !formulas.meter.is_spent()
            && survives_whole(formulas, id, &suspects)
        {
            note(formulas, id);
            changed = true;
        } else {
            formulas.restore(saved);
        }
    }
    changed
}

/// Whether every obligation can still be proved, with no atom of the precondition dropped.
fn survives_whole(formulas: &mut Formulas, id: PredicateId, suspects: &[GoalId]) -> bool {
    let count = formulas.get(id).len();
    survives(formulas, suspects, None) && formulas.get(id).len() == count
}

/// Drops the atoms that can no longer be proved, and tells whether every obligation still can.
/// `suspects` are the goals that are likeliest to break, the last first.
fn survives(
    formulas: &mut Formulas,
    suspects: &[GoalId],
    mut ceiling: Option<&mut Ceiling>,
) -> bool {
    let problem = formulas.problem;
    // `None` if the goal is an obligation that fails; else whether a formula has changed.
    let mut recheck = |goal: GoalId| match problem.goals[goal].claim.atom() {
        None => Some(formulas.drop_unproved(goal, 0)),
        Some(atom) if formulas.proves(problem.goals[goal].frame, &atom) => Some(false),
        // The weaker atom may do once something that the stronger one implied is said too.
        Some(atom) => repair(formulas, goal, &atom, ceiling.as_deref_mut()?).then_some(true),
    };
    if suspects.iter().rev().any(|goal| recheck(*goal).is_none()) {
        return false;
    }
    loop {
        let mut goals = 0..problem.goals.len();
        match goals.try_fold(false, |changed, goal| Some(recheck(goal)? | changed)) {
            Some(true) => {}
            verdict => return verdict.is_some(),
        }
    }
}

fn note(formulas: &Formulas, id: PredicateId) {
    (formulas.meter).note(0, None, |names| {
        format!(
            "weaken {}: {}",
            names.predicate(id),
            names.formula(&formulas.atoms(id))
        )
    });
}
