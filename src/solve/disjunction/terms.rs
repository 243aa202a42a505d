//! Disjunction elimination for terms: the shape of an existential is the anti-unifier of what
//! its branches return. `Cpu Slow` and `Cpu Fast` give `∃a. Cpu a`.

use rustc_hash::FxHashMap;

use crate::constraint::tree::ScopeId;
use crate::resolve::tree::NodeId;
use crate::solve::shapes::{Outline, Premises, Shaper, Symbol, Term};

/// What one branch has at the current position; `None` if it leaves that open.
type Column = Vec<Option<Term>>;

impl Shaper<'_> {
    /// Finds where the branches of each existential disagree. False if they never do.
    /// With `recursive`, what a recursive call leaves open may disagree with the other branches too.
    pub fn hide_disagreements(&mut self, recursive: bool) -> bool {
        self.outlines.clear();
        for _ in 0..self.limits.types.outline_rounds {
            self.reset();
            self.probed = Some(Vec::new());
            let finished = self.take_steps().is_ok();
            let mut branches: FxHashMap<NodeId, (Vec<Premises>, Column)> = FxHashMap::default();
            for (site, scope, contents) in self.probed.take().unwrap_or_default() {
                if let Some(premises) = self.premises(scope) {
                    let entry = branches.entry(site).or_default();
                    entry.0.push(premises);
                    entry.1.push(Some(contents));
                }
            }
            let mut outlines = FxHashMap::default();
            for (site, (premises, column)) in branches.into_iter().filter(|_| finished) {
                let scope = self.scope_of_site(site);
                let mut anti_unifier = AntiUnifier {
                    shaper: self,
                    premises,
                    scope,
                    hidden: Vec::new(),
                    recursive,
                    budget: self.limits.types.outline_size,
                };
                let outline = anti_unifier.generalise(column);
                if outline.hidden_count() > 0 {
                    outlines.insert(site, outline);
                }
            }
            if outlines == self.outlines {
                break;
            }
            self.outlines = outlines;
        }
        self.reset();
        !self.outlines.is_empty()
    }

    fn scope_of_site(&self, site: NodeId) -> ScopeId {
        self.constraint.nodes[site.0 as usize]
            .as_ref()
            .map_or(ScopeId::ROOT, |entry| entry.0)
    }
}

struct AntiUnifier<'a, 'b> {
    shaper: &'a Shaper<'b>,
    /// By branch.
    premises: Vec<Premises>,
    /// Where the existential is introduced.
    scope: ScopeId,
    hidden: Vec<Column>,
    recursive: bool,
    budget: usize,
}

impl AntiUnifier<'_, '_> {
    fn generalise(&mut self, column: Column) -> Outline {
        let (store, tree) = (&self.shaper.state.store, &self.shaper.constraint.tree);
        let column: Column = column
            .into_iter()
            .map(|term| term.map(|term| store.find(term)))
            .collect();
        let (loose, fixed): (Vec<Term>, Vec<Term>) = column
            .iter()
            .flatten()
            .partition(|term| store.is_flexible(**term) && !self.is_refined(**term));
        self.budget = self.budget.saturating_sub(1);
        let Some(&first) = fixed.first().filter(|_| self.budget > 0) else {
            // A type that each branch is free to choose may be the one that is hidden beside it.
            let is_inner = |term: &Term| {
                store
                    .scope(*term)
                    .is_some_and(|own| !tree.encloses(own, self.scope))
            };
            let is_hidden = self.recursive && !self.hidden.is_empty() && loose.iter().any(is_inner);
            return if is_hidden {
                Outline::Hidden(self.hidden.len() as u32 - 1)
            } else {
                Outline::Open
            };
        };
        let inside = |part: &Term| {
            fixed
                .iter()
                .any(|whole| Premises::default().any_part(self.shaper, *whole, |p| p == *part))
        };
        let may_vary = self.is_refined(first) && fixed.len() < column.len();
        let agree = !may_vary
            && !loose.iter().any(inside)
            && match store.symbol(first) {
                Some(symbol) => fixed.iter().all(|term| store.symbol(*term) == Some(symbol)),
                None => {
                    let visible = store
                        .scope(first)
                        .is_some_and(|own| tree.encloses(own, self.scope));
                    visible && fixed.iter().all(|term| *term == first)
                }
            };
        match store.symbol(first) {
            _ if self.is_projection(&column) => Outline::Open,
            None | Some(Symbol::Exists(_)) if agree => Outline::Open,
            Some(symbol) if agree => {
                let part = |at| {
                    column
                        .iter()
                        .map(|term| store.arguments((*term)?).get(at).copied())
                        .collect()
                };
                let parts: Vec<Column> = (0..symbol.arity()).map(part).collect();
                Outline::App(
                    symbol,
                    parts
                        .into_iter()
                        .map(|part| self.generalise(part))
                        .collect(),
                )
            }
            _ => {
                let position = self
                    .hidden
                    .iter()
                    .position(|other| self.same(other, &column));
                self.hidden.extend(position.is_none().then_some(column));
                Outline::Hidden(position.unwrap_or(self.hidden.len() - 1) as u32)
            }
        }
    }

    /// Whether it is a variable that a recursive call may have at another type.
    fn is_refined(&self, term: Term) -> bool {
        self.recursive && self.premises.iter().any(|it| it.refined.contains(&term))
    }

    /// Whether one outer variable is, in each branch, the type that the branch has here.
    fn is_projection(&self, column: &Column) -> bool {
        let store = &self.shaper.state.store;
        self.premises
            .iter()
            .flat_map(|premises| &premises.refined)
            .any(|variable| {
                self.premises.iter().zip(column).all(|(premises, term)| {
                    if self.recursive {
                        return term.is_some_and(|term| {
                            premises.could_entail(self.shaper, *variable, term)
                        });
                    }
                    term.is_none_or(|term| {
                        store.is_flexible(term) || premises.entail(self.shaper, *variable, term)
                    })
                })
            })
    }

    /// Whether two positions hold the same type in every branch that fixes both. What is still
    /// unknown is hoped to be the same; the next round tells.
    fn same(&self, one: &Column, other: &Column) -> bool {
        self.premises
            .iter()
            .zip(one.iter().zip(other))
            .all(|(premises, pair)| match pair {
                (Some(a), Some(b)) => premises.could_entail(self.shaper, *a, *b),
                _ => true,
            })
    }
}
