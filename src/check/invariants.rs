//! Brings in the invariants of the values that exist.

use super::Rejection;
use super::normaliser::Normaliser;
use crate::constraint::ScopeKind;
use crate::constraint::datatypes::{held, instance};
use crate::constraint::implications::{Frame, Source};
use crate::constraint::tree::ScopeId;
use crate::logic::unify::Unifier;
use crate::logic::{Atom, Head, Type};

impl Normaliser<'_> {
    /// What any value of the type tells of its indices.
    pub(super) fn invariants_of(
        &mut self,
        known: &Type,
        unifier: &Unifier,
    ) -> Result<Vec<Atom>, Rejection> {
        self.count_work()?;
        // A variable is given a value only where that can matter.
        let shape = unifier.head(self.out.head(known));
        let is_indexed = held(shape)
            .iter()
            .any(|(name, _)| !(self.types)(name).invariant.is_empty());
        if !is_indexed && !matches!(shape, Type::App(Head::Tuple, _)) {
            return Ok(Vec::new());
        }
        let (value, mut facts) = (self.value_of(known)?, Vec::new());
        match unifier.head(&value) {
            Type::App(Head::Tuple, parts) => {
                for part in parts.iter() {
                    facts.extend(self.invariants_of(part, unifier)?);
                }
            }
            other => facts.extend(
                held(other)
                    .iter()
                    .flat_map(|(name, at)| instance(&(self.types)(name).invariant, at)),
            ),
        }
        facts.retain(|fact| fact.truth() != Some(true));
        Ok(facts)
    }

    /// A frame that goes on from this one with the facts. The goals so far do not get them.
    pub(super) fn knowing(&mut self, frame: ScopeId, mut facts: Vec<Atom>) -> ScopeId {
        self.place(facts.iter().flat_map(Atom::forms));
        let problem = &mut self.out.implications;
        facts.retain(|fact| {
            !problem
                .facts_around(frame)
                .take(RECENT_FACTS)
                .any(|known| known == fact)
        });
        if facts.is_empty() {
            return frame;
        }
        problem.add_frame(
            Some(frame),
            Frame {
                facts,
                source: Source::Invariants,
                ..Frame::new(ScopeKind::Sequel)
            },
        )
    }
}

/// How many facts are looked through so as not to state one again.
const RECENT_FACTS: usize = 32;
