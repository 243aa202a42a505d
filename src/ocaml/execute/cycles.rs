//! Loops and recursion. A cycle is run from a head, at which whatever varies is read from a place.
//!
//! What varies is found by running: each arrival is compared with the first, and a run that
//! turns up a difference is thrown away and made again.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::expressions::with_group;
use super::joins::{Components, Template, made_after};
use super::locations::{Location, Memory, Slot};
use super::{Executor, NOT_TAIL, Outcome, State, Tail};
use crate::diagnostic::Span;
use crate::logic::{Atom, Linear};
use crate::ocaml::core::{Expr, FieldId, Group, HEAVY, Pattern};
use crate::ocaml::knowledge::Effects;
use crate::ocaml::limits::LIMITS;
use crate::ocaml::world::{
    Activation, Environment, Formula, Handle, Identity, PlaceId, PlaceKind, UseId, Value,
};
use crate::syntax::ast::Direction;

pub struct Cycle {
    activation: Option<Activation>,
    kind: PlaceKind,
    outside: State,
    /// How many handlers there are around it.
    handlers: usize,
    members: Vec<Member>,
    /// Of what is remembered outside: the fields that vary at a head, those that a call may
    /// change before it returns, and all that is not known at every head and return.
    varying: BTreeSet<Location>,
    written: BTreeSet<Location>,
    dropped: BTreeSet<Location>,
    /// Some call is not the last thing that its caller does, so results meet in a place too.
    returns: bool,
    /// Some such call is inside a `try` of the cycle's own.
    is_caught: bool,
    effects: Effects,
    /// This run has shown that the above was too little.
    has_changed: bool,
    /// The members that have been called in this run, and not yet run.
    pending: Vec<usize>,
}

#[derive(Clone, Default)]
struct Member {
    arguments: Option<Template>,
    result: Option<Template>,
    /// Its head and its exit in this run.
    places: Option<(PlaceId, PlaceId)>,
}

/// The fields that varied when a cycle was last run from the same calls, each by where its
/// record was made. It saves the first run of a cycle inside another.
pub type Hint = Vec<(Option<Span>, crate::ocaml::world::ThingId, FieldId)>;

/// Runs one member from its head, given the cycle's position, the member's, and its arguments.
type Body<'b, 'p> =
    &'b mut dyn FnMut(&mut Executor<'p>, usize, usize, Value, State) -> Vec<Outcome>;

impl<'p> Executor<'p> {
    pub(super) fn while_loop(
        &mut self,
        span: Span,
        [condition, body]: &[Expr; 2],
        environment: &Environment,
        state: State,
    ) -> Vec<Outcome> {
        let cycle = self.new_cycle(PlaceKind::Head, 1, state);
        self.run_cycle(
            cycle,
            span,
            0,
            Value::Opaque,
            &mut |this, cycle, _, _, state| {
                let [entered, left] = this.decide(condition, environment, state);
                for (state, _) in this.gather(entered, body.weight) {
                    for (state, _) in this.evaluate(body, environment, state, NOT_TAIL) {
                        this.arrive(cycle, 0, &Value::Opaque, state);
                    }
                }
                left
            },
        )
        .1
    }

    /// Runs `round` any number of times.
    pub(super) fn repeatedly(
        &mut self,
        span: Span,
        state: State,
        round: &mut dyn FnMut(&mut Self, State) -> Vec<State>,
    ) -> Option<State> {
        let cycle = self.new_cycle(PlaceKind::Head, 1, state);
        let (cycle, mut outcomes) = self.run_cycle(
            cycle,
            span,
            0,
            Value::Opaque,
            &mut |this, cycle, _, _, state| {
                let inner = this.aside(&state);
                round(this, inner)
                    .into_iter()
                    .for_each(|it| _ = this.arrive(cycle, 0, &Value::Opaque, it));
                vec![(state, Value::Opaque)]
            },
        );
        cycle.unaffected().or(outcomes.pop().map(|it| it.0))
    }

