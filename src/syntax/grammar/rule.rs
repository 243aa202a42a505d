//! What a rule is, and where it stands in the words.

use chumsky::input::{InputRef, MapExtra};
use chumsky::prelude::*;

use super::state::{State, Tokens};
use crate::diagnostic::Span;

pub type Extra<'s> = extra::Full<EmptyErr, State<'s>, ()>;
pub type Rule<'s, T> = Boxed<'s, 's, Tokens<'s>, T, Extra<'s>>;
/// The input, in a rule that is written by hand.
pub type Stream<'s, 'p> = InputRef<'s, 'p, Tokens<'s>, Extra<'s>>;
/// The words that a rule has just read.
pub type Matched<'s, 'p> = MapExtra<'s, 'p, Tokens<'s>, Extra<'s>>;

/// A rule that is not boxed.
pub trait Part<'s, T>: Parser<'s, Tokens<'s>, T, Extra<'s>> + Clone + 's {}
impl<'s, T, P: Parser<'s, Tokens<'s>, T, Extra<'s>> + Clone + 's> Part<'s, T> for P {}

pub fn position(input: &Stream<'_, '_>) -> usize {
    *input.cursor().inner()
}

pub fn span_of(matched: &mut Matched<'_, '_>) -> Span {
    let range = matched.span();
    let words = matched.state().words;
    let last = range.end.saturating_sub(1).max(range.start);
    words.span(range.start).to(words.span(last))
}
