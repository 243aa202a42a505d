//! The [ghost parameters](crate::logic::fields) of a function, record by record.

use std::sync::Arc;

use super::tracking::Record;
use super::view::ViewId;
use super::writes::Writes;
use crate::logic::Outline;
use crate::resolve::tree::{self, LocalId};

/// The ghost parameters of one function.
#[derive(Default)]
pub(super) struct Ghosts {
    /// The number of its real ones.
    pub arity: usize,
    pub slots: Vec<Slot>,
}

/// Those for one record, as the positions of fields.
#[derive(Clone)]
pub(super) struct Slot {
    pub subject: Subject,
    pub record: Arc<Record>,
    pub entry: Vec<usize>,
    pub exit: Vec<usize>,
    pub is_stable: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Subject {
    Parameter(usize),
    Captured(ViewId),
    Result,
}

/// What the innermost function of a chain has to do before its body.
#[derive(Default)]
pub(super) struct Prologue {
    /// The patterns of the parameters so far.
    pub earlier: Vec<tree::Pattern>,
    /// What may be written between making it and running it, if that is not everything.
    pub meanwhile: Option<Writes>,
    /// Each with the locals for its entry, and that of its callback.
    pub slots: Vec<(Slot, Vec<LocalId>, Option<LocalId>)>,
}

/// A callback that is due at each return.
pub(super) struct Exit {
    pub callback: LocalId,
    pub slot: Slot,
    /// `None` for the result.
    pub view: Option<ViewId>,
}

impl Prologue {
    pub fn after(meanwhile: Writes) -> Prologue {
        Prologue {
            meanwhile: Some(meanwhile),
            ..Prologue::default()
        }
    }
}

impl Ghosts {
    pub fn count(&self) -> usize {
        self.slots
            .iter()
            .map(|it| it.entry.len() + usize::from(!it.exit.is_empty()))
            .sum()
    }

    /// As a top-level scheme has them.
    pub fn outlines(&self) -> Vec<Outline> {
        let outline = |slot: &Slot| {
            let measures = |all: &[usize]| {
                all.iter()
                    .filter_map(|it| slot.record.constructor.measure(*it))
                    .collect()
            };
            Outline {
                parameter: match slot.subject {
                    Subject::Parameter(position) => Some(position),
                    Subject::Captured(_) | Subject::Result => None,
                },
                entry: measures(&slot.entry),
                exit: measures(&slot.exit),
                is_stable: slot.is_stable,
            }
        };
        self.slots.iter().map(outline).collect()
    }
}
