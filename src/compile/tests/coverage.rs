//! Missing and unused cases.

use insta::assert_snapshot;

use super::{ROW, compiled, report};

const TAGS: &str = "\
datatype Tag : type
datacons Flag : Tag Bool
datacons Letter : Tag Char
datatype Slot : num
datacons Slot : all n. Num n --> Slot n
datatype Any
datacons Any : all n. Num n --> Any
";

/// The example of each missing case, and the pattern of each unused one after `unused`.
fn warnings(definition: &str) -> Vec<String> {
    let program = compiled(&format!("{ROW}{TAGS}{definition}"));
    assert!(program.is_accepted(), "{}", report(&program));
    let each = program.diagnostics.iter().filter_map(|it| match it.code.0 {
        "W0650" => Some(it.primary.message.split('`').nth(1)?.to_owned()),
        "W0651" => Some(format!("unused {}", program.sources.slice(it.primary.span))),
        _ => None,
    });
    each.collect()
}

#[track_caller]
fn expect(definition: &str, expected: &[&str]) {
    assert_eq!(warnings(definition), expected);
}

#[test]
fn handlers_need_not_be_complete_but_the_other_cases_do() {
    let codes = |source: &str| super::codes(&super::compiled(source));
    assert_eq!(
        codes("let f g = try g () with Exit -> () | Not_found -> ()"),
        [""; 0]
    );
    assert_eq!(
        codes("let f g = try g () with _ -> () | Exit -> ()"),
        ["W0651"]
    );
    assert_eq!(
        codes("let f g = match g () with None -> () | exception _ -> ()"),
        ["W0650"]
    );
    assert_eq!(codes("let f = function 'a' .. 'z' -> ()"), ["W0650"]);
    assert_eq!(
        codes("let f = function '\\000' .. 'a' -> () | 'b' .. '\\255' -> ()"),
        [""; 0]
    );
    let record = super::compiled("type t = { on : bool }\nlet f { on = true } = ()");
    assert!(super::report(&record).contains("`{ on = False }` is not matched"));
}

#[test]
fn reports() {
    assert_snapshot!(report(&compiled(&format!(
        "{ROW}let second row = match row with
  | End -> 'a'
  | Item (_, Item _) -> 'b'
  | Item (_, Item (_, End)) -> 'c'
let sign = function n when 1 <= n -> 'p' | n when n <= -1 -> 'n'"
    ))));
}

#[test]
fn a_case_that_the_indices_allow_is_missing() {
    expect("let f = function Item (x, _) -> x", &["End"]);
    expect("let f (Item (x, _)) = x", &["End"]);
    expect("let f row = let Item (x, _) = row in x", &["End"]);
    expect(
        "let f = function End, End -> () | Item _, _ -> ()",
        &["(End, Item _)"],
    );
    expect("let f = function True -> ()", &["False"]);
    expect("let f = function \"yes\" -> ()", &["_"]);
}

#[test]
fn a_case_that_the_indices_rule_out_is_not() {
    expect(
        "let f : all a, n [1 <= n]. Row (a, n) -> a = function Item (x, _) -> x",
        &[],
    );
    expect("let x = match Item ((), End) with Item (y, End) -> y", &[]);
    expect(
        "let f : all a, n. Row (a, n), Row (a, n) -> () =
           function End, End -> () | Item _, Item _ -> ()",
        &[],
    );
    expect(
        "let f : all a, n. Row (a, n + 1), Row (a, n) -> a = function Item (x, _), _ -> x",
        &[],
    );
    expect(
        "let f : all a, n. Row (a, 2 n) -> () = function End -> () | Item (_, Item _) -> ()",
        &[],
    );
}

#[test]
fn a_case_that_the_types_rule_out_is_not() {
    expect("let f : Tag Bool -> () = function Flag -> ()", &[]);
    expect(
        "let f : all a. Tag a, Tag a -> () = function Flag, Flag -> () | Letter, Letter -> ()",
        &[],
    );
    expect(
        "let f : all a. Tag a, a -> () = function Flag, True -> () | Letter, _ -> ()",
        &["(Flag, False)"],
    );
}

