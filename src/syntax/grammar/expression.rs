//! Expressions. Loosest to tightest: `;`, `,`, the operators, a sign, application.
//! A form that starts with a keyword can be any operand, and reaches as far as it can.

use chumsky::prelude::*;

use super::branches::{conditional, sequence};
use super::combinators::{
    chain, followed_by, joined, literal, nested, parenthesized, path, required, separated,
    starting, word,
};
use super::definition::{Definition, definition, local_definition};
use super::operators::{OPERATORS, Term, apply, group, negate};
use super::parts::Parts;
use super::recovery::expect;
use super::rule::{Matched, Part, Rule, span_of};
use crate::diagnostic::Span;
use crate::syntax::ast::{Case, Condition, Expr, ExprKind};
use crate::syntax::expected::Expected;
use crate::syntax::explain;
use crate::syntax::literal::integer;
use crate::syntax::token::{LETS, LITERALS, Token, TokenSet, VALUE_NAMES, set};

pub struct Expressions<'s> {
    /// Starts at the `let`.
    pub definition: Rule<'s, Definition>,
    /// An expression up to a `;`.
    pub statement: Rule<'s, Expr>,
}

pub fn expressions<'s>(parts: &Parts<'s>) -> Expressions<'s> {
    let mut statement = None;
    let whole = recursive(|whole| {
        let tuple = tuple(whole.boxed(), parts);
        statement = Some(tuple.clone());
        nested(statements(tuple))
    })
    .boxed();
    Expressions {
        // It refers weakly to `whole`, which `definition` keeps alive.
        statement: value(statement.unwrap_or_else(|| whole.clone())),
        definition: definition(LETS, required_value(&whole), parts),
    }
}

fn spanned(kind: ExprKind, matched: &mut Matched<'_, '_>) -> Term {
    Term::value(span_of(matched), kind)
}

/// The rule, where a condition will not do.
fn value<'s>(rule: Rule<'s, Term>) -> Rule<'s, Expr> {
    rule.map_with(|term, matched| term.into_expr(matched.state()))
        .boxed()
}

fn required_value<'s>(rule: &Rule<'s, Term>) -> Rule<'s, Expr> {
    required(value(rule.clone()), Expected::Expression)
}

fn required_condition<'s>(rule: &Rule<'s, Term>) -> impl Part<'s, Condition> + use<'s> {
    required(rule.clone(), Expected::Condition).map(Term::into_condition)
}

/// A `;` that something has to follow. One before a closing word is dropped.
fn semicolon<'s>() -> impl Part<'s, ()> + Copy {
    let closer = word(set!(RightParenthesis | In));
    word(set!(Semicolon)).then(closer.not()).ignored()
}

fn statements<'s>(tuple: Rule<'s, Term>) -> Rule<'s, Term> {
    let next = semicolon().ignore_then(required_value(&tuple));
    chain(
        followed_by(tuple, next).then_ignore(word(set!(Semicolon)).or_not()),
        |(_, rest)| rest.len(),
        |(first, mut rest), state| {
            let Some(last) = rest.pop() else {
                return first;
            };
            let earlier = std::iter::once(first.into_expr(state)).chain(rest);
            Term::Value(earlier.rfold(last, |rest, first| sequence(first, rest)))
        },
    )
}

fn tuple<'s>(whole: Rule<'s, Term>, parts: &Parts<'s>) -> Rule<'s, Term> {
    let simple = simple(whole.clone());
    let application = application(simple.clone());
    let operand = recursive(|operand| {
        let form = keyword_form(whole, nested(operand), simple, application.clone(), parts);
        signed(application.or(form))
    });
    commas(operators(operand.boxed(), OPERATORS))
}

fn commas<'s>(part: Rule<'s, Term>) -> Rule<'s, Term> {
    separated(part, set!(Comma), Expected::Expression)
        .map_with(|(first, rest), matched| {
            if rest.is_empty() {
                return first;
            }
            let parts = std::iter::once(first).chain(rest);
            let parts = parts.map(|part| part.into_expr(matched.state())).collect();
            spanned(ExprKind::Tuple(parts), matched)
        })
        .boxed()
}

