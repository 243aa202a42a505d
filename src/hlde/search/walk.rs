//! Many variables with small coefficients: a search that meets only minimal solutions.
//!
//! Read a solution as a bag of coefficients with sum zero. It is minimal exactly
//! when the bag without its last item is *zero-free*: no non-empty part sums to
//! zero. So the search grows zero-free bags, keeping the sums of all parts in a
//! bit set, and never compares one solution with another.
//!
//! Each bag is built in one order only: the next item has the sign that leads
//! the total back towards zero, and the items of each sign come in a fixed order.
//! For `3 x = y + 2 z` the walks are `3 -2 -2 3 -2`, `3 -2 -1` and `3 -1 -1 -1`.
//! The walk `3 -2 -2 3 -1` is cut, because its part `3 -2 -1` sums to zero.

use super::Visit;
use crate::hlde::limits::{Budget, TooLarge};

/// Whether the walk is likely to beat completion. Its bit sets grow with the
/// product of the largest coefficient of each sign, while completion slows with
/// the number of solutions, which grows with the number of variables.
pub fn suits(coefficients: &[i64]) -> bool {
    let largest = |sign: i64| coefficients.iter().map(|c| c * sign).fold(0, i64::max);
    largest(1).saturating_mul(largest(-1)) <= 64 << (2 * coefficients.len().min(9))
}

/// The coefficients must be below 2³¹ in size.
pub fn each_minimal(
    coefficients: &[i64],
    budget: &mut Budget,
    visit: &mut Visit<'_>,
) -> Result<(), TooLarge> {
    let mut items: Vec<Item> = (coefficients.iter().enumerate())
        .map(|(column, &value)| Item { value, column })
        .collect();
    // Large items first: they rule out more candidates, and sooner.
    items.sort_by_key(|item| (item.value < 0, -item.value.abs()));
    let mut empty = Bag {
        total: 0,
        sums: Sums {
            words: vec![1],
            zero: 0,
            span: 0,
        },
        positives: items.partition_point(|item| item.value > 0),
        candidates: items,
    };
    let mut walk = Walk {
        counts: vec![0; coefficients.len()],
        trail: Vec::new(),
        spare: Vec::new(),
        budget,
        visit,
    };
    walk.explore(&mut empty)
}

#[derive(Clone, Copy, Default)]
struct Item {
    value: i64,
    column: usize,
}

/// What the search needs to know of a zero-free bag.
#[derive(Default)]
struct Bag {
    total: i64,
    sums: Sums,
    /// The items that the order still allows and that keep the bag zero-free.
    candidates: Vec<Item>,
    /// The positive candidates come first. This is their number.
    positives: usize,
}

impl Bag {
    /// The positions of the candidates that lead the total towards zero.
    fn moves(&self) -> std::ops::Range<usize> {
        if self.total > 0 {
            self.positives..self.candidates.len()
        } else {
            0..self.positives
        }
    }
}

struct Walk<'a, 'v> {
    /// How often the current bag holds each coefficient.
    counts: Vec<u64>,
    /// The columns of its items, in the order added.
    trail: Vec<usize>,
    /// Bags to overwrite, which saves allocating.
    spare: Vec<Bag>,
    budget: &'a mut Budget,
    visit: &'a mut Visit<'v>,
}

impl Walk<'_, '_> {
    /// Visits the solutions that extend `bag`, which it overwrites. A recursive
    /// call has fewer candidates, so the depth is at most the number of variables.
    fn explore(&mut self, bag: &mut Bag) -> Result<(), TooLarge> {
        let mut next = self.spare.pop().unwrap_or_default();
        loop {
            let mut moves = bag.moves();
            let Some(first) = moves.next() else { break };
            for position in moves {
                let length = self.trail.len();
                if self.extend(bag, position, &mut next)? {
                    self.explore(&mut next)?;
                }
                for column in self.trail.drain(length..) {
                    self.counts[column] -= 1;
                }
            }
            if !self.extend(bag, first, &mut next)? {
                break;
            }
            std::mem::swap(bag, &mut next);
        }
        self.spare.push(next);
        Ok(())
    }

    /// Adds a candidate to `bag`, and visits the solutions that are one item
    /// further. If the walk can go on, fills in `next` and returns `true`.
    fn extend(&mut self, bag: &Bag, position: usize, next: &mut Bag) -> Result<bool, TooLarge> {
        let added = bag.candidates[position];
        self.counts[added.column] += 1;
        self.trail.push(added.column);
        next.total = bag.total + added.value;
        let (positives, negatives) = bag.candidates.split_at(bag.positives);
        let (positives, negatives) = match position.checked_sub(bag.positives) {
            None => (&positives[position..], negatives),
            Some(position) => (positives, &negatives[position..]),
        };
        self.budget
            .spend(STEPS_PER_BAG + 2 * bag.candidates.len())?;
        next.candidates.clear();
        self.keep_candidates(bag, added, positives, next)?;
        next.positives = next.candidates.len();
        self.keep_candidates(bag, added, negatives, next)?;
        if next.moves().is_empty() {
            return Ok(false);
        }
        next.sums.set_to(&bag.sums, added.value);
        self.budget.spend(next.sums.words.len() / 2)?;
        Ok(true)
    }

    fn keep_candidates(
        &mut self,
        bag: &Bag,
        added: Item,
        candidates: &[Item],
        next: &mut Bag,
    ) -> Result<(), TooLarge> {
        for &item in candidates {
            if !bag.sums.contains(-added.value - item.value) {
                next.candidates.push(item);
            } else if next.total + item.value == 0 {
                self.budget.spend(self.counts.len())?;
                self.counts[item.column] += 1;
                (self.visit)(&self.counts, self.budget)?;
                self.counts[item.column] -= 1;
            }
        }
        Ok(())
    }
}

const STEPS_PER_BAG: usize = 24;

/// The sums of all parts of a bag, the empty one included.
#[derive(Default)]
struct Sums {
    words: Vec<u64>,
    /// The bit that stands for the sum zero.
    zero: i64,
    /// The highest bit that is set.
    span: usize,
}

impl Sums {
    fn contains(&self, sum: i64) -> bool {
        // A negative position wraps to one far beyond the words.
        let bit = (self.zero + sum) as usize;
        (self.words.get(bit / 64)).is_some_and(|word| word >> (bit % 64) & 1 == 1)
    }

    /// Becomes `old ∪ (old + value)`.
    fn set_to(&mut self, old: &Sums, value: i64) {
        let distance = value.unsigned_abs() as usize;
        self.zero = old.zero - value.min(0);
        self.span = old.span + distance;
        let (whole, bits) = (distance / 64, distance % 64);
        let carry = |word: u64| word >> 1 >> (63 - bits);
        self.words.clone_from(&old.words);
        self.words.resize(old.words.len() + whole + 1, 0);
        let shifted = &mut self.words[whole..];
        shifted[0] |= old.words[0] << bits;
        for (word, pair) in shifted[1..].iter_mut().zip(old.words.windows(2)) {
            *word |= carry(pair[0]) | pair[1] << bits;
        }
        shifted[old.words.len()] |= carry(old.words[old.words.len() - 1]);
        self.words.truncate(self.span / 64 + 1);
    }
}
