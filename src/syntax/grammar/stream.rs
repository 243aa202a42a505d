//! Steps for the rules that are written as code, because they choose by several words ahead.

use super::recovery::recover;
use super::rule::{Stream, position};
use crate::diagnostic::Span;
use crate::syntax::ast::Name;
use crate::syntax::expected::Expected;
use crate::syntax::token::{Token, TokenSet, set};

/// The word so many places ahead.
pub fn ahead(input: &mut Stream<'_, '_>, offset: usize) -> Token {
    let at = position(input);
    input.state().words.token(at + offset)
}

/// The text of the next word.
pub fn next_text<'s>(input: &mut Stream<'s, '_>) -> &'s str {
    let at = position(input);
    input.state().words.text(at)
}

/// Takes the next word if it is in the set, and gives its index.
pub fn eat(input: &mut Stream<'_, '_>, tokens: TokenSet) -> Option<usize> {
    let at = position(input);
    tokens.contains(ahead(input, 0)).then(|| {
        input.skip();
        at
    })
}

pub fn eat_all(input: &mut Stream<'_, '_>, tokens: TokenSet) {
    while eat(input, tokens).is_some() {}
}

/// Takes a word of the set, or else reports what is missing.
pub fn demand(input: &mut Stream<'_, '_>, tokens: TokenSet, expected: Expected) -> usize {
    let at = position(input);
    if eat(input, tokens).is_none() {
        recover(input, expected);
    }
    at
}

pub fn demand_name(input: &mut Stream<'_, '_>, tokens: TokenSet, expected: Expected) -> Name {
    let at = demand(input, tokens, expected);
    input.state().name(at)
}

/// From the word at `start` to the last one that has been read.
pub fn span_from(input: &mut Stream<'_, '_>, start: usize) -> Span {
    let last = position(input).saturating_sub(1).max(start);
    let words = input.state().words;
    words.span(start).to(words.span(last))
}

/// Passes over words, with all that they enclose, up to one of `stops` or a closer of something else.
pub fn skip_until(input: &mut Stream<'_, '_>, stops: TokenSet) {
    let mut depth = 0_usize;
    loop {
        match ahead(input, 0) {
            Token::EndOfFile => return,
            token if depth == 0 && stops.union(CLOSERS).contains(token) => return,
            token if OPENERS.contains(token) => depth += 1,
            token if CLOSERS.contains(token) => depth -= 1,
            _ => {}
        }
        input.skip();
    }
}

/// Passes over an opener, its closer, and all between them.
pub fn skip_group(input: &mut Stream<'_, '_>) {
    input.skip();
    skip_until(input, CLOSERS);
    demand(input, CLOSERS, Expected::Closer);
}

const OPENERS: TokenSet =
    set!(LeftParenthesis | LeftBracket | LeftBrace | LeftArray | Object | Sig | Struct | Begin);
const CLOSERS: TokenSet = set!(RightParenthesis | RightBracket | RightBrace | RightArray | End);

/// The words that start an item, or end the last one.
pub const ITEM_STARTS: TokenSet = set!(Let | Type | Exception | Val | External | ModuleKeyword)
    .union(set!(
        Open | Include | Class | DoubleSemicolon | End | EndOfFile
    ));
