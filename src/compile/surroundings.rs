//! The rest of the program as one definition sees it, with a record of what it has looked at.

use std::cell::{Cell, RefCell};
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::invariants::InvariantTable;
use super::program::Program;
use crate::constraint::datatypes::TypeFacts;
use crate::diagnostic::Span;
use crate::infer::{Callee, Global, Surroundings};
use crate::logic::TypeName;
use crate::resolve::tree::GlobalId;

pub(super) struct View<'a> {
    program: &'a Program,
    globals: &'a [OnceLock<Arc<Global>>],
    table: &'a InvariantTable<'a>,
    invariants: RefCell<FxHashMap<TypeName, Arc<TypeFacts>>>,
    read_callee: Cell<bool>,
}

/// What an answer rests on, beyond the definition's text and the schemes of its uses.
#[derive(Clone, Default)]
pub(super) struct Consulted {
    pub invariants: FxHashMap<TypeName, Arc<TypeFacts>>,
    /// The text of another definition.
    pub callee: bool,
}

impl<'a> View<'a> {
    pub fn new(
        program: &'a Program,
        globals: &'a [OnceLock<Arc<Global>>],
        table: &'a InvariantTable<'a>,
    ) -> View<'a> {
        View {
            program,
            globals,
            table,
            invariants: RefCell::default(),
            read_callee: Cell::new(false),
        }
    }

    pub fn consulted(self) -> Consulted {
        Consulted {
            invariants: self.invariants.into_inner(),
            callee: self.read_callee.get(),
        }
    }
}

impl Surroundings for View<'_> {
    fn global(&self, id: GlobalId) -> Arc<Global> {
        (self.globals[id.0 as usize].get().cloned()).expect("every use has a scheme by now")
    }

    fn text(&self, span: Span) -> &str {
        self.program.sources.slice(span)
    }

    fn datatype(&self, name: &TypeName) -> Arc<TypeFacts> {
        let mut invariants = self.invariants.borrow_mut();
        invariants
            .entry(name.clone())
            .or_insert_with(|| self.table.of(name))
            .clone()
    }

    fn callee(&self, id: GlobalId) -> Option<Callee<'_>> {
        let (unit, value) = self.program.value(id)?;
        let defined = unit.module.definition(value.definition?);
        self.read_callee.set(true);
        // One that is wrong has a scheme only if it is annotated.
        let is_inferred = defined
            .tree
            .bindings
            .iter()
            .all(|it| it.annotation.is_none());
        is_inferred.then_some(Callee {
            definition: &defined.tree,
            globals: &defined.globals,
        })
    }
}
