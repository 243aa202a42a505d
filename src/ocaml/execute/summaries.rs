//! A call that goes by what is known of the function, without running it.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::locations::{Memory, Slot};
use super::{Executor, Outcome, State};
use crate::logic::{Atom, Linear, NumVar};
use crate::ocaml::core::Function;
use crate::ocaml::knowledge::{Exit, Outline, Summary};
use crate::ocaml::world::{Environment, Identity, Link, Step, Value};

/// A summary at one call.
struct Instance<'s> {
    summary: &'s Summary,
    /// The value of each of its variables, as far as it has been needed.
    values: FxHashMap<NumVar, Linear>,
}

impl Executor<'_> {
    pub(super) fn summary_to_use(
        &mut self,
        function: &Rc<Function>,
        arguments: &[Value],
        is_affordable: bool,
    ) -> Option<Rc<Summary>> {
        let summary = self.knowledge.summary(function)?;
        let takes_function = arguments
            .iter()
            .any(|it| it.any_part(|part| matches!(part, Value::Function(_))));
        let prefers_running = summary.is_small
            || !summary.must_run.is_empty()
            || takes_function
            || self.attempt.strategy.runs_callees;
        if is_affordable && prefers_running {
            return None;
        }
        self.attempt.used_summary = true;
        Some(summary.clone())
    }

    pub(super) fn go_by(
        &mut self,
        summary: &Summary,
        arguments: Vec<Value>,
        mut state: State,
    ) -> Option<Outcome> {
        self.settle(&mut state);
        self.attempt.is_relying |= summary.is_relying;
        let (mut instance, arity) = (
            Instance {
                summary,
                values: FxHashMap::default(),
            },
            arguments.len(),
        );
        let whole = Value::Tuple(arguments.into());
        let was_blurred = self.attempt.is_blurred;
        // With the steps spent, a failure may only mean that the summary is too rough.
        self.attempt.is_blurred |=
            !summary.must_run.is_empty() || self.attempt.strategy.runs_callees;
        for asker in &summary.must_run {
            let aside = self.aside(&state);
            self.require_atoms(aside, vec![Atom::falsehood()], *asker, &[]);
        }
        let met = self.meet(&summary.needs, &whole, &mut instance, state);
        self.attempt.is_blurred = was_blurred;
        state = met?;
        let is_of_result = |path: &[Step]| path[0] == Step::Component(arity as u32);
        let owners: Vec<Option<(Value, Value)>> = (summary.exits.iter().map(|it| &it.0))
            .map(|path| {
                (!is_of_result(path)).then(|| {
                    (
                        self.resolve(&whole, &path[..path.len() - 1], &mut state),
                        self.resolve(&whole, path, &mut state),
                    )
                })
            })
            .collect();
        if summary.effects.writes() {
            let globals: Vec<Value> = summary
                .globals
                .iter()
                .map(|it| self.resolve(&whole, it, &mut state))
                .collect();
            globals.iter().for_each(|it| self.publish(it, &state));
        }
        if summary.effects.writes() || whole.any_part(|it| matches!(it, Value::Function(_))) {
            self.publish(&whole, &state);
        }
        self.undergo(&summary.needs, &whole, &mut instance, &mut state);
        self.suffer(&summary.effects, &Memory::default(), &mut state);
        self.raise_all(&summary.effects.raises, &state);
        self.attempt.traffic.raises += usize::from(!summary.effects.raises.own.is_empty());
        let (mut state, given) = self.produce(&summary.gives, &mut instance, state)?;
        let result = self.world.part(&given, Step::Component(0), state.frame);
        if let (true, Value::Thing(thing)) = (summary.is_fresh, &result) {
            self.world.thing_mut(*thing).identity =
                Identity::Fresh(self.attempt.calls.last().copied().unwrap_or_default());
        }
        for ((path, exit), before) in summary.exits.iter().zip(owners) {
            let value = match (exit, &before) {
                (Exit::Component(position), _) => {
                    self.world
                        .part(&given, Step::Component(*position), state.frame)
                }
                (Exit::Unchanged, before) => {
                    before.as_ref().map_or(Value::Opaque, |it| it.1.clone())
                }
            };
            if let (Value::Thing(owner), Some(Step::Entry(field))) =
                (before.as_ref().map_or(&result, |it| &it.0), path.last())
            {
                let (handle, owner) = (self.world.link(*owner, Link::Field(*field)), *owner);
                if *exit != Exit::Unchanged {
                    self.world.flow(handle, value.clone(), state.frame);
                }
                state.memory.insert(Slot::Field(*field).of(owner), value);
            }
        }
        self.note_length(&result, &state);
        Some((state, result))
    }

    /// The part of the arguments, or of the globals, that a path leads to now.
    pub(super) fn resolve(&mut self, whole: &Value, path: &[Step], state: &mut State) -> Value {
        path.iter().fold(whole.clone(), |value, step| match *step {
            Step::Global(variable) => self.variable(variable, &Environment::default(), state.frame),
            Step::Entry(field) => self.get_field(&value, None, field, state),
            _ => self.world.part(&value, *step, state.frame),
        })
    }

    fn instantiate(&mut self, atom: &Atom, instance: &mut Instance, state: &State) -> Atom {
        atom.map(|form| self.instantiate_form(form, instance, state))
    }

    fn instantiate_form(
        &mut self,
        form: &Linear,
        instance: &mut Instance,
        state: &State,
    ) -> Linear {
        for var in form.vars() {
            if !instance.values.contains_key(&var) {
                let value = match instance.summary.operations.get(&var) {
                    Some((operator, left, right)) => {
                        let [left, right] =
                            [left, right].map(|it| self.instantiate_form(it, instance, state));
                        self.world.operate(*operator, &left, &right, state.frame)
                    }
                    None => self.world.any_number(state.frame, None, None),
                };
                instance.values.insert(var, value);
            }
        }
        form.substitute(|var| instance.values.get(&var))
    }

    /// Makes goals of what is needed of a value, and of all that it holds.
    fn meet(
        &mut self,
        needs: &Outline,
        value: &Value,
        instance: &mut Instance,
        mut state: State,
    ) -> Option<State> {
        for (path, var) in &needs.leaves {
            let leaf = self.resolve(value, path, &mut state);
            instance
                .values
                .insert(*var, self.world.number(&leaf, state.frame));
        }
        for (atom, (asker, calls)) in needs.atoms.iter().zip(&needs.askers) {
            let atom = self.instantiate(atom, instance, &state);
            state = self.require_atoms(state, vec![atom], *asker, calls)?;
        }
        for (path, link, inner) in needs.children.iter().filter(|it| it.2.says_something()) {
            let owner = self.resolve(value, path, &mut state);
            for (frame, held) in self.world.held(&owner, *link, state.frame) {
                let frame = self.world.inside(frame);
                self.meet(
                    inner,
                    &held,
                    instance,
                    State {
                        frame,
                        ..state.clone()
                    },
                );
            }
        }
        Some(state)
    }

    /// What the function may put in the containers that it is given, and which of them it may keep.
    fn undergo(
        &mut self,
        needs: &Outline,
        value: &Value,
        instance: &mut Instance,
        state: &mut State,
    ) {
        for path in &needs.kept {
            let kept = self.resolve(value, path, state);
            self.escape(&kept, state);
        }
        for (path, link, inner) in needs.children.iter().filter(|it| it.2.is_touched()) {
            let owner = self.resolve(value, path, state);
            if link.is_mutable() && (inner.is_open || inner.is_written) {
                let (thing, aside) = (self.world.as_thing(&owner, state.frame), self.aside(state));
                let handle = self.world.link(thing, *link);
                let anything = Outline::default();
                let written = self.produce(
                    if inner.is_open { &anything } else { inner },
                    instance,
                    aside,
                );
                written
                    .into_iter()
                    .for_each(|(aside, written)| _ = self.flow(handle, written, &aside));
            }
            for (frame, held) in self.world.held(&owner, *link, state.frame) {
                let mut aside = State {
                    frame: self.world.inside(frame),
                    ..state.clone()
                };
                match inner.is_open {
                    true => self.escape(&held, &aside),
                    false => self.undergo(inner, &held, instance, &mut aside),
                }
            }
        }
    }

    /// A value of which just this is known.
    fn produce(
        &mut self,
        outline: &Outline,
        instance: &mut Instance,
        state: State,
    ) -> Option<Outcome> {
        let (mark, state) = (self.world.mark(), self.aside(&state));
        let value = self.world.unknown(state.frame);
        let note_leaves = |this: &mut Self, instance: &mut Instance| {
            for (path, var) in &outline.leaves {
                let leaf = this.world.follow(&value, path, state.frame);
                instance
                    .values
                    .insert(*var, this.world.number(&leaf, state.frame));
            }
        };
        note_leaves(self, instance);
        let atoms = outline
            .atoms
            .iter()
            .map(|it| self.instantiate(it, instance, &state))
            .collect();
        let atoms = self.world.solve_for_new_leaves(atoms, mark);
        note_leaves(self, instance);
        let known = self.assume_atoms(&state, atoms)?;
        for (path, link, inner) in outline
            .children
            .iter()
            .filter(|it| it.2.says_something() && !it.2.is_open)
        {
            let owner = self.world.follow(&value, path, state.frame);
            let thing = self.world.as_thing(&owner, state.frame);
            let handle = self.world.new_link(thing, *link);
            if let Some((inside, held)) = self.produce(inner, instance, known.clone()) {
                self.world.flow(handle, held, inside.frame);
            }
        }
        Some((known, value))
    }
}
