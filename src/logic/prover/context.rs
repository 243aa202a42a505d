//! A stack of facts, translated into bounds on the unknowns of a simplex.
//!
//! An equation that mentions a new variable defines it, and never reaches the tableau.
//! The disjuncts of a clause get their bounds at once, but only a search asserts them.

use std::mem::take;
use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::logic::limits::LIMITS;
use crate::logic::simplex::{
    self, Bound, Failure, Reasons, Side, Simplex, Terms, Unknown, Value, add_term,
};
use crate::logic::{Atom, Linear, NumVar, Rational};

#[derive(Clone, Default)]
pub struct Context {
    pub simplex: Simplex,
    pub facts: Vec<Fact>,
    /// The disjuncts of all clauses.
    pub literals: Vec<Literal>,
    /// The first fact that was false on sight.
    pub refuted_by: Option<usize>,
    variables: Vec<Variable>,
    positions: FxHashMap<NumVar, u32>,
    /// The form last translated, without its constant.
    scratch: Terms,
}

#[derive(Clone)]
pub struct Fact {
    pub atom: Atom,

    /// Its disjuncts, if it is a clause.
    pub literals: Range<usize>,
}

/// An inequality in the terms of the simplex.
#[derive(Clone)]
pub enum Literal {
    Constant(bool),
    Bound(Bound),
}

/// A state to return to.
#[derive(Clone, Copy)]
pub struct Mark {
    simplex: simplex::Mark,
    pub facts: usize,
    literals: usize,
    variables: usize,
}

#[derive(Clone)]
struct Variable {
    name: NumVar,
    meaning: Meaning,
}

#[derive(Clone)]
enum Meaning {
    Unknown(Unknown),
    Defined(Terms, Rational),
}

impl Context {
    pub fn with_capacity(facts: usize) -> Context {
        Context {
            simplex: Simplex::with_capacity(facts + 12),
            facts: Vec::with_capacity(facts + 4),
            variables: Vec::with_capacity(14),
            positions: FxHashMap::with_capacity_and_hasher(14, Default::default()),
            ..Context::default()
        }
    }

    pub fn add(&mut self, atom: Atom, is_strict: bool) {
        let first_literal = self.literals.len();
        let outcome = match &atom {
            Atom::Eq(form) => self.add_equation(form),
            Atom::Le(form) => {
                let literal = self.literal(form, is_strict);
                self.assert(&literal, 0)
            }
            // The prover has made it an equation.
            Atom::Whole(_) => Ok(()),
            Atom::Any(forms) if forms.is_empty() => Err(Failure::Conflict(0)),
            Atom::Any(forms) => {
                for form in forms {
                    let literal = self.literal(form, false);
                    self.literals.push(literal);
                }
                Ok(())
            }
        };
        if outcome.is_err() {
            self.refuted_by.get_or_insert(self.facts.len());
        }
        let literals = first_literal..self.literals.len();
        self.facts.push(Fact { atom, literals });
    }

    /// `form ≤ 0` or `form < 0`. A new variable starts at a value that makes it true.
    pub fn literal(&mut self, form: &Linear, is_strict: bool) -> Literal {
        let known = self.variables.len();
        let mut limit = Value::from(-&self.translate(form, None));
        if is_strict {
            limit.infinitesimal = Rational::MINUS_ONE;
        }
        // New variables have the highest unknowns, so they come last.
        if self.variables.len() > known
            && let Some((newest, factor)) = self.scratch.last()
        {
            let value = self.simplex.evaluate(&self.scratch);
            if value > limit {
                self.simplex
                    .shift(*newest, &limit.distance_from(&value, factor));
            }
        }
        self.bound_translated(limit)
    }

    pub fn assert(&mut self, literal: &Literal, reasons: Reasons) -> Result<(), Failure> {
        assert_in(&mut self.simplex, literal, reasons)
    }

    /// Asserts the disjunct at this position of `literals`.
    pub fn assert_disjunct(&mut self, position: usize, reasons: Reasons) -> Result<(), Failure> {
        assert_in(&mut self.simplex, &self.literals[position], reasons)
    }

