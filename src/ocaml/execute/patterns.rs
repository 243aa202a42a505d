//! Matching. A case knows that those above it did not match.

use std::rc::Rc;

use super::locations::Slot;
use super::{Executor, Outcome, State, Tail, each_path};
use crate::diagnostic::Span;
use crate::logic::Linear;
use crate::ocaml::core::{Case, Constructor, Pattern, PatternKind, VarId};
use crate::ocaml::limits::LIMITS;
use crate::ocaml::world::{Environment, Formula, Identity, Label, Link, Step, Value};
use crate::syntax::ast::Comparison;

/// A path on which a pattern matches so far, with what it has bound.
type Partial = (State, Vec<(VarId, Value)>);

impl Executor<'_> {
    /// The outcomes of the cases, and the subjects that none of them takes.
    pub(super) fn select(
        &mut self,
        cases: &[Case],
        mut subjects: Vec<Outcome>,
        environment: &Environment,
        tail: Tail,
    ) -> (Vec<Outcome>, Vec<Outcome>) {
        let mut outcomes = Vec::new();
        for case in cases {
            if subjects.len() > LIMITS.subjects
                && subjects
                    .windows(2)
                    .all(|it| self.world.same(&it[0].1, &it[1].1))
            {
                subjects = self.merge(subjects).into_iter().collect();
            }
            let (mut matched, mut rest) = (Vec::new(), Vec::new());
            for (state, subject) in self.bounded(subjects) {
                let mut failed = Vec::new();
                for path in self.test(&case.pattern, &subject, (state, Vec::new()), &mut failed) {
                    let Some(guard) = &case.guard else {
                        matched.push(path);
                        continue;
                    };
                    let inner = self.extended(environment, &path.1, &path.0);
                    let [passed, refused] = self.decide(guard, &inner, path.0);
                    matched.extend(passed.into_iter().map(|it| (it.0, path.1.clone())));
                    failed.extend(refused.into_iter().map(|it| it.0));
                }
                rest.extend(failed.into_iter().map(|state| (state, subject.clone())));
            }
            subjects = rest;
            for (state, inner) in self.entered(matched, environment, case.body.weight) {
                outcomes.extend(self.evaluate(&case.body, &inner, state, tail));
            }
        }
        (outcomes, subjects)
    }

    /// `let pattern = …`, before something of this weight.
    pub(super) fn bind(
        &mut self,
        pattern: &Pattern,
        outcomes: Vec<Outcome>,
        environment: &Environment,
        weight: u32,
    ) -> Vec<(State, Environment)> {
        let mut failed = Vec::new();
        let matched = each_path(outcomes, |(state, value)| {
            self.test(pattern, &value, (state, Vec::new()), &mut failed)
        });
        failed.iter().for_each(|it| self.raise_from_library(it));
        self.entered(matched, environment, weight)
    }

    /// The paths on which to run what a pattern guards.
    fn entered(
        &mut self,
        mut matched: Vec<Partial>,
        environment: &Environment,
        weight: u32,
    ) -> Vec<(State, Environment)> {
        matched
            .iter_mut()
            .for_each(|it| it.1.sort_by_key(|bound| bound.0));
        if let [(state, bound)] = &matched[..] {
            return vec![(state.clone(), self.extended(environment, bound, state))];
        }
        let variables: Vec<VarId> = matched
            .iter()
            .take(1)
            .flat_map(|it| &it.1)
            .map(|it| it.0)
            .collect();
        let packed = matched
            .into_iter()
            .map(|(state, mut bound)| match bound.len() {
                1 => (state, bound.remove(0).1),
                _ => (
                    state,
                    Value::Tuple(bound.into_iter().map(|it| it.1).collect()),
                ),
            });
        let paths =
            self.gather(packed.collect(), weight)
                .into_iter()
                .map(|(state, value)| {
                    let bound =
                        variables.iter().zip(0..).map(|(variable, position)| {
                            match variables.len() {
                                1 => (*variable, value.clone()),
                                _ => (
                                    *variable,
                                    self.world
                                        .part(&value, Step::Component(position), state.frame),
                                ),
                            }
                        });
                    let bound: Vec<_> = bound.collect();
                    let environment = self.extended(environment, &bound, &state);
                    (state, environment)
                });
        paths.collect()
    }

    fn extended(
        &mut self,
        environment: &Environment,
        bound: &[(VarId, Value)],
        state: &State,
    ) -> Environment {
        bound
            .iter()
            .fold(environment.clone(), |environment, (id, value)| {
                let variable = self.program.variable(*id);
                let value = self.typed(value.clone(), variable.ty, state.frame);
                if !variable.name.is_empty() && !self.is_in_library(variable.span) {
                    self.rename(&value, |calls| Label::new(Rc::from(&*variable.name), calls));
                }
                environment.with(*id, value)
            })
    }

    /// The paths on which the value matches. Those on which it does not are added to `failed`.
    fn test(
        &mut self,
        pattern: &Pattern,
        value: &Value,
        (mut state, mut bound): Partial,
        failed: &mut Vec<State>,
    ) -> Vec<Partial> {
        let frame = state.frame;
        self.attempt.steps += 1;
        if let Some([holds, fails]) = self.as_condition(pattern, value, &state) {
            failed.extend(self.branch(&state, &fails));
            return self
                .branch(&state, &holds)
                .map(|it| (it, bound))
                .into_iter()
                .collect();
        }
        let mut split = |this: &mut Self, condition: Formula, state: &State| {
            let [holds, fails] = this.fork(state, &condition);
            failed.extend(fails);
            holds
        };
        let has_length = |this: &mut Self, comparison, length: usize| {
            Formula::compare(
                &this.world.leaf(value, Step::Length, frame),
                comparison,
                &Linear::number(length as i64),
            )
        };
        let parts: Vec<(&Pattern, Value)> = match &pattern.kind {
            PatternKind::Any
            | PatternKind::Between(..)
            | PatternKind::Boolean(_)
            | PatternKind::Nil
            | PatternKind::Text(_) => Vec::new(),
            PatternKind::Bind(variable) => {
                bound.push((*variable, value.clone()));
                Vec::new()
            }
            PatternKind::Both(parts) => parts.iter().map(|it| (it, value.clone())).collect(),
            PatternKind::Tuple(parts) => (parts.iter().zip(0..))
                .map(|(it, position)| {
                    (it, self.world.part(value, Step::Component(position), frame))
                })
                .collect(),
            PatternKind::Record(record, fields) => (fields.iter())
                .map(|(field, it)| (it, self.get_field(value, Some(*record), *field, &mut state)))
                .collect(),
            PatternKind::Construct(constructor, argument) => {
                let condition = self.is_built_by(value, *constructor, &state);
                let Some(holds) = split(self, condition, &state) else {
                    return Vec::new();
                };
                state = holds;
                let payload = self.payload(value, *constructor, &mut state);
                argument.iter().map(|it| (&**it, payload.clone())).collect()
            }
            PatternKind::Cons(parts) => {
                let condition = has_length(self, Comparison::AtLeast, 1);
                let Some(holds) = split(self, condition, &state) else {
                    return Vec::new();
                };
                state = holds;
                parts.iter().zip(self.uncons(value, &mut state)).collect()
            }
            PatternKind::Array(parts) => {
                let condition = has_length(self, Comparison::Equal, parts.len());
                let Some(holds) = split(self, condition, &state) else {
                    return Vec::new();
                };
                state = holds;
                (parts.iter().zip(0..))
                    .map(|(it, position)| {
                        (
                            it,
                            self.get_cell(value, Linear::number(position), &mut state),
                        )
                    })
                    .collect()
            }
            PatternKind::Unmodelled { parts, forces } => {
                if *forces {
                    self.unknown_call(std::slice::from_ref(value), &mut state);
                } else if !parts.is_empty() {
                    self.escape(value, &state);
                }
                failed.push(self.aside(&state));
                state = self.aside(&state);
                parts
                    .iter()
                    .map(|it| (it, self.world.unknown(state.frame)))
                    .collect()
            }
            PatternKind::Or(alternatives) => {
                let (mut matched, mut left) = (Vec::new(), vec![state]);
                for alternative in alternatives {
                    if left.len() > LIMITS.subjects {
                        left = self
                            .join(left.into_iter().map(|it| (it, Value::Opaque)).collect())
                            .map(|it| it.0)
                            .into_iter()
                            .collect();
                    }
                    for state in std::mem::take(&mut left) {
                        matched.extend(self.test(
                            alternative,
                            value,
                            (state, bound.clone()),
                            &mut left,
                        ));
                    }
                }
                failed.extend(left);
                return matched;
            }
        };
        let mut paths = vec![(state, bound)];
        for (pattern, part) in parts {
            if self.attempt.is_spent() {
                return Vec::new();
            }
            paths = each_path(paths, |path| self.test(pattern, &part, path, failed));
        }
        paths
    }

    /// When a pattern that binds nothing matches and when it does not, if formulas can say that.
    fn as_condition(
        &mut self,
        pattern: &Pattern,
        value: &Value,
        state: &State,
    ) -> Option<[Formula; 2]> {
        let both = |formula: Formula| Some([formula.clone(), formula.negated()]);
        let frame = state.frame;
        match &pattern.kind {
            PatternKind::Boolean(true) => both(self.world.truth(value, frame)),
            PatternKind::Boolean(false) => both(self.world.truth(value, frame).negated()),
            PatternKind::Nil | PatternKind::Text(Some(0)) => {
                both(Formula::Le(self.world.leaf(value, Step::Length, frame)))
            }
            PatternKind::Text(length) => {
                let (own, is_equal) = (
                    self.world.leaf(value, Step::Length, frame),
                    self.world.any_truth(frame),
                );
                let fits = length.map(|it| Formula::between(it as i64, &own, it as i64));
                Some([
                    Formula::all(fits.into_iter().chain([is_equal.clone()])),
                    is_equal.negated(),
                ])
            }
            PatternKind::Construct(constructor, None) => {
                both(self.is_built_by(value, *constructor, state))
            }
            PatternKind::Between(..) | PatternKind::Or(_) => {
                let (mut ranges, mut step) = (Vec::new(), Step::Number);
                ranges_of(pattern, &mut ranges, &mut step)?;
                ranges.sort_unstable();
                let number = self.world.leaf(value, step, frame);
                let (mut reach, mut holds) = (ranges.first()?.0 - 1, Vec::new());
                for (low, high) in &ranges {
                    holds.extend(
                        (*low > reach + 1)
                            .then(|| Formula::between(reach + 1, &number, low - 1).negated()),
                    );
                    reach = reach.max(*high);
                }
                holds.push(Formula::between(ranges[0].0, &number, reach));
                let fails = ranges
                    .iter()
                    .map(|(low, high)| Formula::between(*low, &number, *high).negated());
                Some([Formula::all(holds), Formula::all(fails)])
            }
            _ => None,
        }
    }

    pub(super) fn is_built_by(
        &mut self,
        value: &Value,
        constructor: Constructor,
        state: &State,
    ) -> Formula {
        let own = if let Value::Variant(own, _) = value {
            *own
        } else {
            constructor
        };
        if !(own.is_certain && constructor.is_certain) {
            return self.world.any_truth(state.frame);
        }
        let tag = self.world.leaf(value, Step::Tag, state.frame);
        Formula::all(
            self.world
                .has_tag(&tag, constructor)
                .iter()
                .filter_map(Formula::of),
        )
    }

    /// The argument of a value that is known to have been built by the constructor.
    fn payload(&mut self, value: &Value, constructor: Constructor, state: &mut State) -> Value {
        match value {
            Value::Variant(own, payload) if own.tag == constructor.tag => {
                payload.as_deref().cloned().unwrap_or(Value::Opaque)
            }
            Value::Thing(thing) if constructor.is_certain => self.recall(
                Slot::Payload(constructor.tag).of(*thing),
                Link::Payload(constructor),
                state,
            ),
            _ => {
                self.escape(value, state);
                self.world.unknown(state.frame)
            }
        }
    }

    /// The head and the tail of a list that is known not to be empty.
    fn uncons(&mut self, list: &Value, state: &mut State) -> [Value; 2] {
        let thing = self.world.as_thing(list, state.frame);
        if let Value::Cons(cell) = state.memory.get(&Slot::Cons.of(thing)).unwrap_or(list) {
            return (**cell).clone();
        }
        let length = &self.world.leaf(list, Step::Length, state.frame) - &Linear::number(1);
        let (head, elements) = (
            self.world
                .read_link(thing, Link::Elements, &mut state.frame),
            self.world.link(thing, Link::Elements),
        );
        let tail = self.world.new_thing(state.frame, Identity::Unknown);
        let rest = self.world.thing_mut(tail);
        rest.parts.push((Step::Length, Value::Number(length)));
        rest.links.push((Link::Elements, elements));
        let cell = [head, Value::Thing(tail)];
        state
            .memory
            .insert(Slot::Cons.of(thing), Value::Cons(Rc::new(cell.clone())));
        cell
    }

    pub(super) fn is_in_library(&self, span: Span) -> bool {
        self.program.library.contains(&span.file)
    }

    /// Gives a number or a thing the name of a variable, unless another variable has done so.
    fn rename(&mut self, value: &Value, name: impl FnOnce(&[Span]) -> Label<Rc<str>>) {
        let slot = match value {
            Value::Number(form) => form
                .as_var()
                .map(|var| &mut self.world.variable_mut(var).name),
            Value::Thing(thing) if self.is_argument(*thing) => {
                Some(&mut self.world.thing_mut(*thing).parameter)
            }
            Value::Thing(thing) => Some(&mut self.world.thing_mut(*thing).name),
            _ => None,
        };
        let calls = &self.attempt.calls;
        let is_taken =
            |it: &Label<Rc<str>>| it.within(calls).is_some_and(|it| !it.starts_with('!'));
        if let Some(slot) = slot.filter(|it| !it.as_ref().is_some_and(is_taken)) {
            *slot = Some(name(calls));
        }
    }

    /// Gives it a name if it has none.
    pub(super) fn name(&mut self, value: &Value, name: Label<Rc<str>>) {
        let holds = |name: &Option<Label<Rc<str>>>| {
            name.as_ref()
                .is_some_and(|it| it.within(&self.attempt.calls).is_some())
        };
        let is_named = match value {
            Value::Number(form) => form
                .as_var()
                .is_none_or(|var| holds(&self.world.variable(var).name)),
            Value::Thing(thing) => holds(&self.world.thing(*thing).name),
            _ => true,
        };
        if !is_named {
            self.rename(value, |_| name);
        }
    }

    /// Notes the briefest expression that gives a value, for a report that finds no better name.
    pub(super) fn name_result(&mut self, value: &Value, span: Span) {
        let slot = match value {
            _ if self.is_in_library(span) => None,
            Value::Number(form) => form
                .as_var()
                .map(|var| &mut self.world.variable_mut(var).expression),
            Value::Thing(thing) => Some(&mut self.world.thing_mut(*thing).expression),
            _ => None,
        };
        let calls = &self.attempt.calls;
        let is_worse = |it: &Label<Span>| {
            it.within(calls).is_none()
                || it.is_from(calls) && it.text.end - it.text.start > span.end - span.start
        };
        if let Some(slot) = slot.filter(|it| it.as_ref().is_none_or(is_worse)) {
            *slot = Some(Label::new(span, calls));
        }
    }
}

/// Adds the ranges of a pattern that is made of constants, and says what leaf they are about.
fn ranges_of(pattern: &Pattern, ranges: &mut Vec<(i64, i64)>, step: &mut Step) -> Option<()> {
    match &pattern.kind {
        PatternKind::Between(low, high) => ranges.push((*low, *high)),
        PatternKind::Construct(constructor, argument)
            if constructor.is_certain
                && constructor.sibling.is_none()
                && argument
                    .as_ref()
                    .is_none_or(|it| matches!(it.kind, PatternKind::Any)) =>
        {
            *step = Step::Tag;
            ranges.push((constructor.tag.0.into(), constructor.tag.0.into()));
        }
        PatternKind::Or(alternatives) => alternatives
            .iter()
            .try_for_each(|it| ranges_of(it, ranges, step))?,
        _ => return None,
    }
    Some(())
}
