//! Infers the Herbrand equalities of recursive imperative programs.

use crate::diagnostic::{Code, Diagnostic, FileId, Span};

/// What the analysis of one file has to say.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Outcome {
    /// The text for standard output: empty, or whole lines.
    pub output: String,
    /// Errors, limits and warnings, in the order of the source.
    pub diagnostics: Vec<Diagnostic>,
}

/// Infers the equalities that hold at the end of each procedure of `text`, and
/// with `all_points` at every statement, and decides its assertions.
pub fn analyse(file: FileId, text: &str, all_points: bool) -> Outcome {
    let _ = (text, all_points);
    let span = Span {
        file,
        ..Span::default()
    };
    let title = "the analysis is not built yet";
    Outcome {
        output: String::new(),
        diagnostics: vec![Diagnostic::new(Code("L0801"), title, span, "not analysed")],
    }
}
