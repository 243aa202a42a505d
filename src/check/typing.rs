//! What the checker has proved about the inside of a definition.

use crate::logic::{Atom, NumVar, Scheme, Type};
use crate::resolve::tree::{LocalId, NodeId};

/// The types and facts of one definition. All its answers share one space of variables.
#[derive(Debug)]
pub struct Typing {}

impl Typing {
    /// The type of an expression or a pattern. A type variable in it is generalised by an
    /// enclosing binding, hidden by an enclosing pattern or existential, or unconstrained.
    pub fn type_of(&self, _node: NodeId) -> Type {
        unimplemented!()
    }

    /// [`Self::type_of`], rewritten by the type equations that hold at the node.
    pub fn refined_type_of(&self, _node: NodeId) -> Type {
        unimplemented!()
    }

    /// The scheme of a local. One that is monomorphic has no variables of its own.
    pub fn scheme_of(&self, _local: LocalId) -> Scheme {
        unimplemented!()
    }

    /// The existential type into which this tail expression is packed, if it is. An expression
    /// whose own type is existential is unpacked first, as is the value of a `let`.
    pub fn packed_into(&self, _node: NodeId) -> Option<Type> {
        unimplemented!()
    }

    /// The arithmetic facts that hold at the node.
    pub fn facts_at(&self, _node: NodeId) -> Vec<Atom> {
        unimplemented!()
    }

    /// The type equations that hold at the node.
    pub fn equations_at(&self, _node: NodeId) -> Vec<(Type, Type)> {
        unimplemented!()
    }

    /// Whether the type equations at the node contradict each other.
    pub fn is_impossible(&self, _node: NodeId) -> bool {
        unimplemented!()
    }

    /// A number above that of every variable of either sort in this typing.
    pub fn variable_bound(&self) -> u32 {
        unimplemented!()
    }

    /// Each proof obligation of the solution.
    pub fn obligations(&self) -> Vec<Obligation> {
        unimplemented!()
    }
}

/// `premises ⇒ conclusion`, for all values of the variables.
#[derive(Clone, Debug)]
pub struct Obligation {
    pub span: crate::diagnostic::Span,
    pub premises: Vec<Atom>,
    pub conclusion: Atom,
    /// The variables that range over the integers; the others range over the rationals.
    pub whole: Vec<NumVar>,
}
