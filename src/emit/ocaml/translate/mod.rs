//! Translates one definition.
//!
//! OCaml checks a GADT match only where it already knows the types around it. So the translation
//! follows what OCaml will know, and adds an inferred type wherever a match that can teach an
//! equation would meet an unknown one.

mod binding;
mod calls;
mod coercion;
mod counting;
mod expression;
mod imperative;
mod matching;
mod pattern;
mod shorthand;
mod translator;
mod type_names;

use rustc_hash::FxHashMap;

use super::code::Group;
use super::lexical::{is_value_name, value_name};
use super::scope::Scope;
use crate::logic::print::Names;
use crate::resolve::module::DefinitionId;
use translator::{Access, Local, Translator};

/// The top-level `let`s of a definition and of its tests; none if it was not proved.
pub fn definition(scope: &mut Scope, id: DefinitionId, doc: Option<&str>) -> Vec<Group> {
    let survey = scope.context.surveys.get(scope.id, id);
    let proved = scope.entry().unit.outcome(id).proved.as_ref();
    let (Some(survey), Some(proved)) = (survey, proved) else {
        return Vec::new();
    };
    let defined = scope.module().definition(id);
    let definition = proved.rewritten.as_deref().unwrap_or(&defined.tree);
    let sources = &scope.catalogue().program.sources;
    let mut translator = Translator {
        scope,
        definition,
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
        enclosing: Vec::new(),
        operand_names: Default::default(),
        opened: Default::default(),
        loops: FxHashMap::default(),
    };
    for local in &definition.locals {
        // A name that desugaring made up could capture one of the source.
        let is_written = sources.slice(local.span) == &*local.name && is_value_name(&local.name);
        let name = match is_written {
            true => value_name(&local.name),
            false => translator.temporary("x"),
        };
        translator.locals.push(Local {
            name,
            is_known: false,
            is_moderate: false,
            access: Access::Direct,
        });
    }
    translator.top_level(&defined.globals, doc)
}
