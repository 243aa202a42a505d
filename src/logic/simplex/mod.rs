//! An incremental, exact simplex, after Dutertre and de Moura.
//!
//! Every constraint is a bound on an unknown. The current point always satisfies the tableau
//! and the bounds of the non-basic unknowns; [`Simplex::check`] repairs the basic ones.
//! Undoing keeps the basis and the point, so the next query starts warm.
//!
//! A slack has a row only once it has a bound. Until then it is *asleep* and costs a pivot nothing,
//! which is how most disjuncts of clauses stay.

mod sums;
mod tableau;
mod value;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Rational;
use super::limits::{Fuel, LIMITS};
use sums::Sums;
use tableau::Tableau;
pub use tableau::{Terms, Unknown, add_term};
pub use value::Value;

#[derive(Clone, Default)]
pub struct Simplex {
    tableau: Tableau,
    sums: Sums,
    states: Vec<State>,
    /// The bounds in force, oldest first.
    trail: Vec<Asserted>,
    /// Includes every basic unknown that is out of its bounds.
    suspects: BinaryHeap<Reverse<Unknown>>,
    pub fuel: Fuel,
}

/// `unknown ≤ limit` or `unknown ≥ limit`.
#[derive(Clone, Debug)]
pub struct Bound {
    pub unknown: Unknown,
    pub side: Side,
    pub limit: Value,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Lower,
    Upper,
}

/// A set of the caller's decisions, one bit each.
pub type Reasons = u64;

/// Why no point was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    /// There is none, given these decisions.
    Conflict(Reasons),
    /// The step limit was reached, and nothing is known.
    Exhausted,
}

/// A state to return to.
#[derive(Clone, Copy)]
pub struct Mark {
    unknowns: usize,
    bounds: usize,
}

#[derive(Clone, Default)]
struct State {
    /// Out of date while it is asleep.
    value: Value,
    /// For each side, the position in the trail of the tightest bound.
    bounds: [Option<u32>; 2],
    suspected: bool,
    is_asleep: bool,
}

#[derive(Clone)]
struct Asserted {
    bound: Bound,
    reasons: Reasons,
    replaced: Option<u32>,
}

/// After this many pivots in one call, only Bland's rule is used, which cannot cycle.
const GREEDY_PIVOTS: usize = 32;

impl Side {
    /// The side that a term moves towards when a factor of this sign is to move it to `self`.
    pub fn times(self, factor: &Rational) -> Side {
        if factor.is_negative() {
            self.opposite()
        } else {
            self
        }
    }

    pub fn opposite(self) -> Side {
        match self {
            Side::Lower => Side::Upper,
            Side::Upper => Side::Lower,
        }
    }
}

impl Bound {
    #[inline]
    pub fn admits(&self, value: &Value) -> bool {
        match self.side {
            Side::Lower => *value >= self.limit,
            Side::Upper => *value <= self.limit,
        }
    }
}

impl Simplex {
    pub fn with_capacity(unknowns: usize) -> Simplex {
        Simplex {
            tableau: Tableau::with_capacity(unknowns),
            sums: Sums::with_capacity(unknowns),
            states: Vec::with_capacity(unknowns),
            trail: Vec::with_capacity(unknowns),
            ..Simplex::default()
        }
    }

    /// Of an unknown that is not asleep, as those from [`Simplex::add_free`] never are.
    #[inline]
    pub fn value(&self, unknown: Unknown) -> &Value {
        &self.states[unknown.index()].value
    }

    pub fn evaluate(&self, terms: &[(Unknown, Rational)]) -> Value {
        let mut sum = Value::default();
        for (unknown, factor) in terms {
            sum.add_scaled(factor, self.value(*unknown));
        }
        sum
    }

    pub fn satisfies(&self, bound: &Bound) -> bool {
        match self.states[bound.unknown.index()].is_asleep {
            true => bound.admits(&self.evaluate(self.sums.terms_of(bound.unknown))),
            false => bound.admits(self.value(bound.unknown)),
        }
    }

    /// Adds an unconstrained unknown.
    pub fn add_free(&mut self) -> Unknown {
        self.add(&[])
    }

    /// An unknown that equals a non-empty sum of unknowns from [`Simplex::add_free`].
    pub fn slack_of(&mut self, terms: &[(Unknown, Rational)]) -> Unknown {
        self.sums.find(terms).unwrap_or_else(|| self.add(terms))
    }

    /// Whether a bound in force is at least as tight.
    pub fn has(&self, bound: &Bound) -> bool {
        (self.bound(bound.unknown, bound.side)).is_some_and(|old| bound.admits(&old.bound.limit))
    }

