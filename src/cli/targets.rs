//! Which files a run writes, and whether it may.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use super::arguments::BuildArguments;
use super::input::{is_standard_input, is_stream};
use super::problem::{CLASHING_PATHS, EDITED_EXPORT, Problem};
use crate::disk::real_path;
use crate::emit::is_unedited_export;

/// The outputs of one source.
#[derive(Debug, Default)]
pub struct Targets {
    pub interface: Option<PathBuf>,
    pub ocaml: Option<PathBuf>,
    /// The `.mli`. One that we wrote is kept in step even when it is not asked for.
    pub signature: Option<PathBuf>,
    pub smt2: Option<PathBuf>,
    pub horn: Option<PathBuf>,
}

impl Targets {
    /// Nothing is written beside a pipe, nor beside an interface, which has no code.
    pub fn of(source: &Path, arguments: &BuildArguments) -> Targets {
        let is_interface = source.extension().is_some_and(|it| it == "gadti");
        if arguments.check || is_interface {
            return Targets::default();
        }
        let beside = |extension, wanted: bool| {
            (wanted && !is_stream(source)).then(|| source.with_extension(extension))
        };
        let ocaml = arguments.ml_file.clone().or_else(|| beside("ml", true));
        let ocaml = ocaml.filter(|_| !arguments.no_ml);
        let signature = ocaml
            .as_ref()
            .filter(|it| !is_stream(it))
            .map(|it| it.with_extension("mli"));
        let is_ours = |path: &PathBuf| {
            path.is_file() && fs::read_to_string(path).is_ok_and(|it| is_unedited_export(&it))
        };
        Targets {
            interface: beside("gadti", !arguments.no_sig),
            ocaml,
            signature: signature.filter(|it| arguments.mli || is_ours(it)),
            smt2: beside("smt2", arguments.smt2),
            horn: beside("horn.smt2", arguments.horn),
        }
    }

    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.interface
            .iter()
            .chain(&self.ocaml)
            .chain(&self.signature)
            .chain(&self.smt2)
            .chain(&self.horn)
    }
}

/// Refuses a call in which an output would land on a source or on another output.
/// Returns the real paths of all its outputs.
pub fn claim_all(arguments: &BuildArguments) -> Result<BTreeSet<PathBuf>, Problem> {
    if arguments.ml_file.as_deref().is_some_and(is_standard_input) {
        let message = "--ml-file needs a file, since standard output carries the schemes";
        return Err(Problem::new(CLASHING_PATHS, message));
    }
    let sources: BTreeMap<PathBuf, &PathBuf> = (arguments.files.iter())
        .map(|source| (real_path(source), source))
        .collect();
    let mut claimed = BTreeSet::new();
    let has_outputs = |it: &&&PathBuf| !super::ocaml::is_ocaml(it) && !it.is_dir();
    for source in sources.values().filter(has_outputs) {
        for path in Targets::of(source, arguments).paths() {
            let real = real_path(path);
            if sources.contains_key(&real) {
                return Err(overwrites_source(path));
            }
            if !is_stream(path) && !claimed.insert(real) {
                let message = format!("two outputs would both be written to {}", path.display());
                return Err(Problem::new(CLASHING_PATHS, message));
            }
        }
    }
    Ok(claimed)
}

pub fn overwrites_source(path: &Path) -> Problem {
    let message = format!("{} is a source, and would be overwritten", path.display());
    Problem::new(CLASHING_PATHS, message)
}

/// Succeeds if nobody's work would be lost by writing OCaml to `path`.
pub fn check_replaceable(path: &Path) -> Result<(), Problem> {
    if is_stream(path) || !path.is_file() {
        return Ok(());
    }
    let bytes = fs::read(path).map_err(|error| Problem::unwritable(path, &error))?;
    if bytes.is_empty() || str::from_utf8(&bytes).is_ok_and(is_unedited_export) {
        return Ok(());
    }
    let message = format!(
        "{} was written or edited by hand; pass --overwrite-ml to replace it",
        path.display()
    );
    Err(Problem::new(EDITED_EXPORT, message))
}
