//! Constraint generation from the core, and the normal form that the numeric solver works on.
//!
//! `let rec f = e` gives `∀β. χ(β) ⇒ ⟦e : β⟧`, each use of `f` gives `∃α. χ(α)`, and an
//! existential result has a predicate that is an obligation where it is packed and a premise
//! where it is unpacked. The constraint is a tree of [`Scope`]s, each with its premises, and a
//! list of [`Step`]s in source order, each in one scope.

mod branches;
pub mod datatypes;
mod expression;
mod generator;
pub mod implications;
mod notes;
mod pattern;
pub mod proposal;
mod statement;
pub mod text;
pub mod tree;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::diagnostic::Span;
use crate::logic::{Atom, Linear, NumVar, Outline, Rational, Scheme, Type, TypeName, TypeVar};
use crate::lower::core::{Checkpoint, Version};
use crate::resolve::tree::{Constructor, GlobalId, LocalId, NodeId};

pub use generator::generate;
use tree::{ScopeId, ScopeTree};

/// Everything that a definition demands of its types.
#[derive(Debug, Default)]
pub struct Constraint {
    pub tree: ScopeTree,
    pub scopes: Vec<Scope>,
    pub steps: Vec<Step>,
    pub type_vars: Vec<Variable>,
    /// By type variable: whether it stands for a variable of a scheme that takes values, at one use.
    pub is_instance: Vec<bool>,
    pub num_vars: Vec<Variable>,
    pub functions: Vec<Function>,
    /// By [`NodeId`].
    pub nodes: Vec<Option<(ScopeId, Type)>>,
    /// By [`LocalId`].
    pub locals: Vec<Option<LocalType>>,
    pub names: Vec<Version>,
    /// Whether the fields of some records are followed.
    pub has_views: bool,
    pub checkpoints: Vec<Checkpoint>,
    /// The tail expressions that are packed, each with its existential type.
    pub packed: FxHashMap<NodeId, Type>,
    /// The datatypes of the constructors in it that have several fields of their own type.
    pub trees: Vec<TypeName>,
    /// The types that may have a tag as one more argument, each with its declared number of those.
    pub tagged: FxHashMap<TypeName, usize>,
    /// Whether the definition uses `Text`, so that a `String` is one of some length.
    pub has_texts: bool,
    /// An assertion that multiplies out to too many cases.
    pub too_large: Option<Span>,
}

/// The most type constructors that one type may have.
pub const TYPE_SIZE_LIMIT: usize = 100_000;
/// The most indices that one type may have.
pub const INDEX_LIMIT: usize = 1_000;

