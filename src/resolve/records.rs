//! Records. Each is a datatype of one constructor, whose fields have labels.

use std::sync::Arc;

use super::body::Body;
use super::expressions::HOLE;
use super::module::NameKind;
use super::tree::{Constructor, ExprKind, Field, PatternKind};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::syntax::ast::{self, Path};

impl<'t> Body<'_, '_, 't> {
    /// `record.label`, or with a value, the assignment to it.
    pub fn field(
        &mut self,
        record: &'t ast::Expr,
        label: &Path,
        value: Option<&'t ast::Expr>,
    ) -> ExprKind {
        let (record, value) = (self.expression(record), value.map(|it| self.expression(it)));
        let Some((constructor, position)) = self.label(label) else {
            return HOLE;
        };
        if value.is_some() && !constructor.labels[position].mutable {
            let title = format!("the field `{}` is not mutable", label.name.text);
            let report = Diagnostic::new(Code("E0215"), title, label.span(), "assigned here");
            self.scope
                .report(report.with_hint("declare it with `mutable`"));
        }
        ExprKind::Field(Box::new(Field {
            record,
            constructor,
            position,
            value,
        }))
    }

    /// `{ base with fields }` is `let record = base in { fields; other = record.other }`.
    pub fn record(
        &mut self,
        span: Span,
        base: Option<&'t ast::Expr>,
        fields: &'t [(Path, ast::Expr)],
    ) -> ExprKind {
        let base = base.map(|it| {
            (
                self.expression(it),
                self.new_local("record".into(), it.span),
            )
        });
        let given = fields
            .iter()
            .map(|(label, it)| (label, self.expression(it)))
            .collect();
        let Some((constructor, given)) = self.arrange(span, given) else {
            return HOLE;
        };
        let mut values = Vec::new();
        for (position, value) in given.into_iter().enumerate() {
            values.push(match (value, &base) {
                (Some(value), _) => value,
                (None, Some((base, local))) => {
                    let record = self.node(base.span, ExprKind::Local(*local));
                    let field = Field {
                        record,
                        constructor: constructor.clone(),
                        position,
                        value: None,
                    };
                    self.node(base.span, ExprKind::Field(Box::new(field)))
                }
                (None, None) => {
                    let title = format!(
                        "the field `{}` is missing",
                        constructor.labels[position].name
                    );
                    self.scope.report(Diagnostic::new(
                        Code("E0215"),
                        title,
                        span,
                        "in this record",
                    ));
                    return HOLE;
                }
            });
        }
        let built = ExprKind::Construct(constructor, values);
        let Some((base, local)) = base else {
            return built;
        };
        ExprKind::Let {
            pattern: Box::new(self.pattern_node(base.span, PatternKind::Bind(local))),
            value: Box::new(base),
            body: Box::new(self.node(span, built)),
            sequence: false,
            doc: None,
        }
    }

    /// The record type that has these labels, and what is given for each of its fields.
    pub fn arrange<T>(
        &mut self,
        span: Span,
        given: Vec<(&Path, T)>,
    ) -> Option<(Arc<Constructor>, Vec<Option<T>>)> {
        // As in OCaml, one label with a module speaks for all.
        let module = given.iter().find_map(|it| it.0.module.clone());
        let mut found: Option<(Arc<Constructor>, Vec<Option<T>>)> = None;
        for (Path { module: own, name }, value) in given {
            let path = Path {
                module: own.clone().or(module.clone()),
                name: name.clone(),
            };
            let (constructor, position) = self.label(&path)?;
            let blank = || {
                (
                    constructor.clone(),
                    constructor.labels.iter().map(|_| None).collect(),
                )
            };
            let (first, slots) = found.get_or_insert_with(blank);
            let problem = match *first == constructor {
                false => "belongs to another type than the first",
                true if slots[position].replace(value).is_some() => "is given twice",
                true => continue,
            };
            let title = format!("the field `{}` {problem}", name.text);
            self.scope.report(Diagnostic::new(
                Code("E0215"),
                title,
                name.span,
                "in this record",
            ));
            return None;
        }
        if found.is_none() {
            self.scope.unsupported(span, "a record without fields");
        }
        found
    }

    fn label(&mut self, path: &Path) -> Option<(Arc<Constructor>, usize)> {
        let text = &path.name.text;
        let found = match &path.module {
            Some(module) => self.scope.imported(module)?.exports.labels.get(text),
            None => self
                .scope
                .search_order()
                .find_map(|it| it.exports.labels.get(text)),
        };
        let Some((constructor, position, target)) = found.cloned() else {
            match self.scope.blind || !self.scope.module.exports.faulty_types.is_empty() {
                true => self.scope.faults += 1,
                false => {
                    let title = format!("unknown field `{text}`");
                    self.scope.report(Diagnostic::new(
                        Code("E0215"),
                        title,
                        path.span(),
                        "not in scope here",
                    ));
                }
            }
            return None;
        };
        self.scope.refer(path.name.span, target, NameKind::Field);
        self.mention(&constructor);
        Some((constructor, position))
    }
}
