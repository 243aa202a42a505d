//! Stand-ins for a predicate's parameters, which its own recursive uses also mention.

use crate::constraint::implications::Implications;
use crate::logic::{Atom, Linear, NumVar, PredicateUse};

/// To learn what a context says of a use `χ(e₁ … eₙ)`, add `tᵢ = eᵢ`, project onto the `tᵢ` and
/// the variables around `χ`, and rename the `tᵢ` back.
pub struct StandIns<'a> {
    problem: &'a Implications,
    applied: &'a PredicateUse,
}

impl<'a> StandIns<'a> {
    pub fn new(problem: &'a Implications, applied: &'a PredicateUse) -> Self {
        StandIns { problem, applied }
    }

    /// The `tᵢ = eᵢ` for the parameters that are wanted.
    pub fn definitions(&self, wanted: impl Fn(NumVar) -> bool) -> Vec<Atom> {
        let passed = self
            .parameters()
            .iter()
            .zip(&self.applied.arguments)
            .zip(self.first()..);
        let passed = passed.filter(|((parameter, _), _)| wanted(**parameter));
        (passed.map(|((_, argument), id)| Atom::equal(&Linear::var(NumVar(id)), argument)))
            .collect()
    }

    /// What the variable is called in the predicate's formula, if it can occur there.
    pub fn meaning(&self, var: NumVar) -> Option<NumVar> {
        match var.0.checked_sub(self.first()) {
            Some(position) => self.parameters().get(position as usize).copied(),
            None => {
                let frame = self.problem.predicate(self.applied.id).frame;
                (self.problem.is_visible(var, frame) && !self.parameters().contains(&var))
                    .then_some(var)
            }
        }
    }

    /// Whether the variable means one of these.
    pub fn is_among(&self, var: NumVar, dimensions: &[NumVar]) -> bool {
        self.meaning(var).is_some_and(|it| dimensions.contains(&it))
    }

    /// The value at this use of a variable of the predicate's formula.
    pub fn value(&self, var: NumVar) -> Linear {
        let position = self.parameters().iter().position(|it| *it == var);
        position.map_or_else(|| Linear::var(var), |it| self.applied.arguments[it].clone())
    }

    pub fn rename(&self, form: &Linear) -> Linear {
        let terms = (form.terms().iter())
            .map(|(var, factor)| (self.meaning(*var).unwrap_or(*var), factor.clone()));
        Linear::new(terms, form.constant().clone())
    }

    pub fn rename_all(&self, atoms: &[Atom]) -> Vec<Atom> {
        (atoms.iter().map(|atom| atom.map(|form| self.rename(form)))).collect()
    }

    fn parameters(&self) -> &[NumVar] {
        &self.problem.predicate(self.applied.id).parameters
    }

    fn first(&self) -> u32 {
        self.problem.variables.len() as u32
    }
}
