//! OCaml's library for `.gadt` files: the text of a module of externals, derived from each signature.
//!
//! A value is left out if its type has no counterpart, or if what it requires cannot be said in a
//! scheme. What it ensures is kept as far as it can be said.

mod contract;
mod model;
mod scheme;

use std::cell::OnceCell;
use std::fmt::Write;

use super::library;
use crate::diagnostic::FileId;
use crate::resolve::{STDLIB, name_beneath};
use crate::syntax::ast::{
    Declaration, ExprKind, Item, ItemKind, Label, ModuleKind, Program, TypeDeclaration, TypeExpr,
};
use crate::syntax::{self, Dialect};
use contract::{Contract, Helpers};
use scheme::Types;

/// The name and the signature of each of OCaml's modules that a `.gadt` file can reach.
pub const MIRRORED: &[(&str, &str)] = &[
    ("Array", include_str!("../../../stdlib/ocaml/array.mli")),
    ("Bool", include_str!("../../../stdlib/ocaml/bool.mli")),
    ("Buffer", include_str!("../../../stdlib/ocaml/buffer.mli")),
    ("Bytes", include_str!("../../../stdlib/ocaml/bytes.mli")),
    ("Char", include_str!("../../../stdlib/ocaml/char.mli")),
    ("Float", include_str!("../../../stdlib/ocaml/float.mli")),
    ("Fun", include_str!("../../../stdlib/ocaml/fun.mli")),
    ("Hashtbl", include_str!("../../../stdlib/ocaml/hashtbl.mli")),
    ("Int", include_str!("../../../stdlib/ocaml/int.mli")),
    ("List", include_str!("../../../stdlib/ocaml/list.mli")),
    ("Option", include_str!("../../../stdlib/ocaml/option.mli")),
    ("Printf", include_str!("../../../stdlib/ocaml/printf.mli")),
    ("Queue", include_str!("../../../stdlib/ocaml/queue.mli")),
    ("Random", include_str!("../../../stdlib/ocaml/random.mli")),
    ("Result", include_str!("../../../stdlib/ocaml/result.mli")),
    ("Seq", include_str!("../../../stdlib/ocaml/seq.mli")),
    ("Stack", include_str!("../../../stdlib/ocaml/stack.mli")),
    (STDLIB, STDLIB_SIGNATURE),
    ("String", include_str!("../../../stdlib/ocaml/string.mli")),
    ("Sys", include_str!("../../../stdlib/ocaml/sys.mli")),
];

const STDLIB_SIGNATURE: &str = include_str!("../../../stdlib/ocaml/stdlib.mli");

/// The types that are not derived from a signature.
const PREDEFINED: [(&str, &str); 4] = [
    (
        STDLIB,
        "external type Exn = \"exn\"\nexternal type Format : type * type * type = \"('a, 'b, 'c) Stdlib.format\"\n",
    ),
    (
        "Bytes",
        "external type Bytes : num = \"bytes\" with all n [0 <= n]. Bytes n\n",
    ),
    (
        "Result",
        "datatype Result : type * type\ndatacons Ok : all a, b. a --> Result (a, b)\ndatacons Error : all a, b. b --> Result (a, b)\n",
    ),
    (
        "Seq",
        "external type Node : type = \"'a Stdlib.Seq.node\"\ntype 'a t = unit -> 'a node\n",
    ),
];

/// The name by which a module of OCaml's is loaded: its own, unless our library has that.
pub fn loaded_as(module: &str) -> String {
    match library::text_of(module) {
        Some(_) => name_beneath(module),
        None => module.to_owned(),
    }
}

/// The module of OCaml's that is loaded by this name, and its signature.
pub(super) fn mirrored(name: &str) -> Option<(&'static str, &'static str)> {
    MIRRORED.iter().copied().find(|it| loaded_as(it.0) == name)
}

/// Keeps the signature that all others refer to.
#[derive(Default)]
pub(super) struct Mirror(OnceCell<Program>);

