//! Names places in a way that survives edits elsewhere: by the item that they are in.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHashMap;

use super::hashing::{hash_of, new_hasher};
use crate::compile::Program;
use crate::diagnostic::Span;
use crate::resolve::tree::Constructor;

/// A hash of an item's module, its text, and how many items above it have the same text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Fingerprint(u64);

/// A span, counted from the start of its item.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Anchor {
    pub item: Fingerprint,
    start: u32,
    end: u32,
}

/// Where the items of a program stand.
pub struct Layout {
    /// Sorted by position.
    items: Vec<(Span, Fingerprint)>,
    spans: FxHashMap<Fingerprint, Span>,
    /// A hash of all types and constructors: what the values of each type can be.
    pub datatypes: u64,
}

impl Layout {
    pub fn new(program: &Program) -> Layout {
        let (mut items, mut repeats) = (Vec::new(), FxHashMap::<u64, u32>::default());
        let mut datatypes = new_hasher();
        for module in program.units().map(|unit| &unit.module) {
            for item in &module.items {
                let text = hash_of((&module.key, program.sources.slice(item.span)));
                let repeat = repeats.entry(text).or_default();
                *repeat += 1;
                items.push((item.span, Fingerprint(hash_of((text, *repeat)))));
            }
            let constructors = module.types.iter().flat_map(|it| &it.constructors);
            for declared in constructors.chain(module.exceptions()) {
                hash_meaning(&declared.constructor, &mut datatypes);
            }
            for datatype in &module.types {
                let kind = std::mem::discriminant(&datatype.kind);
                (&datatype.name, kind, &datatype.sorts, &datatype.invariant).hash(&mut datatypes);
            }
            (module.exports.faulty_constructors.is_empty()).hash(&mut datatypes);
        }
        items.sort();
        Layout {
            spans: items.iter().map(|&(span, item)| (item, span)).collect(),
            items,
            datatypes: datatypes.finish(),
        }
    }

    /// `None` if the span is not inside one item.
    pub fn anchor(&self, span: Span) -> Option<Anchor> {
        let begins_before = |item: &Span| (item.file, item.start) <= (span.file, span.start);
        let after = self.items.partition_point(|item| begins_before(&item.0));
        let (around, item) = self.items[after.checked_sub(1)?];
        (around.file == span.file && span.end <= around.end).then(|| Anchor {
            item,
            start: span.start - around.start,
            end: span.end.saturating_sub(around.start),
        })
    }

    /// `None` if the item has changed or gone.
    pub fn span(&self, anchor: Anchor) -> Option<Span> {
        let item = self.spans.get(&anchor.item)?;
        Some(Span {
            file: item.file,
            start: item.start + anchor.start,
            end: item.start + anchor.end,
        })
    }
}

/// Hashes all of a constructor but its position.
pub fn hash_meaning(constructor: &Constructor, hasher: &mut impl Hasher) {
    let Constructor {
        name,
        module,
        span: _,
        scheme,
        fields,
        labels,
    } = constructor;
    (name, module, scheme, fields, labels).hash(hasher);
}
