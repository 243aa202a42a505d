//! Types, numbers and schemes.
//!
//! Loosest to tightest: `->`; `,`; a note; `ex … .`; `+` and `-`; an argument or a coefficient.

use chumsky::prelude::*;

use super::combinators::{
    chain, followed_by, joined, name, nested, parenthesized, path, required, separated, starting,
    word,
};
use super::fields::field_note;
use super::formula::{formula, note};
use super::recovery::expect;
use super::rule::{Matched, Rule, span_of};
use super::state::State;
use crate::diagnostic::Span;
use crate::logic::Rational;
use crate::syntax::ast::{Atom, Name, Scheme, Type, TypeKind};
use crate::syntax::expected::Expected;
use crate::syntax::explain;
use crate::syntax::literal::integer;
use crate::syntax::token::{Token, TokenSet, set};

#[derive(Clone)]
pub struct Types<'s> {
    pub whole: Rule<'s, Type>,
    /// `all variables [formula].`, or nothing.
    pub quantifier: Rule<'s, Quantifier>,
    /// Reports what is missing, and so never declines.
    pub scheme: Rule<'s, Scheme>,
}

#[derive(Default)]
pub struct Quantifier {
    pub variables: Vec<Name>,
    pub formula: Vec<Atom>,
}

impl Quantifier {
    pub fn over(self, body: Type, span: Span) -> Scheme {
        Scheme {
            span,
            variables: self.variables,
            formula: self.formula,
            body,
        }
    }
}

pub fn types<'s>() -> Types<'s> {
    let whole = recursive(|whole| nested(arrows(whole.boxed()))).boxed();
    let quantifier = word(set!(All | ForAllSign))
        .ignore_then(binders(whole.clone()))
        .or_not()
        .map(Option::unwrap_or_default)
        .boxed();
    let scheme = quantifier
        .clone()
        .then(required(whole.clone(), Expected::Type))
        .map_with(|(quantifier, body), matched| quantifier.over(body, span_of(matched)))
        .boxed();
    Types {
        whole,
        quantifier,
        scheme,
    }
}

const VARIABLES: TokenSet = set!(Lower | Min | Max);

fn spanned(kind: TypeKind, matched: &mut Matched<'_, '_>) -> Type {
    let span = span_of(matched);
    Type { span, kind }
}

fn arrows<'s>(whole: Rule<'s, Type>) -> Rule<'s, Type> {
    let prefix = word(set!(Ex | ExistsSign)).then(binders(whole.clone()));
    let body = required(sum(whole.clone()), Expected::Type);
    let fields = field_note(
        body.clone(),
        binders(whole.clone())
            .map(|it| (it.variables, it.formula))
            .boxed(),
    );
    let prefixes = prefix.repeated().at_least(1).collect::<Vec<_>>();
    let existential = chain(prefixes.then(body), |(prefixes, _)| prefixes.len(), hide);
    let part = starting(set!(Ex | ExistsSign), existential)
        .or(sum(whole.clone()))
        .then(fields.or_not())
        .map_with(|(part, fields), matched| match fields {
            Some(fields) => spanned(
                TypeKind::WithFields(Box::new(part), Box::new(fields)),
                matched,
            ),
            None => part,
        })
        .then(starting(set!(LeftBracket), note(whole)).or_not())
        .map_with(|(part, note), matched| match note {
            Some(note) => spanned(TypeKind::Noted(Box::new(part), note), matched),
            None => part,
        })
        .boxed();
    let tuple = separated(part, set!(Comma), Expected::Type)
        .map_with(|(first, rest), matched| {
            if rest.is_empty() {
                return first;
            }
            spanned(TypeKind::Tuple(joined(first, rest)), matched)
        })
        .boxed();
    chain(
        separated(tuple, set!(Arrow), Expected::Type),
        |(_, rest)| rest.len(),
        |(first, mut rest), _| {
            let Some(result) = rest.pop() else {
                return first;
            };
            let parameters = std::iter::once(first).chain(rest);
            parameters.rfold(result, |result, parameter| Type {
                span: parameter.span.to(result.span),
                kind: TypeKind::Function(Box::new(parameter), Box::new(result)),
            })
        },
    )
}

