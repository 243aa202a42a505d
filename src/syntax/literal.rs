//! The values of numerals, strings and characters, which are spelled as in OCaml.

use std::ops::Range;

use num_bigint::BigInt;

use crate::logic::Rational;

/// What the text between two quotes denotes.
#[derive(Default)]
pub struct Unescaped {
    pub bytes: Vec<u8>,
    /// The first backslash that starts no escape, and so stands for itself.
    pub unknown: Option<Range<usize>>,
    /// The first escape whose number is no character.
    pub out_of_range: Option<Range<usize>>,
}

/// The value of an integer token.
pub fn integer(text: &str) -> Rational {
    if let Ok(small) = text.parse::<i64>() {
        return small.into();
    }
    let (radix, digits) = match text.split_at_checked(2) {
        Some(("0x" | "0X", digits)) => (16, digits),
        Some(("0o" | "0O", digits)) => (8, digits),
        Some(("0b" | "0B", digits)) => (2, digits),
        _ => (10, text),
    };
    BigInt::parse_bytes(digits.as_bytes(), radix).map_or(Rational::ZERO, Rational::from)
}

/// Reads a string or character token, quotes included. Ranges count from its start.
pub fn unescape(token: &str) -> Unescaped {
    let mut result = Unescaped::default();
    if let Some((opener, rest)) = token.split_once('|').filter(|_| token.starts_with('{')) {
        let inside = rest.get(..rest.len().saturating_sub(opener.len() + 1));
        result.bytes.extend(inside.unwrap_or_default().as_bytes());
        return result;
    }
    let end = token.len().saturating_sub(1);
    let mut rest = token.get(1..end).unwrap_or_default();
    while let Some((plain, after)) = rest.split_once('\\') {
        result.bytes.extend(plain.as_bytes());
        let start = end - after.len() - 1;
        let length = match escape(after) {
            Some((meaning, length)) => {
                if meaning.append_to(&mut result.bytes).is_none() {
                    result.out_of_range.get_or_insert(start..start + 1 + length);
                }
                length
            }
            None => {
                let width = after.chars().next().map_or(0, char::len_utf8);
                result.unknown.get_or_insert(start..start + 1 + width);
                result.bytes.push(b'\\');
                0
            }
        };
        rest = after.get(length..).unwrap_or_default();
    }
    result.bytes.extend(rest.as_bytes());
    result
}

enum Escape {
    Byte(u32),
    Unicode(u32),
    LineBreak,
}

impl Escape {
    fn append_to(self, bytes: &mut Vec<u8>) -> Option<()> {
        match self {
            Escape::Byte(code) => bytes.push(u8::try_from(code).ok()?),
            Escape::Unicode(code) => {
                bytes.extend(char::from_u32(code)?.encode_utf8(&mut [0; 4]).as_bytes());
            }
            Escape::LineBreak => {}
        }
        Some(())
    }
}

/// The escape that follows a backslash, and its length.
fn escape(text: &str) -> Option<(Escape, usize)> {
    let number = |range: Range<usize>, radix| {
        let digits = text.get(range).filter(|digits| !digits.starts_with('+'))?;
        u32::from_str_radix(digits, radix).ok()
    };
    let byte = |byte: u8| (Escape::Byte(byte.into()), 1);
    Some(match text.as_bytes() {
        [itself @ (b'\\' | b'"' | b'\'' | b' '), ..] => byte(*itself),
        [b'n', ..] => byte(b'\n'),
        [b't', ..] => byte(b'\t'),
        [b'r', ..] => byte(b'\r'),
        [b'b', ..] => byte(8),
        [b'0'..=b'9', ..] => (Escape::Byte(number(0..3, 10)?), 3),
        [b'x', ..] => (Escape::Byte(number(1..3, 16)?), 3),
        [b'o', ..] => (Escape::Byte(number(1..4, 8)?), 4),
        [b'u', b'{', ..] => {
            let close = text.bytes().take(9).position(|byte| byte == b'}')?;
            (Escape::Unicode(number(2..close, 16)?), close + 1)
        }
        [b'\n', ..] | [b'\r', b'\n', ..] => {
            let rest = text.split_once('\n')?.1.trim_start_matches([' ', '\t']);
            (Escape::LineBreak, text.len() - rest.len())
        }
        _ => return None,
    })
}

/// The length up to and including the closing quote.
pub fn string_length(bytes: &[u8]) -> Option<usize> {
    let mut at = 0;
    loop {
        match bytes.get(at)? {
            b'"' => return Some(at + 1),
            b'\\' => at += 2,
            _ => at += 1,
        }
    }
}
