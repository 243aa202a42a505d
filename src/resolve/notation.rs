//! OCaml's notation for lists, arrays, strings, formats and annotations, as calls into the library.

use std::sync::Arc;

use super::beneath::{STDLIB, name_beneath};
use super::body::Body;
use super::expressions::HOLE;
use super::formats;
use super::ocaml_types::{Purpose, Reading};
use super::tree::{
    Annotation, Comparison, Condition, Constructor, Expr, ExprKind, Literal, NodeId, Primitive,
    Stated, StatedKind,
};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::logic::{Head, Rational, Scheme, Type};
use crate::syntax::ast::{self, Brackets};

/// The most elements that the lists and arrays of one definition may spell out.
const MOST_ELEMENTS: usize = 20_000;

impl<'t> Body<'_, '_, 't> {
    pub fn list(&mut self, span: Span, elements: &'t [ast::Expr]) -> Expr {
        let Some([nil, cons]) = self.list_constructors(span, elements.len()) else {
            return self.node(span, HOLE);
        };
        let elements = self.expressions(elements);
        let end = if elements.is_empty() {
            span
        } else {
            Span {
                start: span.end - 1,
                ..span
            }
        };
        let end = self.node(end, ExprKind::Construct(nil, Vec::new()));
        let whole = elements.into_iter().rfold(end, |rest, element| {
            let span = element.span.to(rest.span);
            self.node(span, ExprKind::Construct(cons.clone(), vec![element, rest]))
        });
        Expr { span, ..whole }
    }

    pub fn list_constructors(
        &mut self,
        span: Span,
        length: usize,
    ) -> Option<[Arc<Constructor>; 2]> {
        self.elements += length;
        if self.elements > MOST_ELEMENTS {
            let title = format!(
                "this definition spells out more than the limit of {MOST_ELEMENTS} elements"
            );
            self.scope
                .report(Diagnostic::new(Code("L0102"), title, span, "too long"));
            return None;
        }
        let [nil, cons] = ["[]", "::"].map(|text| {
            let name = ast::Name {
                text: text.into(),
                span,
            };
            self.constructor(&ast::Path { module: None, name })
        });
        Some([nil?, cons?])
    }

    pub fn array(&mut self, span: Span, elements: &'t [ast::Expr]) -> ExprKind {
        let list = self.list(
            Span {
                start: span.start + 1,
                ..span
            },
            elements,
        );
        self.library_call(&name_beneath("Array"), "of_list", span, vec![list])
    }

    /// A comparison with `[]`, `[||]` or `""`, as the test of a length that it is.
    pub fn emptiness(
        &mut self,
        tested: &'t ast::Expr,
        how: Comparison,
        empty: &ast::Expr,
    ) -> Option<Condition> {
        let module = match &empty.kind {
            _ if !matches!(how, Comparison::Equal | Comparison::Different) => return None,
            ast::ExprKind::List(elements) if elements.is_empty() => None,
            ast::ExprKind::Array(elements) if elements.is_empty() => Some("Array"),
            ast::ExprKind::Literal(Literal::String(text)) if text.is_empty() => Some("String"),
            _ => return None,
        };
        let (span, operands) = (tested.span.to(empty.span), vec![self.expression(tested)]);
        let Some(module) = module else {
            let call = self.library_call("List", "is_empty", span, operands);
            let is_empty = Condition::Boolean(Box::new(self.node(span, call)));
            return Some(match how {
                Comparison::Equal => is_empty,
                _ => Condition::Not(Box::new(is_empty)),
            });
        };
        let length = self.library_call(&name_beneath(module), "length", span, operands);
        let sides = [
            (tested.span, length),
            (empty.span, ExprKind::Numeral(Rational::ZERO)),
        ];
        let [length, zero] = sides.map(|(span, kind)| Box::new(self.node(span, kind)));
        Some(Condition::Compare(length, how, zero))
    }

    /// `a.(i)` or `s.[i]`, or with a value, the assignment to it.
    pub fn element(&mut self, target: &'t ast::Expr, value: Option<&'t ast::Expr>) -> ExprKind {
        let (whole, module, index) = match (&target.kind, value) {
            (ast::ExprKind::Index(a, Brackets::Round, i), _) => (a, name_beneath("Array"), i),
            (ast::ExprKind::Index(s, Brackets::Square, i), None) => (s, name_beneath("String"), i),
            (ast::ExprKind::Index(s, Brackets::Square, i), Some(_)) => (s, "Bytes".to_owned(), i),
            _ => {
                self.scope.unsupported(target.span, "this form of element");
                return HOLE;
            }
        };
        let operands = [&**whole, &**index].into_iter().chain(value);
        let operands = operands.map(|it| self.expression(it)).collect();
        let name = if value.is_some() { "set" } else { "get" };
        self.library_call(&module, name, target.span, operands)
    }

