//! Linear forms `c₁ x₁ + … + cₙ xₙ + c₀` over the rationals.

use std::fmt;
use std::ops::{Add, Neg, Sub};

use super::terms::{Sum, Terms};
use super::{NumVar, Rational};

/// A linear form.
#[derive(Clone, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Linear {
    terms: Terms,
    constant: Rational,
}

impl Linear {
    pub fn zero() -> Linear {
        Linear::default()
    }

    #[inline]
    pub fn var(var: NumVar) -> Linear {
        Linear {
            terms: Terms::var(var),
            constant: Rational::ZERO,
        }
    }

    pub fn number(constant: impl Into<Rational>) -> Linear {
        Linear {
            terms: Terms::EMPTY,
            constant: constant.into(),
        }
    }

    /// The sum of the terms, given in any order, and the constant.
    pub fn new(terms: impl IntoIterator<Item = (NumVar, Rational)>, constant: Rational) -> Linear {
        let mut sum = Sum::default();
        for (var, factor) in terms {
            sum.add(var, factor);
        }
        let terms = sum.finish();
        Linear { terms, constant }
    }

    pub fn terms(&self) -> &Terms {
        &self.terms
    }

    pub fn constant(&self) -> &Rational {
        &self.constant
    }

    pub fn vars(&self) -> impl Iterator<Item = NumVar> + '_ {
        self.terms.iter().map(|term| *term.0)
    }

    pub fn coefficient(&self, var: NumVar) -> Option<&Rational> {
        self.terms.coefficient(var)
    }

    pub fn mentions(&self, var: NumVar) -> bool {
        self.coefficient(var).is_some()
    }

    pub fn is_constant(&self) -> bool {
        self.terms.is_empty()
    }

    pub fn is_zero(&self) -> bool {
        self.is_constant() && self.constant.is_zero()
    }

    /// The variable, if the form is exactly one.
    pub fn as_var(&self) -> Option<NumVar> {
        let (var, factor) = self.terms.only()?;
        (factor.is_one() && self.constant.is_zero()).then_some(*var)
    }

    /// Whether all coefficients and the constant are integers.
    pub fn is_integral(&self) -> bool {
        self.constant.is_integer() && self.terms.are_integers()
    }

    pub fn scale(&self, factor: &Rational) -> Linear {
        if factor.is_zero() {
            return Linear::zero();
        }
        Linear {
            terms: self.terms.times(factor),
            constant: factor * &self.constant,
        }
    }

    /// The form without its constant.
    pub fn homogeneous(&self) -> Linear {
        self.shift(&-&self.constant)
    }

    /// The largest `1/d` of which every coefficient and the constant are whole multiples.
    pub fn grain(&self) -> Rational {
        let of_constant = Rational::ONE.gcd(&self.constant);
        self.terms
            .iter()
            .fold(of_constant, |grain, term| grain.gcd(term.1))
    }

    /// The form that is at most zero exactly where, over the integers, this one is not.
    pub fn negation(&self) -> Linear {
        let form = (-self).into_primitive();
        let constant = &form.constant + &Rational::ONE;
        form.with_constant(constant)
    }

    /// Whether its terms are those of `-other`.
    pub fn is_opposed_to(&self, other: &Linear) -> bool {
        self.terms.are_opposed_to(&other.terms)
    }

    /// The greatest size of a coefficient.
    pub fn steepness(&self) -> Rational {
        self.terms.steepness()
    }

    /// `self + amount`.
    pub fn shift(&self, amount: &Rational) -> Linear {
        Linear {
            terms: self.terms.clone(),
            constant: &self.constant + amount,
        }
    }

    /// `self + factor · other`.
    pub fn add_scaled(&self, factor: &Rational, other: &Linear) -> Linear {
        let mut constant = self.constant.clone();
        constant.add_product(factor, &other.constant);
        let terms = self.terms.add_scaled(factor, &other.terms);
        Linear { terms, constant }
    }

    /// Replaces, all at once, each variable for which `value_of` has a value.
    pub fn substitute<'a>(&self, value_of: impl Fn(NumVar) -> Option<&'a Linear>) -> Linear {
        let mut constant = self.constant.clone();
        let terms = self.terms.substitute(&mut |var, factor| {
            let value = value_of(var)?;
            constant.add_product(factor, &value.constant);
            Some(&value.terms)
        });
        Linear { terms, constant }
    }

    /// The value of `var` in the equation `self = 0`, if it occurs there.
    pub fn solve_for(&self, var: NumVar) -> Option<Linear> {
        let factor = &Rational::MINUS_ONE / self.coefficient(var)?;
        Some(Linear::var(var).add_scaled(&factor, self))
    }

    /// The positive multiple whose coefficients and constant are coprime integers.
    pub fn primitive(&self) -> Linear {
        self.clone().into_primitive()
    }

    /// [`Linear::primitive`], in place.
    pub fn into_primitive(self) -> Linear {
        let divisor = self.constant.gcd(&self.content());
        self.divided_by(&divisor)
    }

    /// The greatest common divisor of the coefficients; zero for a constant.
    #[inline]
    pub fn content(&self) -> Rational {
        self.terms.content()
    }

    /// `self / divisor`, or `self` if the divisor is zero.
    #[inline]
    pub fn divided_by(mut self, divisor: &Rational) -> Linear {
        if !divisor.is_zero() && !divisor.is_one() {
            self.terms = self.terms.divided_by(divisor);
            self.constant = &self.constant / divisor;
        }
        self
    }

    /// The same terms with another constant.
    pub fn with_constant(self, constant: Rational) -> Linear {
        Linear { constant, ..self }
    }

    pub fn evaluate(&self, value_of: impl Fn(NumVar) -> Rational) -> Rational {
        let mut sum = self.constant.clone();
        for (var, factor) in &self.terms {
            sum.add_product(factor, &value_of(*var));
        }
        sum
    }
}

impl Add for &Linear {
    type Output = Linear;
    fn add(self, other: &Linear) -> Linear {
        self.add_scaled(&Rational::ONE, other)
    }
}

impl Sub for &Linear {
    type Output = Linear;
    fn sub(self, other: &Linear) -> Linear {
        self.add_scaled(&Rational::MINUS_ONE, other)
    }
}

impl Neg for &Linear {
    type Output = Linear;
    fn neg(self) -> Linear {
        self.scale(&Rational::MINUS_ONE)
    }
}

impl fmt::Debug for Linear {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (var, factor) in &self.terms {
            write!(f, "{factor}·x{} + ", var.0)?;
        }
        write!(f, "{}", self.constant)
    }
}
