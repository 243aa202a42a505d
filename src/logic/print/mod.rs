//! Prints types, formulas and schemes as a person would write them.
//!
//! What is printed parses back to the same type, up to the names of variables and the order
//! of atoms. Nothing is simplified here: a redundant atom is printed like any other.

pub mod chains;
mod factor;
mod formula;
mod names;
#[cfg(test)]
mod tests;
mod types;

pub use names::Names;

use pretty::RcDoc;

use super::{Atom, Linear, NumVar, Scheme};
use formula::{Notation, Writer};

/// Text with the places where its lines may break.
pub type Doc = RcDoc<'static>;

/// The number of columns at which output is wrapped.
pub const WIDTH: usize = 80;

/// A scheme on one line: `∀a, n[1 ≤ n]. List (a, n) → a`.
pub fn scheme(scheme: &Scheme) -> String {
    one_line(&Names::default().scheme_doc(scheme))
}

/// `prefix`, such as `val head :`, and the scheme, wrapped with indented continuation lines.
pub fn entry(prefix: &str, scheme: &Scheme) -> String {
    wrapped(&Names::default().entry_doc(prefix, scheme))
}

/// A conjunction in ASCII, in the caller's names: `i + 1 <= length of prices`.
///
/// The three atoms of a `min` or `max` equation give one string, and so do clauses that share
/// a disjunct. A disjunction is in parentheses unless it is the only string.
pub fn atoms_with(atoms: &[Atom], name: &dyn Fn(NumVar) -> String) -> Vec<String> {
    formula::texts(ascii(name).conjunction(atoms, &[]))
}

/// A linear form in the caller's names.
pub fn linear_with(form: &Linear, name: &dyn Fn(NumVar) -> String) -> String {
    ascii(name).linear(form)
}

/// Lays `doc` out in [`WIDTH`] columns.
pub fn wrapped(doc: &Doc) -> String {
    doc.pretty(WIDTH).to_string()
}

/// Lays `doc` out with no optional line break.
pub fn one_line(doc: &Doc) -> String {
    doc.clone().group().pretty(usize::MAX / 2).to_string()
}

fn ascii<'a>(name: &'a dyn Fn(NumVar) -> String) -> Writer<'a> {
    Writer {
        notation: Notation::Message,
        name,
        rank: &|var| var.0 as usize,
    }
}
