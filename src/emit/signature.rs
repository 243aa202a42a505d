//! The pieces of signatures that the interface and the comments of the OCaml share.

use crate::logic::print::Names;
use crate::logic::{Scheme, Type};
use crate::resolve::module::{Module, Sort};

/// A fresh naming that qualifies those types of a signature which `module` does not see bare.
pub(super) fn names_in(module: &Module, scheme: &Scheme, fields: &[Type]) -> Names {
    let mut names = Names::default();
    for term in fields.iter().chain([&scheme.body]) {
        module.qualify_unseen(term, &mut names);
    }
    names
}

/// ` : type * num`, or nothing for a type without parameters.
pub(super) fn sorts_text(sorts: &[Sort]) -> String {
    match sorts {
        [] => String::new(),
        _ => format!(
            " : {}",
            sorts
                .iter()
                .map(|sort| sort.keyword())
                .collect::<Vec<_>>()
                .join(" * ")
        ),
    }
}
