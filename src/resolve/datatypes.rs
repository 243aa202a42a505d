//! Declarations of types and constructors.
//!
//! Types are declared before any item is read. A built-in type keeps its identity when it is
//! redeclared as what it already is; otherwise, or when it gets constructors, the file has a
//! type of its own under that name.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::builtin::{BOOLEANS, builtin_type};
use super::mentions::{self, Mention};
use super::module::{Datatype, DatatypeKind, DeclaredConstructor, Sort};
use super::ocaml_types::capitalised;
use super::schemes::Owner;
use super::scope::{KnownType, Scope, UndeclaredUse};
use super::sorts::evident_sort;
use super::tree::Constructor;
use super::{Namespace, boolean_constructor};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::logic::{Head, Type, TypeName};
use crate::syntax::ast::{self, ItemKind, Name, Path, TypeKind};

impl Scope<'_> {
    pub fn declare_types(&mut self) {
        let program = self.program;
        let extended = extended_builtins(program);
        for item in &program.items {
            let (name, sorts, kind) = match &item.kind {
                ItemKind::Datatype { name, sorts } => (name, sorts, DatatypeKind::Declared),
                ItemKind::ExternalType {
                    name, sorts, ocaml, ..
                } => (name, sorts, DatatypeKind::External(ocaml.clone())),
                ItemKind::Broken { types, .. } => {
                    let names = types.iter().map(|name| capitalised(name).text);
                    self.module.exports.faulty_types.extend(names);
                    continue;
                }
                ItemKind::Ocaml(declaration) => {
                    if let ast::Declaration::Types { types, .. } = &**declaration {
                        self.declare_ocaml_types(item, types);
                    }
                    continue;
                }
                _ => continue,
            };
            let sorts = sorts.iter().map(|sort| match sort {
                ast::Sort::Type => Sort::Type,
                ast::Sort::Num => Sort::Num,
            });
            let sorts: Vec<Sort> = sorts.collect();
            if let Some(&first) = self.module.exports.types.get(&name.text) {
                let first = &self.module.types[first];
                let (span, differs) = (first.span, first.sorts != sorts);
                self.report(declared_twice("type", name, span));
                if differs {
                    self.module.exports.faulty_types.insert(name.text.clone());
                }
                continue;
            }
            let harmless = builtin_type(&name.text).is_some_and(|builtin| {
                let same_code = match &kind {
                    DatatypeKind::External(Some(ocaml)) => ocaml.trim() == builtin.ocaml,
                    _ => true,
                };
                let is_extended = extended.iter().any(|other| other.text == name.text);
                builtin.sorts == sorts && same_code && !is_extended
            });
            self.add_type(name, harmless, sorts, kind, item.doc.clone());
        }
        for name in extended {
            if let Some(builtin) = builtin_type(&name.text)
                && !self.module.exports.types.contains_key(&name.text)
            {
                let sorts = builtin.sorts.to_vec();
                self.add_type(name, false, sorts, DatatypeKind::Undeclared, None);
            }
        }
        self.adopt_redeclared_builtins();
        self.declare_invariants();
    }

    /// The parameters of an undeclared type, as far as the shapes of its arguments show them.
    pub fn undeclared_parameters(&mut self, name: &Name) -> UndeclaredUse {
        let program = self.program;
        let uses = (self.undeclared_uses).get_or_insert_with(|| parameters_by_use(program));
        uses.get(&name.text).cloned().unwrap_or_default()
    }

    pub fn declare_abstract(&mut self, path: &Path, sorts: Vec<Sort>) -> KnownType {
        let name = &path.name;
        let spelled: Vec<_> = sorts.iter().map(|sort| sort.keyword()).collect();
        let colon = if sorts.is_empty() { "" } else { " : " };
        let declaration = format!("datatype {}{colon}{}", name.text, spelled.join(" * "));
        let title = format!("the type `{}` is not declared", name.text);
        let report = Diagnostic::new(Code("W0201"), title, name.span, "taken to be abstract");
        let mut report = self.with_advice(report, Namespace::Type, path, std::iter::empty());
        (report.hint).get_or_insert_with(|| format!("declare it: `{declaration}`"));
        self.report(report);
        let identity = self.add_type(name, false, sorts.clone(), DatatypeKind::Undeclared, None);
        KnownType {
            name: identity,
            sorts,
            span: Some(name.span),
        }
    }

    pub fn declare_constructor(
        &mut self,
        name: &Name,
        extends: Option<&Path>,
        scheme: &ast::Scheme,
        fields: &[ast::Type],
        doc: Option<String>,
    ) -> Option<DeclaredConstructor> {
        let written = self.scheme(scheme, fields, Owner::Type);
        let owner = written
            .as_ref()
            .and_then(|written| self.owner(name, extends, &scheme.body, &written.scheme.body));
        let first = self.module.exports.constructors.get(&name.text);
        let first = first.and_then(|first| first.span);
        if let Some(first) = first {
            self.report(declared_twice("constructor", name, first));
        }
        let (Some(written), Some(owner), None) = (written, owner, first) else {
            let faulty = &mut self.module.exports.faulty_constructors;
            faulty.insert(name.text.clone());
            return None;
        };
        let datatype = &mut self.module.types[owner];
        let constructor = Arc::new(Constructor {
            name: name.text.clone(),
            module: datatype.name.module().map(|_| self.module.key.clone()),
            span: Some(name.span),
            scheme: written.scheme,
            fields: written.fields,
            labels: Vec::new(),
        });
        let declared = DeclaredConstructor {
            constructor: constructor.clone(),
            doc,
        };
        let is_boolean = BOOLEANS.contains(&&*name.text);
        if is_boolean {
            (datatype.constructors).retain(|implicit| implicit.constructor.name != name.text);
        }
        datatype.constructors.push(declared.clone());
        (self.module.exports.constructors).insert(name.text.clone(), constructor);
        if is_boolean {
            self.choose_boolean();
        }
        Some(declared)
    }

    /// The position of the type that a constructor belongs to.
    fn owner(
        &mut self,
        name: &Name,
        extends: Option<&Path>,
        written: &ast::Type,
        result: &Type,
    ) -> Option<usize> {
        let title = format!("the constructor `{}` has the wrong result", name.text);
        let wrong = |label: String| Diagnostic::new(Code("E0209"), title, written.span, label);
        let Type::App(Head::Named(result), _) = result else {
            self.report(wrong("this is not a datatype".to_owned()));
            return None;
        };
        if *result == self.builtins.num {
            let report = wrong("`Num` can have no constructors".to_owned())
                .with_note("a `Num n` is always the integer `n`, and proofs rely on that");
            self.report(report.with_hint("declare a type with another name: `datatype Nat : num`"));
            return None;
        }
        if let Some(extended) = extends.filter(|path| &*path.name.text != result.name()) {
            let report = wrong(format!("this is a `{}`", result.name()));
            let label = format!("but it is added to `{}`", extended.name.text);
            self.report(report.with_label(extended.span(), label));
            return None;
        }
        if result.module().is_none() && !self.module.exports.types.contains_key(result.name()) {
            let builtin = Name {
                text: result.name().into(),
                span: written.span,
            };
            let sorts = builtin_type(result.name())?.sorts.to_vec();
            self.add_type(&builtin, true, sorts, DatatypeKind::Undeclared, None);
        }
        let restates_builtin = result.name() == "Bool" && BOOLEANS.contains(&&*name.text);
        if self.module.datatype(result).is_none()
            || (result.module().is_none() && !restates_builtin)
        {
            let title = format!("`{}` belongs to another module", result.name());
            let label = "only that module can give it constructors";
            let hint = format!("for a type of your own, add `datatype {}`", result.name());
            self.report(Diagnostic::new(Code("E0504"), title, written.span, label).with_hint(hint));
            return None;
        }
        let position = *self.module.exports.types.get(result.name())?;
        let datatype = &self.module.types[position];
        if !datatype.invariant.is_empty() {
            let report = wrong(format!("`{}` can have no constructors", result.name()))
                .with_label(datatype.span, "it declares what all its values satisfy")
                .with_hint("remove the `with`, and give each constructor its own formula");
            self.report(report);
            return None;
        }
        Some(position)
    }

    pub fn add_type(
        &mut self,
        name: &Name,
        is_builtin: bool,
        sorts: Vec<Sort>,
        kind: DatatypeKind,
        doc: Option<String>,
    ) -> TypeName {
        let identity = TypeName::new((!is_builtin).then_some(&*self.module.key), &name.text);
        (self.module.exports.types).insert(name.text.clone(), self.module.types.len());
        self.module.types.push(Datatype {
            name: identity.clone(),
            span: name.span,
            doc,
            sorts,
            kind,
            constructors: Vec::new(),
            invariant: Vec::new(),
        });
        identity
    }

    /// Literals get the file's own type of their type's name, if its parameters fit.
    fn adopt_redeclared_builtins(&mut self) {
        let builtins = Arc::make_mut(&mut self.builtins);
        for slot in [
            &mut builtins.num,
            &mut builtins.boolean,
            &mut builtins.string,
            &mut builtins.float,
            &mut builtins.char,
        ] {
            let Some(&position) = self.module.exports.types.get(slot.name()) else {
                continue;
            };
            let own = &mut self.module.types[position];
            if own.name == *slot || builtin_type(slot.name()).is_none_or(|it| it.sorts != own.sorts)
            {
                continue;
            }
            *slot = own.name.clone();
            if slot.name() == "Bool" {
                for constructor in BOOLEANS.map(|name| boolean_constructor(name, slot)) {
                    let exported = &mut self.module.exports.constructors;
                    exported.insert(constructor.name.clone(), constructor.clone());
                    own.constructors.push(DeclaredConstructor {
                        constructor,
                        doc: None,
                    });
                }
            }
        }
    }
}

