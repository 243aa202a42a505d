//! Joins the punctuation of a `.gadt` file into OCaml's operators and brackets.
//!
//! A run of symbols is one operator, as in OCaml, except that a `!` and a final `-` stand alone. So
//! `x=-1`, `n*-1` and `|!->` are read word by word.

use super::ocaml::{operator, punctuation};
use super::token::{Token, set};
use super::words::Words;

/// Returns whether any word is one that only OCaml's core has.
pub fn join(words: &mut Words<'_>) -> bool {
    words.rejoin(|words, index| bracket(words, index).or_else(|| symbol(words, index)))
}

/// Whether the `<` at `index` starts the `<-` after `a.(i)`, `s.[i]` or `r.field`.
pub fn assigns(words: &Words<'_>, index: usize, ends_selection: bool) -> bool {
    let after_field = words.token_before(index) == Token::Lower
        && index >= 3
        && words.token(index - 2) == Token::Dot
        && words.token(index - 3) != Token::Upper;
    words.text(index) == "<"
        && words.text(index + 1) == "-"
        && touches_next(words, index)
        && (ends_selection || after_field)
}

fn touches_next(words: &Words<'_>, index: usize) -> bool {
    words.span(index).end == words.span(index + 1).start
}

fn bracket(words: &Words<'_>, index: usize) -> Option<(Token, usize)> {
    let pair = |first: usize, texts: [&str; 2]| {
        [words.text(first), words.text(first + 1)] == texts && touches_next(words, first)
    };
    let is_empty_array = |first| pair(first, ["[", "||"]) && pair(first + 1, ["||", "]"]);
    match words.token(index) {
        Token::LeftBracket if pair(index, ["[", "|"]) || is_empty_array(index) => {
            Some((Token::LeftArray, index + 1))
        }
        Token::Bar if pair(index, ["|", "]"]) => Some((Token::RightArray, index + 1)),
        Token::RightBracket if is_empty_array(index.checked_sub(2)?) => {
            Some((Token::RightArray, index))
        }
        _ => None,
    }
}

fn symbol(words: &Words<'_>, first: usize) -> Option<(Token, usize)> {
    let token = words.token(first);
    if !touches_next(words, first) && !set!(Foreign | Unknown).contains(token) {
        return None;
    }
    let text = words.text(first);
    if token == Token::Foreign && matches!(text, "::" | ":=" | "'" | "{" | "}") {
        return Some((punctuation(text), first));
    }
    let is_symbol = |index: usize| {
        let text = words.text(index);
        !set!(Bang | DotDot | EndOfFile).contains(words.token(index))
            && text.bytes().all(|it| b"!$%&*+./<=>?@^|~-".contains(&it))
    };
    // A run that was split at its final signs is not scanned again for each of them.
    let is_later_sign = token == Token::Minus
        && words.token_before(first) == Token::Minus
        && touches_next(words, first - 1);
    if !is_symbol(first) || text.starts_with(['.', '?']) || is_later_sign {
        return None;
    }
    let mut last = first;
    while touches_next(words, last) && is_symbol(last + 1) {
        last += 1;
    }
    while last > first && words.token(last) == Token::Minus {
        last -= 1;
    }
    let whole = words.between(words.span(first).start, words.span(last).end);
    let is_new = last > first || set!(Foreign | Unknown).contains(token) && text != "~";
    is_new.then(|| (operator(whole), last))
}