    pub(super) fn for_loop(
        &mut self,
        counter: &Pattern,
        bounds: &[Value],
        direction: Direction,
        body: &Expr,
        environment: &Environment,
        state: State,
    ) -> Vec<Outcome> {
        let [first, last] = [0, 1].map(|it| self.world.number(&bounds[it], state.frame));
        let step = Linear::number(if direction == Direction::Up { 1 } else { -1 });
        let before = |one: &Linear, other: &Linear| match direction {
            Direction::Up => Formula::at_most(one, other),
            Direction::Down => Formula::at_most(other, one),
        };
        let end = &last + &step;
        let rounds = Some((&end - &first).scale(step.constant())).filter(Linear::is_constant);
        if let Some(rounds) = rounds
            .and_then(|it| it.constant().to_i64())
            .filter(|it| (1..=LIMITS.unrolled).contains(it))
        {
            self.attempt.could_be_finer = true;
            if self.attempt.strategy.is_fine {
                let round = |(state, _): Outcome, round: i64| {
                    let index = Value::Number(&first + &step.scale(&round.into()));
                    let (state, inner) = self
                        .bind(counter, vec![(state, index)], environment, HEAVY)
                        .pop()?;
                    let outcomes = self.evaluate(body, &inner, state, NOT_TAIL);
                    self.merge(outcomes)
                };
                return Vec::from_iter((0..rounds).try_fold((state, Value::Opaque), round));
            }
        }
        let is_ordered = before(&first, &end)
            .normal()
            .atoms
            .iter()
            .all(|it| self.world.plain_truth(it) == Some(true));
        let mut cycle = self.new_cycle(PlaceKind::CountedHead, 1, state);
        cycle.members[0].arguments = Some(Template::Varies { is_number: true });
        let (cycle, outcomes) = self.run_cycle(
            cycle,
            body.span,
            0,
            Value::Number(first.clone()),
            &mut |this, cycle, _, value, state| {
                let index = this.world.number(&value, state.frame);
                let (low, high) = this.world.interval(&first);
                if let Some(var) = index.as_var() {
                    this.world.bound(
                        var,
                        low.filter(|_| direction == Direction::Up),
                        high.filter(|_| direction == Direction::Down),
                    );
                }
                let is_within = Formula::any([
                    before(&index, &end),
                    if is_ordered {
                        Formula::constant(false)
                    } else {
                        before(&index, &first)
                    },
                ]);
                let started = Formula::all([
                    before(&first, &index),
                    if is_ordered {
                        is_within.clone()
                    } else {
                        Formula::constant(true)
                    },
                ]);
                let Some(state) = this.assume(&state, &started) else {
                    return Vec::new();
                };
                let entered = this.branch(
                    &state,
                    &Formula::all([before(&index, &last), before(&first, &last)]),
                );
                if let (Some(inner), Formula::Le(form)) =
                    (&entered, before(&(&first + &step.scale(&2.into())), &index))
                {
                    this.world.frame_mut(inner.frame).third_round = Some(Atom::Le(form));
                }
                for (inner, environment) in this.bind(
                    counter,
                    entered.map(|it| (it, value)).into_iter().collect(),
                    environment,
                    HEAVY,
                ) {
                    for (inner, _) in this.evaluate(body, &environment, inner, NOT_TAIL) {
                        this.arrive(cycle, 0, &Value::Number(&index + &step), inner);
                    }
                }
                let left = this.assume(&state, &Formula::all([before(&end, &index), is_within]));
                left.map(|it| (it, Value::Opaque)).into_iter().collect()
            },
        );
        cycle
            .unaffected()
            .map_or(outcomes, |it| vec![(it, Value::Opaque)])
    }

