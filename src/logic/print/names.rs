//! Names variables in order of appearance, and decides which type names need their module.

use rustc_hash::{FxHashMap, FxHashSet};

use super::formula::{Notation, Statement, Writer, texts};
use crate::logic::{Atom, Linear, NumVar, Type, TypeName, TypeVar};

const NUMBER_LETTERS: [char; 6] = ['n', 'k', 'i', 'j', 'm', 'l'];
const TYPE_LETTERS: [char; 6] = ['a', 'b', 'c', 'r', 's', 't'];

/// A naming of variables that persists from one printed type to the next.
///
/// Different variables never get the same name, and neither do different type constructors.
#[derive(Clone, Debug, Default)]
pub struct Names {
    numbers: FxHashMap<NumVar, usize>,
    types: FxHashMap<TypeVar, usize>,
    /// The position of each variable among those of both sorts.
    appearance: FxHashMap<Variable, usize>,
    bare: FxHashMap<String, TypeName>,
    qualified: FxHashSet<TypeName>,
    /// By their keys, the modules that are written otherwise.
    modules: FxHashMap<String, String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Variable {
    Type(TypeVar),
    Number(NumVar),
}

impl Names {
    /// From now on, writes this type with its module: `List.List`.
    pub fn qualify(&mut self, name: &TypeName) {
        self.qualified.insert(name.clone());
    }

    /// From now on, writes the module with this key as `written`.
    pub fn spell_module(&mut self, key: &str, written: String) {
        self.modules.insert(key.to_owned(), written);
    }

    /// The statements of a conjunction. The three atoms of a `min` or `max` equation give one.
    pub fn atom_texts(&mut self, atoms: &[Atom]) -> Vec<String> {
        texts(self.statements(atoms, &[]))
    }

    pub fn linear_text(&mut self, form: &Linear) -> String {
        self.meet_numbers(form.vars());
        self.write(|writer| writer.linear(form))
    }

    pub fn type_var_text(&mut self, var: TypeVar) -> String {
        self.variable_text(Variable::Type(var))
    }

    pub(super) fn variable_text(&mut self, variable: Variable) -> String {
        self.meet(variable);
        match variable {
            Variable::Type(var) => numbered(TYPE_LETTERS, self.types[&var]),
            Variable::Number(var) => numbered(NUMBER_LETTERS, self.numbers[&var]),
        }
    }

    pub(super) fn statements(&mut self, atoms: &[Atom], subjects: &[NumVar]) -> Vec<Statement> {
        self.meet_numbers(atoms.iter().flat_map(Atom::vars));
        let mut subjects = subjects.to_vec();
        subjects.sort_by_key(|var| self.numbers.get(var).copied());
        self.write(|writer| writer.conjunction(atoms, &subjects))
    }

    pub(super) fn type_name_text(&mut self, name: &TypeName) -> String {
        let is_bare = !self.qualified.contains(name)
            && (self.bare.entry(name.name().to_owned())).or_insert_with(|| name.clone()) == name;
        match name.module() {
            Some(key) if !is_bare => {
                let module = self.modules.get(key).map_or(key, String::as_str);
                format!("{module}.{}", name.name())
            }
            _ => name.name().to_owned(),
        }
    }

    /// Names the variables of `term`, in the order in which they will be written.
    pub(super) fn meet_type(&mut self, term: &Type) {
        term.walk(&mut |part| match part {
            Type::Var(var) => self.meet(Variable::Type(*var)),
            Type::Index(form) => {
                let mut terms: Vec<_> = form.terms().iter().collect();
                terms.sort_by_key(|term| term.1.is_negative());
                self.meet_numbers(terms.into_iter().map(|term| *term.0));
            }
            Type::App(..) | Type::Exists(_) => {}
        });
    }

    /// The variables in order of appearance.
    pub(super) fn in_order(&mut self, types: &[TypeVar], numbers: &[NumVar]) -> Vec<Variable> {
        let mut variables: Vec<Variable> = (types.iter().copied().map(Variable::Type))
            .chain(numbers.iter().copied().map(Variable::Number))
            .collect();
        variables.iter().for_each(|variable| self.meet(*variable));
        variables.sort_by_key(|variable| self.appearance[variable]);
        variables
    }

    fn meet_numbers(&mut self, vars: impl Iterator<Item = NumVar>) {
        vars.for_each(|var| self.meet(Variable::Number(var)));
    }

    fn meet(&mut self, variable: Variable) {
        if self.appearance.contains_key(&variable) {
            return;
        }
        self.appearance.insert(variable, self.appearance.len());
        match variable {
            Variable::Type(var) => self.types.insert(var, self.types.len()),
            Variable::Number(var) => self.numbers.insert(var, self.numbers.len()),
        };
    }

    /// Every variable that `action` writes must have been met.
    fn write<T>(&self, action: impl FnOnce(&Writer) -> T) -> T {
        action(&Writer {
            notation: Notation::Source,
            name: &|var| numbered(NUMBER_LETTERS, self.numbers[&var]),
            rank: &|var| self.numbers[&var],
        })
    }
}

fn numbered(letters: [char; 6], position: usize) -> String {
    let letter = letters[position % letters.len()];
    match position / letters.len() {
        0 => letter.to_string(),
        round => format!("{letter}{round}"),
    }
}
