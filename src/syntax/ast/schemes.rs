//! Types with indices, and formulas over them.

use super::{Name, Path};
use crate::diagnostic::Span;
use crate::logic::{Dimension, Rational};

/// `all variables [formula]. body`, or only a body.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Scheme {
    pub span: Span,
    pub variables: Vec<Name>,
    pub formula: Vec<Atom>,
    pub body: Type,
}

/// A type or a number: sorts are not known yet.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Type {
    pub span: Span,
    pub kind: TypeKind,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum TypeKind {
    Variable(Name),
    /// In `T (a, b)` the argument is a tuple, whatever the arity of `T`.
    Named(Path, Option<Box<Type>>),
    /// `()`, or two or more parts.
    Tuple(Vec<Type>),
    Function(Box<Type>, Box<Type>),
    Exists {
        variables: Vec<Name>,
        formula: Vec<Atom>,
        body: Box<Type>,
    },
    Numeral(Rational),
    Add(Box<Type>, Box<Type>),
    Subtract(Box<Type>, Box<Type>),
    /// `2 n`, `1/3 n`; `-n` is a factor of -1.
    Scale(Rational, Box<Type>),
    /// `type [note]`.
    Noted(Box<Type>, Note),
    /// `type {note}`.
    WithFields(Box<Type>, Box<FieldNote>),
}

/// What stands in braces after a record type.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct FieldNote {
    /// Those before its `ex`.
    pub outside: Vec<FieldValue>,
    pub variables: Vec<Name>,
    pub formula: Vec<Atom>,
    /// Those after it.
    pub inside: Vec<FieldValue>,
    /// It has `_ := _`.
    pub writes_more: bool,
    pub is_stable: bool,
}

/// `size = n`, or `size := n`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct FieldValue {
    pub measure: Measure,
    pub is_written: bool,
    /// `None` for `_`.
    pub value: Option<Type>,
}

/// `size`, `length data` or `length cells.(_)`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Measure {
    pub label: Name,
    pub dimension: Dimension,
}

/// Multiples of measures, and constants.
pub type Sum = Vec<(Rational, Option<Measure>)>;

/// One comparison in the invariant of a record.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Link {
    pub left: Sum,
    pub comparison: Comparison,
    pub right: Sum,
}

/// What stands in brackets after a type.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Note {
    /// `read`.
    Read,
    /// `length 8`.
    Length(Rational),
    /// `formula`.
    Exactly(Vec<Atom>),
    /// `Some: formula | None: formula`, with one or more constructors.
    Implies(Vec<(Name, Vec<Atom>)>),
}

impl Note {
    pub fn formulas(&self) -> Vec<&[Atom]> {
        match self {
            Note::Read | Note::Length(_) => Vec::new(),
            Note::Exactly(formula) => vec![formula],
            Note::Implies(cases) => cases.iter().map(|case| case.1.as_slice()).collect(),
        }
    }
}

/// One conjunct of a formula, or a part of one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Atom {
    pub span: Span,
    pub kind: AtomKind,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum AtomKind {
    False,
    /// An equation may be between types or between numbers.
    Compare(Type, Comparison, Type),
    /// `subject <= max (v, w, …)` and the like, turned round if the extremum was
    /// written first. `min|max (v, w)` is `0 = max (v, w)`, and `min||max (v, w)` is
    /// `0 >= min (v, w)`.
    Extremum {
        subject: Type,
        comparison: Comparison,
        extremum: Extremum,
        /// Two or more.
        operands: Vec<Type>,
    },
    /// `a && b && …`, with two or more parts, in parentheses or beside a `||`.
    All(Vec<Atom>),
    /// `a || b || …`, with two or more parts.
    Any(Vec<Atom>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Extremum {
    Min,
    Max,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Less,
    AtMost,
    Equal,
    Different,
    AtLeast,
    Greater,
}

impl Comparison {
    /// Its ASCII spelling, which is also that of OCaml.
    pub fn symbol(self) -> &'static str {
        match self {
            Comparison::Less => "<",
            Comparison::AtMost => "<=",
            Comparison::Equal => "=",
            Comparison::Different => "<>",
            Comparison::AtLeast => ">=",
            Comparison::Greater => ">",
        }
    }

    /// The comparison that says the same with its sides exchanged.
    pub fn mirrored(self) -> Comparison {
        match self {
            Comparison::Less => Comparison::Greater,
            Comparison::AtMost => Comparison::AtLeast,
            Comparison::AtLeast => Comparison::AtMost,
            Comparison::Greater => Comparison::Less,
            Comparison::Equal | Comparison::Different => self,
        }
    }
}
