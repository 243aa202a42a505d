//! Where paths meet again. What differs between them goes through a place.

use super::locations::Memory;
use super::{Executor, Outcome, State};
use crate::ocaml::limits::LIMITS;
use crate::ocaml::world::{Formula, FrameId, PlaceKind, Step, Value, World};

/// What several values have in common.
#[derive(Clone)]
pub enum Template {
    Same(Value),
    Parts(Vec<Template>),
    /// `is_number` if it is known to be one.
    Varies {
        is_number: bool,
    },
}

impl Template {
    /// A template for just this value, as far as `is_lasting` lets it be kept.
    pub fn of(value: &Value, is_lasting: &dyn Fn(&Value) -> bool) -> Template {
        match value {
            _ if is_lasting(value) => Template::Same(value.clone()),
            Value::Tuple(parts) if is_shallow(value) => Template::Parts(
                parts
                    .iter()
                    .map(|it| Template::of(it, is_lasting))
                    .collect(),
            ),
            _ => Template::Varies {
                is_number: matches!(value, Value::Number(_)),
            },
        }
    }

    /// Makes it cover one more value. True if it had to change.
    pub fn widen(&mut self, value: &Value, world: &mut World, frame: FrameId) -> bool {
        match self {
            // Under polymorphic recursion the values need not have one type.
            Template::Varies { is_number } => !world.is_number(value) && std::mem::take(is_number),
            Template::Same(own) if world.same(own, value) => false,
            Template::Same(own @ Value::Tuple(_)) if is_shallow(own) => {
                *self = Template::Parts(own.parts().iter().cloned().map(Template::Same).collect());
                self.widen(value, world, frame)
            }
            Template::Same(own) => {
                *self = Template::Varies {
                    is_number: world.is_number(own) && world.is_number(value),
                };
                true
            }
            Template::Parts(parts) => {
                (parts.iter_mut().zip(0..)).fold(false, |changed, (part, position)| {
                    let inner = world.part(value, Step::Component(position), frame);
                    part.widen(&inner, world, frame) | changed
                })
            }
        }
    }

    /// Adds the parts of the value that vary.
    pub fn varying(
        &self,
        value: &Value,
        world: &mut World,
        frame: FrameId,
        found: &mut Vec<Value>,
    ) {
        match self {
            Template::Same(_) => {}
            Template::Varies { .. } => found.push(value.clone()),
            Template::Parts(parts) => {
                for (part, position) in parts.iter().zip(0..) {
                    let inner = world.part(value, Step::Component(position), frame);
                    part.varying(&inner, world, frame, found);
                }
            }
        }
    }

    /// The value whose varying parts are the next components of `read`.
    pub fn rebuild(&self, read: &mut Components, world: &mut World) -> Value {
        match self {
            Template::Same(value) => value.clone(),
            Template::Varies { is_number } => read.next(*is_number, world),
            Template::Parts(parts) => {
                Value::Tuple(parts.iter().map(|it| it.rebuild(read, world)).collect())
            }
        }
    }

    pub fn is_constant(&self) -> bool {
        match self {
            Template::Same(_) => true,
            Template::Varies { .. } => false,
            Template::Parts(parts) => parts.iter().all(Template::is_constant),
        }
    }
}

fn is_shallow(value: &Value) -> bool {
    let mut count = 0;
    !value.any_part(|it| {
        count += usize::from(matches!(it, Value::Tuple(_)));
        count > 64
    })
}

/// A tuple that has been read from a place, to be taken apart in order.
pub struct Components {
    pub whole: Value,
    pub frame: FrameId,
    pub taken: u32,
}

impl Components {
    pub fn next(&mut self, is_number: bool, world: &mut World) -> Value {
        let part = world.part(&self.whole, Step::Component(self.taken), self.frame);
        self.taken += 1;
        if is_number {
            Value::Number(world.number(&part, self.frame))
        } else {
            part
        }
    }
}

