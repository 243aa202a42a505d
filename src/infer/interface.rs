//! What inference is told, and what it answers.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::check::typing::Typing;
use crate::constraint::datatypes::TypeFacts;
use crate::constraint::implications::Implications;
use crate::constraint::proposal::Numbers;
use crate::constraint::text::{Line, Names};
use crate::diagnostic::{Diagnostic, Span};
use crate::logic::{Domain, Scheme, TypeName};
use crate::lower::Writes;
use crate::resolve::tree::{Definition, GlobalId, Primitive};

/// The rest of the program, as a definition sees it.
pub trait Surroundings {
    /// It must know each use of the definition, and of the callees that it gives.
    fn global(&self, id: GlobalId) -> Arc<Global>;
    /// What the source has at the place.
    fn text(&self, span: Span) -> &str;
    fn datatype(&self, name: &TypeName) -> Arc<TypeFacts>;
    /// The definition of a global, if that has no annotation and has been proved.
    fn callee(&self, id: GlobalId) -> Option<Callee<'_>>;
}

/// A proved definition, with a global for each of its bindings.
#[derive(Clone, Copy)]
pub struct Callee<'a> {
    pub definition: &'a Definition,
    pub globals: &'a [GlobalId],
}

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
    /// For each such atom that guards a bound, the position of the bound in the clause.
    pub conclusions: Vec<Option<usize>>,
    pub warrant: Warrant,
    /// Whether calling it can create a mutable cell at a type that the caller chooses.
    pub may_allocate: bool,
    /// Whether what the scheme says of its result rests on a product that may wrap around.
    pub may_wrap: bool,
    /// How many arguments it is known to take before it computes anything.
    pub arity: usize,
    pub primitive: Option<Primitive>,
    /// See [`crate::lower::raising`].
    pub is_tame: bool,
    /// The fields that it may write, other than through the functions that it is given.
    pub writes: Writes,
    /// The names of its first parameters, where it gives them one.
    pub parameters: Vec<Option<Arc<str>>>,
}

/// Why a scheme is believed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Warrant {
    /// It is declared for an external.
    Trusted,
    /// It was proved over this domain, or stands in an interface for one that was.
    Proved(Domain),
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
    /// Numbers have 63 bits.
    pub overflow: bool,
    /// Keep an [`Inspection`].
    pub inspect: bool,
    /// Set from outside to stop the search, which then reports a limit.
    pub cancel: Option<Arc<AtomicBool>>,
}

/// The outcome for one definition.
#[derive(Debug)]
pub struct Inferred {
    pub proved: Option<Proved>,
    pub diagnostics: Vec<Diagnostic>,
    /// `None` unless it was asked for, and the types have a solution.
    pub inspection: Option<Inspection>,
}

#[derive(Debug)]
pub struct Proved {
    /// One for each binding, in order.
    pub globals: Vec<Arc<Global>>,
    pub typing: Typing,
    /// What `typing` is about, if that is the definition with its callees copied in.
    pub unfolded: Option<Box<Definition>>,
    /// What has to be exported, if that is not the definition as it was written.
    pub rewritten: Option<Box<Definition>>,
    /// The obligations and calls for whose sake callers are asked for something.
    pub(super) needs: Vec<Span>,
}

/// The numeric problem that was last worked on, and the work.
#[derive(Debug)]
pub struct Inspection {
    pub problem: Implications,
    pub names: Names,
    /// The text of the clauses, with the unknowns that they fix replaced.
    pub clauses: Vec<Line>,
    /// The steps of every search for this definition.
    pub trace: Vec<Line>,
    /// As far as they were found.
    pub numbers: Numbers,
}

impl Global {
    /// A value whose scheme is taken at its word.
    pub fn declared(name: Arc<str>, span: Span, scheme: Scheme, warrant: Warrant) -> Global {
        Global {
            name: as_written(name),
            span,
            writes: Writes::promised_by(&scheme),
            scheme,
            origins: Vec::new(),
            conclusions: Vec::new(),
            warrant,
            may_allocate: true,
            may_wrap: false,
            arity: 0,
            primitive: None,
            is_tame: false,
            parameters: Vec::new(),
        }
    }

    /// What its uses are solved over.
    pub fn domain(&self) -> Domain {
        match self.warrant {
            Warrant::Trusted => Domain::Integers,
            Warrant::Proved(domain) => domain,
        }
    }
}

/// An operator stands in parentheses.
pub(super) fn as_written(name: Arc<str>) -> Arc<str> {
    match name.starts_with(|it: char| it.is_alphabetic() || it == '_') {
        true => name,
        false => format!("( {name} )").into(),
    }
}
