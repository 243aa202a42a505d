//! Seeded comparisons with the reference, and between the methods of search.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use num_integer::Integer;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{answer, reference};
use crate::hlde::limits::{Budget, Limits, TooLarge};
use crate::hlde::search::{self, Visit, completion, plane, walk};
use crate::hlde::{Failure, Mode, run_within};

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200,
        rng_seed: RngSeed::Fixed(2018),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn table_and_count_match_the_reference((a, b) in small_equation()) {
        let (text, expected) = (format!("({a:?},{b:?})"), reference::minimal_solutions(&a, &b));
        prop_assert_eq!(answer(&text, Mode::Count), format!("{}\n", expected.len()));
        prop_assert_eq!(rows(&answer(&text, Mode::Table)), expected);
    }

    #[test]
    fn each_method_matches_the_reference(a in vec(1..=8_u64, 1..=3), b in vec(1..=8_u64, 1..=2)) {
        let mut expected = reference::minimal_solutions(&a, &b);
        expected.sort();
        let signed = signed(&a, &b);
        prop_assert_eq!(&found(|budget, visit| walk::each_minimal(&signed, budget, visit)), &expected);
        prop_assert_eq!(&found(|budget, visit| completion::each_minimal(&signed, budget, visit)), &expected);
    }

    #[test]
    fn methods_agree_beyond_the_reference(a in vec(1..=150_u64, 1..=3), b in vec(1..=70_u64, 1..=2)) {
        let mut signed = signed(&a, &b);
        let divisor = signed.iter().fold(0, |divisor, c| c.gcd(&divisor));
        signed.iter_mut().for_each(|c| *c /= divisor);
        let expected = found(|budget, visit| walk::each_minimal(&signed, budget, visit));
        prop_assert_eq!(&found(|budget, visit| completion::each_minimal(&signed, budget, visit)), &expected);
        prop_assert_eq!(&found(|budget, visit| search::each_minimal(&signed, budget, visit)), &expected);
    }

    #[test]
    fn three_variables_agree_in_any_order(a in 1..500_i64, b in 1..500_i64, turn in 0..3_usize, flip: bool) {
        prop_assume!(a.gcd(&b) == 1);
        let mut signed = [a, b, -503].map(|c| if flip { -c } else { c });
        signed.rotate_left(turn);
        prop_assert_eq!(
            found(|budget, visit| plane::each_minimal(signed, budget, visit)),
            found(|budget, visit| completion::each_minimal(&signed, budget, visit))
        );
    }

    #[test]
    fn unifiers_unify_differ_and_are_all_there((a, b) in sides(0..=3, 0..=3, 0..=2)) {
        let solutions = reference::minimal_solutions(&a, &b);
        prop_assume!(solutions.len() <= 11);
        let expected = reference::covering_sets(&solutions, a.len() + b.len());
        let text = format!("({a:?},{b:?})");
        prop_assert_eq!(answer(&text, Mode::CountUnifiers), format!("{expected}\n"));
        let listing = answer(&text, Mode::Unifiers);
        prop_assert_eq!(listing.lines().count(), expected);
        prop_assert_eq!(listing.lines().collect::<BTreeSet<_>>().len(), expected);
        for unifier in listing.lines().filter(|&line| line != "{}") {
            prop_assert!(unifies(unifier, &signed(&a, &b)), "{}", unifier);
        }
    }

    #[test]
    fn any_text_is_answered_or_reported_in_place(text in "([xyé(),=*/+\\[\\] -]|[0-9]{1,20}){0,12}") {
        let mut out = Vec::new();
        match run_within(Limits::EXPLANATION, &text, Mode::Table, &mut out) {
            Err(Failure::Report(report)) => {
                let span = report.primary.span;
                prop_assert!(text.get(span.start as usize..span.end as usize).is_some());
                prop_assert!(out.is_empty());
            }
            other => prop_assert!(other.is_ok() && out.ends_with(b"\n")),
        }
    }
}

fn sides(
    coefficients: RangeInclusive<u64>,
    left: RangeInclusive<usize>,
    right: RangeInclusive<usize>,
) -> impl Strategy<Value = (Vec<u64>, Vec<u64>)> {
    (vec(coefficients.clone(), left), vec(coefficients, right))
}

fn small_equation() -> impl Strategy<Value = (Vec<u64>, Vec<u64>)> {
    prop_oneof![
        sides(0..=3, 0..=4, 0..=3),
        sides(0..=6, 2..=3, 2..=3),
        sides(1..=16, 1..=2, 1..=2),
    ]
}

fn signed(a: &[u64], b: &[u64]) -> Vec<i64> {
    let negated = b.iter().map(|&c| -(c as i64));
    a.iter().map(|&c| c as i64).chain(negated).collect()
}

fn rows(table: &str) -> Vec<Vec<u64>> {
    let row = |line: &str| {
        line.split_whitespace()
            .map(|n| n.parse().unwrap())
            .collect()
    };
    table.lines().skip(1).map(row).collect()
}

fn found(method: impl Fn(&mut Budget, &mut Visit<'_>) -> Result<(), TooLarge>) -> Vec<Vec<u64>> {
    let mut solutions = Vec::new();
    method(&mut Budget::new(Limits::COMMAND), &mut |solution, _| {
        solutions.push(solution.to_vec());
        Ok(())
    })
    .unwrap();
    solutions.sort();
    solutions
}

/// Whether each fresh variable occurs equally often on both sides.
fn unifies(unifier: &str, coefficients: &[i64]) -> bool {
    let mut surplus: BTreeMap<&str, i64> = BTreeMap::new();
    let bindings = unifier.trim_matches(['{', '}']).split(", ");
    for (binding, coefficient) in bindings.zip(coefficients) {
        for summand in binding.split_once(" -> ").unwrap().1.split(" + ") {
            let (times, fresh) = summand.split_once(' ').unwrap_or(("1", summand));
            *surplus.entry(fresh).or_default() += coefficient * times.parse::<i64>().unwrap();
        }
    }
    surplus.values().all(|&surplus| surplus == 0)
}
