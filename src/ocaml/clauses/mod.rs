//! From a closed world to Horn clauses, in the form that the search and the checker take.

mod products;
mod relevance;
mod wrapping;

use rustc_hash::{FxHashMap, FxHashSet};

use super::world::{
    Asker, Demand, FrameId, Mark, Origin, Path, PlaceId, PlaceKind, Step, UseId, World,
};
use crate::constraint::implications::{
    Claim, Frame, Goal, Implications, IndexVariable, Predicate, PredicateKind, Source,
};
use crate::constraint::tree::ScopeId;
use crate::constraint::{ChoiceId, FunctionId, Reason, Role, ScopeKind, Why};
use crate::diagnostic::Span;
use crate::logic::{Atom, Linear, NumVar, PredicateId, PredicateUse};
use relevance::{Relevance, argument};

pub struct Clauses {
    pub problem: Implications,
    /// By goal of the problem: the goal of the world that it is, unless it is a claim.
    pub goals: Vec<Option<usize>>,
    /// By variable of the problem: the variable of the world that it is, unless a predicate binds it.
    pub variables: Vec<Option<NumVar>>,
    pub predicates: FxHashMap<PlaceId, Described>,
}

/// The predicate of a place, and its own parameters.
#[derive(Clone)]
pub struct Described {
    pub id: PredicateId,
    pub leaves: Vec<(Path, NumVar)>,
}

struct Builder<'w> {
    world: &'w mut World,
    relevance: Relevance,
    clauses: Clauses,
    /// Where each frame of the world starts, and where it goes on, which differ for a head.
    scopes: FxHashMap<FrameId, (ScopeId, ScopeId)>,
    renamed: FxHashMap<NumVar, NumVar>,
    wrapping: FxHashSet<(UseId, usize)>,
    /// The read of each head.
    heads: FxHashMap<PlaceId, UseId>,
    /// The first goal of each demand.
    firsts: FxHashMap<Demand, usize>,
}

/// The clauses for some goals of the world. The predicates of `shown` are wanted whatever the goals.
pub fn clauses(world: &mut World, since: Mark, goals: &[usize], shown: &[PlaceId]) -> Clauses {
    let mut atoms: Vec<(FrameId, Atom)> = goals
        .iter()
        .map(|it| (world.goals[*it].frame, world.goals[*it].atom.clone()))
        .collect();
    let mut relevance = Relevance::of(world, since, &atoms, shown);
    if products::relate(world, &relevance, &mut atoms) {
        relevance = Relevance::of(world, since, &atoms, shown);
    }
    // A counter by itself needs no predicate: its bounds are facts.
    relevance
        .places
        .retain(|place, leaves| match world.place(*place).kind {
            PlaceKind::CountedHead => leaves.len() > 1,
            PlaceKind::Head => !leaves.is_empty(),
            PlaceKind::Arguments | PlaceKind::Exit | PlaceKind::Range => true,
        });
    let mut builder = Builder {
        wrapping: wrapping::wrapping(world, &relevance),
        world,
        relevance,
        clauses: Clauses {
            problem: Implications::default(),
            goals: Vec::new(),
            variables: Vec::new(),
            predicates: FxHashMap::default(),
        },
        scopes: FxHashMap::default(),
        renamed: FxHashMap::default(),
        heads: FxHashMap::default(),
        firsts: FxHashMap::default(),
    };
    builder.build(goals, atoms);
    builder.clauses
}

