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

use rustc_hash::FxHashMap;

use super::code::{Code, Group};
use super::generalise::Repair;
use super::lexical::{is_value_name, value_name};
use super::scope::{Scope, TypeSlot};
use super::shape::Shape;
use super::survey::Survey;
use crate::check::typing::Typing;
use crate::logic::TypeVar;
use crate::logic::print::Names;
use crate::resolve::module::DefinitionId;
use crate::resolve::tree::{Definition, LocalId, NodeId};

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
        typing: &proved.typing,
        survey,
        locals: Vec::new(),
        type_names: FxHashMap::default(),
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
    typing: &'a Typing,
    survey: &'a Survey,
    locals: Vec<Local>,
    /// The type variables that an annotation can name here, and whether one has.
    type_names: FxHashMap<TypeVar, bool>,
    /// Shared by annotations and comments.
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

    /// The annotation, if it helps, of a node of which OCaml expects so much.
    fn annotation(&mut self, node: NodeId, expected: Expected) -> Option<String> {
        if expected == Expected::Known {
            return None;
        }
        let shape = self.shape_of(node);
        let is_whole = (shape.vars().iter()).all(|var| self.type_names.contains_key(var));
        let helps = is_whole || (expected == Expected::Unknown && !matches!(shape, Shape::Var(_)));
        helps.then(|| self.type_text(&shape, "_"))
    }

    /// `shape`, with `unnamed` for each variable that has no name here.
    fn type_text(&mut self, shape: &Shape, unnamed: &str) -> String {
        let mut texts = FxHashMap::default();
        for var in shape.vars() {
            if let Some(is_used) = self.type_names.get_mut(&var) {
                *is_used = true;
                texts.insert(var, self.type_name(var));
            }
        }
        let mut variable = |var| {
            texts
                .get(&var)
                .cloned()
                .unwrap_or_else(|| unnamed.to_owned())
        };
        (self.scope).type_text(shape, TypeSlot::Anything, &mut variable)
    }

    /// The name of the locally abstract type for a variable.
    fn type_name(&mut self, var: TypeVar) -> String {
        let mut name = self.names.type_var_text(var);
        while self.scope.wrappers.type_names.contains(&name) {
            name.push('_');
        }
        name
    }
}
