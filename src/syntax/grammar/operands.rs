//! The expressions that need no parentheses as an argument, with the `.(i)` and `.field` after them.

use chumsky::prelude::*;

use super::combinators::{
    chain, enclosed_list, followed_by, literal, module_prefix, name, parenthesized, path, required,
    starting, word,
};
use super::objects::{extension, object};
use super::operators::{Term, operator_call};
use super::parameters::label;
use super::parts::Parts;
use super::pattern::tag;
use super::recovery::close;
use super::rule::{Matched, Rule, Stream, position, span_of};
use super::state::State;
use super::stream::{ahead, eat, skip_until, span_from};
use super::values::{required_value, spanned, value};
use crate::diagnostic::Span;
use crate::syntax::ast::{
    Brackets, Declaration, Expr, ExprKind, Module, ModuleKind, Name, Path, Pattern,
};
use crate::syntax::expected::Expected;
use crate::syntax::literal::integer;
use crate::syntax::token::{LITERALS, Token, VALUE_NAMES, set};

/// The larger expressions that an operand may enclose.
pub struct Enclosed<'s> {
    pub whole: Rule<'s, Term>,
    /// One that ends at a `;`.
    pub statement: Rule<'s, Term>,
    pub parameters: Rule<'s, Vec<Pattern>>,
}

/// What may follow an operand and bind tighter than application.
enum Selector {
    Index(Brackets, Expr),
    Field(Path),
    /// `.%(i)`, with the operator's name.
    Custom(Name, Expr),
    Method,
}

pub fn simple<'s>(inner: &Enclosed<'s>, parts: &Parts<'s>) -> Rule<'s, Term> {
    let names = VALUE_NAMES.union(set!(Upper));
    let named = path(names, names).map_with(|path, matched: &mut Matched<'s, '_>| {
        let last = matched.span().end.saturating_sub(1);
        match matched.state().words.token(last) {
            Token::Upper => ExprKind::Construct(path, None),
            _ => ExprKind::Variable(path),
        }
    });
    let numeral = word(set!(Integer))
        .map_with(|index, matched| ExprKind::Numeral(integer(matched.state().words.text(index))));
    let inside = annotated(inner.whole.clone(), parts);
    let enclosed = parenthesized(inside, Expected::Expression)
        .map_with(|inner, matched| match inner {
            Some(inner) => inner.with_span(span_of(matched)),
            None => spanned(ExprKind::Tuple(Vec::new()), matched),
        })
        .boxed();
    let single = choice((named, numeral, literal().map(ExprKind::Literal))).map_with(spanned);
    let single = starting(names.union(LITERALS).union(set!(Module)), single);
    if !parts.dialect.is_ocaml() {
        let bracketed = starting(
            set!(LeftBracket | LeftArray | LeftBrace),
            literals(inner, parts),
        );
        return selections(
            prefixed(choice((single, enclosed, bracketed)).boxed()),
            inner,
        );
    }
    let packed = packed(parts).map_with(spanned);
    let bracketed = packed.or(enclosed).or(literals(inner, parts)).boxed();
    let within = (module_prefix().then(value(bracketed.clone())))
        .map(|(module, inner)| {
            let (span, kind) = (module.span, ModuleKind::Named(module));
            ExprKind::Within(
                Box::new(Declaration::Open(Module { span, kind })),
                Box::new(inner),
            )
        })
        .map_with(spanned);
    let atom = choice((
        starting(set!(Module), within),
        single,
        bracketed,
        others(inner),
    ));
    selections(prefixed(atom.boxed()), inner)
}

/// A simple expression, or one with a label.
pub fn argument<'s>(simple: Rule<'s, Term>) -> Rule<'s, Term> {
    let operand = required_value(&simple);
    let labelled = custom(move |input: &mut Stream<'s, '_>| {
        let start = eat(input, set!(Label | Tilde)).ok_or_else(EmptyErr::default)?;
        let words = input.state().words;
        let name = match (words.token(start), words.token(start + 1)) {
            (Token::Label, _) => words.text(start).trim_matches(['~', '?', ':']),
            (_, next) => words.text(start + 1 + usize::from(next == Token::LeftParenthesis)),
        };
        let kind = ExprKind::Labelled(
            label(words.text(start), name),
            Box::new(input.parse(&operand)?),
        );
        Ok(Term::value(span_from(input, start), kind))
    });
    simple.or(labelled).boxed()
}

