//! Reads sources from files and from standard input.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::problem::Problem;
use crate::compile::Files;
use crate::syntax::limits::MAX_FILE_BYTES;

/// The file system.
#[derive(Clone, Copy, Debug)]
pub struct Disk;

/// A file that is named on the command line, decoded.
pub struct Input<'a> {
    /// What reports call it.
    pub path: &'a Path,
    pub text: String,
}

impl Files for Disk {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let file = File::open(path)?;
        let length = file.metadata().map_or(0, |metadata| metadata.len());
        read_bounded(file, length)
    }
}

pub fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Whether it is a standard stream, a pipe or a device. `/dev/stdout` counts even while it
/// is a link to an ordinary file.
pub fn is_stream(path: &Path) -> bool {
    let streams = ["/dev/stdin", "/dev/stdout", "/dev/stderr", "/dev/fd"];
    is_standard_input(path)
        || streams.iter().any(|stream| path.starts_with(stream))
        || fs::metadata(path).is_ok_and(|it| !it.is_file() && !it.is_dir())
}

/// What reports call the input that `path` stands for.
pub fn display_path(path: &Path) -> &Path {
    match is_standard_input(path) {
        true => Path::new("<stdin>"),
        false => path,
    }
}

/// The path without links and dots, whether or not the file exists yet.
pub fn real_path(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| {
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

impl<'a> Input<'a> {
    pub fn read(path: &'a Path, files: &dyn Files) -> Result<Input<'a>, Problem> {
        let bytes = match is_standard_input(path) {
            true => read_bounded(io::stdin(), 0),
            false => files.read(path),
        };
        let path = display_path(path);
        let bytes = bytes.map_err(|error| Problem::unreadable(path, &error))?;
        let text = crate::syntax::decode(&bytes)
            .map_err(|error| Problem::new(error.code(), format!("{}: {error}", path.display())))?;
        Ok(Input { path, text })
    }
}

/// Stops one byte past the limit, which is enough for the decoder to refuse the text.
fn read_bounded(source: impl Read, expected_length: u64) -> io::Result<Vec<u8>> {
    let most = MAX_FILE_BYTES as u64 + 1;
    let mut bytes = Vec::with_capacity(expected_length.min(most) as usize);
    source.take(most).read_to_end(&mut bytes)?;
    Ok(bytes)
}
