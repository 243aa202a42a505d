//! Case splitting on one slice: a small DPLL(T) over the simplex.
//!
//! It splits only on a clause that the current point breaks. Every bound records the decisions
//! that it rests on, so a conflict jumps back over the decisions that played no part in it.
//! Most queries end within a few conflicts. The others start again, and before each decision
//! assert every disjunct whose alternatives are all refuted.
//!
//! Integer variables are split on likewise. When a few such splits settle nothing, the Omega
//! test decides each convex case.

use smallvec::{SmallVec, smallvec};

use super::context::Context;
use super::slice::Slice;
use crate::logic::limits::{Fuel, LIMITS};
use crate::logic::omega::solvable;
use crate::logic::simplex::{Failure, Reasons};
use crate::logic::{Atom, Domain, Linear, NumVar, Rational};

/// For each clause of a slice, the position of a disjunct among the context's literals.
pub type Case = SmallVec<[Option<usize>; 8]>;

/// Finds a satisfiable case of the slice, and leaves the current point in it.
/// It asserts nothing for good.
pub fn find_case(context: &mut Context, slice: &Slice, domain: Domain) -> Result<Case, Failure> {
    let mut search = Search {
        context,
        slice,
        domain,
        decided: smallvec![None; slice.clauses.len()],
        decision_order: SmallVec::new(),
        found: Case::new(),
        is_thorough: false,
        conflicts: Fuel(LIMITS.blind_conflicts),
        branches: Fuel(LIMITS.integer_branches + 1),
        omega: Fuel(LIMITS.omega_steps),
    };
    let mut outcome = search.scoped(|search| search.explore(0));
    if outcome == Err(Failure::Exhausted) {
        search.is_thorough = true;
        outcome = search.scoped(|search| search.explore(0));
    }
    outcome.map(|()| search.found)
}

struct Search<'a> {
    context: &'a mut Context,
    slice: &'a Slice,
    domain: Domain,
    decided: Case,
    decision_order: SmallVec<[usize; 8]>,
    found: Case,
    /// Whether this is the second attempt, with propagation and the Omega test.
    is_thorough: bool,
    conflicts: Fuel,
    branches: Fuel,
    omega: Fuel,
}

type Outcome = Result<(), Failure>;

/// All decisions from this depth on share one bit, which is therefore never cleared.
const SHARED_DEPTH: u32 = Reasons::BITS - 1;

fn reason_at(depth: u32) -> Reasons {
    1 << depth.min(SHARED_DEPTH)
}

/// What a conflict says about the decisions above `depth`.
fn above(depth: u32, reasons: Reasons) -> Reasons {
    if depth <= SHARED_DEPTH {
        reasons & (reason_at(depth) - 1)
    } else {
        reasons
    }
}

