//! OCaml's structures and signatures, and the modules and module types that they are made of.

use chumsky::prelude::*;

use super::combinators::nested;
use super::declarations::{constrained_type, types_or_exception, value};
use super::definition::{Definition, Expressions, finish_local};
use super::expression::expressions;
use super::item::defined;
use super::objects::{classes, extension};
use super::ocaml_types::{OcamlTypes, ocaml_types, type_path};
use super::parts::{Modules, Parts};
use super::recovery::{Placeholder, close, recover};
use super::rule::{Rule, Stream, position};
use super::stream::{
    ITEM_STARTS, ahead, demand, demand_name, eat, eat_all, skip_group, skip_until, span_from,
};
use crate::diagnostic::Span;
use crate::syntax::Dialect;
use crate::syntax::ast::{
    Declaration, Expr, Item, ItemKind, Module, ModuleKind, Name, Path, Pattern, PatternKind,
};
use crate::syntax::expected::Expected;
use crate::syntax::token::{Token, set};

type Read<T> = Result<T, EmptyErr>;

/// Reads every word of an OCaml file.
pub fn file<'s>(dialect: Dialect) -> Rule<'s, Vec<Item>> {
    let items = recursive(|items| {
        let items = items.boxed();
        let (types, mut expression_rules) = (ocaml_types(), None);
        let mut module_type_rule = None;
        let module = recursive(|module| {
            let module = module.boxed();
            let module_type = module_type(items.clone(), module.clone(), &types);
            let modules = Modules {
                module,
                module_type,
                types: types.clone(),
            };
            let rules = expressions(&Parts::ocaml(dialect, &modules, declaration(&modules)));
            let rule = module_expression(items.clone(), &modules, rules.body.clone());
            (expression_rules, module_type_rule) = (Some(rules), Some(modules.module_type));
            rule
        })
        .boxed();
        let modules = Modules {
            module_type: module_type_rule.unwrap_or_else(|| module.clone()),
            module,
            types,
        };
        match expression_rules {
            Some(rules) => structure(modules, rules),
            None => empty().to(Vec::new()).boxed(),
        }
    });
    custom(move |input: &mut Stream<'s, '_>| {
        let items = input.parse(&items)?;
        if input.peek().is_some() {
            recover(input, Expected::Item);
        }
        Ok(items)
    })
    .boxed()
}

/// What `let` may declare before an `in`, and an item by itself.
pub fn declaration<'s>(modules: &Modules<'s>) -> Rule<'s, Declaration> {
    let (modules, types) = (modules.clone(), types_or_exception(&modules.types));
    let own = custom(move |input: &mut Stream<'s, '_>| {
        let keyword = ahead(input, 0);
        eat(input, set!(Open | Include | ModuleKeyword)).ok_or_else(EmptyErr::default)?;
        let in_signature = input.state().in_signature;
        Ok(match keyword {
            Token::Open => {
                eat(input, set!(Bang));
                Declaration::Open(input.parse(&modules.module)?)
            }
            Token::Include if in_signature || is_module_type(input) => {
                Declaration::Include(input.parse(&modules.module_type)?)
            }
            Token::Include => Declaration::Include(input.parse(&modules.module)?),
            _ if eat(input, set!(Type)).is_some() => {
                let name = demand_name(input, set!(Upper | Lower), Expected::ModuleName);
                match eat(input, set!(Equal | ColonEqual)) {
                    Some(_) => Declaration::ModuleType(name, input.parse(&modules.module_type)?),
                    None => Declaration::ModuleType(name.clone(), Module::placeholder(name.span)),
                }
            }
            _ => {
                let (recursive, mut bound) = (eat(input, set!(Rec)).is_some(), Vec::new());
                while bound.is_empty() || recursive && eat(input, set!(And)).is_some() {
                    bound.push(binding(input, &modules)?);
                }
                Declaration::Modules {
                    recursive,
                    modules: bound,
                }
            }
        })
    });
    own.or(types).boxed()
}

