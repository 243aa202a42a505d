//! Conditions: what is known when one is true, and when it is false.
//!
//! Negation is read over the integers: `m ≤ n` fails when `n + 1 ≤ m`. The right side of `&&` and
//! `||` is computed only provided that the left side has not settled the outcome.

use super::builder::Builder;
use super::core::{Arithmetic, Facts, Statement, Temporary, Term, TermKind};
use super::existentials::Position;
use crate::diagnostic::Span;
use crate::logic::{Atom, Linear, Rational};
use crate::resolve::tree::{Comparison, Condition, Expr, ExprKind};

/// The most clauses that a disjunction may multiply out to.
const CLAUSE_LIMIT: usize = 256;

pub(super) struct Outcomes {
    pub when_true: Facts,
    pub when_false: Facts,
    /// Whether `when_true` says all that the condition does, rather than a part.
    complete: bool,
    /// Whether one of the two fails for each outcome, so that each tells the outcome.
    decisive: bool,
}

impl Builder<'_> {
    /// Computes the operands of the condition in the current block.
    pub(super) fn condition(&mut self, condition: &Condition) -> Outcomes {
        self.guarded_condition(condition, &mut Vec::new())
    }

    pub(super) fn assertion(&mut self, condition: &Condition) {
        if let Condition::And(first, second) = condition {
            self.assertion(first);
            return self.assertion(second);
        }
        let (outcomes, span) = (self.condition(condition), span_of(condition));
        if !self.is_numeric(condition) {
            return;
        }
        if !outcomes.complete {
            self.too_large = Some(span);
        }
        self.emit(Statement::Require(outcomes.when_true, span));
    }

    /// The sides are not run, so nothing that running them would show is known afterwards.
    pub(super) fn assert_type(&mut self, left: &Expr, right: &Expr) {
        let compare = |this: &mut Self| {
            this.hoist_eager(&[left, right]);
            let statement = Statement::SameType(this.operand(left), this.operand(right));
            this.emit(statement);
        };
        if self.is_inert(left) && self.is_inert(right) {
            return compare(self);
        }
        let span = left.span.to(right.span);
        let compared = self.block(span, |this| {
            compare(this);
            this.unit(span)
        });
        let skipped = self.block(span, |this| this.unit(span));
        self.either([compared, skipped].map(|it| (Facts::new(), it)), span);
    }

    fn is_numeric(&self, condition: &Condition) -> bool {
        match condition {
            Condition::Boolean(_) => false,
            Condition::Compare(left, ..) => !self.structural.contains(&left.id),
            Condition::And(a, b) | Condition::Or(a, b) => self.is_numeric(a) && self.is_numeric(b),
            Condition::Not(inner) => self.is_numeric(inner),
        }
    }

    /// `known` holds whenever this part of a condition is evaluated at all.
    fn guarded_condition(&mut self, condition: &Condition, known: &mut Facts) -> Outcomes {
        match condition {
            Condition::Boolean(expr) => {
                let value = self.provided(known, expr);
                let tags = self.environment.tags_of(&self.definition.builtins.boolean);
                let tag = tags
                    .filter(|it| &*it.one.name == "True")
                    .map(|_| self.new_quantity());
                self.emit(Statement::Test(value, tag));
                self.forget_provided(known, expr);
                let is_false = tag.map(Linear::var);
                Outcomes {
                    when_true: is_false.iter().map(|it| Atom::Le(it.negation())).collect(),
                    when_false: is_false.into_iter().map(Atom::Le).collect(),
                    complete: true,
                    decisive: tag.is_some(),
                }
            }
            Condition::Compare(left, _, right) if self.structural.contains(&left.id) => {
                // Neither value is needed, so each is computed in a block that gives `()`.
                let span = left.span.to(right.span);
                let is_certain = known.is_empty();
                if is_certain {
                    self.hoist_eager(&[left, right]);
                }
                let block = self.block(span, |this| {
                    this.hoist_eager(&[left, right]);
                    let statement = Statement::Alike(this.operand(left), this.operand(right));
                    this.emit(statement);
                    this.unit(span)
                });
                let done = self.computed(span, TermKind::Provided(known.clone(), Box::new(block)));
                self.emit(Statement::Discard(done, None));
                self.forget_writes([&**left, right].into_iter().filter(|_| !is_certain), span);
                Outcomes {
                    when_true: Facts::new(),
                    when_false: Facts::new(),
                    complete: true,
                    decisive: false,
                }
            }
            Condition::Compare(left, comparison, right) => {
                let difference = &self.measure(known, left) - &self.measure(known, right);
                compare(&difference, *comparison)
            }
            Condition::Not(inner) => self.guarded_condition(inner, known).negated(),
            Condition::And(first, second) => {
                let first = self.deciding(first, second, known);
                let second = self.after(&first.when_true, second, known);
                first.and(second)
            }
            Condition::Or(first, second) => {
                let first = self.deciding(first, second, known);
                let second = self.after(&first.when_false, second, known);
                first.negated().and(second.negated()).negated()
            }
        }
    }

    /// The outcomes of `first`, which decides whether `second` is run. What running that shows must not
    /// be known where it was skipped, so an outcome that no fact tells gets a number to tell it.
    fn deciding(&mut self, first: &Condition, second: &Condition, known: &mut Facts) -> Outcomes {
        let (mut outcomes, mut is_inert) = (self.guarded_condition(first, known), true);
        second.for_each_operand(&mut |it| is_inert &= self.is_inert(it));
        if !is_inert && !outcomes.decisive {
            let any = self.any_number(span_of(first));
            let tag = Linear::var(self.measured(any));
            outcomes.when_true.insert(0, Atom::Le(tag.negation()));
            outcomes.when_false.insert(0, Atom::Le(tag));
            outcomes.decisive = true;
        }
        outcomes
    }

    /// Whether computing it neither demands nor shows anything.
    fn is_inert(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Local(_) | ExprKind::Numeral(_) | ExprKind::Literal(_) => true,
            ExprKind::Global(global) => self.environment.globals[global].scheme.formula.is_empty(),
            ExprKind::Construct(constructor, fields) => {
                fields.is_empty() && constructor.scheme.formula.is_empty()
            }
            ExprKind::Add(left, right) | ExprKind::Subtract(left, right) => {
                self.is_inert(left) && self.is_inert(right)
            }
            ExprKind::Scale(_, inner) | ExprKind::Divide(inner, _) => self.is_inert(inner),
            _ => self.read_of(expr).is_some(),
        }
    }

    /// An operand that has had a block of its own may have written to records.
    fn forget_provided(&mut self, known: &[Atom], operand: &Expr) {
        self.forget_writes(known.first().map(|_| operand), operand.span);
    }

    fn after(&mut self, learnt: &[Atom], condition: &Condition, known: &mut Facts) -> Outcomes {
        let before = known.len();
        known.extend(learnt.iter().take(CLAUSE_LIMIT).cloned());
        let outcomes = self.guarded_condition(condition, known);
        known.truncate(before);
        outcomes
    }

    fn measure(&mut self, known: &[Atom], expr: &Expr) -> Linear {
        let value = self.compared(known, expr);
        let quantity = self.measured(value);
        self.forget_provided(known, expr);
        Linear::var(quantity)
    }

    /// A side of a comparison. Its arithmetic demands nothing and stays outside `known`, since
    /// both outcomes speak of it. The calls in it may rely on `known`.
    fn compared(&mut self, known: &[Atom], expr: &Expr) -> Temporary {
        if self.read_of(expr).is_some() {
            return self.operand(expr);
        }
        if self.writers.is_eager(expr) {
            return self.provided(known, expr);
        }
        let mut part = |part| self.compared(known, part);
        let arithmetic = match &expr.kind {
            ExprKind::Local(_) | ExprKind::Numeral(_) => return self.operand(expr),
            ExprKind::Add(left, right) => Arithmetic::Add(part(left), part(right)),
            ExprKind::Subtract(left, right) => Arithmetic::Subtract(part(left), part(right)),
            ExprKind::Scale(factor, inner) => Arithmetic::Scale(factor.clone(), part(inner)),
            ExprKind::Divide(inner, divisor) => Arithmetic::Divide(part(inner), divisor.clone()),
            _ => return self.provided(known, expr),
        };
        self.name(
            Term::of(expr, TermKind::Arithmetic(arithmetic)),
            Statement::Let,
        )
    }

    /// An operand that is computed only where `known` holds.
    fn provided(&mut self, known: &[Atom], expr: &Expr) -> Temporary {
        if known.is_empty() || self.read_of(expr).is_some() {
            return self.operand(expr);
        }
        let block = Box::new(self.body(expr, Position::Plain));
        self.name(
            Term::of(expr, TermKind::Provided(known.to_vec(), block)),
            Statement::Let,
        )
    }
}

