//! Translates one definition.
//!
//! OCaml checks a GADT match only where it already knows the types around it. So the translation
//! follows what OCaml will know, and adds an inferred type wherever a match that can teach an
//! equation would meet an unknown one.

mod binding;
mod coercion;
mod expression;
mod matching;
mod pattern;
mod type_names;

use rustc_hash::FxHashMap;

use super::code::{Code, Group};
use super::generalise::Repair;
use super::lexical::{is_value_name, value_name};
use super::scope::Scope;
use super::shape::Shape;
use super::survey::Survey;
use crate::check::typing::Typing;
use crate::diagnostic::Span;
use crate::infer::{LocalInvariant, Proved};
use crate::logic::TypeVar;
use crate::logic::print::Names;
use crate::resolve::module::DefinitionId;
use crate::resolve::tree::{Definition, LocalId, NodeId};
use type_names::Nameable;

/// The top-level `let`s of a definition and of its tests; none if it was not proved.
pub fn definition(scope: &mut Scope, id: DefinitionId, doc: Option<&str>) -> Vec<Group> {
    let survey = scope.context.surveys.get(scope.id, id);
    let proved = scope.entry().unit.outcome(id).proved.as_ref();
    let (Some(survey), Some(proved)) = (survey, proved) else {
        return Vec::new();
    };
    let defined = scope.module().definition(id);
    let sources = &scope.catalogue().program.sources;
    let mut translator = Translator {
        scope,
        definition: &defined.tree,
        proved,
        typing: &proved.typing,
        invariants: None,
        survey,
        locals: Vec::new(),
        nameable: FxHashMap::default(),
        names: Names::default(),
        repairs: FxHashMap::default(),
        cells: FxHashMap::default(),
        temporaries: 0,
    };
    for local in &defined.tree.locals {
        // A name that desugaring made up could capture one of the source.
        let is_written = sources.slice(local.span) == &*local.name && is_value_name(&local.name);
        let name = match is_written {
            true => value_name(&local.name),
            false => translator.temporary("x"),
        };
        translator.locals.push(Local {
            name,
            is_known: false,
            access: Access::Direct,
        });
    }
    translator.top_level(&defined.globals, doc)
}

struct Translator<'s, 'a> {
    scope: &'s mut Scope<'a>,
    definition: &'a Definition,
    proved: &'a Proved,
    typing: &'a Typing,
    /// Those of the local functions, by the places of their names, once one has been met.
    invariants: Option<FxHashMap<Span, LocalInvariant>>,
    survey: &'a Survey,
    locals: Vec<Local>,
    nameable: FxHashMap<TypeVar, Nameable>,

    names: Names,
    repairs: FxHashMap<NodeId, Repair>,
    /// The cell of each [`Repair::Stored`] expression.
    cells: FxHashMap<NodeId, String>,
    temporaries: usize,
}

struct Local {
    name: String,
    /// OCaml knows its whole type from where it is bound.
    is_known: bool,
    access: Access,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Access {
    Direct,
    Thunk,
    Lazy,
}

/// What OCaml knows of an expression's type before it looks at the expression.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Expected {
    Known,
    /// Perhaps all of it, from the function that it is passed to. An annotation would hide that,
    /// so only one without `_` is an improvement.
    Argument,
    Unknown,
}

impl Translator<'_, '_> {
    fn local(&mut self, local: LocalId) -> &mut Local {
        &mut self.locals[local.0 as usize]
    }

    fn local_name(&mut self, local: LocalId) -> Code {
        Code::word(&self.local(local).name)
    }

    /// A name that the source does not use.
    fn temporary(&mut self, stem: &str) -> String {
        (self.scope.entry()).fresh_value_name(stem, &mut self.temporaries)
    }

    fn shape_of(&self, node: NodeId) -> Shape {
        Shape::of(&self.typing.type_of(node))
    }
}
