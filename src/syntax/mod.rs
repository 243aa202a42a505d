//! From bytes to a tree: [`decode`], then [`parse`].
//!
//! `lexer` finds the words, `keywords` and `context` settle those that can be names or keywords, and
//! `grammar` builds the tree. `explain` words the reports. Time and memory are linear in
//! the text, whether or not it has errors.

pub mod ast;
mod context;
mod decode;
mod expected;
mod explain;
mod grammar;
mod habits;
mod keywords;
mod lexer;
pub mod limits;
mod literal;
mod ocaml;
mod regions;
mod reports;
mod symbols;
#[cfg(test)]
pub mod tests;
mod token;
mod words;

pub use decode::{DecodeError, decode};
pub use keywords::SOFT_KEYWORDS;

use crate::diagnostic::{Diagnostic, FileId, Severity};

/// Which reading the grammar takes where the two languages differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Gadt,
    /// A `.ml` or `.mli` file.
    Ocaml,
    /// OCaml in which the attributes of a value are kept: the signatures of its library.
    Library,
}

impl Dialect {
    pub fn is_ocaml(self) -> bool {
        self != Dialect::Gadt
    }
}

/// What could be read of a file, and what is wrong with the rest.
#[derive(Clone, Debug, Default)]
pub struct Parsed {
    pub program: ast::Program,
    /// In the order of the text.
    pub diagnostics: Vec<Diagnostic>,
}

/// Reads a source file or an interface; the two share one grammar. An item with an error
/// becomes [`ast::ItemKind::Broken`], and the others are kept.
pub fn parse(file: FileId, text: &str) -> Parsed {
    parse_as(Dialect::Gadt, file, text)
}

/// In OCaml's dialects, only the first error is reported, and the tree is then of no use.
pub fn parse_as(dialect: Dialect, file: FileId, text: &str) -> Parsed {
    read(dialect, file, text, &[], 1)
}

/// [`parse`] on up to `jobs` threads, for a file in which an opened module makes names of these
/// [`SOFT_KEYWORDS`].
pub fn parse_with_names(file: FileId, text: &str, names: &[&str], jobs: usize) -> Parsed {
    read(Dialect::Gadt, file, text, names, jobs)
}

fn read(dialect: Dialect, file: FileId, text: &str, names: &[&str], jobs: usize) -> Parsed {
    // Decoding can double the size of a file: a byte of Latin-1 becomes two.
    if text.len() > 2 * limits::MAX_FILE_BYTES {
        return Parsed {
            program: ast::Program::default(),
            diagnostics: vec![DecodeError::TooLarge.to_diagnostic(file)],
        };
    }
    let (mut words, mut reports) = lexer::lex(file, dialect, text);
    match dialect {
        Dialect::Gadt => {
            keywords::classify(&mut words, names);
            context::classify(&mut words);
        }
        Dialect::Ocaml | Dialect::Library => ocaml::classify(&mut words),
    }
    let program = grammar::program(&words, &mut reports, jobs);
    let mut diagnostics = reports.finish();
    if dialect.is_ocaml() {
        diagnostics.retain(|it| it.severity != Severity::Warning);
        diagnostics.truncate(1);
    }
    Parsed {
        program,
        diagnostics,
    }
}

/// The first byte of each word, and the byte after its last.
pub fn word_places(text: &str) -> Vec<(u32, u32)> {
    lexer::lex(FileId::default(), Dialect::Gadt, text).0.places
}
