//! Copies the functions that a definition calls into it, as local functions.
//!
//! A scheme says what is brief and true of every call. A caller may need more, such as that a
//! result is at least `3 n - 7`. A local function is learnt and strengthened for the calls at hand.

use rustc_hash::FxHashMap;

use super::interface::Callee;
use crate::resolve::tree::{
    Binding, Case, Definition, Expr, ExprKind, GlobalId, LocalId, NodeId, Pattern, PatternKind,
    Stated,
};

/// The most nodes that are copied into one definition.
const MOST_NODES: u32 = 2_000;

/// A definition with copies of its callees. Its own nodes and locals keep their numbers.
pub struct Unfolded {
    pub definition: Definition,
    /// What each copied binding stands for.
    pub copies: Vec<(GlobalId, LocalId)>,
}

/// The definition with what `callee` gives for its uses, and for theirs.
pub fn unfold<'a>(
    definition: &Definition,
    callee: &dyn Fn(GlobalId) -> Option<Callee<'a>>,
) -> Unfolded {
    let (mut callees, mut uses, mut nodes) = (Vec::<Callee>::new(), definition.uses.clone(), 0);
    let mut next = 0;
    while let Some(id) = uses.get(next).copied() {
        next += 1;
        let is_plain_value = |it: &Binding| {
            it.annotation.is_none()
                && matches!(
                    it.body.kind,
                    ExprKind::Function { .. } | ExprKind::Literal(_)
                )
        };
        if let Some(found) =
            callee(id).filter(|it| it.definition.bindings.iter().all(is_plain_value))
            && callees.iter().all(|known| known.globals != found.globals)
            && nodes + found.definition.node_count <= MOST_NODES
        {
            nodes += found.definition.node_count;
            callees.push(found);
            for used in found.definition.uses.iter().chain(found.globals) {
                uses.extend((!uses.contains(used)).then_some(*used));
            }
        }
    }
    callees.sort_by_key(|it| it.globals[0]);
    let mut unfolded = Unfolded {
        definition: Definition {
            uses,
            ..definition.clone()
        },
        copies: Vec::new(),
    };
    for position in 0..definition.bindings.len() {
        let mut body = definition.bindings[position].body.clone();
        unfolded.inline(&mut body, &callees);
        unfolded.surround(inside_parameters(&mut body), &callees);
        unfolded.definition.bindings[position].body = body;
    }
    unfolded
}

impl Unfolded {
    /// The bindings, with numbers of their own.
    fn copy(&mut self, original: &Definition) -> Vec<Binding> {
        let shift = Shift {
            nodes: self.definition.node_count,
            locals: self.definition.locals.len() as u32,
        };
        self.definition.node_count += original.node_count;
        self.definition.locals.extend_from_slice(&original.locals);
        self.definition
            .stated
            .extend(original.stated.iter().map(|it| Stated {
                node: NodeId(it.node.0 + shift.nodes),
                ..it.clone()
            }));
        let mut bindings = original.bindings.clone();
        bindings.iter_mut().for_each(|it| shift.binding(it));
        bindings
    }

    /// Makes `both (fun x -> …) a` into `let f x = … in let y = a in …`, where `both f y` names `f` more
    /// than once. A parameter has one type, but each use of a local function has its own indices.
    fn inline(&mut self, expr: &mut Expr, callees: &[Callee]) {
        expr.for_each_child_mut(&mut |child| self.inline(child, callees));
        let ExprKind::Apply(function, arguments) = &mut expr.kind else {
            return;
        };
        let is_called =
            |it: &&Callee| matches!(function.kind, ExprKind::Global(id) if it.globals == [id]);
        let Some(callee) = callees.iter().find(is_called).map(|it| it.definition) else {
            return;
        };
        let Some((parameters, body)) = parameters(&callee.bindings[0].body, arguments.len()) else {
            return;
        };
        let is_function = |it: &Expr| matches!(it.kind, ExprKind::Function { .. });
        let gains = |(parameter, argument): (&&Pattern, &Expr)| matches!(parameter.kind, PatternKind::Bind(local) if is_function(argument) && body.mentions(local) > 1);
        if callee.recursive
            || self.definition.node_count + callee.node_count > 2 * MOST_NODES
            || !parameters.iter().zip(&*arguments).any(gains)
        {
            return;
        }
        let copy = self.copy(callee).remove(0).body;
        let Some((parameters, body)) = self::parameters(&copy, arguments.len()) else {
            return;
        };
        let mut whole = body.clone();
        for (pattern, value) in parameters.into_iter().zip(std::mem::take(arguments)).rev() {
            let body = Box::new(whole);
            let kind = match pattern.kind {
                PatternKind::Bind(local) if is_function(&value) => ExprKind::LetRec {
                    bindings: vec![Binding {
                        local,
                        doc: None,
                        annotation: None,
                        body: value,
                    }],
                    body,
                },
                _ => ExprKind::Let {
                    pattern: Box::new(pattern.clone()),
                    value: Box::new(value),
                    body,
                    sequence: false,
                    doc: None,
                },
            };
            whole = Expr {
                id: NodeId(self.definition.node_count),
                span: expr.span,
                kind,
            };
            self.definition.node_count += 1;
        }
        expr.kind = whole.kind;
    }

