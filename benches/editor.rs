//! How long the language server takes to answer an edit in a `.gadt` file of 10,000 lines, and in
//! the slowest of the OCaml test programs: from writing the change to reading its diagnostics,
//! through the executable's standard streams.

mod support;

use std::io::BufReader;
use std::process::{ChildStdin, ChildStdout, Command, Stdio};
use std::time::{Duration, Instant};

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

const LINES: usize = 10_000;
const EDITS: usize = 31;
const OCAML: &str = include_str!("../tests/ocaml/programs/life.ml");

fn main() {
    let text = support::mixed_program(LINES);
    let margins = text.lines().enumerate().filter_map(|(line, text)| {
        let (name, _) = text.strip_prefix("let ")?.split_once(' ')?;
        name.starts_with("margin").then_some((line, name))
    });
    let margins: Vec<_> = margins.collect();
    let (line, margin) = margins[margins.len() / 2];

    let mut command = Command::new(env!("CARGO_BIN_EXE_invargent"));
    command
        .arg("lsp")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped());
    let mut server = command.spawn().unwrap();
    let mut session = Session {
        input: server.stdin.take().unwrap(),
        output: BufReader::new(server.stdout.take().unwrap()),
    };
    let initialize = Request::new(0.into(), "initialize".into(), json!({ "capabilities": {} }));
    Message::from(initialize).write(&mut session.input).unwrap();

    session.open("large.gadt", "gadt", &text);
    let define = |round| format!("let {margin} = {}", round + 2);
    session.edit("a scheme and its users", "large.gadt", line, 0, define);
    session.edit("a syntax error", "large.gadt", line, 1, |round| {
        define(round) + " + ("
    });
    session.open("life.ml", "ocaml", &format!("\n{OCAML}"));
    let define = |round| format!("let cell a = a.({round})");
    session.edit("an OCaml function", "life.ml", 0, 0, define);
    drop(session);
    server.wait().unwrap();
}

struct Session {
    input: ChildStdin,
    output: BufReader<ChildStdout>,
}

impl Session {
    fn open(&mut self, file: &str, language: &str, text: &str) {
        let uri = format!("untitled:{file}");
        let document = json!({ "uri": uri, "languageId": language, "version": 0, "text": text });
        let (time, reports) = self.time("didOpen", json!({ "textDocument": document }));
        assert_eq!(reports, 0);
        println!("{:<28}{time:>9.1?}", format!("opening {file}"));
    }

    /// Replaces a line again and again, by the text for each round.
    fn edit(
        &mut self,
        name: &str,
        file: &str,
        line: usize,
        expected_reports: usize,
        text: impl Fn(usize) -> String,
    ) {
        let times = (0..EDITS).map(|round| {
            let start = json!({ "line": line, "character": 0 });
            let end = json!({ "line": line + 1, "character": 0 });
            let change =
                json!({ "range": { "start": start, "end": end }, "text": text(round) + "\n" });
            let params = json!({
                "textDocument": { "uri": format!("untitled:{file}"), "version": round + 1 },
                "contentChanges": [change],
            });
            let (time, reports) = self.time("didChange", params);
            assert_eq!(reports, expected_reports);
            time
        });
        let mut times: Vec<Duration> = times.collect();
        times.sort();
        let (median, worst) = (times[EDITS / 2], times[EDITS - 1]);
        println!("{name:<28}{median:>9.1?} median {worst:>9.1?} worst");
    }

    /// The time until the next diagnostics, and their number.
    fn time(&mut self, method: &str, params: Value) -> (Duration, usize) {
        let notification = Notification::new(format!("textDocument/{method}"), params);
        let start = Instant::now();
        Message::from(notification).write(&mut self.input).unwrap();
        loop {
            let message = Message::read(&mut self.output).unwrap();
            if let Message::Notification(published) = message.unwrap()
                && let Some(reports) = published.params["diagnostics"].as_array()
            {
                return (start.elapsed(), reports.len());
            }
        }
    }
}
