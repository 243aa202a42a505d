//! OCaml's declarations of variants, records, abbreviations and exceptions.

use std::sync::Arc;

use super::datatypes::declared_twice;
use super::module::{DatatypeKind, DeclaredConstructor, ItemKind, Sort};
use super::ocaml_types::{Purpose, Reading, capitalised};
use super::schemes::Owner;
use super::scope::Scope;
use super::tree::{Constructor, Label};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::logic::{Head, Scheme, Type, TypeName, TypeVar};
use crate::syntax::ast::{
    self, Arguments, ConstructorDeclaration, Declaration, FieldDeclaration, Name, Representation,
    TypeDeclaration,
};

impl<'a> Scope<'a> {
    /// Makes the names of the types known throughout the file.
    pub fn declare_ocaml_types(&mut self, item: &ast::Item, types: &'a [TypeDeclaration]) {
        for (position, declared) in types.iter().enumerate() {
            let name = capitalised(&declared.name);
            let own = self.module.exports.types.get(&name.text);
            let earlier = self
                .ocaml_types
                .get(&*declared.name.text)
                .map(|it| it.name.span);
            if let Some(first) = earlier.or(own.map(|it| self.module.types[*it].span)) {
                self.report(declared_twice("type", &declared.name, first));
                continue;
            }
            self.ocaml_types.insert(&declared.name.text, declared);
            if declared.manifest.is_none() {
                let sorts = vec![Sort::Type; declared.parameters.len()];
                let doc = item.doc.clone().filter(|_| position == 0);
                self.add_type(&name, false, sorts, DatatypeKind::Declared, doc);
            }
        }
    }

    pub fn ocaml_item(&mut self, span: Span, declaration: &Declaration) -> Vec<ItemKind> {
        let what = match declaration {
            Declaration::Types {
                recursive: true,
                types,
            } => {
                return types
                    .iter()
                    .flat_map(|it| self.ocaml_type_item(it))
                    .collect();
            }
            Declaration::Constructors(None, exceptions) => {
                return exceptions
                    .iter()
                    .filter_map(|it| self.exception(it))
                    .collect();
            }
            Declaration::Types { .. } => "`nonrec`",
            Declaration::Constructors(Some(_), _) => "`+=` on a type in OCaml's notation",
            Declaration::Value { .. }
            | Declaration::Modules { .. }
            | Declaration::ModuleType(..)
            | Declaration::Open(_)
            | Declaration::Include(_) => "OCaml's modules",
        };
        self.unsupported(span, what);
        Vec::new()
    }

    /// `exception E : all … . fields --> Exn`.
    pub fn exception_with_scheme(
        &mut self,
        name: &Name,
        scheme: &ast::Scheme,
        fields: &[ast::Type],
    ) -> Option<ItemKind> {
        let result = self.exception_type().map(|it| Type::named(it, Vec::new()));
        let written = self.scheme(scheme, fields, Owner::Type).filter(|written| {
            let is_exception = Some(&written.scheme.body) == result.as_ref();
            if !is_exception {
                let title = format!("the exception `{}` has the wrong result", name.text);
                let label = "this is not `Stdlib.Exn`";
                self.report(Diagnostic::new(
                    Code("E0209"),
                    title,
                    scheme.body.span,
                    label,
                ));
            }
            is_exception
        });
        let declared = self.add_constructor(name, written.map(|it| (it.scheme, it.fields)));
        declared.map(ItemKind::Exception)
    }

    fn exception(&mut self, declared: &ConstructorDeclaration) -> Option<ItemKind> {
        let signature = (self.exception_type()).and_then(|it| self.signature(declared, &it, &[]));
        self.add_constructor(&declared.name, signature)
            .map(ItemKind::Exception)
    }

    fn ocaml_type_item(&mut self, declared: &TypeDeclaration) -> Vec<ItemKind> {
        if let Some(manifest) = &declared.manifest {
            if declared.representation != Representation::Abstract {
                self.unsupported(declared.span, "a type with two definitions");
            }
            let reading = &mut Reading::new(Purpose::Field, &declared.parameters);
            let meaning = self
                .ocaml_type(manifest, reading)
                .map(|it| reading.close(it));
            (self.module.exports.abbreviations)
                .extend(meaning.map(|it| (declared.name.text.clone(), (it, declared.name.span))));
            return vec![ItemKind::Abbreviation(declared.span)];
        }
        let own = self
            .module
            .exports
            .types
            .get(&capitalised(&declared.name).text);
        let Some(&position) = own.filter(|it| self.module.types[**it].span == declared.name.span)
        else {
            return Vec::new();
        };
        let name = self.module.types[position].name.clone();
        let mut items = vec![ItemKind::Type(position)];
        match &declared.representation {
            Representation::Abstract => {}
            Representation::Record(fields) => {
                if self.record(declared, position, fields).is_none() {
                    (self.module.exports.faulty_types).insert(name.name().into());
                }
                return vec![ItemKind::Record(declared.span, position)];
            }
            Representation::Variant(constructors) => {
                for written in constructors {
                    let signature = self.signature(written, &name, &declared.parameters);
                    if let Some(added) = self.add_constructor(&written.name, signature) {
                        self.module.types[position].constructors.push(added.clone());
                        items.push(ItemKind::Constructor(added));
                    }
                }
                self.choose_boolean();
            }
        }
        items
    }

