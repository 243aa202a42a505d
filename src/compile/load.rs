//! Finds, parses and resolves a file and the modules that it names.
//!
//! `M` is `m.gadt` or else `m.gadti`: beside the file that names it, then in each include
//! folder, then in the standard library, then in OCaml's. A library module sees only the library, and a file that
//! names itself means the library's module of that name. So does `M'`, unless there is such a file.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::files::Files;
use super::library::{self, LIBRARY};
use super::mirror::{self, Mirror};
use super::options::Options;
use super::program::{Outcome, Provenance, Unit};
use crate::diagnostic::{Code, Diagnostic, FileId, Sources, Span};
use crate::resolve::module::Module;
use crate::resolve::{self, Setting, mentions, suggest};
use crate::syntax::ast::{ItemKind, Name};
use crate::syntax::{self, SOFT_KEYWORDS};

pub(super) struct Loader<'a> {
    sources: &'a mut Sources,
    files: &'a dyn Files,
    include: &'a [PathBuf],
    jobs: usize,
    /// That of the root.
    folder: PathBuf,
    units: Vec<Unit>,
    /// By name, and by whether it is the library's.
    loaded: FxHashMap<(Arc<str>, bool), Arc<Module>>,
    keys: FxHashSet<Arc<str>>,
    /// The files being loaded, outermost first, each with the place that named it.
    pending: Vec<(Arc<str>, Option<Span>)>,
    next_global: u32,
    index: library::Index,
    mirror: Mirror,
    diagnostics: Vec<Diagnostic>,
}

/// A decoded file that is to become a module.
struct Text {
    name: Arc<str>,
    key: Arc<str>,
    file: FileId,
    provenance: Provenance,
    folder: PathBuf,
}

impl<'a> Loader<'a> {
    pub fn new(sources: &'a mut Sources, files: &'a dyn Files, options: &'a Options) -> Self {
        Loader {
            sources,
            files,
            include: &options.include,
            jobs: options.jobs,
            folder: PathBuf::new(),
            units: Vec::new(),
            loaded: FxHashMap::default(),
            keys: FxHashSet::default(),
            pending: Vec::new(),
            next_global: 0,
            index: library::Index::default(),
            mirror: Mirror::default(),
            diagnostics: Vec::new(),
        }
    }

    pub fn root(&mut self, path: &Path, bytes: &[u8]) -> Unit {
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let name = with_initial(&stem, char::to_ascii_uppercase).into();
        let text = self.add_file(name, path, bytes);
        self.folder.clone_from(&text.folder);
        self.unit(text, None)
    }

    /// Reads another text of the module `root`, so that their types are the same.
    pub fn twin(&mut self, root: &Module, imports: &[Unit], path: &Path, bytes: &[u8]) -> Unit {
        imports.iter().for_each(|unit| self.remember(unit));
        self.keys.insert(root.key.clone());
        self.next_global = root.first_global + root.values.len() as u32;
        let text = Text {
            key: root.key.clone(),
            provenance: Provenance::Interface,
            ..self.add_file(root.name.clone(), path, bytes)
        };
        self.unit(text, None)
    }

    /// The imported modules, each after its own imports, and the diagnostics of all files.
    pub fn finish(self) -> (Vec<Unit>, Vec<Diagnostic>) {
        (self.units, self.diagnostics)
    }

    fn unit(&mut self, text: Text, named_at: Option<Span>) -> Unit {
        let source = self
            .sources
            .get(text.file)
            .map(|it| it.text().clone())
            .unwrap_or_default();
        let mut parsed = syntax::parse_with_names(text.file, &source, &[], self.jobs);
        self.pending.push((text.name.clone(), named_at));
        let mut imports = FxHashMap::default();
        let opened = parsed
            .program
            .items
            .iter()
            .filter_map(|item| match &item.kind {
                ItemKind::Open(name) => Some(name),
                _ => None,
            });
        let mut tried = FxHashSet::default();
        self.import_all(opened.collect(), &text, &mut tried, &mut imports);
        let is_name = |word: &&str| {
            imports
                .values()
                .any(|it| it.mirrors.is_none() && it.exports.values.contains_key(*word))
        };
        let names: Vec<&str> = SOFT_KEYWORDS.into_iter().filter(is_name).collect();
        if !names.is_empty() {
            parsed = syntax::parse_with_names(text.file, &source, &names, self.jobs);
        }
        self.diagnostics.extend(parsed.diagnostics);
        self.import_all(
            mentions::modules(&parsed.program),
            &text,
            &mut tried,
            &mut imports,
        );

        let is_library = text.provenance == Provenance::Library;
        let mut library = FxHashMap::default();
        let (mut module, diagnostics) = loop {
            let setting = Setting {
                name: text.name.clone(),
                key: text.key.clone(),
                file: text.file,
                is_interface: text.provenance == Provenance::Interface,
                first_global: self.next_global,
                imports: &imports,
                library: &library,
                mirrors: (mirror::mirrored(&text.name).filter(|_| is_library))
                    .map(|it| it.0.into()),
                library_modules_with: &|namespace, name| self.index.modules_with(namespace, name),
            };
            let (resolved, known) = (resolve::resolve(&parsed.program, &setting), library.len());
            for name in &resolved.0.lacks {
                library.extend(self.library(name, None).map(|it| (name.clone(), it)));
            }
            if library.len() == known {
                break resolved;
            }
        };
        self.pending.pop();
        let beneath = resolve::name_beneath(&text.name);
        module.beneath =
            (is_library && mirror::mirrored(&beneath).is_some()).then(|| beneath.into());
        let name = Name {
            text: text.name.clone(),
            span: Span::default(),
        };
        module.is_hidden = is_library && matches!(self.search(&name, &self.folder), Ok(Some(_)));
        self.diagnostics.extend(diagnostics);
        self.next_global += module.values.len() as u32;
        Unit {
            outcomes: vec![Outcome::default(); module.definitions.len()],
            module: Arc::new(module),
            provenance: text.provenance,
        }
    }

