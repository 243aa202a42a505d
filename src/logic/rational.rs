//! Exact rationals: machine words while they fit, `BigRational` after that.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::num::NonZeroI64;
use std::ops::{Add, Div, Mul, Neg, Sub};
use std::sync::Arc;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};

/// An exact rational number. Equal numbers have equal representations.
#[derive(Clone, PartialEq, Eq)]
pub struct Rational(Repr);

#[derive(Clone, PartialEq, Eq)]
enum Repr {
    /// In lowest terms, with a positive denominator and a numerator above `i64::MIN`.
    Small(i64, NonZeroI64),
    /// Only for numbers that `Small` cannot hold.
    Big(Arc<BigRational>),
}

const UNIT: NonZeroI64 = NonZeroI64::new(1).unwrap();

/// Every `i8`, at the position of its bits.
static BYTES: [Rational; 256] = {
    let (mut all, mut bits) = ([const { Rational::ZERO }; 256], 0);
    while bits < all.len() {
        let value = Rational(Repr::Small(bits as i8 as i64, UNIT));
        std::mem::forget(std::mem::replace(&mut all[bits], value));
        bits += 1;
    }
    all
};

impl Rational {
    pub const ZERO: Rational = Rational(Repr::Small(0, UNIT));
    pub const ONE: Rational = Rational(Repr::Small(1, UNIT));
    pub const MINUS_ONE: Rational = Rational(Repr::Small(-1, UNIT));