#[test]
fn the_facts_of_enclosing_branches_count() {
    let inside = |guard: &str| {
        format!(
            "let f : all n. Num n -> Row ((), n) -> () =
               fun n row -> if {guard} then (match row with Item (x, _) -> x) else ()"
        )
    };
    expect(&inside("1 <= n"), &[]);
    expect(&inside("0 <= n"), &["End"]);
}

#[test]
fn guards_that_cover_all_numbers_are_complete() {
    expect(
        "let f = function i when i <= 7 -> () | i when 7 <= i -> ()",
        &[],
    );
    expect(
        "let f = function Any i when i <= 7 -> () | Any j when 8 <= j -> ()",
        &[],
    );
    expect(
        "let f = function Any i when i < 7 -> () | Any j when 7 < j -> ()",
        &["Any _"],
    );
    expect(
        "let f = function Slot 0 -> () | Slot i when i <> 0 -> ()",
        &[],
    );
    expect(
        "let f = function i, j when i <= j && 0 <= i -> () | i, j when j < i || i < 0 -> ()",
        &[],
    );
    expect("let f p = function x when p x -> ()", &["_"]);
}

#[test]
fn numerals_are_complete_within_known_bounds() {
    let up_to =
        |last| format!("let f : all n [0 <= n && n <= {last}]. Num n -> () = function 0 | 1 -> ()");
    expect(&up_to(1), &[]);
    expect(&up_to(2), &["2"]);
}

#[test]
fn a_refuted_case_counts_as_handled_and_is_never_unused() {
    expect(
        "let f = function End -> assert false | Item (x, _) -> x",
        &[],
    );
    expect("let f = function _ -> () | End -> assert false", &[]);
}

#[test]
fn a_function_that_only_refutes_misses_the_other_values() {
    expect("let f = function Item _ -> assert false", &["End"]);
    expect("let f x End = assert false", &["Item _"]);
    expect("let f = function i when i < 0 -> assert false", &["_"]);
    expect("let f x (y, !) = assert false", &["_"]);
    expect(
        "let f : all a. Row (a, 1) -> () = function End -> assert false",
        &["Item _"],
    );
    expect("let f : Tag Int -> () = function Flag -> assert false", &[]);
}

#[test]
fn a_refutation_of_another_type_misses_every_value_that_reaches_it() {
    let after = |first: &str| {
        format!(
            "datatype Void datacons Void : Void
             let f : all a. Tag a -> a -> () =
               function {first} | Letter -> (function Void -> assert false)"
        )
    };
    expect(&after("Flag -> (fun _ -> ())"), &["_"]);
    expect(&after("_ -> (fun _ -> ())"), &[]);
}

#[test]
fn a_covered_case_is_unused() {
    expect(
        "let f = function End -> () | Item _ -> () | _ -> ()",
        &["unused _"],
    );
    expect(
        "let f = function True -> () | False | True -> ()",
        &["unused True"],
    );
    expect(
        "let f = function True, True -> () | (True | False), _ -> ()",
        &[],
    );
    expect("let f = function i when i <= 0 -> () | _ -> ()", &[]);
}

#[test]
fn pairs_of_many_constructors() {
    let kinds = (0..15).map(|it| format!("datacons K{it} : Kind {it}\n"));
    let kinds = format!("datatype Kind : num\n{}", kinds.collect::<String>());
    let diagonal = |count| {
        (0..count)
            .map(|it| format!("| K{it}, K{it} -> ()"))
            .collect::<String>()
    };
    let same = |count| {
        format!(
            "{kinds}let f : all n. Kind n, Kind n -> () = function {}",
            diagonal(count)
        )
    };
    expect(&same(15), &[]);
    expect(&same(14), &["(K14, _)"]);
}
