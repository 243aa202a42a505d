//! The core: what is left of a definition once its operands are named and its control is explicit.
//!
//! A [`Block`] runs its statements in order and then computes its result. An operation takes only
//! [`Temporary`]s, so `f (g x) + 1` is
//!
//! ```text
//! let t0 = f; let t1 = g; let t2 = x; let t3 = t1 t2; let t4 = t0 t3; let t5 = 1; t4 + t5
//! ```

use std::sync::Arc;

use super::tracking::Record;
use crate::diagnostic::Span;
use crate::logic::{Atom, NumVar, Outline, Rational, Scheme, TypeName};
use crate::resolve::tree::{
    Annotation, Builtins, Constructor, GlobalId, Literal, Local, LocalId, NodeId, Stated,
};

/// One top-level definition.
#[derive(Debug)]
pub struct Core {
    pub span: Span,
    pub bindings: Vec<Binding>,
    /// Each gives a Boolean.
    pub tests: Vec<Block>,
    /// What each [`Temporary`] names.
    pub temporaries: Vec<Term>,
    pub node_count: usize,
    pub local_count: usize,
    pub builtins: Arc<Builtins>,
    pub stated: Vec<Stated>,
    pub names: Vec<Version>,
    /// An assertion that multiplies out to too many cases, of which the core has only a part.
    pub too_large: Option<Span>,
    /// `None` if numbers have no bounds.
    pub overflow: Option<Overflow>,
    /// The steps of `for` loops, which OCaml never takes past the bound.
    pub counters: Vec<NodeId>,
    /// The constructors of the records that are followed, at the types that their fields are to have.
    pub records: Vec<Constructor>,
    pub checkpoints: Vec<Checkpoint>,
    /// Whether the length of a string in a record is followed.
    pub has_texts: bool,
}

/// A place where a record owes its invariant.
#[derive(Clone, Debug)]
pub struct Checkpoint {
    pub record: Arc<Record>,
    pub change: Change,
    /// A tuple of its watched measures.
    pub values: NodeId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    /// With no other record of the type in sight.
    Construction,
    /// Any other construction.
    Copy,
    Assignment,
}

/// The operations that are known not to stay within 63 bits by themselves.
#[derive(Clone, Debug, Default)]
pub struct Overflow {
    pub operations: std::collections::BTreeMap<Span, Wrap>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Wrap {
    /// Whether it may be too small, and too great.
    pub sides: [bool; 2],
    /// That it is neither is an obligation. Otherwise it gives any number.
    pub is_asked: bool,
}

/// A local that stands for what a variable holds, from some place on.
#[derive(Clone, Debug)]
pub struct Version {
    pub local: LocalId,
    pub owner: LocalId,
    /// Its name in reports, and that place.
    pub called: Local,
}

/// The name of an operand. One [`Statement::Let`] or [`Statement::Open`] computes it, and one later
/// statement or term of the same block uses it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Temporary(pub u32);

/// The index of a number that a [`Statement::Measure`] or a [`PatternKind::Measure`] has met.
pub type Quantity = NumVar;

/// A conjunction over [`Quantity`]s.
pub type Facts = Vec<Atom>;

/// One name of a recursive group, or of the definition.
#[derive(Debug)]
pub struct Binding {
    pub local: LocalId,
    /// The span of the name.
    pub span: Span,
    pub annotation: Option<Annotation>,
    /// False if the value may hold a fresh cell, and so must keep one type.
    pub generalised: bool,
    /// Whether nothing is computed until it is applied.
    pub delayed: bool,
    /// The first expression inside all of its named parameters, and where that starts.
    pub inside_parameters: (NodeId, u32),
    /// How many [ghost parameters](crate::logic::fields) come before the real ones.
    pub ghosts: usize,
    /// What those of a top-level binding are.
    pub outlines: Vec<Outline>,
    pub body: Block,
}

/// What a statement binds, opens or assumes holds to the end of its block.
#[derive(Debug)]
pub struct Block {
    pub span: Span,
    pub statements: Vec<Statement>,
    pub result: Term,
}

#[derive(Debug)]
pub enum Statement {
    /// Computes the temporary.
    Let(Temporary),
    /// Computes the temporary and, if it is existential, makes it stand for the contents.
    Open(Temporary),
    /// Matches the value. A run in which it does not match stops.
    Bind(Pattern, Temporary),
    /// A group of functions that may call each other.
    Recursive(Vec<Binding>),
    /// The value is `()`. A sequence has a pattern for it.
    Discard(Temporary, Option<NodeId>),
    /// The value is a Boolean, and the quantity, if there is one, is its tag.
    Test(Temporary, Option<Quantity>),
    /// The value is a number, and the quantity is its index.
    Measure(Temporary, Quantity),
    Assume(Facts, Span),
    Require(Facts, Span),
    /// Requires the invariant of this record.
    Keep(Arc<Constructor>, Facts, Span),
    /// A function that may write to this record is given to one that needs it `stable`.
    Disturb(Arc<Constructor>, Span),
    SameType(Temporary, Temporary),
    /// The types are the same but for their indices.
    Alike(Temporary, Temporary),
    /// The local stands for a type, which each value that is sent to it has.
    Meeting(LocalId, Span),
    Send(Temporary, LocalId),
    /// The value of the block, once it is given this many arguments, has the existential type
    /// that the [`TermKind::Pack`]s of the site make.
    Existential {
        site: Site,
        arguments: usize,
    },
    /// This expression of the source starts here, and has the value of the block.
    Start(NodeId),
}

/// The expression that introduces an inferred existential type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Site {
    pub node: NodeId,
    pub span: Span,
}

