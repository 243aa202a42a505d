//! Runs the core on unknown inputs. Branches are followed apart and joined again, a loop is run
//! once from a head that stands for all its rounds, and a call runs the function's body or goes
//! by its [`Summary`].

mod calls;
mod characters;
mod cycles;
mod exceptions;
mod expressions;
mod globals;
mod invariants;
mod joins;
mod locations;
mod machine;
mod memory;
mod parametric;
mod patterns;
mod primitives;
mod standalone;
mod summaries;

use std::rc::Rc;

use rustc_hash::FxHashMap;

pub use standalone::Run;

use super::core::{Program, SiteId, Standing};
use super::knowledge::{Effects, Knowledge};
use super::limits::LIMITS;
use super::types::{FLOAT, Type, UNIT, View};
use super::world::{
    Asker, Closure, Demand, Environment, Formula, FrameId, Goal, ThingId, Value, World, Wraps,
};
use crate::diagnostic::Span;
use crate::logic::Atom;
use locations::Memory;

pub struct Executor<'p> {
    pub program: &'p Program,
    pub world: World,
    pub knowledge: Knowledge,
    /// The values of the global variables, as the top level has computed them.
    globals: FxHashMap<super::core::VarId, Value>,
    pub attempt: Attempt,
    pub wraps: Wraps,
    /// See [`super::core::Step::applied`]. It counts as the first call.
    pub applied: Option<Span>,
}

/// How the calls of one attempt are treated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Strategy {
    /// Every function's body is run, as far as the limits allow, rather than only the small ones'.
    pub runs_callees: bool,
    /// The arguments are taken to share nothing, and those that are functions to write nothing.
    pub trusts_arguments: bool,
    /// Who has failed without that.
    pub in_need: Option<Asker>,
    /// Paths that differ in a constant, such as a direction, are followed apart even into loops.
    /// Very short loops are unrolled, and two reads at equal positions are known to be equal.
    pub is_fine: bool,
    /// Each site is taken to pass, which stands in for the precondition that it would bring: only
    /// the invariants of records are in question.
    pub assumes_sites: bool,
}

/// The state of running one function, or the top level, once.
#[derive(Default)]
pub struct Attempt {
    pub strategy: Strategy,
    pub steps: usize,
    /// The steps after which no further body is run if that can be helped, and after which nothing is.
    allowance: usize,
    limit: usize,
    depth: usize,
    /// Some call went by a summary, so running its body might tell more.
    pub used_summary: bool,
    /// It has mattered whether two arguments are the same, or what a callback does.
    pub minds_sharing: bool,
    pub minds_callbacks: bool,
    /// Being fine would make a difference.
    pub could_be_finer: bool,
    pub has_cycle: bool,
    /// It has looked at a record that has an invariant.
    pub is_relying: bool,

    pub effects: Effects,
    /// Counts what the order of two operands could matter to.
    traffic: Traffic,
    calls: Vec<Span>,
    /// That of the program's latest call or assertion.
    environment: Environment,
    /// That of the latest call of a model.
    modelled_site: Option<SiteId>,
    /// A condition of the library is being read, whose arithmetic is exact.
    is_specifying: bool,
    /// How many operations have given an unknown number.
    wrapped: usize,
    is_trusted: bool,
    is_blurred: bool,
    /// In a closure that unknown code may run at any time: how many things there were before.
    detached_since: Option<usize>,
    /// The closures that have been run so, and in which frames.
    detached: Vec<(Rc<Closure>, FrameId)>,
    /// The fresh things that have become shared, in order.
    shared: Vec<ThingId>,
    /// What has been raised in each `try` that is under way. `None` where nothing can catch it.
    handlers: Vec<Option<Vec<exceptions::Raised>>>,
    cycles: Vec<cycles::Cycle>,
    activations: u32,
    /// The machine's limits that have been asked for, each by its least value and with its frame.
    largest: Vec<(Option<i64>, FrameId, Value)>,
    hints: FxHashMap<Vec<Span>, cycles::Hint>,
    imports: Option<globals::Imports>,
}

#[derive(Clone, Copy, Default)]
struct Traffic {
    reads: usize,
    /// The oldest thing that has been written.
    written: Option<ThingId>,
    raises: usize,
    goals: usize,
}

impl Traffic {
    fn note_write(&mut self, thing: ThingId) {
        self.written = Some(self.written.map_or(thing, |it| it.min(thing)));
    }
}

/// One path of a run.
#[derive(Clone, Default)]
pub struct State {
    pub frame: FrameId,
    memory: Memory,
    /// How many paths are being followed apart, on the way to this one.
    copies: usize,
}

type Outcome = (State, Value);

/// The outermost cycle that the expression is the last thing of, by its position among those under way.
type Tail = usize;
const NOT_TAIL: Tail = usize::MAX;

/// All that `go_on` gives for the paths. Mostly there is one, and then nothing is copied.
fn each_path<T, U>(paths: Vec<T>, mut go_on: impl FnMut(T) -> Vec<U>) -> Vec<U> {
    let mut all = Vec::new();
    for path in paths {
        match all.is_empty() {
            true => all = go_on(path),
            false => all.append(&mut go_on(path)),
        }
    }
    all
}

impl Attempt {
    pub fn new(strategy: Strategy, size: usize) -> Attempt {
        Attempt {
            strategy,
            allowance: LIMITS.steps_with_callees * size,
            limit: LIMITS.steps * size,
            ..Attempt::default()
        }
    }

    /// Whether trusting the arguments would tell more.
    pub fn minds_arguments(&self) -> bool {
        self.minds_sharing || self.minds_callbacks
    }

