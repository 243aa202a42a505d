//! Tells when exact indices have narrowed a scheme, merely because two values meet.

use super::generalise::requirements_of;
use super::job::Job;
use super::subsumption::subsumes;
use crate::check::typing::Typing;
use crate::constraint::FunctionId;
use crate::constraint::datatypes::{Catalogue, Variance};
use crate::logic::{Atom, Domain, Head, Linear, Quantified, Scheme, Type};
use crate::resolve::tree::Binding;
use crate::solve::{Postconditions, Solution, present};

/// Why a scheme may be narrower than it has to be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Suspicion {
    /// It fixes, caps or equates something that its caller supplies.
    Arguments,
    /// It gives a mutable container that can only ever hold one number.
    Cell,
    /// It needs more than its annotation says.
    Annotation,
}

impl Job<'_> {
    /// `schemes` are those inferred by `exact`.
    pub(super) fn suspicion(
        &self,
        exact: &Typing,
        solution: &Solution,
        schemes: &[Scheme],
    ) -> Option<Suspicion> {
        let types = |name: &_| self.surroundings.datatype(name);
        if schemes
            .iter()
            .any(|it| fixes_cell(it.body.curried().1, false, &types))
        {
            return Some(Suspicion::Cell);
        }
        let is_suspect = !exact.unreachable_branches().is_empty() && !schemes.is_empty()
            || schemes.iter().any(|it| ties_arguments(it, &types));
        match is_suspect {
            true => Some(Suspicion::Arguments),
            false => self
                .outgrows_annotation(exact, solution)
                .then_some(Suspicion::Annotation),
        }
    }

    /// Whether ranges mend what was suspected. `schemes` are those inferred by `exact`.
    pub(super) fn is_gain(
        &self,
        suspicion: Option<Suspicion>,
        ranged: &Typing,
        exact: &Typing,
        schemes: &[Scheme],
    ) -> bool {
        match suspicion {
            Some(Suspicion::Cell) => true,
            Some(Suspicion::Annotation) => self.asks_less(ranged, exact),
            Some(Suspicion::Arguments) | None => self.takes_more(ranged, schemes),
        }
    }

    /// Whether the scheme with ranges takes all the arguments that the exact one does, and more.
    fn takes_more(&self, ranged: &Typing, exact: &[Scheme]) -> bool {
        let types = |name: &_| self.surroundings.datatype(name);
        let ranged = self.inferred_schemes(ranged);
        // One number for all the elements, or for all the calls of a callback, is no use to keep.
        let is_nested = |scheme: &Scheme| taken_indices(scheme, &types).1;
        // Rows of one length are how a matrix is measured, so they give way only if nothing is lost.
        let keeps_rows = || {
            (ranged.iter().zip(exact))
                .all(|(a, b)| !has_rows(b) || subsumes(a, b, Domain::Integers, &types))
        };
        !self.covers(exact, &ranged)
            && (exact.iter().any(is_nested) || self.covers(&ranged, exact) && keeps_rows())
    }

    /// Whether something has been added to the precondition of an annotation.
    fn outgrows_annotation(&self, typing: &Typing, solution: &Solution) -> bool {
        let mut functions = self.definition.bindings.iter().zip((0..).map(FunctionId));
        functions.any(|(binding, id)| {
            binding.annotation.is_some() && !requirements_of(typing, solution, id).is_empty()
        })
    }

    /// Whether the annotated names ask less of their callers with ranges, and no name asks more.
    fn asks_less(&self, ranged: &Typing, exact: &Typing) -> bool {
        let [ranged, exact] = [ranged, exact].map(|it| self.schemes(it, |_| true));
        ranged.len() == exact.len() && self.covers(&ranged, &exact) && !self.covers(&exact, &ranged)
    }

    /// Whether each of the first schemes takes all the arguments that its counterpart does.
    fn covers(&self, general: &[Scheme], special: &[Scheme]) -> bool {
        let types = |name: &_| self.surroundings.datatype(name);
        let mut pairs = general.iter().zip(special);
        pairs.all(|(a, b)| subsumes(&inputs(a), &inputs(b), Domain::Integers, &types))
    }

    pub(super) fn inferred_schemes(&self, typing: &Typing) -> Vec<Scheme> {
        self.schemes(typing, |it| it.annotation.is_none())
    }

    fn schemes(&self, typing: &Typing, is_wanted: fn(&&Binding) -> bool) -> Vec<Scheme> {
        let types = |name: &_| self.surroundings.datatype(name);
        let wanted = self.definition.bindings.iter().filter(is_wanted);
        let schemes = wanted.map(|it| typing.scheme_with_ghosts(it.local));
        let (source, unused) = (Postconditions::Written, typing.variable_bound());
        let indexed = schemes.filter(|it| !it.body.indices().is_empty());
        indexed
            .map(|it| present(&it, Domain::Integers, source, &types, unused).scheme)
            .collect()
    }
}

