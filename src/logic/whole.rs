//! Variables that range over the integers, and the rounding that this allows.

use super::{Atom, Linear, NumVar, Rational};

/// The variables that are integers.
#[derive(Clone, Debug, Default)]
pub enum Whole {
    #[default]
    None,
    All,
    Only(Vec<NumVar>),
}

impl Whole {
    pub fn contains(&self, var: NumVar) -> bool {
        match self {
            Whole::None => false,
            Whole::All => true,
            Whole::Only(vars) => vars.contains(&var),
        }
    }

    pub fn is_empty(&self) -> bool {
        match self {
            Whole::None => true,
            Whole::All => false,
            Whole::Only(vars) => vars.is_empty(),
        }
    }

    /// Whether the form has variables, and all of them are integers.
    pub(super) fn covers(&self, form: &Linear) -> bool {
        !form.is_constant() && form.vars().all(|var| self.contains(var))
    }

    /// The primitive form of `form ≤ 0`, rounded if its variables are integers.
    pub(super) fn tighten(&self, form: Linear) -> Linear {
        if self.covers(&form) {
            round_at_most(form)
        } else {
            form.into_primitive()
        }
    }
}

/// A normalised atom with the same integer solutions: `2 x ≤ 1` gives `x ≤ 0`, and `2 x = 1`
/// gives falsehood. A form with a variable that is not whole is only normalised.
pub fn tighten(atom: &Atom, whole: &Whole) -> Atom {
    match atom {
        Atom::Eq(form) if whole.covers(form) && !has_integer_root(form) => Atom::falsehood(),
        Atom::Eq(_) => atom.normalised(),
        _ => atom.map(|form| whole.tighten(form.clone())),
    }
}

/// `form ≤ 0` over the integers, with coprime coefficients and a whole constant.
pub(super) fn round_at_most(form: Linear) -> Linear {
    let content = form.content();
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
