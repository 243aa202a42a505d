//! Whole files: the one that is checked, those beside it, and the library's signatures.

use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use super::scope::{Module, Scope, Source, TypeName};
use super::{Context, Typer};
use crate::diagnostic::{Code, Diagnostic, FileId, Severity, Sources, Span};
use crate::ocaml::core::{Constructor, ERROR, NONE, OK, Program, Reach, SOME, Standing, Step};
use crate::ocaml::library;
use crate::ocaml::neighbours::Neighbours;
use crate::ocaml::types::{DeclaredConstructor, OPTION, PREDEFINED, RESULT, TypeId};
use crate::syntax::{self, Dialect, ast};

/// The library's modules that say what C names do.
pub const WITH_PRIMITIVES: [&str; 6] = ["Array", "Bytes", "String", "Float", "Sys", "Char"];

/// The most nodes that applying functors and reading module types may add to a program.
const MOST_EXPANSIONS: usize = 500_000;

pub struct Elaborated {
    pub program: Program,
    /// If one is an error, the program is of no use.
    pub diagnostics: Vec<Diagnostic>,
}

pub fn elaborate(
    path: &Path,
    bytes: &[u8],
    neighbours: &Neighbours,
    sources: &mut Sources,
) -> Elaborated {
    let mut typer = Typer {
        program: Program::default(),
        sources,
        neighbours,
        diagnostics: Vec::new(),
        here: Context::of_file(Scope::default(), Source::Library, ""),
        prelude: Scope::default(),
        loaded: Default::default(),
        preamble: Vec::new(),
        field_ids: Default::default(),
        tag_ids: Default::default(),
        primitives: Default::default(),
        callbacks: Vec::new(),
        applications: Vec::new(),
        expansions: MOST_EXPANSIONS,
        equations: Vec::new(),
    };
    let (file, items, source) = typer.parse(path, bytes);
    typer.program.file = file;
    typer.predefine();
    // A file cannot use itself.
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let own = stem.get(..1).unwrap_or_default().to_uppercase() + stem.get(1..).unwrap_or_default();
    typer.loaded.insert((own.into(), false), None);
    let mut steps = Vec::new();
    if let Some(items) = items {
        let module = typer.file(&items, source, "", &mut steps);
        typer.program.has_interface = neighbours.interface_of(path).is_some();
        let module = typer.through_interface(module, path);
        typer.export(&module);
    }
    let Typer {
        mut program,
        mut preamble,
        mut diagnostics,
        ..
    } = typer;
    preamble.extend(steps);
    program.steps = preamble;
    diagnostics.sort_by_key(|it| it.primary.span);
    diagnostics.dedup();
    Elaborated {
        program,
        diagnostics,
    }
}

impl Context {
    fn of_file(scope: Scope, source: Source, prefix: &str) -> Context {
        Context {
            scope,
            source,
            prefix: prefix.to_owned(),
            reach: Reach::Hidden,
            standing: Standing::Checked,
            is_signature: false,
            uses: Vec::new(),
            records: Vec::new(),
            type_variables: Default::default(),
            is_doubtful: false,
            clash: None,
        }
    }
}