impl Outcomes {
    fn negated(self) -> Outcomes {
        Outcomes {
            when_true: self.when_false,
            when_false: self.when_true,
            ..self
        }
    }

    fn and(mut self, other: Outcomes) -> Outcomes {
        let (left, right) = (
            Atom::clauses(&self.when_false),
            Atom::clauses(&other.when_false),
        );
        let pairs = left.iter().flat_map(|a| right.iter().map(move |b| (a, b)));
        let either = pairs.map(|(a, b)| Atom::any(a.iter().chain(b).cloned()));
        self.when_true.extend(other.when_true);
        let fits = left.len() * right.len() <= CLAUSE_LIMIT;
        Outcomes {
            decisive: self.decisive
                && other.decisive
                && fits
                && self.when_true.len() <= CLAUSE_LIMIT,
            when_true: self.when_true,
            when_false: either.take(CLAUSE_LIMIT).collect(),
            complete: self.complete && other.complete && fits,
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
        decisive: true,
    }
}

fn span_of(condition: &Condition) -> Span {
    match condition {
        Condition::Boolean(expr) => expr.span,
        Condition::Compare(left, _, right) => left.span.to(right.span),
        Condition::And(a, b) | Condition::Or(a, b) => span_of(a).to(span_of(b)),
        Condition::Not(inner) => span_of(inner),
    }
}
