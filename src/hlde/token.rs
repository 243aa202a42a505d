//! The words and symbols of an equation. Any text can be split into them.

use crate::diagnostic::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Decimal digits.
    Number,
    /// A letter or `_`, then any letters, digits, `_` and `'`.
    Name,
    /// Any other character but white space.
    Symbol(char),
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub span: Span,
}

/// The first token of `source` that starts at or after byte `from`.
pub fn token_at(source: &str, from: usize) -> Token<'_> {
    let rest = source.get(from..).unwrap_or_default().trim_start();
    let run = |inside: fn(char) -> bool| rest.find(|c| !inside(c)).unwrap_or(rest.len());
    let (kind, length) = match rest.chars().next() {
        None => (Kind::End, 0),
        Some('0'..='9') => (Kind::Number, run(|c| c.is_ascii_digit())),
        Some(c) if c.is_alphabetic() || c == '_' => (
            Kind::Name,
            run(|c| c.is_alphanumeric() || c == '_' || c == '\''),
        ),
        Some(c) => (Kind::Symbol(c), c.len_utf8()),
    };
    let start = source.len() - rest.len();
    let offset = |position: usize| u32::try_from(position).unwrap_or(u32::MAX);
    Token {
        kind,
        text: &rest[..length],
        span: Span {
            start: offset(start),
            end: offset(start + length),
            ..Span::default()
        },
    }
}
