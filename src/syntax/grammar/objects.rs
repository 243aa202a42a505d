//! Objects, classes and extensions, of which only the patterns and the expressions are kept.

use chumsky::prelude::*;

use super::definition::{Expressions, function_of};
use super::recovery::close;
use super::rule::{Rule, Stream, position};
use super::stream::{
    ITEM_STARTS, ahead, demand, demand_name, eat, eat_all, skip_group, skip_until, span_from,
};
use crate::diagnostic::Span;
use crate::syntax::ast::{Brackets, Expr, ExprKind, Name, Path, Pattern, PatternKind};
use crate::syntax::expected::Expected;
use crate::syntax::token::{Token, TokenSet, set};

const FIELD_STARTS: TokenSet = set!(Inherit | Val | Method | Constraint | Initializer);

/// `object … end`. Neither `parameters` nor `body` declines.
pub fn object<'s>(parameters: Rule<'s, Vec<Pattern>>, body: Rule<'s, Expr>) -> Rule<'s, ExprKind> {
    custom(move |input: &mut Stream<'s, '_>| {
        let opener = eat(input, set!(Object)).ok_or_else(EmptyErr::default)?;
        let (mut bound, mut parts) = (input.parse(&parameters)?, Vec::new());
        while let Some(keyword) = eat(input, FIELD_STARTS.union(set!(Extension))) {
            eat_all(input, set!(Bang | Mutable | Modifier));
            match input.state().words.token(keyword) {
                Token::Constraint | Token::Extension => skip_until(input, FIELD_STARTS),
                Token::Inherit | Token::Initializer => {
                    skip_type_parameters(input);
                    parts.push(input.parse(&body)?);
                    if eat(input, set!(As)).is_some() {
                        bound.push(binder(demand_name(input, set!(Lower), Expected::ValueName)));
                    }
                }
                keyword => {
                    let name = demand_name(input, set!(Lower), Expected::ValueName);
                    bound.extend((keyword == Token::Val).then(|| binder(name)));
                    parts.extend(member(input, &parameters, &body, FIELD_STARTS)?);
                }
            }
        }
        close(input, Token::End, opener);
        Ok(ExprKind::Unmodelled(bound, parts))
    })
    .boxed()
}

/// `class … and …`, or `class type …`.
pub fn classes<'s>(rules: &Expressions<'s>) -> Rule<'s, Expr> {
    let (parameters, body) = (rules.parameters.clone(), rules.body.clone());
    custom(move |input: &mut Stream<'s, '_>| {
        let (start, mut parts) = (demand(input, set!(Class), Expected::Item), Vec::new());
        if eat(input, set!(Type)).is_some() {
            skip_until(input, ITEM_STARTS);
        } else {
            loop {
                eat(input, set!(Modifier));
                skip_type_parameters(input);
                demand(input, set!(Lower), Expected::ValueName);
                parts.extend(member(
                    input,
                    &parameters,
                    &body,
                    ITEM_STARTS.union(set!(And)),
                )?);
                if eat(input, set!(And)).is_none() {
                    break;
                }
            }
        }
        Ok(Expr {
            span: span_from(input, start),
            kind: ExprKind::Unmodelled(Vec::new(), parts),
        })
    })
    .boxed()
}

/// `[%name …]`, whose words need follow no grammar. What looks like a name or a site is one.
pub fn extension(input: &mut Stream<'_, '_>) -> Expr {
    let at = position(input);
    input.skip();
    let words = input.state().words;
    let inside = words.payloads.get(&at).map_or(&[][..], Vec::as_slice);
    let name = |span: Span| Name {
        text: words.between(span.start, span.end).into(),
        span,
    };
    let unknown = |span| {
        Box::new(Expr {
            span,
            kind: ExprKind::Unmodelled(Vec::new(), Vec::new()),
        })
    };
    let parts = (0..inside.len()).filter_map(|index| {
        let (token, span) = inside[index];
        let before = |distance| inside.get(index.checked_sub(distance)?).copied();
        let is_selected = before(1).is_some_and(|it| it.0 == Token::Dot);
        let module = before(2).filter(|it| it.0 == Token::Upper && is_selected);
        let kind = match token {
            Token::Lower | Token::Slash | Token::Infix if module.is_some() || !is_selected => {
                let (module, name) = (module.map(|it| name(it.1)), name(span));
                ExprKind::Variable(Path { module, name })
            }
            Token::LeftParenthesis | Token::LeftBracket if is_selected && module.is_none() => {
                ExprKind::Index(unknown(span), Brackets::Round, unknown(span))
            }
            Token::Assert => ExprKind::Assert(unknown(span)),
            _ => return None,
        };
        Some(Expr { span, kind })
    });
    Expr {
        span: words.span(at),
        kind: ExprKind::Unmodelled(Vec::new(), parts.collect()),
    }
}

/// What follows the name of a class, a method or an instance variable.
fn member<'s>(
    input: &mut Stream<'s, '_>,
    parameters: &Rule<'s, Vec<Pattern>>,
    body: &Rule<'s, Expr>,
    ends: TokenSet,
) -> Result<Option<Expr>, EmptyErr> {
    let parameters = input.parse(parameters)?;
    if eat(input, set!(Colon | ColonGreater)).is_some() {
        eat(input, set!(Type));
        skip_until(input, ends.union(set!(Equal)));
    }
    if eat(input, set!(Equal)).is_none() {
        return Ok(None);
    }
    skip_type_parameters(input);
    Ok(Some(function_of(parameters, input.parse(body)?)))
}

/// The `['a, 'b]` before the name of a class.
fn skip_type_parameters(input: &mut Stream<'_, '_>) {
    let closer = (0..64).find(|it| ahead(input, *it) == Token::RightBracket);
    let after = closer.map(|it| ahead(input, it + 1));
    if ahead(input, 0) == Token::LeftBracket && matches!(after, Some(Token::Lower | Token::Module))
    {
        skip_group(input);
    }
}

fn binder(name: Name) -> Pattern {
    Pattern {
        span: name.span,
        kind: PatternKind::Bind(name),
    }
}
