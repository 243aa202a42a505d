//! Reads the valid equalities off the weakest preconditions (Theorem 8 of the paper).

use super::budget::Bounded;
use super::equality::{Goal, Link, Solved};
use super::place::Place;
use super::precondition::Preconditions;
use super::program::{Point, Variable};
use super::term::TermId;

/// `variable = term`, where the holes of `term`, if it has any, stand for `argument`.
#[derive(Clone, Copy, Debug)]
pub struct Invariant {
    pub variable: Variable,
    pub term: TermId,
    pub argument: Option<Variable>,
}

/// The equalities at a reachable point that imply all valid ones in one or two
/// variables: the value of each constant variable, and the link of each pair of others.
///
/// Subsumption speaks for templates in `M_G` only. A link outside it, such as
/// `x = f(y, h(a))` where `h(a)` is computed but never written, is no more than the
/// one candidate: see [`is_proved`] and [`confirm`].
pub fn candidates(
    preconditions: &mut Preconditions<'_>,
    variable_count: usize,
    point: Point,
) -> Bounded<Vec<Invariant>> {
    let mut invariants = Vec::new();
    let mut varying = Vec::new();
    for variable in (0..variable_count).map(Variable) {
        match solve(preconditions, point, Goal::Constant(Place::whole(variable)))? {
            Solved::Single([term, _]) => invariants.push(Invariant {
                variable,
                term,
                argument: None,
            }),
            _ => varying.push(variable),
        }
    }
    for (index, &x) in varying.iter().enumerate() {
        for &y in &varying[index + 1..] {
            let goal = Goal::Pair(Place::whole(x), Place::whole(y));
            if let Solved::Linked(link) = solve(preconditions, point, goal)? {
                invariants.push(Invariant {
                    variable: [x, y][link.outer],
                    term: link.template,
                    argument: Some([y, x][link.outer]),
                });
            }
        }
    }
    Ok(invariants)
}

/// Whether `preconditions`, which proposed `candidate`, have also proved it.
pub fn is_proved(preconditions: &mut Preconditions<'_>, candidate: Invariant) -> Bounded<bool> {
    let universe = &mut preconditions.universe;
    Ok(candidate.argument.is_none()
        || universe.factoriser.covers(universe.terms, candidate.term)?)
}

/// Whether `candidate` is valid, by `preconditions` that were made for its template.
pub fn confirm(
    preconditions: &mut Preconditions<'_>,
    point: Point,
    candidate: Invariant,
) -> Bounded<bool> {
    let Some(argument) = candidate.argument else {
        return Ok(true);
    };
    let [x, y] = [candidate.variable, argument].map(Place::whole);
    let link = Link {
        outer: usize::from(x > y),
        template: candidate.term,
    };
    Ok(solve(preconditions, point, Goal::Pair(x.min(y), x.max(y)))? == Solved::Linked(link))
}

fn solve(preconditions: &mut Preconditions<'_>, point: Point, goal: Goal) -> Bounded<Solved> {
    let Ok(pairs) = preconditions.witnesses(point, goal)? else {
        return Ok(Solved::False);
    };
    let mut solved = Solved::True;
    for pair in pairs {
        solved.add(preconditions.universe.terms, pair)?;
    }
    Ok(solved)
}
