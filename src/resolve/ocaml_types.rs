//! Types in OCaml's notation. They have no indices, so `int list` is `∃n. List (Int, n)`.
//!
//! The type `tree` is the one that a scheme calls `Tree`.

use std::sync::Arc;

use super::beneath::STDLIB;
use super::module::{Module, NameKind, Sort};
use super::scope::{KnownType, Scope, TypeLookup, type_in};
use super::{Namespace, suggest};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::logic::{Linear, NumVar, Quantified, Scheme, Substitution, Type, TypeName, TypeVar};
use crate::syntax::ast::{Label, Name, Path, TypeDeclaration, TypeExpr, TypeExprKind};

/// The most parts that one type may have, once its abbreviations are written out.
const MOST_PARTS: usize = 10_000;

/// What a type is read for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    /// Only its shape counts, so its indices are left blank.
    Annotation,
    /// Each index is hidden where it stands, and only the listed variables are in scope.
    Field,
    /// The same, where any variable may be named.
    GeneralisedField,
}

/// The variables of some types that are read together.
pub(super) struct Reading {
    purpose: Purpose,
    variables: Vec<Arc<str>>,
    /// Where the first of them are declared.
    parameters: Vec<Span>,
    indices: u32,
    parts: usize,
    /// From the outermost.
    expanding: Vec<Expansion>,
}

/// An abbreviation that is being written out.
struct Expansion {
    declaration: Span,
    /// Where it is named.
    mention: Span,
    arguments: Arguments,
}

/// By the name of the parameter.
type Arguments = Vec<(Arc<str>, Type)>;

impl Reading {
    pub fn new(purpose: Purpose, parameters: &[Name]) -> Reading {
        Reading {
            purpose,
            variables: parameters.iter().map(|it| it.text.clone()).collect(),
            parameters: parameters.iter().map(|it| it.span).collect(),
            indices: 0,
            parts: 0,
            expanding: Vec::new(),
        }
    }

    /// The type at these arguments, with new variables for the indices that it hides.
    fn instance(&mut self, body: &Type, arguments: &[Type], renaming: &Substitution) -> Type {
        self.parts += 1;
        match body {
            Type::Var(var) => {
                let argument = &arguments[var.0 as usize];
                argument.walk(&mut |_| self.parts += 1);
                if self.is_spent() {
                    Type::tuple(Vec::new())
                } else {
                    argument.clone()
                }
            }
            Type::Index(form) => Type::Index(renaming.linear(form)),
            Type::App(head, parts) => Type::App(
                head.clone(),
                parts
                    .iter()
                    .map(|it| self.instance(it, arguments, renaming))
                    .collect(),
            ),
            Type::Exists(hidden) => {
                let (mut renaming, mut num_vars) = (renaming.clone(), Vec::new());
                for var in &hidden.num_vars {
                    num_vars.push(NumVar(self.indices));
                    renaming
                        .numbers
                        .insert(*var, Linear::var(NumVar(self.indices)));
                    self.indices += 1;
                }
                let body = self.instance(&hidden.body, arguments, &renaming);
                Type::Exists(Arc::new(Quantified {
                    num_vars,
                    ..Quantified::plain(body)
                }))
            }
        }
    }

    /// Whether it has grown too large.
    fn is_spent(&self) -> bool {
        self.parts > MOST_PARTS
    }

    /// The type, for all the variables that have been met.
    pub fn close(&self, body: Type) -> Scheme {
        Scheme {
            type_vars: (0..self.variables.len() as u32).map(TypeVar).collect(),
            ..Scheme::plain(body)
        }
    }
}

/// The name that a scheme has for a type of OCaml's notation.
pub(super) fn capitalised(name: &Name) -> Name {
    let text = match name.text.split_at_checked(1) {
        Some((first, rest)) if first != "_" => format!("{}{rest}", first.to_ascii_uppercase()),
        _ => format!("T{}", name.text),
    };
    Name {
        text: text.into(),
        span: name.span,
    }
}

impl<'a> Scope<'a> {
    /// `None` after a report.
    pub fn ocaml_type(&mut self, written: &TypeExpr, reading: &mut Reading) -> Option<Type> {
        reading.parts += 1;
        let read = match reading.is_spent() {
            true => Type::tuple(Vec::new()),
            false => self.within_limit(written, reading)?,
        };
        if reading.is_spent() {
            let title = format!("this type has more than the limit of {MOST_PARTS} parts");
            self.report(Diagnostic::new(
                Code("L0301"),
                title,
                (reading.expanding.first()).map_or(written.span, |it| it.mention),
                "too large",
            ));
            return None;
        }
        Some(read)
    }

