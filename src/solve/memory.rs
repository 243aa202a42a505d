//! What one search has already worked out. It comes back to the same question often: for each
//! effort, for each copy of a goal, and after each restart.

use std::cell::RefCell;
use std::hash::{BuildHasher, Hash};
use std::rc::Rc;

use foldhash::quality::FixedState;
use rustc_hash::FxHashMap;

use super::generators::Candidate;
use super::meter::Meter;
use super::part::Part;
use crate::logic::Atom;

#[derive(Default)]
pub struct Memory {
    pub truths: Table<bool>,
    pub surroundings: Table<Vec<Atom>>,
    pub parts: Table<Vec<Part>>,
    pub projections: Table<Rc<Projections>>,
    pub tiers: Table<Rc<[Candidate]>>,
}

/// What the candidates for a goal are drawn from.
pub struct Projections {
    /// The convex premises, in the case in which the goal fails.
    pub context: Vec<Atom>,
    /// For each disjunct of the goal, the faces of the projection.
    pub faces: Vec<Vec<Atom>>,
}

/// A hash of all that an answer depends on. A collision can only lose a proof, since whatever
/// the search proposes is checked.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Key(u64);

/// Each answer with the steps that it took.
pub struct Table<T>(RefCell<FxHashMap<Key, (T, usize)>>);

impl Key {
    pub fn of(question: impl Hash) -> Key {
        Key(FixedState::default().hash_one(question))
    }
}

impl<T: Clone> Table<T> {
    /// What `find` gives. Its steps are charged each time, so the limits keep their meaning.
    pub fn recall(&self, key: Key, meter: &Meter, find: impl FnOnce() -> T) -> T {
        if let Some((answer, steps)) = self.0.borrow().get(&key) {
            meter.spend(*steps);
            return answer.clone();
        }
        let (answer, steps) = meter.measure(find);
        self.0.borrow_mut().insert(key, (answer.clone(), steps));
        answer
    }
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Table(RefCell::default())
    }
}
