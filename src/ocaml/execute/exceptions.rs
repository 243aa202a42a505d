//! Raising, and `try`. A handler starts from each place that can raise.

use super::{Executor, NOT_TAIL, Outcome, State, Tail};
use crate::ocaml::core::{Case, Expr};
use crate::ocaml::knowledge::Raises;
use crate::ocaml::world::{Environment, Formula, Step, Value};

pub struct Raised {
    state: State,
    exception: Exception,
}

#[derive(Clone)]
enum Exception {
    Known(Value),
    /// Any of those that the library raises.
    Library,
    Any,
}

impl Executor<'_> {
    pub(super) fn matching(
        &mut self,
        scrutinee: &Expr,
        cases: Option<&[Case]>,
        handlers: &[Case],
        environment: &Environment,
        state: State,
        tail: Tail,
    ) -> Vec<Outcome> {
        let (mut outcomes, raised) = match handlers {
            [] => (
                self.evaluate(scrutinee, environment, state, NOT_TAIL),
                Vec::new(),
            ),
            _ => self.catching(scrutinee, environment, state),
        };
        if let Some(cases) = cases {
            let unmatched;
            (outcomes, unmatched) = self.select(cases, outcomes, environment, tail);
            unmatched
                .iter()
                .for_each(|it| self.raise_from_library(&it.0));
        }
        let (handled, unhandled) = self.select(handlers, raised, environment, tail);
        unhandled
            .into_iter()
            .for_each(|(state, exception)| self.raise(state, exception));
        outcomes.extend(handled);
        self.bounded(outcomes)
    }

    /// The outcomes of an expression, and what it raises.
    fn catching(
        &mut self,
        body: &Expr,
        environment: &Environment,
        state: State,
    ) -> (Vec<Outcome>, Vec<Outcome>) {
        let outer = std::mem::take(&mut self.attempt.effects.raises);
        self.attempt.handlers.push(Some(Vec::new()));
        // The stack or the memory may run out anywhere, so no handler is ever taken to be dead.
        self.run_out(&state);
        let outcomes = self.evaluate(body, environment, state, NOT_TAIL);
        let raised = self.attempt.handlers.pop().flatten().unwrap_or_default();
        self.attempt.effects.raises = outer;
        let caught = |Raised {
                          mut state,
                          exception,
                      }| {
            state.frame = self.world.inside(state.frame);
            let unknown = self.world.unknown(state.frame);
            let value = match exception {
                Exception::Known(value) => value,
                Exception::Any => unknown,
                Exception::Library => {
                    let tag = self.world.leaf(&unknown, Step::Tag, state.frame);
                    tag.as_var()
                        .into_iter()
                        .for_each(|var| self.world.bound(var, None, Some(-1)));
                    unknown
                }
            };
            (state, value)
        };
        (outcomes, raised.into_iter().map(caught).collect())
    }

    pub(super) fn raise(&mut self, mut state: State, exception: Value) {
        self.settle(&mut state);
        let tag = self.world.leaf(&exception, Step::Tag, state.frame);
        let raises = &mut self.attempt.effects.raises;
        match &exception {
            _ if self.world.interval(&tag).1.is_some_and(|it| it < 0) => raises.library = true,
            Value::Variant(constructor, _) if raises.own.contains(constructor) => {}
            Value::Variant(constructor, _) => raises.own.push(*constructor),
            _ => raises.anything = true,
        }
        self.attempt.traffic.raises += usize::from(matches!(exception, Value::Variant(..)));
        if !self.is_handled() || self.is_in_recursion() {
            self.escape(&exception, &state);
        }
        self.hand_over(&state, Exception::Known(exception));
    }

    pub(super) fn raise_from_library(&mut self, state: &State) {
        if !self.is_handled() {
            self.settle_aside(state);
        }
        self.run_out(state);
    }

    /// The same where only a lack of memory can be the cause, after which no invariant is promised.
    pub(super) fn run_out(&mut self, state: &State) {
        self.attempt.effects.raises.library = true;
        self.hand_over(state, Exception::Library);
    }

    pub(super) fn raise_anything(&mut self, state: &State) {
        self.attempt.effects.raises.anything = true;
        self.hand_over(state, Exception::Any);
    }

    /// What OCaml does at a site whose condition fails.
    pub(super) fn raise_unless(&mut self, state: &State, condition: &Formula) {
        self.attempt.effects.raises.library = true;
        if self.is_handled()
            && let Some(failed) = self.assume(state, &condition.negated())
        {
            self.hand_over(&failed, Exception::Library);
        }
    }

    /// Raises each of the exceptions, with nothing known of what they carry.
    pub(super) fn raise_all(&mut self, raises: &Raises, state: &State) {
        for constructor in &raises.own {
            let state = self.aside(state);
            let payload = Some(self.world.unknown(state.frame).into());
            self.raise(state, Value::Variant(*constructor, payload));
        }
        if raises.anything {
            self.raise_anything(state);
        } else if raises.library {
            self.raise_from_library(state);
        }
    }

    pub(super) fn is_handled(&self) -> bool {
        matches!(self.attempt.handlers.last(), Some(Some(_)))
    }

    /// How much the innermost handler has been given.
    pub(super) fn raised_so_far(&self) -> usize {
        self.attempt
            .handlers
            .last()
            .and_then(|it| it.as_ref())
            .map_or(0, Vec::len)
    }

    pub(super) fn take_back_raised(&mut self, count: usize) {
        (self.attempt.handlers.last_mut().into_iter().flatten()).for_each(|it| it.truncate(count));
    }

    fn hand_over(&mut self, state: &State, exception: Exception) {
        let Some(Some(raised)) = self.attempt.handlers.last_mut() else {
            return;
        };
        let covers = |earlier: &Raised| {
            matches!(
                (&earlier.exception, &exception),
                (Exception::Library, Exception::Library)
                    | (Exception::Any, Exception::Any | Exception::Library)
            ) && state.memory.extends(&earlier.state.memory, &self.world)
                && self.world.encloses(earlier.state.frame, state.frame)
        };
        if !raised.iter().rev().take(8).any(covers) {
            let state = state.clone();
            raised.push(Raised { state, exception });
        }
    }
}
