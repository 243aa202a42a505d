//! Makes up values of a given type: the inputs of a run, and the results of externals.

use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

use super::evaluate::Machine;
use super::observe::constant;
use super::value::{Argument, Data, Form, Model, Pools, Run, Stop, Value, copied, pool};
use crate::logic::unify::Unifier;
use crate::logic::{Atom, Head, Linear, NumVar, Quantified, Substitution, Type, TypeName};
use crate::resolve::tree::Constructor;

/// Below this depth, the constructors with the fewest fields are tried first.
const FREE_DEPTH: usize = 5;

const DEEPEST: usize = 40;

impl<'p> Machine<'p> {
    /// The body of a scheme or an existential, at types and whole numbers that its formula allows,
    /// and the invariants of the values that will be made up for it.
    pub fn instance(&mut self, quantified: &Quantified) -> Run<Type> {
        let made_up = match quantified.body.curried() {
            (parameters, value) if parameters.is_empty() => vec![value],
            (parameters, _) => parameters,
        };
        let mut atoms = quantified.formula.clone();
        let invariants = made_up.into_iter().flat_map(|it| self.world.invariants(it));
        let is_own = |atom: &Atom| atom.vars().all(|var| quantified.num_vars.contains(&var));
        atoms.extend(invariants.filter(is_own));
        let numbers = self.random.solution(&quantified.num_vars, &atoms);
        let types = quantified.type_vars.iter();
        let chosen = Substitution {
            types: types.map(|var| (*var, self.some_type(0))).collect(),
            numbers: numbers.ok_or(Stop::Abandoned)?,
        };
        let parameters = quantified.body.curried().0.into_iter().enumerate();
        for (position, parameter) in parameters.filter(|_| !quantified.fields.is_empty()) {
            let said = quantified
                .fields
                .iter()
                .filter(|it| it.parameter == Some(position));
            let entry = Vec::from_iter(
                said.flat_map(|it| &it.entry)
                    .map(|it| (it.0.clone(), chosen.linear(&it.1))),
            );
            self.entries
                .extend(parameter.name().map(|it| (it.clone(), entry)));
        }
        Ok(chosen.apply(&quantified.body))
    }

    /// The value of a type variable is one of those seen at it.
    pub fn generate(&mut self, wanted: &Type, pools: &Pools<'p>, depth: usize) -> Run<Value<'p>> {
        self.burn()?;
        match wanted {
            Type::Var(var) => {
                let seen = pools.get(var).ok_or(Stop::Abandoned)?.borrow();
                self.random.choose(&seen).ok_or(Stop::Abandoned)
            }
            // A fraction is no integer: an external such as `Num (2 n) -> Num n` has to lie.
            Type::Index(form) => {
                let number = constant(form).filter(|number| number.is_integer());
                number.map(Value::Number).ok_or(Stop::Abandoned)
            }
            Type::Exists(hidden) => {
                let contents = self.instance(hidden)?;
                self.generate(&contents, pools, depth)
            }
            _ if wanted.is_int() => Ok(Value::Number((self.random.below(19) as i64 - 6).into())),
            Type::App(Head::Arrow, _) => Ok(Value::Model(Rc::new(Model {
                precondition: Vec::new(),
                signature: wanted.clone(),
                pools: copied(pools),
                arguments: Vec::new(),
                is_callback: true,
            }))),
            Type::App(Head::Tuple, parts) => {
                let values = parts.iter().map(|part| self.generate(part, pools, depth));
                Ok(Value::Tuple(values.collect::<Run<_>>()?))
            }
            Type::App(Head::Named(name), arguments) if *name == self.world.builtins.num => {
                self.generate(&arguments[0], pools, depth)
            }
            Type::App(Head::Named(name), arguments) => self.data(name, arguments, pools, depth),
        }
    }

    fn data(
        &mut self,
        name: &TypeName,
        at: &[Type],
        pools: &Pools<'p>,
        depth: usize,
    ) -> Run<Value<'p>> {
        let mut constructors = self.world.constructors(name).to_vec();
        let data = |arguments, form| {
            let name = name.clone();
            Value::Data(Rc::new(Data {
                name,
                arguments,
                form,
            }))
        };
        let wanted = Type::named(name.clone(), at.to_vec());
        if constructors.is_empty() {
            let invariants = self.world.invariants(&wanted);
            if invariants.iter().any(|atom| atom.truth() == Some(false)) {
                return Err(Stop::Abandoned);
            }
            let arguments = at.iter().map(|argument| match argument {
                Type::Index(form) => Argument::Index(constant(form)),
                _ => Argument::Values(pool(
                    self.generate(argument, pools, depth + 1)
                        .into_iter()
                        .collect(),
                )),
            });
            return Ok(data(arguments.collect(), Form::Abstract));
        }
        self.random.shuffle(&mut constructors);
        if depth > FREE_DEPTH {
            constructors.sort_by_key(|constructor| constructor.fields.len());
        }
        for constructor in constructors.iter().filter(|_| depth < DEEPEST) {
            let measured = self.with_measures(constructor, depth);
            let Some(fields) = measured.and_then(|it| self.field_types(&it, &wanted)) else {
                continue;
            };
            let fields = fields.iter().map(|it| self.generate(it, pools, depth + 1));
            if let Ok(fields) = fields.collect() {
                return self.construct_at(constructor, fields, at);
            }
        }
        Err(Stop::Abandoned)
    }

