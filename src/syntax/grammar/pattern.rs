//! Patterns. Loosest to tightest: `as` and `|`, from left to right; `,`; `::`; a constructor.

use chumsky::prelude::*;

use super::combinators::{
    chain, enclosed_list, followed_by, joined, literal, module_prefix, name, nested, parenthesized,
    path, required, separated, starting, word,
};
use super::ocaml_types::OcamlTypes;
use super::recovery::close;
use super::rule::{Matched, Rule, Stream, span_of};
use super::state::State;
use super::stream::{demand_name, eat, skip_group, skip_until};
use crate::syntax::Dialect;
use crate::syntax::ast::{Literal, Name, Path, Pattern, PatternKind};
use crate::syntax::expected::Expected;
use crate::syntax::literal::integer;
use crate::syntax::token::{Token, VALUE_NAMES, set};

#[derive(Clone)]
pub struct Patterns<'s> {
    pub whole: Rule<'s, Pattern>,
    /// One that needs no parentheses as a parameter.
    pub simple: Rule<'s, Pattern>,
}

pub fn patterns<'s>(dialect: Dialect, types: &OcamlTypes<'s>) -> Patterns<'s> {
    let whole = recursive(|whole| nested(compound(simple(dialect, whole.boxed(), types)))).boxed();
    Patterns {
        simple: simple(dialect, whole.clone(), types),
        whole,
    }
}

fn spanned(kind: PatternKind, matched: &mut Matched<'_, '_>) -> Pattern {
    let span = span_of(matched);
    Pattern { span, kind }
}

/// The pattern with the `: type` that may follow it.
pub fn annotated<'s>(pattern: Rule<'s, Pattern>, types: &OcamlTypes<'s>) -> Rule<'s, Pattern> {
    let stated = word(set!(Colon)).ignore_then(types.whole.clone()).or_not();
    (pattern.then(stated))
        .map_with(|(pattern, stated), matched| match stated {
            Some(stated) => spanned(
                PatternKind::Annotated(Box::new(pattern), Box::new(stated)),
                matched,
            ),
            None => pattern,
        })
        .boxed()
}

fn constant<'s>() -> Rule<'s, PatternKind> {
    let single = word(set!(Integer))
        .map_with(|index, matched| PatternKind::Numeral(integer(matched.state().words.text(index))))
        .or(literal().map(PatternKind::Literal))
        .or(word(set!(Suffixed)).to(PatternKind::Unmodelled))
        .boxed();
    let negative = word(set!(Minus))
        .then(word(set!(Integer | Float | Suffixed)).rewind())
        .ignore_then(single.clone())
        .map(|kind| match kind {
            PatternKind::Numeral(value) => PatternKind::Numeral(-&value),
            PatternKind::Literal(Literal::Float(digits)) => {
                PatternKind::Literal(Literal::Float(format!("-{digits}")))
            }
            other => other,
        });
    let character = literal().filter(|it| matches!(it, Literal::Char(_)));
    let range = (character
        .clone()
        .then_ignore(word(set!(DotDot)))
        .then(character))
    .map(|ends| match ends {
        (Literal::Char(one), Literal::Char(other)) => {
            PatternKind::Range(one.min(other), one.max(other))
        }
        _ => PatternKind::Unmodelled,
    });
    choice((starting(set!(Char), range), single, negative.boxed())).boxed()
}

fn simple<'s>(
    dialect: Dialect,
    whole: Rule<'s, Pattern>,
    types: &OcamlTypes<'s>,
) -> Rule<'s, Pattern> {
    let inside = annotated(whole.clone(), types);
    let enclosed = parenthesized(inside, Expected::Pattern)
        .map(|inner| inner.map_or(PatternKind::Tuple(Vec::new()), |inner| inner.kind))
        .boxed();
    let common = choice((
        name(VALUE_NAMES).map(PatternKind::Bind).boxed(),
        enclosed.clone(),
        word(set!(Underscore)).to(PatternKind::Wildcard).boxed(),
        path(set!(Upper), set!(Upper))
            .map(|path| PatternKind::Construct(path, None))
            .boxed(),
        word(set!(Bang)).to(PatternKind::Never).boxed(),
        constant(),
    ));
    match dialect {
        Dialect::Gadt => common.or(bracketed(whole, types)).map_with(spanned).boxed(),
        _ => of_ocaml(whole, enclosed, types)
            .or(common)
            .map_with(spanned)
            .boxed(),
    }
}