impl Builder<'_> {
    fn build(&mut self, goals: &[usize], atoms: Vec<(FrameId, Atom)>) {
        let mut frames: Vec<FrameId> = self.relevance.frames.iter().copied().collect();
        let mut variables: Vec<NumVar> = self.relevance.variables.iter().copied().collect();
        frames.sort_unstable();
        variables.sort_unstable();
        let mut occupied: FxHashSet<FrameId> = variables
            .iter()
            .map(|it| self.world.variable(*it).frame)
            .collect();
        occupied.extend(
            self.relevance
                .places
                .keys()
                .map(|it| self.world.place(*it).home),
        );
        self.clauses
            .problem
            .add_frame(None, Frame::new(ScopeKind::Sequel));
        frames
            .iter()
            .for_each(|it| self.add_frame(*it, occupied.contains(it)));
        for var in &variables {
            self.rename(*var);
        }
        for var in variables {
            let (facts, scope) = (
                self.world.variable(var).facts.clone(),
                self.clauses.problem.variable(self.renamed[&var]).frame,
            );
            let facts: Vec<Atom> = facts.iter().map(|it| self.atom(it)).collect();
            self.clauses.problem.frames[scope.index()]
                .facts
                .extend(facts);
        }
        frames.iter().for_each(|it| self.fill_frame(*it));
        let mut all: Vec<(FrameId, Option<usize>, Claim)> = Vec::new();
        for (id, (frame, atom)) in goals.iter().zip(atoms) {
            all.push((frame, Some(*id), Claim::Atom(self.atom(&atom))));
        }
        let mut places: Vec<PlaceId> = self.relevance.places.keys().copied().collect();
        places.sort_unstable();
        for place in places {
            self.predicate(place);
            for flow in self
                .relevance
                .flows
                .get(&place)
                .cloned()
                .unwrap_or_default()
            {
                all.extend(
                    self.applied(flow)
                        .map(|it| (self.world.use_of(flow).frame, None, Claim::Predicate(it))),
                );
            }
        }
        all.sort_by_key(|it| it.0);
        all.into_iter()
            .for_each(|(frame, id, claim)| self.add_goal(frame, id, claim));
        self.add_probes(&frames);
        self.clauses.problem.tree.seal();
    }

    /// A precondition that leaves a loop no third round, or an argument no third element, only
    /// hides a mistake.
    fn add_probes(&mut self, frames: &[FrameId]) {
        if !self
            .heads
            .keys()
            .any(|it| self.world.place(*it).kind == PlaceKind::Arguments)
        {
            return;
        }
        let rounds = frames
            .iter()
            .filter_map(|it| Some((*it, self.world.frame(*it).third_round.clone()?)));
        let lengths = self.clauses.variables.iter().flatten().filter(|var| {
            let is_length = matches!(
                self.world.variable(**var).origin,
                Origin::Leaf(_, Step::Length)
            );
            is_length
                && relevance::leaf_of(self.world, **var)
                    .is_some_and(|it| self.world.place(it.0).is_given)
        });
        let lengths = lengths.map(|var| {
            (
                self.world.variable(*var).frame,
                Atom::Le(&Linear::number(3) - &Linear::var(*var)),
            )
        });
        for (frame, atom) in rounds
            .chain(lengths)
            .filter(|it| self.relevance.keeps(&it.1))
            .collect::<Vec<_>>()
        {
            let facts = vec![self.atom(&atom)];
            let probe = self.clauses.problem.add_frame(
                Some(self.scopes[&frame].1),
                Frame {
                    facts,
                    source: Source::Existential,
                    ..Frame::new(ScopeKind::Sequel)
                },
            );
            self.clauses.problem.probes.push(probe);
        }
    }

    /// The place that is read in the frame, if it has a predicate.
    fn read_in(&self, frame: FrameId) -> Option<(UseId, PlaceId)> {
        let read = self.world.frame(frame).read?;
        let place = self.world.find(self.world.use_of(read).place);
        let is_described = self.relevance.places.contains_key(&place)
            || self.world.place(place).kind == PlaceKind::Arguments;
        is_described.then_some((read, place))
    }

    fn add_frame(&mut self, id: FrameId, is_occupied: bool) {
        let (frame, read) = (self.world.frame(id), self.read_in(id));
        let parent = frame.parent.map_or(ScopeId::ROOT, |it| self.scopes[&it].1);
        let has_facts = frame.facts.iter().any(|it| self.relevance.keeps(it));
        let problem = &mut self.clauses.problem;
        let scopes = match read.map(|it| (it, self.world.place(it.1).kind)) {
            Some((
                (read, place),
                PlaceKind::Arguments | PlaceKind::Head | PlaceKind::CountedHead,
            )) => {
                let function = problem.add_frame(
                    Some(parent),
                    Frame::new(ScopeKind::Function(FunctionId(self.heads.len() as u32))),
                );
                self.heads.insert(place, read);
                (
                    function,
                    problem.add_frame(Some(function), Frame::new(ScopeKind::Sequel)),
                )
            }
            None if !has_facts && !is_occupied => (parent, parent),
            _ => {
                let is_branch = frame.is_branch && has_facts;
                let own = Frame {
                    branch: is_branch.then(Span::default),
                    source: if is_branch {
                        Source::Branch
                    } else {
                        Source::Existential
                    },
                    ..Frame::new(if is_branch {
                        ScopeKind::Alternative(ChoiceId(parent.0))
                    } else {
                        ScopeKind::Sequel
                    })
                };
                let scope = problem.add_frame(Some(parent), own);
                (scope, scope)
            }
        };
        self.scopes.insert(id, scopes);
    }

    fn fill_frame(&mut self, id: FrameId) {
        let facts: Vec<Atom> = self
            .world
            .frame(id)
            .facts
            .iter()
            .filter(|it| self.relevance.keeps(it))
            .cloned()
            .collect();
        let mut facts: Vec<Atom> = facts.iter().map(|it| self.atom(it)).collect();
        let (scope, read) = (self.scopes[&id].0, self.read_in(id));
        if let Some((read, place)) = read {
            match self.world.place(place).is_given || self.relevance.flows.contains_key(&place) {
                true => self.clauses.problem.frames[scope.index()].assumed = self.applied(read),
                // Nothing is ever in it.
                false => facts.push(Atom::falsehood()),
            }
        }
        self.clauses.problem.frames[scope.index()]
            .facts
            .extend(facts);
    }

    fn add_goal(&mut self, frame: FrameId, id: Option<usize>, claim: Claim) {
        let demand = id.map(|it| &self.world.goals[it].demand);
        let first = demand.map(|own| {
            *self
                .firsts
                .entry(own.clone())
                .or_insert(self.clauses.goals.len())
        });
        // Goals of one demand have one place, which is how the search knows them for copies.
        let position = first.unwrap_or(self.clauses.goals.len()) as u32;
        let is_refutation = claim.atom().is_some_and(|it| it.truth() == Some(false));
        self.clauses.problem.goals.push(Goal {
            frame: self.scopes[&frame].1,
            span: Span {
                start: position,
                end: position,
                ..Span::default()
            },
            reason: match id {
                Some(id) if is_refutation && self.world.goals[id].is_refutation => {
                    Reason::Unreachable
                }
                Some(id) if self.world.goals[id].is_guess => Reason::Guess,
                Some(id) if matches!(self.world.goals[id].demand.asker, Asker::Invariant(..)) => {
                    Reason::Invariant
                }
                Some(id) if self.world.goals[id].is_assertion => Reason::Assertion,
                Some(_) => Reason::Index(Why::Operand),
                None => Reason::Postcondition,
            },
            claim,
        });
        self.clauses.goals.push(id);
    }

    fn new_variable(&mut self, frame: ScopeId, role: Role, original: Option<NumVar>) -> NumVar {
        let span = Span::default();
        self.clauses
            .problem
            .variables
            .push(IndexVariable { frame, role, span });
        self.clauses.variables.push(original);
        NumVar(self.clauses.variables.len() as u32 - 1)
    }

    /// Only the parameters of a function may belong to its own frame.
    fn rename(&mut self, var: NumVar) -> NumVar {
        if let Some(renamed) = self.renamed.get(&var) {
            return *renamed;
        }
        let variable = self.world.variable(var);
        let known = self
            .world
            .outwards(variable.frame)
            .find(|it| self.scopes.contains_key(it));
        let (start, sequel) = known.map_or((ScopeId::ROOT, ScopeId::ROOT), |it| self.scopes[&it]);
        let read = known.and_then(|it| self.read_in(it)).map(|it| it.1);
        let is_parameter = match (&variable.origin, relevance::leaf_of(self.world, var)) {
            (_, Some((place, leaf))) => {
                Some(place) == read
                    && self
                        .relevance
                        .places
                        .get(&place)
                        .is_some_and(|it| it.contains(&leaf))
            }
            // A caller is not asked about a remainder or about bits, but about what they are taken of.
            (Origin::Operation(_), _) if self.is_arithmetic(var) => {
                read.is_some_and(|it| self.world.place(it).kind == PlaceKind::Arguments)
            }
            _ => false,
        };
        let renamed = self.new_variable(
            if is_parameter { start } else { sequel },
            Role::Rigid,
            Some(var),
        );
        self.renamed.insert(var, renamed);
        renamed
    }

    /// Whether the variable is made of leaves by operations that a contract may speak of.
    fn is_arithmetic(&self, var: NumVar) -> bool {
        use super::primitive::Operator as O;
        match &self.world.variable(var).origin {
            Origin::Operation((
                O::Multiply | O::Divide | O::Min | O::Max | O::ShiftLeft,
                left,
                right,
            )) => left
                .vars()
                .chain(right.vars())
                .all(|it| self.is_arithmetic(it)),
            Origin::Operation(_) | Origin::Unknown => false,
            Origin::Leaf(..) => true,
        }
    }

    fn form(&mut self, form: &Linear) -> Linear {
        let terms: Vec<_> = form
            .terms()
            .iter()
            .map(|(var, factor)| (self.rename(*var), factor.clone()))
            .collect();
        Linear::new(terms, form.constant().clone())
    }

    fn atom(&mut self, atom: &Atom) -> Atom {
        atom.map(|form| self.form(form))
    }

    /// The numbers of a use at the leaves of its place that matter, and then those of its context.
    fn arguments(&mut self, id: UseId) -> Vec<Linear> {
        let (place, used) = (
            self.world.find(self.world.use_of(id).place),
            self.world.use_of(id).clone(),
        );
        let mut arguments = Vec::new();
        for leaf in self
            .relevance
            .places
            .get(&place)
            .cloned()
            .unwrap_or_default()
        {
            let form = match self.wrapping.contains(&(id, leaf)) {
                true => self.world.any_number(used.frame, None, None),
                false => argument(self.world, id, leaf),
            };
            arguments.push(self.form(&form));
        }
        arguments.extend(used.context.map_or(Vec::new(), |it| self.arguments(it)));
        arguments
    }

    fn applied(&mut self, id: UseId) -> Option<PredicateUse> {
        let place = self.world.find(self.world.use_of(id).place);
        let id_of_predicate = self.predicate(place)?;
        let parameters = self
            .clauses
            .problem
            .predicate(id_of_predicate)
            .parameters
            .clone();
        let mut arguments = match self.world.place(place).kind {
            PlaceKind::Arguments => parameters.iter().copied().map(Linear::var).collect(),
            _ => self.arguments(id),
        };
        // A context that is missing is any.
        let frame = self.scopes[&self.world.use_of(id).frame].1;
        arguments.resize_with(parameters.len(), || {
            Linear::var(self.new_variable(frame, Role::Rigid, None))
        });
        Some(PredicateUse {
            id: id_of_predicate,
            arguments,
        })
    }

    fn predicate(&mut self, id: PlaceId) -> Option<PredicateId> {
        if let Some(described) = self.clauses.predicates.get(&id) {
            return Some(described.id);
        }
        let leaves = self.relevance.places.get(&id).cloned().unwrap_or_default();
        let (kind, is_given) = (self.world.place(id).kind, self.world.place(id).is_given);
        let (frame, own, parameters, kind) = if let Some(read) = self.heads.get(&id).copied() {
            let frame = self.scopes[&self.world.use_of(read).frame].0;
            let own: Vec<NumVar> = self
                .arguments(read)
                .iter()
                .filter_map(Linear::as_var)
                .collect();
            let all = (0..self.clauses.variables.len() as u32).map(NumVar);
            let operations: Vec<NumVar> = all
                .filter(|it| self.clauses.problem.variable(*it).frame == frame && !own.contains(it))
                .collect();
            let ScopeKind::Function(function) = self.clauses.problem.frame(frame).kind else {
                return None;
            };
            let (top_level, annotated, results) = (kind == PlaceKind::Arguments, None, Vec::new());
            (
                frame,
                own.clone(),
                [own, operations].concat(),
                PredicateKind::Precondition {
                    function,
                    top_level,
                    annotated,
                    results,
                },
            )
        } else {
            let (frame, context) = self.surroundings(id);
            let own: Vec<NumVar> = leaves
                .iter()
                .map(|_| self.new_variable(frame, Role::Bound, None))
                .collect();
            (
                frame,
                own.clone(),
                [own, context].concat(),
                PredicateKind::Postcondition {
                    hidden: leaves.len(),
                    given: is_given,
                },
            )
        };
        self.clauses.problem.predicates.push(Predicate {
            frame,
            parameters,
            kind,
        });
        let described = Described {
            id: PredicateId(self.clauses.problem.predicates.len() as u32 - 1),
            leaves: (leaves
                .iter()
                .map(|it| self.world.place(id).leaves[*it].clone()))
            .zip(own)
            .collect(),
        };
        Some(self.clauses.predicates.entry(id).or_insert(described).id)
    }

    /// The frame of a range's predicate, and the parameters that stand for its context.
    fn surroundings(&mut self, id: PlaceId) -> (ScopeId, Vec<NumVar>) {
        let place = self.world.place(id);
        let home = self
            .world
            .outwards(place.home)
            .find(|it| self.scopes.contains_key(it));
        let is_argument = home
            .and_then(|it| self.read_in(it))
            .is_some_and(|it| self.world.place(it.1).kind == PlaceKind::Arguments);
        let home = home.map_or(ScopeId::ROOT, |it| {
            if is_argument {
                self.scopes[&it].0
            } else {
                self.scopes[&it].1
            }
        });
        let (is_exit, Some(outer)) = (
            place.kind == PlaceKind::Exit,
            place.context.map(|it| self.world.find(it)),
        ) else {
            return (home, Vec::new());
        };
        if !self.relevance.places.contains_key(&outer) {
            let (frame, context) = self.surroundings(outer);
            return (frame.max(home), context);
        }
        if !is_exit
            && matches!(
                self.world.place(outer).kind,
                PlaceKind::Head | PlaceKind::CountedHead
            )
        {
            let count = self.relevance.places[&outer].len();
            return (
                home,
                (0..count)
                    .map(|_| self.new_variable(home, Role::Bound, None))
                    .collect(),
            );
        }
        let outer = self
            .predicate(outer)
            .map(|it| self.clauses.problem.predicate(it));
        outer.map_or((home, Vec::new()), |it| (it.frame, it.parameters.clone()))
    }
}
