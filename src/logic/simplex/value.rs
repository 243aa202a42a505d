//! Rationals extended with a positive infinitesimal δ, which turns `x < c` into `x ≤ c - δ`.

use crate::logic::Rational;

/// `real + infinitesimal · δ`.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Value {
    pub real: Rational,
    pub infinitesimal: Rational,
}

impl Value {
    /// `self += factor · other`.
    #[inline]
    pub fn add_scaled(&mut self, factor: &Rational, other: &Value) {
        self.real.add_product(factor, &other.real);
        if !other.infinitesimal.is_zero() {
            self.infinitesimal.add_product(factor, &other.infinitesimal);
        }
    }

    /// `(self - other) / divisor`.
    #[inline]
    pub fn distance_from(&self, other: &Value, divisor: &Rational) -> Value {
        Value {
            real: &(&self.real - &other.real) / divisor,
            infinitesimal: match self.infinitesimal == other.infinitesimal {
                true => Rational::ZERO,
                false => &(&self.infinitesimal - &other.infinitesimal) / divisor,
            },
        }
    }

    pub fn is_integer(&self) -> bool {
        self.real.is_integer() && self.infinitesimal.is_zero()
    }

    pub fn floor(&self) -> Rational {
        if self.real.is_integer() && self.infinitesimal.is_negative() {
            &self.real - &Rational::ONE
        } else {
            self.real.floor()
        }
    }
}

impl From<Rational> for Value {
    fn from(real: Rational) -> Value {
        Value {
            real,
            infinitesimal: Rational::ZERO,
        }
    }
}
