//! Resolves names, sorts and arities, and removes syntactic sugar.
//!
//! [`resolve`] always gives a module. A definition with an error in it is marked as faulty, and
//! a use of a name whose declaration had an error makes its user faulty without a second report.

mod beneath;
mod body;
mod builtin;
mod clauses;
mod datatypes;
mod declarations;
mod duplicates;
mod equations;
mod expressions;
mod formats;
mod imperative;
mod invariants;
mod items;
mod measures;
pub mod mentions;
pub mod module;
mod notation;
mod notes;
mod ocaml_types;
mod patterns;
mod records;
mod schemes;
mod scope;
mod sorts;
pub mod suggest;
pub mod tree;
mod unknown;
mod walk;
mod walk_mut;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::diagnostic::{Diagnostic, FileId};
use crate::syntax::ast;
use module::Module;

pub use beneath::{STDLIB, name_beneath};
pub use builtin::{BUILTIN_TYPES, boolean_constructor};

/// What a file is resolved in.
pub struct Setting<'a> {
    pub name: Arc<str>,
    pub key: Arc<str>,
    pub file: FileId,
    pub is_interface: bool,
    pub first_global: u32,
    /// The modules that the file names. One that could not be loaded, which has been
    /// reported, is absent.
    pub imports: &'a FxHashMap<Arc<str>, Arc<Module>>,
    /// Those of the library that an earlier attempt found to be in [`Module::lacks`].
    pub library: &'a FxHashMap<Arc<str>, Arc<Module>>,
    /// See [`Module::mirrors`].
    pub mirrors: Option<Arc<str>>,
    /// The modules of the standard library that declare a name, for hints.
    pub library_modules_with: &'a dyn Fn(Namespace, &str) -> Vec<&'static str>,
}

/// The kinds of names that do not hide each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Namespace {
    Value,
    Constructor,
    Type,
}

/// Resolves one file.
pub fn resolve(program: &ast::Program, setting: &Setting) -> (Module, Vec<Diagnostic>) {
    let mut scope = scope::Scope::new(program, setting);
    scope.declare_types();
    for item in &program.items {
        scope.item(item);
    }
    scope.check_tags();
    scope.finish()
}