    fn within_limit(&mut self, written: &TypeExpr, reading: &mut Reading) -> Option<Type> {
        let mut all = |parts: &[TypeExpr]| -> Option<Vec<Type>> {
            parts
                .iter()
                .map(|it| self.ocaml_type(it, reading))
                .collect()
        };
        match &written.kind {
            TypeExprKind::Tuple(parts) => all(parts).map(Type::tuple),
            TypeExprKind::Named(path, arguments) => {
                let arguments = all(arguments)?;
                self.named_type(path, arguments, reading)
            }
            TypeExprKind::Arrow(Label::Positional, parameter, result) => {
                let parameter = self.ocaml_type(parameter, reading)?;
                Some(Type::arrow(parameter, self.ocaml_type(result, reading)?))
            }
            TypeExprKind::Any => self.type_variable(None, written.span, reading),
            TypeExprKind::Variable(name) => self.type_variable(Some(name), written.span, reading),
            TypeExprKind::Polymorphic(_, body) if reading.purpose == Purpose::Annotation => {
                self.ocaml_type(body, reading)
            }
            TypeExprKind::Arrow(..) | TypeExprKind::Polymorphic(..) | TypeExprKind::Unmodelled => {
                self.unsupported(written.span, "this form of type");
                None
            }
        }
    }

    pub fn unsupported(&mut self, span: Span, what: &str) {
        let title = format!("a `.gadt` file cannot have {what}");
        self.report(Diagnostic::new(Code("E0119"), title, span, "not supported"));
    }

    fn type_variable(
        &mut self,
        name: Option<&Name>,
        span: Span,
        reading: &mut Reading,
    ) -> Option<Type> {
        let is_it = |text: &Arc<str>| name.is_some_and(|name| name.text == *text);
        let found = match reading.expanding.last() {
            Some(Expansion { arguments, .. }) => arguments
                .iter()
                .find(|it| is_it(&it.0))
                .map(|it| it.1.clone()),
            None => {
                let mut position = reading.variables.iter().position(is_it);
                if let Some((name, target)) =
                    name.zip(position.and_then(|it| reading.parameters.get(it)))
                {
                    self.refer(name.span, *target, NameKind::Type);
                }
                if position.is_none() && reading.purpose != Purpose::Field {
                    position = Some(reading.variables.len());
                    (reading.variables).push(name.map_or("_".into(), |it| it.text.clone()));
                }
                position.map(|it| Type::Var(TypeVar(it as u32)))
            }
        };
        if found.is_none() {
            let title = "this type variable is not a parameter of the declaration";
            self.report(Diagnostic::new(
                Code("E0214"),
                title,
                span,
                "not in scope here",
            ));
        }
        found
    }

    fn named_type(
        &mut self,
        path: &Path,
        arguments: Vec<Type>,
        reading: &mut Reading,
    ) -> Option<Type> {
        let declared = self.ocaml_types.get(&*path.name.text).copied();
        let declared = declared.filter(|_| path.module.is_none());
        if let Some(
            declared @ TypeDeclaration {
                manifest: Some(manifest),
                ..
            },
        ) = declared
        {
            self.refer(path.name.span, declared.name.span, NameKind::Type);
            self.check_arguments(path, declared.parameters.len(), arguments.len())?;
            if reading
                .expanding
                .iter()
                .any(|it| it.declaration == declared.span)
            {
                let title = format!("the abbreviation `{}` stands for itself", path.name.text);
                self.report(Diagnostic::new(
                    Code("E0214"),
                    title,
                    path.span(),
                    "a cycle",
                ));
                return None;
            }
            arguments
                .iter()
                .for_each(|it| it.walk(&mut |_| reading.parts += 1));
            let names = declared.parameters.iter().map(|it| it.text.clone());
            reading.expanding.push(Expansion {
                declaration: declared.span,
                mention: path.span(),
                arguments: names.zip(arguments).collect(),
            });
            let expanded = self.ocaml_type(manifest, reading);
            reading.expanding.pop();

            return expanded;
        }
        if let Some((meaning, target)) = self
            .imported_abbreviation(path)
            .filter(|_| declared.is_none())
        {
            self.refer(path.name.span, *target, NameKind::Type);
            if let Some(module) = &path.module {
                self.imported(module);
            }
            self.check_arguments(path, meaning.type_vars.len(), arguments.len())?;
            return Some(reading.instance(&meaning.body, &arguments, &Substitution::default()));
        }
        let is_predefined = declared.is_none() && path.module.is_none();
        let known = match &*path.name.text {
            "unit" if is_predefined => {
                self.check_arguments(path, 0, arguments.len())?;
                return Some(Type::tuple(Vec::new()));
            }
            text => match is_predefined
                .then(|| self.predefined(text, reading))
                .flatten()
            {
                Some(known) => known,
                None => self.declared_type(path)?,
            },
        };
        let wanted = known.sorts.iter().filter(|it| **it == Sort::Type).count();
        self.check_arguments(path, wanted, arguments.len())?;
        let (mut arguments, mut hidden) = (arguments.into_iter(), Vec::new());
        let parts = known.sorts.iter().filter_map(|sort| match sort {
            Sort::Type => arguments.next(),
            Sort::Num if reading.purpose == Purpose::Annotation => {
                Some(Type::Index(Linear::zero()))
            }
            Sort::Num => {
                reading.indices += 1;
                hidden.push(NumVar(reading.indices - 1));
                Some(Type::Index(Linear::var(NumVar(reading.indices - 1))))
            }
        });
        let body = Type::named(known.name, parts.collect());
        Some(match hidden.is_empty() {
            true => body,
            false => Type::Exists(Arc::new(Quantified {
                num_vars: hidden,
                ..Quantified::plain(body)
            })),
        })
    }