    /// Adds a bound, unless it contradicts the opposite bound of the same unknown.
    pub fn assert(&mut self, bound: &Bound, reasons: Reasons) -> Result<(), Failure> {
        let Bound { unknown, side, .. } = *bound;
        if self.has(bound) {
            return Ok(());
        }
        if let Some(opposite) = self.bound(unknown, side.opposite())
            && !bound.admits(&opposite.bound.limit)
        {
            return Err(Failure::Conflict(reasons | opposite.reasons));
        }
        self.wake(unknown);
        let slot = &mut self.states[unknown.index()].bounds[side as usize];
        let replaced = slot.replace(self.trail.len() as u32);
        self.trail.push(Asserted {
            bound: bound.clone(),
            reasons,
            replaced,
        });
        if !self.satisfies(bound) {
            if self.tableau.is_basic(unknown) {
                self.suspect(unknown);
            } else {
                self.move_to(unknown, &bound.limit);
            }
        }
        Ok(())
    }

    /// Moves the point within all bounds.
    pub fn check(&mut self) -> Result<(), Failure> {
        let mut pivots = 0;
        while let Some(&Reverse(basic)) = self.suspects.peek() {
            let Some(broken) = self.broken_bound(basic) else {
                self.suspects.pop();
                self.states[basic.index()].suspected = false;
                continue;
            };
            let towards = broken.bound.side.opposite();
            let Some((entering, factor)) = self.entering(basic, towards, pivots) else {
                return Err(Failure::Conflict(
                    broken.reasons | self.blockers(basic, towards),
                ));
            };
            let step = broken.bound.limit.distance_from(self.value(basic), factor);
            self.pivot(basic, entering, &step)?;
            pivots += 1;
        }
        Ok(())
    }

    /// From a feasible point, adds a slack for a non-empty sum and moves it as high as it goes.
    /// `None` if it is unbounded, or as soon as it is above `enough`.
    pub fn maximise(
        &mut self,
        terms: &[(Unknown, Rational)],
        enough: Option<&Value>,
    ) -> Option<&Value> {
        let (objective, mut pivots) = (self.add(terms), 0);
        self.wake(objective);
        while enough.is_none_or(|enough| self.value(objective) <= enough) {
            let Some((entering, factor)) = self.entering(objective, Side::Upper, pivots) else {
                return Some(self.value(objective));
            };
            let (blocker, step) = self.ratio_test(entering, Side::Upper.times(factor))?;
            if blocker == entering {
                self.shift(entering, &step);
                self.fuel.spend(1).then_some(())?;
            } else {
                self.pivot(blocker, entering, &step).ok()?;
            }
            pivots += 1;
        }
        None
    }

    /// Moves a non-basic unknown, within its bounds, and the basic ones with it.
    pub fn shift(&mut self, unknown: Unknown, step: &Value) {
        if step.real.is_zero() && step.infinitesimal.is_zero() {
            return;
        }
        (self.states[unknown.index()].value).add_scaled(&Rational::ONE, step);
        for (user, factor) in self.tableau.column(unknown) {
            let state = &mut self.states[user.index()];
            state.value.add_scaled(factor, step);
            let breaks =
                |position: &u32| !self.trail[*position as usize].bound.admits(&state.value);
            if !state.suspected && state.bounds.iter().flatten().any(breaks) {
                state.suspected = true;
                self.suspects.push(Reverse(user));
            }
        }
    }

    pub fn mark(&self) -> Mark {
        Mark {
            unknowns: self.states.len(),
            bounds: self.trail.len(),
        }
    }

    /// Removes the bounds and unknowns added since the mark. A feasible point stays where it is.
    pub fn undo(&mut self, mark: Mark) {
        while self.trail.len() > mark.bounds
            && let Some(Asserted {
                bound, replaced, ..
            }) = self.trail.pop()
        {
            self.states[bound.unknown.index()].bounds[bound.side as usize] = replaced;
            self.rest(bound.unknown);
        }
        if self.states.len() == mark.unknowns {
            return;
        }
        let removed = (mark.unknowns as u32..self.states.len() as u32)
            .map(Unknown)
            .rev();
        for unknown in removed.clone() {
            self.tableau.drop_row(unknown);
        }
        for unknown in removed {
            let users = self.tableau.users(unknown).iter().copied();
            if let Some(leaving) = users.min_by_key(|user| self.tableau.row(*user).len()) {
                self.tableau.pivot(leaving, unknown);
                self.tableau.drop_row(unknown);
                if let Some(broken) = self.broken_bound(leaving) {
                    self.move_to(leaving, &broken.bound.limit.clone());
                }
            }
        }
        self.suspects
            .retain(|suspect| suspect.0.index() < mark.unknowns);
        self.tableau.truncate(mark.unknowns);
        self.sums.truncate(mark.unknowns);
        self.states.truncate(mark.unknowns);
    }

