//! The programs of `tests/programs`. Beside each `NAME.gadt` is `NAME.expected`, the schemes that
//! an expert would write. Inference must reach them, or more general ones, with no help.

use std::fs;

use crate::support::{Run, Scratch, files_under, has_tool, project_path};

#[test]
fn every_program_gets_its_expected_schemes() {
    for_every_program(|scratch| {
        let run = scratch.run(&["--check", "program.gadt"]);
        // A few programs leave out a case that their callers never reach, and one halves as
        // InvarGenT's do.
        let reports = run.stderr.lines().filter(|line| line.starts_with('['));
        let is_expected = |line: &&str| {
            line.starts_with("[W0650]")
                || line.starts_with("[W0403]")
                    && scratch.read("program.gadt").contains("Num (2 n) -> Num n")
        };
        let unexpected = reports.filter(|line| !is_expected(line)).count();
        (run.status != Some(0) || unexpected > 0).then_some(run.stderr)
    });
}

#[test]
fn every_definition_has_an_expected_scheme() {
    for_every_program(|scratch| {
        let expected = scratch.read("program.gadti");
        let definitions = invargent::check(scratch.read("program.gadt")).definitions();
        let mut names = definitions.iter().map(|definition| &definition.name);
        let missing = names.find(|name| !expected.contains(&format!("val {name} :")))?;
        Some(format!("nothing is expected of `{missing}`\n"))
    });
}

#[test]
fn every_export_compiles() {
    if !has_tool("ocamlc") {
        return;
    }
    for_every_program(|scratch| {
        let checked = invargent::check(scratch.read("program.gadt"));
        let Some(ocaml) = checked.ocaml() else {
            return Some(checked.rendered_reports());
        };
        scratch.write("program.ml", ocaml);
        let run = Run::of(&mut scratch.tool("ocamlc", &["-c", "program.ml"]));
        (run.status != Some(0)).then_some(run.stderr)
    });
}

/// Shows `fault` each program as `program.gadt`, with its expectation as `program.gadti`, and
/// fails with all the faults that it finds.
fn for_every_program(fault: impl Fn(&Scratch) -> Option<String>) {
    let programs = files_under(&project_path("tests/programs"), "gadt");
    assert!(!programs.is_empty());
    let faults = programs.iter().filter_map(|path| {
        let source = fs::read_to_string(path).unwrap();
        let expected = fs::read_to_string(path.with_extension("expected")).unwrap();
        let scratch = Scratch::with(&[("program.gadt", &source), ("program.gadti", &expected)]);
        fault(&scratch).map(|text| format!("--- {}\n{text}", path.display()))
    });
    let faults: Vec<String> = faults.collect();
    assert!(faults.is_empty(), "\n{}", faults.concat());
}
