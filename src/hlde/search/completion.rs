//! Few variables with large coefficients: Fortenbacher's completion.
//!
//! It takes the same steps as `walk`, but breadth first. Then every solution
//! below a bag is known before the bag is reached, and the bag is cut by
//! comparing it with those, at a cost that does not grow with the coefficients.
//! A bag that has just grown to `k` in some column can only have come to lie
//! above a solution that has exactly `k` there, so few need comparing.

use rustc_hash::FxHashMap;

use super::Visit;
use crate::hlde::limits::{Budget, TooLarge};

pub fn each_minimal(
    coefficients: &[i64],
    budget: &mut Budget,
    visit: &mut Visit<'_>,
) -> Result<(), TooLarge> {
    let width = coefficients.len();
    let sides = [1, -1].map(|sign| {
        let mut columns: Vec<usize> = (0..width).collect();
        columns.retain(|&column| coefficients[column].signum() == sign);
        columns.sort_by_key(|&column| -coefficients[column].abs());
        columns
    });
    let mut solutions = Solutions::default();
    let (mut level, mut next) = (Level::default(), Level::default());
    level.push(Bag::default(), &vec![0; width]);
    while !level.bags.is_empty() {
        for (bag, counts) in level.bags.iter().zip(level.counts.chunks_exact_mut(width)) {
            let side = usize::from(bag.total > 0);
            for (position, &column) in sides[side].iter().enumerate().skip(bag.allowed_from[side]) {
                budget.spend(STEPS_PER_BAG + width)?;
                counts[column] += 1;
                if !solutions.has_one_below(counts, column, budget)? {
                    let mut grown = *bag;
                    grown.total += coefficients[column];
                    grown.allowed_from[side] = position;
                    if grown.total == 0 {
                        solutions.insert(counts, budget)?;
                        visit(counts, budget)?;
                    } else {
                        next.push(grown, counts);
                    }
                }
                counts[column] -= 1;
                if (next.words() + solutions.words) as u64 > budget.limits.search_words {
                    return Err(TooLarge::Memory);
                }
            }
        }
        std::mem::swap(&mut level, &mut next);
        next.bags.clear();
        next.counts.clear();
    }
    Ok(())
}

const STEPS_PER_BAG: usize = 8;

#[derive(Clone, Copy, Default)]
struct Bag {
    total: i64,
    /// For the positive and the negative side, the first position still allowed.
    allowed_from: [usize; 2],
}

/// The bags with one number of items.
#[derive(Default)]
struct Level {
    bags: Vec<Bag>,
    /// How often each bag holds each coefficient, end to end.
    counts: Vec<u64>,
}

impl Level {
    fn words(&self) -> usize {
        self.counts.len() + size_of_val(self.bags.as_slice()) / size_of::<u64>()
    }

    fn push(&mut self, bag: Bag, counts: &[u64]) {
        self.bags.push(bag);
        self.counts.extend_from_slice(counts);
    }
}

#[derive(Default)]
struct Solutions {
    /// By column and non-zero entry, the solutions that have it, end to end.
    by_entry: FxHashMap<(usize, u64), Vec<u64>>,
    words: usize,
}

impl Solutions {
    fn insert(&mut self, solution: &[u64], budget: &mut Budget) -> Result<(), TooLarge> {
        for (column, &entry) in solution.iter().enumerate().filter(|(_, entry)| **entry > 0) {
            budget.spend(solution.len())?;
            self.by_entry
                .entry((column, entry))
                .or_default()
                .extend(solution);
            self.words += solution.len();
        }
        Ok(())
    }

    fn has_one_below(
        &self,
        counts: &[u64],
        grown: usize,
        budget: &mut Budget,
    ) -> Result<bool, TooLarge> {
        let Some(solutions) = self.by_entry.get(&(grown, counts[grown])) else {
            return Ok(false);
        };
        let is_below =
            |solution: &[u64]| solution.iter().zip(counts).all(|(own, other)| own <= other);
        let found = solutions.chunks_exact(counts.len()).position(is_below);
        budget.spend(found.map_or(solutions.len(), |index| index * counts.len()) / 2)?;
        Ok(found.is_some())
    }
}
