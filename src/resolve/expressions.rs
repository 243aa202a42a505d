//! Expressions: local scopes, and the removal of syntactic sugar.

use rustc_hash::FxHashMap;

use super::body::Body;
use super::duplicates::bound_twice;
use super::module::NameKind;
use super::patterns::wrong_field_count;
use super::tree::{Binding, Case, Condition, Expr, ExprKind, PatternKind};
use crate::diagnostic::Span;
use crate::syntax::ast;

impl<'t> Body<'_, '_, 't> {
    /// Resolves a group, and leaves its names in scope.
    pub fn bindings(
        &mut self,
        bindings: &'t [ast::Binding],
        recursive: bool,
        is_local: bool,
    ) -> Vec<Binding> {
        let mut seen = FxHashMap::default();
        let mut locals = Vec::new();
        for ast::Binding { name, .. } in bindings {
            if let Some(first) = seen.insert(&name.text, name.span) {
                self.scope.report(bound_twice(
                    name,
                    first,
                    if recursive { "`let rec`" } else { "`let`" },
                ));
            }
            locals.push(match recursive {
                true => self.bind(name),
                false => self.new_local(name.text.clone(), name.span),
            });
        }
        let resolved = bindings
            .iter()
            .zip(&locals)
            .map(|(binding, &local)| Binding {
                local,
                doc: binding.doc.clone(),
                annotation: match &binding.annotation {
                    Some(scheme) => self.scope.annotation(scheme, is_local),
                    None if is_local => None,
                    None => self.container_annotation(binding),
                }
                .map(Box::new),
                body: self.curried(&binding.parameters, &binding.body, None),
            });
        let resolved = resolved.collect();
        if !recursive {
            for (binding, local) in bindings.iter().zip(locals) {
                self.expose(&binding.name, local);
            }
        }
        resolved
    }

    /// `let pattern = value in body`.
    pub fn destructure(
        &mut self,
        span: Span,
        pattern: &'t ast::Pattern,
        value: Expr,
        doc: Option<String>,
        body: &mut dyn FnMut(&mut Self) -> Expr,
    ) -> Expr {
        let cases = self.alternatives(pattern, &mut |this| (None, body(this)));
        let (pattern, body) = match <[Case; 1]>::try_from(cases) {
            Ok([only]) => (only.pattern, only.body),
            Err(cases) => {
                let subject = self.new_local("subject".into(), pattern.span);
                let kind = ExprKind::Match {
                    scrutinee: Box::new(self.node(pattern.span, ExprKind::Local(subject))),
                    cases,
                    existential: false,
                };
                let binder = self.pattern_node(pattern.span, PatternKind::Bind(subject));
                (binder, self.node(pattern.span.to(span), kind))
            }
        };
        if let (&PatternKind::Bind(local), ExprKind::Function { .. }) = (&pattern.kind, &value.kind)
        {
            let bindings = vec![Binding {
                local,
                doc,
                annotation: None,
                body: value,
            }];
            return self.node(
                span,
                ExprKind::LetRec {
                    bindings,
                    body: Box::new(body),
                },
            );
        }
        let kind = ExprKind::Let {
            pattern: Box::new(pattern),
            value: Box::new(value),
            body: Box::new(body),
            sequence: false,
            doc,
        };
        self.node(span, kind)
    }

