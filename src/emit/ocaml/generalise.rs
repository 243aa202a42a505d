//! Rewrites bindings that OCaml would not generalise, or would not take in a `let rec`.
//!
//! OCaml generalises only what is a value by its syntax; we generalise whatever can make no
//! polymorphic cell. In
//!
//! ```text
//! let counted = let calls = ref zero in fun x -> bump calls; x
//! ```
//!
//! `ref zero` must run once, so it is [`Repair::Stored`]. In `let twice = compose f f` the call
//! can only be [`Repair::Delayed`].

use rustc_hash::FxHashSet;

use super::catalogue::Catalogue;
use super::representation::{LIST, OPTION, Representation};
use super::shape::{Former, Shape};
use super::survey::{Survey, Timing};
use crate::check::typing::Typing;
use crate::logic::{TypeName, TypeVar};
use crate::resolve::tree::{Binding, Expr, ExprKind, NodeId};

/// How to export one binding.
pub enum Strategy {
    /// With these repairs to its parts; nearly always none.
    Direct(Vec<(NodeId, Repair)>),
    /// As a function of `()`, evaluated at each use.
    Thunk,
    /// As a lazy value within its group, forced right after it.
    Lazy(Vec<(NodeId, Repair)>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Repair {
    /// `cell := Some e; match cell with …`, which counts as a value whatever `e` is.
    Stored,
    /// `fun x -> e x`.
    Delayed,
    /// A delayed call whose operands are still evaluated at once, if they have effects.
    DelayedCall,
}

pub struct Planner<'a> {
    pub catalogue: &'a Catalogue<'a>,

    pub typing: &'a Typing,
    pub survey: &'a Survey,
}

impl Planner<'_> {
    /// One for each member of the group.
    pub fn strategies(&self, group: &[Binding]) -> Vec<Strategy> {
        let strategy = |(binding, timing)| match (self.strategy(binding, timing), timing) {
            (Strategy::Direct(repairs), Timing::Ordered) => Strategy::Lazy(repairs),
            (strategy, _) => strategy,
        };
        group
            .iter()
            .zip(self.survey.timings(group))
            .map(strategy)
            .collect()
    }

    fn strategy(&self, binding: &Binding, timing: Timing) -> Strategy {
        let body = &binding.body;
        let is_legal = timing != Timing::Demanded;
        let mut repairs = Vec::new();
        if is_legal && self.survey.of(body).is_value {
            return Strategy::Direct(repairs);
        }
        let scheme = self.typing.scheme_of(binding.local);
        let shape = Shape::of(&scheme.body);
        let mut own = shape.vars();
        own.retain(|var| scheme.type_vars.contains(var));
        let is_covariant = self.is_covariant(&shape, &own, &mut FxHashSet::default());
        if is_legal && (is_covariant || self.repair(body, &own, &mut repairs)) {
            Strategy::Direct(repairs)
        } else if own.is_empty() {
            Strategy::Lazy(Vec::new())
        } else if shape.as_arrow().is_some() {
            Strategy::Direct(vec![(body.id, Repair::Delayed)])
        } else {
            Strategy::Thunk
        }
    }

    /// Finds repairs that make `expr` a value, if there are any.
    fn repair(&self, expr: &Expr, own: &[TypeVar], repairs: &mut Vec<(NodeId, Repair)>) -> bool {
        if self.survey.of(expr).is_value {
            return true;
        }
        if !self.typing.has_type(expr.id) {
            return false;
        }
        let shape = Shape::of(&self.typing.type_of(expr.id));
        if !mentions(&shape, own) {
            repairs.push((expr.id, Repair::Stored));
            return true;
        }
        let before = repairs.len();
        let mut all = |parts: Vec<&Expr>| parts.into_iter().all(|it| self.repair(it, own, repairs));
        let is_repaired = match &expr.kind {
            ExprKind::Construct(_, parts) | ExprKind::Tuple(parts) => all(parts.iter().collect()),
            ExprKind::Let {
                value,
                body,
                sequence,
                ..
            } => all(if *sequence {
                vec![body]
            } else {
                vec![value, body]
            }),
            ExprKind::LetRec { bindings, body } => {
                (bindings.iter()).all(|it| self.survey.of(&it.body).is_value)
                    && !self.survey.timings(bindings).contains(&Timing::Demanded)
                    && all(vec![body])
            }
            ExprKind::If {
                then, otherwise, ..
            } => all(vec![then, otherwise]),
            ExprKind::Match {
                scrutinee, cases, ..
            } => {
                cases.iter().all(|case| case.guard.is_none())
                    && all(cases
                        .iter()
                        .map(|case| &case.body)
                        .chain([&**scrutinee])
                        .collect())
            }
            ExprKind::AssertNum { rest, .. } | ExprKind::AssertType { rest, .. } => all(vec![rest]),
            ExprKind::Apply(function, arguments) if shape.as_arrow().is_some() => {
                let operands = arguments.iter().chain([&**function]);
                let is_repaired = all(operands
                    .filter(|it| self.survey.of(it).has_effect())
                    .collect());
                repairs.push((expr.id, Repair::DelayedCall));
                is_repaired
            }
            _ => false,
        };
        if !is_repaired {
            repairs.truncate(before);
            repairs.extend(shape.as_arrow().map(|_| (expr.id, Repair::Delayed)));
        }
        is_repaired || shape.as_arrow().is_some()
    }

    /// Whether OCaml's relaxed value restriction generalises `vars` in `shape`. The types in
    /// `assumed` are taken to be covariant in all their parameters.
    fn is_covariant(
        &self,
        shape: &Shape,
        vars: &[TypeVar],
        assumed: &mut FxHashSet<TypeName>,
    ) -> bool {
        let Shape::App(former, parts) = shape else {
            return true;
        };
        if let Some((parameter, result)) = shape.as_arrow() {
            return !mentions(parameter, vars) && self.is_covariant(result, vars, assumed);
        }
        let passes_on = match former {
            _ if !mentions(shape, vars) => return true,
            Former::Named(name) => self.is_covariant_type(name, assumed),
            _ => *former == Former::Tuple,
        };
        passes_on && (parts.iter()).all(|part| self.is_covariant(part, vars, assumed))
    }

    fn is_covariant_type(&self, name: &TypeName, assumed: &mut FxHashSet<TypeName>) -> bool {
        let Some(entry) = self.catalogue.type_entry(name) else {
            return false;
        };
        match entry.representation {
            Representation::List | Representation::Option | Representation::Result => true,
            Representation::Native(native) => *native == LIST || *native == OPTION,
            Representation::Variant | Representation::Structural => {
                !assumed.insert(name.clone())
                    || entry.datatype.constructors.iter().all(|declared| {
                        let signature = self.catalogue.signature(&declared.constructor);
                        let mut fields = signature.fields.iter();
                        signature.is_ordinary()
                            && fields.all(|it| self.is_covariant(it, &it.vars(), assumed))
                    })
            }
            _ => false,
        }
    }
}

fn mentions(shape: &Shape, vars: &[TypeVar]) -> bool {
    let mut found = false;
    shape.walk(&mut |part| found |= matches!(part, Shape::Var(var) if vars.contains(var)));
    found
}