    /// A call of a member of a group, from outside it or from inside.
    pub(super) fn recursion(
        &mut self,
        group: &Rc<Group>,
        (member, activation): (usize, Option<Activation>),
        outer: &Environment,
        arguments: Vec<Value>,
        state: State,
        tail: Tail,
    ) -> Vec<Outcome> {
        let arguments = Value::Tuple(arguments.into());
        if let Some(position) = self
            .attempt
            .cycles
            .iter()
            .rposition(|it| activation.is_some() && it.activation == activation)
        {
            let cycle = &mut self.attempt.cycles[position];
            if position < tail {
                cycle.has_changed |= !std::mem::replace(&mut cycle.returns, true);
            }
            return self
                .arrive(position, member, &arguments, state)
                .into_iter()
                .collect();
        }
        self.attempt.activations += 1;
        let activation = Some(Activation(self.attempt.activations));
        let environment = with_group(group, outer, activation, state.frame);
        let cycle = Cycle {
            activation,
            ..self.new_cycle(PlaceKind::Head, group.members.len(), state)
        };
        let span = group.members[member].1.span;
        let (_, outcomes) = self.run_cycle(
            cycle,
            span,
            member,
            arguments,
            &mut |this, position, member, arguments, state| {
                let function = &group.members[member].1;
                let parts = (0..function.parameters.len() as u32).map(|it| {
                    this.world.part(
                        &arguments,
                        crate::ocaml::world::Step::Component(it),
                        state.frame,
                    )
                });
                let arguments = parts.collect();
                let tail = if this.attempt.cycles[position].returns {
                    NOT_TAIL
                } else {
                    tail.min(position)
                };
                this.run_body(function, &environment, arguments, state, tail)
            },
        );
        outcomes
    }

    pub(super) fn is_active(&self, activation: Option<Activation>) -> bool {
        self.attempt
            .cycles
            .iter()
            .any(|it| it.activation == activation)
    }

    /// Whether an exception raised here may be caught by another round of a recursion.
    pub(super) fn is_in_recursion(&self) -> bool {
        self.attempt.cycles.iter().any(|it| it.is_caught)
    }

    /// Whether the location has been remembered since before a loop that tests its own end.
    pub(super) fn is_from_before_loop(&self, location: &Location) -> bool {
        let cycle = self
            .attempt
            .cycles
            .last()
            .filter(|it| it.kind == PlaceKind::Head);
        cycle.is_some_and(|it| it.outside.memory.get(location).is_some())
    }

    fn new_cycle(&mut self, kind: PlaceKind, members: usize, mut outside: State) -> Cycle {
        self.settle(&mut outside);
        self.attempt.has_cycle = true;
        Cycle {
            activation: None,
            kind,
            outside,
            handlers: self.attempt.handlers.len(),
            members: vec![Member::default(); members],
            varying: BTreeSet::new(),
            written: BTreeSet::new(),
            dropped: BTreeSet::new(),
            returns: false,
            is_caught: false,
            effects: Effects::default(),
            has_changed: false,
            pending: Vec::new(),
        }
    }

    fn run_cycle(
        &mut self,
        mut cycle: Cycle,
        span: Span,
        first: usize,
        arguments: Value,
        body: Body<'_, 'p>,
    ) -> (Cycle, Vec<Outcome>) {
        let key = [&self.attempt.calls[..], &[span]].concat();
        let origin = |this: &Self, location: &Location| match (
            this.world.thing(location.thing).identity,
            &location.slot,
        ) {
            (Identity::Fresh(span), Slot::Field(field)) => {
                Some((Some(span), crate::ocaml::world::ThingId(0), *field))
            }
            (_, Slot::Field(field)) => Some((None, location.thing, *field)),
            _ => None,
        };
        if let Some(hint) = self.attempt.hints.get(&key) {
            let known = cycle.outside.memory.iter().map(|it| it.0);
            cycle.varying = known
                .filter(|it| origin(self, it).is_some_and(|it| hint.contains(&it)))
                .cloned()
                .collect();
        }
        let (position, outside) = (self.attempt.cycles.len(), cycle.outside.clone());
        let outer_effects = std::mem::take(&mut self.attempt.effects);
        self.attempt.cycles.push(cycle);
        let outcomes = loop {
            let (mark, raised, shared) = (
                self.world.mark(),
                self.raised_so_far(),
                self.attempt.shared.len(),
            );
            let start = self.aside(&outside);
            let cycle = &mut self.attempt.cycles[position];
            cycle.has_changed = false;
            cycle.members.iter_mut().for_each(|it| it.places = None);
            let mut outcomes: Vec<Outcome> = self
                .arrive(position, first, &arguments, start)
                .into_iter()
                .collect();
            while let Some(member) = self.attempt.cycles[position].pending.pop() {
                outcomes.extend(self.run_member(position, member, body));
            }
            // What has become shared on the way may have been changed earlier in a later round.
            let has_shared = self.attempt.shared[shared..]
                .iter()
                .any(|it| outside.memory.iter().any(|(at, _)| at.thing == *it));
            let cycle = &mut self.attempt.cycles[position];
            let has_more_effects = cycle.effects.absorb(&self.attempt.effects) && cycle.returns;
            if !(cycle.has_changed || has_shared || has_more_effects) || self.attempt.is_spent() {
                break outcomes;
            }
            self.world.discard(mark);
            self.take_back_raised(raised);
        };
        self.attempt.effects.absorb(&outer_effects);
        let cycle = self.attempt.cycles.remove(position);
        if position > 0 {
            let hint = cycle
                .varying
                .iter()
                .filter_map(|it| origin(self, it))
                .collect();
            self.attempt.hints.insert(key, hint);
        }
        (cycle, outcomes)
    }

