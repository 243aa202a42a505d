//! Solves clauses with the facts of an earlier proof of the same definition, which spares learning
//! them again when only its annotation has changed.

use rustc_hash::FxHashMap;

use super::abduction::equations::{Branches, EquationSearch};
use super::formulas::{Conjunct, Formulas};
use super::layout::Layout;
use super::limits::Limits;
use super::meter::Meter;
use super::outcome::Solution;
use super::unknowns::Unknowns;
use crate::constraint::implications::Implications;
use crate::constraint::proposal::Numbers;
use crate::diagnostic::Span;
use crate::logic::{Atom, Linear, NumVar, PredicateId};

/// Clauses that have been solved, with the formula of each predicate.
#[derive(Clone, Copy)]
pub struct Precedent<'a> {
    pub problem: &'a Implications,
    pub formulas: &'a [Vec<Atom>],
}

/// `None` if those facts are not enough, which says nothing of whether there is a solution.
pub fn solve_as_before(
    problem: &Implications,
    precedent: Precedent,
    limits: &Limits,
) -> Option<Solution> {
    let meter = Meter::new(limits, problem.goals.len(), None);
    let answer = EquationSearch::new(problem, &meter, Branches::Keep).next_answer()?;
    if answer.undefined_result().is_some() || answer.chosen.iter().any(|it| !it.is_empty()) {
        return None;
    }
    let (problem, layout) = (&answer.problem, Layout::new(&answer.problem));
    let mut formulas = Formulas::new(&layout, &meter);
    let mut unknowns = Unknowns::new(problem, answer.witnesses.clone());
    unknowns.choose_determined(&mut formulas);

    let pairs = counterparts(precedent.problem, problem);
    let variables = renaming(precedent.problem, problem, &pairs);
    for (old, id) in pairs.into_iter().filter(|it| layout.is_inferred(it.1)) {
        let is_renamed = |atom: &&Atom| {
            let mut renamed = atom
                .vars()
                .map(|it| variables.get(&it).and_then(Linear::as_var));
            renamed.all(|it| it.is_some_and(|var| problem.may_mention(id, var)))
        };
        let atoms = precedent.formulas[old.0 as usize].iter().filter(is_renamed);
        let atoms = atoms.map(|it| it.map(|form| form.substitute(|var| variables.get(&var))));
        formulas.edit(id).extend(atoms.map(Conjunct::learnt));
    }
    let goals = 0..problem.goals.len();
    while (goals.clone()).fold(false, |any, it| formulas.drop_unproved(it, 0) | any) {}
    for goal in &problem.goals {
        let is_met =
            |atom: Atom| !unknowns.is_awaited_by(&atom) && formulas.proves(goal.frame, &atom);
        goal.claim.atom().is_none_or(is_met).then_some(())?;
    }
    let mut numbers = Numbers {
        witnesses: unknowns.into_witnesses(),
        predicates: problem
            .predicate_ids()
            .map(|it| formulas.atoms(it))
            .collect(),
    };
    numbers.round_witnesses(problem.domain);
    let requirements = vec![Vec::new(); problem.predicates.len()];
    Some(Solution {
        numbers,
        requirements,
    })
}

/// The predicates that are alike in both, and are first claimed at the same place.
fn counterparts(old: &Implications, new: &Implications) -> Vec<(PredicateId, PredicateId)> {
    let marks = |problem: &Implications| {
        let mut claimed = vec![None; problem.predicates.len()];
        for goal in problem.goals.iter().rev() {
            if let Some(applied) = goal.claim.predicate() {
                claimed[applied.id.0 as usize] = Some(goal.span);
            }
        }
        let predicates = problem.predicates.iter().zip(claimed);
        numbered(predicates.map(|(it, span)| (span, it.parameters.len(), it.hidden().len())))
    };
    let (old, new) = (marks(old), marks(new));
    let pairs = old
        .iter()
        .filter_map(|(mark, id)| Some((PredicateId(*id), PredicateId(*new.get(mark)?))));
    let mut pairs: Vec<_> = pairs.collect();
    pairs.sort_unstable();
    pairs
}

/// Parameters go by their positions, and other variables by their places in the text.
fn renaming(
    old: &Implications,
    new: &Implications,
    pairs: &[(PredicateId, PredicateId)],
) -> FxHashMap<NumVar, Linear> {
    let places =
        |problem: &Implications| numbered::<Span>(problem.variables.iter().map(|it| it.span));
    let (before, now) = (places(old), places(new));
    let by_place = before
        .iter()
        .filter_map(|(place, var)| Some((NumVar(*var), NumVar(*now.get(place)?))));
    let by_position = pairs.iter().flat_map(|(before, now)| {
        let before = old.predicate(*before).parameters.iter().copied();
        before.zip(new.predicate(*now).parameters.iter().copied())
    });
    by_place
        .chain(by_position)
        .map(|(before, now)| (before, Linear::var(now)))
        .collect()
}

/// The position of each mark, by the mark and by how many equal ones come before it.
fn numbered<T: Copy + Eq + std::hash::Hash>(
    marks: impl Iterator<Item = T>,
) -> FxHashMap<(T, u32), u32> {
    let mut counts = FxHashMap::<T, u32>::default();
    let with_count = |mark| {
        let count = counts.entry(mark).or_default();
        *count += 1;
        (mark, *count)
    };
    marks.map(with_count).zip(0..).collect()
}
