//! The files at one moment: the editor's texts, over the disk.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::library::LibraryCopies;
use crate::compile::{self, Files, Program};
use crate::disk::{Disk, real_path};

/// Cheap to copy, so that each thread can have its own.
#[derive(Clone)]
pub struct Snapshot {
    pub buffers: Vec<Arc<Buffer>>,
    pub include: Vec<PathBuf>,
    /// The folders of the workspace.
    pub roots: Vec<PathBuf>,
    pub library: Arc<LibraryCopies>,
}

/// One version of an open document.
#[derive(Clone)]
pub struct Buffer {
    pub uri: String,
    pub version: i32,
    pub path: PathBuf,
    pub real_path: PathBuf,
    pub text: Arc<str>,
}

/// The files that a run read or looked for, and what it found.
#[derive(Default)]
pub struct Readings(BTreeMap<PathBuf, Reading>);

struct Reading {
    real_path: PathBuf,
    digest: Digest,
}

type Digest = Result<u64, io::ErrorKind>;

/// Reads from a snapshot, and keeps a record.
pub struct Recorder<'a> {
    pub snapshot: &'a Snapshot,
    pub readings: RefCell<Readings>,
}

impl Buffer {
    pub fn is_ocaml(&self) -> bool {
        self.path
            .extension()
            .is_some_and(|it| it == "ml" || it == "mli")
    }
}

impl Snapshot {
    pub fn buffer_at(&self, path: &Path) -> Option<&Buffer> {
        let real = real_path(path);
        let found = self.buffers.iter().find(|open| open.real_path == real);
        found.map(Arc::as_ref)
    }

    pub fn options(&self) -> compile::Options<'static> {
        compile::Options {
            include: self.include.clone(),
            ..compile::Options::default()
        }
    }

    /// The program of this text, with its names resolved and nothing inferred.
    pub fn resolve(&self, path: &Path, text: &[u8]) -> Program {
        compile::load(path, text, self, &self.options())
    }

    /// The same, with the schemes of the values that are declared.
    pub fn declarations(&self, path: &Path, text: &str) -> Program {
        let options = compile::Options {
            cancel: Some(Arc::new(true.into())),
            whole_library: true,
            ..self.options()
        };
        compile::compile(path, text.as_bytes(), self, &options, None)
    }
}

impl Files for Snapshot {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        match self.buffer_at(path) {
            Some(open) => Ok(open.text.as_bytes().to_vec()),
            None if path.metadata()?.is_file() => Disk.read(path),
            // A pipe might never answer.
            None => Err(io::Error::other("it is not a regular file")),
        }
    }
}

impl Files for Recorder<'_> {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let found = self.snapshot.read(path);
        let mut readings = self.readings.borrow_mut();
        (readings.0.entry(path.to_owned())).or_insert_with(|| Reading {
            real_path: real_path(path),
            digest: digest(&found),
        });
        found
    }
}

impl Readings {
    pub fn include(&self, real_path: &Path) -> bool {
        self.0.values().any(|it| it.real_path == real_path)
    }

    /// Whether a run would find the same now.
    pub fn hold_in(&self, snapshot: &Snapshot) -> bool {
        (self.0.iter()).all(|(path, then)| digest(&snapshot.read(path)) == then.digest)
    }
}

fn digest(found: &io::Result<Vec<u8>>) -> Digest {
    let hash = |bytes| BuildHasherDefault::<DefaultHasher>::default().hash_one(bytes);
    found.as_ref().map(hash).map_err(io::Error::kind)
}
