//! What the numeric search comes to.

use crate::constraint::implications::Goal;
use crate::constraint::proposal::Numbers;
use crate::logic::Atom;

/// A proposal for the numbers.
#[derive(Debug)]
pub struct Solution {
    pub numbers: Numbers,
    /// By predicate: the atoms that some obligation needs.
    pub requirements: Vec<Vec<Requirement>>,
}

#[derive(Clone, Debug)]
pub struct Requirement {
    pub atom: Atom,
    /// The obligation that needs it first, then the calls through which that reaches it.
    pub chain: Vec<Goal>,
    /// For a clause that guards a bound: the bound.
    pub conclusion: Option<Atom>,
}

/// Why the numbers have no solution.
#[derive(Debug, Default)]
pub struct Failure {
    pub unmet: Vec<Unmet>,
    /// The search stopped at a limit, so there may be a solution after all.
    pub out_of_steps: bool,
    /// The unknowns and the predicates, as far as they were found.
    pub numbers: Numbers,
}

/// An obligation that no precondition can meet.
#[derive(Clone, Debug)]
pub struct Unmet {
    pub goal: Goal,
    pub atom: Atom,
    pub known: Vec<Atom>,
    /// A call of the enclosing function that cannot give it what it needs.
    pub call: Option<Goal>,
    /// It equates a function's result with an unpacked index or a quotient.
    pub escapes: bool,
}