fn hide((prefixes, body): (Vec<(usize, Quantifier)>, Type), state: &mut State<'_>) -> Type {
    let wrap = |body: Type, (keyword, quantifier): (usize, Quantifier)| Type {
        span: state.words.span(keyword).to(body.span),
        kind: TypeKind::Exists {
            variables: quantifier.variables,
            formula: quantifier.formula,
            body: Box::new(body),
        },
    };
    prefixes.into_iter().rfold(body, wrap)
}

fn sum<'s>(whole: Rule<'s, Type>) -> Rule<'s, Type> {
    let term = term(whole);
    let next = word(set!(Plus | Minus)).then(required(term.clone(), Expected::Type));
    chain(
        followed_by(term, next),
        |(_, rest)| rest.len(),
        |(first, rest), state| {
            rest.into_iter().fold(first, |left, (sign, right)| {
                let build = match state.words.token(sign) {
                    Token::Plus => TypeKind::Add,
                    _ => TypeKind::Subtract,
                };
                Type {
                    span: left.span.to(right.span),
                    kind: build(Box::new(left), Box::new(right)),
                }
            })
        },
    )
}

fn term<'s>(whole: Rule<'s, Type>) -> Rule<'s, Type> {
    let simple = simple(whole);
    let negative = |rule: Rule<'s, Type>| {
        word(set!(Minus))
            .ignore_then(required(rule, Expected::Type))
            .map_with(|operand, matched| spanned(negated(operand), matched))
    };
    let applied = path(set!(Upper), set!(Upper))
        .then(simple.clone().or(negative(simple.clone())).or_not())
        .map_with(|(path, argument), matched| {
            spanned(TypeKind::Named(path, argument.map(Box::new)), matched)
        });
    let factor = word(set!(Star))
        .ignore_then(required(simple.clone(), Expected::Type))
        .or(simple.clone())
        .or_not()
        .boxed();
    let scaled = custom(move |input| {
        let first: Type = input.parse(&simple)?;
        let TypeKind::Numeral(coefficient) = &first.kind else {
            return Ok(first);
        };
        Ok(match input.parse(&factor)? {
            Some(factor) => Type {
                span: first.span.to(factor.span),
                kind: TypeKind::Scale(coefficient.clone(), Box::new(factor)),
            },
            None => first,
        })
    })
    .boxed();
    choice((applied, scaled.clone(), negative(scaled))).boxed()
}

fn negated(operand: Type) -> TypeKind {
    match operand.kind {
        TypeKind::Numeral(value) => TypeKind::Numeral(-&value),
        TypeKind::Scale(coefficient, factor) => TypeKind::Scale(-&coefficient, factor),
        _ => TypeKind::Scale(Rational::MINUS_ONE, Box::new(operand)),
    }
}

fn simple<'s>(whole: Rule<'s, Type>) -> Rule<'s, Type> {
    let denominator = word(set!(Slash)).ignore_then(word(set!(Integer)));
    let fraction = word(set!(Integer)).then(denominator.or_not()).map_with(
        |(numerator, denominator), matched| {
            let state = matched.state();
            let value = integer(state.words.text(numerator));
            let Some(index) = denominator else {
                return value;
            };
            let divisor = integer(state.words.text(index));
            if divisor.is_zero() {
                state.report(explain::zero_divisor(state.words.span(index)));
                return value;
            }
            &value / &divisor
        },
    );
    let kind = choice((
        name(VARIABLES).map(TypeKind::Variable),
        parenthesized(whole, Expected::Type)
            .map(|inner| inner.map_or(TypeKind::Tuple(Vec::new()), |inner| inner.kind)),
        path(set!(Upper), set!(Upper)).map(|path| TypeKind::Named(path, None)),
        fraction.map(TypeKind::Numeral),
    ));
    let first = VARIABLES.union(set!(LeftParenthesis | Upper | Module | Integer));
    starting(first, kind.map_with(spanned))
}

/// `variables [formula].`, after a quantifier.
fn binders<'s>(whole: Rule<'s, Type>) -> Rule<'s, Quantifier> {
    let variable = name(VARIABLES).then_ignore(word(set!(Comma)).or_not());
    variable
        .repeated()
        .collect()
        .then(formula(whole).or_not())
        .then_ignore(expect(Token::Dot, Expected::Dot))
        .map(|(variables, formula)| Quantifier {
            variables,
            formula: formula.unwrap_or_default(),
        })
        .boxed()
}
