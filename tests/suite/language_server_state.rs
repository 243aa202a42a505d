//! What the language server says depends only on the present texts, and no file holds up another.

use invargent::Checker;
use serde_json::{Value, json};

use crate::support::lsp::{Editor, everything, field, modern_client, position_of};

const MAIN: &str = "main.gadt";

#[test]
fn a_name_that_comes_to_mean_another_of_the_same_uses_is_noticed() {
    let text = "open Array\nlet f v l = Array.length v + List.length l + length v\n";
    let mut editor = Editor::editing(text);
    assert!(editor.diagnostics(MAIN, 0).is_empty());
    let version = editor.edit(MAIN, &Value::Null, &text.replace("open Array", "open List"));
    assert_eq!(editor.diagnostics(MAIN, version).len(), 1);
}

const LEFT: &str = "\
datatype Mark : num\ndatacons Tag : Mark 1
type cell = { size : int; mutable load : int }
exception Stop of int
external need : all n [0 <= n]. Num n -> ()
let step n = n + 1
let abs n = n - 5
";
const RIGHT: &str = "\
datatype Mark : num\ndatacons Tag : Mark 2
type cell = { load : bool; size : float }
exception Stop of bool
external need : all n [n <= 0]. Num n -> ()
let step n = n - 1
";

/// Each changes what some name below it means.
const DECLARATIONS: &[&str] = &[
    "open Left",
    "open Right",
    "open Left",
    "open Right",
    "let step n = n + 2",
    "let step n = Left.step n",
    "let abs n = 0 - n",
    "let raise x = x",
    "let ref x = x",
    "let need n = Left.need (n - 1)",
    "exception Stop of int",
    "exception Exit",
    "type own = { size : int }",
    "type count = int",
    "type count = bool",
    "datatype Own\ndatacons Tag : Own",
    "datacons Other : Own",
    "(* ∀ *)",
    "let broken = (",
];

/// Most have a bare name beside all that it may mean, so that their sets of uses stay the same.
const USERS: &[&str] = &[
    "let a n = Left.step n, Right.step n, step n",
    "let b () = Left.need 1; Right.need (-1); need 1",
    "let c = Left.Tag, Right.Tag, Tag",
    "let d x y z = (match x with Left.Tag -> 1), (match y with Right.Tag -> 2), (match z with Tag -> 3)",
    "let e x y z = x.Left.size, y.Right.size, z.size",
    "let f x = try x with Left.Stop _ -> x | Right.Stop _ -> x | Stop n -> n",
    "let g n = Stdlib.abs n, Left.abs n, abs n",
    "let h n = try (if n < 0 then raise Exit); Left.need n with Exit -> ()",
    "let i (x : count) = x",
    "let j n = need (step n)",
    "let k = j (-3)",
    "let l n = let r = ref n in r",
];

fn start() -> Editor {
    let files = [("left.gadt", LEFT), ("right.gadt", RIGHT)];
    Editor::start(&files, modern_client())
}

/// The hints, the reports, and a hover at the end of each line.
fn knowledge(editor: &mut Editor, text: &str) -> String {
    let mut all = vec![editor.ask("inlayHint", json!({ "range": everything() }))];
    all.push(editor.latest_diagnostics(MAIN).unwrap());
    for (line, text) in text.lines().enumerate() {
        let position = json!({ "line": line, "character": text.chars().count() });
        all.push(editor.ask("hover", json!({ "position": position })));
    }
    // The folders of the files, and of the copies of the library, are each server's own.
    let all = format!("{:#}", json!(all)).replace(editor.scratch.path("").to_str().unwrap(), "");
    let lines = all.lines().filter(|it| !it.contains("invargent-stdlib-"));
    lines.collect::<Vec<_>>().join("\n")
}

fn edit_at_random(lines: &mut Vec<&str>, random: &mut fastrand::Rng) -> String {
    let (one, other) = (random.usize(..lines.len()), random.usize(..lines.len()));
    match random.u8(..9) {
        0 if lines.len() > 1 => drop(lines.remove(one)),
        1 => lines.swap(one, other),
        2 => lines.insert(one, random.choice(USERS).unwrap()),
        _ => lines.insert(one.min(other), random.choice(DECLARATIONS).unwrap()),
    }
    lines.join("\n")
}