impl Executor<'_> {
    /// The paths on which to run something of this weight: each apart if that is cheap, else joined.
    pub(super) fn gather(&mut self, mut outcomes: Vec<Outcome>, weight: u32) -> Vec<Outcome> {
        let [(first, value), rest @ ..] = &outcomes[..] else {
            return outcomes;
        };
        if rest.is_empty() {
            return outcomes;
        }
        let copies = outcomes
            .iter()
            .map(|it| it.0.copies.max(1))
            .max()
            .unwrap_or(1)
            * outcomes.len();
        let is_truth = matches!(value, Value::Truth(_));
        let differs = |(state, other): &Outcome| {
            !is_truth && !self.world.same(value, other)
                || first.memory.differs_from(&state.memory, &self.world)
        };
        let is_constant = |it: &Value| {
            !it.any_part(|part| {
                !matches!(part, Value::Tuple(_) | Value::Opaque)
                    && !matches!(part, Value::Number(form) if form.is_constant())
            })
        };
        let is_choice = outcomes.iter().all(|it| is_constant(&it.1))
            && rest.iter().any(|it| !self.world.same(value, &it.1));
        self.attempt.could_be_finer |=
            is_choice && weight > LIMITS.copied_weight && copies <= LIMITS.copies;
        let is_worth = weight <= LIMITS.copied_weight || is_choice && self.attempt.strategy.is_fine;
        if is_worth
            && copies <= LIMITS.copies
            && (self.attempt.strategy.is_fine && !is_truth || rest.iter().any(differs))
        {
            outcomes.iter_mut().for_each(|it| it.0.copies = copies);
            return outcomes;
        }
        self.merge(outcomes).into_iter().collect()
    }

    /// The outcomes, joined if there are very many.
    pub(super) fn bounded(&mut self, outcomes: Vec<Outcome>) -> Vec<Outcome> {
        match outcomes.len() > LIMITS.outcomes {
            true => self.merge(outcomes).into_iter().collect(),
            false => outcomes,
        }
    }

    pub(super) fn merge(&mut self, outcomes: Vec<Outcome>) -> Option<Outcome> {
        let outcomes = self.as_one_condition(outcomes);
        self.join(outcomes)
    }

    /// One outcome whose value is a formula, if the paths differ only in the tests that they made.
    pub(super) fn as_one_condition(&mut self, outcomes: Vec<Outcome>) -> Vec<Outcome> {
        let is_like_first = |(state, value): &Outcome| {
            matches!(value, Value::Truth(_))
                && !state
                    .memory
                    .differs_from(&outcomes[0].0.memory, &self.world)
        };
        if outcomes.len() < 2 || !outcomes.iter().all(is_like_first) {
            return outcomes;
        }
        let truths = outcomes.iter().filter_map(|(state, value)| match value {
            Value::Truth(formula) => Some((state.frame, formula.clone())),
            _ => None,
        });
        let truths: Vec<_> = truths.collect();
        let home = self.home(&outcomes);
        let mut is_exact = truths
            .iter()
            .flat_map(|it| it.1.vars())
            .all(|var| self.world.variable(var).frame <= home);
        let formula = self.either_path(home, &truths, true, &mut is_exact);
        if !is_exact || formula.forms().count() > LIMITS.formula {
            return outcomes;
        }
        let joined = self.join(
            outcomes
                .into_iter()
                .map(|it| (it.0, Value::Opaque))
                .collect(),
        );
        joined
            .map(|it| (it.0, Value::Truth(formula)))
            .into_iter()
            .collect()
    }

    fn home(&self, outcomes: &[Outcome]) -> FrameId {
        let frames = outcomes.iter().map(|it| it.0.frame);
        frames
            .reduce(|one, other| self.world.common_frame(one, other))
            .unwrap_or_default()
    }

    /// That one of the frames is reached from `home` and its formula holds, in terms of what exists
    /// there. It is exact if that leaves no test out, and no two of the paths can both be taken.
    fn either_path(
        &self,
        home: FrameId,
        ends: &[(FrameId, Formula)],
        only_tests: bool,
        is_exact: &mut bool,
    ) -> Formula {
        // By frame: the ways on from it, and whether each of them starts with a test.
        let mut below = std::collections::BTreeMap::<FrameId, (Vec<Formula>, bool)>::new();
        let add = |entry: std::collections::btree_map::Entry<_, (Vec<Formula>, bool)>,
                   way,
                   is_tested: bool| {
            let (ways, are_tested) = entry.or_insert((Vec::new(), true));
            ways.push(way);
            *are_tested &= is_tested;
        };
        ends.iter()
            .for_each(|(frame, formula)| add(below.entry(*frame), formula.clone(), false));
        while let Some((id, (ways, are_tested))) = below.pop_last() {
            let frame = self.world.frame(id);
            *is_exact &= are_tested || ways.len() == 1;
            let Some(parent) = frame.parent.filter(|_| id != home) else {
                return Formula::any(ways);
            };
            let is_visible = |atom: &&crate::logic::Atom| {
                atom.vars()
                    .all(|var| self.world.variable(var).frame <= home)
            };
            let own = if only_tests && !frame.is_branch {
                &[][..]
            } else {
                &frame.facts
            };
            let facts: Vec<Formula> = own
                .iter()
                .filter(is_visible)
                .filter_map(Formula::of)
                .collect();
            *is_exact &= facts.len() == own.len();
            add(
                below.entry(parent),
                Formula::all(facts.into_iter().chain([Formula::any(ways)])),
                frame.is_branch,
            );
        }
        Formula::constant(true)
    }

    pub(super) fn join(&mut self, mut outcomes: Vec<Outcome>) -> Option<Outcome> {
        if outcomes.len() < 2 {
            return outcomes.pop();
        }
        self.attempt.steps += outcomes.len();
        self.settle_unshared(&mut outcomes);
        let home = self.home(&outcomes);
        let is_lasting =
            |world: &World, value: &Value| !value.any_part(|it| made_after(world, it, home));
        let mut template = Template::of(&outcomes[0].1, &|it| is_lasting(&self.world, it));
        for (state, value) in &outcomes[1..] {
            template.widen(value, &mut self.world, state.frame);
        }
        // The tests on the paths may bound a number in ways that no formula at the join can say.
        if self.attempt.strategy.is_fine
            && matches!(&template, Template::Same(Value::Number(it)) if !it.is_constant())
        {
            template = Template::Varies { is_number: true };
        }
        let memories: Vec<&Memory> = outcomes.iter().map(|it| &it.0.memory).collect();
        let (mut memory, varying) = Memory::common(&memories, &self.world);
        let ends: Vec<_> = outcomes
            .iter()
            .map(|it| (it.0.frame, Formula::constant(true)))
            .collect();
        let guards = self
            .either_path(home, &ends, false, &mut true)
            .normal()
            .atoms;
        let mut frame = self.world.new_frame(Some(home), guards);
        let mut read = Components {
            whole: Value::Opaque,
            frame,
            taken: 0,
        };
        if !template.is_constant() || !varying.is_empty() {
            let place = self.world.new_place(PlaceKind::Range, home).into();
            for (state, value) in &outcomes {
                let mut parts = Vec::new();
                template.varying(value, &mut self.world, state.frame, &mut parts);
                parts.extend(
                    varying
                        .iter()
                        .filter_map(|it| state.memory.get(it).cloned()),
                );
                self.flow(place, Value::Tuple(parts.into()), state);
            }
            read.whole = Value::Thing(self.world.read(place, &mut frame).0);
            read.frame = frame;
        }
        let value = template.rebuild(&mut read, &mut self.world);
        let first = outcomes[0].0.memory.clone();
        self.refill(&mut memory, &varying, &first, &mut read);
        let copies = outcomes.iter().map(|it| it.0.copies).min().unwrap_or(0) / outcomes.len();
        Some((
            State {
                frame,
                memory,
                copies,
            },
            value,
        ))
    }
}

/// Whether a plain part of a value exists only inside the frame, or in one made after it.
pub fn made_after(world: &World, part: &Value, frame: FrameId) -> bool {
    let is_later = |var| world.variable(var).frame > frame;
    match part {
        Value::Number(form) => form.vars().any(is_later),
        Value::Truth(formula) => formula.vars().any(is_later),
        Value::Function(closure) => closure.frame > frame,
        Value::Thing(thing) => world.thing(*thing).frame > frame,
        Value::Opaque | Value::Tuple(_) | Value::Variant(..) | Value::Nil | Value::Cons(_) => false,
    }
}
