//! What has been found out about the definitions so far, for those that come after them.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::core::{Constructor, FieldId, Function, SiteId};
use super::types::TypeId;
use super::world::{Asker, Link, Operation, Path, Step};
use crate::diagnostic::Span;
use crate::logic::{Atom, NumVar};

#[derive(Default)]
pub struct Knowledge {
    summaries: FxHashMap<*const Function, Rc<Summary>>,
    /// The sites that cannot fail, however their function is called.
    pub proved: FxHashSet<SiteId>,
    /// The sites that have been reported, with the calls that lead to them.
    pub failed: Vec<(SiteId, Vec<Span>)>,
    /// The definitions whose proofs have assumed some of the invariants.
    pub relying: Vec<Span>,
    pub invariants: FxHashMap<TypeId, Rc<Invariant>>,
    /// The atoms of those that some definition does not keep.
    pub broken: FxHashSet<(TypeId, usize)>,
}

/// What a caller has to know of a function. Its variables are its own.
#[derive(Default)]
pub struct Summary {
    /// About the tuple of the arguments, and the globals that it uses.
    pub needs: Outline,
    /// About the tuple of the result and of what `exits` lists.
    pub gives: Outline,
    /// The variables that are operations on others.
    pub operations: FxHashMap<NumVar, Operation>,
    /// The fields whose values on return are known. The result counts as one more argument.
    pub exits: Vec<(Path, Exit)>,
    /// The mutable globals that it uses.
    pub globals: Vec<Path>,
    pub effects: Effects,
    /// It has no loop, and is cheap to run.
    pub is_small: bool,
    /// What it needs cannot be checked but by running it. These are who ask.
    pub must_run: Vec<Asker>,
    /// It gives something that it has just made.
    pub is_fresh: bool,
    /// It looks at a record that has an invariant.
    pub is_relying: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Exit {
    Unchanged,
    /// A part of what the function gives.
    Component(u32),
}

/// A place with its predicate solved.
#[derive(Default)]
pub struct Outline {
    pub leaves: Vec<(Path, NumVar)>,
    pub atoms: Vec<Atom>,
    /// For each atom that is needed: who asks, and the calls that lead there.
    pub askers: Vec<(Asker, Vec<Span>)>,
    pub children: Vec<(Path, Link, Outline)>,
    pub is_written: bool,
    /// Anything may be put in it.
    pub is_open: bool,
    /// It stands for values at any depth of a recursive type.
    pub is_recurrent: bool,
    /// The parts of its values that may be found again under another name.
    pub kept: Vec<Path>,
}

/// What all records of a type satisfy, other than while one is being updated.
#[derive(Clone, Default)]
pub struct Invariant {
    /// What each variable stands for, by its position.
    pub terms: Vec<Term>,
    pub atoms: Vec<Atom>,
    /// Those that a site has asked for.
    pub needed: Vec<Atom>,
}

#[derive(Clone, PartialEq)]
pub enum Term {
    /// A field, and its number or its length.
    Leaf(Path),
    /// An operation on earlier terms.
    Operation(Operation),
}

impl Invariant {
    /// Whether some atom depends on the variable.
    pub fn uses(&self, var: NumVar) -> bool {
        let is_operand = |(term, own): (&Term, u32)| matches!(term, Term::Operation((_, left, right)) if (left.mentions(var) || right.mentions(var)) && self.uses(NumVar(own)));
        self.atoms.iter().any(|it| it.mentions(var)) || self.terms.iter().zip(0..).any(is_operand)
    }

    /// The mutable fields that a variable depends on.
    pub fn fields_of(&self, var: NumVar) -> Vec<FieldId> {
        match &self.terms[var.0 as usize] {
            Term::Leaf(path) => path
                .iter()
                .filter_map(|it| {
                    if let Step::Entry(field) = it {
                        Some(*field)
                    } else {
                        None
                    }
                })
                .collect(),
            Term::Operation((_, left, right)) => left
                .vars()
                .chain(right.vars())
                .flat_map(|it| self.fields_of(it))
                .collect(),
        }
    }

