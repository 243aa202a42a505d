//! The open documents, and which of them have to be compiled again.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use lsp_types::TextDocumentContentChangeEvent;

use super::analysis::{Analysis, Cache, Finished, Run};
use super::library::LibraryCopies;
use super::places::offset_in;
use super::snapshot::{Buffer, Readings, Snapshot};
use super::uri::path_of;
use crate::diagnostic::{ColumnUnit, SourceFile};
use crate::disk::real_path;

/// With this many runs under way, another starts only if a request waits for it.
const MOST_RUNS: usize = 8;

pub struct Workspace {
    /// The one that was edited last is last.
    documents: Vec<Document>,
    /// From the command line.
    include: Vec<PathBuf>,
    /// From the client, relative to each root.
    pub include_in_roots: Vec<PathBuf>,
    pub roots: Vec<PathBuf>,
    pub library: Arc<LibraryCopies>,
}

pub struct Document {
    pub buffer: Arc<Buffer>,
    /// Of the present texts, or an error if the run panicked. `None` while it is being found.
    pub analysis: Option<Result<Analysis, String>>,
    pub published_version: Option<i32>,
    /// The last analysis, until the run that replaces it has been started.
    outdated: Option<Result<Analysis, String>>,
    readings: Readings,
    cache: Cache,
    /// The flag that cancels its run, if one is under way.
    running: Option<Arc<AtomicBool>>,
}

impl Workspace {
    pub fn new(include: Vec<PathBuf>) -> Workspace {
        Workspace {
            documents: Vec::new(),
            include,
            include_in_roots: Vec::new(),
            roots: Vec::new(),
            library: Arc::default(),
        }
    }

    pub fn get(&self, uri: &str) -> Option<&Document> {
        self.documents.iter().find(|open| open.buffer.uri == uri)
    }

    pub fn snapshot(&self) -> Snapshot {
        let in_root = |root: &PathBuf| {
            let folders = self.include_in_roots.iter();
            folders.map(|it| root.join(it)).collect::<Vec<_>>()
        };
        let mut include = self.include.clone();
        match self.roots.is_empty() {
            true => include.extend_from_slice(&self.include_in_roots),
            false => include.extend(self.roots.iter().flat_map(in_root)),
        }
        Snapshot {
            buffers: self.documents.iter().map(|it| it.buffer.clone()).collect(),
            include,
            roots: self.roots.clone(),
            library: self.library.clone(),
        }
    }

    pub fn open(&mut self, uri: String, language: &str, version: i32, text: &str) {
        self.close(&uri);
        let path = path_of(&uri).unwrap_or_else(|| match language {
            "ocaml" => "untitled.ml".into(),
            _ => "untitled.gadt".into(),
        });
        let buffer = Buffer {
            uri,
            version,
            real_path: real_path(&path),
            path,
            text: text.into(),
        };
        self.documents.push(Document {
            buffer: Arc::new(buffer),
            analysis: None,
            published_version: None,
            outdated: None,
            readings: Readings::default(),
            cache: Cache::default(),
            running: None,
        });
        self.look_again(None);
    }

    pub fn change(
        &mut self,
        uri: &str,
        version: i32,
        changes: Vec<TextDocumentContentChangeEvent>,
        unit: ColumnUnit,
    ) {
        let Some(mut document) = self.take(uri) else {
            return;
        };
        let buffer = Arc::make_mut(&mut document.buffer);
        for change in changes {
            let Some(range) = change.range else {
                buffer.text = change.text.into();
                continue;
            };
            let file = SourceFile::new("", None, buffer.text.clone());
            let [start, end] = [range.start, range.end].map(|at| offset_in(&file, at, unit));
            let before = &buffer.text[..start.min(end) as usize];
            let after = &buffer.text[start.max(end) as usize..];
            buffer.text = [before, &change.text, after].concat().into();
        }
        buffer.version = version;
        self.invalidate_readers(&buffer.real_path);
        self.documents.push(document);
    }

    pub fn close(&mut self, uri: &str) {
        if self.take(uri).is_some() {
            self.look_again(None);
        }
    }

    /// Reads again what this document, or else each, was compiled from, to see if that has changed.
    pub fn look_again(&mut self, only: Option<&str>) {
        let snapshot = self.snapshot();
        for open in &mut self.documents {
            if only.is_none_or(|uri| uri == open.buffer.uri)
                && open.analysis.is_some()
                && !open.readings.hold_in(&snapshot)
            {
                open.invalidate();
            }
        }
    }

    pub fn invalidate_all(&mut self) {
        self.documents.iter_mut().for_each(Document::invalidate);
    }

    /// The runs that should start now. Each must come back to [`Self::finish`].
    pub fn due_runs(&mut self, is_awaited: impl Fn(&str) -> bool) -> Vec<Run> {
        let snapshot = self.snapshot();
        let mut under_way = self.documents.iter().flat_map(|it| &it.running).count();
        let mut runs = Vec::new();
        for open in self.documents.iter_mut().rev() {
            let has_room = under_way < MOST_RUNS || is_awaited(&open.buffer.uri);
            if open.analysis.is_none() && open.running.is_none() && has_room {
                under_way += 1;
                runs.push(Run {
                    buffer: open.buffer.clone(),
                    snapshot: snapshot.clone(),
                    cache: std::mem::take(&mut open.cache),
                    cancel: open.running.insert(Arc::default()).clone(),
                });
            }
        }
        runs
    }

    /// Freeing a large analysis takes a while, so it waits until the runs are under way.
    pub fn free_outdated(&mut self) {
        self.documents.iter_mut().for_each(|it| it.outdated = None);
    }

    /// The document, if the run has brought it up to date.
    pub fn finish(&mut self, run: Finished) -> Option<&mut Document> {
        let snapshot = self.snapshot();
        let is_its = |flag: &Arc<_>| Arc::ptr_eq(flag, &run.cancel);
        let mut documents = self.documents.iter_mut();
        let open = documents.find(|it| it.running.as_ref().is_some_and(is_its))?;
        (open.running, open.cache, open.readings) = (None, run.cache, run.readings);
        if run.cancel.load(Ordering::Relaxed) || !open.readings.hold_in(&snapshot) {
            return None;
        }
        open.analysis = Some(run.analysis);
        Some(open)
    }

    fn take(&mut self, uri: &str) -> Option<Document> {
        let position = self.documents.iter().position(|it| it.buffer.uri == uri)?;
        let mut document = self.documents.remove(position);
        document.invalidate();
        Some(document)
    }

    fn invalidate_readers(&mut self, real_path: &Path) {
        let readers = self.documents.iter_mut();
        (readers.filter(|it| it.readings.include(real_path))).for_each(Document::invalidate);
    }
}

impl Document {
    fn invalidate(&mut self) {
        self.outdated = self.analysis.take().or(self.outdated.take());
        if let Some(cancel) = &self.running {
            cancel.store(true, Ordering::Relaxed);
        }
    }
}
