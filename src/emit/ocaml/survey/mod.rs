//! One pass over each definition, for what its translation needs to know of whole subtrees.

mod pass;

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::catalogue::{Catalogue, UnitId};
use super::generalise::{Planner, Strategy};
use super::lexical::is_arithmetic;
use super::shape::Shape;
use crate::resolve::module::{DefinitionId, External, ExternalKind, ItemKind};
use crate::resolve::tree::{
    Binding, Case, Expr, ExprKind, GlobalId, LocalId, Pattern, PatternKind,
};
use pass::Pass;

/// The surveys of all proved definitions.
#[derive(Default)]
pub struct Surveys {
    definitions: FxHashMap<(UnitId, DefinitionId), Survey>,
    globals: FxHashMap<GlobalId, Callee>,
}

#[derive(Clone)]
pub struct Survey {
    /// Some pattern in the definition can teach an equation between types.
    pub refines: bool,
    nodes: Vec<Node>,
    /// For each local, the times at which the pass met its uses, in order.
    uses: Vec<Vec<u32>>,
}

/// What is known of an expression or a pattern.
#[derive(Clone, Default)]
pub struct Node {
    /// The order of its evaluation may be seen.
    pub has_effect: bool,
    /// It is a call that may have an effect of its own, apart from those of its operands.
    pub call_has_effect: bool,
    /// OCaml generalises the type of its translation.
    pub is_value: bool,
    /// Some pattern in it can teach an equation between types.
    pub refines: bool,
    /// When the pass was inside it.
    time: Range<u32>,
}

/// What is known of a value that may be called.
#[derive(Clone, Copy, Default)]
struct Callee {
    /// Nothing happens before it has this many arguments.
    arity: usize,
    /// Nothing can be seen to happen when it has exactly so many.
    is_pure: bool,
    /// It is exported as a function of `()`.
    is_thunk: bool,
}

impl Surveys {
    pub fn new(catalogue: &Catalogue, numerals_are_values: bool) -> Surveys {
        let mut surveys = Surveys::default();
        for unit in catalogue.units() {
            let module = catalogue.module(unit);
            for item in &module.items {
                if let ItemKind::External(external) = &item.kind {
                    surveys.globals.insert(external.global, declared(external));
                }
            }
            for id in (0..module.definitions.len() as u32).map(DefinitionId) {
                surveys.add(catalogue, unit, id, numerals_are_values);
            }
        }
        surveys
    }

    pub fn get(&self, unit: UnitId, id: DefinitionId) -> Option<&Survey> {
        self.definitions.get(&(unit, id))
    }

    /// Whether each use of the global must apply it to `()`.
    pub fn is_thunk(&self, global: GlobalId) -> bool {
        self.globals.get(&global).is_some_and(|it| it.is_thunk)
    }

    fn add(
        &mut self,
        catalogue: &Catalogue,
        unit: UnitId,
        id: DefinitionId,
        numerals_are_values: bool,
    ) {
        let Some(proved) = &catalogue.entry(unit).unit.outcome(id).proved else {
            return;
        };
        let defined = catalogue.module(unit).definition(id);
        let definition = &defined.tree;
        let pass = |locals_are_pure| {
            Pass {
                catalogue,
                surveys: self,
                numerals_are_values,
                locals_are_pure,
                survey: Survey {
                    refines: false,
                    nodes: vec![Node::default(); definition.node_count as usize],
                    uses: vec![Vec::new(); definition.locals.len()],
                },
                arities: vec![0; definition.locals.len()],
                clock: 0,
                met_effect: false,
            }
            .run(definition)
        };
        // Local functions are pure if, supposing that they are, nothing has an effect.
        let (survey, is_pure) = match pass(true) {
            (survey, false) => (survey, true),
            _ => (pass(false).0, false),
        };
        let planner = Planner {
            catalogue,
            typing: &proved.typing,
            survey: &survey,
        };
        for (binding, global) in definition.bindings.iter().zip(&defined.globals) {
            let callee = Callee {
                arity: arity(&binding.body),
                is_pure,
                is_thunk: matches!(
                    planner.strategy(binding, &definition.bindings),
                    Strategy::Thunk
                ),
            };
            self.globals.insert(*global, callee);
        }
        self.definitions.insert((unit, id), survey);
    }
}

