//! The pages under `docs/errors` and the codes in the source agree.

use std::collections::BTreeSet;
use std::fs;

use crate::support::{files_under, project_path};

#[test]
fn every_code_has_one_entry_and_every_entry_a_code() {
    let mut documented = BTreeSet::new();
    for text in texts("docs/errors", "md") {
        let headings = text.lines().filter_map(|line| line.strip_prefix("## "));
        for code in headings.filter_map(leading_code) {
            assert!(documented.insert(code.to_owned()), "{code} has two entries");
        }
    }
    let mut used = BTreeSet::new();
    for text in texts("src", "rs") {
        let literals = text.split('"').filter(|part| part.len() == 5);
        used.extend(literals.filter_map(leading_code).map(str::to_owned));
    }
    let unmatched: Vec<_> = used.symmetric_difference(&documented).collect();
    assert!(!used.is_empty());
    assert!(unmatched.is_empty(), "in src or docs only: {unmatched:?}");
}

#[test]
fn the_index_links_every_page() {
    let index = fs::read_to_string(project_path("docs/errors/README.md")).unwrap();
    for page in files_under(&project_path("docs/errors"), "md") {
        let name = page.file_name().unwrap().to_str().unwrap();
        let is_linked = name == "README.md" || index.contains(&format!("({name})"));
        assert!(is_linked, "{name} is not in the index");
    }
}

fn texts(folder: &str, extension: &str) -> impl Iterator<Item = String> {
    let files = files_under(&project_path(folder), extension).into_iter();
    files.map(|path| fs::read_to_string(path).unwrap())
}

fn leading_code(text: &str) -> Option<&str> {
    let code = text.get(..5)?;
    let digits = code.strip_prefix(['E', 'L', 'W'])?;
    digits.bytes().all(|it| it.is_ascii_digit()).then_some(code)
}
