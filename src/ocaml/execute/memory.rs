//! What mutable things hold at one point of a run, and who else may change them.
//!
//! A field has a place, into which all that it ever holds flows. On top of that, what was last
//! read or written is remembered until something may have written it.

use std::rc::Rc;

use super::joins::Components;
use super::locations::{Location, Memory, Slot};
use super::{Executor, NOT_TAIL, State};
use crate::diagnostic::Span;
use crate::logic::{Atom, Linear};
use crate::ocaml::core::FieldId;
use crate::ocaml::knowledge::Effects;
use crate::ocaml::limits::LIMITS;
use crate::ocaml::types::TypeId;
use crate::ocaml::wording::along;
use crate::ocaml::world::{
    Closure, Handle, Identity, Link, Step, ThingId, UseId, Value, World, opposite,
};

impl Executor<'_> {
    /// Gives the locations the next components of what was read. `like` tells which hold numbers.
    pub(super) fn refill<'l>(
        &mut self,
        memory: &mut Memory,
        locations: impl IntoIterator<Item = &'l Location>,
        like: &Memory,
        read: &mut Components,
    ) {
        for location in locations {
            let value = read.next(
                matches!(like.get(location), Some(Value::Number(_))),
                &mut self.world,
            );
            self.name_content(location, &value);
            memory.insert(location.clone(), value);
            memory.remove(&Slot::Assumed.of(location.thing));
        }
    }

    pub(super) fn new_record(
        &mut self,
        record: TypeId,
        fields: &[FieldId],
        values: Vec<Value>,
        span: Span,
        state: &mut State,
    ) -> Value {
        let span = if span.file == self.program.file {
            span
        } else {
            self.attempt.calls.last().copied().unwrap_or(span)
        };
        let thing = self.world.new_thing(state.frame, Identity::Fresh(span));
        for (field, value) in fields.iter().zip(values) {
            if self.program.field(*field).is_mutable {
                let handle = self.world.new_link(thing, Link::Field(*field));
                self.flow(handle, value.clone(), state);
                state.memory.insert(Slot::Field(*field).of(thing), value);
            } else {
                self.world
                    .thing_mut(thing)
                    .parts
                    .push((Step::Field(*field), value));
            }
        }
        self.establish(thing, record, state);
        Value::Thing(thing)
    }

    /// With the record's type, its invariant is assumed too.
    pub(super) fn get_field(
        &mut self,
        value: &Value,
        record: Option<TypeId>,
        field: FieldId,
        state: &mut State,
    ) -> Value {
        let thing = self.world.as_thing(value, state.frame);
        if let Some(record) = record {
            self.rely_on(thing, record, state);
        }
        if !self.program.field(field).is_mutable {
            return self.world.part(value, Step::Field(field), state.frame);
        }
        self.attempt.traffic.reads += 1;
        self.want_on_entry(thing, Step::Entry(field));
        self.recall(Slot::Field(field).of(thing), Link::Field(field), state)
    }

    pub(super) fn set_field(
        &mut self,
        target: &Value,
        record: TypeId,
        field: FieldId,
        value: Value,
        state: &mut State,
    ) {
        let thing = self.world.as_thing(target, state.frame);
        self.want_on_entry(thing, Step::Entry(field));
        self.break_invariant(thing, record, field, state);
        self.store(
            Slot::Field(field).of(thing),
            Some(Link::Field(field)),
            value,
            state,
        );
    }

    /// What is remembered at the location, or else some value of the place, which then is.
    pub(super) fn recall(&mut self, location: Location, link: Link, state: &mut State) -> Value {
        if let Some(value) = state.memory.get(&location) {
            return value.clone();
        }
        let value = self.world.read_link(location.thing, link, &mut state.frame);
        self.name_content(&location, &value);
        self.relate(&location, &value, state);
        state.memory.insert(location, value.clone());
        value
    }

    /// Notes of a number that has just been read that it is an earlier one, if their positions are
    /// equal. That is how a scan makes progress, and how a sentinel stops it.
    pub(super) fn relate(&mut self, location: &Location, value: &Value, state: &State) {
        let earlier = state.memory.iter().filter_map(|(other, held)| {
            let distance = match (&location.slot, &other.slot) {
                _ if other.thing != location.thing || !self.world.is_number(held) => return None,
                (Slot::Character(own), Slot::Character(index)) => own - index,
                (Slot::Cell(own), Slot::Cell(index)) if self.is_from_before_loop(other) => {
                    own - index
                }
                _ => return None,
            };
            (!distance.is_constant()).then_some((distance, held))
        });
        for (distance, held) in earlier.take(LIMITS.related_reads).collect::<Vec<_>>() {
            self.attempt.could_be_finer = true;
            if self.attempt.strategy.is_fine
                && let Some(var) = self.world.number(value, state.frame).as_var()
            {
                let excess = &Linear::var(var) - &self.world.number(held, state.frame);
                let apart = [opposite(&distance), opposite(&-&distance)];
                let facts =
                    [-&excess, excess].map(|it| Atom::any(apart.iter().cloned().chain([it])));
                self.world.variable_mut(var).facts.extend(facts);
            }
        }
    }

    /// Writes to a field or a cell, and forgets every other that may be the same.
    pub(super) fn store(
        &mut self,
        location: Location,
        link: Option<Link>,
        value: Value,
        state: &mut State,
    ) {
        let thing = location.thing;
        if let Some(link) = link {
            let handle = self.world.link(thing, link);
            self.flow(handle, value.clone(), state);
        }
        let field = if let Slot::Field(field) = location.slot {
            Some(field)
        } else {
            None
        };
        self.note_write(thing, field, state);
        state.memory.retain(|other, held| {
            let is_apart = match (&location.slot, &other.slot) {
                (Slot::Field(own), Slot::Field(field)) => own != field || other.thing == thing,
                (Slot::Cell(own), Slot::Cell(index)) if other.thing == thing => {
                    (own - index).is_constant()
                }
                (Slot::Cell(_), Slot::Cell(_)) => {
                    (self.world.is_number(&value)
                        || matches!(value, Value::Truth(_) | Value::Opaque))
                        && is_container(&self.world, held)
                }
                _ => true,
            };
            is_apart || !self.may_be_same(thing, other.thing, field.is_some())
        });
        state.memory.insert(location, value);
    }

    /// Something that is not followed has written to the thing.
    pub(super) fn overwrite(&mut self, thing: ThingId, state: &mut State) {
        self.note_write(thing, None, state);
        state.memory.retain(|other, _| {
            !matches!(other.slot, Slot::Cell(_)) || !self.may_be_same(thing, other.thing, false)
        });
    }

    fn note_write(&mut self, thing: ThingId, field: Option<FieldId>, state: &State) {
        // One that was not just made may be another name for any.
        let is_fresh = self.world.thing(thing).is_fresh();
        self.attempt
            .traffic
            .note_write(if is_fresh { thing } else { ThingId(0) });
        if self
            .attempt
            .detached_since
            .is_some_and(|since| (thing.0 as usize) < since)
        {
            self.publish(&Value::Thing(thing), state);
        }
        if self.is_reachable(thing) {
            self.attempt.effects.note_write(field);
        } else {
            self.attempt.effects.is_private = true;
        }
    }

    /// Whether code that has not been given the thing may still find it.
    fn is_reachable(&self, thing: ThingId) -> bool {
        let thing = self.world.thing(thing);
        thing.is_shared || !thing.is_fresh()
    }

    pub(super) fn may_be_same(&mut self, one: ThingId, other: ThingId, is_record: bool) -> bool {
        let (earlier, later) = (
            self.world.thing(one.min(other)),
            self.world.thing(one.max(other)),
        );
        let is_held = !is_record && later.owner.is_some_and(|it| it.0 == one.min(other));
        match (earlier.identity, later.identity) {
            _ if one == other => true,
            _ if is_held => false,
            (_, Identity::Fresh(_)) | (Identity::Fresh(_) | Identity::Global, Identity::Global) => {
                false
            }
            (Identity::Fresh(_), _) => earlier.is_shared,
            _ if self.is_argument(one) && self.is_argument(other) => {
                self.attempt.minds_sharing = true;
                !self.attempt.strategy.trusts_arguments
            }
            _ => true,
        }
    }

    /// Forgets what code with these effects may have changed, other than at the locations `except`.
    pub(super) fn suffer(&mut self, effects: &Effects, except: &Memory, state: &mut State) {
        if effects.writes() {
            self.attempt.traffic.note_write(ThingId(0));
        }
        self.attempt.traffic.reads += 1;
        self.attempt.effects.add_writes(effects);
        state.memory.retain(|location, _| {
            let is_written = match location.slot {
                Slot::Field(field) => effects.is_unknown || effects.fields.contains(&field),
                Slot::Cell(_) => effects.is_unknown || effects.cells,
                _ => false,
            };
            !is_written || !self.is_reachable(location.thing) || except.get(location).is_some()
        });
    }

    /// Puts a value in a place, where it can be found under other names.
    pub(super) fn flow(&mut self, into: Handle, value: Value, state: &State) -> UseId {
        self.publish(&value, state);
        self.world.flow(into, value, state.frame)
    }

    /// Unknown code gets the value.
    pub(super) fn escape(&mut self, value: &Value, state: &State) {
        self.publish(value, state);
        if !matches!(value, Value::Number(_) | Value::Truth(_) | Value::Opaque) {
            self.world.escapes.push((state.frame, value.clone()));
        }
    }

    /// The things in the value are shared from now on, and its closures may be called with anything.
    pub(super) fn publish(&mut self, value: &Value, state: &State) {
        let mut pending = vec![value.clone()];
        while let Some(next) = pending.pop().filter(|_| !self.attempt.is_spent()) {
            match &next {
                Value::Number(_) | Value::Truth(_) | Value::Opaque => continue,
                Value::Function(closure) => self.detach_closure(closure, state),
                Value::Thing(id) => {
                    let thing = self.world.thing_mut(*id);
                    if !std::mem::replace(&mut thing.is_shared, true) && thing.is_fresh() {
                        self.attempt.shared.push(*id);
                    }
                    if thing.identity != Identity::Unknown {
                        pending.extend(thing.parts.iter().map(|it| it.1.clone()));
                    }
                }
                _ => pending.extend(next.parts().iter().cloned()),
            }
            self.attempt.steps += 1;
        }
    }

    fn detach_closure(&mut self, closure: &Rc<Closure>, state: &State) {
        let is_done = |it: &(Rc<Closure>, _)| {
            Rc::ptr_eq(&it.0, closure) && self.world.encloses(it.1, state.frame)
        };
        if self
            .attempt
            .detached
            .iter()
            .rev()
            .take(LIMITS.remembered)
            .any(is_done)
        {
            return;
        }
        self.attempt.detached.push((closure.clone(), state.frame));
        self.detached(state, &mut |this, state| {
            let missing = closure.code.arity() - closure.arguments.len();
            let arguments = (0..missing)
                .map(|_| this.world.unknown(state.frame))
                .collect();
            for (mut state, result) in this.call(closure, arguments, None, state, NOT_TAIL) {
                this.settle(&mut state);
                this.escape(&result, &state);
            }
        });
    }

    /// Runs what may happen at any later time, any number of times.
    pub(super) fn detached(&mut self, state: &State, run: &mut dyn FnMut(&mut Self, State)) {
        let mut state = self.aside(state);
        state
            .memory
            .retain(|location, _| !location.slot.can_change());
        let since = self.attempt.detached_since.replace(self.world.things.len());
        let (effects, traffic) = (
            std::mem::take(&mut self.attempt.effects),
            self.attempt.traffic,
        );
        self.attempt.handlers.push(None);
        run(self, state);
        self.attempt.handlers.pop();
        (
            self.attempt.detached_since,
            self.attempt.effects,
            self.attempt.traffic,
        ) = (since, effects, traffic);
    }

    /// Code of which nothing is known is run on the values.
    pub(super) fn unknown_call(&mut self, values: &[Value], state: &mut State) -> Value {
        values.iter().for_each(|it| self.escape(it, state));
        self.settle(state);
        self.suffer(&Effects::unknown(), &Memory::default(), state);
        self.raise_anything(state);
        self.world.unknown(state.frame)
    }

    /// Calls what a field holds after the field, for reports.
    fn name_content(&mut self, location: &Location, value: &Value) {
        let thing = self.world.thing(location.thing);
        let (Slot::Field(field), Some(owner)) = (
            &location.slot,
            thing.name.as_ref().or(thing.parameter.as_ref()),
        ) else {
            return;
        };
        let name = along(self.program, owner.text.to_string(), &[Step::Entry(*field)]);
        self.name(value, owner.with_text(name.into()));
    }
}

fn is_container(world: &World, value: &Value) -> bool {
    matches!(value, Value::Thing(thing) if world.thing(*thing).part(Step::Length).is_some())
}
