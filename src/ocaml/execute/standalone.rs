//! Runs a top-level function on any arguments, for its sites and its contract.

use super::globals::{Imports, entry_index};
use super::locations::{Location, Slot};
use super::{Attempt, Executor, NOT_TAIL, Outcome, State, Strategy};
use crate::ocaml::core::{Constructor, VarId};
use crate::ocaml::knowledge::Exit;
use crate::ocaml::types::{Type, View};
use crate::ocaml::world::{
    Environment, Formula, FrameId, Link, Mark, Path, PlaceId, PlaceKind, Step, Value,
};

/// How deep into a result a contract goes.
const RESULT_DEPTH: usize = 4;
/// The most constructors of a type whose arguments a contract describes.
const MOST_CONSTRUCTORS: usize = 4;

/// What a run of a function has left in the world.
pub struct Run {
    pub since: Mark,
    /// The frame of its arguments, and their place.
    pub frame: FrameId,
    pub arguments: PlaceId,
    pub exit: PlaceId,
    pub exits: Vec<(Path, Exit)>,
    pub globals: Vec<Path>,
    /// The parts of its result that may hold more than a contract describes.
    pub undescribed: Vec<Value>,
    /// When its result is true, if a formula can say that.
    pub condition: Option<Formula>,
    pub is_fresh: bool,
    /// It gives a function after fewer arguments than its type takes.
    pub is_staged: bool,
    pub attempt: Attempt,
}

