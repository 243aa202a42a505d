//! Looking names up. One that may come from something unknown is unknown, and no error.

use std::rc::Rc;
use std::sync::Arc;

use super::Typer;
use super::scope::{Meaning, Module, Scope, Source, TypeName, Value};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::ocaml::core::{Constructor, Expr, ExprKind, Field, FieldId, Standing, Tag};
use crate::ocaml::types::{DeclaredConstructor, Node, Type};
use crate::resolve::suggest;
use crate::syntax::ast::{Name, Path};

impl Typer<'_> {
    /// A module, such as `A.B`.
    pub(super) fn module_named(&mut self, name: &Name) -> Module {
        let mut parts = name.text.split('.');
        let first = parts.next().unwrap_or_default();
        let mut module = match self.here.scope.modules.get(first) {
            Some(module) => Some(module.clone()),
            None if first.starts_with("Stdlib__") => self.library(&first["Stdlib__".len()..]),
            None if first == "Stdlib" || first == "Pervasives" => match parts.next() {
                Some(inner) => {
                    (self.prelude.modules.get(inner).cloned()).or_else(|| self.library(inner))
                }
                None => Some(Module::Structure(Rc::new(self.prelude.clone()))),
            },
            None => self.neighbour(first).or_else(|| self.library(first)),
        };
        for part in parts {
            module = match module {
                Some(Module::Structure(scope)) => scope.modules.get(part).cloned(),
                _ => None,
            };
        }
        module.unwrap_or(Module::Unknown)
    }

    /// What a table has for the path: that of its module, or that of the names in sight.
    pub(super) fn look_up<T: Clone>(
        &mut self,
        path: &Path,
        table: fn(&Scope) -> &super::scope::Table<T>,
    ) -> Option<T> {
        match &path.module {
            None => table(&self.here.scope).get(&path.name.text).cloned(),
            Some(module) => match self.module_named(module) {
                Module::Structure(scope) => table(&scope).get(&path.name.text).cloned(),
                Module::Functor(..) | Module::Unknown => None,
            },
        }
    }

    /// The use of a value. `span` is that of the whole call, if it is called.
    pub(super) fn value(&mut self, path: &Path, span: Span) -> Expr {
        let Some(Value {
            ty,
            meaning,
            is_doubtful,
        }) = self.look_up(path, |it| &it.values)
        else {
            self.report_unbound(path);
            // Whatever it is, it is no safe access.
            if path.name.text.starts_with("unsafe_") && path.module.is_some() {
                self.unmodelled_site(span, &path.name.text);
            }
            return Expr::new(path.span(), self.doubtful(), ExprKind::Unknown);
        };
        self.here.is_doubtful |= is_doubtful;
        let kind = match meaning {
            Meaning::Variable(variable) => {
                self.here.uses.push(variable);
                ExprKind::Variable(variable)
            }
            Meaning::External(external) => {
                let is_site = external.meaning.requires.is_some();
                let site = is_site.then(|| self.site(span, &external.name)).flatten();
                ExprKind::External(external, site)
            }
        };
        Expr::new(path.span(), self.program.types.instantiate(ty), kind)
    }

    pub(super) fn unmodelled_site(&mut self, span: Span, asker: &str) {
        let outer = self.here.standing;
        if outer == Standing::Checked {
            self.here.standing = Standing::Unmodelled;
        }
        self.site(span, asker);
        self.here.standing = outer;
    }

    fn report_unbound(&mut self, path: &Path) {
        let (Name { text, span }, scope) = (&path.name, &self.here.scope);
        let is_certain = !scope.is_partial && self.here.standing != Standing::Unmodelled;
        if path.module.is_none() && is_certain && !text.starts_with(['#', '_']) {
            let title = format!("`{text}` is not defined");
            let mut report =
                Diagnostic::new(Code("E0902"), title, *span, "no value has this name here");
            report.hint = suggest::closest(text, scope.values.keys().map(|it| &**it))
                .map(|it| format!("did you mean `{it}`?"));
            self.diagnostics.push(report);
        }
    }

    pub(super) fn type_named(&mut self, path: &Path, arguments: Vec<Type>) -> Type {
        match self.look_up(path, |it| &it.types) {
            Some(TypeName::Declared(id)) => self.program.types.named(id, arguments),
            Some(TypeName::Local(ty)) => ty,
            None => self.doubtful(),
        }
    }

    /// A constructor, with its argument and its result at new variables. The expected type
    /// chooses among those of one name.
    pub(super) fn constructor(
        &mut self,
        path: &Path,
        expected: Type,
    ) -> (Constructor, Option<Type>, Type) {
        let types = &self.program.types;
        let of_expected = match types.node(expected) {
            Node::Named(id, _) => {
                (types.declared(*id).constructors.iter()).find(|it| it.name == path.name.text)
            }
            _ => None,
        };
        let declared: Option<Rc<DeclaredConstructor>> = (of_expected.cloned().map(Rc::new))
            .or_else(|| self.look_up(path, |it| &it.constructors));
        let Some(declared) = declared else {
            let constructor = Constructor {
                is_certain: false,
                ..self.tagged(&path.name.text)
            };
            return (constructor, Some(self.doubtful()), self.fresh());
        };
        self.here.is_doubtful |= declared.is_generalised;
        let (types, copies) = (&mut self.program.types, &mut Default::default());
        let argument = declared.argument.map(|it| types.copy(it, copies));
        (
            declared.constructor,
            argument,
            types.copy(declared.result, copies),
        )
    }

    /// The constructor that a name stands for in any type.
    pub(super) fn tagged(&mut self, name: &Arc<str>) -> Constructor {
        let tag = match self.tag_ids.get(name) {
            Some(tag) => *tag,
            None => self.new_tag(name, 1),
        };
        self.tag_ids.insert(name.clone(), tag);
        Constructor {
            tag,
            family: Some(crate::ocaml::types::UNKNOWN),
            sibling: None,
            is_certain: true,
        }
    }

    pub(super) fn exception_tag(&mut self, name: &Arc<str>) -> Tag {
        // The library declares `Exit` for programs to raise, and never raises it.
        let is_the_librarys = self.here.source == Source::Library && &**name != "Exit";
        self.new_tag(name, if is_the_librarys { -1 } else { 1 })
    }

    fn new_tag(&mut self, name: &Arc<str>, sign: i32) -> Tag {
        let tag = Tag(sign * self.program.tags.len() as i32);
        self.program.tags.insert(tag, name.clone());
        tag
    }

    pub(super) fn field_id(&mut self, name: &Arc<str>) -> FieldId {
        let fields = &mut self.program.fields;
        *self.field_ids.entry(name.clone()).or_insert_with(|| {
            fields.push(Field {
                name: name.clone(),
                is_mutable: false,
            });
            FieldId(fields.len() as u32 - 1)
        })
    }
}
