//! Types as OCaml writes them. Loosest to tightest: `as`; `->`; `*`; a type constructor.

use chumsky::prelude::*;

use super::combinators::{chain, followed_by, joined, nested, required, separated, word};
use super::recovery::{Placeholder, close};
use super::rule::{Rule, Stream, position, span_of};
use super::stream::{ahead, demand, demand_name, eat, skip_group, skip_until, span_from};
use crate::diagnostic::Span;
use crate::syntax::ast::{Label, Name, Path, TypeExpr, TypeExprKind};
use crate::syntax::expected::Expected;
use crate::syntax::token::{Token, TokenSet, set};

/// Each reports what is missing, and so never declines.
#[derive(Clone)]
pub struct OcamlTypes<'s> {
    /// With a quantifier, if there is one.
    pub whole: Rule<'s, TypeExpr>,
    /// One that needs no parentheses as the argument of a constructor.
    pub applied: Rule<'s, TypeExpr>,
}

pub fn ocaml_types<'s>() -> OcamlTypes<'s> {
    let whole = recursive(|whole| nested(quantified(arrows(applied(whole.boxed()))))).boxed();
    OcamlTypes {
        applied: required(applied(whole.clone()), Expected::Type),
        whole,
    }
}

/// `t`, `M.t` or `F(M).t`. The module of the last is one that cannot be found.
pub fn type_path(input: &mut Stream<'_, '_>, last: TokenSet, expected: Expected) -> Path {
    let (start, mut modules) = (position(input), Vec::new());
    loop {
        if let Some(index) = eat(input, set!(Module)) {
            modules.push(input.state().words.text(index));
        } else if !last.contains(Token::Upper) && eat(input, set!(Upper)).is_some() {
            modules.push("?");
            while ahead(input, 0) == Token::LeftParenthesis {
                skip_group(input);
            }
        } else {
            break;
        }
        demand(input, set!(Dot), Expected::Dot);
    }
    let module = (!modules.is_empty()).then(|| Name {
        text: modules.join(".").into(),
        span: span_from(input, start),
    });
    let name = demand_name(input, last, expected);
    Path { module, name }
}

fn quantified<'s>(body: Rule<'s, TypeExpr>) -> Rule<'s, TypeExpr> {
    let body = required(body, Expected::Type);
    custom(move |input: &mut Stream<'s, '_>| {
        let (start, mut names) = (position(input), Vec::new());
        let quoted = (0..)
            .step_by(2)
            .find(|it| ahead(input, *it) != Token::Quote);
        if quoted.is_some_and(|it| it > 0 && ahead(input, it) == Token::Dot)
            || eat(input, set!(Type)).is_some()
        {
            while eat(input, set!(Quote)).is_some() || ahead(input, 0) == Token::Lower {
                names.push(demand_name(
                    input,
                    set!(Lower | Upper | Module),
                    Expected::TypeName,
                ));
            }
            demand(input, set!(Dot), Expected::Dot);
        }
        let body = input.parse(&body)?;
        while eat(input, set!(As)).is_some() {
            demand(input, set!(Quote), Expected::TypeName);
            demand(input, set!(Lower | Upper), Expected::TypeName);
        }
        Ok(match names.is_empty() {
            true => body,
            false => TypeExpr {
                span: span_from(input, start),
                kind: TypeExprKind::Polymorphic(names, Box::new(body)),
            },
        })
    })
    .boxed()
}

fn label(input: &mut Stream<'_, '_>) -> Label {
    let at = position(input);
    let words = input.state().words;
    let (label, length) = match [0, 1, 2].map(|it| words.token(at + it)) {
        [Token::Label, ..] => {
            let name = words.text(at).trim_matches(['?', '~', ':']);
            (Label::Optional(name.into()), 1)
        }
        [Token::Tilde, Token::Lower, Token::Colon] => {
            (Label::Optional(words.text(at + 1).into()), 3)
        }
        [Token::Lower, Token::Colon, _] => (Label::Named(words.text(at).into()), 2),
        _ => (Label::Positional, 0),
    };
    (0..length).for_each(|_| input.skip());
    label
}

