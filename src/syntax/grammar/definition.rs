//! `let` and `let rec`, at the top level and in an expression.

use chumsky::prelude::*;

use super::combinators::{followed_by, joined, name, required, word};
use super::parts::Parts;
use super::recovery::{Placeholder, close, expect};
use super::rule::{Matched, Rule, Stream, position};
use super::state::State;
use super::stream::span_from;
use crate::syntax::ast::{Binding, Expr, ExprKind, Name, Pattern, PatternKind, Scheme};
use crate::syntax::expected::Expected;
use crate::syntax::explain;
use crate::syntax::token::{Token, TokenSet, VALUE_NAMES, set};

/// From the `let` up to the `in`, or to the end of the item.
pub enum Definition {
    Recursive(Vec<Binding>),
    /// One or more, none of which sees the others.
    Named(Vec<Binding>),
    Pattern(Pattern, Option<Box<Scheme>>, Expr),
}

/// The rules of expressions that the items are built on.
pub struct Expressions<'s> {
    /// Starts at the `let`.
    pub definition: Rule<'s, Definition>,
    /// An expression up to a `;`.
    pub statement: Rule<'s, Expr>,
    pub whole: Rule<'s, Expr>,
    /// The same, which never declines.
    pub body: Rule<'s, Expr>,
    pub parameters: Rule<'s, Vec<Pattern>>,
}

/// `lets` are the kinds of `let` that may start it; `body` and `parameters` never decline.
pub fn definition<'s>(
    lets: TokenSet,
    body: Rule<'s, Expr>,
    parameters: Rule<'s, Vec<Pattern>>,
    parts: &Parts<'s>,
) -> Rule<'s, Definition> {
    let right_side = right_side(body, parts);
    let after_name = parameters.then(right_side.clone()).boxed();
    let binding = move |keyword: Rule<'s, usize>, name: Rule<'s, Name>| {
        let whole = keyword.then(name).then(after_name.clone());
        whole.map_with(
            |((keyword, name), (parameters, (annotation, body))), matched| Binding {
                span: name.span.to(body.span),
                doc: matched.state().words.doc(keyword),
                name,
                parameters,
                annotation,
                body: marked(body, matched),
            },
        )
    };
    let function_name = required(name(VALUE_NAMES), Expected::ValueName);
    let another = binding(word(set!(And)).boxed(), function_name.clone()).boxed();
    let let_rec = word(lets).then_ignore(word(set!(Rec))).boxed();
    let recursive = followed_by(binding(let_rec, function_name), another)
        .map(|(first, rest)| Definition::Recursive(joined(first, rest)));

    let whole_pattern =
        name(VALUE_NAMES).then_ignore(word(set!(Comma | As | Bar | ColonColon)).not());
    let plain = |keywords: TokenSet| {
        let named = binding(word(keywords).boxed(), whole_pattern.clone().boxed());
        let by_pattern = word(keywords)
            .ignore_then(required(parts.patterns.whole.clone(), Expected::Defined))
            .then(right_side.clone())
            .map_with(|(pattern, (annotation, value)), matched| {
                Definition::Pattern(pattern, annotation.map(Box::new), marked(value, matched))
            });
        (named.map(|it| Definition::Named(vec![it])).or(by_pattern)).boxed()
    };
    let another = plain(set!(And));
    let plain = followed_by(plain(lets), another)
        .map_with(|(first, rest), matched| together(first, rest, matched.state()));
    recursive.or(plain).boxed()
}

/// `: annotation = body`. An annotation in OCaml's notation is the type of the body.
fn right_side<'s>(body: Rule<'s, Expr>, parts: &Parts<'s>) -> Rule<'s, (Option<Scheme>, Expr)> {
    let body = expect(Token::Equal, Expected::DefiningEqual).ignore_then(body);
    let stated = |sign| word(sign).ignore_then(parts.types.whole.clone()).or_not();
    let typed = (stated(set!(Colon | TypeColon))
        .then(stated(set!(ColonGreater)))
        .then(body.clone()))
    .map(|((stated, wider), mut body)| {
        let span = body.span;
        if let Some(stated) = stated {
            let kind = ExprKind::Annotated(Box::new(body), Box::new(stated));
            body = Expr { span, kind };
        }
        if let Some(wider) = wider {
            let kind = ExprKind::Coerced(Box::new(body), Box::new(wider));
            body = Expr { span, kind };
        }
        (None, body)
    });
    match &parts.scheme {
        Some(scheme) => (word(set!(Colon)).ignore_then(scheme.clone()).map(Some))
            .then(body)
            .or(typed)
            .boxed(),
        None => typed.boxed(),
    }
}

