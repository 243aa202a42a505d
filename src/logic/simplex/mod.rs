//! An incremental, exact simplex, after Dutertre and de Moura.
//!
//! Every constraint is a bound on an unknown. The current point always satisfies the tableau
//! and the bounds of the non-basic unknowns; [`Simplex::check`] repairs the basic ones.
//! Undoing keeps the basis and the point, so the next query starts warm.

mod tableau;
mod value;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Rational;
use super::limits::{Fuel, LIMITS};
use tableau::Tableau;
pub use tableau::{Terms, Unknown, add_term};
pub use value::Value;

#[derive(Clone, Default)]
pub struct Simplex {
    tableau: Tableau,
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
    value: Value,
    /// For each side, the position in the trail of the tightest bound.
    bounds: [Option<u32>; 2],
    suspected: bool,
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
            states: Vec::with_capacity(unknowns),
            trail: Vec::with_capacity(unknowns),
            ..Simplex::default()
        }
    }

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
        bound.admits(self.value(bound.unknown))
    }

    /// Adds an unconstrained unknown.
    pub fn add_free(&mut self) -> Unknown {
        self.states.push(State::default());
        self.tableau.add_free()
    }

    /// Adds an unknown that equals a non-empty sum of unknowns from [`Simplex::add_free`].
    pub fn add_sum(&mut self, terms: &[(Unknown, Rational)]) -> Unknown {
        let value = self.evaluate(terms);
        self.states.push(State {
            value,
            ..State::default()
        });
        self.tableau.add_sum(terms)
    }

    /// Adds a bound, unless it contradicts the opposite bound of the same unknown.
    pub fn assert(&mut self, bound: &Bound, reasons: Reasons) -> Result<(), Failure> {
        let Bound { unknown, side, .. } = *bound;
        if (self.bound(unknown, side)).is_some_and(|old| bound.admits(&old.bound.limit)) {
            return Ok(());
        }
        if let Some(opposite) = self.bound(unknown, side.opposite())
            && !bound.admits(&opposite.bound.limit)
        {
            return Err(Failure::Conflict(reasons | opposite.reasons));
        }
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

    /// From a feasible point, moves `objective`, a sum without bounds, as high as it goes, or
    /// until it is above `enough`. True only if its value is then the maximum and not above that.
    pub fn maximise(&mut self, objective: Unknown, enough: Option<&Value>) -> bool {
        let mut pivots = 0;
        while enough.is_none_or(|enough| self.value(objective) <= enough) {
            let Some((entering, factor)) = self.entering(objective, Side::Upper, pivots) else {
                return true;
            };
            let Some((blocker, step)) = self.ratio_test(entering, Side::Upper.times(factor)) else {
                return false;
            };
            if blocker == entering {
                self.shift(entering, &step);
                if !self.fuel.spend(1) {
                    return false;
                }
            } else if self.pivot(blocker, entering, &step).is_err() {
                return false;
            }
            pivots += 1;
        }
        false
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
        self.states.truncate(mark.unknowns);
    }

    #[inline]
    fn bound(&self, unknown: Unknown, side: Side) -> Option<&Asserted> {
        let position = self.states[unknown.index()].bounds[side as usize]?;
        Some(&self.trail[position as usize])
    }

    fn broken_bound(&self, unknown: Unknown) -> Option<&Asserted> {
        let broken = |side| {
            self.bound(unknown, side)
                .filter(|old| !self.satisfies(&old.bound))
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
