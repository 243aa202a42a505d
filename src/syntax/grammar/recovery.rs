//! Going on after a missing part.
//!
//! The words up to the next landmark are skipped: a `)`, `]` or `in` that closes something
//! opened earlier, a `|` that starts a line, or the next item. The rules under way then
//! find their own parts missing at that same word, and say nothing, until one of them can
//! use it.

use chumsky::prelude::*;

use super::rule::{Part, Stream, position};
use crate::diagnostic::Span;
use crate::syntax::ast::{Expr, ExprKind, Name, Pattern, PatternKind, Type, TypeKind};
use crate::syntax::expected::Expected;
use crate::syntax::explain;
use crate::syntax::token::{BOUNDARIES, LETS, Token, TokenSet, set};
use crate::syntax::words::Words;

/// A value that stands for a missing part.
pub trait Placeholder {
    fn placeholder(span: Span) -> Self;
}

/// Always succeeds, with a report.
pub fn missing<'s, T: Placeholder + 's>(expected: Expected) -> impl Part<'s, T> {
    custom(move |input| Ok(T::placeholder(recover(input, expected))))
}

/// One word, or else a report.
pub fn expect<'s>(token: Token, expected: Expected) -> impl Part<'s, ()> + Copy {
    custom(move |input: &mut Stream<'s, '_>| {
        if input.peek() == Some(token) {
            input.skip();
        } else {
            recover(input, expected);
        }
        Ok(())
    })
}

/// Reports the part that is missing here, and skips to a landmark.
pub fn recover(input: &mut Stream<'_, '_>, expected: Expected) -> Span {
    let at = position(input);
    let state = input.state();
    let words = state.words;
    if is_news(input, at) {
        input.state().report(explain::missing(words, at, expected));
    }
    let stop_at_branch = matches!(expected, Expected::Expression | Expected::BranchArrow);
    resume_at(input, landmark(words, at, stop_at_branch));
    words.span(at)
}

/// Reads the word that closes what the word at `opener` opened.
pub fn close(input: &mut Stream<'_, '_>, closer: Token, opener: usize) {
    if input.peek() == Some(closer) {
        return input.skip();
    }
    let at = position(input);
    let words = input.state().words;
    let only_in_is_missing = closer == Token::In
        && words.token(opener) == Token::LoneLet
        && set!(Let | LoneLet).contains(words.token(at));
    let stop = if only_in_is_missing {
        at
    } else {
        landmark(words, at, false)
    };
    let closed_later = match words.dialect.is_ocaml() {
        true => !set!(EndOfFile | Let | Type | DoubleSemicolon).contains(words.token(at)),
        false => words.token(stop) == closer,
    };
    // After an error, a closer may be out of step merely because its opener was skipped.
    let in_step = input.state().item.resumed_at.is_none() || closed_later || only_in_is_missing;
    if is_news(input, at) && in_step {
        let report = explain::unclosed(words, opener, at, closed_later);
        input.state().report(report);
    }
    resume_at(input, stop);
    if closed_later && input.peek().is_some() {
        input.skip();
    }
}

/// Makes sure that the item ends here, and skips what is left of it.
pub fn finish_item(input: &mut Stream<'_, '_>, last: Expected) {
    let at = position(input);
    let state = input.state();
    let (words, start) = (state.words, state.item.start);
    let in_step = state.item.resumed_at.is_none();
    let token = words.token(at);
    let starts_another = BOUNDARIES.contains(token)
        || words.at_margin(at) && set!(Let | Lower).contains(token)
        || token == Token::LoneLet && (in_step || words.column(at) <= words.column(start));
    if at > start && starts_another {
        return;
    }
    if is_news(input, at) && in_step {
        input.state().report(explain::missing(words, at, last));
    }
    resume_at(input, next_item(words, at.max(start + 1), start));
}

/// Skips the rest of the item, once a limit has been reported.
pub fn abandon_item<T: Placeholder>(input: &mut Stream<'_, '_>) -> T {
    let at = position(input);
    let state = input.state();
    let words = state.words;
    let stop = next_item(words, at, state.item.start);
    resume_at(input, stop);
    T::placeholder(words.span(at))
}

/// Whether nothing has been said yet about the word at `at`.
fn is_news(input: &mut Stream<'_, '_>, at: usize) -> bool {
    let state = input.state();
    state.item.resumed_at != Some(at) && state.words.token(at) != Token::Invalid
}

/// An OCaml file is read no further than its first error.
fn resume_at(input: &mut Stream<'_, '_>, index: usize) {
    let words = input.state().words;
    let index = if words.dialect.is_ocaml() {
        words.tokens.len()
    } else {
        index
    };
    for _ in position(input)..index {
        input.skip();
    }
    let item = &mut input.state().item;
    item.broken = true;
    item.resumed_at = Some(index);
}

fn landmark(words: &Words<'_>, from: usize, stop_at_branch: bool) -> usize {
    const CLOSERS: TokenSet =
        set!(RightParenthesis | RightBracket | RightArray | RightBrace | Done);
    let (mut brackets, mut lets) = (0_usize, 0_usize);
    let mut index = from;
    loop {
        match words.token(index) {
            Token::LeftParenthesis
            | Token::LeftBracket
            | Token::LeftArray
            | Token::LeftBrace
            | Token::Do => brackets += 1,
            token if CLOSERS.contains(token) && brackets > 0 => brackets -= 1,
            token if CLOSERS.contains(token) => return index,
            Token::Let if !words.at_margin(index) => lets += 1,
            Token::In if lets > 0 => lets -= 1,
            Token::In | Token::Let => return index,
            Token::Bar if stop_at_branch && brackets + lets == 0 && words.starts_line(index) => {
                return index;
            }
            token if BOUNDARIES.contains(token) => return index,
            _ => {}
        }
        index += 1;
    }
}

fn next_item(words: &Words<'_>, from: usize, item_start: usize) -> usize {
    let is_item = |&index: &usize| {
        let token = words.token(index);
        let is_outer_let = LETS.contains(token)
            && token != Token::Let
            && words.starts_line(index)
            && words.column(index) <= words.column(item_start);
        BOUNDARIES.contains(token) || is_outer_let
    };
    (from..words.tokens.len())
        .find(is_item)
        .unwrap_or(words.tokens.len())
}

impl Placeholder for Name {
    fn placeholder(span: Span) -> Self {
        let text = "".into();
        Name { text, span }
    }
}

impl Placeholder for Expr {
    fn placeholder(span: Span) -> Self {
        let kind = ExprKind::Tuple(Vec::new());
        Expr { span, kind }
    }
}

impl Placeholder for Pattern {
    fn placeholder(span: Span) -> Self {
        let kind = PatternKind::Wildcard;
        Pattern { span, kind }
    }
}

impl Placeholder for Type {
    fn placeholder(span: Span) -> Self {
        let kind = TypeKind::Tuple(Vec::new());
        Type { span, kind }
    }
}

impl<T> Placeholder for Option<T> {
    fn placeholder(_: Span) -> Self {
        None
    }
}

impl<T> Placeholder for Vec<T> {
    fn placeholder(_: Span) -> Self {
        Vec::new()
    }
}

impl Placeholder for String {
    fn placeholder(_: Span) -> Self {
        String::new()
    }
}
