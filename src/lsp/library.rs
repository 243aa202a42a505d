//! Copies of the embedded modules, made when first asked for, so that an editor can open them.
//!
//! Each is alone in a folder that has the name of its module. So a server can tell what it
//! is, even if an earlier one made it.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{LazyLock, Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use tempfile::TempDir;

use crate::diagnostic::SourceFile;
use crate::signals::Signals;

const PREFIX: &str = "invargent-stdlib-";

#[derive(Default)]
pub struct LibraryCopies {
    folder: Mutex<Option<TempDir>>,
}

/// The module that the file is a copy of.
pub fn module_copied_to(path: &Path) -> Option<&str> {
    let mut names = path.iter().rev().skip(1).map(|name| name.to_str());
    let (module, folder) = (names.next()??, names.next()??);
    folder.starts_with(PREFIX).then_some(module)
}

impl LibraryCopies {
    pub fn copy_of(&self, module: &str, file: &SourceFile) -> Option<PathBuf> {
        let mut all = self.folder.lock().unwrap_or_else(PoisonError::into_inner);
        if all.is_none() {
            *all = folder_until_signal();
        }
        let folder = all.as_ref()?.path().join(module);
        let path = folder.join(Path::new(file.name()).file_name()?);
        if !path.exists() {
            fs::create_dir_all(folder).ok()?;
            fs::write(&path, file.text().as_bytes()).ok()?;
            let mut permissions = fs::metadata(&path).ok()?.permissions();
            permissions.set_readonly(true);
            fs::set_permissions(&path, permissions).ok()?;
        }
        Some(path)
    }

    pub fn remove(&self) {
        *self.folder.lock().unwrap_or_else(PoisonError::into_inner) = None;
    }
}

/// A temporary folder that is removed even if a signal ends the server.
fn folder_until_signal() -> Option<TempDir> {
    static SIGNALS: LazyLock<Signals> = LazyLock::new(Signals::install);
    let hold = SIGNALS.hold();
    let folder = TempDir::with_prefix(PREFIX).ok()?;
    let path = folder.path().to_owned();
    let _ = thread::Builder::new().spawn(move || {
        while !hold.is_interrupted() {
            thread::sleep(Duration::from_millis(200));
        }
        let _ = fs::remove_dir_all(path);
    });
    Some(folder)
}
