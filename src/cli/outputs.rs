//! Writes a set of files so that a failure leaves every old one as it was.
//!
//! All are first written in full under temporary names beside their targets, and only
//! then renamed. A reader never sees half a file.

use std::fs;
use std::io::{self, Write};
use std::path::PathBuf;

use tempfile::NamedTempFile;

use super::disk::{folder_of, real_path};
use super::problem::Problem;

pub struct Output {
    pub path: PathBuf,
    pub text: String,
}

pub fn write_all(outputs: &[Output]) -> Result<(), Problem> {
    let mut staged = Vec::new();
    for output in outputs {
        let unwritable = |error| Problem::unwritable(&output.path, &error);
        staged.push((output, stage(output).map_err(unwritable)?));
    }
    // A device can still refuse its text, so it goes before the first rename.
    staged.sort_by_key(|(_, stage)| matches!(stage, Stage::Beside { .. }));
    for (output, stage) in staged {
        let written = match stage {
            Stage::Device => fs::write(&output.path, &output.text),
            Stage::Beside { file, target } => file.persist(target).map(drop).map_err(Into::into),
        };
        written.map_err(|error| Problem::unwritable(&output.path, &error))?;
    }
    Ok(())
}

enum Stage {
    /// A pipe, or a device such as `/dev/null`, which must be written to and not replaced.
    Device,
    Beside {
        file: NamedTempFile,
        target: PathBuf,
    },
}

fn stage(output: &Output) -> io::Result<Stage> {
    let old = fs::metadata(&output.path).ok();
    match &old {
        Some(old) if old.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
        Some(old) if !old.is_file() => return Ok(Stage::Device),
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
