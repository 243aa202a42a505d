//! The type equations that a branch may assume, solved on top of the store.

use smallvec::SmallVec;

use super::Shaper;
use super::pairs::Pairs;
use super::store::{Store, Symbol, Term};
use crate::constraint::tree::ScopeId;

/// The most general unifier of a branch's premises, in which every variable may be bound.
#[derive(Clone, Debug, Default)]
pub struct Premises {
    bindings: SmallVec<[(Term, Term); 8]>,
    /// The variables from outside a pattern that the pattern tells something about.
    pub refined: SmallVec<[Term; 4]>,
    /// The depth of the innermost scope that refines a variable. A flexible variable from
    /// further out cannot simply be bound here, since several values may do.
    pub barrier: u32,
}

impl Premises {
    pub fn is_empty(&self) -> bool {
        self.bindings.is_empty()
    }

    /// The term after following links and premises.
    pub fn resolve(&self, store: &Store, term: Term) -> Term {
        store.note_visits(self.bindings.len() / 8);
        let mut term = store.find(term);
        while let Some((_, value)) = self.bindings.iter().find(|binding| binding.0 == term) {
            term = store.find(*value);
        }
        term
    }

    /// Assumes an equation. Gives the parts that clash if it is contradictory.
    pub fn assume(&mut self, shaper: &Shaper, left: Term, right: Term) -> Result<(), (Term, Term)> {
        let (store, tree) = (&shaper.state.store, &shaper.constraint.tree);
        let mut pairs = Pairs::new(left, right, shaper.limits.types.walk);
        while let Some((left, right)) = pairs.next() {
            let (left, right) = (self.resolve(store, left), self.resolve(store, right));
            // Inner variables go first, so that terms are rewritten towards outer ones.
            let rank = |term| store.scope(term).map(|scope| (tree.depth(scope), term));
            let (variable, value) = if rank(left) > rank(right) {
                (left, right)
            } else {
                (right, left)
            };
            match (store.symbol(left), store.symbol(right)) {
                _ if left == right => {}
                (Some(Symbol::Exists(_)), Some(Symbol::Exists(_))) => {}
                (Some(Symbol::Exists(0)), Some(_)) | (Some(_), Some(Symbol::Exists(0))) => {}
                _ if pairs.descend((store, left), (store, right)) => {}
                (Some(_), Some(_)) => return Err((left, right)),
                _ if self.any_part(shaper, value, |part| part == variable) => {
                    return Err((left, right));
                }
                _ => self.bindings.push((variable, value)),
            }
        }
        Ok(())
    }

    /// Whether `test` holds of the term or of a part of it, under the premises.
    pub fn any_part(
        &self,
        shaper: &Shaper,
        term: Term,
        mut test: impl FnMut(Term) -> bool,
    ) -> bool {
        let store = &shaper.state.store;
        let mut pending: SmallVec<[Term; 16]> = smallvec::smallvec![term];
        for _ in 0..shaper.limits.types.walk {
            let Some(part) = pending.pop() else {
                return false;
            };
            let part = self.resolve(store, part);
            if test(part) {
                return true;
            }
            pending.extend(store.arguments(part));
        }
        true
    }

    /// Whether the premises make the terms equal once flexible variables have suitable values.
    pub fn could_entail(&self, shaper: &Shaper, left: Term, right: Term) -> bool {
        let store = &shaper.state.store;
        let mut trial = self.clone();
        trial.assume(shaper, left, right).is_ok()
            && trial.bindings[self.bindings.len()..]
                .iter()
                .all(|(variable, value)| store.is_flexible(*variable) || store.is_flexible(*value))
    }

    /// Whether the premises make the terms equal.
    pub fn entail(&self, shaper: &Shaper, left: Term, right: Term) -> bool {
        let mut trial = self.clone();
        trial.assume(shaper, left, right).is_ok() && trial.bindings.len() == self.bindings.len()
    }
}

impl Shaper<'_> {
    /// The premises in force in a scope, or `None` if they are contradictory.
    pub fn premises(&mut self, scope: ScopeId) -> Option<Premises> {
        let tree = &self.constraint.tree;
        let mut premises = Premises::default();
        let chain = std::iter::successors(self.guards[scope.index()], |guard| {
            self.guards[tree.parent(*guard)?.index()]
        });
        let chain: SmallVec<[ScopeId; 8]> = chain.collect();
        self.work += chain.len() * chain.len();
        let store = &self.state.store;
        for guard in chain.into_iter().rev() {
            let before = premises.bindings.len();
            for pair in store.list(self.equations[guard.index()]).chunks(2) {
                premises.assume(self, pair[0], pair[1]).ok()?;
            }
            for (variable, _) in &premises.bindings[before..] {
                if store
                    .scope(*variable)
                    .is_some_and(|own| tree.depth(own) < tree.depth(guard))
                {
                    premises.refined.push(*variable);
                    premises.barrier = tree.depth(guard);
                }
            }
        }
        Some(premises)
    }
}
