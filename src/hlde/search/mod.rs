//! Finds the minimal solutions of `Σ cᵢ xᵢ = 0`, where no `cᵢ` is zero.
//!
//! Three methods give the same answer at different costs: `plane` for three
//! variables, `walk` for small coefficients and `completion` for large ones.
//! No entry of a minimal solution is above the largest coefficient of the
//! opposite sign (Huet's bound), so entries fit in a machine word.

pub mod completion;
pub mod plane;
pub mod walk;

use num_integer::Integer;

use super::limits::{Budget, TooLarge};

/// Receives each minimal solution once, in no particular order.
pub type Visit<'a> = dyn FnMut(&[u64], &mut Budget) -> Result<(), TooLarge> + 'a;

/// The coefficients must be coprime as a whole, non-zero, and above `i64::MIN`.
pub fn each_minimal(
    coefficients: &[i64],
    budget: &mut Budget,
    visit: &mut Visit<'_>,
) -> Result<(), TooLarge> {
    if coefficients.iter().all(|&c| c > 0) || coefficients.iter().all(|&c| c < 0) {
        return Ok(());
    }
    let strides = strides(coefficients);
    // The strides are pairwise coprime, and each divides every other coefficient.
    let all_strides: i128 = strides.iter().map(|&stride| i128::from(stride)).product();
    let reduced: Vec<i64> = (coefficients.iter().zip(&strides))
        .map(|(&c, &stride)| (i128::from(c) * i128::from(stride) / all_strides) as i64)
        .collect();
    let mut scaled = vec![0; coefficients.len()];
    let visit: &mut Visit<'_> = if all_strides == 1 {
        visit
    } else {
        &mut |solution, budget| {
            for ((scaled, entry), stride) in scaled.iter_mut().zip(solution).zip(&strides) {
                *scaled = entry * stride.unsigned_abs();
            }
            visit(&scaled, budget)
        }
    };
    match *reduced {
        [_, _] => visit(&[1, 1], budget),
        [a, b, c] => plane::each_minimal([a, b, c], budget, visit),
        _ if walk::suits(&reduced) => walk::each_minimal(&reduced, budget, visit),
        _ => completion::each_minimal(&reduced, budget, visit),
    }
}

/// For each variable, the gcd of the other coefficients, of which its value is
/// always a multiple. Counting in strides turns `3 x = 10 y + 20 z` into
/// `x = y + 2 z`, and leaves any three coefficients pairwise coprime.
fn strides(coefficients: &[i64]) -> Vec<i64> {
    let mut strides = vec![0; coefficients.len()];
    let (mut before, mut after) = (0, 0);
    for (stride, coefficient) in strides.iter_mut().zip(coefficients) {
        *stride = before;
        before = coefficient.gcd(&before);
    }
    for (stride, coefficient) in strides.iter_mut().zip(coefficients).rev() {
        *stride = after.gcd(stride);
        after = coefficient.gcd(&after);
    }
    strides
}
