//! The grammar, as chumsky parsers over the kinds of the words.
//!
//! Every rule either declines at its first word or succeeds. Past the first word, a part
//! that is missing is reported and replaced by a placeholder (see `recovery`). So no rule
//! backtracks, and a placeholder never leaves here: its item becomes a broken one.

mod branches;
mod combinators;
mod control;
mod declarations;
mod definition;
mod expression;
mod fields;
mod formula;
mod item;
mod modules;
mod objects;
mod ocaml_types;
mod operands;
mod operators;
mod parameters;
mod parts;
mod pattern;
mod recovery;
mod rule;
mod salvage;
mod state;
mod stream;
mod types;
mod values;

use std::ops::Range;

use chumsky::prelude::*;

use super::Dialect;
use super::ast::{Item, Program};
use super::reports::Reports;
use super::token::Token;
use super::words::Words;
use crate::workers::map_in_order;
use state::State;

/// The fewest words that are worth a thread, and the most batches that a file is read in.
const SMALLEST_BATCH: usize = 8_192;
const MOST_BATCHES: usize = 16;

/// A long `.gadt` file is read in batches of items, on up to `jobs` threads.
pub fn program(words: &Words<'_>, reports: &mut Reports, jobs: usize) -> Program {
    let mut items = Vec::new();
    let read = |batch: &Range<usize>| {
        let mut reports = Reports::default();
        (items_in(batch.clone(), words, &mut reports), reports)
    };
    map_in_order(&batches(words), jobs, read, |(mut more, own)| {
        items.append(&mut more);
        reports.append(own);
    });
    Program { items }
}

/// Each but the first starts at a word that no item continues with.
fn batches(words: &Words<'_>) -> Vec<Range<usize>> {
    let (count, mut batches) = (words.tokens.len(), Vec::new());
    let size = match words.dialect {
        Dialect::Gadt => SMALLEST_BATCH.max(count / MOST_BATCHES),
        Dialect::Ocaml | Dialect::Library => count,
    };
    let mut start = 0;
    while let Some(end) = (start + size..count).find(|it| words.token(*it) == Token::TopLet) {
        batches.push(std::mem::replace(&mut start, end)..end);
    }
    batches.push(start..count);
    batches
}

fn items_in<'s>(batch: Range<usize>, words: &'s Words<'s>, reports: &'s mut Reports) -> Vec<Item> {
    let mut state = State::new(words, reports);
    let items = match words.dialect {
        Dialect::Gadt => item::items(batch.start),
        dialect => modules::file(dialect),
    };
    let items = items.parse_with_state(&words.tokens[..batch.end], &mut state);
    items.into_output().unwrap_or_default()
}
