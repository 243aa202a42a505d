//! Each report as its reader sees it, under the source that raises it.

use crate::diagnostic::{Sources, render_plain};
use crate::syntax::limits::{MAX_DEPTH, MAX_NUMERAL_DIGITS};
use crate::syntax::{DecodeError, parse};

fn rendered(code: &str, source: &str) -> String {
    let mut sources = Sources::default();
    let reports = parse(sources.add("example.gadt", source), source).diagnostics;
    assert!(
        !reports.is_empty() && reports.iter().all(|report| report.code.0 == code),
        "{reports:?}"
    );
    render_plain(&reports, &sources)
}

macro_rules! snapshots {
    ($($name:ident $code:literal: $source:expr;)*) => {$(
        #[test]
        fn $name() {
            let text = format!("{}\n\n{}", $source, rendered($code, $source));
            insta::with_settings!({ omit_expression => true }, { insta::assert_snapshot!(text) });
        }
    )*};
}

snapshots! {
    unexpected_character "E0102": "let greeting = “hello”";
    unclosed_comment "E0103": "(* outer (* inner *)\nlet one = 1";
    unclosed_string "E0104": "let first = \"Ada\nlet last = \"Byron\"";
    bad_character "E0105": "let high = \"\\300\"\nlet accent = 'é'";
    unfinished_definition "E0110": "let next n = n +\n\nlet zero = 0";
    unexpected_word "E0110": "let a = map fun x -> x\nlet b = (f x))\nlet c = x\ndatacon Leaf : Tree";
    unclosed_parenthesis "E0111": "let area w h =\n  let inner = scale (pair w\n                          h in\n  inner";
    missing_arrow "E0112": "let size = function\n  | Leaf -> 0\n  | Node (l, r) size l + size r\n  | Stump -> 1";
    missing_in "E0113": "let twice n =\n  let m = n + n\n  let k = m in\n  k";
    product "E0114": "let double n = 2 n";
    divisor "E0115": "let never n = n / 0";
    assignment "E0116": "let reset cell = cell <- 0";
    chained_comparison "E0117": "let inside i n = if 0 <= i < n then True else False";
    asserted_boolean "E0118": "let check xs = assert num (sorted xs); xs";
    ocaml_habits "E0119": "type Suit = Hearts | Clubs\nlet next = fun n => n + 1\nlet f = let open List in Nil";
    keyword_as_name "E0120": "let test = 1";
    bad_atom "E0121": "val f : all n [min (n, 0) = max (n, 1)]. Num n\nval g : all n [n = max (1)]. Num n";
    plain_let "E0122": "let a : Num 1 = 1 and (b, c) = 2, 3\nlet c = let d : Num 3 = 3 in d";
    constructor_arrow "E0123": "datacons Wrap : Int -> Box";
    else_reaches_further "W0101": "let log quiet =\n  if quiet then () else greet ();\n  work ()";
    else_reaches_along_the_line "W0101": "let log quiet = if quiet then () else greet (); work ()";
    then_stops_earlier "W0102": "let log loud =\n  if loud then\n    greet ();\n    wave ()";
    unknown_escape "W0103": "let digits = \"\\d+\"";
}

#[test]
fn statements_after_an_else_are_warned_of_unless_the_layout_claims_them() {
    for (body, warnings) in [
        ("if c then a\n  else b; d; e", 1),
        ("if c then a else if d then b else e; f", 1),
        ("if c then a else if d then b; f", 1),
        ("(if c then a else b; d)", 1),
        ("if c then a else (b; d)", 0),
        ("(if c then a else b); d", 0),
        ("if c then a else\n    b; d", 0),
        ("if c then a\n  else b;\n       d; e", 0),
        ("if c then a else let x = b in d; e", 0),
    ] {
        let found = super::blamed(&format!("let f =\n  {body}"));
        let codes: Vec<_> = found.into_iter().map(|(code, _)| code).collect();
        assert_eq!(codes, vec!["W0101"; warnings], "{body}");
    }
}

#[test]
fn refused_files() {
    let mut sources = Sources::default();
    let file = sources.add("example.gadt", "");
    let reports =
        [DecodeError::Binary, DecodeError::TooLarge].map(|error| error.to_diagnostic(file));
    insta::assert_snapshot!(render_plain(&reports, &sources));
}

#[test]
fn too_deep() {
    let source = format!("let sum =\n  0{}", "\n  + 1".repeat(MAX_DEPTH + 1));
    insta::assert_snapshot!(rendered("L0102", &source));
}

#[test]
fn too_many_digits() {
    let source = format!("let huge = {}", "1".repeat(MAX_NUMERAL_DIGITS + 1));
    insta::assert_snapshot!(rendered("L0103", &source));
}

#[test]
fn each_example_in_the_manual_raises_its_own_report() {
    let page = include_str!("../../../docs/errors/syntax.md");
    let mut examples = 0;
    for entry in page.split("\n## ").skip(1) {
        if let Some(example) = entry.split("```\n").nth(1) {
            rendered(&entry[..5], example);
            examples += 1;
        }
    }
    assert_eq!(2 * examples, page.matches("```").count());
}
