//! What the program calls a value, for reports.

use crate::diagnostic::Span;

/// A name or a phrase. One from inside a callee means nothing once that has returned.
#[derive(Clone)]
pub struct Label<T> {
    pub text: T,
    /// The innermost call under way when it was given.
    call: Option<Span>,
}

impl<T> Label<T> {
    pub fn new(text: T, calls: &[Span]) -> Label<T> {
        let call = calls.last().copied();
        Label { text, call }
    }

    /// One for a part of what this names.
    pub fn with_text(&self, text: T) -> Label<T> {
        Label { text, ..*self }
    }

    /// Whether it was given in the innermost of these calls.
    pub fn is_from(&self, calls: &[Span]) -> bool {
        self.call.as_ref() == calls.last()
    }

    /// The text, if it has a meaning at the end of these calls.
    pub fn within(&self, calls: &[Span]) -> Option<&T> {
        (self.call.is_none_or(|it| calls.contains(&it))).then_some(&self.text)
    }
}
