//! Model-written programs that fail at a site when OCaml runs them.

use std::fs;

use serde_json::Value;

use crate::support::{Scratch, project_path};

#[test]
fn each_has_a_site_that_is_not_proved() {
    let (scratch, text) = (
        Scratch::with(&[]),
        fs::read_to_string(project_path("tests/ocaml/wrong.txt")).unwrap(),
    );
    let programs: Vec<_> = text
        .split("=== ")
        .filter_map(|it| it.split_once('\n'))
        .collect();
    for (name, source) in &programs {
        scratch.write(&format!("wrong/{name}.ml"), source);
    }
    let output = scratch.run(&["--json", "wrong"]).exits(2).stdout;
    let answers: Vec<Value> = output
        .lines()
        .map(|it| serde_json::from_str(it).unwrap())
        .collect();
    assert_eq!(answers.len(), programs.len());
    let is_open = |site: &Value| site["verdict"] == "unproved" || site["verdict"] == "skipped";
    let accepted = answers
        .iter()
        .filter(|it| !it["sites"].as_array().unwrap().iter().any(is_open));
    assert_eq!(
        Vec::from_iter(accepted.map(|it| it["file"].to_string())),
        [""; 0]
    );
}
