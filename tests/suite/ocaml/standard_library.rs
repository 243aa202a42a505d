//! OCaml's own library, read where it is installed.

use std::fs;
use std::path::PathBuf;

use super::Answer;
use crate::support::{Run, Scratch, has_tool};

/// `None` if its sources are not there.
fn folder() -> Option<PathBuf> {
    let found =
        has_tool("ocamlc").then(|| Run::of(&mut Scratch::with(&[]).tool("ocamlc", &["-where"])))?;
    Some(PathBuf::from(found.stdout.trim())).filter(|it| it.join("array.ml").is_file())
}

#[test]
fn every_file_gets_an_answer() {
    let Some(folder) = folder() else { return };
    let files = fs::read_dir(folder).unwrap().map(|it| it.unwrap().path());
    for path in files.filter(|it| it.extension().is_some_and(|it| it == "ml")) {
        let answer = Answer::of(&Scratch::with(&[]), path.to_str().unwrap());
        assert!([0, 2, 3].contains(&answer.status), "{path:?}");
        assert!(answer.is_well_formed(), "{path:?}: {:?}", answer.codes());
    }
}

#[test]
fn nine_sites_in_ten_hold_in_arrays_strings_and_buffers() {
    let Some(folder) = folder() else { return };
    let (mut holding, mut all) = (0, 0);
    for name in ["array.ml", "bytes.ml", "string.ml", "buffer.ml"] {
        let answer = Answer::of(&Scratch::with(&[]), folder.join(name).to_str().unwrap());
        let holds = |it: &&str| ["proved", "required"].contains(it);
        holding += answer.verdicts().into_iter().filter(holds).count();
        all += answer.sites.len();
        for value in answer.json["schemes"].as_array().unwrap() {
            if ["sub", "blit", "fill", "nth"].contains(&value["name"].as_str().unwrap())
                && name != "string.ml"
            {
                assert_eq!(value["requires"], serde_json::json!([]), "{name}: {value}");
            }
        }
    }
    assert!(holding * 10 >= all * 9 && all > 250, "{holding} of {all}");
}

/// Each comparison by which `array.ml` refuses an argument is moved by one.
#[test]
fn a_loosened_check_changes_the_answer() {
    let Some(folder) = folder() else { return };
    let read = |name| fs::read_to_string(folder.join(name)).unwrap();
    let (source, interface) = (read("array.ml"), read("array.mli"));
    let listing = |source: &str| {
        Scratch::with(&[("array.ml", source), ("array.mli", &interface)])
            .run(&["array.ml"])
            .stdout
    };
    let (before, mut tried) = (listing(&source), 0);
    for (end, _) in source.match_indices("then invalid_arg") {
        let start = source[..end].rfind("if ").unwrap();
        for (old, new) in [(" < ", " + 1 < "), (" > ", " - 1 > ")] {
            for (at, _) in source[start..end].match_indices(old) {
                let loosened = [
                    &source[..start + at],
                    new,
                    &source[start + at + old.len()..],
                ];
                assert_ne!(
                    listing(&loosened.concat()),
                    before,
                    "{}",
                    &source[start..start + at]
                );
                tried += 1;
            }
        }
    }
    assert!(tried >= 10);
}
