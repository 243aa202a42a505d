//! One run of the compiler on one document, in whichever language that is.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::library::module_copied_to;
use super::places::Places;
use super::snapshot::{Buffer, Readings, Recorder, Snapshot};
use crate::compile::{self, Files, Options, Program};
use crate::diagnostic::{ColumnUnit, Diagnostic, FileId, Sources, Span};
use crate::emit::is_unedited_export;
use crate::internal_error::PanicLog;

use crate::{ocaml, ocaml_file, syntax};

/// What is known of a document.
#[derive(Default)]
pub struct Analysis {
    pub sources: Sources,
    pub root: FileId,
    pub diagnostics: Vec<Diagnostic>,
    /// `None` for OCaml, whose own server does the navigation.
    pub program: Option<Program>,
    /// For OCaml: the name of each definition or record, and what holds of it.
    pub contracts: Vec<(Span, String)>,
}

/// What the runs on one document keep for the next.
#[derive(Default)]
pub struct Cache {
    gadt: compile::Cache,
    ocaml: ocaml::Cache,
}

/// All that a run needs, to be taken to another thread.
pub struct Run {
    pub buffer: Arc<Buffer>,
    pub snapshot: Snapshot,
    pub cache: Cache,
    /// Also tells this run from any other.
    pub cancel: Arc<AtomicBool>,
}

pub struct Finished {
    pub cancel: Arc<AtomicBool>,
    pub cache: Cache,
    pub readings: Readings,
    /// An error if the run panicked.
    pub analysis: Result<Analysis, String>,
}

impl Analysis {
    pub fn places<'a>(
        &'a self,
        buffer: &'a Buffer,
        snapshot: &'a Snapshot,
        unit: ColumnUnit,
    ) -> Places<'a> {
        let program = self.program.as_ref();
        Places::new(&self.sources, self.root, program, snapshot, unit).rooted_in(buffer)
    }
}

impl Finished {
    pub fn failed(cancel: Arc<AtomicBool>, reason: String) -> Finished {
        Finished {
            cancel,
            cache: Cache::default(),
            readings: Readings::default(),
            analysis: Err(reason),
        }
    }
}

impl Run {
    pub fn execute(mut self, panics: &PanicLog) -> Finished {
        let files = Recorder {
            snapshot: &self.snapshot,
            readings: Default::default(),
        };
        let options = Options {
            jobs: 0,
            cancel: Some(self.cancel.clone()),
            ..self.snapshot.options()
        };
        let buffer = &self.buffer;
        let analysis = panics.catch(|| match buffer.path.extension() {
            Some(extension) if extension == "ml" => {
                of_ocaml(buffer, &files, &options, &mut self.cache.ocaml)
            }
            // It is only read for its `.ml`.
            Some(extension) if extension == "mli" => Analysis::default(),
            _ => of_gadt(buffer, &files, options, &mut self.cache.gadt),
        });
        Finished {
            cancel: self.cancel,
            cache: analysis.as_ref().map_or(Cache::default(), |_| self.cache),
            readings: files.readings.into_inner(),
            analysis,
        }
    }
}

/// The module of the library that the document is an unchanged copy of, not yet inferred.
pub fn as_library(buffer: &Buffer) -> Option<Program> {
    let program = compile::load_library(module_copied_to(&buffer.path)?)?;
    let text = program.sources.get(program.root.module.file)?.text();
    (syntax::decode(buffer.text.as_bytes()).ok()? == **text).then_some(program)
}

fn of_gadt(
    buffer: &Buffer,
    files: &dyn Files,
    options: Options,
    cache: &mut compile::Cache,
) -> Analysis {
    let options = Options {
        whole_library: true,
        ..options
    };
    let load = || compile::load(&buffer.path, buffer.text.as_bytes(), files, &options);
    let loaded = as_library(buffer).unwrap_or_else(load);
    let mut program = compile::infer(loaded, &options, Some(cache));
    Analysis {
        sources: program.sources.clone(),
        root: program.root.module.file,
        diagnostics: std::mem::take(&mut program.diagnostics),
        program: Some(program),
        contracts: Vec::new(),
    }
}

fn of_ocaml(
    buffer: &Buffer,
    files: &dyn Files,
    options: &Options,
    cache: &mut ocaml::Cache,
) -> Analysis {
    let (path, bytes) = (&*buffer.path, buffer.text.as_bytes());
    let mut analysis = Analysis::default();
    // An export was proved as its source.
    if is_unedited_export(&buffer.text) {
        return analysis;
    }
    if let Err(error) = syntax::decode(bytes) {
        analysis.root = analysis.sources.add_file(path, "");
        analysis.diagnostics = vec![error.to_diagnostic(analysis.root)];
        return analysis;
    }
    let checked = ocaml_file::check(path, bytes, files, options, cache);
    let root = checked.sources.iter().find(|it| it.1.path() == Some(path));
    Analysis {
        root: root.map(|it| it.0).unwrap_or_default(),
        contracts: contracts(&checked),
        sources: checked.sources,
        diagnostics: checked.diagnostics,
        program: None,
    }
}

fn contracts(checked: &ocaml::Checked) -> Vec<(Span, String)> {
    let of_definitions = checked.definitions.iter().filter_map(|it| {
        let comment = it.contract.comment()?;
        let words: Vec<&str> = comment.split_whitespace().collect();
        Some((it.span, words.join(" ")))
    });
    let invariants = checked.invariants.iter();
    let of_records = invariants.map(|it| (it.span, format!("(*@ invariant {} *)", it.text)));
    let mut all: Vec<_> = of_definitions.chain(of_records).collect();
    all.sort();
    all
}
