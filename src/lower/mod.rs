//! Turns a resolved definition into the [`core`], which is all that inference sees of it.
//!
//! Operands are named and computed from left to right. Conditions become the facts of each
//! outcome, and each place that packs or opens an existential is spelled out.

mod alternatives;
mod assignments;
mod bits;
mod bound;
mod builder;
mod callbacks;
mod calls;
mod cases;
mod conditions;
pub mod core;
pub mod effects;
mod existentials;
mod expressions;
mod ghosts;
mod handlers;
mod loops;
mod nonlinear;
mod patterns;
mod projection;
pub mod raising;
mod records;
mod residue;
mod slots;
mod state;
#[cfg(test)]
mod tests;
mod tracking;
mod variables;
mod view;
mod views;
mod withheld;
mod writes;

use rustc_hash::FxHashMap;

use std::sync::Arc;

use crate::logic::{Head, Scheme, Type, TypeName};
use crate::resolve::tree::{
    Constructor, Expr, ExprKind, GlobalId, LocalId, NodeId, Primitive, Tags,
};

pub use expressions::lower;
pub use tracking::{Record, RecordFacts, Tracking, Trusted};
pub use withheld::withheld_facts;
pub use writes::Writes;

/// What has to be known of the rest of the program.
pub struct Environment<'a> {
    pub globals: &'a FxHashMap<GlobalId, GlobalFacts<'a>>,
    pub constructors: &'a dyn Fn(&TypeName) -> Vec<Arc<Constructor>>,
    pub else_learns_nothing: bool,
    /// Whether a type of two constructors, such as `Bool`, has an index that tells which it is, a
    /// string literal has its length, and the notes of schemes count.
    pub tags: bool,
}

impl Environment<'_> {
    /// Whether some global that is used has a `Text` in its type.
    pub fn has_texts(&self) -> bool {
        self.globals
            .values()
            .any(|it| it.scheme.body.any_part(Type::is_text))
    }

    /// The global that is this primitive, if the definition uses it.
    pub fn has(&self, primitive: Primitive) -> Option<GlobalId> {
        let found = self
            .globals
            .iter()
            .find(|it| it.1.primitive == Some(primitive));
        found.map(|it| *it.0)
    }

    /// The primitive that the expression applies, and its arguments.
    pub fn primitive_call<'e>(&self, expr: &'e Expr) -> Option<(Primitive, &'e [Expr])> {
        let ExprKind::Apply(function, arguments) = &expr.kind else {
            return None;
        };
        let ExprKind::Global(global) = function.kind else {
            return None;
        };
        Some((self.globals[&global].primitive?, arguments))
    }

    /// The function and the arguments of a call. `x |> f a` is one call of `f`.
    pub fn as_call<'e>(&self, expr: &'e Expr) -> Option<(&'e Expr, Vec<&'e Expr>)> {
        let Some((Primitive::Pipe, [value, receiver])) = self.primitive_call(expr) else {
            let ExprKind::Apply(function, arguments) = &expr.kind else {
                return None;
            };
            return Some((function, arguments.iter().collect()));
        };
        Some(match &receiver.kind {
            ExprKind::Apply(function, given) if self.primitive_call(receiver).is_none() => {
                (function, given.iter().chain([value]).collect())
            }
            _ => (receiver, vec![value]),
        })
    }

    /// All the constructors of its type.
    pub fn siblings(&self, constructor: &Constructor) -> Vec<Arc<Constructor>> {
        match &constructor.scheme.body {
            Type::App(Head::Named(name), _) => (self.constructors)(name),
            _ => Vec::new(),
        }
    }

    /// The constructors of the type, if it has a tag here.
    pub fn tags_of(&self, name: &TypeName) -> Option<Tags> {
        Tags::among(self.tags.then(|| (self.constructors)(name))?)
    }
}

#[derive(Clone, Copy)]
pub struct GlobalFacts<'a> {
    pub name: &'a Arc<str>,
    pub scheme: &'a Scheme,
    /// For each atom of its precondition that guards a bound, the position of that in the clause.
    pub conclusions: &'a [Option<usize>],
    /// Whether running it can create a mutable cell at a type that its user chooses.
    pub may_allocate: bool,
    /// How many arguments it is known to take before it computes anything.
    pub arity: usize,
    pub primitive: Option<Primitive>,
    /// See [`raising`].
    pub is_tame: bool,
    /// It is an external of the library, other than `raise`.
    pub is_builtin: bool,
    /// What it may write, other than through the functions that it is given.
    pub writes: &'a Writes,
}

/// What earlier attempts at a definition have shown that its text does not.
#[derive(Default)]
pub struct Findings {
    /// The functions that get an existential result.
    pub packed_results: Vec<LocalId>,
    /// The left side of each comparison that is of other values than numbers.
    pub structural: Vec<NodeId>,
    pub overflow: Option<core::Overflow>,
    /// `None` if no field of a record is followed.
    pub tracking: Option<Tracking>,
}
