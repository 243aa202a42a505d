//! Puts one `.ml` file together: a prelude, the part of the library that it uses, its types
//! and its values.

use std::sync::Arc;

use super::catalogue::UnitId;
use super::code::{Binding, Code, Group};
use super::declarations::declarations;
use super::external::external;
use super::guard::{guard_module, guards};
use super::layout::{self, note};
use super::mli::mli;
use super::scope::{Context, Needs, Scope};
use super::translate;
use crate::diagnostic::{Diagnostic, FileId};
use crate::emit::stamp;
use crate::logic::print::{self, Doc};
use crate::resolve::module::{DeclaredConstructor, DefinitionId, External, ItemKind, Module};
use crate::workers::map_in_order;

/// The text of one `.ml` file.
#[derive(Debug)]
pub struct File {
    pub source: FileId,
    /// The name by which the other files refer to it: `Avl` must be saved as `avl.ml`.
    pub module: Arc<str>,
    pub text: String,
    /// The text of its `.mli` file, if one is wanted.
    pub signature: Option<String>,
}

/// Matches that only the indices make complete, among others, would each get a warning.
const NO_WARNINGS: &str = "[@@@ocaml.warning \"-a\"]";

/// With this, a branch can name a type that only a value has, or one that nothing constrains.
const TYPE_MODULES: &str = "\
module Type' = struct
  type any
  module type S = sig type t end
  let of_option (type a) (_ : a option) : (module S with type t = a) =
    (module struct type t = a end)
end";

/// The file of a module, and the warnings about it.
pub fn file(context: &Context, id: UnitId) -> (File, Vec<Diagnostic>) {
    let catalogue = context.catalogue;
    let module = catalogue.module(id);
    let mut scope = Scope::new(context, id, Needs::default());
    let mut values = write_all(&mut scope, &pieces(module));
    if context.options.guards {
        values.extend(guards(&mut scope).into_iter().map(paragraph));
    }
    let types = declarations(&mut scope);
    let is_root = id.0 == catalogue.program.imports.len();
    let signature = (context.options.signature && is_root)
        .then(|| stamped(mli(&scope).into_iter().map(paragraph)));
    let mut needs = scope.needs;
    let diagnostics = std::mem::take(&mut needs.diagnostics);
    // A module of the library needs only those before it.
    let mut libraries = Vec::new();
    for library in catalogue.units().rev() {
        if needs.library_modules.contains(&library) {
            let mut scope = Scope::new(context, library, needs);
            libraries.push(library_module(&mut scope));
            needs = scope.needs;
        }
    }
    let mut items = Vec::new();
    items.extend((needs.pervasives).then(|| Doc::text("module Pervasives = Stdlib")));
    items.extend(context.arithmetic.prelude(needs.floor_division));
    items.extend(
        (needs.type_modules).then(|| Doc::intersperse(TYPE_MODULES.lines(), Doc::hardline())),
    );
    items.extend(needs.guards.then(guard_module));
    let items = (items.into_iter().chain(libraries.into_iter().rev()))
        .chain(types)
        .map(paragraph)
        .chain(values);
    let file = File {
        source: module.file,
        module: module.name.clone(),
        text: stamped(items),
        signature,
    };
    (file, diagnostics)
}

fn paragraph(item: Doc) -> String {
    ["\n", &print::wrapped(&item), "\n"].concat()
}

fn stamped(paragraphs: impl Iterator<Item = String>) -> String {
    let first = paragraph(Doc::text(NO_WARNINGS));
    stamp::stamped(Vec::from_iter([first].into_iter().chain(paragraphs)).concat())
}

/// Something of a module that becomes OCaml values.
struct Piece<'a> {
    doc: Option<&'a str>,
    kind: PieceKind<'a>,
}

enum PieceKind<'a> {
    Open,
    Exception(&'a DeclaredConstructor),
    External(&'a External),
    Definition(DefinitionId),
    Effect(DefinitionId),
}

fn pieces(module: &Module) -> Vec<Piece<'_>> {
    let mut pieces = Vec::new();
    for item in &module.items {
        let mut doc = item.doc.as_deref();
        let mut push = |kind| {
            let doc = doc.take();
            pieces.push(Piece { doc, kind });
        };
        match &item.kind {
            ItemKind::Type(_)
            | ItemKind::Constructor(_)
            | ItemKind::Abbreviation(_)
            | ItemKind::Record(..) => {}
            ItemKind::Exception(declared) => push(PieceKind::Exception(declared)),
            ItemKind::Open(_) => push(PieceKind::Open),
            ItemKind::External(external) => push(PieceKind::External(external)),
            ItemKind::Definition(id) => push(PieceKind::Definition(*id)),
            ItemKind::Effect(id) => push(PieceKind::Effect(*id)),
            ItemKind::Pattern { whole, projections } => {
                for id in [whole].into_iter().chain(projections) {
                    push(PieceKind::Definition(*id));
                }
            }
        }
    }
    pieces
}

