//! Satisfiability and entailment for conjunctions of atoms.
//!
//! A query first tries the convex facts alone, which settles most. Only then does it split
//! cases, on the clauses connected to it and on values that are not whole.
//! At a step limit the answer is the safe one:
//! satisfiable, not entailed, unbounded.

mod context;
mod model;
mod search;
mod slice;

use super::domain::round_below;
use super::limits::{Fuel, LIMITS};
use super::simplex::Failure;
use super::{Atom, Domain, Linear, NumVar, Rational};
use context::{Context, Mark};
use search::{Case, find_case};
use slice::{Graph, Slice};

/// A context of assumptions, to be queried many times.
#[derive(Clone, Default)]
pub struct Prover {
    context: Context,
    scopes: Vec<Mark>,
    domain: Domain,
    /// This many facts, from the first, are taken to be satisfiable.
    checked: usize,
    /// This many facts, from the first, are contradictory.
    contradictory: Option<usize>,
    graph: Graph,
    /// The slice last searched, kept for its allocations.
    slice: Slice,
}

impl Prover {
    /// A prover over the integers.
    pub fn new(atoms: impl IntoIterator<Item = Atom>) -> Prover {
        Prover::over(Domain::Integers, atoms)
    }

    pub fn over(domain: Domain, atoms: impl IntoIterator<Item = Atom>) -> Prover {
        let atoms = atoms.into_iter();
        let mut prover = Prover {
            context: Context::with_capacity(atoms.size_hint().0),
            domain,
            ..Prover::default()
        };
        // Equations go first, while their variables are new and can be substituted away.
        let mut others = Vec::with_capacity(atoms.size_hint().0);
        for atom in atoms {
            match atom {
                Atom::Eq(_) => prover.assume(atom),
                _ => others.push(atom),
            }
        }
        others.into_iter().for_each(|atom| prover.assume(atom));
        prover
    }

    pub fn assume(&mut self, atom: Atom) {
        let atom = match (self.domain, atom) {
            (Domain::Rationals, Atom::Whole(_)) => return,
            (Domain::Integers, Atom::Whole(form)) => Atom::Eq(self.fraction_of(&form)),
            (Domain::Integers, Atom::Le(form)) => Atom::Le(Domain::Integers.round(form)),
            (_, atom) => atom,
        };
        self.context.add(atom, false);
    }

    /// What `ask` finds when the atoms are assumed too.
    pub fn given<T>(
        &mut self,
        atoms: impl IntoIterator<Item = Atom>,
        ask: impl FnOnce(&mut Prover) -> T,
    ) -> T {
        self.scoped(|prover| {
            atoms.into_iter().for_each(|atom| prover.assume(atom));
            ask(prover)
        })
    }

    /// Opens a scope.
    pub fn push(&mut self) {
        self.scopes.push(self.context.mark());
    }

    /// Forgets what was assumed since the matching [`Prover::push`].
    pub fn pop(&mut self) {
        let Some(mark) = self.scopes.pop() else {
            return;
        };
        self.graph.truncate(mark.facts);
        self.context.undo(mark);
        self.checked = self.checked.min(mark.facts);
        self.contradictory = self.contradictory.filter(|count| *count <= mark.facts);
    }

    pub fn satisfiable(&mut self) -> bool {
        let count = self.context.facts.len();
        if self.contradictory.is_some() {
            return false;
        }
        if self.checked < count && !self.solve(self.checked, None) {
            self.contradictory = Some(count);
            return false;
        }
        self.checked = count;
        true
    }

    /// Whether the context and the atoms are satisfiable together.
    pub fn consistent_with(&mut self, atoms: &[Atom]) -> bool {
        self.satisfiable() && self.given(atoms.iter().cloned(), Prover::satisfiable)
    }

    /// Whether the goal holds wherever the context does.
    pub fn entails(&mut self, goal: &Atom) -> bool {
        !self.can_break(goal, None)
    }

