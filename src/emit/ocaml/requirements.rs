//! What a scheme asks and promises, said of the values that OCaml code can see.
//!
//! Each index of a parameter is a *quantity*, such as the length of `v`. The equations between
//! quantities and indices are solved for the variables of the scheme. What is left of them and of
//! the precondition is then about quantities alone: `∀n, k[k < n]. Array (a, n) → Array (a, n) →
//! Num k → …` asks that the two lengths be equal, and that the number be less.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::catalogue::Catalogue;
use super::representation::Representation;
use crate::infer::Global;
use crate::logic::print::atoms_with;
use crate::logic::term::Substitution;
use crate::logic::{self, Atom, Head, Linear, NumVar, Quantified, Type, TypeName};
use crate::resolve::tree::Constructor;

/// A quantity is the variable at its position, counted from here.
const FIRST_QUANTITY: u32 = u32::MAX / 2;
/// Copies of bound variables are counted from here.
const FIRST_COPY: u32 = u32::MAX / 4;
/// No more records and one-constructor datatypes than this are opened for one function.
const MOST_OPENED: usize = 32;

pub struct Contract {
    /// How the parameters are spoken of.
    pub parameters: Vec<String>,
    pub requires: Vec<Atom>,
    pub ensures: Vec<Atom>,
    /// What else the caller has to see to, in words.
    pub beyond: Vec<String>,
    quantities: Vec<Quantity>,
}

pub struct Quantity {
    pub text: String,
    pub place: Place,
    /// `None` if only a walk over the whole value could tell.
    pub measure: Option<Measure>,
}

/// A part of a parameter.
#[derive(Clone)]
pub struct Place {
    pub parameter: usize,
    pub steps: Vec<Step>,
}

/// A component of a tuple or a field of a constructor.
#[derive(Clone)]
pub struct Step {
    pub constructor: Option<Arc<Constructor>>,
    pub position: usize,
    pub width: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Measure {
    Number,
    /// By the `length` of this module of OCaml's.
    Length(&'static str),
}

struct Reader<'a> {
    catalogue: &'a Catalogue<'a>,
    quantities: Vec<Quantity>,
    /// The forms that are zero, and the other atoms.
    equations: Vec<Linear>,
    atoms: Vec<Atom>,
    solution: FxHashMap<NumVar, Linear>,
    beyond: Vec<String>,
    /// What the scheme says of the fields of the record that is read next.
    fields: Vec<(logic::Measure, Linear)>,
    /// The datatypes whose fields are being read.
    inside: Vec<TypeName>,
    opened: usize,
    copies: u32,
}

impl Contract {
    pub fn of(catalogue: &Catalogue, global: &Global) -> Contract {
        let (given, result) = global.scheme.body.curried();
        let name = |position: usize| match global.parameters.get(position) {
            Some(Some(name)) => name.to_string(),
            _ => format!("argument {}", position + 1),
        };
        let parameters = Vec::from_iter((0..given.len()).map(name));
        let mut reader = Reader {
            catalogue,
            quantities: Vec::new(),
            equations: Vec::new(),
            atoms: global.scheme.formula.clone(),
            solution: FxHashMap::default(),
            beyond: Vec::new(),
            fields: Vec::new(),
            inside: Vec::new(),
            opened: 0,
            copies: 0,
        };
        let place = |parameter| Place {
            parameter,
            steps: Vec::new(),
        };
        let said = |parameter| {
            global
                .scheme
                .fields
                .iter()
                .find(|it| it.parameter == parameter)
        };
        for (position, (known, name)) in given.iter().zip(&parameters).enumerate() {
            reader.fields = said(Some(position)).map_or(Vec::new(), |it| it.entry.clone());
            reader.read(known, name, place(position));
        }
        let (requires, open) = reader.solve();
        let mut beyond = std::mem::take(&mut reader.beyond);
        if !open.is_empty() {
            beyond.push("the part of its precondition that no argument shows".to_owned());
        }
        for stable in global
            .scheme
            .fields
            .iter()
            .filter(|it| it.is_stable)
            .flat_map(|it| it.parameter)
        {
            beyond.push(format!("that no callback writes to {}", parameters[stable]));
        }
        if reader.asks(result, Giver::Module, &[]) {
            beyond.push("what is passed to the functions in its result".to_owned());
        }
        reader.fields = said(None).map_or(Vec::new(), |it| it.exit.clone());
        reader
            .atoms
            .extend(said(None).into_iter().flat_map(|it| it.formula.clone()));
        reader.read(result, "the result", place(given.len()));
        let (ensures, _) = reader.solve();
        let is_about_result = |it: &Atom| {
            it.vars()
                .any(|var| reader.quantities[position_of(var)].place.parameter == given.len())
        };
        Contract {
            parameters,
            requires,
            ensures: ensures.into_iter().filter(is_about_result).collect(),
            beyond,
            quantities: reader.quantities,
        }
    }

