//! Multiplies a written disjunction out into clauses.
//!
//! `a ∨ (b ∧ c)` is `(a ∨ b) ∧ (a ∨ c)`, and an equation is its two inequalities.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::{Atom, Linear};

/// Each alternative can double a formula, so its growth is bounded.
pub(super) const MAX_ADDED_TERMS: usize = 10_000;

/// A conjunction. In each of its clauses, some form is at most zero.
#[derive(Default)]
pub(super) struct Clauses {
    clauses: Vec<Vec<Linear>>,
    /// The terms of all the forms, constants included.
    size: usize,
}

impl Clauses {
    pub fn falsehood() -> Clauses {
        Clauses {
            clauses: vec![Vec::new()],
            size: 0,
        }
    }

    pub fn of(atoms: &[Atom]) -> Clauses {
        let inequalities = atoms.iter().flat_map(Atom::inequalities);
        let clauses: Vec<_> = inequalities.map(|atom| atom.forms().to_vec()).collect();
        let sizes = clauses.iter().flatten().map(|form| form.terms().len() + 1);
        Clauses {
            size: sizes.sum(),
            clauses,
        }
    }

    pub fn and(self, other: Clauses) -> Clauses {
        Clauses {
            clauses: merged(self.clauses, other.clauses),
            size: self.size + other.size,
        }
    }

    /// Each clause once, without those that hold on their face.
    pub fn into_atoms(self) -> Vec<Atom> {
        let mut seen = FxHashSet::default();
        let atoms = self.clauses.into_iter().map(Atom::any);
        atoms
            .filter(|atom| !is_tautology(atom.forms()) && seen.insert(atom.clone()))
            .collect()
    }
}

/// How much one formula has grown so far.
#[derive(Default)]
pub(super) struct Expansion {
    added_terms: usize,
}

impl Expansion {
    /// The disjunction of the two, or `None` past [`MAX_ADDED_TERMS`].
    pub fn or(&mut self, left: Clauses, right: Clauses) -> Option<Clauses> {
        let copies = |of: &Clauses, by: &Clauses| of.size.checked_mul(by.clauses.len());
        let size = copies(&left, &right)?.checked_add(copies(&right, &left)?)?;
        self.added_terms += size.saturating_sub(left.size + right.size);
        if self.added_terms > MAX_ADDED_TERMS {
            return None;
        }
        // `repeat_n` moves its last copy, so a long clause is extended in place.
        let rows = std::iter::repeat_n(right.clauses, left.clauses.len());
        let pairs = (left.clauses.into_iter().zip(rows))
            .flat_map(|(clause, row)| std::iter::repeat_n(clause, row.len()).zip(row));
        Some(Clauses {
            clauses: pairs.map(|(left, right)| merged(left, right)).collect(),
            size,
        })
    }
}

/// Both lists, at the cost of the shorter.
fn merged<T>(mut first: Vec<T>, mut second: Vec<T>) -> Vec<T> {
    if first.len() < second.len() {
        std::mem::swap(&mut first, &mut second);
    }
    first.append(&mut second);
    first
}

/// Whether two of the forms leave no gap between them, as in `0 ≤ n ∨ n ≤ 5`.
fn is_tautology(forms: &[Linear]) -> bool {
    let constants: FxHashMap<_, _> = (forms.iter().map(|it| (it.terms(), it.constant()))).collect();
    forms.iter().filter(|it| !it.is_constant()).any(|form| {
        let opposite = constants.get((-form).terms());
        opposite.is_some_and(|&opposite| !(opposite + form.constant()).is_positive())
    })
}
