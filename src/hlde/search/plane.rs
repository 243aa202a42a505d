//! Three variables, in constant time for each solution.
//!
//! The solutions of `a x + b y = c z` are the points of a plane lattice in a
//! cone, and the minimal ones lie along the boundary of their convex hull. From
//! two neighbours `p` and `q` there, the next is `⌈p.x / q.x⌉ q - p` (the
//! Hirzebruch–Jung continued fraction). For `x + 2 y = 5 z`, the points `(x, y)`
//! are `(5, 0)`, `(3, 1)`, `(1, 2)`, `(0, 5)`.

use num_integer::Integer;

use super::Visit;
use crate::hlde::limits::{Budget, TooLarge};

/// The coefficients must be pairwise coprime, and not all of one sign.
pub fn each_minimal(
    coefficients: [i64; 3],
    budget: &mut Budget,
    visit: &mut Visit<'_>,
) -> Result<(), TooLarge> {
    let columns = match coefficients.map(i64::is_positive) {
        [first, second, _] if first == second => [0, 1, 2],
        [first, _, third] if first == third => [0, 2, 1],
        _ => [1, 2, 0],
    };
    let [a, b, c] = columns.map(|column| i128::from(coefficients[column].abs()));
    let mut report = |point: [i128; 3]| {
        let mut solution = [0; 3];
        for (column, entry) in columns.into_iter().zip(point) {
            solution[column] = entry as u64;
        }
        budget.spend(STEPS_PER_SOLUTION)?;
        visit(&solution, budget)
    };
    let x = (-b * a.extended_gcd(&c).x).rem_euclid(c);
    let (mut previous, mut current) = ([c, 0, a], [x, 1, (a * x + b) / c]);
    report(previous)?;
    report(current)?;
    while current[0] > 0 {
        let times = Integer::div_ceil(&previous[0], &current[0]);
        let next = [0, 1, 2].map(|axis| times * current[axis] - previous[axis]);
        report(next)?;
        (previous, current) = (current, next);
    }
    Ok(())
}

const STEPS_PER_SOLUTION: usize = 24;