    /// Runs a member from its head. Gives its outcomes, unless they go to its exit.
    fn run_member(&mut self, position: usize, member: usize, body: Body<'_, 'p>) -> Vec<Outcome> {
        let cycle = &self.attempt.cycles[position];
        let (Some(template), Some((head, exit))) = (
            cycle.members[member].arguments.clone(),
            cycle.members[member].places,
        ) else {
            return Vec::new();
        };
        let (varying, outside, outer) = (
            cycle.varying.clone(),
            cycle.outside.memory.clone(),
            cycle.outside.frame,
        );
        let mut memory = cycle.kept();
        let mut frame = self.world.place(head).home;
        let (whole, context) = self.world.read(head.into(), &mut frame);
        let mut read = Components {
            whole: Value::Thing(whole),
            frame,
            taken: 0,
        };
        let arguments = template.rebuild(&mut read, &mut self.world);
        self.refill(&mut memory, &varying, &outside, &mut read);
        let entry = State {
            frame: self.world.inside(frame),
            memory: memory.clone(),
            copies: 0,
        };
        let outcomes = body(self, position, member, arguments, entry);
        let is_new_closure =
            |it: &Value| matches!(it, Value::Function(_)) && made_after(&self.world, it, outer);
        let cycle = &mut self.attempt.cycles[position];
        if !cycle.returns {
            // A closure that is given back may call the group again, which it has to do now.
            if cycle.activation.is_some() && outcomes.iter().any(|it| it.1.any_part(is_new_closure))
            {
                (cycle.returns, cycle.has_changed) = (true, true);
            }
            return outcomes;
        }
        for (mut state, result) in outcomes {
            self.settle(&mut state);
            let cycle = &mut self.attempt.cycles[position];
            cycle.has_changed |= widen(
                &mut cycle.members[member].result,
                &result,
                &mut self.world,
                &state,
                outer,
            );
            cycle.compare(&memory, &state.memory, true, &self.world);
            let (template, written) = (cycle.members[member].result.clone(), cycle.written.clone());
            self.send(
                Handle {
                    place: exit,
                    context,
                },
                template.as_ref(),
                &result,
                &written,
                &state,
            );
        }
        Vec::new()
    }

