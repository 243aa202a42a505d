//! From text to words. Comments and strings are scanned here; logos does the rest.

use std::ops::Range;

use logos::{Lexer, Logos};

use super::Dialect;
use super::limits::MAX_NUMERAL_DIGITS;
use super::literal::{string_length, unescape};
use super::ocaml::{self, Lexeme};
use super::reports::Reports;
use super::token::Token;
use super::words::Words;
use crate::diagnostic::{Code, Diagnostic, FileId, Span};

/// Splits a text into words. A faulty literal is reported and becomes [`Token::Invalid`].
pub fn lex(file: FileId, dialect: Dialect, text: &str) -> (Words<'_>, Reports) {
    let mut scan = Scan::new(file, dialect, text, None);
    scan.run();
    // After a forgotten quote, strings and code change places up to the end of the file.
    if let (true, Some(quote)) = (scan.ran_off_the_end, scan.first_runaway_string) {
        scan = Scan::new(file, dialect, text, Some(quote));
        scan.run();
    }
    (scan.words, scan.reports)
}

struct Scan<'s> {
    words: Words<'s>,
    reports: Reports,
    /// The opening quote of a string that is taken to be unclosed.
    unclosed_quote: Option<usize>,
    first_runaway_string: Option<usize>,
    ran_off_the_end: bool,
}

impl<'s> Scan<'s> {
    fn new(file: FileId, dialect: Dialect, text: &'s str, unclosed_quote: Option<usize>) -> Self {
        Scan {
            words: Words::new(file, dialect, text),
            reports: Reports::default(),
            unclosed_quote,
            first_runaway_string: None,
            ran_off_the_end: false,
        }
    }

    fn run(&mut self) {
        match self.words.dialect {
            Dialect::Gadt => self.read(Token::lexer(self.words.text)),
            Dialect::Ocaml | Dialect::Library => self.read(Lexeme::lexer(self.words.text)),
        }
    }

