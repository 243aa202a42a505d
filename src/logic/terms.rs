//! The terms `c₁ x₁ + … + cₙ xₙ` of a linear form.
//!
//! Nearly all forms have a few small whole coefficients. Those are *packed* in place, so that
//! copying and adding them takes no allocation and no rationals.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::ops::Range;

use smallvec::SmallVec;

use super::{NumVar, Rational};

/// Sorted by variable, and none with coefficient zero. Equal terms have equal representations.
#[derive(Clone, PartialEq, Eq)]
pub struct Terms(Repr);

#[derive(Clone, PartialEq, Eq)]
enum Repr {
    Packed(Packed),
    /// Only for terms that cannot be packed.
    General(Box<[(NumVar, Rational)]>),
}

const MOST_PACKED: usize = 4;

/// The unused places are zero. No coefficient is `i8::MIN`, so each can be negated.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Packed {
    vars: [NumVar; MOST_PACKED],
    factors: [i8; MOST_PACKED],
    len: u8,
    spare: Spare,
}

/// A byte in whose unused values the enums around it keep their tags, which saves each type a word.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
enum Spare {
    Byte,
}

/// Terms in any order, of which several may have one variable.
#[derive(Default)]
pub(super) struct Sum(SmallVec<[(NumVar, Rational); 8]>);

#[derive(Clone)]
pub struct Iter<'a> {
    terms: &'a Terms,
    positions: Range<usize>,
}

impl Packed {
    const EMPTY: Packed = Packed {
        vars: [NumVar(0); MOST_PACKED],
        factors: [0; MOST_PACKED],
        len: 0,
        spare: Spare::Byte,
    };

    #[inline]
    fn iter(&self) -> impl Iterator<Item = (NumVar, i64)> {
        let terms = self.vars.iter().zip(&self.factors).take(self.len.into());
        terms.map(|(var, factor)| (*var, i64::from(*factor)))
    }

    /// Appends a term unless it is zero. `None` if it does not fit.
    #[inline]
    fn push(&mut self, var: NumVar, factor: i64) -> Option<()> {
        if factor != 0 {
            let position = usize::from(self.len);
            *self.factors.get_mut(position)? = narrow(factor)?;
            self.vars[position] = var;
            self.len += 1;
        }
        Some(())
    }

    #[inline]
    fn add_scaled(&self, factor: i8, other: &Packed) -> Option<Packed> {
        let (mut sum, mut own) = (Packed::EMPTY, self.iter().peekable());
        for (var, coefficient) in other.iter() {
            while let Some((earlier, kept)) = own.next_if(|it| it.0 < var) {
                sum.push(earlier, kept)?;
            }
            let old = own.next_if(|it| it.0 == var).map_or(0, |it| it.1);
            sum.push(var, old + i64::from(factor) * coefficient)?;
        }
        own.try_for_each(|(var, kept)| sum.push(var, kept))?;
        Some(sum)
    }

    #[inline]
    fn map(&self, change: impl Fn(i8) -> Option<i8>) -> Option<Terms> {
        let mut changed = *self;
        for factor in changed.factors.iter_mut().take(self.len.into()) {
            *factor = change(*factor)?;
        }
        Some(Terms(Repr::Packed(changed)))
    }
}

#[inline]
fn narrow(factor: i64) -> Option<i8> {
    i8::try_from(factor).ok().filter(|it| *it != i8::MIN)
}

#[inline]
fn as_packed(factor: &Rational) -> Option<i8> {
    narrow(factor.to_i64()?)
}

impl Terms {
    pub(super) const EMPTY: Terms = Terms(Repr::Packed(Packed::EMPTY));

    #[inline]
    pub(super) fn var(var: NumVar) -> Terms {
        let mut packed = Packed::EMPTY;
        (packed.vars[0], packed.factors[0], packed.len) = (var, 1, 1);
        Terms(Repr::Packed(packed))
    }

    #[inline]
    pub fn len(&self) -> usize {
        match &self.0 {
            Repr::Packed(packed) => packed.len.into(),
            Repr::General(terms) => terms.len(),
        }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        matches!(self.0, Repr::Packed(Packed { len: 0, .. }))
    }

