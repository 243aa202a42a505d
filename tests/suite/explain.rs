//! `--explain`.

use insta::assert_snapshot;

use crate::support::{Run, Scratch};

const PROGRAM: &str = "\
datatype Row : num
external cell : all n, i [0 <= i && i < n]. Row n -> Num i -> Int
let third row = cell row 2
let sweep row last =
  let rec from i = if i <= last then (let _ = cell row i in from (i + 1)) else () in
  from 0
let pair row = third row, ()
";

fn explain(program: &str, name: &str) -> Run {
    Scratch::with(&[("a.gadt", program)]).run(&["-no_ml", "--explain", name, "a.gadt"])
}

/// The paragraph on sizes for a declared scheme.
fn sizes(scheme: &str) -> String {
    let program = format!("datatype Row : num\nexternal f : {scheme}");
    let text = explain(&program, "f").exits(0).stdout;
    let mut paragraphs = text.split("\n\n");
    let found = paragraphs.find(|it| it.contains("natural sizes"));
    found.unwrap_or_default().to_owned()
}

#[test]
fn a_requirement_is_traced_through_calls() {
    let text = explain(PROGRAM, "pair").exits(0).stdout;
    assert!(text.contains("3 ≤ n is needed by\n  a.gadt:7:"), "{text}");
    assert!(text.contains("\n  a.gadt:3:"), "{text}");
}

#[test]
fn local_invariants_are_shown_under_either_name() {
    let text = explain(PROGRAM, "sweep").exits(0).stdout;
    assert!(
        text.contains("local function from at a.gadt:5:11"),
        "{text}"
    );
    assert!(text.contains("requires 0 <= i"), "{text}");
    assert_eq!(explain(PROGRAM, "from").stdout, text);
}

#[test]
fn an_unknown_name_gets_a_suggestion() {
    assert_snapshot!(explain(PROGRAM, "thrid").exits(2).stderr, @"[E0555] Error: a.gadt: `thrid` is not defined; did you mean `third`?");
}

#[test]
fn sizes_tied_by_the_precondition() {
    assert_snapshot!(sizes("all n, k [2 n = 3 k]. Row n -> Row k -> ()"), @r"
    The natural sizes that fit its equations are the sums of multiples of
      n = 3, k = 2
    ");
}

#[test]
fn sizes_tied_by_the_type() {
    assert_snapshot!(sizes("all n. Row (2 n) -> Row (3 n)"), @r"
    The natural sizes that fit its equations are the sums of multiples of
      2 n = 2, 3 n = 3
    ");
}

#[test]
fn sizes_with_a_constant() {
    assert_snapshot!(sizes("all n, k [2 n = 3 k + 1]. Row n -> Row k -> ()"), @r"
    The smallest natural sizes that fit its equations are
      n = 2, k = 1
    and the others come from adding multiples of
      n = 3, k = 2
    ");
    assert_snapshot!(sizes("all n, k [2 n = 4 k + 1]. Row n -> Row k -> ()"), @"No natural sizes fit its equations.");
}

#[test]
fn sizes_under_two_equations() {
    assert_snapshot!(sizes("all n, k, i [2 n = 3 k && 4 i = 3 k]. Row n -> Row k -> Row i"), @r"
    The natural sizes that fit its equations are the sums of multiples of
      n = 6, k = 4, i = 3
    ");
}

#[test]
fn a_plain_sum_of_sizes_needs_no_remark() {
    assert_eq!(sizes("all n, k. Row n -> Row k -> Row (n + k)"), "");
}

#[test]
fn the_example_in_the_manual_is_current() {
    let manual = include_str!("../../docs/command-line.md");
    let (_, example) = manual.split_once("For this `rows.gadt`:").unwrap();
    let blocks: Vec<&str> = example.split("```").collect();
    let (_, source) = blocks[1].split_once('\n').unwrap();
    let scratch = Scratch::with(&[("rows.gadt", source)]);
    let run = scratch.run(&["-no_ml", "--explain", "sweep", "rows.gadt"]);
    let command = "console\n$ invargent --explain sweep rows.gadt\n";
    assert_eq!(blocks[3], command.to_owned() + &run.exits(0).stdout);
}
