//! Patterns, and the cases that they head.

use std::sync::Arc;

use num_traits::ToPrimitive;

use super::Typer;

use super::scope::{Meaning, Module, Scope, Value};
use crate::logic::Rational;
use crate::ocaml::core::{Case, Pattern, PatternKind, VarId};
use crate::ocaml::types::{
    ARRAY, BOOL, CHAR, EXN, FLOAT, INT, LAZY, LIST, Node, STRING, Type, TypeId, UNIT,
};
use crate::syntax::ast::{self, Literal, Name, PatternKind as Written};

/// The names that a pattern binds.
#[derive(Default)]
pub struct Bound {
    pub variables: Vec<(Arc<str>, VarId)>,
    /// How many alternatives of or-patterns, other than first ones, are being read.
    repeating: usize,
}

impl Typer<'_> {
    /// Reads a pattern, and leaves its names in scope.
    pub(super) fn binding_pattern(&mut self, written: &ast::Pattern, expected: Type) -> Pattern {
        let mut bound = Bound::default();
        let pattern = self.pattern(written, expected, &mut bound);
        let names = self.names_of(&bound);
        self.here.scope.include(&names);
        pattern
    }

    pub(super) fn names_of(&self, bound: &Bound) -> Scope {
        let value = |(name, variable): &(Arc<str>, VarId)| {
            let value = Value {
                ty: self.program.variable(*variable).ty,
                meaning: Meaning::Variable(*variable),
                is_doubtful: self.here.is_doubtful,
            };
            (name.clone(), value)
        };
        Scope {
            values: bound.variables.iter().map(value).collect(),
            ..Scope::default()
        }
    }

    /// The cases for values, and those for exceptions.
    pub(super) fn cases(
        &mut self,
        written: &[ast::Case],
        subject: Type,
        result: Type,
    ) -> (Vec<Case>, Vec<Case>) {
        let (mut cases, mut handlers) = (Vec::new(), Vec::new());
        for case in written {
            let alternatives = match &case.pattern.kind {
                Written::Or(parts) if parts.iter().any(is_exceptional) => &parts[..],
                _ => std::slice::from_ref(&case.pattern),
            };
            for pattern in alternatives {
                let (list, pattern, subject) = match &pattern.kind {
                    Written::Exception(inner) => (&mut handlers, &**inner, EXN.plain()),
                    _ => (&mut cases, pattern, subject),
                };
                list.push(self.scoped(|this| Case {
                    pattern: this.binding_pattern(pattern, subject),
                    guard: case.guard.as_ref().map(|it| this.condition(it)),
                    body: this.expression(&case.body, result),
                }));
            }
        }
        if let Node::Tags(tags, false) = self.program.types.node(subject)
            && cases
                .iter()
                .all(|it| !matches!(it.pattern.kind, PatternKind::Any | PatternKind::Bind(_)))
        {
            let closed = self.program.types.add(Node::Tags(tags.clone(), true));
            self.program.types.unify(subject, closed);
        }
        (cases, handlers)
    }

    pub(super) fn pattern(
        &mut self,
        written: &ast::Pattern,
        expected: Type,
        bound: &mut Bound,
    ) -> Pattern {
        let span = written.span;
        let mut constant = |ty: TypeId, kind| {
            self.expect(span, ty.plain(), expected);
            kind
        };
        let unmodelled = |parts, forces| PatternKind::Unmodelled { parts, forces };
        let kind = match &written.kind {
            Written::Wildcard | Written::Never => PatternKind::Any,
            Written::Numeral(value) => constant(
                INT,
                PatternKind::Between(machine_integer(value), machine_integer(value)),
            ),
            Written::Range(low, high) => {
                constant(CHAR, PatternKind::Between((*low).into(), (*high).into()))
            }
            Written::Literal(Literal::Char(code)) => {
                constant(CHAR, PatternKind::Between((*code).into(), (*code).into()))
            }
            Written::Literal(Literal::Float(_)) => constant(FLOAT, unmodelled(Vec::new(), false)),
            Written::Tuple(parts) if parts.is_empty() => constant(UNIT, PatternKind::Any),
            Written::Construct(path, None) if matches!(&*path.name.text, "true" | "false") => {
                constant(BOOL, PatternKind::Boolean(&*path.name.text == "true"))
            }
            Written::Literal(Literal::String(bytes)) => {
                self.expect(span, STRING.plain(), expected);
                PatternKind::Text(self.exact(bytes).map(<[u8]>::len))
            }
            Written::Bind(name) => PatternKind::Bind(self.bind(name, expected, bound)),
            // The `..` of a labelled tuple stands for any number of parts.
            Written::Tuple(parts) if parts.iter().any(|it| self.sources.slice(it.span) == "..") => {
                unmodelled(self.unrelated(parts.iter(), bound), false)
            }
            Written::Tuple(parts) => {
                let types = self.tuple_parts(span, parts.len(), expected);
                PatternKind::Tuple(
                    parts
                        .iter()
                        .zip(types)
                        .map(|(it, ty)| self.pattern(it, ty, bound))
                        .collect(),
                )
            }
            Written::Construct(path, argument) => match (&*path.name.text, argument.as_deref()) {
                ("[]", None) => {
                    self.element(span, LIST, expected);
                    PatternKind::Nil
                }
                (
                    "::",
                    Some(ast::Pattern {
                        kind: Written::Tuple(parts),
                        ..
                    }),
                ) if parts.len() == 2 => {
                    let element = self.element(span, LIST, expected);
                    let head = self.pattern(&parts[0], element, bound);
                    PatternKind::Cons(Box::new([head, self.pattern(&parts[1], expected, bound)]))
                }
                ("::", argument) => unmodelled(self.unrelated(argument.into_iter(), bound), false),
                (_, argument) => {
                    let (constructor, taken, result) = self.constructor(path, expected);
                    self.expect(span, result, expected);
                    let taken = taken.unwrap_or_else(|| self.fresh());
                    PatternKind::Construct(
                        constructor,
                        argument.map(|it| Box::new(self.pattern(it, taken, bound))),
                    )
                }
            },
            Written::Tagged(name, argument) => {
                let taken = self.tag_argument(name, argument.is_some(), expected);
                let argument = argument
                    .as_ref()
                    .map(|it| Box::new(self.pattern(it, taken, bound)));
                PatternKind::Construct(self.tagged(&name.text), argument)
            }
            Written::List(parts) => {
                let element = self.element(span, LIST, expected);
                let parts: Vec<Pattern> = parts
                    .iter()
                    .map(|it| self.pattern(it, element, bound))
                    .collect();
                let cons = |kind, head| PatternKind::Cons(Box::new([head, Pattern { span, kind }]));
                parts.into_iter().rfold(PatternKind::Nil, cons)
            }
            Written::Array(parts) => {
                let element = self.element(span, ARRAY, expected);
                PatternKind::Array(
                    parts
                        .iter()
                        .map(|it| self.pattern(it, element, bound))
                        .collect(),
                )
            }
            Written::Record(fields) => {
                match self.record_type(span, fields.iter().map(|it| &it.0), expected) {
                    Some((record, declared)) => {
                        let fields = fields
                            .iter()
                            .zip(declared)
                            .map(|((_, it), (field, ty))| (field, self.pattern(it, ty, bound)));
                        PatternKind::Record(record, fields.collect())
                    }
                    None => unmodelled(self.unrelated(fields.iter().map(|it| &it.1), bound), false),
                }
            }
            Written::Both(one, other) => PatternKind::Both(Box::new(
                [one, other].map(|it| self.pattern(it, expected, bound)),
            )),
            Written::Or(alternatives) => {
                let alternatives = alternatives.iter().enumerate().map(|(position, it)| {
                    bound.repeating += position;
                    let pattern = self.pattern(it, expected, bound);
                    bound.repeating -= position;
                    pattern
                });
                PatternKind::Or(alternatives.collect())
            }
            Written::Annotated(inner, stated) => {
                let stated = self.written(stated);
                let instance = self.program.types.instantiate(stated);
                self.expect(span, instance, expected);
                return self.pattern(inner, stated, bound);
            }
            Written::Lazy(inner) => {
                let element = self.element(span, LAZY, expected);
                unmodelled(vec![self.pattern(inner, element, bound)], true)
            }
            Written::Within(module, inner) => {
                let module = self.module_named(module);
                return self.scoped(|this| {
                    this.open(&module, span);
                    this.pattern(inner, expected, bound)
                });
            }
            Written::Unpack(name) => {
                self.here.is_doubtful = true;
                self.here
                    .scope
                    .modules
                    .insert_mut(name.text.clone(), Module::Unknown);
                PatternKind::Any
            }
            Written::NewTypes(names) => {
                self.abstract_types(names, |it| it.program.types.rigid());
                PatternKind::Any
            }
            Written::Exception(inner) | Written::Effect(inner) | Written::Labelled(_, inner, _) => {
                unmodelled(self.unrelated([&**inner].into_iter(), bound), false)
            }
            Written::Unmodelled => unmodelled(self.unrelated([].into_iter(), bound), false),
        };
        Pattern { span, kind }
    }

    pub(super) fn bind(&mut self, name: &Name, ty: Type, bound: &mut Bound) -> VarId {
        let earlier = bound
            .variables
            .iter()
            .filter(|_| bound.repeating > 0)
            .find(|it| it.0 == name.text);
        if let Some((_, variable)) = earlier {
            self.expect(name.span, self.program.variable(*variable).ty, ty);
            return *variable;
        }
        let variable = self.variable(name.text.clone(), name.span, ty);
        bound.variables.push((name.text.clone(), variable));
        variable
    }

    /// Patterns for values of unknown types.
    fn unrelated<'p>(
        &mut self,
        parts: impl Iterator<Item = &'p ast::Pattern>,
        bound: &mut Bound,
    ) -> Vec<Pattern> {
        self.here.is_doubtful = true;
        let read = |it| {
            let ty = self.fresh();
            self.pattern(it, ty, bound)
        };
        parts.map(read).collect()
    }
}

fn is_exceptional(pattern: &ast::Pattern) -> bool {
    matches!(pattern.kind, Written::Exception(_))
}

/// The value of a numeral in 63 bits.
pub fn machine_integer(value: &Rational) -> i64 {
    let low = value
        .to_i64()
        .or_else(|| (value.to_big().to_integer() & num_bigint::BigInt::from(i64::MAX)).to_i64());
    low.unwrap_or(0) << 1 >> 1
}
