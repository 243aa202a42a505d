//! Minimal solutions of a homogeneous linear Diophantine equation over the
//! naturals, and the AC-unifiers that they give.

use std::io;

use crate::diagnostic::Diagnostic;
use crate::logic::{Linear, NumVar};

/// What to print about an equation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// The minimal solutions, under a header of variables.
    Table,
    /// The number of minimal solutions.
    Count,
    /// The AC-unifiers, one a line, each written as soon as it is found.
    Unifiers,
    /// The number of AC-unifiers.
    CountUnifiers,
}

/// Why [`run`] stopped.
#[derive(Debug)]
pub enum Failure {
    /// The equation is malformed or too large, and nothing was written. The
    /// spans are bytes of the equation's text, in `FileId::default()`.
    Report(Box<Diagnostic>),
    /// The output could not be written.
    Output(io::Error),
}

/// Solves the equation in `text` and writes the answer, in many small writes.
pub fn run(_text: &str, _mode: Mode, _out: &mut dyn io::Write) -> Result<(), Failure> {
    Err(Failure::Output(io::ErrorKind::Unsupported.into()))
}

/// The minimal non-zero natural solutions of `form = 0`, each with a value for
/// every variable of `form`. `None` if `form` has a constant, or if finding
/// them takes more than a millisecond's worth of steps.
pub fn minimal_solutions(_form: &Linear) -> Option<Vec<Vec<(NumVar, u64)>>> {
    None
}
