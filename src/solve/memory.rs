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
    pub truths: Table<bool, 100_000>,
    pub surroundings: Table<Vec<Atom>, 1_000>,
    pub parts: Table<Vec<Part>, 1_000>,
    pub projections: Table<Rc<Projections>, 2_000>,
    pub tiers: Table<Rc<[Candidate]>, 10_000>,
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

/// Each answer with the steps that it took. After `MOST` answers it starts afresh.
pub struct Table<T, const MOST: usize>(RefCell<FxHashMap<Key, (T, usize)>>);

impl Key {
    pub fn of(question: impl Hash) -> Key {
        Key(FixedState::default().hash_one(question))
    }
}

impl<T: Clone, const MOST: usize> Table<T, MOST> {
    /// What `find` gives. Its steps are charged each time, so the limits keep their meaning.
    pub fn recall(&self, key: Key, meter: &Meter, find: impl FnOnce() -> T) -> T {
        if let Some((answer, steps)) = self.0.borrow().get(&key) {
            meter.spend(*steps);
            return answer.clone();
        }
        let (answer, steps) = meter.measure(find);
        let mut answers = self.0.borrow_mut();
        if answers.len() == MOST {
            answers.clear();
        }
        answers.insert(key, (answer.clone(), steps));
        answer
    }
}

impl<T, const MOST: usize> Default for Table<T, MOST> {
    fn default() -> Self {
        Table(RefCell::default())
    }
}
