//! Conditions: what is known when one is true, and when it is false.
//!
//! Negation is read over the integers: `m ≤ n` fails when `n + 1 ≤ m`.

use super::generator::Generator;
use super::{Reason, ScopeKind, StepKind, Why};
use crate::diagnostic::Span;
use crate::logic::{Atom, Linear, Rational};
use crate::resolve::tree::{Comparison, Condition, Expr, ExprKind};

/// The most clauses that a disjunction may multiply out to.
const CLAUSE_LIMIT: usize = 256;

pub(super) struct Outcomes {
    pub when_true: Vec<Atom>,
    pub when_false: Vec<Atom>,
    /// Whether `when_true` says all that the condition does, rather than a part.
    complete: bool,
}

impl Generator<'_> {
    pub(super) fn condition(&mut self, condition: &Condition) -> Outcomes {
        self.guarded_condition(condition, &mut Vec::new())
    }

    pub(super) fn assertion(&mut self, condition: &Condition) {
        if let Condition::And(first, second) = condition {
            self.assertion(first);
            return self.assertion(second);
        }
        let (outcomes, span) = (self.condition(condition), span_of(condition));
        if !outcomes.complete {
            self.out.too_large = Some(span);
        }
        for atom in outcomes.when_true {
            self.step(span, StepKind::Holds(atom, Reason::Assertion));
        }
    }

    /// `known` holds whenever this part of a condition is evaluated at all.
    fn guarded_condition(&mut self, condition: &Condition, known: &mut Vec<Atom>) -> Outcomes {
        match condition {
            Condition::Boolean(expr) => {
                let boolean = self.named(&self.definition.builtins.boolean);
                self.assuming(known, expr.span, |inner| {
                    inner.check(expr, &boolean, Why::Condition)
                });
                Outcomes {
                    when_true: Vec::new(),
                    when_false: Vec::new(),
                    complete: true,
                }
            }
            Condition::Compare(left, comparison, right) => compare(
                &(&self.operand(left, known) - &self.operand(right, known)),
                *comparison,
            ),
            Condition::Not(inner) => self.guarded_condition(inner, known).negated(),
            Condition::And(first, second) => {
                let first = self.guarded_condition(first, known);
                let second = self.after(&first.when_true, second, known);
                first.and(second)
            }
            Condition::Or(first, second) => {
                let first = self.guarded_condition(first, known);
                let second = self.after(&first.when_false, second, known);
                first.negated().and(second.negated()).negated()
            }
        }
    }

    fn after(&mut self, learnt: &[Atom], condition: &Condition, known: &mut Vec<Atom>) -> Outcomes {
        let before = known.len();
        known.extend(learnt.iter().take(CLAUSE_LIMIT).cloned());
        let outcomes = self.guarded_condition(condition, known);
        known.truncate(before);
        outcomes
    }

    /// The operand's index must be visible in both branches, but its own obligations may rely
    /// on the conditions before it.
    fn operand(&mut self, expr: &Expr, known: &[Atom]) -> Linear {
        if known.is_empty() || is_plain_arithmetic(expr) {
            return self.index(expr);
        }
        let index = match &expr.kind {
            ExprKind::Add(left, right) => &self.operand(left, known) + &self.operand(right, known),
            ExprKind::Subtract(left, right) => {
                &self.operand(left, known) - &self.operand(right, known)
            }
            ExprKind::Scale(factor, inner) => self.operand(inner, known).scale(factor),
            ExprKind::Divide(inner, divisor) => {
                let dividend = self.operand(inner, known);
                self.quotient(dividend, divisor, expr.span)
            }
            _ => {
                let index = self.fresh_index(expr.span);
                let number = self.number(index.clone());
                self.assuming(known, expr.span, |inner| {
                    inner.check(expr, &number, Why::Operand)
                });
                return index;
            }
        };
        self.record(expr.id, &self.number(index.clone()));
        index
    }

    fn assuming(&mut self, known: &[Atom], span: Span, generate: impl FnOnce(&mut Self)) {
        let outer = self.scope;
        if !known.is_empty() {
            // A run may skip this part, so it is a choice against an empty alternative.
            let choice: ScopeKind = self.new_choice();
            self.enter(choice, span);
            self.scope = outer;
            self.enter(choice, span);
            self.current().atoms = known.to_vec();
        }
        generate(self);
        self.scope = outer;
    }
}

impl Outcomes {
    fn negated(self) -> Outcomes {
        Outcomes {
            when_true: self.when_false,
            when_false: self.when_true,
            complete: self.complete,
        }
    }

    fn and(mut self, other: Outcomes) -> Outcomes {
        let (left, right) = (clauses(&self.when_false), clauses(&other.when_false));
        let pairs = left.iter().flat_map(|a| right.iter().map(move |b| (a, b)));
        let either = pairs.map(|(a, b)| Atom::any(a.iter().chain(b).cloned()));
        self.when_true.extend(other.when_true);
        Outcomes {
            when_true: self.when_true,
            when_false: either.take(CLAUSE_LIMIT).collect(),
            complete: self.complete && other.complete && left.len() * right.len() <= CLAUSE_LIMIT,
        }
    }
}

/// The outcomes of comparing `difference` with zero.
fn compare(difference: &Linear, comparison: Comparison) -> Outcomes {
    let below = difference.shift(&Rational::ONE);
    let above = (-difference).shift(&Rational::ONE);
    let (when_true, when_false) = match comparison {
        Comparison::AtMost => (Atom::Le(difference.clone()), Atom::Le(above)),
        Comparison::Less => (Atom::Le(below), Atom::Le(-difference)),
        Comparison::Equal => (Atom::Eq(difference.clone()), Atom::any([below, above])),
        Comparison::Greater => return compare(difference, Comparison::AtMost).negated(),
        Comparison::AtLeast => return compare(difference, Comparison::Less).negated(),
        Comparison::Different => return compare(difference, Comparison::Equal).negated(),
    };
    Outcomes {
        when_true: vec![when_true],
        when_false: vec![when_false],
        complete: true,
    }
}

/// The atoms as disjunctions of `form ≤ 0`.
fn clauses(atoms: &[Atom]) -> Vec<Vec<Linear>> {
    let clauses = atoms.iter().flat_map(Atom::inequalities);
    clauses.map(|clause| clause.forms().to_vec()).collect()
}

fn is_plain_arithmetic(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Local(_) | ExprKind::Numeral(_))
}

fn span_of(condition: &Condition) -> Span {
    match condition {
        Condition::Boolean(expr) => expr.span,
        Condition::Compare(left, _, right) => left.span.to(right.span),
        Condition::And(a, b) | Condition::Or(a, b) => span_of(a).to(span_of(b)),
        Condition::Not(inner) => span_of(inner),
    }
}
