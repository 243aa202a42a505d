//! Finds the expression or pattern under a cursor.

use crate::diagnostic::Span;
use crate::resolve::tree::{
    Case, Condition, Definition, Expr, ExprKind, LocalId, NodeId, Pattern, PatternKind,
};

#[derive(Clone, Copy, Debug)]
pub struct Node {
    pub id: NodeId,
    pub span: Span,
    /// The local that it uses or binds.
    pub local: Option<LocalId>,
}

/// The shortest node with the character at `offset` in it; of equal ones, the innermost
/// in the first copy of a branch.
pub fn node_at(definition: &Definition, offset: u32) -> Option<Node> {
    let mut search = Search { offset, best: None };
    let bodies = definition.bindings.iter().map(|binding| &binding.body);
    search.all(bodies.chain(&definition.tests));
    search.best
}

struct Search {
    offset: u32,
    best: Option<Node>,
}

impl Search {
    fn offer(&mut self, id: NodeId, span: Span, local: Option<LocalId>) {
        let length = |span: Span| span.end - span.start;
        if (span.start..span.end).contains(&self.offset)
            && self
                .best
                .is_none_or(|best| length(span) < length(best.span))
        {
            self.best = Some(Node { id, span, local });
        }
    }

    fn all<'a>(&mut self, expressions: impl IntoIterator<Item = &'a Expr>) {
        expressions.into_iter().for_each(|it| self.expression(it));
    }

    fn expression(&mut self, expression: &Expr) {
        let mut local = None;
        match &expression.kind {
            ExprKind::Local(used) => local = Some(*used),
            ExprKind::Global(_)
            | ExprKind::Numeral(_)
            | ExprKind::Literal(_)
            | ExprKind::AssertFalse => {}
            ExprKind::Construct(_, parts) | ExprKind::Tuple(parts) => self.all(parts),
            ExprKind::Apply(function, arguments) => {
                self.expression(function);
                self.all(arguments);
            }
            ExprKind::Add(left, right) | ExprKind::Subtract(left, right) => {
                self.all([&**left, right]);
            }
            ExprKind::Scale(_, inner) | ExprKind::Divide(inner, _) | ExprKind::Failure(inner) => {
                self.expression(inner);
            }
            ExprKind::Function { cases, .. } => self.cases(cases),
            ExprKind::Match {
                scrutinee, cases, ..
            } => {
                self.expression(scrutinee);
                self.cases(cases);
            }
            ExprKind::If {
                condition,
                then,
                otherwise,
                ..
            } => {
                self.condition(condition);
                self.all([&**then, otherwise]);
            }
            ExprKind::Let {
                pattern,
                value,
                body,
                ..
            } => {
                self.all([&**value, body]);
                self.pattern(pattern);
            }
            ExprKind::LetRec { bindings, body } => {
                self.all(bindings.iter().map(|binding| &binding.body));
                self.expression(body);
            }
            ExprKind::AssertNum { condition, rest } => {
                self.condition(condition);
                self.expression(rest);
            }
            ExprKind::AssertType { left, right, rest } => self.all([&**left, right, rest]),
        }
        self.offer(expression.id, expression.span, local);
    }

    fn cases(&mut self, cases: &[Case]) {
        for case in cases {
            self.pattern(&case.pattern);
            case.guard.iter().for_each(|guard| self.condition(guard));
            self.expression(&case.body);
        }
    }

    fn condition(&mut self, condition: &Condition) {
        match condition {
            Condition::Boolean(inner) => self.expression(inner),
            Condition::Compare(left, _, right) => self.all([&**left, right]),
            Condition::And(left, right) | Condition::Or(left, right) => {
                self.condition(left);
                self.condition(right);
            }
            Condition::Not(inner) => self.condition(inner),
        }
    }

    fn pattern(&mut self, pattern: &Pattern) {
        let mut local = None;
        match &pattern.kind {
            PatternKind::Bind(bound) => local = Some(*bound),
            PatternKind::Construct(_, parts) | PatternKind::Tuple(parts) => {
                parts.iter().for_each(|part| self.pattern(part));
            }
            PatternKind::Both(left, right) => {
                self.pattern(left);
                self.pattern(right);
            }
            PatternKind::Wildcard
            | PatternKind::Never
            | PatternKind::Numeral(_)
            | PatternKind::Literal(_) => {}
        }
        self.offer(pattern.id, pattern.span, local);
    }
}
