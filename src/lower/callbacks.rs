//! A function that is passed by name is lowered as `fun x -> f x`, so that each call of it may have
//! indices of its own.

use super::builder::Builder;
use super::core::{Pattern, PatternKind, Statement, Term, TermKind};
use super::effects::is_plain;
use crate::logic::{Atom, Linear, Scheme, Type};
use crate::resolve::tree::{Expr, ExprKind, LocalId, Primitive};

impl Builder<'_> {
    /// `None` unless the expression is a function with indices that has computed nothing yet.
    pub(super) fn expanded(&mut self, expr: &Expr) -> Option<Term> {
        let (function, given) = match &expr.kind {
            ExprKind::Apply(function, given) => (&**function, given.as_slice()),
            _ => (expr, [].as_slice()),
        };
        let arity = match function.kind {
            ExprKind::Local(local) => *self.arities.get(&local)?,
            ExprKind::Global(global) => {
                let facts = self.environment.globals[&global];
                let is_next_free = takes_own_indices(facts.scheme, given.len());
                (!facts.scheme.num_vars.is_empty()).then_some(
                    facts
                        .arity
                        .max((given.len() + 1) * usize::from(is_next_free)),
                )?
            }
            _ => return None,
        };
        let missing = arity.checked_sub(given.len()).filter(|it| *it > 0)?;
        (given.iter().all(is_plain) && self.hoisted_as(expr).is_none()).then(|| Term {
            node: expr.id,
            ..self.taking(expr, function, &Vec::from_iter(given), missing, &[])
        })
    }

    /// `x |> f a` as `let v = x in f a v`, which is one call.
    pub(super) fn piped(&mut self, expr: &Expr) -> Option<TermKind> {
        let (Primitive::Pipe, [value, receiver]) = self.environment.primitive_call(expr)? else {
            return None;
        };
        let (function, arguments) = self.environment.as_call(expr)?;
        if self.writers.is_eager(expr) {
            self.hoist([value]);
            return Some(self.call(expr, function, &arguments, &[]));
        }
        let block = self.block(expr.span, |this| {
            let (opened, local) = (this.opened(value), this.new_local());
            this.emit(Statement::Bind(
                Pattern::unwritten(value.span, PatternKind::Bind(local)),
                opened,
            ));
            let given = arguments[..arguments.len() - 1].iter().copied();
            let (callee, mut arguments) = (this.operand(function), this.operands(given));
            arguments.push(this.local(local, value.span));
            this.unwritten(receiver.span, TermKind::Apply(callee, arguments))
        });
        Some(TermKind::Block(Box::new(block)))
    }

    /// A function of `missing` more parameters that makes the call.
    pub(super) fn taking(
        &mut self,
        whole: &Expr,
        function: &Expr,
        given: &[&Expr],
        missing: usize,
        taken: &[LocalId],
    ) -> Term {
        let (span, own) = (
            whole.span,
            Vec::from_iter((0..missing).map(|_| self.new_local())),
        );
        let prologue = self.prologues.remove(&whole.id).unwrap_or_default();
        let body = self.block(span, |this| {
            this.enter_function(whole, &prologue, None);
            let call = this.call(whole, function, given, &[taken, &own].concat());
            this.unwritten(span, call)
        });
        let parameters = own
            .iter()
            .map(|it| Pattern::unwritten(span, PatternKind::Bind(*it)));
        self.curried(parameters.collect(), body, span).result
    }
}

/// Whether the next parameter may have other indices at each call. A partial call may keep what it
/// is given, so those must not come out again.
fn takes_own_indices(scheme: &Scheme, given: usize) -> bool {
    let (parameters, result) = scheme.body.curried();
    let Some((next, rest)) = parameters.get(given..).and_then(<[_]>::split_first) else {
        return false;
    };
    let others = parameters[..given].iter().chain(rest).chain([&result]);
    let mut is_shared = false;
    let own: Vec<_> = next.indices().iter().flat_map(Linear::vars).collect();
    for other in others {
        other.walk(&mut |part| {
            is_shared |= matches!(part, Type::Exists(_))
                || part
                    .indices()
                    .iter()
                    .any(|it| own.iter().any(|var| it.mentions(*var)));
        });
    }
    // The call that is put off may be one that needs something already.
    let can_wait = |atom: &Atom| own.iter().any(|var| atom.mentions(*var));
    given == 0 || !is_shared && scheme.formula.iter().all(can_wait)
}