    fn import(&mut self, name: &Name, from: &Text) -> Result<Arc<Module>, Box<Diagnostic>> {
        let names_itself = name.text == from.name;
        let on_disk = match from.provenance == Provenance::Library || names_itself {
            true => None,
            false => self.search(name, &from.folder)?,
        };
        if let Some(module) = self.loaded.get(&(name.text.clone(), on_disk.is_none())) {
            if let Some((path, bytes)) = &on_disk {
                self.check_same_file(name, module, path, bytes)?;
            }
            return Ok(module.clone());
        }
        let is_pending = self.pending.iter().any(|file| file.0 == name.text);
        match on_disk {
            Some(_) if is_pending => Err(self.cycle(name).into()),
            Some((path, bytes)) => {
                let text = self.add_file(name.text.clone(), &path, &bytes);
                Ok(self.add_unit(text, Some(name.span)))
            }
            None => self
                .library(
                    &name.text.strip_suffix('\'').unwrap_or(&name.text).into(),
                    Some(name.span),
                )
                .ok_or_else(|| match is_pending {
                    true => self.cycle(name).into(),
                    false => self.missing(name, &from.folder).into(),
                }),
        }
    }

    /// Imports those of the names that have not been `tried`.
    fn import_all(
        &mut self,
        names: Vec<&Name>,
        from: &Text,
        tried: &mut FxHashSet<Arc<str>>,
        imports: &mut FxHashMap<Arc<str>, Arc<Module>>,
    ) {
        for name in names.into_iter().filter(|it| tried.insert(it.text.clone())) {
            match self.import(name, from) {
                Ok(module) => _ = imports.insert(name.text.clone(), module),
                Err(diagnostic) => self.diagnostics.push(*diagnostic),
            }
        }
    }

    /// The module of this name in our library, or in OCaml's.
    pub fn library(&mut self, name: &Arc<str>, named_at: Option<Span>) -> Option<Arc<Module>> {
        if let Some(module) = self.loaded.get(&(name.clone(), true)) {
            return Some(module.clone());
        }
        let stem = |name| with_initial(name, char::to_ascii_lowercase);
        let file = match library::text_of(name) {
            Some(text) => self
                .sources
                .add(format!("<stdlib>/{}.gadt", stem(name)), text),
            None => {
                let (module, signature) = mirror::mirrored(name)?;
                let text = self.mirror.text(module, signature);
                self.sources
                    .add(format!("<ocaml>/{}.gadt", stem(module)), text)
            }
        };
        let text = Text {
            name: name.clone(),
            key: self.fresh_key(name),
            file,
            provenance: Provenance::Library,
            folder: PathBuf::new(),
        };
        Some(self.add_unit(text, named_at))
    }

    fn add_unit(&mut self, text: Text, named_at: Option<Span>) -> Arc<Module> {
        let unit = self.unit(text, named_at);
        self.remember(&unit);
        let module = unit.module.clone();
        self.units.push(unit);
        module
    }

    fn search(
        &self,
        name: &Name,
        beside: &Path,
    ) -> Result<Option<(PathBuf, Vec<u8>)>, Box<Diagnostic>> {
        let lower = file_stem(name);
        for folder in self.folders(beside) {
            for extension in ["gadt", "gadti"] {
                for stem in [&*lower, &*name.text] {
                    let path = folder.join(format!("{stem}.{extension}"));
                    match self.files.read(&path) {
                        Ok(bytes) => return Ok(Some((path, bytes))),
                        Err(error) if is_absent(&error) => {}
                        Err(error) => {
                            let title = format!("cannot read the module `{}`", name.text);
                            let label = format!("{}: {error}", path.display());
                            let report = Diagnostic::new(Code("E0506"), title, name.span, label);
                            return Err(report.into());
                        }
                    }
                }
            }
        }
        Ok(None)
    }

