//! Joint abduction for terms: a search for the values of outer variables under which every
//! branch's premises prove its equations.
//!
//! The answer is built one move at a time. After each, every branch's premises and conclusions
//! together must still unify, which prunes almost everything. The equation with the fewest
//! surviving moves goes first.

mod blame;

use super::generality::{is_instance, repetitions};
use super::term_moves::{Move, Occurrences};
use crate::constraint::proposal::Shapes;
use crate::constraint::tree::ScopeId;
use crate::constraint::{Constraint, StepId, StepKind};
use crate::logic::Type;
use crate::solve::Limits;
use crate::solve::shapes::{Conflict, ConflictKind, Node, ShapeError, Shaper, State, Stuck, Term};

/// Offers solutions for the types to `accept`, the best first, until it takes one.
/// An error means that none was offered.
pub fn solve_shapes(
    constraint: &Constraint,
    limits: &Limits,
    accept: &mut dyn FnMut(Shapes) -> bool,
) -> Result<(), ShapeError> {
    let mut shaper = Shaper::new(constraint, limits);
    let error = match solve(&mut shaper, accept) {
        Err(error @ ShapeError::Mismatch(_)) => error,
        outcome => return outcome,
    };
    // Types are hidden in an existential only if its branches cannot agree on them.
    let packs = constraint
        .steps
        .iter()
        .any(|step| matches!(step.kind, StepKind::Pack { .. }));
    let blames_packing = |error: &ShapeError| matches!(error, ShapeError::Mismatch(m) if matches!(constraint.step(m.step).kind, StepKind::Pack { .. }));
    let mut later = None;
    for recursive in [false, true].into_iter().filter(|_| packs) {
        shaper.work = 0;
        if shaper.hide_disagreements(recursive) {
            match solve(&mut shaper, accept) {
                Ok(()) => return Ok(()),
                Err(found) => later = later.or((!recursive).then_some(found)),
            }
        }
    }
    // If the hidden types help but a use of them is then wrong, the disagreement is the likelier fault.
    Err(later
        .filter(|it| !blames_packing(it) && !blames_packing(&error))
        .unwrap_or(error))
}

fn solve(shaper: &mut Shaper, accept: &mut dyn FnMut(Shapes) -> bool) -> Result<(), ShapeError> {
    if let Err(conflict) = shaper.take_steps().and_then(|()| shaper.check_arguments()) {
        return Err(match conflict.kind {
            ConflictKind::OutOfWork => {
                ShapeError::TooLarge(shaper.constraint.step(conflict.step).span)
            }
            _ => shaper.errors_from(conflict),
        });
    }
    let mut search = Search::new(shaper);
    let start = std::mem::take(&mut search.shaper.state);
    let mut offered = false;
    // An `assert false` that numbers might refute is first left to them.
    for types_refute in [false, true] {
        let answers = search.answers(&start, types_refute);
        for (_, state) in answers
            .into_iter()
            .take(search.shaper.limits.types.answers_offered)
        {
            search.shaper.state = state;
            offered = true;
            if accept(search.shaper.proposal()?) {
                return Ok(());
            }
        }
        if !offered || search.absurd.iter().all(|(_, numeric)| !numeric) {
            break;
        }
    }
    if offered {
        return Ok(());
    }
    let exhausted = search.exhausted();
    (search.shaper.state, search.shaper.work, search.moves) = (start, 0, 0);
    let conflict = search.blame();
    Err(if exhausted {
        ShapeError::OutOfSteps(conflict.step)
    } else {
        search.shaper.error(conflict)
    })
}

struct Search<'a, 'b> {
    shaper: &'a mut Shaper<'b>,
    /// The refining branches that no guess may make unreachable.
    live: Vec<ScopeId>,
    /// The `assert false`s under type premises, and whether numbers might refute each instead.
    absurd: Vec<(StepId, bool)>,
    depth: u16,
    moves: usize,
    /// The answers so far, each with the number of type constructors that were guessed for it.
    found: Vec<(usize, State)>,
    /// How many moves may be spent, once there is an answer, on looking for a better one.
    move_limit: usize,
}

/// The obligation to work on next, with the states that its surviving moves lead to.
struct Fork {
    obligation: Result<Stuck, StepId>,
    states: Vec<State>,
}