impl Sort {
    pub fn keyword(self) -> &'static str {
        match self {
            Sort::Type => "type",
            Sort::Num => "num",
        }
    }
}

pub(super) fn declared_twice(noun: &str, name: &Name, first: Span) -> Diagnostic {
    let title = format!("the {noun} `{}` is declared twice", name.text);
    Diagnostic::new(Code("E0203"), title, name.span, "declared again here")
        .with_label(first, "first declared here")
        .with_hint("rename or remove one of the two")
}

/// The built-in types to which the file adds constructors that they do not have. `Num` is never
/// one, since its constructors are refused.
fn extended_builtins(program: &ast::Program) -> Vec<&Name> {
    let mut extended: Vec<&Name> = Vec::new();
    for item in &program.items {
        if let ItemKind::Constructor {
            name,
            scheme,
            fields,
            ..
        } = &item.kind
            && let TypeKind::Named(
                Path {
                    module: None,
                    name: result,
                },
                _,
            ) = &scheme.body.kind
            && builtin_type(&result.text).is_some_and(|builtin| builtin.name != "Num")
        {
            let is_plain = fields.is_empty() && scheme.formula.is_empty();
            let restated = &*result.text == "Bool" && BOOLEANS.contains(&&*name.text) && is_plain;
            if !restated && extended.iter().all(|other| other.text != result.text) {
                extended.push(result);
            }
        }
    }
    extended
}

/// The first use gives the arity, except that `T (a, b)` is one pair if `T a` occurs too.
fn parameters_by_use(program: &ast::Program) -> FxHashMap<Arc<str>, UndeclaredUse> {
    let mut uses: FxHashMap<Arc<str>, UndeclaredUse> = FxHashMap::default();
    mentions::for_each(program, |mention| {
        let Mention::Type(name, argument) = mention else {
            return;
        };
        let shown: UndeclaredUse = match argument.map(|it| (it, &it.kind)) {
            None => Vec::new(),
            Some((_, TypeKind::Tuple(parts))) if !parts.is_empty() => {
                parts.iter().map(evident_sort).collect()
            }
            Some((single, _)) => vec![evident_sort(single)],
        };
        let known = uses.entry(name.text.clone()).or_insert(shown.clone());
        if known.len() == shown.len() {
            for (known, shown) in known.iter_mut().zip(shown) {
                *known = known.or(shown);
            }
        } else if shown.len() == 1 && known.len() > 1 {
            *known = vec![Some(Sort::Type)];
        }
    });
    uses
}
