//! How the recursive calls of a function move its parameters.

use crate::logic::{Atom, Domain, Equations, Linear, NumVar, PredicateId, Rational, project};
use crate::solve::formulas::Formulas;

/// A way in which the parameters move together: the coefficient of each is its speed.
pub type Direction = Linear;

/// The distances moved are variables from here on. No problem comes near this number.
const FIRST_DISTANCE: u32 = u32::MAX / 2;

/// For each recursive call, the directions whose sums are all the changes that it can make.
pub fn directions(formulas: &Formulas, id: PredicateId) -> Vec<Vec<Direction>> {
    let (problem, predicate) = (formulas.problem, formulas.problem.predicate(id));
    let of_call = |call: usize| {
        let call = &problem.goals[call];
        let inside = (problem.tree.outwards(call.frame)).take_while(|it| *it != predicate.frame);
        let known = Equations::among(
            &inside
                .flat_map(|it| formulas.premises(it))
                .collect::<Vec<_>>(),
        );
        let passed = predicate.parameters.iter().zip(call.claim.forms());
        let changes: Vec<Linear> = passed
            .map(|(old, new)| known.reduce(&(new - &Linear::var(*old))))
            .collect();
        let mut causes: Vec<Option<NumVar>> = changes
            .iter()
            .flat_map(Linear::vars)
            .map(Some)
            .chain([None])
            .collect();
        causes.sort();
        causes.dedup();
        let direction = |cause: Option<NumVar>| {
            let speed = |change: &Linear| {
                cause
                    .map_or(Some(change.constant()), |var| change.coefficient(var))
                    .cloned()
            };
            let speeds = predicate.parameters.iter().zip(&changes);
            Linear::new(
                speeds.filter_map(|(var, change)| Some((*var, speed(change)?))),
                Rational::ZERO,
            )
        };
        causes
            .into_iter()
            .map(direction)
            .filter(|it| !it.is_zero())
            .collect()
    };
    formulas.layout.recursive_calls(id).map(of_call).collect()
}

/// How fast the form changes in a direction.
pub fn speed(form: &Linear, direction: &Direction) -> Rational {
    direction.evaluate(|var| form.coefficient(var).cloned().unwrap_or_default())
}

/// The faces that are left when the parameters may move freely in the directions.
pub fn along(domain: Domain, faces: &[Atom], directions: &[Direction]) -> Vec<Atom> {
    project(domain, &moved(faces, directions), |var| {
        var.0 < FIRST_DISTANCE
    })
    .unwrap_or_default()
}

/// The points from which moving forwards in the directions leads into the faces.
pub fn upstream(domain: Domain, faces: &[Atom], directions: &[Direction]) -> Vec<Atom> {
    let mut faces = moved(faces, directions);
    let distances = (FIRST_DISTANCE..).take(directions.len());
    faces.extend(distances.map(|id| Atom::Le(-&Linear::var(NumVar(id)))));
    project(domain, &faces, |var| var.0 < FIRST_DISTANCE).unwrap_or_default()
}

fn moved(faces: &[Atom], directions: &[Direction]) -> Vec<Atom> {
    let moved = |form: &Linear| {
        let distances = directions.iter().zip(FIRST_DISTANCE..);
        form + &Linear::new(
            distances.map(|(it, id)| (NumVar(id), speed(form, it))),
            Rational::ZERO,
        )
    };
    faces.iter().map(|face| face.map(moved)).collect()
}