/// One operation, with the expression that it comes from.
#[derive(Debug)]
pub struct Term {
    pub node: NodeId,
    pub span: Span,
    pub kind: TermKind,
}

#[derive(Debug)]
pub enum TermKind {
    Local(LocalId),
    Global(GlobalId),
    Literal(Literal),
    Arithmetic(Arithmetic),
    Opaque(Box<Opaque>),
    Construct(Arc<Constructor>, Vec<Temporary>),
    Apply(Temporary, Vec<Temporary>),
    Call(Box<Call>),
    /// Applies a function of this scheme, which has no precondition.
    Operation(Box<Scheme>, Vec<Temporary>),
    Tuple(Vec<Temporary>),
    /// A function of one parameter. If it is `existential`, it is the site of its result.
    Function {
        cases: Vec<Case>,
        existential: bool,
    },
    Match(Temporary, Vec<Case>),
    /// A run takes one of the arms, and only one whose facts hold.
    Branch(Vec<Arm>),
    /// Packs the value into the existential type of the site.
    Pack(Temporary, NodeId),
    Block(Box<Block>),
    /// The block is run, and its value used, only if the facts hold.
    Provided(Facts, Box<Block>),
    /// A value that this run has sent to the meeting.
    Received(LocalId),
    /// Any exception. It has this type.
    Caught(TypeName),
    /// No run may get here.
    Unreachable,
    /// Stops the run with a message.
    Fail(Temporary),
}

/// The application of a name that has ghost parameters.
#[derive(Debug)]
pub struct Call {
    pub function: Term,
    pub ghosts: Vec<Ghost>,
    pub arguments: Vec<Temporary>,
}

#[derive(Debug)]
pub enum Ghost {
    Entry(Temporary),
    /// A callback that sends what it is given to this new meeting.
    Exit(LocalId),
}

#[derive(Debug)]
pub enum Arithmetic {
    Numeral(Rational),
    Add(Temporary, Temporary),
    Subtract(Temporary, Temporary),
    Scale(Rational, Temporary),
    /// By a positive integer, rounding down.
    Divide(Temporary, Rational),
}

/// A number of which only some facts are known.
#[derive(Debug)]
pub struct Opaque {
    pub operands: Vec<(Temporary, Quantity)>,
    pub result: Quantity,
    /// Another number that the facts say exists.
    pub witness: Option<Quantity>,
    pub requires: Facts,
    pub facts: Facts,
    /// The facts hold only if it does not wrap around.
    pub may_wrap: bool,
}

#[derive(Debug)]
pub struct Arm {
    pub facts: Facts,
    /// False for an arm that the source leaves out, of which no warning may speak.
    pub written: bool,
    /// It leads straight to `assert false`, so it is meant to be unreachable.
    pub absurd: bool,
    pub body: Block,
}

#[derive(Debug)]
pub struct Case {
    pub pattern: Pattern,
    /// Ends with all that is known once the case is taken: that the numerals above did not
    /// match, and that the guard holds.
    pub entry: Vec<Statement>,
    pub absurdity: Absurdity,
    pub body: Block,
}

/// Whether the body of a case is `assert false`, so that the case is meant to be unreachable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Absurdity {
    None,
    AtOnce,
    /// It is a chain of functions of one case each that ends in `assert false`.
    AfterArguments,
}

#[derive(Debug)]
pub struct Pattern {
    /// `None` if the source does not have it at this place.
    pub node: Option<NodeId>,
    pub span: Span,
    pub kind: PatternKind,
}

#[derive(Debug)]
pub enum PatternKind {
    Wildcard,
    Never,
    Bind(LocalId),
    Numeral(Rational),
    /// Any number. The quantity is its index.
    Measure(Quantity),
    Literal(Literal),
    Construct(Arc<Constructor>, Vec<Pattern>),
    Tuple(Vec<Pattern>),
    /// Each of them, from left to right.
    All(Vec<Pattern>),
}

impl Pattern {
    pub(super) fn unwritten(span: Span, kind: PatternKind) -> Pattern {
        Pattern {
            node: None,
            span,
            kind,
        }
    }
}

impl Core {
    pub fn term(&self, temporary: Temporary) -> &Term {
        &self.temporaries[temporary.0 as usize]
    }
}
