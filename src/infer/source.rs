//! Finds the expressions that a span of the constraint stands for.

use super::interface::Global;
use super::job::Job;
use crate::diagnostic::Span;
use crate::resolve::tree::{Expr, ExprKind, LocalId};

impl<'a> Job<'a> {
    /// The first expression of the definition, outermost first, that passes the test.
    pub(super) fn find(&self, test: impl Fn(&Expr) -> bool) -> Option<&'a Expr> {
        let mut pending: Vec<&Expr> = self.definition.roots().collect();
        pending.reverse();
        while let Some(expr) = pending.pop() {
            if test(expr) {
                return Some(expr);
            }
            let first_child = pending.len();
            expr.for_each_child(&mut |child| pending.push(child));
            pending[first_child..].reverse();
        }
        None
    }

    /// The function or constructor that is named, or applied, at the span.
    pub(super) fn callee_name(&self, span: Span) -> Option<String> {
        match &self.callee(span)?.kind {
            ExprKind::Local(local) => Some(self.local_name(*local).to_string()),
            ExprKind::Global(global) => Some(self.globals[global].name.to_string()),
            ExprKind::Construct(constructor, _) => Some(constructor.name.to_string()),
            _ => None,
        }
    }

    /// The top-level value that is named, or applied, at the span.
    pub(super) fn global_callee(&self, span: Span) -> Option<&Global> {
        match &self.callee(span)?.kind {
            ExprKind::Global(global) => Some(&self.globals[global]),
            _ => None,
        }
    }

    /// Where the function or constructor that is named, or applied, at the span is declared.
    pub(super) fn callee_declaration(&self, span: Span) -> Option<Span> {
        match &self.callee(span)?.kind {
            ExprKind::Local(local) => Some(self.definition.locals[local.0 as usize].span),
            ExprKind::Global(global) => Some(self.globals[global].span),
            ExprKind::Construct(constructor, _) => constructor.span,
            _ => None,
        }
    }

    /// A hint for a mismatch inside the scope of a `let rec` whose value has to be computed.
    pub(super) fn cell_hint(&self, span: Span) -> Option<String> {
        use crate::constraint::LocalType::Monomorphic;
        let is_cell = |local: LocalId| {
            matches!(
                self.constraint.locals[local.0 as usize],
                Some(Monomorphic(..))
            )
        };
        let cell_of = |expr: &Expr| match &expr.kind {
            ExprKind::LetRec { bindings, body }
                if body.span.start <= span.start && span.end <= body.span.end =>
            {
                bindings
                    .iter()
                    .map(|binding| binding.local)
                    .find(|local| is_cell(*local))
            }
            _ => None,
        };
        let name = self.local_name(cell_of(self.find(|expr| cell_of(expr).is_some())?)?);
        Some(format!(
            "`{name}` is computed by a call and may be a mutable cell, so even with `let rec` it has one type; use a separate cell for each type"
        ))
    }

    /// The local that the whole span is a use of.
    pub(super) fn variable_at(&self, span: Span) -> Option<LocalId> {
        match self.find(|expr| expr.span == span)?.kind {
            ExprKind::Local(local) => Some(local),
            _ => None,
        }
    }

    pub(super) fn local_name(&self, local: LocalId) -> &'a str {
        &self.definition.locals[local.0 as usize].name
    }

    pub(super) fn callee(&self, span: Span) -> Option<&'a Expr> {
        let expr =
            self.find(|expr| expr.span == span && !matches!(expr.kind, ExprKind::Function { .. }))?;
        Some(if let ExprKind::Apply(function, _) = &expr.kind {
            function
        } else {
            expr
        })
    }
}
