//! What was proved inside a definition, in the program's own names.

use std::sync::Arc;

use super::interface::Proved;
use super::names::{Meanings, Vocabulary};
use crate::check::typing::Typing;
use crate::constraint::Function;
use crate::diagnostic::Span;
use crate::logic::{Atom, Domain, Head, Linear, Type, minimise, project};
use crate::resolve::tree::{Definition, NodeId};

/// What was inferred about one local function.
#[derive(Clone, Debug)]
pub struct LocalInvariant {
    pub name: Arc<str>,
    pub span: Span,
    pub requires: Vec<String>,
    pub ensures: Vec<String>,
}

/// The most facts that are simplified and shown at one place; the latest are kept.
const FACT_LIMIT: usize = 40;

impl Proved {
    /// What the typing is about, for the definition as it was written.
    pub(super) fn subject<'a>(&'a self, written: &'a Definition) -> &'a Definition {
        (self.unfolded.as_deref().or(self.rewritten.as_deref())).unwrap_or(written)
    }

    /// The facts at a node, in the program's own names: `i + 1 <= length of v`.
    pub fn describe_facts(&self, definition: &Definition, node: NodeId) -> Vec<String> {
        with_meanings(self.subject(definition), &self.typing, |meanings| {
            let vocabulary = meanings.vocabulary(self.typing.frame_at(node), u32::MAX);
            vocabulary.texts(&readable(&vocabulary, &self.typing.facts_at(node), &[]))
        })
    }

    /// The invariant of each local function, in the program's own names.
    pub fn describe_locals(&self, definition: &Definition) -> Vec<LocalInvariant> {
        let functions = self
            .typing
            .constraint()
            .functions
            .iter()
            .filter(|it| !it.top_level && (it.local.0 as usize) < definition.locals.len());
        with_meanings(self.subject(definition), &self.typing, |meanings| {
            functions
                .map(|function| self.describe_local(meanings, function))
                .collect()
        })
    }

    fn describe_local(&self, meanings: Meanings, function: &Function) -> LocalInvariant {
        let local = &meanings.definition.locals[function.local.0 as usize];
        let scheme = self.typing.scheme_of(function.local);
        let (inside, position) = function.inside_parameters;
        let mut vocabulary = meanings.vocabulary(self.typing.frame_at(inside), position);
        let mut result = &scheme.body;
        while let Type::App(Head::Arrow, parts) = result {
            result = &parts[1];
        }
        let mut ensures = Vec::new();
        if let Type::Exists(hidden) = result {
            vocabulary.name_indices("the result", &hidden.body);
            ensures = vocabulary.texts(&readable(&vocabulary, &hidden.formula, &[]));
        }
        let requires = vocabulary.texts(&readable(&vocabulary, &scheme.formula, &[]));
        LocalInvariant {
            name: local.name.clone(),
            span: local.span,
            requires,
            ensures,
        }
    }
}

pub(super) fn with_meanings<T>(
    definition: &Definition,
    typing: &Typing,
    run: impl FnOnce(Meanings) -> T,
) -> T {
    run(Meanings {
        definition,
        constraint: typing.constraint(),
        types: typing.normalised(),
        problem: typing.implications(),
        value_of: &|form: &Linear| typing.value_of(form),
    })
}

/// The facts over named quantities and the variables of `about`, without the redundant ones.
pub(super) fn readable(vocabulary: &Vocabulary, facts: &[Atom], about: &[Atom]) -> Vec<Atom> {
    let recent = facts.iter().skip(facts.len().saturating_sub(FACT_LIMIT));
    let (choices, convex): (Vec<Atom>, Vec<Atom>) = recent
        .map(|fact| vocabulary.translate_atom(fact))
        .partition(|fact| matches!(fact, Atom::Any(_)));
    let keep = |var| vocabulary.is_named(var) || about.iter().any(|atom| atom.mentions(var));
    let mut atoms =
        project(Domain::Integers, &convex, keep).unwrap_or_else(|| vec![Atom::falsehood()]);
    atoms.extend(choices.into_iter().filter(|choice| choice.vars().all(keep)));
    atoms.retain(|atom| atom.truth() != Some(true));
    atoms.sort_by_key(|atom| atom.vars().count());
    atoms.truncate(FACT_LIMIT);
    minimise(Domain::Integers, &[], atoms)
}
