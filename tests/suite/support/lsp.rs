//! A client that talks to `invargent lsp` through its standard streams.

use std::collections::VecDeque;
use std::io::{BufReader, Write};
use std::process::{Child, Stdio};
use std::sync::mpsc::{self, Receiver};

use serde_json::{Value, json};

use super::{PATIENCE, Scratch};

pub struct Editor {
    pub scratch: Scratch,
    /// What the server answered to `initialize`.
    pub capabilities: Value,
    server: Child,
    incoming: Receiver<Value>,
    unread: VecDeque<Value>,
    counter: i64,
}

impl Editor {
    /// Starts a server in a folder with these files.
    pub fn start(files: &[(&str, &str)], capabilities: Value) -> Editor {
        let scratch = Scratch::with(files);
        let mut command = scratch.command(&["lsp"]);
        command.stdin(Stdio::piped()).stderr(Stdio::inherit());
        let mut server = command.spawn().unwrap();
        let mut output = BufReader::new(server.stdout.take().unwrap());
        let (sender, incoming) = mpsc::channel();
        std::thread::spawn(move || {
            std::iter::from_fn(|| read_message(&mut output)).try_for_each(|it| sender.send(it))
        });
        let mut editor = Editor {
            scratch,
            capabilities: Value::Null,
            server,
            incoming,
            unread: VecDeque::new(),
            counter: 0,
        };
        let answer = editor.request("initialize", json!({ "capabilities": capabilities }));
        editor.capabilities = answer["result"]["capabilities"].clone();
        editor.notify("initialized", json!({}));
        editor
    }

    /// A server with `main.gadt` open.
    pub fn editing(text: &str) -> Editor {
        let mut editor = Editor::start(&[], json!({}));
        editor.open("main.gadt", text);
        editor
    }

    pub fn uri(&self, name: &str) -> String {
        format!("file://{}", self.scratch.path(name).display()).replace(' ', "%20")
    }

    pub fn open(&mut self, name: &str, text: &str) {
        let uri = self.uri(name);
        let document = json!({ "uri": uri, "languageId": "gadt", "version": 0, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
    }

    /// Replaces `range`, or everything if it is null. Returns the new version.
    pub fn edit(&mut self, name: &str, range: &Value, text: &str) -> i64 {
        self.counter += 1;
        let params = json!({
            "textDocument": { "uri": self.uri(name), "version": self.counter },
            "contentChanges": [{ "range": range, "text": text }],
        });
        self.notify("textDocument/didChange", params);
        self.counter
    }

    /// The next diagnostics that are published for this version of the file.
    pub fn diagnostics(&mut self, name: &str, version: i64) -> Vec<Value> {
        let uri = self.uri(name);
        let is_wanted =
            |it: &Value| it["params"]["uri"] == uri && it["params"]["version"] == version;
        let published = self.wait_for(is_wanted);
        (published["params"]["diagnostics"].as_array().unwrap()).clone()
    }

    /// The result of `textDocument/<method>` on `main.gadt`.
    pub fn ask(&mut self, method: &str, mut params: Value) -> Value {
        params["textDocument"] = json!({ "uri": self.uri("main.gadt") });
        let answer = self.request(&format!("textDocument/{method}"), params);
        assert!(answer["error"].is_null(), "{answer}");
        answer["result"].clone()
    }

    pub fn request(&mut self, method: &str, params: Value) -> Value {
        self.counter += 1;
        let id = self.counter;
        let request = json!({ "jsonrpc": "2.0", "id": id, "method": method, "params": params });
        self.send(&request.to_string());
        self.wait_for(|it| it["id"] == id && it["method"].is_null())
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(&json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string());
    }

    pub fn send(&mut self, body: &str) {
        self.send_raw(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes());
    }

    pub fn send_raw(&mut self, bytes: &[u8]) {
        (self.server.stdin.as_mut().unwrap().write_all(bytes)).unwrap();
    }

    pub fn wait_for(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            if let Some(position) = self.unread.iter().position(&is_wanted) {
                return self.unread.remove(position).unwrap();
            }
            let next = self.incoming.recv_timeout(PATIENCE);
            (self.unread).push_back(next.unwrap_or_else(|_| panic!("only got {:?}", self.unread)));
        }
    }

    pub fn exit(mut self) -> Option<i32> {
        self.notify("exit", Value::Null);
        self.server.wait().unwrap().code()
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        // Closes its input, which ends it.
        let _ = self.server.wait();
    }
}

/// The position of the last occurrence of `needle`, in UTF-16 units.
pub fn position_of(text: &str, needle: &str) -> Value {
    let before = &text[..text.rfind(needle).unwrap()];
    let column = before.rsplit('\n').next().unwrap().encode_utf16().count();
    json!({ "line": before.matches('\n').count(), "character": column })
}

pub fn range(start: [u32; 2], end: [u32; 2]) -> Value {
    let position = |[line, character]: [u32; 2]| json!({ "line": line, "character": character });
    json!({ "start": position(start), "end": position(end) })
}

/// `text` after one edit, whose range is in UTF-16 units.
pub fn apply_edit(text: &str, edit: &Value) -> String {
    let units: Vec<u16> = text.encode_utf16().collect();
    let offset = |end: &str| {
        let number = |key: &str| edit["range"][end][key].as_u64().unwrap() as usize;
        let lines = units.split_inclusive(|&unit| unit == u16::from(b'\n'));
        lines.take(number("line")).map(<[u16]>::len).sum::<usize>() + number("character")
    };
    let before = String::from_utf16(&units[..offset("start")]).unwrap();
    let after = String::from_utf16(&units[offset("end")..]).unwrap();
    before + edit["newText"].as_str().unwrap() + &after
}

fn read_message(output: &mut impl std::io::BufRead) -> Option<Value> {
    let mut header = String::new();
    output.read_line(&mut header).ok()?;
    let length = header.strip_prefix("Content-Length: ")?.trim().parse();
    output.read_line(&mut header).ok()?;
    let mut body = vec![0; length.ok()?];
    output.read_exact(&mut body).ok()?;
    serde_json::from_slice(&body).ok()
}
