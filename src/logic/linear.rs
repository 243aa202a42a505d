//! Linear forms `c₁ x₁ + … + cₙ xₙ + c₀` over the rationals.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, Neg, Sub};

use super::Rational;

/// A variable of sort `num`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NumVar(pub u32);

/// A linear form. Its terms are sorted by variable, and none has coefficient zero.
#[derive(Clone, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Linear {
    terms: Vec<(NumVar, Rational)>,
    constant: Rational,
}

impl NumVar {
    /// A variable that no problem has, for the quotient of a congruence.
    pub(super) fn helper(position: usize) -> NumVar {
        NumVar(FIRST_HELPER + position as u32)
    }

    pub(super) fn is_helper(self) -> bool {
        self.0 >= FIRST_HELPER
    }
}

const FIRST_HELPER: u32 = 3 << 30;

impl Linear {
    pub fn zero() -> Linear {
        Linear::default()
    }

    pub fn var(var: NumVar) -> Linear {
        Linear {
            terms: vec![(var, Rational::ONE)],
            constant: Rational::ZERO,
        }
    }

    pub fn number(constant: impl Into<Rational>) -> Linear {
        Linear {
            terms: Vec::new(),
            constant: constant.into(),
        }
    }

    /// The sum of the terms, given in any order, and the constant.
    pub fn new(terms: impl IntoIterator<Item = (NumVar, Rational)>, constant: Rational) -> Linear {
        let mut terms: Vec<_> = terms.into_iter().collect();
        if !terms.is_sorted_by(|one, next| one.0 < next.0) {
            terms.sort_unstable_by_key(|term| term.0);
            terms.dedup_by(|later, kept| {
                let same = later.0 == kept.0;
                if same {
                    kept.1 = &kept.1 + &later.1;
                }
                same
            });
        }
        terms.retain(|term| !term.1.is_zero());
        Linear { terms, constant }
    }

    pub fn terms(&self) -> &[(NumVar, Rational)] {
        &self.terms
    }

    pub fn constant(&self) -> &Rational {
        &self.constant
    }

    pub fn vars(&self) -> impl Iterator<Item = NumVar> + '_ {
        self.terms.iter().map(|term| term.0)
    }

    pub fn coefficient(&self, var: NumVar) -> Option<&Rational> {
        let position = self.terms.binary_search_by_key(&var, |term| term.0).ok()?;
        Some(&self.terms[position].1)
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
        match self.terms.as_slice() {
            [(var, factor)] if factor.is_one() && self.constant.is_zero() => Some(*var),
            _ => None,
        }
    }

    /// Whether all coefficients and the constant are integers.
    pub fn is_integral(&self) -> bool {
        self.constant.is_integer() && self.terms.iter().all(|term| term.1.is_integer())
    }

    pub fn scale(&self, factor: &Rational) -> Linear {
        if factor.is_zero() {
            return Linear::zero();
        }
        Linear {
            terms: (self.terms.iter().map(|(var, c)| (*var, factor * c))).collect(),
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
            .fold(of_constant, |grain, term| grain.gcd(&term.1))
    }

    /// The form that is at most zero exactly where, over the integers, this one is not.
    pub fn negation(&self) -> Linear {
        let form = (-self).into_primitive();
        let constant = &form.constant + &Rational::ONE;
        form.with_constant(constant)
    }

    /// Whether its terms are those of `-other`.
    pub fn is_opposed_to(&self, other: &Linear) -> bool {
        self.terms.len() == other.terms.len()
            && (self.terms.iter().zip(&other.terms)).all(|(a, b)| a.0 == b.0 && a.1 == -&b.1)
    }

    /// The greatest size of a coefficient.
    pub fn steepness(&self) -> Rational {
        let sizes = self.terms.iter().map(|term| term.1.abs());
        sizes.max().unwrap_or_default()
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
        if factor.is_zero() {
            return self.clone();
        }
        let mut terms = Vec::with_capacity(self.terms.len() + other.terms.len());
        let (mut i, mut j) = (0, 0);
        while i < self.terms.len() && j < other.terms.len() {
            let (left, right) = (&self.terms[i], &other.terms[j]);
            match left.0.cmp(&right.0) {
                Ordering::Less => terms.push(left.clone()),
                Ordering::Greater => terms.push((right.0, factor * &right.1)),
                Ordering::Equal => {
                    let sum = &left.1 + &(factor * &right.1);
                    if !sum.is_zero() {
                        terms.push((left.0, sum));
                    }
                }
            }
            i += usize::from(left.0 <= right.0);
            j += usize::from(right.0 <= left.0);
        }
        terms.extend_from_slice(&self.terms[i..]);
        terms.extend(other.terms[j..].iter().map(|(var, c)| (*var, factor * c)));
        Linear {
            terms,
            constant: &self.constant + &(factor * &other.constant),
        }
    }

    /// Replaces, all at once, each variable for which `value_of` has a value.
    pub fn substitute<'a>(&self, value_of: impl Fn(NumVar) -> Option<&'a Linear>) -> Linear {
        if self.vars().all(|var| value_of(var).is_none()) {
            return self.clone();
        }
        let mut constant = self.constant.clone();
        let mut terms = Vec::with_capacity(self.terms.len() + 2);
        for (var, factor) in &self.terms {
            match value_of(*var) {
                None => terms.push((*var, factor.clone())),
                Some(value) => {
                    terms.extend(value.terms.iter().map(|(var, c)| (*var, factor * c)));
                    constant.add_product(factor, &value.constant);
                }
            }
        }
        Linear::new(terms, constant)
    }

    /// The value of `var` in the equation `self = 0`, if it occurs there.
    pub fn solve_for(&self, var: NumVar) -> Option<Linear> {
        let factor = &Rational::MINUS_ONE / self.coefficient(var)?;
        let mut value = self.scale(&factor);
        value.terms.retain(|term| term.0 != var);
        Some(value)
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
    pub fn content(&self) -> Rational {
        let factors = || self.terms.iter().map(|term| &term.1);
        if factors().any(Rational::is_unit) && factors().all(Rational::is_integer) {
            return Rational::ONE;
        }
        factors().fold(Rational::ZERO, |gcd, factor| factor.gcd(&gcd))
    }

    /// `self / divisor`, or `self` if the divisor is zero.
    pub fn divided_by(mut self, divisor: &Rational) -> Linear {
        if !divisor.is_zero() && !divisor.is_one() {
            for term in &mut self.terms {
                term.1 = &term.1 / divisor;
            }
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
