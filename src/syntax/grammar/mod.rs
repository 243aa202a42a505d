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

use chumsky::prelude::*;

use super::Dialect;
use super::ast::Program;
use super::reports::Reports;
use super::words::Words;
use state::State;

pub fn program<'s>(words: &'s Words<'s>, reports: &'s mut Reports) -> Program {
    let mut state = State::new(words, reports);
    let items = match words.dialect {
        Dialect::Gadt => item::items(),
        dialect => modules::file(dialect),
    };
    let items = items.parse_with_state(words.tokens.as_slice(), &mut state);
    Program {
        items: items.into_output().unwrap_or_default(),
    }
}