    /// `None` if the goal is entailed. Otherwise one disjunct of each clause connected to the
    /// goal, such that the goal can fail where they all hold. A goal without variables is
    /// connected to every clause.
    pub fn counter_case(&mut self, goal: &Atom) -> Option<Vec<Linear>> {
        let mut disjuncts = Vec::new();
        self.can_break(goal, Some(&mut disjuncts))
            .then_some(disjuncts)
    }

    /// The greatest value of the form over the rationals, in a satisfiable context.
    /// `None` if it is unbounded.
    pub fn maximum(&mut self, form: &Linear) -> Option<Rational> {
        self.refuel();
        if self.context.refuted_by.is_some() || self.context.simplex.check().is_err() {
            return None;
        }
        if self.context.literals.is_empty() || form.is_constant() {
            return self.context.maximum(form);
        }
        self.scoped(|prover| prover.maximum_over_cases(form))
    }

    /// Maximises within one case, then looks for a case with a greater value.
    fn maximum_over_cases(&mut self, form: &Linear) -> Option<Rational> {
        // A clause that always holds, to connect the form's variables.
        let link = self.context.facts.len();
        self.assume(Atom::Any(vec![Linear::zero(), form.clone()]));
        self.graph.begin_walk(&self.context);
        self.graph.slice_from(link, &self.context, &mut self.slice);
        let mut best = None;
        loop {
            let case = match find_case(&mut self.context, &self.slice, Domain::Rationals) {
                Ok(case) => case,
                Err(Failure::Conflict(_)) => return best,
                Err(Failure::Exhausted) => return None,
            };
            let mark = self.context.mark();
            let entered = (case.iter().flatten())
                .try_for_each(|disjunct| self.context.assert_disjunct(*disjunct, 0));
            let maximum = entered.ok().and_then(|()| self.context.maximum(form));
            self.context.undo(mark);
            let greater = self
                .context
                .literal(&(-form).shift(maximum.as_ref()?), true);
            best = maximum;
            if self.context.assert(&greater, 0).is_err() {
                return best;
            }
        }
    }

    /// Whether the context may be satisfiable together with the goal's negation.
    fn can_break(&mut self, goal: &Atom, mut disjuncts: Option<&mut Vec<Linear>>) -> bool {
        if !self.satisfiable() {
            return false;
        }
        if self.domain == Domain::Rationals && matches!(goal, Atom::Whole(_)) {
            return false;
        }
        if let Some(truth) = goal.truth() {
            return !truth && (disjuncts.is_none() || self.solve(0, disjuncts));
        }
        match goal {
            Atom::Le(form) => self.can_be_positive(form, &Rational::ONE, disjuncts),
            Atom::Eq(form) => {
                self.can_be_positive(form, &Rational::ONE, disjuncts.as_deref_mut())
                    || self.can_be_positive(form, &Rational::MINUS_ONE, disjuncts)
            }
            Atom::Any(_) | Atom::Whole(_) => {
                let mut ways = self.ways_to_break(goal).into_iter();
                ways.any(|forms| self.can_all_be_negative(forms, disjuncts.as_deref_mut()))
            }
        }
    }

    /// Lists of forms: the atom fails exactly where all those of some list are negative.
    fn ways_to_break(&self, atom: &Atom) -> Vec<Vec<Linear>> {
        match atom {
            Atom::Eq(form) => vec![vec![-form], vec![form.clone()]],
            Atom::Le(_) | Atom::Any(_) => vec![atom.forms().iter().map(|form| -form).collect()],
            Atom::Whole(form) => {
                let fraction = self.fraction_of(form);
                vec![vec![-&fraction, fraction.shift(&Rational::MINUS_ONE)]]
            }
        }
    }

    /// The form less a variable that no fact mentions.
    fn fraction_of(&self, form: &Linear) -> Linear {
        form - &Linear::var(NumVar::helper(self.context.facts.len()))
    }