fn operators<'s>(operand: Rule<'s, Term>, allowed: TokenSet) -> Rule<'s, Term> {
    let next = word(allowed).then(required(operand.clone(), Expected::Expression));
    chain(followed_by(operand, next), |(_, rest)| rest.len(), group)
}

fn signed<'s>(operand: impl Part<'s, Term>) -> Rule<'s, Term> {
    let operand = operand.boxed();
    let signs = word(set!(Minus)).repeated().at_least(1).collect::<Vec<_>>();
    let negative = signs.then(required(operand.clone(), Expected::Expression));
    operand
        .or(chain(negative, |(signs, _)| signs.len(), negate))
        .boxed()
}

fn application<'s>(simple: Rule<'s, Term>) -> Rule<'s, Term> {
    let module = word(set!(Module)).then(word(set!(Dot)));
    let constructor_ahead = module.or_not().then(word(set!(Upper))).rewind();
    let constructed = constructor_ahead
        .ignore_then(path(set!(Upper), set!(Upper)))
        .then(value(simple.clone()).or_not())
        .map(|(path, argument)| ExprKind::Construct(path, argument.map(Box::new)))
        .map_with(spanned);
    let list = followed_by(constructed.or(simple.clone()), simple);
    chain(list, |(_, arguments)| arguments.len(), apply)
}

fn simple<'s>(whole: Rule<'s, Term>) -> Rule<'s, Term> {
    let names = VALUE_NAMES.union(set!(Upper));
    let named = path(names, names).map(|path| {
        if path.name.text.starts_with(char::is_uppercase) {
            ExprKind::Construct(path, None)
        } else {
            ExprKind::Variable(path)
        }
    });
    let numeral = word(set!(Integer))
        .map_with(|index, matched| ExprKind::Numeral(integer(matched.state().words.text(index))));
    let enclosed =
        parenthesized(whole, Expected::Expression).map_with(|inner, matched| match inner {
            Some(inner) => inner.with_span(span_of(matched)),
            None => spanned(ExprKind::Tuple(Vec::new()), matched),
        });
    let single = choice((named, numeral, literal().map(ExprKind::Literal))).map_with(spanned);
    let starts = names.union(LITERALS).union(set!(Module));
    starting(starts, single).or(enclosed).boxed()
}

fn keyword_form<'s>(
    whole: Rule<'s, Term>,
    operand: Rule<'s, Term>,
    simple: Rule<'s, Term>,
    application: Rule<'s, Term>,
    parts: &Parts<'s>,
) -> Rule<'s, Term> {
    let body = required_value(&whole);
    let cases = cases(&whole, parts);
    let branching = word(set!(If | Eif))
        .then(required_condition(&whole))
        .then_ignore(expect(Token::Then, Expected::Then))
        .then(body.clone())
        .then(word(set!(Else)).ignore_then(body.clone()).or_not())
        .map_with(|(((keyword, condition), then), otherwise), matched| {
            Term::Value(conditional(
                keyword,
                condition,
                then,
                otherwise,
                matched.state(),
            ))
        });
    let function = word(set!(Function | Efunction))
        .then(cases.clone())
        .map_with(|(keyword, cases), matched| ExprKind::Function {
            cases,
            existential: matched.state().words.token(keyword) == Token::Efunction,
        });
    let matching = word(set!(Match | Ematch))
        .then(body.clone())
        .then_ignore(expect(Token::With, Expected::With))
        .then(cases)
        .map_with(|((keyword, scrutinee), cases), matched| ExprKind::Match {
            scrutinee: Box::new(scrutinee),
            cases,
            existential: matched.state().words.token(keyword) == Token::Ematch,
        });
    let parameters = parts.patterns.simple.clone().repeated().at_least(1);
    let lambda = word(set!(Fun))
        .ignore_then(required(parameters.collect(), Expected::Parameter))
        .then_ignore(expect(Token::Arrow, Expected::FunArrow))
        .then(body)
        .map(|(parameters, body)| ExprKind::Fun {
            parameters,
            body: Box::new(body),
        });
    let failure = word(set!(RuntimeFailure))
        .ignore_then(required_value(&application))
        .map(|message| ExprKind::Failure(Box::new(message)));
    let others = choice((
        local_definition(required_value(&whole), parts),
        function.boxed(),
        matching.boxed(),
        lambda.boxed(),
        assertion(&whole, &simple, operand),
        failure.boxed(),
    ));
    branching.boxed().or(others.map_with(spanned)).boxed()
}

