//! Types, numbers, formulas and schemes.
//!
//! Loosest to tightest: `->`; `,`; `ex … .`; `+` and `-`; an argument or a coefficient.

use chumsky::prelude::*;

use super::operators::comparison;
use super::recovery::{Placeholder, close};
use super::{
    Matched, Part, Rule, State, chain, expect, followed_by, joined, name, nested, parenthesized,
    path, required, separated, span_of, starting, word,
};
use crate::diagnostic::Span;
use crate::logic::Rational;
use crate::syntax::ast::{Atom, AtomKind, Comparison, Extremum, Name, Scheme, Type, TypeKind};
use crate::syntax::explain::{self, Expected};
use crate::syntax::literal::integer;
use crate::syntax::token::{COMPARISONS, Token, TokenSet, set};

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
    let prefixes = prefix.repeated().at_least(1).collect::<Vec<_>>();
    let existential = chain(prefixes.then(body), |(prefixes, _)| prefixes.len(), hide);
    let part = starting(set!(Ex | ExistsSign), existential)
        .or(sum(whole))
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
                state.report(explain::divisor(state.words.span(index), Some(&divisor)));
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
    let atoms = separated(atom(whole), set!(Conjunction), Expected::Atom)
        .map(|(first, rest)| joined(first, rest))
        .or_not();
    let opened = word(set!(LeftBracket)).then(atoms).boxed();
    let formula = custom(move |input| {
        let (opener, atoms) = input.parse(&opened)?;
        close(input, Token::RightBracket, opener);
        Ok(atoms)
    });
    variable
        .repeated()
        .collect()
        .then(formula.or_not())
        .then_ignore(expect(Token::Dot, Expected::Dot))
        .map(|(variables, formula)| Quantifier {
            variables,
            formula: formula.flatten().unwrap_or_default(),
        })
        .boxed()
}

/// One side of a comparison in a formula.
enum Side {
    Plain(Type),
    Extremum(Extremum, Vec<Type>),
}

fn atom<'s>(whole: Rule<'s, Type>) -> Rule<'s, Atom> {
    let extremum = word(set!(Min))
        .to(Extremum::Min)
        .or(word(set!(Max)).to(Extremum::Max))
        .then(operands(whole.clone()))
        .map(|(extremum, operands)| Side::Extremum(extremum, operands));
    let side = extremum.or(whole.clone().map(Side::Plain)).boxed();
    let compared = followed_by(
        side.clone(),
        word(COMPARISONS).then(required(side, Expected::Type)),
    );
    let compared = custom(move |input| {
        let (left, links) = input.parse(&compared)?;
        if links.is_empty() {
            super::recovery::recover(input, Expected::Comparison);
        }
        Ok(compare(left, links, input.state()))
    });
    let joint = word(set!(Min))
        .ignore_then(word(set!(Bar | Disjunction)))
        .then_ignore(word(set!(Max)))
        .then(operands(whole))
        .map_with(|(bar, operands), matched| {
            let words = matched.state().words;
            let (comparison, extremum) = match words.token(bar) {
                Token::Bar => (Comparison::Equal, Extremum::Max),
                _ => (Comparison::AtLeast, Extremum::Min),
            };
            let subject = Type {
                span: words.span(bar),
                kind: TypeKind::Numeral(Rational::ZERO),
            };
            AtomKind::Extremum {
                subject,
                comparison,
                extremum,
                operands,
            }
        });
    choice((word(set!(False)).to(AtomKind::False), joint, compared))
        .map_with(|kind, matched| Atom {
            span: span_of(matched),
            kind,
        })
        .boxed()
}

/// The `(v, w, …)` of a minimum or a maximum.
fn operands<'s>(whole: Rule<'s, Type>) -> impl Part<'s, Vec<Type>> {
    parenthesized(whole, Expected::Type).map_with(|inner, matched| {
        let span = span_of(matched);
        if let Some(TypeKind::Tuple(parts)) = inner.map(|inner| inner.kind)
            && parts.len() >= 2
        {
            return parts;
        }
        let report = explain::atom(
            span,
            "`min` and `max` take two or more numbers",
            "as in `max (m, n)`",
        );
        matched.state().report_on_tree(span.start, report);
        vec![Type::placeholder(span); 2]
    })
}

fn compare(left: Side, links: Vec<(usize, Side)>, state: &mut State<'_>) -> AtomKind {
    let mut links = links.into_iter();
    let Some((operator, right)) = links.next() else {
        return AtomKind::False;
    };
    if let Some((second, _)) = links.next() {
        state.report(explain::chained_comparison(state.words.span(second)));
    }
    let span = state.words.span(operator);
    let comparison = comparison(state.words.token(operator));
    if comparison == Comparison::Different {
        let hint = "a formula is a conjunction; say which side is smaller, with `<` or `>`";
        state.report(explain::atom(span, "a formula cannot say `<>`", hint));
    }
    let (subject, comparison, extremum, operands) = match (left, right) {
        (Side::Plain(left), Side::Plain(right)) => {
            return AtomKind::Compare(left, comparison, right);
        }
        (Side::Plain(subject), Side::Extremum(extremum, operands)) => {
            (subject, comparison, extremum, operands)
        }
        (Side::Extremum(extremum, operands), Side::Plain(subject)) => {
            (subject, comparison.mirrored(), extremum, operands)
        }
        (Side::Extremum(..), Side::Extremum(..)) => {
            let title = "only one side of a comparison can be `min` or `max`";
            let hint = "name one side with a new variable, as in `k = max (m, n)`";
            state.report(explain::atom(span, title, hint));
            return AtomKind::False;
        }
    };
    AtomKind::Extremum {
        subject,
        comparison,
        extremum,
        operands,
    }
}

impl Placeholder for Side {
    fn placeholder(span: Span) -> Self {
        Side::Plain(Type::placeholder(span))
    }
}

impl Placeholder for Atom {
    fn placeholder(span: Span) -> Self {
        let kind = AtomKind::False;
        Atom { span, kind }
    }
}
