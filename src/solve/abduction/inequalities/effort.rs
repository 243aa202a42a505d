//! What one attempt at an obligation may do, and what it has to tell.

use crate::logic::{Atom, PredicateId, Prover};
use crate::solve::abduction::equations::Branches;
use crate::solve::layout::GoalId;
use crate::solve::limits::Limits;

/// From the first to be tried to the last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Effort {
    /// One atom, as long as no top-level precondition changes. What comes of it is a fact, so it
    /// may show that a branch is dead.
    Fact,
    /// The same, with several atoms or clauses.
    Invariant,
    /// So many atoms of one predicate may each need the next.
    OneAtom,
    TwoAtoms,
    ManyAtoms,
    /// A local function or a postcondition may get clauses.
    InnerClauses,
    /// Atoms that confine the arguments to a slab or a box are welcome.
    Narrowing,
    /// A top-level function may get clauses, to rule out a branch that is meant to be.
    Clauses,
    /// Other branches may become unreachable.
    Cutting,
}

#[derive(Default)]
pub struct Report {
    pub is_met: bool,
    /// A debt was passed over, because it mentions an unknown that has no value yet.
    pub awaits_unknown: bool,
    /// More atoms might have helped.
    pub was_shallow: bool,
    /// An atom was refused only because it makes another branch unreachable.
    pub would_cut: bool,
    pub refusing_call: Option<GoalId>,
}

/// While a precondition is being weakened, only what the old one implies may be added to it.
pub struct Ceiling {
    pub predicate: PredicateId,
    pub old: Prover,
    /// It must be provable no more.
    pub dropped: Atom,
    /// How many more obligations may be met again.
    pub repairs: usize,
}

impl Effort {
    /// The effort that is worth making after this one has failed.
    pub fn next(self, report: &Report, branches: Branches) -> Option<Effort> {
        match self {
            Effort::Fact => Some(Effort::Invariant),
            Effort::Invariant => Some(Effort::OneAtom),
            Effort::OneAtom if report.was_shallow => Some(Effort::TwoAtoms),
            Effort::TwoAtoms if report.was_shallow => Some(Effort::ManyAtoms),
            Effort::OneAtom | Effort::TwoAtoms | Effort::ManyAtoms => Some(Effort::InnerClauses),
            Effort::InnerClauses => Some(Effort::Narrowing),
            Effort::Narrowing => Some(Effort::Clauses),
            Effort::Clauses => (branches == Branches::MayCut).then_some(Effort::Cutting),
            Effort::Cutting => None,
        }
    }

    pub fn finds_facts(self) -> bool {
        self <= Effort::Invariant
    }

    pub fn may_cut(self) -> bool {
        self.finds_facts() || self == Effort::Cutting
    }

    pub(super) fn may_narrow(self) -> bool {
        self.finds_facts() || self >= Effort::Narrowing
    }

    /// How many tiers of candidates it takes. The fourth is that of clauses.
    pub(super) fn tiers(self) -> usize {
        3 + usize::from(matches!(
            self,
            Effort::Invariant | Effort::InnerClauses | Effort::Clauses
        ))
    }

    pub(super) fn candidates(self, limits: &Limits) -> usize {
        match self {
            Effort::ManyAtoms => limits.candidates_for_many_atoms,
            _ => limits.candidates_per_attempt,
        }
    }

    pub(super) fn depth(self, limits: &Limits) -> usize {
        match self {
            Effort::Fact | Effort::OneAtom => 1,
            Effort::TwoAtoms | Effort::InnerClauses | Effort::Clauses => 2,
            Effort::Invariant | Effort::ManyAtoms | Effort::Narrowing | Effort::Cutting => {
                limits.helper_atoms
            }
        }
    }
}

impl Ceiling {
    /// A steeper atom would only let in negative sizes.
    pub(super) fn admits(&mut self, id: PredicateId, candidate: &Atom) -> bool {
        id == self.predicate
            && candidate.steepness() <= self.dropped.steepness()
            && *candidate != self.dropped
            && self.old.entails(candidate)
    }
}
