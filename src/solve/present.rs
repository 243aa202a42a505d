//! Rewrites a scheme as a person would write it: no redundant atom, and no variable that an
//! equation defines.

use std::sync::Arc;

use super::shorten::{shorten, without_binder};
use crate::constraint::datatypes::{Catalogue, Variance, held, instance};
use crate::logic::{
    Atom, Domain, Head, Linear, NumVar, Prover, Quantified, Scheme, Substitution, Type, TypeVar,
    minimise,
};

/// A range of one number that has more atoms than this is shortened.
const MOST_ATOMS: usize = 2;

pub struct Presented {
    pub scheme: Scheme,
    /// The values of the variables that were removed.
    pub removed: Substitution,
}

/// An equivalent scheme, save that an inferred postcondition loses what it says of the arguments
/// alone, and its clauses other than bounds. Existentials get new variables, from `unused` on.
pub fn present(
    scheme: &Scheme,
    domain: Domain,
    source: Postconditions,
    types: &Catalogue,
    unused: u32,
) -> Presented {
    let mut presenter = Presenter {
        domain,
        source,
        types,
        unused,
        known: Vec::new(),
    };
    let (scheme, removed) = presenter.quantifier(scheme.clone(), &[], Binder::Scheme);
    Presented { scheme, removed }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Postconditions {
    Inferred,
    /// Inferred, for ranges that nobody asked for. Those are kept short.
    Unasked,
    Written,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Binder {
    Scheme,
    /// An existential that the value gives, which may promise less.
    Result,
    /// Any other existential.
    Fixed,
}

/// Which way the values of a part of a type go.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Flow {
    Out,
    In,
    Both,
}

impl Flow {
    fn reversed(self) -> Flow {
        match self {
            Flow::Out => Flow::In,
            Flow::In => Flow::Out,
            Flow::Both => Flow::Both,
        }
    }
}

struct Presenter<'a> {
    types: &'a Catalogue<'a>,
    /// The invariants of the arguments that come before the part being presented.
    known: Vec<Atom>,
    domain: Domain,
    source: Postconditions,
    unused: u32,
}

impl Presenter<'_> {
    fn quantifier(
        &mut self,
        mut whole: Quantified,
        context: &[Atom],
        binder: Binder,
    ) -> (Quantified, Substitution) {
        let existential = binder != Binder::Scheme;
        if binder == Binder::Result && self.source != Postconditions::Written {
            let mut prover = Prover::over(self.domain, self.known.clone());
            whole.formula.retain(|atom| {
                match atom.vars().any(|var| whole.num_vars.contains(&var)) {
                    true => !atom.is_clause() || bounds_one_variable(atom, &whole.num_vars),
                    false => !atom.is_clause() && !prover.entails(atom),
                }
            });
        }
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
                whole.formula = tidy(self.domain, context, &whole.formula, &results);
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
        if binder == Binder::Result && self.source != Postconditions::Written {
            self.drop_known(&mut whole, context);
        }
        let is_long = whole.body.is_num() && whole.formula.len() > MOST_ATOMS;
        if binder == Binder::Result && self.source == Postconditions::Unasked && is_long {
            shorten(&mut whole);
        }
        if existential {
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
        whole.body = self.inside(
            &whole.body,
            &context,
            if binder == Binder::Fixed {
                Flow::Both
            } else {
                Flow::Out
            },
        );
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

    /// Drops what every caller knows from the types of its arguments. That a result is not
    /// negative is still said, unless it is the greatest or the least of some terms.
    fn drop_known(&self, result: &mut Quantified, context: &[Atom]) {
        let mut prover = Prover::over(self.domain, [context, &self.known].concat());
        for position in (0..result.formula.len())
            .rev()
            .filter(|_| !self.known.is_empty())
        {
            let atom = result.formula.remove(position);
            let is_attained = |clause: &Atom| {
                clause
                    .forms()
                    .iter()
                    .all(|it| result.formula.contains(&Atom::Le(-it)))
            };
            let is_sign = matches!(atom.forms()[0].terms().only(), Some((var, factor)) if factor.is_negative() && result.num_vars.contains(var))
                && atom.forms()[0].constant().is_zero()
                && !result
                    .formula
                    .iter()
                    .any(|it| it.is_clause() && is_attained(it));
            if is_sign || !prover.given(result.formula.clone(), |it| it.entails(&atom)) {
                result.formula.insert(position, atom);
            }
        }
    }

    fn inside(&mut self, term: &Type, context: &[Atom], flow: Flow) -> Type {
        match term {
            Type::App(Head::Arrow, parts) => {
                let (parameter, before) = (
                    self.inside(&parts[0], context, flow.reversed()),
                    self.known.len(),
                );
                let known = held(&parameter)
                    .into_iter()
                    .flat_map(|(name, at)| instance(&(self.types)(name).invariant, &at));
                self.known.extend(known);
                let result = self.inside(&parts[1], context, flow);
                self.known.truncate(before);
                Type::arrow(parameter, result)
            }
            Type::App(head, parts) => {
                let parts = parts.iter().enumerate().map(|(position, part)| {
                    let keeps = match head {
                        Head::Named(name) => {
                            (self.types)(name).variance(position) == Variance::Covariant
                        }
                        _ => true,
                    };
                    self.inside(part, context, if keeps { flow } else { Flow::Both })
                });
                Type::App(head.clone(), parts.collect())
            }
            Type::Exists(hidden) => {
                let mut fresh = std::iter::repeat_with(|| {
                    self.unused += 1;
                    self.unused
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
                let binder = if flow == Flow::Out {
                    Binder::Result
                } else {
                    Binder::Fixed
                };
                let shown = self.quantifier(renamed, context, binder).0;
                let says_nothing = self.source == Postconditions::Unasked
                    && shown.formula.is_empty()
                    && shown.type_vars.is_empty();
                match says_nothing
                    .then(|| without_binder(&shown.body, &shown.num_vars))
                    .flatten()
                {
                    Some(plain) => plain,
                    None => Type::Exists(Arc::new(shown)),
                }
            }
            Type::Var(_) | Type::Index(_) => term.clone(),
        }
    }
}

/// Whether the clause is a `min` or a `max`: each side bounds the same variable in the same way,
/// and some result is on every side.
fn bounds_one_variable(clause: &Atom, results: &[NumVar]) -> bool {
    let sign = |form: &Linear, var| form.coefficient(var).map(|it| it.is_positive());
    let forms = clause.forms();
    forms
        .iter()
        .all(|form| form.vars().any(|var| results.contains(&var)))
        && (forms[0].vars()).any(|var| {
            forms
                .iter()
                .all(|form| sign(form, var) == sign(&forms[0], var))
        })
}

/// Of atoms that imply one another, keeps the simplest, and those that speak of `results`.
fn tidy(domain: Domain, context: &[Atom], atoms: &[Atom], results: &[NumVar]) -> Vec<Atom> {
    let mut atoms: Vec<Atom> = atoms
        .iter()
        .map(|atom| domain.tighten(atom))
        .filter(|atom| atom.truth() != Some(true))
        .collect();
    atoms.sort_by_cached_key(|atom| {
        (
            !atom.vars().any(|var| results.contains(&var)),
            !matches!(atom, Atom::Eq(_)) && !atom.steepness().is_one(),
            atom.complexity(),
        )
    });
    atoms.dedup();
    if atoms.is_empty() {
        atoms
    } else {
        minimise(domain, context, atoms)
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
