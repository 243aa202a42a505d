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
        Editor::start_with(files, &[], |_| json!({ "capabilities": capabilities }))
    }

    /// With further arguments, and parameters of `initialize` made from the folder's URI.
    pub fn start_with(
        files: &[(&str, &str)],
        arguments: &[&str],
        params: impl FnOnce(String) -> Value,
    ) -> Editor {
        let scratch = Scratch::with(files);
        let mut command = scratch.command(&[&["lsp"], arguments].concat());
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
        let answer = editor.request("initialize", params(editor.uri("")));
        editor.capabilities = answer["result"]["capabilities"].clone();
        editor.notify("initialized", json!({}));
        editor
    }

    /// A server with `main.gadt` open.
    pub fn editing(text: &str) -> Editor {
        let mut editor = Editor::start(&[], modern_client());
        editor.open("main.gadt", text);
        editor
    }

    pub fn uri(&self, name: &str) -> String {
        format!("file://{}", self.scratch.path(name).display()).replace(' ', "%20")
    }

    pub fn open(&mut self, name: &str, text: &str) {
        self.open_uri(&self.uri(name), text);
    }

    pub fn open_uri(&mut self, uri: &str, text: &str) {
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
        self.diagnostics_of(&self.uri(name), version)
    }

    pub fn diagnostics_of(&mut self, uri: &str, version: i64) -> Vec<Value> {
        let is_wanted =
            |it: &Value| it["params"]["uri"] == uri && it["params"]["version"] == version;
        let published = self.wait_for(is_wanted);
        (published["params"]["diagnostics"].as_array().unwrap()).clone()
    }

    /// The result of `textDocument/<method>` on `main.gadt`.
    pub fn ask(&mut self, method: &str, params: Value) -> Value {
        self.ask_in(&self.uri("main.gadt"), method, params)
    }

    pub fn ask_in(&mut self, uri: &str, method: &str, params: Value) -> Value {
        let id = self.put(uri, method, params);
        let answer = self.answer(id);
        assert!(answer["error"].is_null(), "{answer}");
        answer["result"].clone()
    }

    /// Sends `textDocument/<method>`, and does not wait.
    pub fn put(&mut self, uri: &str, method: &str, mut params: Value) -> i64 {
        params["textDocument"] = json!({ "uri": uri });
        self.send_request(&format!("textDocument/{method}"), params)
    }

    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.send_request(method, params);
        self.answer(id)
    }

    /// The last diagnostics of the file among the messages that have been passed over.
    pub fn latest_diagnostics(&self, name: &str) -> Option<Value> {
        let last = self
            .unread
            .iter()
            .rfind(|it| it["params"]["uri"] == self.uri(name))?;
        Some(last["params"]["diagnostics"].clone())
    }

    fn send_request(&mut self, method: &str, params: Value) -> i64 {
        self.counter += 1;
        let id = self.counter;
        let request = json!({ "jsonrpc": "2.0", "id": id, "method": method, "params": params });
        self.send(&request.to_string());
        id
    }

    pub fn answer(&mut self, id: i64) -> Value {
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

    /// Waits for the server to end by itself, with its input still open.
    pub fn await_end(mut self) -> Option<i32> {
        let _input = self.server.stdin.take();
        while self.incoming.recv_timeout(PATIENCE).is_ok() {}
        let _ = self.server.kill();
        self.server.wait().unwrap().code()
    }

    /// Sends the server `SIGTERM`, and waits for it.
    #[cfg(unix)]
    pub fn terminate(&mut self) {
        let _input = self.server.stdin.take();
        let kill = format!("kill {}", self.server.id());
        super::Run::of(&mut self.scratch.tool("sh", &["-c", &kill])).exits(0);
        assert_eq!(self.server.wait().unwrap().code(), None);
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

/// The capabilities of a client that takes the richer form of each answer.
pub fn modern_client() -> Value {
    json!({ "textDocument": {
        "hover": { "contentFormat": ["markdown", "plaintext"] },
        "documentSymbol": { "hierarchicalDocumentSymbolSupport": true },
        "codeAction": { "codeActionLiteralSupport": {} },
        "rename": { "prepareSupport": true },
    } })
}

pub fn everything() -> Value {
    range([0, 0], [100_000, 0])
}

/// The text under this key in each element.
pub fn field(list: &Value, key: &str) -> Vec<String> {
    let items = list.as_array().unwrap().iter();
    items.map(|it| it[key].as_str().unwrap().into()).collect()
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
