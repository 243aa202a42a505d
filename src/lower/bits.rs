//! `mod` and the shifts by a numeral, of which more is known than their schemes say.

use super::builder::Builder;
use super::core::{Arithmetic, Facts, Opaque, Quantity, Statement, TermKind};
use crate::logic::{Atom, Linear, Rational};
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
            Primitive::Remainder if numeral.is_positive() => self.remainder(expr, operand, numeral),
            Primitive::ShiftLeft => {
                TermKind::Arithmetic(Arithmetic::Scale(power?, self.operand(operand)))
            }
            Primitive::ShiftRight => {
                let power = power?;
                TermKind::Arithmetic(Arithmetic::Divide(self.operand(operand), power))
            }
            Primitive::LogicalShiftRight => {
                let (power, a) = (power?, self.measured(operand));
                let (result, is_negative) = (self.new_quantity(), a.shift(&Rational::ONE));
                let lost = &a - &Linear::var(result).scale(&power);
                let bounds = [-&lost, lost.shift(&(&Rational::ONE - &power))];
                let facts = bounds.map(|it| Atom::any([is_negative.clone(), it]));
                number(
                    result,
                    facts
                        .into_iter()
                        .chain([Atom::Le(-&Linear::var(result))])
                        .collect(),
                )
            }
            _ => return None,
        })
    }

    /// `a - divisor q` for some `q`: smaller than the divisor, and of the sign of `a`.
    fn remainder(&mut self, whole: &Expr, operand: &Expr, divisor: &Rational) -> TermKind {
        let a = self.measured(operand);
        let [any, quotient, result] = [(); 3].map(|()| self.new_quantity());
        let any = self.unwritten(whole.span, number(any, Facts::new()));
        let any = self.name(any, Statement::Open);
        self.emit(Statement::Measure(any, quotient));
        let (r, slack) = (Linear::var(result), &Rational::ONE - divisor);
        let facts = vec![
            Atom::equal(&r, &(&a - &Linear::var(quotient).scale(divisor))),
            Atom::Le(r.shift(&slack)),
            Atom::Le((-&r).shift(&slack)),
            Atom::any([a.shift(&Rational::ONE), -&r]),
            Atom::any([(-&a).shift(&Rational::ONE), r]),
        ];
        number(result, facts)
    }

    fn measured(&mut self, operand: &Expr) -> Linear {
        let (value, quantity) = (self.operand(operand), self.new_quantity());
        self.emit(Statement::Measure(value, quantity));
        Linear::var(quantity)
    }
}

fn number(result: Quantity, facts: Facts) -> TermKind {
    TermKind::Opaque(Box::new(Opaque {
        operands: Vec::new(),
        result,
        requires: Facts::new(),
        facts,
    }))
}
