//! What each slack stands for, so that constraints on one sum can share a slack.

use std::ops::Range;

use super::tableau::{Terms, Unknown};
use crate::logic::Rational;

/// How many sums that end in one unknown are compared with a new one.
const MOST_COMPARED: usize = 32;

#[derive(Clone, Default)]
pub struct Sums {
    /// By unknown.
    entries: Vec<Entry>,
    /// Those of all sums, one after another.
    terms: Terms,
}

#[derive(Clone)]
struct Entry {
    /// Empty for a variable of the problem.
    terms: Range<u32>,
    /// For a variable, the latest sum that ends in it. For a sum, the one before it that does.
    link: Option<Unknown>,
}

impl Sums {
    pub fn with_capacity(unknowns: usize) -> Sums {
        Sums {
            entries: Vec::with_capacity(unknowns),
            terms: Vec::with_capacity(2 * unknowns),
        }
    }

    /// Empty for a variable of the problem.
    #[inline]
    pub fn terms_of(&self, unknown: Unknown) -> &[(Unknown, Rational)] {
        let Range { start, end } = self.entries[unknown.index()].terms;
        &self.terms[start as usize..end as usize]
    }

    pub fn find(&self, terms: &[(Unknown, Rational)]) -> Option<Unknown> {
        let link = |unknown: &Unknown| self.entries[unknown.index()].link;
        let alike = std::iter::successors(link(&terms.last()?.0), link);
        (alike.take(MOST_COMPARED)).find(|sum| self.terms_of(*sum) == terms)
    }

    /// Notes what the next unknown is the sum of.
    pub fn push(&mut self, terms: &[(Unknown, Rational)]) {
        let (sum, start) = (Unknown(self.entries.len() as u32), self.terms.len() as u32);
        let link = (terms.last()).and_then(|last| self.entries[last.0.index()].link.replace(sum));
        self.terms.extend_from_slice(terms);
        let terms = start..self.terms.len() as u32;
        self.entries.push(Entry { terms, link });
    }

    /// Forgets the unknowns from `count` on.
    pub fn truncate(&mut self, count: usize) {
        while self.entries.len() > count
            && let Some(Entry { terms, link }) = self.entries.pop()
        {
            if let Some(last) = self.terms[terms.start as usize..].last() {
                self.entries[last.0.index()].link = link;
            }
            self.terms.truncate(terms.start as usize);
        }
    }
}
