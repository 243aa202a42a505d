//! Checks values against types: at constructors, at externals, and at results.
//!
//! Matching `[x; y] : List (a, n + 1)` gives the equation `n + 1 = 2`, and adds `x` and `y` to
//! the values seen at `a`. A formula is checked once its variables are found in this way.

use std::rc::Rc;
use std::sync::Arc;

use super::evaluate::Machine;
use super::random::Numbers;
use super::value::{
    Argument, Data, FaultKind, Form, Model, Pool, Pools, Run, Stop, Value, copied, pool,
};
use super::world::result_of;
use crate::logic::{
    Atom, Head, Linear, NumVar, Prover, Quantified, Rational, Substitution, Type, TypeVar,
};
use crate::resolve::tree::Constructor;

/// The most values that are remembered at one type variable.
const POOL_SIZE: usize = 4;

/// What some values have shown of the variables in their types.
#[derive(Default)]
struct Observations<'p> {
    atoms: Vec<Atom>,
    pools: Pools<'p>,
    /// The contents of the abstract values, which an external may write to.
    cells: Vec<(TypeVar, Pool<'p>)>,
    functions: Vec<(Value<'p>, Type, Type)>,
}

impl<'p> Machine<'p> {
    /// Checks that the value has the type. A function is tried on a generated argument.
    pub fn check(&mut self, value: &Value<'p>, promised: &Type, pools: &Pools<'p>) -> Run<()> {
        let mut seen = Observations {
            pools: pools.clone(),
            ..Observations::default()
        };
        self.observe(value, promised, &mut seen)?;
        let known = self.solve(seen.atoms, FaultKind::Postcondition)?;
        for (function, parameter, result) in seen.functions {
            let argument = self.generate(&known.apply(&parameter), &seen.pools, 0)?;
            let value = self.apply(&function, argument)?;
            self.check(&value, &known.apply(&result), &seen.pools)?;
        }
        Ok(())
    }

    pub fn construct(&mut self, with: &Arc<Constructor>, fields: Vec<Value<'p>>) -> Run<Value<'p>> {
        let mut seen = Observations {
            atoms: with.scheme.formula.clone(),
            ..Observations::default()
        };
        for (field, declared) in fields.iter().zip(&with.fields) {
            self.observe(field, declared, &mut seen)?;
        }
        let known = self.solve(seen.atoms, FaultKind::ConstructorConstraint)?;
        let (name, arguments) = result_of(with);
        let arguments = arguments.iter().map(|argument| match argument {
            Type::Index(form) => Argument::Index(constant(&known.linear(form))),
            Type::Var(var) => Argument::Values(seen.pools.entry(*var).or_default().clone()),
            _ => Argument::Values(pool(Vec::new())),
        });
        Ok(Value::Data(Rc::new(Data {
            name: name.clone(),
            arguments: arguments.collect(),
            form: Form::Constructed(with.clone(), fields),
        })))
    }

    /// Once it has all its arguments, a model checks them, calls those that are functions,
    /// writes to those that may be cells, and returns any value that its type allows.
    pub fn external(&mut self, model: Model<'p>) -> Run<Value<'p>> {
        let (parameters, result) = model.signature.curried();
        if model.arguments.len() < parameters.len() {
            return Ok(Value::Model(Rc::new(model)));
        }
        let (mut seen, known) = self.admit(&model)?;
        self.may_raise(model.is_callback)?;
        for (function, parameter, result) in &seen.functions {
            for var in type_variables(result) {
                seen.pools.entry(var).or_default();
            }
            let callback = known.apply(&Type::arrow(parameter.clone(), result.clone()));
            // There may be no argument to call it with, as in a loop over an empty range.
            if let Err(fault @ (Stop::Fault(_) | Stop::Raised)) =
                self.check(function, &callback, &seen.pools)
            {
                return Err(fault);
            }
        }
        // An empty value, such as `[||]`, may be shared between types.
        for (var, cell) in seen.cells.iter().filter(|it| !it.1.borrow().is_empty()) {
            cell.replace(seen.pools[var].borrow().clone());
        }
        self.generate(&known.apply(result), &seen.pools, 0)
    }

    /// Checks that the arguments fit the parameters and meet the precondition.
    pub fn check_arguments(&mut self, model: &Model<'p>) -> Run<()> {
        self.admit(model).map(drop)
    }

    fn admit(&mut self, model: &Model<'p>) -> Run<(Observations<'p>, Substitution)> {
        let mut seen = Observations {
            atoms: model.precondition.clone(),
            pools: copied(&model.pools),
            ..Observations::default()
        };
        for (argument, parameter) in model.arguments.iter().zip(model.signature.curried().0) {
            self.observe(argument, parameter, &mut seen)?;
        }
        let known = self.solve(std::mem::take(&mut seen.atoms), FaultKind::Precondition)?;
        Ok((seen, known))
    }

    fn solve(&self, atoms: Vec<Atom>, otherwise: FaultKind) -> Run<Substitution> {
        let known = forced_values(atoms, otherwise)?;
        let mut values = known.numbers.values();
        match self.allows_fractions || values.all(can_be_whole) {
            true => Ok(known),
            false => FaultKind::Fraction.raise(),
        }
    }

    /// The quantified type over variables that occur nowhere else.
    pub fn renamed(&mut self, quantified: &Quantified) -> (Quantified, Substitution) {
        let mut renaming = Substitution::default();
        let (mut type_vars, mut num_vars) = (Vec::new(), Vec::new());
        for old in &quantified.type_vars {
            let new = TypeVar(self.new_variable());
            renaming.types.insert(*old, Type::Var(new));
            type_vars.push(new);
        }
        for old in &quantified.num_vars {
            let new = NumVar(self.new_variable());
            renaming.numbers.insert(*old, Linear::var(new));
            num_vars.push(new);
        }
        let opened = renaming.open(quantified);
        (
            Quantified {
                type_vars,
                num_vars,
                ..opened
            },
            renaming,
        )
    }

    fn observe(&mut self, value: &Value<'p>, at: &Type, seen: &mut Observations<'p>) -> Run<()> {
        match (value, at) {
            (_, Type::Var(var)) => {
                let mut values = seen.pools.entry(*var).or_default().borrow_mut();
                if values.len() == POOL_SIZE {
                    values.swap_remove(self.random.below(POOL_SIZE));
                }
                values.push(value.clone());
            }
            (_, Type::Exists(hidden)) => {
                let (opened, _) = self.renamed(hidden);
                seen.atoms.extend(opened.formula);
                self.observe(value, &opened.body, seen)?;
            }
            (
                Value::Closure(..) | Value::Model(_) | Value::Guarded(_),
                Type::App(Head::Arrow, parts),
            ) => {
                (seen.functions).push((value.clone(), parts[0].clone(), parts[1].clone()));
            }
            (Value::Tuple(values), Type::App(Head::Tuple, parts))
                if values.len() == parts.len() =>
            {
                for (value, part) in values.iter().zip(parts.iter()) {
                    self.observe(value, part, seen)?;
                }
            }
            (Value::Number(_), _) if at.is_int() => {}
            // What a format makes of its text is not modelled.
            (_, Type::App(Head::Named(name), _)) if name.name() == "Format" => {
                return Err(Stop::Abandoned);
            }
            (Value::Number(number), Type::App(Head::Named(name), parts))
                if *name == self.world.builtins.num =>
            {
                let index = Argument::Index(Some(number.clone()));
                self.observe_argument(&index, &parts[0], seen)?;
            }
            (Value::Data(data), Type::App(Head::Named(name), parts))
                if *name == data.name
                    || name.measured().as_ref() == Some(&data.name)
                    || data.name.measured().as_ref() == Some(name) =>
            {
                for (argument, part) in data.arguments.iter().zip(parts.iter()) {
                    if let (Form::Abstract, Argument::Values(cell), Type::Var(var)) =
                        (&data.form, argument, part)
                    {
                        seen.cells.push((*var, cell.clone()));
                    }
                    self.observe_argument(argument, part, seen)?;
                }
            }
            _ => return FaultKind::Shape.raise(),
        }
        Ok(())
    }

    fn observe_argument(
        &mut self,
        argument: &Argument<'p>,
        at: &Type,
        seen: &mut Observations<'p>,
    ) -> Run<()> {
        match (argument, at) {
            (Argument::Index(Some(index)), Type::Index(form)) => {
                seen.atoms.push(Atom::Eq(form.shift(&-index)));
            }
            (Argument::Values(values), _) => {
                let values = values.borrow().clone();
                (values.iter()).try_for_each(|value| self.observe(value, at, seen))?;
            }
            (Argument::Index(_), _) => {}
        }
        Ok(())
    }
}

pub fn constant(form: &Linear) -> Option<Rational> {
    form.is_constant().then(|| form.constant().clone())
}

/// Whether the form is an integer at some integers: `n/2 + 1/2` can be, and `n + 1/2` cannot.
fn can_be_whole(form: &Linear) -> bool {
    (form.constant() / &form.content().gcd(&Rational::ONE)).is_integer()
}

fn type_variables(term: &Type) -> Vec<TypeVar> {
    let mut variables = Vec::new();
    term.walk(&mut |part| {
        if let Type::Var(var) = part {
            variables.push(*var);
        }
    });
    variables
}

/// The values that the equations force. The prover is asked only about atoms whose variables
/// no value decides; all others are evaluated.
fn forced_values(mut atoms: Vec<Atom>, otherwise: FaultKind) -> Run<Substitution> {
    let mut numbers = Numbers::default();
    let solved = |atom: &Atom| match atom {
        Atom::Eq(form) => (form.vars().next()).and_then(|var| Some((var, form.solve_for(var)?))),
        _ => None,
    };
    while let Some((var, value)) = atoms.iter().find_map(solved) {
        let replace = |form: &Linear| form.substitute(|other| (other == var).then_some(&value));
        atoms.iter_mut().for_each(|atom| *atom = atom.map(replace));
        numbers.values_mut().for_each(|form| *form = replace(form));
        numbers.insert(var, value);
    }
    atoms.retain(|atom| atom.truth() != Some(true));
    let is_false = atoms.iter().any(|atom| atom.truth() == Some(false));
    if is_false || !atoms.is_empty() && !Prover::new(atoms).satisfiable() {
        return otherwise.raise();
    }
    Ok(Substitution {
        numbers,
        ..Substitution::default()
    })
}
