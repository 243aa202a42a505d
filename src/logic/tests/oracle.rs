//! Slow, plain deciders that share nothing with the procedures under test.

use crate::logic::{Atom, Linear, NumVar, Rational};

pub type Point = Vec<Rational>;

pub fn satisfiable(atoms: &[Atom]) -> bool {
    some_case(atoms, Vec::new())
}

pub fn entails(atoms: &[Atom], goal: &Atom) -> bool {
    let breaks =
        |forms: &[Linear]| some_case(atoms, forms.iter().map(|form| (-form, true)).collect());
    match goal {
        Atom::Eq(form) => !breaks(goal.forms()) && !breaks(&[-form]),
        _ => !breaks(goal.forms()),
    }
}

pub fn entails_all(atoms: &[Atom], goals: &[Atom]) -> bool {
    goals.iter().all(|goal| entails(atoms, goal))
}

pub fn holds(atom: &Atom, point: &Point) -> bool {
    atom.holds(|var| point[var.0 as usize].clone())
}

/// The whole points of a cube around the origin.
pub fn grid(vars: u32, size: i64) -> Vec<Point> {
    (0..vars).fold(vec![Vec::new()], |points, _| {
        let extend =
            |point: Point| (-size..=size).map(move |value| [&point[..], &[value.into()]].concat());
        points.into_iter().flat_map(extend).collect()
    })
}

/// The points of the polyhedron that are the only solution of some of its faces.
pub fn vertices(vars: u32, atoms: &[Atom]) -> Vec<Point> {
    let faces: Vec<Linear> = atoms.iter().map(|atom| atom.forms()[0].clone()).collect();
    let mut points = intersections(vars, &faces);
    points.retain(|point| atoms.iter().all(|atom| holds(atom, point)));
    points
}

fn intersections(vars: u32, faces: &[Linear]) -> Vec<Point> {
    let Some(last) = vars.checked_sub(1) else {
        return vec![Vec::new()];
    };
    let mut points = Vec::new();
    for value in faces.iter().filter_map(|face| face.solve_for(NumVar(last))) {
        let substitute = |face: &Linear| face.substitute(|var| (var.0 == last).then_some(&value));
        for mut point in intersections(last, &faces.iter().map(substitute).collect::<Vec<_>>()) {
            point.push(value.evaluate(|var| point[var.0 as usize].clone()));
            points.push(point);
        }
    }
    points
}

/// Tries every choice of disjuncts. A face is a form and whether it is strictly negative.
fn some_case(atoms: &[Atom], faces: Vec<(Linear, bool)>) -> bool {
    let Some((first, rest)) = atoms.split_first() else {
        return feasible(faces);
    };
    first.forms().iter().any(|form| {
        let mut faces = faces.clone();
        faces.push((form.clone(), false));
        if matches!(first, Atom::Eq(_)) {
            faces.push((-form, false));
        }
        some_case(rest, faces)
    })
}

/// Fourier–Motzkin without pruning.
fn feasible(faces: Vec<(Linear, bool)>) -> bool {
    let Some(var) = faces.iter().flat_map(|face| face.0.vars()).next() else {
        return (faces.iter())
            .all(|(form, strict)| form.constant().is_negative() || (form.is_zero() && !strict));
    };
    let (bounds, mut rest): (Vec<_>, Vec<_>) =
        faces.into_iter().partition(|face| face.0.mentions(var));
    for (upper, upper_strict) in &bounds {
        for (lower, lower_strict) in &bounds {
            let (a, b) = (
                upper.coefficient(var).unwrap(),
                lower.coefficient(var).unwrap(),
            );
            if a.is_positive() && b.is_negative() {
                rest.push((
                    upper.scale(&-b).add_scaled(a, lower).primitive(),
                    *upper_strict || *lower_strict,
                ));
            }
        }
    }
    rest.sort();
    rest.dedup();
    feasible(rest)
}
