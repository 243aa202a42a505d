//! Large values, long programs and deep nesting.

use super::{FileId, check, codes, is_valid, run, section};
use crate::herbrand::analyse_within;
use crate::herbrand::budget::Limits;

/// `twice0()` runs `step`, and each further procedure calls the one before twice.
fn doubling_procedures(step: &str, count: usize) -> String {
    let callers = (1..=count).map(|n| format!("twice{n}() {{ twice{0}(); twice{0}(); }}\n", n - 1));
    format!("twice0() {{ {step} }}\n{}", callers.collect::<String>())
}

#[test]
fn a_long_term_is_printed_with_its_repeated_parts_named() {
    let source = format!(
        "Herbrand x, y; main() {{ x = y; {} }}",
        "x = f(x, c, x);".repeat(5)
    );
    insta::assert_snapshot!(run(&source).output, @r"
    end of main:
      x = f($1, c, $1)
        where $1 = f($2, c, $2)
          and $2 = f($3, c, $3)
          and $3 = f($4, c, $4)
          and $4 = f(y, c, y)
    ");
}

#[test]
fn values_with_two_to_the_thousand_leaves() {
    let source = format!(
        "Herbrand x, y; main() {{ x = a; y = a; twice10(); @ }} {}",
        doubling_procedures("x = f(x, x); y = f(y, y);", 10)
    );
    assert!(is_valid(&source, "x = y"));
    assert!(!is_valid(&source, "x = f(y, y)"));
    let output = run(&source.replace('@', "")).output;
    assert_eq!(section(&output, "end of main").len(), 2 * 1024);
}

#[test]
fn terms_far_deeper_than_the_stack() {
    let steps = "x = s(x); y = s(y);".repeat(20_000);
    let source =
        format!("Herbrand x, y; main() {{ x = y; while (*) {{ p(); }} }} p() {{ {steps} }}");
    check(&source, &["x = y"]);
}

#[test]
fn a_long_chain_of_calls_and_of_branches() {
    let calls = (0..5_000).map(|n| format!("p{n}() {{ p{}(); }}", n + 1));
    let branches = "if (*) { x = s(x); y = s(y); } else ".repeat(5_000);
    let calls: String = calls.collect();
    let source =
        format!("Herbrand x, y; main() {{ x = y; p0(); }} {calls} p5000() {{ {branches} {{}} }}");
    check(&source, &["x = y"]);
}

#[test]
fn nesting_up_to_the_limit_and_past_it() {
    let nested = |depth: usize| {
        let term = format!("{}y{}", "s(".repeat(depth), ")".repeat(depth));
        let (open, close) = ("while (*) {".repeat(depth), "}".repeat(depth));
        format!("Herbrand x, y; main() {{ {open} {close} x = {term}; assert x = {term}; }}")
    };
    let limit = Limits::default().nesting;
    let thread = std::thread::Builder::new().stack_size(512 << 20);
    let both = thread.spawn(move || [limit - 1, limit].map(|depth| codes(&run(&nested(depth)))));
    assert_eq!(both.unwrap().join().unwrap(), [vec![], vec!["L0801"]]);
}

#[test]
fn any_budget_gives_the_whole_answer_or_the_limit() {
    let source = format!(
        "Herbrand x, y; main() {{ x = c; y = c; while (*) {{ twice2(); }} assert x = y; x = ?; y = x; twice2(); }} {}",
        doubling_procedures("x = f(x, c); y = f(y, c);", 2)
    );
    let whole = run(&source);
    let mut finished = Vec::new();
    for steps in (0..40_000).step_by(97) {
        let limits = Limits {
            steps,
            ..Limits::default()
        };
        let outcome = analyse_within(limits, FileId(0), &source, false);
        finished.push(outcome == whole);
        assert!(outcome == whole || (codes(&outcome) == ["L0802"] && outcome.output.is_empty()));
    }
    assert!(finished.is_sorted() && finished.contains(&true) && finished.contains(&false));
}