    fn imported_abbreviation(&self, path: &Path) -> Option<&'a (Scheme, Span)> {
        let own = |module: &'a Module| module.exports.abbreviations.get(&path.name.text);
        match &path.module {
            Some(module) => own(self.setting.imports.get(&module.text)?),
            None => self.opened.iter().rev().copied().find_map(own),
        }
    }

    fn predefined(&mut self, name: &str, reading: &Reading) -> Option<KnownType> {
        let builtin = |name: &TypeName, sorts: &[Sort]| {
            Some(KnownType {
                name: name.clone(),
                sorts: sorts.to_vec(),
                span: None,
            })
        };
        let (module, name) = match name {
            "int" if reading.purpose == Purpose::Annotation => {
                return builtin(&self.builtins.num, &[Sort::Num]);
            }
            "int" => return builtin(&TypeName::new(None, "Int"), &[]),
            "bool" => return builtin(&self.builtins.boolean, &[]),
            "char" => return builtin(&self.builtins.char, &[]),
            "float" => return builtin(&self.builtins.float, &[]),
            "string" => return builtin(&self.builtins.string, &[]),
            "array" => ("Array", "Array"),
            "bytes" => ("Bytes", "Bytes"),
            "list" => ("List", "List"),
            "option" => ("Option", "Option"),
            "ref" => ("Ref", "Ref"),
            "result" => ("Result", "Result"),
            "exn" => (STDLIB, "Exn"),
            "in_channel" => (STDLIB, "In_channel"),
            "out_channel" => (STDLIB, "Out_channel"),
            _ => return None,
        };
        match type_in(self.library(module)?, name)? {
            TypeLookup::Known(known) => Some(known),
            TypeLookup::Undeclared | TypeLookup::Faulty => None,
        }
    }

    /// `M.t` is the type `M.M`, unless the module declares a `t`.
    fn declared_type(&mut self, written: &Path) -> Option<KnownType> {
        let mut path = Path {
            module: written.module.clone(),
            name: capitalised(&written.name),
        };
        if let Some(module) = &path.module
            && let Some(found) = self.setting.imports.get(&module.text)
            && &*path.name.text == "T"
            && !found.exports.types.contains_key("T")
        {
            path.name.text = module.text.clone();
        }
        let found = path
            .module
            .as_ref()
            .and_then(|it| self.setting.imports.get(&it.text));
        if found.is_some_and(|it| type_in(it, &path.name.text).is_none()) {
            self.unknown(Namespace::Type, written, std::iter::empty());
            return None;
        }
        match self.type_name(&path) {
            TypeLookup::Known(known) => return Some(known),
            TypeLookup::Faulty => {}
            TypeLookup::Undeclared => {
                let (title, span) = (format!("unknown type `{}`", written.name.text), path.span());
                let report = Diagnostic::new(Code("E0214"), title, span, "not in scope here");
                let report = self.with_advice(report, Namespace::Type, written, std::iter::empty());
                self.report(report);
            }
        }
        None
    }

    fn check_arguments(&mut self, path: &Path, wanted: usize, given: usize) -> Option<()> {
        if wanted != given {
            let title = format!(
                "the type `{}` takes {}",
                path.name.text,
                suggest::arguments(wanted)
            );
            let label = format!("here it has {}", suggest::arguments(given));
            self.report(Diagnostic::new(Code("E0214"), title, path.span(), label));
        }
        (wanted == given).then_some(())
    }
}
