//! What the translation of one definition needs to know of whole subtrees.

use std::ops::Range;

use crate::resolve::tree::{Binding, Case, Expr, ExprKind, LocalId, Pattern, PatternKind};

#[derive(Clone)]
pub struct Survey {
    /// Some pattern in the definition can teach an equation between types.
    pub refines: bool,
    pub nodes: Vec<Node>,
    /// For each local, the times at which the pass met its uses, in order.
    pub uses: Vec<Vec<u32>>,
}

/// What is known of an expression or a pattern.
#[derive(Clone, Default)]
pub struct Node {
    /// The order of its evaluation may be seen.
    pub has_effect: bool,
    /// It has an effect other than reading.
    pub disturbs: bool,
    /// It is a call that may have an effect of its own, apart from those of its operands.
    pub call_has_effect: bool,
    /// OCaml generalises the type of its translation.
    pub is_value: bool,
    /// Some pattern in it can teach an equation between types.
    pub refines: bool,
    /// When the pass was inside it.
    pub time: Range<u32>,
}

/// What is known of a value that may be called.
#[derive(Clone, Copy, Default)]
pub struct Callee {
    /// Nothing happens before it has this many arguments.
    pub arity: usize,
    /// Nothing can be seen to happen when it has exactly so many.
    pub is_pure: bool,
    /// With so many, it does no more than read.
    pub only_reads: bool,
    /// It is exported as a function of `()`.
    pub is_thunk: bool,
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

/// The number of arguments that `expr` takes before it does anything but match them.
pub fn arity(expr: &Expr) -> usize {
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
