//! The language server on `.ml` files.

use serde_json::{Value, json};

use crate::support::lsp::{Editor, everything, field, position_of, range};

const MAIN: &str = "main.ml";

#[test]
fn reports_and_contracts_follow_the_buffer() {
    let text = "let at a i = a.(i)\nlet x = at [| 1; 2 |] 2\n";
    let mut editor = Editor::start(&[(MAIN, "let saved = ()")], json!({}));
    editor.open(MAIN, text);
    let found = editor.diagnostics(MAIN, 0);
    assert_eq!(found[0]["range"], range([0, 13], [0, 18]));
    let call = &found[0]["relatedInformation"][0]["location"];
    assert_eq!(call["range"], range([1, 8], [1, 23]));
    let version = editor.edit(MAIN, &range([1, 22], [1, 23]), "1");
    assert!(editor.diagnostics(MAIN, version).is_empty());
    let uri = editor.uri(MAIN);
    let hints = editor.ask_in(&uri, "inlayHint", json!({ "range": everything() }));
    insta::assert_snapshot!(field(&hints, "label")[0], @"(*@ r = at a i requires 0 <= i < length a *)");
    assert_eq!(hints[0]["position"], json!({ "line": 0, "character": 18 }));
}

#[test]
fn navigation_is_left_to_ocamls_server() {
    let text = "let one = 1\nlet two = one\n";
    let mut editor = Editor::start(&[], json!({}));
    editor.open(MAIN, text);
    let params = json!({ "position": position_of(text, "one"), "newName": "x" });
    for method in [
        "hover",
        "definition",
        "completion",
        "documentSymbol",
        "references",
        "rename",
    ] {
        assert_eq!(
            editor.ask_in(&editor.uri(MAIN), method, params.clone()),
            Value::Null
        );
    }
}

#[test]
fn unsaved_neighbours_in_either_language_are_seen() {
    for (name, right, wrong) in [
        ("step.ml", "let next n = n + 1\n", "let next n = n + 2\n"),
        ("step.gadt", "let next n = n + 1\n", "let next n = n + 2\n"),
    ] {
        let mut editor = Editor::start(&[(name, right)], json!({}));
        editor.open(MAIN, "let x = [| 1; 2 |].(Step.next 0)\n");
        assert_eq!(editor.diagnostics(MAIN, 0), [Value::Null; 0], "{name}");
        editor.open(name, wrong);
        assert_eq!(editor.diagnostics(MAIN, 0).len(), 1, "{name}");
        editor.edit(name, &Value::Null, right);
        assert_eq!(editor.diagnostics(MAIN, 0), [Value::Null; 0], "{name}");
    }
}

#[test]
fn interfaces_and_exports_are_not_checked() {
    let mut editor = Editor::start(&[], json!({}));
    let export = invargent::check("let at a i = a.(i)").ocaml().unwrap();
    editor.open("edited.ml", &format!("{export}let x = [||].(0)"));
    assert!(!editor.diagnostics("edited.ml", 0).is_empty());
    for (name, text) in [("made.ml", &*export), ("a.mli", "val f : 'a -> int")] {
        editor.open(name, text);
        assert!(editor.diagnostics(name, 0).is_empty());
        let all = json!({ "range": everything() });
        assert_eq!(
            editor.ask_in(&editor.uri(name), "inlayHint", all),
            json!([])
        );
    }
    editor.open(MAIN, "\0\0\0\u{1}binary");
    assert_eq!(editor.diagnostics(MAIN, 0)[0]["code"], "E0101");
}
