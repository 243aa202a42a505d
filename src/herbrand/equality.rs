//! Equalities `A s = B t` over template variables `A` and `B`, and the solutions of
//! ground ones (Theorem 2 of the paper).

use super::budget::Bounded;
use super::place::{Place, Side};
use super::term::{TermId, Terms};

/// `A s = B t`, as `[s, t]`.
pub type Equality = [Side; 2];

/// A generic postcondition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Goal {
    /// `A x = C`. It is written `A x = B c`, for a constant `c` that never changes.
    Constant(Place),
    /// `A x = B y`, with `x ≤ y`.
    Pair(Place, Place),
}

/// The equality `terms[outer] = template terms[1 - outer]` on pairs of terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Link {
    pub outer: usize,
    pub template: TermId,
}

/// A conjunction of ground equalities, solved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Solved {
    #[default]
    True,
    Single([TermId; 2]),
    /// Two different equalities leave one way to relate `A` and `B`.
    Linked(Link),
    False,
}

impl Goal {
    /// The generic postcondition that `equality` is an instance of, unless it is ground.
    pub fn behind(equality: Equality) -> Option<Goal> {
        match equality.map(|side| side.place) {
            [None, None] => None,
            [Some(only), None] | [None, Some(only)] => Some(Goal::Constant(only)),
            [Some(x), Some(y)] => Some(Goal::Pair(x.min(y), x.max(y))),
        }
    }

    pub fn equality(self) -> Equality {
        match self {
            Goal::Constant(x) => [Side::of(x), Side::ground(TermId::UNKNOWNS[0])],
            Goal::Pair(x, y) => [Side::of(x), Side::of(y)],
        }
    }
}

/// Turns a precondition of `Goal::behind(instance)` into one of `instance`.
pub fn instantiate(terms: &mut Terms, instance: Equality, generic: Equality) -> Bounded<Equality> {
    let swapped = match instance.map(|side| side.place) {
        [Some(x), Some(y)] => x > y,
        [left, _] => left.is_none(),
    };
    let mut result = instance;
    for (index, side) in result.iter_mut().enumerate() {
        if side.place.is_some() {
            let inner = generic[index ^ usize::from(swapped)];
            side.term = terms.apply(side.term, inner.term)?;
            side.place = inner.place;
        }
    }
    Ok(result)
}

impl Link {
    pub fn holds(self, terms: &mut Terms, pair: [TermId; 2]) -> Bounded<bool> {
        Ok(terms.apply(self.template, pair[1 - self.outer])? == pair[self.outer])
    }

    /// The link that holds of two different pairs.
    fn through(terms: &mut Terms, one: [TermId; 2], other: [TermId; 2]) -> Bounded<Option<Link>> {
        if one[0] == other[0] || one[1] == other[1] {
            return Ok(None);
        }
        for outer in 0..2 {
            let [wholes, parts] = [outer, 1 - outer].map(|side| [one[side], other[side]]);
            if let Some(template) = terms.common_template(wholes, parts)? {
                return Ok(Some(Link { outer, template }));
            }
        }
        Ok(None)
    }
}

impl Solved {
    /// Adds `A pair[0] = B pair[1]`. Returns whether that is news.
    pub fn add(&mut self, terms: &mut Terms, pair: [TermId; 2]) -> Bounded<bool> {
        *self = match *self {
            Solved::True => Solved::Single(pair),
            Solved::Single(first) if first == pair => return Ok(false),
            Solved::Single(first) => {
                Link::through(terms, first, pair)?.map_or(Solved::False, Solved::Linked)
            }
            Solved::Linked(link) if link.holds(terms, pair)? => return Ok(false),
            Solved::Linked(_) => Solved::False,
            Solved::False => return Ok(false),
        };
        Ok(true)
    }
}
