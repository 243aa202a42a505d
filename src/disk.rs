//! The file system, as the command line and the language server read it.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::compile::Files;
use crate::syntax::limits::MAX_FILE_BYTES;

/// A longer chain of links is taken to be a circle.
const MOST_LINKS: usize = 40;

/// The file system.
#[derive(Clone, Copy, Debug)]
pub struct Disk;

impl Files for Disk {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let file = File::open(path)?;
        let length = file.metadata().map_or(0, |metadata| metadata.len());
        read_bounded(file, length)
    }
}

/// The path without links and dots, whether or not the file exists yet.
pub fn real_path(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| {
        // A link whose target does not exist yet still leads there.
        let next = |link: &PathBuf| Some(folder_of(link).join(fs::read_link(link).ok()?));
        let chain = std::iter::successors(Some(path.to_owned()), next);
        let path = &chain.take(MOST_LINKS).last().unwrap_or_default();
        match (fs::canonicalize(folder_of(path)), path.file_name()) {
            (Ok(folder), Some(name)) => folder.join(name),
            _ => path.to_owned(),
        }
    })
}

pub fn folder_of(path: &Path) -> &Path {
    let parent = path.parent().filter(|parent| *parent != Path::new(""));
    parent.unwrap_or(Path::new("."))
}

/// The files in a folder and in those below it, other than hidden ones and such as `_build`.
/// Links to folders are not followed.
pub fn files_under(folder: &Path) -> Vec<PathBuf> {
    let (mut found, mut pending) = (Vec::new(), vec![folder.to_owned()]);
    while let Some(next) = pending.pop() {
        for entry in next.read_dir().into_iter().flatten().flatten() {
            match entry.file_type() {
                _ if entry.file_name().to_string_lossy().starts_with(['.', '_']) => {}
                Ok(kind) if kind.is_dir() => pending.push(entry.path()),
                _ => found.extend(Some(entry.path()).filter(|path| path.is_file())),
            }
        }
    }
    found
}

/// Stops one byte past the limit, which is enough for the decoder to refuse the text.
pub fn read_bounded(source: impl Read, expected_length: u64) -> io::Result<Vec<u8>> {
    let most = MAX_FILE_BYTES as u64 + 1;
    let mut bytes = Vec::with_capacity(expected_length.min(most) as usize);
    source.take(most).read_to_end(&mut bytes)?;
    Ok(bytes)
}
