//! Writes a set of files so that a failure leaves every old one as it was.
//!
//! All are first written in full under temporary names beside their targets, and only
//! then renamed. A reader never sees half a file.

use std::fs;
use std::io::{self, Write};
use std::path::PathBuf;
use std::time::SystemTime;

use tempfile::NamedTempFile;

use super::input::is_stream;
use super::problem::Problem;
use crate::disk::{folder_of, real_path};
use crate::signals::Signals;

pub struct Output {
    pub path: PathBuf,
    pub bytes: Vec<u8>,
}

impl Output {
    pub fn new(path: PathBuf, text: String) -> Output {
        Output {
            path,
            bytes: text.into_bytes(),
        }
    }

    pub fn is_current(&self) -> bool {
        fs::read(&self.path).is_ok_and(|old| old == self.bytes)
    }
}

pub fn write_all(outputs: &[Output], signals: &Signals) -> Result<(), Problem> {
    // A pipe or a device is written to, not replaced. It can still refuse its text, or wait for
    // a reader, so it goes first.
    let (devices, files): (Vec<&Output>, _) = outputs.iter().partition(|it| is_stream(&it.path));
    for output in devices {
        (fs::File::options().append(true).open(&output.path))
            .and_then(|mut device| device.write_all(&output.bytes))
            .map_err(|error| Problem::unwritable(&output.path, &error))?;
    }
    let _hold = signals.hold();
    let mut staged = Vec::new();
    for output in files {
        let unwritable = |error| Problem::unwritable(&output.path, &error);
        staged.push((output, stage(output).map_err(unwritable)?));
    }
    for (output, stage) in staged {
        let written = match stage {
            Stage::Unchanged(file) => {
                // Only its owner may do this, and only `make` would miss it.
                let _ = file.set_modified(SystemTime::now());
                Ok(())
            }
            Stage::Beside { file, target } => file.persist(target).map(drop).map_err(Into::into),
        };
        written.map_err(|error| Problem::unwritable(&output.path, &error))?;
    }
    Ok(())
}

enum Stage {
    /// It has the text already. Renaming over it would make some file systems wait for the disk.
    Unchanged(fs::File),
    Beside {
        file: NamedTempFile,
        target: PathBuf,
    },
}

fn stage(output: &Output) -> io::Result<Stage> {
    let old = fs::metadata(&output.path).ok();
    match &old {
        Some(old) if old.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
        Some(_) if output.is_current() => {
            return fs::File::open(&output.path).map(Stage::Unchanged);
        }
        Some(old) if old.permissions().readonly() => {
            return Err(io::Error::other("the file is read-only"));
        }
        _ => {}
    }
    let target = real_path(&output.path);
    if target.is_symlink() {
        return Err(io::Error::other("its links go round in a circle"));
    }
    // Opened here, not by `tempfile`, so that its mode follows the umask.
    let mut file = tempfile::Builder::new()
        .prefix(".invargent-")
        .make_in(folder_of(&target), |path| fs::File::create_new(path))?;
    file.as_file_mut().write_all(&output.bytes)?;
    if let Some(old) = old {
        // Some file systems have no modes to keep.
        let _ = file.as_file().set_permissions(old.permissions());
    }
    Ok(Stage::Beside { file, target })
}
