//! The fixpoint iteration for the predicates whose claims are all in sight: postconditions, and
//! the preconditions of local functions, which get the facts of their call sites for free.
//!
//! Each is iterated from its base cases for a few rounds. The faces that have stopped moving are
//! then candidates, and the largest inductive subset of them is kept.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::disjunction::extrema::extrema;
use super::disjunction::hull::{Part, hull, simple_bounds};
use super::state::{Conjunct, State};
use crate::logic::{Atom, NumVar, PredicateId, Prover, tighten};

/// One predicate while it is being iterated.
struct Iterate {
    id: PredicateId,
    dimensions: Vec<NumVar>,
    /// How many conjuncts it had before, which stay true.
    established: usize,
    /// By claim.
    parts: Vec<Vec<Part>>,
    hull: Vec<Atom>,
    /// The atoms of earlier rounds that every later one has satisfied.
    stable: Vec<Atom>,
    /// Those of the last round, which none has tested.
    latest: Vec<Atom>,
}

impl State<'_> {
    pub fn learn_call_site_facts(&mut self) {
        if self.learnt[0].replace(self.epoch) != Some(self.epoch) {
            self.learn(|state, id| state.problem.predicate(id).is_precondition());
        }
    }

    /// False if there is nothing new to learn from.
    pub fn learn_postconditions(&mut self) -> bool {
        let is_post = |state: &State, id| !state.problem.predicate(id).is_precondition();
        let any = self
            .problem
            .predicate_ids()
            .any(|id| is_post(self, id) && self.layout.is_inferred(&self.problem, id));
        if !any || self.learnt[1].replace(self.epoch) == Some(self.epoch) {
            return false;
        }
        self.learn_call_site_facts();
        self.learn(is_post);
        let follows_unpacking = |state: &State, id: PredicateId| {
            let mut frames = state.layout.claims[id.0 as usize]
                .iter()
                .map(|goal| state.problem.goals[*goal].frame);
            !is_post(state, id) && frames.any(|frame| state.layout.after_unpacking[frame.index()])
        };
        if self.learn(follows_unpacking) {
            self.learn(is_post);
        }
        true
    }

    /// Solves the chosen predicates in order of dependency. True if any gained an atom.
    fn learn(&mut self, chosen: impl Fn(&State, PredicateId) -> bool) -> bool {
        let wanted =
            |id: &PredicateId| self.layout.is_inferred(&self.problem, *id) && chosen(self, *id);
        let ids: Vec<PredicateId> = self.problem.predicate_ids().filter(wanted).collect();
        let mut graph = DiGraph::<PredicateId, ()>::new();
        for id in &ids {
            graph.add_node(*id);
        }
        for (from, id) in ids.iter().enumerate() {
            for claim in &self.layout.claims[id.0 as usize] {
                let assumed = self
                    .layout
                    .assumed(&self.problem, self.problem.goals[*claim].frame);
                for to in assumed
                    .filter_map(|applied| ids.binary_search(&applied.id).ok())
                    .take(64)
                {
                    graph.add_edge(NodeIndex::new(from), NodeIndex::new(to), ());
                }
            }
        }
        let mut gained = false;
        for mut component in kosaraju_scc(&graph) {
            component.sort();
            let recursive = component.len() > 1 || graph.contains_edge(component[0], component[0]);
            if self.budget > 0 {
                gained |= self.solve_component(
                    component.iter().map(|node| graph[*node]).collect(),
                    recursive,
                );
            }
        }
        gained
    }

    fn solve_component(&mut self, ids: Vec<PredicateId>, recursive: bool) -> bool {
        let mut iterates: Vec<Iterate> = Vec::new();
        for id in ids {
            let (dimensions, established) = (self.dimensions(id), self.formula(id).len());
            iterates.push(Iterate {
                id,
                dimensions,
                established,
                parts: Vec::new(),
                hull: Vec::new(),
                stable: Vec::new(),
                latest: Vec::new(),
            });
        }
        if recursive {
            iterates
                .iter()
                .for_each(|iterate| self.propose(iterate, vec![Atom::falsehood()]));
            for _ in 0..self.limits.exact_rounds + iterates.len() - 1 {
                let mut moved = false;
                for iterate in &mut iterates {
                    moved |= self.ascend(iterate);
                }
                if !moved {
                    break;
                }
            }
            for iterate in &iterates {
                let small = iterate
                    .latest
                    .iter()
                    .filter(|atom| has_small_coefficients(atom) || iterate.hull.len() <= 2);
                let candidates = iterate
                    .stable
                    .iter()
                    .chain(small)
                    .filter(|atom| atom.truth().is_none());
                let candidates = candidates.map(|atom| tighten(atom, &self.whole)).collect();
                self.propose(iterate, candidates);
            }
            self.keep_inductive(&iterates);
        }
        // One more round on top of an invariant gives a sharper one.
        for iterate in &mut iterates {
            if !recursive || !self.problem.predicate(iterate.id).is_precondition() {
                self.tidy(iterate);
                self.sharpen(iterate, recursive);
            }
        }
        iterates
            .iter()
            .fold(false, |gained, iterate| self.tidy(iterate) | gained)
    }

    /// One exact round. False if it changed nothing.
    fn ascend(&mut self, iterate: &mut Iterate) -> bool {
        let claims = self.layout.claims[iterate.id.0 as usize].clone();
        let parts: Vec<Part> = claims
            .iter()
            .flat_map(|claim| self.parts(*claim, &iterate.dimensions))
            .collect();
        let faces = hull(&parts);
        let holds = |atom: &Atom| {
            matches!(atom, Atom::Any(_)) || parts.iter().all(|part| part.polyhedron.satisfies(atom))
        };
        iterate.stable.append(&mut iterate.latest);
        iterate
            .stable
            .retain(|atom| atom.truth().is_none() && holds(atom));
        let predicate = self.problem.predicate(iterate.id);
        let own = if predicate.is_precondition() {
            &predicate.parameters
        } else {
            predicate.hidden()
        };
        if iterate.parts.len() + 1 < self.limits.exact_rounds || iterate.stable.is_empty() {
            iterate
                .latest
                .extend(simple_bounds(&parts, own, &iterate.dimensions));
        }
        // One side of an equation may last without the other.
        iterate
            .latest
            .extend(faces.iter().flat_map(Atom::inequalities));
        iterate.latest.extend(extrema(
            &parts,
            &faces,
            predicate.hidden(),
            &iterate.dimensions,
            &self.whole,
        ));
        let is_noise = |atom: &Atom| matches!(atom, Atom::Any(_)) && !has_small_coefficients(atom);
        iterate
            .latest
            .retain(|atom| !iterate.stable.contains(atom) && !is_noise(atom));
        iterate.latest.sort();
        iterate.latest.dedup();
        iterate.parts.extend((!parts.is_empty()).then_some(parts));
        let moved = faces != iterate.hull;
        iterate.hull.clone_from(&faces);
        self.propose(iterate, faces);
        moved
    }

    /// Drops candidates until every claim proves all that are left.
    fn keep_inductive(&mut self, iterates: &[Iterate]) {
        let mut settled = false;
        while !std::mem::replace(&mut settled, true) {
            for iterate in iterates {
                for claim in self.layout.claims[iterate.id.0 as usize].clone() {
                    let mut kept = self.formula(iterate.id)[iterate.established..].to_vec();
                    let before = kept.len();
                    kept.retain(|conjunct| self.claim_proves(claim, &conjunct.atom));
                    if kept.len() < before {
                        self.propose(
                            iterate,
                            kept.into_iter().map(|conjunct| conjunct.atom).collect(),
                        );
                        settled = false;
                    }
                }
            }
        }
    }

    fn sharpen(&mut self, iterate: &Iterate, recursive: bool) {
        let claims = self.layout.claims[iterate.id.0 as usize].clone();
        let parts: Vec<Part> = claims
            .iter()
            .flat_map(|claim| self.parts(*claim, &iterate.dimensions))
            .collect();
        let mut atoms = hull(&parts);
        atoms.extend(extrema(
            &parts,
            &atoms,
            self.problem.predicate(iterate.id).hidden(),
            &iterate.dimensions,
            &self.whole,
        ));
        // With recursion, a face with large coefficients is an accident of where the iteration stopped.
        atoms.retain(|atom| atom.truth().is_none() && (!recursive || has_small_coefficients(atom)));
        if !matches!(self.whole, crate::logic::Whole::None) {
            atoms = atoms
                .iter()
                .map(|atom| tighten(atom, &self.whole))
                .collect();
            atoms.retain(|atom| claims.iter().all(|claim| self.claim_proves(*claim, atom)));
        }
        self.formula_mut(iterate.id)
            .extend(atoms.into_iter().map(|atom| Conjunct {
                atom,
                chain: Vec::new(),
            }));
    }

    /// Drops the new atoms that the others imply, the most complex first. True if any is left.
    fn tidy(&mut self, iterate: &Iterate) -> bool {
        let mut fresh: Vec<Atom> = self
            .formula_mut(iterate.id)
            .drain(iterate.established..)
            .map(|c| c.atom)
            .collect();
        let predicate = self.problem.predicate(iterate.id);
        fresh.sort_by_cached_key(|atom| {
            (
                !predicate.hidden().iter().any(|var| atom.mentions(*var)),
                complexity(atom),
            )
        });
        fresh.dedup();
        let (home, is_precondition) = (predicate.frame, predicate.is_precondition());
        let established: Vec<Atom> = self
            .formula(iterate.id)
            .iter()
            .filter(|_| !is_precondition)
            .map(|c| c.atom.clone())
            .collect();
        let mut prover = Prover::new(self.surroundings(home).into_iter().chain(established));
        prover.round(self.whole.clone());
        // First against the simpler ones only, which is cheap and removes most.
        prover.push();
        fresh.retain(|atom| {
            !prover.entails(atom) && {
                prover.assume(atom.clone());
                true
            }
        });
        prover.pop();
        for position in (0..fresh.len().saturating_sub(1)).rev() {
            let atom = fresh.remove(position);
            prover.push();
            fresh.iter().for_each(|other| prover.assume(other.clone()));
            if !prover.entails(&atom) {
                fresh.insert(position, atom);
            }
            prover.pop();
        }
        let any = !fresh.is_empty();
        self.propose(iterate, fresh);
        any
    }

    fn propose(&mut self, iterate: &Iterate, atoms: Vec<Atom>) {
        let formula = self.formula_mut(iterate.id);
        formula.truncate(iterate.established);
        formula.extend(atoms.into_iter().map(|atom| Conjunct {
            atom,
            chain: Vec::new(),
        }));
    }
}

/// Orders atoms from those that a person would write first.
pub fn complexity(atom: &Atom) -> (usize, usize, crate::logic::Rational, Atom) {
    let factors = atom
        .forms()
        .iter()
        .flat_map(|form| form.terms())
        .map(|term| term.1.abs());
    let kind = if matches!(atom, Atom::Eq(_)) {
        0
    } else {
        atom.forms().len()
    };
    (
        kind,
        atom.vars().count(),
        factors.max().unwrap_or_default(),
        atom.clone(),
    )
}

fn has_small_coefficients(atom: &Atom) -> bool {
    let mut terms = atom.forms().iter().flat_map(|form| form.terms());
    let largest = if matches!(atom, Atom::Any(_)) { 1 } else { 2 };
    matches!(atom, Atom::Eq(_)) || terms.all(|term| term.1.abs() <= largest.into())
}
