//! The state in which type equations are proved, and what it leaves.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::constraint::datatypes::Catalogue;
use crate::constraint::implications::Implications;
use crate::constraint::proposal::Shapes;
use crate::constraint::tree::ScopeId;
use crate::constraint::{Constraint, Why};
use crate::diagnostic::Span;
use crate::logic::unify::Unifier;
use crate::logic::{NumVar, PredicateUse, Scheme, Type, TypeVar};

/// A constraint whose type equations are proved.
#[derive(Debug)]
pub struct Normalised {
    pub implications: Implications,
    /// The frame of each scope of the constraint, which has its variables.
    pub frames: Vec<ScopeId>,
    /// The frame that each scope has gone on in, once its values have brought their invariants.
    pub(super) latest: Vec<ScopeId>,
    /// The type equations in force in each scope; `None` where they are contradictory.
    pub(super) unifiers: Vec<Option<Arc<Unifier>>>,
    /// The flexible variables that were needed, with their indices.
    pub(super) values: Vec<Option<Type>>,
    /// By function, with its precondition as a predicate variable.
    pub(super) signatures: Vec<Option<Scheme>>,
    /// For a flexible variable that is only another name for one that has no value yet: that one.
    pub(super) aliases: Vec<Option<TypeVar>>,
    pub(super) shapes: Shapes,
    pub(super) next_type_var: u32,
    /// For reports: the variables that arose where two function types were compared.
    pub in_functions: FxHashMap<NumVar, FunctionPart>,
    /// For the export: whether an `Int` serves as a `Num` somewhere, or the reverse.
    pub mixes_numbers: bool,
    /// Those of the `Machine` steps in order, each with its frame, and with its place if it is computed.
    pub(super) machine_values: Vec<(ScopeId, Type, Option<Span>)>,
}

/// A part of a curried function type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FunctionPart {
    /// Counted from zero.
    Argument(usize),
    /// What it gives after so many arguments.
    Result(usize),
}

impl FunctionPart {
    /// The parts that the two sides of an arrow are, if that is at `outer`.
    pub(super) fn sides(outer: Option<FunctionPart>) -> [Option<FunctionPart>; 2] {
        let before = match outer {
            Some(FunctionPart::Argument(_)) => return [outer; 2],
            Some(FunctionPart::Result(before)) => before,
            None => 0,
        };
        [
            FunctionPart::Argument(before),
            FunctionPart::Result(before + 1),
        ]
        .map(Some)
    }
}

pub(super) struct Normaliser<'a> {
    pub constraint: &'a Constraint,
    /// By scope: whether it has rigid variables of its own.
    pub binds: Vec<bool>,
    pub types: &'a Catalogue<'a>,
    pub out: Normalised,
    /// The unknowns that nothing has mentioned yet, with their scopes.
    pub unplaced: FxHashMap<NumVar, ScopeId>,
    /// By instance: the precondition that its call will owe.
    pub calls: FxHashMap<TypeVar, PredicateUse>,
    /// The span of the current step.
    pub span: Span,
    /// The type constructors visited in the current step.
    pub work: usize,
    /// Where the types that are being compared stand in a function type, if they do.
    pub part: Option<FunctionPart>,
}

/// Where two types are compared.
#[derive(Clone, Copy)]
pub(super) struct Place<'a> {
    pub frame: ScopeId,
    pub unifier: &'a Unifier,
    pub why: Why,
    /// Whether the actual and the expected type are known to be free of flexible variables.
    pub is_ground: [bool; 2],
}

impl Normalised {
    /// The value of a flexible variable, or else its shape; any other type stands for itself.
    pub fn head<'a>(&'a self, term: &'a Type) -> &'a Type {
        let Type::Var(var) = term else { return term };
        let var = self.unaliased(*var);
        let of = |values: &'a [Option<Type>]| values.get(var.0 as usize)?.as_ref();
        of(&self.values)
            .or_else(|| of(&self.shapes.values))
            .unwrap_or(term)
    }

    pub(super) fn unaliased(&self, var: TypeVar) -> TypeVar {
        (self.aliases.get(var.0 as usize).copied().flatten()).unwrap_or(var)
    }

    pub fn has_ranges(&self) -> bool {
        self.shapes.has_ranges
    }
}
