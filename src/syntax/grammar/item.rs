//! Top-level items, of source files and of interfaces.

use chumsky::prelude::*;

use super::combinators::{followed_by, joined, name, path, required, separated, word};
use super::declarations::types_or_exception;
use super::definition::Definition;
use super::expression::expressions;
use super::ocaml_types::ocaml_types;
use super::parts::Parts;
use super::recovery::{Placeholder, expect, finish_item};
use super::rule::{Part, Rule, Stream, position, span_of};
use super::salvage::broken_item;
use super::stream::{ahead, next_text};
use super::types::{Types, types};
use crate::diagnostic::Span;
use crate::syntax::ast::{
    EXCEPTION_TYPE, Expr, Item, ItemKind, Name, Origin, Path, Sort, TypeKind,
};
use crate::syntax::expected::Expected;
use crate::syntax::explain;
use crate::syntax::literal::unescape;
use crate::syntax::token::{Token, VALUE_NAMES, set};

/// Reads every word from the one at `first`.
pub fn items<'s>(first: usize) -> Rule<'s, Vec<Item>> {
    let types = types();
    let kind = choice((
        value_definition(&types),
        ocaml_item(&types),
        type_item(&types),
        external(&types),
        open(),
    ));
    let kind = kind.or_not();
    let item = custom(move |input| {
        let start = position(input);
        let first = input.peek().ok_or_else(EmptyErr::default)?;
        input.state().start_item(start);
        let kind = input.parse(&kind)?;
        let last = match (&kind, first) {
            (None, _) => Expected::Item,
            (_, Token::Let | Token::LoneLet | Token::TopLet) => Expected::EndOfDefinition,
            _ => Expected::EndOfDeclaration,
        };
        finish_item(input, last);
        let end = position(input);
        let state = input.state();
        Ok(Item {
            span: state.words.span(start).to(state.words.span(end - 1)),
            doc: state.words.doc(start),
            kind: match kind {
                Some(kind) if !state.item.broken => kind,
                _ => broken_item(start..end, state),
            },
        })
    });
    let separators = word(set!(DoubleSemicolon)).repeated();
    let items = item.then_ignore(separators).repeated().collect();
    let earlier = any().repeated().exactly(first);
    earlier.ignore_then(separators).ignore_then(items).boxed()
}

fn open<'s>() -> Rule<'s, ItemKind> {
    word(set!(Open))
        .ignore_then(required(name(set!(Upper)), Expected::ModuleName))
        .map(ItemKind::Open)
        .boxed()
}

fn value_definition<'s>(types: &Types<'s>) -> Rule<'s, ItemKind> {
    let expressions = expressions(&Parts::gadt(types.scheme.clone()));
    let semicolon = word(set!(Semicolon));
    let clause = word(set!(Test)).ignore_then(followed_by(
        required(expressions.statement.clone(), Expected::Expression),
        semicolon
            .then(word(set!(LoneLet)).not())
            .ignore_then(expressions.statement),
    ));
    let tests = clause
        .then_ignore(semicolon.or_not())
        .map(|(first, rest)| joined(first, rest))
        .repeated()
        .collect::<Vec<_>>();
    let whole = expressions.definition.then(tests);
    whole
        .map(|(definition, tests)| defined(definition, tests.into_iter().flatten().collect()))
        .boxed()
}

pub fn defined(definition: Definition, tests: Vec<Expr>) -> ItemKind {
    match definition {
        Definition::Recursive(bindings) => ItemKind::Let {
            recursive: true,
            bindings,
            tests,
        },
        Definition::Named(bindings) => ItemKind::Let {
            recursive: false,
            bindings,
            tests,
        },
        Definition::Pattern(pattern, annotation, value) => ItemKind::LetPattern {
            pattern,
            annotation: annotation.map(|it| *it),
            value,
            tests,
        },
    }
}

/// A `type` in OCaml's notation, or an `exception`. That may also be written like a `datacons`.
fn ocaml_item<'s>(types: &Types<'s>) -> Rule<'s, ItemKind> {
    let declaration = types_or_exception(&ocaml_types());
    let keyword = name(set!(TopType)).map(|Name { span, .. }| {
        let (module, text) = (None, EXCEPTION_TYPE.into());
        Some(Path {
            module,
            name: Name { text, span },
        })
    });
    let with_scheme = constructor(keyword.boxed(), types);
    custom(move |input: &mut Stream<'s, '_>| {
        let is_exception = next_text(input) == "exception";
        match [0, 1, 2].map(|it| ahead(input, it)) {
            [Token::TopType, _, Token::Colon] if is_exception => input.parse(&with_scheme),
            [Token::TopType, next, _] if is_exception || !set!(Upper | Module).contains(next) => {
                Ok(ItemKind::Ocaml(Box::new(input.parse(&declaration)?)))
            }
            _ => Err(EmptyErr::default()),
        }
    })
    .boxed()
}

