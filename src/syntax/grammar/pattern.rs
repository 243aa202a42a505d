//! Patterns. Loosest to tightest: `as` and `|`, from left to right; `,`; a constructor.

use chumsky::prelude::*;

use super::combinators::{
    chain, followed_by, joined, literal, name, nested, parenthesized, path, required, separated,
    word,
};
use super::rule::{Rule, span_of};
use super::state::State;
use crate::syntax::ast::{Literal, Pattern, PatternKind};
use crate::syntax::expected::Expected;
use crate::syntax::literal::integer;
use crate::syntax::token::{Token, VALUE_NAMES, set};

#[derive(Clone)]
pub struct Patterns<'s> {
    pub whole: Rule<'s, Pattern>,
    /// One that needs no parentheses as a parameter.
    pub simple: Rule<'s, Pattern>,
}

pub fn patterns<'s>() -> Patterns<'s> {
    let whole = recursive(|whole| nested(compound(simple(whole.boxed())))).boxed();
    Patterns {
        simple: simple(whole.clone()),
        whole,
    }
}

fn simple<'s>(whole: Rule<'s, Pattern>) -> Rule<'s, Pattern> {
    let constant = word(set!(Integer))
        .map_with(|index, matched| PatternKind::Numeral(integer(matched.state().words.text(index))))
        .or(literal().map(PatternKind::Literal))
        .boxed();
    let negative = word(set!(Minus))
        .then(word(set!(Integer | Float)).rewind())
        .ignore_then(constant.clone())
        .map(|kind| match kind {
            PatternKind::Numeral(value) => PatternKind::Numeral(-&value),
            PatternKind::Literal(Literal::Float(digits)) => {
                PatternKind::Literal(Literal::Float(format!("-{digits}")))
            }
            other => other,
        });
    choice((
        name(VALUE_NAMES).map(PatternKind::Bind),
        parenthesized(whole, Expected::Pattern)
            .map(|inner| inner.map_or(PatternKind::Tuple(Vec::new()), |inner| inner.kind)),
        word(set!(Underscore)).to(PatternKind::Wildcard),
        path(set!(Upper), set!(Upper)).map(|path| PatternKind::Construct(path, None)),
        word(set!(Bang)).to(PatternKind::Never),
        constant,
        negative,
    ))
    .map_with(|kind, matched| Pattern {
        span: span_of(matched),
        kind,
    })
    .boxed()
}

fn compound<'s>(simple: Rule<'s, Pattern>) -> Rule<'s, Pattern> {
    let constructed = path(set!(Upper), set!(Upper))
        .then(simple.clone().or_not())
        .map_with(|(path, argument), matched| Pattern {
            span: span_of(matched),
            kind: PatternKind::Construct(path, argument.map(Box::new)),
        });
    let tuple = separated(
        constructed.or(simple).boxed(),
        set!(Comma),
        Expected::Pattern,
    )
    .map_with(|(first, rest), matched| {
        if rest.is_empty() {
            return first;
        }
        Pattern {
            span: span_of(matched),
            kind: PatternKind::Tuple(joined(first, rest)),
        }
    })
    .boxed();
    let link = word(set!(As | Bar)).then(required(tuple.clone(), Expected::Pattern));
    chain(followed_by(tuple, link), |(_, links)| links.len(), combine)
}

fn combine((first, links): (Pattern, Vec<(usize, Pattern)>), state: &mut State<'_>) -> Pattern {
    let mut after_bar = false;
    links.into_iter().fold(first, |left, (link, right)| {
        let span = left.span.to(right.span);
        let is_bar = state.words.token(link) == Token::Bar;
        let kind = match left.kind {
            PatternKind::Or(mut alternatives) if is_bar && after_bar => {
                alternatives.push(right);
                PatternKind::Or(alternatives)
            }
            _ if is_bar => PatternKind::Or(vec![left, right]),
            _ => PatternKind::Both(Box::new(left), Box::new(right)),
        };
        after_bar = is_bar;
        Pattern { span, kind }
    })
}
