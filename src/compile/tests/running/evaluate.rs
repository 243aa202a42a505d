//! An interpreter of the resolved tree. Inferred schemes are claims that it checks, and
//! never steer it.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::random::Random;
use super::value::{Argument, Data, FaultKind, Form, Locals, Model, Run, Stop, Value};
use super::world::{Source, World};
use crate::logic::Rational;
use crate::logic::{Linear, Measure, TypeName};
use crate::resolve::tree::{
    Binding, Case, Comparison, Condition, Definition, Expr, ExprKind, GlobalId, Literal, Nonlinear,
    Pattern, PatternKind,
};

/// The steps of one run, those that make up its inputs included.
const FUEL: usize = 4_000;

/// The state of one run.
pub struct Machine<'p> {
    pub world: &'p World<'p>,
    pub random: Random,
    /// Whether an odd size may stand for `2 n` in this run.
    pub allows_fractions: bool,
    /// The exception that is on its way to a handler.
    pub raised: Option<Value<'p>>,
    /// How many handlers are waiting.
    pub handlers: usize,
    /// What has been written to each field of a record, which is kept alive beside it.
    pub assigned: FxHashMap<(*const Data<'p>, usize), (Rc<Data<'p>>, Value<'p>)>,
    /// What the scheme that is being tried says of the records that are still to be made up for it.
    pub entries: Vec<(TypeName, Vec<(Measure, Linear)>)>,
    fuel: usize,
    next_variable: u32,
    globals: FxHashMap<GlobalId, Value<'p>>,
}