impl Executor<'_> {
    /// `top_level` is the frame in which the function is defined. `entries` are the fields and cells
    /// that it has been found to use, to which this run adds.
    pub fn run_alone(
        &mut self,
        function: VarId,
        strategy: Strategy,
        top_level: FrameId,
        entries: &mut Vec<Path>,
    ) -> Run {
        let outer = std::mem::take(&mut self.attempt);
        loop {
            self.attempt = Attempt::new(strategy, 1);
            let count = entries.len();
            let mut run = self.run_once(function, std::mem::take(entries), top_level);
            let imports = self.attempt.imports.take();
            *entries = imports.as_ref().map_or(Vec::new(), |it| it.entries.clone());
            for (path, held) in imports.iter().flat_map(|it| &it.cells) {
                let is_measured = self
                    .world
                    .thing(*held)
                    .parts
                    .iter()
                    .any(|it| it.0 == Step::Length);
                entries.extend(
                    (is_measured && !entries.contains(path) && entries.len() < 8)
                        .then(|| path.clone()),
                );
            }
            if entries.len() == count || self.attempt.is_spent() {
                run.attempt = std::mem::replace(&mut self.attempt, outer);
                return run;
            }
            self.world.truncate(run.since);
        }
    }

    fn run_once(&mut self, function: VarId, entries: Vec<Path>, top_level: FrameId) -> Run {
        let since = self.world.mark();
        let mut frame = self.world.new_frame(None, Vec::new());
        let arguments = self.world.new_place(PlaceKind::Arguments, frame);
        let root = self.world.read(arguments.into(), &mut frame).0;
        self.world.place_mut(arguments).home = frame;
        self.attempt.imports = Some(Imports::new(root, entries.clone()));
        let mut state = State {
            frame: self.world.inside(frame),
            ..State::default()
        };
        let root = Value::Thing(root);
        let locations: Vec<Option<(Location, Value)>> = entries
            .iter()
            .map(|it| self.preload(&root, it, &mut state))
            .collect();
        let (parameters, result) = self
            .program
            .types
            .curried(self.program.variable(function).ty);
        let mut given: Vec<Value> = (0..parameters.len() as u32)
            .map(|it| self.world.part(&root, Step::Component(it), frame))
            .collect();
        let callee = self.variable(function, &Environment::default(), frame);
        let arity = if let Value::Function(it) = &callee {
            it.code.arity() - it.arguments.len()
        } else {
            0
        };
        given.resize_with(given.len().max(arity), || self.world.unknown(state.frame));
        let later = given.split_off(arity);
        let span = self.program.library_span();
        let mut outcomes = self.apply(callee, given, span, state, NOT_TAIL);
        if !later.is_empty() {
            // The function that it gives may be called at any time, and often.
            let again = |(mut state, function): Outcome| {
                self.settle(&mut state);
                let state = self.any_time_after(&state);
                self.apply(function, later.clone(), span, state, NOT_TAIL)
            };
            outcomes = outcomes.into_iter().flat_map(again).collect();
        }
        outcomes.iter_mut().for_each(|it| self.settle(&mut it.0));
        let mut run = Run {
            since,
            frame,
            arguments,
            exit: self.world.new_place(PlaceKind::Range, frame),
            exits: Vec::new(),
undescribed: Vec::new(),
            globals: self.attempt.imports.as_ref().map_or(Vec::new(), |it| it.globals.clone()),
            condition: None,
            is_fresh: (outcomes.iter()).all(|it| matches!(it.1, Value::Thing(id) if self.world.thing(id).is_fresh() && !self.world.thing(id).is_shared)),
            is_staged: !later.is_empty(),
            attempt: Attempt::default(),
        };
        if let [(_, Value::Truth(formula))] = &self.as_one_condition(outcomes.clone())[..] {
            run.condition = Some(formula.clone()).filter(|it| {
                it.truth().is_none() && it.vars().all(|var| self.world.variable(var).frame == frame)
            });
        }
        let entries = entries
            .into_iter()
            .zip(locations)
            .filter_map(|(path, it)| Some((path, it?)));
        self.leave(
            &mut run,
            outcomes,
            entries.collect(),
            (parameters.len(), result),
        );
        let equations = self
            .attempt
            .imports
            .as_ref()
            .map_or(&[][..], |it| &it.equations);
        self.world.frame_mut(frame).facts =
            self.imported_facts(equations, top_level, since.variables);
        run
    }

    /// Remembers what a field or a cell holds on entry.
    fn preload(
        &mut self,
        root: &Value,
        path: &Path,
        state: &mut State,
    ) -> Option<(Location, Value)> {
        if let Some(Step::Global(variable)) = path.first() {
            self.variable(*variable, &Environment::default(), state.frame);
        }
        let (step, to_owner) = path.split_last()?;
        let owner = self.world.follow(root, to_owner, state.frame);
        let (thing, value) = (
            self.world.as_thing(&owner, state.frame),
            self.world.part(&owner, *step, state.frame),
        );
        let (slot, link) = match *step {
            Step::Entry(field) => (Slot::Field(field), Link::Field(field)),
            Step::EntryCell(position) => (Slot::Cell(entry_index(position)), Link::Cells),
            _ => return None,
        };
        let (handle, mut inner) = (self.world.link(thing, link), self.world.inside(state.frame));
        if link == Link::Cells {
            // It is one of the rows, so what is written to it is written to them.
            let (row, own) = (
                self.world.read(handle, &mut inner).0,
                self.world.as_thing(&value, inner),
            );
            let cells = self.world.link(row, Link::Cells);
            self.world.thing_mut(own).links.push((Link::Cells, cells));
        } else {
            self.world.flow(handle, value.clone(), inner);
        }
        state.memory.insert(slot.clone().of(thing), value.clone());
        Some((slot.of(thing), value))
    }

    /// Puts the outcomes in the exit, with the fields that they agree on knowing.
    fn leave(
        &mut self,
        run: &mut Run,
        outcomes: Vec<Outcome>,
        entries: Vec<(Path, (Location, Value))>,
        (arity, result): (usize, Type),
    ) {
        let mut given: Vec<Vec<Value>> = outcomes.iter().map(|it| vec![it.1.clone()]).collect();
        let mut types = vec![Some(result).filter(|_| !run.is_staged)];
        let mut add =
            |this: &mut Self, path: Path, held: Vec<Option<Value>>, ty, old: Option<&Value>| {
                let Some(held) = held
                    .into_iter()
                    .collect::<Option<Vec<Value>>>()
                    .filter(|_| !run.is_staged)
                else {
                    return;
                };
                if old.is_some_and(|old| held.iter().all(|it| this.world.same(old, it))) {
                    return run.exits.push((path, Exit::Unchanged));
                }
                run.exits.push((path, Exit::Component(types.len() as u32)));
                types.push(ty);
                given
                    .iter_mut()
                    .zip(held)
                    .for_each(|(parts, it)| parts.push(it));
            };
        for (path, (location, old)) in entries
            .iter()
            .filter(|it| matches!(it.1.0.slot, Slot::Field(_)))
        {
            add(
                self,
                path.clone(),
                outcomes
                    .iter()
                    .map(|it| it.0.memory.get(location).cloned())
                    .collect(),
                None,
                Some(old),
            );
        }
        if let View::Named(record, _) = self.program.types.view(result) {
            for (field, _) in self
                .program
                .types
                .declared(record)
                .fields
                .iter()
                .filter(|it| self.program.field(it.0).is_mutable)
            {
                let held = |(state, value): &Outcome| match value {
                    Value::Thing(thing) => {
                        state.memory.get(&Slot::Field(*field).of(*thing)).cloned()
                    }
                    _ => None,
                };
                add(
                    self,
                    [Step::Component(arity as u32), Step::Entry(*field)]
                        .into_iter()
                        .collect(),
                    outcomes.iter().map(held).collect(),
                    None,
                    None,
                );
            }
        }
        let mut inner = self.world.inside(run.frame);
        let whole = Value::Thing(self.world.read(run.exit.into(), &mut inner).0);
        for (ty, position) in types.into_iter().zip(0..) {
            let part = self.world.part(&whole, Step::Component(position), inner);
            match ty {
                Some(ty) => self.ask_by_type(&part, ty, RESULT_DEPTH, inner, &mut run.undescribed),
                None => given
                    .iter()
                    .for_each(|it| self.ask_like(&part, &it[position as usize], inner)),
            }
        }
        for ((state, _), parts) in outcomes.iter().zip(given) {
            self.flow(run.exit.into(), Value::Tuple(parts.into()), state);
        }
    }

    fn ask_like(&mut self, value: &Value, model: &Value, frame: FrameId) {
        let has =
            |step| matches!(model, Value::Thing(it) if self.world.thing(*it).part(step).is_some());
        if matches!(model, Value::Number(_)) || has(Step::Number) {
            self.world.number(value, frame);
        } else if matches!(model, Value::Nil | Value::Cons(_)) || has(Step::Length) {
            self.world.leaf(value, Step::Length, frame);
        }
    }

    /// Asks for the numbers and the lengths in a value of the type.
    fn ask_by_type(
        &mut self,
        value: &Value,
        ty: Type,
        depth: usize,
        frame: FrameId,
        rest: &mut Vec<Value>,
    ) {
        let (types, Some(inner)) = (&self.program.types, depth.checked_sub(1)) else {
            return rest.push(value.clone());
        };
        let view = types.view(ty);
        if view.has_length() {
            self.world.leaf(value, Step::Length, frame);
        }
        let mut links: Vec<(Link, Type)> = Vec::new();
        let mut steps: Vec<(Step, Type)> = Vec::new();
        match view {
            View::Number => drop(self.world.number(value, frame)),
            View::Tuple(parts) => steps.extend(
                parts
                    .iter()
                    .zip(0..)
                    .map(|(it, position)| (Step::Component(position), *it)),
            ),
            View::List(element) => links.push((Link::Elements, element)),
            View::Array(element) => links.push((Link::Cells, element)),
            View::Named(id, arguments) => {
                let declared = types.declared(id);
                let actual = |ty| types.actual(id, arguments, ty);
                let fields = declared
                    .fields
                    .iter()
                    .filter(|it| !self.program.field(it.0).is_mutable);
                steps.extend(fields.map(|(field, ty)| (Step::Field(*field), actual(*ty))));
                let is_plain = |it: &Constructor| {
                    it.family.is_none() && declared.constructors.len() <= MOST_CONSTRUCTORS
                };
                let carrying = declared
                    .constructors
                    .iter()
                    .filter(|it| is_plain(&it.constructor));
                let is_whole = declared
                    .constructors
                    .iter()
                    .all(|it| is_plain(&it.constructor))
                    && !(declared.constructors.is_empty() && declared.fields.is_empty());
                rest.extend((!is_whole).then(|| value.clone()));
                let changing = declared.fields.iter().filter(|it| {
                    self.program.field(it.0).is_mutable
                        && !matches!(
                            types.view(it.1),
                            View::Number
                                | View::Boolean
                                | View::Character
                                | View::Text
                                | View::Bytes
                        )
                });
                for (field, _) in changing {
                    let (thing, mut frame) = (self.world.as_thing(value, frame), frame);
                    rest.push(self.world.read_link(thing, Link::Field(*field), &mut frame));
                }
                links.extend(
                    carrying.filter_map(|it| {
                        Some((Link::Payload(it.constructor), actual(it.argument?)))
                    }),
                );
            }
            View::Boolean | View::Character | View::Text | View::Bytes => {}
            _ => rest.push(value.clone()),
        }
        for (step, ty) in steps {
            let part = self.world.part(value, step, frame);
            self.ask_by_type(&part, ty, inner, frame, rest);
        }
        for (link, ty) in links {
            let (thing, mut frame) = (self.world.as_thing(value, frame), frame);
            let held = self.world.read_link(thing, link, &mut frame);
            self.ask_by_type(&held, ty, inner, frame, rest);
        }
    }
}