    fn read<T: Logos<'s, Source = str> + Into<Token>>(&mut self, mut lexer: Lexer<'s, T>) {
        while let Some(token) = lexer.next() {
            let start = lexer.span().start;
            let token = match token.map_or(Token::Unknown, Into::into) {
                Token::String if lexer.slice().starts_with('{') => {
                    let length = ocaml::quoted_length(lexer.slice(), lexer.remainder());
                    lexer.bump(length.unwrap_or(lexer.remainder().len()));
                    match length {
                        Some(_) if lexer.slice().starts_with("{%") => Token::Extension,
                        Some(_) => Token::String,
                        None => self.unclosed_string(start),
                    }
                }
                Token::Comment => match self.comment(start, lexer.remainder()) {
                    Some(length) => {
                        lexer.bump(length);
                        continue;
                    }
                    None => {
                        lexer.bump(lexer.remainder().len());
                        Token::Invalid
                    }
                },
                Token::String => match self.string(start, lexer.remainder()) {
                    Some(length) => {
                        lexer.bump(length);
                        self.checked_escapes(Token::String, start, lexer.slice())
                    }
                    None => {
                        lexer.bump(lexer.remainder().lines().next().map_or(0, str::len));
                        Token::Invalid
                    }
                },
                Token::Char => self.checked_escapes(Token::Char, start, lexer.slice()),
                numeral @ (Token::Integer | Token::Float) => {
                    self.checked_length(numeral, start, lexer.slice())
                }
                token => token,
            };
            let place = (start as u32, lexer.span().end as u32);
            self.words.tokens.push(token);
            self.words.places.push(place);
        }
    }

    /// The length of the rest of the comment, if it is closed.
    fn comment(&mut self, start: usize, rest: &'s str) -> Option<usize> {
        let length = match self.words.dialect {
            Dialect::Gadt => comment_length(rest.as_bytes()),
            Dialect::Ocaml | Dialect::Library => ocaml::comment_length(rest),
        };
        let Some(length) = length else {
            let span = self.span(start..start + 2);
            let title = "this comment is never closed";
            let hint = if rest.starts_with(')') {
                "`(*)` opens a comment"
            } else {
                "comments nest, so each `(*` inside it needs its own `*)` too"
            };
            let report = Diagnostic::new(Code("E0103"), title, span, "no `*)` matches this");
            self.reports.push(report.with_hint(hint));
            return None;
        };
        let inside = rest.get(..length - 2)?;
        if let Some(doc) = inside.strip_prefix('*')
            && !doc.starts_with('*')
            && !doc.trim().is_empty()
        {
            self.words.docs.push((self.words.tokens.len(), doc.trim()));
        }
        Some(length)
    }

    /// The length of the rest of the string, if it is closed.
    fn string(&mut self, start: usize, rest: &str) -> Option<usize> {
        if !self.ran_off_the_end && self.unclosed_quote != Some(start) {
            if let Some(length) = string_length(rest.as_bytes()) {
                let (inside, after) = rest.split_at_checked(length)?;
                if self.first_runaway_string.is_none() && is_runaway(inside, after) {
                    self.first_runaway_string = Some(start);
                }
                return Some(length);
            }
            self.ran_off_the_end = true;
        }
        self.unclosed_string(start);
        None
    }

    fn unclosed_string(&mut self, start: usize) -> Token {
        self.reports.push(Diagnostic::new(
            Code("E0104"),
            "this string is never closed",
            self.span(start..start + 1),
            "no `\"` matches this one",
        ));
        Token::Invalid
    }

    fn checked_escapes(&mut self, token: Token, start: usize, text: &str) -> Token {
        if token == Token::String && !text.contains('\\') {
            return token;
        }
        let value = unescape(text);
        let inner = |range: Range<usize>| self.span(start + range.start..start + range.end);
        let fault = if let Some(range) = value.out_of_range {
            let label = "a byte is at most `\\255`, and `\\u{…}` takes a Unicode scalar value";
            let title = "this escape is not a character";
            Diagnostic::new(Code("E0105"), title, inner(range), label)
        } else if token == Token::Char && value.bytes.len() != 1 {
            let title = "a character literal holds one byte";
            Diagnostic::new(Code("E0105"), title, inner(0..text.len()), "not one byte")
                .with_hint("for anything longer, use a string")
        } else {
            if let Some(range) = value.unknown {
                let label = "the backslash stays in the string";
                let report = Diagnostic::new(Code("W0103"), "unknown escape", inner(range), label);
                self.reports
                    .push(report.with_hint("write `\\\\` for a backslash"));
            }
            return token;
        };
        self.reports.push(fault);
        Token::Invalid
    }

    fn checked_length(&mut self, token: Token, start: usize, text: &str) -> Token {
        if text.bytes().filter(u8::is_ascii_hexdigit).count() <= MAX_NUMERAL_DIGITS {
            return token;
        }
        self.reports.push(Diagnostic::new(
            Code("L0103"),
            format!("this numeral is longer than the limit of {MAX_NUMERAL_DIGITS} digits"),
            self.span(start..start + 1),
            "it starts here",
        ));
        Token::Invalid
    }

    fn span(&self, range: Range<usize>) -> Span {
        Span {
            file: self.words.file,
            start: range.start as u32,
            end: range.end as u32,
        }
    }
}

/// Whether a string looks like code between a forgotten quote and the next string.
fn is_runaway(inside: &str, after: &str) -> bool {
    let items = ["\nlet ", "\nexternal ", "\ndatatype ", "\ndatacons "];
    inside.contains('\n')
        && (after.starts_with(char::is_alphanumeric)
            || items.iter().any(|item| inside.contains(item)))
}

/// The length up to and including the `*)` that closes a comment.
fn comment_length(bytes: &[u8]) -> Option<usize> {
    let (mut at, mut depth) = (0, 1_usize);
    while depth > 0 {
        at += match bytes.get(at..)? {
            [] => return None,
            [b'(', b'*', ..] => {
                depth += 1;
                2
            }
            [b'*', b')', ..] => {
                depth -= 1;
                2
            }
            [b'\'', b'"', b'\'', ..] => 3,
            [b'"', rest @ ..] => 1 + quoted_length(rest).unwrap_or(0),
            _ => 1,
        };
    }
    Some(at)
}

/// A string in a comment hides any `*)` in it, as in OCaml, but a lone quote is harmless.
/// So a quote hides a `*)` only if the quotes on the rest of its line pair up.
fn quoted_length(rest: &[u8]) -> Option<usize> {
    const LOOKAHEAD: usize = 200;
    let near = rest.get(..LOOKAHEAD).unwrap_or(rest);
    let line = near.split(|&byte| byte == b'\n').next()?;
    let length = string_length(line)?;
    let mut pairs = line.get(..length)?.windows(2);
    if !pairs.any(|pair| matches!(pair, b"(*" | b"*)")) {
        return Some(length);
    }
    let (mut at, mut paired) = (length, true);
    while let Some(further) = string_length(line.get(at..)?) {
        at += further;
        paired ^= line.get(at - 2..=at) != Some(b"'\"'");
    }
    paired.then_some(length)
}
