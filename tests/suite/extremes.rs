//! Extreme inputs below the stated limits, through the executable, with the OCaml export on and
//! under caps on memory and processor time.

#![cfg(target_os = "linux")]

use crate::support::{Run, Scratch};

const LENGTH: usize = 10_000;

/// Enough to double a type past any memory.
const DOUBLINGS: usize = 60;

const ABOVE: &str = "external let above : all n. Num n -> ex k [n < k]. Num k = \"succ\"\n";

#[test]
fn nested_parentheses() {
    let source = format!("let f x = {}", nested("(", "x + 1"));
    assert_infers(&source, "val f : ∀n. Num n → Num (n + 1)");
}

#[test]
fn nested_sums() {
    let source = format!("let f x = {}", nested("(1 + ", "x"));
    assert_infers(&source, "val f : ∀n. Num n → Num (n + 10000)");
}

#[test]
fn a_long_list_literal() {
    let source = format!("open List\nlet f x = {}", nested("Cons (x, ", "Nil"));
    assert_infers(&source, "val f : ∀a. a → List (a, 10000)");
}

#[test]
fn chained_lets() {
    let source = format!("let f x0 =\n{}x{LENGTH}", lets(LENGTH, "let @ = # in"));
    assert_infers(&source, "val f : ∀a. a → a");
}

#[test]
fn chained_lets_with_arithmetic() {
    let source = format!("let f x0 =\n{}x{LENGTH}", lets(LENGTH, "let @ = # + 1 in"));
    assert_infers(&source, "val f : ∀n. Num n → Num (n + 10000)");
}

#[test]
fn chained_lets_that_unpack() {
    let chain = lets(LENGTH, "let @ = above # in");
    let source = format!(
        "{ABOVE}let f x0 =\n{chain}assert num x{} < x{LENGTH}; ()",
        LENGTH - 1
    );
    assert_infers(&source, "val f : ∀n. Num n → ()");
}

#[test]
fn coefficients_beyond_64_bits() {
    let (large, thrice) = (1_u128 << 65, 3_u128 << 65);
    let source = format!("let f x = assert num {large} * x <= {thrice}; {large} * x");
    assert_infers(
        &source,
        &format!("val f : ∀n[n ≤ 3]. Num n → Num ({large} n)"),
    );
}

#[test]
fn a_coefficient_that_doubles_at_every_let() {
    let source = format!("let f x0 =\n{}x100", lets(100, "let @ = # + # in"));
    assert_infers(
        &source,
        &format!("val f : ∀n. Num n → Num ({} n)", 1_u128 << 100),
    );
}

#[test]
fn a_type_that_doubles_at_every_local_let() {
    let chain = lets(DOUBLINGS, "let @ = (#, #) in");
    assert_reaches_the_limit(&format!("let f x0 =\n{chain}x{DOUBLINGS}"));
}

#[test]
fn a_type_that_doubles_at_every_top_level_let() {
    assert_reaches_the_limit(&format!(
        "let x0 = 1\n{}",
        lets(DOUBLINGS, "let @ = (#, #)")
    ));
}

#[test]
fn a_type_that_is_squared_by_every_function() {
    let chain = lets(DOUBLINGS, "let @ y = # (# y)");
    assert_reaches_the_limit(&format!("let x0 y = (y, y)\n{chain}"));
    let chain = lets(DOUBLINGS, "let rec @ y = # (# y) in");
    assert_reaches_the_limit(&format!(
        "let f = let rec x0 y = (y, y) in\n{chain}x{DOUBLINGS}"
    ));
}

#[test]
fn a_type_that_doubles_at_every_argument() {
    assert_reaches_the_limit(&format!(
        "let id x = x\nlet f y = {}y",
        "id ".repeat(DOUBLINGS)
    ));
}

fn nested(opening: &str, innermost: &str) -> String {
    format!(
        "{}{innermost}{}",
        opening.repeat(LENGTH),
        ")".repeat(LENGTH)
    )
}

/// Lines that define `x1`, `x2` and so on: `@` is the new name, and `#` the one before.
fn lets(count: usize, line: &str) -> String {
    let lines = (1..=count).map(|at| {
        let line = line.replace('@', &format!("x{at}"));
        line.replace('#', &format!("x{}", at - 1)) + "\n"
    });
    lines.collect()
}

/// With 2 GB of address space. The cap on time only turns a hang into a failure.
fn run_capped(source: &str) -> (Scratch, Run) {
    let scratch = Scratch::with(&[("main.gadt", source)]);
    let script = "ulimit -v 2000000 && ulimit -t 120 && exec \"$0\" -no_verif main.gadt";
    let executable = env!("CARGO_BIN_EXE_invargent");
    let run = Run::of(&mut scratch.tool("sh", &["-c", script, executable]));
    (scratch, run)
}

#[track_caller]
fn assert_infers(source: &str, entry: &str) {
    let (scratch, run) = run_capped(source);
    assert_eq!(run.exits(0).stdout.trim_end(), entry);
    let export = scratch.read("main.ml");
    assert!(export.contains("let f "));
    assert!(
        export.len() < 50 * source.len() + 10_000,
        "{} bytes",
        export.len()
    );
}

#[track_caller]
fn assert_reaches_the_limit(source: &str) {
    let (scratch, run) = run_capped(source);
    let reports = run.exits(3).stderr;
    assert!(reports.contains("[L0301]"), "{reports}");
    assert_eq!(scratch.listing(), ["main.gadt"]);
}

#[test]
fn a_large_abbreviation_is_blamed_where_it_is_named() {
    let doubling = (1..13).map(|it| format!("type t{it} = t{0} * t{0}\n", it - 1));
    let source = format!("type t0 = int * int\n{}", doubling.collect::<String>());
    let reports = invargent::check(source).rendered_reports();
    assert!(
        reports.contains("[L0301]") && reports.contains("type t12"),
        "{reports}"
    );
    assert!(
        !reports.contains("type t1 ") && !reports.contains("type t0"),
        "{reports}"
    );
}
