//! What a release wrote still opens, and its programs still have the types that it gave them.
//!
//! `tests/released/N` has interfaces in format version N. The source of each is beside it, or else
//! at the same path under `tests`.

use std::fs;

use crate::support::{Scratch, files_under, project_path};

#[test]
fn interfaces_of_version_1_open_and_still_hold() {
    let (folder, scratch) = (project_path("tests/released/1"), Scratch::with(&[]));
    let (mut interfaces, mut sources) = (Vec::new(), vec!["--check".to_owned()]);
    for path in files_under(&folder, "gadti") {
        let name = path.strip_prefix(&folder).unwrap().with_extension("gadt");
        let source = fs::read(folder.join(&name))
            .or_else(|_| fs::read(project_path("tests").join(&name)))
            .unwrap();
        let name = name.display();
        scratch.write(&format!("{name}"), source);
        scratch.write(&format!("{name}i"), fs::read(&path).unwrap());
        sources.push(format!("{name}"));
        interfaces.push(format!("{name}i"));
    }
    assert!(interfaces.len() > 100);
    for arguments in [interfaces, sources] {
        let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
        scratch.run(&arguments).exits(0);
    }
}
