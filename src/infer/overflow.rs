//! `--overflow`: an operation that is not shown to stay within 63 bits gives an unknown number.
//!
//! A definition is first proved over the integers. Each operation is then checked under that proof,
//! from the values before it being the machine's, and the definition is proved again without those
//! that fail. If it then has no proof, its callers are asked to keep them in range.

use std::sync::Arc;

use super::interface::{Global, Surroundings};
use super::job::Job;
use crate::check::typing::Typing;
use crate::diagnostic::{Diagnostic, Span};
use crate::logic::{Atom, Head, Linear, Prover, Scheme, Type, TypeName, machine};
use crate::lower::core::{Overflow, Wrap};

/// The operations that a report points at.
const MOST_LABELS: usize = 3;

impl Job<'_> {
    /// Adds the operations that may wrap. True if there is a new one.
    pub(super) fn find_wraps(&self, typing: &Typing, overflow: &mut Overflow) -> bool {
        let (tree, mut known, mut is_new) = (&typing.implications().tree, Vec::new(), false);
        for (frame, value, operation) in typing.machine_values() {
            let Type::App(Head::Named(name), arguments) = &value else {
                continue;
            };
            let Some(Type::Index(index)) = arguments.last() else {
                continue;
            };
            let bounds = match value.is_num() {
                true => machine::sides(index).to_vec(),
                false => {
                    Vec::from_iter(is_short(name, self.surroundings).then(|| machine::short(index)))
                }
            };
            let Some(span) = operation else {
                let facts = bounds.into_iter().map(|it| (frame, Atom::Le(it)));
                facts.for_each(|it| known.extend((!known.contains(&it)).then_some(it)));
                continue;
            };
            let earlier = known.iter().filter(|it| tree.encloses(it.0, frame));
            let mut prover = Prover::new(
                typing
                    .facts_in(frame)
                    .into_iter()
                    .chain(earlier.map(|it| it.1.clone())),
            );
            for (side, bound) in bounds.into_iter().enumerate() {
                if !prover.entails(&Atom::Le(bound)) {
                    let wrap = overflow.operations.entry(span).or_default();
                    wrap.is_asked &= !wrap.sides[side];
                    (wrap.sides[side], is_new) = (true, true);
                }
            }
        }
        is_new
    }
}

/// After a refusal: asks for the bounds of all the operations, or gives up those that could not be
/// had. False if nothing is left to try.
pub(super) fn relent(overflow: &mut Overflow, errors: &[Diagnostic], is_first: bool) -> bool {
    let mut has_changed = false;
    for (span, Wrap { is_asked, .. }) in &mut overflow.operations {
        let wanted = is_first || *is_asked && errors.iter().all(|it| it.primary.span != *span);
        has_changed |= std::mem::replace(is_asked, wanted) != wanted;
    }
    has_changed
}

/// Shows the last operations before the error of which nothing is known.
pub(super) fn explained(error: Diagnostic, overflow: &Overflow) -> Diagnostic {
    let place = error.primary.span;
    let is_before = |it: &&Span| it.file == place.file && it.start < place.end;
    let spans = overflow
        .operations
        .keys()
        .rev()
        .filter(is_before)
        .take(MOST_LABELS);
    spans.fold(error, |error, it| {
        error.with_label(*it, "this may wrap around, so it may be any number")
    })
}

/// The global with a plain result, if it is a function of numbers whose scheme would have it leave
/// 63 bits at some extreme arguments, as that of `abs` does.
pub(super) fn within_machine(global: Arc<Global>) -> Arc<Global> {
    let (parameters, result) = global.scheme.body.curried();
    let (formula, number) = match result {
        Type::Exists(hidden) => (&hidden.formula[..], &hidden.body),
        _ => (&[][..], result),
    };
    if !number.is_num() || parameters.len() > 3 || !parameters.iter().all(|it| it.is_num()) {
        return global;
    }
    let leaves_range = |corner: usize| {
        let extreme = |position: usize| {
            Linear::number([machine::LEAST, machine::GREATEST][corner >> position & 1])
        };
        let given = parameters.iter().flat_map(|it| it.indices()).enumerate();
        let given = given.map(|(position, it)| Atom::equal(&it, &extreme(position)));
        let mut prover =
            Prover::new(given.chain(global.scheme.formula.iter().chain(formula).cloned()));
        let fits = machine::sides(&number.indices()[0]).map(Atom::Le);
        prover.satisfiable() && !prover.given(fits, |it| it.satisfiable())
    };
    if !(0..1 << parameters.len()).any(leaves_range) {
        return global;
    }
    let body = Type::function(parameters.into_iter().cloned(), Type::int());
    let scheme = Scheme {
        body,
        ..global.scheme.clone()
    };
    Arc::new(Global {
        scheme,
        ..Global::clone(&global)
    })
}

/// Whether the last index of the type is a length: it is OCaml's array or string, or each
/// constructor adds at most one to the index of a part.
fn is_short(name: &TypeName, surroundings: &dyn Surroundings) -> bool {
    let constructors = &surroundings.datatype(name).constructors;
    let own_index = |ty: &Type| match ty {
        Type::App(Head::Named(own), arguments) if own == name => match arguments.last() {
            Some(Type::Index(index)) => Some(index.clone()),
            _ => None,
        },
        _ => None,
    };
    let is_small = |form: &Linear| form.is_constant() && *form.constant() <= 1.into();
    let grows_slowly = constructors.iter().all(|it| {
        own_index(&it.scheme.body).is_some_and(|whole| {
            is_small(&whole)
                || it
                    .fields
                    .iter()
                    .filter_map(own_index)
                    .any(|part| is_small(&(&whole - &part)))
        })
    });
    match constructors.is_empty() {
        true => name.name() == "Array" || *name == TypeName::text(),
        false => grows_slowly,
    }
}
