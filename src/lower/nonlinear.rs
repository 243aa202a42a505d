//! Products and quotients of two variables. Each is a fresh number, with some linear facts.

use super::builder::{Builder, Product};
use super::core::{Facts, Opaque, Term, TermKind};
use super::view::Root;
use crate::diagnostic::Span;
use crate::logic::{Atom, Linear, Rational};
use crate::resolve::tree::{Expr, ExprKind, Nonlinear};

/// The most earlier products that one operation is compared with.
const MOST_COMPARED: usize = 3;

/// The most operations of a definition that are looked through for a shared factor.
const MOST_SURVEYED: usize = 200;

impl Builder<'_> {
    pub(super) fn nonlinear(
        &mut self,
        whole: &Expr,
        left: &Expr,
        operator: Nonlinear,
        right: &Expr,
    ) -> TermKind {
        if operator == Nonlinear::Quotient || !self.shares_a_factor(whole, [left, right]) {
            return TermKind::Opaque(Box::new(self.opaque(whole.span, left, operator, right)));
        }
        let names = [left, right].map(|it| self.name_of_factor(it));
        let locals = [left, right].map(|factor| {
            let local = self.with_writes(factor, Self::keep);
            self.hoisted.push((factor.id, local));
            local
        });
        let product = self.opaque(whole.span, left, operator, right);
        let value = self.keep(Term::of(whole, TermKind::Opaque(Box::new(product))));
        for (factor, other) in [(names[0], locals[1]), (names[1], locals[0])] {
            self.products.extend(factor.map(|factor| Product {
                factor,
                other,
                value,
            }));
        }
        TermKind::Local(value)
    }

    /// Whether a later product or quotient of the definition has an operand that is written like one of these.
    fn shares_a_factor(&self, whole: &Expr, factors: [&Expr; 2]) -> bool {
        let names = factors.map(|it| self.name_of_factor(it));
        let is_shared = |it: &Expr| {
            self.name_of_factor(it)
                .is_some_and(|name| names.contains(&Some(name)))
        };
        let mut later = self
            .nonlinear
            .iter()
            .take(MOST_SURVEYED)
            .filter(|it| it[0].span.start >= whole.span.end);
        later.any(|operands| operands.iter().copied().any(is_shared))
    }

    fn name_of_factor(&self, factor: &Expr) -> Option<Root> {
        match factor.kind {
            // It has been computed, and a field that it reads may have been written since.
            ExprKind::Field(ref field)
                if field.is_mutable() && self.hoisted_as(factor).is_some() =>
            {
                None
            }
            ExprKind::Local(local) => Some(Root::Local(local)),
            // One that is a function of its uses has no one value.
            ExprKind::Global(global) => self.environment.globals[&global]
                .scheme
                .num_vars
                .is_empty()
                .then_some(Root::Global(global)),
            _ => self.read_of(factor).map(Root::Local),
        }
    }

    /// The value of a top-level number that has only one.
    fn constant(&self, operand: &Expr) -> Option<Rational> {
        let ExprKind::Global(global) = operand.kind else {
            return None;
        };
        let known = &self.environment.globals[&global].scheme.body;
        let index = known
            .indices()
            .pop()
            .filter(|it| known.is_num() && it.is_constant() && it.is_integral())?;
        Some(index.constant().clone())
    }

    /// For each earlier product with this factor, its other factor and its value, as further operands.
    fn compared_with(
        &mut self,
        factor: &Expr,
        opaque: &mut Opaque,
        span: Span,
    ) -> Vec<[Linear; 2]> {
        let name = self.name_of_factor(factor);
        let earlier = self
            .products
            .iter()
            .filter(|it| Some(it.factor) == name)
            .take(MOST_COMPARED);
        let earlier = Vec::from_iter(earlier.map(|it| [it.other, it.value]));
        let mut operand = |local| {
            let quantity = self.new_quantity();
            opaque.operands.push((self.local(local, span), quantity));
            Linear::var(quantity)
        };
        earlier.into_iter().map(|it| it.map(&mut operand)).collect()
    }

    fn opaque(&mut self, span: Span, left: &Expr, operator: Nonlinear, right: &Expr) -> Opaque {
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
        let mut opaque = Opaque {
            operands,
            result,
            witness: None,
            requires,
            may_wrap: operator == Nonlinear::Product,
            facts,
        };
        if operator == Nonlinear::Quotient {
            if let Some(divisor) = self.constant(right).filter(Rational::is_positive) {
                let whole = r.scale(&divisor);
                opaque.facts.extend([
                    provided(&[], &whole, a),
                    provided(&[], &(a + one), &whole.shift(&divisor)),
                ]);
            }
            for [rows, size] in self.compared_with(right, &mut opaque, span) {
                opaque.facts.push(provided(
                    &[(one, b), (&(a + one), &size)],
                    &(r + one),
                    &rows,
                ));
            }
            return opaque;
        }
        for (factor, shared, own) in [(left, a, b), (right, b, a)] {
            opaque.facts.extend(
                self.constant(factor)
                    .map(|it| Atom::equal(r, &own.scale(&it))),
            );
            for [other, value] in &self.compared_with(factor, &mut opaque, span) {
                for ([low, less], [high, more]) in
                    [([own, r], [other, value]), ([other, value], [own, r])]
                {
                    opaque.facts.push(provided(
                        &[(zero, shared), (&(low + one), high)],
                        &(less + shared),
                        more,
                    ));
                }
                opaque.facts.extend(
                    [(r, value), (value, r)]
                        .map(|(x, y)| provided(&[(own, other), (other, own)], x, y)),
                );
            }
        }
        opaque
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
