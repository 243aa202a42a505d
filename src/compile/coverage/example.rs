//! Writes a region as a pattern.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::region::{Part, Shape};
use crate::logic::Rational;
use crate::resolve::tree::{Constructor, Literal};

pub(super) struct Printer<'a> {
    pub shapes: FxHashMap<Part, &'a Shape>,
    /// For each [`Shape::OneOf`].
    pub chosen: &'a FxHashMap<Part, Arc<Constructor>>,
    /// For each [`Shape::NumeralExcept`] that has a known value.
    pub numerals: FxHashMap<Part, Rational>,
}

impl Printer<'_> {
    /// `is_argument` if it stands directly after a constructor.
    pub fn part(&self, part: Part, is_argument: bool) -> String {
        let enclosed = |text: String, needed: bool| match needed && is_argument {
            true => format!("({text})"),
            false => text,
        };
        let numeral = |value: &Rational| enclosed(value.to_string(), value.is_negative());
        match self.shapes.get(&part) {
            None | Some(Shape::OtherLiteral) => "_".to_owned(),
            Some(Shape::Constructor { constructor, first }) if !constructor.labels.is_empty() => {
                let fields = (constructor.labels.iter().zip(first.0..)).map(|(label, part)| {
                    format!("{} = {}", label.name, self.part(Part(part), false))
                });
                format!("{{ {} }}", fields.collect::<Vec<_>>().join("; "))
            }
            Some(Shape::Constructor { constructor, first }) => {
                let name = &constructor.name;
                match constructor.fields.len() {
                    0 => name.to_string(),
                    1 => enclosed(format!("{name} {}", self.part(*first, true)), true),
                    width => enclosed(format!("{name} {}", self.tuple(*first, width)), true),
                }
            }
            Some(Shape::OneOf(_)) => match self.chosen.get(&part) {
                Some(chosen) if chosen.fields.is_empty() => chosen.name.to_string(),
                Some(chosen) => enclosed(format!("{} _", chosen.name), true),
                None => "_".to_owned(),
            },
            Some(Shape::Tuple { width, first }) => self.tuple(*first, *width),
            Some(Shape::Numeral(value)) => numeral(value),
            Some(Shape::NumeralExcept(_)) => self.numerals.get(&part).map_or("_".into(), numeral),
            Some(Shape::Literal(Literal::String(bytes))) => format!("\"{}\"", bytes.escape_ascii()),
            Some(Shape::Literal(Literal::Char(byte))) => format!("'{}'", byte.escape_ascii()),
            Some(Shape::Literal(Literal::Float(text))) => {
                enclosed(text.clone(), text.starts_with('-'))
            }
        }
    }

    fn tuple(&self, first: Part, width: usize) -> String {
        let parts = (first.0..first.0 + width).map(|part| self.part(Part(part), false));
        format!("({})", parts.collect::<Vec<_>>().join(", "))
    }
}
