//! The one door through which files are read.

use std::io;
use std::path::{Path, PathBuf};

/// Where imported modules come from: the disk, an editor's buffers, or a test's table.
pub trait Files {
    /// The bytes of a file. An error of kind `NotFound` sends the search to the next place.
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;
}

impl Files for Vec<(PathBuf, String)> {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let found = self.iter().find(|file| file.0 == path);
        let bytes = found.map(|file| file.1.clone().into_bytes());
        bytes.ok_or_else(|| io::ErrorKind::NotFound.into())
    }
}
