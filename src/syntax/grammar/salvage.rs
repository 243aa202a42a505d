//! The names that a broken item was meant to declare, read from its words alone.

use std::ops::Range;

use super::state::State;
use crate::syntax::ast::{ItemKind, Name};
use crate::syntax::token::{LETS, Token, VALUE_NAMES, set};
use crate::syntax::words::Words;

pub fn broken_item(range: Range<usize>, state: &mut State<'_>) -> ItemKind {
    let words = state.words;
    let is_upper = |&index: &usize| words.token(index) == Token::Upper;
    let is_value = |&index: &usize| VALUE_NAMES.union(set!(Stray)).contains(words.token(index));
    let ends_header =
        |&index: &usize| set!(Equal | Colon | TypeColon | PlusEqual).contains(words.token(index));
    let header = range.start..range.clone().find(ends_header).unwrap_or(range.end);
    let first = words.token(range.start);
    let (mut values, mut constructors, mut types) = (Vec::new(), Vec::new(), Vec::new());
    if LETS.contains(first) {
        values = defined_names(words, header, range);
    } else if first == Token::Datacons || words.text(range.start) == "exception" {
        constructors.extend(header.take(2).skip(1).find(is_upper));
    } else if words.token(header.end) == Token::PlusEqual {
        constructors.extend((header.end..range.end).find(is_upper));
    } else if set!(Datatype | TopType).contains(first)
        || words.token(range.start + 1) == Token::Type
    {
        let is_name = |index: &usize| is_upper(index) || is_value(index);
        types.extend(header.clone().find(is_upper).or(header.rev().find(is_name)));
        let is_listed = |&index: &usize| set!(Equal | Bar).contains(words.token_before(index));
        constructors.extend(range.filter(is_upper).filter(is_listed));
    } else if first != Token::Open {
        // The keyword may be missing or misspelt, so either of the first two names may be it.
        values.extend(header.clone().filter(is_value).take(2));
        constructors.extend(header.take(2).find(is_upper));
        types.clone_from(&constructors);
    }
    let mut names = |indices: Vec<usize>| -> Vec<Name> {
        indices.into_iter().map(|index| state.name(index)).collect()
    };
    ItemKind::Broken {
        values: names(values),
        constructors: names(constructors),
        types: names(types),
    }
}

/// The names of a top-level `let`: those of its pattern, or one for each binding.
fn defined_names(words: &Words<'_>, header: Range<usize>, item: Range<usize>) -> Vec<usize> {
    let is_value = |&index: &usize| VALUE_NAMES.contains(words.token(index));
    let first = header.start + 1 + usize::from(words.token(header.start + 1) == Token::Rec);
    let is_pattern = words.token(first) == Token::LeftParenthesis
        || words.token(first) == Token::Upper
        || set!(Comma | As).contains(words.token(first + 1));
    let count = if is_pattern { header.len() } else { 1 };
    let mut names: Vec<usize> = (first..header.end).take(count).filter(is_value).collect();
    let mut open_lets = 0_usize;
    for index in item.skip(1) {
        match words.token(index) {
            // At the margin, it may be a top-level definition with a needless `in`.
            Token::Let if words.at_margin(index) => {
                open_lets += 1;
                let name = index + 1 + usize::from(words.token(index + 1) == Token::Rec);
                names.extend(Some(name).filter(is_value));
            }
            Token::Let => open_lets += 1,
            Token::In => open_lets = open_lets.saturating_sub(1),
            Token::Lower | Token::And if open_lets == 0 && words.text(index) == "and" => {
                names.extend(Some(index + 1).filter(is_value));
            }
            _ => {}
        }
    }
    names
}
