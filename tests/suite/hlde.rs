//! `invargent hlde` as its manual shows it.

use std::fs;
use std::io::{BufRead, BufReader};

use crate::support::{Run, Scratch, project_path};

/// Runs `invargent hlde 'EQUATION' OPTIONS`, given the text after the first quote.
fn run_quoted(command: &str) -> Run {
    let (equation, options) = command.split_once('\'').unwrap();
    let mut arguments = vec!["hlde", equation];
    arguments.extend(options.split_whitespace());
    Scratch::with(&[]).run(&arguments)
}

#[test]
fn the_manual_shows_real_output() {
    let manual = fs::read_to_string(project_path("docs/hlde.md")).unwrap();
    let examples: Vec<_> = manual.split("$ invargent hlde '").skip(1).collect();
    assert!(!examples.is_empty());
    for example in examples {
        let (command, rest) = example.split_once('\n').unwrap();
        let run = run_quoted(command).exits(0);
        assert_eq!(Some(run.stdout.as_str()), rest.split("```").next());
        assert_eq!(run.stderr, "");
    }
}

#[test]
fn mistakes_exit_with_2_and_limits_with_3() {
    for (command, code, status) in [
        ("x + y <= 2 z'", "E0701", 2),
        ("2 n + 1 = 3 k' --count", "E0702", 2),
        ("x y = 2 z' --unifiers", "E0703", 2),
        ("9223372036854775808 x = y'", "L0701", 3),
        ("x + y = 3000000 z' --count-unifiers", "L0704", 3),
    ] {
        let run = run_quoted(command).exits(status);
        assert!(run.stderr.contains(code), "{}", run.stderr);
        assert_eq!(run.stdout, "");
    }
}

#[test]
fn an_endless_listing_ends_with_its_reader() {
    let scratch = Scratch::with(&[]);
    let arguments = ["hlde", "--unifiers", "([2,5,9],[1,2,3,7,8])"];
    let mut child = scratch.command(&arguments).spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    assert!(lines.nth(1000).unwrap().unwrap().starts_with("{x1 -> "));
    drop(lines);
    let run = Run::from(child.wait_with_output().unwrap());
    assert_eq!((run.status, &*run.stderr), (Some(141), ""));
}
