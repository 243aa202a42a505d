//! The texts of a run, and the one door through which files are read.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::diagnostic::{FileId, Span};

/// Where imported modules come from: the disk, an editor's buffers, or a test's table.
pub trait Files {
    /// The bytes of a file. An error of kind `NotFound` sends the search to the next place.
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;
}

/// Every text that a span of the run can point into. The root is `FileId(0)`.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Vec<Source>,
}

#[derive(Clone, Debug)]
pub struct Source {
    /// As it was given or found; `<stdlib>/array.gadt` for an embedded file.
    pub path: PathBuf,
    /// Decoded: spans are offsets into it.
    pub text: Arc<str>,
    /// It is part of the standard library, and on no disk.
    pub embedded: bool,
}

impl Sources {
    pub fn add(&mut self, source: Source) -> FileId {
        self.files.push(source);
        FileId(self.files.len() as u32 - 1)
    }

    pub fn get(&self, file: FileId) -> Option<&Source> {
        self.files.get(file.0 as usize)
    }

    pub fn iter(&self) -> impl Iterator<Item = (FileId, &Source)> {
        (0..).map(FileId).zip(&self.files)
    }

    /// The text under a span; empty if there is none.
    pub fn text(&self, span: Span) -> &str {
        let range = span.start as usize..span.end as usize;
        let source = self.get(span.file);
        source.and_then(|it| it.text.get(range)).unwrap_or("")
    }
}

impl Files for Vec<(PathBuf, String)> {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let found = self.iter().find(|file| file.0 == path);
        let bytes = found.map(|file| file.1.clone().into_bytes());
        bytes.ok_or_else(|| io::ErrorKind::NotFound.into())
    }
}
