//! The open documents, and which of them have to be compiled again.

use std::cell::RefCell;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use lsp_types::{TextDocumentContentChangeEvent, TextDocumentItem, Uri};

use super::places::{offset_in, path_of};
use crate::compile::{self, Cache, Files, Program};
use crate::diagnostic::{ColumnUnit, SourceFile};
use crate::disk::{Disk, real_path};
use crate::internal_error::PanicLog;
use crate::workers::affordable_jobs;

pub struct Workspace {
    /// The one that was edited last is last.
    documents: Vec<Document>,
    pub include: Vec<PathBuf>,
}

pub struct Document {
    pub uri: Uri,
    pub version: i32,
    path: PathBuf,
    real_path: PathBuf,
    text: String,
    cache: Cache,
    /// The real paths that its last compilation read or looked for.
    consulted: Vec<PathBuf>,
    is_stale: bool,
    /// Of the last compilation that was not cancelled; an error if that panicked.
    pub analysis: Result<Program, String>,
    pub analysed_version: Option<i32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refreshed {
    Already,
    Now,
    Cancelled,
}

impl Workspace {
    pub fn new(include: Vec<PathBuf>) -> Workspace {
        let documents = Vec::new();
        Workspace { documents, include }
    }

    pub fn get(&self, uri: &Uri) -> Option<&Document> {
        self.documents.iter().find(|open| open.uri == *uri)
    }

    /// The document to compile next.
    pub fn stale(&self) -> Option<Uri> {
        let document = self.documents.iter().rfind(|open| open.is_stale)?;
        Some(document.uri.clone())
    }

    pub fn open(&mut self, item: TextDocumentItem) {
        self.close(&item.uri);
        let path = path_of(&item.uri).unwrap_or_else(|| "untitled.gadt".into());
        self.insert(Document {
            uri: item.uri,
            version: item.version,
            real_path: real_path(&path),
            path,
            text: item.text,
            cache: Cache::default(),
            consulted: Vec::new(),
            is_stale: true,
            analysis: Err(String::new()),
            analysed_version: None,
        });
    }

    pub fn change(
        &mut self,
        uri: &Uri,
        version: i32,
        changes: Vec<TextDocumentContentChangeEvent>,
        unit: ColumnUnit,
    ) {
        let Some(mut document) = self.close(uri) else {
            return;
        };
        for change in changes {
            let Some(range) = change.range else {
                document.text = change.text;
                continue;
            };
            let file = SourceFile::new("", None, document.text.as_str());
            let [start, end] = [range.start, range.end].map(|at| offset_in(&file, at, unit));
            let replaced = start.min(end) as usize..start.max(end) as usize;
            document.text.replace_range(replaced, &change.text);
        }
        document.version = version;
        document.is_stale = true;
        self.insert(document);
    }

    pub fn close(&mut self, uri: &Uri) -> Option<Document> {
        let position = self.documents.iter().position(|open| open.uri == *uri)?;
        let document = self.documents.remove(position);
        self.path_changed(&document.real_path);
        Some(document)
    }

    /// Marks the documents that depend on the file.
    pub fn path_changed(&mut self, real_path: &Path) {
        for open in &mut self.documents {
            open.is_stale |= open.consulted.iter().any(|path| path == real_path);
        }
    }

    /// Compiles the document if it is stale.
    pub fn refresh(&mut self, uri: &Uri, cancel: Arc<AtomicBool>, panics: &PanicLog) -> Refreshed {
        let is_due = |open: &Document| open.uri == *uri && open.is_stale;
        let Some(position) = self.documents.iter().position(is_due) else {
            return Refreshed::Already;
        };
        if cancel.load(Ordering::Relaxed) {
            return Refreshed::Cancelled;
        }
        let mut cache = std::mem::take(&mut self.documents[position].cache);
        let (files, options) = (self.buffers(), self.options(cancel));
        let Document { path, text, .. } = &self.documents[position];
        let run = || compile::compile(path, text.as_bytes(), &files, &options, Some(&mut cache));
        let analysis = panics.catch(run);
        let consulted = files.consulted.into_inner();

        let document = &mut self.documents[position];
        if let Ok(program) = &analysis {
            document.cache = cache;
            if program.cancelled {
                return Refreshed::Cancelled;
            }
        }
        document.consulted = consulted;
        document.analysis = analysis;
        document.analysed_version = Some(document.version);
        document.is_stale = false;
        Refreshed::Now
    }

    /// What `module` would offer to the document, which does not name it yet. Nothing is
    /// inferred for this, so only declared values have a scheme.
    pub fn preview(&self, uri: &Uri, module: &str) -> Option<Program> {
        let options = self.options(Arc::new(AtomicBool::new(true)));
        let (path, text) = (&self.get(uri)?.path, format!("open {module}"));
        Some(compile::compile(
            path,
            text.as_bytes(),
            &self.buffers(),
            &options,
            None,
        ))
    }

    fn buffers(&self) -> Buffers<'_> {
        Buffers {
            documents: &self.documents,
            consulted: RefCell::default(),
        }
    }

    fn options(&self, cancel: Arc<AtomicBool>) -> compile::Options<'static> {
        compile::Options {
            include: self.include.clone(),
            jobs: affordable_jobs(None),
            cancel: Some(cancel),
            whole_library: true,
            ..compile::Options::default()
        }
    }

    fn insert(&mut self, document: Document) {
        self.path_changed(&document.real_path);
        self.documents.push(document);
    }
}

/// The disk, under the editor's unsaved texts.
struct Buffers<'a> {
    documents: &'a [Document],
    consulted: RefCell<Vec<PathBuf>>,
}

impl Files for Buffers<'_> {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let real = real_path(path);
        let open = self.documents.iter().find(|open| open.real_path == real);
        self.consulted.borrow_mut().push(real);
        open.map_or_else(|| Disk.read(path), |open| Ok(open.text.as_bytes().to_vec()))
    }
}
