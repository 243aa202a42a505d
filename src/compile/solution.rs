//! The result of one definition.

use std::sync::Arc;

use super::program::Outcome;
use super::surroundings::Consulted;
use crate::diagnostic::Diagnostic;
use crate::infer::Global;

/// What one definition gave, from the solver or from the cache.
pub(super) struct Solution {
    pub outcome: Outcome,
    /// Empty if it was not proved.
    pub globals: Vec<Arc<Global>>,
    pub diagnostics: Vec<Diagnostic>,
    /// The warnings about its matches, unless they are still to be found.
    pub coverage: Option<Vec<Diagnostic>>,
    pub consulted: Consulted,
}
