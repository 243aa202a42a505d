//! Global variables. To a function that is analysed by itself they are further arguments, of
//! which only what cannot change is known.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::expressions::with_group;
use super::{Executor, NOT_TAIL, State};
use crate::logic::{Atom, Linear};
use crate::ocaml::core::{HEAVY, Reach, StepKind, VarId};
use crate::ocaml::limits::LIMITS;
use crate::ocaml::world::{
    Closure, Environment, FrameId, Identity, Path, PlaceKind, Step, ThingId, Value,
};

/// What a function has taken from the top level, and what it has asked of its arguments.
pub struct Imports {
    /// The tuple of the arguments.
    root: ThingId,
    proxies: FxHashMap<ThingId, Value>,
    /// They relate numbers of the top level to the arguments that stand for them.
    pub equations: Vec<Atom>,
    pub globals: Vec<Path>,
    /// The fields that it reads or writes.
    pub entries: Vec<Path>,
    /// The cells that it reads at constant positions, with their values.
    pub cells: Vec<(Path, ThingId)>,
}

impl Imports {
    pub fn new(root: ThingId, entries: Vec<Path>) -> Imports {
        Imports {
            root,
            proxies: FxHashMap::default(),
            equations: Vec::new(),
            globals: Vec::new(),
            entries,
            cells: Vec::new(),
        }
    }
}

