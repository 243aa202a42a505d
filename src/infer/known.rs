//! What the invariants of records say of the values that a scheme names.

use std::collections::BTreeSet;

use super::tracking::record;
use crate::constraint::datatypes::Catalogue;
use crate::logic::{Atom, Domain, Linear, Measure, NumVar, Scheme, Substitution, Type, project};

/// What the invariants of the records say of the values that the scheme names on entry.
pub(super) fn known_on_entry(scheme: &Scheme, types: &Catalogue) -> Vec<Atom> {
    let each = scheme
        .fields
        .iter()
        .map(|it| known_of(scheme.subject(it.parameter), &it.entry, types));
    each.flatten().collect()
}

/// What holds of every record of the type, as far as it is about these measures, at their values.
pub(super) fn known_of(
    subject: &Type,
    values: &[(Measure, Linear)],
    types: &Catalogue,
) -> Vec<Atom> {
    let known = || {
        let (name, mut at) = (subject.name()?, Substitution::default());
        let constructor = types(name).constructors.first()?.clone();
        let mut positions = BTreeSet::new();
        for (measure, value) in values {
            let position = constructor.position_of(measure)?;
            positions.insert(position);
            at.numbers.insert(NumVar(position as u32), value.clone());
        }
        let record = record(name, &positions, types)?;
        let all = Vec::from_iter(record.known().cloned());
        let atoms = project(Domain::Integers, &all, |it| at.numbers.contains_key(&it))?;
        Some(atoms.iter().map(|it| at.atom(it)).collect())
    };
    known().unwrap_or_default()
}
