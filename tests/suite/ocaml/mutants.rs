//! Soundness against OCaml itself. The programs in `tests/ocaml` are changed in one place, and a
//! mutant that is still accepted is compiled by `ocamlc` and run on seeded inputs.

use std::fs;
use std::path::PathBuf;

use fastrand::Rng;

use super::Answer;
use crate::support::{Run, Scratch, files_under, has_tool, project_path};

const CHANGES: &[(&str, &str)] = &[
    (" < ", " <= "),
    (" <= ", " < "),
    (" > ", " >= "),
    (" >= ", " > "),
    (" <> ", " = "),
    (" - 1", ""),
    (" + 1", ""),
    (" + 1", " + 2"),
    (" 0", " 1"),
    (" 0", " (-1)"),
    (" 1", " 0"),
    (" && ", " || "),
    (" || ", " && "),
    (" + ", " - "),
    (" - ", " + "),
    (" mod ", " / "),
    ("incr ", "decr "),
    ("decr ", "incr "),
    ("(i", "(j"),
    ("(j", "(i"),
    ("min ", "max "),
    ("max ", "min "),
    ("not ", ""),
    ("rows", "cols"),
    ("cols", "rows"),
];

/// What OCaml prints when a site fails.
const FAILURES: &[&str] = &[
    "index out of bounds",
    "Division_by_zero",
    "Assert_failure",
    "Failure(\"hd",
    "Failure(\"tl",
    "Failure(\"nth",
    "Invalid_argument(\"Array.",
    "Invalid_argument(\"Buffer.",
    "Invalid_argument(\"Bytes.",
    "Invalid_argument(\"Char.",
    "Invalid_argument(\"List.",
    "Invalid_argument(\"Random.",
    "Invalid_argument(\"String.",
    "Invalid_argument(\"option is",
];

fn programs() -> Vec<PathBuf> {
    files_under(&project_path("tests/ocaml/programs"), "ml")
}

/// A sample input with its numbers made small and its texts cut, and some more lines after it.
fn varied(sample: &str, random: &mut Rng) -> String {
    let mut vary = |line: &str| match line.parse::<i64>() {
        _ if random.u8(..3) == 0 => line.to_owned(),
        Ok(number) => (random
            .choice([-1, 0, 0, 1, 1, 2, 3, 4, 7, number + 1])
            .unwrap())
        .to_string(),
        Err(_) => line.chars().take(random.usize(..=line.len())).collect(),
    };
    sample.lines().map(|it| vary(it) + "\n").collect::<String>() + &"1\n0\n2\n".repeat(20)
}

/// An input on which the program fails at a site, and OCaml's message.
fn failure(source: &str, sample: &str, random: &mut Rng) -> Option<String> {
    let scratch = Scratch::with(&[("main.ml", source)]);
    let compiled = Run::of(&mut scratch.tool("ocamlc", &["-w", "-a", "main.ml", "-o", "main"]));
    for _ in (0..8).filter(|_| compiled.status == Some(0)) {
        let input = varied(sample, random);
        scratch.write("input", &input);
        // A mutant may loop for ever.
        let script = "ulimit -t 1; exec ./main < input > /dev/null";
        let run = Run::of(&mut scratch.tool("sh", &["-c", script]));
        if FAILURES.iter().any(|it| run.stderr.contains(it)) {
            return Some(format!("{input:?}\n{}", run.stderr));
        }
        run.status?;
    }
    None
}

#[test]
fn every_program_is_accepted() {
    let scratch = Scratch::with(&[]);
    let refused = programs()
        .into_iter()
        .filter(|path| Answer::of(&scratch, path.to_str().unwrap()).status != 0);
    assert_eq!(Vec::from_iter(refused), [] as [PathBuf; 0]);
}

#[test]
fn no_accepted_mutant_fails_at_a_site() {
    if !has_tool("ocamlc") {
        return;
    }
    let setting = |name, default| std::env::var(name).map_or(default, |it| it.parse().unwrap());
    let (mut random, programs) = (Rng::with_seed(setting("RUN_SEED", 1)), programs());
    let (mut accepted, mut caught) = (0, 0);
    while accepted < setting("RUN_MUTANTS", 40) {
        let path = random.choice(&programs).unwrap();
        let (source, (old, new)) = (
            fs::read_to_string(path).unwrap(),
            random.choice(CHANGES).unwrap(),
        );
        let Some((at, _)) = random.choice(Vec::from_iter(source.match_indices(old))) else {
            continue;
        };
        let mutant = [&source[..at], new, &source[at + old.len()..]].concat();
        let sample = fs::read_to_string(path.with_extension("in")).unwrap();
        if Answer::to(&mutant).status == 0 {
            accepted += 1;
            assert_eq!(failure(&mutant, &sample, &mut random), None, "\n{mutant}");
        } else if caught == 0 {
            caught += usize::from(failure(&mutant, &sample, &mut random).is_some());
        }
    }
    assert!(caught > 0, "the inputs make no refused mutant fail either");
}