fn arrows<'s>(applied: Rule<'s, TypeExpr>) -> Rule<'s, TypeExpr> {
    let label = custom(|input| Ok(label(input)));
    let part = label.ignore_then(applied).boxed();
    let tuple = separated(part, set!(Star), Expected::Type).map_with(|(first, rest), matched| {
        match rest.is_empty() {
            true => first,
            false => TypeExpr {
                span: span_of(matched),
                kind: TypeExprKind::Tuple(joined(first, rest)),
            },
        }
    });
    let labelled = label.then(required(tuple, Expected::Type)).boxed();
    chain(
        followed_by(labelled.clone(), word(set!(Arrow)).ignore_then(labelled)),
        |(_, rest)| rest.len(),
        |(first, mut rest), _| {
            let Some((_, result)) = rest.pop() else {
                return first.1;
            };
            let parameters = std::iter::once(first).chain(rest);
            parameters.rfold(result, |result, (label, parameter)| TypeExpr {
                span: parameter.span.to(result.span),
                kind: TypeExprKind::Arrow(label, Box::new(parameter), Box::new(result)),
            })
        },
    )
}

fn applied<'s>(whole: Rule<'s, TypeExpr>) -> Rule<'s, TypeExpr> {
    let constructor = custom(|input: &mut Stream<'s, '_>| {
        let is_class = eat(input, set!(Hash)).is_some();
        match [ahead(input, 0), ahead(input, 1)] {
            [Token::Lower | Token::Module, _] | [Token::Upper, Token::LeftParenthesis] => {
                let path = type_path(input, set!(Lower), Expected::TypeName);
                Ok((!is_class).then_some(path))
            }
            _ => Err(EmptyErr::default()),
        }
    })
    .map_with(|path, matched| (path, span_of(matched)))
    .boxed();
    let arguments = custom(move |input| arguments(input, &whole));
    let alone = constructor.clone().rewind().to(Vec::new());
    chain(
        followed_by(alone.or(arguments), constructor),
        |(_, constructors)| constructors.len(),
        |(arguments, constructors), state| {
            let apply = |arguments: Vec<TypeExpr>, (path, span): (Option<Path>, Span)| {
                let span = arguments.first().map_or(span, |it| it.span.to(span));
                let named = path.map(|path| TypeExprKind::Named(path, arguments));
                let kind = named.unwrap_or(TypeExprKind::Unmodelled);
                vec![TypeExpr { span, kind }]
            };
            let last = constructors.into_iter().fold(arguments, apply).pop();
            last.unwrap_or_else(|| TypeExpr::placeholder(state.words.span(state.item.start)))
        },
    )
}

/// A simple type, or several in parentheses.
fn arguments<'s>(
    input: &mut Stream<'s, '_>,
    whole: &Rule<'s, TypeExpr>,
) -> Result<Vec<TypeExpr>, EmptyErr> {
    let start = position(input);
    let kind = match [ahead(input, 0), ahead(input, 1)] {
        [Token::Quote, _] => {
            input.skip();
            TypeExprKind::Variable(demand_name(input, set!(Lower | Upper), Expected::TypeName))
        }
        [Token::Underscore | Token::Extension, _] => {
            input.skip();
            TypeExprKind::Any
        }
        [Token::LeftParenthesis, Token::ModuleKeyword]
        | [Token::LeftBracket | Token::Object, _] => {
            skip_group(input);
            TypeExprKind::Unmodelled
        }
        [Token::LeftParenthesis, _] => {
            let mut parts = Vec::new();
            while eat(
                input,
                if parts.is_empty() {
                    set!(LeftParenthesis)
                } else {
                    set!(Comma)
                },
            )
            .is_some()
            {
                parts.push(input.parse(whole)?);
            }
            close(input, Token::RightParenthesis, start);
            return Ok(parts);
        }
        [Token::Less, _] => {
            let mut depth = 0_usize;
            while let Some(index) = eat(input, set!(Less | Greater)) {
                match input.state().words.token(index) {
                    Token::Less => depth += 1,
                    _ => depth -= 1,
                }
                if depth == 0 {
                    break;
                }
                skip_until(input, set!(Less | Greater));
            }
            TypeExprKind::Unmodelled
        }
        _ => return Err(EmptyErr::default()),
    };
    let span = span_from(input, start);
    Ok(vec![TypeExpr { span, kind }])
}

impl Placeholder for TypeExpr {
    fn placeholder(span: Span) -> Self {
        let kind = TypeExprKind::Any;
        TypeExpr { span, kind }
    }
}