    pub fn expression(&mut self, expression: &'t ast::Expr) -> Expr {
        use ast::ExprKind as Written;
        let span = expression.span;
        let kind = match &expression.kind {
            Written::Variable(path) => self.variable(path),
            Written::Numeral(value) => ExprKind::Numeral(value.clone()),
            Written::Literal(value) => ExprKind::Literal(value.clone()),
            Written::Construct(path, argument) => self.construct(span, path, argument.as_deref()),
            Written::Apply(function, arguments) => self.application(function, arguments),
            Written::Tuple(parts) => ExprKind::Tuple(self.expressions(parts)),
            Written::Add(left, right) => ExprKind::Add(self.boxed(left), self.boxed(right)),
            Written::Subtract(left, right) => {
                ExprKind::Subtract(self.boxed(left), self.boxed(right))
            }
            Written::Scale(factor, operand) => ExprKind::Scale(factor.clone(), self.boxed(operand)),
            Written::Divide(operand, by) => ExprKind::Divide(self.boxed(operand), by.clone()),
            Written::Nonlinear(left, operator, right) => {
                ExprKind::Nonlinear(self.boxed(left), *operator, self.boxed(right))
            }
            Written::Fun { parameters, body } => return self.curried(parameters, body, Some(span)),
            Written::Function { cases, existential } => ExprKind::Function {
                cases: self.cases(cases),
                existential: *existential,
            },
            Written::Match {
                scrutinee,
                cases,
                existential,
            } => self.matching(scrutinee, cases, *existential),
            Written::If {
                condition,
                then,
                otherwise,
                existential,
            } => ExprKind::If {
                condition: self.condition(condition),
                then: self.boxed(then),
                otherwise: match otherwise {
                    Some(otherwise) => self.boxed(otherwise),
                    None => Box::new(self.node(span, ExprKind::Tuple(Vec::new()))),
                },
                existential: *existential,
            },
            Written::Let {
                doc,
                pattern,
                value,
                body,
            } => {
                let value = self.expression(value);
                let body = &mut |this: &mut Self| this.expression(body);
                return self.destructure(span, pattern, value, doc.clone(), body);
            }
            Written::LetRec { bindings, body } => {
                let mark = self.mark();
                let (bindings, body) = (self.bindings(bindings, true, true), self.boxed(body));
                self.unbind_to(mark);
                ExprKind::LetRec { bindings, body }
            }
            Written::Sequence(first, rest) => ExprKind::Let {
                value: self.boxed(first),
                pattern: Box::new(self.pattern_node(first.span, PatternKind::Tuple(Vec::new()))),
                body: self.boxed(rest),
                sequence: true,
                doc: None,
            },
            Written::AssertFalse => ExprKind::AssertFalse,
            Written::Failure(message) => ExprKind::Failure(self.boxed(message)),
            Written::AssertNum { condition, rest } => ExprKind::AssertNum {
                condition: self.condition(condition),
                rest: self.boxed(rest),
            },
            Written::AssertType { left, right, rest } => ExprKind::AssertType {
                left: self.boxed(left),
                right: self.boxed(right),
                rest: self.boxed(rest),
            },
            Written::List(elements) => return self.list(span, elements),
            Written::Array(elements) => self.array(span, elements),
            Written::Index(..) => self.element(expression, None),
            Written::Assign(target, value) => match &target.kind {
                Written::Field(record, label) => self.field(record, label, Some(value)),
                _ => self.element(target, Some(value)),
            },
            Written::Field(record, label) => self.field(record, label, None),
            Written::Record { base, fields } => self.record(span, base.as_deref(), fields),
            Written::Annotated(inner, written) => return self.annotated(inner, written),
            Written::For {
                counter,
                first,
                direction,
                last,
                body,
            } => self.for_loop(span, counter, ([first, last], *direction), body),
            Written::While(condition, body) => ExprKind::While {
                local: self.loop_local("while", span),
                condition: self.condition(condition),
                body: self.boxed(body),
            },
            Written::Try(body, handlers) => {
                let (body, handlers) = (self.expression(body), self.cases(handlers));
                self.handled(body, Vec::new(), handlers)
            }
            Written::Assert(_)
            | Written::Lazy(_)
            | Written::Coerced(..)
            | Written::Labelled(..)
            | Written::Tagged(..)
            | Written::Within(..)
            | Written::Suffixed(..)
            | Written::Pack(_)
            | Written::Trusted(_)
            | Written::Unmodelled(..) => {
                self.scope.unsupported(span, "this form of expression");
                HOLE
            }
        };
        self.node(span, kind)
    }

