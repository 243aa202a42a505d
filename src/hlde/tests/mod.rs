//! Known answers and edge cases.

mod properties;
mod reference;
mod reports;

use num_bigint::BigUint;

use super::{Failure, Mode, minimal_solutions, run};
use crate::logic::{Linear, NumVar, Rational};

fn answer(text: &str, mode: Mode) -> String {
    let mut out = Vec::new();
    run(text, mode, &mut out).unwrap();
    String::from_utf8(out).unwrap()
}

/// The table on one line.
fn table(text: &str) -> String {
    let squeeze = |line: &str| Vec::from_iter(line.split_whitespace()).join(" ");
    Vec::from_iter(answer(text, Mode::Table).lines().map(squeeze)).join("; ")
}

#[test]
fn numbers_of_solutions_agree_with_4ti2() {
    for (text, count) in [
        ("([1,1],[2])", 3),
        ("([1,1],[3])", 4),
        ("([1,1,1],[3])", 10),
        ("([1,1,1],[3,3,2])", 26),
        ("([2,5,9],[1,2,3,7,8])", 119),
        ("([1,4,4,8,12],[3,6,9,12,20])", 232),
        ("([7,11,13,17,19],[23,29,31,37])", 1305),
        ("([12,19,27,41,53,67],[14,23,38,45,59,71])", 18248),
        ("([1401,2773,1911],[1531,3697])", 903),
    ] {
        assert_eq!(answer(text, Mode::Count), format!("{count}\n"), "{text}");
        assert_eq!(answer(text, Mode::Table).lines().count(), count + 1);
    }
}

#[test]
fn known_numbers_of_unifiers() {
    for (text, count) in [
        ("([1,1],[2])", 5),
        ("([1,1],[3])", 13),
        ("([1,1,1],[3])", 981),
        ("([1,1,1],[3,3,2])", 65_926_605),
    ] {
        assert_eq!(answer(text, Mode::CountUnifiers), format!("{count}\n"));
        if count < 1000 {
            assert_eq!(answer(text, Mode::Unifiers).lines().count(), count);
        }
    }
}

#[test]
fn counts_outgrow_machine_words() {
    // Of 201 solutions, only the empty set and the two extremes alone fail to cover.
    let unifiers = (BigUint::from(1_u8) << 201) - 3_u8;
    let counted = answer("x + y = 200 z", Mode::CountUnifiers);
    assert_eq!(counted, format!("{unifiers}\n"));
    let total = 1_000_000_000_000_u128;
    let sharings = (total + 1) * (total + 2) * (total + 3) / 6;
    let counted = answer(&format!("([1,1,1,1],[{total}])"), Mode::Count);
    assert_eq!(counted, format!("{sharings}\n"));
}

#[test]
fn columns_are_as_wide_as_their_widest_entry() {
    let expected = "größe   k\n  100  11\n";
    assert_eq!(answer("11 größe = 100 k", Mode::Table), expected);
}

#[test]
fn both_forms_give_the_same_rows() {
    assert_eq!(table("x + y = 2 z"), "x y z; 2 0 1; 1 1 1; 0 2 1");
    assert_eq!(table(" ( [1, 1], [2] ) "), "x1 x2 y1; 2 0 1; 1 1 1; 0 2 1");
}

#[test]
fn linear_expressions_are_normalised() {
    for text in [
        "2n=3k",
        "n*2 = 3*k",
        "n + n - 3 k = 0",
        "-4 n = -6 k",
        "n/3 = 1/2 k",
        "2 (n + 1) = k + 2 (k + 1)",
        "5 n + k = 3 n + 4 k",
        "200000000000000000000000 n = 300000000000000000000000 k",
    ] {
        assert_eq!(table(text), "n k; 3 2", "{text}");
    }
}

#[test]
fn a_variable_that_drops_out_is_free() {
    assert_eq!(table("0 x + y = z"), "x y z; 1 0 0; 0 1 1");
    assert_eq!(table("x + y = x + z"), "x y z; 1 0 0; 0 1 1");
    assert_eq!(answer("x = x", Mode::Unifiers), "{x -> v1}\n");
}

#[test]
fn a_one_sided_equation_has_no_solution() {
    assert_eq!(table("x + 2 y = 0"), "x y");
    assert_eq!(answer("x + y = y", Mode::Unifiers), "");
    assert_eq!(answer("x + y = y", Mode::CountUnifiers), "0\n");
}

#[test]
fn the_largest_coefficients_do_not_overflow() {
    let (top, next) = (i64::MAX, i64::MAX - 1);
    let two = table(&format!("{top} x = {next} y"));
    assert_eq!(two, format!("x y; {next} {top}"));
    let [a, b, c]: [u128; 3] = [
        2880067194370816120,
        4660046610375530309,
        7540113804746346429,
    ];
    let three = answer(&format!("([{a},{b}],[{c}])"), Mode::Table);
    assert!(three.lines().count() > 3);
    for line in three.lines().skip(1) {
        let row: Vec<u128> = line
            .split_whitespace()
            .map(|n| n.parse().unwrap())
            .collect();
        assert_eq!(a * row[0] + b * row[1], c * row[2]);
    }
}

#[test]
fn fresh_variables_avoid_the_given_names() {
    let unifiers = answer("v1 = 2 vv7", Mode::Unifiers);
    assert_eq!(unifiers, "{v1 -> 2 vvv1, vv7 -> vvv1}\n");
}

#[test]
fn unifiers_stream_until_the_output_is_closed() {
    let mut page = [0; 4096];
    let text = "([7,11,13,17,19],[23,29,31,37])";
    let stopped = run(text, Mode::Unifiers, &mut page.as_mut_slice());
    assert!(matches!(stopped, Err(Failure::Output(_))));
    assert!(page.starts_with(b"{x1 -> "));
}

#[test]
fn explanations_solve_small_homogeneous_forms_only() {
    let form = |coefficients: &[i64], constant: i64| {
        let terms = (3..)
            .map(NumVar)
            .zip(coefficients.iter().map(|&c| Rational::from(c)));
        Linear::new(terms, constant.into())
    };
    let expected = vec![vec![(NumVar(3), 3), (NumVar(4), 2)]];
    assert_eq!(minimal_solutions(&form(&[2, -3], 0)), Some(expected));
    assert_eq!(minimal_solutions(&form(&[2, 3], 0)), Some(Vec::new()));
    assert_eq!(minimal_solutions(&form(&[2, -3], 1)), None);
    assert_eq!(minimal_solutions(&form(&[1, 2, -3, -100_000], 0)), None);
}
