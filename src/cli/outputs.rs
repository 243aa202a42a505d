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

pub struct Output {
    pub path: PathBuf,
    pub text: String,
}

impl Output {
    pub fn is_current(&self) -> bool {
        fs::read(&self.path).is_ok_and(|old| old == self.text.as_bytes())
    }
}

pub fn write_all(outputs: &[Output]) -> Result<(), Problem> {
    let mut staged = Vec::new();
    for output in outputs {
        let unwritable = |error| Problem::unwritable(&output.path, &error);
        staged.push((output, stage(output).map_err(unwritable)?));
    }
    // A device can still refuse its text, so it goes before the first rename.
    staged.sort_by_key(|(_, stage)| !matches!(stage, Stage::Device));
    for (output, stage) in staged {
        let written = match stage {
            Stage::Device => (fs::File::options().append(true).open(&output.path))
                .and_then(|mut device| device.write_all(output.text.as_bytes())),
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
    /// A pipe, or a device such as `/dev/null`, which must be written to and not replaced.
    Device,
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
        Some(_) if is_stream(&output.path) => return Ok(Stage::Device),
        Some(_) if output.is_current() => {
            return fs::File::open(&output.path).map(Stage::Unchanged);
        }
        Some(old) if old.permissions().readonly() => {
            return Err(io::Error::other("the file is read-only"));
        }
        _ => {}
    }
    let target = real_path(&output.path);
    // Opened here, not by `tempfile`, so that its mode follows the umask.
    let mut file = tempfile::Builder::new()
        .prefix(".invargent-")
        .make_in(folder_of(&target), |path| fs::File::create_new(path))?;
    file.as_file_mut().write_all(output.text.as_bytes())?;
    if let Some(old) = old {
        // Some file systems have no modes to keep.
        let _ = file.as_file().set_permissions(old.permissions());
    }
    Ok(Stage::Beside { file, target })
}
