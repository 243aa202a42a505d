//! Functions, and the `let`s that name them.

use std::rc::Rc;

use super::Typer;
use super::patterns::Bound;
use super::scope::Scope;
use crate::diagnostic::Span;
use crate::ocaml::core::{
    Case, Constructor, Expr, ExprKind, Function, Group, Pattern, PatternKind, StepKind, VarId,
};
use crate::ocaml::types::{Node, OPTION, Type};
use crate::syntax::ast::{self, Binding, ExprKind as Written, Label, TypeExprKind};

impl Typer<'_> {
    /// `fun parameters -> body`, which is just the body if no parameter takes a value.
    pub(super) fn function(
        &mut self,
        span: Span,
        written: &[ast::Pattern],
        body: &ast::Expr,
        expected: Type,
    ) -> Expr {
        let outer = self.here.scope.clone();
        let (mut ty, mut parameters, mut defaults) = (expected, Vec::new(), Vec::new());
        for parameter in written {
            let (label, inner, default) = match &parameter.kind {
                ast::PatternKind::NewTypes(_) => {
                    self.binding_pattern(parameter, ty);
                    continue;
                }
                ast::PatternKind::Labelled(label, inner, default) => {
                    (label.clone(), &**inner, default.as_deref())
                }
                _ => (Label::Positional, parameter, None),
            };
            let is_optional = matches!(label, Label::Optional(_));
            let taken;
            (taken, ty) = self.arrow_parts(span, label, ty);
            let held = is_optional.then(|| self.element(span, OPTION, taken));
            parameters.push(match default.zip(held) {
                None => self.binding_pattern(inner, taken),
                Some((default, held)) => {
                    let default = self.expression(default, held);
                    let pattern = self.binding_pattern(inner, held);
                    let (parameter, value) = self.or_default(&pattern, taken, default);
                    defaults.push((pattern, value));
                    parameter
                }
            });
        }
        let mut body = self.expression(body, ty);
        self.here.scope = outer;
        // `fun a -> fun b -> e` is `fun a b -> e`.
        if let ExprKind::Function(inner) = body.kind {
            body = match Rc::try_unwrap(inner) {
                Ok(inner) => {
                    parameters.extend(inner.parameters);
                    inner.body
                }
                Err(shared) => Expr::new(body.span, ty, ExprKind::Function(shared)),
            };
        }
        for (pattern, value) in defaults.into_iter().rev() {
            body = Expr::new(
                span,
                body.ty,
                ExprKind::Let(Box::new(pattern), Box::new(value), Box::new(body)),
            );
        }
        match parameters.is_empty() {
            true => body,
            false => Expr::new(
                span,
                expected,
                ExprKind::Function(Rc::new(Function {
                    span,
                    parameters,
                    body,
                })),
            ),
        }
    }

    /// `function cases`.
    pub(super) fn function_by_cases(
        &mut self,
        span: Span,
        written: &[ast::Case],
        expected: Type,
    ) -> ExprKind {
        let (taken, result) = self.arrow_parts(span, Label::Positional, expected);
        let (parameter, scrutinee) = self.temporary(span, taken);
        let (cases, handlers) = self.cases(written, taken, result);
        let (scrutinee, cases) = (Box::new(scrutinee), Some(cases));
        ExprKind::Function(Rc::new(Function {
            span,
            parameters: vec![parameter],
            body: Expr::new(
                span,
                result,
                ExprKind::Match {
                    scrutinee,
                    cases,
                    handlers,
                },
            ),
        }))
    }

    fn arrow_parts(&mut self, span: Span, label: Label, expected: Type) -> (Type, Type) {
        let (parameter, result) = (self.fresh(), self.fresh());
        let function = self
            .program
            .types
            .add(Node::Arrow(label, parameter, result));
        self.expect(span, function, expected);
        (parameter, result)
    }

    /// A parameter for an option, named as the pattern is, and what it holds or else the default.
    fn or_default(&mut self, pattern: &Pattern, option: Type, default: Expr) -> (Pattern, Expr) {
        let (span, ty) = (pattern.span, default.ty);
        let ((parameter, scrutinee), (given, value)) =
            (self.temporary(span, option), self.temporary(span, ty));
        if let (PatternKind::Bind(own), PatternKind::Bind(named)) = (&parameter.kind, &pattern.kind)
        {
            self.program.variables[own.0 as usize].name =
                self.program.variable(*named).name.clone();
        }
        let case = |kind, body| Case {
            pattern: Pattern { span, kind },
            guard: None,
            body,
        };
        let some = PatternKind::Construct(Constructor::SOME, Some(Box::new(given)));
        let kind = ExprKind::Match {
            scrutinee: Box::new(scrutinee),
            cases: Some(vec![case(some, value), case(PatternKind::Any, default)]),
            handlers: Vec::new(),
        };
        (parameter, Expr::new(span, ty, kind))
    }

    /// `let pattern = value`, and the names that it binds.
    pub(super) fn bind_pattern(
        &mut self,
        pattern: &ast::Pattern,
        value: &ast::Expr,
    ) -> (StepKind, Scope) {
        let mut bound = Bound::default();
        let (pattern, value) = self.deeper(|this| {
            let ty = this.fresh();
            let is_stated = matches!(pattern.kind, ast::PatternKind::Annotated(..));
            let early = is_stated.then(|| this.pattern(pattern, ty, &mut bound));
            let value = this.expression(value, ty);
            (
                early.unwrap_or_else(|| this.pattern(pattern, ty, &mut bound)),
                value,
            )
        });
        self.generalise(&value, &bound);
        (StepKind::Bind(pattern, value), self.names_of(&bound))
    }

    /// `let f … and g …`, with or without `rec`.
    pub(super) fn bind_names(
        &mut self,
        recursive: bool,
        bindings: &[Binding],
    ) -> (Vec<StepKind>, Scope) {
        let (mut bound, outer) = (Bound::default(), self.here.scope.clone());
        let values: Vec<(VarId, Expr)> = self.deeper(|this| {
            let declare = |binding: &Binding| {
                let ty = match &binding.body.kind {
                    Written::Annotated(_, stated)
                        if binding.parameters.is_empty()
                            && matches!(stated.kind, TypeExprKind::Polymorphic(..)) =>
                    {
                        this.written(stated)
                    }
                    _ => this.outline(binding),
                };
                this.bind(&binding.name, ty, &mut bound)
            };
            let variables: Vec<VarId> = bindings.iter().map(declare).collect();
            if recursive {
                let names = this.names_of(&bound);
                this.here.scope.include(&names);
            }
            let read = |(variable, binding): (VarId, &Binding)| {
                let ty = this
                    .program
                    .types
                    .instantiate(this.program.variable(variable).ty);
                (
                    variable,
                    this.function(binding.span, &binding.parameters, &binding.body, ty),
                )
            };
            variables.into_iter().zip(bindings).map(read).collect()
        });
        self.here.scope = outer;
        let values: Vec<_> = values
            .into_iter()
            .map(|(variable, value)| (variable, untrusted(value)))
            .collect();
        for (_, value) in values.iter().filter(|it| !is_value(&it.1)) {
            self.here.is_doubtful |= self.program.types.weaken(value.ty);
        }
        (bound.variables.iter()).for_each(|it| {
            self.program
                .types
                .generalise(self.program.variable(it.1).ty)
        });
        let bind = |(variable, value): (VarId, Expr)| {
            let (span, kind) = (
                self.program.variable(variable).span,
                PatternKind::Bind(variable),
            );
            StepKind::Bind(Pattern { span, kind }, value)
        };
        let is_used = |it: &(VarId, Expr)| self.here.uses.contains(&it.0);
        let steps = match recursive && values.iter().any(is_used) {
            true => self.recursive_steps(values),
            false => values.into_iter().map(bind).collect(),
        };
        (steps, self.names_of(&bound))
    }

    /// The labels of a function's parameters, which a recursive call may need before they are read.
    fn outline(&mut self, binding: &Binding) -> Type {
        let types = &mut self.program.types;
        let result = types.fresh();
        (binding.parameters.iter()).rfold(result, |result, parameter| {
            let label = match &parameter.kind {
                ast::PatternKind::NewTypes(_) => return result,
                ast::PatternKind::Labelled(label, ..) => label.clone(),
                _ => Label::Positional,
            };
            let parameter = types.fresh();
            types.add(Node::Arrow(label, parameter, result))
        })
    }

    /// A value that is no function is unknown, and unknown code is given what it was built as.
    fn recursive_steps(&mut self, values: Vec<(VarId, Expr)>) -> Vec<StepKind> {
        let (mut steps, mut members, mut others) = (Vec::new(), Vec::new(), Vec::new());
        for (variable, value) in values {
            let (span, ty) = (value.span, value.ty);
            if let ExprKind::Function(function) = value.kind {
                members.push((variable, function));
                continue;
            }
            let pattern = |kind| Pattern { span, kind };
            steps.push(StepKind::Bind(
                pattern(PatternKind::Bind(variable)),
                Expr::new(span, ty, ExprKind::Unknown),
            ));
            let built = Expr::new(span, ty, self.unknown_call(span, vec![value]));
            others.push(StepKind::Bind(pattern(PatternKind::Any), built));
        }
        steps.push(StepKind::Recursive(Rc::new(Group { members })));
        steps.extend(others);
        steps
    }

    fn generalise(&mut self, value: &Expr, bound: &Bound) {
        let parts = match &value.kind {
            ExprKind::Tuple(parts) => &parts[..],
            _ => std::slice::from_ref(value),
        };
        for part in parts.iter().filter(|it| !is_value(it)) {
            self.here.is_doubtful |= self.program.types.weaken(part.ty);
        }
        (bound.variables.iter()).for_each(|it| {
            self.program
                .types
                .generalise(self.program.variable(it.1).ty)
        });
    }
}

