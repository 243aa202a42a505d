//! The numbered examples of Schulze Frielinghaus, Petter and Seidl (ESOP 2015), each
//! as a program. Examples 4 and 5, on factorisation, and 13 are in `algebra`.

use super::{check, is_valid, run, section};

/// One variable grows on the way into the recursion, and the other on the way out.
fn nested_growth(step: &str) -> String {
    let [down, up] = ["down", "up"].map(|name| step.replace('_', name));
    format!(
        "Herbrand down, up;
         main() {{ down = seed; up = seed; grow(); @ }}
         grow() {{ if (*) {{ down = {down}; grow(); up = {up}; }} }}"
    )
}

#[test]
fn examples_1_2_6_and_8_doubling_around_a_recursive_call() {
    let source = nested_growth("twin(_, _)");
    assert!(is_valid(&source, "down = up"));
    assert!(!is_valid(&source, "down = twin(up, up)"));
    let output = run(&source.replace('@', "")).output;
    assert_eq!(section(&output, "end of main"), ["down = up"]);
    assert_eq!(section(&output, "end of grow"), ["no equalities"]);
}

#[test]
fn example_3_two_runs_tell_which_occurrence_is_the_variable() {
    check(
        "Herbrand row, cell;
         main() {
           if (*) { row = triple(id, box(one), box(one)); cell = box(one); }
           else { row = triple(id, box(two), box(one)); cell = box(two); }
         }",
        &["row = triple(id, cell, box(one))"],
    );
}

#[test]
fn example_7_initial_values_apart_from_the_other_constants() {
    let source = "
        Herbrand p, q;
        main() { if (*) { p = nil; } else { p = 0; } q = p; walk(); }
        walk() {
          if (*) { p = link(p, tag(5)); walk(); q = link(q, tag(5)); }
          else { @ }
        }";
    let second_step = "p = link(7, tag(p)); q = link(7, tag(q));";
    let afterwards = format!("walk(); while (*) {{ {second_step} }} }}");
    let apart = source.replacen("walk(); }", &afterwards, 1);
    check(&apart.replace('@', ""), &["p = q"]);
    // In the middle of the recursion, the two variables get the steps in different orders.
    check(&source.replace('@', second_step), &["no equalities"]);
}

#[test]
fn example_9_the_initial_value_is_also_inside_the_step() {
    let source = nested_growth("node(_, seed, _)");
    check(&source.replace('@', "assert down = up;"), &["down = up"]);
}

const PACKING: &str = "
    Herbrand whole, first, second;
    main() { whole = ?; churn(); first = whole; second = mark(whole); pack(); @ }
    churn() { if (*) { whole = both(whole, whole); churn(); } }";

#[test]
fn examples_10_and_11_an_assignment_takes_the_assertion_apart() {
    let source = format!("{PACKING} pack() {{ whole = both(wrap(whole), mark(whole)); }}");
    assert!(is_valid(&source, "whole = both(wrap(first), second)"));
    assert!(!is_valid(&source, "whole = both(wrap(second), first)"));
    assert!(!is_valid(&source, "first = both(wrap(whole), second)"));
}

#[test]
fn example_11_an_assignment_to_a_variable_of_the_right_side() {
    let source = format!(
        "{PACKING} pack() {{
           whole = both(wrap(both(key, whole)), mark(whole));
           first = both(key, first);
         }}"
    );
    assert!(is_valid(&source, "whole = both(wrap(first), second)"));
    assert!(!is_valid(
        &source,
        "whole = both(wrap(both(key, first)), second)"
    ));
}

#[test]
fn example_12_two_paths_bring_two_equalities_for_one_variable() {
    let source = |otherwise: &str| {
        format!(
            "{PACKING} pack() {{
               if (*) {{ whole = both(wrap(whole), mark(whole)); }}
               else {{ whole = {otherwise}; first = mark(first); second = wrap(second); }}
             }}"
        )
    };
    let claim = "whole = both(wrap(first), second)";
    assert!(is_valid(
        &source("both(wrap(mark(whole)), wrap(mark(whole)))"),
        claim
    ));
    assert!(!is_valid(
        &source("both(wrap(mark(whole)), mark(wrap(whole)))"),
        claim
    ));
}
