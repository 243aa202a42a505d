//! Looks in a region for a value that the types, the indices and the failed guards allow.
//!
//! Each constructor of the region brings its equations and its constraint, as in a branch.
//! A part that the region leaves open must admit at least one constructor. Indices are read as
//! integers, so `i <= 7` and `8 <= i` together cover every number.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::example::Printer;
use super::guards::{Formula, differs, formula};
use super::region::{Part, Region, Shape};
use super::{Arm, Checker, Exhausted};
use crate::check::typing::Typing;
use crate::logic::term::Substitution;
use crate::logic::unify::Unifier;
use crate::logic::{Atom, Head, Linear, NumVar, Prover, Type, TypeVar};
use crate::resolve::tree::{Constructor, NodeId};

/// A region with more decisions than this would give an unreadable example.
const DEEPEST_EXAMPLE: usize = 200;
/// The cost of one question to the prover, in steps.
const PROOF_STEPS: usize = 10;

/// Values that no case takes.
pub(super) struct Example {
    pub pattern: String,
    /// Some cases match them, but their guards can all fail.
    pub fails_guards: bool,
}

/// What is known where a match begins.
pub(super) struct Search {
    matched: Type,
    /// `None` if the match is never reached.
    unifier: Option<Unifier>,
    prover: Prover,
}

impl Search {
    /// `pattern` is that of the first case.
    pub fn new(typing: &Typing, pattern: NodeId) -> Search {
        let (mut unifier, mut atoms) = (Unifier::default(), typing.facts_at(pattern));
        let equations = typing.equations_at(pattern);
        let possible =
            (equations.iter()).all(|(left, right)| unifier.assume(left, right, &mut atoms));
        let prover = Prover::new(atoms);
        Search {
            matched: typing.type_of(pattern),
            unifier: possible.then_some(unifier),
            prover,
        }
    }

    pub fn example(
        &mut self,
        checker: &mut Checker,
        arms: &[Arm],
        region: &Region,
    ) -> Result<Option<Example>, Exhausted> {
        let Some(unifier) = self.unifier.as_ref() else {
            return Ok(None);
        };
        if region.shapes.len() > DEEPEST_EXAMPLE {
            return Ok(None);
        }
        checker.spend(region.part_count)?;
        let mut attempt = Attempt {
            next_var: checker.typing.variable_bound(),
            checker,
            prover: &mut self.prover,
            arms,
            region,
            types: vec![self.matched.clone(); region.part_count],
            chosen: FxHashMap::default(),
            free_numerals: Vec::new(),
        };
        attempt.shapes_from(0, unifier)
    }
}

type Found = Result<Option<Example>, Exhausted>;

struct Attempt<'s, 'p> {
    checker: &'s mut Checker<'p>,
    prover: &'s mut Prover,
    arms: &'s [Arm<'s>],
    region: &'s Region,
    /// The type of each part, set when the part around it is decided.
    types: Vec<Type>,
    /// The constructor being tried for each [`Shape::OneOf`].
    chosen: FxHashMap<Part, Arc<Constructor>>,
    /// The index of each [`Shape::NumeralExcept`].
    free_numerals: Vec<(Part, NumVar)>,
    next_var: u32,
}

impl Attempt<'_, '_> {
    fn shapes_from(&mut self, position: usize, unifier: &Unifier) -> Found {
        let region = self.region;
        let Some((part, shape)) = region.shapes.get(position) else {
            return self.after_shapes(unifier);
        };
        let (known, mut atoms) = (self.types[part.0].clone(), Vec::new());
        let mut refined = unifier.clone();
        let possible = match shape {
            Shape::OneOf(constructors) => {
                for constructor in constructors {
                    self.chosen.insert(*part, constructor.clone());
                    let (mut refined, mut atoms) = (unifier.clone(), Vec::new());
                    let Some(fields) = self.open(constructor, &known, &mut refined, &mut atoms)?
                    else {
                        continue;
                    };
                    let outer = self.types.len();
                    self.types.extend(fields);
                    let found =
                        self.assuming(atoms, |this| this.shapes_from(position + 1, &refined));
                    self.types.truncate(outer);
                    if let Some(example) = found? {
                        return Ok(Some(example));
                    }
                }
                return Ok(None);
            }
            Shape::Constructor { constructor, first } => {
                let fields = self.open(constructor, &known, &mut refined, &mut atoms)?;
                fields
                    .map(|fields| self.set_types(*first, fields))
                    .is_some()
            }
            Shape::Tuple { width, first } => {
                let parts: Vec<_> = (0..*width)
                    .map(|_| Type::Var(TypeVar(self.fresh())))
                    .collect();
                self.set_types(*first, parts.clone());
                refined.assume(&known, &Type::tuple(parts), &mut atoms)
            }
            Shape::Numeral(value) => refined.assume(
                &known,
                &self.number(Linear::number(value.clone())),
                &mut atoms,
            ),
            Shape::NumeralExcept(values) => {
                self.checker.spend(values.len())?;
                let var = NumVar(self.fresh());
                self.free_numerals.retain(|entry| entry.0 != *part);
                self.free_numerals.push((*part, var));
                let index = Linear::var(var);
                atoms.extend(values.iter().map(|value| differs(&index.shift(&-value))));
                refined.assume(&known, &self.number(index), &mut atoms)
            }
            Shape::Literal(_) | Shape::OtherLiteral => true,
        };
        match possible {
            true => self.assuming(atoms, |this| this.shapes_from(position + 1, &refined)),
            false => Ok(None),
        }
    }