fn type_item<'s>(types: &Types<'s>) -> Rule<'s, ItemKind> {
    let type_name = required(name(set!(Upper)), Expected::TypeName);
    let extension = word(set!(TopType))
        .ignore_then(path_before_plus_equal())
        .map(Some)
        .or(word(set!(Datacons)).to(None));
    let datatype = word(set!(Datatype))
        .ignore_then(type_name.clone())
        .or(word(set!(TopType))
            .ignore_then(type_name)
            .then_ignore(expect(Token::Equal, Expected::OpenType))
            .then_ignore(expect(Token::DotDot, Expected::OpenType)))
        .then(sorts())
        .map(|(name, sorts)| ItemKind::Datatype { name, sorts });
    constructor(extension.boxed(), types).or(datatype).boxed()
}

fn path_before_plus_equal<'s>() -> impl Part<'s, Path> {
    let module = word(set!(Module)).then(word(set!(Dot))).or_not();
    let plus_equal = word(set!(PlusEqual));
    let ahead = module.then(word(set!(Upper))).then(plus_equal).rewind();
    ahead
        .ignore_then(path(set!(Upper), set!(Upper)))
        .then_ignore(plus_equal)
}

fn constructor<'s>(keyword: Rule<'s, Option<Path>>, types: &Types<'s>) -> Rule<'s, ItemKind> {
    let part = required(types.whole.clone(), Expected::Type);
    let result = word(set!(LongArrow)).ignore_then(part.clone());
    let signature = types
        .quantifier
        .clone()
        .then(separated(part, set!(Star), Expected::Type))
        .then(result.or_not())
        .map_with(|((quantifier, (first, rest)), result), matched| {
            let span = span_of(matched);
            let state = matched.state();
            let (fields, result) = match result {
                Some(result) => (joined(first, rest), result),
                None => {
                    let last = rest.last().unwrap_or(&first);
                    if !rest.is_empty() || matches!(last.kind, TypeKind::Function(..)) {
                        let report = explain::constructor_arrow(state.words, last);
                        state.report_on_tree(span.start, report);
                    }
                    (Vec::new(), first)
                }
            };
            (fields, quantifier.over(result, span))
        });
    keyword
        .then(required(name(set!(Upper)), Expected::ConstructorName))
        .then_ignore(expect(Token::Colon, Expected::Colon))
        .then(signature)
        .map(
            |((extends, name), (fields, scheme))| ItemKind::Constructor {
                name,
                extends,
                scheme,
                fields,
            },
        )
        .boxed()
}

/// `: sort * sort …`, or nothing.
fn sorts<'s>() -> Rule<'s, Vec<Sort>> {
    let sort = word(set!(Type)).to(Sort::Type);
    let sort = required(sort.or(word(set!(Num)).to(Sort::Num)), Expected::Sort);
    word(set!(Colon))
        .ignore_then(separated(sort, set!(Star), Expected::Sort))
        .or_not()
        .map(|sorts| sorts.map_or(Vec::new(), |(first, rest)| joined(first, rest)))
        .boxed()
}

/// Every form of `external`, and `val`.
fn external<'s>(types: &Types<'s>) -> Rule<'s, ItemKind> {
    let string = word(set!(String)).map_with(|index, matched| {
        let bytes = unescape(matched.state().words.text(index)).bytes;
        String::from_utf8_lossy(&bytes).into_owned()
    });
    let string = required(string, Expected::Code);
    let code = word(set!(Equal)).ignore_then(string.clone()).or_not();
    let typed = required(name(VALUE_NAMES), Expected::ValueName)
        .then_ignore(expect(Token::Colon, Expected::Colon))
        .then(types.scheme.clone())
        .boxed();
    let declaration = |((name, scheme), origin)| ItemKind::Declaration {
        name,
        scheme,
        origin,
    };
    let val = word(set!(Val)).ignore_then(typed.clone());
    let ocaml_type = word(set!(Type))
        .ignore_then(required(name(set!(Upper)), Expected::TypeName))
        .then(sorts())
        .then(code.clone())
        .then(word(set!(With)).ignore_then(types.scheme.clone()).or_not())
        .map(
            |(((name, sorts), ocaml), invariant)| ItemKind::ExternalType {
                name,
                sorts,
                ocaml,
                invariant,
            },
        );
    let ocaml_value = word(set!(Let))
        .ignore_then(typed.clone())
        .then_ignore(expect(Token::Equal, Expected::EqualAndCode))
        .then(string.map(Origin::Ocaml));
    let after_external = choice((
        ocaml_value,
        val.clone().map(|typed| (typed, Origin::ExternalVal)),
        typed.then(code.map(Origin::Foreign)),
    ));
    word(set!(External))
        .ignore_then(ocaml_type.or(after_external.map(declaration)))
        .or(val.map(move |typed| declaration((typed, Origin::Val))))
        .boxed()
}

impl Placeholder for Sort {
    fn placeholder(_: Span) -> Self {
        Sort::Type
    }
}
