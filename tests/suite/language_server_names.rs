//! References, renaming and quick fixes.

use serde_json::{Value, json};

use crate::support::lsp::{Editor, apply_edit, everything, modern_client, position_of, range};

const MAIN: &str = "main.gadt";

fn apply_all(text: &str, edits: &Value) -> String {
    let edits = edits.as_array().unwrap().iter().rev();
    edits.fold(text.to_owned(), |text, edit| apply_edit(&text, edit))
}

fn try_rename(editor: &mut Editor, text: &str, needle: &str, new: &str) -> Value {
    let params = json!({ "position": position_of(text, needle), "newName": new });
    let id = editor.put(&editor.uri(MAIN), "rename", params);
    editor.answer(id)
}

fn in_workspace(files: &[(&str, &str)]) -> Editor {
    let params = |root| json!({ "rootUri": root, "capabilities": modern_client() });
    Editor::start_with(files, &[], params)
}

#[test]
fn every_kind_of_name_is_renamed() {
    // Each `$` is the name, and each `#` is another of the same spelling.
    let cases = [
        ("let f $ = $ + (let # = 1 in #) + ($)", "old", "fresh"),
        (
            "let rec $ n = $ (n - 1)\nlet g = $\nlet # = 1\nlet h = #",
            "old",
            "x",
        ),
        ("let $ = 1", "old", "fresh"),
        ("let ( $ ) a b = a - b\nlet c = 1 $ 2, ( $ )", "+++", "+-+"),
        ("let f x = let ( $ ) a b = a - b in x $ 2", "+++", "++"),
        ("type $ = int * int\nlet f (x : $) = x", "old", "fresh"),
        ("type $ = A | B", "old", "fresh"),
        ("type '$ t = A of '$ | B of '$ list", "old", "fresh"),
        (
            "type r = { $ : int; z : int } with 0 <= $ <= z",
            "old",
            "fresh",
        ),
        (
            "type r = { $ : int }\nlet f x : all n. R {$ = n} -> Num n = x.$",
            "old",
            "fresh",
        ),
        (
            "type t = $ | B\nexternal f : all n. Num n -> T [$: 0 <= n]",
            "Old",
            "Fresh",
        ),
        ("let $, b = 1, 2\nlet c = $", "old", "fresh"),
        (
            "external $ : Int -> Int = \"abs\"\nlet c = $",
            "old",
            "fresh",
        ),
        (
            "let f = function ($, 0) | (0, $) -> $ | (#, _) -> #",
            "old",
            "fresh",
        ),
        (
            "let f a = for $ = 0 to 3 do a.($) <- 0 done",
            "old",
            "fresh",
        ),
        ("datatype T\ndatacons $ : T\nlet f $ = $", "Old", "Fresh"),
        (
            "datatype $\ndatacons A : $\nlet f : $ -> $ = fun x -> x",
            "Old",
            "Fresh",
        ),
        ("external f : all $. Num $ -> Num ($ + 1)", "old", "fresh"),
        (
            "exception $\nlet f x = try raise $ with $ -> x",
            "Old",
            "Fresh",
        ),
        (
            "type t = $ of int | B\nlet f = function $ n -> n | B -> 0",
            "Old",
            "Fresh",
        ),
        (
            "type r = { $ : int }\nlet f # = { $ = #.$ }",
            "old",
            "fresh",
        ),
        (
            "(* 𝔸 *) let $ = 1 (* # *)\r\nlet b = \"#\", $\r\n",
            "old",
            "fresh",
        ),
    ];
    let mut editor = Editor::editing("");
    for (template, old, new) in cases {
        let (template, uri) = (template.replace('#', old), editor.uri(MAIN));
        let text = template.replace('$', old);
        editor.open(MAIN, &text);
        for (position, _) in template.match_indices('$') {
            let rest = template[position..].replace('$', old);
            let answer = try_rename(&mut editor, &text, &rest, new);
            assert!(answer["result"].is_object(), "{text} at {rest}: {answer}");
            let renamed = apply_all(&text, &answer["result"]["changes"][&uri]);
            assert_eq!(renamed, template.replace('$', new));
        }
    }
}

#[test]
fn a_renaming_that_would_change_the_program_is_refused() {
    let cases = [
        ("let f x y = x + y", "x +", "y", "cannot rename"),
        (
            "let a = 1\nlet f b = a + b",
            "a +",
            "b",
            "change its meaning",
        ),
        (
            "let a = 1\nlet b = abs 2",
            "a =",
            "abs",
            "change its meaning",
        ),
        (
            "let f x = x\nlet g a = a mod 2",
            "x =",
            "mod",
            "change its meaning",
        ),
        (
            "let ( +++ ) a b = a\nlet c = 1 +++ 2 * 3",
            "+++",
            "**+",
            "change its meaning",
        ),
        ("let a = 1", "a =", "then", "cannot rename"),
        ("let a = 1", "a =", "A", "cannot rename"),
        ("let a = 1", "a =", "", "cannot rename"),
        ("let a = 1", "a =", "b c", "cannot rename"),
        ("let a = 1", "a =", "(b)", "cannot rename"),
        (
            "type r = { x : int }\nlet f x = { x }",
            "x =",
            "y",
            "cannot rename",
        ),
        ("let a = abs 1", "abs", "b", "belongs to the library"),
        ("let a = Step.one", "Step", "Stair", "named after its file"),
        ("let a = 1\nlet b = (a +", "a =", "c", "syntax error"),
    ];
    let mut editor = Editor::start(&[("step.gadt", "let one = 1")], modern_client());
    for (text, needle, new, reason) in cases {
        editor.open(MAIN, text);
        let answer = try_rename(&mut editor, text, needle, new);
        let message = answer["error"]["message"].as_str().unwrap_or_default();
        assert!(message.contains(reason), "{text} to {new}: {answer}");
    }
}

