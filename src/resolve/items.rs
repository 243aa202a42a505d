//! Top-level items: externals, definitions, and patterns split into definitions.

use std::sync::Arc;

use super::beneath::primitive;
use super::body::Body;
use super::datatypes::declared_twice;
use super::expressions::HOLE;
use super::module::{Defined, DefinitionId, External, ExternalKind, Item, ItemKind, Value};
use super::patterns::binders;
use super::schemes::Owner;
use super::scope::Scope;
use super::tree::{Binding, Definition, Expr, ExprKind, GlobalId};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::syntax::ast::{self, Name, Origin};

impl Scope<'_> {
    pub fn item(&mut self, item: &ast::Item) {
        let first_value = self.module.values.len();
        let kinds = match &item.kind {
            ast::ItemKind::Ocaml(declaration) => self.ocaml_item(item.span, declaration),
            _ => Vec::from_iter(self.item_kind(item)),
        };
        for value in self.module.values[first_value..]
            .iter_mut()
            .filter(|_| !kinds.is_empty())
        {
            value.item = Some(self.module.items.len());
        }
        let mut doc = item.doc.clone();
        self.module.items.extend(kinds.into_iter().map(|kind| Item {
            span: item.span,
            doc: doc.take(),
            kind,
        }));
    }

    fn item_kind(&mut self, item: &ast::Item) -> Option<ItemKind> {
        let faults = self.faults;
        self.check_placement(item);
        match &item.kind {
            ast::ItemKind::Open(name) => self.open(name).map(ItemKind::Open),
            ast::ItemKind::Datatype { name, .. } | ast::ItemKind::ExternalType { name, .. } => {
                let position = *self.module.exports.types.get(&name.text)?;
                (self.module.types[position].span == name.span).then_some(ItemKind::Type(position))
            }
            ast::ItemKind::Constructor {
                name,
                extends: Some(extended),
                scheme,
                fields,
            } if &*extended.name.text == ast::EXCEPTION_TYPE => {
                self.exception_with_scheme(name, scheme, fields)
            }
            ast::ItemKind::Constructor {
                name,
                extends,
                scheme,
                fields,
            } => self
                .declare_constructor(name, extends.as_ref(), scheme, fields, item.doc.clone())
                .map(ItemKind::Constructor),
            ast::ItemKind::Declaration {
                name,
                scheme,
                origin,
            } => self
                .external(name, scheme, origin)
                .map(|it| ItemKind::External(Box::new(it))),
            ast::ItemKind::Let {
                recursive,
                bindings,
                tests,
            } => {
                let mut body = Body::new(self);
                let bindings = body.bindings(bindings, *recursive, false);
                let tests = tests.iter().map(|test| body.expression(test)).collect();
                let role = Role::Named {
                    recursive: *recursive,
                };
                let defined = body.finish(item.span, bindings, tests, role, faults);
                Some(ItemKind::Definition(self.define(defined, role)))
            }
            ast::ItemKind::LetPattern {
                pattern,
                annotation,
                value,
                tests,
            } => Some(self.top_pattern(&TopPattern {
                span: item.span,
                pattern,
                annotation: annotation.as_ref(),
                value,
                tests,
                faults,
            })),
            ast::ItemKind::Ocaml(_) => None,
            ast::ItemKind::Broken {
                values,
                constructors,
                ..
            } => {
                for name in values {
                    self.add_value(name.text.clone(), name.span, None, false);
                }
                let names = constructors.iter().map(|name| name.text.clone());
                self.module.exports.faulty_constructors.extend(names);
                None
            }
        }
    }

    fn check_placement(&mut self, item: &ast::Item) {
        let (title, span, hint) = match (&item.kind, self.setting.is_interface) {
            (
                ast::ItemKind::Declaration {
                    name,
                    origin: Origin::Val | Origin::ExternalVal,
                    ..
                },
                false,
            ) => (
                "`val` belongs in an interface",
                name.span,
                "annotate the definition, as in `let f : scheme = …`, or write `external`",
            ),
            (ast::ItemKind::Let { .. } | ast::ItemKind::LetPattern { .. }, true) => (
                "an interface cannot hold a definition",
                item.span,
                "write `val name : scheme`, or rename the file to `.gadt`",
            ),
            _ => return,
        };
        let report = Diagnostic::new(Code("E0505"), title, span, "not allowed in this file");
        self.report(report.with_hint(hint));
    }

    fn external(&mut self, name: &Name, scheme: &ast::Scheme, origin: &Origin) -> Option<External> {
        self.check_definable(&name.text, name.span);
        let kind = match origin {
            Origin::Ocaml(code) => ExternalKind::Expression(code.clone()),
            Origin::Foreign(symbol) => {
                ExternalKind::Primitive(symbol.clone().unwrap_or_else(|| name.text.to_string()))
            }
            Origin::Val => ExternalKind::Interface { external: false },
            Origin::ExternalVal => ExternalKind::Interface { external: true },
        };
        let earlier = self.module.exports.values.get(&name.text);
        let earlier = earlier.and_then(|id| self.module.value(*id));
        let twin = earlier.filter(|it| it.definition.is_none() && it.item.is_some());
        let twin = twin
            .filter(|_| !self.setting.is_interface)
            .map(|it| it.span);
        if let Some(twin) = twin {
            self.report(declared_twice("external", name, twin));
        }
        let written = self.scheme(scheme, &[], Owner::TopLevel);
        let global = self.add_value(name.text.clone(), name.span, None, false);
        let written = written.filter(|_| twin.is_none())?;
        Some(External {
            global,
            scheme: written.scheme,
            kind,
        })
    }

    fn top_pattern(&mut self, top: &TopPattern) -> ItemKind {
        let (names, _) = binders(top.pattern);
        let (Some(first), Some(last)) = (names.first(), names.last()) else {
            let defined = Body::new(self).effect(top);
            return ItemKind::Effect(self.define(defined, Role::Hidden));
        };
        let name = match names.len() {
            1 => format!("around_{}", first.text),
            _ => format!("{}_and_{}", first.text, last.text),
        };
        let defined = Body::new(self).whole(top, name.into());
        let whole = self.define(defined, Role::Hidden);
        let global = self.module.definition(whole).globals[0];

        let (mut projections, mut copied, mut reported_limit) = (Vec::new(), 0, false);
        for (position, name) in names.iter().enumerate() {
            let is_copy = usize::from(position > 0);
            self.repeating += is_copy;
            let mut body = Body::new(self);
            (body.copying, body.copied, body.reported_limit) = (is_copy, copied, reported_limit);
            let binding = body.projection(top, global, name);
            (copied, reported_limit) = (body.copied, body.reported_limit);
            let role = Role::Projection;
            let defined = body.finish(top.span, vec![binding], Vec::new(), role, top.faults);
            self.repeating -= is_copy;
            projections.push(self.define(defined, role));
        }
        ItemKind::Pattern { whole, projections }
    }

    fn define(&mut self, mut defined: Defined, role: Role) -> DefinitionId {
        let id = DefinitionId(self.module.definitions.len() as u32);
        for binding in &defined.tree.bindings {
            let local = &defined.tree.locals[binding.local.0 as usize];
            let hidden = role == Role::Hidden;
            let global = self.add_value(local.name.clone(), local.span, Some(id), hidden);
            defined.globals.push(global);
        }
        self.module.definitions.push(defined);
        id
    }

    fn add_value(
        &mut self,
        name: Arc<str>,
        span: Span,
        definition: Option<DefinitionId>,
        hidden: bool,
    ) -> GlobalId {
        let id = GlobalId(self.module.first_global + self.module.values.len() as u32);
        if !hidden {
            self.module.exports.values.insert(name.clone(), id);
        }
        let mirrors = self.module.mirrors.as_deref();
        self.module.values.push(Value {
            primitive: mirrors.and_then(|module| primitive(module, &name)),
            name,
            span,
            item: None,
            definition,
            hidden,
        });
        id
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Named { recursive: bool },
    Hidden,
    Projection,
}

