//! The small rules, and the ways of joining rules, that the whole grammar uses.

use chumsky::prelude::*;

use super::recovery::{self, Placeholder};
use super::rule::{Matched, Part, Rule, Stream, position};
use super::state::State;
use super::stream::eat;
use crate::syntax::ast::{Literal, Name, Path};
use crate::syntax::expected::Expected;
use crate::syntax::limits::MAX_DEPTH;
use crate::syntax::literal::unescape;
use crate::syntax::token::{Token, TokenSet, set};

/// One word of a set, as its index.
pub fn word<'s>(tokens: TokenSet) -> impl Part<'s, usize> + Copy {
    chumsky::primitive::select(move |token, matched: &mut Matched<'s, '_>| {
        tokens.contains(token).then(|| matched.span().start)
    })
}

/// The rule, which is not even tried unless the next word is one of `first`.
pub fn starting<'s, T: 's>(first: TokenSet, rule: impl Part<'s, T>) -> Rule<'s, T> {
    word(first).rewind().ignore_then(rule).boxed()
}

pub fn name<'s>(tokens: TokenSet) -> impl Part<'s, Name> {
    word(tokens).map_with(|index, matched| matched.state().name(index))
}

/// `M.`, and in OCaml `M.N.` too, as one name.
pub fn module_prefix<'s>() -> Rule<'s, Name> {
    custom(|input: &mut Stream<'s, '_>| {
        let first = eat(input, set!(Module)).ok_or_else(EmptyErr::default)?;
        let mut module = input.state().name(first);
        input.skip();
        while input.state().words.dialect.is_ocaml()
            && module.text.len() < MAX_DEPTH
            && let Some(next) = eat(input, set!(Module))
        {
            let next = input.state().name(next);
            module.text = format!("{}.{}", module.text, next.text).into();
            module.span = module.span.to(next.span);
            input.skip();
        }
        Ok(module)
    })
    .boxed()
}

/// A name of a set, alone or after a module. After a module it may be any of `members`.
pub fn path<'s>(tokens: TokenSet, members: TokenSet) -> Rule<'s, Path> {
    let qualified = module_prefix()
        .then(required(name(members), Expected::Member))
        .map(|(module, name)| Path {
            module: Some(module),
            name,
        });
    let plain = name(tokens).map(|name| Path { module: None, name });
    plain.or(qualified).boxed()
}

/// Elements with a `;` after each but perhaps the last, between an opener and its closer.
pub fn enclosed_list<'s, T: 's>(opener: Token, element: Rule<'s, T>) -> Rule<'s, Vec<T>> {
    let closer = match opener {
        Token::LeftArray => Token::RightArray,
        Token::LeftBrace => Token::RightBrace,
        _ => Token::RightBracket,
    };
    let element = element.or_not();
    custom(move |input: &mut Stream<'s, '_>| {
        let opener = eat(input, TokenSet::of(&[opener])).ok_or_else(EmptyErr::default)?;
        let mut elements = Vec::new();
        while let Some(element) = input.parse(&element)? {
            elements.push(element);
            if eat(input, set!(Semicolon)).is_none() {
                break;
            }
        }
        recovery::close(input, closer, opener);
        Ok(elements)
    })
    .boxed()
}

/// A string, a character or a float.
pub fn literal<'s>() -> impl Part<'s, Literal> {
    word(set!(String | Char | Float)).map_with(|index, matched| {
        let words = matched.state().words;
        let text = words.text(index);
        match words.token(index) {
            Token::Float => Literal::Float(text.to_owned()),
            Token::Char => Literal::Char(unescape(text).bytes.pop().unwrap_or_default()),
            _ => Literal::String(unescape(text).bytes),
        }
    })
}

/// The rule, or else a report and a placeholder.
pub fn required<'s, T: Placeholder + 's>(
    rule: impl Part<'s, T>,
    expected: Expected,
) -> Rule<'s, T> {
    rule.or(recovery::missing(expected)).boxed()
}

/// `first`, then any number of `next`. One alone is the common case, and allocates nothing.
pub fn followed_by<'s, T: 's, U: 's>(
    first: impl Part<'s, T>,
    next: impl Part<'s, U>,
) -> impl Part<'s, (T, Vec<U>)> {
    first.then(next.repeated().collect())
}

/// One or more of a rule, which must follow each separator.
pub fn separated<'s, T: Placeholder + 's>(
    rule: Rule<'s, T>,
    separator: TokenSet,
    expected: Expected,
) -> impl Part<'s, (T, Vec<T>)> {
    let next = word(separator).ignore_then(required(rule.clone(), expected));
    followed_by(rule, next)
}

pub fn joined<T>(first: T, mut rest: Vec<T>) -> Vec<T> {
    rest.insert(0, first);
    rest
}

/// `(rule)`, or `()` as `None`.
pub fn parenthesized<'s, T: 's>(
    rule: impl Part<'s, T>,
    inside: Expected,
) -> impl Part<'s, Option<T>> {
    let contents = word(set!(LeftParenthesis)).then(rule.or_not());
    custom(move |input| {
        let (opener, contents) = input.parse(&contents)?;
        if contents.is_none() && input.peek() != Some(Token::RightParenthesis) {
            recovery::recover(input, inside);
        }
        recovery::close(input, Token::RightParenthesis, opener);
        Ok(contents)
    })
}

/// A rule that leads back to itself. It counts as one level of nesting.
pub fn nested<'s, T: Placeholder + 's>(rule: impl Part<'s, T>) -> Rule<'s, T> {
    custom(move |input| {
        let at = position(input);
        if !input.state().descend(at) {
            return Ok(recovery::abandon_item(input));
        }
        let result = input.parse(&rule);
        input.state().ascend();
        result
    })
    .boxed()
}

/// A rule that reads a flat list and folds it into a tree `length` levels deep.
pub fn chain<'s, L: 's, T: Placeholder + 's>(
    list: impl Part<'s, L>,
    length: fn(&L) -> usize,
    fold: fn(L, &mut State<'s>) -> T,
) -> Rule<'s, T> {
    custom(move |input| {
        let at = position(input);
        let outer = input.state().start_chain();
        let list = input.parse(&list);
        let levels = list.as_ref().map_or(0, length);
        if input.state().finish_chain(outer, levels, at) {
            Ok(fold(list?, input.state()))
        } else {
            Ok(recovery::abandon_item(input))
        }
    })
    .boxed()
}
