//! Errors and warnings as data, and the places in the source that they point at.

mod arrows;
mod excerpt;
mod json;
mod render;
mod sources;
#[cfg(test)]
mod tests;

pub use json::{diagnostic_to_json, span_to_json};
pub use render::{Style, heading, render, render_plain};
pub use sources::{ColumnUnit, Position, SourceFile, Sources};

/// One source text among those of a run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(pub u32);

/// A half-open range of bytes in the decoded text of a file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// The smallest span that covers both.
    pub fn to(self, other: Span) -> Span {
        Span {
            file: self.file,
            start: self.start.min(other.start),
            end: self.end.max(other.end),
        }
    }
}

/// What a report means for the exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Severity {
    /// The program is accepted all the same.
    Warning,
    /// A stated limit was reached before an answer: exit status 3.
    Limit,
    /// The program is wrong: exit status 2.
    Error,
}

/// The stable name of a kind of report, such as `E0401`. Each has an entry
/// under `docs/errors/`. The first letter gives the severity: `E`, `L` or `W`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Code(pub &'static str);

/// A remark about one place in the source.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Label {
    pub span: Span,
    pub message: String,
}

/// An error or a warning.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Diagnostic {
    pub code: Code,
    pub severity: Severity,
    pub title: String,
    /// The place to blame.
    pub primary: Label,
    /// Other places that explain it, possibly in other files.
    pub related: Vec<Label>,
    pub notes: Vec<String>,
    /// What to do about it.
    pub hint: Option<String>,
}

impl Severity {
    /// As it is written in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Severity::Warning => "warning",
            Severity::Limit => "limit",
            Severity::Error => "error",
        }
    }
}

impl Code {
    pub fn severity(self) -> Severity {
        match self.0.as_bytes().first() {
            Some(b'W') => Severity::Warning,
            Some(b'L') => Severity::Limit,
            _ => Severity::Error,
        }
    }
}

impl Diagnostic {
    pub fn new(code: Code, title: impl Into<String>, span: Span, label: impl Into<String>) -> Self {
        Diagnostic {
            code,
            severity: code.severity(),
            title: title.into(),
            primary: Label {
                span,
                message: label.into(),
            },
            related: Vec::new(),
            notes: Vec::new(),
            hint: None,
        }
    }

    pub fn with_label(mut self, span: Span, message: impl Into<String>) -> Self {
        self.related.push(Label {
            span,
            message: message.into(),
        });
        self
    }

    pub fn with_note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    /// The name that the hint offers in place of the text that is blamed.
    pub fn suggestion(&self) -> Option<&str> {
        let rest = self.hint.as_ref()?.strip_prefix("did you mean `")?;
        rest.strip_suffix("`?")
    }

    pub fn with_hint(mut self, hint: impl Into<String>) -> Self {
        self.hint = Some(hint.into());
        self
    }
}
