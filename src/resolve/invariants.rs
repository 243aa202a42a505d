//! What an external type declares of all its values: `with all a, n [0 <= n]. Array (a, n)`.

use rustc_hash::FxHashSet;

use super::module::Datatype;
use super::schemes::Owner;
use super::scope::Scope;
use super::sorts::split_argument;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::logic::{Atom, Linear, NumVar, Scheme, Substitution};
use crate::syntax::ast::{self, AtomKind, ItemKind, Name, TypeKind};

impl Scope<'_> {
    /// Every type of the file must have been declared.
    pub fn declare_invariants(&mut self) {
        for item in &self.program.items {
            if let ItemKind::ExternalType {
                name,
                invariant: Some(written),
                ..
            } = &item.kind
                && let Some(&position) = self.module.exports.types.get(&name.text)
                && self.module.types[position].span == name.span
            {
                match self.check_form(&self.module.types[position], written) {
                    Ok(()) => self.declare_invariant(position, written),
                    Err(report) => self.report(*report),
                }
            }
        }
    }

    fn declare_invariant(&mut self, position: usize, written: &ast::Scheme) {
        let Some(resolved) = self.scheme(written, &[], Owner::Type) else {
            return;
        };
        match resolved.first_equation {
            None => self.module.types[position].invariant = by_position(&resolved.scheme),
            Some(span) => {
                let label = "this equates types, and only numbers can be constrained";
                self.report(*malformed(&self.module.types[position], span, label));
            }
        }
    }

    /// The body is the type applied to distinct variables, and the formula has no others.
    fn check_form(
        &self,
        datatype: &Datatype,
        written: &ast::Scheme,
    ) -> Result<(), Box<Diagnostic>> {
        let (name, builtins) = (&datatype.name, &self.builtins);
        let wrong = |span, label: &str| Err(malformed(datatype, span, label));
        let of_literals = [
            &builtins.num,
            &builtins.boolean,
            &builtins.string,
            &builtins.float,
            &builtins.char,
        ];
        if name.module().is_none() || of_literals.contains(&name) {
            let label = "the language itself makes values of this built-in type";
            let mut report = malformed(datatype, written.span, label);
            report.hint = Some("give the type another name".to_owned());
            return Err(report);
        }
        let argument = match &written.body.kind {
            TypeKind::Named(path, argument)
                if path.module.is_none() && *path.name.text == *name.name() =>
            {
                argument.as_deref()
            }
            _ => return wrong(written.body.span, "this is not the type being declared"),
        };
        let mut parameters = FxHashSet::default();
        for argument in split_argument(argument, datatype.sorts.len()) {
            match &argument.kind {
                TypeKind::Variable(variable) if parameters.insert(&*variable.text) => {}
                TypeKind::Variable(_) => return wrong(argument.span, "this variable is repeated"),
                _ => return wrong(argument.span, "this is not a variable"),
            }
        }
        let mut variables = variables_of(&written.formula).into_iter();
        match variables.find(|variable| !parameters.contains(&*variable.text)) {
            Some(stranger) => wrong(stranger.span, "this is not an argument of the type"),
            None => Ok(()),
        }
    }
}

/// The formula, with each index of the body replaced by its position among them.
fn by_position(scheme: &Scheme) -> Vec<Atom> {
    let indices = scheme.body.indices();
    let positions = (0..).map(|position| Linear::var(NumVar(position)));
    let renaming = Substitution {
        numbers: (indices.iter().filter_map(Linear::as_var).zip(positions)).collect(),
        ..Substitution::default()
    };
    scheme.formula.iter().map(|it| renaming.atom(it)).collect()
}

/// The variables in the numbers that a formula compares, from left to right.
fn variables_of(formula: &[ast::Atom]) -> Vec<&Name> {
    let (mut atoms, mut terms, mut found) = (Vec::from_iter(formula), Vec::new(), Vec::new());
    while let Some(atom) = atoms.pop() {
        match &atom.kind {
            AtomKind::False => {}
            AtomKind::Compare(left, _, right) => terms.extend([left, right]),
            AtomKind::Extremum {
                subject, operands, ..
            } => terms.extend(operands.iter().chain([subject])),
            AtomKind::All(parts) | AtomKind::Any(parts) => atoms.extend(parts),
        }
    }
    while let Some(term) = terms.pop() {
        match &term.kind {
            TypeKind::Variable(name) => found.push(name),
            TypeKind::Add(left, right) | TypeKind::Subtract(left, right) => {
                terms.extend([&**left, &**right]);
            }
            TypeKind::Scale(_, operand) => terms.push(operand),
            TypeKind::Numeral(_)
            | TypeKind::Named(..)
            | TypeKind::Tuple(_)
            | TypeKind::Function(..)
            | TypeKind::Noted(..)
            | TypeKind::WithFields(..)
            | TypeKind::Exists { .. } => {}
        }
    }
    found.sort_by_key(|name| name.span.start);
    found
}

fn malformed(datatype: &Datatype, span: Span, label: &str) -> Box<Diagnostic> {
    let title = format!("this cannot be the invariant of `{}`", datatype.name.name());
    let hint = "apply the type to distinct variables and constrain those, \
                as in `with all a, n [0 <= n]. Array (a, n)`";
    Box::new(Diagnostic::new(Code("E0212"), title, span, label).with_hint(hint))
}