impl<'p> Machine<'p> {
    /// For a run of the definition `subject`.
    pub fn new(world: &'p World<'p>, subject: GlobalId, seed: u64) -> Machine<'p> {
        Machine {
            world,
            random: Random::new(seed),
            allows_fractions: world.fractional.contains(&subject),
            raised: None,
            handlers: 0,
            assigned: FxHashMap::default(),
            entries: Vec::new(),
            fuel: FUEL,
            // Above the variables of every scheme.
            next_variable: u32::MAX / 4 * 3,
            globals: FxHashMap::default(),
        }
    }

    pub fn global(&mut self, id: GlobalId) -> Run<Value<'p>> {
        match self.world.source(id) {
            Source::External(scheme) => self.external(Model::of(scheme)),
            Source::Defined(defined) => {
                if !self.globals.contains_key(&id) {
                    let locals = self.define(self.world.text(defined))?;
                    for (global, binding) in defined.globals.iter().zip(&defined.tree.bindings) {
                        let value = locals[&binding.local].get().unwrap();
                        self.globals.insert(*global, value.clone());
                    }
                }
                Ok(self.globals[&id].clone())
            }
        }
    }

    /// The global as another definition sees it: a function there is held to its scheme.
    fn used(&mut self, id: GlobalId) -> Run<Value<'p>> {
        let value = self.global(id)?;
        let contract = match self.world.source(id) {
            Source::Defined(defined) => self.world.contract(id, defined),
            Source::External(_) => None,
        };
        Ok(
            match contract.filter(|it| !it.body.curried().0.is_empty()) {
                Some(scheme) => Value::Guarded(Rc::new((value, Model::of(scheme)))),
                None => value,
            },
        )
    }

    /// Evaluates the `test` expressions. Their answers mean nothing, as externals are made up.
    pub fn tests(&mut self, definition: &'p Definition) -> Run<()> {
        let locals = self.define(definition)?;
        (definition.tests.iter()).try_for_each(|test| self.evaluate(test, &locals).map(drop))
    }

    pub fn apply(&mut self, function: &Value<'p>, argument: Value<'p>) -> Run<Value<'p>> {
        match function {
            Value::Closure(cases, locals) => {
                self.cases(cases, &argument, locals)?.ok_or(Stop::Abandoned)
            }
            Value::Model(model) => {
                let mut model = Model::clone(model);
                model.arguments.push(argument);
                self.external(model)
            }
            Value::Guarded(guarded) => {
                let (function, mut contract) = (&guarded.0, guarded.1.clone());
                contract.arguments.push(argument.clone());
                if contract.arguments.len() < contract.signature.curried().0.len() {
                    let rest = self.apply(function, argument)?;
                    return Ok(Value::Guarded(Rc::new((rest, contract))));
                }
                self.check_arguments(&contract)?;
                self.apply(function, argument)
            }
            _ => FaultKind::Shape.raise(),
        }
    }

    pub fn burn(&mut self) -> Run<()> {
        self.fuel = self.fuel.checked_sub(1).ok_or(Stop::Abandoned)?;
        Ok(())
    }

    pub fn new_variable(&mut self) -> u32 {
        self.next_variable += 1;
        self.next_variable
    }

    fn define(&mut self, definition: &'p Definition) -> Run<Locals<'p>> {
        self.recursive(&definition.bindings, Locals::default())
    }

    fn recursive(&mut self, bindings: &'p [Binding], mut locals: Locals<'p>) -> Run<Locals<'p>> {
        for binding in bindings {
            locals.insert_mut(binding.local, Rc::default());
        }
        let mut in_order: Vec<&Binding> = bindings.iter().collect();
        in_order.sort_by_key(|it| !matches!(it.body.kind, ExprKind::Function { .. }));
        for binding in in_order {
            let value = self.evaluate(&binding.body, &locals)?;
            locals[&binding.local].get_or_init(|| value);
        }
        Ok(locals)
    }

    pub fn evaluate(&mut self, expr: &'p Expr, locals: &Locals<'p>) -> Run<Value<'p>> {
        self.burn()?;
        let mut result = self.reduce(expr, locals);
        if let Err(Stop::Fault(fault)) = &mut result {
            fault.span.get_or_insert(expr.span);
        }
        result
    }

    fn reduce(&mut self, expr: &'p Expr, locals: &Locals<'p>) -> Run<Value<'p>> {
        let mut number = |operand| self.evaluate(operand, locals)?.number();
        Ok(match &expr.kind {
            ExprKind::Numeral(value) => Value::Number(value.clone()),
            ExprKind::Add(left, right) => Value::Number(&number(left)? + &number(right)?),
            ExprKind::Subtract(left, right) => Value::Number(&number(left)? - &number(right)?),
            ExprKind::Scale(factor, operand) => Value::Number(factor * &number(operand)?),
            ExprKind::Divide(operand, by) => Value::Number((&number(operand)? / by).floor()),
            ExprKind::Nonlinear(left, operator, right) => {
                match (number(left)?, operator, number(right)?) {
                    (left, Nonlinear::Product, right) => match &left * &right {
                        product if product.to_i64().is_some() => Value::Number(product),
                        _ => return Err(Stop::Abandoned),
                    },
                    (_, Nonlinear::Quotient, right) if right.is_zero() => {
                        return FaultKind::Precondition.raise();
                    }
                    (left, Nonlinear::Quotient, right) => Value::Number((&left / &right).floor()),
                }
            }
            ExprKind::Local(local) => locals[local].get().ok_or(Stop::Abandoned)?.clone(),
            ExprKind::Global(global) => self.used(*global)?,
            ExprKind::Literal(literal) => self.literal(literal),
            ExprKind::Construct(constructor, fields) => {
                let fields = self.each(fields, locals)?;
                self.construct(constructor, fields)?
            }
            ExprKind::Apply(function, arguments) => {
                if let ExprKind::Global(id) = function.kind
                    && let Some(value) = self.primitive(id, arguments, locals)?
                {
                    return Ok(value);
                }
                let mut value = self.evaluate(function, locals)?;
                for argument in self.each(arguments, locals)? {
                    value = self.apply(&value, argument)?;
                }
                value
            }
            ExprKind::Tuple(parts) => Value::Tuple(self.each(parts, locals)?.into()),
            ExprKind::Function { cases, .. } => Value::Closure(cases, locals.clone()),
            ExprKind::Match {
                scrutinee, cases, ..
            } => {
                let value = self.evaluate(scrutinee, locals)?;
                self.cases(cases, &value, locals)?.ok_or(Stop::Abandoned)?
            }
            ExprKind::If {
                condition,
                then,
                otherwise,
                ..
            } => {
                let holds = self.holds(condition, locals)?;
                self.evaluate(if holds { then } else { otherwise }, locals)?
            }
            ExprKind::Let {
                pattern,
                value,
                body,
                ..
            } => {
                let (value, mut locals) = (self.evaluate(value, locals)?, locals.clone());
                match fits(pattern, &value, &mut locals) {
                    Some(true) => self.evaluate(body, &locals)?,
                    Some(false) => return Err(Stop::Abandoned),
                    None => return FaultKind::Shape.raise(),
                }
            }
            ExprKind::LetRec { bindings, body } => {
                let locals = self.recursive(bindings, locals.clone())?;
                self.evaluate(body, &locals)?
            }
            ExprKind::AssertFalse => return FaultKind::Unreachable.raise(),
            ExprKind::Failure(message) => {
                self.evaluate(message, locals)?;
                return Err(Stop::Abandoned);
            }
            ExprKind::AssertNum { condition, rest } => {
                self.assert(condition, locals)?;
                self.evaluate(rest, locals)?
            }
            ExprKind::For(counted) => self.for_loop(counted, locals)?,
            ExprKind::While {
                condition, body, ..
            } => {
                while self.holds(condition, locals)? {
                    self.evaluate(body, locals)?;
                }
                Value::Tuple([].into())
            }
            ExprKind::Try(handled) => self.handled(handled, locals)?,
            ExprKind::Field(field) => self.field(field, locals)?,
            ExprKind::AssertType { rest, .. } => self.evaluate(rest, locals)?,
        })
    }

    pub fn each(&mut self, parts: &'p [Expr], locals: &Locals<'p>) -> Run<Vec<Value<'p>>> {
        parts.iter().map(|it| self.evaluate(it, locals)).collect()
    }

    fn literal(&self, literal: &'p Literal) -> Value<'p> {
        let builtins = self.world.builtins;
        let name = match literal {
            Literal::String(_) => &builtins.string,
            Literal::Float(_) => &builtins.float,
            Literal::Char(_) => &builtins.char,
        };
        Value::Data(Rc::new(Data {
            name: name.clone(),
            arguments: match literal {
                Literal::String(bytes) => vec![Argument::Index(Some((bytes.len() as i64).into()))],
                _ => Vec::new(),
            },
            form: Form::Literal(literal),
        }))
    }

    pub fn cases(
        &mut self,
        cases: &'p [Case],
        value: &Value<'p>,
        outer: &Locals<'p>,
    ) -> Run<Option<Value<'p>>> {
        for case in cases {
            let mut locals = outer.clone();
            match fits(&case.pattern, value, &mut locals) {
                Some(true) => {}
                // The pattern of a branch that is meant to be impossible may have any type.
                None if !is_absurd(&case.body) => return FaultKind::Shape.raise(),
                _ => continue,
            }
            if (case.guard.as_ref()).map_or(Ok(true), |guard| self.holds(guard, &locals))? {
                return self.evaluate(&case.body, &locals).map(Some);
            }
        }
        Ok(None)
    }

    /// A conjunct with a Boolean in it is only checked at run time, so it may fail.
    fn assert(&mut self, condition: &'p Condition, locals: &Locals<'p>) -> Run<()> {
        fn has_boolean(condition: &Condition) -> bool {
            match condition {
                Condition::Boolean(_) => true,
                Condition::Compare(..) => false,
                Condition::And(a, b) | Condition::Or(a, b) => has_boolean(a) || has_boolean(b),
                Condition::Not(inner) => has_boolean(inner),
            }
        }
        match condition {
            Condition::And(a, b) => self.assert(a, locals).and_then(|()| self.assert(b, locals)),
            _ if self.holds(condition, locals)? => Ok(()),
            _ if has_boolean(condition) => Err(Stop::Abandoned),
            _ => FaultKind::Assertion.raise(),
        }
    }

    fn holds(&mut self, condition: &'p Condition, locals: &Locals<'p>) -> Run<bool> {
        Ok(match condition {
            Condition::Boolean(expr) => match self.evaluate(expr, locals)? {
                Value::Data(data) => match &data.form {
                    Form::Constructed(constructor, _) => &*constructor.name == "True",
                    _ => return FaultKind::Shape.raise(),
                },
                _ => return FaultKind::Shape.raise(),
            },
            Condition::Compare(left, comparison, right) => {
                match (self.evaluate(left, locals)?, self.evaluate(right, locals)?) {
                    // Nothing may be concluded from a comparison of other values than numbers.
                    (Value::Data(_), Value::Data(_)) | (Value::Tuple(_), Value::Tuple(_)) => {
                        self.random.below(2) == 0
                    }
                    (left, right) => compare(&left.number()?, *comparison, &right.number()?),
                }
            }
            Condition::And(a, b) => self.holds(a, locals)? && self.holds(b, locals)?,
            Condition::Or(a, b) => self.holds(a, locals)? || self.holds(b, locals)?,
            Condition::Not(inner) => !self.holds(inner, locals)?,
        })
    }
}

