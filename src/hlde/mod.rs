//! Minimal solutions of a homogeneous linear Diophantine equation over the
//! naturals, and the AC-unifiers that they give.
//!
//! A solution of `a·x = b·y` is *minimal* when it is not zero and no other
//! non-zero solution is pointwise below it. There are finitely many, and every
//! solution is a sum of them. For `x + y = 2 z` they are `(2, 0, 1)`,
//! `(1, 1, 1)` and `(0, 2, 1)`.
//!
//! `parse` reads the text, `classes` merges the variables that share a
//! coefficient, `search` solves what is left, and `basis` spreads the answers
//! back over the variables. Only writing the output has an effect.

mod basis;
mod classes;
mod limits;
mod parse;
mod search;
#[cfg(test)]
mod tests;
mod token;
mod unifier_count;
mod unifiers;

use std::io;

use crate::diagnostic::Diagnostic;
use crate::logic::{Linear, NumVar};
use basis::Basis;
use classes::Classes;
use limits::{Budget, Limits, TooLarge};
use parse::Equation;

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

/// Solves the equation in `text` and writes the answer, a line at a time.
pub fn run(text: &str, mode: Mode, out: &mut dyn io::Write) -> Result<(), Failure> {
    run_within(Limits::COMMAND, text, mode, out)
}

/// The minimal non-zero natural solutions of `form = 0`, each with a value for
/// every variable of `form`. `None` if `form` has a constant, or if finding
/// them takes more than [`Limits::EXPLANATION`] allows.
pub fn minimal_solutions(form: &Linear) -> Option<Vec<Vec<(NumVar, u64)>>> {
    if !form.constant().is_zero() {
        return None;
    }
    let classes = Classes::new(form.terms().iter().map(|term| term.1)).ok()?;
    let basis = Basis::new(&classes, &mut Budget::new(Limits::EXPLANATION)).ok()?;
    let named = |row: &[u64]| form.vars().zip(row.iter().copied()).collect();
    Some(basis.rows().map(named).collect())
}

fn run_within(
    limits: Limits,
    text: &str,
    mode: Mode,
    out: &mut dyn io::Write,
) -> Result<(), Failure> {
    let Equation {
        names,
        coefficients,
        span,
    } = parse::equation(text).map_err(Failure::Report)?;
    let refuse = |reason: TooLarge| Failure::Report(reason.report(span, &limits));
    let classes = Classes::new(coefficients.iter()).map_err(refuse)?;
    let budget = &mut Budget::new(limits);
    let written = match mode {
        Mode::Table => {
            let basis = Basis::new(&classes, budget).map_err(refuse)?;
            basis.write_table(&names, out)
        }
        Mode::Count => {
            let count = basis::count(&classes, budget).map_err(refuse)?;
            writeln!(out, "{count}")
        }
        Mode::Unifiers => {
            let basis = Basis::new(&classes, budget).map_err(refuse)?;
            unifiers::write_all(&basis, &names, out)
        }
        Mode::CountUnifiers => {
            let count = unifier_count::count(&classes, budget).map_err(refuse)?;
            writeln!(out, "{count}")
        }
    };
    written.map_err(Failure::Output)
}
