//! Takes one definition through constraint generation, solving and checking.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::check::typing::Typing;
use crate::diagnostic::{Diagnostic, Span};
use crate::logic::Scheme;
use crate::resolve::tree::{Definition, GlobalId, NodeId};

/// What later definitions know of a top-level value.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Global {
    pub name: Arc<str>,
    /// Its name where it is declared or defined.
    pub span: Span,
    pub scheme: Scheme,
    /// For each atom of an inferred precondition, the expressions that need it, from the
    /// one in this definition inwards. Empty for a declared scheme.
    pub origins: Vec<Vec<Origin>>,
    /// Whether calling it can create a mutable cell at a type that the caller chooses.
    pub may_allocate: bool,
}

/// One step in the chain of calls behind a requirement.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Origin {
    pub span: Span,
    pub message: String,
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Else branches get no premise.
    pub else_learns_nothing: bool,
    /// Set from outside to stop the search, which then reports a limit.
    pub cancel: Option<Arc<AtomicBool>>,
}

/// The outcome for one definition.
#[derive(Debug)]
pub struct Inferred {
    pub proved: Option<Proved>,
    pub diagnostics: Vec<Diagnostic>,
}

#[derive(Debug)]
pub struct Proved {
    /// One for each binding, in order.
    pub globals: Vec<Arc<Global>>,
    pub typing: Typing,
}

/// The code of the warning for an unreachable branch.
pub const UNREACHABLE_BRANCH: crate::diagnostic::Code = crate::diagnostic::Code("W0401");

impl Global {
    /// A value whose scheme is taken on trust: an external, or an entry of an interface.
    pub fn declared(name: Arc<str>, span: Span, scheme: Scheme) -> Global {
        Global {
            name,
            span,
            scheme,
            origins: Vec::new(),
            may_allocate: true,
        }
    }
}

impl Proved {
    /// The facts at a node, in the program's own names: `i + 1 <= length of v`.
    pub fn describe_facts(&self, _definition: &Definition, _node: NodeId) -> Vec<String> {
        unimplemented!()
    }

    /// The invariant of each local function, in the program's own names.
    pub fn describe_locals(&self, _definition: &Definition) -> Vec<LocalInvariant> {
        unimplemented!()
    }
}

/// What was inferred about one local function.
#[derive(Clone, Debug)]
pub struct LocalInvariant {
    pub name: Arc<str>,
    pub span: Span,
    pub requires: Vec<String>,
    pub ensures: Vec<String>,
}

/// Infers and checks `definition`. `global` must know each of its uses.
pub fn infer(
    _definition: &Definition,
    _global: &dyn Fn(GlobalId) -> Arc<Global>,
    _options: &Options,
) -> Inferred {
    unimplemented!()
}

/// Whether a value of the scheme `general` serves wherever one of `special` is needed.
pub fn subsumes(_general: &Scheme, _special: &Scheme) -> bool {
    unimplemented!()
}
