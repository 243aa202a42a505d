//! The invariants of record types: assumed where a record is looked at, and owed once it is built
//! or written. Assignments with nothing between them that could look at the record count as one.

use std::rc::Rc;

use super::locations::Slot;
use super::{Executor, Outcome, State};
use crate::diagnostic::Span;
use crate::logic::{Atom, Linear, NumVar};
use crate::ocaml::core::FieldId;
use crate::ocaml::knowledge::{Invariant, Term};
use crate::ocaml::types::TypeId;
use crate::ocaml::world::{Asker, ThingId, Value};

impl Executor<'_> {
    fn invariant(&self, record: TypeId) -> Option<Rc<Invariant>> {
        self.knowledge
            .invariants
            .get(&record)
            .filter(|it| !it.atoms.is_empty())
            .cloned()
    }

    /// The atoms of the invariant, for the record as it is now.
    fn invariant_of(
        &mut self,
        thing: ThingId,
        invariant: &Invariant,
        state: &mut State,
    ) -> Vec<Atom> {
        let traffic = self.attempt.traffic;
        let mut leaves: Vec<Linear> = Vec::new();
        for (term, var) in invariant.terms.iter().zip(0..) {
            leaves.push(match term {
                _ if !invariant.uses(NumVar(var)) => Linear::zero(),
                Term::Leaf(path) => {
                    let leaf = self.resolve(&Value::Thing(thing), path, state);
                    self.world.number(&leaf, state.frame)
                }
                Term::Operation((operator, left, right)) => {
                    let [left, right] =
                        [left, right].map(|it| it.substitute(|var| leaves.get(var.0 as usize)));
                    self.world.operate(*operator, &left, &right, state.frame)
                }
            });
        }
        self.attempt.traffic = traffic;
        (invariant.atoms.iter())
            .map(|atom| atom.map(|form| form.substitute(|var| leaves.get(var.0 as usize))))
            .collect()
    }

    /// A record has been built, or has been written for the last time.
    pub(super) fn establish(&mut self, thing: ThingId, record: TypeId, state: &mut State) {
        let Some(invariant) = self.invariant(record) else {
            return;
        };
        for (position, atom) in self
            .invariant_of(thing, &invariant, state)
            .into_iter()
            .enumerate()
        {
            if let Some(after) = self.require_atoms(
                state.clone(),
                vec![atom],
                Asker::Invariant(record, position),
                &[],
            ) {
                *state = after;
            }
        }
        state.memory.remove(&Slot::Owed(record).of(thing));
        state.memory.insert(Slot::Assumed.of(thing), Value::Opaque);
    }

    pub(super) fn rely_on(&mut self, thing: ThingId, record: TypeId, state: &mut State) {
        let Some(invariant) = self.invariant(record) else {
            return;
        };
        self.attempt.is_relying = true;
        if state.memory.get(&Slot::Owed(record).of(thing)).is_some() {
            return;
        }
        // It may be one of those that are being updated.
        for other in owing(state).into_iter().filter(|it| it.1 == record) {
            if self.may_be_same(thing, other.0, true) {
                self.establish(other.0, record, state);
            }
        }
        if state.memory.get(&Slot::Assumed.of(thing)).is_none() {
            let atoms = self.invariant_of(thing, &invariant, state);
            state.frame = self.world.new_frame(Some(state.frame), atoms);
            state.memory.insert(Slot::Assumed.of(thing), Value::Opaque);
        }
    }

    /// The field is about to be written.
    pub(super) fn break_invariant(
        &mut self,
        thing: ThingId,
        record: TypeId,
        field: FieldId,
        state: &mut State,
    ) {
        self.rely_on(thing, record, state);
        // A field of that name in another record may be forgotten, and its invariant with it.
        for other in owing(state).into_iter().filter(|it| it.0 != thing) {
            if state.memory.get(&Slot::Field(field).of(other.0)).is_some()
                && self.may_be_same(thing, other.0, true)
            {
                self.establish(other.0, other.1, state);
            }
        }
        if self.invariant(record).is_some_and(|it| {
            it.atoms
                .iter()
                .flat_map(Atom::vars)
                .any(|var| it.fields_of(var).contains(&field))
        }) {
            state
                .memory
                .insert(Slot::Owed(record).of(thing), Value::Opaque);
        }
    }

    /// The sites of a definition that has been proved with the invariants are not proved again.
    pub(super) fn before_running(&mut self, function: Span, state: &mut State) {
        let is_around = |it: &Span| {
            it.file == function.file && it.start <= function.start && function.end <= it.end
        };
        if !owing(state).is_empty() && self.knowledge.relying.iter().any(is_around) {
            self.settle(state);
        }
    }

    /// Other code may look at any record from here on.
    pub(super) fn settle(&mut self, state: &mut State) {
        for (thing, record) in owing(state) {
            self.establish(thing, record, state);
        }
    }

    /// The same for a path that may leave this one.
    pub(super) fn settle_aside(&mut self, state: &State) {
        if !owing(state).is_empty() {
            let mut aside = self.aside(state);
            self.settle(&mut aside);
        }
    }

    /// Before paths are joined: a record stays in mid-update only if each of them knows its fields.
    pub(super) fn settle_unshared(&mut self, outcomes: &mut [Outcome]) {
        for position in 0..outcomes.len() {
            for (thing, record) in owing(&outcomes[position].0) {
                let fields = outcomes[position]
                    .0
                    .memory
                    .iter()
                    .filter(|it| it.0.thing == thing && matches!(it.0.slot, Slot::Field(_)));
                let is_shared = fields
                    .flat_map(|(at, _)| outcomes.iter().map(move |it| it.0.memory.get(at)))
                    .all(|it| it.is_some());
                if !is_shared {
                    self.establish(thing, record, &mut outcomes[position].0);
                }
            }
        }
    }
}

fn owing(state: &State) -> Vec<(ThingId, TypeId)> {
    let owed = state
        .memory
        .iter()
        .filter_map(|(location, _)| match location.slot {
            Slot::Owed(record) => Some((location.thing, record)),
            _ => None,
        });
    owed.collect()
}
