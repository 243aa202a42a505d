//! Names index variables after the values that they describe: `i`, `length of prices`.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::values::values;
use crate::check::{FunctionPart, Normalised};
use crate::constraint::Constraint;
use crate::constraint::implications::Implications;
use crate::constraint::tree::ScopeId;
use crate::logic::print::{atoms_with, linear_with};
use crate::logic::{Atom, Head, Linear, NumVar, Type};
use crate::resolve::tree::Definition;

/// What a definition's variables are, once some of its unknowns have values.
#[derive(Clone, Copy)]
pub struct Meanings<'a> {
    pub definition: &'a Definition,
    pub constraint: &'a Constraint,
    pub types: &'a Normalised,
    pub problem: &'a Implications,
    pub value_of: &'a dyn Fn(&Linear) -> Linear,
}

/// A change of variables, to one for each quantity that has a name at some place.
pub struct Vocabulary<'a> {
    meanings: Meanings<'a>,
    /// By variable, from [`FIRST_NAMED`] on.
    names: Vec<String>,
    quantities: Vec<Linear>,
    renaming: FxHashMap<NumVar, Linear>,
    /// The variables without a name that have been printed, in order.
    anonymous: RefCell<Vec<NumVar>>,
    /// Describes such a variable by the expression that it comes from.
    pub phrase: &'a dyn Fn(NumVar) -> String,
}

const FIRST_NAMED: u32 = u32::MAX / 4;
/// The most values whose indices are named.
const NAME_LIMIT: usize = 200;

impl<'a> Meanings<'a> {
    pub fn blank_vocabulary(self) -> Vocabulary<'a> {
        Vocabulary {
            meanings: self,
            names: Vec::new(),
            quantities: Vec::new(),
            renaming: FxHashMap::default(),
            anonymous: RefCell::default(),
            phrase: &|_| "an index".to_owned(),
        }
    }

    /// The names in scope in `frame`, among those bound before the byte `position`. The first name
    /// of a quantity wins, so a parameter is preferred to a `let` that copies it.
    pub fn vocabulary(self, frame: ScopeId, position: u32) -> Vocabulary<'a> {
        let mut vocabulary = self.blank_vocabulary();
        let around = |scope: ScopeId| {
            self.problem
                .tree
                .encloses(self.types.frames[scope.index()], frame)
        };
        for value in values(self.definition, self.constraint, self.types) {
            let own = &value.local.name;
            let name = match value.part {
                _ if !around(value.scope) => continue,
                None if value.local.span.start > position => continue,
                None => own.to_string(),
                Some(FunctionPart::Argument(at)) => format!("argument {} of {own}", at + 1),
                Some(FunctionPart::Result(_)) => format!("the result of {own}"),
            };
            vocabulary.name_indices(&name, value.known);
        }
        for quotient in self
            .problem
            .quotients
            .iter()
            .filter(|q| self.problem.is_visible(q.variable, frame))
            .take(NAME_LIMIT)
        {
            let text = format!(
                "({} / {})",
                vocabulary.operand(&quotient.dividend),
                quotient.divisor
            );
            vocabulary.name(text, &Linear::var(quotient.variable));
        }
        vocabulary.anonymous.borrow_mut().clear();
        vocabulary
    }
}

