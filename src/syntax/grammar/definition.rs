//! `let` and `let rec`, at the top level and in an expression.

use chumsky::prelude::*;

use super::combinators::{followed_by, joined, name, required, word};
use super::parts::Parts;
use super::recovery::{Placeholder, close, expect};
use super::rule::{Rule, position};
use super::state::State;
use crate::syntax::ast::{Binding, Expr, ExprKind, Name, Pattern, PatternKind, Scheme};
use crate::syntax::expected::Expected;
use crate::syntax::explain;
use crate::syntax::token::{Token, TokenSet, VALUE_NAMES, set};

/// From the `let` up to the `in`, or to the end of the item.
pub enum Definition {
    Recursive(Vec<Binding>),
    Named(Binding),
    Pattern(Pattern, Option<Scheme>, Expr),
}

/// `lets` are the kinds of `let` that may start it; `body` never declines.
pub fn definition<'s>(
    lets: TokenSet,
    body: Rule<'s, Expr>,
    parts: &Parts<'s>,
) -> Rule<'s, Definition> {
    let right_side = word(set!(Colon))
        .ignore_then(parts.scheme.clone())
        .or_not()
        .then_ignore(expect(Token::Equal, Expected::DefiningEqual))
        .then(body)
        .boxed();
    let after_name = parts.patterns.simple.clone().repeated().collect();
    let after_name = after_name.then(right_side.clone()).boxed();
    let binding = move |keyword: Rule<'s, usize>, name: Rule<'s, Name>| {
        let whole = keyword.then(name).then(after_name.clone());
        whole.map_with(
            |((keyword, name), (parameters, (annotation, body))), matched| Binding {
                span: name.span.to(body.span),
                doc: matched.state().words.doc(keyword),
                name,
                parameters,
                annotation,
                body,
            },
        )
    };
    let function_name = required(name(VALUE_NAMES), Expected::ValueName);
    let another = binding(word(set!(And)).boxed(), function_name.clone()).boxed();
    let let_rec = word(lets).then_ignore(word(set!(Rec))).boxed();
    let recursive = followed_by(binding(let_rec, function_name), another.clone())
        .map(|(first, rest)| Definition::Recursive(joined(first, rest)));

    let whole_pattern = name(VALUE_NAMES).then_ignore(word(set!(Comma | As | Bar)).not());
    let named = binding(word(lets).boxed(), whole_pattern.boxed()).map(Definition::Named);
    let by_pattern = word(lets)
        .ignore_then(required(parts.patterns.whole.clone(), Expected::Defined))
        .then(right_side)
        .map(|(pattern, (annotation, value))| Definition::Pattern(pattern, annotation, value));
    let misplaced_and = another.map_with(|_, matched| {
        let keyword = matched.span().start;
        let state = matched.state();
        state.report(explain::and_without_rec(state.words.span(keyword)));
    });
    let plain = followed_by(named.or(by_pattern), misplaced_and).map(|(first, _)| first);
    recursive.or(plain).boxed()
}

pub fn local_definition<'s>(body: Rule<'s, Expr>, parts: &Parts<'s>) -> Rule<'s, ExprKind> {
    let definition = definition(set!(Let | LoneLet), body.clone(), parts);
    custom(move |input| {
        let keyword = position(input);
        let definition = input.parse(&definition)?;
        close(input, Token::In, keyword);
        let body = Box::new(input.parse(&body)?);
        Ok(with_body(keyword, definition, body, input.state()))
    })
    .boxed()
}

fn with_body(
    keyword: usize,
    definition: Definition,
    body: Box<Expr>,
    state: &mut State<'_>,
) -> ExprKind {
    let (pattern, annotation, value) = match definition {
        Definition::Recursive(bindings) => return ExprKind::LetRec { bindings, body },
        Definition::Pattern(pattern, annotation, value) => (pattern, annotation, value),
        Definition::Named(binding) => {
            let pattern = Pattern {
                span: binding.name.span,
                kind: PatternKind::Bind(binding.name),
            };
            let value = function_of(binding.parameters, binding.body);
            (pattern, binding.annotation, value)
        }
    };
    if let Some(annotation) = annotation {
        let report = explain::annotated_local(annotation.span);
        state.report_on_tree(pattern.span.start, report);
        return Expr::placeholder(pattern.span).kind;
    }
    ExprKind::Let {
        doc: state.words.doc(keyword),
        pattern: Box::new(pattern),
        value: Box::new(value),
        body,
    }
}

fn function_of(parameters: Vec<Pattern>, body: Expr) -> Expr {
    let Some(first) = parameters.first() else {
        return body;
    };
    Expr {
        span: first.span.to(body.span),
        kind: ExprKind::Fun {
            parameters,
            body: Box::new(body),
        },
    }
}
