//! The names of things and places, and the ways from a value to its parts and to what it holds.

use smallvec::SmallVec;

use crate::diagnostic::Span;
use crate::ocaml::core::{Constructor, FieldId, VarId};

/// How deep a place describes the parts of its values.
pub(super) const LONGEST_PATH: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ThingId(pub u32);

/// What else a thing may be the same as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Identity {
    /// It was made by the expression at this place.
    Fresh(Span),
    /// It stands for one that was made at the top level.
    Global,
    Unknown,
}

/// From a value to a part of it that never changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Step {
    /// The three leaves, which are numbers: the value itself, its length and its constructor.
    Number,
    Length,
    Tag,
    Component(u32),
    Field(FieldId),
    /// What a mutable field, or a cell of an array, holds when a function is entered.
    Entry(FieldId),
    EntryCell(u32),
    /// From the arguments of a function to a global that it uses.
    Global(VarId),
    /// From a closure to a variable that it sees, or to an argument that it has.
    Captured(VarId),
    Argument(u32),
    /// An index of a value of a `.gadt` module. The first is positive if that module has built it.
    Ghost(u32),
}

pub type Path = SmallVec<[Step; 4]>;

impl Step {
    pub fn is_leaf(self) -> bool {
        matches!(self, Step::Number | Step::Length | Step::Tag)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct PlaceId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct UseId(pub u32);

/// From a value to the values that it holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Link {
    Payload(Constructor),
    Elements,
    /// What a function gives.
    Result,
    /// What an array, a table or a queue ever holds.
    Cells,
    /// What a mutable field ever holds.
    Field(FieldId),
}

/// A place, with the value that is its context.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Handle {
    pub place: PlaceId,
    pub context: Option<UseId>,
}

impl Link {
    pub fn is_mutable(self) -> bool {
        matches!(self, Link::Cells | Link::Field(_))
    }
}

impl From<PlaceId> for Handle {
    fn from(place: PlaceId) -> Handle {
        Handle {
            place,
            context: None,
        }
    }
}
