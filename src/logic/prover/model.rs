//! Counterexamples for people to read: whole, if possible non-negative, and small.

use super::Prover;
use crate::logic::limits::LIMITS;
use crate::logic::{Atom, Linear, NumVar, Rational};

impl Prover {
    /// Whole values for all variables, sorted by variable, that satisfy the context and break the atom.
    /// They do not depend on earlier queries.
    pub fn model(&mut self, violating: &Atom) -> Option<Vec<(NumVar, Rational)>> {
        let atoms: Vec<Atom> = self
            .context
            .facts
            .iter()
            .map(|fact| fact.atom.clone())
            .collect();
        let ways = self.ways_to_break(violating);
        let mut vars: Vec<NumVar> = atoms
            .iter()
            .chain([violating])
            .flat_map(Atom::vars)
            .collect();
        vars.sort_unstable();
        vars.dedup();
        let is_counterexample = |values: &Vec<(NumVar, Rational)>| {
            let value_of = |var| {
                vars.binary_search(&var)
                    .map_or(Rational::ZERO, |index| values[index].1.clone())
            };
            values.iter().all(|value| value.1.is_integer())
                && atoms.iter().all(|atom| atom.holds(value_of))
                && !violating.holds(value_of)
        };
        let models = (ways.iter())
            .filter_map(|forms| Prover::new(atoms.iter().cloned()).small_point(forms, &vars));
        let mut best = models.filter(is_counterexample).min_by_key(|values| {
            let negatives = values.iter().filter(|value| value.1.is_negative()).count();
            let sizes = values.iter().map(|value| value.1.abs());
            (
                negatives,
                sizes.fold(Rational::ZERO, |sum, size| &sum + &size),
            )
        })?;
        best.retain(|value| !value.0.is_helper());
        Some(best)
    }

    /// Narrows the context down to a point at which the forms are negative.
    fn small_point(
        &mut self,
        forms: &[Linear],
        vars: &[NumVar],
    ) -> Option<Vec<(NumVar, Rational)>> {
        if !self.satisfiable() || !self.can_all_be_negative(forms.iter().cloned(), None) {
            return None;
        }
        let first = self.context.facts.len();
        forms
            .iter()
            .for_each(|form| self.assume_negative(form.clone()));
        let mut shown = self.nearest_variables(first);
        shown.retain(|var| !var.is_helper());
        for var in &shown {
            self.assume_if_consistent(vec![Atom::Le(-&Linear::var(*var))]);
        }
        growing_sizes().find(|size| {
            self.assume_if_consistent(shown.iter().flat_map(|var| within(*var, size)).collect())
        });
        for var in &shown {
            self.fix_near_zero(*var);
        }
        // The Omega test tells that there is a whole point, and not where.
        for var in vars {
            if self.solve(0, None) && !self.context.value(*var).is_integer() {
                self.fix_near_zero(*var);
            }
        }
        self.solve(0, None).then(|| {
            vars.iter()
                .map(|var| (*var, self.context.value(*var).real))
                .collect()
        })
    }

    /// The variables nearest to the facts from `first` on, and then the others.
    fn nearest_variables(&mut self, first: usize) -> Vec<NumVar> {
        let mut vars = Vec::new();
        self.graph.begin_walk(&self.context);
        for start in (first..self.context.facts.len()).chain(0..first) {
            self.graph.slice_from(start, &self.context, &mut self.slice);
            vars.extend(&self.slice.vars);
        }
        vars.truncate(LIMITS.model_variables);
        vars.sort_unstable();
        vars
    }

    /// Bisects for the least whole bound on the variable's size, and fixes it there if it can.
    fn fix_near_zero(&mut self, var: NumVar) {
        let mut too_small = Rational::MINUS_ONE;
        let enough = [Rational::ZERO]
            .into_iter()
            .chain(growing_sizes())
            .find(|size| self.consistent_with(&within(var, size)));
        let Some(mut enough) = enough else { return };
        for _ in 0..BISECTIONS {
            let middle = (&(&too_small + &enough) / &Rational::from(2)).floor();
            if middle == too_small {
                break;
            } else if self.consistent_with(&within(var, &middle)) {
                enough = middle;
            } else {
                too_small = middle;
            }
        }
        let fixed_at = |value: &Rational| vec![Atom::Eq(Linear::var(var).with_constant(-value))];
        if !self.assume_if_consistent(fixed_at(&enough))
            && !self.assume_if_consistent(fixed_at(&-&enough))
        {
            self.assume_if_consistent(within(var, &enough).into());
        }
    }

    fn assume_if_consistent(&mut self, atoms: Vec<Atom>) -> bool {
        let consistent = self.consistent_with(&atoms);
        if consistent {
            atoms.into_iter().for_each(|atom| self.assume(atom));
        }
        consistent
    }
}

/// Enough to find any size that [`growing_sizes`] brackets below 2²⁵⁶.
const BISECTIONS: usize = 257;

/// 1, 2, 3, 4, 6, 8, 16, 256, 65536, … up to 2⁴⁰⁹⁶.
fn growing_sizes() -> impl Iterator<Item = Rational> {
    let squares = std::iter::successors(Some(Rational::from(16)), |size| Some(size * size));
    [1, 2, 3, 4, 6, 8]
        .into_iter()
        .map(Rational::from)
        .chain(squares.take(11))
}

/// `-size ≤ var ≤ size`.
fn within(var: NumVar, size: &Rational) -> [Atom; 2] {
    let form = Linear::var(var);
    [-&form, form].map(|form| Atom::Le(form.with_constant(-size)))
}
