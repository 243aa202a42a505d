//! The measures of records, and what a scheme says of those of one record.

use std::sync::Arc;

use super::{Atom, Linear, NumVar};

/// A field that is a number, or the length of a field.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Measure {
    pub label: Arc<str>,
    pub dimension: Dimension,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Dimension {
    Number,
    Length,
    /// The one length of all the arrays in an array.
    RowLength,
}

/// What stands in braces after one record type.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Fields {
    /// `None` for the result.
    pub parameter: Option<usize>,
    /// Their values once the function has all its arguments.
    pub entry: Vec<(Measure, Linear)>,
    /// Their values when it returns. Of a parameter, these are the fields that it may write.
    pub exit: Vec<(Measure, Linear)>,
    /// The variables that only `exit` and `formula` have.
    pub hidden: Vec<NumVar>,
    pub formula: Vec<Atom>,
    /// The function may write to fields that its scheme does not list.
    pub writes_more: bool,
    /// `stable`: the functions that it is given must not write to any record of this type.
    pub is_stable: bool,
}

/// Which ghosts one record has.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outline {
    pub parameter: Option<usize>,
    pub entry: Vec<Measure>,
    pub exit: Vec<Measure>,
    pub is_stable: bool,
}

impl std::fmt::Display for Measure {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.dimension {
            Dimension::Number => write!(out, "{}", self.label),
            Dimension::Length => write!(out, "length {}", self.label),
            Dimension::RowLength => write!(out, "length {}.(_)", self.label),
        }
    }
}

impl Outline {
    pub fn ghosts(&self) -> usize {
        self.entry.len() + usize::from(!self.exit.is_empty())
    }
}

impl Fields {
    pub fn outline(&self) -> Outline {
        let measures = |all: &[(Measure, Linear)]| all.iter().map(|it| it.0.clone()).collect();
        Outline {
            parameter: self.parameter,
            entry: measures(&self.entry),
            exit: measures(&self.exit),
            is_stable: self.is_stable,
        }
    }

    /// Those on entry, those on exit, and those of the formula.
    pub fn forms(&self) -> impl Iterator<Item = &Linear> {
        let values = self.entry.iter().chain(&self.exit).map(|it| &it.1);
        values.chain(self.formula.iter().flat_map(Atom::forms))
    }

    /// Whether the value is a hidden variable of which nothing else is said.
    pub fn is_unknown(&self, value: &Linear) -> bool {
        value.as_var().is_some_and(|var| {
            self.hidden.contains(&var) && self.forms().filter(|it| it.mentions(var)).count() == 1
        })
    }

    /// The variable, which is hidden from now on.
    pub fn hide(&mut self, var: NumVar) -> Linear {
        self.hidden.push(var);
        Linear::var(var)
    }
}
