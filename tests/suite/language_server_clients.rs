//! The language server with clients that differ in what they can do and in what they send.

use std::ffi::OsString;
use std::path::Path;

use serde_json::{Value, json};

use crate::support::lsp::{Editor, everything, field, modern_client, position_of, range};
use crate::support::{Run, Scratch, has_tool, project_path};

const MAIN: &str = "main.gadt";

fn all_actions() -> Value {
    json!({ "range": everything(), "context": { "diagnostics": [] } })
}

#[test]
fn a_plain_client_gets_plain_text_flat_symbols_and_no_actions() {
    let text = "let one = 1\n";
    let hover = json!({ "position": position_of(text, "one") });
    let (mut plain, mut modern) = (Editor::start(&[], json!({})), Editor::editing(text));
    plain.open(MAIN, text);
    let expected = json!({ "kind": "plaintext", "value": "one : Num 1" });
    assert_eq!(plain.ask("hover", hover.clone())["contents"], expected);
    assert_eq!(modern.ask("hover", hover)["contents"]["kind"], "markdown");
    let place = json!({ "uri": plain.uri(MAIN), "range": range([0, 0], [0, 11]) });
    assert_eq!(plain.ask("documentSymbol", json!({}))[0]["location"], place);
    assert!(plain.capabilities["codeActionProvider"].is_null());
    assert_eq!(plain.capabilities["renameProvider"], true);
    assert_eq!(plain.ask("codeAction", all_actions()), json!([]));
}

#[test]
fn a_client_without_action_literals_gets_commands() {
    let mut editor = Editor::start(&[], json!({ "workspace": { "applyEdit": true } }));
    editor.open(MAIN, "let one = 1\n");
    let command = editor.ask("codeAction", all_actions())[0].clone();
    assert!(editor.request("workspace/executeCommand", command)["error"].is_null());
    let asked = editor.wait_for(|it| it["method"] == "workspace/applyEdit");
    let edits = &asked["params"]["edit"]["changes"][editor.uri(MAIN)];
    assert_eq!(field(edits, "newText"), [" : Num 1"]);
}

#[test]
fn actions_are_of_the_kinds_asked_for() {
    let mut editor = Editor::editing("let one = 1\nlet two = onw\n");
    for (only, expected) in [
        ("refactor", &["refactor.rewrite"][..]),
        ("quickfix", &["quickfix"]),
        ("quick", &[]),
    ] {
        let params = json!({ "range": everything(), "context": { "only": [only] } });
        assert_eq!(field(&editor.ask("codeAction", params), "kind"), expected);
    }
}

#[test]
fn navigation_is_registered_for_gadt_alone_where_the_client_allows() {
    let capabilities = json!({ "textDocument": { "hover": { "dynamicRegistration": true } } });
    let mut editor = Editor::start(&[], capabilities);
    assert!(editor.capabilities["hoverProvider"].is_null());
    assert_eq!(editor.capabilities["definitionProvider"], true);
    let asked = editor.wait_for(|it| it["method"] == "client/registerCapability");
    let all = &asked["params"]["registrations"];
    assert_eq!(field(all, "method"), ["textDocument/hover"]);
    assert_eq!(
        all[0]["registerOptions"]["documentSelector"][0]["language"],
        "gadt"
    );
}

#[test]
fn folders_to_include_are_relative_to_the_folders_of_the_workspace() {
    let files = [("project/lib/step.gadt", "let one = 1\n")];
    let folder = |root: &str| json!({ "uri": format!("{root}project"), "name": "project" });
    let arguments = ["--stdio", "--clientProcessId=1"];
    let mut editor = Editor::start_with(&files, &arguments, |root| {
        json!({
            "rootUri": null,
            "workspaceFolders": [folder(&root)],
            "initializationOptions": { "include": ["lib"] },
        })
    });
    editor.open(MAIN, "let two = Step.one + 1\n");
    assert!(editor.diagnostics(MAIN, 0).is_empty());
    let event = json!({ "event": { "added": [], "removed": [folder(&editor.uri(""))] } });
    editor.notify("workspace/didChangeWorkspaceFolders", event);
    assert_eq!(editor.diagnostics(MAIN, 0)[0]["code"], "E0501");
}

