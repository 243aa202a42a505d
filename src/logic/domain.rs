//! What the variables range over, and the rounding that the integers allow.

use super::{Atom, Linear, Rational};

/// What every variable of a problem ranges over.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Domain {
    #[default]
    Integers,
    /// Nothing is rounded, and every [`Atom::Whole`] counts as true.
    Rationals,
}

impl Domain {
    /// A normalised atom with the same solutions. Over the integers `2 x ≤ 1` gives `x ≤ 0`, and
    /// `2 x = 1` gives falsehood.
    pub fn tighten(self, atom: &Atom) -> Atom {
        match atom {
            Atom::Eq(form) if self == Domain::Integers && !has_integer_root(form) => {
                Atom::falsehood()
            }
            Atom::Eq(_) | Atom::Whole(_) => atom.normalised(),
            Atom::Le(_) | Atom::Any(_) => atom.map(|form| self.round(form.clone())),
        }
    }

    /// The primitive form of `form ≤ 0`, rounded over the integers.
    pub(super) fn round(self, form: Linear) -> Linear {
        match self {
            Domain::Integers if !form.is_constant() => round_at_most(form),
            _ => form.into_primitive(),
        }
    }
}

/// `form ≤ 0` over the integers, with coprime coefficients and a whole constant.
pub(super) fn round_at_most(form: Linear) -> Linear {
    let content = form.content();
    if content.is_one() && form.constant().is_integer() {
        return form;
    }
    let form = form.divided_by(&content);
    let constant = form.constant().ceil();
    form.with_constant(constant)
}

/// `form < 0` over the integers, as a form that is at most zero.
pub(super) fn round_below(form: Linear) -> Linear {
    let content = form.content();
    let form = form.divided_by(&content);
    let constant = &form.constant().floor() + &Rational::ONE;
    form.with_constant(constant)
}

/// The gcd test: whether `form = 0` has a solution in integers.
pub(super) fn has_integer_root(form: &Linear) -> bool {
    if form.is_constant() {
        return form.is_zero();
    }
    (form.constant() / &form.content()).is_integer()
}