fn cases<'s>(whole: &Rule<'s, Term>, parts: &Parts<'s>) -> Rule<'s, Vec<Case>> {
    let case = required(parts.patterns.whole.clone(), Expected::Pattern)
        .then(
            word(set!(When))
                .ignore_then(required_condition(whole))
                .or_not(),
        )
        .then_ignore(expect(Token::Arrow, Expected::BranchArrow))
        .then(required_value(whole))
        .map(|((pattern, guard), body)| Case {
            pattern,
            guard,
            body,
        })
        .boxed();
    let bar = word(set!(Bar));
    followed_by(
        bar.or_not().ignore_then(case.clone()),
        bar.ignore_then(case),
    )
    .map(|(first, rest)| joined(first, rest))
    .boxed()
}

fn assertion<'s>(
    whole: &Rule<'s, Term>,
    simple: &Rule<'s, Term>,
    operand: Rule<'s, Term>,
) -> Rule<'s, ExprKind> {
    let side = commas(operators(
        operand.clone(),
        set!(Plus | Minus | Star | Slash),
    ));
    let sides = word(set!(Type))
        .ignore_then(required_value(&side))
        .then_ignore(expect(Token::Equal, Expected::AssertedEqual))
        .then(required_value(&side));
    let older_sides = word(set!(Equal))
        .then(word(set!(Type)))
        .ignore_then(required_value(simple))
        .then(required_value(simple));
    let rest = semicolon().ignore_then(required_value(whole)).or_not();
    let or_unit = |rest: Option<Expr>, span| {
        let kind = ExprKind::Tuple(Vec::new());
        Box::new(rest.unwrap_or(Expr { span, kind }))
    };
    let keyword = word(set!(Assert));
    let types = keyword
        .ignore_then(sides.or(older_sides).boxed())
        .then(rest.clone())
        .map_with(move |((left, right), rest), matched| ExprKind::AssertType {
            left: Box::new(left),
            right: Box::new(right),
            rest: or_unit(rest, span_of(matched)),
        });
    let numbers = keyword
        .then(word(set!(Num)).or_not())
        .ignore_then(required_condition(&operators(operand, OPERATORS)))
        .map_with(|condition, matched| {
            if let Some(span) = first_boolean(&condition) {
                let start = span_of(matched).start;
                let report = explain::asserted_boolean(span);
                matched.state().report_on_tree(start, report);
            }
            condition
        })
        .then(rest)
        .map_with(move |(condition, rest), matched| ExprKind::AssertNum {
            condition: Box::new(condition),
            rest: or_unit(rest, span_of(matched)),
        });
    let absurd = keyword.then(word(set!(False))).to(ExprKind::AssertFalse);
    choice((absurd, types.boxed(), numbers.boxed())).boxed()
}

fn first_boolean(condition: &Condition) -> Option<Span> {
    match condition {
        Condition::Boolean(expr) => Some(expr.span),
        Condition::Compare(..) => None,
        Condition::And(left, right) | Condition::Or(left, right) => {
            first_boolean(left).or_else(|| first_boolean(right))
        }
        Condition::Not(operand) => first_boolean(operand),
    }
}
