//! Loops, handlers, fields and the primitives, which are run as OCaml runs them.

use std::rc::Rc;

use super::evaluate::Machine;
use super::value::{Argument, Data, FaultKind, Form, Locals, Run, Stop, Value, pool};
use crate::logic::{Head, Rational, Type};
use crate::resolve::tree::{Direction, Expr, Field, For, GlobalId, PatternKind, Primitive, Try};

impl<'p> Machine<'p> {
    pub fn for_loop(&mut self, counted: &'p For, locals: &Locals<'p>) -> Run<Value<'p>> {
        let mut counter = self.evaluate(&counted.first, locals)?.number()?;
        let last = self.evaluate(&counted.last, locals)?.number()?;
        let step = match counted.direction {
            Direction::Up => Rational::ONE,
            Direction::Down => Rational::MINUS_ONE,
        };
        while !(&(&counter - &last) * &step).is_positive() {
            let mut locals = locals.clone();
            if let PatternKind::Bind(local) = counted.counter.kind {
                locals.insert_mut(local, Rc::new(Value::Number(counter.clone()).into()));
            }
            self.evaluate(&counted.body, &locals)?;
            counter = &counter + &step;
        }
        Ok(unit())
    }

    pub fn handled(&mut self, handled: &'p Try, locals: &Locals<'p>) -> Run<Value<'p>> {
        self.handlers += 1;
        let outcome = self.evaluate(&handled.body, locals);
        self.handlers -= 1;
        match outcome {
            Ok(value) if handled.returned.is_empty() => Ok(value),
            Ok(value) => self
                .cases(&handled.returned, &value, locals)?
                .ok_or(Stop::Abandoned),
            Err(Stop::Raised) => {
                let exception = self.raised.take().ok_or(Stop::Abandoned)?;
                self.cases(&handled.handlers, &exception, locals)?
                    .ok_or_else(|| {
                        self.raised = Some(exception);
                        Stop::Raised
                    })
            }
            Err(stop) => Err(stop),
        }
    }

    /// Under a handler, code that is known only by its type sometimes raises.
    pub fn may_raise(&mut self, is_callback: bool) -> Run<()> {
        if self.handlers == 0 || self.random.below(4) > 0 {
            return Ok(());
        }
        let mut exceptions = self.world.exceptions.clone();
        exceptions.retain(|(it, is_ocamls)| is_callback || *is_ocamls && &*it.name != "Exit");
        let Some((exception, _)) = self.random.choose(&exceptions) else {
            return Ok(());
        };
        let fields = exception
            .fields
            .iter()
            .map(|it| self.generate(it, &Default::default(), 0));
        let fields = fields.collect::<Run<_>>()?;
        self.raised = Some(self.construct(&exception, fields)?);
        Err(Stop::Raised)
    }

    pub fn field(&mut self, field: &'p Field, locals: &Locals<'p>) -> Run<Value<'p>> {
        let Value::Data(data) = self.evaluate(&field.record, locals)? else {
            return FaultKind::Shape.raise();
        };
        let Form::Constructed(_, fields) = &data.form else {
            return FaultKind::Shape.raise();
        };
        let key = (Rc::as_ptr(&data), field.position);
        let Some(value) = &field.value else {
            return Ok(self
                .assigned
                .get(&key)
                .map_or(&fields[field.position], |it| &it.1)
                .clone());
        };
        let value = self.evaluate(value, locals)?;
        self.assigned.insert(key, (data.clone(), value));
        Ok(unit())
    }

    /// `None` unless the call is of a primitive that says more than its scheme.
    pub fn primitive(
        &mut self,
        id: GlobalId,
        arguments: &'p [Expr],
        locals: &Locals<'p>,
    ) -> Run<Option<Value<'p>>> {
        use Primitive::*;
        let Some((primitive, scheme)) = self.world.primitive(id) else {
            return Ok(None);
        };
        let (parameters, result) = scheme.body.curried();
        if parameters.len() != arguments.len()
            || matches!(
                primitive,
                Application | Pipe | Element | SetElement | Character | ArrayOf
            )
        {
            return Ok(None);
        }
        let mut values = self.each(arguments, locals)?;
        let contents = match &values[0] {
            Value::Data(data) => match data.arguments.first() {
                Some(Argument::Values(pool)) => Some(pool.clone()),
                _ => None,
            },
            _ => None,
        };
        let held = contents
            .as_ref()
            .and_then(|it| it.borrow().last().cloned())
            .ok_or(Stop::Abandoned);
        let write = |value| {
            contents
                .as_ref()
                .map(|it| it.replace(vec![value]))
                .map(|_| unit())
        };
        Ok(match (primitive, result) {
            (NewCell, Type::App(Head::Named(name), _)) => Some(Value::Data(Rc::new(Data {
                name: name.clone(),
                arguments: vec![Argument::Values(pool(values))],
                form: Form::Abstract,
            }))),
            (Read, _) => Some(held?),
            (Write, _) => write(values.remove(1)),
            (Step(by), _) => write(Value::Number(&held?.number()? + &i64::from(by).into())),
            (Raise, _) => {
                self.raised = values.pop();
                return Err(Stop::Raised);
            }
            _ => {
                let [a, b] = [0, 1].map(|it| values[it].number()?.to_i64().ok_or(Stop::Abandoned));
                let (a, b) = (a?, b?);
                let number = match primitive {
                    Remainder if b == 0 => return FaultKind::Precondition.raise(),
                    Remainder => a % b,
                    _ if !(0..30).contains(&b) || a.abs() >= 1 << 30 => {
                        return Err(Stop::Abandoned);
                    }
                    ShiftLeft => a << b,
                    LogicalShiftRight if b > 0 => (a & i64::MAX) >> b,
                    _ => a >> b,
                };
                Some(Value::Number(number.into()))
            }
        })
    }
}

fn unit<'p>() -> Value<'p> {
    Value::Tuple([].into())
}