    /// `var` is of one of its atoms.
    pub fn quantity(&self, var: NumVar) -> &Quantity {
        &self.quantities[position_of(var)]
    }

    /// Some of its atoms, in words.
    pub fn texts(&self, atoms: &[Atom]) -> Vec<String> {
        atoms_with(atoms, &|var| self.quantity(var).text.clone())
    }

    pub fn text(&self, atom: &Atom) -> String {
        self.texts(std::slice::from_ref(atom)).join(" && ")
    }
}

/// Who makes a value.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Giver {
    Caller,
    Module,
}

impl Reader<'_> {
    fn read(&mut self, known: &Type, text: &str, place: Place) {
        match known {
            Type::Exists(hidden) if hidden.type_vars.is_empty() => {
                let copy = self.copy(hidden);
                self.atoms
                    .extend(hidden.formula.iter().map(|it| copy.atom(it)));
                self.read(&copy.apply(&hidden.body), text, place);
            }
            Type::App(Head::Tuple, parts) => self.read_parts(None, parts, text, &place),
            Type::App(Head::Named(name), arguments) => {
                self.read_named(name, arguments, text, place)
            }
            Type::App(Head::Arrow, _) => self.leave(known, || format!("what {text} returns")),
            _ => self.leave(known, || format!("the sizes in {text}")),
        }
    }

    fn read_named(&mut self, name: &TypeName, arguments: &[Type], text: &str, place: Place) {
        let indices = Vec::from_iter(arguments.iter().filter_map(|it| match it {
            Type::Index(form) => Some(form),
            _ => None,
        }));
        let measure = match (self.catalogue.representation(name), indices.len()) {
            (Representation::Num, 1) => Some(Measure::Number),
            (Representation::List, 1) => Some(Measure::Length("List")),
            (Representation::Native(native), 1) => match native.name {
                "int" => Some(Measure::Number),
                "array" => Some(Measure::Length("Array")),
                "string" => Some(Measure::Length("String")),
                "bytes" => Some(Measure::Length("Bytes")),
                "list" => Some(Measure::Length("List")),
                _ => None,
            },
            _ => None,
        };
        if !self.open(name, arguments, text, &place) {
            for (index, number) in indices.iter().zip(1..) {
                let text = match (measure, indices.len()) {
                    (Some(Measure::Number), _) => text.to_owned(),
                    (Some(Measure::Length(_)), _) => format!("length of {text}"),
                    (None, 1) => format!("index of {text}"),
                    (None, _) => format!("index {number} of {text}"),
                };
                let quantity = NumVar(FIRST_QUANTITY + self.quantities.len() as u32);
                self.equations.push(&Linear::var(quantity) - index);
                let place = place.clone();
                self.quantities.push(Quantity {
                    text,
                    place,
                    measure,
                });
            }
        }
        for element in arguments.iter().filter(|it| !matches!(it, Type::Index(_))) {
            self.leave(element, || format!("the elements of {text}"));
        }
    }

    /// Reads the fields instead, if the type has one constructor and that says something of them.
    fn open(&mut self, name: &TypeName, arguments: &[Type], text: &str, place: &Place) -> bool {
        let entry = self.catalogue.type_entry(name);
        let Some([only]) = entry.map(|it| &it.datatype.constructors[..]) else {
            return false;
        };
        let (constructor, scheme) = (&only.constructor, &only.constructor.scheme);
        let Type::App(_, built) = &scheme.body else {
            return false;
        };
        if self.inside.contains(name)
            || self.opened == MOST_OPENED
            || constructor.fields.is_empty()
            || !self.catalogue.signature(constructor).is_ordinary()
        {
            return false;
        }
        let copy = self.copy(scheme);
        self.atoms
            .extend(scheme.formula.iter().map(|it| copy.atom(it)));
        for pair in built.iter().zip(arguments) {
            if let (Type::Index(own), Type::Index(given)) = pair {
                self.equations.push(&copy.linear(own) - given);
            }
        }
        let mut fields = Vec::from_iter(constructor.fields.iter().map(|it| copy.apply(it)));
        let (said, invariant) = (std::mem::take(&mut self.fields), self.invariant(name));
        let mut measures = Substitution::default();
        for position in constructor.measures() {
            let (own, measure) = (NumVar(position as u32), constructor.measure(position));
            let value = match said.iter().find(|it| Some(&it.0) == measure.as_ref()) {
                Some(found) => found.1.clone(),
                None if invariant.iter().any(|it| it.mentions(own)) => self.new_variable(),
                None => continue,
            };
            constructor
                .measured(position, value.clone())
                .into_iter()
                .for_each(|it| fields[position] = it);
            measures.numbers.insert(own, value);
        }
        // What is left is about rows, which only a walk over them all could test.
        let (atoms, of_rows): (Vec<_>, Vec<_>) = invariant
            .iter()
            .partition(|it| it.vars().all(|var| measures.numbers.contains_key(&var)));
        self.atoms
            .extend(atoms.into_iter().map(|it| measures.atom(it)));
        if !of_rows.is_empty() {
            self.beyond
                .push(format!("the lengths of the rows in {text}"));
        }
        self.opened += 1;
        self.inside.push(name.clone());
        self.read_parts(Some(constructor), &fields, text, place);
        self.inside.pop();
        true
    }

    fn read_parts(
        &mut self,
        of: Option<&Arc<Constructor>>,
        parts: &[Type],
        text: &str,
        place: &Place,
    ) {
        for (position, part) in parts.iter().enumerate() {
            let mut place = place.clone();
            place.steps.push(Step {
                constructor: of.cloned(),
                position,
                width: parts.len(),
            });
            let text = match of.and_then(|it| it.labels.get(position)) {
                Some(label) => format!("{text}.{}", label.name),
                None if parts.len() == 1 => text.to_owned(),
                None => format!("part {} of {text}", position + 1),
            };
            self.read(part, &text, place);
        }
    }

    /// Notes a part that is not read, if the caller could get it wrong. What lies that deep in a
    /// datatype is its own invariant.
    fn leave(&mut self, known: &Type, text: impl FnOnce() -> String) {
        if self.inside.is_empty() && self.asks(known, Giver::Caller, &[]) {
            self.beyond.push(text());
        }
    }

    /// Whether the type says something of the indices of what the caller makes. Those in `free`
    /// may be anything.
    fn asks(&self, known: &Type, giver: Giver, free: &[NumVar]) -> bool {
        match known {
            Type::Var(_) => false,
            Type::Index(form) => {
                giver == Giver::Caller && !form.as_var().is_some_and(|it| free.contains(&it))
            }
            Type::Exists(hidden) => {
                let indices = hidden.body.indices();
                let is_used_once =
                    |var: &NumVar| indices.iter().filter(|it| it.mentions(*var)).count() == 1;
                let own = hidden.num_vars.iter().copied().filter(is_used_once);
                let free = Vec::from_iter(own.chain(free.iter().copied()));
                let is_of_length = |atom: &Atom| {
                    let is_sign = |var| *atom == Atom::Le(-&Linear::var(var));
                    !hidden.body.is_num() && hidden.num_vars.iter().copied().any(is_sign)
                };
                giver == Giver::Caller && !hidden.formula.iter().all(is_of_length)
                    || self.asks(&hidden.body, giver, &free)
            }
            Type::App(Head::Arrow, sides) => {
                let other = match giver {
                    Giver::Caller => Giver::Module,
                    Giver::Module => Giver::Caller,
                };
                self.asks(&sides[0], other, free) || self.asks(&sides[1], giver, free)
            }
            Type::App(Head::Named(name), _)
                if giver == Giver::Caller && !self.invariant(name).is_empty() =>
            {
                true
            }
            Type::App(_, parts) => parts.iter().any(|it| self.asks(it, giver, free)),
        }
    }

    fn copy(&mut self, binder: &Quantified) -> Substitution {
        let mut copy = Substitution::default();
        for var in &binder.num_vars {
            copy.numbers.insert(*var, self.new_variable());
        }
        copy
    }

    fn new_variable(&mut self) -> Linear {
        self.copies += 1;
        Linear::var(NumVar(FIRST_COPY + self.copies))
    }

    /// That of a record, over the positions of its fields.
    fn invariant(&self, name: &TypeName) -> Vec<Atom> {
        let program = self.catalogue.program;
        program
            .datatype(name)
            .map_or(Vec::new(), |it| program.record(it).invariant)
    }

    /// What has been read since the last call, over quantities; and the atoms that are not.
    fn solve(&mut self) -> (Vec<Atom>, Vec<Atom>) {
        let mut atoms = std::mem::take(&mut self.atoms);
        let mut equations = std::mem::take(&mut self.equations);
        atoms.retain(|atom| match atom {
            Atom::Eq(form) => {
                equations.push(form.clone());
                false
            }
            _ => true,
        });
        // A variable is better told by a quantity that can be measured.
        let quantities = &self.quantities;
        let is_opaque =
            |var: NumVar| is_quantity(var) && quantities[position_of(var)].measure.is_none();
        equations.sort_by_key(|it| it.vars().any(is_opaque));
        let mut solved = Vec::new();
        for equation in equations {
            let equation = equation.substitute(|var| self.solution.get(&var));
            let unknown = equation.vars().filter(|it| !is_quantity(*it)).last();
            match unknown.and_then(|var| Some((var, equation.solve_for(var)?))) {
                Some((var, value)) => {
                    for known in self.solution.values_mut() {
                        *known = known.substitute(|other| (other == var).then_some(&value));
                    }
                    self.solution.insert(var, value);
                    solved.push(var);
                }
                None => atoms.push(Atom::Eq(equation)),
            }
        }
        let fractions = solved
            .into_iter()
            .filter(|it| !self.solution[it].is_integral());
        atoms.extend(fractions.map(|var| Atom::Whole(Linear::var(var))));
        let value = |form: &Linear| form.substitute(|var| self.solution.get(&var));
        let mut seen = FxHashSet::default();
        let atoms = atoms.iter().map(|it| it.map(value).normalised());
        let atoms =
            Vec::from_iter(atoms.filter(|it| !self.is_evident(it) && seen.insert(it.clone())));
        // An atom is met by a variable that is bounded on one side only, and that nothing shows.
        let is_slack = |var: NumVar| {
            let signs = Vec::from_iter(atoms.iter().filter(|it| it.mentions(var)).map(
                |it| match it {
                    Atom::Le(form) => form.coefficient(var).map(|it| it.is_positive()),
                    _ => None,
                },
            ));
            !is_quantity(var) && signs.iter().all(|it| it.is_some() && *it == signs[0])
        };
        let binding = atoms.iter().filter(|it| !it.vars().any(is_slack)).cloned();
        binding.partition(|it| it.vars().all(is_quantity))
    }

    /// Whether it holds since lengths are not negative.
    fn is_evident(&self, atom: &Atom) -> bool {
        let is_length = |var: NumVar| {
            is_quantity(var)
                && matches!(
                    self.quantities[position_of(var)].measure,
                    Some(Measure::Length(_))
                )
        };
        atom.truth() == Some(true)
            || matches!(atom, Atom::Le(form) if !form.constant().is_positive()
                && form.terms().iter().all(|(var, factor)| is_length(*var) && factor.is_negative()))
    }
}

fn is_quantity(var: NumVar) -> bool {
    var.0 >= FIRST_QUANTITY
}

fn position_of(var: NumVar) -> usize {
    (var.0 - FIRST_QUANTITY) as usize
}