    #[inline]
    pub(super) fn of_byte(value: i8) -> &'static Rational {
        &BYTES[usize::from(value.cast_unsigned())]
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self.0, Repr::Small(0, _))
    }

    #[inline]
    pub fn is_one(&self) -> bool {
        matches!(self.0, Repr::Small(1, UNIT))
    }

    #[inline]
    pub fn is_positive(&self) -> bool {
        match &self.0 {
            Repr::Small(numerator, _) => *numerator > 0,
            Repr::Big(big) => big.is_positive(),
        }
    }

    #[inline]
    pub fn is_negative(&self) -> bool {
        match &self.0 {
            Repr::Small(numerator, _) => *numerator < 0,
            Repr::Big(big) => big.is_negative(),
        }
    }

    #[inline]
    pub fn is_integer(&self) -> bool {
        match &self.0 {
            Repr::Small(_, denominator) => *denominator == UNIT,
            Repr::Big(big) => big.is_integer(),
        }
    }

    /// Whether it is 1 or -1.
    #[inline]
    pub fn is_unit(&self) -> bool {
        matches!(self.0, Repr::Small(1 | -1, UNIT))
    }

    #[inline]
    pub fn abs(&self) -> Rational {
        if self.is_negative() {
            -self
        } else {
            self.clone()
        }
    }

    pub fn floor(&self) -> Rational {
        match &self.0 {
            Repr::Small(_, UNIT) => self.clone(),
            Repr::Small(numerator, denominator) => numerator.div_euclid(denominator.get()).into(),
            Repr::Big(big) => big.floor().into(),
        }
    }

    pub fn ceil(&self) -> Rational {
        -&(-self).floor()
    }

    /// The largest rational of which both are whole multiples; zero if both are.
    #[inline]
    pub fn gcd(&self, other: &Rational) -> Rational {
        match (self.to_i64(), other.to_i64()) {
            (Some(left), Some(right)) => Rational(Repr::Small(gcd(left, right), UNIT)),
            _ => self.gcd_of_fractions(other),
        }
    }

    fn gcd_of_fractions(&self, other: &Rational) -> Rational {
        if let (Repr::Small(a, b), Repr::Small(c, d)) = (&self.0, &other.0) {
            let numerator = gcd(*a, *c);
            let multiple = i128::from(b.get() / gcd(b.get(), d.get())) * i128::from(d.get());
            return Rational::reduced(numerator.into(), multiple);
        }
        let (left, right) = (self.to_big(), other.to_big());
        BigRational::new(
            left.numer().gcd(right.numer()),
            left.denom().lcm(right.denom()),
        )
        .into()
    }

    #[inline]
    pub fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Repr::Small(numerator, UNIT) => Some(numerator),
            _ => None,
        }
    }

    /// The number, if it is whole and above `i128::MIN`.
    #[inline]
    pub(super) fn to_wide(&self) -> Option<i128> {
        match &self.0 {
            Repr::Small(numerator, UNIT) => Some((*numerator).into()),
            Repr::Big(big) if big.is_integer() => {
                big.numer().to_i128().filter(|it| *it != i128::MIN)
            }
            _ => None,
        }
    }

    #[inline]
    pub(super) fn from_wide(value: i128) -> Rational {
        i64::try_from(value).map_or_else(|_| Rational::reduced(value, 1), Rational::from)
    }

    pub fn to_big(&self) -> BigRational {
        match &self.0 {
            Repr::Small(n, d) => BigRational::new_raw((*n).into(), d.get().into()),
            Repr::Big(big) => (**big).clone(),
        }
    }

    /// `self += left · right`, the inner step of every elimination.
    #[inline]
    pub fn add_product(&mut self, left: &Rational, right: &Rational) {
        if let (Repr::Small(sum, UNIT), Repr::Small(a, UNIT), Repr::Small(b, UNIT)) =
            (&mut self.0, &left.0, &right.0)
            && let Some(result) = a.checked_mul(*b).and_then(|term| term.checked_add(*sum))
            && result != i64::MIN
        {
            *sum = result;
        } else {
            self.add_product_of_fractions(left, right);
        }
    }

    #[inline(never)]
    fn add_product_of_fractions(&mut self, left: &Rational, right: &Rational) {
        *self = match (self.narrow(), left.narrow(), right.narrow()) {
            (Some((s, t)), Some((a, b)), Some((c, d))) => {
                Rational::in_lowest_terms(s * b * d + a * c * t, t * b * d)
            }
            _ => &*self + &(left * right),
        };
    }

    /// The numerator and the denominator, if two products of three such fit in a word.
    #[inline]
    fn narrow(&self) -> Option<(i64, i64)> {
        match self.0 {
            Repr::Small(n, d) if (n.abs() | d.get()) < 1 << 20 => Some((n, d.get())),
            _ => None,
        }
    }

    fn reduced(numerator: i128, denominator: i128) -> Rational {
        match (i64::try_from(numerator), i64::try_from(denominator)) {
            (Ok(n), Ok(d)) if n != i64::MIN && d != i64::MIN && d != 0 => {
                Rational::in_lowest_terms(n * d.signum(), d.abs())
            }
            _ => BigRational::new(numerator.into(), denominator.into()).into(),
        }
    }

    /// For a numerator above `i64::MIN` and a positive denominator.
    #[inline]
    fn in_lowest_terms(numerator: i64, denominator: i64) -> Rational {
        let (n, d) = match gcd(numerator, denominator) {
            1 => (numerator, denominator),
            divisor => (numerator / divisor, denominator / divisor),
        };
        Rational(Repr::Small(n, NonZeroI64::new(d).unwrap_or(UNIT)))
    }
}

/// For arguments above `i64::MIN`.
#[inline]
fn gcd(left: i64, right: i64) -> i64 {
    let (mut left, mut right) = (left.unsigned_abs(), right.unsigned_abs());
    while right > 1 {
        (left, right) = (right, left % right);
    }
    if right == 1 { 1 } else { left as i64 }
}

impl Hash for Rational {
    #[inline]
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        match &self.0 {
            Repr::Small(numerator, UNIT) => numerator.hash(hasher),
            Repr::Small(numerator, denominator) => (numerator, denominator).hash(hasher),
            Repr::Big(big) => big.hash(hasher),
        }
    }
}

impl Default for Rational {
    fn default() -> Self {
        Rational::ZERO
    }
}

impl From<i64> for Rational {
    #[inline]
    fn from(value: i64) -> Self {
        match value {
            i64::MIN => Rational::reduced(value.into(), 1),
            _ => Rational(Repr::Small(value, UNIT)),
        }
    }
}