/// Lists, arrays and records.
fn bracketed<'s>(whole: Rule<'s, Pattern>, types: &OcamlTypes<'s>) -> Rule<'s, PatternKind> {
    let stated = word(set!(Colon)).then(types.whole.clone()).or_not();
    let value = word(set!(Equal)).ignore_then(required(whole.clone(), Expected::Pattern));
    let field = (path(set!(Lower), set!(Lower))
        .then_ignore(stated)
        .then(value.or_not()))
    .map(|(path, pattern)| {
        let punned = || Pattern {
            span: path.name.span,
            kind: PatternKind::Bind(path.name.clone()),
        };
        let pattern = pattern.unwrap_or_else(punned);
        Some((path, pattern))
    });
    let field = field.or(word(set!(Underscore)).to(None));
    choice((
        enclosed_list(Token::LeftBracket, whole.clone()).map(PatternKind::List),
        enclosed_list(Token::LeftArray, whole).map(PatternKind::Array),
    ))
    .or(enclosed_list(Token::LeftBrace, field.boxed())
        .map(|it| PatternKind::Record(it.into_iter().flatten().collect())))
    .boxed()
}

/// The simple patterns that OCaml adds.
fn of_ocaml<'s>(
    whole: Rule<'s, Pattern>,
    enclosed: Rule<'s, PatternKind>,
    types: &OcamlTypes<'s>,
) -> Rule<'s, PatternKind> {
    let bracketed = bracketed(whole, types);
    let within = module_prefix()
        .then(bracketed.clone().or(enclosed).map_with(spanned))
        .map(|(module, inner)| PatternKind::Within(module, Box::new(inner)));
    let binder = custom(|input: &mut Stream<'s, '_>| {
        let opener = eat(input, set!(LeftParenthesis)).ok_or_else(EmptyErr::default)?;
        let kind = if eat(input, set!(Type)).is_some() {
            let names =
                std::iter::from_fn(|| eat(input, set!(Lower)).map(|it| input.state().name(it)));
            PatternKind::NewTypes(names.collect())
        } else {
            eat(input, set!(ModuleKeyword)).ok_or_else(EmptyErr::default)?;
            let name = demand_name(input, set!(Upper | Underscore), Expected::ModuleName);
            skip_until(input, set!(RightParenthesis));
            PatternKind::Unpack(name)
        };
        close(input, Token::RightParenthesis, opener);
        Ok(kind)
    });
    let abbreviation = word(set!(Hash)).then(path(set!(Lower), set!(Lower)));
    let unmodelled = (abbreviation.ignored()).or(word(set!(Extension | DotDot)).ignored());
    choice((
        bracketed,
        within.boxed(),
        binder.boxed(),
        tag().map(|name| PatternKind::Tagged(name, None)).boxed(),
        unmodelled.to(PatternKind::Unmodelled).boxed(),
    ))
    .boxed()
}

/// The name of a polymorphic variant, after its backquote.
pub fn tag<'s>() -> Rule<'s, Name> {
    word(set!(Backquote))
        .ignore_then(required(
            name(set!(Upper | Lower)),
            Expected::ConstructorName,
        ))
        .boxed()
}

