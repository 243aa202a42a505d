//! Messages over a pair of byte streams.
//!
//! lsp-server's own reader stops at the first malformed message and trusts the announced
//! length. This one answers with an error and finds the next header.

use std::io::{self, BufRead, Read, Write};

use lsp_server::{ErrorCode, Message};
use serde_json::{Value, json};

const LENGTH_HEADER: &str = "content-length:";
/// Room for the largest source file, written with JSON's escapes.
const LONGEST_MESSAGE: u64 = 4 * crate::syntax::limits::MAX_FILE_BYTES as u64;

pub enum Incoming {
    Message(Message),
    /// With the error response that it deserves.
    Malformed(Value),
}

/// `None` at the end of the input.
pub fn read(input: &mut impl BufRead) -> Option<Incoming> {
    let length = read_headers(input)?;
    let Some(length) = length.filter(|&length| length <= LONGEST_MESSAGE) else {
        let reason = "the Content-Length is not a usable number";
        return Some(malformed(&Value::Null, ErrorCode::ParseError, reason));
    };
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body).ok()?;
    replace_lone_surrogates(&mut body);
    let value: Value = match serde_json::from_str(&String::from_utf8_lossy(&body)) {
        Ok(value) => value,
        Err(error) => return Some(malformed(&Value::Null, ErrorCode::ParseError, error)),
    };
    let id = value["id"].clone();
    Some(match serde_json::from_value(value) {
        Ok(Message::Notification(_)) if !id.is_null() => {
            malformed(&id, ErrorCode::InvalidRequest, "the id is not usable")
        }
        Ok(message) => Incoming::Message(message),
        Err(_) => malformed(&id, ErrorCode::InvalidRequest, "not a JSON-RPC message"),
    })
}

/// For the responses that lsp-server's types cannot express: those with no usable id.
pub fn write_value(output: &mut impl Write, value: &Value) -> io::Result<()> {
    let text = value.to_string();
    write!(output, "Content-Length: {}\r\n\r\n{text}", text.len())?;
    output.flush()
}

/// Skips to the blank line that follows a length header, which may come after the remains
/// of a broken message on the same line.
fn read_headers(input: &mut impl BufRead) -> Option<Option<u64>> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        let count = input.take(LONGEST_MESSAGE).read_until(b'\n', &mut line);
        count.ok().filter(|&count| count > 0)?;
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        if let Some((_, number)) = line.rsplit_once(LENGTH_HEADER) {
            length = Some(number.trim().parse().ok());
        } else if length.is_some() && line.trim().is_empty() {
            return length;
        }
    }
}

/// JavaScript writes half a character as an escape of its own, which no Rust string can hold.
/// U+FFFD has the same width, so positions still agree with the editor's.
fn replace_lone_surrogates(json: &mut [u8]) {
    let unit = |json: &[u8], at: usize| {
        let digits = json.get(at..at + 6)?.strip_prefix(b"\\u")?;
        u16::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()
    };
    let mut at = 0;
    while let Some(skipped) = json
        .get(at..)
        .and_then(|it| it.iter().position(|it| *it == b'\\'))
    {
        at += skipped;
        match (unit(json, at), unit(json, at + 6)) {
            (Some(0xD800..=0xDBFF), Some(0xDC00..=0xDFFF)) => at += 6,
            (Some(0xD800..=0xDFFF), _) => json[at + 2..at + 6].copy_from_slice(b"FFFD"),
            _ => {}
        }
        at += 2;
    }
}

fn malformed(id: &Value, code: ErrorCode, reason: impl ToString) -> Incoming {
    let error = json!({ "code": code as i32, "message": reason.to_string() });
    Incoming::Malformed(json!({ "jsonrpc": "2.0", "id": id, "error": error }))
}
