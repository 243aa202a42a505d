//! Granger's congruences: sets of integer points of the form `origin + ℤ step₁ + … + ℤ stepₙ`.
//!
//! The points `(0, 1)` and `(4, 3)` join to the grid with the step `(4, 2)`, on which `x / 4` is
//! whole. That `x + 2 = 2 y` holds there too is left to the polyhedra.

use super::omega::reduce_equation;
use super::{Atom, Linear, NumVar, Rational};

/// A non-empty grid. Its vectors are linear forms, with a coefficient for each coordinate.
#[derive(Clone, Debug)]
pub struct Grid {
    origin: Linear,
    /// In echelon form: each starts at a later variable than the one before.
    steps: Vec<Linear>,
}

impl Grid {
    /// The values that each coordinate's form takes on the integer solutions of the equations and
    /// congruences among `atoms`. `None` if there are none.
    pub fn image(atoms: &[Atom], coordinates: &[(NumVar, Linear)]) -> Option<Grid> {
        let mut equations: Vec<Linear> = Vec::new();
        for (atom, position) in atoms.iter().zip(0..) {
            match atom {
                Atom::Eq(form) => equations.push(form.clone()),
                Atom::Whole(form) => equations.push(form - &Linear::var(NumVar::helper(position))),
                Atom::Le(_) | Atom::Any(_) => {}
            }
        }
        let mut values: Vec<Linear> = coordinates.iter().map(|it| it.1.clone()).collect();
        while let Some(equation) = equations.pop() {
            if !reduce_equation(equation, &mut equations, &mut values) {
                return None;
            }
        }
        let vector = |entry: &dyn Fn(&Linear) -> Option<Rational>| {
            let entries = coordinates.iter().zip(&values);
            let entries = entries.filter_map(|((var, _), value)| Some((*var, entry(value)?)));
            Linear::new(entries, Rational::ZERO)
        };
        let mut grid = Grid {
            origin: vector(&|value| Some(value.constant().clone())),
            steps: Vec::new(),
        };
        let mut free: Vec<NumVar> = values.iter().flat_map(Linear::vars).collect();
        free.sort_unstable();
        free.dedup();
        for var in free {
            grid.add_step(vector(&|value| value.coefficient(var).cloned()));
        }
        Some(grid)
    }

    /// Grows to the least grid that contains `other` too.
    pub fn join(&mut self, other: &Grid) {
        self.add_step(&other.origin - &self.origin);
        (other.steps.iter()).for_each(|step| self.add_step(step.clone()));
    }

    /// The congruences that, with its affine hull, describe the grid.
    pub fn congruences(&self) -> Vec<Atom> {
        // How many times each step is taken, as a form over the coordinates.
        let mut counts: Vec<Linear> = Vec::new();
        for (var, length) in self.steps.iter().filter_map(|it| it.terms().first()) {
            let start = self.origin.coefficient(*var).cloned().unwrap_or_default();
            let mut rest = Linear::var(*var).shift(&-&start);
            for (earlier, count) in self.steps.iter().zip(&counts) {
                if let Some(share) = earlier.coefficient(*var) {
                    rest = rest.add_scaled(&-share, count);
                }
            }
            counts.push(rest.divided_by(length));
        }
        counts.retain(|count| !count.is_integral());
        let atoms = counts.into_iter().map(Atom::Whole);
        atoms.map(|atom| atom.normalised()).collect()
    }

    /// The tightest `form + c ≤ 0` that keeps every point of the grid at which `form ≤ 0`.
    pub fn round(&self, form: &Linear) -> Linear {
        let along = |vector: &Linear| {
            form.evaluate(|var| vector.coefficient(var).cloned().unwrap_or_default())
        };
        let strides = self.steps.iter().map(|it| &along(it) - form.constant());
        let stride = strides.fold(Rational::ZERO, |gcd, next| gcd.gcd(&next));
        if stride.is_zero() {
            return form.clone();
        }
        let start = along(&self.origin);
        form.shift(&(&(&(&start / &stride).ceil() * &stride) - &start))
    }

    /// Euclid's algorithm on the leading entries.
    fn add_step(&mut self, mut step: Linear) {
        while let Some((&var, length)) = step.terms().first() {
            match (self.steps).binary_search_by_key(&Some(var), |other| other.vars().next()) {
                Err(position) => return self.steps.insert(position, step),
                Ok(position) => {
                    let known = &mut self.steps[position];
                    let times = (length / known.coefficient(var).unwrap_or(length)).floor();
                    step = step.add_scaled(&-&times, known);
                    if step.mentions(var) {
                        std::mem::swap(known, &mut step);
                    }
                }
            }
        }
    }
}