    fn after_shapes(&mut self, unifier: &Unifier) -> Found {
        let (mut unifier, mut atoms) = (unifier.clone(), Vec::new());
        let mut failures = Vec::new();
        for (arm, binders) in &self.region.guarded {
            self.checker.spend(1 + binders.len())?;
            for (binder, part) in binders {
                unifier.assume(
                    &self.checker.typing.type_of(*binder),
                    &self.types[part.0],
                    &mut atoms,
                );
            }
            let failure = |guard| formula(guard, false, self.checker.typing, &unifier);
            failures.extend(self.arms[*arm].guard.map(failure));
        }
        self.assuming(atoms, |this| {
            this.satisfy(failures.iter().collect(), &unifier)
        })
    }

    /// Takes one side of each disjunction.
    fn satisfy(&mut self, mut pending: Vec<&Formula>, unifier: &Unifier) -> Found {
        let mut atoms = Vec::new();
        while let Some(formula) = pending.pop() {
            match formula {
                Formula::Unknown => {}
                Formula::Atom(atom) => atoms.push(atom.clone()),
                Formula::Both(left, right) => pending.extend([&**left, &**right]),
                Formula::Either(left, right) => {
                    self.checker.spend(1 + pending.len())?;
                    return self.assuming(atoms, |this| {
                        let with = |side| pending.iter().copied().chain([side]).collect();
                        match this.satisfy(with(&**left), unifier)? {
                            None => this.satisfy(with(&**right), unifier),
                            found => Ok(found),
                        }
                    });
                }
            }
        }
        self.assuming(atoms, |this| this.conclude(unifier))
    }

    fn conclude(&mut self, unifier: &Unifier) -> Found {
        self.checker.spend(PROOF_STEPS)?;
        if !self.prover.satisfiable() {
            return Ok(None);
        }
        let shapes: FxHashMap<Part, &Shape> = self
            .region
            .shapes
            .iter()
            .map(|(part, shape)| (*part, shape))
            .collect();
        for part in (0..self.types.len()).filter(|&part| !shapes.contains_key(&Part(part))) {
            if !self.has_values(&self.types[part].clone(), unifier)? {
                return Ok(None);
            }
        }
        let mut printer = Printer {
            shapes,
            chosen: &self.chosen,
            numerals: FxHashMap::default(),
        };
        if !self.free_numerals.is_empty() {
            let model = self.prover.model(&Atom::falsehood()).unwrap_or_default();
            for (part, var) in &self.free_numerals {
                let value = model
                    .iter()
                    .find(|entry| entry.0 == *var && entry.1.is_integer());
                printer
                    .numerals
                    .extend(value.map(|entry| (*part, entry.1.clone())));
            }
        }
        Ok(Some(Example {
            pattern: printer.part(Part(0), false),
            fails_guards: !self.region.guarded.is_empty(),
        }))
    }

    /// False if the type is a datatype none of whose constructors is possible.
    fn has_values(&mut self, known: &Type, unifier: &Unifier) -> Result<bool, Exhausted> {
        self.checker.spend(1)?;
        match unifier.head(known) {
            Type::App(Head::Tuple, parts) => {
                for part in parts.iter() {
                    if !self.has_values(part, unifier)? {
                        return Ok(false);
                    }
                }
                Ok(true)
            }
            Type::App(Head::Named(name), _) => {
                let signature = self.checker.signature(name);
                for constructor in &signature.constructors {
                    let (mut refined, mut atoms) = (unifier.clone(), Vec::new());
                    self.checker.spend(PROOF_STEPS)?;
                    if self
                        .open(constructor, known, &mut refined, &mut atoms)?
                        .is_some()
                        && self.prover.consistent_with(&atoms)
                    {
                        return Ok(true);
                    }
                }
                Ok(signature.constructors.is_empty() || signature.is_partial)
            }
            _ => Ok(true),
        }
    }

    /// Goes on under the atoms, unless they are impossible.
    fn assuming(&mut self, atoms: Vec<Atom>, rest: impl FnOnce(&mut Self) -> Found) -> Found {
        if atoms.is_empty() {
            return rest(self);
        }
        self.checker.spend(PROOF_STEPS + atoms.len())?;
        self.prover.push();
        atoms.into_iter().for_each(|atom| self.prover.assume(atom));
        let found = match self.prover.satisfiable() {
            true => rest(self),
            false => Ok(None),
        };
        self.prover.pop();
        found
    }

    /// Assumes that the constructor built a value of type `known`, and gives its fields' types.
    fn open(
        &mut self,
        constructor: &Constructor,
        known: &Type,
        unifier: &mut Unifier,
        atoms: &mut Vec<Atom>,
    ) -> Result<Option<Vec<Type>>, Exhausted> {
        self.checker.spend(1 + constructor.fields.len())?;
        let mut renaming = Substitution::default();
        for var in &constructor.scheme.type_vars {
            renaming
                .types
                .insert(*var, Type::Var(TypeVar(self.fresh())));
        }
        for var in &constructor.scheme.num_vars {
            renaming
                .numbers
                .insert(*var, Linear::var(NumVar(self.fresh())));
        }
        let instance = renaming.open(&constructor.scheme);
        atoms.extend(instance.formula);
        let fields = constructor.fields.iter().map(|field| renaming.apply(field));
        Ok((unifier.assume(known, &instance.body, atoms)).then(|| fields.collect()))
    }

    fn number(&self, index: Linear) -> Type {
        let name = self.checker.definition.builtins.num.clone();
        Type::named(name, vec![Type::Index(index)])
    }

    fn set_types(&mut self, first: Part, types: Vec<Type>) {
        for (slot, known) in self.types.iter_mut().skip(first.0).zip(types) {
            *slot = known;
        }
    }

    fn fresh(&mut self) -> u32 {
        self.next_var += 1;
        self.next_var
    }
}
