//! Finds the expression or pattern under a cursor.

use crate::check::typing::Typing;
use crate::diagnostic::Span;
use crate::resolve::tree::{Definition, Expr, ExprKind, LocalId, NodeId, Pattern, PatternKind};

#[derive(Clone, Copy, Debug)]
pub struct Node {
    pub id: NodeId,
    pub span: Span,
    /// The local that it uses or binds.
    pub local: Option<LocalId>,
}

/// The shortest node with the character at `offset` in it; of equal ones, the innermost
/// in the first copy of a branch.
pub fn node_at(definition: &Definition, typing: &Typing, offset: u32) -> Option<Node> {
    let mut search = Search {
        typing,
        offset,
        best: None,
    };
    definition.roots().for_each(|root| search.expression(root));
    search.best
}

/// The use of a local that has the character at `offset` in it, whether or not it has a type.
pub fn local_at(definition: &Definition, offset: u32) -> Option<(LocalId, Span)> {
    let mut found = None;
    definition.for_each_expression(&mut |expr| {
        if let ExprKind::Local(local) = expr.kind
            && (expr.span.start..expr.span.end).contains(&offset)
        {
            found.get_or_insert((local, expr.span));
        }
    });
    found
}

struct Search<'a> {
    typing: &'a Typing,
    offset: u32,
    best: Option<Node>,
}

impl Search<'_> {
    fn offer(&mut self, id: NodeId, span: Span, local: Option<LocalId>) {
        let length = |span: Span| span.end - span.start;
        if (span.start..span.end).contains(&self.offset)
            && self.typing.has_type(id)
            && self
                .best
                .is_none_or(|best| length(span) < length(best.span))
        {
            self.best = Some(Node { id, span, local });
        }
    }

    fn expression(&mut self, expression: &Expr) {
        expression.for_each_child(&mut |child| self.expression(child));
        expression
            .cases()
            .for_each(|case| self.pattern(&case.pattern));
        let mut local = None;
        match &expression.kind {
            ExprKind::Local(used) => local = Some(*used),
            ExprKind::For(counted) => self.pattern(&counted.counter),
            ExprKind::Let { pattern, .. } => self.pattern(pattern),
            _ => {}
        }
        self.offer(expression.id, expression.span, local);
    }

    fn pattern(&mut self, pattern: &Pattern) {
        pattern.parts().for_each(|part| self.pattern(part));
        let local = match pattern.kind {
            PatternKind::Bind(bound) => Some(bound),
            _ => None,
        };
        self.offer(pattern.id, pattern.span, local);
    }
}
