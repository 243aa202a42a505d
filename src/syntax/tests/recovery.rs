//! One report for each mistake, on its line, and everything else kept.

use super::{blamed, is_broken, read};
use crate::syntax::ast::{ItemKind, Name};
use crate::syntax::limits::MAX_REPORTS;

/// The values, the constructors and the types that the broken items leave behind.
fn salvaged(source: &str) -> [String; 3] {
    let mut found: [Vec<Name>; 3] = Default::default();
    for item in read(source).program.items {
        if let ItemKind::Broken {
            values,
            constructors,
            types,
        } = item.kind
        {
            for (all, more) in found.iter_mut().zip([values, constructors, types]) {
                all.extend(more);
            }
        }
    }
    found.map(|names| {
        names
            .iter()
            .map(|name| &*name.text)
            .collect::<Vec<_>>()
            .join(" ")
    })
}

#[test]
fn independent_errors_in_one_definition_are_all_reported() {
    let source = "let f x =\n  let a = in\n  let b = g (1 + ) in\n  let c = 2 a in\n  \
                  match c with\n  | A 1 2 -> 1\n  | B -> ,\n  | C -> 3";
    let expected = [
        ("E0110", 2),
        ("E0110", 3),
        ("E0114", 4),
        ("E0112", 6),
        ("E0110", 7),
    ];
    assert_eq!(blamed(source), expected);
}

#[test]
fn one_mistake_gets_one_report() {
    let mistakes = [
        ("let a = g (h x in", "E0111"),
        ("let a = g (h x)) in", "E0110"),
        ("let a = g x", "E0113"),
        ("let a = if x 1 else 2 in", "E0110"),
        ("let a = match x A -> 1 | B -> 2 in", "E0110"),
        ("let a = fun y y + 1 in", "E0112"),
        ("let a = [1; 2 in", "E0111"),
        ("let a = for i = 0 to n do f i in", "E0111"),
        ("let a = while x f x done in", "E0110"),
        ("let a = fun y => y in", "E0119"),
        ("let a = \"open in", "E0104"),
        ("let = 1 in", "E0110"),
    ];
    for (line, code) in mistakes {
        let source = format!("let f x =\n  {line}\n  let b = \"b\" in\n  (a, b)\nlet g = f 1");
        assert_eq!(blamed(&source), [(code, 2)], "{line}");
        assert_eq!(salvaged(&source)[0], "f", "{line}");
    }
}

#[test]
fn a_definition_cut_at_any_word_spares_its_neighbours() {
    let half = "let rec f x : all n [ 0 <= n ] . Num n -> () = let y = g ( x + 1 ) in \
                match y with | A ( a , _ ) when a < 2 -> if a = 0 then ( ) else f a | B -> ( )";
    let words: Vec<&str> = half.split(' ').collect();
    for count in 1..words.len() {
        let source = format!(
            "let a = 1\n{}\n\nlet z =\n  let w = 2 in w",
            words[..count].join(" ")
        );
        let parsed = read(&source);
        let broken: Vec<bool> = parsed
            .program
            .items
            .iter()
            .map(|item| is_broken(&item.kind))
            .collect();
        assert!(matches!(broken[..], [false, _, false]), "{source}");
        let lines: Vec<usize> = blamed(&source).iter().map(|&(_, line)| line).collect();
        assert_eq!(lines, vec![2; usize::from(broken[1])], "{source}");
    }
}

#[test]
fn a_broken_item_leaves_its_names() {
    assert_eq!(salvaged("let rec f x = ( and g y = 1"), ["f g", "", ""]);
    assert_eq!(salvaged("let (a, b), c = +"), ["a b c", "", ""]);
    assert_eq!(salvaged("let a = 1 in\nlet b = 2 in\nb"), ["a b", "", ""]);
    assert_eq!(salvaged("external let size : -> = \"\""), ["size", "", ""]);
    assert_eq!(
        salvaged("datacons Leaf : *\ntype Tree += Node :"),
        ["", "Leaf Node", ""]
    );
    assert_eq!(
        salvaged("type Suit = Hearts | Clubs of Int"),
        ["", "Hearts Clubs", "Suit"]
    );
}

#[test]
fn a_line_without_its_keyword_spares_the_item_before() {
    let source = "let one = succ zero\ndouble x = x + x\nlet two = double one";
    assert_eq!(blamed(source), [("E0110", 2)]);
    assert_eq!(salvaged(source)[0], "double x");
}

#[test]
fn a_flood_of_errors_is_cut_short() {
    let parsed = read(&"let a = ?\n".repeat(3 * MAX_REPORTS));
    assert_eq!(parsed.program.items.len(), 3 * MAX_REPORTS);
    assert_eq!(parsed.diagnostics.len(), MAX_REPORTS);
    assert!(parsed.diagnostics[MAX_REPORTS - 1].notes[0].contains("more syntax errors"));
}
