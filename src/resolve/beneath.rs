//! What a file reaches without naming a module: the library's lists and options, and OCaml's own
//! library, which lies beneath every other name.
//!
//! These modules are loaded only for a file that needs them. One that is missing is put in
//! [`Module::lacks`], and the file is then resolved again.

use std::sync::Arc;

use super::module::{ItemKind, Module};
use super::scope::Scope;
use super::tree::{Constructor, GlobalId, Primitive};
use crate::logic::{Scheme, TypeName};
use crate::syntax::ast::Path;

/// The module of the names that every OCaml file starts with.
pub const STDLIB: &str = "Stdlib";

/// The name of what OCaml has beneath the library's module of this name.
pub fn name_beneath(module: &str) -> String {
    format!("Ocaml{module}")
}

impl<'a> Scope<'a> {
    /// A module of the library, whatever files of that name the program has.
    pub fn library(&mut self, name: &str) -> Option<&'a Module> {
        let found = self.setting.library.get(name);
        if found.is_none() && !self.module.lacks.iter().any(|it| &**it == name) {
            self.module.lacks.push(name.into());
        }
        found.map(Arc::as_ref)
    }

    /// Where to look for a path that no module of ours declares, in order.
    pub fn modules_beneath(&mut self, path: &Path) -> Vec<&'a Module> {
        let above: Vec<&Module> = match &path.module {
            Some(module) => (self.setting.imports.get(&module.text).into_iter())
                .map(Arc::as_ref)
                .collect(),
            None => self.opened.iter().rev().copied().collect(),
        };
        let names = above.iter().filter_map(|it| it.beneath.as_deref());
        let names = names.chain(path.module.is_none().then_some(STDLIB));
        names.filter_map(|name| self.library(name)).collect()
    }

    pub fn constructor_beneath(&mut self, path: &Path) -> Option<Arc<Constructor>> {
        let (module, name) = match (&path.module, &*path.name.text) {
            (Some(_), _) => return None,
            (None, "[]") => ("List", "Nil"),
            (None, "::") => ("List", "Cons"),
            (None, name @ ("None" | "Some")) => ("Option", name),
            (None, name @ ("Ok" | "Error")) => ("Result", name),
            (None, name) => (STDLIB, name),
        };
        self.library_constructor(module, name)
    }

    pub fn library_constructor(&mut self, module: &str, name: &str) -> Option<Arc<Constructor>> {
        self.library(module)?
            .exports
            .constructors
            .get(name)
            .cloned()
    }

    pub fn library_value(&mut self, module: &str, name: &str) -> Option<GlobalId> {
        self.library(module)?.exports.values.get(name).copied()
    }

    pub fn exception_type(&mut self) -> Option<TypeName> {
        let stdlib = match self.module.mirrors.as_deref() {
            Some(STDLIB) => &self.module,
            _ => self.library(STDLIB)?,
        };
        Some(stdlib.types[*stdlib.exports.types.get("Exn")?].name.clone())
    }

    /// Whether only a `raise` in the program can raise it.
    pub fn is_raised_only_by_name(&self, exception: &Constructor) -> bool {
        let is_ocamls = |it: &Module| Some(&it.key) == exception.module.as_ref();
        &*exception.name == "Exit" || !self.mirrors().any(is_ocamls)
    }

    pub fn primitive(&self, id: GlobalId) -> Option<Primitive> {
        self.mirrors().find_map(|it| it.value(id))?.primitive
    }

    /// The scheme of a value of OCaml's library.
    pub fn mirrored_scheme(&self, id: GlobalId) -> Option<&'a Scheme> {
        let (module, value) = self.mirrors().find_map(|it| Some((it, it.value(id)?)))?;
        match &module.items.get(value.item?)?.kind {
            ItemKind::External(external) => Some(&external.scheme),
            _ => None,
        }
    }

    fn mirrors(&self) -> impl Iterator<Item = &'a Module> + use<'a> {
        let all = self
            .setting
            .library
            .values()
            .chain(self.setting.imports.values());
        all.map(Arc::as_ref).filter(|it| it.mirrors.is_some())
    }
}

/// What the value of this module of OCaml's is to the language.
pub(super) fn primitive(module: &str, value: &str) -> Option<Primitive> {
    Some(match (module, value) {
        (STDLIB, "ref") => Primitive::NewCell,
        (STDLIB, "!") => Primitive::Read,
        (STDLIB, ":=") => Primitive::Write,
        (STDLIB, "incr") => Primitive::Step(1),
        (STDLIB, "decr") => Primitive::Step(-1),
        (STDLIB, "raise" | "raise_notrace") => Primitive::Raise,
        (STDLIB, "@@") => Primitive::Application,
        (STDLIB, "|>") => Primitive::Pipe,
        (STDLIB, "mod") => Primitive::Remainder,
        (STDLIB, "lsl") => Primitive::ShiftLeft,
        (STDLIB, "lsr") => Primitive::LogicalShiftRight,
        (STDLIB, "asr") => Primitive::ShiftRight,
        ("Array", "get") => Primitive::Element,
        ("Array", "set") => Primitive::SetElement,
        ("Array", "of_list") => Primitive::ArrayOf,
        ("String", "get") => Primitive::Character,
        _ => return None,
    })
}