    /// Whether the current point satisfies the disjunct at this position of `literals`.
    pub fn satisfies(&self, position: usize) -> bool {
        match &self.literals[position] {
            Literal::Constant(truth) => *truth,
            Literal::Bound(bound) => self.simplex.satisfies(bound),
        }
    }

    /// The first disjunct of a clause that the current point satisfies.
    pub fn true_disjunct(&self, clause: usize) -> Option<usize> {
        (self.facts[clause].literals.clone()).find(|position| self.satisfies(*position))
    }

    pub fn disjunct_form(&self, clause: usize, position: usize) -> &Linear {
        let fact = &self.facts[clause];
        &fact.atom.forms()[position - fact.literals.start]
    }

    /// The variable's value at the current point.
    pub fn value(&self, var: NumVar) -> Value {
        match self
            .position(var)
            .map(|position| &self.variables[position].meaning)
        {
            None => Value::default(),
            Some(Meaning::Unknown(unknown)) => self.simplex.value(*unknown).clone(),
            Some(Meaning::Defined(terms, constant)) => {
                let mut value = self.simplex.evaluate(terms);
                value.real = &value.real + constant;
                value
            }
        }
    }

    /// Whether there are few variables, and the current point gives each a whole value.
    pub fn is_plainly_whole(&self) -> bool {
        self.variables.len() <= LIMITS.unsliced_variables
            && self
                .variables
                .iter()
                .all(|variable| match &variable.meaning {
                    Meaning::Unknown(unknown) => self.simplex.value(*unknown).is_integer(),
                    Meaning::Defined(terms, constant) => {
                        constant.is_integer() && terms.iter().all(|term| term.1.is_integer())
                    }
                })
    }

    /// The maximum of the form within the asserted bounds, from a feasible point.
    /// `None` if it is unbounded.
    pub fn maximum(&mut self, form: &Linear) -> Option<Rational> {
        self.with_objective(form, |context, constant| {
            if context.scratch.is_empty() {
                return Some(constant);
            }
            Some(&context.simplex.maximise(&context.scratch, None)?.real + &constant)
        })
    }

    /// From a feasible point, whether the asserted bounds keep `sign · form` at most zero.
    pub fn keeps_down(&mut self, form: &Linear, sign: &Rational) -> bool {
        let proof = self.with_objective(form, |context, constant| {
            let limit = Value::from(-&(sign * &constant));
            if !sign.is_one() {
                context.negate_translated();
            }
            if context.simplex.evaluate(&context.scratch) > limit {
                return None;
            }
            match context.bound_translated(limit.clone()) {
                Literal::Bound(bound) if !context.simplex.has(&bound) => {
                    (context.simplex.maximise(&context.scratch, Some(&limit))).map(drop)
                }
                _ => Some(()),
            }
        });
        proof.is_some()
    }

    /// What `ask` finds with the form in `scratch`, given its constant. `None` if the form has a
    /// variable that no fact mentions, which makes it unbounded.
    fn with_objective<T>(
        &mut self,
        form: &Linear,
        ask: impl FnOnce(&mut Context, Rational) -> Option<T>,
    ) -> Option<T> {
        let mark = self.mark();
        let constant = self.translate(form, None);
        let found = (self.variables.len() == mark.variables).then(|| ask(self, constant));
        self.undo(mark);
        found?
    }

    /// The place of a variable among those of the facts, in order of appearance.
    pub fn position(&self, var: NumVar) -> Option<usize> {
        self.positions.get(&var).map(|position| *position as usize)
    }

    pub fn variable_count(&self) -> usize {
        self.variables.len()
    }

    pub fn mark(&self) -> Mark {
        Mark {
            simplex: self.simplex.mark(),
            facts: self.facts.len(),
            literals: self.literals.len(),
            variables: self.variables.len(),
        }
    }

