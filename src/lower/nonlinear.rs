//! Products and quotients of two variables. Each is a fresh number, with some linear facts.

use super::builder::Builder;
use super::core::{Facts, Opaque, TermKind};
use crate::logic::{Atom, Linear};
use crate::resolve::tree::{Expr, ExprKind, Nonlinear};

impl Builder<'_> {
    pub(super) fn nonlinear(&mut self, left: &Expr, operator: Nonlinear, right: &Expr) -> TermKind {
        let mut operands = vec![left, right];
        let rounded = (operator == Nonlinear::Product)
            .then(|| rounded_down(left, right).or_else(|| rounded_down(right, left)))
            .flatten();
        operands.extend(rounded.into_iter().flatten());
        let operands: Vec<_> = operands
            .into_iter()
            .map(|it| (self.operand(it), self.new_quantity()))
            .collect();
        let result = self.new_quantity();
        let forms: Vec<Linear> = operands.iter().map(|it| Linear::var(it.1)).collect();
        let (a, b, r) = (&forms[0], &forms[1], &Linear::var(result));
        let (zero, one) = (&Linear::zero(), &Linear::number(1));
        let (mut requires, mut facts) = (Facts::new(), Facts::new());
        match operator {
            Nonlinear::Product if is_same_local(left, right) => {
                facts.extend([provided(&[], a, r), provided(&[], &-a, r)]);
            }
            Nonlinear::Product => {
                facts.push(provided(&[(zero, a), (zero, b)], zero, r));
                for (a, b) in [(a, b), (b, a)] {
                    facts.push(provided(&[(one, a), (zero, b)], b, r));
                    facts.push(provided(&[(a, one), (zero, b)], r, b));
                    facts.push(provided(&[(a, zero), (zero, b)], r, zero));
                }
            }
            Nonlinear::Quotient => {
                requires.push(Atom::any([b + one, one - b]));
                facts.push(provided(&[(zero, a), (one, b)], zero, r));
                facts.push(provided(&[(zero, a), (one, b)], r, a));
                facts.push(provided(&[(one, a), (&(one + one), b)], &(r + one), a));
                facts.push(provided(&[(b, a), (one, b)], one, r));
            }
        }
        if let [_, _, dividend, divisor] = forms.as_slice() {
            facts.push(provided(&[(one, divisor)], r, dividend));
            facts.push(provided(
                &[(one, divisor)],
                &(dividend + one),
                &(r + divisor),
            ));
        }
        TermKind::Opaque(Box::new(Opaque {
            operands,
            result,
            witness: None,
            requires,
            may_wrap: operator == Nonlinear::Product,
            facts,
        }))
    }
}

/// `low ≤ high`, if the same holds of each of the pairs.
fn provided(pairs: &[(&Linear, &Linear)], low: &Linear, high: &Linear) -> Atom {
    let failures = pairs.iter().map(|(low, high)| (*low - *high).negation());
    Atom::any(failures.chain([low - high]))
}

/// The names `a` and `b`, if the factors are `b` and `a / b`.
fn rounded_down<'e>(factor: &Expr, quotient: &'e Expr) -> Option<[&'e Expr; 2]> {
    let ExprKind::Nonlinear(dividend, Nonlinear::Quotient, divisor) = &quotient.kind else {
        return None;
    };
    (is_same_local(factor, divisor) && matches!(dividend.kind, ExprKind::Local(_)))
        .then_some([dividend, divisor])
}

fn is_same_local(one: &Expr, other: &Expr) -> bool {
    matches!((&one.kind, &other.kind), (ExprKind::Local(a), ExprKind::Local(b)) if a == b)
}