impl Executor<'_> {
    /// Takes one step of the top level. `None` if it cannot return.
    pub fn load(&mut self, step: &StepKind, state: State) -> Option<State> {
        let empty = Environment::default();
        let (state, bound) = match step {
            StepKind::Bind(pattern, value) => {
                let outcomes = self.evaluate(value, &empty, state, NOT_TAIL);
                self.bind(pattern, outcomes, &empty, HEAVY).pop()?
            }
            StepKind::Recursive(group) => {
                let bound = with_group(group, &empty, None, state.frame);
                (state, bound)
            }
            StepKind::Given(variable) => {
                let value = self.world.unknown(state.frame);
                let value = self.typed(value, self.program.variable(*variable).ty, state.frame);
                (state, empty.with(*variable, value))
            }
            StepKind::Functor(_) => (state, empty),
        };
        self.globals.extend(
            bound
                .iter()
                .map(|(variable, value)| (variable, value.clone())),
        );
        let mut state = state;
        self.settle(&mut state);
        Some(state)
    }

    /// A path on which the top level goes on after a step that never ends, with no goal left to fail.
    pub fn unreached(&mut self, state: &State) -> State {
        let frame = self
            .world
            .new_frame(Some(state.frame), vec![Atom::falsehood()]);
        State {
            frame,
            ..state.clone()
        }
    }

    /// A path for what may happen at any time after this one.
    pub fn any_time_after(&mut self, state: &State) -> State {
        let mut later = self.aside(state);
        later
            .memory
            .retain(|location, _| !location.slot.can_change());
        later
    }

    pub fn global(&self, variable: VarId) -> Option<&Value> {
        self.globals.get(&variable)
    }

    /// Other files may call the functions inside an exported value.
    pub fn export(&mut self, variable: VarId, state: &State) {
        let mut pending: Vec<Value> = self.global(variable).cloned().into_iter().collect();
        while let Some(next) = pending.pop().filter(|_| !self.attempt.is_spent()) {
            self.attempt.steps += 1;
            match &next {
                Value::Function(_) => self.publish(&next, state),
                Value::Thing(thing) => {
                    pending.extend(self.world.thing(*thing).parts.iter().map(|it| it.1.clone()))
                }
                _ => pending.extend(next.parts().iter().cloned()),
            }
        }
    }

    pub(super) fn variable(
        &mut self,
        variable: VarId,
        environment: &Environment,
        frame: FrameId,
    ) -> Value {
        let root = self.attempt.imports.as_ref().map(|it| it.root);
        let imported = || self.world.thing(root?).part(Step::Global(variable));
        if let Some(known) = environment.get(variable).or_else(imported) {
            return known.clone();
        }
        let is_global = self.program.variable(variable).reach != Reach::Local;
        let Some(value) = self.global(variable).filter(|_| is_global).cloned() else {
            return self.world.unknown(frame);
        };
        let Some(root) = root else {
            return value;
        };
        let imported = self.import(&value, root, Step::Global(variable), 0);
        self.world
            .thing_mut(root)
            .parts
            .retain(|it| it.0 != Step::Global(variable));
        self.world
            .thing_mut(root)
            .parts
            .push((Step::Global(variable), imported.clone()));
        imported
    }

    /// What stands for a value of the top level, as a part of `owner`.
    fn import(&mut self, value: &Value, owner: ThingId, step: Step, depth: usize) -> Value {
        let is_variable = |it: &Value| match it {
            Value::Number(form) => !form.is_constant(),
            Value::Truth(formula) => formula.truth().is_none(),
            Value::Function(closure) => {
                closure.environment.iter().next().is_some() || !closure.arguments.is_empty()
            }
            _ => matches!(it, Value::Thing(_)),
        };
        let known = if let Value::Thing(thing) = value {
            self.attempt
                .imports
                .as_ref()
                .and_then(|it| it.proxies.get(thing))
        } else {
            None
        };
        if let Some(known) = known.or((!value.any_part(is_variable)).then_some(value)) {
            return known.clone();
        }
        let frame = self.world.thing(owner).frame;
        let proxy = self.world.part(&Value::Thing(owner), step, frame);
        if let (Value::Number(own), Value::Number(form)) = (&proxy, value) {
            let equation = Atom::equal(own, form);
            self.attempt
                .imports
                .iter_mut()
                .for_each(|it| it.equations.push(equation.clone()));
            return proxy;
        }
        let (id, inner) = (self.world.as_thing(&proxy, frame), depth + 1);
        match value {
            Value::Number(_) => self.import(value, id, Step::Number, inner),
            _ if depth >= LIMITS.entry_depth => proxy,
            Value::Tuple(parts) => Value::Tuple(
                (parts.iter().zip(0..))
                    .map(|(it, position)| self.import(it, id, Step::Component(position), inner))
                    .collect(),
            ),
            Value::Function(closure) => {
                let captured: Vec<(VarId, &Value)> = closure.environment.iter().collect();
                let environment = (captured.into_iter().rev()).fold(
                    Environment::default(),
                    |so_far, (variable, it)| {
                        so_far.with(
                            variable,
                            self.import(it, id, Step::Captured(variable), inner),
                        )
                    },
                );
                let arguments = (closure.arguments.iter().zip(0..))
                    .map(|(it, position)| self.import(it, id, Step::Argument(position), inner));
                let (arguments, code) = (arguments.collect(), closure.code.clone());
                Value::Function(Rc::new(Closure {
                    code,
                    environment,
                    arguments,
                    frame,
                }))
            }
            Value::Thing(outer) => {
                let path = self.world.thing(id).source.clone().map(|it| it.1);
                if let Some(imports) = &mut self.attempt.imports {
                    imports.proxies.insert(*outer, proxy.clone());
                    imports.globals.extend(path);
                }
                let original = self.world.thing(*outer);
                let (parts, is_fresh) = (original.parts.clone(), original.is_fresh());
                let traits = (
                    original.characters,
                    original.is_inert,
                    original.takes_printers,
                );
                let copy = self.world.thing_mut(id);
                (copy.characters, copy.is_inert, copy.takes_printers) = traits;
                copy.identity = if is_fresh {
                    Identity::Global
                } else {
                    Identity::Unknown
                };
                parts
                    .iter()
                    .for_each(|(step, part)| self.import_part(part, id, *step, inner));
                proxy
            }
            Value::Cons(_) => {
                let cells = std::iter::successors(Some(value), |it| {
                    it.parts().get(1).filter(|_| matches!(it, Value::Cons(_)))
                });
                if let Some((length, Value::Nil)) = cells.enumerate().last() {
                    self.import_part(&Value::number(length as i64), id, Step::Length, inner);
                }
                proxy
            }
            _ => proxy,
        }
    }

    fn import_part(&mut self, part: &Value, owner: ThingId, step: Step, depth: usize) {
        let imported = self.import(part, owner, step, depth);
        let parts = &mut self.world.thing_mut(owner).parts;
        parts.retain(|it| it.0 != step);
        parts.push((step, imported));
    }

    /// Whether it is a part of the arguments of the function that is being analysed.
    pub(super) fn is_argument(&self, thing: ThingId) -> bool {
        let source = self.world.thing(thing).source.as_ref();
        source.is_some_and(|it| {
            self.world.place(self.world.use_of(it.0).place).kind == PlaceKind::Arguments
        })
    }

    /// The same, or something that they hold.
    pub(super) fn is_given(&self, thing: ThingId) -> bool {
        let source = self.world.thing(thing).source.as_ref();
        source.is_some_and(|it| self.world.place(self.world.use_of(it.0).place).is_given)
    }

    fn path_to(&self, thing: ThingId, step: Step) -> Option<Path> {
        let mut path = self
            .world
            .thing(thing)
            .source
            .as_ref()
            .filter(|_| self.is_argument(thing))?
            .1
            .clone();
        let is_new = !path.contains(&step) && path.len() < LIMITS.entry_depth;
        path.push(step);
        is_new.then_some(path)
    }

    /// In the next run, what the field holds on entry is one of the arguments.
    pub(super) fn want_on_entry(&mut self, thing: ThingId, step: Step) {
        if let (Some(path), Some(imports)) = (self.path_to(thing, step), &mut self.attempt.imports)
            && imports.entries.len() < LIMITS.entries
            && !imports.entries.contains(&path)
        {
            imports.entries.push(path);
        }
    }

    /// The same for a cell, if its length is asked for: `Array.length m.(0)` measures a matrix.
    pub(super) fn want_if_measured(&mut self, thing: ThingId, position: u32, value: &Value) {
        if let (Some(path), Some(imports), Value::Thing(held)) = (
            self.path_to(thing, Step::EntryCell(position)),
            &mut self.attempt.imports,
            value,
        ) {
            imports.cells.push((path, *held));
        }
    }

    /// What the top level knows of the numbers that a function has taken from it.
    pub(super) fn imported_facts(
        &self,
        equations: &[Atom],
        top_level: FrameId,
        first_own: usize,
    ) -> Vec<Atom> {
        let is_own = |var: crate::logic::NumVar| var.0 as usize >= first_own;
        let mut atoms = equations.to_vec();
        let guards = self
            .world
            .outwards(top_level)
            .take(LIMITS.depth)
            .flat_map(|it| &self.world.frame(it).facts);
        atoms.extend(
            guards
                .filter(|it| !equations.is_empty() && !it.is_clause())
                .cloned(),
        );
        let mut atoms = crate::logic::connected(atoms, equations.iter().flat_map(Atom::vars));
        let mut outer: Vec<_> = atoms
            .iter()
            .flat_map(Atom::vars)
            .filter(|it| !is_own(*it))
            .collect();
        outer.sort_unstable();
        outer.dedup();
        atoms.extend(
            outer
                .iter()
                .flat_map(|it| &self.world.variable(*it).facts)
                .filter(|it| !it.is_clause())
                .cloned(),
        );
        crate::logic::project(crate::logic::Domain::Integers, &atoms, is_own).unwrap_or_default()
    }
}

/// The position that a cell on entry is at.
pub fn entry_index(position: u32) -> Linear {
    Linear::number(i64::from(position))
}