    #[inline]
    pub fn iter(&self) -> Iter<'_> {
        Iter {
            terms: self,
            positions: 0..self.len(),
        }
    }

    #[inline]
    pub fn first(&self) -> Option<(&NumVar, &Rational)> {
        self.iter().next()
    }

    #[inline]
    pub fn last(&self) -> Option<(&NumVar, &Rational)> {
        self.iter().next_back()
    }

    /// The term, if there is just one.
    #[inline]
    pub fn only(&self) -> Option<(&NumVar, &Rational)> {
        self.first().filter(|_| self.len() == 1)
    }

    #[inline]
    pub(super) fn coefficient(&self, var: NumVar) -> Option<&Rational> {
        match &self.0 {
            Repr::Packed(packed) => {
                let position = packed.iter().position(|term| term.0 == var)?;
                Some(Rational::of_byte(packed.factors[position]))
            }
            Repr::General(terms) => {
                let position = terms.binary_search_by_key(&var, |term| term.0).ok()?;
                Some(&terms[position].1)
            }
        }
    }

    pub(super) fn are_integers(&self) -> bool {
        matches!(self.0, Repr::Packed(_)) || self.iter().all(|term| term.1.is_integer())
    }

    /// The greatest common divisor of the coefficients; zero if there are none.
    #[inline]
    pub(super) fn content(&self) -> Rational {
        match &self.0 {
            Repr::Packed(packed) if packed.factors.iter().any(|it| matches!(it, 1 | -1)) => {
                Rational::ONE
            }
            _ => self.common_divisor(),
        }
    }

    fn common_divisor(&self) -> Rational {
        self.iter().fold(Rational::ZERO, |gcd, it| it.1.gcd(&gcd))
    }

    /// The greatest size of a coefficient.
    pub(super) fn steepness(&self) -> Rational {
        match &self.0 {
            Repr::Packed(packed) => packed.iter().fold(0, |all, it| all.max(it.1.abs())).into(),
            Repr::General(terms) => terms.iter().map(|it| it.1.abs()).max().unwrap_or_default(),
        }
    }

    /// Whether they are those of `-other`.
    pub(super) fn are_opposed_to(&self, other: &Terms) -> bool {
        match (&self.0, &other.0) {
            (Repr::Packed(own), Repr::Packed(other)) => {
                own.vars == other.vars && own.factors == other.factors.map(|it| -it)
            }
            _ => {
                self.len() == other.len()
                    && (self.iter().zip(other)).all(|(a, b)| a.0 == b.0 && *a.1 == -b.1)
            }
        }
    }

    /// The factor is not zero.
    pub(super) fn times(&self, factor: &Rational) -> Terms {
        if let (Repr::Packed(packed), Some(factor)) = (&self.0, as_packed(factor))
            && let Some(product) = packed.map(|it| narrow(i64::from(it) * i64::from(factor)))
        {
            return product;
        }
        self.map(&|it| it * factor)
    }

    /// The divisor is not zero.
    pub(super) fn divided_by(&self, divisor: &Rational) -> Terms {
        if let (Repr::Packed(packed), Some(divisor)) = (&self.0, as_packed(divisor))
            && let Some(quotient) = packed.map(|it| (it % divisor == 0).then(|| it / divisor))
        {
            return quotient;
        }
        self.map(&|it| it / divisor)
    }

    /// `self + factor · other`.
    pub(super) fn add_scaled(&self, factor: &Rational, other: &Terms) -> Terms {
        if let (Repr::Packed(own), Repr::Packed(other)) = (&self.0, &other.0)
            && let Some(sum) = as_packed(factor).and_then(|it| own.add_scaled(it, other))
        {
            return Terms(Repr::Packed(sum));
        }
        let (mut sum, mut own) = (Sum::default(), self.iter().peekable());
        sum.0.reserve(self.len() + other.len());
        for (var, coefficient) in other {
            while let Some((earlier, kept)) = own.next_if(|it| it.0 < var) {
                sum.add(*earlier, kept.clone());
            }
            let old = own.next_if(|it| it.0 == var);
            let mut new = old.map_or(Rational::ZERO, |it| it.1.clone());
            new.add_product(factor, coefficient);
            sum.add(*var, new);
        }
        own.for_each(|(var, kept)| sum.add(*var, kept.clone()));
        sum.finish()
    }

    /// Replaces each variable for which `value_of` has terms.
    pub(super) fn substitute<'a>(
        &self,
        value_of: &mut dyn FnMut(NumVar, &Rational) -> Option<&'a Terms>,
    ) -> Terms {
        if let Repr::Packed(packed) = &self.0 {
            let (mut kept, mut replaced) = (Packed::EMPTY, None::<Terms>);
            for (&var, &factor) in packed
                .vars
                .iter()
                .zip(&packed.factors)
                .take(packed.len.into())
            {
                let coefficient = Rational::of_byte(factor);
                match (value_of(var, coefficient), &mut replaced) {
                    (None, _) => _ = kept.push(var, factor.into()),
                    (Some(value), None) => replaced = Some(value.times(coefficient)),
                    (Some(value), Some(sum)) => *sum = sum.add_scaled(coefficient, value),
                }
            }
            let kept = Terms(Repr::Packed(kept));
            return match replaced {
                None => kept,
                Some(sum) if kept.is_empty() => sum,
                Some(sum) => sum.add_scaled(&Rational::ONE, &kept),
            };
        }
        let mut sum = Sum::default();
        for (var, factor) in self {
            match value_of(*var, factor) {
                None => sum.add(*var, factor.clone()),
                Some(value) => (value.iter()).for_each(|it| sum.add(*it.0, factor * it.1)),
            }
        }
        sum.finish()
    }

    fn map(&self, change: &dyn Fn(&Rational) -> Rational) -> Terms {
        Sum(self.iter().map(|it| (*it.0, change(it.1))).collect()).finish()
    }

    #[inline]
    fn get(&self, position: usize) -> (&NumVar, &Rational) {
        match &self.0 {
            Repr::Packed(packed) => (
                &packed.vars[position],
                Rational::of_byte(packed.factors[position]),
            ),
            Repr::General(terms) => (&terms[position].0, &terms[position].1),
        }
    }
}