/// A function that is trusted as a whole is one whose body is.
pub fn untrusted(value: Expr) -> Expr {
    let ExprKind::Trusted(inner) = value.kind else {
        return value;
    };
    let kind = match inner.kind {
        ExprKind::Function(function) => match Rc::try_unwrap(function) {
            Ok(Function {
                span,
                parameters,
                body,
            }) => {
                let body = Expr::new(body.span, body.ty, ExprKind::Trusted(Box::new(body)));
                ExprKind::Function(Rc::new(Function {
                    span,
                    parameters,
                    body,
                }))
            }
            Err(shared) => ExprKind::Function(shared),
        },
        _ => ExprKind::Trusted(inner),
    };
    Expr::new(value.span, value.ty, kind)
}

/// Whether evaluating it can create nothing mutable.
fn is_value(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Variable(_)
        | ExprKind::External(..)
        | ExprKind::Function(_)
        | ExprKind::Unknown => true,
        ExprKind::Number(_) | ExprKind::Boolean(_) | ExprKind::Text(_) => true,
        ExprKind::Construct(_, part) => part.as_deref().is_none_or(is_value),
        ExprKind::Tuple(parts) => parts.iter().all(is_value),
        ExprKind::List(parts, rest) => parts.iter().chain(rest.as_deref()).all(is_value),
        ExprKind::Array(parts) => parts.is_empty(),
        ExprKind::Let(_, value, body) => is_value(value) && is_value(body),
        ExprKind::LetRec(_, part) | ExprKind::Field(part, ..) | ExprKind::Trusted(part) => {
            is_value(part)
        }
        ExprKind::If(parts) => is_value(&parts[1]) && is_value(&parts[2]),
        ExprKind::Record(..)
        | ExprKind::SetField(..)
        | ExprKind::Apply(_)
        | ExprKind::Match { .. } => false,
        ExprKind::While(_)
        | ExprKind::For { .. }
        | ExprKind::Assert(..)
        | ExprKind::Unmodelled(_) => false,
    }
}
