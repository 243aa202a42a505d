//! From the bytes of a file to its text.
//!
//! The text has no byte-order mark, and its lines end in `\n`. Every span counts its bytes.

use super::limits::MAX_FILE_BYTES;
use crate::diagnostic::{Code, Diagnostic, FileId, Span};

/// Why some bytes are not a source text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecodeError {
    Binary,
    TooLarge,
}

/// Reads UTF-8, or UTF-16 with or without a byte-order mark. A byte that is not part of
/// UTF-8 is read as Latin-1.
pub fn decode(bytes: &[u8]) -> Result<String, DecodeError> {
    if bytes.len() > MAX_FILE_BYTES {
        return Err(DecodeError::TooLarge);
    }
    let text = match bytes {
        [0xEF, 0xBB, 0xBF, rest @ ..] => from_utf8_or_latin1(rest),
        [0xFF, 0xFE, rest @ ..] => from_utf16(rest, u16::from_le_bytes)?,
        [0xFE, 0xFF, rest @ ..] => from_utf16(rest, u16::from_be_bytes)?,
        _ if bytes.contains(&0) => from_unmarked_utf16(bytes)?,
        _ => from_utf8_or_latin1(bytes),
    };
    if looks_binary(&text) {
        return Err(DecodeError::Binary);
    }
    if text.contains('\r') {
        return Ok(text.replace("\r\n", "\n").replace('\r', "\n"));
    }
    Ok(text)
}

impl DecodeError {
    pub fn code(self) -> Code {
        match self {
            DecodeError::Binary => Code("E0101"),
            DecodeError::TooLarge => Code("L0101"),
        }
    }

    /// The report, at the start of a file whose text is taken to be empty.
    pub fn to_diagnostic(self, file: FileId) -> Diagnostic {
        let span = Span {
            file,
            start: 0,
            end: 0,
        };
        Diagnostic::new(self.code(), self.to_string(), span, "the file was not read")
    }
}

impl std::fmt::Display for DecodeError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            DecodeError::Binary => write!(f, "this is a binary file, not a source text"),
            DecodeError::TooLarge => {
                let megabytes = MAX_FILE_BYTES >> 20;
                write!(f, "the file is larger than the limit of {megabytes} MB")
            }
        }
    }
}

impl std::error::Error for DecodeError {}

fn from_utf8_or_latin1(bytes: &[u8]) -> String {
    if let Ok(text) = std::str::from_utf8(bytes) {
        return text.to_owned();
    }
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().copied().map(char::from));
    }
    text
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, DecodeError> {
    let (pairs, []) = bytes.as_chunks() else {
        return Err(DecodeError::Binary);
    };
    char::decode_utf16(pairs.iter().copied().map(unit))
        .collect::<Result<_, _>>()
        .map_err(|_| DecodeError::Binary)
}

/// Much of a program is ASCII, whose zero high bytes give the byte order away.
fn from_unmarked_utf16(bytes: &[u8]) -> Result<String, DecodeError> {
    let zeros_from = |first| {
        let every_other = bytes.iter().skip(first).step_by(2);
        every_other.filter(|&&byte| byte == 0).count()
    };
    let (even, odd) = (zeros_from(0), zeros_from(1));
    if even.max(odd) * 4 < bytes.len() / 2 {
        Err(DecodeError::Binary)
    } else if odd >= even {
        from_utf16(bytes, u16::from_le_bytes)
    } else {
        from_utf16(bytes, u16::from_be_bytes)
    }
}

/// Text has no NUL, and few control characters: a stray one is left to the lexer.
fn looks_binary(text: &str) -> bool {
    let is_control = |byte: &u8| *byte < b' ' && !matches!(byte, b'\t'..=b'\r');
    let controls = text.bytes().filter(is_control).count();
    text.contains('\0') || (controls > 2 && controls * 32 > text.len())
}
