//! What each top-level name means at one point of a file.
//!
//! A bare name is looked up in the file's own declarations, then in the opened modules from
//! the latest, then among the built-ins.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::builtin::{BOOLEANS, BUILTIN_TYPES, builtin_type};
use super::module::{Datatype, Module, NameKind, Reference, Sort};
use super::tree::{Builtins, Constructor, GlobalId};
use super::{Namespace, Setting, boolean_constructor};
use crate::diagnostic::{Diagnostic, Severity, Span};
use crate::logic::{Head, Note, Type, TypeName};
use crate::syntax::ast::{self, Name, Path};

pub(super) struct Scope<'a> {
    pub setting: &'a Setting<'a>,
    pub program: &'a ast::Program,
    pub module: Module,
    /// Counts errors, and uses of names whose errors have been reported elsewhere.
    pub faults: usize,
    pub builtins: Arc<Builtins>,
    /// The built-in `True` and `False`.
    booleans: [Arc<Constructor>; 2],
    pub undeclared_uses: Option<FxHashMap<Arc<str>, UndeclaredUse>>,
    /// The types that the file declares in OCaml's notation.
    pub ocaml_types: FxHashMap<&'a str, &'a ast::TypeDeclaration>,
    /// While above zero, text is being resolved a second time and nothing is recorded.
    pub repeating: usize,
    /// So far, the latest last.
    pub opened: Vec<&'a Module>,
    /// Anywhere in the file, since a type may be used before it is declared.
    ever_opened: Vec<&'a Module>,
    /// An opened module is missing, so any unknown name may be one of its.
    pub blind: bool,
    /// How many reports have had a hint.
    pub hints: usize,
    /// The notes on the constructors of results, each with the type of that result.
    pub tag_notes: Vec<(TypeName, Note, Span)>,
    /// Shared by all the types that name them.
    builtin_names: Vec<TypeName>,
    diagnostics: Vec<Diagnostic>,
}

/// What the uses of a type's name, all over the file, show of its parameters.
pub(super) type UndeclaredUse = Vec<Option<Sort>>;

/// The meaning of a type's name.
pub(super) enum TypeLookup {
    Known(KnownType),
    Undeclared,
    Faulty,
}

#[derive(Clone)]
pub(super) struct KnownType {
    pub name: TypeName,
    pub sorts: Vec<Sort>,
    pub span: Option<Span>,
}

impl<'a> Scope<'a> {
    pub fn new(program: &'a ast::Program, setting: &'a Setting<'a>) -> Self {
        let (mut ever_opened, mut blind) = (Vec::<&Module>::new(), false);
        let mut seen = FxHashSet::default();
        for item in &program.items {
            if let ast::ItemKind::Open(name) = &item.kind
                && seen.insert(&name.text)
            {
                let found = setting.imports.get(&name.text);
                blind |= found.is_none();
                ever_opened.extend(found.map(Arc::as_ref));
            }
        }
        let builtin = |name| TypeName::new(None, name);
        let imports = setting.imports.values().chain(setting.library.values());
        let mut imports: Vec<_> = imports.map(|it| it.key.clone()).collect();
        imports.sort();
        imports.dedup();
        Scope {
            setting,
            program,
            module: Module {
                name: setting.name.clone(),
                key: setting.key.clone(),
                file: setting.file,
                first_global: setting.first_global,
                imports,
                mirrors: setting.mirrors.clone(),
                ..Module::default()
            },
            faults: 0,
            builtins: Arc::new(Builtins::standard()),
            booleans: BOOLEANS.map(|name| boolean_constructor(name, &builtin("Bool"))),
            undeclared_uses: None,
            repeating: 0,
            ocaml_types: FxHashMap::default(),
            opened: Vec::new(),
            ever_opened,
            blind,
            tag_notes: Vec::new(),
            hints: 0,
            builtin_names: BUILTIN_TYPES.iter().map(|it| builtin(it.name)).collect(),
            diagnostics: Vec::new(),
        }
    }