impl Mirror {
    pub fn text(&self, module: &str, signature: &str) -> String {
        let parse = |text| syntax::parse_as(Dialect::Library, FileId::default(), text).program;
        let (stdlib, own) = (
            self.0.get_or_init(|| parse(STDLIB_SIGNATURE)),
            parse(signature),
        );
        let mut helpers = Helpers::default();
        for declaration in declarations(&stdlib.items) {
            if let Declaration::Modules { modules, .. } = declaration {
                for (_, module) in modules {
                    if let ModuleKind::Signature(items) = &module.kind {
                        helpers.add(declarations(items));
                    }
                }
            }
        }
        let predefined = PREDEFINED.iter().filter(|it| it.0 == module);
        let mut text: String = predefined.map(|it| it.1).collect();
        let mut types = Types::new(
            module,
            declarations(&stdlib.items).chain(declarations(&own.items)),
        );
        let mut values: Vec<(&str, Option<String>)> = Vec::new();
        let outer = stdlib
            .items
            .iter()
            .filter(|_| module != STDLIB)
            .map(|it| (it, false));
        for (item, is_own) in outer.chain(own.items.iter().map(|it| (it, true))) {
            let ItemKind::Ocaml(declaration) = &item.kind else {
                continue;
            };
            match &**declaration {
                Declaration::Value {
                    name,
                    written,
                    primitives,
                    attributes,
                } => {
                    let same = attributes.iter().find(|it| &*it.name.text == "same");
                    let inherited = match same.map(|it| it.payload.as_ref().map(|it| &it.kind)) {
                        None => Some(Contract::default()),
                        Some(Some(ExprKind::Variable(path))) if path.module.is_none() => {
                            helpers.contract(&path.name.text)
                        }
                        Some(_) => None,
                    };
                    let contract = inherited.and_then(|it| it.with(primitives, attributes));
                    if is_own {
                        let scheme = contract
                            .as_ref()
                            .and_then(|it| types.scheme(written, it, &helpers));
                        values.retain(|it| *it.0 != *name.text);
                        values.push((
                            &name.text,
                            scheme.and_then(|it| external(module, &name.text, written, &it)),
                        ));
                    }
                    helpers.earlier.insert(&name.text, contract);
                }
                Declaration::Types {
                    types: declared, ..
                } if is_own => {
                    text.extend(
                        declared
                            .iter()
                            .filter_map(|it| external_type(module, it, &mut types)),
                    );
                }
                Declaration::Constructors(None, _) if is_own => {
                    let written = signature.get(item.span.start as usize..item.span.end as usize);
                    _ = writeln!(text, "{}", written.unwrap_or_default());
                }
                _ => {}
            }
        }
        text.extend(values.into_iter().filter_map(|it| it.1));
        text
    }
}

fn declarations(items: &[Item]) -> impl Iterator<Item = &Declaration> {
    items.iter().filter_map(|item| match &item.kind {
        ItemKind::Ocaml(declaration) => Some(&**declaration),
        _ => None,
    })
}

fn path(module: &str) -> String {
    match module {
        STDLIB => STDLIB.to_owned(),
        _ => format!("{STDLIB}.{module}"),
    }
}

fn external_type<'p>(
    module: &str,
    declared: &'p TypeDeclaration,
    types: &mut Types<'p>,
) -> Option<String> {
    let name = types.declare(declared)?;
    let count = declared.parameters.len();
    let variables: Vec<String> = ('a'..='z').take(count).map(|it| format!("'{it}")).collect();
    let (sorts, variables) = match count {
        0 => (String::new(), String::new()),
        _ => (
            format!(" : {}", vec!["type"; count].join(" * ")),
            format!("({}) ", variables.join(", ")),
        ),
    };
    Some(format!(
        "external type {name}{sorts} = \"{variables}{}.{}\"\n",
        path(module),
        declared.name.text
    ))
}

/// A labelled parameter is passed by its position, and an optional one is left out.
fn external(module: &str, name: &str, written: &TypeExpr, scheme: &str) -> Option<String> {
    let is_word = name.starts_with(|it: char| it.is_ascii_alphabetic() || it == '_');
    let own = if is_word {
        name.to_owned()
    } else {
        format!("( {name} )")
    };
    // A run of symbols that ends in a sign is not one word.
    (!matches!(name, "~-" | "~+" | "~+.")).then_some(())?;
    let is_infix = !is_word || syntax::SOFT_KEYWORDS.contains(&name);
    let mut code = match is_infix {
        true => format!("{}.( {name} )", path(module)),
        false => format!("{}.{name}", path(module)),
    };
    let labels: Vec<&Label> = scheme::curried(written)
        .0
        .into_iter()
        .map(|it| it.0)
        .collect();
    if labels.iter().any(|it| **it != Label::Positional) {
        let (mut parameters, mut arguments) = (String::new(), String::new());
        for (number, label) in labels.iter().enumerate() {
            _ = match label {
                Label::Optional(_) => continue,
                Label::Positional => write!(arguments, " x{number}"),
                Label::Named(label) => write!(arguments, " ~{label}:x{number}"),
            };
            _ = write!(parameters, " x{number}");
        }
        code = format!("fun{parameters} -> {code}{arguments}");
    }
    Some(format!("external let {own} : {scheme} =\n  \"{code}\"\n"))
}
