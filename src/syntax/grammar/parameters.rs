//! The parameters of a function: patterns, and OCaml's labels around them.

use chumsky::prelude::*;

use super::combinators::{chain, required};
use super::parts::Parts;
use super::pattern::annotated;
use super::recovery::close;
use super::rule::{Rule, Stream, position};
use super::stream::{eat, span_from};
use crate::syntax::ast::{Expr, Label, Pattern, PatternKind};
use crate::syntax::expected::Expected;
use crate::syntax::token::{Token, set};

/// Any number of parameters. `default` never declines.
pub fn parameters<'s>(parts: &Parts<'s>, default: Rule<'s, Expr>) -> Rule<'s, Vec<Pattern>> {
    let simple = parts.patterns.simple.clone();
    if !parts.dialect.is_ocaml() {
        return simple.repeated().collect().boxed();
    }
    let plain = required(simple.clone(), Expected::Parameter);
    let enclosed = required(
        annotated(parts.patterns.whole.clone(), &parts.types),
        Expected::Pattern,
    );
    let labelled = custom(move |input: &mut Stream<'s, '_>| {
        let start = eat(input, set!(Label | Tilde)).ok_or_else(EmptyErr::default)?;
        let words = input.state().words;
        let (text, opener) = (words.text(start), position(input));
        let is_punned = words.token(start) == Token::Tilde;
        let is_enclosed = words.token(opener) == Token::LeftParenthesis;
        let name = match is_punned {
            true => words.text(opener + usize::from(is_enclosed)),
            false => text.trim_matches(['~', '?', ':']),
        };
        let (pattern, default) = if is_enclosed && text.starts_with('?') {
            input.skip();
            let pattern = input.parse(&enclosed)?;
            let value = eat(input, set!(Equal)).map(|_| input.parse(&default));
            let value = value.transpose()?;
            close(input, Token::RightParenthesis, opener);
            (pattern, value.map(Box::new))
        } else {
            (input.parse(&plain)?, None)
        };
        Ok(Pattern {
            span: span_from(input, start),
            kind: PatternKind::Labelled(label(text, name), Box::new(pattern), default),
        })
    });
    chain(
        labelled.or(simple).repeated().collect(),
        Vec::len,
        |all, _| all,
    )
}

/// The label that a word starting with `~` or `?` gives.
pub fn label(word: &str, name: &str) -> Label {
    match word.starts_with('?') {
        true => Label::Optional(name.into()),
        false => Label::Named(name.into()),
    }
}
