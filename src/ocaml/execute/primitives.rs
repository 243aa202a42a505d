//! The operations that have a meaning of their own.

use super::locations::Slot;
use super::{Executor, Outcome, State};
use crate::diagnostic::Span;
use crate::logic::Linear;
use crate::ocaml::primitive::{Operator, Primitive};
use crate::ocaml::world::{Formula, Identity, Link, Step, Value};
use crate::syntax::ast::Comparison;

impl Executor<'_> {
    pub(super) fn primitive(
        &mut self,
        primitive: Primitive,
        arguments: &[Value],
        span: Span,
        mut state: State,
    ) -> Option<Outcome> {
        let frame = state.frame;
        let number =
            |this: &mut Self, position: usize| this.world.number(&arguments[position], frame);
        let result = match (primitive, arguments) {
            (Primitive::Add, [_, _]) => Value::Number(&number(self, 0) + &number(self, 1)),
            (Primitive::Subtract, [_, _]) => Value::Number(&number(self, 0) - &number(self, 1)),
            (Primitive::Negate, [_]) => Value::Number(-&number(self, 0)),
            (Primitive::Arithmetic(Operator::Min | Operator::Max), [one, other])
                if !self.are_numbers(one, other) =>
            {
                let either = [one, other].map(|it| (self.aside(&state), it.clone()));
                return self.join(either.into());
            }
            (Primitive::Arithmetic(operator), [_, _]) => {
                let (left, right) = (number(self, 0), number(self, 1));
                Value::Number(self.world.operate(operator, &left, &right, frame))
            }
            (Primitive::Compare(comparison), [one, other]) => {
                self.before_comparing(one, other, &state);
                Value::Truth(self.compare(one, comparison, other, true, &state))
            }
            (Primitive::Same(is_same), [one, other]) => {
                let comparison = if is_same {
                    Comparison::Equal
                } else {
                    Comparison::Different
                };
                Value::Truth(self.compare(one, comparison, other, false, &state))
            }
            (Primitive::Order, [one, other]) => {
                self.before_comparing(one, other, &state);
                Value::Number(self.order(one, other, &state))
            }
            (Primitive::Not, [operand]) => Value::Truth(self.world.truth(operand, frame).negated()),
            (Primitive::And | Primitive::Or, [_, _]) => {
                let parts = [0, 1].map(|it| self.world.truth(&arguments[it], frame));
                Value::Truth(if primitive == Primitive::And {
                    Formula::all(parts)
                } else {
                    Formula::any(parts)
                })
            }
            (Primitive::Identity, [value]) => value.clone(),
            (Primitive::Length, [value]) => {
                Value::Number(self.world.leaf(value, Step::Length, frame))
            }
            (Primitive::GetCell, [array, _]) => {
                let index = number(self, 1);
                self.get_cell(array, index, &mut state)
            }
            (Primitive::GetCharacter | Primitive::GetByte, [text, _]) => {
                let (thing, index) = (self.world.as_thing(text, frame), number(self, 1));
                let is_fixed = primitive == Primitive::GetCharacter;
                let location = if is_fixed {
                    Slot::Character(index)
                } else {
                    Slot::Cell(index)
                }
                .of(thing);
                self.attempt.traffic.reads += usize::from(!is_fixed);
                state.memory.get(&location).cloned().unwrap_or_else(|| {
                    let (low, high) = self
                        .world
                        .thing(thing)
                        .characters
                        .filter(|_| is_fixed)
                        .unwrap_or((0, u8::MAX));
                    let code = Value::Number(self.world.any_number(
                        frame,
                        Some(low.into()),
                        Some(high.into()),
                    ));
                    self.relate(&location, &code, &state);
                    self.recall_of_characters(thing, &code, &state);
                    state.memory.insert(location, code.clone());
                    code
                })
            }
            (Primitive::SetCell | Primitive::SetByte, [array, _, value]) => {
                let location = Slot::Cell(number(self, 1)).of(self.world.as_thing(array, frame));
                self.store(
                    location,
                    (primitive == Primitive::SetCell).then_some(Link::Cells),
                    value.clone(),
                    &mut state,
                );
                Value::Opaque
            }
            (Primitive::Raise, [exception]) => {
                self.raise(state, exception.clone());
                return None;
            }
            (Primitive::Halt, _) => {
                // What was given to `at_exit` may look at any record.
                self.settle(&mut state);
                self.attempt.traffic.raises += 1;
                return None;
            }
            (Primitive::Format, [.., format]) => {
                let format = self.world.as_thing(format, frame);
                self.raise_from_library(&state);
                self.inert(self.world.thing(format).takes_printers, &state)
            }
            (Primitive::Largest, [_]) => {
                let least = number(self, 0).constant().to_i64();
                let start = self
                    .world
                    .outwards(frame)
                    .filter(|it| self.world.frame(*it).depth >= 2)
                    .last()
                    .unwrap_or(frame);
                let known = self.attempt.largest.iter().find(|it| {
                    it.0 == least
                        && self.world.encloses(it.1, frame)
                        && !self.world.frame(it.1).is_dead
                });
                let value = known
                    .map(|it| it.2.clone())
                    .unwrap_or_else(|| Value::Number(self.world.any_number(start, least, None)));
                self.attempt.largest.retain(|it| it.0 != least);
                self.attempt.largest.push((least, start, value.clone()));
                value
            }
            (Primitive::Blank, [length]) => {
                let thing = self.world.new_thing(frame, Identity::Fresh(span));
                let length = Value::Number(self.world.number(length, frame));
                self.world
                    .thing_mut(thing)
                    .parts
                    .push((Step::Length, length));
                self.world.new_link(thing, Link::Cells);
                Value::Thing(thing)
            }
            (Primitive::Element, [list, ..]) => {
                let ways = self.world.held(list, Link::Elements, frame).into_iter();
                let ways = ways.map(|(frame, element)| {
                    (
                        State {
                            frame: self.world.inside(frame),
                            ..state.clone()
                        },
                        element,
                    )
                });
                let ways = ways.collect();
                return self.join(ways);
            }
            (Primitive::IsWritten, [list]) => Value::boolean(matches!(list, Value::Cons(_))),
            (Primitive::Every, [holds, text, test]) => {
                self.note_of_characters(holds, text, test, span, &state);
                Value::Opaque
            }
            (Primitive::Check, _) => Value::Opaque,
            (Primitive::Number, _) => Value::Number(self.world.any_number(frame, None, None)),
            (Primitive::Ghost, [value, _]) => {
                let position = number(self, 1).constant().to_i64().unwrap_or(0) as u32;
                let ghost = self.world.part(value, Step::Ghost(position), frame);
                Value::Number(self.world.number(&ghost, frame))
            }
            (Primitive::Assume, [condition]) => {
                let condition = self.world.truth(condition, frame);
                state = self.assume(&state, &condition)?;
                Value::Opaque
            }
            _ => self.unknown_call(arguments, &mut state),
        };
        let result = match (primitive, result) {
            (
                Primitive::Add
                | Primitive::Subtract
                | Primitive::Negate
                | Primitive::Arithmetic(Operator::Multiply | Operator::Divide | Operator::ShiftLeft),
                Value::Number(form),
            ) => Value::Number(self.wrapped(form, span, &mut state)?),
            (_, result) => result,
        };
        Some((state, result))
    }

    pub(super) fn get_cell(&mut self, array: &Value, index: Linear, state: &mut State) -> Value {
        let thing = self.world.as_thing(array, state.frame);
        self.attempt.traffic.reads += 1;
        let position = index
            .constant()
            .to_i64()
            .filter(|_| index.is_constant())
            .and_then(|it| u32::try_from(it).ok());
        let value = self.recall(Slot::Cell(index).of(thing), Link::Cells, state);
        if let Some(position) = position {
            self.want_if_measured(thing, position, &value);
        }
        value
    }

    /// Both have one type, so if either is known to be a number, both are.
    fn are_numbers(&self, one: &Value, other: &Value) -> bool {
        self.world.is_number(one) || self.world.is_number(other)
    }

    /// Comparing raises an exception when it meets a function.
    fn before_comparing(&mut self, one: &Value, other: &Value, state: &State) {
        let is_flat = |it: &Value| {
            matches!(
                it,
                Value::Truth(_) | Value::Opaque | Value::Nil | Value::Variant(_, None)
            )
        };
        if !(self.are_numbers(one, other) || is_flat(one) || is_flat(other)) {
            self.raise_from_library(state);
        }
    }

    fn compare(
        &mut self,
        one: &Value,
        comparison: Comparison,
        other: &Value,
        is_structural: bool,
        state: &State,
    ) -> Formula {
        let frame = state.frame;
        match comparison {
            Comparison::Equal => self.equality(one, other, is_structural, state, 2),
            Comparison::Different => self.equality(one, other, is_structural, state, 2).negated(),
            _ if self.are_numbers(one, other) => Formula::compare(
                &self.world.number(one, frame),
                comparison,
                &self.world.number(other, frame),
            ),
            _ => self.world.any_truth(frame),
        }
    }

    /// Tuples are compared part by part, down to a depth.
    fn equality(
        &mut self,
        one: &Value,
        other: &Value,
        is_structural: bool,
        state: &State,
        depth: usize,
    ) -> Formula {
        let frame = state.frame;
        let leaves = |this: &mut Self, step| {
            let (one, other) = (
                this.world.leaf(one, step, frame),
                this.world.leaf(other, step, frame),
            );
            Formula::compare(&one, Comparison::Equal, &other)
        };
        let length_of = |value: &Value| match value {
            Value::Thing(thing) => self.world.thing(*thing).part(Step::Length).cloned(),
            Value::Nil => Some(Value::number(0)),
            _ => matches!(value, Value::Cons(_)).then_some(Value::Opaque),
        };
        let lengths = [one, other].map(length_of);
        let is_empty =
            |length: &Option<Value>| matches!(length, Some(Value::Number(form)) if form.is_zero());
        match (one, other) {
            (Value::Truth(_), _) | (_, Value::Truth(_)) => {
                let (one, other) = (self.world.truth(one, frame), self.world.truth(other, frame));
                if one.forms().count() + other.forms().count() > 16 {
                    return self.world.any_truth(frame);
                }
                Formula::all([
                    Formula::any([one.negated(), other.clone()]),
                    Formula::any([one, other.negated()]),
                ])
            }
            _ if self.are_numbers(one, other) => leaves(self, Step::Number),
            (Value::Variant(constructor, None), value)
            | (value, Value::Variant(constructor, None)) => {
                self.is_built_by(value, *constructor, state)
            }
            (Value::Nil, list) | (list, Value::Nil) => {
                Formula::Le(self.world.leaf(list, Step::Length, frame))
            }
            _ if is_structural && lengths.iter().any(is_empty) => leaves(self, Step::Length),
            (Value::Tuple(parts), whole) | (whole, Value::Tuple(parts))
                if is_structural && depth > 0 =>
            {
                let parts = parts.iter().zip(0..).map(|(part, position)| {
                    let own = self.world.part(whole, Step::Component(position), frame);
                    self.equality(part, &own, true, state, depth - 1)
                });
                Formula::all(parts.collect::<Vec<_>>())
            }
            (Value::Variant(constructor, _), value) | (value, Value::Variant(constructor, _)) => {
                Formula::all([
                    self.is_built_by(value, *constructor, state),
                    self.world.any_truth(frame),
                ])
            }
            // A cyclic list can be its own tail.
            _ if is_structural && lengths.iter().any(Option::is_some) => {
                let (is_equal, fits) = (self.world.any_truth(frame), leaves(self, Step::Length));
                let facts = Formula::any([is_equal.negated(), fits]).normal().atoms;
                is_equal
                    .vars()
                    .take(1)
                    .for_each(|var| self.world.variable_mut(var).facts.extend(facts.clone()));
                is_equal
            }
            _ => self.world.any_truth(frame),
        }
    }

    /// The sign of the result tells how two numbers compare.
    fn order(&mut self, one: &Value, other: &Value, state: &State) -> Linear {
        let sign = self.world.any_number(state.frame, Some(-1), Some(1));
        if let (true, Some(var)) = (self.are_numbers(one, other), sign.as_var()) {
            let difference =
                &self.world.number(one, state.frame) - &self.world.number(other, state.frame);
            for (sign, difference) in [(sign.clone(), difference.clone()), (-&sign, -&difference)] {
                let (sign, difference) = (Formula::Le(sign), Formula::Le(difference));
                let same = Formula::all([
                    Formula::any([sign.negated(), difference.clone()]),
                    Formula::any([sign, difference.negated()]),
                ]);
                self.world
                    .variable_mut(var)
                    .facts
                    .extend(same.normal().atoms);
            }
        }
        sign
    }
}
