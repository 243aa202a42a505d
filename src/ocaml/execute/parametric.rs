//! A function of the library that is known by its type. What it gives at a type variable can only
//! be something that it was given there, so each variable is a place.

use rustc_hash::FxHashMap;

use super::{Executor, NOT_TAIL, Outcome, State};
use crate::diagnostic::Span;
use crate::ocaml::core::Constructor;
use crate::ocaml::types::{Node, OPTION, RESULT, Type, View};
use crate::ocaml::world::{Handle, Identity, Link, PlaceKind, Step, Value};

#[derive(Default)]
struct Call {
    /// The place of each type variable whose values may come out again.
    pools: FxHashMap<Type, Handle>,
    callbacks: Vec<(Value, Type)>,
    /// It is given a sequence that is not the library's own, and so runs unknown code.
    forces: bool,
}

impl Executor<'_> {
    /// `is_guarded` if its precondition rules out that it fails.
    pub(super) fn parametric(
        &mut self,
        ty: Type,
        written: &[usize],
        is_guarded: bool,
        arguments: &[Value],
        span: Span,
        state: State,
    ) -> Option<Outcome> {
        let (types, mut call) = (&self.program.types, Call::default());
        let (parameters, result) = types.curried(ty);
        let mut state = state;
        let functions = parameters.iter().flat_map(|it| types.curried(*it).0);
        let exits = functions
            .chain(written.iter().map(|it| parameters[*it]))
            .chain([result]);
        for variable in exits
            .flat_map(|it| self.variables_of(it))
            .collect::<Vec<_>>()
        {
            let place = self.world.new_place(PlaceKind::Range, state.frame);
            // A result that nothing is given for, as that of `input_value`, can be anything.
            self.world.place_mut(place).is_open = types.expand(result) == variable
                && !parameters
                    .iter()
                    .any(|it| self.variables_of(*it).contains(&variable));
            call.pools.entry(variable).or_insert(place.into());
        }
        for (position, (argument, parameter)) in arguments.iter().zip(&parameters).enumerate() {
            if !written.contains(&position) || !self.variables_of(*parameter).is_empty() {
                self.give(argument, *parameter, &mut call, &state);
            }
        }
        let is_lazy = matches!(types.view(result), View::Sequence(_));
        if is_lazy {
            self.detached(&state, &mut |this, state| {
                drop(this.call_back(&mut call, span, &state))
            });
        } else if !call.callbacks.is_empty() || call.forces {
            state = self.repeatedly(span, state, &mut |this, mut state| {
                if call.forces {
                    this.unknown_call(&[], &mut state);
                }
                this.raise_from_library(&state);
                let ends = this.call_back(&mut call, span, &state);
                ends.into_iter().chain([state]).collect()
            })?;
        }
        for position in written {
            let (thing, inner) = (
                self.world.as_thing(&arguments[*position], state.frame),
                self.aside(&state),
            );
            if let Some(element) = self.cell_types(parameters[*position]) {
                let cells = self.world.link(thing, Link::Cells);
                self.supply(cells, &element, &call, inner);
            }
            self.overwrite(thing, &mut state);
        }
        if is_guarded {
            self.run_out(&state);
        } else if !arguments.is_empty() {
            self.raise_from_library(&state);
        }
        let value = self.take(result, &call, span, &mut state);
        if let (true, Value::Thing(thing)) = (is_lazy, &value) {
            self.world.thing_mut(*thing).is_inert = call.callbacks.is_empty() && !call.forces;
        }
        Some((state, value))
    }

    fn variables_of(&self, ty: Type) -> Vec<Type> {
        let types = &self.program.types;
        if let View::Number
        | View::Character
        | View::Boolean
        | View::Text
        | View::Bytes
        | View::Named(_, []) = types.view(ty)
        {
            return Vec::new();
        }
        let mut parts = types.reachable(ty);
        parts.retain(|it| {
            matches!(types.node(*it), Node::Variable { .. }) && types.expand(*it) == *it
        });
        parts
    }

    /// What a container of the type holds: one value, or a tuple.
    fn cell_types(&self, ty: Type) -> Option<Vec<Type>> {
        match self.program.types.view(ty) {
            View::Array(element) => Some(vec![element]),
            View::Named(OPTION | RESULT, _) => None,
            View::Named(id, arguments) if self.program.types.declared(id).is_container => {
                Some(arguments.to_vec())
            }
            _ => None,
        }
    }

    /// The links by which a value of the type holds others, with the types of those.
    fn links_of(&self, ty: Type) -> Vec<(Link, Vec<Type>)> {
        let constructor = |id, position: usize| {
            self.program.types.declared(id).constructors[position].constructor
        };
        match self.program.types.view(ty) {
            View::List(element) | View::Sequence(element) => vec![(Link::Elements, vec![element])],
            View::Named(OPTION, [held]) => vec![(Link::Payload(Constructor::SOME), vec![*held])],
            View::Named(RESULT, held) => (held.iter().enumerate())
                .map(|(position, it)| (Link::Payload(constructor(RESULT, position)), vec![*it]))
                .collect(),
            _ => self
                .cell_types(ty)
                .map(|it| (Link::Cells, it))
                .into_iter()
                .collect(),
        }
    }

    /// The function gets a value at a type.
    fn give(&mut self, value: &Value, ty: Type, call: &mut Call, state: &State) {
        let (view, links) = (self.program.types.view(ty), self.links_of(ty));
        if let View::Sequence(_) = view {
            call.forces |=
                !matches!(value, Value::Thing(thing) if self.world.thing(*thing).is_inert);
            self.publish(value, state);
        }
        match view {
            View::Number | View::Character | View::Boolean | View::Text | View::Bytes => {}
            View::Variable(variable) => call
                .pools
                .get(&variable)
                .into_iter()
                .for_each(|pool| _ = self.flow(*pool, value.clone(), state)),
            View::Arrow(..) => call.callbacks.push((value.clone(), ty)),
            View::Tuple(parts) => self.give_parts(value, parts, call, state),
            // The key of a map is kept, and may come back.
            _ if links.is_empty()
                || matches!(view, View::Array(_)) && self.variables_of(ty).is_empty() =>
            {
                self.escape(value, state)
            }
            _ => {
                self.attempt.traffic.reads += usize::from(links[0].0.is_mutable());
                for (link, types) in links {
                    for (frame, held) in self.world.held(value, link, state.frame) {
                        let inner = State {
                            frame,
                            ..state.clone()
                        };
                        match types[..] {
                            [only] => self.give(&held, only, call, &inner),
                            _ => self.give_parts(&held, &types, call, &inner),
                        }
                    }
                }
            }
        }
    }

    fn give_parts(&mut self, tuple: &Value, types: &[Type], call: &mut Call, state: &State) {
        for (ty, position) in types.iter().zip(0..) {
            let part = self
                .world
                .part(tuple, Step::Component(position), state.frame);
            self.give(&part, *ty, call, state);
        }
    }

    /// Some value that the function may give at a type.
    fn take(&mut self, ty: Type, call: &Call, span: Span, state: &mut State) -> Value {
        match self.program.types.view(ty) {
            View::Variable(variable) if call.pools.contains_key(&variable) => {
                Value::Thing(self.world.read(call.pools[&variable], &mut state.frame).0)
            }
            View::Tuple(parts) => Value::Tuple(
                parts
                    .iter()
                    .map(|it| self.take(*it, call, span, state))
                    .collect(),
            ),
            _ if self.variables_of(ty).is_empty() => self.world.unknown(state.frame),
            view => {
                let links = self.links_of(ty);
                let is_new =
                    links.iter().any(|it| it.0.is_mutable()) && !matches!(view, View::Variable(_));
                let thing = self.world.new_thing(
                    state.frame,
                    if is_new {
                        Identity::Fresh(span)
                    } else {
                        Identity::Unknown
                    },
                );
                for (link, types) in links {
                    let (handle, inner) = (self.world.new_link(thing, link), self.aside(state));
                    self.supply(handle, &types, call, inner);
                }
                Value::Thing(thing)
            }
        }
    }

    /// Puts in the place any value, or tuple of values, that the function may give at the types.
    fn supply(&mut self, into: Handle, types: &[Type], call: &Call, mut state: State) {
        let mut parts: Vec<Value> = types
            .iter()
            .map(|it| self.take(*it, call, Span::default(), &mut state))
            .collect();
        let value = if parts.len() == 1 {
            parts.remove(0)
        } else {
            Value::Tuple(parts.into())
        };
        self.flow(into, value, &state);
    }

    /// The paths on which one of the callbacks has been called once.
    fn call_back(&mut self, call: &mut Call, span: Span, state: &State) -> Vec<State> {
        let mut ends = Vec::new();
        for (function, ty) in call.callbacks.clone() {
            let ((parameters, result), mut state) =
                (self.program.types.curried(ty), self.aside(state));
            let arguments = parameters
                .iter()
                .map(|it| self.take(*it, call, span, &mut state))
                .collect();
            for (mut state, value) in self.apply(function, arguments, span, state, NOT_TAIL) {
                self.give(&value, result, call, &state);
                if call.forces && matches!(self.program.types.view(result), View::Sequence(_)) {
                    self.unknown_call(&[], &mut state);
                }
                self.settle(&mut state);
                ends.push(state);
            }
        }
        ends
    }
}
