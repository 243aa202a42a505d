//! Questions about a compiled program, answered as text.
//!
//! Pure, and shared by the command line, the language server and the library's facade.

mod explain;
mod inspect;
mod nodes;
mod occurrences;
mod sizes;
mod workings;

pub use explain::explain;
pub use inspect::inspect;
pub use occurrences::{Occurrence, bare, declarations_at, is_local, nesting, occurrences, spells};
pub use workings::{clauses, trace};

use std::time::Duration;

use crate::compile::Program;
use crate::diagnostic::Span;
use crate::infer::Global;
use crate::logic::print::{self, Names};
use crate::logic::{Scheme, Type};
use crate::resolve::module::Module;
use crate::resolve::tree::Constructor;

/// A top-level name of the root whose definition was proved.
#[derive(Clone, Copy, Debug)]
pub struct Solved<'a> {
    pub global: &'a Global,
    /// How long its definition took, if that was solved in this run.
    pub time: Option<Duration>,
}

/// In source order.
pub fn solved(program: &Program) -> impl Iterator<Item = Solved<'_>> {
    program.root.module.globals().filter_map(|(id, value)| {
        let outcome = program.root.outcome(value.definition?);
        outcome.proved.as_ref().filter(|_| !value.hidden)?;
        Some(Solved {
            global: program.global(id)?,
            time: outcome.time,
        })
    })
}

/// The records of the root that have an invariant, each with its text. In source order.
pub fn invariants(program: &Program) -> impl Iterator<Item = (&Constructor, Span, String)> {
    let types = program.root.module.types.iter();
    types.filter_map(|it| Some((&**it.record()?, it.span, program.invariant_text(it)?)))
}

/// `val name : scheme`, wrapped, as `module` would write it.
pub fn entry(module: &Module, global: &Global) -> String {
    let prefix = format!("val {} :", global.name);
    let mut names = names_in(module, &global.scheme.body);
    print::wrapped(&names.entry_doc(&prefix, &global.scheme))
}

/// The scheme on one line, as `module` would write it.
pub fn scheme_text(module: &Module, scheme: &Scheme) -> String {
    names_in(module, &scheme.body).scheme_text(scheme)
}

/// A naming under which the type constructors of `term` mean in `module` what they mean there.
pub fn names_in(module: &Module, term: &Type) -> Names {
    let mut names = Names::default();
    module.qualify_unseen(term, &mut names);
    names
}

/// Whether the scheme binds all its variables, so that it can be written as an annotation.
pub fn is_closed(scheme: &Scheme) -> bool {
    let (mut types, mut numbers) = (scheme.type_vars.clone(), scheme.num_vars.clone());
    let mut is_closed = true;
    scheme.body.walk(&mut |part| match part {
        Type::Var(var) => is_closed &= types.contains(var),
        Type::Index(form) => is_closed &= form.vars().all(|var| numbers.contains(&var)),
        Type::App(..) => {}
        Type::Exists(hidden) => {
            types.extend(&hidden.type_vars);
            numbers.extend(&hidden.num_vars);
        }
    });
    is_closed
}
