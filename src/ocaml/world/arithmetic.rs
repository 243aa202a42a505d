//! The operations whose results are not linear. Each gives a variable, with what is known of it.

use super::{FrameId, Origin, World, opposite};
use crate::logic::{Atom, Linear, NumVar, Rational, machine};
use crate::ocaml::primitive::Operator;

/// The greatest shift of 1 that is still positive.
const LONGEST_SHIFT: i64 = 61;

fn constant(form: &Linear) -> Option<i64> {
    form.is_constant()
        .then(|| form.constant().to_i64())
        .flatten()
}

fn number(value: i64) -> Linear {
    Linear::number(value)
}

/// `left ≤ right`, as a form.
fn le(left: &Linear, right: &Linear) -> Linear {
    left - right
}

fn lt(left: &Linear, right: &Linear) -> Linear {
    (left - right).shift(&Rational::ONE)
}

impl World {
    /// Bounds on the form, from those of its variables alone.
    pub fn interval(&self, form: &Linear) -> (Option<i64>, Option<i64>) {
        let end = |is_high: bool| {
            form.terms()
                .iter()
                .try_fold(form.constant().to_i64()?, |sum, (var, factor)| {
                    let variable = self.variable(*var);
                    let end = if factor.is_positive() == is_high {
                        variable.high
                    } else {
                        variable.low
                    };
                    sum.checked_add(end?.checked_mul(factor.to_i64()?)?)
                })
        };
        (end(false), end(true))
    }

    /// Whether the atom holds, if those bounds tell.
    pub fn plain_truth(&self, atom: &Atom) -> Option<bool> {
        let truth = |form: &Linear| match self.interval(form) {
            (_, Some(..=0)) => Some(true),
            (Some(1..), _) => Some(false),
            _ => None,
        };
        match atom {
            Atom::Le(_) | Atom::Any(_) if atom.forms().iter().any(|it| truth(it) == Some(true)) => {
                Some(true)
            }
            Atom::Le(_) | Atom::Any(_) => atom
                .forms()
                .iter()
                .all(|it| truth(it) == Some(false))
                .then_some(false),
            Atom::Eq(form) if truth(form) == Some(false) || truth(&-form) == Some(false) => {
                Some(false)
            }
            Atom::Eq(_) | Atom::Whole(_) => atom.truth(),
        }
    }

    /// A clause without the sides that those bounds rule out.
    pub fn trimmed(&self, atom: Atom) -> Atom {
        match atom {
            Atom::Any(mut forms) => {
                forms.retain(|it| self.interval(it).0.is_none_or(|low| low <= 0));
                Atom::any(forms)
            }
            _ => atom,
        }
    }

    /// A divisor is taken not to be zero.
    pub fn operate(
        &mut self,
        operator: Operator,
        left: &Linear,
        right: &Linear,
        frame: FrameId,
    ) -> Linear {
        use Operator as O;
        let shift = constant(right).filter(|it| (0..=LONGEST_SHIFT).contains(it));
        match (operator, constant(left), constant(right)) {
            (_, Some(a), Some(b)) if fold(operator, a, b).is_some() => {
                return number(fold(operator, a, b).unwrap_or(0));
            }
            (O::Multiply, Some(factor), _) => return right.scale(&factor.into()),
            (O::Multiply, _, Some(factor)) => return left.scale(&factor.into()),
            (O::Divide, _, Some(1)) => return left.clone(),
            (O::Divide, _, Some(divisor @ ..=-1)) => {
                return -&self.operate(operator, left, &number(-divisor), frame);
            }
            (O::Remainder, _, Some(divisor @ ..=-1)) => {
                return self.operate(operator, left, &number(-divisor), frame);
            }
            (O::ShiftLeft, ..) if shift.is_some() => {
                let product = left.scale(&(1_i64 << shift.unwrap_or(0)).into());
                let fits = |side| self.plain_truth(&Atom::Le(side)) == Some(true);
                if shift < Some(machine::SIGN_SHIFT)
                    || machine::sides(&product).into_iter().all(fits)
                {
                    return product;
                }
            }
            (O::Min | O::Max, ..) => {
                let is_lower = self.plain_truth(&Atom::Le(le(left, right)));
                let is_higher = self.plain_truth(&Atom::Le(le(right, left)));
                if is_lower == Some(true) || is_higher == Some(true) {
                    return if (is_lower == Some(true)) == (operator == O::Min) {
                        left
                    } else {
                        right
                    }
                    .clone();
                }
            }
            _ => {}
        }
        let commutes = matches!(
            operator,
            O::Multiply | O::Min | O::Max | O::And | O::Or | O::Xor
        );
        let is_swapped = commutes && (left.is_constant(), left) > (right.is_constant(), right);
        let (left, right) = if is_swapped {
            (right, left)
        } else {
            (left, right)
        };
        let operation = (operator, left.clone(), right.clone());
        if let Some(var) = self
            .operations
            .get(&operation)
            .filter(|it| !self.frame(self.variable(**it).frame).is_dead)
        {
            return Linear::var(*var);
        }
        let Some(home) = self.home_of(left.vars().chain(right.vars())) else {
            return self.any_number(frame, None, None);
        };
        let var = self.new_variable(home, Origin::Operation(operation.clone()));
        self.operations.insert(operation, var);
        self.describe(var, operator, left, right);
        Linear::var(var)
    }

