//! The rules that expressions and definitions are built on.

use super::modules::{Modules, declaration};
use super::ocaml_types::{OcamlTypes, ocaml_types};
use super::pattern::{Patterns, patterns};
use super::rule::Rule;
use crate::syntax::Dialect;
use crate::syntax::ast::{Declaration, Scheme};

/// The rules for what an expression contains, other than expressions.
#[derive(Clone)]
pub struct Parts<'s> {
    pub dialect: Dialect,
    pub patterns: Patterns<'s>,
    pub types: OcamlTypes<'s>,
    /// What annotates a definition in a `.gadt` file.
    pub scheme: Option<Rule<'s, Scheme>>,
    /// Those of OCaml: its modules, and what `let` may declare other than values.
    pub modules: Option<(Modules<'s>, Rule<'s, Declaration>)>,
}

impl<'s> Parts<'s> {
    pub fn gadt(scheme: Rule<'s, Scheme>) -> Parts<'s> {
        let types = ocaml_types();
        Parts {
            dialect: Dialect::Gadt,
            patterns: patterns(Dialect::Gadt, &types),
            types,
            scheme: Some(scheme),
            modules: None,
        }
    }

    pub fn ocaml(dialect: Dialect, modules: &Modules<'s>) -> Parts<'s> {
        Parts {
            dialect,
            patterns: patterns(dialect, &modules.types),
            types: modules.types.clone(),
            scheme: None,
            modules: Some((modules.clone(), declaration(modules))),
        }
    }
}
