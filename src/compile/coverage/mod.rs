//! Warnings about the cases of a match.

use super::Program;
use crate::check::typing::Typing;
use crate::diagnostic::Diagnostic;
use crate::resolve::tree::Definition;

pub(super) fn check(_: &Program, _: &Definition, _: &Typing) -> Vec<Diagnostic> {
    Vec::new()
}