    pub fn undo(&mut self, mark: Mark) {
        self.simplex.undo(mark.simplex);
        self.facts.truncate(mark.facts);
        self.literals.truncate(mark.literals);
        self.refuted_by = self.refuted_by.filter(|fact| *fact < mark.facts);
        for variable in &self.variables[mark.variables..] {
            self.positions.remove(&variable.name);
        }
        self.variables.truncate(mark.variables);
    }

    fn add_equation(&mut self, form: &Linear) -> Result<(), Failure> {
        let fresh = form
            .terms()
            .iter()
            .filter(|term| !self.positions.contains_key(term.0));
        if let Some((name, factor)) = fresh.max_by_key(|term| term.1.is_unit()) {
            let divisor = -factor;
            let constant = &self.translate(form, Some(*name)) / &divisor;
            let terms =
                (self.scratch.iter()).map(|(unknown, factor)| (*unknown, factor / &divisor));
            self.declare(*name, Meaning::Defined(terms.collect(), constant));
            return Ok(());
        }
        let constant = self.translate(form, None);
        match self.bound_translated(Value::from(-&constant)) {
            Literal::Constant(_) => self.assert(&Literal::Constant(constant.is_zero()), 0),
            Literal::Bound(mut bound) => {
                self.simplex.assert(&bound, 0)?;
                bound.side = bound.side.opposite();
                self.simplex.assert(&bound, 0)
            }
        }
    }

    /// `scratch ≤ limit`.
    fn bound_translated(&mut self, limit: Value) -> Literal {
        match self.scratch.as_slice() {
            [] => Literal::Constant(limit >= Value::default()),
            [(unknown, factor)] => Literal::Bound(Bound {
                unknown: *unknown,
                side: Side::Upper.times(factor),
                limit: limit.distance_from(&Value::default(), factor),
            }),
            [(_, first), ..] if first.is_positive() => Literal::Bound(Bound {
                unknown: self.simplex.slack_of(&self.scratch),
                side: Side::Upper,
                limit,
            }),
            // A sum shares the slack of its opposite.
            _ => {
                self.negate_translated();
                let unknown = self.simplex.slack_of(&self.scratch);
                self.negate_translated();
                Literal::Bound(Bound {
                    unknown,
                    side: Side::Lower,
                    limit: Value::default().distance_from(&limit, &Rational::ONE),
                })
            }
        }
    }

    fn negate_translated(&mut self) {
        self.scratch.iter_mut().for_each(|term| term.1 = -&term.1);
    }

    /// Writes the form over unknowns into `scratch`, and returns its constant.
    fn translate(&mut self, form: &Linear, skipped: Option<NumVar>) -> Rational {
        let mut terms = take(&mut self.scratch);
        terms.clear();
        let mut constant = form.constant().clone();
        for (var, factor) in form.terms().iter().filter(|term| Some(*term.0) != skipped) {
            let position = self.position(*var).unwrap_or_else(|| {
                let unknown = self.simplex.add_free();
                self.declare(*var, Meaning::Unknown(unknown))
            });
            match &self.variables[position].meaning {
                Meaning::Unknown(unknown) => add_term(&mut terms, *unknown, factor, &Rational::ONE),
                Meaning::Defined(definition, offset) => {
                    constant.add_product(factor, offset);
                    for (unknown, coefficient) in definition {
                        add_term(&mut terms, *unknown, factor, coefficient);
                    }
                }
            }
        }
        self.scratch = terms;
        constant
    }

    fn declare(&mut self, name: NumVar, meaning: Meaning) -> usize {
        self.positions.insert(name, self.variables.len() as u32);
        self.variables.push(Variable { name, meaning });
        self.variables.len() - 1
    }
}

fn assert_in(simplex: &mut Simplex, literal: &Literal, reasons: Reasons) -> Result<(), Failure> {
    match literal {
        Literal::Constant(true) => Ok(()),
        Literal::Constant(false) => Err(Failure::Conflict(reasons)),
        Literal::Bound(bound) => simplex.assert(bound, reasons),
    }
}
