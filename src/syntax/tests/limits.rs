//! Large input is read below the limits, and refused with one report above them.

use super::blamed;
use crate::syntax::limits::{MAX_DEPTH, MAX_NUMERAL_DIGITS};

/// The start of an item, what is repeated before and after the middle, and the middle.
const SHAPES: [(&str, &str, &str, &str); 16] = [
    ("let a = ", "(", "1", ")"),
    ("let a = ", "Cons (1, ", "Nil", ")"),
    ("let a = ", "let x = 1 in ", "x", ""),
    ("let a = ", "if c then a else ", "b", ""),
    ("let a = ", "if c then a; ", "b", ""),
    ("let a = ", "", "x", " + x"),
    ("let a = ", "", "x", " * 2"),
    ("let a = ", "", "f", " x"),
    ("let a = ", "- ", "x", ""),
    ("let a = ", "f x; ", "x", ""),
    ("let a = function ", "Some (", "x", ")"),
    ("let a = function ", "", "x", " as x"),
    ("val a : ", "a -> ", "a", ""),
    ("val a : ", "ex k. ", "a", ""),
    ("val a : ", "List (", "a", ")"),
    ("val a : ", "", "n", " + n"),
];

/// The codes of the reports, on a stack as large as the program's own.
fn codes(source: String) -> Vec<&'static str> {
    let thread = std::thread::Builder::new().stack_size(512 << 20);
    let reports = thread
        .spawn(move || blamed(&source))
        .unwrap()
        .join()
        .unwrap();
    reports.into_iter().map(|(code, _)| code).collect()
}

fn repeated((start, before, middle, after): (&str, &str, &str, &str), count: usize) -> String {
    let end = if start.contains("function") {
        " -> 1"
    } else {
        ""
    };
    format!(
        "{start}{}{middle}{}{end}\nlet b = 1",
        before.repeat(count),
        after.repeat(count)
    )
}

#[test]
fn deep_nesting_is_read() {
    for shape in SHAPES {
        assert_eq!(codes(repeated(shape, 10_000)), [""; 0], "{shape:?}");
    }
}

#[test]
fn nesting_past_the_limit_gets_one_report() {
    for shape in SHAPES {
        assert_eq!(
            codes(repeated(shape, MAX_DEPTH + 1)),
            ["L0102"],
            "{shape:?}"
        );
    }
}

#[test]
fn parentheses_in_a_formula_are_read_once() {
    for (before, middle, after) in [
        ("(", "n <= 1", ")"),
        ("(n) = 0 || (", "false", ")"),
        ("(ex k [", "k = 0", "]. T) = a"),
    ] {
        let nested = |count| {
            let (before, after) = (before.repeat(count), after.repeat(count));
            codes(format!("val a : all [{before}{middle}{after}]. T"))
        };
        assert_eq!(nested(10_000), [""; 0], "{before}");
        assert_eq!(nested(MAX_DEPTH + 1), ["L0102"], "{before}");
    }
}

#[test]
fn chains_inside_chains_add_up() {
    let chain = format!("{})", " + x".repeat(MAX_DEPTH / 3));
    assert_eq!(
        codes(repeated(("let a = ", "(", "x", &chain), 4)),
        ["L0102"]
    );
}

#[test]
fn width_is_not_depth() {
    assert_eq!(
        codes(repeated(("let a = ", "", "x", ", f x + 1"), 2 * MAX_DEPTH)),
        [""; 0]
    );
}

#[test]
fn an_error_deep_inside_gets_one_report() {
    assert_eq!(
        codes(repeated(("let a = ", "(", "1", ""), 10_000)),
        ["E0111"]
    );
    let branches = ("let a = ", "match x with A -> 1 | B -> 1 + ", "?", "");
    assert_eq!(codes(repeated(branches, 10_000)), ["E0102"]);
}

#[test]
fn numerals_have_a_limit() {
    let numeral = |digits| format!("let a = {}", "9".repeat(digits));
    assert_eq!(codes(numeral(MAX_NUMERAL_DIGITS)), [""; 0]);
    assert_eq!(codes(numeral(MAX_NUMERAL_DIGITS + 1)), ["L0103"]);
}