/// The expression with the `: type` and the `:> type` that may follow it.
fn annotated<'s>(expression: Rule<'s, Term>, parts: &Parts<'s>) -> Rule<'s, Term> {
    let stated = word(set!(Colon | ColonGreater)).then(parts.types.whole.clone());
    let stated = stated.repeated().at_most(2).collect::<Vec<_>>();
    (expression.then(stated))
        .map_with(|(term, stated), matched| {
            stated.into_iter().fold(term, |term, (sign, stated)| {
                let inner = Box::new(term.into_expr(matched.state()));
                let kind = match matched.state().words.token(sign) {
                    Token::Colon => ExprKind::Annotated(inner, Box::new(stated)),
                    _ => ExprKind::Coerced(inner, Box::new(stated)),
                };
                spanned(kind, matched)
            })
        })
        .boxed()
}

/// `(module M : S)`.
fn packed<'s>(parts: &Parts<'s>) -> Rule<'s, ExprKind> {
    let module = parts.modules.as_ref().map(|it| it.0.module.clone());
    custom(move |input: &mut Stream<'s, '_>| {
        let (opener, next) = (position(input), [ahead(input, 0), ahead(input, 1)]);
        let (Some(module), [Token::LeftParenthesis, Token::ModuleKeyword]) = (&module, next) else {
            return Err(EmptyErr::default());
        };
        (0..2).for_each(|_| input.skip());
        let module = input.parse(module)?;
        skip_until(input, set!(RightParenthesis));
        close(input, Token::RightParenthesis, opener);
        Ok(ExprKind::Pack(Box::new(module)))
    })
    .boxed()
}

/// Lists, arrays and records.
fn literals<'s>(inner: &Enclosed<'s>, parts: &Parts<'s>) -> Rule<'s, Term> {
    let element = value(inner.statement.clone());
    let stated = word(set!(Colon | ColonGreater)).then(parts.types.whole.clone());
    let given = word(set!(Equal)).ignore_then(required_value(&inner.statement));
    let field = (path(set!(Lower), set!(Lower))
        .then_ignore(stated.repeated())
        .then(given.or_not()))
    .map(|(path, value)| {
        let (module, name) = (None, path.name.clone());
        let (span, kind) = (name.span, ExprKind::Variable(Path { module, name }));
        (path, value.unwrap_or(Expr { span, kind }))
    })
    .or_not()
    .boxed();
    let base = required_value(&inner.statement);
    let record = custom(move |input: &mut Stream<'s, '_>| {
        let opener = eat(input, set!(LeftBrace)).ok_or_else(EmptyErr::default)?;
        let name = (0..).find(|it| !set!(Module | Dot).contains(ahead(input, *it)));
        let [first, second] = [0, 1].map(|it| ahead(input, name.unwrap_or(0) + it));
        let starts_field = first == Token::RightBrace
            || first == Token::Lower
                && set!(Equal | Semicolon | Colon | RightBrace).contains(second);
        let base = (!starts_field).then(|| input.parse(&base)).transpose()?;
        if base.is_some() {
            super::stream::demand(input, set!(With), Expected::With);
        }
        let mut fields = Vec::new();
        while let Some(field) = input.parse(&field)? {
            fields.push(field);
            if eat(input, set!(Semicolon)).is_none() {
                break;
            }
        }
        close(input, Token::RightBrace, opener);
        let base = base.map(Box::new);
        Ok(ExprKind::Record { base, fields })
    });
    let list = enclosed_list(Token::LeftBracket, element.clone()).map(ExprKind::List);
    let array = enclosed_list(Token::LeftArray, element).map(ExprKind::Array);
    choice((list, array, record)).map_with(spanned).boxed()
}

