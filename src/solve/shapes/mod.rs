//! Solves the types of a constraint with every index left blank.
//!
//! Most definitions have no type equation among their premises, and unification does them.
//! Elsewhere an equation may get stuck on a variable from outside its branch, and
//! [`abduction::terms`](crate::solve::abduction::terms) has to guess.

mod limits;
mod outline;
mod pairs;
mod premises;
mod readback;
mod steps;
mod store;
mod unify;

use rustc_hash::FxHashMap;

use super::Limits;
use crate::constraint::tree::ScopeId;
use crate::constraint::{Constraint, FunctionId, Role, StepId};
use crate::logic::TypeName;
use crate::resolve::tree::NodeId;

pub use limits::{MoveCosts, TypeLimits};
pub use outline::Outline;
pub use pairs::Pairs;
pub use premises::Premises;
pub use readback::{Mismatch, MismatchKind, ShapeError};
pub use store::{Node, Slice, Store, Symbol, Term, Terms};

pub struct Shaper<'a> {
    pub constraint: &'a Constraint,
    pub limits: &'a Limits,
    pub state: State,
    /// By scope: the innermost scope around it, itself included, that has type equations.
    pub guards: Vec<Option<ScopeId>>,
    /// By scope: the sides of its type equations.
    equations: Vec<Slice>,
    /// By function.
    pub signatures: Vec<Option<Term>>,
    uses: Vec<Vec<StepId>>,
    /// The shapes chosen for existentials that hide types.
    pub outlines: FxHashMap<NodeId, Outline>,
    /// While looking for such shapes: the packed values, which are then not made to agree.
    pub probed: Option<Vec<(NodeId, ScopeId, Term)>>,
    /// The step being taken for the first time.
    taken: StepId,
    names: Vec<TypeName>,
    name_ids: FxHashMap<TypeName, u32>,
    pub work: usize,
    pub work_limit: usize,
}

/// All that backtracking has to restore.
#[derive(Clone, Debug, Default)]
pub struct State {
    pub store: Store,
    pub stuck: Vec<Stuck>,
    /// How much has been guessed: mostly, the number of type constructors.
    pub guessed: usize,
    /// Whether an `Int` has met a `Num`, or a `String` a `Text`.
    mixes_ints: bool,
    /// The `let`s of which it is not yet known whether they unpack.
    waiting: Vec<StepId>,
    /// By function: a digest of the signature that its uses are instances of.
    instantiated: Vec<Option<u64>>,
    /// For a use, its generalised variables each followed by its instance; for a step that packs
    /// or unpacks, the hidden types.
    choices: FxHashMap<StepId, Slice>,
}

/// An equation that its premises do not prove and unification must not decide.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stuck {
    pub step: StepId,
    pub left: Term,
    pub right: Term,
}

/// An equation that cannot hold. Its terms belong to the state in which it arose.
#[derive(Clone, Copy, Debug)]
pub struct Conflict {
    pub step: StepId,
    pub left: Term,
    pub right: Term,
    pub kind: ConflictKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ConflictKind {
    Clash,
    Cyclic,
    Escapes(Term),
    /// The function's type grows with every round of its recursive uses.
    Diverges(FunctionId),
    ExistentialArgument,
    /// The step is an `assert false` whose premises can hold.
    Reachable,
    OutOfWork,
}

impl<'a> Shaper<'a> {
    pub fn new(constraint: &'a Constraint, limits: &'a Limits) -> Shaper<'a> {
        let mut guards: Vec<Option<ScopeId>> = Vec::new();
        for id in constraint.tree.ids() {
            let inherited = constraint
                .tree
                .parent(id)
                .and_then(|parent| guards[parent.index()]);
            guards.push(if constraint.scope(id).equations.is_empty() {
                inherited
            } else {
                Some(id)
            });
        }
        let mut shaper = Shaper {
            constraint,
            limits,
            state: State::default(),
            guards,
            equations: vec![Slice::default(); constraint.scopes.len()],
            signatures: Vec::new(),
            uses: Vec::new(),
            outlines: FxHashMap::default(),
            probed: None,
            taken: StepId(0),
            names: Vec::new(),
            name_ids: FxHashMap::default(),
            work: 0,
            work_limit: limits.types.unification
                + limits.types.unification_per_step * constraint.steps.len(),
        };
        shaper.reset();
        shaper
    }

    /// Forgets every binding, but not the outlines.
    pub fn reset(&mut self) {
        let functions = self.constraint.functions.len();
        self.state = State {
            instantiated: vec![None; functions],
            ..State::default()
        };
        (self.signatures, self.uses) = (vec![None; functions], vec![Vec::new(); functions]);
        self.equations.fill(Slice::default());
        for variable in &self.constraint.type_vars {
            match variable.role {
                Role::Flexible => self.state.store.flexible(variable.scope),
                Role::Rigid | Role::Bound => self.state.store.add(Node::Rigid {
                    scope: variable.scope,
                }),
            };
        }
    }

    pub fn is_out_of_work(&mut self) -> bool {
        self.work += self.state.store.take_visits();
        self.work > self.work_limit
    }

    pub fn spend(&mut self, step: StepId) -> Result<(), Conflict> {
        self.work += 1;
        if self.is_out_of_work() {
            return Err(Conflict::at(step, ConflictKind::OutOfWork));
        }
        Ok(())
    }
}

impl Conflict {
    /// A conflict that is not between two terms.
    pub fn at(step: StepId, kind: ConflictKind) -> Conflict {
        Conflict {
            step,
            left: Term(0),
            right: Term(0),
            kind,
        }
    }
}
