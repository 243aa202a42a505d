//! What running a program on unknown inputs leaves behind: a tree of frames with their facts,
//! the places where values meet, and goals.
//!
//! Nothing is modelled until it is asked for. A [`Thing`] gets a length when something measures
//! it, and a [`Place`] gets a predicate over the parts that those who read it have asked for.

mod arithmetic;
mod closing;
mod formula;
mod label;
mod paths;
mod places;
mod things;
mod value;

use std::rc::Rc;

use rustc_hash::FxHashMap;

pub use formula::{Formula, opposite};
pub use label::Label;
pub use paths::{Handle, Identity, Link, Path, PlaceId, Step, ThingId, UseId};
pub use places::{Place, PlaceKind, Use};
pub use things::Thing;
pub use value::{Activation, Closure, Code, Environment, Value};

use super::core::SiteId;
use super::primitive::Operator;
use super::types::TypeId;
use crate::diagnostic::Span;
use crate::logic::{Atom, Linear, NumVar};

#[derive(Default)]
pub struct World {
    pub frames: Vec<Frame>,
    pub variables: Vec<Variable>,
    pub things: Vec<Thing>,
    pub places: Vec<Place>,
    pub uses: Vec<Use>,
    pub goals: Vec<Goal>,
    /// The values that unknown code has been given.
    pub escapes: Vec<(FrameId, Value)>,
    /// Only under `--overflow`.
    pub computed: Vec<Computed>,
    /// The lemmas that have been found for each.
    pub comparisons: FxHashMap<Comparison, Vec<Atom>>,
    operations: FxHashMap<Operation, NumVar>,
}

/// Products that are to be ordered, with all that their lemmas depend on.
#[derive(PartialEq, Eq, Hash)]
pub struct Comparison {
    pub products: Vec<NumVar>,
    /// Those in sight.
    pub operations: Vec<NumVar>,
    pub known: Vec<Atom>,
    pub lemmas: Vec<Atom>,
}

/// The result of an operation, or else a length.
#[derive(Clone)]
pub struct Computed {
    pub frame: FrameId,
    pub form: Linear,
    /// For an operation: the calls that lead to it, and its place.
    pub key: Option<Vec<Span>>,
}

/// The operations of a definition that have been found not to stay within 63 bits.
#[derive(Default)]
pub struct Wraps {
    pub operations: FxHashMap<Vec<Span>, Wrap>,
    /// For whose sake the caller is asked to keep those on the arguments in range.
    pub asker: Option<Asker>,
}

#[derive(Clone, Copy, Default)]
pub struct Wrap {
    /// Whether it may be too small, and too great.
    pub sides: [bool; 2],
    /// The caller cannot see to it.
    pub is_inner: bool,
}

/// Parents have lower numbers than their children.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FrameId(pub u32);

/// A point of a run. What holds in it holds in the frames inside it.
#[derive(Default)]
pub struct Frame {
    pub parent: Option<FrameId>,
    pub depth: u32,
    pub facts: Vec<Atom>,
    /// The value that is taken from a place here.
    pub read: Option<UseId>,
    /// Its facts are the test of a branch.
    pub is_branch: bool,
    /// In the body of a `for` loop: that two rounds have gone before.
    pub third_round: Option<Atom>,
    /// It belongs to a run that was thrown away.
    pub is_dead: bool,
}

pub struct Variable {
    pub frame: FrameId,
    /// What is true of it wherever it exists.
    pub facts: Vec<Atom>,
    pub low: Option<i64>,
    pub high: Option<i64>,
    pub origin: Origin,
    /// What the program first called it.
    pub name: Option<Label<Rc<str>>>,
    /// The briefest expression that it was the value of.
    pub expression: Option<Label<Span>>,
}

#[derive(Clone)]
pub enum Origin {
    Unknown,
    Leaf(ThingId, Step),
    Operation(Operation),
}

pub type Operation = (Operator, Linear, Linear);

/// Something that has to hold in a frame.
pub struct Goal {
    pub frame: FrameId,
    pub atom: Atom,
    pub demand: Demand,
    /// It is an `assert false`, which is meant not to be reached.
    pub is_refutation: bool,
    pub is_assertion: bool,
    /// It is an atom of an invariant, and no caller may be asked to see to it.
    pub is_guess: bool,
    /// The variables in sight, whose names a report uses.
    pub environment: Environment,
    /// Where the run goes on. If the goal is not proved, it is a fact there.
    pub sequel: FrameId,
}

impl Goal {
    /// One whose failure is not reported.
    pub fn of_nobody(frame: FrameId, atom: Atom) -> Goal {
        let demand = Demand {
            asker: Asker::Site(SiteId(u32::MAX)),
            calls: Vec::new(),
            is_blurred: true,
        };
        Goal {
            frame,
            atom,
            demand,
            is_refutation: false,
            is_assertion: false,
            is_guess: false,
            environment: Environment::default(),
            sequel: frame,
        }
    }
}

/// Who needs a goal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Demand {
    pub asker: Asker,
    /// The calls that lead to it, the outermost first.
    pub calls: Vec<Span>,
    /// It is reached through something that is not modelled, so its failure means little.
    pub is_blurred: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Asker {
    Site(SiteId),
    /// An atom of a record's invariant, by its position.
    Invariant(TypeId, usize),
}

/// How much there was of everything at some moment.
#[derive(Clone, Copy, Default)]
pub struct Mark {
    pub frames: usize,
    pub variables: usize,
    pub things: usize,
    pub places: usize,
    pub uses: usize,
    pub goals: usize,
    pub computed: usize,
    escapes: usize,
}

