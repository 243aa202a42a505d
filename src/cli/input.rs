//! The inputs that the command line names: files, and standard input.

use std::path::Path;
use std::{fs, io};

use super::problem::Problem;
use crate::compile::Files;
use crate::disk::read_bounded;

/// A file that is named on the command line, decoded.
pub struct Input<'a> {
    /// What reports call it.
    pub path: &'a Path,
    pub text: String,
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