impl Vocabulary<'_> {
    /// The form over named quantities, as far as they reach.
    pub fn translate(&self, form: &Linear) -> Linear {
        (self.meanings.value_of)(form).substitute(|var| self.renaming.get(&var))
    }

    pub fn translate_atom(&self, atom: &Atom) -> Atom {
        atom.map(|form| self.translate(form))
    }

    /// Each named variable with the form that it stands for.
    pub fn quantities(&self) -> impl Iterator<Item = (NumVar, &Linear)> {
        (FIRST_NAMED..).map(NumVar).zip(&self.quantities)
    }

    pub fn is_named(&self, var: NumVar) -> bool {
        var.0 >= FIRST_NAMED
    }

    /// The text of a translated variable.
    pub fn text(&self, var: NumVar) -> String {
        if let Some(name) = var
            .0
            .checked_sub(FIRST_NAMED)
            .and_then(|at| self.names.get(at as usize))
        {
            return name.clone();
        }
        let mut anonymous = self.anonymous.borrow_mut();
        if !anonymous.contains(&var) {
            anonymous.push(var);
        }
        let (phrase, earlier) = (
            (self.phrase)(var),
            anonymous.iter().take_while(|it| **it != var),
        );
        let alike = earlier.filter(|it| (self.phrase)(**it) == phrase).count()
            + usize::from(self.names.contains(&phrase));
        phrase + &"′".repeat(alike)
    }

    /// The variables that have been printed although no value in scope names them.
    pub fn anonymous(&self) -> Vec<NumVar> {
        self.anonymous.borrow().clone()
    }

    /// The texts of translated atoms.
    pub fn texts(&self, atoms: &[Atom]) -> Vec<String> {
        atoms_with(atoms, &|var| self.text(var))
    }

    pub fn describe(&self, atom: &Atom) -> String {
        self.texts(&[self.translate_atom(atom).normalised()])
            .join(" && ")
    }

    pub fn describe_form(&self, form: &Linear) -> String {
        linear_with(&self.translate(form), &|var| self.text(var))
    }

    /// The atom with the value of each variable written in its place, and nothing cancelled:
    /// `7 + 4 <= 10` says more than `1 <= 0`.
    pub fn describe_in_full(&self, atom: &Atom) -> String {
        let scaled = |var| {
            atom.forms()
                .iter()
                .any(|form| form.coefficient(var).is_some_and(|c| !c.abs().is_one()))
        };
        let value = |var| match self.describe_form(&Linear::var(var)) {
            text if scaled(var) => format!("({text})"),
            text => text,
        };
        atoms_with(std::slice::from_ref(atom), &value).join(" && ")
    }

    /// Gives a name to each index of a value of the type.
    pub fn name_indices(&mut self, value: &str, known: &Type) {
        let types = self.meanings.types;
        match types.head(known) {
            _ if self.names.len() > NAME_LIMIT || value.len() > 120 => {}
            Type::App(Head::Tuple, parts) => {
                for (part, position) in parts.iter().zip(1..) {
                    self.name_indices(&format!("part {position} of {value}"), part);
                }
            }
            Type::App(Head::Named(name), parts) => {
                let indices: Vec<&Linear> = parts
                    .iter()
                    .filter_map(|part| {
                        if let Type::Index(form) = part {
                            Some(form)
                        } else {
                            None
                        }
                    })
                    .collect();
                for (index, position) in indices.iter().zip(1..) {
                    let text = match indices.len() {
                        1 if *name == self.meanings.definition.builtins.num => value.to_string(),
                        1 if self.meanings.constraint.trees.contains(name) => {
                            format!("index of {value}")
                        }
                        1 => format!("length of {value}"),
                        _ => format!("dimension {position} of {value}"),
                    };
                    self.name(text, index);
                }
                for part in parts.iter().filter(|part| !matches!(part, Type::Index(_))) {
                    self.name_indices(&format!("an element of {value}"), part);
                }
            }
            _ => {}
        }
    }

    fn name(&mut self, text: String, quantity: &Linear) {
        let (original, quantity) = (quantity, self.translate(quantity));
        let Some(var) = quantity.vars().filter(|var| !self.is_named(*var)).last() else {
            return;
        };
        let named = NumVar(FIRST_NAMED + self.names.len() as u32);
        let Some(value) = (&quantity - &Linear::var(named)).solve_for(var) else {
            return;
        };
        for known in self.renaming.values_mut() {
            *known = known.substitute(|other| (other == var).then_some(&value));
        }
        self.renaming.insert(var, value);
        let outer = match text.contains(['!', '.']) {
            true => format!("the earlier {text}"),
            false => format!("the outer {text}"),
        };
        for other in &mut self.names {
            if other.trim_end_matches('′') == outer {
                other.push('′');
            } else if *other == text {
                other.clone_from(&outer);
            }
        }
        self.names.push(text);
        self.quantities.push(original.clone());
    }

    fn operand(&self, form: &Linear) -> String {
        let text = self.describe_form(form);
        if self.translate(form).as_var().is_some() {
            text
        } else {
            format!("({text})")
        }
    }
}
