//! Variables grouped by coefficient.
//!
//! The equation sees only the total of each class. So a solution is minimal
//! exactly when its totals are a minimal solution of the *merged* equation,
//! which has one variable for each class: `x + y = 2 z` is solved as `t = 2 z`,
//! and `t = 2` is then shared between `x` and `y` in every way.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, ToPrimitive, Zero};

use super::limits::{NUMBER_BITS, TooLarge};
use crate::logic::Rational;

/// A partition of the variables, which are known by their columns in the table.
pub struct Classes {
    /// The merged equation: distinct, non-zero, coprime, and above `i64::MIN`.
    pub coefficients: Vec<i64>,
    /// The columns that have each of those coefficients.
    pub members: Vec<Vec<usize>>,
    /// The columns with coefficient zero. Each is 1 in one minimal solution,
    /// where all else is 0.
    pub free: Vec<usize>,
    /// The number of columns.
    pub width: usize,
}

impl Classes {
    pub fn new<'a>(coefficients: impl Iterator<Item = &'a Rational>) -> Result<Classes, TooLarge> {
        let whole = lowest_whole_terms(coefficients)?;
        let mut columns: BTreeMap<i64, Vec<usize>> = BTreeMap::new();
        for (column, coefficient) in whole.iter().enumerate() {
            columns.entry(*coefficient).or_default().push(column);
        }
        Ok(Classes {
            free: columns.remove(&0).unwrap_or_default(),
            coefficients: columns.keys().copied().collect(),
            members: columns.into_values().collect(),
            width: whole.len(),
        })
    }
}

fn lowest_whole_terms<'a>(
    coefficients: impl Iterator<Item = &'a Rational>,
) -> Result<Vec<i64>, TooLarge> {
    let fractions: Vec<_> = coefficients.map(Rational::to_big).collect();
    let (mut multiplier, mut divisor) = (BigInt::one(), BigInt::zero());
    for fraction in &fractions {
        multiplier = multiplier.lcm(fraction.denom());
        divisor = divisor.gcd(fraction.numer());
        if multiplier.bits() > NUMBER_BITS {
            return Err(TooLarge::Number);
        }
    }
    let divisor = divisor.max(BigInt::one());
    (fractions.iter())
        .map(|fraction| fraction.numer() / &divisor * (&multiplier / fraction.denom()))
        .map(|whole| whole.to_i64().filter(|&small| small != i64::MIN))
        .collect::<Option<_>>()
        .ok_or(TooLarge::Coefficient)
}