#[test]
fn uses_are_found_and_renamed_in_files_that_are_not_open() {
    let text = "let two = Step.one + 1\n";
    let (step, user) = ("let one = 1\n", "open Step\nlet rest = one, one\n");
    let files = [
        ("step.gadt", step),
        ("step.gadti", "val one : Num 1\n"),
        ("user.gadt", user),
        ("stranger.gadt", "let one = 1\nlet two = one\n"),
        ("captor.gadt", "open Stranger\nopen Step\nlet x = two\n"),
    ];
    let mut editor = in_workspace(&files);
    editor.open(MAIN, text);
    let place = json!({ "position": position_of(text, "one") });
    assert_eq!(
        editor.ask("prepareRename", place.clone()),
        range([0, 15], [0, 18])
    );
    for (with_declaration, count) in [(false, 3), (true, 4)] {
        let mut params = place.clone();
        params["context"] = json!({ "includeDeclaration": with_declaration });
        assert_eq!(
            editor.ask("references", params).as_array().unwrap().len(),
            count
        );
    }
    let changes = try_rename(&mut editor, text, "one", "unit")["result"]["changes"].clone();
    assert_eq!(changes.as_object().unwrap().len(), 3);
    for (name, text) in [(MAIN, text), ("step.gadt", step), ("user.gadt", user)] {
        assert_eq!(
            apply_all(text, &changes[editor.uri(name)]),
            text.replace("one", "unit")
        );
    }
    let refusal = try_rename(&mut editor, text, "one", "two")["error"].to_string();
    assert!(refusal.contains("captor.gadt"), "{refusal}");
}

#[test]
fn each_did_you_mean_has_a_quick_fix() {
    let cases = [
        (MAIN, "let f width = $", "widht", "width"),
        (MAIN, "let f = Step.$", "nexr", "next"),
        (MAIN, "let f = $.next", "Stepp", "Step"),
        (
            MAIN,
            "datatype T\ndatacons Leaf : T\nlet f = $",
            "Leef",
            "Leaf",
        ),
        (MAIN, "external f : Step.$", "Staer", "Stair"),
        (MAIN, "$ T", "datatyp", "datatype"),
        ("main.ml", "let f width = $", "widht", "width"),
        (MAIN, "let f (x : Step.$) = x", "staer", "stair"),
        (MAIN, "let f (x : $) = x", "staer", "stair"),
        (
            MAIN,
            "let ( +++ ) a b = a\nlet c = $ 1 2",
            "( ++++ )",
            "( +++ )",
        ),
        ("main.ml", "let c = $ 1 2", "modd", "( mod )"),
        (
            MAIN,
            "type r = { h : int; width : int }\nlet f widht = { h = (1); $ }",
            "width",
            "width = widht",
        ),
        (
            "main.ml",
            "let g ~width = width\nlet f widht = g ~$",
            "width",
            "width:widht",
        ),
        (
            "main.ml",
            "type r = { h : int }\nlet f width = { h = (ignore 1; $; 2) }",
            "widht",
            "width",
        ),
    ];
    let step = "datatype Stair\nlet next n = n + 1";
    let mut editor = Editor::start(&[("step.gadt", step)], modern_client());
    for (name, template, slip, meant) in cases {
        let prefix = if name == MAIN { "open Step\n" } else { "" };
        let (template, uri) = (format!("{prefix}{template}"), editor.uri(name));
        let text = template.replace('$', slip);
        editor.open(name, &text);
        let reports = json!(editor.diagnostics(name, 0));
        let params = json!({ "range": everything(), "context": { "only": ["quickfix"] } });
        let fixes = editor.ask_in(&uri, "codeAction", params);
        assert_eq!(fixes[0]["diagnostics"], reports, "{text}");
        let fixed = apply_all(&text, &fixes[0]["edit"]["changes"][&uri]);
        assert_eq!(fixed, template.replace('$', meant));
    }
}

#[test]
fn a_type_is_renamed_in_both_of_its_spellings() {
    let step = "type stair = Up | Down\nexternal top : Stair\n";
    let text = "let f (x : Step.stair) = x\nlet g : Step.Stair = Step.top\n";
    let mut editor = in_workspace(&[("step.gadt", step)]);
    editor.open(MAIN, text);
    let changes = try_rename(&mut editor, text, "stair", "rung")["result"]["changes"].clone();
    for (name, text) in [(MAIN, text), ("step.gadt", step)] {
        let renamed = text.replace("stair", "rung").replace("Stair", "Rung");
        assert_eq!(apply_all(text, &changes[editor.uri(name)]), renamed);
    }
}
