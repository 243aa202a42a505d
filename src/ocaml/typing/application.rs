//! Applications. Labels are matched against the function's type, and are gone afterwards.

use std::rc::Rc;

use super::Typer;
use crate::diagnostic::Span;
use crate::ocaml::core::{Behaviour, Constructor, Expr, ExprKind, Function, Pattern};
use crate::ocaml::primitive::Primitive;
use crate::ocaml::types::{BOOL, Node, OPTION, Type};
use crate::syntax::ast::{self, ExprKind as Written, Label};

pub enum Argument<'e> {
    Written(&'e ast::Expr),
    /// The left side of `|>`, which is read before the function.
    Read(Expr),
}

/// What a parameter gets.
enum Slot<'e> {
    Given(Argument<'e>),
    /// The value of an optional parameter, which is put in a `Some`.
    Wrapped(Argument<'e>),
    Default,
    /// It is left for a later application.
    Omitted(Label),
}

impl Typer<'_> {
    pub(super) fn application(
        &mut self,
        span: Span,
        function: &ast::Expr,
        arguments: Vec<Argument<'_>>,
        expected: Type,
    ) -> ExprKind {
        let callee = match &function.kind {
            Written::Variable(path) => self.value(path, span),
            _ => self.inferred(function),
        };
        let ExprKind::External(external, _) = &callee.kind else {
            return self.apply(span, callee, arguments, expected);
        };
        let constant = |value| Expr::new(span, BOOL.plain(), ExprKind::Boolean(value));
        match (&*external.name, &external.meaning.behaviour, &arguments[..]) {
            (
                _,
                Behaviour::Primitive(primitive @ (Primitive::And | Primitive::Or)),
                [Argument::Written(left), Argument::Written(right)],
            ) => {
                let is_and = *primitive == Primitive::And;
                let [left, right] = [left, right].map(|it| self.expression(it, BOOL.plain()));
                self.expect(span, BOOL.plain(), expected);
                ExprKind::If(Box::new(match is_and {
                    true => [left, right, constant(false)],
                    false => [left, constant(true), right],
                }))
            }
            // OCaml takes these for applications, so the last argument may complete a labelled call.
            (
                name @ "|>",
                Behaviour::Model(_),
                [Argument::Written(argument), Argument::Written(function)],
            )
            | (
                name @ "@@",
                Behaviour::Model(_),
                [Argument::Written(function), Argument::Written(argument)],
            ) => {
                let last = match name {
                    "|>" => Argument::Read(self.inferred(argument)),
                    _ => Argument::Written(argument),
                };
                let (function, earlier) = match &function.kind {
                    Written::Apply(function, earlier)
                        if function.span.start < earlier[0].span.start =>
                    {
                        (&**function, &earlier[..])
                    }
                    _ => (*function, &[][..]),
                };
                let arguments = earlier.iter().map(Argument::Written).chain([last]);
                self.application(span, function, arguments.collect(), expected)
            }
            _ => self.apply(span, callee, arguments, expected),
        }
    }

    fn apply(
        &mut self,
        span: Span,
        callee: Expr,
        arguments: Vec<Argument<'_>>,
        expected: Type,
    ) -> ExprKind {
        let mut left: Vec<(Label, Argument)> = (arguments.into_iter())
            .map(|it| match it {
                Argument::Written(ast::Expr {
                    kind: Written::Labelled(label, value),
                    ..
                }) => (label.clone(), Argument::Written(value)),
                _ => (Label::Positional, it),
            })
            .collect();
        let (mut ty, mut passed) = (callee.ty, Vec::new());
        let ignores_labels =
            left.iter().all(|it| it.0 == Label::Positional) && self.is_saturated(ty, left.len());
        // A format gives its function a type only once it has been read.
        while !left.is_empty() {
            let before = left.len();
            let slots = self.slots(&mut ty, &mut left, ignores_labels);
            if left.len() == before && slots.is_empty() {
                if left.iter().all(|it| it.0 == Label::Positional) {
                    let (parameter, result) = (self.fresh(), self.fresh());
                    let function = self.program.types.arrow(parameter, result);
                    self.expect(callee.span, ty, function);
                }
                self.here.is_doubtful |= self.here.clash.is_none();
                let parts = passed.into_iter().filter_map(Result::ok).chain([callee]);
                let parts: Vec<Expr> = parts.collect();
                let rest = left.into_iter().map(|it| match it.1 {
                    Argument::Written(value) => self.inferred(value),
                    Argument::Read(value) => value,
                });
                let rest: Vec<Expr> = rest.collect();
                return self.unknown_call(span, parts.into_iter().chain(rest).collect());
            }
            for (slot, ty) in &slots {
                if let Slot::Given(Argument::Read(value)) = slot {
                    self.program.types.unify(value.ty, *ty);
                }
            }
            passed.extend(
                slots
                    .into_iter()
                    .map(|(slot, ty)| self.fill(span, slot, ty)),
            );
        }
        if passed.iter().all(Result::is_ok) {
            self.expect(span, ty, expected);
            return ExprKind::Apply(
                [callee]
                    .into_iter()
                    .chain(passed.into_iter().flatten())
                    .collect(),
            );
        }
        self.partial(span, callee, passed, ty, expected)
    }

    /// Whether so many arguments are all that a function of the type can take.
    fn is_saturated(&self, mut ty: Type, mut count: usize) -> bool {
        while let Node::Arrow(label, _, result) = self.program.types.node(ty) {
            match (label, count.checked_sub(1)) {
                (Label::Optional(_), _) => {}
                (_, Some(rest)) => count = rest,
                (_, None) => return false,
            }
            ty = *result;
        }
        !matches!(self.program.types.node(ty), Node::Variable { .. })
    }

    /// Hands arguments to the parameters that the type shows so far, or to one new parameter.
    fn slots<'e>(
        &mut self,
        ty: &mut Type,
        left: &mut Vec<(Label, Argument<'e>)>,
        ignores_labels: bool,
    ) -> Vec<(Slot<'e>, Type)> {
        let (types, mut slots) = (&mut self.program.types, Vec::new());
        if let Node::Variable { .. } = types.node(*ty) {
            let (parameter, result) = (types.fresh(), types.fresh());
            let function = types.add(Node::Arrow(left[0].0.clone(), parameter, result));
            types.unify(*ty, function);
            *ty = function;
        }
        while let (Node::Arrow(label, parameter, result), false) =
            (types.node(*ty), left.is_empty())
        {
            let is_optional = matches!(label, Label::Optional(_));
            let name = label.name().filter(|_| is_optional || !ignores_labels);
            let slot = match left
                .iter()
                .position(|it| it.0.name() == name)
                .map(|it| left.remove(it))
            {
                Some((Label::Named(_), value)) if is_optional => Slot::Wrapped(value),
                Some((_, value)) => Slot::Given(value),
                None if is_optional && left.iter().any(|it| it.0 == Label::Positional) => {
                    Slot::Default
                }
                None => Slot::Omitted(label.clone()),
            };
            slots.push((slot, *parameter));
            *ty = *result;
        }
        slots
    }

    /// An argument, or the label and the type of one that is omitted.
    fn fill(&mut self, span: Span, slot: Slot<'_>, ty: Type) -> Result<Expr, (Label, Type)> {
        let kind = match slot {
            Slot::Given(Argument::Written(value)) => return Ok(self.argument(value, ty)),
            Slot::Given(Argument::Read(value)) => {
                self.expect(value.span, value.ty, ty);
                return Ok(value);
            }
            Slot::Wrapped(value) => {
                let inner = self.element(span, OPTION, ty);
                ExprKind::Construct(
                    Constructor::SOME,
                    Some(Box::new(self.fill(span, Slot::Given(value), inner)?)),
                )
            }
            Slot::Default => ExprKind::Construct(Constructor::NONE, None),
            Slot::Omitted(label) => return Err((label, ty)),
        };
        Ok(Expr::new(span, ty, kind))
    }

    /// Where a plain function is expected, one with optional parameters gets their defaults.
    fn argument(&mut self, written: &ast::Expr, expected: Type) -> Expr {
        let is_plain = matches!(
            self.program.types.node(expected),
            Node::Arrow(Label::Positional, ..)
        );
        if !is_plain
            || !matches!(
                written.kind,
                Written::Variable(_) | Written::Apply(..) | Written::Field(..)
            )
        {
            return self.expression(written, expected);
        }
        let (span, function) = (written.span, self.inferred(written));
        let (mut ty, mut parts) = (function.ty, vec![function]);
        while let Node::Arrow(Label::Optional(_), parameter, result) = self.program.types.node(ty) {
            parts.push(Expr::new(
                span,
                *parameter,
                ExprKind::Construct(Constructor::NONE, None),
            ));
            ty = *result;
        }
        self.expect(span, ty, expected);
        match parts.len() {
            1 => parts.remove(0),
            _ => Expr::new(span, ty, ExprKind::Apply(parts)),
        }
    }

    /// A function of the omitted parameters, after the other arguments have been evaluated.
    fn partial(
        &mut self,
        span: Span,
        callee: Expr,
        passed: Vec<Result<Expr, (Label, Type)>>,
        result: Type,
        expected: Type,
    ) -> ExprKind {
        let (mut patterns, mut values, mut parameters, mut parts) =
            (vec![], vec![], vec![], vec![]);
        let mut labels = Vec::new();
        for argument in [Ok(callee)].into_iter().chain(passed) {
            let (pattern, used) =
                self.temporary(span, argument.as_ref().map_or_else(|it| it.1, |it| it.ty));
            parts.push(used);
            match argument {
                Ok(value) => {
                    patterns.push(pattern);
                    values.push(value);
                }
                Err(label) => {
                    parameters.push(pattern);
                    labels.push(label);
                }
            }
        }
        let types = &mut self.program.types;
        let ty = (labels.into_iter()).rfold(result, |result, (label, it)| {
            types.add(Node::Arrow(label, it, result))
        });
        self.expect(span, ty, expected);
        let body = Expr::new(span, result, ExprKind::Apply(parts));
        let function = ExprKind::Function(Rc::new(Function {
            span,
            parameters,
            body,
        }));
        let kind = crate::ocaml::core::PatternKind::Tuple(patterns);
        let values = Expr::new(span, self.fresh(), ExprKind::Tuple(values));
        ExprKind::Let(
            Box::new(Pattern { span, kind }),
            Box::new(values),
            Box::new(Expr::new(span, ty, function)),
        )
    }

    /// Something unknown that is given the values.
    pub(super) fn unknown_call(&mut self, span: Span, mut parts: Vec<Expr>) -> ExprKind {
        parts.insert(0, Expr::new(span, self.fresh(), ExprKind::Unknown));
        ExprKind::Apply(parts)
    }
}
