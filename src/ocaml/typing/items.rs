//! The items of structures and signatures, as steps and as the names that they declare.

use std::rc::Rc;

use super::Typer;
use super::scope::{Meaning, Module, Scope, Source, Suspended, Value};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::ocaml::core::{Reach, Standing, Step, StepKind};
use crate::syntax::ast::{Declaration, Item, ItemKind};

impl Typer<'_> {
    /// Reads items, adds their steps, and gives what they export.
    pub(super) fn structure(&mut self, items: &[Item], steps: &mut Vec<Step>) -> Scope {
        let (outer, mut own) = (self.here.scope.clone(), Scope::default());
        for item in items {
            let is_global = self.here.reach != Reach::Local;
            if is_global {
                self.here.uses.clear();
                self.here.records.clear();
                self.here.type_variables.clear();
                self.here.is_doubtful = false;
            }
            own.include(&self.item(item, steps));
            if is_global && let Some(clash) = self.here.clash.take() {
                self.diagnostics.extend(
                    (!self.here.is_doubtful && !self.here.scope.is_partial).then_some(*clash),
                );
            }
        }
        self.here.scope = outer;
        own
    }

    fn item(&mut self, item: &Item, steps: &mut Vec<Step>) -> Scope {
        let (kinds, names) = match &item.kind {
            ItemKind::Let {
                recursive,
                bindings,
                ..
            } => self.bind_names(*recursive, bindings),
            ItemKind::LetPattern { pattern, value, .. } => {
                let (kind, names) = self.bind_pattern(pattern, value);
                (vec![kind], names)
            }
            ItemKind::Ocaml(declaration) => return self.declaration(item.span, declaration, steps),
            // OCaml's dialect has none of these.
            ItemKind::Open(_)
            | ItemKind::Datatype { .. }
            | ItemKind::ExternalType { .. }
            | ItemKind::Constructor { .. }
            | ItemKind::Declaration { .. }
            | ItemKind::Broken { .. } => return Scope::default(),
        };
        self.define(&names);
        kinds
            .into_iter()
            .for_each(|kind| self.add_step(kind, steps));
        self.here.scope.include(&names);
        names
    }

    pub(super) fn add_step(&mut self, kind: StepKind, steps: &mut Vec<Step>) {
        let mut uses = self.here.uses.clone();
        uses.retain(|it| self.program.variable(*it).reach != Reach::Local);
        uses.sort_unstable();
        uses.dedup();
        let records = self.here.records.clone();
        let place = match &kind {
            StepKind::Bind(pattern, _) => Some(pattern.span),
            StepKind::Recursive(group) => group.members.first().map(|it| it.1.span),
            StepKind::Functor(_) | StepKind::Given(_) => None,
        };
        let is_own = |it: &Span| it.file == self.program.file;
        let applied = self.applications.iter().copied().rfind(is_own);
        steps.push(Step {
            applied: applied.filter(|_| !place.as_ref().is_some_and(is_own)),
            kind,
            uses,
            records,
        });
    }

    /// Makes the variables those of the structure that is being read.
    fn define(&mut self, names: &Scope) {
        for id in names.variables() {
            let variable = &mut self.program.variables[id.0 as usize];
            variable.reach = self.here.reach;
            variable.name = format!("{}{}", self.here.prefix, variable.name).into();
        }
    }

    /// Brings what it declares into scope, and gives the part of that which a structure exports.
    pub(super) fn declaration(
        &mut self,
        span: Span,
        declaration: &Declaration,
        steps: &mut Vec<Step>,
    ) -> Scope {
        let mut names = Scope::default();
        match declaration {
            Declaration::Types { recursive, types } => {
                names = self.declare_types(*recursive, types);
                self.apply_equations(&names);
                if types.iter().any(|it| it.manifest.is_some()) {
                    // What is declared with `[]` and `::` again is still a list.
                    names.constructors.remove_mut("::");
                }
            }
            Declaration::Constructors(extended, constructors) => {
                names = self.declare_extensions(extended.as_ref(), constructors)
            }
            Declaration::Value {
                name,
                written,
                primitives,
                attributes,
            } => {
                let value = if primitives.is_empty() && self.here.is_signature {
                    let ty = self.declared_type(written);
                    let variable = self.variable(name.text.clone(), name.span, ty);
                    self.add_step(StepKind::Given(variable), steps);
                    Value {
                        ty,
                        meaning: Meaning::Variable(variable),
                        is_doubtful: true,
                    }
                } else {
                    self.external(name, written, primitives, attributes)
                };
                names.values.insert_mut(name.text.clone(), value);
                self.define(&names);
            }
            Declaration::Modules {
                recursive: false,
                modules,
            } => {
                for (name, written) in modules {
                    let module = self.inside(&name.text, |this| this.module(written, steps));
                    names.modules.insert_mut(name.text.clone(), module);
                }
            }
            Declaration::Modules { modules, .. } => {
                names.modules = modules
                    .iter()
                    .map(|it| (it.0.text.clone(), Module::Unknown))
                    .collect();
                self.here.scope.include(&names);
                self.unmodelled_step(span, steps, |this| {
                    this.locally(|this, steps| {
                        for (_, written) in modules {
                            let module = this.module(written, steps);
                            this.mention_all(&module, written.span);
                        }
                    })
                });
            }
            Declaration::ModuleType(name, written) => {
                names
                    .module_types
                    .insert_mut(name.text.clone(), self.suspend(written));
            }
            Declaration::Open(written) => {
                let module = self.module(written, steps);
                self.open(&module, written.span);
            }
            Declaration::Include(written) => match self.module(written, steps) {
                Module::Structure(scope) => names = Scope::clone(&scope),
                Module::Functor(..) | Module::Unknown => names.is_partial = true,
            },
        }
        self.here.scope.include(&names);
        names
    }

    pub(super) fn open(&mut self, module: &Module, span: Span) {
        if let Module::Structure(scope) = module {
            return self.here.scope.include(scope);
        }
        self.here.scope.is_partial = true;
        if !self.here.is_signature
            && self.here.standing == Standing::Checked
            && self.here.source != Source::Library
        {
            let title = format!("nothing is known of `{}`", self.sources.slice(span));
            let label = "the names that are in scope already are taken to keep their meanings";
            let report = Diagnostic::new(Code("W0901"), title, span, label);
            self.diagnostics
                .push(report.with_hint("if its source is at hand, give its folder with `-I`"));
        }
    }

    pub(super) fn suspend(&self, module: &crate::syntax::ast::Module) -> Rc<Suspended> {
        Rc::new(Suspended {
            module: module.clone(),
            scope: self.here.scope.clone(),
            source: self.here.source,
        })
    }

    /// What `read` gives inside the module of that name.
    pub(super) fn inside<T>(&mut self, name: &str, read: impl FnOnce(&mut Self) -> T) -> T {
        let length = self.here.prefix.len();
        self.here.prefix.extend([name, "."]);
        let result = read(self);
        self.here.prefix.truncate(length);
        result
    }

    /// The steps of a module that is inside an expression.
    pub(super) fn locally<T>(
        &mut self,
        read: impl FnOnce(&mut Self, &mut Vec<Step>) -> T,
    ) -> Vec<StepKind> {
        let (outer, mut steps) = (
            std::mem::replace(&mut self.here.reach, Reach::Local),
            Vec::new(),
        );
        read(self, &mut steps);
        self.here.reach = outer;
        steps.into_iter().map(|it| it.kind).collect()
    }
}