    fn boxed(&mut self, expression: &'t ast::Expr) -> Box<Expr> {
        Box::new(self.expression(expression))
    }

    pub fn expressions(&mut self, all: &'t [ast::Expr]) -> Vec<Expr> {
        all.iter().map(|each| self.expression(each)).collect()
    }

    fn variable(&mut self, path: &ast::Path) -> ExprKind {
        if let (None, Some(local)) = (&path.module, self.local(&path.name.text)) {
            let target = self.locals[local.0 as usize].span;
            self.scope.refer(path.name.span, target, NameKind::Local);
            return ExprKind::Local(local);
        }
        match self.scope.value(path, self.visible.keys().copied()) {
            Some(id) => self.global(id),
            None => HOLE,
        }
    }

    fn construct(
        &mut self,
        span: Span,
        path: &ast::Path,
        argument: Option<&'t ast::Expr>,
    ) -> ExprKind {
        let constructor = self.constructor(path);
        let arity = constructor.as_ref().map_or(1, |it| it.fields.len());
        let fields = match argument.map(|argument| (argument, &argument.kind)) {
            None => Vec::new(),
            Some((_, ast::ExprKind::Tuple(parts))) if arity != 1 && !parts.is_empty() => {
                self.expressions(parts)
            }
            Some((single, _)) => vec![self.expression(single)],
        };
        match constructor {
            Some(constructor) if fields.len() == arity => ExprKind::Construct(constructor, fields),
            Some(constructor) => {
                (self.scope).report(wrong_field_count(span, &constructor, fields.len()));
                ExprKind::Tuple(fields)
            }
            None => ExprKind::Tuple(fields),
        }
    }

    /// One function for each parameter; the outermost has the span `whole` if one is given.
    fn curried(
        &mut self,
        parameters: &'t [ast::Pattern],
        body: &'t ast::Expr,
        whole: Option<Span>,
    ) -> Expr {
        let [first, rest @ ..] = parameters else {
            return self.expression(body);
        };
        let cases = self.alternatives(first, &mut |this| (None, this.curried(rest, body, None)));
        let kind = ExprKind::Function {
            cases,
            existential: false,
        };
        self.node(whole.unwrap_or(first.span.to(body.span)), kind)
    }

    fn cases(&mut self, cases: &'t [ast::Case]) -> Vec<Case> {
        cases
            .iter()
            .flat_map(|it| self.case(&it.pattern, it))
            .collect()
    }

    /// The guard and the body of the case, under each alternative of the pattern.
    pub fn case(&mut self, pattern: &'t ast::Pattern, case: &'t ast::Case) -> Vec<Case> {
        self.alternatives(pattern, &mut |this| {
            let guard = case.guard.as_ref().map(|guard| this.condition(guard));
            (guard, this.expression(&case.body))
        })
    }

    fn condition(&mut self, condition: &'t ast::Condition) -> Condition {
        let mut boxed = |operand| Box::new(self.condition(operand));
        match condition {
            ast::Condition::And(left, right) => Condition::And(boxed(left), boxed(right)),
            ast::Condition::Or(left, right) => Condition::Or(boxed(left), boxed(right)),
            ast::Condition::Not(operand) => Condition::Not(boxed(operand)),
            ast::Condition::Compare(left, how, right) => self
                .emptiness(left, *how, right)
                .or_else(|| self.emptiness(right, *how, left))
                .unwrap_or_else(|| Condition::Compare(self.boxed(left), *how, self.boxed(right))),
            ast::Condition::Boolean(value) => self.boolean(value),
        }
    }

    fn boolean(&mut self, value: &'t ast::Expr) -> Condition {
        match value.negated() {
            Some(operand)
                if self.local("not").is_none() && self.scope.bare_value("not").is_none() =>
            {
                Condition::Not(Box::new(self.boolean(operand)))
            }
            _ => Condition::Boolean(self.boxed(value)),
        }
    }
}

/// What stands for an expression with an error in it.
pub(super) const HOLE: ExprKind = ExprKind::AssertFalse;