    /// Whether a function with these effects may ask its callers to see to the atom. One that builds
    /// a record may. One that updates it may only for a plain bound that some site needs, as
    /// `advance` does for `pos <= length text`.
    fn may_be_required(&self, position: usize, effects: &Effects) -> bool {
        let atom = &self.atoms[position];
        let is_updated = atom
            .vars()
            .flat_map(|it| self.fields_of(it))
            .any(|it| effects.fields.contains(&it));
        self.needed.contains(atom) && (!is_updated || atom.forms()[0].constant().is_zero())
    }
}

/// What running something may do, as far as others can tell.
#[derive(Clone, Default, PartialEq)]
pub struct Effects {
    pub fields: BTreeSet<FieldId>,
    pub cells: bool,
    /// It writes to something that only those who were given it can find.
    pub is_private: bool,
    /// It runs code of which nothing is known.
    pub is_unknown: bool,
    pub raises: Raises,
}

#[derive(Clone, Default, PartialEq)]
pub struct Raises {
    pub own: Vec<Constructor>,
    pub library: bool,
    pub anything: bool,
}

impl Knowledge {
    pub fn summary(&self, function: &Rc<Function>) -> Option<&Rc<Summary>> {
        self.summaries.get(&Rc::as_ptr(function))
    }

    pub fn add_summary(&mut self, function: &Rc<Function>, summary: Rc<Summary>) {
        self.relying
            .extend(summary.is_relying.then_some(function.span));
        self.summaries.insert(Rc::as_ptr(function), summary);
    }

    pub fn is_proved(&self, site: SiteId) -> bool {
        self.proved.contains(&site)
    }

    /// Whether it is an atom of an invariant that a function with these effects has to keep unaided.
    pub fn is_guess(&self, asker: Asker, effects: &Effects) -> bool {
        matches!(asker, Asker::Invariant(record, position) if !self.invariants[&record].may_be_required(position, effects))
    }

    /// `calls` lead to the asker.
    pub fn note_failure(&mut self, asker: Asker, calls: &[Span]) {
        match asker {
            Asker::Site(site) => self.failed.push((site, calls.to_vec())),
            Asker::Invariant(record, position) => _ = self.broken.insert((record, position)),
        }
    }

    /// Whether the failure of the site has been reported for the last of these calls.
    pub fn has_failed(&self, site: SiteId, calls: &[Span]) -> bool {
        self.failed
            .iter()
            .any(|it| it.0 == site && calls.ends_with(&it.1))
    }
}

impl Summary {
    /// That of a function which may do anything with its arguments and with these globals.
    pub fn unknown(globals: Vec<Path>) -> Summary {
        let mut summary = Summary::default();
        summary.needs.kept = [&[Path::new()], &globals[..]].concat();
        summary.effects = Effects::unknown();
        summary.effects.raises.anything = true;
        Summary { globals, ..summary }
    }
}

impl Outline {
    /// Whether it or one below it has an atom.
    pub fn says_something(&self) -> bool {
        !self.atoms.is_empty() || self.children.iter().any(|it| it.2.says_something())
    }

    /// Whether it says something of what can be written.
    pub fn speaks_of_cells(&self) -> bool {
        (self.children.iter()).any(|(_, link, inner)| {
            link.is_mutable() && inner.says_something() || inner.speaks_of_cells()
        })
    }

    /// Whether the function changes or keeps something in it.
    pub fn is_touched(&self) -> bool {
        self.is_written
            || self.is_open
            || !self.kept.is_empty()
            || self.children.iter().any(|it| it.2.is_touched())
    }
}

impl Effects {
    pub fn unknown() -> Effects {
        Effects {
            is_unknown: true,
            ..Effects::default()
        }
    }

    pub fn writes(&self) -> bool {
        self.is_unknown || self.cells || !self.fields.is_empty()
    }

    /// A write to a field, or else to a cell.
    pub fn note_write(&mut self, field: Option<FieldId>) {
        self.cells |= field.is_none();
        self.fields.extend(field);
    }

    pub fn add_writes(&mut self, other: &Effects) {
        self.fields.extend(&other.fields);
        self.cells |= other.cells;
        self.is_private |= other.is_private;
        self.is_unknown |= other.is_unknown;
    }

    /// True if that adds anything.
    pub fn absorb(&mut self, other: &Effects) -> bool {
        let before = self.clone();
        self.add_writes(other);
        let new = other
            .raises
            .own
            .iter()
            .filter(|it| !before.raises.own.contains(it));
        self.raises.own.extend(new);
        self.raises.library |= other.raises.library;
        self.raises.anything |= other.raises.anything;
        *self != before
    }
}
