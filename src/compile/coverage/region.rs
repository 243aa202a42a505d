//! Sets of matched values, each described by the decisions that lead to it.

use std::sync::Arc;

use crate::logic::Rational;
use crate::resolve::tree::{Constructor, Literal, NodeId};

/// A part of the matched value. The whole of it is part 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Part(pub usize);

/// What a region knows of one part. The parts inside it are numbered from `first`.
pub(super) enum Shape {
    Constructor {
        constructor: Arc<Constructor>,
        first: Part,
    },
    Tuple {
        width: usize,
        first: Part,
    },
    Numeral(Rational),
    Literal(Literal),
    /// Any of these constructors, with any fields.
    OneOf(Vec<Arc<Constructor>>),
    NumeralExcept(Vec<Rational>),
    OtherLiteral,
}

/// A set of values, given by the decisions that lead to it.
#[derive(Default)]
pub(super) struct Region {
    /// A part comes after the one that it is in.
    pub shapes: Vec<(Part, Shape)>,
    /// The cases that match it but for their guards, with the part that each variable names.
    pub guarded: Vec<(usize, Vec<(NodeId, Part)>)>,
    pub part_count: usize,
}