fn others<'s>(inner: &Enclosed<'s>) -> Rule<'s, Term> {
    let contents = inner.whole.clone().or_not();
    let block = custom(move |input: &mut Stream<'s, '_>| {
        let opener = eat(input, set!(Begin)).ok_or_else(EmptyErr::default)?;
        let inner: Option<Term> = input.parse(&contents)?;
        close(input, Token::End, opener);
        let span = span_from(input, opener);
        Ok(
            inner.map_or(Term::value(span, ExprKind::Tuple(Vec::new())), |it| {
                it.with_span(span)
            }),
        )
    });
    let suffixed = word(set!(Suffixed)).map_with(|index, matched: &mut Matched<'s, '_>| {
        let mut letters = matched.state().words.text(index).chars();
        let suffix = letters.next_back().unwrap_or('L');
        let value = crate::syntax::literal::integer(letters.as_str()).to_i64();
        ExprKind::Suffixed(suffix, value.and_then(|it| it.try_into().ok()))
    });
    let instance = word(set!(New)).then(required(
        path(set!(Lower), set!(Lower)).map(Some),
        Expected::ValueName,
    ));
    let kinds = choice((
        suffixed.boxed(),
        tag().map(|name| ExprKind::Tagged(name, None)).boxed(),
        instance
            .to(ExprKind::Unmodelled(Vec::new(), Vec::new()))
            .boxed(),
        object(inner.parameters.clone(), required_value(&inner.whole)),
        starting(set!(Extension), custom(|input| Ok(extension(input).kind))),
    ));
    block.or(kinds.map_with(spanned)).boxed()
}

fn prefixed<'s>(atom: Rule<'s, Term>) -> Rule<'s, Term> {
    let signs = word(set!(Bang | Prefix))
        .repeated()
        .at_least(1)
        .collect::<Vec<_>>();
    let applied = chain(
        signs.then(required(atom.clone(), Expected::Expression)),
        |(signs, _)| signs.len(),
        |(signs, operand), state| {
            signs.into_iter().rfold(operand, |operand, sign| {
                let operand = operand.into_expr(state);
                Term::Value(operator_call(state.name(sign), vec![operand]))
            })
        },
    );
    atom.or(starting(set!(Bang | Prefix), applied)).boxed()
}

fn selections<'s>(operand: Rule<'s, Term>, inner: &Enclosed<'s>) -> Rule<'s, Term> {
    let inside = required_value(&inner.whole);
    let index = custom(move |input: &mut Stream<'s, '_>| {
        let (brackets, closer, pair) = match ahead(input, 1) {
            Token::LeftParenthesis => (Brackets::Round, Token::RightParenthesis, "()"),
            Token::LeftBracket => (Brackets::Square, Token::RightBracket, "[]"),
            Token::LeftBrace => (Brackets::Curly, Token::RightBrace, "{}"),
            _ => return Err(EmptyErr::default()),
        };
        let dot = eat(input, set!(Dot | DotOperator)).ok_or_else(EmptyErr::default)?;
        input.skip();
        let index: Expr = input.parse(&inside)?;
        close(input, closer, dot + 1);
        let mut name = input.state().name(dot);
        if &*name.text == "." {
            return Ok(Selector::Index(brackets, index));
        }
        let several = if let ExprKind::Sequence(..) = index.kind {
            ";.."
        } else {
            ""
        };
        name.text = format!("{}{}{several}{}", name.text, &pair[..1], &pair[1..]).into();
        Ok(Selector::Custom(name, index))
    });
    let field = word(set!(Dot)).ignore_then(path(set!(Lower), set!(Lower)));
    let method = word(set!(Hash)).then(name(set!(Lower)));
    let selector = choice((
        index,
        field.map(Selector::Field),
        method.map(|_| Selector::Method),
    ))
    .map_with(|selector, matched| (selector, span_of(matched)));
    let selector = starting(set!(Dot | DotOperator | Hash), selector);
    chain(followed_by(operand, selector), |(_, all)| all.len(), select)
}

fn select((operand, selectors): (Term, Vec<(Selector, Span)>), state: &mut State<'_>) -> Term {
    selectors
        .into_iter()
        .fold(operand, |operand, (selector, end)| {
            let operand = operand.into_expr(state);
            let span = operand.span.to(end);
            let kind = match selector {
                Selector::Index(brackets, index) => {
                    ExprKind::Index(Box::new(operand), brackets, Box::new(index))
                }
                Selector::Field(field) => ExprKind::Field(Box::new(operand), field),
                Selector::Custom(name, index) => operator_call(name, vec![operand, index]).kind,
                Selector::Method => ExprKind::Unmodelled(Vec::new(), vec![operand]),
            };
            Term::value(span, kind)
        })
}
