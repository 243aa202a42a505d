//! However a file was saved or pasted, it reads as the clean one does.

use super::{shape, tree};
use crate::syntax::limits::MAX_FILE_BYTES;
use crate::syntax::{DecodeError, decode};

const CLEAN: &str = "(* größe *)\nval f : ∀n [0 ≤ n]. Num n → ()\nlet s = \"a\nb\"\n";

#[test]
fn a_byte_order_mark_and_line_ends_are_normalised() {
    for line_end in ["\n", "\r\n", "\r"] {
        for mark in ["", "\u{FEFF}"] {
            let saved = format!("{mark}{}", CLEAN.replace('\n', line_end));
            assert_eq!(decode(saved.as_bytes()).as_deref(), Ok(CLEAN));
        }
    }
}

#[test]
fn utf16_is_read_in_both_orders_with_or_without_a_mark() {
    for order in [u16::to_le_bytes, u16::to_be_bytes] {
        for mark in ["", "\u{FEFF}"] {
            let saved = format!("{mark}{}", CLEAN.replace('\n', "\r\n"));
            let bytes: Vec<u8> = saved.encode_utf16().flat_map(order).collect();
            assert_eq!(decode(&bytes).as_deref(), Ok(CLEAN));
        }
    }
}

#[test]
fn latin1_may_be_mixed_with_utf8() {
    let bytes = [b"(* caf\xE9 *) ", "→".as_bytes()].concat();
    assert_eq!(decode(&bytes).as_deref(), Ok("(* café *) →"));
}

#[test]
fn binary_files_are_refused() {
    let files: [&[u8]; 5] = [
        b"\x7FELF\x02\x01\x01\0\0\0\0\0\0\0\0\0",
        b"\x89PNG\r\n\x1A\n\0\0\0\rIHDR",
        b"let one = 1\0 and some more text after it",
        b"\xFF\xFEodd",
        b"\x01\x02\x03\x04",
    ];
    for bytes in files {
        assert_eq!(decode(bytes), Err(DecodeError::Binary), "{bytes:?}");
    }
}

#[test]
fn an_empty_file_is_an_empty_program() {
    assert_eq!(decode(b"").as_deref(), Ok(""));
    assert!(tree("").items.is_empty());
    assert!(tree(" (* nothing *) ;;").items.is_empty());
}

#[test]
fn a_file_past_the_limit_is_refused() {
    assert_eq!(
        decode(&vec![0; MAX_FILE_BYTES + 1]),
        Err(DecodeError::TooLarge)
    );
}

#[test]
fn text_pasted_from_a_paper_is_understood() {
    let pasted = "let\u{A0}f\u{202F}n = if 0 ⩽ n − 1 ∧ n ⩾ 2 ∨ n ≠ 3 ∧ n ≥ 2 × n then n –1 else 0";
    let typed = "let f n = if 0 <= n - 1 && n >= 2 || n <> 3 && n >= 2 * n then n - 1 else 0";
    assert_eq!(shape(&tree(pasted)), shape(&tree(typed)));
}
