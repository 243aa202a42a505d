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
        let mut forms: Vec<Linear> = forms.into_iter().map(|form| form.primitive()).collect();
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
            Atom::Eq(form) | Atom::Le(form) => std::slice::from_ref(form),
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
                Atom::Eq((-form).primitive())
            }
            _ => self.map(Linear::primitive),
        }
    }

    /// Whether it holds, if it has no variables.
    pub fn truth(&self) -> Option<bool> {
        (self.vars().next().is_none()).then(|| self.holds(|_| Rational::ZERO))
    }

    pub fn holds(&self, value_of: impl Fn(NumVar) -> Rational) -> bool {
        match self {
            Atom::Eq(form) => form.evaluate(value_of).is_zero(),
            _ => (self.forms().iter()).any(|form| !form.evaluate(&value_of).is_positive()),
        }
    }
}
