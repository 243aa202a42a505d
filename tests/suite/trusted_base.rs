//! The code that decides whether a program is right does not depend on the search.

use std::fs;

use crate::support::{files_under, project_path};

#[test]
fn the_trusted_modules_import_nothing_from_the_search() {
    let trusted = ["check", "constraint", "logic", "lower"];
    // `resolve` gives the tree that they judge.
    let allowed = [&trusted[..], &["diagnostic", "resolve"]].concat();
    let mut imports = 0;
    for module in trusted {
        let folder = project_path("src").join(module);
        for path in files_under(&folder, "rs") {
            let relative = path.strip_prefix(&folder).unwrap();
            if relative
                .iter()
                .any(|part| part == "tests" || part == "tests.rs")
            {
                continue;
            }
            let text = fs::read_to_string(&path).unwrap();
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
            assert!(!mentions(code, "solve::"), "{path:?}");
            for rest in code.split("crate::").skip(1) {
                let mut names = rest.split(|c: char| !c.is_alphanumeric() && c != '_');
                let name = names.next().unwrap();
                assert!(allowed.contains(&name), "{path:?} uses `crate::{name}`");
                imports += 1;
            }
        }
    }
    assert!(imports > 20);
}

#[test]
fn constraints_are_generated_from_the_core_alone() {
    let shared = [
        "Annotation",
        "Constructor",
        "GlobalId",
        "Literal",
        "LocalId",
        "NodeId",
        "Stated",
        "StatedKind",
    ];
    for path in files_under(&project_path("src/constraint"), "rs") {
        let text = fs::read_to_string(&path).unwrap();
        for rest in text.split("resolve::tree::").skip(1) {
            let import = rest.split(';').next().unwrap();
            for name in import.split(|c: char| !c.is_alphanumeric()) {
                assert!(
                    name.is_empty() || shared.contains(&name),
                    "{path:?} uses `{name}`"
                );
            }
        }
    }
}

/// As a whole word, so that `super::super::solve::` counts and `resolve::` does not.
fn mentions(code: &str, path: &str) -> bool {
    let mut places = code.match_indices(path);
    places.any(|(at, _)| !code[..at].ends_with(char::is_alphanumeric))
}
