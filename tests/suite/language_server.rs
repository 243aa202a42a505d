//! `invargent lsp`, through the protocol.

use insta::assert_snapshot;
use serde_json::{Value, json};

use crate::support::lsp::{Editor, apply_edit, everything, field, position_of, range};

const MAIN: &str = "main.gadt";
const ROWS: &str = "\
datatype Row : num
(** The entry in column [i]. *)
external cell : ∀n, i [0 ≤ i ∧ i + 1 ≤ n]. Row n → Num i → Int
let sweep row width =
  let rec from i = if i < width then (let _ = cell row i in from (i + 1)) else () in
  from 0
";

fn hover(editor: &mut Editor, text: &str, needle: &str) -> String {
    let answer = editor.ask("hover", json!({ "position": position_of(text, needle) }));
    answer["contents"]["value"].as_str().expect(needle).into()
}

fn hints(editor: &mut Editor) -> Vec<String> {
    let hints = editor.ask("inlayHint", json!({ "range": everything() }));
    field(&hints, "label")
}

#[test]
fn diagnostics_follow_edits() {
    let mut editor = Editor::editing("let one = 1\r\nlet two = onw + 1\r\n");
    let found = editor.diagnostics(MAIN, 0);
    assert_eq!(found.len(), 1);
    assert_eq!(found[0]["range"], range([1, 10], [1, 13]));
    assert!(found[0]["message"].as_str().unwrap().contains("`one`"));
    let version = editor.edit(MAIN, &range([1, 12], [1, 13]), "e");
    assert!(editor.diagnostics(MAIN, version).is_empty());
    assert_eq!(hints(&mut editor), [": Num 1", ": Num 2"]);
}

#[test]
fn a_bounds_error_has_its_related_place() {
    let text = format!("{ROWS}let before row = cell row (-1)\n");
    let found = Editor::editing(&text).diagnostics(MAIN, 0);
    assert_eq!(found[0]["range"]["start"]["line"], 6);
    let related = found[0]["relatedInformation"].as_array().unwrap();
    let line = |it: &Value| it["location"]["range"]["start"]["line"].clone();
    assert!(related.iter().any(|it| line(it) == 2), "{related:?}");
}

#[test]
fn positions_are_in_the_negotiated_unit() {
    let text = "(* ∀ 𝔸 *) let x = gone";
    let choices = [
        (Value::Null, "utf-16", 19),
        (json!(["utf-8", "utf-16"]), "utf-8", 23),
        (json!(["ebcdic", "utf-32"]), "utf-32", 18),
    ];
    for (offered, chosen, start) in choices {
        let mut editor = Editor::start(&[], json!({ "general": { "positionEncodings": offered } }));
        assert_eq!(editor.capabilities["positionEncoding"], chosen);
        editor.open(MAIN, text);
        let place = range([0, start], [0, start + 4]);
        assert_eq!(editor.diagnostics(MAIN, 0)[0]["range"], place);
        editor.edit(MAIN, &place, "7");
        assert_eq!(hints(&mut editor), [": Num 7"]);
    }
}

#[test]
fn a_half_written_file_keeps_its_other_types() {
    let text = "let one = 1\nlet broken x = match x with (\nlet two = one + 1\n";
    assert_eq!(hints(&mut Editor::editing(text)), [": Num 1", ": Num 2"]);
}

#[test]
fn hover_shows_schemes_types_and_facts() {
    let mut editor = Editor::editing(ROWS);
    let mut at = |needle| hover(&mut editor, ROWS, needle);
    let expectations = [
        ("sweep", "sweep : ∀n, k[k ≤ n]. Row n → Num k → ()"),
        ("from i", "from : ∀"),
        ("width then", "width : Num k"),
        ("+ 1))", "Num (i + 1)"),
        ("cell row", "The entry in column [i]."),
        ("cell row", "Used here at:"),
        ("i in", "Known here:"),
        ("i in", "width"),
        ("Row n", "datatype Row : num"),
    ];
    for (needle, expected) in expectations {
        assert!(at(needle).contains(expected), "{needle}: {}", at(needle));
    }
    let nowhere = json!({ "position": { "line": 999, "character": 999 } });
    assert_eq!(editor.ask("hover", nowhere), Value::Null);
}

#[test]
fn hover_looks_into_loops() {
    let text = "let count a =\n  let seen = ref 0 in\n  for i = 1 to Array.length a do incr seen; a.(i - 1) <- !seen done\n";
    let mut editor = Editor::editing(text);
    for (needle, expected) in [
        ("seen =", "!seen : Num 0"),
        ("i - 1", "i <= length of a"),
        ("seen done", "Num"),
    ] {
        let shown = hover(&mut editor, text, needle);
        assert!(shown.contains(expected), "{needle}: {shown}");
    }
}

#[test]
fn hover_is_right_after_a_cached_definition_has_moved() {
    let mut editor = Editor::editing(ROWS);
    let before = hover(&mut editor, ROWS, "i in");
    let added = "let first = ()\n\n";
    editor.edit(MAIN, &range([0, 0], [0, 0]), added);
    assert_eq!(
        hover(&mut editor, &format!("{added}{ROWS}"), "i in"),
        before
    );
}

