//! OCaml's declarations of types, exceptions and values.

use chumsky::prelude::*;

use super::fields::invariant;
use super::ocaml_types::{OcamlTypes, type_path};
use super::recovery::close;
use super::rule::{Rule, Stream, position};
use super::stream::{ahead, demand, demand_name, eat, eat_all, next_text, skip_until, span_from};
use crate::syntax::ast::{
    Arguments, Attribute, ConstructorDeclaration, Declaration, Expr, FieldDeclaration, Name, Path,
    Representation, TypeDeclaration,
};
use crate::syntax::expected::Expected;
use crate::syntax::literal::unescape;
use crate::syntax::token::{Token, set};

type Read<T> = Result<T, EmptyErr>;

/// `type …` or `exception …`.
pub fn types_or_exception<'s>(types: &OcamlTypes<'s>) -> Rule<'s, Declaration> {
    let types = types.clone();
    custom(move |input: &mut Stream<'s, '_>| {
        if next_text(input) == "exception" && eat(input, set!(Exception | TopType)).is_some() {
            return Ok(Declaration::Constructors(
                None,
                vec![constructor(input, &types)?],
            ));
        }
        eat(input, set!(Type | TopType)).ok_or_else(EmptyErr::default)?;
        let (recursive, mut declared) = (eat(input, set!(Modifier)).is_none(), Vec::new());
        loop {
            let start = position(input);
            let (parameters, path) = head(input);
            if eat(input, set!(PlusEqual)).is_some() {
                eat(input, set!(Modifier));
                return Ok(Declaration::Constructors(
                    Some(path),
                    constructors(input, &types)?,
                ));
            }
            declared.push(definition(input, &types, start, parameters, path.name)?);
            // What `[@@deriving]` leaves of itself.
            if ahead(input, 1) == Token::And {
                eat(input, set!(Extension));
            }
            if eat(input, set!(And)).is_none() {
                return Ok(Declaration::Types {
                    recursive,
                    types: declared,
                });
            }
        }
    })
    .boxed()
}

/// `val x : t` or `external x : t = "name"`.
pub fn value<'s>(types: &OcamlTypes<'s>, payload: Rule<'s, Expr>) -> Rule<'s, Declaration> {
    let (whole, payload) = (types.whole.clone(), payload.or_not());
    custom(move |input: &mut Stream<'s, '_>| {
        eat(input, set!(Val | External)).ok_or_else(EmptyErr::default)?;
        let name = demand_name(input, set!(Lower), Expected::ValueName);
        demand(input, set!(Colon), Expected::Colon);
        let (written, mut primitives, mut attributes) = (input.parse(&whole)?, vec![], vec![]);
        eat(input, set!(Equal));
        while let Some(index) = eat(input, set!(String)) {
            let bytes = unescape(input.state().words.text(index)).bytes;
            primitives.push(String::from_utf8_lossy(&bytes).into_owned());
        }
        while let Some(opener) = eat(input, set!(Attribute)) {
            let name = demand_name(input, set!(Lower), Expected::ValueName);
            let payload = input.parse(&payload)?;
            attributes.push(Attribute { name, payload });
            close(input, Token::RightBracket, opener);
        }
        Ok(Declaration::Value {
            name,
            written,
            primitives,
            attributes,
        })
    })
    .boxed()
}

/// What follows the `type` of `with type 'a t = …`.
pub fn constrained_type<'s>(
    input: &mut Stream<'s, '_>,
    types: &OcamlTypes<'s>,
) -> Read<TypeDeclaration> {
    let start = position(input);
    let (parameters, path) = head(input);
    // The type of an inner module is not to be taken for one of the signature's own.
    let name = path.module.unwrap_or(path.name);
    definition(input, types, start, parameters, name)
}

/// The parameters and the name. Their variances are passed over.
fn head(input: &mut Stream<'_, '_>) -> (Vec<Name>, Path) {
    let (opener, mut parameters) = (eat(input, set!(LeftParenthesis)), Vec::new());
    loop {
        eat_all(input, set!(Plus | Minus | Bang | Infix | Prefix));
        if eat(input, set!(Quote)).is_some() || ahead(input, 0) == Token::Underscore {
            parameters.push(demand_name(
                input,
                set!(Lower | Upper | Underscore),
                Expected::TypeName,
            ));
        }
        if eat(input, set!(Comma)).is_none() {
            break;
        }
    }
    if let Some(opener) = opener {
        close(input, Token::RightParenthesis, opener);
    }
    (
        parameters,
        type_path(input, set!(Lower), Expected::TypeName),
    )
}

