//! Tells whether every `raise` that an expression can lead to is in its own text.
//!
//! A global is *tame* if it has no `raise` in it, nor has anything that it uses, and it keeps no
//! function from one call to the next. It can then raise only what OCaml's library does, and what
//! the functions that it is given do.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Environment, effects};
use crate::logic::{Head, Type, TypeName};
use crate::resolve::tree::{Binding, Constructor, Expr, ExprKind, LocalId, Primitive};

/// Whether a top-level binding of this type is tame.
pub fn is_tame(group: &[Binding], known: &Type, environment: &Environment) -> bool {
    let are_functions = group.iter().all(|it| effects::arity(&it.body) > 0);
    environment.globals.values().all(|it| it.is_tame)
        && (are_functions || group.len() == 1 && !may_hold_function(known, environment))
}

/// The exceptions that the expression raises by name, unless it may raise one out of sight.
pub(super) fn in_sight(expr: &Expr, environment: &Environment) -> Option<Vec<Arc<Constructor>>> {
    let mut search = Search {
        environment,
        functions: FxHashSet::default(),
        raised: Vec::new(),
    };
    search.visit(expr).then_some(search.raised)
}

struct Search<'a> {
    environment: &'a Environment<'a>,
    /// The local functions that are defined in sight, each with its number of parameters.
    functions: FxHashSet<(LocalId, usize)>,
    raised: Vec<Arc<Constructor>>,
}

impl Search<'_> {
    fn visit(&mut self, expr: &Expr) -> bool {
        let mut is_seen = match &expr.kind {
            ExprKind::LetRec { bindings, .. } => {
                (self.functions).extend(
                    bindings
                        .iter()
                        .map(|it| (it.local, effects::arity(&it.body))),
                );
                true
            }
            ExprKind::Apply(function, arguments) => self.call(function, arguments),
            _ => true,
        };
        expr.for_each_child(&mut |child| is_seen = is_seen && self.visit(child));
        is_seen
    }

    fn call(&mut self, function: &Expr, arguments: &[Expr]) -> bool {
        let callee = match function.kind {
            ExprKind::Local(local) => return self.functions.contains(&(local, arguments.len())),
            ExprKind::Global(global) => self.environment.globals[&global],
            _ => return false,
        };
        if callee.primitive == Some(Primitive::Raise)
            && let [
                Expr {
                    kind: ExprKind::Construct(exception, _),
                    ..
                },
            ] = arguments
        {
            self.raised.push(exception.clone());
            return true;
        }
        let parameters = callee.scheme.body.curried().0;
        callee.is_tame
            && arguments.len() <= parameters.len()
            && arguments
                .iter()
                .zip(parameters)
                .all(|(it, parameter)| self.is_harmless(it, parameter))
    }

    /// Whether all that a callee can call through this parameter is in sight.
    fn is_harmless(&self, argument: &Expr, parameter: &Type) -> bool {
        let (taken, result) = parameter.curried();
        let is_data = |it: &Type| !may_hold_function(it, self.environment);
        is_data(result)
            && match argument.kind {
                _ if effects::arity(argument) >= taken.len() => true,
                ExprKind::Local(local) => self.functions.contains(&(local, taken.len())),
                ExprKind::Global(global) => {
                    let callback = self.environment.globals[&global];
                    let own = callback.scheme.body.curried().0;
                    callback.is_tame && own.len() >= taken.len() && own.into_iter().all(is_data)
                }
                _ => false,
            }
    }
}

/// Whether one who knows only this type can get a function out of a value of it.
pub(super) fn may_hold_function(whole: &Type, environment: &Environment) -> bool {
    let (mut pending, mut seen) = (vec![whole.clone()], FxHashSet::<TypeName>::default());
    let mut found = false;
    while let Some(next) = pending.pop() {
        next.walk(&mut |part| match part {
            Type::App(Head::Arrow, _) => found = true,
            Type::App(Head::Named(name), _) if seen.insert(name.clone()) => {
                // An exception may carry anything.
                found |= name.name() == "Exn";
                for constructor in (environment.constructors)(name) {
                    found |= !constructor.refines_no_type();
                    pending.extend(constructor.fields.iter().cloned());
                }
            }
            _ => {}
        });
    }
    found
}
