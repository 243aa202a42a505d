//! Proves an equation under premises, binding the variables for which that loses no solution.

use rustc_hash::FxHashSet;

use super::pairs::decompose;
use super::premises::Premises;
use super::store::{Node, Symbol, Term, Terms};
use super::{Conflict, ConflictKind, Shaper, Stuck};
use crate::constraint::StepId;
use crate::constraint::tree::ScopeId;

impl Shaper<'_> {
    /// What cannot be decided without a guess is kept as [`Stuck`].
    pub fn unify(
        &mut self,
        left: Term,
        right: Term,
        step: StepId,
        premises: &Premises,
    ) -> Result<(), Conflict> {
        self.spend(step)?;
        let store = &mut self.state.store;
        let (left, right) = (store.compress(left), store.compress(right));
        // Binding first keeps the outer names, such as `a` for what a premise makes `Int`.
        if left == right || self.try_bind(left, right, step, premises)? {
            return Ok(());
        }
        let store = &self.state.store;
        let (left, right) = (
            premises.resolve(store, left),
            premises.resolve(store, right),
        );
        if left == right || self.try_bind(left, right, step, premises)? {
            return Ok(());
        }
        let store = &self.state.store;
        let Some(arguments) = decompose((store, left), (store, right)) else {
            let both_shaped = store.symbol(left).is_some() && store.symbol(right).is_some();
            if both_shaped || premises.refined.is_empty() {
                if let Some((left, right)) = self.through_range(left, right) {
                    return self.unify(left, right, step, premises);
                }
                if self.is_measured_by(left, right) || self.is_measured_by(right, left) {
                    self.state.mixes_ints = true;
                    return Ok(());
                }
                return Err(Conflict {
                    step,
                    left,
                    right,
                    kind: ConflictKind::Clash,
                });
            }
            self.state.stuck.push(Stuck { step, left, right });
            return Ok(());
        };
        let has_arguments = store.symbol(left).is_some_and(|symbol| symbol.arity() > 0);
        for (x, y) in arguments {
            self.unify(x, y, step, premises)?;
        }
        let store = &mut self.state.store;
        let (left, right) = (store.find(left), store.find(right));
        if premises.is_empty() && has_arguments && left != right {
            store.set(left.max(right), Node::Link(left.min(right)));
        }
        Ok(())
    }

    /// The terms, with what is inside a range for the one that is a range.
    fn through_range(&self, left: Term, right: Term) -> Option<(Term, Term)> {
        let store = &self.state.store;
        let inside = |term| {
            (store.symbol(term) == Some(Symbol::Exists(0))).then(|| store.arguments(term)[0])
        };
        (inside(left).map(|it| (it, right))).or_else(|| Some((left, inside(right)?)))
    }

    /// Whether the second is the first with an index, as `Num n` is to `Int`.
    fn is_measured_by(&self, plain: Term, indexed: Term) -> bool {
        match [plain, indexed].map(|it| self.state.store.symbol(it)) {
            [
                Some(Symbol::Named { name: plain, .. }),
                Some(Symbol::Named { name, arity: 1 }),
            ] => self.names[plain as usize].measured().as_ref() == Some(&self.names[name as usize]),
            _ => false,
        }
    }

    /// Binds whichever side is a flexible variable within the barrier, the inner one if both are.
    fn try_bind(
        &mut self,
        left: Term,
        right: Term,
        step: StepId,
        premises: &Premises,
    ) -> Result<bool, Conflict> {
        let rank = |term| match self.state.store.node(term) {
            Node::Flexible { scope, .. } => Some(self.constraint.tree.depth(scope))
                .filter(|depth| *depth >= premises.barrier)
                .map(|depth| (depth, term)),
            _ => None,
        };
        let (variable, value) = match (rank(left), rank(right)) {
            (None, None) => return Ok(false),
            (a, b) if a > b => (left, right),
            _ => (right, left),
        };
        let mut outcome = self.bind(variable, value, step)?;
        if outcome.is_some() && !premises.is_empty() {
            let rewritten = self.rewritten(value, step, premises)?;
            if rewritten == variable {
                return Ok(true);
            }
            outcome = self.bind(variable, rewritten, step)?;
        }
        outcome.map_or(Ok(true), |kind| {
            Err(Conflict {
                step,
                left,
                right,
                kind,
            })
        })
    }

    /// Binds the variable, unless there is a reason not to, and moves the variables of the value
    /// out to its scope.
    pub fn bind(
        &mut self,
        variable: Term,
        value: Term,
        step: StepId,
    ) -> Result<Option<ConflictKind>, Conflict> {
        let tree = &self.constraint.tree;
        let scope = self.state.store.scope(variable).unwrap_or(ScopeId::ROOT);
        let is_inner = |other: ScopeId| tree.depth(other) > tree.depth(scope);
        let (mut moved, mut seen) = (Terms::new(), FxHashSet::default());
        let mut pending: smallvec::SmallVec<[(Term, u32); 16]> = smallvec::smallvec![(value, 0)];
        let mut visited = 0;
        while let Some((part, binders)) = pending.pop() {
            self.spend(step)?;
            visited += 1;
            let store = &self.state.store;
            let part = store.find(part);
            match store.node(part) {
                _ if part == variable => return Ok(Some(ConflictKind::Cyclic)),
                Node::Flexible { scope: own, .. } if is_inner(own) => moved.push(part),
                Node::Rigid { scope: own } if is_inner(own) => {
                    return Ok(Some(ConflictKind::Escapes(part)));
                }
                Node::App {
                    symbol: Symbol::Hidden { distance, .. },
                    ..
                } if distance >= binders => {
                    return Ok(Some(ConflictKind::Clash));
                }
                Node::App {
                    symbol, arguments, ..
                } if visited < 32 || seen.insert((part, binders)) => {
                    let binders = binders + u32::from(matches!(symbol, Symbol::Exists(_)));
                    pending.extend(
                        store
                            .list(arguments)
                            .iter()
                            .map(|argument| (*argument, binders)),
                    );
                }
                _ => {}
            }
        }
        let store = &mut self.state.store;
        for part in moved {
            if let Node::Flexible { generation, .. } = store.node(part) {
                store.set(part, Node::Flexible { scope, generation });
            }
        }
        store.set(variable, Node::Link(value));
        store.version += 1;
        Ok(None)
    }

    /// The term with the premises applied throughout.
    fn rewritten(
        &mut self,
        term: Term,
        step: StepId,
        premises: &Premises,
    ) -> Result<Term, Conflict> {
        self.copy(term, step, 0, &mut |shaper, part, _| {
            premises.resolve(&shaper.state.store, part)
        })
    }

    /// The term with each part replaced, from the top down. `replace` is also told how many
    /// existentials the part is under. What does not change is shared.
    pub fn copy(
        &mut self,
        term: Term,
        step: StepId,
        binders: u32,
        replace: &mut dyn FnMut(&mut Self, Term, u32) -> Term,
    ) -> Result<Term, Conflict> {
        self.spend(step)?;
        let term = self.state.store.find(term);
        let term = replace(self, term, binders);
        let Node::App { symbol, origin, .. } = self.state.store.node(term) else {
            return Ok(term);
        };
        let binders = binders + u32::from(matches!(symbol, Symbol::Exists(_)));
        let (mut arguments, mut changed) = (self.state.store.arguments(term), false);
        for argument in &mut arguments {
            let copied = self.copy(*argument, step, binders, replace)?;
            changed |= copied != self.state.store.find(*argument);
            *argument = copied;
        }
        Ok(if changed {
            self.state.store.app(symbol, &arguments, origin)
        } else {
            term
        })
    }
}
