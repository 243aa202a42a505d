//! Expressions. Loosest to tightest: `;`, assignment, `,`, the operators, a sign, application.
//! A form that starts with a keyword can be any operand, and reaches as far as it can.

use chumsky::prelude::*;

use super::branches::{conditional, sequence};
use super::combinators::{chain, followed_by, joined, nested, required, separated, starting, word};
use super::control::{loop_or_handler, other_let};
use super::definition::{Expressions, definition, local_definition};
use super::operands::{Enclosed, argument, simple};
use super::operators::{Term, apply, assign, group, negate};
use super::parameters::parameters;
use super::parts::Parts;
use super::recovery::expect;
use super::rule::{Matched, Part, Rule, Stream, position, span_of};
use super::values::{required_condition, required_value, spanned, value};
use crate::diagnostic::Span;
use crate::syntax::ast::{Case, Condition, Expr, ExprKind, Pattern, PatternKind};
use crate::syntax::expected::Expected;
use crate::syntax::explain;
use crate::syntax::ocaml::INFIX;
use crate::syntax::token::{COMPARISONS, LETS, Token, TokenSet, set};

pub fn expressions<'s>(parts: &Parts<'s>) -> Expressions<'s> {
    let mut inner = None;
    let whole = recursive(|whole| {
        let whole = whole.boxed();
        let parameters = parameters(parts, required_value(&whole));
        let statement = recursive(|statement| {
            let enclosed = Enclosed {
                whole,
                statement: nested(statement),
                parameters: parameters.clone(),
            };
            assignment(&enclosed, parts)
        })
        .boxed();
        inner = Some((statement.clone(), parameters));
        nested(statements(statement, parts))
    })
    .boxed();
    // They refer weakly to `whole`, which `definition` keeps alive.
    let (statement, parameters) =
        inner.unwrap_or_else(|| (whole.clone(), empty().to(Vec::new()).boxed()));
    Expressions {
        statement: value(statement),
        definition: definition(LETS, required_value(&whole), parameters.clone(), parts),
        body: required_value(&whole),
        whole: value(whole),
        parameters,
    }
}

/// A `;` that something has to follow. One before a closing word is dropped.
fn semicolon<'s>() -> impl Part<'s, ()> + Copy {
    let closer = word(set!(RightParenthesis | In | Done | With));
    word(set!(Semicolon)).then(closer.not()).ignored()
}

fn statements<'s>(statement: Rule<'s, Term>, parts: &Parts<'s>) -> Rule<'s, Term> {
    // OCaml drops a `;` wherever no expression follows it.
    let next = match parts.dialect.is_ocaml() {
        true => word(set!(Semicolon))
            .ignore_then(value(statement.clone()))
            .boxed(),
        false => semicolon().ignore_then(required_value(&statement)).boxed(),
    };
    chain(
        followed_by(statement, next).then_ignore(word(set!(Semicolon)).or_not()),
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

fn infix(parts: &Parts<'_>) -> TokenSet {
    match parts.dialect.is_ocaml() {
        true => INFIX,
        false => COMPARISONS.union(set!(
            Disjunction
                | Conjunction
                | Plus
                | Minus
                | Star
                | Slash
                | Infix
                | FloatSign
                | ColonColon
        )),
    }
}

fn assignment<'s>(inner: &Enclosed<'s>, parts: &Parts<'s>) -> Rule<'s, Term> {
    let simple = simple(inner, parts);
    let application = application(simple.clone());
    let operand = recursive(|operand| {
        let form = keyword_form(inner, nested(operand), simple, application.clone(), parts);
        signed(marked(application.or(form).boxed()), parts)
    });
    let tuple = commas(operators(operand.boxed(), infix(parts)));
    let next =
        word(set!(LeftArrow | ColonEqual)).then(required(tuple.clone(), Expected::Expression));
    chain(followed_by(tuple, next), |(_, rest)| rest.len(), assign)
}

/// The operand as its extension or its attribute marks it.
fn marked<'s>(operand: Rule<'s, Term>) -> Rule<'s, Term> {
    (operand.map_with(|term, matched| {
        let range = matched.span();
        let (words, span) = (matched.state().words, term.span());
        if words.extended.contains(&range.start) {
            let inside = vec![term.into_expr(matched.state())];
            Term::value(span, ExprKind::Unmodelled(Vec::new(), inside))
        } else if words.after_trusted.contains(&range.end) {
            Term::value(
                span,
                ExprKind::Trusted(Box::new(term.into_expr(matched.state()))),
            )
        } else {
            term
        }
    }))
    .boxed()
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

fn signed<'s>(operand: Rule<'s, Term>, parts: &Parts<'s>) -> Rule<'s, Term> {
    let signs = match parts.dialect.is_ocaml() {
        true => set!(Minus | Plus | FloatSign),
        false => set!(Minus | FloatSign),
    };
    let signs = word(signs).repeated().at_least(1).collect::<Vec<_>>();
    let negative = signs.then(required(operand.clone(), Expected::Expression));
    operand
        .or(chain(negative, |(signs, _)| signs.len(), negate))
        .boxed()
}

/// The commonest words after an application. Trying each as an argument would cost more than the rest.
const NO_ARGUMENTS: TokenSet = COMPARISONS
    .union(set!(
        RightParenthesis | RightBracket | Comma | Semicolon | Bar | Arrow
    ))
    .union(set!(In | Then | Else | With | Do | Done | End | TopLet))
    .union(set!(Plus | Minus | Star | Conjunction | Disjunction));

fn application<'s>(simple: Rule<'s, Term>) -> Rule<'s, Term> {
    let (argument, field) = (argument(simple.clone()), value(simple).or_not());
    let first = argument.clone();
    let head = custom(move |input: &mut Stream<'s, '_>| {
        let start = position(input);
        let mut head: Term = input.parse(&first)?;
        if set!(Upper | Module | Backquote).contains(input.state().words.token(start))
            && let Term::Value(Expr { span, kind }) = &mut head
            && let ExprKind::Construct(_, slot @ None) | ExprKind::Tagged(_, slot @ None) = kind
            && let Some(field) = input.parse(&field)?
        {
            *span = span.to(field.span);
            *slot = Some(Box::new(field));
        }
        Ok(head)
    });
    chain(
        followed_by(head, word(NO_ARGUMENTS).not().ignore_then(argument)),
        |(_, arguments)| arguments.len(),
        apply,
    )
}

