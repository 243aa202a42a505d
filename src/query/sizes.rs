//! The smallest natural sizes that a scheme's equations allow.
//!
//! The sizes are the indices in the type and the variables of the precondition's equations.
//! Eliminating the scheme's variables leaves equations between sizes alone: for
//! `List (a, 2 n) → List (a, 3 n)`, `3 s₀ = 2 s₁`. Their constants are multiplied by one more
//! unknown, the unit, to make them homogeneous. Of the minimal solutions, those with a unit of
//! one are the smallest sizes, and those with a unit of zero are the steps that can be added.

use crate::hlde::minimal_solutions;
use crate::logic::print::Names;
use crate::logic::{Atom, Linear, NumVar, Rational, Scheme, Type};

/// Past this many sizes or solutions the answer would be no help to a reader.
const MOST_SHOWN: usize = 40;

/// A paragraph on the sizes, if the precondition has an equation or the type has a multiple
/// or a fraction of a size that appears elsewhere.
pub fn describe(scheme: &Scheme, names: &mut Names) -> Option<String> {
    let stated: Vec<&Linear> = (scheme.formula.iter())
        .filter_map(|atom| match atom {
            Atom::Eq(form) => Some(form),
            _ => None,
        })
        .collect();
    let mut sizes = Vec::new();
    collect_indices(&scheme.body, &mut sizes);
    for var in stated.iter().flat_map(|form| form.vars()) {
        if !sizes.iter().any(|size| size.mentions(var)) {
            sizes.push(Linear::var(var));
        }
    }
    let is_scaled = |size: &Linear| size.terms().iter().any(|term| !term.1.abs().is_one());
    if sizes.len() > MOST_SHOWN || (stated.is_empty() && !sizes.iter().any(is_scaled)) {
        return None;
    }

    let ties = ties(&sizes, &stated)?;
    let unit = sizes.len();
    let is_tied = |column: &usize| ties.iter().any(|tie| !tie[*column].is_zero());
    let tied: Vec<usize> = (0..unit).filter(is_tied).collect();
    if tied.is_empty() {
        return None;
    }
    let start = tied.iter().chain([&unit]).map(|&column| {
        let entry = |other| Rational::from(i64::from(other == column));
        (0..=unit).map(entry).collect()
    });
    let solutions = ties.iter().try_fold(start.collect(), restrict)?;

    let mut rows = |wanted: Rational| -> String {
        let chosen = solutions.iter().filter(|row| row[unit] == wanted);
        let lines = chosen.map(|row| {
            let cell = |&at: &usize| format!("{} = {}", names.linear_text(&sizes[at]), row[at]);
            let cells: Vec<String> = tied.iter().map(cell).collect();
            format!("\n  {}", cells.join(", "))
        });
        lines.collect()
    };
    let (smallest, steps) = (rows(Rational::ONE), rows(Rational::ZERO));
    let is_homogeneous = !is_tied(&unit);
    Some(if smallest.is_empty() {
        "No natural sizes fit its equations.".to_owned()
    } else if steps.is_empty() {
        format!("The only natural sizes that fit its equations are{smallest}")
    } else if is_homogeneous {
        format!("The natural sizes that fit its equations are the sums of multiples of{steps}")
    } else {
        format!(
            "The smallest natural sizes that fit its equations are{smallest}\n\
             and the others come from adding multiples of{steps}"
        )
    })
}

/// A number for each size, and one for the unit.
type Row = Vec<Rational>;

/// The distinct indices that have a variable, outside existentials.
fn collect_indices(term: &Type, found: &mut Vec<Linear>) {
    match term {
        _ if found.len() > MOST_SHOWN => {}
        Type::Index(form) if !form.is_constant() && !found.contains(form) => {
            found.push(form.clone());
        }
        Type::App(_, parts) => parts.iter().for_each(|part| collect_indices(part, found)),
        _ => {}
    }
}

/// The equations between the sizes, by Gaussian elimination of the scheme's variables.
fn ties(sizes: &[Linear], stated: &[&Linear]) -> Option<Vec<Row>> {
    let forms = sizes.iter().chain(stated.iter().copied());
    let first_size = forms.flat_map(Linear::vars).max()?.0 + 1;
    let size_vars = || (first_size..).map(NumVar).take(sizes.len());
    let definitions = (size_vars().zip(sizes)).map(|(var, size)| &Linear::var(var) - size);
    let mut pending: Vec<Linear> = definitions.collect();
    pending.extend(stated.iter().copied().cloned());
    let mut ties = Vec::new();
    while let Some(equation) = pending.pop() {
        let inner = equation.vars().find(|var| var.0 < first_size);
        if let Some(var) = inner {
            let value = equation.solve_for(var)?;
            for other in &mut pending {
                *other = other.substitute(|met| (met == var).then_some(&value));
            }
        } else {
            let coefficient = |var| equation.coefficient(var).cloned().unwrap_or(Rational::ZERO);
            let row = size_vars().map(coefficient);
            ties.push(row.chain([equation.constant().clone()]).collect());
        }
    }
    Some(ties)
}

/// The minimal sums of `generators` that satisfy `tie`, with a unit of at most one.
fn restrict(generators: Vec<Row>, tie: &Row) -> Option<Vec<Row>> {
    let weight = |row: &Row| {
        let products = row.iter().zip(tie).map(|(value, factor)| value * factor);
        products.fold(Rational::ZERO, |sum, product| &sum + &product)
    };
    let (mut rows, others): (Vec<Row>, Vec<Row>) =
        (generators.into_iter()).partition(|row| weight(row).is_zero());
    if !others.is_empty() {
        let terms = (0..).map(NumVar).zip(others.iter().map(weight));
        for solution in minimal_solutions(&Linear::new(terms, Rational::ZERO).primitive())? {
            let mut sum = vec![Rational::ZERO; tie.len()];
            for (var, times) in solution {
                let times = Rational::from(i64::try_from(times).ok()?);
                for (total, value) in sum.iter_mut().zip(others.get(var.0 as usize)?) {
                    *total = &*total + &(&times * value);
                }
            }
            rows.push(sum);
        }
    }
    rows.retain(|row| row.last() <= Some(&Rational::ONE));
    rows.sort();
    let mut minimal: Vec<Row> = Vec::new();
    for row in rows {
        let is_below = |kept: &Row| kept.iter().zip(&row).all(|(low, high)| low <= high);
        if !minimal.iter().any(is_below) {
            minimal.push(row);
        }
        if minimal.len() > MOST_SHOWN {
            return None;
        }
    }
    Some(minimal)
}
