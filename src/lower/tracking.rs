//! Which records lowering follows the fields of, and where the definition has such records.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::logic::{Atom, Linear, NumVar, Quantified, Type, TypeName};
use crate::resolve::tree::{Constructor, LocalId};

/// What a program has settled about one record type. `NumVar(i)` is the measure of field `i`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct RecordFacts {
    /// The positions of the measures that are followed, in order. The invariant speaks only of those.
    /// Rows have one length exactly if it speaks of theirs.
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
    /// The parameters that are taken to be functions which write to none of the `stable` records.
    pub trusted: Vec<Trusted>,
    pub stable: Vec<TypeName>,
    /// The locals that are records.
    pub locals: FxHashMap<LocalId, Arc<Record>>,
    /// For each generalised local, its curried parameters and then its result.
    pub signatures: FxHashMap<LocalId, Vec<Option<Arc<Record>>>>,
}

#[derive(Debug)]
pub struct Trusted {
    pub position: usize,
    pub local: LocalId,
    pub shape: Type,
}

impl Record {
    /// The watched measures of one field.
    pub fn watched_of(&self, field: usize) -> impl Iterator<Item = usize> {
        self.facts
            .watched
            .iter()
            .copied()
            .filter(move |it| self.constructor.field_of(*it) == field)
    }

    /// Its constructor, at whose type the rows that are watched have one length.
    pub fn with_even_rows(&self) -> Constructor {
        let mut even = Constructor::clone(&self.constructor);
        for (field, known) in even.fields.iter_mut().enumerate() {
            let num_vars = vec![NumVar(u32::MAX), NumVar(u32::MAX - 1)];
            let matrix =
                self.constructor
                    .matrix(field, Linear::var(num_vars[0]), Linear::var(num_vars[1]));
            if let Some(matrix) = matrix.filter(|_| {
                self.facts
                    .watched
                    .contains(&self.constructor.rows_of(field))
            }) {
                *known = Type::Exists(Arc::new(Quantified {
                    num_vars,
                    ..Quantified::plain(matrix)
                }));
            }
        }
        even
    }

    pub fn is_mutable(&self, position: usize) -> bool {
        self.constructor.label_of(position).mutable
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