fn keyword_form<'s>(
    inner: &Enclosed<'s>,
    operand: Rule<'s, Term>,
    simple: Rule<'s, Term>,
    application: Rule<'s, Term>,
    parts: &Parts<'s>,
) -> Rule<'s, Term> {
    let whole = inner.whole.clone();
    let body = required_value(&whole);
    let cases = cases(&whole, parts);
    let branch = match parts.dialect.is_ocaml() {
        true => required_value(&inner.statement),
        false => body.clone(),
    };
    let branching = word(set!(If | Eif))
        .then(required_condition(&whole))
        .then_ignore(expect(Token::Then, Expected::Then))
        .then(branch.clone())
        .then(word(set!(Else)).ignore_then(branch).or_not())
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
        .then(cases.clone())
        .map_with(|((keyword, scrutinee), cases), matched| ExprKind::Match {
            scrutinee: Box::new(scrutinee),
            cases,
            existential: matched.state().words.token(keyword) == Token::Ematch,
        });
    let parameters = inner.parameters.clone().filter(|it| !it.is_empty());
    let stated = match parts.dialect.is_ocaml() {
        true => word(set!(Colon))
            .ignore_then(parts.types.applied.clone())
            .or_not()
            .boxed(),
        false => empty().to(None).boxed(),
    };
    let lambda = word(set!(Fun))
        .ignore_then(required(parameters, Expected::Parameter))
        .then(stated)
        .then_ignore(expect(Token::Arrow, Expected::FunArrow))
        .then(body)
        .map(|((parameters, stated), body)| {
            let body = Box::new(match stated {
                Some(stated) => Expr {
                    span: body.span,
                    kind: ExprKind::Annotated(Box::new(body), Box::new(stated)),
                },
                None => body,
            });
            ExprKind::Fun { parameters, body }
        });
    let applied = |keyword, build: fn(Box<Expr>) -> ExprKind| {
        (word(keyword)
            .ignore_then(required_value(&simple))
            .map(Box::new)
            .map(build))
        .boxed()
    };
    let failure = word(set!(RuntimeFailure))
        .ignore_then(required_value(&application))
        .map(|message| ExprKind::Failure(Box::new(message)));
    let others = choice((
        starting(set!(Let | LetOperator), other_let(inner, parts)),
        local_definition(required_value(&whole), inner.parameters.clone(), parts),
        function.boxed(),
        matching.boxed(),
        lambda.boxed(),
        match parts.dialect.is_ocaml() {
            true => applied(set!(Assert), ExprKind::Assert),
            false => assertion(&whole, &simple, operand, infix(parts)),
        },
        applied(set!(Lazy), ExprKind::Lazy),
        loop_or_handler(&whole, cases, parts),
        failure.boxed(),
    ));
    branching.boxed().or(others.map_with(spanned)).boxed()
}

fn cases<'s>(whole: &Rule<'s, Term>, parts: &Parts<'s>) -> Rule<'s, Vec<Case>> {
    let pattern = required(parts.patterns.whole.clone(), Expected::Pattern);
    let effect = word(set!(Lower))
        .map_with(|index, matched: &mut Matched<'s, '_>| {
            let words = matched.state().words;
            words.dialect.is_ocaml() && words.text(index) == "effect"
        })
        .filter(|is_effect| *is_effect)
        .then(word(set!(Upper | Module | LeftParenthesis | Lower | Underscore)).rewind())
        .ignore_then(pattern.clone())
        .map(|inner| Pattern {
            span: inner.span,
            kind: PatternKind::Effect(Box::new(inner)),
        });
    // The body `.` says that OCaml has shown the case to be impossible.
    let refuted = word(if parts.dialect.is_ocaml() {
        set!(Dot)
    } else {
        set!(EndOfFile)
    })
    .map_with(|_, matched| Expr {
        span: span_of(matched),
        kind: ExprKind::Unmodelled(Vec::new(), Vec::new()),
    });
    let case = (effect.or(pattern).boxed())
        .then(
            word(set!(When))
                .ignore_then(required_condition(whole))
                .or_not(),
        )
        .then_ignore(expect(Token::Arrow, Expected::BranchArrow))
        .then(refuted.or(required_value(whole)))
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
    infix: TokenSet,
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
        .ignore_then(word(set!(Num)).or_not())
        .then(required_condition(&operators(operand, infix)))
        .map_with(|(num, condition), matched| {
            if let Some(span) = num.and(first_boolean(&condition)) {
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
