//! The guesses that can help a stuck equation between types.
//!
//! In `Lit i -> i`, with the premise `a = Int`, the result `r` must be `Int`. Either `r := a`
//! (project) or `r := Int` (imitate) proves it. A third move, `a := b` (identify), makes the
//! premises about two variables add up.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::constraint::tree::ScopeId;
use crate::constraint::{ScopeKind, StepId};
use crate::solve::shapes::{
    Conflict, ConflictKind, MoveCosts, Node, Premises, Shaper, Stuck, Symbol, Term, Terms,
};

/// A name, outside a branch, for a type inside it: a variable, or a part of what the premises
/// say the variable is. To name a part, the variable first has to take that shape.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Handle {
    root: Term,
    path: SmallVec<[(Symbol, usize); 3]>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Move {
    Identify(Handle, Handle),
    Imitate(Handle, Symbol),
    /// Imitation of a constant that every branch agrees on, which is hardly a guess.
    Adopt(Term, Symbol),
    /// An identification that nothing but the failure of the others suggests.
    LastResort(Term, Term),
}

/// How often, and how early, each variable occurs in the signatures.
pub type Occurrences = FxHashMap<Term, (usize, usize)>;

impl Handle {
    fn of(root: Term) -> Handle {
        Handle {
            root,
            path: SmallVec::new(),
        }
    }

    fn cost(&self, costs: &MoveCosts) -> usize {
        costs.expose * self.path.len()
    }
}

