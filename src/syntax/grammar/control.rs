//! The forms that OCaml starts with a keyword: loops, handlers, and a `let` of other things than values.

use chumsky::prelude::*;

use super::combinators::{followed_by, required, word};
use super::definition::function_of;
use super::operands::Enclosed;
use super::operators::{Term, operator_call};
use super::parts::Parts;
use super::recovery::{close, expect};
use super::rule::{Rule, Stream};
use super::stream::demand;
use super::values::{required_condition, required_value};
use crate::syntax::ast::{Case, Direction, Expr, ExprKind, Name, Path, Pattern, PatternKind};
use crate::syntax::expected::Expected;
use crate::syntax::token::{Token, set};

/// `for`, `while` and `try`.
pub fn loop_or_handler<'s>(
    whole: &Rule<'s, Term>,
    cases: Rule<'s, Vec<Case>>,
    parts: &Parts<'s>,
) -> Rule<'s, ExprKind> {
    let value = required_value(whole).map(Box::new).boxed();
    let inside = value.clone();
    let body = custom(move |input: &mut Stream<'s, '_>| {
        let opener = demand(input, set!(Do), Expected::Do);
        let body = input.parse(&inside)?;
        close(input, Token::Done, opener);
        Ok(body)
    })
    .boxed();
    let direction = custom(|input: &mut Stream<'s, '_>| {
        let index = demand(input, set!(To), Expected::To);
        Ok(match input.state().words.text(index) {
            "downto" => Direction::Down,
            _ => Direction::Up,
        })
    });
    let counted = word(set!(For))
        .ignore_then(required(parts.patterns.simple.clone(), Expected::ValueName))
        .then_ignore(expect(Token::Equal, Expected::Equal))
        .then(value.clone().then(direction).then(value.clone()).boxed())
        .then(body.clone())
        .map(
            |((counter, ((first, direction), last)), body)| ExprKind::For {
                counter: Box::new(counter),
                first,
                direction,
                last,
                body,
            },
        );
    let repeated = (word(set!(While))
        .ignore_then(required_condition(whole))
        .then(body))
    .map(|(condition, body)| ExprKind::While(Box::new(condition), body));
    let handled = word(set!(Try))
        .ignore_then(value)
        .then_ignore(expect(Token::With, Expected::With))
        .then(cases)
        .map(|(body, cases)| ExprKind::Try(body, cases));
    choice((counted.boxed(), repeated.boxed(), handled.boxed())).boxed()
}

/// `let open … in`, `let module … in` and `let exception … in`; and `let* … and* … in`.
pub fn other_let<'s>(inner: &Enclosed<'s>, parts: &Parts<'s>) -> Rule<'s, ExprKind> {
    let value = required_value(&inner.whole);
    let body = expect(Token::In, Expected::In)
        .ignore_then(value.clone())
        .boxed();
    let operation = binding_operator(inner, parts, value, body.clone());
    let Some((_, declaration)) = &parts.modules else {
        return operation;
    };
    (word(set!(Let)).ignore_then(declaration.clone()).then(body))
        .map(|(declared, body)| ExprKind::Within(Box::new(declared), Box::new(body)))
        .or(operation)
        .boxed()
}

/// `let* p = a and* q = b in e` is `( let* ) (( and* ) a b) (fun (p, q) -> e)`.
fn binding_operator<'s>(
    inner: &Enclosed<'s>,
    parts: &Parts<'s>,
    value: Rule<'s, Expr>,
    body: Rule<'s, Expr>,
) -> Rule<'s, ExprKind> {
    let pattern = required(parts.patterns.whole.clone(), Expected::Defined);
    let stated = word(set!(Colon)).then(parts.types.whole.clone()).or_not();
    let given = word(set!(Equal)).ignore_then(value).or_not();
    let binding = (pattern
        .then(inner.parameters.clone())
        .then_ignore(stated)
        .then(given))
    .map(|((pattern, parameters), value)| {
        let punned = match &pattern.kind {
            PatternKind::Bind(name) => ExprKind::Variable(Path {
                module: None,
                name: name.clone(),
            }),
            _ => ExprKind::Tuple(Vec::new()),
        };
        let value = value.unwrap_or(Expr {
            span: pattern.span,
            kind: punned,
        });
        (pattern, function_of(parameters, value))
    })
    .boxed();
    let operator = |tokens| super::combinators::name(tokens).then(binding.clone());
    followed_by(operator(set!(LetOperator)), operator(set!(AndOperator)))
        .then(body)
        .map(|(((name, first), rest), body)| {
            let pair = |(left, one): (Pattern, Expr),
                        (name, (right, other)): (Name, (Pattern, Expr))| {
                let (span, kind) = (
                    left.span.to(right.span),
                    PatternKind::Tuple(vec![left, right]),
                );
                (
                    Pattern { span, kind },
                    operator_call(name, vec![one, other]),
                )
            };
            let (pattern, value) = rest.into_iter().fold(first, pair);
            operator_call(name, vec![value, function_of(vec![pattern], body)]).kind
        })
        .boxed()
}
