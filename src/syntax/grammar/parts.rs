//! The rules that expressions and definitions are built on.

use super::ocaml_types::{OcamlTypes, ocaml_types};
use super::pattern::{Patterns, patterns};
use super::rule::Rule;
use crate::syntax::Dialect;
use crate::syntax::ast::{Declaration, Module, Scheme};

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

/// The rules for modules. Neither declines.
#[derive(Clone)]
pub struct Modules<'s> {
    pub module: Rule<'s, Module>,
    pub module_type: Rule<'s, Module>,
    pub types: OcamlTypes<'s>,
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

    pub fn ocaml(
        dialect: Dialect,
        modules: &Modules<'s>,
        declaration: Rule<'s, Declaration>,
    ) -> Parts<'s> {
        Parts {
            dialect,
            patterns: patterns(dialect, &modules.types),
            types: modules.types.clone(),
            scheme: None,
            modules: Some((modules.clone(), declaration)),
        }
    }
}
