//! Keeps a `.gadti` that a run is about to replace, unless it is certain that we wrote it.

use std::fs;
use std::path::{Path, PathBuf};

use super::outputs::Output;
use super::problem::{EDITED_INTERFACE, Problem};
use crate::compile;
use crate::disk::Disk;
use crate::emit::ocaml::{NumType, Study};
use crate::emit::{self, InterfaceOptions};

/// The copy that has to be written before an interface is replaced.
pub struct Backup {
    pub output: Output,
    /// `None` if an earlier release may have written the interface.
    pub warning: Option<Problem>,
}

/// For replacing the interface at `path` with `body`, which has no checksum yet.
pub fn backup(path: &Path, body: &str, include: &[PathBuf]) -> Result<Option<Backup>, Problem> {
    if !path.is_file() {
        return Ok(None);
    }
    let bytes = fs::read(path).map_err(|error| Problem::unwritable(path, &error))?;
    let old = String::from_utf8_lossy(&bytes).replace("\r\n", "\n");
    if old.is_empty() || old == body || emit::is_unedited_export(&old) {
        return Ok(None);
    }
    let numbered = |number: u32| match number {
        1 => path.with_extension("gadti.orig"),
        _ => path.with_extension(format!("gadti.orig{number}")),
    };
    let is_free = |copy: &PathBuf| {
        copy.symlink_metadata().is_err()
            || copy.is_file() && fs::read(copy).is_ok_and(|it| it == bytes)
    };
    let Some(copy) = (1..u32::MAX).map(numbered).find(is_free) else {
        return Err(Problem::unwritable(
            path,
            &std::io::ErrorKind::AlreadyExists.into(),
        ));
    };
    let warning = (emit::has_stamp(&old) || !is_as_we_print(path, &old, include)).then(|| {
        let (path, copy) = (path.display(), copy.display());
        let message = format!("{path} was written or edited by hand; its text goes to {copy}");
        Problem::new(EDITED_INTERFACE, message)
    });
    let output = Output { path: copy, bytes };
    Ok(Some(Backup { output, warning }))
}

/// Whether printing what it declares gives the same text, apart from line breaks.
fn is_as_we_print(path: &Path, text: &str, include: &[PathBuf]) -> bool {
    let options = compile::Options {
        include: include.to_vec(),
        ..compile::Options::default()
    };
    let program = compile::compile(path, text.as_bytes(), &Disk, &options, None);
    [false, true].into_iter().any(|show_existential_types| {
        let options = InterfaceOptions {
            show_existential_types,
        };
        program.is_accepted()
            && (emit::interface(&Study::new(&program, &NumType::Int), options).split_whitespace())
                .eq(text.split_whitespace())
    })
}
