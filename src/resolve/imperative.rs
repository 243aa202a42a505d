//! Loops and handlers.

use super::body::Body;
use super::expressions::HOLE;
use super::tree::{Case, Expr, ExprKind, For, LocalId, PatternKind, Try};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::syntax::ast::{self, Direction};

impl<'t> Body<'_, '_, 't> {
    pub fn for_loop(
        &mut self,
        span: Span,
        counter: &'t ast::Pattern,
        ([first, last], direction): ([&'t ast::Expr; 2], Direction),
        body: &'t ast::Expr,
    ) -> ExprKind {
        let (first, last) = (self.expression(first), self.expression(last));
        let local = self.loop_local("for", span);
        let case = self
            .alternatives(counter, &mut |this| (None, this.expression(body)))
            .pop();
        let is_counter = matches!(
            counter.kind,
            ast::PatternKind::Bind(_) | ast::PatternKind::Wildcard
        );
        let Some(Case { pattern, body, .. }) = case.filter(|_| is_counter) else {
            self.scope
                .unsupported(counter.span, "a pattern as the counter of a loop");
            return HOLE;
        };
        ExprKind::For(Box::new(For {
            local,
            counter: pattern,
            first,
            direction,
            last,
            body,
        }))
    }

    /// A loop is a local function, which is named after its keyword.
    pub fn loop_local(&mut self, keyword: &str, whole: Span) -> LocalId {
        // The loop may start with a parenthesis instead.
        let end = whole.start + 1;
        self.new_local(keyword.into(), Span { end, ..whole })
    }

    /// `match scrutinee with cases`, some of which may be `exception` cases.
    pub fn matching(
        &mut self,
        scrutinee: &'t ast::Expr,
        cases: &'t [ast::Case],
        existential: bool,
    ) -> ExprKind {
        let scrutinee = self.expression(scrutinee);
        let (mut returned, mut handlers) = (Vec::new(), Vec::new());
        for case in cases {
            match &case.pattern.kind {
                ast::PatternKind::Exception(pattern) => handlers.extend(self.case(pattern, case)),
                _ => returned.extend(self.case(&case.pattern, case)),
            }
        }
        let Some(first) = handlers.first() else {
            return ExprKind::Match {
                scrutinee: Box::new(scrutinee),
                cases: returned,
                existential,
            };
        };
        if existential {
            self.scope
                .unsupported(first.pattern.span, "an `exception` case in an `ematch`");
        } else if returned.is_empty() {
            let (title, span) = ("this `match` has no case for a value", first.pattern.span);
            let report = Diagnostic::new(Code("E0119"), title, span, "this is an exception");
            self.scope.report(report.with_hint("write `try … with …`"));
        }
        self.handled(scrutinee, returned, handlers)
    }

    pub fn handled(&mut self, body: Expr, returned: Vec<Case>, handlers: Vec<Case>) -> ExprKind {
        let Some(exception) = self.scope.exception_type() else {
            self.scope.faults += 1;
            return HOLE;
        };
        let mut named = Vec::new();
        for case in &handlers {
            if let PatternKind::Construct(constructor, _) = &case.pattern.kind
                && self.scope.is_raised_only_by_name(constructor)
                && !named.contains(constructor)
            {
                named.push(constructor.clone());
            }
        }
        ExprKind::Try(Box::new(Try {
            body,
            returned,
            handlers,
            exception,
            named,
        }))
    }
}