impl World {
    pub fn frame(&self, id: FrameId) -> &Frame {
        &self.frames[id.0 as usize]
    }

    pub fn frame_mut(&mut self, id: FrameId) -> &mut Frame {
        &mut self.frames[id.0 as usize]
    }

    pub fn variable(&self, var: NumVar) -> &Variable {
        &self.variables[var.0 as usize]
    }

    pub fn variable_mut(&mut self, var: NumVar) -> &mut Variable {
        &mut self.variables[var.0 as usize]
    }

    pub fn new_frame(&mut self, parent: Option<FrameId>, facts: Vec<Atom>) -> FrameId {
        self.frames.push(Frame {
            parent,
            depth: parent.map_or(0, |it| self.frame(it).depth + 1),
            facts,
            ..Frame::default()
        });
        FrameId(self.frames.len() as u32 - 1)
    }

    pub fn inside(&mut self, parent: FrameId) -> FrameId {
        self.new_frame(Some(parent), Vec::new())
    }

    pub fn new_variable(&mut self, frame: FrameId, origin: Origin) -> NumVar {
        self.variables.push(Variable {
            frame,
            facts: Vec::new(),
            low: None,
            high: None,
            origin,
            name: None,
            expression: None,
        });
        NumVar(self.variables.len() as u32 - 1)
    }

    /// A number between two bounds, of which nothing else is known.
    pub fn any_number(&mut self, frame: FrameId, low: Option<i64>, high: Option<i64>) -> Linear {
        let var = self.new_variable(frame, Origin::Unknown);
        self.bound(var, low, high);
        Linear::var(var)
    }

    /// A condition of which nothing is known.
    pub fn any_truth(&mut self, frame: FrameId) -> Formula {
        Formula::Le(opposite(&self.any_number(frame, Some(0), Some(1))))
    }

    /// Notes bounds that the variable has wherever it exists.
    pub fn bound(&mut self, var: NumVar, low: Option<i64>, high: Option<i64>) {
        let (variable, form) = (self.variable_mut(var), Linear::var(var));
        if let Some(low) = low.filter(|it| variable.low.is_none_or(|old| old < *it)) {
            variable.low = Some(low);
            variable.facts.push(Atom::Le(&Linear::number(low) - &form));
        }
        if let Some(high) = high.filter(|it| variable.high.is_none_or(|old| old > *it)) {
            variable.high = Some(high);
            variable.facts.push(Atom::Le(&form - &Linear::number(high)));
        }
    }

    /// The frame, its parent, and so on.
    pub fn outwards(&self, frame: FrameId) -> impl Iterator<Item = FrameId> {
        std::iter::successors(Some(frame), |it| self.frame(*it).parent)
    }

    pub fn encloses(&self, outer: FrameId, inner: FrameId) -> bool {
        self.outwards(inner).find(|it| *it <= outer) == Some(outer)
    }

    /// The innermost frame that encloses both.
    pub fn common_frame(&self, mut one: FrameId, mut other: FrameId) -> FrameId {
        while one != other {
            let later = if one > other { &mut one } else { &mut other };
            *later = self.frame(*later).parent.unwrap_or_default();
        }
        one
    }

    /// The outermost frame in which all the variables exist.
    fn home_of(&self, vars: impl Iterator<Item = NumVar>) -> Option<FrameId> {
        vars.map(|var| self.variable(var).frame).max()
    }

    pub fn mark(&self) -> Mark {
        Mark {
            frames: self.frames.len(),
            variables: self.variables.len(),
            things: self.things.len(),
            places: self.places.len(),
            uses: self.uses.len(),
            goals: self.goals.len(),
            escapes: self.escapes.len(),
            computed: self.computed.len(),
        }
    }

    /// Throws away the run since the mark, which started in a frame of its own.
    pub fn discard(&mut self, mark: Mark) {
        self.frames[mark.frames..]
            .iter_mut()
            .for_each(|it| it.is_dead = true);
        self.goals.truncate(mark.goals);
        self.escapes.truncate(mark.escapes);
    }

    /// Forgets all that was made since the mark, which nothing older refers to.
    pub fn truncate(&mut self, mark: Mark) {
        self.split_off(mark);
    }

    /// Takes that out instead, to be put back by [`World::append`] when the world is at the mark.
    pub fn split_off(&mut self, mark: Mark) -> World {
        let variables = self.variables.split_off(mark.variables);
        let operations = variables.iter().filter_map(|it| match &it.origin {
            Origin::Operation(operation) => self.operations.remove_entry(operation),
            _ => None,
        });
        World {
            operations: operations.collect(),
            variables,
            comparisons: std::mem::take(&mut self.comparisons),
            frames: self.frames.split_off(mark.frames),
            things: self.things.split_off(mark.things),
            places: self.places.split_off(mark.places),
            uses: self.uses.split_off(mark.uses),
            computed: self.computed.split_off(mark.computed),
            goals: self.goals.split_off(mark.goals),
            escapes: self.escapes.split_off(mark.escapes),
        }
    }

    pub fn append(&mut self, later: World) {
        self.operations.extend(later.operations);
        self.variables.extend(later.variables);
        self.comparisons.extend(later.comparisons);
        self.frames.extend(later.frames);
        self.things.extend(later.things);
        self.places.extend(later.places);
        self.uses.extend(later.uses);
        self.computed.extend(later.computed);
        self.goals.extend(later.goals);
        self.escapes.extend(later.escapes);
    }
}
