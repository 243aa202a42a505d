//! Lets a callback take a number where it is given a wrapper of one, such as `Array.Index`.
//!
//! `init n (fun i -> …)` is read as `init n (fun (Index i) -> …)`, and is exported so.

use std::sync::Arc;

use super::interface::Surroundings;
use crate::diagnostic::Span;
use crate::logic::{Head, Type};
use crate::resolve::tree::{
    Case, Constructor, Definition, Expr, ExprKind, Local, LocalId, NodeId, Pattern, PatternKind,
};

/// `None` if the definition passes no such callback.
pub fn unwrap_numbers(
    definition: &Definition,
    surroundings: &dyn Surroundings,
) -> Option<Definition> {
    let mut unwrapper = Unwrapper {
        surroundings,
        out: definition.clone(),
    };
    let mut bindings = std::mem::take(&mut unwrapper.out.bindings);
    bindings
        .iter_mut()
        .for_each(|it| unwrapper.visit(&mut it.body));
    (unwrapper.out.node_count > definition.node_count).then_some(Definition {
        bindings,
        ..unwrapper.out
    })
}

struct Unwrapper<'a> {
    surroundings: &'a dyn Surroundings,
    out: Definition,
}

impl Unwrapper<'_> {
    fn visit(&mut self, expr: &mut Expr) {
        expr.for_each_child_mut(&mut |child| self.visit(child));
        if let ExprKind::Apply(function, arguments) = &mut expr.kind
            && let ExprKind::Global(id) = function.kind
        {
            let callee = self.surroundings.global(id);
            for (argument, parameter) in arguments.iter_mut().zip(callee.scheme.body.curried().0) {
                self.callback(argument, &parameter.curried().0);
            }
        }
    }

    fn callback(&mut self, callback: &mut Expr, given: &[&Type]) {
        let Some((first, rest)) = given.split_first() else {
            return;
        };
        let wrapper = self.wrapper(first);
        if wrapper.is_some() && self.is_delayed(callback) {
            self.take_parameter(callback);
        } else if wrapper.is_some() && matches!(callback.kind, ExprKind::Apply(..)) {
            return self.compute_first(callback, given);
        }
        let ExprKind::Function { cases, .. } = &mut callback.kind else {
            return;
        };
        for Case { pattern, body, .. } in cases {
            if let Some(wrapper) = &wrapper
                && matches!(pattern.kind, PatternKind::Bind(_) | PatternKind::Numeral(_))
            {
                let kind = PatternKind::Construct(wrapper.clone(), vec![pattern.clone()]);
                (pattern.id, pattern.kind) = (self.node(), kind);
            }
            self.callback(body, rest);
        }
    }

    /// Whether it is a name, or a partial call on names and numerals, so that it may be put off.
    fn is_delayed(&self, expr: &Expr) -> bool {
        let is_name = |it: &Expr| {
            matches!(
                it.kind,
                ExprKind::Local(_) | ExprKind::Global(_) | ExprKind::Numeral(_)
            )
        };
        match &expr.kind {
            ExprKind::Apply(function, arguments) => {
                arguments.iter().all(is_name)
                    && matches!(function.kind, ExprKind::Global(id) if arguments.len() < self.surroundings.global(id).arity)
            }
            _ => is_name(expr),
        }
    }

    /// Makes `e` into `let step = e in step`, so that the name can be put off and the call is not.
    fn compute_first(&mut self, callback: &mut Expr, given: &[&Type]) {
        let (span, local) = (callback.span, LocalId(self.out.locals.len() as u32));
        self.out.locals.push(Local {
            name: "step".into(),
            span,
        });
        let mut body = self.expr(span, ExprKind::Local(local));
        self.callback(&mut body, given);
        let kind = ExprKind::Let {
            pattern: Box::new(Pattern {
                id: self.node(),
                span,
                kind: PatternKind::Bind(local),
            }),
            value: Box::new(callback.clone()),
            body: Box::new(body),
            sequence: false,
            doc: None,
        };
        *callback = self.expr(span, kind);
    }

    /// Makes `f` into `fun position -> f position`.
    fn take_parameter(&mut self, function: &mut Expr) {
        let (span, local) = (function.span, LocalId(self.out.locals.len() as u32));
        self.out.locals.push(Local {
            name: "position".into(),
            span,
        });
        let call = ExprKind::Apply(
            Box::new(function.clone()),
            vec![self.expr(span, ExprKind::Local(local))],
        );
        let case = Case {
            pattern: Pattern {
                id: self.node(),
                span,
                kind: PatternKind::Bind(local),
            },
            guard: None,
            body: self.expr(span, call),
        };
        *function = self.expr(
            span,
            ExprKind::Function {
                cases: vec![case],
                existential: false,
            },
        );
    }

    /// The only constructor of the type, if its only field is a number.
    fn wrapper(&self, of: &Type) -> Option<Arc<Constructor>> {
        let Type::App(Head::Named(name), _) = of else {
            return None;
        };
        match self.surroundings.datatype(name).constructors.as_slice() {
            [only] if matches!(only.fields.as_slice(), [field] if field.is_num()) => {
                Some(only.clone())
            }
            _ => None,
        }
    }

    fn expr(&mut self, span: Span, kind: ExprKind) -> Expr {
        Expr {
            id: self.node(),
            span,
            kind,
        }
    }

    fn node(&mut self) -> NodeId {
        self.out.node_count += 1;
        NodeId(self.out.node_count - 1)
    }
}