/// The paragraphs of the pieces. Batches of them are written apart, on several threads. One that
/// names a new wrapper is written again in its turn, since the name depends on those before it.
fn write_all(scope: &mut Scope, pieces: &[Piece]) -> Vec<String> {
    const BATCH: usize = 128;
    // Each is laid out at once, since its text is far smaller than its document.
    let paragraphs = |scope: &mut Scope, batch: &[Piece]| {
        Vec::from_iter(batch.iter().flat_map(|it| write(scope, it)).map(paragraph))
    };
    if pieces.len() <= BATCH {
        return paragraphs(scope, pieces);
    }
    let (context, id, wrappers) = (scope.context, scope.id, scope.wrappers.own.len());
    let (batches, mut all) = (Vec::from_iter(pieces.chunks(BATCH)), Vec::new());
    let apart = |batch: &&[Piece]| {
        let mut own = Scope::new(context, id, Needs::default());
        (paragraphs(&mut own, batch), own)
    };
    let mut turns = batches.iter();
    map_in_order(
        &batches,
        context.options.jobs,
        apart,
        |(texts, own)| match turns.next() {
            Some(batch) if own.wrappers.own.len() > wrappers => {
                all.extend(paragraphs(scope, batch))
            }
            _ => {
                scope.absorb(own);
                all.extend(texts);
            }
        },
    );
    all
}

fn write(scope: &mut Scope, piece: &Piece) -> Vec<Doc> {
    let groups = match piece.kind {
        PieceKind::Open => return piece.doc.map(note).into_iter().collect(),
        PieceKind::Exception(it) => return vec![scope.exception_item(it, piece.doc)],
        PieceKind::External(it) => return external(scope, it, piece.doc).into_iter().collect(),
        PieceKind::Definition(id) => translate::definition(scope, id, piece.doc),
        PieceKind::Effect(id) => {
            let mut groups = translate::definition(scope, id, piece.doc);
            groups.iter_mut().take(1).for_each(discard_result);
            groups
        }
    };
    groups.iter().map(layout::definition).collect()
}

/// Turns `let hidden = let p = e in ()` into `let p = e`, or at least into `let () = …`.
fn discard_result(group: &mut Group) {
    for binding in &mut group.bindings {
        let value = std::mem::replace(&mut binding.value, Code::unit());
        let simpler = match value {
            Code::Let(mut inner, body) if body.is_unit() && binds_nothing(&inner) => {
                inner.bindings.remove(0)
            }
            value => Binding::new(Code::unit(), value),
        };
        *binding = Binding {
            comments: std::mem::take(&mut binding.comments),
            ..simpler
        };
    }
}

fn binds_nothing(group: &Group) -> bool {
    matches!(&group.bindings[..], [only] if match &only.pattern {
        Code::Word(word) => word == "_",
        pattern => pattern.is_unit(),
    })
}

/// The types of a library module, and those of its values that the file uses.
fn library_module(scope: &mut Scope) -> Doc {
    let module = scope.module();
    let mut values = Vec::new();
    for piece in pieces(module).iter().rev() {
        let globals = match &piece.kind {
            PieceKind::External(external) => std::slice::from_ref(&external.global),
            PieceKind::Definition(id) => &module.definition(*id).globals,
            PieceKind::Open | PieceKind::Exception(_) | PieceKind::Effect(_) => &[],
        };
        if globals
            .iter()
            .any(|it| scope.needs.library_values.contains(it))
        {
            values.push(write(scope, piece));
        }
    }
    let types = declarations(scope);
    // The file may be compiled beside a module that has the name of one of OCaml's.
    let opening = scope
        .names_standard_module
        .then(|| Doc::text("open Stdlib"));
    let items = (opening.into_iter().chain(types)).chain(values.into_iter().rev().flatten());
    let name = scope.catalogue().module_name(scope.id);
    layout::module(format!("module {name} = struct"), items)
}