    pub fn application(&mut self, function: &'t ast::Expr, arguments: &'t [ast::Expr]) -> ExprKind {
        let (function, mut arguments) = (self.expression(function), self.expressions(arguments));
        let ExprKind::Global(id) = function.kind else {
            return ExprKind::Apply(Box::new(function), arguments);
        };
        match self.scope.primitive(id) {
            Some(Primitive::Application) if arguments.len() == 2 => {
                let function = arguments.remove(0);
                return match function.kind {
                    ExprKind::Apply(function, mut given) => {
                        given.append(&mut arguments);
                        ExprKind::Apply(function, given)
                    }
                    _ => ExprKind::Apply(Box::new(function), arguments),
                };
            }
            // `incr r` is lowered as `r := !r + 1`.
            Some(Primitive::Step(_)) => {
                for name in ["!", ":="] {
                    _ = self
                        .scope
                        .library_value(STDLIB, name)
                        .map(|it| self.global(it));
                }
            }
            _ => {}
        }
        let parameters = self.scope.mirrored_scheme(id).map(|it| it.body.curried().0);
        for (argument, parameter) in arguments.iter().zip(parameters.unwrap_or_default()) {
            self.format(argument, parameter);
        }
        ExprKind::Apply(Box::new(function), arguments)
    }

    /// `(inner : written)`.
    pub fn annotated(&mut self, inner: &'t ast::Expr, written: &ast::TypeExpr) -> Expr {
        let inner = self.expression(inner);
        // A cell may be lowered as a variable, of which only the contents are left.
        if let Some(scheme) = self.state_shape(inner.id, written)
            && let ExprKind::Apply(function, arguments) = &inner.kind
            && let (&ExprKind::Global(id), [contents]) = (&function.kind, &arguments[..])
            && self.scope.primitive(id) == Some(Primitive::NewCell)
            && let Type::App(Head::Named(_), parts) = &scheme.body
            && let [part] = &parts[..]
        {
            let body = part.clone();
            self.state(
                contents.id,
                written.span,
                Scheme { body, ..scheme },
                StatedKind::Shape,
            );
        }
        inner
    }

    /// In `let table : (string, int) Hashtbl.t = …`, the elements may have any indices, since later
    /// definitions cannot widen them.
    pub fn container_annotation(&mut self, binding: &ast::Binding) -> Option<Annotation> {
        let (ast::ExprKind::Annotated(_, written), []) =
            (&binding.body.kind, &binding.parameters[..])
        else {
            return None;
        };
        // The body reports what is wrong with the type.
        let (mut reading, faults) = (Reading::new(Purpose::Field, &[]), self.scope.faults);
        self.scope.repeating += 1;
        let body = self.scope.ocaml_type(written, &mut reading);
        (self.scope.repeating, self.scope.faults) = (self.scope.repeating - 1, faults);
        let body =
            body.filter(|it| matches!(it, Type::App(Head::Named(_), parts) if !parts.is_empty()))?;
        Some(Annotation {
            span: written.span,
            scheme: Scheme::plain(body),
            open_type_vars: Vec::new(),
            open_num_vars: Vec::new(),
        })
    }

    pub fn state_shape(&mut self, node: NodeId, written: &ast::TypeExpr) -> Option<Scheme> {
        let mut reading = Reading::new(Purpose::Annotation, &[]);
        let body = self.scope.ocaml_type(written, &mut reading)?;
        let scheme = reading.close(body);
        self.state(node, written.span, scheme.clone(), StatedKind::Shape);
        Some(scheme)
    }

    fn state(&mut self, node: NodeId, span: Span, scheme: Scheme, kind: StatedKind) {
        self.stated.push(Stated {
            node,
            span,
            scheme,
            kind,
        });
    }

    /// Gives the argument its type, if it is a literal where a format is wanted.
    fn format(&mut self, argument: &Expr, parameter: &Type) {
        let (ExprKind::Literal(Literal::String(text)), Type::App(Head::Named(name), _)) =
            (&argument.kind, parameter)
        else {
            return;
        };
        if name.name() == "Format" {
            match formats::scheme(text, name, &self.scope.builtins) {
                Ok(scheme) => self.state(argument.id, argument.span, scheme, StatedKind::Format),
                Err(part) => {
                    (self.scope).unsupported(argument.span, &format!("the conversion `{part}`"))
                }
            }
        }
    }

    fn library_call(
        &mut self,
        module: &str,
        name: &str,
        span: Span,
        operands: Vec<Expr>,
    ) -> ExprKind {
        let Some(id) = self.scope.library_value(module, name) else {
            self.scope.faults += 1;
            return HOLE;
        };
        let function = self.global(id);
        ExprKind::Apply(Box::new(self.node(span, function)), operands)
    }
}
