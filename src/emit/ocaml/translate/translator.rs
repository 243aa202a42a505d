//! The state of the translation of one definition.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::check::typing::Typing;
use crate::diagnostic::Span;
use crate::emit::ocaml::code::Code;
use crate::emit::ocaml::generalise::Repair;
use crate::emit::ocaml::scope::Scope;
use crate::emit::ocaml::shape::Shape;
use crate::emit::ocaml::survey::Survey;
use crate::infer::{LocalInvariant, Proved};
use crate::logic::TypeVar;
use crate::logic::print::Names;
use crate::resolve::tree::{Definition, LocalId, NodeId};

pub struct Translator<'s, 'a> {
    pub scope: &'s mut Scope<'a>,
    pub definition: &'a Definition,
    pub proved: &'a Proved,
    pub typing: &'a Typing,
    /// Those of the local functions, by the places of their names, once one has been met.
    pub invariants: Option<FxHashMap<Span, LocalInvariant>>,
    pub survey: &'a Survey,
    pub locals: Vec<Local>,
    pub nameable: FxHashMap<TypeVar, Nameable>,

    pub names: Names,
    pub repairs: FxHashMap<NodeId, Repair>,
    /// The cell of each [`Repair::Stored`] expression.
    pub cells: FxHashMap<NodeId, String>,
    pub temporaries: usize,
    /// The temporaries that hold operands.
    pub operand_names: FxHashSet<String>,
    /// The patterns of `Index` that are written as their field.
    pub opened: FxHashSet<NodeId>,
    /// The recursive functions that are being written as loops, each with the cell of each
    /// parameter but the counter.
    pub loops: FxHashMap<LocalId, Vec<Option<LocalId>>>,
    /// The loops around the code that is being written, from the outside in.
    pub enclosing: Vec<Enclosing>,
}

pub struct Enclosing {
    /// It covers all that the loop binds.
    pub span: Span,
    pub fields: Vec<TakenField>,
}

/// A field that is named before a loop.
pub struct TakenField {
    pub whole: String,
    pub position: usize,
    pub name: String,
    pub pattern: Code,
}

pub struct Local {
    pub name: String,
    /// OCaml knows its whole type from where it is bound.
    pub is_known: bool,
    /// It is a number that is far from the ends of `int`.
    pub is_moderate: bool,
    pub access: Access,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    Direct,
    Thunk,
    Lazy,
    /// Through a `ref`.
    Cell,
}

/// What OCaml knows of an expression's type before it looks at the expression.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Expected {
    Known,
    /// Perhaps all of it, from the function that it is passed to. An annotation would hide that,
    /// so only one without `_` is an improvement.
    Argument,
    Unknown,
}

/// A type variable that an annotation can name.
#[derive(Clone, Copy, Default)]
pub struct Nameable {
    /// It takes a local module, which only the annotation of a GADT match is worth.
    pub needs_module: bool,
    pub is_used: bool,
}

impl Translator<'_, '_> {
    pub fn local(&mut self, local: LocalId) -> &mut Local {
        &mut self.locals[local.0 as usize]
    }

    pub fn local_name(&mut self, local: LocalId) -> Code {
        Code::word(&self.local(local).name)
    }

    /// A name that the source does not use.
    pub fn temporary(&mut self, stem: &str) -> String {
        (self.scope.entry()).fresh_value_name(stem, &mut self.temporaries)
    }

    pub fn shape_of(&self, node: NodeId) -> Shape {
        Shape::of(&self.typing.type_of(node))
    }
}
