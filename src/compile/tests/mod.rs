//! Tests of resolution and of the driver, from text to schemes and reports.

mod cache;
mod coverage;
mod declarations;
mod desugaring;
mod driver;
mod formulas;
mod invariants;
mod modules;
mod names;
mod running;
mod spelling;

use std::path::{Path, PathBuf};

use super::{Options, Program, Unit};
use crate::diagnostic::render_plain;
use crate::logic::print;
use crate::resolve::module::ItemKind;

const MAIN: &str = "main.gadt";

const ROW: &str = "\
datatype Row : type * num
datacons End : all a. Row (a, 0)
datacons Item : all a, n [0 <= n]. a * Row (a, n) --> Row (a, n + 1)
";

fn table(files: &[(&str, &str)]) -> Vec<(PathBuf, String)> {
    let files = files.iter();
    files.map(|file| (file.0.into(), file.1.into())).collect()
}

/// The program with its names resolved and nothing inferred.
fn resolved(source: &str) -> Program {
    super::load(
        Path::new(MAIN),
        source.as_bytes(),
        &table(&[]),
        &Options::default(),
    )
}

/// The first file is the root.
fn compiled_with(files: &[(&str, &str)], options: &Options) -> Program {
    let (path, text) = files[0];
    super::compile(
        Path::new(path),
        text.as_bytes(),
        &table(files),
        options,
        None,
    )
}

fn compiled(source: &str) -> Program {
    compiled_with(&[(MAIN, source)], &Options::default())
}

/// `name : scheme` for each definition of the root that has one.
fn schemes(program: &Program) -> Vec<String> {
    let defined = program.root.module.globals();
    let defined = defined.filter(|(_, value)| value.definition.is_some() && !value.hidden);
    let known = defined.filter_map(|(id, _)| program.global(id));
    known
        .map(|it| format!("{} : {}", it.name, print::scheme(&it.scheme)))
        .collect()
}

/// The definitions of the unit that went through the solver in this run.
fn solved(unit: &Unit) -> Vec<&str> {
    let pairs = unit.module.definitions.iter().zip(&unit.outcomes);
    let solved = pairs.filter(|(_, outcome)| outcome.time.is_some());
    solved
        .map(|(it, _)| &*unit.module.value(it.globals[0]).unwrap().name)
        .collect()
}

fn codes(program: &Program) -> Vec<&'static str> {
    program.diagnostics.iter().map(|it| it.code.0).collect()
}

/// The user's files, and then the reports.
fn report(program: &Program) -> String {
    let files = program
        .sources
        .iter()
        .filter(|(_, file)| file.path().is_some());
    let files = files.map(|(_, file)| format!("--- {}\n{}\n", file.name(), file.text().trim_end()));
    let reports = render_plain(&program.diagnostics, &program.sources);
    format!("{}\n{reports}", files.collect::<String>())
}

/// The scheme of the last item, an external, of a source that has no error.
fn declared(source: &str) -> String {
    let program = resolved(source);
    assert!(program.is_accepted(), "{}", report(&program));
    match &program.root.module.items.last().unwrap().kind {
        ItemKind::External(external) => print::scheme(&external.scheme),
        other => panic!("not an external: {other:?}"),
    }
}