/// `let pattern : annotation = value test tests`.
struct TopPattern<'t> {
    span: Span,
    pattern: &'t ast::Pattern,
    annotation: Option<&'t ast::Scheme>,
    value: &'t ast::Expr,
    tests: &'t [ast::Expr],
    /// The count of faults before the item.
    faults: usize,
}

impl<'t> Body<'_, '_, 't> {
    fn finish(
        self,
        span: Span,
        bindings: Vec<Binding>,
        tests: Vec<Expr>,
        role: Role,
        faults_before: usize,
    ) -> Defined {
        Defined {
            tree: Definition {
                span,
                bindings,
                recursive: role == Role::Named { recursive: true },
                tests,
                locals: self.locals,
                node_count: self.node_count,
                uses: self.uses,
                builtins: self.scope.builtins.clone(),
                projection: role == Role::Projection,
                stated: self.stated,
            },
            globals: Vec::new(),
            constructors: self.constructors,
            faulty: self.scope.faults > faults_before,
        }
    }

    /// `name : annotation = value`.
    fn annotated_value(&mut self, top: &TopPattern<'t>, name: Arc<str>) -> Binding {
        Binding {
            local: self.new_local(name, top.pattern.span),
            doc: None,
            annotation: (top.annotation)
                .and_then(|scheme| self.scope.annotation(scheme, false))
                .map(Box::new),
            body: self.expression(top.value),
        }
    }

