//! The values of a definition that an index can be named after.

use crate::check::{FunctionPart, Normalised};
use crate::constraint::tree::ScopeId;
use crate::constraint::{Constraint, LocalType};
use crate::logic::{Head, Type};
use crate::resolve::tree::{Definition, Local};

/// A local, or a part of the signature of one that is a function.
pub struct Value<'a> {
    pub local: &'a Local,
    pub part: Option<FunctionPart>,
    pub scope: ScopeId,
    pub known: &'a Type,
}

/// The monomorphic locals in source order, and then the parts of each function.
pub fn values<'a>(
    definition: &'a Definition,
    constraint: &'a Constraint,
    types: &'a Normalised,
) -> Vec<Value<'a>> {
    let mut values = Vec::new();
    let unwritten = constraint
        .names
        .iter()
        .map(|it| (&it.called, &constraint.locals[it.local.0 as usize]));
    for (local, known) in definition
        .locals
        .iter()
        .zip(&constraint.locals)
        .chain(unwritten)
    {
        if let Some(LocalType::Monomorphic(scope, known)) = known {
            values.push(Value {
                local,
                part: None,
                scope: *scope,
                known,
            });
        }
    }
    values.sort_by_key(|value| value.local.span.start);
    for function in &constraint.functions {
        let (local, scope) = (
            &definition.locals[function.local.0 as usize],
            function.scope,
        );
        let parts = parts(
            types,
            types.head(&function.signature).after(function.ghosts),
        )
        .into_iter();
        values.extend(parts.map(|(part, known)| Value {
            local,
            part: Some(part),
            scope,
            known,
        }));
    }
    values
}

/// The parameters of a curried function, and its result.
pub fn parts<'a>(types: &'a Normalised, whole: &'a Type) -> Vec<(FunctionPart, &'a Type)> {
    let (mut parts, mut rest) = (Vec::new(), types.head(whole));
    while let Type::App(Head::Arrow, sides) = rest {
        parts.push((FunctionPart::Argument(parts.len()), &sides[0]));
        rest = types.head(&sides[1]);
    }
    parts.push((FunctionPart::Result(parts.len()), rest));
    parts
}
