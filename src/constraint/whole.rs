//! Which index variables are known to be whole numbers, so that bounds on them may be rounded.
//!
//! Rounding is only wanted where the program divides. The size of a value is whole, unless a
//! fraction reaches it from a witness such as that of `n` in `Num (2 n)`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::implications::{Claim, Implications};
use super::tree::ScopeId;
use crate::logic::{Atom, Linear, NumVar, Whole};

/// The whole variables of implications whose unknowns have been replaced by their witnesses.
/// `assumed` are further premises, each with its frame.
pub fn whole_variables(problem: &Implications, assumed: &[(ScopeId, Atom)]) -> Whole {
    if !divides(problem) {
        return Whole::None;
    }
    let mut whole = sized_variables(problem, assumed);
    for var in problem.scaled.iter().flat_map(Linear::vars) {
        whole.remove(&var);
    }
    let is_whole = |whole: &FxHashSet<NumVar>, form: &Linear| {
        form.is_integral() && form.vars().all(|var| whole.contains(&var))
    };
    // A fraction may have gone into a constructor, and then what patterns bind is in doubt.
    let facts = problem
        .frames
        .iter()
        .flat_map(|frame| &frame.facts)
        .flat_map(Atom::forms);
    if !problem
        .goals
        .iter()
        .flat_map(|goal| goal.claim.forms())
        .chain(facts)
        .all(Linear::is_integral)
    {
        let preconditions = problem
            .predicates
            .iter()
            .filter(|predicate| predicate.is_precondition());
        let parameters = preconditions.flat_map(|predicate| predicate.parameters.iter().copied());
        let sure: FxHashSet<NumVar> = parameters
            .chain(problem.quotients.iter().map(|q| q.variable))
            .collect();
        whole.retain(|var| sure.contains(var));
    }
    loop {
        let before = whole.len();
        let quotients = problem
            .quotients
            .iter()
            .map(|quotient| (&quotient.variable, &quotient.dividend));
        let passed = problem
            .goals
            .iter()
            .filter_map(|goal| goal.claim.predicate());
        let passed = passed.flat_map(|applied| {
            problem
                .predicate(applied.id)
                .parameters
                .iter()
                .zip(&applied.arguments)
        });
        // An unknown that has no value may be taken to be whole.
        let is_fixed = |var: &NumVar| problem.variable(*var).role != super::Role::Flexible;
        for (var, value) in quotients
            .chain(passed)
            .chain(problem.choices.iter().map(|(var, form)| (var, form)))
        {
            if !is_whole(&whole, value)
                && (!value.is_integral()
                    || value.vars().any(|v| !whole.contains(&v) && is_fixed(&v)))
            {
                whole.remove(var);
            }
        }
        for frame in problem.frames.iter().filter(|frame| frame.unpacked) {
            let Some(applied) = &frame.assumed else {
                continue;
            };
            for (hidden, name) in problem
                .predicate(applied.id)
                .hidden()
                .iter()
                .zip(&applied.arguments)
            {
                if let Some(name) = name.as_var().filter(|_| !whole.contains(hidden)) {
                    whole.remove(&name);
                }
            }
        }
        if whole.len() == before {
            let mut whole: Vec<NumVar> = whole.into_iter().collect();
            whole.sort();
            return Whole::Only(whole);
        }
    }
}

/// The quotients, and each variable that a size gives with whole coefficients.
fn sized_variables(problem: &Implications, assumed: &[(ScopeId, Atom)]) -> FxHashSet<NumVar> {
    let mut whole: FxHashSet<NumVar> = problem
        .quotients
        .iter()
        .map(|quotient| quotient.variable)
        .collect();
    whole.extend(
        problem
            .predicates
            .iter()
            .flat_map(|predicate| predicate.hidden()),
    );
    whole.extend(problem.choices.iter().map(|choice| choice.0));
    // An equation among a frame's facts only tells about the frame's own variables.
    let facts = problem
        .tree
        .ids()
        .flat_map(|id| problem.frame(id).facts.iter().map(move |fact| (id, fact)));
    let facts = facts.chain(assumed.iter().map(|(id, fact)| (*id, fact)));
    let equations = facts.filter_map(|(id, fact)| {
        if let Atom::Eq(form) = fact {
            Some((form, Some(id)))
        } else {
            None
        }
    });
    let evidence: Vec<_> = problem
        .sizes
        .iter()
        .map(|size| (size, None))
        .chain(equations)
        .filter(|entry| entry.0.is_integral())
        .collect();
    let mut uses: FxHashMap<NumVar, Vec<usize>> = FxHashMap::default();
    for (position, (form, _)) in evidence.iter().enumerate() {
        form.vars()
            .for_each(|var| uses.entry(var).or_default().push(position));
    }
    let mut pending: Vec<usize> = (0..evidence.len()).collect();
    while let Some(position) = pending.pop() {
        let (form, frame) = evidence[position];
        let mut doubtful = form.terms().iter().filter(|term| !whole.contains(&term.0));
        if let (Some((var, factor)), None) = (doubtful.next(), doubtful.next())
            && factor.abs().is_one()
            && frame.is_none_or(|frame| problem.variable(*var).frame == frame)
        {
            whole.insert(*var);
            pending.extend(&uses[var]);
        }
    }
    whole
}

/// Whether there is a quotient, or a variable that is bounded like one.
fn divides(problem: &Implications) -> bool {
    let unpacked = problem.tree.ids().filter(|id| problem.frame(*id).unpacked);
    let facts = unpacked.flat_map(|id| {
        problem
            .frame(id)
            .facts
            .iter()
            .map(move |fact| (fact, Some(id)))
    });
    let goals = problem.goals.iter().filter_map(|goal| {
        if let Claim::Atom(atom) = &goal.claim {
            Some((atom, None))
        } else {
            None
        }
    });
    let mut scaled = FxHashSet::default();
    for (atom, frame) in facts.chain(goals) {
        let Atom::Le(form) = atom else { continue };
        let own = |var: NumVar| frame.is_none_or(|frame| problem.variable(var).frame == frame);
        if form
            .terms()
            .iter()
            .any(|(var, factor)| factor.is_integer() && !factor.abs().is_one() && own(*var))
        {
            if scaled.contains((-form).terms()) {
                return true;
            }
            scaled.insert(form.terms().to_vec());
        }
    }
    !problem.quotients.is_empty()
}
