//! Conditions on whole numbers, and their conjunctive normal form.

use std::rc::Rc;

use smallvec::{SmallVec, smallvec};

use crate::logic::{Atom, Linear, NumVar, Rational};
use crate::syntax::ast::Comparison;

/// The most clauses that a disjunction is multiplied out to.
const MOST_CLAUSES: usize = 64;
/// The most comparisons in clauses that are simplified, which takes cubic time.
const MOST_SIMPLIFIED: usize = 200;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Formula {
    /// The form is at most zero.
    Le(Linear),
    All(Rc<[Formula]>),
    Any(Rc<[Formula]>),
}

/// A formula as clauses. Unless it is exact, some are missing, and it says less.
pub struct Normal {
    pub atoms: Vec<Atom>,
    pub is_exact: bool,
}

type Clause = Vec<Linear>;

impl Formula {
    pub fn constant(truth: bool) -> Formula {
        Formula::Le(Linear::number(i64::from(!truth)))
    }

    pub fn at_most(left: &Linear, right: &Linear) -> Formula {
        Formula::Le(left - right)
    }

    pub fn between(low: i64, form: &Linear, high: i64) -> Formula {
        let (low, high) = (Linear::number(low), Linear::number(high));
        Formula::all([Formula::at_most(&low, form), Formula::at_most(form, &high)])
    }

    pub fn compare(left: &Linear, comparison: Comparison, right: &Linear) -> Formula {
        let (below, above) = (
            || Formula::at_most(left, right),
            || Formula::at_most(right, left),
        );
        match comparison {
            Comparison::AtMost => below(),
            Comparison::AtLeast => above(),
            Comparison::Less => above().negated(),
            Comparison::Greater => below().negated(),
            Comparison::Equal => Formula::all([below(), above()]),
            Comparison::Different => Formula::all([below(), above()]).negated(),
        }
    }

    /// `None` for a congruence.
    pub fn of(atom: &Atom) -> Option<Formula> {
        match atom {
            Atom::Eq(form) => Some(Formula::compare(form, Comparison::Equal, &Linear::zero())),
            Atom::Le(_) | Atom::Any(_) => {
                Some(Formula::any(atom.forms().iter().cloned().map(Formula::Le)))
            }
            Atom::Whole(_) => None,
        }
    }

    pub fn all(parts: impl IntoIterator<Item = Formula>) -> Formula {
        Formula::connect(parts, true, Formula::All)
    }

    pub fn any(parts: impl IntoIterator<Item = Formula>) -> Formula {
        Formula::connect(parts, false, Formula::Any)
    }

    fn connect(
        parts: impl IntoIterator<Item = Formula>,
        neutral: bool,
        build: fn(Rc<[Formula]>) -> Formula,
    ) -> Formula {
        let mut parts: SmallVec<[Formula; 4]> = parts
            .into_iter()
            .filter(|it| it.truth() != Some(neutral))
            .collect();
        match parts.len() {
            _ if parts.iter().any(|it| it.truth().is_some()) => Formula::constant(!neutral),
            0 => Formula::constant(neutral),
            1 => parts.remove(0),
            _ => build(parts.into_iter().collect()),
        }
    }

    pub fn truth(&self) -> Option<bool> {
        match self {
            Formula::Le(form) if form.is_constant() => Some(!form.constant().is_positive()),
            _ => None,
        }
    }

    pub fn negated(&self) -> Formula {
        match self {
            Formula::Le(form) => Formula::Le(opposite(form)),
            Formula::All(parts) => Formula::Any(parts.iter().map(Formula::negated).collect()),
            Formula::Any(parts) => Formula::All(parts.iter().map(Formula::negated).collect()),
        }
    }

    pub fn forms(&self) -> impl Iterator<Item = &Linear> {
        let mut pending: SmallVec<[&Formula; 8]> = smallvec![self];
        std::iter::from_fn(move || {
            loop {
                match pending.pop()? {
                    Formula::Le(form) => return Some(form),
                    Formula::All(parts) | Formula::Any(parts) => pending.extend(parts.iter().rev()),
                }
            }
        })
    }