impl From<BigInt> for Rational {
    fn from(value: BigInt) -> Self {
        BigRational::from_integer(value).into()
    }
}

impl From<BigRational> for Rational {
    fn from(value: BigRational) -> Self {
        let denominator = value.denom().to_i64().and_then(NonZeroI64::new);
        match (value.numer().to_i64(), denominator) {
            (Some(n), Some(d)) if n != i64::MIN => Rational(Repr::Small(n, d)),
            _ => Rational(Repr::Big(Arc::new(value))),
        }
    }
}

/// An operator in three tiers: on small integers, on small fractions `a/b` and `c/d`, on the rest.
macro_rules! operator {
    ($trait:ident, $method:ident, $whole:expr, |$a:ident, $b:ident, $c:ident, $d:ident| $small:expr) => {
        impl $trait for &Rational {
            type Output = Rational;
            #[inline]
            fn $method(self, other: &Rational) -> Rational {
                #[inline(never)]
                fn general(left: &Rational, right: &Rational) -> Rational {
                    match (&left.0, &right.0) {
                        (Repr::Small(a, b), Repr::Small(c, d)) => {
                            let ($a, $b) = (i128::from(*a), i128::from(b.get()));
                            let ($c, $d) = (i128::from(*c), i128::from(d.get()));
                            let (numerator, denominator) = $small;
                            Rational::reduced(numerator, denominator)
                        }
                        _ => left.to_big().$method(right.to_big()).into(),
                    }
                }
                if let (Repr::Small(left, UNIT), Repr::Small(right, UNIT)) = (&self.0, &other.0)
                    && let Some(result) = $whole(*left, *right)
                    && result != i64::MIN
                {
                    return Rational(Repr::Small(result, UNIT));
                }
                general(self, other)
            }
        }
    };
}

operator!(Add, add, i64::checked_add, |a, b, c, d| (
    a * d + c * b,
    b * d
));
operator!(Sub, sub, i64::checked_sub, |a, b, c, d| (
    a * d - c * b,
    b * d
));
operator!(Mul, mul, i64::checked_mul, |a, b, c, d| (a * c, b * d));
operator!(Div, div, exact_quotient, |a, b, c, d| (a * d, b * c));

#[inline]
fn exact_quotient(dividend: i64, divisor: i64) -> Option<i64> {
    match divisor {
        1 | -1 => Some(dividend * divisor),
        _ => (dividend.checked_rem(divisor)? == 0).then(|| dividend / divisor),
    }
}

impl Neg for &Rational {
    type Output = Rational;
    #[inline]
    fn neg(self) -> Rational {
        #[cold]
        fn negate_big(big: &BigRational) -> Rational {
            (-big).into()
        }
        match &self.0 {
            Repr::Small(numerator, denominator) => Rational(Repr::Small(-numerator, *denominator)),
            Repr::Big(big) => negate_big(big),
        }
    }
}

impl Ord for Rational {
    #[inline]
    fn cmp(&self, other: &Rational) -> Ordering {
        #[cold]
        fn compare_big(left: &Rational, right: &Rational) -> Ordering {
            left.to_big().cmp(&right.to_big())
        }
        match (&self.0, &other.0) {
            (Repr::Small(a, b), Repr::Small(c, d)) if b == d => a.cmp(c),
            (Repr::Small(a, b), Repr::Small(c, d)) => {
                (i128::from(*a) * i128::from(d.get())).cmp(&(i128::from(*c) * i128::from(b.get())))
            }
            _ => compare_big(self, other),
        }
    }
}

impl PartialOrd for Rational {
    #[inline]
    fn partial_cmp(&self, other: &Rational) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Repr::Small(numerator, UNIT) => write!(f, "{numerator}"),
            Repr::Small(numerator, denominator) => write!(f, "{numerator}/{denominator}"),
            Repr::Big(big) => write!(f, "{big}"),
        }
    }
}

impl fmt::Debug for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
