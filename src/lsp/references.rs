//! Finds the uses of a name, in the open documents and in the files of the workspace.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use lsp_types::Position;
use serde_json::Value;

use super::analysis::as_library;
use super::library::module_copied_to;
use super::places::Places;
use super::snapshot::{Buffer, Snapshot};
use crate::compile::{Files, Program};
use crate::diagnostic::{ColumnUnit, FileId, Span};
use crate::disk::{files_under, folder_of, real_path};
use crate::query::{self, Occurrence};

/// The name under a cursor. Nothing is inferred for it.
pub struct Search<'a> {
    pub snapshot: &'a Snapshot,
    pub buffer: &'a Buffer,
    pub unit: ColumnUnit,
    pub program: Program,
    /// The name, in `program`.
    pub span: Span,
    /// Where it is declared.
    pub home: Home,
    /// The offsets of its declarations there.
    starts: BTreeSet<(u32, u32)>,
    pub is_local: bool,
    cancel: &'a AtomicBool,
}

/// A file, under a name that is the same in every program.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Home {
    File(PathBuf),
    Library(String),
}

impl Home {
    /// Of each file of the program.
    pub fn all(program: &Program) -> BTreeMap<FileId, Home> {
        let homes = program.sources.iter().map(|(id, file)| match file.path() {
            Some(path) => (id, Home::File(real_path(path))),
            None => (id, Home::Library(file.name().to_owned())),
        });
        homes.collect()
    }
}

impl<'a> Search<'a> {
    pub fn at(
        snapshot: &'a Snapshot,
        buffer: &'a Buffer,
        position: Position,
        unit: ColumnUnit,
        cancel: &'a AtomicBool,
    ) -> Option<Search<'a>> {
        let resolve = || snapshot.resolve(&buffer.path, buffer.text.as_bytes());
        let program = as_library(buffer).unwrap_or_else(resolve);
        let places = Places::of_program(&program, snapshot, unit).rooted_in(buffer);
        let (span, declarations) = query::declarations_at(&program, places.offset(position))?;
        let (span, first) = (bare_span(&program, span), *declarations.first()?);
        Some(Search {
            snapshot,
            buffer,
            unit,
            span,
            home: Home::all(&program).remove(&first.file)?,
            starts: declarations.iter().map(|it| (it.start, it.end)).collect(),
            is_local: query::is_local(&program, first),
            program,
            cancel,
        })
    }

    pub fn name(&self) -> &str {
        self.program.sources.slice(self.span)
    }

    /// A module has no name in a declaration.
    pub fn is_module(&self) -> bool {
        self.starts.iter().all(|(start, end)| start == end)
    }

    pub fn places<'p>(&'p self, program: &'p Program) -> Places<'p> {
        let places = Places::of_program(program, self.snapshot, self.unit);
        match std::ptr::eq(program, &self.program) {
            true => places.rooted_in(self.buffer),
            false => places,
        }
    }

    pub fn locations(&self, with_declaration: bool) -> Vec<Value> {
        let mut found = Vec::new();
        self.for_each_program(&[self.name()], |program| {
            let all = self.occurrences_in(program).into_iter();
            let wanted = all.filter(|it| with_declaration || it.span != it.declaration);
            let spans: BTreeSet<Span> = wanted.map(|it| it.span).collect();
            let places = self.places(program);
            found.extend(spans.into_iter().filter_map(|span| places.location(span)));
        });
        found
    }

    /// In the root of `program`.
    pub fn occurrences_in(&self, program: &Program) -> Vec<Occurrence> {
        let homes = Home::all(program);
        let is_wanted = |Occurrence { declaration, .. }: &Occurrence| {
            self.starts.contains(&(declaration.start, declaration.end))
                && homes.get(&declaration.file) == Some(&self.home)
        };
        (query::occurrences(program).into_iter().filter(is_wanted)).collect()
    }

    /// Visits the document, and then each file that has one of the words and can see the name.
    pub fn for_each_program(&self, words: &[&str], mut visit: impl FnMut(&Program)) {
        visit(&self.program);
        if self.is_local {
            return;
        }
        let paths = self.other_files().into_iter();
        for path in paths.take_while(|_| !self.cancel.load(Ordering::Relaxed)) {
            let bytes = self.snapshot.read(&path).unwrap_or_default();
            let text = crate::syntax::decode(&bytes).unwrap_or_default();
            let text = text.to_ascii_lowercase();
            if words
                .iter()
                .any(|word| text.contains(&word.to_ascii_lowercase()))
            {
                let program = self.snapshot.resolve(&path, &bytes);
                if Home::all(&program).values().any(|it| *it == self.home) {
                    visit(&program);
                }
            }
        }
    }

    fn other_files(&self) -> Vec<PathBuf> {
        let Snapshot { roots, include, .. } = self.snapshot;
        let mut paths: Vec<PathBuf> = roots.iter().flat_map(|it| files_under(it)).collect();
        let loaded = self.program.sources.iter().filter_map(|it| it.1.path());
        let folders = loaded.filter(|it| it.is_absolute()).map(folder_of);
        let folders: BTreeSet<&Path> = folders.chain(include.iter().map(|it| &**it)).collect();
        let entries = folders.into_iter().flat_map(Path::read_dir).flatten();
        paths.extend(entries.flatten().map(|entry| entry.path()));
        let open = self.snapshot.buffers.iter().map(|it| it.path.clone());
        let mut seen = BTreeSet::from([self.buffer.real_path.clone()]);
        paths.sort();
        (open.chain(paths))
            .filter(|path| module_copied_to(path).is_none())
            .filter(|path| is_source(path) && seen.insert(real_path(path)))
            .collect()
    }
}

/// That of a name, less the parentheses of an operator.
pub fn bare_span(program: &Program, span: Span) -> Span {
    let written = program.sources.slice(span);
    let name = query::bare(written);
    let start = span.start + written.find(name).unwrap_or(0) as u32;
    Span {
        start,
        end: start + name.len() as u32,
        ..span
    }
}

/// An interface beside its source is an output.
fn is_source(path: &Path) -> bool {
    (path.extension())
        .is_some_and(|it| it == "gadt" || it == "gadti" && !path.with_extension("gadt").exists())
}
