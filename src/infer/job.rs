//! A definition with its constraint: what every report about it is made from.

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::interface::{Global, Inspection, Surroundings};
use crate::constraint::Constraint;
use crate::lower::Environment;
use crate::resolve::tree::{Definition, GlobalId};
use crate::solve::{Limits, Precedent};

pub(super) struct Job<'a> {
    pub definition: &'a Definition,
    pub globals: &'a FxHashMap<GlobalId, Arc<Global>>,
    pub surroundings: &'a dyn Surroundings,
    pub environment: &'a Environment<'a>,
    pub constraint: &'a Arc<Constraint>,
    pub limits: &'a Limits,
    pub precedent: Option<Precedent<'a>>,
    /// Where to keep the clauses and the trace, if they are wanted.
    pub inspection: Option<&'a RefCell<Option<Inspection>>>,
}

impl Job<'_> {
    /// The name of the definition, for messages.
    pub fn name(&self) -> &str {
        let first = self.definition.bindings.first();
        first.map_or("_", |binding| {
            &self.definition.locals[binding.local.0 as usize].name
        })
    }
}