impl Sum {
    pub fn add(&mut self, var: NumVar, factor: Rational) {
        if !factor.is_zero() {
            self.0.push((var, factor));
        }
    }

    pub fn finish(&mut self) -> Terms {
        let terms = &mut self.0;
        if !terms.is_sorted_by(|one, next| one.0 < next.0) {
            terms.sort_unstable_by_key(|term| term.0);
            terms.dedup_by(|later, kept| {
                let same = later.0 == kept.0;
                if same {
                    kept.1 = &kept.1 + &later.1;
                }
                same
            });
            terms.retain(|term| !term.1.is_zero());
        }
        let mut packed = Packed::EMPTY;
        match (terms.iter()).try_for_each(|(var, factor)| packed.push(*var, factor.to_i64()?)) {
            Some(()) => Terms(Repr::Packed(packed)),
            None => Terms(Repr::General(std::mem::take(terms).into_boxed_slice())),
        }
    }
}

impl Default for Terms {
    fn default() -> Terms {
        Terms::EMPTY
    }
}

impl Hash for Terms {
    #[inline]
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        match &self.0 {
            Repr::Packed(packed) => {
                for (var, factor) in packed.iter() {
                    hasher.write_i64(factor << 32 | i64::from(var.0));
                }
                hasher.write_u8(packed.len);
            }
            Repr::General(terms) => terms.hash(hasher),
        }
    }
}

/// Term by term, and for each by the variable and then by the coefficient.
impl Ord for Terms {
    fn cmp(&self, other: &Terms) -> Ordering {
        match (&self.0, &other.0) {
            (Repr::Packed(own), Repr::Packed(other)) => {
                let term = |of: &Packed, position: usize| (of.vars[position], of.factors[position]);
                let shared = 0..usize::from(own.len.min(other.len));
                let mut orders = shared.map(|it| term(own, it).cmp(&term(other, it)));
                orders
                    .find(|it| it.is_ne())
                    .unwrap_or(own.len.cmp(&other.len))
            }
            _ => self.iter().cmp(other),
        }
    }
}

impl PartialOrd for Terms {
    fn partial_cmp(&self, other: &Terms) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<'a> IntoIterator for &'a Terms {
    type Item = (&'a NumVar, &'a Rational);
    type IntoIter = Iter<'a>;

    #[inline]
    fn into_iter(self) -> Iter<'a> {
        self.iter()
    }
}

impl<'a> Iterator for Iter<'a> {
    type Item = (&'a NumVar, &'a Rational);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        Some(self.terms.get(self.positions.next()?))
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        self.positions.size_hint()
    }
}

impl DoubleEndedIterator for Iter<'_> {
    #[inline]
    fn next_back(&mut self) -> Option<Self::Item> {
        Some(self.terms.get(self.positions.next_back()?))
    }
}

impl ExactSizeIterator for Iter<'_> {}