    /// Goes to the head of a member. If the cycle returns, gives what comes back.
    fn arrive(
        &mut self,
        position: usize,
        member: usize,
        arguments: &Value,
        mut state: State,
    ) -> Option<Outcome> {
        self.settle(&mut state);
        let cycle = &mut self.attempt.cycles[position];
        let (own, outside) = (&mut cycle.members[member], cycle.outside.clone());
        let is_first = own.places.is_none();
        cycle.has_changed |= widen(
            &mut own.arguments,
            arguments,
            &mut self.world,
            &state,
            outside.frame,
        ) && !is_first;
        let (head, exit) = *own.places.get_or_insert_with(|| {
            cycle.pending.push(member);
            let home = self.world.inside(outside.frame);
            let (head, exit) = (
                self.world.new_place(cycle.kind, home),
                self.world.new_place(PlaceKind::Exit, home),
            );
            self.world.place_mut(exit).context = Some(head);
            (head, exit)
        });
        cycle.compare(&outside.memory, &state.memory, false, &self.world);
        let (template, varying) = (
            cycle.members[member].arguments.clone(),
            cycle.varying.clone(),
        );
        let context = Some(self.send(head.into(), template.as_ref(), arguments, &varying, &state));
        let cycle = &mut self.attempt.cycles[position];
        if !cycle.returns {
            return None;
        }
        let is_caught = cycle.handlers < self.attempt.handlers.len();
        cycle.has_changed |= is_caught && !std::mem::replace(&mut cycle.is_caught, true);
        let (effects, written, result) = (
            cycle.effects.clone(),
            cycle.written.clone(),
            cycle.members[member].result.clone(),
        );
        let dropped = cycle.dropped.clone();
        self.suffer(&effects, &outside.memory, &mut state);
        // Only what is remembered outside is compared at each return.
        let is_unwatched = |it: &Location| {
            effects.is_private
                && it.slot.can_change()
                && self.world.thing(it.thing).frame <= outside.frame
                && outside.memory.get(it).is_none()
        };
        state
            .memory
            .retain(|it, _| !dropped.contains(it) && !written.contains(it) && !is_unwatched(it));
        if effects.is_private {
            self.attempt
                .traffic
                .note_write(crate::ocaml::world::ThingId(0));
        }

        self.attempt.traffic.raises += usize::from(!effects.raises.own.is_empty());
        if is_caught {
            let mut failed = state.clone();
            failed.memory.retain(|location, _| {
                outside.memory.get(location).is_none() || !location.slot.can_change()
            });
            self.raise_all(&effects.raises, &failed);
        }
        let (result, whole) = (
            result?,
            self.world
                .read(
                    Handle {
                        place: exit,
                        context,
                    },
                    &mut state.frame,
                )
                .0,
        );
        let mut read = Components {
            whole: Value::Thing(whole),
            frame: state.frame,
            taken: 0,
        };
        let result = result.rebuild(&mut read, &mut self.world);
        self.refill(&mut state.memory, &written, &outside.memory, &mut read);
        Some((state, result))
    }

    /// Puts what varies of a value, and what the locations hold, into a place.
    fn send(
        &mut self,
        into: Handle,
        template: Option<&Template>,
        value: &Value,
        locations: &BTreeSet<Location>,
        state: &State,
    ) -> UseId {
        let mut parts = Vec::new();
        template
            .iter()
            .for_each(|it| it.varying(value, &mut self.world, state.frame, &mut parts));
        parts.extend(
            locations
                .iter()
                .map(|it| state.memory.get(it).cloned().unwrap_or(Value::Opaque)),
        );
        self.flow(into, Value::Tuple(parts.into()), state)
    }
}

impl Cycle {
    /// What is remembered outside and stays so.
    fn kept(&self) -> Memory {
        let mut memory = self.outside.memory.clone();
        memory.retain(|location, _| !self.dropped.contains(location));
        memory
    }

    /// The state after a loop that has changed nothing that is remembered.
    fn unaffected(&self) -> Option<State> {
        self.varying.is_empty().then(|| State {
            memory: self.kept(),
            ..self.outside.clone()
        })
    }

    /// Notes how a memory differs from the one outside, or at a return from the one at the head.
    fn compare(
        &mut self,
        before: &Memory,
        now: &Memory,
        is_return: bool,
        world: &crate::ocaml::world::World,
    ) {
        for (location, old) in before.iter().filter(|_| !before.is_same_as(now)) {
            let set = match (now.get(location), &location.slot) {
                _ if self.dropped.contains(location) => continue,
                (Some(new), _) if world.same(old, new) => continue,
                (Some(_), Slot::Field(_)) if is_return => &mut self.written,
                (Some(_), Slot::Field(_)) => &mut self.varying,
                _ => {
                    self.varying.remove(location);
                    self.written.remove(location);
                    &mut self.dropped
                }
            };
            self.has_changed |= set.insert(location.clone());
        }
    }
}

/// Makes the template cover the value. Only what exists in `outside` can stay as it is.
fn widen(
    template: &mut Option<Template>,
    value: &Value,
    world: &mut crate::ocaml::world::World,
    state: &State,
    outside: crate::ocaml::world::FrameId,
) -> bool {
    match template {
        Some(template) => template.widen(value, world, state.frame),
        None => {
            *template = Some(Template::of(value, &|it| {
                !it.any_part(|part| made_after(world, part, outside))
            }));
            true
        }
    }
}
