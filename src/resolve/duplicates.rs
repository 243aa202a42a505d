//! The report for a name that one pattern or quantifier binds twice.

use crate::diagnostic::{Code, Diagnostic, Span};
use crate::syntax::ast::Name;

pub(super) fn bound_twice(name: &Name, first: Span, place: &str) -> Diagnostic {
    let title = format!("`{}` is bound twice in one {place}", name.text);
    Diagnostic::new(Code("E0204"), title, name.span, "bound again here")
        .with_label(first, "first bound here")
}
