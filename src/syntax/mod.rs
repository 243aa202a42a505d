//! From bytes to a tree: [`decode`], then [`parse`].
//!
//! `lexer` finds the words, `context` settles those that can be names or keywords, and
//! `grammar` builds the tree. `explain` words the reports. Time and memory are linear in
//! the text, whether or not it has errors.

pub mod ast;
mod context;
mod decode;
mod expected;
mod explain;
mod grammar;
mod habits;
mod lexer;
pub mod limits;
mod literal;
mod reports;
#[cfg(test)]
pub mod tests;
mod token;
mod words;

pub use decode::{DecodeError, decode};

use crate::diagnostic::{Diagnostic, FileId};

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
    // Decoding can double the size of a file: a byte of Latin-1 becomes two.
    if text.len() > 2 * limits::MAX_FILE_BYTES {
        return Parsed {
            program: ast::Program::default(),
            diagnostics: vec![DecodeError::TooLarge.to_diagnostic(file)],
        };
    }
    let (mut words, mut reports) = lexer::lex(file, text);
    context::classify(&mut words);
    let program = grammar::program(&words, &mut reports);
    Parsed {
        program,
        diagnostics: reports.finish(),
    }
}

/// The first byte of each word, and the byte after its last.
#[cfg(any(test, fuzzing))]
pub fn word_places(text: &str) -> Vec<(u32, u32)> {
    lexer::lex(FileId::default(), text).0.places
}
