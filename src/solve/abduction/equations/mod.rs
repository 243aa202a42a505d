//! Abduction of equations between indices. They are computed, not guessed.
//!
//! For a needed equation `c` in a branch with premise equations `D`, any `e` in `c + span(D)`
//! proves it. The one to take also holds on the affine hull of all branches. Where there is
//! none, a base case's guard `n ≤ 0` is read at its boundary `n = 0`, and the rest of `c` is left
//! to the inequalities, which find `0 ≤ n`.

mod answer;
mod candidates;
mod gauss;
mod need;
mod search;

pub use answer::Answer;
pub use search::{Branches, EquationSearch};
