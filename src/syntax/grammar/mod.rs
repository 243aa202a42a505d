//! The grammar, as chumsky parsers over the kinds of the words.
//!
//! Every rule either declines at its first word or succeeds. Past the first word, a part
//! that is missing is reported and replaced by a placeholder (see `recovery`). So no rule
//! backtracks, and a placeholder never leaves here: its item becomes a broken one.

mod branches;
mod combinators;
mod definition;
mod expression;
mod formula;
mod item;
mod operators;
mod parts;
mod pattern;
mod recovery;
mod rule;
mod salvage;
mod state;
mod types;

use chumsky::prelude::*;

use super::ast::Program;
use super::reports::Reports;
use super::words::Words;
use state::State;

pub fn program<'s>(words: &'s Words<'s>, reports: &'s mut Reports) -> Program {
    let mut state = State::new(words, reports);
    let items = item::items().parse_with_state(words.tokens.as_slice(), &mut state);
    Program {
        items: items.into_output().unwrap_or_default(),
    }
}