impl Shaper<'_> {
    /// The moves for an equation, the most promising first.
    pub fn moves_for(
        &mut self,
        stuck: Stuck,
        occurrences: &Occurrences,
        live: &[ScopeId],
    ) -> Vec<Move> {
        let scope = self.constraint.step(stuck.step).scope;
        let costs = &self.limits.types.costs;
        let Some(premises) = self.premises(scope) else {
            return Vec::new();
        };
        let store = &self.state.store;
        let (left, right) = (
            premises.resolve(store, stuck.left),
            premises.resolve(store, stuck.right),
        );
        let (variable, other) = if store.symbol(left).is_none() {
            (left, right)
        } else {
            (right, left)
        };
        let parts = self.named_parts(&premises);
        // An index that the signature does not use yet is the likelier one to be meant.
        let reuse = |handle: &Handle| {
            usize::from(occurrences.get(&handle.root).is_some_and(|seen| seen.0 > 1))
        };
        let mut moves: Vec<(usize, Move)> = Vec::new();
        let handles = self.handles(variable, &parts);
        if let Some(symbol) = store.symbol(other) {
            let unanimous = symbol.arity() == 0 && self.all_refine_alike(&premises, live);
            let store = &self.state.store;
            let has_rigid = premises.any_part(self, other, |part| {
                matches!(store.node(part), Node::Rigid { .. })
            });
            for handle in &handles {
                for (target, _) in parts
                    .iter()
                    .filter(|(_, part)| store.symbol(*part) == Some(symbol))
                {
                    // A type that the pattern has taken apart is best named where it was found.
                    let reach = if has_rigid {
                        target.path.len().min(1)
                    } else {
                        target.cost(costs)
                    };
                    moves.push((
                        costs.project + handle.cost(costs) + reach + reuse(target),
                        Move::Identify(handle.clone(), target.clone()),
                    ));
                }
                moves.push(if unanimous && handle.path.is_empty() {
                    (costs.unanimous, Move::Adopt(handle.root, symbol))
                } else {
                    (
                        costs.imitate + handle.cost(costs),
                        Move::Imitate(handle.clone(), symbol),
                    )
                });
            }
        } else {
            for handle in &handles {
                for target in self.handles(other, &parts) {
                    let cost = costs.project
                        + handle.cost(costs)
                        + target.cost(costs)
                        + reuse(handle)
                        + reuse(&target);
                    moves.push((cost, Move::Identify(handle.clone(), target)));
                }
            }
            moves.extend(self.conversions([variable, other], scope, &premises, occurrences));
        }
        let store = &self.state.store;
        if [variable, other]
            .iter()
            .any(|side| matches!(store.node(*side), Node::Rigid { .. }))
        {
            let helps = |after: Option<&Premises>| {
                after.is_some_and(|after| {
                    [variable, other]
                        .iter()
                        .any(|side| after.resolve(store, *side) != *side)
                })
            };
            moves.extend(self.identifications(&premises, &parts, helps));
        }
        sorted(moves)
    }

    /// For when no other move gives a variable its shape: it may be an index that the branch equates
    /// with another, which can then take that shape.
    pub fn last_resorts_for(&mut self, stuck: Stuck) -> Vec<Move> {
        let Some(premises) = self.premises(self.constraint.step(stuck.step).scope) else {
            return Vec::new();
        };
        let store = &self.state.store;
        let sides = [stuck.left, stuck.right].map(|side| premises.resolve(store, side));
        let Some(variable) = sides.into_iter().find(|side| store.is_flexible(*side)) else {
            return Vec::new();
        };
        let equated = premises
            .refined
            .iter()
            .map(|refined| [premises.resolve(store, *refined), *refined]);
        let equated = equated
            .filter(|[value, _]| store.is_flexible(*value) && *value != variable)
            .flatten();
        let wants_shape = sides.iter().any(|side| store.symbol(*side).is_some());
        equated
            .filter(|_| wants_shape)
            .map(|index| Move::LastResort(variable, index))
            .collect()
    }

    /// The moves that make the premises of an `assert false` contradictory, or may lead there.
    pub fn moves_against(&mut self, step: StepId, live: &[ScopeId]) -> Vec<Move> {
        let Some(premises) = self.premises(self.constraint.step(step).scope) else {
            return Vec::new();
        };
        let parts = self.named_parts(&premises);
        let mut moves = self.identifications(&premises, &parts, |after| after.is_none());
        // A colour and a height contradict each other too, but are not meant to be one index.
        let mut heads: Vec<(Handle, Symbol)> = Vec::new();
        for guard in self
            .constraint
            .tree
            .ids()
            .filter(|id| self.guards[id.index()] == Some(*id))
            .collect::<Vec<_>>()
        {
            let named = self
                .premises(guard)
                .map(|others| self.named_parts(&others))
                .unwrap_or_default();
            heads.extend(
                named
                    .into_iter()
                    .filter_map(|(handle, part)| Some((handle, self.state.store.symbol(part)?))),
            );
        }
        let heads_of = |handle: &Handle| {
            heads
                .iter()
                .filter(|entry| entry.0 == *handle)
                .map(|entry| entry.1)
                .collect::<Vec<_>>()
        };
        let (alike, unlike): (Vec<_>, Vec<_>) = moves.into_iter().partition(|(_, chosen)| {
            let Move::Identify(one, other) = chosen else {
                return true;
            };
            heads_of(one)
                .iter()
                .any(|head| heads_of(other).contains(head))
        });
        moves = alike;
        let costs = &self.limits.types.costs;
        for guard in live {
            let Some(others) = self.premises(*guard) else {
                continue;
            };
            for (handle, other) in self.named_parts(&others) {
                let store = &self.state.store;
                let own = parts
                    .iter()
                    .find(|part| part.0 == handle)
                    .and_then(|part| store.symbol(part.1));
                if let (Some(own), Some(symbol)) = (own, store.symbol(other))
                    && own != symbol
                {
                    moves.push((
                        costs.imitate + handle.cost(costs),
                        Move::Imitate(handle, symbol),
                    ));
                }
            }
        }
        if moves.is_empty() {
            moves = unlike;
        }
        sorted(moves)
    }

    /// Makes the move. A variable that is `depth` guesses deep takes no further shape.
    pub fn make(&mut self, chosen: &Move, step: StepId, depth: u16) -> Result<(), Conflict> {
        let (left, right) = match chosen {
            Move::Identify(one, other) => (
                self.realise(one, step, depth)?,
                self.realise(other, step, depth)?,
            ),
            Move::LastResort(one, other) => {
                self.state.guessed += 2;
                (*one, *other)
            }
            Move::Adopt(variable, symbol) => (*variable, self.state.store.app(*symbol, &[], step)),
            Move::Imitate(handle, symbol) => {
                let variable = self.realise(handle, step, depth)?;
                return self.give_shape(variable, *symbol, step, depth).map(drop);
            }
        };
        self.unify(left, right, step, &Premises::default())
    }

    fn realise(&mut self, handle: &Handle, step: StepId, depth: u16) -> Result<Term, Conflict> {
        let mut term = handle.root;
        for (symbol, position) in &handle.path {
            term = self.give_shape(term, *symbol, step, depth)?[*position];
        }
        Ok(term)
    }

    /// Makes the term an application of `symbol`, and gives its arguments.
    fn give_shape(
        &mut self,
        term: Term,
        symbol: Symbol,
        step: StepId,
        depth: u16,
    ) -> Result<Terms, Conflict> {
        let store = &mut self.state.store;
        let term = store.find(term);
        match store.node(term) {
            Node::App { symbol: own, .. } if own == symbol => Ok(store.arguments(term)),
            Node::Flexible { scope, generation }
                if generation < depth && !matches!(symbol, Symbol::Hidden { .. }) =>
            {
                let fresh = Node::Flexible {
                    scope,
                    generation: generation + 1,
                };
                let arguments: Terms = (0..symbol.arity()).map(|_| store.add(fresh)).collect();
                let shaped = store.app(symbol, &arguments, step);
                self.bind(term, shaped, step)?;
                self.state.guessed += 1;
                Ok(arguments)
            }
            _ => Err(Conflict {
                step,
                left: term,
                right: term,
                kind: ConflictKind::Clash,
            }),
        }
    }

    /// Each refined variable with its value, and each part of that value that a guess can name.
    fn named_parts(&self, premises: &Premises) -> Vec<(Handle, Term)> {
        let store = &self.state.store;
        let mut roots = premises.refined.clone();
        roots.sort();
        let mut parts: Vec<(Handle, Term)> = Vec::new();
        for root in roots {
            let first = parts.len();
            parts.push((Handle::of(root), premises.resolve(store, root)));
            let mut next = first;
            while store.is_flexible(root)
                && next < parts.len()
                && parts.len() < first + self.limits.types.named_parts
            {
                let (handle, whole) = parts[next].clone();
                next += 1;
                let Some(symbol) = store
                    .symbol(whole)
                    .filter(|s| !matches!(s, Symbol::Exists(_)))
                else {
                    continue;
                };
                for (position, part) in store.arguments(whole).into_iter().enumerate() {
                    let mut handle = handle.clone();
                    handle.path.push((symbol, position));
                    parts.push((handle, premises.resolve(store, part)));
                }
            }
        }
        parts.retain(|(_, part)| store.symbol(*part) != Some(Symbol::Index));
        parts
    }

    /// The ways to name a variable from outside the branch.
    fn handles(&self, variable: Term, parts: &[(Handle, Term)]) -> Vec<Handle> {
        let flexible = self.state.store.is_flexible(variable);
        let aliases = parts
            .iter()
            .filter(|(handle, part)| *part == variable && (!flexible || handle.path.is_empty()));
        std::iter::once(Handle::of(variable))
            .chain(aliases.map(|part| part.0.clone()))
            .collect()
    }

    /// Pairs of refined variables, or of one and a part of another, whose identification `helps`.
    fn identifications(
        &self,
        premises: &Premises,
        parts: &[(Handle, Term)],
        helps: impl Fn(Option<&Premises>) -> bool,
    ) -> Vec<(usize, Move)> {
        let (store, costs) = (&self.state.store, &self.limits.types.costs);
        let mut moves = Vec::new();
        for (one, value) in parts.iter().filter(|part| part.0.path.is_empty()) {
            for (other, part) in parts.iter().filter(|part| part.0.root != one.root) {
                let repeated = other.path.is_empty() && other.root < one.root;
                if repeated || !store.is_flexible(one.root) && !store.is_flexible(other.root) {
                    continue;
                }
                let mut after = premises.clone();
                let consistent = after.assume(self, *value, *part).is_ok();
                if helps(consistent.then_some(&after)) {
                    let cost = if consistent {
                        costs.identify
                    } else {
                        costs.project
                    };
                    moves.push((
                        cost + other.cost(costs),
                        Move::Identify(one.clone(), other.clone()),
                    ));
                }
            }
        }
        moves
    }

    /// For an equation between two variables: either may be one of the refined ones.
    fn conversions(
        &self,
        sides: [Term; 2],
        scope: ScopeId,
        premises: &Premises,
        occurrences: &Occurrences,
    ) -> Vec<(usize, Move)> {
        let (store, costs) = (&self.state.store, &self.limits.types.costs);
        let mut targets: Vec<(Term, bool)> = Vec::new();
        for refined in &premises.refined {
            let value = premises.resolve(store, *refined);
            let equated = store.symbol(value).is_none();
            targets.extend(equated.then_some((value, true)));
            targets.push((*refined, equated));
        }
        let place = |term: &Term| occurrences.get(term).map_or(usize::MAX, |seen| seen.1);
        targets.sort_by_key(|target| place(&target.0));
        let unrelated = sides
            .iter()
            .all(|side| targets.iter().all(|target| target.0 != *side));
        let is_witness = unrelated && self.is_sole_case(scope);
        let mut sides = sides;
        sides.sort_by_key(place);
        let mut moves = Vec::new();
        for side in sides.into_iter().filter(|side| store.is_flexible(*side)) {
            for (target, equated) in targets
                .iter()
                .filter(|target| premises.resolve(store, target.0) != side)
            {
                let unused = [side, *target]
                    .iter()
                    .all(|term| occurrences.get(term).is_some_and(|seen| seen.0 == 1));
                moves.push(if is_witness && *equated && unused {
                    (
                        costs.witness,
                        Move::Identify(Handle::of(side), Handle::of(*target)),
                    )
                } else {
                    (costs.last_resort, Move::LastResort(side, *target))
                });
            }
        }
        moves
    }

    /// Whether the innermost refining pattern around the scope has no alternatives.
    fn is_sole_case(&self, scope: ScopeId) -> bool {
        let constraint = self.constraint;
        let mut kinds = constraint
            .tree
            .outwards(self.guards[scope.index()].unwrap_or(scope))
            .map(|s| constraint.scope(s).kind);
        let choice = kinds.find(|kind| matches!(kind, ScopeKind::Alternative(_)));
        constraint
            .scopes
            .iter()
            .filter(|other| Some(other.kind) == choice)
            .count()
            == 1
    }

    /// Whether every live branch that refines one of these variables gives it the same head.
    fn all_refine_alike(&mut self, premises: &Premises, live: &[ScopeId]) -> bool {
        live.iter().all(|guard| {
            let Some(others) = self.premises(*guard) else {
                return true;
            };
            let store = &self.state.store;
            let head = |of: &Premises, variable| store.symbol(of.resolve(store, variable));
            let mut shared = others
                .refined
                .iter()
                .filter(|variable| premises.refined.contains(variable));
            shared.all(|variable| head(&others, *variable) == head(premises, *variable))
        })
    }
}

fn sorted(mut moves: Vec<(usize, Move)>) -> Vec<Move> {
    moves.sort_by_key(|entry| entry.0);
    let mut distinct: Vec<Move> = Vec::new();
    for (_, candidate) in moves {
        if !distinct.contains(&candidate) {
            distinct.push(candidate);
        }
    }
    distinct
}