fn compare(left: &Rational, comparison: Comparison, right: &Rational) -> bool {
    match comparison {
        Comparison::Less => left < right,
        Comparison::AtMost => left <= right,
        Comparison::Equal => left == right,
        Comparison::Different => left != right,
        Comparison::AtLeast => left >= right,
        Comparison::Greater => left > right,
    }
}

fn is_absurd(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Function { cases, .. } => cases.iter().all(|case| is_absurd(&case.body)),
        kind => matches!(kind, ExprKind::AssertFalse),
    }
}

/// Whether the value matches; `None` if it is of another type than the pattern.
fn fits<'p>(pattern: &Pattern, value: &Value<'p>, locals: &mut Locals<'p>) -> Option<bool> {
    let mut all = |patterns: &[Pattern], values: &[Value<'p>]| {
        let pairs = patterns.iter().zip(values);
        let mut outcomes = pairs.map(|(pattern, value)| fits(pattern, value, locals));
        outcomes.find(|it| *it != Some(true)).unwrap_or(Some(true))
    };
    match (&pattern.kind, value) {
        (PatternKind::Wildcard, _) => Some(true),
        (PatternKind::Never, _) => Some(false),
        (PatternKind::Bind(local), _) => {
            locals.insert_mut(*local, Rc::new(value.clone().into()));
            Some(true)
        }
        (PatternKind::Both(first, second), _) => {
            Some(fits(first, value, locals)? && fits(second, value, locals)?)
        }
        (PatternKind::Numeral(wanted), Value::Number(number)) => Some(wanted == number),
        (PatternKind::Tuple(parts), Value::Tuple(values)) if parts.len() == values.len() => {
            all(parts, values)
        }
        (PatternKind::Range(first, last), Value::Data(data)) => Some(
            matches!(data.form, Form::Literal(Literal::Char(own)) if (first..=last).contains(&own)),
        ),
        (PatternKind::Literal(wanted), Value::Data(data)) => {
            Some(matches!(data.form, Form::Literal(own) if own == wanted))
        }
        (PatternKind::Construct(wanted, parts), Value::Data(data))
            if super::world::result_of(wanted).0 == &data.name =>
        {
            match &data.form {
                Form::Constructed(own, fields) if own.name == wanted.name => all(parts, fields),
                _ => Some(false),
            }
        }
        _ => None,
    }
}