    /// `_ = let pattern = value in ()`.
    fn effect(mut self, top: &TopPattern<'t>) -> Defined {
        let binding = self.annotated_value(top, "value".into());
        let value = match binding.annotation {
            None => binding.body,
            Some(_) => {
                let body = Box::new(self.node(top.value.span, ExprKind::Local(binding.local)));
                let bindings = vec![binding];
                self.node(top.value.span, ExprKind::LetRec { bindings, body })
            }
        };
        let unit = &mut |this: &mut Self| this.node(top.span, ExprKind::Tuple(Vec::new()));
        let binding = Binding {
            body: self.destructure(top.span, top.pattern, value, None, unit),
            local: self.new_local("_".into(), top.pattern.span),
            doc: None,
            annotation: None,
        };
        let tests = top.tests.iter().map(|test| self.expression(test)).collect();
        self.finish(top.span, vec![binding], tests, Role::Hidden, top.faults)
    }

    /// `name = value`, with each test as `let pattern = name in test`.
    fn whole(mut self, top: &TopPattern<'t>, name: Arc<str>) -> Defined {
        let binding = self.annotated_value(top, name);
        let mut tests = Vec::new();
        for test in top.tests {
            let whole = self.node(top.value.span, ExprKind::Local(binding.local));
            let body = &mut |this: &mut Self| this.expression(test);
            tests.push(self.destructure(test.span, top.pattern, whole, None, body));
        }
        self.finish(top.span, vec![binding], tests, Role::Hidden, top.faults)
    }

    /// `name = let pattern = whole in name`.
    fn projection(&mut self, top: &TopPattern<'t>, whole: GlobalId, name: &Name) -> Binding {
        let whole = self.global(whole);
        let mut body = self.node(top.value.span, whole);
        if self.may_copy(top.pattern.span) {
            body = self.destructure(top.span, top.pattern, body, None, &mut |this| {
                let part = this.local(&name.text).map_or(HOLE, ExprKind::Local);
                this.node(name.span, part)
            });
        }
        Binding {
            local: self.new_local(name.text.clone(), name.span),
            doc: None,
            annotation: None,
            body,
        }
    }
}
