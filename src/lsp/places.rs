//! Between the protocol's URIs and positions, and paths and offsets.

use std::path::{Path, PathBuf};

use lsp_types::{Position, Uri};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use crate::diagnostic::{self, ColumnUnit, SourceFile};

const ESCAPED_IN_PATHS: &AsciiSet = &(NON_ALPHANUMERIC.remove(b'/').remove(b':'))
    .remove(b'.')
    .remove(b'-')
    .remove(b'_')
    .remove(b'~');

pub fn offset_in(file: &SourceFile, position: Position, unit: ColumnUnit) -> u32 {
    let (line, column) = (position.line, position.character);
    file.offset(diagnostic::Position { line, column }, unit)
}

/// `None` for a document that is not a file, such as an unsaved buffer.
pub fn path_of(uri: &Uri) -> Option<PathBuf> {
    let is_file = uri.scheme()?.as_str().eq_ignore_ascii_case("file");
    let path = percent_decode_str(uri.path().as_str()).decode_utf8_lossy();
    let path = match path.as_bytes() {
        [b'/', _, b':', ..] if cfg!(windows) => path.trim_start_matches('/'),
        _ => &path,
    };
    (is_file && !path.is_empty()).then(|| PathBuf::from(path))
}

pub fn uri_of(path: &Path) -> Option<Uri> {
    let path = std::path::absolute(path).ok()?;
    let path = path.to_str()?.replace(std::path::MAIN_SEPARATOR, "/");
    let escaped = utf8_percent_encode(path.trim_start_matches('/'), ESCAPED_IN_PATHS);
    format!("file:///{escaped}").parse().ok()
}