impl Survey {
    pub fn of(&self, expr: &Expr) -> &Node {
        &self.nodes[expr.id.0 as usize]
    }

    pub fn pattern_refines(&self, pattern: &Pattern) -> bool {
        self.nodes[pattern.id.0 as usize].refines
    }

    /// Whether a body of the group mentions one of its names.
    pub fn is_recursive(&self, group: &[Binding]) -> bool {
        let (Some(first), Some(last)) = (group.first(), group.last()) else {
            return false;
        };
        let time = self.of(&first.body).time.start..self.of(&last.body).time.end;
        group.iter().any(|it| self.is_used_during(it.local, &time))
    }

    /// Whether OCaml takes the binding as a member of a `let rec`: it may put the names of its
    /// group in closures and in data, and may not look at them.
    pub fn is_legal_recursion(&self, binding: &Binding, group: &[Binding]) -> bool {
        if let ExprKind::Function { .. } = binding.body.kind {
            return true;
        }
        let mut pending = group.iter().map(|member| member.local).collect();
        self.only_stores(&binding.body, &mut pending, false)
    }

    fn only_stores(&self, expr: &Expr, pending: &mut Vec<LocalId>, is_field: bool) -> bool {
        if !self.mentions(expr, pending) {
            return true;
        }
        match &expr.kind {
            ExprKind::Function { .. } => true,
            ExprKind::Local(_) => is_field,
            ExprKind::Construct(_, parts) | ExprKind::Tuple(parts) => {
                (parts.iter()).all(|part| self.only_stores(part, pending, true))
            }
            ExprKind::Let {
                pattern,
                value,
                body,
                sequence,
                ..
            } => {
                let is_stored = match pattern.kind {
                    PatternKind::Bind(local) if self.mentions(value, pending) => {
                        pending.push(local);
                        self.only_stores(value, pending, false)
                    }
                    PatternKind::Bind(_) => true,
                    _ => *sequence && !self.mentions(value, pending),
                };
                is_stored && self.builds(body, pending, is_field)
            }
            ExprKind::LetRec { bindings, body } => {
                pending.extend(bindings.iter().map(|binding| binding.local));
                (bindings.iter()).all(|binding| self.only_stores(&binding.body, pending, false))
                    && self.builds(body, pending, is_field)
            }
            _ => false,
        }
    }

    /// OCaml must know the size of a recursive value before it evaluates it.
    fn builds(&self, body: &Expr, pending: &mut Vec<LocalId>, is_field: bool) -> bool {
        use ExprKind::{Construct, Function, Tuple};
        let has_known_size = matches!(body.kind, Function { .. } | Construct(..) | Tuple(_));
        (is_field || has_known_size || self.mentions(body, pending))
            && self.only_stores(body, pending, is_field)
    }

    fn mentions(&self, expr: &Expr, locals: &[LocalId]) -> bool {
        (locals.iter()).any(|local| self.is_used_during(*local, &self.of(expr).time))
    }

    fn is_used_during(&self, local: LocalId, time: &Range<u32>) -> bool {
        let uses = &self.uses[local.0 as usize];
        let first = uses.partition_point(|used| *used < time.start);
        uses.get(first).is_some_and(|used| time.contains(used))
    }
}

fn declared(external: &External) -> Callee {
    let shape = Shape::of(&external.scheme.body);
    let (arity, _) = shape.uncurried();
    let mut arrows = 0;
    shape.walk(&mut |part| arrows += usize::from(part.as_arrow().is_some()));
    match &external.kind {
        ExternalKind::Expression(text) if arrows == arity && is_arithmetic(text) => Callee {
            arity,
            is_pure: true,
            is_thunk: false,
        },
        ExternalKind::Primitive(_) => Callee {
            arity,
            is_pure: false,
            is_thunk: arity == 0,
        },
        _ => Callee::default(),
    }
}

/// The number of arguments that `expr` takes before it does anything but match them.
fn arity(expr: &Expr) -> usize {
    match &expr.kind {
        ExprKind::Function { cases, .. } => {
            let after = |case: &Case| {
                if case.guard.is_none() {
                    arity(&case.body)
                } else {
                    0
                }
            };
            1 + cases.iter().map(after).min().unwrap_or(0)
        }
        _ => 0,
    }
}
