//! Formulas in OCaml's notation, as contracts and reports show them.

use super::core::{CONTENTS, Program};
use super::primitive::Operator;
use super::world::Step;
use crate::logic::Linear;
use crate::logic::print::chains::{Names, form, operand};
pub use crate::logic::print::chains::{atom, conjunction, conjuncts};

/// The text in parentheses, unless it can be an argument as it is.
pub fn argument(text: &str) -> String {
    let mut depth = 0;
    let is_split = text.chars().any(|it| {
        depth += i32::from(matches!(it, '(' | '[')) - i32::from(matches!(it, ')' | ']'));
        it == ' ' && depth == 0
    });
    if is_split || text.starts_with('-') {
        format!("({text})")
    } else {
        text.to_owned()
    }
}

pub fn operation(operator: Operator, left: &Linear, right: &Linear, names: Names) -> String {
    let [left, right] = [left, right].map(|it| form(it, names));
    match operator.spelling() {
        (sign @ ("*" | "/" | "mod"), _) => format!("{} {sign} {}", operand(&left), operand(&right)),
        (sign, true) => format!("({} {sign} {})", operand(&left), operand(&right)),
        (name, false) => format!("{name} {} {}", argument(&left), argument(&right)),
    }
}

/// The text of a value whose name has since been given to another.
pub fn earlier(name: &str) -> String {
    format!("(an earlier {name})")
}

/// The text of what a path leads to from a value with this text.
pub fn along(program: &Program, start: String, path: &[Step]) -> String {
    path.iter().fold(start, |text, step| match *step {
        Step::Number => text,
        Step::Length => format!("length {}", argument(&text)),
        Step::Tag => format!("tag {}", argument(&text)),
        Step::Component(0) => format!("fst {}", argument(&text)),
        Step::Component(1) => format!("snd {}", argument(&text)),
        Step::Component(position) => format!("{}.{}", argument(&text), position + 1),
        Step::Argument(position) => format!("(argument {} of {text})", position + 1),
        Step::Captured(variable) if !text.is_empty() => {
            format!("({} of {text})", program.variable(variable).name)
        }
        Step::Entry(CONTENTS) => format!("!{}", argument(&text)),
        Step::Field(field) | Step::Entry(field) => match &*program.field(field).name {
            name if text.is_empty() => name.to_owned(),
            "buffer'length" => format!("Buffer.length {}", argument(&text)),
            name => format!("{}.{name}", argument(&text)),
        },
        Step::Ghost(0) => format!("built_by_its_module {}", argument(&text)),
        Step::Ghost(position) => format!("index{position} {}", argument(&text)),
        Step::EntryCell(position) => format!("{}.({position})", argument(&text)),
        Step::Global(variable) | Step::Captured(variable) => {
            program.variable(variable).name.to_string()
        }
    })
}

/// A name as a `val` writes it.
pub fn value_name(name: &str) -> String {
    let is_word = name.starts_with(|it: char| it.is_alphabetic() || it == '_')
        && !name.ends_with([
            '*', '+', '$', '?', '@', '|', '-', '<', '>', '=', '^', '&', '/', '%', '!',
        ]);
    if is_word && !["mod", "land", "lor", "lxor", "lsl", "lsr", "asr", "or"].contains(&name) {
        name.to_owned()
    } else {
        format!("( {name} )")
    }
}