    pub fn is_spent(&self) -> bool {
        self.steps > self.limit
    }
}

impl<'p> Executor<'p> {
    pub fn new(program: &'p Program) -> Executor<'p> {
        Executor {
            program,
            world: World::default(),
            knowledge: Knowledge::default(),
            globals: FxHashMap::default(),
            attempt: Attempt::default(),
            wraps: Wraps::default(),
            applied: None,
        }
    }

    /// Starts the top level, or starts it again.
    pub fn start(&mut self, attempt: Attempt) -> State {
        (self.world, self.attempt) = (World::default(), attempt);
        self.globals.clear();
        let root = self.world.new_frame(None, Vec::new());
        State {
            frame: self.world.inside(root),
            ..State::default()
        }
    }

    /// Sets whether a failure from here on may only mean that too little is known. Gives the old setting.
    pub fn blur(&mut self, is_blurred: bool) -> bool {
        std::mem::replace(&mut self.attempt.is_blurred, is_blurred)
    }

    /// The path on which the atoms hold, unless they plainly do not.
    fn assume_atoms(&mut self, state: &State, mut atoms: Vec<Atom>) -> Option<State> {
        atoms = atoms.into_iter().map(|it| self.world.trimmed(it)).collect();
        atoms.retain(|it| self.world.plain_truth(it) != Some(true));
        if atoms
            .iter()
            .any(|it| self.world.plain_truth(it) == Some(false))
        {
            return None;
        }
        let mut state = state.clone();
        if !atoms.is_empty() {
            state.frame = self.world.new_frame(Some(state.frame), atoms);
        }
        Some(state)
    }

    fn assume(&mut self, state: &State, formula: &Formula) -> Option<State> {
        self.assume_atoms(state, formula.normal().atoms)
    }

    /// The path on which a test gives this answer.
    fn branch(&mut self, state: &State, formula: &Formula) -> Option<State> {
        let taken = self.assume(state, formula)?;
        self.world.frame_mut(taken.frame).is_branch |= taken.frame != state.frame;
        Some(taken)
    }

    /// The paths on which the condition holds, and on which it fails.
    fn fork(&mut self, state: &State, formula: &Formula) -> [Option<State>; 2] {
        match formula.truth() {
            Some(truth) => [truth, !truth].map(|it| it.then(|| state.clone())),
            None => [
                self.branch(state, formula),
                self.branch(state, &formula.negated()),
            ],
        }
    }

    /// A path of its own inside this one, for what does not go on.
    fn aside(&mut self, state: &State) -> State {
        State {
            frame: self.world.inside(state.frame),
            ..state.clone()
        }
    }

    /// Makes the condition a goal, and gives the path on which OCaml's own check has passed.
    fn require(&mut self, state: State, condition: &Formula, asker: Asker) -> Option<State> {
        if condition.truth() != Some(true) && matches!(asker, Asker::Site(_)) {
            self.raise_unless(&state, condition);
        }
        let normal = condition.normal();
        let atoms = if normal.is_exact {
            normal.atoms
        } else {
            vec![Atom::falsehood()]
        };
        let state = self.require_atoms(state, atoms, asker, &[])?;
        (condition.truth() != Some(false)).then_some(state)
    }

    /// `within` are the calls that lead from here to whoever asks.
    fn require_atoms(
        &mut self,
        mut state: State,
        atoms: Vec<Atom>,
        asker: Asker,
        within: &[Span],
    ) -> Option<State> {
        let demand = Demand {
            asker,
            calls: [self.applied.as_slice(), &self.attempt.calls, within].concat(),
            is_blurred: self.attempt.is_blurred,
        };
        if let Asker::Site(site) = asker {
            let is_trusted =
                self.attempt.is_trusted || self.program.site(site).standing != Standing::Checked;
            if is_trusted
                || self.attempt.strategy.assumes_sites
                || self.knowledge.has_failed(site, &demand.calls)
            {
                return self.assume_atoms(&state, atoms);
            }
            if self.knowledge.is_proved(site) {
                return Some(state);
            }
        }
        if let Asker::Invariant(record, position) = asker
            && self.knowledge.broken.contains(&(record, position))
        {
            return Some(state);
        }

        let is_refutation =
            matches!(asker, Asker::Site(site) if self.program.site(site).is_refutation);
        let is_assertion = matches!(asker, Asker::Site(site) if self.program.site(site).asker.starts_with("assert"));
        let (frame, mut sequel) = (state.frame, None);
        for atom in atoms.iter().flat_map(Atom::inequalities) {
            if self.world.plain_truth(&atom) != Some(true) {
                let sequel = *sequel.get_or_insert_with(|| self.world.inside(frame));
                let (atom, demand) = (self.world.trimmed(atom), demand.clone());
                self.world.goals.push(Goal {
                    frame,
                    atom,
                    demand,
                    is_refutation,
                    is_assertion,
                    is_guess: false,
                    environment: self.attempt.environment.clone(),
                    sequel,
                });
                self.attempt.traffic.goals += 1;
            }
        }
        state.frame = sequel.unwrap_or(frame);
        Some(state)
    }

    /// The value in the form that its type calls for.
    fn typed(&mut self, value: Value, ty: Type, frame: FrameId) -> Value {
        if !matches!(value, Value::Thing(_)) {
            return value;
        }
        match self.program.types.view(ty) {
            View::Number => Value::Number(self.world.number(&value, frame)),
            View::Character => Value::Number(self.world.number(&value, frame)),
            View::Boolean => Value::Truth(self.world.truth(&value, frame)),
            View::Named(FLOAT | UNIT, _) => Value::Opaque,
            _ => value,
        }
    }
}
