//! Calls of closures, of the library, and of unknown functions.

use std::rc::Rc;

use super::{Executor, NOT_TAIL, Outcome, State, Tail, each_path};
use crate::diagnostic::Span;
use crate::ocaml::core::{Behaviour, Expr, External, Function, HEAVY, SiteId, VarId};
use crate::ocaml::knowledge::Effects;
use crate::ocaml::limits::LIMITS;
use crate::ocaml::types::View;
use crate::ocaml::world::{Asker, Closure, Code, Environment, Formula, Link, Value};

impl Executor<'_> {
    pub(super) fn apply(
        &mut self,
        function: Value,
        mut arguments: Vec<Value>,
        span: Span,
        mut state: State,
        tail: Tail,
    ) -> Vec<Outcome> {
        let closure = match function {
            _ if arguments.is_empty() => return vec![(state, function)],
            Value::Function(closure) => closure,
            _ => {
                let result = self.call_unknown(function, &arguments, &mut state);
                return vec![(state, result)];
            }
        };
        let missing = closure.code.arity() - closure.arguments.len();
        if arguments.len() < missing {
            // Whether such a pattern is matched now or at the last argument depends on the compiler.
            let given = (closure.code.function().into_iter())
                .flat_map(|it| &it.parameters[closure.arguments.len()..][..arguments.len()]);
            if given
                .into_iter()
                .any(|it| self.program.is_matched_in_time(it))
            {
                arguments.push(Value::Function(closure));
                let result = self.unknown_call(&arguments, &mut state);
                return vec![(state, result)];
            }
            let arguments = [&closure.arguments[..], &arguments[..]].concat();
            let partial = Closure {
                arguments,
                frame: state.frame,
                ..Closure::clone(&closure)
            };
            return vec![(state, Value::Function(Rc::new(partial)))];
        }
        let rest = arguments.split_off(missing);
        if rest.is_empty() {
            return self.call(&closure, arguments, Some(span), state, tail);
        }
        let results = self.call(&closure, arguments, Some(span), state, NOT_TAIL);
        let results = if results.len() > LIMITS.subjects {
            self.gather(results, HEAVY)
        } else {
            results
        };
        (results.into_iter())
            .flat_map(|(state, result)| self.apply(result, rest.clone(), span, state, tail))
            .collect()
    }

    fn call_unknown(&mut self, function: Value, arguments: &[Value], state: &mut State) -> Value {
        let id = self.world.as_thing(&function, state.frame);
        let is_plain =
            |it: &Value| matches!(it, Value::Number(_) | Value::Truth(_) | Value::Opaque);
        if self.world.thing(id).is_inert {
            // A format's printers are called with what follows them.
            if arguments.iter().any(|it| matches!(it, Value::Function(_)))
                || self.world.thing(id).takes_printers && !arguments.iter().all(is_plain)
            {
                return self.unknown_call(arguments, state);
            }
            self.raise_from_library(state);
            let takes_printers = self.world.thing(id).takes_printers;
            return self.inert(takes_printers, state);
        }
        let is_given = self.is_given(id);
        self.attempt.minds_callbacks |= is_given;
        let takes_function = arguments
            .iter()
            .any(|it| it.any_part(|part| matches!(part, Value::Function(_))));
        if is_given && self.attempt.strategy.trusts_arguments && !takes_function {
            arguments.iter().for_each(|it| self.escape(it, state));
            self.settle(state);
            self.raise_from_library(state);
        } else {
            self.unknown_call(arguments, state);
        }
        (arguments.iter()).fold(function, |function, _| {
            let id = self.world.as_thing(&function, state.frame);
            self.world.read_link(id, Link::Result, &mut state.frame)
        })
    }

    pub(super) fn inert(&mut self, takes_printers: bool, state: &State) -> Value {
        let value = self.world.unknown(state.frame);
        let id = self.world.as_thing(&value, state.frame);
        let thing = self.world.thing_mut(id);
        (thing.is_inert, thing.takes_printers) = (true, takes_printers);
        value
    }

    /// Calls a closure with just the arguments that it lacks. Unknown code calls from no `span`.
    pub(super) fn call(
        &mut self,
        closure: &Rc<Closure>,
        arguments: Vec<Value>,
        span: Option<Span>,
        mut state: State,
        tail: Tail,
    ) -> Vec<Outcome> {
        let (mut all, earlier) = (arguments, closure.arguments.len());
        if earlier > 0 {
            all.splice(..0, closure.arguments.iter().cloned());
        }
        let function = match &closure.code {
            Code::External(external, site) => {
                return self.call_external(
                    external,
                    *site,
                    all,
                    span.unwrap_or(self.program.library_span()),
                    state,
                );
            }
            Code::Member(group, position, activation @ Some(_)) if self.is_active(*activation) => {
                return self.recursion(
                    group,
                    (*position, *activation),
                    &closure.environment,
                    all,
                    state,
                    tail,
                );
            }
            Code::Function(function) => function,
            Code::Member(group, position, _) => &group.members[*position].1,
        };
        self.before_running(function.span, &mut state);
        let shown = span.filter(|it| !self.is_in_library(*it));
        self.attempt.calls.extend(shown);
        let is_affordable =
            self.attempt.steps < self.attempt.allowance && self.attempt.depth < LIMITS.depth / 2;
        let outcomes = match (
            self.summary_to_use(function, &all, is_affordable),
            &closure.code,
        ) {
            (Some(summary), _) => self.go_by(&summary, all, state).into_iter().collect(),
            // Run once for any arguments, it need not be run for these.
            _ if !is_affordable
                && span.is_some()
                && function.body.weight >= HEAVY
                && !self.is_in_library(function.span) =>
            {
                let outer = std::mem::replace(&mut self.attempt.is_blurred, true);
                let result = self.unknown_call(
                    &[&[Value::Function(closure.clone())], &all[earlier..]].concat(),
                    &mut state,
                );
                self.attempt.is_blurred = outer;
                vec![(state, result)]
            }
            (None, Code::Member(group, position, _)) => self.recursion(
                group,
                (*position, None),
                &closure.environment,
                all,
                state,
                tail,
            ),
            (None, _) => self.run_body(function, &closure.environment, all, state, tail),
        };
        shown.iter().for_each(|_| _ = self.attempt.calls.pop());
        outcomes
    }

    pub(super) fn run_body(
        &mut self,
        function: &Function,
        outer: &Environment,
        arguments: Vec<Value>,
        state: State,
        tail: Tail,
    ) -> Vec<Outcome> {
        let (mut state, mut environment) = (state, outer.clone());
        for (parameter, argument) in function.parameters.iter().zip(arguments) {
            match self
                .bind(parameter, vec![(state, argument)], &environment, HEAVY)
                .pop()
            {
                Some(bound) => (state, environment) = bound,
                None => return Vec::new(),
            }
        }
        self.evaluate(&function.body, &environment, state, tail)
    }

    pub(super) fn call_external(
        &mut self,
        external: &External,
        site: Option<SiteId>,
        arguments: Vec<Value>,
        span: Span,
        mut state: State,
    ) -> Vec<Outcome> {
        let meaning = &external.meaning;
        if (external.callbacks.iter()).any(|it| !it.is_some_and(|it| self.is_harmless(it))) {
            self.unknown_call(&[], &mut state);
        }
        if let Some(requires) = &meaning.requires {
            let condition = self.condition_on(requires, arguments.clone(), &state);
            let passed = match (site, condition) {
                (Some(site), condition) => self.require(
                    state,
                    &condition.unwrap_or(Formula::constant(false)),
                    Asker::Site(site),
                ),
                (None, _) => Some(state),
            };
            let Some(passed) = passed else {
                return Vec::new();
            };
            state = passed;
        }
        let (mark, shown) = (
            self.world.mark(),
            Some(span).filter(|it| !self.is_in_library(*it)),
        );
        let wrapped = self.attempt.wrapped;
        let outcomes = match &meaning.behaviour {
            Behaviour::Primitive(primitive) => self
                .primitive(*primitive, &arguments, span, state)
                .into_iter()
                .collect(),
            Behaviour::Parametric(ty, written) => self
                .parametric(
                    *ty,
                    written,
                    meaning.requires.is_some(),
                    &arguments,
                    span,
                    state,
                )
                .into_iter()
                .collect(),
            Behaviour::Model(model) => {
                self.attempt.modelled_site = site;
                self.attempt.calls.extend(shown);
                let outcomes = self.specification(model, arguments.clone(), state);
                shown.iter().for_each(|_| _ = self.attempt.calls.pop());
                outcomes
            }
            Behaviour::Unknown => {
                let result = self.unknown_call(&arguments, &mut state);
                vec![(state, result)]
            }
        };
        outcomes
            .iter()
            .for_each(|it| self.note_length(&it.1, &it.0));
        // What a model of arithmetic ensures rests on its not wrapping.
        let is_arithmetic = arguments.iter().all(|it| self.world.is_number(it));
        let Some(ensures) = meaning
            .ensures
            .as_ref()
            .filter(|_| wrapped == self.attempt.wrapped || !is_arithmetic)
        else {
            return outcomes;
        };
        let ensure = |(state, result): Outcome| {
            let facts = self.condition_on(
                ensures,
                [&arguments[..], std::slice::from_ref(&result)].concat(),
                &state,
            );
            let atoms = facts.map_or(Vec::new(), |it| it.normal().atoms);
            let atoms = if let Value::Thing(_) = result {
                self.world.solve_for_new_leaves(atoms, mark)
            } else {
                atoms
            };
            let state = self.assume_atoms(&state, atoms)?;
            self.note_length(&result, &state);
            Some((state, result))
        };
        outcomes.into_iter().filter_map(ensure).collect()
    }

    /// Whether calling the global, if it is a function, makes no difference to the caller.
    fn is_harmless(&self, variable: VarId) -> bool {
        let Some(Value::Function(closure)) = self.global(variable) else {
            let ty = self.program.variable(variable).ty;
            return !matches!(
                self.program.types.view(ty),
                View::Arrow(..) | View::Variable(_)
            );
        };
        match &closure.code {
            Code::External(external, _) => {
                closure.arguments.is_empty()
                    && external.callbacks.is_empty()
                    && !matches!(external.meaning.behaviour, Behaviour::Unknown)
            }
            code => code
                .function()
                .and_then(|it| self.knowledge.summary(it))
                .is_some_and(|it| {
                    let Effects { raises, .. } = &it.effects;
                    !it.effects.writes()
                        && raises.own.is_empty()
                        && !raises.anything
                        && !it.is_relying
                        && it.must_run.is_empty()
                }),
        }
    }

    /// Applies a function of the library's signatures.
    fn specification(
        &mut self,
        function: &Expr,
        arguments: Vec<Value>,
        state: State,
    ) -> Vec<Outcome> {
        let functions = self.evaluate(function, &Environment::default(), state, NOT_TAIL);
        let apply =
            |(state, value)| self.apply(value, arguments.clone(), function.span, state, NOT_TAIL);
        each_path(functions, apply)
    }

    /// What such a function says of the arguments, if one formula can say it.
    fn condition_on(
        &mut self,
        function: &Expr,
        arguments: Vec<Value>,
        state: &State,
    ) -> Option<Formula> {
        let traffic = self.attempt.traffic;
        let outer = std::mem::replace(&mut self.attempt.is_specifying, true);
        let outcomes = self.specification(function, arguments, state.clone());
        self.attempt.is_specifying = outer;
        self.attempt.traffic.goals = traffic.goals;
        let [(_, value)] = &self.as_one_condition(outcomes)[..] else {
            return None;
        };
        let formula = self.world.truth(value, state.frame);
        let is_visible = formula
            .vars()
            .all(|var| self.world.variable(var).frame <= state.frame);
        is_visible.then_some(formula)
    }
}
