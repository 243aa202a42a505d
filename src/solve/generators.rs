//! The sources of candidate atoms. Each has a test in `tests/generators.rs` that fails without it.

use crate::logic::Atom;

#[derive(Clone, Hash)]
pub struct Candidate {
    pub atom: Atom,
    pub source: Generator,
}

/// A way to think of atoms. The trace names the one that each abduced atom came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Generator {
    // Facts, learnt forwards. The faces of the convex hull are always candidates.
    /// Bounds on one variable, or on the difference of two. Where a hull has equations its faces
    /// can be written in many ways, and these are the likeliest to last.
    Difference,
    /// The guards and obligations of the function: a loop runs up to what it tests for.
    Threshold,
    /// What a step of more than one leaves fixed, such as that `i` is even.
    Congruence,
    /// Bounds on a result that together cover the branches, as in `k ≤ max (hi, -1)`.
    BoundByCase,

    // Equations, abduced. The needed equation itself is always a candidate.
    /// An equation that holds on the affine hull of all the branches proves every one of them.
    AffineHull,
    /// The same, with a base case's guard `n ≤ 0` read as `n = 0`, which is where it is met.
    Boundary,
    /// Branches that return different terms may all return the greatest of them, or the least.
    Extremum,

    // Inequalities, abduced backwards.
    /// The bounds that projection gives. They are the weakest, so nothing is lost if they last.
    Projection,
    /// A branch that is taken at just one value is ruled out by `≠`, which loses nothing.
    Disequation,
    /// Projection along the directions in which recursive calls move gives what they preserve.
    AlongCalls,
    /// Projection without one variable, for calls that move it in no fixed direction.
    WithoutVariable,
    /// A bound that is offset by a guard holds in the other branches too.
    OffsetByGuard,
    /// Calls that move in strides step over a bad value if they start in another residue class.
    Stride,
    /// The clause that denies the region in which the goal fails, where no one bound does.
    Region,
}