#[test]
fn after_random_edits_a_warm_server_equals_a_fresh_one() {
    let mut random = fastrand::Rng::with_seed(0);
    let (mut warm, mut lines) = (start(), [&["open Left"], USERS].concat());
    warm.open(MAIN, "");
    warm.open("left.gadt", LEFT);
    for _ in 0..8 {
        let addition = random.choice(DECLARATIONS).unwrap();
        let left = format!("{}{LEFT}{addition}", "\n".repeat(random.usize(..3)));
        warm.edit("left.gadt", &Value::Null, &left);
        let mut text = String::new();
        for _ in 0..3 {
            // Some runs finish, and the next edit cancels the others.
            if random.bool() {
                warm.ask("documentSymbol", json!({}));
            }
            text = edit_at_random(&mut lines, &mut random);
            warm.edit(MAIN, &Value::Null, &text);
        }
        let mut fresh = start();
        fresh.open("left.gadt", &left);
        fresh.open(MAIN, &text);
        let (found, expected) = (knowledge(&mut warm, &text), knowledge(&mut fresh, &text));
        assert!(found == expected, "{text}\n{found}\nis not\n{expected}");
    }
}

/// The same cache without a process for each edit, so that there can be more of them.
#[test]
fn after_random_edits_a_warm_checker_equals_a_fresh_one() {
    let start = || {
        Checker::new()
            .with_module("left.gadt", LEFT)
            .with_module("right.gadt", RIGHT)
    };
    for seed in 1..5 {
        let mut random = fastrand::Rng::with_seed(seed);
        let (mut warm, mut lines) = (start(), [&["open Left"], USERS].concat());
        for _ in 0..20 {
            let text = edit_at_random(&mut lines, &mut random);
            let (found, expected) = (warm.check(&text), start().check(&text));
            assert_eq!(
                found.rendered_reports(),
                expected.rendered_reports(),
                "{text}"
            );
            assert_eq!(found.definitions(), expected.definitions(), "{text}");
        }
    }
}

#[test]
fn a_change_on_disk_is_noticed_at_a_save_or_a_request() {
    let mut editor = Editor::start(&[("step.gadt", "let one = 1\n")], json!({}));
    editor.open(MAIN, "let two = Step.one + 1\n");
    assert!(editor.diagnostics(MAIN, 0).is_empty());
    editor.scratch.write("step.gadt", "let other = 1\n");
    let saved = json!({ "textDocument": { "uri": editor.uri(MAIN) } });
    editor.notify("textDocument/didSave", saved);
    assert_eq!(editor.diagnostics(MAIN, 0)[0]["code"], "E0503");
    editor.scratch.write("step.gadt", "let one = 6\n");
    let hints = editor.ask("inlayHint", json!({ "range": everything() }));
    assert_eq!(field(&hints, "label"), [": Num 7"]);
}

#[test]
fn a_slow_file_holds_up_no_other_file_no_cancellation_and_no_shutdown() {
    let definition = "let f a = for i = 0 to Array.length a - 1 do for j = 1 to i do \
        for k = j to i do a.(k - j) <- a.(i - k) done done done\n";
    let mut editor = Editor::start(&[], json!({}));
    let slow = editor.uri("slow.gadt");
    editor.open_uri(&slow, &definition.repeat(5_000));
    let outlines = [(); 2].map(|()| editor.put(&slow, "documentSymbol", json!({})));
    let text = "let one = 1\n";
    editor.open(MAIN, text);
    let hover = editor.ask("hover", json!({ "position": position_of(text, "one") }));
    assert_eq!(hover["contents"]["value"], "one : Num 1");
    editor.notify("$/cancelRequest", json!({ "id": outlines[0] }));
    assert_eq!(editor.answer(outlines[0])["error"]["code"], -32800);
    assert!(editor.request("shutdown", Value::Null)["error"].is_null());
    assert_eq!(editor.answer(outlines[1])["error"]["code"], -32800);
    assert_eq!(editor.latest_diagnostics("slow.gadt"), None);
    assert_eq!(editor.exit(), Some(0));
}

#[test]
fn a_copy_of_the_library_has_no_reports_even_for_a_later_server() {
    let text = "let f a l = print_int (Array.length a + List.length l); Array.copy a, Array.stable_sort, Hashtbl.create";
    let (mut editor, mut later) = (Editor::editing(text), Editor::editing(""));
    for name in ["print_int", "length a", "length l", "stable_sort", "create"] {
        let found = editor.ask("definition", json!({ "position": position_of(text, name) }));
        let uri = found["uri"].as_str().expect(name);
        let copy = std::fs::read_to_string(uri.strip_prefix("file://").unwrap()).unwrap();
        later.open_uri(uri, &copy);
        assert_eq!(later.diagnostics_of(uri, 0), [Value::Null; 0], "{name}");
        let hover = later.ask_in(uri, "hover", json!({ "position": found["range"]["start"] }));
        let shown = hover["contents"]["value"].as_str().expect(name);
        assert!(shown.contains(name.split(' ').next().unwrap()), "{shown}");
    }
}