    /// Notes of the variable that the premises, each at most zero, imply each conclusion.
    fn lemma(&mut self, var: NumVar, premises: &[&Linear], conclusions: &[Linear]) {
        for conclusion in conclusions {
            let sides = premises
                .iter()
                .map(|it| opposite(it))
                .chain([conclusion.clone()]);
            let atom = self.trimmed(Atom::any(sides));
            let terms = atom.forms()[0].terms();
            let mut ends = terms.first().into_iter().chain(terms.last());
            match (&atom, ends.find(|it| *it.0 == var)) {
                _ if self.plain_truth(&atom) == Some(true) => continue,
                (Atom::Le(form), Some((_, factor))) => {
                    // What bounds the other side bounds the variable.
                    let rest = form.solve_for(var).unwrap_or_default().scale(&factor.abs());
                    let (low, high) = self.interval(&rest);
                    let divided =
                        |end: Option<i64>| end.map(|it| &Rational::from(it) / &factor.abs());
                    match factor.is_positive() {
                        true => {
                            self.bound(var, None, divided(high).and_then(|it| it.floor().to_i64()))
                        }
                        false => {
                            self.bound(var, divided(low).and_then(|it| it.ceil().to_i64()), None)
                        }
                    }
                    if form.terms().len() == 1 {
                        continue;
                    }
                }
                _ => {}
            }
            self.variable_mut(var).facts.push(atom);
        }
    }

    /// The ways to read the form as one factor times another, of which only the second may be a numeral.
    fn factors(&self, form: &Linear) -> Vec<(Linear, Linear)> {
        let common = (form.terms().iter())
            .fold(form.constant().clone(), |gcd, it| gcd.gcd(it.1))
            .abs();
        match form.as_var().map(|it| &self.variable(it).origin) {
            Some(Origin::Operation((Operator::Multiply, a, b))) => {
                vec![(a.clone(), b.clone()), (b.clone(), a.clone())]
            }
            _ if common > Rational::ONE && !form.is_constant() => {
                vec![(form.clone().divided_by(&common), Linear::number(common))]
            }
            _ => Vec::new(),
        }
    }

