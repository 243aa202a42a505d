//! Modules and module types. A functor is read once for any argument, and again at each application.

use std::rc::Rc;

use super::Typer;
use super::scope::{Meaning, Module, Scope, Source, Suspended, TypeName};
use crate::diagnostic::Span;
use crate::ocaml::core::{Expr, ExprKind, Pattern, PatternKind, Reach, Step, StepKind};
use crate::syntax::ast::{self, ModuleKind};

/// What reading a module type or applying a functor counts as, apart from its expressions.
const COST_OF_EXPANSION: usize = 200;

impl Typer<'_> {
    pub(super) fn module(&mut self, written: &ast::Module, steps: &mut Vec<Step>) -> Module {
        match &written.kind {
            ModuleKind::Named(name) => self.module_named(name),
            ModuleKind::TypeNamed(path) => match self.look_up(path, |it| &it.module_types) {
                Some(suspended) => self.resume(&suspended, None, steps),
                None => Module::Unknown,
            },
            ModuleKind::Structure(items) | ModuleKind::Signature(items) => {
                let is_signature = matches!(written.kind, ModuleKind::Signature(_))
                    && self.here.source != Source::Library;
                let outer = std::mem::replace(&mut self.here.is_signature, is_signature);
                let scope = self.structure(items, steps);
                self.here.is_signature = outer;
                Module::Structure(Rc::new(scope))
            }
            ModuleKind::Functor(name, stated, body) => {
                if self.here.reach == Reach::Hidden
                    && self.here.source != Source::Library
                    && !self.here.is_signature
                {
                    self.for_any_argument(name, stated, body, steps);
                }
                Module::Functor(name.text.clone(), self.suspend(stated), self.suspend(body))
            }
            ModuleKind::Apply(functor, argument) => {
                let (functor, argument) =
                    (self.module(functor, steps), self.module(argument, steps));
                self.applications.push(written.span);
                let result = match &functor {
                    Module::Functor(name, _, body) if body.source == Source::Library => {
                        self.callbacks = match &argument {
                            Module::Structure(scope) => {
                                scope.variables().into_iter().map(Some).collect()
                            }
                            _ => vec![None],
                        };
                        let result = self.resume(body, Some((name, &argument)), steps);
                        self.callbacks.clear();
                        result
                    }
                    Module::Functor(name, _, body) => {
                        self.resume(body, Some((name, &argument)), steps)
                    }
                    Module::Structure(_) | Module::Unknown => Module::Unknown,
                };
                self.applications.pop();
                let is_opaque = |body: &Suspended| {
                    body.source == Source::Library
                        || !matches!(result, Module::Structure(_) | Module::Functor(..))
                };
                match &functor {
                    Module::Functor(.., body) if !is_opaque(body) => {}
                    Module::Functor(_, stated, body) if body.source == Source::Library => {
                        let stated = self.resume(stated, None, &mut Vec::new());
                        self.unmodelled_step(written.span, steps, |this| {
                            this.mention_own(&argument)
                        });
                        self.hand_over_externals(
                            &argument.seen_through(&stated),
                            written.span,
                            steps,
                        );
                    }
                    _ => self.unmodelled_step(written.span, steps, |this| {
                        this.mention_all(&argument, written.span)
                    }),
                }
                result
            }
            ModuleKind::Constrained(inner, stated) => {
                let module = self.module(inner, steps);
                self.sealed(&module, stated)
            }
            ModuleKind::With(inner, equations) => {
                let outer = self.equations.len();
                let scope = self.here.scope.clone();
                (self.equations).extend(
                    equations
                        .iter()
                        .map(|it| (self.here.prefix.clone(), it.clone(), scope.clone())),
                );
                let module = self.module(inner, steps);
                self.equations.truncate(outer);
                module
            }
            // Another module of that type has other values.
            ModuleKind::TypeOf(_) => Module::Unknown,
            ModuleKind::Unmodelled(parts) => {
                if !parts.is_empty() {
                    self.unmodelled_step(written.span, steps, |this| {
                        parts.iter().for_each(|it| drop(this.inferred(it)))
                    });
                }
                Module::Unknown
            }
        }
    }

    /// The module as a module type shows it.
    pub(super) fn sealed(&mut self, module: &Module, stated: &ast::Module) -> Module {
        let (reach, uses) = (
            std::mem::replace(&mut self.here.reach, Reach::Copied),
            self.here.uses.clone(),
        );
        let was_signature = std::mem::replace(&mut self.here.is_signature, true);
        let signature = self.module(stated, &mut Vec::new());
        (self.here.reach, self.here.is_signature, self.here.uses) = (reach, was_signature, uses);
        module.seen_through(&signature)
    }

    /// Gives the types of a signature what a `with` around it says of them.
    pub(super) fn apply_equations(&mut self, declared: &Scope) {
        for position in 0..self.equations.len() {
            let (prefix, equation, _) = &self.equations[position];
            if let (true, Some(TypeName::Declared(id))) = (
                *prefix == self.here.prefix,
                declared.types.get(&equation.name.text),
            ) {
                let (_, equation, scope) = self.equations[position].clone();
                let outer = std::mem::replace(&mut self.here.scope, scope);
                self.abbreviate(*id, &equation);
                self.here.scope = outer;
            }
        }
    }

    /// Reads a module type, or the body of a functor with its argument.
    fn resume(
        &mut self,
        suspended: &Suspended,
        argument: Option<(&std::sync::Arc<str>, &Module)>,
        steps: &mut Vec<Step>,
    ) -> Module {
        let Some(left) = self.expansions.checked_sub(COST_OF_EXPANSION) else {
            self.unmodelled_site(suspended.module.span, "this module");
            return Module::Unknown;
        };
        self.expansions = left;
        let (scope, source, reach) = (self.here.scope.clone(), self.here.source, self.here.reach);
        (self.here.scope, self.here.source) = (suspended.scope.clone(), suspended.source);
        if let Some((name, argument)) = argument {
            self.here
                .scope
                .modules
                .insert_mut(name.clone(), argument.clone());
            self.here.reach = if reach == Reach::Local {
                reach
            } else {
                Reach::Copied
            };
        }
        let module = self.module(&suspended.module, steps);
        (self.here.scope, self.here.source, self.here.reach) = (scope, source, reach);
        module
    }

    fn for_any_argument(
        &mut self,
        name: &ast::Name,
        stated: &ast::Module,
        body: &ast::Module,
        steps: &mut Vec<Step>,
    ) {
        let mut inner = Vec::new();
        let (prefix, reach) = (std::mem::take(&mut self.here.prefix), self.here.reach);
        self.here.reach = Reach::Copied;
        let argument = self.inside(&name.text, |this| this.module(stated, &mut inner));
        (self.here.prefix, self.here.reach) = (prefix, reach);
        let result = self.scoped(|this| {
            this.here
                .scope
                .modules
                .insert_mut(name.text.clone(), argument);
            this.module(body, &mut inner)
        });
        self.export(&result);
        let uses = inner.iter().flat_map(|it| &it.uses).copied().collect();
        let records = inner.iter().flat_map(|it| &it.records).copied().collect();
        steps.push(Step {
            kind: StepKind::Functor(inner),
            applied: None,
            records,
            uses,
        });
    }

    pub(super) fn export(&mut self, module: &Module) {
        let Module::Structure(scope) = module else {
            return;
        };
        for id in scope.variables() {
            let reach = &mut self.program.variables[id.0 as usize].reach;
            *reach = if *reach == Reach::Hidden {
                Reach::Exported
            } else {
                *reach
            };
        }
    }

    /// Notes that all of a module is used at `span`, by code that is not followed.
    pub(super) fn mention_all(&mut self, module: &Module, span: Span) {
        self.mention_own(module);

        let asks =
            |it: &Meaning| matches!(it, Meaning::External(it) if it.meaning.requires.is_some());
        if matches!(module, Module::Structure(scope) if scope.meanings().into_iter().any(asks)) {
            self.unmodelled_site(span, "this module");
        }
    }

    /// Steps that give unknown code each external of the module that has a precondition.
    fn hand_over_externals(&mut self, module: &Module, span: Span, steps: &mut Vec<Step>) {
        let Module::Structure(scope) = module else {
            return;
        };
        for meaning in scope.meanings() {
            if let Meaning::External(external) = meaning
                && external.meaning.requires.is_some()
            {
                let given = ExprKind::External(external.clone(), self.site(span, &external.name));
                let parts = [ExprKind::Unknown, given].map(|it| Expr::new(span, self.fresh(), it));
                self.effect_step(span, ExprKind::Apply(parts.into()), steps);
            }
        }
    }

    /// Notes that all that the program defines in a module is used.
    fn mention_own(&mut self, module: &Module) {
        match module {
            Module::Structure(scope) => self.here.uses.extend(scope.variables()),
            Module::Functor(name, _, body) => {
                let steps = self.locally(|this, steps| {
                    this.resume(body, Some((name, &Module::Unknown)), steps)
                });
                drop(steps);
            }
            Module::Unknown => {}
        }
    }

    /// A step that runs unknown code on whatever `read` mentions.
    pub(super) fn unmodelled_step<T>(
        &mut self,
        span: Span,
        steps: &mut Vec<Step>,
        read: impl FnOnce(&mut Self) -> T,
    ) {
        let kind = self.unmodelled(read);
        self.effect_step(span, kind, steps);
    }

    fn effect_step(&mut self, span: Span, kind: ExprKind, steps: &mut Vec<Step>) {
        let ty = self.fresh();
        let pattern = Pattern {
            span,
            kind: PatternKind::Any,
        };
        self.add_step(StepKind::Bind(pattern, Expr::new(span, ty, kind)), steps);
    }
}