#[test]
fn every_inserted_annotation_is_accepted_and_changes_no_scheme() {
    let mut text = format!(
        "{ROWS}\
(** Doubles. *)
let twice (f, x) (* ≤ *) = f (f x)
let clamp = efunction n when n <= 0 -> 0 | n when 1 <= n -> n
let rec even n = if n <= 0 then True else odd (n - 1)
and odd n = if n <= 0 then False else even (n - 1)
let wide a b c d e f g h i j = (a + 1, b + 1, c + 1, d + 1, e + 1), (f, g, h, i, j)
let p, q = 1, 2
"
    );
    let schemes = invargent::check(&text).definitions();
    let mut editor = Editor::editing(&text);
    let whole = json!({ "range": everything(), "context": { "diagnostics": [] } });
    for remaining in (1..=6).rev() {
        let actions = editor.ask("codeAction", whole.clone());
        assert_eq!(actions.as_array().unwrap().len(), remaining, "{text}");
        let edit = &actions[0]["edit"]["changes"][editor.uri(MAIN)][0];
        text = apply_edit(&text, edit);
        let version = editor.edit(MAIN, &edit["range"], edit["newText"].as_str().unwrap());
        assert_eq!(
            editor.diagnostics(MAIN, version),
            [Value::Null; 0],
            "{text}"
        );
    }
    assert_eq!(invargent::check(&text).definitions(), schemes);
    assert_eq!(hints(&mut editor), [": Num 1", ": Num 2"]);
}

#[test]
fn definitions_are_found_in_other_modules_and_in_the_library() {
    let text = "let f x = Step.next (Array.length x)\n";
    let mut editor = Editor::start(&[("step.gadt", "\nlet next n = n + 1\n")], json!({}));
    editor.open(MAIN, text);
    let mut find = |needle| {
        editor.ask(
            "definition",
            json!({ "position": position_of(text, needle) }),
        )
    };
    let (local, imported, library) = (find("x)"), find("next"), find("length"));
    assert_eq!(
        local,
        json!({ "uri": editor.uri(MAIN), "range": range([0, 6], [0, 7]) })
    );
    let expected = json!({ "uri": editor.uri("step.gadt"), "range": range([1, 4], [1, 8]) });
    assert_eq!(imported, expected);
    let copy = library["uri"].as_str().unwrap().strip_prefix("file://");
    let copy = std::fs::read_to_string(copy.unwrap()).unwrap();
    let line = library["range"]["start"]["line"].as_u64().unwrap();
    assert!(copy.lines().nth(line as usize).unwrap().contains("length"));
}

#[test]
fn an_unsaved_module_is_seen_by_those_that_open_it() {
    let mut editor = Editor::start(&[("a b/step.gadt", "let one = 1\n")], json!({}));
    let (user, module) = ("a b/user.gadt", "a b/step.gadt");
    editor.open(user, "\nopen Step\nlet two = one + 1\n");
    assert!(editor.diagnostics(user, 0).is_empty());
    editor.open(module, "let one = gone\n");
    let found = editor.diagnostics(user, 0);
    assert_eq!(found[0]["range"], range([1, 5], [1, 9]));
    assert_eq!(
        found[0]["relatedInformation"][0]["location"]["uri"],
        editor.uri(module)
    );
    let closed = json!({ "textDocument": { "uri": editor.uri(module) } });
    editor.notify("textDocument/didClose", closed);
    assert!(editor.diagnostics(user, 0).is_empty());
}

#[test]
fn the_outline_lists_types_constructors_and_values() {
    let text = "datatype Coin\ndatacons Heads : Coin\nlet toss = Heads\nlet x, y = 1, 2\n";
    let symbols = Editor::editing(text).ask("documentSymbol", json!({}));
    assert_eq!(field(&symbols, "name"), ["Coin", "Heads", "toss", "x", "y"]);
    assert_eq!(symbols[2]["detail"], "Coin");
}

#[test]
fn completion_offers_what_is_in_scope() {
    let text = "let total = 1\nlet f toll = to + Step.n + 1\nlet tomorrow = 2\n";
    let mut editor = Editor::start(&[("step.gadt", "let next n = n + 1\n")], json!({}));
    editor.open(MAIN, text);
    let mut offered = |needle| {
        let items = editor.ask(
            "completion",
            json!({ "position": position_of(text, needle) }),
        );
        field(&items["items"], "label")
    };
    let names = offered(" + Step");
    let has = |name: &str| names.iter().any(|it| it == name);
    assert!(has("toll") && has("total") && !has("tomorrow"), "{names:?}");
    assert_eq!(offered(" + 1"), ["next"]);
}