/// `∀ rigid variables. premises ⇒ ∃ flexible variables. steps ∧ inner scopes`.
#[derive(Clone, Debug)]
pub struct Scope {
    pub kind: ScopeKind,
    pub equations: Vec<(Type, Type)>,
    pub atoms: Vec<Atom>,
    /// The branch whose body starts here.
    pub branch: Option<Span>,
    /// It leads straight to `assert false` or `!`, so it is meant to be unreachable.
    pub absurd: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ScopeKind {
    /// Holds the parameters and the precondition of a function.
    Function(FunctionId),
    /// One of the branches of a choice, of which a run takes one.
    Alternative(ChoiceId),
    /// What follows in the same run.
    Sequel,
}

/// A `match` or an `if`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ChoiceId(pub u32);

/// A position in [`Constraint::functions`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FunctionId(pub u32);

/// A position in [`Constraint::steps`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct StepId(pub u32);

#[derive(Clone, Copy, Debug)]
pub struct Variable {
    pub scope: ScopeId,
    pub role: Role,
    /// What introduced it.
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The solver chooses its value.
    Flexible,
    /// The steps must hold whatever its value.
    Rigid,
    /// An existential type binds it.
    Bound,
}

/// A generalised binding, which need not have an arrow type.
#[derive(Clone, Debug)]
pub struct Function {
    pub local: LocalId,
    pub scope: ScopeId,
    /// A flexible variable, or the annotation over rigid ones.
    pub signature: Type,
    /// The annotation, with its variables in `scope`.
    pub annotation: Option<Box<(Span, Scheme)>>,
    pub top_level: bool,
    /// See [`Binding`](crate::lower::core::Binding).
    pub ghosts: usize,
    pub outlines: Vec<Outline>,
    /// The first expression inside all of its named parameters, and where that starts.
    pub inside_parameters: (NodeId, u32),
}

#[derive(Clone, Debug)]
pub enum LocalType {
    Monomorphic(ScopeId, Type),
    Generalised(FunctionId),
}

#[derive(Clone, Debug)]
pub struct Step {
    pub scope: ScopeId,
    pub span: Span,
    pub kind: StepKind,
}

#[derive(Clone, Debug)]
pub enum StepKind {
    /// The scope's premises come into force.
    Enter,
    /// The types are equal, except that an existential may promise more than is expected.
    Equal {
        actual: Type,
        expected: Type,
        why: Why,
    },
    Holds(Atom, Reason),
    /// A value of this type is in the machine, unless it is `computed` here: that is then to be shown.
    Machine {
        value: Type,
        computed: bool,
    },
    /// The premises are contradictory.
    Absurd,
    /// A value of this type exists for the later steps of the scope, which may assume its ranges and,
    /// unless it is the result of a recursive call, its invariants. `contents`, a fresh variable, is
    /// its type with those ranges opened.
    Exists {
        value: Type,
        contents: Option<TypeVar>,
        is_recursive: bool,
    },
    /// The type stands for a value that nothing has computed, so its ranges must take any.
    Arbitrary(Type),
    /// The types will turn out to have one shape. This only guides the search.
    Alike(Type, Type),
    /// A value of this type is built from itself, so induction does not give it its invariants.
    /// It owes them, whatever else is found to exist in the scope.
    Cyclic(Type),
    /// The function's signature exists from here on.
    Declare(FunctionId),
    /// The bodies of these functions, one recursive group, are complete.
    Finish(Vec<FunctionId>),
    /// `instance`, a fresh variable, is an instance of the function's scheme.
    Use {
        function: FunctionId,
        instance: TypeVar,
    },
    /// The precondition of that instance holds.
    Call(FunctionId, TypeVar),
    /// Enters the step's scope, in which `contents`, a fresh variable, is what `value` holds
    /// if that is existential, and is `value` otherwise.
    Unpack {
        value: Type,
        contents: TypeVar,
        may_wait: bool,
    },
    /// The type is existential. Its shape is inferred from the steps that pack into `site`.
    Existential {
        target: Type,
        site: NodeId,
    },
    Pack {
        contents: Type,
        target: Type,
        site: NodeId,
    },
    /// An argument, whose type must not hide a type.
    NotExistential(Type),
    /// `quotient` is `dividend / divisor`, rounded down.
    Quotient {
        quotient: NumVar,
        dividend: Linear,
        divisor: Rational,
    },
}

/// Why a type is expected.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Why {
    /// It is the result of a function, or nothing is known yet.
    Result,
    /// It is an argument of this function or constructor.
    Argument(Span),
    /// It is applied to arguments.
    Applied,
    Condition,
    Operand,
    Statement,
    Annotation(Span),
    /// It is a later branch of a `function`, `match` or `if`, and this is the first.
    Branch(Span),
    /// It is a pattern for a value.
    Pattern,
    /// `assert type`.
    Asserted,
}

/// Who asks for an arithmetic fact.
#[derive(Clone, Debug)]
pub enum Reason {
    /// This atom of the global's precondition.
    Global(GlobalId, usize),
    Constructor(Arc<Constructor>),
    /// The precondition of a function of this definition.
    Function(FunctionId),
    Assertion,
    Unreachable,
    /// A function that is passed here does not write to such a record.
    Stable(Arc<Constructor>),
    /// A divisor is not zero.
    Divisor,
    /// An operation stays within 63 bits.
    Fits,
    /// Two types must agree in an index.
    Index(Why),
    /// The formula of an existential type.
    Postcondition,
    /// The invariant of the type of a value that is built from itself.
    Invariant,
    /// A candidate for the invariant of a record, which is given up rather than asked of a caller.
    Guess,
    /// This unknown stands for `n` in an index like `2 n`, and must be a whole number.
    Whole(NumVar),
}

impl Constraint {
    pub fn scope(&self, id: ScopeId) -> &Scope {
        &self.scopes[id.index()]
    }

    pub fn step(&self, id: StepId) -> &Step {
        &self.steps[id.0 as usize]
    }

    pub fn function(&self, id: FunctionId) -> &Function {
        &self.functions[id.0 as usize]
    }

    pub fn step_ids(&self) -> impl Iterator<Item = StepId> + use<> {
        (0..self.steps.len() as u32).map(StepId)
    }
}