    fn add(&mut self, terms: &[(Unknown, Rational)]) -> Unknown {
        self.sums.push(terms);
        self.states.push(State {
            is_asleep: !terms.is_empty(),
            ..State::default()
        });
        self.tableau.add_free()
    }

    fn wake(&mut self, unknown: Unknown) {
        if std::mem::take(&mut self.states[unknown.index()].is_asleep) {
            let terms = self.sums.terms_of(unknown);
            self.states[unknown.index()].value = self.evaluate(terms);
            self.tableau.add_row(unknown, terms);
        }
    }

    /// Puts the unknown to sleep, if it is a basic slack without bounds.
    fn rest(&mut self, unknown: Unknown) {
        let state = &mut self.states[unknown.index()];
        if state.bounds == [None, None]
            && self.tableau.is_basic(unknown)
            && !self.sums.terms_of(unknown).is_empty()
        {
            state.is_asleep = true;
            self.tableau.drop_row(unknown);
        }
    }

    #[inline]
    fn bound(&self, unknown: Unknown, side: Side) -> Option<&Asserted> {
        let position = self.states[unknown.index()].bounds[side as usize]?;
        Some(&self.trail[position as usize])
    }

    fn broken_bound(&self, unknown: Unknown) -> Option<&Asserted> {
        let broken = |side| {
            self.bound(unknown, side)
                .filter(|old| !old.bound.admits(self.value(unknown)))
        };
        broken(Side::Lower).or_else(|| broken(Side::Upper))
    }

    /// A term of the row that can move `basic` towards a side. At first it prefers an unknown
    /// without bounds, which never leaves the basis again, and then a sparse column.
    fn entering(
        &self,
        basic: Unknown,
        towards: Side,
        pivots: usize,
    ) -> Option<(Unknown, &Rational)> {
        let mut movable = self.tableau.row(basic).iter().filter(|(unknown, factor)| {
            let blocker = self.bound(*unknown, towards.times(factor));
            blocker.is_none_or(|blocker| blocker.bound.limit != *self.value(*unknown))
        });
        let (unknown, factor) = if pivots < GREEDY_PIVOTS {
            movable.min_by_key(|(unknown, _)| {
                let bounded = self.states[unknown.index()].bounds != [None, None];
                (bounded, self.tableau.users(*unknown).len())
            })?
        } else {
            movable.next()?
        };
        Some((*unknown, factor))
    }

    /// The reasons of the bounds that keep `basic` from moving towards a side.
    fn blockers(&self, basic: Unknown, towards: Side) -> Reasons {
        (self.tableau.row(basic).iter())
            .filter_map(|(unknown, factor)| self.bound(*unknown, towards.times(factor)))
            .fold(0, |reasons, blocker| reasons | blocker.reasons)
    }

    /// The first unknown to meet a bound as `entering` moves towards a side, and the step until then.
    fn ratio_test(&self, entering: Unknown, towards: Side) -> Option<(Unknown, Value)> {
        let one = Rational::ONE;
        let mut nearest: Option<(Unknown, Value)> = None;
        for (unknown, factor) in [(entering, &one)]
            .into_iter()
            .chain(self.tableau.column(entering))
        {
            let Some(blocker) = self.bound(unknown, towards.times(factor)) else {
                continue;
            };
            let step = blocker
                .bound
                .limit
                .distance_from(self.value(unknown), factor);
            let is_nearer = nearest.as_ref().is_none_or(|(rival, shortest)| {
                let order = match towards {
                    Side::Upper => step.cmp(shortest),
                    Side::Lower => shortest.cmp(&step),
                };
                order.then(unknown.cmp(rival)).is_lt()
            });
            if is_nearer {
                nearest = Some((unknown, step));
            }
        }
        nearest
    }

    fn pivot(&mut self, leaving: Unknown, entering: Unknown, step: &Value) -> Result<(), Failure> {
        if self.fuel.is_spent() || self.tableau.size() > LIMITS.tableau_terms {
            return Err(Failure::Exhausted);
        }
        self.shift(entering, step);
        let work = self.tableau.pivot(leaving, entering);
        self.fuel.spend(work);
        if self.broken_bound(entering).is_some() {
            self.suspect(entering);
        }
        self.rest(entering);
        Ok(())
    }

    fn move_to(&mut self, unknown: Unknown, target: &Value) {
        let step = target.distance_from(self.value(unknown), &Rational::ONE);
        self.shift(unknown, &step);
    }

    fn suspect(&mut self, basic: Unknown) {
        if !std::mem::replace(&mut self.states[basic.index()].suspected, true) {
            self.suspects.push(Reverse(basic));
        }
    }
}