/// A constructor or a keyword with its argument, or a simple pattern.
fn applied<'s>(simple: Rule<'s, Pattern>) -> Rule<'s, Pattern> {
    recursive(|applied| {
        let applied: Rule<'s, Pattern> = nested(applied);
        // The `(type a)` that names what a GADT constructor hides.
        let hidden = word(set!(LeftParenthesis)).then(word(set!(Type))).rewind();
        let hidden = hidden
            .then(custom(|input| {
                skip_group(input);
                Ok(())
            }))
            .or_not();
        let argument = hidden.ignore_then(applied.clone()).or_not().boxed();
        let head = custom(move |input: &mut Stream<'s, '_>| {
            let start = super::rule::position(input);
            let head: Pattern = input.parse(&simple)?;
            let words = input.state().words;
            let takes_argument = words.token(start) != Token::LeftParenthesis
                && matches!(
                    head.kind,
                    PatternKind::Construct(..) | PatternKind::Tagged(..)
                );
            let argument: Option<Pattern> = match takes_argument {
                true => input.parse(&argument)?,
                false => None,
            };
            let Some(argument) = argument else {
                return Ok(head);
            };
            let (span, argument) = (head.span.to(argument.span), Some(Box::new(argument)));
            let kind = match head.kind {
                PatternKind::Construct(path, _) => PatternKind::Construct(path, argument),
                PatternKind::Tagged(name, _) => PatternKind::Tagged(name, argument),
                other => other,
            };
            Ok(Pattern { span, kind })
        });
        let operand = required(applied, Expected::Pattern).map(Box::new);
        let keyword = choice((
            word(set!(Lazy))
                .ignore_then(operand.clone())
                .map(PatternKind::Lazy as fn(_) -> _),
            word(set!(Exception))
                .ignore_then(operand.clone())
                .map(PatternKind::Exception as fn(_) -> _),
        ));
        // The labels of a tuple's parts are passed over.
        let labelled = word(set!(Label | Tilde)).ignore_then(operand).map(|it| *it);
        head.or(keyword.map_with(spanned)).or(labelled).boxed()
    })
    .boxed()
}

fn compound<'s>(simple: Rule<'s, Pattern>) -> Rule<'s, Pattern> {
    let list = chain(
        separated(applied(simple), set!(ColonColon), Expected::Pattern),
        |(_, rest)| 2 * rest.len(),
        |(first, mut rest), _| match rest.pop() {
            Some(tail) => std::iter::once(first).chain(rest).rfold(tail, cons),
            None => first,
        },
    );
    let tuple = separated(list, set!(Comma), Expected::Pattern)
        .map_with(|(first, rest), matched| match rest.is_empty() {
            true => first,
            false => spanned(PatternKind::Tuple(joined(first, rest)), matched),
        })
        .boxed();
    let link = word(set!(As | Bar)).then(required(tuple.clone(), Expected::Pattern));
    chain(followed_by(tuple, link), |(_, links)| links.len(), combine)
}

fn cons(tail: Pattern, head: Pattern) -> Pattern {
    let span = head.span.to(tail.span);
    let name = Name {
        text: "::".into(),
        span,
    };
    let kind = PatternKind::Tuple(vec![head, tail]);
    let pair = Some(Box::new(Pattern { span, kind }));
    let kind = PatternKind::Construct(Path { module: None, name }, pair);
    Pattern { span, kind }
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
            _ if state.words.dialect.is_ocaml() => alias(left, right).kind,
            _ => PatternKind::Both(Box::new(left), Box::new(right)),
        };
        after_bar = is_bar;
        Pattern { span, kind }
    })
}

/// In OCaml only a name follows `as`, so `p as x, q` is a pair.
fn alias(aliased: Pattern, mut rest: Pattern) -> Pattern {
    let mut first = &mut rest;
    loop {
        first.span = aliased.span.to(first.span);
        match first.kind {
            PatternKind::Tuple(ref parts) if parts.is_empty() => break,
            PatternKind::Tuple(ref mut parts) => first = &mut parts[0],
            PatternKind::Construct(_, Some(ref mut pair)) => first = pair,
            _ => break,
        }
    }
    first.kind = PatternKind::Both(Box::new(aliased), Box::new(first.clone()));
    rest
}