    fn describe(&mut self, var: NumVar, operator: Operator, a: &Linear, b: &Linear) {
        let (r, zero) = (&Linear::var(var), &Linear::zero());
        let (a_natural, b_natural, b_positive) = (&le(zero, a), &le(zero, b), &lt(zero, b));
        let shift = constant(b).filter(|it| (1..=LONGEST_SHIFT).contains(it));
        match (operator, constant(b)) {
            (Operator::Min, _) => {
                self.lemma(var, &[], &[le(r, a), le(r, b)]);
                self.lemma(var, &[&lt(r, a)], &[le(b, r)]);
                let lows = self.interval(a).0.zip(self.interval(b).0);
                self.bound(var, lows.map(|(a, b)| a.min(b)), None);
            }
            (Operator::Max, _) => {
                self.lemma(var, &[], &[le(a, r), le(b, r)]);
                self.lemma(var, &[&lt(a, r)], &[le(r, b)]);
                let highs = self.interval(a).1.zip(self.interval(b).1);
                self.bound(var, None, highs.map(|(a, b)| a.max(b)));
            }
            (Operator::Multiply, _) if a == b => {
                self.lemma(var, &[], &[le(a, r), le(&-a, r), le(zero, r)])
            }
            (Operator::Multiply, _) => {
                self.lemma(var, &[a_natural, b_natural], &[le(zero, r)]);
                self.lemma(var, &[a_natural, b_positive], &[le(a, r)]);
                self.lemma(var, &[b_natural, &lt(zero, a)], &[le(b, r)]);
                if let ((Some(0..), Some(most)), (Some(0..), Some(other))) =
                    (self.interval(a), self.interval(b))
                {
                    self.bound(var, None, most.checked_mul(other));
                }
            }
            (Operator::Divide, Some(divisor @ 1..)) => {
                let multiple = &r.scale(&divisor.into());
                self.lemma(var, &[a_natural], &[le(multiple, a)]);
                self.lemma(var, &[&lt(a, zero)], &[le(a, multiple)]);
                self.lemma(var, &[], &[lt(&(a - multiple), b)]);
                for (part, scale) in self.factors(a).into_iter().filter(|it| !it.1.is_constant()) {
                    let whole = scale.scale(&divisor.into());
                    self.lemma(var, &[&le(&part, b), &le(zero, &scale)], &[le(a, &whole)]);
                    self.lemma(
                        var,
                        &[&lt(&part, b), &le(zero, &scale)],
                        &[le(a, &(&whole - &scale))],
                    );
                }
                if self.plain_truth(&Atom::Le(a_natural.clone())) != Some(true) {
                    self.lemma(var, &[], &[lt(&(multiple - a), b)]);
                }
            }
            (Operator::Divide, _) => {
                self.lemma(var, &[a_natural, b_positive], &[le(zero, r), le(r, a)]);
                self.lemma(
                    var,
                    &[a_natural, &lt(&number(1), b)],
                    &[le(&r.scale(&2.into()), a)],
                );
                self.lemma(var, &[&le(b, a), b_positive], &[lt(zero, r)]);
                // A part of the divisor, scaled, is that part of the scale.
                for (part, scale) in self.factors(a) {
                    let is_part = &le(zero, &part);
                    self.lemma(
                        var,
                        &[is_part, &lt(&part, b), &lt(zero, &scale)],
                        &[lt(r, &scale)],
                    );
                    self.lemma(
                        var,
                        &[is_part, &le(&part, b), b_positive, &le(zero, &scale)],
                        &[le(r, &scale)],
                    );
                }
            }
            (Operator::Remainder, Some(divisor @ 1..)) => {
                let quotient = self.operate(Operator::Divide, a, b, self.variable(var).frame);
                self.variable_mut(var)
                    .facts
                    .push(Atom::equal(r, &(a - &quotient.scale(&divisor.into()))));
                let is_natural = self.plain_truth(&Atom::Le(a_natural.clone())) == Some(true);
                self.bound(
                    var,
                    Some(if is_natural { 0 } else { 1 - divisor }),
                    Some(divisor - 1),
                );
            }
            (Operator::Remainder, _) => {
                self.lemma(var, &[a_natural], &[le(zero, r), le(r, a)]);
                self.lemma(var, &[b_positive], &[lt(r, b), lt(&-b, r)]);
            }
            (Operator::And, Some(mask @ 0..)) => {
                self.bound(var, Some(0), Some(mask));
                if (mask + 1).count_ones() == 1 {
                    let bits = number(mask.count_ones().into());
                    let high = self.operate(
                        Operator::ShiftRightSigned,
                        a,
                        &bits,
                        self.variable(var).frame,
                    );
                    self.variable_mut(var)
                        .facts
                        .push(Atom::equal(r, &(a - &high.scale(&(mask + 1).into()))));
                } else {
                    self.lemma(var, &[a_natural], &[le(r, a)]);
                }
            }
            // The lowest bit that is set, by which a Fenwick tree moves.
            (Operator::And, _) if *a == -b => {
                self.lemma(var, &[&lt(zero, a)], &[lt(zero, r), le(r, a)]);
                self.lemma(var, &[b_positive], &[lt(zero, r), le(r, b)]);
                self.lemma(var, &[], &[le(zero, r)]);
            }
            (Operator::And, _) => {
                self.lemma(var, &[a_natural], &[le(zero, r), le(r, a)]);
                self.lemma(var, &[b_natural], &[le(zero, r), le(r, b)]);
            }
            (Operator::Or | Operator::Xor, _) => {
                let least = if operator == Operator::Or {
                    vec![le(a, r), le(b, r)]
                } else {
                    vec![le(zero, r)]
                };
                self.lemma(var, &[a_natural, b_natural], &least);
                self.lemma(var, &[a_natural, b_natural], &[le(r, &(a + b))]);
                // No bit is set above those of the operands.
                let highest = self
                    .interval(a)
                    .1
                    .zip(self.interval(b).1)
                    .map(|(a, b)| a.max(b).max(0) as u64);
                let most = &number(
                    (highest.unwrap_or(u8::MAX.into()) + 1)
                        .next_power_of_two()
                        .wrapping_sub(1) as i64,
                );
                self.lemma(
                    var,
                    &[a_natural, b_natural, &le(a, most), &le(b, most)],
                    &[le(r, most)],
                );
            }
            (Operator::ShiftLeft, _) => {
                let room = constant(a).map_or(0, |it| {
                    (LONGEST_SHIFT + 1 - i64::from(64 - it.leading_zeros())).max(0)
                });
                self.lemma(
                    var,
                    &[a_natural, b_natural, &le(b, &number(room))],
                    &[le(a, r)],
                );
                let most = self
                    .interval(b)
                    .1
                    .filter(|it| (0..=room).contains(it))
                    .unwrap_or(7.min(room));
                self.lemma(
                    var,
                    &[a_natural, b_natural, &le(b, &number(most))],
                    &[le(r, &a.scale(&(1_i64 << most).into()))],
                );
            }
            (Operator::ShiftRight | Operator::ShiftRightSigned, _) if shift.is_some() => {
                let factor = 1_i64 << shift.unwrap_or(0);
                let multiple = &r.scale(&factor.into());
                let premises: &[&Linear] = if operator == Operator::ShiftRight {
                    &[a_natural]
                } else {
                    &[]
                };
                self.lemma(
                    var,
                    premises,
                    &[le(multiple, a), lt(&(a - multiple), &number(factor))],
                );
                self.bound(var, (operator == Operator::ShiftRight).then_some(0), None);
            }
            (Operator::ShiftRight | Operator::ShiftRightSigned, _) => {
                self.lemma(var, &[a_natural], &[le(zero, r), le(r, a)]);
            }
        }
    }
}

/// The operation on two constants, in 63 bits.
fn fold(operator: Operator, a: i64, b: i64) -> Option<i64> {
    let shift = u32::try_from(b).ok().filter(|it| *it < 63);
    let result = match operator {
        Operator::Multiply => a.wrapping_mul(b),
        Operator::Divide => a.checked_div(b)?,
        Operator::Remainder => a.checked_rem(b)?,
        Operator::Min => a.min(b),
        Operator::Max => a.max(b),
        Operator::And => a & b,
        Operator::Or => a | b,
        Operator::Xor => a ^ b,
        Operator::ShiftLeft => a << shift?,
        Operator::ShiftRight => ((a as u64) << 1 >> 1 >> shift?) as i64,
        Operator::ShiftRightSigned => a >> shift?,
    };
    Some(result << 1 >> 1)
}
