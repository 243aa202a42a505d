//! The types and constructors that need no declaration.

use std::sync::Arc;

use super::module::Sort;
use super::tree::Constructor;
use crate::logic::{Scheme, Type, TypeName};

pub struct BuiltinType {
    pub name: &'static str,
    pub sorts: &'static [Sort],
    /// The OCaml type that it is.
    pub ocaml: &'static str,
}

pub const BUILTIN_TYPES: [BuiltinType; 7] = [
    builtin("Num", &[Sort::Num], "int"),
    builtin("Int", &[], "int"),
    builtin("Float", &[], "float"),
    builtin("Char", &[], "char"),
    builtin("String", &[], "string"),
    builtin("Bytes", &[], "bytes"),
    builtin("Bool", &[], "bool"),
];

pub(super) const BOOLEANS: [&str; 2] = ["True", "False"];

/// `True` or `False`, as a constructor of `boolean`.
pub fn boolean_constructor(name: &str, boolean: &TypeName) -> Arc<Constructor> {
    Arc::new(Constructor {
        name: name.into(),
        module: boolean.module().map(Into::into),
        span: None,
        scheme: Scheme::plain(Type::named(boolean.clone(), Vec::new())),
        fields: Vec::new(),
        labels: Vec::new(),
    })
}

pub(super) fn builtin_type(name: &str) -> Option<&'static BuiltinType> {
    BUILTIN_TYPES.iter().find(|builtin| builtin.name == name)
}

const fn builtin(name: &'static str, sorts: &'static [Sort], ocaml: &'static str) -> BuiltinType {
    BuiltinType { name, sorts, ocaml }
}
