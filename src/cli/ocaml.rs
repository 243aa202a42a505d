//! `invargent file.ml`: checks plain OCaml, and writes nothing.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::arguments::BuildArguments;
use super::problem::{Problem, Status};
use super::summary::Summary;
use crate::compile::{self, Files};
use crate::diagnostic::{Style, diagnostic_to_json, render, span_to_json};
use crate::ocaml::{Cache, Checked};
use crate::ocaml_file;

pub fn is_ocaml(path: &Path) -> bool {
    path.extension().is_some_and(|it| it == "ml")
}

/// The `.ml` files in a folder and in those below it, other than exports, hidden ones and `_build`.
pub fn sources_in(folder: &Path) -> Vec<PathBuf> {
    let mut found = crate::disk::files_under(folder);
    found.retain(|path| is_ocaml(path) && !path.with_extension("gadt").is_file());
    found.sort();
    found
}

pub fn examine(
    path: &Path,
    arguments: &BuildArguments,
    files: &dyn Files,
) -> Result<Checked, Problem> {
    let bytes = files
        .read(path)
        .map_err(|error| Problem::unreadable(path, &error))?;
    if let Err(error) = crate::syntax::decode(&bytes) {
        return Err(Problem::new(
            error.code(),
            format!("{}: {error}", path.display()),
        ));
    }
    let options = compile::Options {
        include: arguments.include.clone(),
        overflow: arguments.overflow,
        ..compile::Options::default()
    };
    Ok(ocaml_file::check(
        path,
        &bytes,
        files,
        &options,
        &mut Cache::default(),
    ))
}

/// The tally comes last, after the reports.
pub fn for_people(
    checked: &Checked,
    heading: String,
    style: Style,
    denial: Option<Problem>,
) -> Summary {
    let reports = checked
        .diagnostics
        .iter()
        .map(|it| render(it, &checked.sources, style));
    Summary {
        status: status(checked, denial.as_ref()),
        output: heading + &checked.listing(),
        reports: reports.chain(denial.map(|it| it.render(style))).collect(),
        closing: if checked.is_well_formed {
            checked.tally() + "\n"
        } else {
            String::new()
        },
    }
}

pub fn as_json(checked: &Checked, path: &Path, denial: Option<Problem>) -> Summary {
    let (sources, status) = (&checked.sources, status(checked, denial.as_ref()));
    let diagnostics = checked
        .diagnostics
        .iter()
        .map(|it| diagnostic_to_json(it, sources));
    let schemes = checked.definitions.iter().map(|it| {
        json!({
            "name": it.name,
            "scheme": it.ty,
            "location": span_to_json(it.span, sources),
            "contract": it.contract.comment(),
            "requires": it.contract.requires,
            "ensures": it.contract.ensures,
        })
    });
    let invariants = checked.invariants.iter().map(|it| json!({ "name": it.name, "invariant": it.text, "location": span_to_json(it.span, sources) }));
    let sites = checked.sites.iter().map(|(span, verdict)| json!({ "location": span_to_json(*span, sources), "verdict": verdict.name() }));
    let line = json!({
        "file": path.display().to_string(),
        "status": status.exit_code(),
        "schemes": schemes.collect::<Value>(),
        "invariants": invariants.collect::<Value>(),
        "sites": sites.collect::<Value>(),
        "diagnostics": diagnostics.chain(denial.map(|it| it.to_json())).collect::<Value>(),
        "explanation": null,
    });
    Summary {
        status,
        output: format!("{line}\n"),
        ..Summary::default()
    }
}

fn status(checked: &Checked, denial: Option<&Problem>) -> Status {
    denial.map_or(Status::of_all(&checked.diagnostics), Problem::status)
}