/// Items up to a word that starts none.
fn structure<'s>(modules: Modules<'s>, rules: Expressions<'s>) -> Rule<'s, Vec<Item>> {
    let declared = declaration(&modules).or(value(&modules.types, rules.whole.clone()));
    let (declared, classes) = (declared.or_not(), classes(&rules));
    let expression = rules.whole.clone().or_not();
    custom(move |input: &mut Stream<'s, '_>| {
        let mut items: Vec<Item> = Vec::new();
        loop {
            let may_evaluate = items.is_empty() || ahead(input, 0) == Token::DoubleSemicolon;
            eat_all(input, set!(DoubleSemicolon));
            let start = position(input);
            let kind = match [ahead(input, 0), ahead(input, 1)] {
                [Token::Let, second]
                    if !set!(Open | ModuleKeyword | Exception).contains(second) =>
                {
                    let definition: Definition = input.parse(&rules.definition)?;
                    match ahead(input, 0) == Token::In && may_evaluate {
                        true => evaluated(finish_local(input, start, definition, &rules.body)?),
                        false => defined(definition, Vec::new()),
                    }
                }
                [Token::Class, _] => evaluated(input.parse(&classes)?),
                [Token::Extension, _] => {
                    let inside = extension(input);
                    let (span, kind) = (inside.span, ModuleKind::Unmodelled(vec![inside]));
                    ItemKind::Ocaml(Box::new(Declaration::Include(Module { span, kind })))
                }
                // A directive of the toplevel, such as `#use`, may define anything.
                [Token::Hash, Token::Lower] => {
                    skip_until(input, ITEM_STARTS);
                    let unknown = Module::placeholder(span_from(input, start));
                    ItemKind::Ocaml(Box::new(Declaration::Include(unknown)))
                }
                _ => match input.parse(&declared)? {
                    Some(declaration) => ItemKind::Ocaml(Box::new(declaration)),
                    None if !may_evaluate => return Ok(items),
                    None => match input.parse(&expression)? {
                        Some(value) => evaluated(value),
                        None => return Ok(items),
                    },
                },
            };
            let span = span_from(input, start);
            items.push(Item {
                span,
                doc: None,
                kind,
            });
            if input.state().item.broken {
                return Ok(items);
            }
        }
    })
    .boxed()
}

fn evaluated(value: Expr) -> ItemKind {
    ItemKind::LetPattern {
        pattern: Pattern {
            span: value.span,
            kind: PatternKind::Wildcard,
        },
        annotation: None,
        value,
        tests: Vec::new(),
    }
}

/// `M (X : S) : T = module`, of which a signature leaves out the last part.
fn binding<'s>(input: &mut Stream<'s, '_>, modules: &Modules<'s>) -> Read<(Name, Module)> {
    let start = position(input);
    let name = demand_name(input, set!(Upper | Underscore), Expected::ModuleName);
    let parameters = parameters(input, &modules.module_type)?;
    let stated = eat(input, set!(Colon)).map(|_| input.parse(&modules.module_type));
    let body = match (stated.transpose()?, ahead(input, 0)) {
        (Some(stated), next) if next != Token::Equal => stated,
        (stated, _) => {
            demand(input, set!(Equal | ColonEqual), Expected::Equal);
            let body = input.parse(&modules.module)?;
            match stated {
                Some(stated) => Module {
                    span: span_from(input, start),
                    kind: ModuleKind::Constrained(Box::new(body), Box::new(stated)),
                },
                None => body,
            }
        }
    };
    Ok((name, functor(parameters, body)))
}

/// Whether what follows can only be a module type, as at the top of a `.mli`.
fn is_module_type(input: &mut Stream<'_, '_>) -> bool {
    let name = (0..).find(|it| !set!(Module | Dot).contains(ahead(input, *it)));
    set!(ModuleKeyword | Sig).contains(ahead(input, 0))
        || name.is_some_and(|it| ahead(input, it + 1) == Token::With)
}

