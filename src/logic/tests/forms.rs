//! Linear forms against a plain table of coefficients, on both sides of what can be packed.

use std::collections::BTreeMap;
use std::hash::{BuildHasher, RandomState};

use super::{Random, seeds};
use crate::logic::{Linear, NumVar, Rational};

type Table = BTreeMap<NumVar, Rational>;

fn factor(random: &mut Random) -> Rational {
    match random.between(0, 9) {
        0 => [-129, -128, -127, 64, 127, 128][random.between(0, 5) as usize].into(),
        1 => &random.number(3) / &Rational::from(2),
        _ => random.number(2),
    }
}

/// Its terms come in any order, and may share a variable.
fn form(random: &mut Random) -> (Linear, Table) {
    let terms = random.several(7, |it| (NumVar(it.between(0, 7) as u32), factor(it)));
    let mut table = Table::new();
    for (var, factor) in &terms {
        table
            .entry(*var)
            .or_default()
            .add_product(factor, &Rational::ONE);
    }
    (Linear::new(terms, Rational::ZERO), table)
}

fn add_scaled(mut table: Table, factor: &Rational, other: &Table) -> Table {
    for (var, coefficient) in other {
        table
            .entry(*var)
            .or_default()
            .add_product(factor, coefficient);
    }
    table
}

fn listed(table: &Table) -> Vec<(&NumVar, &Rational)> {
    table.iter().filter(|it| !it.1.is_zero()).collect()
}

#[track_caller]
fn assert_is(form: &Linear, table: &Table) {
    assert_eq!(Vec::from_iter(form.terms()), listed(table));
    let (afresh, hasher) = (
        Linear::new(table.clone(), Rational::ZERO),
        RandomState::new(),
    );
    assert_eq!(*form, afresh);
    assert_eq!(hasher.hash_one(form), hasher.hash_one(&afresh));
}

#[test]
fn sums_and_multiples_have_the_right_terms_in_one_representation() {
    for mut random in seeds(3_000, 8) {
        let ((one, first), (other, second)) = (form(&mut random), form(&mut random));
        let factor = factor(&mut random);
        assert_is(&one, &first);
        assert_is(
            &one.add_scaled(&factor, &other),
            &add_scaled(first.clone(), &factor, &second),
        );
        assert_is(
            &one.scale(&factor),
            &add_scaled(Table::new(), &factor, &first),
        );
        assert_is(&(&(&one + &other) - &other), &first);
        if !factor.is_zero() {
            assert_is(&one.scale(&factor).divided_by(&factor), &first);
        }
    }
}

#[test]
fn variables_are_replaced_all_at_once() {
    for mut random in seeds(3_000, 8) {
        let ((subject, table), values) = (form(&mut random), random.several(5, form));
        let expected = table.iter().fold(Table::new(), |sum, (var, factor)| {
            let itself = Table::from([(*var, Rational::ONE)]);
            add_scaled(
                sum,
                factor,
                values.get(var.0 as usize).map_or(&itself, |it| &it.1),
            )
        });
        assert_is(
            &subject.substitute(|var| Some(&values.get(var.0 as usize)?.0)),
            &expected,
        );
    }
}

#[test]
fn questions_about_terms_have_the_answers_of_the_table() {
    for mut random in seeds(3_000, 8) {
        let ((one, first), (other, second)) = (form(&mut random), form(&mut random));
        assert_eq!(one.cmp(&other), listed(&first).cmp(&listed(&second)));
        assert_eq!(one.is_opposed_to(&other), (&one + &other).is_zero());
        assert!(one.is_opposed_to(&-&one));
        assert_eq!(
            one.content(),
            first.values().fold(Rational::ZERO, |all, it| it.gcd(&all))
        );
        assert_eq!(
            one.steepness(),
            first.values().map(Rational::abs).max().unwrap_or_default()
        );
        for var in (0..8).map(NumVar) {
            assert_eq!(
                one.coefficient(var),
                first.get(&var).filter(|it| !it.is_zero())
            );
        }
    }
}