    fn can_be_positive(
        &mut self,
        form: &Linear,
        sign: &Rational,
        disjuncts: Option<&mut Vec<Linear>>,
    ) -> bool {
        self.refuel();
        if self.context.simplex.check().is_ok() {
            if self.context.keeps_down(form, sign) {
                return false;
            }
            let is_positive = |context: &Context| {
                (sign * &form.evaluate(|var| context.value(var).real)).is_positive()
            };
            if self.is_convex()
                || disjuncts.is_none() && is_positive(&self.context) && self.is_at_solution()
            {
                return true;
            }
        }
        self.can_all_be_negative([form.scale(&-sign)], disjuncts)
    }

    fn can_all_be_negative(
        &mut self,
        forms: impl IntoIterator<Item = Linear>,
        disjuncts: Option<&mut Vec<Linear>>,
    ) -> bool {
        self.scoped(|prover| {
            let first = prover.context.facts.len();
            forms
                .into_iter()
                .for_each(|form| prover.assume_negative(form));
            prover.solve(first, disjuncts)
        })
    }

    fn assume_negative(&mut self, form: Linear) {
        if self.domain == Domain::Integers && !form.is_constant() {
            self.context.add(Atom::Le(round_below(form)), false);
        } else {
            self.context.add(Atom::Le(form), true);
        }
    }

    /// Whether the facts connected to those from `first` on may be satisfiable.
    /// If so, `disjuncts` receives the case, in the order of the clauses.
    fn solve(&mut self, first: usize, disjuncts: Option<&mut Vec<Linear>>) -> bool {
        self.refuel();
        let is_conflict = |failure| matches!(failure, Failure::Conflict(_));
        if self.context.refuted_by.is_some() || self.context.simplex.check().is_err_and(is_conflict)
        {
            return false;
        }
        if self.is_convex()
            || (disjuncts.is_none() || self.context.literals.is_empty()) && self.is_at_solution()
        {
            return true;
        }
        let mut chosen = Vec::new();
        self.graph.begin_walk(&self.context);
        for start in first..self.context.facts.len() {
            if !self.graph.slice_from(start, &self.context, &mut self.slice) {
                continue;
            }
            let case = match find_case(&mut self.context, &self.slice, self.domain) {
                Ok(case) => case,
                Err(Failure::Conflict(_)) => return false,
                Err(Failure::Exhausted) => Case::new(),
            };
            if disjuncts.is_some() {
                chosen.extend(
                    self.slice
                        .clauses
                        .iter()
                        .enumerate()
                        .map(|(index, &clause)| {
                            let disjunct = (case.get(index).copied().flatten())
                                .or_else(|| self.context.true_disjunct(clause));
                            (
                                clause,
                                disjunct.unwrap_or(self.context.facts[clause].literals.start),
                            )
                        }),
                );
            }
        }
        if let Some(disjuncts) = disjuncts {
            chosen.sort_unstable();
            let form = |(clause, disjunct)| self.context.disjunct_form(clause, disjunct).clone();
            *disjuncts = chosen.into_iter().map(form).collect();
        }
        true
    }

    /// Whether the current point, which is within all bounds, is plainly a solution.
    fn is_at_solution(&self) -> bool {
        let mut clauses =
            (0..self.context.facts.len()).filter(|it| !self.context.facts[*it].literals.is_empty());
        self.context.is_plainly_whole()
            && clauses.all(|it| self.context.true_disjunct(it).is_some())
    }

    fn is_convex(&self) -> bool {
        self.context.literals.is_empty() && self.domain == Domain::Rationals
    }

    fn refuel(&mut self) {
        self.context.simplex.fuel = Fuel(LIMITS.query_steps);
    }

    fn scoped<T>(&mut self, action: impl FnOnce(&mut Prover) -> T) -> T {
        self.push();
        let result = action(self);
        self.pop();
        result
    }
}