fn definition<'s>(
    input: &mut Stream<'s, '_>,
    types: &OcamlTypes<'s>,
    start: usize,
    parameters: Vec<Name>,
    name: Name,
) -> Read<TypeDeclaration> {
    let (mut manifest, mut representation) = (None, Representation::Abstract);
    // After the manifest of `module M : S with type t = u = struct … end`, the `=` is not ours.
    let represents = |input: &mut Stream<'s, '_>| match [1, 2].map(|it| ahead(input, it)) {
        [Token::Upper, Token::LeftParenthesis] => false,
        [Token::LeftParenthesis, Token::RightParenthesis] => true,
        [first, _] => set!(Upper | Bar | LeftBrace | DotDot | Modifier).contains(first),
    };
    let is_constraint = input.state().words.token_before(start - 1) == Token::With;
    while matches!(ahead(input, 0), Token::Equal | Token::ColonEqual)
        && (manifest.is_none() || represents(input) && !is_constraint)
        && representation == Representation::Abstract
    {
        if ahead(input, 1) == Token::Modifier {
            input.skip();
        }
        let is_representation = represents(input);
        input.skip();
        match ahead(input, 0) {
            _ if !is_representation => manifest = Some(input.parse(&types.whole)?),
            Token::DotDot => input.skip(),
            Token::LeftBrace => representation = Representation::Record(fields(input, types)?),
            _ => representation = Representation::Variant(constructors(input, types)?),
        }
    }
    while eat(input, set!(Constraint)).is_some() {
        skip_until(input, set!(Equal));
        demand(input, set!(Equal), Expected::Equal);
        input.parse(&types.whole)?;
    }
    let span = span_from(input, start);
    let has_invariant = matches!(representation, Representation::Record(_))
        && !input.state().words.dialect.is_ocaml()
        && eat(input, set!(With)).is_some();
    Ok(TypeDeclaration {
        span,
        invariant: if has_invariant {
            invariant(input)
        } else {
            Vec::new()
        },
        name,
        parameters,
        manifest,
        representation,
    })
}

fn constructors<'s>(
    input: &mut Stream<'s, '_>,
    types: &OcamlTypes<'s>,
) -> Read<Vec<ConstructorDeclaration>> {
    let mut declared = Vec::new();
    if eat(input, set!(Bar)).is_some() && !set!(Upper | LeftParenthesis).contains(ahead(input, 0)) {
        return Ok(declared);
    }
    while declared.is_empty() || eat(input, set!(Bar)).is_some() {
        declared.push(constructor(input, types)?);
    }
    Ok(declared)
}

fn constructor<'s>(
    input: &mut Stream<'s, '_>,
    types: &OcamlTypes<'s>,
) -> Read<ConstructorDeclaration> {
    let last = match eat(input, set!(LeftParenthesis)) {
        Some(_) => set!(RightParenthesis),
        None => set!(Upper),
    };
    let name = demand_name(input, last, Expected::ConstructorName);
    let (mut arguments, mut result) = (Arguments::Tuple(Vec::new()), None);
    let keyword = next_text(input);
    if eat(input, set!(Equal)).is_some() {
        arguments = Arguments::SameAs(type_path(input, set!(Upper), Expected::ConstructorName));
    } else if eat(input, set!(Of | Colon)).is_some() {
        let quoted = (0..)
            .step_by(2)
            .find(|it| ahead(input, *it) != Token::Quote);
        if let Some(length) = quoted.filter(|it| *it > 0 && ahead(input, *it) == Token::Dot) {
            (0..=length).for_each(|_| input.skip());
        }
        let mut parts = Vec::new();
        if ahead(input, 0) == Token::LeftBrace {
            arguments = Arguments::Record(fields(input, types)?);
        } else {
            while parts.is_empty() || eat(input, set!(Star)).is_some() {
                parts.push(input.parse(&types.applied)?);
            }
        }
        if keyword == ":" {
            result = match eat(input, set!(Arrow)) {
                Some(_) => Some(input.parse(&types.applied)?),
                None => parts.pop(),
            };
        }
        if !parts.is_empty() {
            arguments = Arguments::Tuple(parts);
        }
    }
    Ok(ConstructorDeclaration {
        name,
        arguments,
        result,
    })
}

fn fields<'s>(input: &mut Stream<'s, '_>, types: &OcamlTypes<'s>) -> Read<Vec<FieldDeclaration>> {
    let (opener, mut fields) = (demand(input, set!(LeftBrace), Expected::Type), Vec::new());
    while fields.is_empty()
        || eat(input, set!(Semicolon)).is_some() && ahead(input, 0) != Token::RightBrace
    {
        let mutable = eat(input, set!(Mutable)).is_some();
        let name = demand_name(input, set!(Lower), Expected::FieldName);
        demand(input, set!(Colon), Expected::Colon);
        let written = input.parse(&types.whole)?;
        fields.push(FieldDeclaration {
            name,
            mutable,
            written,
        });
    }
    close(input, Token::RightBrace, opener);
    Ok(fields)
}