impl Typer<'_> {
    fn predefine(&mut self) {
        self.field_id(&"contents".into());
        for (id, (name, _)) in PREDEFINED.iter().enumerate() {
            self.prelude
                .types
                .insert_mut((*name).into(), TypeName::Declared(TypeId(id as u32)));
        }
        for (name, tag, sibling, id, parameter) in [
            ("None", NONE, SOME, OPTION, None),
            ("Some", SOME, NONE, OPTION, Some(0)),
            ("Ok", OK, ERROR, RESULT, Some(0)),
            ("Error", ERROR, OK, RESULT, Some(1)),
        ] {
            let name: Arc<str> = name.into();
            self.tagged(&name);
            let types = &mut self.program.types;
            let parameters = types.declared(id).parameters.clone();
            let constructor = DeclaredConstructor {
                name: name.clone(),
                constructor: Constructor::binary(tag, sibling),
                argument: parameter.map(|it: usize| parameters[it]),
                result: types.named(id, parameters),
                is_generalised: false,
            };
            types
                .declared_mut(id)
                .constructors
                .push(constructor.clone());
            self.prelude
                .constructors
                .insert_mut(name, Rc::new(constructor));
        }
        if let Some(Module::Structure(scope)) = self.library("Stdlib") {
            self.prelude.include(&scope);
        }
    }

    /// The items, unless the file has an error, which is then reported.
    fn parse(&mut self, path: &Path, bytes: &[u8]) -> (FileId, Option<Vec<ast::Item>>, Source) {
        let decoded = syntax::decode(bytes);
        let text = decoded.as_deref().unwrap_or_default();
        let source = Source::Program {
            is_verbatim: text.as_bytes() == bytes,
        };
        let file = self.sources.add_file(path, text);
        let parsed = syntax::parse_as(Dialect::Ocaml, file, text);
        let errors: Vec<Diagnostic> = (decoded
            .as_ref()
            .err()
            .map(|it| it.to_diagnostic(file))
            .into_iter())
        .chain(parsed.diagnostics)
        .collect();
        let items = errors.is_empty().then_some(parsed.program.items);
        self.diagnostics.extend(errors);
        (file, items, source)
    }

    /// What `read` gives at the start of another file.
    fn afresh<T>(&mut self, source: Source, prefix: &str, read: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(
            &mut self.here,
            Context::of_file(self.prelude.clone(), source, prefix),
        );
        let (level, equations) = (
            std::mem::take(&mut self.program.types.level),
            std::mem::take(&mut self.equations),
        );
        let callbacks = std::mem::take(&mut self.callbacks);
        let result = read(self);
        self.callbacks = callbacks;
        (self.here, self.program.types.level, self.equations) = (outer, level, equations);
        result
    }

    fn file(
        &mut self,
        items: &[ast::Item],
        source: Source,
        prefix: &str,
        steps: &mut Vec<Step>,
    ) -> Module {
        self.afresh(source, prefix, |this| {
            Module::Structure(Rc::new(this.structure(items, steps)))
        })
    }

    fn through_interface(&mut self, module: Module, source: &Path) -> Module {
        let Some((path, bytes)) = self.neighbours.interface_of(source) else {
            return module;
        };
        let (_, Some(items), source) = self.parse(&path, &bytes) else {
            return module;
        };
        let (span, kind) = (Default::default(), ast::ModuleKind::Signature(items));
        self.afresh(source, "", |this| {
            this.sealed(&module, &ast::Module { span, kind })
        })
    }

    /// The module of another file of the program.
    pub(super) fn neighbour(&mut self, name: &str) -> Option<Module> {
        let key = (name.into(), false);
        if self.here.source == Source::Library {
            return None;
        }
        if let Some(module) = self.loaded.get(&key) {
            return module.clone();
        }
        self.loaded.insert(key.clone(), None);
        if let Some((path, bytes)) = ["gadt", "gadti"]
            .iter()
            .find_map(|it| self.neighbours.find(name, it))
        {
            let module = match (self.neighbours.describe)(&path, &bytes) {
                Some(text) => self.signature(name, &text),
                None => {
                    let span = Span {
                        file: self.sources.add_file(&path, ""),
                        start: 0,
                        end: 0,
                    };
                    let title = format!("the module `{name}` is not accepted");
                    let report = Diagnostic::new(
                        Code("E0903"),
                        title,
                        span,
                        "so its preconditions are not known",
                    );
                    self.diagnostics
                        .push(report.with_hint(format!("run `invargent {}`", path.display())));
                    Module::Unknown
                }
            };
            self.loaded.insert(key, Some(module.clone()));
            return Some(module);
        }
        let (path, bytes) = self.neighbours.find(name, "ml")?;
        let reported = self.diagnostics.len();
        let (_, items, source) = self.parse(&path, &bytes);
        let module = items.map_or(Module::Unknown, |items| {
            let mut steps = Vec::new();
            let module = self.file(&items, source, &format!("{name}."), &mut steps);
            self.preamble.extend(steps);
            self.through_interface(module, &path)
        });
        let errors: Vec<Diagnostic> = self
            .diagnostics
            .drain(reported..)
            .filter(|it| it.severity != Severity::Warning)
            .collect();
        self.diagnostics.extend(errors);
        self.loaded.insert(key, Some(module.clone()));
        Some(module)
    }

    pub(super) fn library(&mut self, name: &str) -> Option<Module> {
        let key = (name.into(), true);
        if let Some(module) = self.loaded.get(&key) {
            return module.clone();
        }
        self.loaded.insert(key.clone(), None);
        let module = self.signature(name, library::signature(name)?);
        self.loaded.insert(key, Some(module.clone()));
        Some(module)
    }

    fn signature(&mut self, name: &str, text: &str) -> Module {
        let file = self.sources.add(format!("the signature of {name}"), text);
        self.program.library.push(file);
        let parsed = syntax::parse_as(Dialect::Library, file, text);
        self.diagnostics.extend(parsed.diagnostics);
        let prefix = if name == "Stdlib" {
            String::new()
        } else {
            format!("{name}.")
        };
        self.file(
            &parsed.program.items,
            Source::Library,
            &prefix,
            &mut Vec::new(),
        )
    }
}