    pub fn finish(mut self) -> (Module, Vec<Diagnostic>) {
        let mut providers: FxHashMap<Arc<str>, Option<TypeName>> = FxHashMap::default();
        for datatype in self.ever_opened.iter().flat_map(|module| &module.types) {
            let only = providers.entry(datatype.name.name().into());
            let only = only.or_insert_with(|| Some(datatype.name.clone()));
            only.take_if(|name| *name != datatype.name);
        }
        for name in self.builtin_names {
            providers.entry(name.name().into()).or_insert(Some(name));
        }
        let own = &self.module.exports.types;
        self.module.visible_types = (providers.into_iter())
            .filter(|(text, _)| !own.contains_key(text))
            .filter_map(|(text, only)| Some((text, only?)))
            .collect();
        self.module.references.sort_by_key(|it| it.span.start);
        self.module.references.dedup_by_key(|it| it.span);
        (self.module, self.diagnostics)
    }

    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.faults += usize::from(diagnostic.severity != Severity::Warning);
        if self.repeating == 0 || diagnostic.severity == Severity::Limit {
            self.diagnostics.push(diagnostic);
        }
    }

    /// The operators on numbers are part of the language, and no name stands for them.
    pub fn check_definable(&mut self, name: &str, span: Span) {
        const BUILT_IN: [&str; 12] = [
            "+", "-", "*", "/", "=", "<>", "<", "<=", ">", ">=", "&&", "||",
        ];
        if self.module.mirrors.is_none() && BUILT_IN.contains(&name) {
            self.unsupported(span, &format!("its own `{name}`"));
        }
    }

    pub fn refer(&mut self, span: Span, target: Span, kind: NameKind) {
        if self.repeating == 0 {
            (self.module.references).push(Reference { span, target, kind });
        }
    }

    /// The key of the opened module, if it could be loaded.
    pub fn open(&mut self, name: &Name) -> Option<Arc<str>> {
        let module = self.imported(name)?;
        self.opened.retain(|other| other.key != module.key);
        self.opened.push(module);
        self.choose_boolean();
        Some(module.key.clone())
    }

    /// Conditions have the type of the `True` and `False` in scope, if those are plain.
    pub fn choose_boolean(&mut self) {
        let [yes, no] = BOOLEANS.map(|name| {
            let constructor = self.bare_constructor(name)?;
            match &constructor.scheme.body {
                Type::App(Head::Named(result), arguments)
                    if arguments.is_empty() && constructor.fields.is_empty() =>
                {
                    Some(result.clone())
                }
                _ => None,
            }
        });
        if let Some(boolean) = yes.filter(|yes| Some(yes) == no.as_ref()) {
            Arc::make_mut(&mut self.builtins).boolean = boolean;
        }
    }

    pub fn bare_value(&self, name: &str) -> Option<(GlobalId, &Module)> {
        (self.search_order()).find_map(|module| Some((*module.exports.values.get(name)?, module)))
    }

    /// `locals` are the names that a misspelling may also be of.
    pub fn value<'l>(
        &mut self,
        path: &Path,
        locals: impl Iterator<Item = &'l str>,
    ) -> Option<GlobalId> {
        let text = &*path.name.text;
        let found = match &path.module {
            Some(module) => {
                let module = self.imported(module)?;
                module.exports.values.get(text).map(|id| (*id, module))
            }
            None => self.bare_value(text),
        };
        let declared = |(id, module): (GlobalId, &Module)| Some((id, module.value(id)?.span));
        let found = found.and_then(declared).or_else(|| {
            let mut beneath = self.modules_beneath(path).into_iter();
            beneath.find_map(|it| declared((*it.exports.values.get(text)?, it)))
        });
        let Some((id, target)) = found else {
            self.unknown(Namespace::Value, path, locals);
            return None;
        };
        self.refer(path.name.span, target, NameKind::Global(id));
        Some(id)
    }

    pub fn constructor(&mut self, path: &Path) -> Option<Arc<Constructor>> {
        let text = match &*path.name.text {
            "true" => "True",
            "false" => "False",
            text => text,
        };
        let is_faulty = |module: &Module| module.exports.faulty_constructors.contains(text);
        let (found, faulty) = match &path.module {
            Some(module) => {
                let module = self.imported(module)?;
                (module.exports.constructors.get(text), is_faulty(module))
            }
            None => (
                self.bare_constructor(text),
                self.search_order().any(is_faulty),
            ),
        };
        let found = (found.cloned())
            .or_else(|| self.constructor_beneath(path))
            .filter(|_| !faulty);
        match &found {
            Some(constructor) => {
                if let Some(target) = constructor.span.filter(|_| *constructor.name == *text) {
                    self.refer(path.name.span, target, NameKind::Constructor);
                }
            }
            None if faulty => self.faults += 1,
            None => self.unknown(Namespace::Constructor, path, std::iter::empty()),
        }
        found
    }

    pub fn type_name(&mut self, path: &Path) -> TypeLookup {
        let text = &*path.name.text;
        let found = match &path.module {
            Some(module) => match self.imported(module) {
                Some(module) => type_in(module, text),
                None => return TypeLookup::Faulty,
            },
            None => (self.search_order().chain(self.ever_opened.iter().copied()))
                .find_map(|module| type_in(module, text))
                .or_else(|| {
                    Some(TypeLookup::Known(KnownType {
                        sorts: builtin_type(text)?.sorts.to_vec(),
                        name: self
                            .builtin_names
                            .iter()
                            .find(|it| it.name() == text)?
                            .clone(),
                        span: None,
                    }))
                }),
        };
        match found {
            Some(TypeLookup::Known(known)) => {
                if let Some(target) = known.span {
                    self.refer(path.name.span, target, NameKind::Type);
                }
                return TypeLookup::Known(known);
            }
            Some(_) => self.faults += 1,
            None if path.module.is_none() && !self.blind => return TypeLookup::Undeclared,
            None => self.unknown(Namespace::Type, path, std::iter::empty()),
        }
        TypeLookup::Faulty
    }

    /// This module, and those that it imports.
    pub fn modules(&self) -> impl Iterator<Item = &Module> {
        let imports = self.setting.imports.values().map(|it| &**it);
        [&self.module].into_iter().chain(imports)
    }

    pub fn datatype(&self, name: &TypeName) -> Option<&Datatype> {
        self.modules().find_map(|module| module.datatype(name))
    }

    pub fn imported(&mut self, name: &Name) -> Option<&'a Module> {
        let Some(module) = self.setting.imports.get(&name.text) else {
            self.faults += 1;
            return None;
        };
        let start = Span {
            file: module.file,
            ..Span::default()
        };
        self.refer(name.span, start, NameKind::Module);
        Some(module)
    }

    fn bare_constructor(&self, name: &str) -> Option<&Arc<Constructor>> {
        (self.search_order())
            .find_map(|module| module.exports.constructors.get(name))
            .or_else(|| self.booleans.iter().find(|it| &*it.name == name))
    }

    pub fn search_order(&self) -> impl Iterator<Item = &Module> {
        std::iter::once(&self.module).chain(self.opened.iter().rev().copied())
    }
}

pub(super) fn type_in(module: &Module, name: &str) -> Option<TypeLookup> {
    if module.exports.faulty_types.contains(name) {
        return Some(TypeLookup::Faulty);
    }
    let datatype = module.types.get(*module.exports.types.get(name)?)?;
    Some(TypeLookup::Known(KnownType {
        name: datatype.name.clone(),
        sorts: datatype.sorts.clone(),
        span: Some(datatype.span),
    }))
}