/// The scheme with `()` for its result.
fn inputs(scheme: &Scheme) -> Scheme {
    let parameters = scheme.body.curried().0.into_iter().cloned();
    Quantified {
        body: Type::function(parameters, Type::tuple(Vec::new())),
        ..scheme.clone()
    }
}

fn ties_arguments(scheme: &Scheme, types: &Catalogue) -> bool {
    let (own, is_nested) = taken_indices(scheme, types);
    let mut vars: Vec<_> = own.iter().filter_map(|it| it.as_var()).collect();
    vars.sort_unstable();
    vars.dedup();
    let is_cap = |atom: &Atom| match atom {
        Atom::Le(form) => form.terms().iter().all(|it| it.1.is_positive()),
        Atom::Eq(form) => form.vars().all(|var| vars.contains(&var)),
        Atom::Any(_) | Atom::Whole(_) => false,
    };
    let is_fixed = has_exact_element(scheme.body.curried().1) && !scheme.formula.is_empty();
    is_nested || is_fixed || vars.len() < own.len() || scheme.formula.iter().any(is_cap)
}

fn taken_indices<'a>(scheme: &'a Scheme, types: &Catalogue) -> (Vec<&'a Linear>, bool) {
    let (mut own, mut is_nested) = (Vec::new(), false);
    for parameter in scheme.body.curried().0 {
        own_indices(parameter, &mut own, &mut is_nested, types);
    }
    (own, is_nested)
}

/// Collects the indices of a parameter itself, and notes if a whole kind of numbers inside it has
/// one index: its elements, or the arguments or results of a callback.
fn own_indices<'a>(of: &'a Type, own: &mut Vec<&'a Linear>, nested: &mut bool, types: &Catalogue) {
    match of {
        Type::Index(form) => own.push(form),
        Type::App(Head::Tuple, parts) => {
            (parts.iter()).for_each(|it| own_indices(it, own, nested, types));
        }
        Type::App(head, parts) => {
            for (position, part) in parts.iter().enumerate() {
                match (head, part) {
                    (_, Type::Index(form)) => own.push(form),
                    (Head::Named(it), _) if types(it).variance(position) == Variance::Refined => {}
                    _ => *nested |= has_exact_number(part),
                }
            }
        }
        Type::Var(_) | Type::Exists(_) => {}
    }
}

fn has_rows(scheme: &Scheme) -> bool {
    let is_row = |part: &Type| !matches!(part, Type::Index(_)) && !part.indices().is_empty();
    let holds_row =
        |it: &Type| matches!(it, Type::App(Head::Named(_), parts) if parts.iter().any(is_row));
    (scheme.body.curried().0.iter()).any(|it| it.any_part(holds_row))
}

fn has_exact_element(whole: &Type) -> bool {
    match whole.inside_ranges() {
        Type::App(Head::Tuple, parts) => parts.iter().any(has_exact_element),
        Type::App(_, parts) => parts.iter().any(has_exact_number),
        _ => false,
    }
}

fn has_exact_number(whole: &Type) -> bool {
    whole.is_num() || matches!(whole, Type::App(_, parts) if parts.iter().any(has_exact_number))
}

/// Whether it holds an exact number in a place that can be overwritten.
fn fixes_cell(of: &Type, is_mutable: bool, types: &Catalogue) -> bool {
    match of {
        _ if of.is_num() => is_mutable,
        Type::Exists(hidden) if hidden.num_vars.is_empty() && of.is_range() => {
            fixes_cell(&hidden.body, is_mutable, types)
        }
        Type::Exists(hidden) => !is_mutable && fixes_cell(&hidden.body, false, types),
        Type::App(Head::Tuple, parts) => parts.iter().any(|it| fixes_cell(it, is_mutable, types)),
        Type::App(Head::Named(name), parts) => {
            parts
                .iter()
                .enumerate()
                .any(|(position, part)| match types(name).variance(position) {
                    Variance::Refined => false,
                    Variance::Covariant => fixes_cell(part, is_mutable, types),
                    Variance::Invariant => fixes_cell(part, true, types),
                })
        }
        Type::App(Head::Arrow, _) | Type::Var(_) | Type::Index(_) => false,
    }
}