    /// For a record, the constructor whose fields have measures that its invariant allows, and that are
    /// as the scheme says if it is a parameter.
    fn with_measures(&mut self, constructor: &Constructor, depth: usize) -> Option<Constructor> {
        let mut measured = constructor.clone();
        let Some(name) = constructor.record() else {
            return Some(measured);
        };
        let mut atoms = self.world.record_invariant(name);
        if let Some(own) = self
            .entries
            .iter()
            .position(|it| it.0 == *name && depth == 0)
        {
            for (measure, value) in self.entries.remove(own).1 {
                atoms.push(Atom::equal(
                    &Linear::var(NumVar(constructor.position_of(&measure)? as u32)),
                    &value,
                ));
            }
        }
        let vars = Vec::from_iter(BTreeSet::from_iter(atoms.iter().flat_map(Atom::vars)));
        for (var, value) in self.random.solution(&vars, &atoms)? {
            let position = var.0 as usize;
            *measured.fields.get_mut(position)? = constructor.measured(position, value)?;
        }
        Some(measured)
    }

    /// Its indices are those that were asked for, also where no field decides them.
    fn construct_at(
        &mut self,
        with: &Arc<Constructor>,
        fields: Vec<Value<'p>>,
        at: &[Type],
    ) -> Run<Value<'p>> {
        let mut value = self.construct(with, fields)?;
        if let Value::Data(data) = &mut value {
            for pair in Rc::get_mut(data).unwrap().arguments.iter_mut().zip(at) {
                if let (Argument::Index(index @ None), Type::Index(form)) = pair {
                    *index = constant(form);
                }
            }
        }
        Ok(value)
    }

    /// Types for the fields under which the constructor builds `wanted`.
    fn field_types(&mut self, constructor: &Constructor, wanted: &Type) -> Option<Vec<Type>> {
        let (scheme, renaming) = self.renamed(&constructor.scheme);
        let (mut unifier, mut atoms) = (Unifier::default(), scheme.formula.clone());
        let mut fits = unifier.assume(&scheme.body, wanted, &mut atoms);
        // Nothing is known of the variables in `wanted`, and the unifier skips existentials.
        fits &= unifier.apply(wanted) == *wanted;
        scheme
            .body
            .walk(&mut |part| fits &= !matches!(part, Type::Exists(_)));
        if !fits {
            return None;
        }
        let mut chosen = Substitution {
            numbers: self.random.solution(&scheme.num_vars, &atoms)?,
            ..Substitution::default()
        };
        for var in &scheme.type_vars {
            chosen.types.insert(*var, self.some_type(0));
        }
        let fields = constructor.fields.iter().map(|it| renaming.apply(it));
        Some(fields.map(|it| chosen.apply(&unifier.apply(&it))).collect())
    }

    fn some_type(&mut self, depth: usize) -> Type {
        let world = self.world;
        match self.random.choose(&world.refinements) {
            Some(_) if depth == 0 && self.random.below(5) == 0 => {
                Type::tuple(vec![self.some_type(1), self.some_type(1)])
            }
            Some(refinement) if self.random.below(5) > 0 => refinement,
            // Each variable gets a type of its own, so that a mix-up shows.
            _ => {
                let name = format!("Opaque{}", self.new_variable());
                Type::named(TypeName::new(None, &name), Vec::new())
            }
        }
    }
}
