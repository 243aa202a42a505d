//! The atoms of linear arithmetic. A formula is a list of them, read as a conjunction.

use super::{Linear, NumVar, Rational};

/// A statement about linear forms.
///
/// `k = max (a, b)` is the three atoms `a ≤ k`, `b ≤ k` and `k ≤ a ∨ k ≤ b`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Atom {
    /// The form is zero.
    Eq(Linear),
    /// The form is at most zero.
    Le(Linear),
    /// At least one of two or more forms is at most zero.
    Any(Vec<Linear>),
    /// The form is a whole number. A congruence: `n / 2` is whole when `n` is even.
    Whole(Linear),
}

impl Atom {
    /// `left = right`.
    pub fn equal(left: &Linear, right: &Linear) -> Atom {
        Atom::Eq(left - right)
    }

    /// `left ≤ right`.
    #[cfg(test)]
    pub fn at_most(left: &Linear, right: &Linear) -> Atom {
        Atom::Le(left - right)
    }

    /// `1 ≤ 0`.
    pub fn falsehood() -> Atom {
        Atom::Le(Linear::number(1))
    }

    /// The disjunction of `form ≤ 0` over any number of forms, in normal form.
    pub fn any(forms: impl IntoIterator<Item = Linear>) -> Atom {
        let mut forms: Vec<Linear> = forms.into_iter().map(Linear::into_primitive).collect();
        if forms
            .iter()
            .any(|form| form.is_constant() && !form.constant().is_positive())
        {
            return Atom::Le(Linear::zero());
        }
        forms.retain(|form| !form.is_constant());
        forms.sort();
        // Of forms that differ only in the constant, the weakest sorts first.
        forms.dedup_by(|later, kept| later.terms() == kept.terms());
        match forms.len() {
            0 => Atom::falsehood(),
            1 => Atom::Le(forms.remove(0)),
            _ => Atom::Any(forms),
        }
    }

    /// The atoms of `max (forms) = 0`.
    pub fn max_is_zero(forms: &[Linear]) -> Vec<Atom> {
        let bounds = forms.iter().cloned().map(Atom::Le);
        bounds
            .chain([Atom::any(forms.iter().map(|form| -form))])
            .collect()
    }

    pub fn forms(&self) -> &[Linear] {
        match self {
            Atom::Eq(form) | Atom::Le(form) | Atom::Whole(form) => std::slice::from_ref(form),
            Atom::Any(forms) => forms,
        }
    }

    /// An equation as its two inequalities; any other atom as it is.
    pub fn inequalities(&self) -> Vec<Atom> {
        match self {
            Atom::Eq(form) => vec![Atom::Le(form.clone()), Atom::Le(-form)],
            _ => vec![self.clone()],
        }
    }

    /// Equations and inequalities as disjunctions of `form ≤ 0`.
    pub fn clauses(atoms: &[Atom]) -> Vec<Vec<Linear>> {
        let clauses = atoms.iter().flat_map(Atom::inequalities);
        clauses.map(|clause| clause.forms().to_vec()).collect()
    }

    /// The variables, possibly with repeats.
    pub fn vars(&self) -> impl Iterator<Item = NumVar> + '_ {
        self.forms().iter().flat_map(Linear::vars)
    }

    pub fn mentions(&self, var: NumVar) -> bool {
        self.forms().iter().any(|form| form.mentions(var))
    }

    pub fn map(&self, mut change: impl FnMut(&Linear) -> Linear) -> Atom {
        match self {
            Atom::Eq(form) => Atom::Eq(change(form)),
            Atom::Le(form) => Atom::Le(change(form)),
            Atom::Whole(form) => Atom::Whole(change(form)),
            Atom::Any(forms) => Atom::any(forms.iter().map(change)),
        }
    }

    /// An equivalent atom, the same for all positive multiples of its forms.
    pub fn normalised(&self) -> Atom {
        match self {
            Atom::Eq(form)
                if form
                    .terms()
                    .first()
                    .is_some_and(|term| term.1.is_negative()) =>
            {
                Atom::Eq((-form).into_primitive())
            }
            Atom::Whole(form) => {
                let fraction = |value: &Rational| value - &value.floor();
                let fractions = |form: &Linear| {
                    let terms = form.terms().iter().map(|(var, it)| (*var, fraction(it)));
                    Linear::new(terms, fraction(form.constant()))
                };
                Atom::Whole(fractions(form).min(fractions(&-form)))
            }
            _ => self.map(Linear::primitive),
        }
    }

    pub fn is_clause(&self) -> bool {
        matches!(self, Atom::Any(_))
    }

    /// The greatest size of a coefficient.
    pub fn steepness(&self) -> Rational {
        let sizes = self.forms().iter().map(Linear::steepness);
        sizes.max().unwrap_or_default()
    }

    /// Orders atoms from those that a person would write first.
    pub fn complexity(&self) -> impl Ord + use<> {
        let kind = match self {
            Atom::Eq(_) => 0,
            Atom::Le(_) | Atom::Whole(_) => 1,
            Atom::Any(forms) => forms.len(),
        };
        (kind, self.vars().count(), self.steepness(), self.clone())
    }

    /// Whether it holds, if that does not depend on its variables.
    pub fn truth(&self) -> Option<bool> {
        if let Atom::Whole(form) = self {
            let is_fixed = form.terms().iter().all(|term| term.1.is_integer());
            return is_fixed.then(|| form.constant().is_integer());
        }
        (self.forms().iter().all(Linear::is_constant)).then(|| self.holds(|_| Rational::ZERO))
    }

    pub fn holds(&self, value_of: impl Fn(NumVar) -> Rational) -> bool {
        match self {
            Atom::Eq(form) => form.evaluate(value_of).is_zero(),
            Atom::Whole(form) => form.evaluate(value_of).is_integer(),
            _ => (self.forms().iter()).any(|form| !form.evaluate(&value_of).is_positive()),
        }
    }
}
