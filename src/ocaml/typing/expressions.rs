//! Expressions, each read against the type that is expected of it.

use super::Typer;
use super::application::Argument;
use super::functions::untrusted;
use super::patterns::machine_integer;
use super::scope::Source;
use crate::diagnostic::Span;

use crate::ocaml::core::{Expr, ExprKind, Pattern, PatternKind, Reach, Standing, StepKind};
use crate::ocaml::types::{
    ARRAY, BOOL, CHAR, EXN, FLOAT, FORMAT, INT, LIST, Node, STRING, Type, TypeId, UNIT,
};
use crate::syntax::ast::{self, Brackets, ExprKind as Written, Literal, Name, Path, TypeExprKind};

impl Typer<'_> {
    pub(super) fn inferred(&mut self, written: &ast::Expr) -> Expr {
        let ty = self.fresh();
        self.expression(written, ty)
    }

    pub(super) fn expression(&mut self, written: &ast::Expr, expected: Type) -> Expr {
        let span = written.span;
        self.expansions = self
            .expansions
            .saturating_sub(usize::from(self.here.reach == Reach::Copied));
        let mut constant = |ty: TypeId, kind| {
            self.expect(span, ty.plain(), expected);
            kind
        };
        let kind = match &written.kind {
            Written::Numeral(value) => constant(INT, ExprKind::Number(machine_integer(value))),
            Written::Literal(Literal::Char(code)) => {
                constant(CHAR, ExprKind::Number((*code).into()))
            }
            Written::Literal(Literal::Float(_)) => constant(FLOAT, ExprKind::Unknown),
            Written::Tuple(parts) if parts.is_empty() => {
                constant(UNIT, ExprKind::Tuple(Vec::new()))
            }
            Written::Construct(path, None) if matches!(&*path.name.text, "true" | "false") => {
                constant(BOOL, ExprKind::Boolean(&*path.name.text == "true"))
            }
            Written::Literal(Literal::String(bytes)) => self.string(span, bytes, expected),
            Written::Suffixed(suffix, value) => {
                let name = match suffix {
                    'l' => "int32",
                    'L' => "int64",
                    'n' => "nativeint",
                    _ => "",
                };
                let ty = self.type_named(&path(None, name, span), Vec::new());
                self.expect(span, ty, expected);
                value
                    .filter(|_| !name.is_empty())
                    .map_or(ExprKind::Unknown, |it| ExprKind::Number(it.into()))
            }
            Written::Variable(path) => {
                let value = self.value(path, span);
                self.expect(span, value.ty, expected);
                return value;
            }
            Written::Construct(path, argument) => {
                self.construction(span, path, argument.as_deref(), expected)
            }
            Written::Tagged(name, argument) => {
                let taken = self.tag_argument(name, argument.is_some(), expected);
                let argument = argument
                    .as_ref()
                    .map(|it| Box::new(self.expression(it, taken)));
                ExprKind::Construct(self.tagged(&name.text), argument)
            }
            Written::Tuple(parts) => {
                let types = self.tuple_parts(span, parts.len(), expected);
                ExprKind::Tuple(
                    parts
                        .iter()
                        .zip(types)
                        .map(|(it, ty)| self.expression(it, ty))
                        .collect(),
                )
            }
            Written::List(parts) => {
                ExprKind::List(self.elements(span, LIST, parts, expected), None)
            }
            Written::Array(parts) => ExprKind::Array(self.elements(span, ARRAY, parts, expected)),
            Written::Record { base, fields } => {
                self.record(span, base.as_deref(), fields, expected)
            }
            Written::Field(record, path) => self.field(span, record, path, None, expected),
            Written::Index(target, brackets, index) => {
                self.access(span, *brackets, vec![target, index], expected)
            }
            Written::Assign(target, value) => match &target.kind {
                Written::Field(record, path) => {
                    self.field(span, record, path, Some(value), expected)
                }
                Written::Index(target, brackets, index) => {
                    self.access(span, *brackets, vec![target, index, value], expected)
                }
                _ => self.unmodelled(|this| [target, value].map(|it| this.inferred(it))),
            },
            Written::Apply(function, arguments) => self.application(
                span,
                function,
                arguments.iter().map(Argument::Written).collect(),
                expected,
            ),
            Written::Fun { parameters, body } => {
                return self.function(span, parameters, body, expected);
            }
            Written::Function { cases, .. } => self.function_by_cases(span, cases, expected),
            Written::Match {
                scrutinee: inner,
                cases,
                ..
            }
            | Written::Try(inner, cases)
                if cases
                    .iter()
                    .any(|it| matches!(it.pattern.kind, ast::PatternKind::Effect(_))) =>
            {
                self.unmodelled(|this| {
                    let subject = this.inferred(inner).ty;
                    this.cases(cases, subject, expected)
                })
            }
            Written::Match {
                scrutinee, cases, ..
            } => {
                let scrutinee = Box::new(self.inferred(scrutinee));
                let (cases, handlers) = self.cases(cases, scrutinee.ty, expected);
                ExprKind::Match {
                    scrutinee,
                    cases: Some(cases),
                    handlers,
                }
            }
            Written::Try(body, handlers) => ExprKind::Match {
                scrutinee: Box::new(self.expression(body, expected)),
                cases: None,
                handlers: self.cases(handlers, EXN.plain(), expected).0,
            },
            Written::If {
                condition,
                then,
                otherwise,
                ..
            } => {
                let (condition, then) =
                    (self.condition(condition), self.expression(then, expected));
                let unit = ast::Expr {
                    span,
                    kind: Written::Tuple(Vec::new()),
                };
                ExprKind::If(Box::new([
                    condition,
                    then,
                    self.expression(otherwise.as_deref().unwrap_or(&unit), expected),
                ]))
            }
            Written::Sequence(first, rest) => {
                let (pattern, first) = (
                    Pattern {
                        span: first.span,
                        kind: PatternKind::Any,
                    },
                    self.inferred(first),
                );
                ExprKind::Let(
                    Box::new(pattern),
                    Box::new(first),
                    Box::new(self.expression(rest, expected)),
                )
            }
            Written::Let {
                pattern,
                value,
                body,
                ..
            } => {
                let outer = self.here.scope.clone();
                let (step, names) = self.bind_pattern(pattern, value);
                self.here.scope.include(&names);
                let body = self.expression(body, expected);
                self.here.scope = outer;
                return after(vec![step], body);
            }
            Written::LetRec { bindings, body } => {
                let (steps, names) = self.bind_names(true, bindings);
                return after(
                    steps,
                    self.scoped(|this| {
                        this.here.scope.include(&names);
                        this.expression(body, expected)
                    }),
                );
            }
            Written::Within(declaration, body) => {
                return self.scoped(|this| {
                    let steps =
                        this.locally(|this, steps| this.declaration(span, declaration, steps));
                    after(steps, this.expression(body, expected))
                });
            }
            Written::While(condition, body) => {
                // From OCaml 5.2 on, `while true` has any type.
                self.program.types.unify(UNIT.plain(), expected);
                ExprKind::While(Box::new([self.condition(condition), self.inferred(body)]))
            }
            Written::For {
                counter,
                first,
                direction,
                last,
                body,
            } => {
                self.expect(span, UNIT.plain(), expected);
                let bounds = Box::new([first, last].map(|it| self.expression(it, INT.plain())));
                self.scoped(|this| ExprKind::For {
                    counter: Box::new(this.binding_pattern(counter, INT.plain())),
                    bounds,
                    direction: *direction,
                    body: Box::new(this.inferred(body)),
                })
            }
            Written::Assert(condition) => {
                let condition = self.expression(condition, BOOL.plain());
                let is_refutation = matches!(condition.kind, ExprKind::Boolean(false));
                if !is_refutation {
                    self.expect(span, UNIT.plain(), expected);
                }
                ExprKind::Assert(
                    self.site(
                        span,
                        if is_refutation {
                            "assert false"
                        } else {
                            "assert"
                        },
                    ),
                    Box::new(condition),
                )
            }
            Written::Lazy(inner) => {
                let parameters = vec![ast::Pattern {
                    span,
                    kind: ast::PatternKind::Wildcard,
                }];
                let suspended = ast::Expr {
                    span,
                    kind: Written::Fun {
                        parameters,
                        body: inner.clone(),
                    },
                };
                let function = ast::Expr {
                    span,
                    kind: Written::Variable(path(Some("Stdlib.Lazy"), "from_fun", span)),
                };
                self.application(
                    span,
                    &function,
                    vec![Argument::Written(&suspended)],
                    expected,
                )
            }
            Written::Annotated(inner, stated) => return self.annotated(inner, stated, expected),
            Written::Coerced(inner, stated) => {
                let (inner, stated) = (self.inferred(inner), self.written(stated));
                self.here.is_doubtful = true;
                self.expect(span, stated, expected);
                return Expr {
                    ty: stated,
                    ..inner
                };
            }
            Written::Labelled(_, inner) => {
                self.here.is_doubtful = true;
                return self.expression(inner, expected);
            }
            Written::Trusted(inner) => {
                let outer = std::mem::replace(&mut self.here.standing, Standing::Trusted);
                let inner = Box::new(self.expression(inner, expected));
                self.here.standing = outer;
                return untrusted(Expr::new(span, expected, ExprKind::Trusted(inner)));
            }
            Written::Pack(module) => self.unmodelled(|this| {
                this.locally(|this, steps| {
                    let module = this.module(module, steps);
                    this.mention_all(&module);
                })
            }),
            Written::Unmodelled(patterns, parts) => self.unmodelled(|this| {
                for pattern in patterns {
                    let ty = this.fresh();
                    this.binding_pattern(pattern, ty);
                }
                parts.iter().for_each(|it| drop(this.inferred(it)));
            }),
            // OCaml's dialect has none of these.
            Written::Add(..)
            | Written::Subtract(..)
            | Written::Scale(..)
            | Written::Divide(..)
            | Written::Nonlinear(..)
            | Written::AssertFalse
            | Written::Failure(_)
            | Written::AssertNum { .. }
            | Written::AssertType { .. } => ExprKind::Unknown,
        };
        Expr::new(span, expected, kind)
    }

    pub(super) fn condition(&mut self, condition: &ast::Condition) -> Expr {
        match condition {
            ast::Condition::Boolean(value) => self.expression(value, BOOL.plain()),
            _ => Expr::new(Span::default(), BOOL.plain(), ExprKind::Unknown),
        }
    }

    /// A construct that is not modelled. `read` goes through it, for its sites and its variables.
    pub(super) fn unmodelled<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> ExprKind {
        let (outer, used, declared) = (
            self.here.standing,
            self.here.uses.len(),
            self.program.variables.len(),
        );
        if outer == Standing::Checked {
            self.here.standing = Standing::Unmodelled;
        }
        self.scoped(read);
        (self.here.standing, self.here.is_doubtful) = (outer, true);
        let is_outer = |it: &&crate::ocaml::core::VarId| {
            (it.0 as usize) < declared || self.program.variable(**it).reach != Reach::Local
        };
        let mut mentioned: Vec<_> = self.here.uses[used..]
            .iter()
            .filter(is_outer)
            .copied()
            .collect();
        mentioned.sort_unstable();
        mentioned.dedup();
        ExprKind::Unmodelled(mentioned)
    }

    fn annotated(&mut self, inner: &ast::Expr, stated: &ast::TypeExpr, expected: Type) -> Expr {
        let TypeExprKind::Polymorphic(names, body) = &stated.kind else {
            let stated = self.written(stated);
            self.expect(inner.span, stated, expected);
            return self.expression(inner, stated);
        };
        let outer = self.here.type_variables.clone();
        let value = self.scoped(|this| {
            this.abstract_types(names, |it| it.program.types.rigid());
            let stated = this.written(body);
            this.expect(inner.span, stated, expected);
            this.expression(inner, stated)
        });
        self.here.type_variables = outer;
        value
    }

    fn construction(
        &mut self,
        span: Span,
        path: &Path,
        argument: Option<&ast::Expr>,
        expected: Type,
    ) -> ExprKind {
        match (&*path.name.text, argument) {
            ("[]", None) => ExprKind::List(self.elements(span, LIST, &[], expected), None),
            (
                "::",
                Some(ast::Expr {
                    kind: Written::Tuple(parts),
                    ..
                }),
            ) if parts.len() == 2 => {
                let head = self.elements(span, LIST, &parts[..1], expected);
                ExprKind::List(head, Some(Box::new(self.expression(&parts[1], expected))))
            }
            _ => {
                let (constructor, taken, result) = self.constructor(path, expected);
                self.expect(span, result, expected);
                let taken = taken.unwrap_or_else(|| self.fresh());
                ExprKind::Construct(
                    constructor,
                    argument.map(|it| Box::new(self.expression(it, taken))),
                )
            }
        }
    }

    /// `a.(i)` and its kin, which OCaml reads as calls of `Array.get` and the like.
    fn access(
        &mut self,
        span: Span,
        brackets: Brackets,
        parts: Vec<&ast::Expr>,
        expected: Type,
    ) -> ExprKind {
        let (module, name) = match (brackets, parts.len()) {
            (Brackets::Round, 2) => ("Array", "get"),
            (Brackets::Round, _) => ("Array", "set"),
            (Brackets::Square, 2) => ("String", "get"),
            (Brackets::Square, _) => ("String", "set"),
            (Brackets::Curly, _) => ("Bigarray", "get"),
        };
        let path = path(Some(module), name, span);
        if self.look_up(&path, |it| &it.values).is_none() {
            self.unmodelled_site(span, &format!("{module}.{name}"));
        }
        let function = ast::Expr {
            span,
            kind: Written::Variable(path),
        };
        self.application(
            span,
            &function,
            parts.into_iter().map(Argument::Written).collect(),
            expected,
        )
    }

    fn string(&mut self, span: Span, bytes: &[u8], expected: Type) -> ExprKind {
        match self.program.types.node(expected).clone() {
            Node::Named(FORMAT, parameters) => self.format(bytes, &parameters),
            _ => self.expect(span, STRING.plain(), expected),
        }
        ExprKind::Text(self.exact(bytes).map(Into::into))
    }

    /// The bytes of a literal, unless decoding may have changed them.
    pub(super) fn exact<'b>(&self, bytes: &'b [u8]) -> Option<&'b [u8]> {
        let is_plain = bytes.is_ascii() && !bytes.contains(&b'\n');
        (is_plain || self.here.source != Source::Program { is_verbatim: false }).then_some(bytes)
    }

    fn elements(
        &mut self,
        span: Span,
        container: TypeId,
        parts: &[ast::Expr],
        expected: Type,
    ) -> Vec<Expr> {
        let element = self.element(span, container, expected);
        parts
            .iter()
            .map(|it| self.expression(it, element))
            .collect()
    }

    /// The argument of the container that the expected type has to be.
    pub(super) fn element(&mut self, span: Span, container: TypeId, expected: Type) -> Type {
        // A program may give `[]` and `::` to a type of its own.
        self.here.is_doubtful |=
            container == LIST && self.here.scope.constructors.contains_key("::");
        let element = self.fresh();
        let whole = self.program.types.named(container, vec![element]);
        self.expect(span, whole, expected);
        element
    }

    pub(super) fn tuple_parts(&mut self, span: Span, count: usize, expected: Type) -> Vec<Type> {
        let parts: Vec<Type> = (0..count).map(|_| self.fresh()).collect();
        let whole = self.program.types.add(Node::Tuple(parts.clone()));
        self.expect(span, whole, expected);
        parts
    }

    pub(super) fn tag_argument(&mut self, name: &Name, has_argument: bool, expected: Type) -> Type {
        let taken = self.doubtful();
        let tags = Node::Tags(
            vec![(name.text.clone(), has_argument.then_some(taken))],
            false,
        );
        let whole = self.program.types.add(tags);
        self.program.types.unify(whole, expected);
        taken
    }
}

/// The body, after steps that bind local variables.
fn after(steps: Vec<StepKind>, body: Expr) -> Expr {
    steps.into_iter().rfold(body, |body, step| {
        let (span, ty) = (body.span, body.ty);
        let kind = match step {
            StepKind::Bind(pattern, value) => {
                ExprKind::Let(Box::new(pattern), Box::new(value), Box::new(body))
            }
            StepKind::Recursive(group) => ExprKind::LetRec(group, Box::new(body)),
            StepKind::Functor(_) | StepKind::Given(_) => return body,
        };
        Expr::new(span, ty, kind)
    })
}

fn path(module: Option<&str>, name: &str, span: Span) -> Path {
    let named = |text: &str| Name {
        text: text.into(),
        span,
    };
    Path {
        module: module.map(named),
        name: named(name),
    }
}
