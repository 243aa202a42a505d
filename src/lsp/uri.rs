//! Between URIs and paths. A client's URI is kept as it was spelt, and is sent back so.

use std::path::{Path, PathBuf};

use url::Url;

/// `None` for a document that is not a file, such as an unsaved buffer.
pub fn path_of(uri: &str) -> Option<PathBuf> {
    let url = Url::parse(uri).ok().filter(|url| url.scheme() == "file")?;
    url.to_file_path().ok()
}

pub fn uri_of(path: &Path) -> Option<String> {
    let url = Url::from_file_path(std::path::absolute(path).ok()?).ok()?;
    // Parsing it again removes `..`, with which an editor would open the file a second time.
    Some(Url::parse(url.as_str()).ok()?.into())
}