    fn folders<'f>(&'f self, beside: &'f Path) -> impl Iterator<Item = &'f Path> {
        std::iter::once(beside).chain(self.include.iter().map(PathBuf::as_path))
    }

    /// One file may be reached by several paths, so the texts decide.
    fn check_same_file(
        &self,
        name: &Name,
        known: &Module,
        path: &Path,
        bytes: &[u8],
    ) -> Result<(), Box<Diagnostic>> {
        let Some(first) = self.sources.get(known.file) else {
            return Ok(());
        };
        if first.path() == Some(path) || syntax::decode(bytes).is_ok_and(|it| it == **first.text())
        {
            return Ok(());
        }
        let title = format!("two different files are the module `{}`", name.text);
        let label = format!("here it is {}", path.display());
        let report = Diagnostic::new(Code("E0507"), title, name.span, label)
            .with_note(format!("elsewhere in this program it is {}", first.name()))
            .with_hint("rename one of the two files");
        Err(report.into())
    }

    fn add_file(&mut self, name: Arc<str>, path: &Path, bytes: &[u8]) -> Text {
        let decoded = syntax::decode(bytes);
        let error = decoded.as_ref().err().copied();
        let file = self.sources.add_file(path, decoded.unwrap_or_default());
        (self.diagnostics).extend(error.map(|error| error.to_diagnostic(file)));
        Text {
            key: self.fresh_key(&name),
            name,
            file,
            provenance: match path.extension().is_some_and(|it| it == "gadti") {
                true => Provenance::Interface,
                false => Provenance::Source,
            },
            folder: path.parent().map(Path::to_owned).unwrap_or_default(),
        }
    }

    fn fresh_key(&mut self, name: &str) -> Arc<str> {
        let mut key = name.to_owned();
        while !self.keys.insert(key.as_str().into()) {
            key.push('\'');
        }
        key.into()
    }

    fn remember(&mut self, unit: &Unit) {
        let identity = (
            unit.module.name.clone(),
            unit.provenance == Provenance::Library,
        );
        self.loaded.insert(identity, unit.module.clone());
        self.keys.insert(unit.module.key.clone());
    }

    fn cycle(&self, name: &Name) -> Diagnostic {
        let start = self.pending.iter().position(|file| file.0 == name.text);
        let cycle = &self.pending[start.unwrap_or(0)..];
        let names = cycle.iter().map(|file| &*file.0).chain([&*name.text]);
        let route = names.collect::<Vec<_>>().join(" → ");
        let title = format!("the module `{}` depends on itself", name.text);
        let mut report = Diagnostic::new(Code("E0502"), title, name.span, "this closes the cycle")
            .with_note(format!("the cycle is {route}"))
            .with_hint(match cycle.len() {
                1 => "a file's own names need no module",
                _ => "move what they share into a module of its own",
            });
        for ((user, _), (used, named_at)) in cycle.iter().zip(&cycle[1..]) {
            if let Some(span) = named_at {
                report = report.with_label(*span, format!("`{user}` needs `{used}` here"));
            }
        }
        report
    }

    fn missing(&self, name: &Name, beside: &Path) -> Diagnostic {
        let places = self
            .folders(beside)
            .map(|folder| match folder.as_os_str().is_empty() {
                true => "`.`".to_owned(),
                false => format!("`{}`", folder.display()),
            });
        let (stem, places) = (file_stem(name), places.collect::<Vec<_>>().join(", "));
        let known = self.loaded.keys().map(|identity| &*identity.0);
        let known = known.chain(LIBRARY.iter().chain(mirror::MIRRORED).map(|entry| entry.0));
        let title = format!("cannot find the module `{}`", name.text);
        Diagnostic::new(Code("E0501"), title, name.span, "no such module")
            .with_note(format!(
                "there is no `{stem}.gadt` or `{stem}.gadti` in {places} or the standard library"
            ))
            .with_hint(match suggest::closest(&name.text, known) {
                Some(similar) => format!("did you mean `{similar}`?"),
                None => "name its folder with `-I`".to_owned(),
            })
    }
}

fn is_absent(error: &io::Error) -> bool {
    use io::ErrorKind::{InvalidFilename, NotADirectory, NotFound};
    matches!(error.kind(), NotFound | NotADirectory | InvalidFilename)
}

fn file_stem(module: &Name) -> String {
    with_initial(&module.text, char::to_ascii_lowercase)
}

fn with_initial(text: &str, change: fn(&char) -> char) -> String {
    let mut characters = text.chars();
    let initial = characters.next().map(|initial| change(&initial));
    initial.into_iter().chain(characters).collect()
}