    fn record(
        &mut self,
        declared: &TypeDeclaration,
        position: usize,
        fields: &[FieldDeclaration],
    ) -> Option<()> {
        let reading = &mut Reading::new(Purpose::Field, &declared.parameters);
        let types = fields
            .iter()
            .map(|it| self.ocaml_type(&it.written, reading));
        let (types, owner) = (
            types.collect::<Option<_>>()?,
            &self.module.types[position].name,
        );
        let variables = (0..declared.parameters.len() as u32).map(|it| Type::Var(TypeVar(it)));
        let label = |it: &FieldDeclaration| Label {
            name: it.name.text.clone(),
            mutable: it.mutable,
        };
        let constructor = Arc::new(Constructor {
            // No constructor of a variant has such a name.
            name: declared.name.text.clone(),
            module: Some(self.module.key.clone()),
            span: Some(declared.name.span),
            scheme: reading.close(Type::named(owner.clone(), variables.collect())),
            fields: types,
            labels: fields.iter().map(label).collect(),
        });
        for (place, FieldDeclaration { name, .. }) in fields.iter().enumerate() {
            let entry = (constructor.clone(), place, name.span);
            if let Some((_, _, first)) = self.module.exports.labels.insert(name.text.clone(), entry)
            {
                self.report(declared_twice("field", name, first));
            }
        }
        // The length of a string is the index of the library's `Text`.
        if constructor.fields.iter().any(Type::is_string) {
            self.library("String");
        }
        let invariant = self.record_invariant(&constructor, &declared.invariant);
        (self.module.types[position].constructors).push(DeclaredConstructor {
            constructor,
            doc: None,
        });
        self.module.types[position].invariant = invariant?;
        Some(())
    }

    /// The scheme and the fields of a constructor of the type `owner`.
    fn signature(
        &mut self,
        declared: &ConstructorDeclaration,
        owner: &TypeName,
        parameters: &[Name],
    ) -> Option<(Scheme, Vec<Type>)> {
        let (Arguments::Tuple(fields), true) = (
            &declared.arguments,
            declared.name.text.starts_with(char::is_uppercase),
        ) else {
            self.unsupported(declared.name.span, "this form of constructor");
            return None;
        };
        let reading = &mut match declared.result {
            Some(_) => Reading::new(Purpose::GeneralisedField, &[]),
            None => Reading::new(Purpose::Field, parameters),
        };
        let fields = fields.iter().map(|it| self.ocaml_type(it, reading));
        let fields = fields.collect::<Option<_>>()?;
        let Some(written) = &declared.result else {
            let variables = (0..parameters.len() as u32).map(|it| Type::Var(TypeVar(it)));
            return Some((
                reading.close(Type::named(owner.clone(), variables.collect())),
                fields,
            ));
        };
        let result = self.ocaml_type(written, reading)?;
        if !matches!(&result, Type::App(Head::Named(name), _) if name == owner) {
            let title = format!(
                "the constructor `{}` has the wrong result",
                declared.name.text
            );
            let label = "this is not the type that is being declared";
            self.report(Diagnostic::new(Code("E0209"), title, written.span, label));
            return None;
        }
        Some((reading.close(result), fields))
    }

    /// Brings the constructor into scope, or marks it as faulty if it has no signature.
    fn add_constructor(
        &mut self,
        name: &Name,
        signature: Option<(Scheme, Vec<Type>)>,
    ) -> Option<DeclaredConstructor> {
        let first = self.module.exports.constructors.get(&name.text);
        let first = first.and_then(|first| first.span);
        if let Some(first) = first {
            self.report(declared_twice("constructor", name, first));
        }
        let (Some((scheme, fields)), None) = (signature, first) else {
            (self.module.exports.faulty_constructors).insert(name.text.clone());
            return None;
        };
        let constructor = Arc::new(Constructor {
            name: name.text.clone(),
            module: Some(self.module.key.clone()),
            span: Some(name.span),
            scheme,
            fields,
            labels: Vec::new(),
        });
        (self.module.exports.constructors).insert(name.text.clone(), constructor.clone());
        Some(DeclaredConstructor {
            constructor,
            doc: None,
        })
    }
}