#[test]
#[cfg(unix)]
fn the_server_ends_with_the_process_of_its_editor() {
    let mut process = std::process::Command::new("sleep")
        .arg("600")
        .spawn()
        .unwrap();
    let argument = format!("--clientProcessId={}", process.id());
    let mut editor = Editor::start_with(&[], &[&argument], |_| json!({}));
    editor.open(MAIN, "let one = 1\n");
    let reports = editor.diagnostics(MAIN, 0);
    process.kill().unwrap();
    process.wait().unwrap();
    assert!(reports.is_empty());
    assert_eq!(editor.await_end(), Some(1));
}

#[test]
fn a_uri_is_understood_and_sent_back_however_it_is_spelt() {
    let text = "let two = Step.one\n";
    for spelling in ["a b [é]", "a%20b%20[%c3%a9]", "%61%20b%20%5B%C3%A9%5D"] {
        let mut editor = Editor::start(&[("a b [é]/step.gadt", "let one = 1")], json!({}));
        let uri = |name| format!("{}{spelling}/{name}", editor.uri(""));
        let (main, step) = (uri(MAIN), uri("step.gadt"));
        editor.open_uri(&main, text);
        assert!(editor.diagnostics_of(&main, 0).is_empty());
        editor.open_uri(&step, "let one = 2");
        let place = json!({ "position": position_of(text, "one") });
        assert_eq!(editor.ask_in(&main, "definition", place)["uri"], step);
    }
}

#[test]
fn a_byte_order_mark_counts_as_the_client_counts_it() {
    for (encoding, mark) in [("utf-16", 1), ("utf-8", 3)] {
        let mut capabilities = modern_client();
        capabilities["general"] = json!({ "positionEncodings": [encoding] });
        let mut editor = Editor::start(&[], capabilities);
        editor.open(MAIN, "\u{feff}let x = gone\nlet y = lost");
        let (found, place) = (
            editor.diagnostics(MAIN, 0),
            range([0, mark + 8], [0, mark + 12]),
        );
        assert_eq!(found[0]["range"], place);
        assert_eq!(found[1]["range"], range([1, 8], [1, 12]));
        editor.edit(MAIN, &place, "7");
        let name = range([0, mark + 4], [0, mark + 5]);
        assert_eq!(
            editor.ask("hover", json!({ "position": name["start"] }))["range"],
            name
        );
    }
}

#[test]
fn neovim_shows_hints_and_starts_a_stopped_server_again() {
    if !has_tool("nvim") {
        return;
    }
    let files = [
        (MAIN, "let one = 1\n"),
        ("other.ml", "let at a i = a.(i)\n"),
    ];
    let folder = Path::new(env!("CARGO_BIN_EXE_invargent")).parent().unwrap();
    let mut path = OsString::from(folder);
    path.extend([":".into(), std::env::var_os("PATH").unwrap()]);
    let scratch = Scratch::with(&files);
    let arguments = [
        "--headless",
        "--clean",
        "-n",
        "-c",
        "lua dofile(vim.env.SCRIPT)",
    ];
    let mut nvim = scratch.tool("nvim", &arguments);
    nvim.env("PATH", path)
        .env("PLUGIN", project_path("docs/vim"));
    nvim.env("XDG_CACHE_HOME", scratch.path("cache"));
    Run::of(nvim.env("SCRIPT", project_path("tests/editors/neovim.lua"))).exits(0);
}

#[test]
fn half_a_character_does_not_lose_the_edit() {
    let mut editor = Editor::editing("");
    let document = json!({ "uri": editor.uri(MAIN), "version": 7 });
    let changes = json!([{ "text": "let s = \"HALF\\\\ud83d\", nothing" }]);
    let params = json!({ "textDocument": document, "contentChanges": changes });
    let message = json!({ "jsonrpc": "2.0", "method": "textDocument/didChange", "params": params });
    editor.send(&message.to_string().replace("HALF", "\\ud83d\\ud83d\\ude00"));
    assert_eq!(
        editor.diagnostics(MAIN, 7)[0]["range"],
        range([0, 22], [0, 29])
    );
}

#[cfg(unix)]
#[test]
fn a_signal_removes_the_copies_of_the_library() {
    let text = "let size = Array.length\n";
    let mut editor = Editor::editing(text);
    let place = editor.ask(
        "definition",
        json!({ "position": position_of(text, "length") }),
    );
    let copy = Path::new(
        place["uri"]
            .as_str()
            .unwrap()
            .strip_prefix("file://")
            .unwrap(),
    );
    assert!(copy.exists());
    editor.terminate();
    assert!(!copy.exists());
}
