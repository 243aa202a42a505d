//! What is known of the fields of the records in scope.
//!
//! A record that has a name gets a *view*: a variable for each of its watched measures, which holds
//! the present value. Whatever may write a field gives a new, unknown value to its variable in every
//! view, since two views may be of one record. The invariant of the type is assumed of each view.

use std::sync::Arc;

use super::tracking::Record;
use super::writes::Writes;
use crate::logic::Dimension;
use crate::resolve::tree::{GlobalId, LocalId, NodeId};

/// A position in [`Views::all`].
pub(super) type ViewId = usize;

#[derive(Clone)]
pub(super) struct View {
    pub record: Arc<Record>,
    /// The variable of each watched field, with its position.
    pub cells: Vec<(usize, LocalId)>,
    /// The record is made here, so it is none of those that have earlier views.
    pub is_new: bool,
    pub name: Option<Arc<str>>,
}

/// What has a view.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Root {
    Local(LocalId),
    Global(GlobalId),
    /// An expression that has just been lowered.
    Node(NodeId),
}

/// Those in scope. Each list only grows within a block.
#[derive(Default)]
pub(super) struct Views {
    pub all: Vec<View>,
    pub roots: Vec<(Root, ViewId)>,
    /// Those of outer functions, which this one has not brought up to date.
    pub hidden: Vec<ViewId>,
}

impl View {
    pub fn cell(&self, position: usize) -> Option<LocalId> {
        self.cells.iter().find(|it| it.0 == position).map(|it| it.1)
    }

    pub fn written_by(&self, writes: &Writes) -> Vec<LocalId> {
        let Record {
            name, constructor, ..
        } = &*self.record;
        let is_written =
            |it: &usize| writes.is_unknown || writes.lists(name, &constructor.label_of(*it).name);
        self.record
            .mutable()
            .filter(is_written)
            .filter_map(|it| self.cell(it))
            .collect()
    }
}

impl Views {
    pub fn visible(&self) -> impl Iterator<Item = (ViewId, &View)> {
        self.all
            .iter()
            .enumerate()
            .filter(|it| !self.hidden.contains(&it.0))
    }

    pub fn written_by(&self, writes: &Writes) -> Vec<LocalId> {
        self.visible()
            .flat_map(|it| it.1.written_by(writes))
            .collect()
    }

    /// How reports speak of a variable.
    pub fn name_of(&self, cell: LocalId) -> Option<Arc<str>> {
        self.all.iter().find_map(|view| {
            let (position, _) = view.cells.iter().find(|it| it.1 == cell)?;
            let measure = view.record.constructor.measure(*position)?;
            let prefix = match measure.dimension {
                Dimension::Number => "",
                Dimension::Length => "length of ",
                Dimension::RowLength => "length of a row of ",
            };
            Some(format!("{prefix}{}.{}", view.name.as_ref()?, measure.label).into())
        })
    }
}
