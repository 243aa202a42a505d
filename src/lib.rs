//! Infers types, preconditions and postconditions for ML-like programs with
//! GADTs and linear-arithmetic indices, and exports them as OCaml.
//!
//! ```
//! let checked = invargent::check("let next n = n + 1");
//! assert!(checked.is_accepted());
//! assert_eq!(checked.scheme("next").unwrap(), "∀n. Num n → Num (n + 1)");
//! ```
//!
//! A [`Checker`] takes options and further modules, and keeps its solutions between edits.

#![warn(missing_docs)]

mod check;
mod cli;
mod compile;
mod constraint;
mod diagnostic;
mod disk;
mod emit;
mod facade;
#[cfg(any(test, fuzzing))]
pub mod fuzzing;
mod herbrand;
mod hlde;
mod infer;
mod internal_error;
mod logic;
mod lower;
mod lsp;
mod ocaml;
mod ocaml_file;
mod query;
mod resolve;
mod signals;
mod solve;
mod syntax;
mod workers;

pub use diagnostic::Severity;
pub use facade::{Checked, Checker, Definition, Report, check};

/// The whole executable. The first argument is the name of the program.
///
/// It replaces the panic hook of the process.
pub fn run_command_line(
    arguments: impl IntoIterator<Item = std::ffi::OsString>,
) -> std::process::ExitCode {
    cli::run(arguments.into_iter().collect()).into()
}