fn is_parameter(input: &mut Stream<'_, '_>) -> bool {
    ahead(input, 0) == Token::LeftParenthesis
        && (ahead(input, 1) == Token::RightParenthesis || ahead(input, 2) == Token::Colon)
}

fn parameters<'s>(
    input: &mut Stream<'s, '_>,
    module_type: &Rule<'s, Module>,
) -> Read<Vec<(Name, Module)>> {
    let mut parameters = Vec::new();
    while is_parameter(input) && input.state().allows_another(parameters.len()) {
        let opener = demand(input, set!(LeftParenthesis), Expected::Parameter);
        let span = span_from(input, opener);
        parameters.push(match eat(input, set!(Upper | Underscore)) {
            Some(index) => {
                input.skip();
                (input.state().name(index), input.parse(module_type)?)
            }
            None => (unnamed(span), Module::placeholder(span)),
        });
        close(input, Token::RightParenthesis, opener);
    }
    Ok(parameters)
}

fn unnamed(span: Span) -> Name {
    let text = "_".into();
    Name { text, span }
}

fn functor(parameters: Vec<(Name, Module)>, body: Module) -> Module {
    (parameters.into_iter()).rfold(body, |body, (name, stated)| Module {
        span: name.span.to(body.span),
        kind: ModuleKind::Functor(name, Box::new(stated), Box::new(body)),
    })
}

fn module_name(Path { module, name }: Path) -> Name {
    match module {
        None => name,
        Some(module) => Name {
            text: format!("{}.{}", module.text, name.text).into(),
            span: module.span.to(name.span),
        },
    }
}

/// `struct … end` or `sig … end`.
fn block<'s>(input: &mut Stream<'s, '_>, items: &Rule<'s, Vec<Item>>) -> Read<Vec<Item>> {
    let (opener, is_signature) = (position(input), ahead(input, 0) == Token::Sig);
    input.skip();
    let outer = std::mem::replace(&mut input.state().in_signature, is_signature);
    let items = input.parse(items);
    input.state().in_signature = outer;
    close(input, Token::End, opener);
    items
}

fn module_expression<'s>(
    items: Rule<'s, Vec<Item>>,
    modules: &Modules<'s>,
    expression: Rule<'s, Expr>,
) -> Rule<'s, Module> {
    let modules = modules.clone();
    let enclosed = move |input: &mut Stream<'s, '_>, modules: &Modules<'s>| {
        let opener = demand(input, set!(LeftParenthesis), Expected::Module);
        let kind = if ahead(input, 0) == Token::RightParenthesis {
            ModuleKind::Structure(Vec::new())
        } else if eat(input, set!(Val)).is_some() {
            let value = input.parse(&expression)?;
            skip_until(input, set!(RightParenthesis));
            ModuleKind::Unmodelled(vec![value])
        } else {
            let inner = input.parse(&modules.module)?;
            match eat(input, set!(Colon)) {
                Some(_) => ModuleKind::Constrained(
                    Box::new(inner),
                    Box::new(input.parse(&modules.module_type)?),
                ),
                None => inner.kind,
            }
        };
        close(input, Token::RightParenthesis, opener);
        let span = span_from(input, opener);
        Ok(Module { span, kind })
    };
    nested(custom(move |input: &mut Stream<'s, '_>| {
        let start = position(input);
        let kind = match ahead(input, 0) {
            Token::Functor => {
                input.skip();
                let parameters = parameters(input, &modules.module_type)?;
                demand(input, set!(Arrow), Expected::FunArrow);
                return Ok(functor(parameters, input.parse(&modules.module)?));
            }
            Token::Struct => ModuleKind::Structure(block(input, &items)?),
            Token::LeftParenthesis => enclosed(input, &modules)?.kind,
            Token::Extension => ModuleKind::Unmodelled(vec![extension(input)]),
            _ => ModuleKind::Named(module_name(type_path(input, set!(Upper), Expected::Module))),
        };
        let (span, mut count) = (span_from(input, start), 0);
        let mut module = Module { span, kind };
        while ahead(input, 0) == Token::LeftParenthesis && input.state().allows_another(count) {
            let kind = ModuleKind::Apply(Box::new(module), Box::new(enclosed(input, &modules)?));
            let span = span_from(input, start);
            (module, count) = (Module { span, kind }, count + 1);
        }
        Ok(module)
    }))
}

