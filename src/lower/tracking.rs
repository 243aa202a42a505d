//! Which records lowering follows the fields of, and where the definition has such records.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::logic::{Atom, TypeName};
use crate::resolve::tree::{Constructor, LocalId};

/// What a program has settled about one record type. `NumVar(i)` is the measure of field `i`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct RecordFacts {
    /// The positions of the fields that are followed, in order. The invariant speaks only of those.
    pub watched: Vec<usize>,
    pub invariant: Vec<Atom>,
    /// The invariant is assumed and not demanded, so that nothing is proved by this.
    pub is_tentative: bool,
    /// The fields have been chosen for the record's own module, which needs no others.
    pub is_chosen: bool,
}

#[derive(Debug, PartialEq)]
pub struct Record {
    pub name: TypeName,
    pub constructor: Arc<Constructor>,
    pub facts: RecordFacts,
    /// What the types of the watched fields say of their measures.
    pub evident: Vec<Atom>,
}

#[derive(Debug, Default)]
pub struct Tracking {
    pub records: Vec<Arc<Record>>,
    /// Whether functions say what the fields are when they return.
    pub has_exits: bool,
    /// The locals that are records.
    pub locals: FxHashMap<LocalId, Arc<Record>>,
    /// For each generalised local, its curried parameters and then its result.
    pub signatures: FxHashMap<LocalId, Vec<Option<Arc<Record>>>>,
}

impl Record {
    pub fn is_mutable(&self, position: usize) -> bool {
        self.constructor.labels[position].mutable
    }

    /// The watched fields that can be written.
    pub fn mutable(&self) -> impl Iterator<Item = usize> {
        self.facts
            .watched
            .iter()
            .copied()
            .filter(|it| self.is_mutable(*it))
    }

    /// All that holds of every such record.
    pub fn known(&self) -> impl Iterator<Item = &Atom> {
        self.facts.invariant.iter().chain(&self.evident)
    }
}

impl Tracking {
    pub fn record(&self, name: Option<&TypeName>) -> Option<&Arc<Record>> {
        self.records.iter().find(|it| Some(&it.name) == name)
    }
}
