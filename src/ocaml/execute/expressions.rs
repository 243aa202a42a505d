//! Each form of the core. An expression has an outcome for each path on which it gives a value.

use std::rc::Rc;

use smallvec::{SmallVec, smallvec};

use super::{Executor, NOT_TAIL, Outcome, State, Tail, Traffic};
use crate::diagnostic::Span;
use crate::ocaml::core::{Behaviour, Expr, ExprKind, Group, SiteId};
use crate::ocaml::limits::LIMITS;
use crate::ocaml::primitive::Primitive;
use crate::ocaml::world::{
    Asker, Closure, Code, Environment, FrameId, Identity, Link, Step, Value,
};

/// A longer literal is a list like any other, whose elements are known only as a range.
const LONGEST_PLAIN_LIST: usize = 12;

/// One for each operand.
type Few<T> = SmallVec<[T; 4]>;
/// What is done with the values of some operands.
type Continuation<'f, E> = dyn FnMut(&mut E, Vec<Value>, State) -> Vec<Outcome> + 'f;
/// The values of some operands, unless one of them never returns.
type Evaluated = Option<(State, Vec<Value>)>;

impl Executor<'_> {
    pub(super) fn evaluate(
        &mut self,
        expr: &Expr,
        environment: &Environment,
        state: State,
        tail: Tail,
    ) -> Vec<Outcome> {
        self.attempt.steps += if self.attempt.depth > LIMITS.depth {
            self.attempt.limit
        } else {
            1
        };
        if self.attempt.is_spent() {
            return Vec::new();
        }
        self.attempt.depth += 1;
        let outcomes = match &expr.kind {
            ExprKind::Let(..) | ExprKind::LetRec(..) => {
                self.sequence(expr, environment.clone(), state, tail)
            }
            ExprKind::If(parts) => self.conditional(parts, environment, state, tail),
            ExprKind::Match {
                scrutinee,
                cases,
                handlers,
            } => self.matching(
                scrutinee,
                cases.as_deref(),
                handlers,
                environment,
                state,
                tail,
            ),
            ExprKind::Apply(parts) => self.application(expr, parts, environment, state, tail),
            ExprKind::While(parts) => self.while_loop(expr.span, parts, environment, state),
            ExprKind::For {
                counter,
                bounds,
                direction,
                body,
            } => self.with_operands(
                &bounds[..],
                environment,
                state,
                &mut |this, bounds, state| {
                    this.for_loop(counter, &bounds, *direction, body, environment, state)
                },
            ),
            ExprKind::Assert(site, condition) => {
                self.assertion(*site, condition, environment, state)
            }
            ExprKind::Trusted(inner) => {
                let outer = std::mem::replace(&mut self.attempt.is_trusted, true);
                let outcomes = self.evaluate(inner, environment, state, NOT_TAIL);
                self.attempt.is_trusted = outer;
                outcomes
            }
            ExprKind::External(external, site) if external.arity == 0 => {
                self.call_external(external, *site, Vec::new(), expr.span, state)
            }
            _ => self.data(expr, environment, state),
        };
        self.attempt.depth -= 1;
        outcomes
    }

    /// The expressions that build or take apart a value, and those that are one already.
    fn data(&mut self, expr: &Expr, environment: &Environment, mut state: State) -> Vec<Outcome> {
        let (frame, span) = (state.frame, expr.span);
        let mut with =
            |parts: &[Expr],
             state,
             build: &mut dyn FnMut(&mut Self, Vec<Value>, &mut State) -> Value| {
                self.with_operands(parts, environment, state, &mut |this, values, mut state| {
                    let value = build(this, values, &mut state);
                    vec![(state, value)]
                })
            };
        let value = match &expr.kind {
            ExprKind::Tuple(parts) if !parts.is_empty() => {
                return with(parts, state, &mut |_, values, _| {
                    Value::Tuple(values.into())
                });
            }
            ExprKind::Construct(constructor, Some(part)) => {
                let mut outcomes = self.evaluate(part, environment, state, NOT_TAIL);
                (outcomes.iter_mut()).for_each(|it| {
                    it.1 = Value::Variant(*constructor, Some(Rc::new(it.1.clone())))
                });
                return outcomes;
            }
            ExprKind::List(parts, None) => {
                return with(parts, state, &mut |this, values, state| {
                    this.list(values, span, state)
                });
            }
            ExprKind::List(parts, Some(rest)) => {
                let parts: Vec<&Expr> = parts.iter().chain([&**rest]).collect();
                let outcomes = self.operands(&parts, environment, state);
                let cons = |values: Vec<Value>| {
                    values
                        .into_iter()
                        .rev()
                        .reduce(|tail, head| Value::Cons(Rc::new([head, tail])))
                };
                return outcomes
                    .into_iter()
                    .filter_map(|(state, values)| Some((state, cons(values)?)))
                    .collect();
            }
            ExprKind::Array(parts) => {
                return with(parts, state, &mut |this, values, state| {
                    this.container(values, Link::Cells, span, state)
                });
            }
            ExprKind::Record(record, fields, parts) => {
                return with(parts, state, &mut |this, values, state| {
                    this.new_record(*record, fields, values, span, state)
                });
            }
            ExprKind::Field(record, id, field) => {
                return with(
                    std::slice::from_ref(record),
                    state,
                    &mut |this, values, state| {
                        let value = this.get_field(&values[0], Some(*id), *field, state);
                        this.typed(value, expr.ty, state.frame)
                    },
                );
            }
            ExprKind::SetField(parts, id, field) => {
                return with(&parts[..], state, &mut |this, values, state| {
                    this.set_field(&values[0], *id, *field, values[1].clone(), state);
                    Value::Opaque
                });
            }
            ExprKind::Variable(variable) => self.variable(*variable, environment, frame),
            ExprKind::Number(value) => Value::number(*value),
            ExprKind::Boolean(truth) => Value::boolean(*truth),
            ExprKind::Text(bytes) => self.text(bytes.as_deref(), frame),
            ExprKind::Tuple(_) => Value::Opaque,
            ExprKind::Construct(constructor, None) => Value::Variant(*constructor, None),
            ExprKind::Function(function) => {
                closure(Code::Function(function.clone()), environment, frame)
            }
            ExprKind::External(external, site) => {
                let is_check = matches!(
                    external.meaning.behaviour,
                    Behaviour::Primitive(Primitive::Check)
                );
                let site = site.or(self.attempt.modelled_site.filter(|_| is_check));
                closure(
                    Code::External(external.clone(), site),
                    &Environment::default(),
                    frame,
                )
            }
            ExprKind::Unmodelled(variables) => {
                let values: Vec<Value> = variables
                    .iter()
                    .map(|it| self.variable(*it, environment, frame))
                    .collect();
                let outer = std::mem::replace(&mut self.attempt.is_blurred, true);
                self.attempt.calls.push(expr.span);
                let result = self.unknown_call(&values, &mut state);
                self.attempt.calls.pop();
                self.attempt.is_blurred = outer;
                result
            }
            _ => {
                let value = self.world.unknown(frame);
                self.typed(value, expr.ty, frame)
            }
        };
        vec![(state, value)]
    }

    /// A chain of `let`s, which is followed in a loop for as long as there is one path.
    fn sequence(
        &mut self,
        mut expr: &Expr,
        mut environment: Environment,
        mut state: State,
        tail: Tail,
    ) -> Vec<Outcome> {
        loop {
            match &expr.kind {
                ExprKind::LetRec(group, body) => {
                    environment = with_group(group, &environment, None, state.frame);
                    expr = body;
                }
                ExprKind::Let(pattern, value, body) => {
                    let outcomes = self.evaluate(value, &environment, state, NOT_TAIL);
                    let mut paths = self.bind(pattern, outcomes, &environment, body.weight);
                    match paths.pop() {
                        Some(only) if paths.is_empty() => {
                            ((state, environment), expr) = (only, body)
                        }
                        last => {
                            let rest = |(state, environment)| {
                                self.evaluate(body, &environment, state, tail)
                            };
                            return paths.into_iter().chain(last).flat_map(rest).collect();
                        }
                    }
                }
                _ => return self.evaluate(expr, &environment, state, tail),
            }
        }
    }

    /// The paths on which a condition holds, and those on which it fails.
    pub(super) fn decide(
        &mut self,
        condition: &Expr,
        environment: &Environment,
        state: State,
    ) -> [Vec<Outcome>; 2] {
        let mut sides = [Vec::new(), Vec::new()];
        for (state, value) in self.evaluate(condition, environment, state, NOT_TAIL) {
            let formula = self.world.truth(&value, state.frame);
            for (side, taken) in sides.iter_mut().zip(self.fork(&state, &formula)) {
                side.extend(taken.map(|it| (it, Value::Opaque)));
            }
        }
        sides
    }

    fn conditional(
        &mut self,
        [condition, branches @ ..]: &[Expr; 3],
        environment: &Environment,
        state: State,
        tail: Tail,
    ) -> Vec<Outcome> {
        let mut outcomes = Vec::new();
        for (paths, branch) in self
            .decide(condition, environment, state)
            .into_iter()
            .zip(branches)
        {
            // A constant costs nothing to copy, and whoever asks for it may tell the paths apart.
            let paths = if let ExprKind::Boolean(_) = branch.kind {
                paths
            } else {
                self.gather(paths, branch.weight)
            };
            for (state, _) in paths {
                outcomes.extend(self.evaluate(branch, environment, state, tail));
            }
        }
        self.bounded(outcomes)
    }

    fn assertion(
        &mut self,
        site: Option<SiteId>,
        condition: &Expr,
        environment: &Environment,
        state: State,
    ) -> Vec<Outcome> {
        let outcomes = self.evaluate(condition, environment, state, NOT_TAIL);
        self.attempt.environment = environment.clone();
        let check = |this: &mut Self, (state, value): Outcome| {
            let formula = this.world.truth(&value, state.frame);
            let passed = match site {
                Some(site) => this.require(state, &formula, Asker::Site(site)),
                None => this.assume(&state, &formula),
            };
            Some((passed?, Value::Opaque))
        };
        self.as_one_condition(outcomes)
            .into_iter()
            .filter_map(|it| check(self, it))
            .collect()
    }

    fn application(
        &mut self,
        expr: &Expr,
        parts: &[Expr],
        environment: &Environment,
        state: State,
        tail: Tail,
    ) -> Vec<Outcome> {
        if let [
            Expr {
                kind: ExprKind::External(external, _),
                ..
            },
            operand,
        ] = parts
            && let Behaviour::Primitive(Primitive::Not) = external.meaning.behaviour
        {
            let outcomes = self
                .evaluate(operand, environment, state, NOT_TAIL)
                .into_iter();
            let negate = |(state, value): Outcome| {
                let formula = self.world.truth(&value, state.frame).negated();
                (state, Value::Truth(formula))
            };
            return outcomes.map(negate).collect();
        }
        let outcomes =
            self.with_operands(parts, environment, state, &mut |this, mut values, state| {
                let function = values.remove(0);
                if !this.is_in_library(expr.span) {
                    this.attempt.environment = environment.clone();
                }
                this.apply(function, values, expr.span, state, tail)
            });
        let typed = |(state, value): Outcome| {
            let value = self.typed(value, expr.ty, state.frame);
            self.name_result(&value, expr.span);
            (state, value)
        };
        outcomes.into_iter().map(typed).collect()
    }

    fn with_operands(
        &mut self,
        parts: &[Expr],
        environment: &Environment,
        state: State,
        then: &mut Continuation<Self>,
    ) -> Vec<Outcome> {
        let parts: Few<&Expr> = parts.iter().collect();
        match self.operands(&parts, environment, state) {
            Some((state, values)) => then(self, values, state),
            None => Vec::new(),
        }
    }

    /// OCaml may evaluate operands in any order. They go from right to left, and if one changes
    /// what another depends on, also in every rotation of that order and of its reverse.
    fn operands(
        &mut self,
        parts: &[&Expr],
        environment: &Environment,
        state: State,
    ) -> Option<(State, Vec<Value>)> {
        let mut order: Few<usize> = (0..parts.len()).rev().collect();
        let start = (parts.iter().filter(|it| is_active(it)).count() > 1).then(|| state.clone());
        let (first, traffic) = self.in_order(parts, &order, environment, state);
        let Some(start) = start else {
            return first;
        };
        let interferes = |one: &Traffic, other: &Traffic| {
            one.written.is_some() && (other.written.is_some() || other.reads + other.raises > 0)
                || one.raises > 0 && other.goals > 0
        };
        let conflicts = |it: &usize| {
            // Those that have not been evaluated may do anything.
            let others = traffic
                .iter()
                .enumerate()
                .filter(|other| other.0 != *it && is_active(parts[other.0]));
            others
                .map(|it| it.1)
                .any(|other| match (&traffic[*it], other) {
                    (Some(own), Some(other)) => interferes(own, other) || interferes(other, own),
                    _ => is_active(parts[*it]),
                })
        };
        if !order.iter().any(conflicts) {
            return first;
        }
        let (involved, rest): (Vec<usize>, Vec<usize>) = order.iter().partition(|it| conflicts(it));
        let mut orders: Vec<Vec<usize>> = Vec::new();
        for mut turned in [involved.clone(), involved.iter().rev().copied().collect()] {
            for _ in 0..involved.len().min(LIMITS.rotations) {
                orders.extend(
                    (turned != involved && !orders.contains(&turned)).then(|| turned.clone()),
                );
                turned.rotate_left(1);
            }
        }
        // Without a write, the order decides only what is reached, and not what the values are.
        let has_write = traffic
            .iter()
            .any(|it| it.is_none_or(|it| it.written.is_some()));
        let mut outcomes = vec![first];
        for turned in orders {
            order = rest.iter().copied().chain(turned).collect();
            let state = self.aside(&start);
            outcomes.push(
                self.in_order(parts, &order, environment, state)
                    .0
                    .filter(|_| has_write),
            );
        }
        let outcomes = outcomes
            .into_iter()
            .flatten()
            .map(|(state, values)| (state, Value::Tuple(values.into())));
        let (state, all) = self.join(outcomes.collect())?;
        Some((state, all.parts().to_vec()))
    }

    fn in_order(
        &mut self,
        parts: &[&Expr],
        order: &[usize],
        environment: &Environment,
        mut state: State,
    ) -> (Evaluated, Few<Option<Traffic>>) {
        let (mut values, mut traffic) = (
            vec![Value::Opaque; parts.len()],
            smallvec![None; parts.len()],
        );
        for position in order {
            let (before, older) = (self.attempt.traffic, self.world.things.len());
            self.attempt.traffic.written = None;
            let outcomes = self.evaluate(parts[*position], environment, state, NOT_TAIL);
            let after = self.attempt.traffic;
            before
                .written
                .into_iter()
                .for_each(|it| self.attempt.traffic.note_write(it));
            traffic[*position] = Some(Traffic {
                reads: after.reads - before.reads,
                // What it has made itself, no other operand can see.
                written: after.written.filter(|it| (it.0 as usize) < older),
                raises: after.raises - before.raises,
                goals: after.goals - before.goals,
            });
            match self.merge(outcomes) {
                Some(outcome) => {
                    self.name_result(&outcome.1, parts[*position].span);
                    (state, values[*position]) = outcome;
                }
                None => return (None, traffic),
            }
        }
        (Some((state, values)), traffic)
    }

    fn text(&mut self, bytes: Option<&[u8]>, frame: FrameId) -> Value {
        let id = self.world.new_thing(frame, Identity::Unknown);
        if let Some(bytes) = bytes {
            let thing = self.world.thing_mut(id);
            thing
                .parts
                .push((Step::Length, Value::number(bytes.len() as i64)));
            thing.takes_printers = bytes.windows(2).any(|it| matches!(it, b"%a" | b"%t"));
            thing.characters = bytes.iter().min().copied().zip(bytes.iter().max().copied());
        }
        Value::Thing(id)
    }

    fn list(&mut self, elements: Vec<Value>, span: Span, state: &mut State) -> Value {
        match elements.len() > LONGEST_PLAIN_LIST {
            true => self.container(elements, Link::Elements, span, state),
            false => (elements.into_iter())
                .rfold(Value::Nil, |tail, head| Value::Cons(Rc::new([head, tail]))),
        }
    }

    /// A literal. Of many constants, the least and the greatest stand for all.
    fn container(
        &mut self,
        mut elements: Vec<Value>,
        link: Link,
        span: Span,
        state: &mut State,
    ) -> Value {
        let thing = self.world.new_thing(state.frame, Identity::Fresh(span));
        self.world
            .thing_mut(thing)
            .parts
            .push((Step::Length, Value::number(elements.len() as i64)));
        let constants = elements.iter().map(|it| match it {
            Value::Number(form) if form.is_constant() => form.constant().to_i64(),
            _ => None,
        });
        let constants = constants
            .collect::<Option<Vec<i64>>>()
            .filter(|it| it.len() > LONGEST_PLAIN_LIST);
        let handle = self.world.new_link(thing, link);
        if let Some((low, high)) =
            constants.and_then(|it| Some((*it.iter().min()?, *it.iter().max()?)))
        {
            let inner = self.aside(state);
            let any = Value::Number(self.world.any_number(inner.frame, Some(low), Some(high)));
            self.flow(handle, any, &inner);
            elements.clear();
        }
        elements
            .into_iter()
            .for_each(|it| _ = self.flow(handle, it, state));
        Value::Thing(thing)
    }
}

/// Whether evaluating it may do anything at all.
fn is_active(expr: &Expr) -> bool {
    expr.weight > 0 && !matches!(expr.kind, ExprKind::Function(_) | ExprKind::External(..))
}

pub fn closure(code: Code, environment: &Environment, frame: FrameId) -> Value {
    Value::Function(Rc::new(Closure {
        code,
        environment: environment.clone(),
        arguments: Vec::new(),
        frame,
    }))
}

/// The environment with the members of a group, each of which closes over the old one.
pub fn with_group(
    group: &Rc<Group>,
    outer: &Environment,
    activation: Option<crate::ocaml::world::Activation>,
    frame: FrameId,
) -> Environment {
    (group.members.iter().enumerate()).fold(
        outer.clone(),
        |environment, (position, (variable, _))| {
            environment.with(
                *variable,
                closure(
                    Code::Member(group.clone(), position, activation),
                    outer,
                    frame,
                ),
            )
        },
    )
}
