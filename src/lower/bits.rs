//! `mod` and the shifts by a numeral, of which more is known than their schemes say.

use super::builder::Builder;
use super::core::{Arithmetic, Facts, Opaque, TermKind};
use crate::logic::{Atom, Linear, Rational, machine};
use crate::resolve::tree::{Expr, ExprKind, Primitive};

impl Builder<'_> {
    pub(super) fn by_numeral(&mut self, expr: &Expr) -> Option<TermKind> {
        let (
            primitive,
            [
                operand,
                Expr {
                    kind: ExprKind::Numeral(numeral),
                    ..
                },
            ],
        ) = self.environment.primitive_call(expr)?
        else {
            return None;
        };
        let shift = numeral.to_i64().filter(|it| (1..62).contains(it));
        let power = shift.map(|it| Rational::from(1_i64 << it));
        Some(match primitive {
            Primitive::Remainder if numeral.is_positive() => self.remainder(operand, numeral),
            Primitive::ShiftLeft if is_product(operand, shift?) => {
                TermKind::Arithmetic(Arithmetic::Scale(power?, self.operand(operand)))
            }
            Primitive::ShiftRight => {
                let power = power?;
                TermKind::Arithmetic(Arithmetic::Divide(self.operand(operand), power))
            }
            Primitive::LogicalShiftRight => self.shifted(operand, &power?),
            _ => return None,
        })
    }

    /// Never negative, and the quotient if the operand is not.
    fn shifted(&mut self, operand: &Expr, power: &Rational) -> TermKind {
        let (mut opaque, a, r) = self.function_of(operand);
        let lost = &a - &r.scale(power);
        let bounds = [-&lost, lost.shift(&(&Rational::ONE - power))];
        opaque.facts = bounds
            .map(|it| Atom::any([a.shift(&Rational::ONE), it]))
            .into();
        opaque.facts.push(Atom::Le(-&r));
        TermKind::Opaque(Box::new(opaque))
    }

    /// `a - divisor q` for some `q`: smaller than the divisor, and of the sign of `a`.
    fn remainder(&mut self, operand: &Expr, divisor: &Rational) -> TermKind {
        let ((mut opaque, a, r), quotient) = (self.function_of(operand), self.new_quantity());
        let slack = &Rational::ONE - divisor;
        opaque.witness = Some(quotient);
        opaque.facts = vec![
            Atom::equal(&r, &(&a - &Linear::var(quotient).scale(divisor))),
            Atom::Le(r.shift(&slack)),
            Atom::Le((-&r).shift(&slack)),
            Atom::any([a.shift(&Rational::ONE), -&r]),
            Atom::any([(-&a).shift(&Rational::ONE), r]),
        ];
        TermKind::Opaque(Box::new(opaque))
    }

    /// A number of which nothing is known yet, with the operand's index and its own.
    fn function_of(&mut self, operand: &Expr) -> (Opaque, Linear, Linear) {
        let (given, result) = (self.new_quantity(), self.new_quantity());
        let opaque = Opaque {
            operands: vec![(self.operand(operand), given)],
            result,
            witness: None,
            requires: Facts::new(),
            facts: Facts::new(),
            may_wrap: false,
        };
        (opaque, Linear::var(given), Linear::var(result))
    }
}

fn is_product(operand: &Expr, shift: i64) -> bool {
    let fits = |numeral: &Rational| {
        let product = Linear::number(numeral.clone()).scale(&(1_i64 << shift).into());
        (machine::sides(&product).iter()).all(|it| !it.constant().is_positive())
    };
    shift < machine::SIGN_SHIFT || matches!(&operand.kind, ExprKind::Numeral(it) if fits(it))
}