impl<'a, 'b> Search<'a, 'b> {
    fn new(shaper: &'a mut Shaper<'b>) -> Self {
        let constraint = shaper.constraint;
        let (mut absurd_scopes, mut numeric): (Vec<bool>, Vec<bool>) = (Vec::new(), Vec::new());
        for id in constraint.tree.ids() {
            let (scope, parent) = (constraint.scope(id), constraint.tree.parent(id));
            let mut has_index = !scope.atoms.is_empty();
            for side in scope
                .equations
                .iter()
                .flat_map(|(left, right)| [left, right])
            {
                side.walk(&mut |part| has_index |= matches!(part, Type::Index(_)));
            }
            absurd_scopes
                .push(scope.absurd || parent.is_some_and(|parent| absurd_scopes[parent.index()]));
            numeric.push(has_index || parent.is_some_and(|parent| numeric[parent.index()]));
        }
        let mut live: Vec<_> = constraint
            .tree
            .ids()
            .filter(|id| shaper.guards[id.index()] == Some(*id))
            .collect();
        live.retain(|id| !absurd_scopes[id.index()] && shaper.premises(*id).is_some());
        let absurd = constraint.step_ids().filter_map(|id| {
            let step = constraint.step(id);
            let guarded = matches!(step.kind, StepKind::Absurd)
                && shaper.guards[step.scope.index()].is_some();
            guarded.then(|| (id, numeric[step.scope.index()]))
        });
        let absurd = absurd.collect();
        Search {
            shaper,
            live,
            absurd,
            depth: 0,
            moves: 0,
            found: Vec::new(),
            move_limit: 0,
        }
    }

    fn exhausted(&mut self) -> bool {
        let limits = self.shaper.limits;
        self.moves > limits.types.guesses || self.shaper.is_out_of_work() || limits.cancelled()
    }

    /// The answers, the most general first; among incomparable ones, those that guess the least,
    /// and then those that use the indices they have: `Below (a, b)` says more than `Below (a, a)`.
    fn answers(&mut self, start: &State, types_refute: bool) -> Vec<(usize, State)> {
        for depth in self.shaper.limits.types.guess_depths {
            (self.depth, self.shaper.state) = (depth, start.clone());
            if !self.conflicts().is_empty() || self.explore(types_refute) || !self.found.is_empty()
            {
                break;
            }
        }
        let mut found = std::mem::take(&mut self.found);
        let signatures = self
            .shaper
            .signatures
            .iter()
            .zip(&self.shaper.constraint.functions);
        let signatures: Vec<Term> = signatures
            .filter(|entry| entry.1.top_level)
            .filter_map(|entry| *entry.0)
            .collect();
        let covers = |general: &State, special: &State| {
            is_instance(&special.store, &general.store, &signatures)
        };
        let is_beaten: Vec<bool> = found
            .iter()
            .map(|(_, own)| {
                found
                    .iter()
                    .any(|(_, other)| covers(other, own) && !covers(own, other))
            })
            .collect();
        found
            .iter_mut()
            .zip(is_beaten)
            .for_each(|(answer, is_beaten)| answer.0 += if is_beaten { usize::MAX / 2 } else { 0 });
        found.sort_by_cached_key(|answer| (answer.0, repetitions(&answer.1.store, &signatures)));
        found
    }

    /// Searches on from the current state. True when the search is over.
    fn explore(&mut self, types_refute: bool) -> bool {
        if self.exhausted() || !self.found.is_empty() && self.moves > self.move_limit {
            return true;
        }
        let Some(fork) = self.fork(types_refute) else {
            if self.found.is_empty() {
                self.move_limit = 2 * self.moves + self.shaper.limits.types.moves_after_answer;
            }
            let state = std::mem::take(&mut self.shaper.state);
            self.found.push((state.guessed, state));
            return self.found.len() >= self.shaper.limits.types.answers_compared;
        };
        fork.states.into_iter().any(|state| {
            self.shaper.state = state;
            self.explore(types_refute)
        })
    }

    /// `None` if nothing is left to prove. With `all_absurd`, the types must refute every
    /// `assert false` that they can.
    fn fork(&mut self, all_absurd: bool) -> Option<Fork> {
        let occurrences = self.occurrences();
        let mut stuck: Vec<(u8, Stuck)> = Vec::new();
        for equation in self.shaper.state.stuck.clone() {
            stuck.push((self.urgency(equation, &occurrences), equation));
        }
        stuck.sort_by_key(|entry| entry.0);
        let (mut best, mut hopeless): (Option<(u8, Fork)>, Option<Fork>) = (None, None);
        let mut tried: Vec<Vec<Move>> = Vec::new();
        for (urgency, equation) in stuck {
            if best.as_ref().is_some_and(|(first, fork)| {
                *first < urgency
                    || fork.states.len() == 1
                    || tried.len() >= self.shaper.limits.types.equations_compared
            }) {
                break;
            }
            let moves = self.shaper.moves_for(equation, &occurrences, &self.live);
            if best.is_some() && tried.contains(&moves) {
                continue;
            }
            let mut fork = Fork {
                obligation: Ok(equation),
                states: self.survivors(&moves, equation.step),
            };
            if fork.states.is_empty() {
                let last_resorts = self.shaper.last_resorts_for(equation);
                fork.states = self.survivors(&last_resorts, equation.step);
            }
            tried.push(moves);
            if fork.states.is_empty() {
                if self.is_final(equation, &occurrences) {
                    return Some(fork);
                }
                hopeless.get_or_insert(fork);
            } else if best
                .as_ref()
                .is_none_or(|best| fork.states.len() < best.1.states.len())
            {
                best = Some((urgency, fork));
            }
        }
        best.map(|best| best.1)
            .or(hopeless)
            .or_else(|| self.absurd_fork(all_absurd))
    }