fn module_type<'s>(
    items: Rule<'s, Vec<Item>>,
    module: Rule<'s, Module>,
    types: &OcamlTypes<'s>,
) -> Rule<'s, Module> {
    let types = types.clone();
    recursive(|whole| {
        let whole: Rule<'s, Module> = whole.boxed();
        nested(custom(move |input: &mut Stream<'s, '_>| {
            let start = position(input);
            if eat(input, set!(Functor)).is_some() || is_parameter(input) {
                let parameters = parameters(input, &whole)?;
                demand(input, set!(Arrow), Expected::FunArrow);
                return Ok(functor(parameters, input.parse(&whole)?));
            }
            let kind = match [ahead(input, 0), ahead(input, 1)] {
                [Token::Sig, _] => ModuleKind::Signature(block(input, &items)?),
                [Token::Extension, _] => ModuleKind::Unmodelled(vec![extension(input)]),
                [Token::ModuleKeyword, Token::Type] => {
                    eat_all(input, set!(ModuleKeyword | Type | Of));
                    ModuleKind::TypeOf(Box::new(input.parse(&module)?))
                }
                [Token::LeftParenthesis, _] => {
                    input.skip();
                    let inner = input.parse(&whole)?;
                    close(input, Token::RightParenthesis, start);
                    inner.kind
                }
                _ => named_module_type(input),
            };
            let span = span_from(input, start);
            let stated = constrained(input, Module { span, kind }, &types, &whole)?;
            Ok(match eat(input, set!(Arrow)) {
                Some(_) => functor(vec![(unnamed(span), stated)], input.parse(&whole)?),
                None => stated,
            })
        }))
    })
    .boxed()
}

fn named_module_type(input: &mut Stream<'_, '_>) -> ModuleKind {
    let mut kind = ModuleKind::TypeNamed(type_path(input, set!(Upper | Lower), Expected::Module));
    // `F(X).S`.
    while ahead(input, 0) == Token::LeftParenthesis {
        skip_group(input);
        if eat(input, set!(Dot)).is_some() {
            type_path(input, set!(Upper | Lower), Expected::Module);
        }
        kind = ModuleKind::Unmodelled(Vec::new());
    }
    kind
}

/// The module type with each `with …` that follows it.
fn constrained<'s>(
    input: &mut Stream<'s, '_>,
    stated: Module,
    types: &OcamlTypes<'s>,
    module_type: &Rule<'s, Module>,
) -> Read<Module> {
    let (mut equations, mut joints) = (Vec::new(), set!(With));
    while set!(Type | ModuleKeyword).contains(ahead(input, 1)) && eat(input, joints).is_some() {
        joints = set!(With | And);
        if eat(input, set!(Type)).is_some() {
            equations.push(constrained_type(input, types)?);
        } else {
            skip_until(input, set!(Equal | ColonEqual));
            demand(input, set!(Equal | ColonEqual), Expected::Equal);
            match ahead(input, 0) {
                Token::Sig => drop(input.parse(module_type)?),
                _ => drop(named_module_type(input)),
            }
        }
    }
    Ok(match equations.is_empty() {
        true => stated,
        false => Module {
            span: stated.span,
            kind: ModuleKind::With(Box::new(stated), equations),
        },
    })
}

impl Placeholder for Module {
    fn placeholder(span: Span) -> Self {
        let kind = ModuleKind::Unmodelled(Vec::new());
        Module { span, kind }
    }
}
