//! What the translation of one definition needs to know of whole subtrees.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::resolve::tree::{Binding, Expr, ExprKind, LocalId, Pattern, PatternKind};

#[derive(Clone)]
pub struct Survey {
    /// Some pattern in the definition can teach an equation between types.
    pub refines: bool,
    pub nodes: Vec<Node>,
    /// For each local, the times at which the pass met its uses, in order.
    pub uses: Vec<Vec<u32>>,
}

/// How much the time of an evaluation matters.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Effect {
    #[default]
    None,
    /// It reads or makes something mutable. Two such evaluations may come in any order.
    Reads,
    /// It may fail, and then does so each time.
    Fails,
    /// It may do anything.
    Disturbs,
}

/// When a member of a `let rec` is evaluated.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Timing {
    /// When OCaml chooses.
    Free,
    /// Right after the group, since OCaml would not keep its effect in order with the others.
    Ordered,
    /// On demand, since OCaml would refuse it for looking at a member of the group.
    Demanded,
}

/// What is known of an expression or a pattern.
#[derive(Clone, Default)]
pub struct Node {
    pub effect: Effect,
    /// That of a call itself, apart from its operands.
    pub call_effect: Effect,
    /// OCaml generalises the type of its translation.
    pub is_value: bool,
    /// Some pattern in it can teach an equation between types.
    pub refines: bool,
    /// When the pass was inside it.
    pub time: Range<u32>,
}

/// What is known of a value that may be called.
#[derive(Clone, Copy)]
pub struct Callee {
    /// Nothing happens before it has this many arguments.
    pub arity: usize,
    /// That of a call with exactly so many.
    pub effect: Effect,
    /// It is exported as a function of `()`.
    pub is_thunk: bool,
}

impl Effect {
    /// The effect of doing both.
    pub fn and(self, other: Effect) -> Effect {
        match (self, other) {
            (Effect::None, only) | (only, Effect::None) => only,
            _ if self == other => self,
            _ => Effect::Disturbs,
        }
    }

    /// Whether its place among reads matters.
    pub fn is_ordered(self) -> bool {
        matches!(self, Effect::Fails | Effect::Disturbs)
    }
}

impl Node {
    pub fn has_effect(&self) -> bool {
        self.effect != Effect::None
    }
}

impl Callee {
    pub const UNKNOWN: Callee = Callee::new(0, Effect::Disturbs);

    pub const fn new(arity: usize, effect: Effect) -> Callee {
        Callee {
            arity,
            effect,
            is_thunk: false,
        }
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

    /// One for each member of the group.
    pub fn timings(&self, group: &[Binding]) -> Vec<Timing> {
        if !self.is_recursive(group) {
            return vec![Timing::Free; group.len()];
        }
        let positions: FxHashMap<LocalId, usize> =
            group.iter().map(|it| it.local).zip(0..).collect();
        let mut holders = vec![Vec::new(); group.len()];
        let mut is_knotted = false;
        for (holder, binding) in group.iter().enumerate() {
            each_evaluated_local(&binding.body, &mut |local| {
                if let Some(&held) = positions.get(&local) {
                    holders[held].push(holder);
                    is_knotted |= held >= holder
                        && !matches!(group[held].body.kind, ExprKind::Function { .. })
                        && self.is_legal_recursion(binding, group);
                }
            });
        }
        // Data that holds a later member may be cyclic, which only OCaml's own `let rec` can tie.
        let needs_order = !is_knotted && self.order_matters(group.iter().map(|it| &it.body));
        let timing = |binding: &Binding| match self.is_legal_recursion(binding, group) {
            false => Timing::Demanded,
            true if needs_order && self.of(&binding.body).has_effect() => Timing::Ordered,
            true => Timing::Free,
        };
        let mut timings: Vec<Timing> = group.iter().map(timing).collect();
        let mut pending =
            Vec::from_iter((0..group.len()).filter(|it| timings[*it] != Timing::Free));
        while let Some(held) = pending.pop() {
            for holder in std::mem::take(&mut holders[held]) {
                timings[holder] = Timing::Demanded;
                pending.push(holder);
            }
        }
        timings
    }

    /// Whether the order in which these are evaluated can be seen.
    pub fn order_matters<'e>(&self, all: impl Iterator<Item = &'e Expr> + Clone) -> bool {
        let mut effects = all.map(|it| self.of(it).effect);
        effects.clone().filter(|it| *it != Effect::None).count() > 1
            && effects.any(Effect::is_ordered)
    }

    /// Whether OCaml takes the binding as a member of a `let rec`: it may put the names of its
    /// group in closures and in data, and may not look at them.
    fn is_legal_recursion(&self, binding: &Binding, group: &[Binding]) -> bool {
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

    pub fn mentions(&self, expr: &Expr, locals: &[LocalId]) -> bool {
        (locals.iter()).any(|local| self.is_used_during(*local, &self.of(expr).time))
    }

    fn is_used_during(&self, local: LocalId, time: &Range<u32>) -> bool {
        let uses = &self.uses[local.0 as usize];
        let first = uses.partition_point(|used| *used < time.start);
        uses.get(first).is_some_and(|used| time.contains(used))
    }
}

/// Visits the locals that `expr` names outside its functions.
fn each_evaluated_local(expr: &Expr, visit: &mut dyn FnMut(LocalId)) {
    match expr.kind {
        ExprKind::Local(local) => visit(local),
        ExprKind::Function { .. } => {}
        _ => expr.for_each_child(&mut |child| each_evaluated_local(child, visit)),
    }
}