    /// Makes `body` into `let rec callee = … in body`.
    fn surround(&mut self, body: &mut Expr, callees: &[Callee]) {
        let (mut locals, mut groups) = (FxHashMap::default(), Vec::new());
        for callee in callees {
            let mut bindings = self.copy(callee.definition);
            for (binding, global) in bindings.iter_mut().zip(callee.globals) {
                redirect(&mut binding.body, &locals);
                self.copies.push((*global, binding.local));
            }
            locals.extend(
                callee
                    .globals
                    .iter()
                    .copied()
                    .zip(bindings.iter().map(|it| it.local)),
            );
            groups.push(bindings);
        }
        redirect(body, &locals);
        for bindings in groups.into_iter().rev() {
            let outer = Expr {
                id: NodeId(self.definition.node_count),
                span: body.span,
                kind: ExprKind::AssertFalse,
            };
            self.definition.node_count += 1;
            let inner = Box::new(std::mem::replace(body, outer));
            body.kind = ExprKind::LetRec {
                bindings,
                body: inner,
            };
        }
    }
}

/// The patterns of so many parameters of a function with plain results, and what is inside them.
fn parameters(mut function: &Expr, count: usize) -> Option<(Vec<&Pattern>, &Expr)> {
    let mut patterns = Vec::new();
    while patterns.len() < count {
        let ExprKind::Function {
            cases,
            existential: false,
        } = &function.kind
        else {
            return None;
        };
        let [
            Case {
                pattern,
                guard: None,
                body,
            },
        ] = cases.as_slice()
        else {
            return None;
        };
        patterns.push(pattern);
        function = body;
    }
    Some((patterns, function))
}

fn inside_parameters(expr: &mut Expr) -> &mut Expr {
    let has_one_case = matches!(&expr.kind, ExprKind::Function { cases, .. } if cases.len() == 1);
    match (has_one_case, expr) {
        (
            true,
            Expr {
                kind: ExprKind::Function { cases, .. },
                ..
            },
        ) => inside_parameters(&mut cases[0].body),
        (_, expr) => expr,
    }
}

fn redirect(expr: &mut Expr, locals: &FxHashMap<GlobalId, LocalId>) {
    if let ExprKind::Global(global) = &expr.kind
        && let Some(local) = locals.get(global)
    {
        expr.kind = ExprKind::Local(*local);
    }
    expr.for_each_child_mut(&mut |child| redirect(child, locals));
}

/// Moves the numbers of a copy past those that are taken.
struct Shift {
    nodes: u32,
    locals: u32,
}

impl Shift {
    fn binding(&self, binding: &mut Binding) {
        binding.local.0 += self.locals;
        self.expression(&mut binding.body);
    }

    fn expression(&self, expr: &mut Expr) {
        expr.id.0 += self.nodes;
        match &mut expr.kind {
            ExprKind::Local(local) | ExprKind::While { local, .. } => local.0 += self.locals,
            ExprKind::Let { pattern, .. } => self.pattern(pattern),
            ExprKind::LetRec { bindings, .. } => {
                bindings.iter_mut().for_each(|it| it.local.0 += self.locals)
            }
            ExprKind::Function { cases, .. } | ExprKind::Match { cases, .. } => {
                cases
                    .iter_mut()
                    .for_each(|Case { pattern, .. }| self.pattern(pattern));
            }
            ExprKind::For(counted) => {
                counted.local.0 += self.locals;
                self.pattern(&mut counted.counter);
            }
            ExprKind::Try(handled) => {
                let cases = handled.returned.iter_mut().chain(&mut handled.handlers);
                cases.for_each(|it| self.pattern(&mut it.pattern));
            }
            ExprKind::Global(_)
            | ExprKind::Numeral(_)
            | ExprKind::Literal(_)
            | ExprKind::Construct(..)
            | ExprKind::Apply(..)
            | ExprKind::Tuple(_)
            | ExprKind::Add(..)
            | ExprKind::Subtract(..)
            | ExprKind::Nonlinear(..)
            | ExprKind::Scale(..)
            | ExprKind::Divide(..)
            | ExprKind::If { .. }
            | ExprKind::Field(_)
            | ExprKind::AssertFalse
            | ExprKind::Failure(_)
            | ExprKind::AssertNum { .. }
            | ExprKind::AssertType { .. } => {}
        }
        expr.for_each_child_mut(&mut |child| self.expression(child));
    }

    fn pattern(&self, pattern: &mut Pattern) {
        pattern.id.0 += self.nodes;
        match &mut pattern.kind {
            PatternKind::Bind(local) => local.0 += self.locals,
            PatternKind::Construct(_, parts) | PatternKind::Tuple(parts) => {
                parts.iter_mut().for_each(|it| self.pattern(it))
            }
            PatternKind::Both(first, second) => {
                [first, second].into_iter().for_each(|it| self.pattern(it))
            }
            PatternKind::Wildcard
            | PatternKind::Never
            | PatternKind::Numeral(_)
            | PatternKind::Range(..)
            | PatternKind::Literal(_) => {}
        }
    }
}
