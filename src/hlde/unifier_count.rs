//! Counts the AC-unifiers without listing them.
//!
//! They correspond to the sets of minimal solutions that cover all variables
//! `V`. By inclusion and exclusion there are `Σ (-1)^|V∖W| · 2^N(W)` of those,
//! over all `W ⊆ V`, where `N(W)` minimal solutions are zero outside `W`.
//!
//! `N(W)` depends only on the *shape* of `W`: how many variables it takes from
//! each class. A shape is a number with one digit for each class. Variables with
//! coefficient zero have one way to be covered, so they change nothing.

use std::collections::BTreeMap;

use num_bigint::BigInt;

use super::classes::Classes;
use super::limits::{Budget, TooLarge};
use super::search;

pub fn count(classes: &Classes, budget: &mut Budget) -> Result<BigInt, TooLarge> {
    let has_sign = |sign| classes.coefficients.iter().any(|c| c.signum() == sign);
    if has_sign(1) != has_sign(-1) {
        return Ok(BigInt::ZERO);
    }
    let (mut digits, mut shapes) = (Vec::new(), 1_usize);
    for size in classes.members.iter().map(Vec::len) {
        digits.push(Digit { size, unit: shapes });
        shapes = (shapes.checked_mul(size + 1))
            .filter(|&shapes| shapes as u64 <= budget.limits.variable_sets)
            .ok_or(TooLarge::VariableSets)?;
    }

    let mut solutions = vec![0; shapes];
    search::each_minimal(&classes.coefficients, budget, &mut |totals, budget| {
        add_supports(&digits, totals, 0, 1, &mut solutions, budget)
    })?;
    for digit in &digits {
        budget.spend(shapes.saturating_mul(digit.size))?;
        digit.include_subsets(&mut solutions);
    }
    if solutions[shapes - 1] > budget.limits.unifier_count_bits {
        return Err(TooLarge::UnifierCount);
    }

    let mut weights = BTreeMap::new();
    add_weights(&digits, &solutions, 1.into(), &mut weights, budget)?;
    Ok(sum_of_powers(&Vec::from_iter(weights), 0))
}

/// The place of one class in a shape.
struct Digit {
    /// The number of variables in the class, which is the digit's largest value.
    size: usize,
    unit: usize,
}

impl Digit {
    /// Along this digit, replaces `f(k)` by `Σ C(k, j) f(j)`, by Pascal's rule.
    fn include_subsets(&self, solutions: &mut [u64]) {
        for block in solutions.chunks_mut(self.unit * (self.size + 1)) {
            for round in 1..=self.size {
                for shape in (round * self.unit..block.len()).rev() {
                    block[shape] = block[shape].saturating_add(block[shape - self.unit]);
                }
            }
        }
    }
}

/// Adds, for each shape, the number of ways to share `totals` so that exactly
/// the variables of one given set of that shape are non-zero.
fn add_supports(
    digits: &[Digit],
    totals: &[u64],
    shape: usize,
    mut ways: u64,
    solutions: &mut [u64],
    budget: &mut Budget,
) -> Result<(), TooLarge> {
    budget.spend(8)?;
    let ([digit, digits @ ..], [total, totals @ ..]) = (digits, totals) else {
        solutions[shape] = solutions[shape].saturating_add(ways);
        return Ok(());
    };
    if *total == 0 {
        return add_supports(digits, totals, shape, ways, solutions, budget);
    }
    for used in 1..=(digit.size as u64).min(*total) {
        // A total has `C(total - 1, used - 1)` sharings into `used` positive parts.
        if used > 1 {
            ways = (ways.checked_mul(total - used + 1)).ok_or(TooLarge::UnifierCount)? / (used - 1);
        }
        let shape = shape + used as usize * digit.unit;
        add_supports(digits, totals, shape, ways, solutions, budget)?;
    }
    Ok(())
}

/// Adds to `weights[n]` the signed number of sets `W` with `N(W) = n`.
fn add_weights(
    digits: &[Digit],
    solutions: &[u64],
    mut weight: BigInt,
    weights: &mut BTreeMap<u64, BigInt>,
    budget: &mut Budget,
) -> Result<(), TooLarge> {
    budget.spend(64 + 8 * weight.iter_u64_digits().len())?;
    let [digits @ .., digit] = digits else {
        *weights.entry(solutions[0]).or_default() += weight;
        return Ok(());
    };
    for (left_out, block) in solutions.rchunks(digit.unit).enumerate() {
        add_weights(digits, block, weight.clone(), weights, budget)?;
        weight = -weight * (digit.size - left_out) / (left_out + 1);
    }
    Ok(())
}

/// `Σ weight · 2^(exponent - least)` over sorted terms, by halves, so that few
/// of the additions are long.
fn sum_of_powers(terms: &[(u64, BigInt)], least: u64) -> BigInt {
    match terms {
        [] => BigInt::ZERO,
        [(exponent, weight)] => weight << (exponent - least),
        _ => {
            let (low, high) = terms.split_at(terms.len() / 2);
            let middle = high[0].0;
            sum_of_powers(low, least) + (sum_of_powers(high, middle) << (middle - least))
        }
    }
}
