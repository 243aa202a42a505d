//! `--dump-constraints`, `--trace` and `--horn`.

use crate::support::{Run, Scratch, has_tool};

const LOOPS: &str = "\
open Array
let fill v x =
  let rec go i = if i < length v then (set v i x; go (i + 1)) in
  go 0
let rec count n = eif n <= 0 then 0 else let rest = count (n - 1) in rest + 2
let even n = let total = count n in assert num 2 * (total / 2) = total; ()
";

fn scratch(source: &str) -> Scratch {
    Scratch::with(&[("main.gadt", source)])
}

#[test]
fn a_dump_is_of_the_named_definition_and_in_its_names() {
    let run = scratch(LOOPS).run(&["--no-ml", "--dump-constraints=fill", "main.gadt"]);
    let dump = run.exits(0).stdout;
    for line in ["function go(i)", "prove i + 1 <= v.length", "claim go(0)"] {
        assert!(dump.contains(line), "{dump}");
    }
    assert!(!dump.contains("function count"), "{dump}");
}

#[test]
fn a_trace_shows_what_was_learnt_and_given_up() {
    let wrong = LOOPS.replace("i < length", "i <= length");
    let trace = scratch(&wrong).run(&["--trace", "main.gadt"]).exits(2);
    for line in ["learn go: ", "give up: i + 1 <= v.length  -- 3:"] {
        assert!(trace.stdout.contains(line), "{}", trace.stdout);
    }
}

#[test]
fn z3_agrees_on_the_horn_clauses() {
    if !has_tool("z3") {
        return;
    }
    for (source, status, answer) in [
        (LOOPS.to_owned(), 0, "sat\n"),
        (LOOPS.replace("i < length", "i <= length"), 2, "unsat\n"),
        (LOOPS.replace("go 0", "go (-1)"), 2, "unsat\n"),
    ] {
        let scratch = scratch(&source);
        (scratch.run(&["--no-ml", "--horn", "main.gadt"])).exits(status);
        let z3 = Run::of(&mut scratch.tool("z3", &["main.horn.smt2"]));
        assert_eq!(z3.stdout, answer, "{source}");
    }
}
