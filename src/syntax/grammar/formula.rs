//! The formula of a quantifier or of a note. Loosest to tightest: `||`; `&&`; a comparison.

use chumsky::prelude::*;

use super::combinators::{
    followed_by, joined, name, nested, parenthesized, required, separated, word,
};
use super::operators::comparison;
use super::recovery::{Placeholder, close, recover};
use super::rule::{Matched, Part, Rule, span_of};
use super::state::State;
use crate::diagnostic::Span;
use crate::logic::Rational;
use crate::syntax::ast::{Atom, AtomKind, Comparison, Extremum, Note, Type, TypeKind};
use crate::syntax::expected::Expected;
use crate::syntax::explain;
use crate::syntax::literal::integer;
use crate::syntax::token::{COMPARISONS, Token, TokenSet, set};

/// `[formula]`, as its conjuncts. `whole` reads a type.
pub fn formula<'s>(whole: Rule<'s, Type>) -> Rule<'s, Vec<Atom>> {
    bracketed(disjunction(whole).or_not().map(conjuncts))
}

/// `[note]`, after a type.
pub fn note<'s>(whole: Rule<'s, Type>) -> Rule<'s, Note> {
    let formula = disjunction(whole);
    let read = spelled("read").then(word(set!(RightBracket)).rewind());
    let length = spelled("length")
        .ignore_then(word(set!(Integer)))
        .map_with(|index, matched| Note::Length(integer(matched.state().words.text(index))));
    let case = name(set!(Upper))
        .then_ignore(word(set!(Colon)))
        .then(required(formula.clone(), Expected::Atom).map(|it| conjuncts(Some(it))))
        .boxed();
    let cases = followed_by(case.clone(), word(set!(Bar)).ignore_then(case));
    bracketed(choice((
        read.to(Note::Read),
        length,
        cases.map(|(first, rest)| Note::Implies(joined(first, rest))),
        formula.or_not().map(|it| Note::Exactly(conjuncts(it))),
    )))
}

/// A word that is a name anywhere else.
fn spelled<'s>(text: &'static str) -> impl Part<'s, ()> {
    chumsky::primitive::select(move |token, matched: &mut Matched<'s, '_>| {
        let index = matched.span().start;
        (token == Token::Lower && matched.state().words.text(index) == text).then_some(())
    })
}

fn bracketed<'s, T: 's>(contents: impl Part<'s, T>) -> Rule<'s, T> {
    let opened = word(set!(LeftBracket)).then(contents).boxed();
    custom(move |input| {
        let (opener, contents) = input.parse(&opened)?;
        close(input, Token::RightBracket, opener);
        Ok(contents)
    })
    .boxed()
}

fn disjunction<'s>(whole: Rule<'s, Type>) -> Rule<'s, Atom> {
    recursive(|disjunction| {
        let operand = group(nested(disjunction)).or(atom(whole)).boxed();
        let conjunction = connected(operand, set!(Conjunction), AtomKind::All);
        connected(conjunction, set!(Disjunction), AtomKind::Any)
    })
    .boxed()
}

fn conjuncts(formula: Option<Atom>) -> Vec<Atom> {
    match formula {
        Some(Atom {
            kind: AtomKind::All(conjuncts),
            ..
        }) => conjuncts,
        other => other.into_iter().collect(),
    }
}

/// One operand, or several with the connective between them.
fn connected<'s>(
    operand: Rule<'s, Atom>,
    connective: TokenSet,
    build: fn(Vec<Atom>) -> AtomKind,
) -> Rule<'s, Atom> {
    separated(operand, connective, Expected::Atom)
        .map_with(move |(first, rest), matched| match rest.is_empty() {
            true => first,
            false => Atom {
                span: span_of(matched),
                kind: build(joined(first, rest)),
            },
        })
        .boxed()
}

/// `(formula)`. It declines at a `(` that only starts one side of a comparison.
fn group<'s>(inner: Rule<'s, Atom>) -> impl Part<'s, Atom> {
    let opener = chumsky::primitive::select(|_, matched: &mut Matched<'s, '_>| {
        let index = matched.span().start;
        matched.state().words.groups.contains(&index).then_some(())
    });
    opener
        .rewind()
        .ignore_then(parenthesized(inner, Expected::Atom))
        .map_with(|inner, matched| Atom {
            span: span_of(matched),
            kind: inner.map_or(AtomKind::False, |inner| inner.kind),
        })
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
            recover(input, Expected::Comparison);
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
