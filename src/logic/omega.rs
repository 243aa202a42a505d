//! Pugh's Omega test: whether a conjunction has a solution in integers.
//!
//! Equations are solved by unimodular changes of variable, and inequalities by Fourier–Motzkin
//! with dark shadows and splinters. It is exact on unbounded regions too, where branch and bound
//! need not end.

use std::mem::take;

use super::domain::{has_integer_root, round_at_most};
use super::limits::Fuel;
use super::projection::{cheapest_variable, combine, opposite_of, take_bounds};
use super::{Linear, NumVar, Rational};

/// Whether the equations may be zero, and the faces at most zero, together. Out of fuel, the
/// answer is true.
pub(super) fn solvable(
    mut equations: Vec<Linear>,
    mut faces: Vec<Linear>,
    fuel: &mut Fuel,
) -> bool {
    loop {
        if !fuel.spend(1 + equations.len() + faces.len()) {
            return true;
        }
        if let Some(equation) = equations.pop() {
            if !reduce_equation(equation, &mut equations, &mut faces) {
                return false;
            }
            continue;
        }
        if !prune(&mut faces, &mut equations) {
            return false;
        }
        if !equations.is_empty() {
            continue;
        }
        let exact = cheapest_variable(faces.iter(), |var| has_exact_shadow(&faces, var));
        let Some(var) = exact.or_else(|| cheapest_variable(faces.iter(), |_| true)) else {
            return true;
        };
        let (upper, lower) = take_bounds(&mut faces, var, |face| face);
        if !fuel.spend(upper.len() * lower.len()) {
            return true;
        }
        if exact.is_none() {
            return solvable_inexactly(faces, &upper, &lower, var, fuel);
        }
        for above in &upper {
            faces.extend(lower.iter().map(|below| combine(above, below, var)));
        }
    }
}

/// One step of Euclid's algorithm on an equation, applied to the other equations and to `forms`.
/// What is left of it goes back among the equations. False if it has no solution.
pub(super) fn reduce_equation(
    equation: Linear,
    equations: &mut Vec<Linear>,
    forms: &mut [Linear],
) -> bool {
    if !has_integer_root(&equation) {
        return false;
    }
    let equation = equation.into_primitive();
    let Some((var, least)) = equation
        .terms()
        .iter()
        .min_by_key(|term| term.1.abs())
        .map(|(var, least)| (*var, least.clone()))
    else {
        return true;
    };
    // Each form gains its coefficient of `var` times this.
    let change = if least.is_unit() {
        equation.divided_by(&-&least)
    } else {
        let others = equation.terms().iter().filter(|term| *term.0 != var);
        let quotients = others.map(|(other, factor)| (*other, -&(factor / &least).floor()));
        let change = Linear::new(quotients, Rational::ZERO);
        equations.push(equation);
        change
    };
    for form in equations.iter_mut().chain(forms) {
        if let Some(factor) = form.coefficient(var) {
            *form = form.add_scaled(factor, &change);
        }
    }
    true
}

/// Rounds the faces, keeps the tightest of parallel ones, and finds an equation among
/// opposite ones. False on a contradiction.
fn prune(faces: &mut Vec<Linear>, equations: &mut Vec<Linear>) -> bool {
    if faces
        .iter()
        .any(|face| face.is_constant() && face.constant().is_positive())
    {
        return false;
    }
    *faces = (take(faces).into_iter())
        .filter(|face| !face.is_constant())
        .map(round_at_most)
        .collect();
    faces.sort_by(|a, b| {
        a.terms()
            .cmp(b.terms())
            .then_with(|| b.constant().cmp(a.constant()))
    });
    faces.dedup_by(|later, kept| later.terms() == kept.terms());
    for face in faces.iter() {
        if let Some(opposite) = opposite_of(face, faces, |face| face) {
            let overlap = face.constant() + opposite.constant();
            if overlap.is_positive() {
                return false;
            }
            if overlap.is_zero() {
                equations.push(face.clone());
            }
        }
    }
    true
}

/// Whether all bounds on one side of `var` have a unit coefficient, so that every integer
/// point of the rational projection comes from an integer point.
fn has_exact_shadow(faces: &[Linear], var: NumVar) -> bool {
    let factors = || faces.iter().filter_map(|face| face.coefficient(var));
    factors().all(|factor| *factor <= Rational::ONE)
        || factors().all(|factor| *factor >= Rational::MINUS_ONE)
}

/// A solution is in the real shadow, and either in the dark shadow or close to a lower bound.
fn solvable_inexactly(
    rest: Vec<Linear>,
    upper: &[Linear],
    lower: &[Linear],
    var: NumVar,
    fuel: &mut Fuel,
) -> bool {
    let size = |face: &Linear| face.coefficient(var).map_or(Rational::ONE, Rational::abs);
    let (mut real, mut dark) = (rest.clone(), rest.clone());
    for above in upper {
        for below in lower {
            let (a, b) = (size(above), size(below));
            let shadow = above.scale(&b).add_scaled(&a, below);
            dark.push(shadow.shift(&(&(&a - &Rational::ONE) * &(&b - &Rational::ONE))));
            real.push(shadow);
        }
    }
    if !solvable(Vec::new(), real, fuel) {
        return false;
    }
    if solvable(Vec::new(), dark, fuel) {
        return true;
    }
    let largest = upper.iter().map(size).max().unwrap_or(Rational::ONE);
    let faces = [&rest, upper, lower].concat();
    lower.iter().any(|below| {
        let reach = &(&size(below) - &(&size(below) / &largest)) - &Rational::ONE;
        ((0..).map(Rational::from).take_while(|gap| *gap <= reach))
            .any(|gap| solvable(vec![below.shift(&gap)], faces.clone(), fuel))
    })
}
