//! What is inferred and decided, one small program for each point.

use super::{FileId, analyse, check, codes, is_valid, run, section};

#[test]
fn variables_start_unknown() {
    check("Herbrand x, y; main() {}", &["no equalities"]);
    check("Herbrand x, y; main() { x = f(y, y); }", &["x = f(y, y)"]);
    check("Herbrand x, y; main() { y = g(x); }", &["y = g(x)"]);
}

#[test]
fn each_unknown_is_a_new_one() {
    check(
        "Herbrand x, y; main() { x = ?; y = x; x = ?; }",
        &["no equalities"],
    );
    check(
        "Herbrand x, y; main() { while (*) { x = ?; } y = x; }",
        &["x = y"],
    );
}

#[test]
fn constants_stand_for_the_equalities_between_them() {
    let source = "Herbrand x, y, z; main() { x = 1; y = f(x); @ }";
    check(&source.replace('@', ""), &["x = 1", "y = f(1)"]);
    assert!(is_valid(source, "y = f(x)"));
}

#[test]
fn siblings_are_not_linked() {
    let source = "Herbrand x, y, z; main() { x = f(z); y = g(z); z = ?; }";
    check(source, &["no equalities"]);
}

#[test]
fn rotated_steps_keep_a_link() {
    check(
        "Herbrand x, y;
         main() { x = f(y); p(); }
         p() { while (*) { x = f(g(x)); p(); y = g(f(y)); } }",
        &["x = f(y)"],
    );
}

#[test]
fn a_summary_serves_calls_with_different_links() {
    check(
        "Herbrand x, y, z;
         main() { x = s(s(y)); p(); assert x = s(s(y)); y = s(x); p(); }
         p() { if (*) { x = s(x); p(); y = s(y); } }",
        &["y = s(x)"],
    );
}

#[test]
fn different_steps_agree_on_a_small_value() {
    let source = "Herbrand x, y;
        main() { x = START; y = x; p(); }
        p() { if (*) { x = f(x, c); y = f(c, y); } else { x = g(x); y = g(y); } }";
    check(&source.replace("START", "c"), &["x = y"]);
    check(&source.replace("START", "d"), &["no equalities"]);
}

#[test]
fn a_path_that_is_subsumed_for_large_values_counts_for_a_small_one() {
    // From `c`, only the last branch breaks the link. From a large value, the others do.
    let source = "Herbrand x, y;
        main() { x = c; y = c; p(); }
        p() {
          if (*) { x = f(x, c); y = f(c, y); }
          else if (*) { x = g(x, c); y = g(c, y); }
          else if (*) { x = h(x, c); y = h(c, y); }
          else { x = k(x); y = k(y); LAST }
        }";
    check(&source.replace("LAST", ""), &["x = y"]);
    check(&source.replace("LAST", "x = k(x);"), &["no equalities"]);
}

#[test]
fn a_link_may_hold_a_computed_constant() {
    let source = "Herbrand x, y;
        main() { x = a; y = a; p(); }
        p() {
          if (*) { x = f(g(x), h(x)); y = g(y); }
          else if (*) { x = f(k(x), h(x)); y = k(y); }
          else { LAST }
        }";
    let keeps = "y = m(m(y)); x = f(m(m(x)), h(x));";
    check(&source.replace("LAST", keeps), &["x = f(y, h(a))"]);
    let breaks = "x = m(x); y = m(m(y)); x = f(m(x), h(x));";
    check(&source.replace("LAST", breaks), &["no equalities"]);
}

#[test]
fn a_call_that_never_returns_ends_the_run() {
    let source = "Herbrand x;
        main() { x = a; if (*) { spin(); x = b; } }
        spin() { spin(); }
        unused() { x = c; }";
    check(source, &["x = a"]);
    let output = run(source).output;
    assert_eq!(section(&output, "end of spin"), ["unreachable"]);
    assert_eq!(section(&output, "end of unused"), ["unreachable"]);
}

#[test]
fn main_may_call_itself() {
    let source = "Herbrand x, y; main() { if (*) { x = y; main(); @ } }";
    assert!(is_valid(source, "x = y"));
    check(&source.replace('@', ""), &["no equalities"]);
}

#[test]
fn assertions_are_taken_apart_on_both_sides() {
    let source = "Herbrand x, y, z; main() { x = g(z); y = a; @ }";
    assert!(is_valid(source, "f(x, a) = f(g(z), y)"));
    assert!(is_valid(source, "f(z, b) = f(z, b)"));
    assert!(!is_valid(source, "f(x, b) = f(g(z), y)"));
    assert!(!is_valid(source, "z = g(z)"));
    assert!(!is_valid(source, "g(z) = h(z)"));
}

#[test]
fn an_assertion_is_not_assumed_afterwards() {
    let outcome = run("Herbrand x, y; main() { assert x = y; assert x = y; }");
    assert_eq!(codes(&outcome), ["E0807", "E0807"]);
    assert_eq!(section(&outcome.output, "end of main"), ["no equalities"]);
}

#[test]
fn comments_line_ends_and_late_declarations() {
    check(
        "\u{feff}main() { // x = b;\r x = a(); /* ∀ * / */ if (\u{a0}∗ ) {} }\r\nHerbrand x; //",
        &["x = a"],
    );
}

#[test]
fn all_points_shows_a_loop_at_every_test_of_its_condition() {
    let source =
        "Herbrand x, y;\nmain() {\n  x = a; y = a;\n  while (*) { x = f(x); y = f(y); }\n}";
    insta::assert_snapshot!(analyse(FileId(0), source, true).output, @r"
    before `x = a;` at 3:3:
      no equalities
    before `y = a;` at 3:10:
      x = a
    before `while (*)` at 4:3:
      x = y
    before `x = f(x);` at 4:15:
      x = y
    before `y = f(y);` at 4:25:
      x = f(y)
    end of main:
      x = y
    ");
}