#[test]
fn completion_works_in_a_definition_that_does_not_parse_yet() {
    let mut editor = Editor::start(&[("step.gadt", "let next n = n + 1\n")], json!({}));
    let mut offered = |text: &str| {
        editor.open(MAIN, text);
        let end = json!({ "line": 9, "character": 0 });
        field(
            &editor.ask("completion", json!({ "position": end }))["items"],
            "label",
        )
    };
    assert_eq!(offered("let f x = Step."), ["next"]);
    assert!(offered("let f x = (Array.le").contains(&"length".to_owned()));
    let text = "let f weight = let g (* wet *) width = match width with _ -> (1 + w";
    assert_eq!(offered(text), ["weight", "width"]);
}

#[test]
fn a_burst_of_edits_ends_with_the_last_text() {
    let mut editor = Editor::editing("");
    for number in 0..200 {
        editor.edit(MAIN, &Value::Null, &format!("let last = {number}\n{ROWS}"));
    }
    assert_eq!(hints(&mut editor)[0], ": Num 199");
}

#[test]
fn malformed_messages_do_not_end_the_server() {
    let mut editor = Editor::editing("let one = 1\n");
    let mut error_after = |bytes: &[u8]| {
        editor.send_raw(bytes);
        editor.wait_for(|it| it["error"].is_object())["error"]["code"].to_string()
    };
    let codes = [
        error_after(b"Content-Length: 9\r\n\r\n{not json"),
        error_after(b"Content-Length: 2\r\n\r\n\xff\xfe"),
        error_after(b"noise\r\n\r\nContent-Length: 2\r\n\r\n[]"),
        error_after(b"Content-Length: many\r\n\r\n{}"),
        error_after(b"Content-Length: 99999999999999\r\n\r\n{}"),
        error_after(b"Content-Length: 3\r\n\r\n{\"cut\": \"short\"}"),
    ];
    assert_snapshot!(codes.join(" "), @"-32700 -32700 -32600 -32700 -32700 -32700");
    editor.notify("textDocument/didChange", json!({ "textDocument": 7 }));
    editor.edit("unopened.gadt", &Value::Null, "");
    editor.edit(MAIN, &range([50, 9], [40, 0]), "let two = 2");
    let mut code_for = |method| editor.request(method, json!([]))["error"]["code"].clone();
    assert_eq!(code_for("textDocument/hover"), -32602);
    assert_eq!(code_for("textDocument/juggle"), -32601);
    assert_eq!(hints(&mut editor), [": Num 1", ": Num 2"]);
}

#[test]
fn the_exit_status_tells_whether_shutdown_came_first() {
    let mut editor = Editor::editing("");
    assert!(editor.request("shutdown", Value::Null)["error"].is_null());
    assert_eq!(editor.exit(), Some(0));
    assert_eq!(Editor::editing("").exit(), Some(1));
}

#[test]
fn a_result_type_in_ocamls_notation_is_not_annotated_again() {
    let mut editor = Editor::editing("let f x : int = x + 1\nlet g x = (x : int)\n");
    let whole = json!({ "range": everything(), "context": { "diagnostics": [] } });
    let titles = field(&editor.ask("codeAction", whole), "title");
    assert_eq!(titles, ["Annotate `g` with its inferred scheme"]);
}

#[test]
fn ocamls_declarations_are_in_the_outline_and_have_a_hover() {
    let text = "type spot = { row : int }\nexception Stop\ntype size = int\n";
    let mut editor = Editor::editing(text);
    let symbols = editor.ask("documentSymbol", json!({}));
    assert_eq!(field(&symbols, "name"), ["spot", "Stop", "size"]);
    assert!(hover(&mut editor, text, "row").contains("type spot = { row : int }"));
    assert!(hover(&mut editor, text, "Stop").contains("exception Stop"));
}

#[test]
fn hover_tells_of_the_variable_under_the_cursor() {
    let text = "type spot = { row : int }\ntype two = Two of int * int\nlet f p = p.row\n\
        let g () = let c = ref 0 in incr c; c := 1; !c\nlet h (Two (a, b)) = a - b\n";
    let mut editor = Editor::editing(text);
    for (needle, shown) in [
        ("p.row", "p : Spot"),
        ("c := 1", "!c : Int"),
        ("a - b", "a : Num k"),
        ("b\n", "b : Num i"),
    ] {
        let found = hover(&mut editor, text, needle);
        assert!(found.contains(shown), "{needle}: {found}");
    }
}

#[test]
fn completion_reaches_fields_exceptions_and_ocamls_library() {
    let declared = "type spot = { row : int }\nexception Stop\ntype size = int\n";
    let mut editor = Editor::editing("");
    let mut offered = |typed: &str| {
        editor.open(MAIN, &format!("{declared}let f p = {typed}"));
        let end = json!({ "line": 9, "character": 0 });
        field(
            &editor.ask("completion", json!({ "position": end }))["items"],
            "label",
        )
    };
    assert_eq!(offered("p."), ["row"]);
    let cases = [
        ("failw", "failwith"),
        ("So", "Some"),
        ("raise St", "Stop"),
        ("List.assoc_", "assoc_opt"),
        ("(p : si", "size"),
        ("(p : sp", "spot"),
    ];
    for (typed, meant) in cases {
        assert!(offered(typed).contains(&meant.to_owned()), "{typed}");
    }
}