    pub fn vars(&self) -> impl Iterator<Item = NumVar> {
        self.forms().flat_map(Linear::vars)
    }

    pub fn normal(&self) -> Normal {
        let mut is_exact = true;
        if let Formula::Le(form) = self
            && !form.is_constant()
        {
            let atoms = vec![Atom::Le(form.primitive())];
            return Normal { atoms, is_exact };
        }
        let mut atoms: Vec<Atom> = Vec::new();
        for clause in self.clauses(&mut is_exact) {
            let atom = Atom::any(clause);
            let mirror = |other: &Atom| matches!((&atom, other), (Atom::Le(a), Atom::Le(b)) if gap(a, b).is_some_and(|it| it.is_zero()));
            match atoms.iter().position(mirror) {
                Some(position) => atoms[position] = Atom::Eq(atom.forms()[0].clone()).normalised(),
                None => atoms.push(atom),
            }
        }
        Normal { atoms, is_exact }
    }

    fn clauses(&self, is_exact: &mut bool) -> Vec<Clause> {
        match self {
            Formula::Le(_) if self.truth() == Some(true) => Vec::new(),
            Formula::Le(form) => vec![
                (!form.is_constant())
                    .then(|| form.clone())
                    .into_iter()
                    .collect(),
            ],
            Formula::All(parts) => {
                simplified(parts.iter().flat_map(|it| it.clauses(is_exact)).collect())
            }
            Formula::Any(parts) => parts.iter().fold(vec![Clause::new()], |so_far, part| {
                let own = part.clauses(is_exact);
                let pairs = so_far
                    .iter()
                    .flat_map(|one| own.iter().filter_map(|other| either(one, other)));
                let mut clauses = simplified(pairs.collect());
                *is_exact &= clauses.len() <= MOST_CLAUSES;
                clauses.sort_by_key(Vec::len);
                clauses.truncate(MOST_CLAUSES);
                clauses
            }),
        }
    }
}

/// The form that is at most zero exactly when this one is not.
pub fn opposite(form: &Linear) -> Linear {
    (-form).with_constant(&Rational::ONE - form.constant())
}

fn implies(one: &Linear, other: &Linear) -> bool {
    one.terms() == other.terms() && one.constant() >= other.constant()
}

/// If the forms bound one sum from either side: how far the upper bound is below the lower.
fn gap(one: &Linear, other: &Linear) -> Option<Rational> {
    one.is_opposed_to(other)
        .then(|| one.constant() + other.constant())
}

/// `None` if it always holds.
fn either(one: &Clause, other: &Clause) -> Option<Clause> {
    let mut clause = one.clone();
    for form in other {
        if (clause.iter()).any(|it| gap(form, it).is_some_and(|it| it <= Rational::ONE)) {
            return None;
        }
        clause.retain(|it| !implies(it, form));
        if !clause.iter().any(|it| implies(form, it)) {
            clause.push(form.clone());
        }
    }
    Some(clause)
}

/// Without the clauses that others imply, and the disjuncts that resolution takes away.
fn simplified(mut clauses: Vec<Clause>) -> Vec<Clause> {
    let is_within = |form: &Linear, clause: &Clause| clause.iter().any(|it| implies(form, it));
    if clauses.len() < 2 || clauses.iter().map(Vec::len).sum::<usize>() > MOST_SIMPLIFIED {
        return clauses;
    }
    for _ in 0..2 {
        for position in (0..clauses.len()).rev() {
            let mut clause = clauses.remove(position);
            for index in (0..clause.len()).rev() {
                let form = clause.remove(index);
                let denies = |it: &Linear| gap(it, &form).is_some_and(|it| it >= Rational::ONE);
                let resolves =
                    |other: &Clause| other.iter().all(|it| denies(it) || is_within(it, &clause));
                if !clauses.iter().any(resolves) {
                    clause.insert(index, form);
                }
            }
            if !clauses
                .iter()
                .any(|other| other.iter().all(|it| is_within(it, &clause)))
            {
                clauses.insert(position, clause);
            }
        }
        if clauses.iter().all(|it| it.len() < 2) {
            break;
        }
    }
    clauses
}