/// The body of a binding, as the attributes around the binding mark it.
fn marked(body: Expr, matched: &mut Matched<'_, '_>) -> Expr {
    let range = matched.span();
    let (words, span) = (matched.state().words, body.span);
    let is_trusted = [range.start + 1, range.end]
        .iter()
        .any(|it| words.after_trusted.contains(it));
    let kind = match body.kind {
        _ if words.extended.contains(&range.start) => ExprKind::Unmodelled(Vec::new(), vec![body]),
        _ if is_trusted => ExprKind::Trusted(Box::new(body)),
        kind => kind,
    };
    Expr { span, kind }
}

/// `let … and …`.
fn together(first: Definition, rest: Vec<Definition>, state: &mut State<'_>) -> Definition {
    if rest.is_empty() {
        return first;
    }
    let mut all = joined(first, rest);
    if all.iter().all(|it| matches!(it, Definition::Named(_))) {
        let bindings = all.drain(..).flat_map(|it| match it {
            Definition::Named(bindings) => bindings,
            Definition::Recursive(_) | Definition::Pattern(..) => Vec::new(),
        });
        return Definition::Named(bindings.collect());
    }
    let scheme = all.iter().find_map(|it| match it {
        Definition::Named(bindings) | Definition::Recursive(bindings) => {
            bindings.iter().find_map(|it| it.annotation.as_ref())
        }
        Definition::Pattern(_, annotation, _) => annotation.as_deref(),
    });
    if let Some(scheme) = scheme {
        state.report(explain::scheme_beside_pattern(scheme.span));
    }
    let pairs = all.into_iter().flat_map(|it| match it {
        Definition::Named(bindings) | Definition::Recursive(bindings) => {
            bindings.into_iter().map(destructured).collect()
        }
        Definition::Pattern(pattern, _, value) => vec![(pattern, value)],
    });
    let (pattern, value) = tupled(pairs.collect());
    Definition::Pattern(pattern, None, value)
}

fn destructured(binding: Binding) -> (Pattern, Expr) {
    let (span, kind) = (binding.name.span, PatternKind::Bind(binding.name));
    (
        Pattern { span, kind },
        function_of(binding.parameters, binding.body),
    )
}

fn tupled(pairs: Vec<(Pattern, Expr)>) -> (Pattern, Expr) {
    let pairs = match <[_; 1]>::try_from(pairs) {
        Ok([only]) => return only,
        Err(pairs) => pairs,
    };
    let spans = pairs
        .iter()
        .map(|(pattern, value)| pattern.span.to(value.span));
    let span = spans.reduce(|one, other| one.to(other)).unwrap_or_default();
    let (patterns, values) = pairs.into_iter().unzip();
    let (kind, values) = (PatternKind::Tuple(patterns), ExprKind::Tuple(values));
    (Pattern { span, kind }, Expr { span, kind: values })
}

pub fn local_definition<'s>(
    body: Rule<'s, Expr>,
    parameters: Rule<'s, Vec<Pattern>>,
    parts: &Parts<'s>,
) -> Rule<'s, ExprKind> {
    let definition = definition(set!(Let | LoneLet), body.clone(), parameters, parts);
    custom(move |input| {
        let keyword = position(input);
        let definition = input.parse(&definition)?;
        Ok(finish_local(input, keyword, definition, &body)?.kind)
    })
    .boxed()
}

/// Reads the `in` and the body of the definition that started at `keyword`.
pub fn finish_local<'s>(
    input: &mut Stream<'s, '_>,
    keyword: usize,
    definition: Definition,
    body: &Rule<'s, Expr>,
) -> Result<Expr, EmptyErr> {
    close(input, Token::In, keyword);
    let body = Box::new(input.parse(body)?);
    let kind = with_body(keyword, definition, body, input.state());
    let span = span_from(input, keyword);
    Ok(Expr { span, kind })
}

fn with_body(
    keyword: usize,
    definition: Definition,
    body: Box<Expr>,
    state: &mut State<'_>,
) -> ExprKind {
    let (annotation, (pattern, value)) = match definition {
        Definition::Recursive(bindings) => return ExprKind::LetRec { bindings, body },
        Definition::Pattern(pattern, annotation, value) => {
            (annotation.map(|it| *it), (pattern, value))
        }
        Definition::Named(mut bindings) => (
            bindings.iter_mut().find_map(|it| it.annotation.take()),
            tupled(bindings.into_iter().map(destructured).collect()),
        ),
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

pub fn function_of(parameters: Vec<Pattern>, body: Expr) -> Expr {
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