    fn absurd_fork(&mut self, all_absurd: bool) -> Option<Fork> {
        for (step, numeric) in self.absurd.clone() {
            if (all_absurd || !numeric)
                && self
                    .shaper
                    .premises(self.shaper.constraint.step(step).scope)
                    .is_some()
            {
                let moves = self.shaper.moves_against(step, &self.live);
                let states = self.survivors(&moves, step);
                if !numeric || !states.is_empty() {
                    return Some(Fork {
                        obligation: Err(step),
                        states,
                    });
                }
            }
        }
        None
    }

    /// An equation that gives a signature some shape says the most, and one between two flexible
    /// variables the least: other equations will often settle it.
    fn urgency(&self, equation: Stuck, occurrences: &Occurrences) -> u8 {
        let store = &self.shaper.state.store;
        let sides = [equation.left, equation.right].map(|side| store.find(side));
        let flexible = sides.iter().filter(|side| store.is_flexible(**side));
        let in_signature = flexible.clone().all(|side| occurrences.contains_key(side));
        let shaped = sides.iter().any(|side| store.symbol(*side).is_some());
        match (flexible.count(), shaped, in_signature) {
            (1, true, true) => 0,
            (1, false, true) => 1,
            (0, ..) => 2,
            (1, ..) => 3,
            (_, _, true) => 4,
            _ => 5,
        }
    }

    /// Whether guesses made for other equations cannot give this one new moves: its premises are
    /// only about the signatures, and not about the results of calls that are still unknown.
    fn is_final(&mut self, equation: Stuck, occurrences: &Occurrences) -> bool {
        let premises = self
            .shaper
            .premises(self.shaper.constraint.step(equation.step).scope);
        let store = &self.shaper.state.store;
        let settled = |term: &_| !store.is_flexible(*term) || occurrences.contains_key(term);
        let has_rigid = [equation.left, equation.right]
            .iter()
            .any(|side| matches!(store.node(*side), Node::Rigid { .. }));
        premises.is_some_and(|premises| {
            premises.refined.iter().all(settled) && (!has_rigid || premises.refined.len() < 2)
        })
    }

    fn survivors(&mut self, moves: &[Move], step: StepId) -> Vec<State> {
        let mut states = Vec::new();
        for chosen in moves {
            if self.shaper.is_out_of_work() {
                break;
            }
            let before = self.shaper.state.clone();
            self.moves += 1;
            self.shaper.work += before.store.len() / 16;
            let survives = self.shaper.make(chosen, step, self.depth).is_ok()
                && self.shaper.state.store.version != before.store.version
                && self.branches_are_live()
                && self.shaper.propagate().is_ok()
                && self.branches_are_live()
                && self.conflicts().is_empty();
            let after = std::mem::replace(&mut self.shaper.state, before);
            states.extend(survives.then_some(after));
        }
        states
    }

    fn branches_are_live(&mut self) -> bool {
        self.live
            .iter()
            .all(|guard| self.shaper.premises(*guard).is_some())
    }

    /// The stuck equations that contradict their branch's premises and its other equations.
    fn conflicts(&mut self) -> Vec<Conflict> {
        let (constraint, stuck) = (self.shaper.constraint, self.shaper.state.stuck.clone());
        let guard_of =
            |equation: &Stuck| self.shaper.guards[constraint.step(equation.step).scope.index()];
        let stuck: Vec<(ScopeId, Stuck)> = stuck
            .into_iter()
            .filter_map(|e| Some((guard_of(&e)?, e)))
            .collect();
        let mut guards: Vec<ScopeId> = stuck.iter().map(|entry| entry.0).collect();
        guards.sort();
        guards.dedup();
        let mut conflicts = Vec::new();
        for guard in guards {
            if self.shaper.is_out_of_work() {
                break;
            }
            let Some(mut joint) = self.shaper.premises(guard) else {
                continue;
            };
            let mut around = stuck
                .iter()
                .filter(|entry| constraint.tree.encloses(entry.0, guard));
            conflicts.extend(around.find_map(|(_, equation)| {
                let (left, right) = joint
                    .assume(self.shaper, equation.left, equation.right)
                    .err()?;
                Some(Conflict {
                    step: equation.step,
                    left,
                    right,
                    kind: ConflictKind::Clash,
                })
            }));
        }
        conflicts
    }

    fn occurrences(&self) -> Occurrences {
        let store = &self.shaper.state.store;
        let mut occurrences = Occurrences::default();
        let mut pending: Vec<_> = self
            .shaper
            .signatures
            .iter()
            .rev()
            .flatten()
            .copied()
            .collect();
        for _ in
            0..crate::constraint::TYPE_SIZE_LIMIT * usize::from(!self.shaper.state.stuck.is_empty())
        {
            let Some(part) = pending.pop() else { break };
            let (part, position) = (store.find(part), occurrences.len());
            match store.symbol(part) {
                Some(_) => pending.extend(store.arguments(part).into_iter().rev()),
                None => occurrences.entry(part).or_insert((0, position)).0 += 1,
            }
        }
        occurrences
    }
}
