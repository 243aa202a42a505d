//! The shape chosen for an existential that hides types.

use super::store::{Store, Symbol, Term, Terms};
use crate::constraint::StepId;
use crate::constraint::tree::ScopeId;

/// What is known of an existential's contents before its branches are made to agree.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Outline {
    /// The branches agree here, so unification will find it.
    #[default]
    Open,
    Hidden(u32),
    App(Symbol, Vec<Outline>),
}

impl Outline {
    /// The existential of this outline, with its open parts flexible in `scope`.
    pub fn existential(&self, store: &mut Store, scope: ScopeId, origin: StepId) -> Term {
        let body = self.term(store, scope, origin);
        store.app(Symbol::Exists(self.hidden_count()), &[body], origin)
    }

    fn term(&self, store: &mut Store, scope: ScopeId, origin: StepId) -> Term {
        match self {
            Outline::Open => store.flexible(scope),
            Outline::Hidden(position) => store.app(
                Symbol::Hidden {
                    distance: 0,
                    position: *position,
                },
                &[],
                origin,
            ),
            Outline::App(symbol, parts) => {
                let parts: Terms = parts
                    .iter()
                    .map(|part| part.term(store, scope, origin))
                    .collect();
                store.app(*symbol, &parts, origin)
            }
        }
    }

    /// How many types it hides.
    pub fn hidden_count(&self) -> u32 {
        match self {
            Outline::Open => 0,
            Outline::Hidden(position) => position + 1,
            Outline::App(_, parts) => parts.iter().map(Outline::hidden_count).max().unwrap_or(0),
        }
    }
}
