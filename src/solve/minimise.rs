//! Drops or weakens every atom of a top-level precondition that the definition can do without.

use super::state::{Conjunct, State};
use crate::logic::{Atom, Linear, PredicateId, Prover, Rational};

/// How far the constant of an atom may be moved, one at a time.
const RELAXATIONS: usize = 4;
/// How many obligations may each get a new atom to make up for one that goes.
const REPAIRS: usize = 4;

/// The precondition that is being weakened, without which `dropped` must be provable no more.
pub struct Ceiling {
    predicate: PredicateId,
    old: Prover,
    dropped: Atom,
    /// How many more obligations may be met again.
    repairs: usize,
}

impl Ceiling {
    pub fn admits(&mut self, id: PredicateId, candidate: &Atom) -> bool {
        // A steeper atom, like `1 ≤ 2 n` for `1 ≤ n`, lets in only fractions and negative sizes.
        let steepness = |atom: &Atom| {
            atom.forms()
                .iter()
                .flat_map(Linear::terms)
                .map(|term| term.1.abs())
                .max()
        };
        steepness(candidate) <= steepness(&self.dropped)
            && id == self.predicate
            && *candidate != self.dropped
            && self.old.entails(candidate)
    }
}

impl State<'_> {
    pub fn minimise(&mut self) {
        let top_level = self
            .problem
            .predicate_ids()
            .filter(|id| self.problem.predicate(*id).is_top_level());
        for id in top_level.collect::<Vec<_>>() {
            for _ in 0..RELAXATIONS {
                // An atom found early was found without the help of the later ones.
                for conjunct in self.formula(id).to_vec() {
                    if self.formula(id).len() > 1 || conjunct.chain.len() > 1 {
                        self.try_replacing(id, &conjunct, None);
                    }
                }
                let mut relaxed = false;
                for conjunct in self.formula(id).to_vec() {
                    if let Atom::Le(form) = &conjunct.atom {
                        relaxed |= self.try_replacing(
                            id,
                            &conjunct,
                            Some(Atom::Le(form.shift(&Rational::MINUS_ONE))),
                        );
                    }
                }
                if !relaxed {
                    break;
                }
            }
        }
    }

    fn try_replacing(
        &mut self,
        id: PredicateId,
        conjunct: &Conjunct,
        weaker: Option<Atom>,
    ) -> bool {
        let position = self
            .formula(id)
            .iter()
            .position(|other| other.atom == conjunct.atom);
        let Some(position) = position.filter(|_| self.budget > 0) else {
            return false;
        };
        let saved: Vec<Vec<Conjunct>> = self
            .problem
            .predicate_ids()
            .map(|id| self.formula(id).to_vec())
            .collect();
        let home = self.problem.predicate(id).frame;
        // An atom that only keeps another one true may have come from a needless detour.
        let repairs = if weaker.is_some() || conjunct.chain.len() > 1 {
            REPAIRS
        } else {
            0
        };
        let old = Prover::new(self.premises(home));
        let mut ceiling = Ceiling {
            predicate: id,
            old,
            dropped: conjunct.atom.clone(),
            repairs,
        };
        let replacement = weaker.map(|atom| Conjunct {
            atom,
            chain: conjunct.chain.clone(),
        });
        self.formula_mut(id)
            .splice(position..=position, replacement);
        if self.proves(home, &conjunct.atom) {
            return true;
        }
        if self.survives(&conjunct.chain, &mut ceiling) && !self.proves(home, &conjunct.atom) {
            self.epoch += 1;
            return true;
        }
        for (id, formula) in self.problem.predicate_ids().zip(saved) {
            *self.formula_mut(id) = formula;
        }
        false
    }

    /// Drops the atoms that can no longer be proved, and tells whether every obligation still can.
    /// `suspects` are the goals that are likeliest to break, the last first.
    fn survives(&mut self, suspects: &[usize], ceiling: &mut Ceiling) -> bool {
        if !suspects
            .iter()
            .rev()
            .all(|goal| self.recheck(*goal, ceiling).is_some())
        {
            return false;
        }
        loop {
            let mut changed = false;
            for goal in 0..self.problem.goals.len() {
                match self.recheck(goal, ceiling) {
                    Some(dropped) => changed |= dropped,
                    None => return false,
                }
            }
            if !changed {
                return true;
            }
        }
    }

    /// `None` if the goal is an obligation that fails; else whether it cost its predicate an atom.
    fn recheck(&mut self, goal: usize, ceiling: &mut Ceiling) -> Option<bool> {
        let (frame, claim) = (
            self.problem.goals[goal].frame,
            &self.problem.goals[goal].claim,
        );
        let Some(id) = claim.predicate().map(|applied| applied.id) else {
            let atom = claim.atom()?;
            if self.proves(frame, &atom) {
                return Some(false);
            }
            // The weaker atom may do once something that the stronger one implied is said too.
            ceiling.repairs = ceiling
                .repairs
                .checked_sub(1)
                .filter(|_| self.layout.owner(frame) == Some(ceiling.predicate))?;
            return self.meet_below(goal, &atom, ceiling).then_some(true);
        };
        let mut kept = self.formula(id).to_vec();
        kept.retain(|conjunct| self.claim_proves(goal, &conjunct.atom));
        let dropped = kept.len() < self.formula(id).len();
        if dropped {
            *self.formula_mut(id) = kept;
        }
        Some(dropped)
    }
}
