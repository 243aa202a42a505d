//! What is remembered at one point of a run of the fields and the cells that were read or written.

use std::rc::Rc;

use crate::logic::Linear;
use crate::ocaml::core::{FieldId, Tag};
use crate::ocaml::limits::LIMITS;
use crate::ocaml::types::TypeId;
use crate::ocaml::world::{ThingId, Value, World};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Location {
    pub slot: Slot,
    pub thing: ThingId,
}

/// Those that can change come first.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Slot {
    Field(FieldId),
    /// That the record's invariant has been assumed of its fields as they are.
    Assumed,
    /// That the record has been written, and its invariant is yet to be proved again.
    Owed(TypeId),
    Cell(Linear),
    Character(Linear),
    Payload(Tag),
    /// The first element of a list, and the rest.
    Cons,
}

#[derive(Clone, Default)]
pub struct Memory(Rc<std::collections::BTreeMap<Location, Value>>);

impl Slot {
    pub fn of(self, thing: ThingId) -> Location {
        Location { slot: self, thing }
    }

    pub fn can_change(&self) -> bool {
        matches!(
            self,
            Slot::Field(_) | Slot::Assumed | Slot::Owed(_) | Slot::Cell(_)
        )
    }
}

impl Memory {
    pub fn get(&self, location: &Location) -> Option<&Value> {
        self.0.get(location)
    }

    pub fn insert(&mut self, location: Location, value: Value) {
        let entries = Rc::make_mut(&mut self.0);
        // Reads that are only remembered give way, the oldest first.
        let is_memo = |it: &&Location| !matches!(it.slot, Slot::Field(_) | Slot::Owed(_));
        if entries.len() >= LIMITS.remembered
            && let Some(oldest) = (entries
                .keys()
                .filter(is_memo)
                .min_by_key(|it| it.thing)
                .cloned())
        {
            entries.remove(&oldest);
        }
        entries.insert(location, value);
    }

    pub fn remove(&mut self, location: &Location) {
        if self.0.contains_key(location) {
            Rc::make_mut(&mut self.0).remove(location);
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Location, &Value)> {
        self.0.iter()
    }

    /// A record whose field is forgotten is no longer known to have its invariant assumed.
    pub fn retain(&mut self, mut keep: impl FnMut(&Location, &Value) -> bool) {
        let gone: Vec<Location> = self
            .iter()
            .filter(|it| !keep(it.0, it.1))
            .map(|it| it.0.clone())
            .collect();
        for location in gone {
            self.remove(&location);
            if let Slot::Field(_) = location.slot {
                self.remove(&Slot::Assumed.of(location.thing));
            }
        }
    }

    pub fn is_same_as(&self, other: &Memory) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }

    /// Whether it has all that the other has.
    pub fn extends(&self, other: &Memory, world: &World) -> bool {
        self.is_same_as(other)
            || other
                .iter()
                .all(|(at, held)| self.get(at).is_some_and(|it| world.same(held, it)))
    }

    /// Whether some field holds one value here and another there.
    pub fn differs_from(&self, other: &Memory, world: &World) -> bool {
        let mut fields = self
            .iter()
            .take_while(|it| matches!(it.0.slot, Slot::Field(_)));
        !self.is_same_as(other)
            && fields.any(|(at, own)| other.get(at).is_some_and(|it| !world.same(own, it)))
    }

    /// What all the memories agree on, and where they all have values that differ: in fields, and in
    /// cells that one of them has a constructor in.
    pub fn common(all: &[&Memory], world: &World) -> (Memory, Vec<Location>) {
        let (mut common, mut varying) = (all[0].clone(), Vec::new());
        let others: Vec<&&Memory> = all.iter().filter(|it| !it.is_same_as(all[0])).collect();
        if !others.is_empty() {
            common.retain(|location, own| {
                let is_everywhere = others.iter().all(|it| it.get(location).is_some());
                let is_same = others
                    .iter()
                    .all(|it| it.get(location).is_some_and(|it| world.same(own, it)));
                let is_built = |it: &&Memory| matches!(it.get(location), Some(Value::Variant(..)));
                let is_followed = match location.slot {
                    Slot::Cell(_) => all.iter().any(is_built),
                    _ => matches!(location.slot, Slot::Field(_)),
                };
                varying
                    .extend((is_everywhere && !is_same && is_followed).then(|| location.clone()));
                is_same
            });
            let owed = all
                .iter()
                .flat_map(|it| it.iter())
                .filter(|it| matches!(it.0.slot, Slot::Owed(_)));
            owed.for_each(|(location, value)| common.insert(location.clone(), value.clone()));
        }
        (common, varying)
    }
}
