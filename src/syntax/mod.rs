//! From bytes to a tree: [`decode`], then [`parse`].

pub mod ast;
mod decode;
pub mod limits;

pub use decode::{DecodeError, decode};

use crate::diagnostic::{Code, Diagnostic, FileId, Span};

/// What could be read of a file, and what is wrong with the rest.
#[derive(Clone, Debug, Default)]
pub struct Parsed {
    pub program: ast::Program,
    /// In the order of the text.
    pub diagnostics: Vec<Diagnostic>,
}

/// Reads a source file or an interface; the two share one grammar.
pub fn parse(file: FileId, text: &str) -> Parsed {
    let span = Span {
        file,
        start: 0,
        end: text.len().min(1) as u32,
    };
    Parsed {
        program: ast::Program::default(),
        diagnostics: vec![Diagnostic::new(
            Code("E0110"),
            "the grammar is not written yet",
            span,
            "",
        )],
    }
}
