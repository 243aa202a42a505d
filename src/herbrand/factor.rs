//! Unique factorisation (Theorem 3 of the paper).
//!
//! Fix a finite set `G` of ground terms, closed under subterms: the *small* terms.
//! `M_G` is the monoid of templates whose ground subterms are all small. Every other
//! term is `m₁ … mₖ e` in just one way, with each `mᵢ` irreducible in `M_G` and `e`
//! as little as it can be without being small. With `G = {c}`,
//! `g(f(h(a), c, h(a)))` is `g(•)  f(•, c, •)  h(•)  a`.
//!
//! In the graph of shared terms, `t = m e` exactly when every path from `t` that
//! avoids small terms passes through `e`. So the factors lie between the
//! post-dominators of `t`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::budget::Bounded;
use super::free_group::Word;
use super::term::{TermId, Terms};

pub struct Factoriser {
    small: FxHashSet<TermId>,
    /// For each term, what is left of it without its first factor, if it has several.
    rest: Vec<Option<TermId>>,
    first_factors: FxHashMap<TermId, TermId>,
}

impl Factoriser {
    /// Takes for `G` the ground subterms of `templates`.
    pub fn new(terms: &Terms, mut templates: Vec<TermId>) -> Self {
        let mut small = FxHashSet::default();
        while let Some(term) = templates.pop() {
            if small.insert(term) {
                templates.extend(terms.arguments(term));
            }
        }
        small.retain(|&term| !terms.is_template(term));
        Factoriser {
            small,
            rest: Vec::new(),
            first_factors: FxHashMap::default(),
        }
    }

    pub fn is_small(&self, term: TermId) -> bool {
        self.small.contains(&term)
    }

    /// Whether `template` is in `M_G`, that is, whether its last factor is the hole.
    pub fn covers(&mut self, terms: &mut Terms, template: TermId) -> Bounded<bool> {
        self.extend_to(terms, template)?;
        let mut last = template;
        while let Some(rest) = self.rest[last.index()] {
            terms.budget.spend(1)?;
            last = rest;
        }
        Ok(last == TermId::HOLE)
    }

    /// `s t⁻¹` in the free group over the factors. A small term is one factor.
    pub fn quotient(&mut self, terms: &mut Terms, s: TermId, t: TermId) -> Bounded<Word> {
        self.extend_to(terms, s.max(t))?;
        let mut remainders = [Some(s), Some(t)];
        let mut factors = [Vec::new(), Vec::new()];
        // The factors that both end in cancel, so stop where the two meet.
        while remainders[0] != remainders[1] {
            terms.budget.spend(2)?;
            let side = usize::from(remainders[0] < remainders[1]);
            if let Some(term) = remainders[side] {
                factors[side].push(self.first_factor(terms, term)?);
                remainders[side] = self.rest[term.index()];
            }
        }
        let [s, t] = factors.map(Word::from_generators);
        Ok(Word::product([&s, &t.inverse()]))
    }

    fn first_factor(&mut self, terms: &mut Terms, term: TermId) -> Bounded<TermId> {
        let Some(rest) = self.rest[term.index()] else {
            return Ok(term);
        };
        if let Some(&factor) = self.first_factors.get(&term) {
            return Ok(factor);
        }
        let factor = terms.cut_out(term, rest)?;
        self.first_factors.insert(term, factor);
        Ok(factor)
    }

    /// Finds the immediate post-dominators of all terms up to `last`.
    fn extend_to(&mut self, terms: &mut Terms, last: TermId) -> Bounded<()> {
        for index in self.rest.len()..=last.index() {
            let mut steps = 1;
            let arguments = terms.arguments(TermId::from_index(index)).iter().copied();
            let large = arguments.filter(|&argument| !self.is_small(argument));
            let meeting = large.map(Some).reduce(|mut one, mut other| {
                while let (Some(a), Some(b)) = (one, other)
                    && a != b
                {
                    steps += 1;
                    (one, other) = (Some(a.min(b)), self.rest[a.max(b).index()]);
                }
                one.and(other)
            });
            self.rest.push(meeting.flatten());
            terms.budget.spend(steps)?;
        }
        Ok(())
    }
}
