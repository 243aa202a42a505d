//! Rewrites a scheme as a person would write it: no redundant atom, and no variable that an
//! equation defines.

use std::sync::Arc;

use super::fixpoint::complexity;
use crate::logic::{
    Atom, Linear, NumVar, Prover, Quantified, Scheme, Substitution, Type, TypeVar, Whole, minimise,
};

pub struct Presented {
    pub scheme: Scheme,
    /// The values of the variables that were removed.
    pub removed: Substitution,
}

/// An equivalent scheme, save that a postcondition loses what it says of the arguments alone,
/// or of fractions.
/// Existentials get new variables, numbered from `unused`.
pub fn present(scheme: &Scheme, mut unused: u32) -> Presented {
    let (scheme, removed) = quantifier(scheme.clone(), &[], false, &mut unused);
    Presented { scheme, removed }
}

fn quantifier(
    mut whole: Quantified,
    context: &[Atom],
    existential: bool,
    unused: &mut u32,
) -> (Quantified, Substitution) {
    let mut removed = Substitution::default();
    let results = if existential {
        whole.num_vars.clone()
    } else {
        Vec::new()
    };
    // Equations are used up before each search for redundant atoms and further equations.
    let mut is_tidy = false;
    loop {
        let Some((var, value)) = definition(&whole, existential) else {
            if std::mem::replace(&mut is_tidy, true) {
                break;
            }
            whole.formula = tidy(context, &whole.formula, &results);
            continue;
        };
        let mut step = Substitution::default();
        step.numbers.insert(var, value);
        let opened = step.open(&whole);
        (whole.formula, whole.body) = (opened.formula, opened.body);
        is_tidy = false;
        whole.num_vars.retain(|other| *other != var);
        removed
            .numbers
            .values_mut()
            .for_each(|known| *known = step.linear(known));
        removed.numbers.extend(step.numbers);
    }
    if existential {
        drop_fractional_choices(&mut whole.formula, context);
        let about_result = |atom: &Atom| atom.vars().any(|var| whole.num_vars.contains(&var));
        let mut related: Vec<NumVar> = whole
            .formula
            .iter()
            .filter(|atom| about_result(atom))
            .flat_map(Atom::vars)
            .collect();
        related.extend(whole.body.indices().iter().flat_map(Linear::vars));
        whole
            .formula
            .retain(|atom| atom.vars().all(|var| related.contains(&var)));
    }
    let context = [context, &whole.formula].concat();
    whole.body = inside(&whole.body, &context, unused);
    let (mut types, mut numbers) = (
        Vec::new(),
        whole
            .formula
            .iter()
            .flat_map(Atom::vars)
            .collect::<Vec<_>>(),
    );
    whole.body.walk(&mut |part| match part {
        Type::Var(var) => types.push(*var),
        Type::Index(form) => numbers.extend(form.vars()),
        Type::Exists(hidden) => numbers.extend(hidden.formula.iter().flat_map(Atom::vars)),
        Type::App(..) => {}
    });
    types.sort();
    numbers.sort();
    whole
        .type_vars
        .retain(|var| types.binary_search(var).is_ok());
    whole
        .num_vars
        .retain(|var| numbers.binary_search(var).is_ok());
    (whole, removed)
}

fn inside(term: &Type, context: &[Atom], unused: &mut u32) -> Type {
    match term {
        Type::App(head, parts) => Type::App(
            head.clone(),
            parts
                .iter()
                .map(|part| inside(part, context, unused))
                .collect(),
        ),
        Type::Exists(hidden) => {
            let mut fresh = std::iter::repeat_with(|| {
                *unused += 1;
                *unused
            });
            let type_vars: Vec<_> = fresh
                .by_ref()
                .take(hidden.type_vars.len())
                .map(TypeVar)
                .collect();
            let num_vars: Vec<_> = fresh.take(hidden.num_vars.len()).map(NumVar).collect();
            let renaming = Substitution {
                types: hidden
                    .type_vars
                    .iter()
                    .copied()
                    .zip(type_vars.iter().copied().map(Type::Var))
                    .collect(),
                numbers: hidden
                    .num_vars
                    .iter()
                    .copied()
                    .zip(num_vars.iter().copied().map(Linear::var))
                    .collect(),
            };
            let renamed = Quantified {
                type_vars,
                num_vars,
                ..renaming.open(hidden)
            };
            Type::Exists(Arc::new(quantifier(renamed, context, true, unused).0))
        }
        _ => term.clone(),
    }
}

/// Of atoms that imply one another, keeps the simplest, and those that speak of `results`.
fn tidy(context: &[Atom], atoms: &[Atom], results: &[NumVar]) -> Vec<Atom> {
    let mut atoms: Vec<Atom> = atoms
        .iter()
        .map(Atom::normalised)
        .filter(|atom| atom.truth() != Some(true))
        .collect();
    atoms.sort_by_cached_key(|atom| {
        (
            !atom.vars().any(|var| results.contains(&var)),
            complexity(atom),
        )
    });
    atoms.dedup();
    if atoms.is_empty() {
        atoms
    } else {
        minimise(context, atoms)
    }
}

/// A variable that an equation gives with whole coefficients; the last in the type, so that
/// results are written in terms of arguments. In `∃i, k[i + k = n]` neither half is singled out.
fn definition(whole: &Quantified, existential: bool) -> Option<(NumVar, Linear)> {
    let mut order: Option<Vec<NumVar>> = None;
    whole.formula.iter().rev().find_map(|atom| {
        let Atom::Eq(form) = atom else { return None };
        let own: Vec<NumVar> = form
            .vars()
            .filter(|var| whole.num_vars.contains(var))
            .collect();
        let splits_argument = existential && own.len() > 1 && own.len() < form.terms().len();
        let values = own
            .into_iter()
            .filter(|_| !splits_argument)
            .filter_map(|var| Some((var, form.solve_for(var)?)));
        values
            .filter(|(_, value)| value.is_integral())
            .max_by_key(|(var, _)| {
                let order = order.get_or_insert_with(|| {
                    whole.body.indices().iter().flat_map(Linear::vars).collect()
                });
                order
                    .iter()
                    .position(|other| other == var)
                    .unwrap_or(usize::MAX)
            })
    })
}

/// Drops each `min` or `max` atom that only rules out fractions.
fn drop_fractional_choices(formula: &mut Vec<Atom>, context: &[Atom]) {
    for position in (0..formula.len())
        .rev()
        .filter(|at| matches!(formula[*at], Atom::Any(_)))
        .collect::<Vec<_>>()
    {
        let atom = formula.remove(position);
        let mut prover = Prover::new(context.iter().chain(formula.iter()).cloned());
        prover.round(Whole::All);
        let unit = atom
            .forms()
            .iter()
            .flat_map(Linear::terms)
            .all(|term| term.1.abs().is_one());
        let completes_extremum = unit
            && atom
                .forms()
                .iter()
                .all(|form| formula.contains(&Atom::Le(-form)));
        if completes_extremum || !prover.entails(&atom) {
            formula.insert(position, atom);
        }
    }
}