impl Search<'_> {
    fn explore(&mut self, depth: u32) -> Outcome {
        self.context.simplex.check()?;
        if !self
            .context
            .simplex
            .fuel
            .spend(1 + self.slice.clauses.len())
        {
            return Err(Failure::Exhausted);
        }
        let mut broken = self.broken_clause();
        if self.is_thorough && broken.is_some() {
            self.propagate(depth)?;
            broken = self.broken_clause();
        }
        if let Some(clause) = broken {
            return self.split_clause(clause, depth);
        }
        let case: Case = (self.slice.clauses.iter().zip(&self.decided))
            .map(|(clause, decided)| decided.or_else(|| self.context.true_disjunct(*clause)))
            .collect();
        if let Some((var, floor)) = self.fractional_variable() {
            if !self.is_thorough {
                return self.split_variable(var, &floor, depth);
            }
            if !self.may_have_whole_point(&case) {
                return match self.decided.iter().position(Option::is_none) {
                    Some(clause) if self.may_have_whole_point(&self.decided.clone()) => {
                        self.split_clause(clause, depth)
                    }
                    _ => Err(Failure::Conflict(Reasons::MAX)),
                };
            }
        }
        self.found = case;
        Ok(())
    }

    fn broken_clause(&self) -> Option<usize> {
        (self.slice.clauses.iter()).position(|clause| self.context.true_disjunct(*clause).is_none())
    }

    fn fractional_variable(&self) -> Option<(NumVar, Rational)> {
        let mut whole = self
            .slice
            .vars
            .iter()
            .filter(|_| self.domain == Domain::Integers);
        whole.find_map(|var| {
            let value = self.context.value(*var);
            (!value.is_integer()).then(|| (*var, value.floor()))
        })
    }

    fn disjuncts(&self, clause: usize) -> std::ops::Range<usize> {
        self.context.facts[self.slice.clauses[clause]]
            .literals
            .clone()
    }

    fn split_clause(&mut self, clause: usize, depth: u32) -> Outcome {
        self.split(self.disjuncts(clause), depth, |search, disjunct| {
            search.decide(clause, disjunct, reason_at(depth))
        })
    }

    fn split_variable(&mut self, var: NumVar, floor: &Rational, depth: u32) -> Outcome {
        if !self.branches.spend(1) {
            return Err(Failure::Exhausted);
        }
        let down = Linear::var(var).with_constant(-floor);
        let up = (-&down).with_constant(floor + &Rational::ONE);
        // Towards zero first, so that the point does not run off along an unbounded edge.
        let sides = if floor.is_negative() {
            [up, down]
        } else {
            [down, up]
        };
        self.split(sides, depth, |search, form| {
            let literal = search.context.literal(&form, false);
            search.context.assert(&literal, reason_at(depth))
        })
    }

    /// Explores alternatives that together cover all points.
    fn split<T>(
        &mut self,
        alternatives: impl IntoIterator<Item = T>,
        depth: u32,
        enter: impl Fn(&mut Self, T) -> Outcome,
    ) -> Outcome {
        let mut reasons = 0;
        for alternative in alternatives {
            let outcome = self.scoped(|search| {
                enter(search, alternative)?;
                search.explore(depth + 1)
            });
            match outcome {
                Err(Failure::Conflict(found)) if found & reason_at(depth) != 0 => reasons |= found,
                _ => return outcome,
            }
        }
        let reasons = above(depth, reasons);
        if reasons != 0 && !self.is_thorough && !self.conflicts.spend(1) {
            return Err(Failure::Exhausted);
        }
        Err(Failure::Conflict(reasons))
    }

    /// Decides each clause that has only one feasible disjunct, until there is none.
    fn propagate(&mut self, depth: u32) -> Outcome {
        let mut is_stable = false;
        while !is_stable {
            is_stable = true;
            for clause in 0..self.decided.len() {
                if self.decided[clause].is_none() && self.propagate_clause(clause, depth)? {
                    is_stable = false;
                }
            }
        }
        self.context.simplex.check()
    }

    fn propagate_clause(&mut self, clause: usize, depth: u32) -> Result<bool, Failure> {
        let (mut survivor, mut reasons) = (None, 0);
        for disjunct in self.disjuncts(clause) {
            if !self.context.simplex.fuel.spend(4) {
                return Err(Failure::Exhausted);
            }
            let probe = self.scoped(|search| {
                search.context.assert_disjunct(disjunct, 0)?;
                search.context.simplex.check()
            });
            match probe {
                Ok(()) if survivor.is_some() => return Ok(false),
                Ok(()) => survivor = Some(disjunct),
                Err(Failure::Conflict(found)) => reasons |= above(depth, found),
                Err(Failure::Exhausted) => return Err(Failure::Exhausted),
            }
        }
        self.decide(clause, survivor.ok_or(Failure::Conflict(reasons))?, reasons)?;
        Ok(true)
    }

    fn decide(&mut self, clause: usize, disjunct: usize, reasons: Reasons) -> Outcome {
        self.decided[clause] = Some(disjunct);
        self.decision_order.push(clause);
        self.context.assert_disjunct(disjunct, reasons)
    }

    fn scoped(&mut self, action: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        let (mark, decisions) = (self.context.simplex.mark(), self.decision_order.len());
        let outcome = action(self);
        self.context.simplex.undo(mark);
        for clause in self.decision_order.drain(decisions..) {
            self.decided[clause] = None;
        }
        outcome
    }

    /// The Omega test on the slice's convex facts and the disjuncts of a partial case.
    fn may_have_whole_point(&mut self, case: &Case) -> bool {
        let (mut equations, mut faces) = (Vec::new(), Vec::new());
        for fact in &self.slice.facts {
            match &self.context.facts[*fact].atom {
                Atom::Eq(form) => equations.push(form.clone()),
                Atom::Le(form) => faces.push(form.clone()),
                Atom::Any(_) | Atom::Whole(_) => {}
            }
        }
        for (clause, disjunct) in self.slice.clauses.iter().zip(case) {
            faces.extend(disjunct.map(|at| self.context.disjunct_form(*clause, at).clone()));
        }
        solvable(equations, faces, &mut self.omega)
    }
}
