//! Guards as formulas over the integers.

use crate::check::typing::Typing;
use crate::logic::unify::Unifier;
use crate::logic::{Atom, Head, Linear, Rational, Type};
use crate::resolve::tree::{Comparison, Condition, Expr};

/// A guard that fails, as a formula with no negation.
pub(super) enum Formula {
    Atom(Atom),
    Both(Box<Formula>, Box<Formula>),
    Either(Box<Formula>, Box<Formula>),
    /// It is not about numbers, so it may hold.
    Unknown,
}

/// The formula that says that the condition has the truth value `wanted`.
pub(super) fn formula(
    condition: &Condition,
    wanted: bool,
    typing: &Typing,
    unifier: &Unifier,
) -> Formula {
    let boxed = |operand| Box::new(formula(operand, wanted, typing, unifier));
    match (condition, wanted) {
        (Condition::Boolean(_), _) => Formula::Unknown,
        (Condition::Not(operand), _) => formula(operand, !wanted, typing, unifier),
        (Condition::And(left, right), true) | (Condition::Or(left, right), false) => {
            Formula::Both(boxed(left), boxed(right))
        }
        (Condition::And(left, right), false) | (Condition::Or(left, right), true) => {
            Formula::Either(boxed(left), boxed(right))
        }
        (Condition::Compare(left, comparison, right), _) => {
            let sides = index_of(left, typing, unifier).zip(index_of(right, typing, unifier));
            sides.map_or(Formula::Unknown, |(left, right)| {
                Formula::Atom(compared(&left - &right, *comparison, wanted))
            })
        }
    }
}

fn index_of(operand: &Expr, typing: &Typing, unifier: &Unifier) -> Option<Linear> {
    match unifier.head(&typing.refined_type_of(operand.id)) {
        Type::App(Head::Named(name), arguments) if name.name() == "Num" => match &**arguments {
            [Type::Index(index)] => Some(index.clone()),
            _ => None,
        },
        _ => None,
    }
}

/// The atom that says that `form` compares so with zero, or that it does not.
fn compared(form: Linear, comparison: Comparison, wanted: bool) -> Atom {
    use Comparison::{AtLeast, AtMost, Different, Equal, Greater, Less};
    let form = form.primitive();
    match (comparison, wanted) {
        (AtMost, true) | (Greater, false) => Atom::Le(form),
        (AtLeast, true) | (Less, false) => Atom::Le(-&form),
        (Less, true) | (AtLeast, false) => Atom::Le(form.shift(&Rational::ONE)),
        (Greater, true) | (AtMost, false) => Atom::Le((-&form).shift(&Rational::ONE)),
        (Equal, true) | (Different, false) => Atom::Eq(form),
        (Different, true) | (Equal, false) => differs(&form),
    }
}

/// `form ≠ 0`, over the integers.
pub(super) fn differs(form: &Linear) -> Atom {
    Atom::any([form.shift(&Rational::ONE), (-form).shift(&Rational::ONE)])
}
