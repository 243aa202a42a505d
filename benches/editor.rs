//! How long the language server takes to answer an edit in a file of 10,000 lines: from
//! writing the change to reading its diagnostics, through the executable's standard streams.

mod support;

use std::io::BufReader;
use std::process::{ChildStdin, ChildStdout, Command, Stdio};
use std::time::{Duration, Instant};

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

const LINES: usize = 10_000;
const EDITS: usize = 31;
const URI: &str = "untitled:large.gadt";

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
    let document = json!({ "uri": URI, "languageId": "gadt", "version": 0, "text": text });
    let (opening, reports) = session.time("didOpen", json!({ "textDocument": document }));
    assert_eq!(reports, 0);
    println!("{:<28}{opening:>9.1?}", "opening");

    let edits = [
        ("a scheme and its users", "", 0),
        ("a syntax error", " + (", 1),
    ];
    for (name, ending, expected_reports) in edits {
        let times = (0..EDITS).map(|round| {
            let start = json!({ "line": line, "character": 0 });
            let end = json!({ "line": line + 1, "character": 0 });
            let text = format!("let {margin} = {}{ending}\n", round + 2);
            let params = json!({
                "textDocument": { "uri": URI, "version": round + 1 },
                "contentChanges": [{ "range": { "start": start, "end": end }, "text": text }],
            });
            let (time, reports) = session.time("didChange", params);
            assert_eq!(reports, expected_reports);
            time
        });
        let mut times: Vec<Duration> = times.collect();
        times.sort();
        let (median, worst) = (times[EDITS / 2], times[EDITS - 1]);
        println!("{name:<28}{median:>9.1?} median {worst:>9.1?} worst");
    }
    drop(session);
    server.wait().unwrap();
}

struct Session {
    input: ChildStdin,
    output: BufReader<ChildStdout>,
}

impl Session {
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
