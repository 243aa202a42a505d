//! What formulas with `||` and `<>` mean, and how they are printed.

use insta::assert_snapshot;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::{codes, compiled, declared, report, resolved};
use crate::logic::{Rational, Scheme, print};
use crate::resolve::module::ItemKind;

fn over(formula: &str) -> String {
    format!("external x : all n, k, i [{formula}]. Num n, Num k, Num i")
}

#[track_caller]
fn prints(written: &str, expected: &str) {
    for formula in [written, expected] {
        let printed = format!("∀n, k, i[{expected}]. (Num n, Num k, Num i)");
        assert_eq!(declared(&over(formula)), printed);
    }
}

#[test]
fn a_clause_has_parentheses_beside_other_conjuncts() {
    prints("k <= max (n, i)", "k ≤ n ∨ k ≤ i");
    prints("min||max (n, k) && 0 <= i", "0 ≤ i ∧ (n ≤ 0 ∨ k ≤ 0)");
}

#[test]
fn a_shared_disjunct_is_written_once_and_first() {
    prints(
        "(k <= n || 0 <= n) && (k <= n || k <= i)",
        "k ≤ n ∨ (0 ≤ n ∧ k ≤ i)",
    );
    prints(
        "0 <= n && 0 <= k || n <= i && k <= i",
        "(0 ≤ n ∧ 0 ≤ k) ∨ (n ≤ i ∧ k ≤ i)",
    );
}

#[test]
fn opposite_inequalities_are_an_equation() {
    prints("(0 <= n || k <= i) && (0 <= n || i <= k)", "0 ≤ n ∨ k = i");
    prints("n = 0 || k = 0 || i = 0", "n = 0 ∨ k = 0 ∨ i = 0");
}

#[test]
fn a_gap_of_one_number_is_a_disequation() {
    prints("n < k || n > k", "n ≠ k");
    prints("n <> 0 && -1 <= n && n <= 1", "0 ≤ n + 1 ∧ n ≤ 1 ∧ n ≠ 0");
    prints("n <> 3 || k = i", "n ≠ 3 ∨ k = i");
    prints("n = 0 || n = 5", "0 ≤ n ∧ n ≤ 5 ∧ (5 ≤ n ∨ n ≤ 0)");
}

#[test]
fn only_a_hidden_variable_is_bounded_by_an_extremum() {
    let hidden = |formula| declared(&format!("external x : Num n -> ex k [{formula}]. Num k"));
    assert!(hidden("k <= n || k <= 0").contains("[k ≤ max (n, 0)]"));
    assert!(hidden("n <= max (k, 0)").contains("[n ≤ 0 ∨ n ≤ k]"));
}

#[test]
fn a_written_disjunction_is_owed_by_callers() {
    let call = |argument| {
        let declaration = "external step : all n [n = 2 || 7 <= n && n <> 9]. Num n -> ()";
        compiled(&format!("{declaration}\nlet () = step {argument}")).is_accepted()
    };
    let accepted: Vec<i32> = (0..12).filter(|&argument| call(argument)).collect();
    assert_eq!(accepted, [2, 7, 8, 10, 11]);
}

#[test]
fn a_type_equation_may_be_in_parentheses() {
    let source = "external x : all a, n [0 <= n && (a = Num n && n <= 1)]. a";
    assert_eq!(declared(source), "∀n[0 ≤ n ∧ n ≤ 1]. Num n");
}

#[test]
fn reports() {
    let choices: Vec<String> = (0..12).map(|it| format!("n = {it}")).collect();
    assert_snapshot!(report(&resolved(&format!(
        "external x : all a, n [n = 0 || 0 <= n && a = Int]. a\n{}",
        over(&choices.join("\n  || ")).replace(" x ", " y ")
    ))));
}

#[test]
fn length_alone_reaches_no_limit() {
    let bounds: Vec<String> = (0..6_000).map(|it| format!("{it} n <= k")).collect();
    assert_eq!(codes(&resolved(&over(&bounds.join(" || ")))), [""; 0]);
    let clauses = format!("({} || 0 <= i)", bounds.join(" || 0 <= i) && ("));
    let printed = crate::workers::on_large_stack(|| declared(&over(&clauses)));
    assert_eq!(
        codes(&resolved(&format!("external x : {printed}"))),
        [""; 0]
    );
}

/// A formula over `n`, `k` and `i`, and whether it holds at each of [`points`].
#[derive(Clone, Debug)]
struct Formula {
    text: String,
    truth: Vec<bool>,
}

fn points() -> impl Iterator<Item = [i64; 3]> {
    (0..125).map(|at| [at % 5 - 2, at / 5 % 5 - 2, at / 25 - 2])
}

fn formulas() -> impl Strategy<Value = Formula> {
    type Side = (&'static str, fn([i64; 3]) -> i64);
    type Sign = (&'static str, fn(&i64, &i64) -> bool);
    const SIDES: [Side; 8] = [
        ("n", |[n, _, _]| n),
        ("(k)", |[_, k, _]| k),
        ("(i + 1)", |[_, _, i]| i + 1),
        ("0", |_| 0),
        ("2 k - 1", |[_, k, _]| 2 * k - 1),
        ("-n", |[n, _, _]| -n),
        ("max (n, k)", |[n, k, _]| n.max(k)),
        ("min (i, 1)", |[_, _, i]| i.min(1)),
    ];
    const SIGNS: [Sign; 6] = [
        ("<", i64::lt),
        ("<=", i64::le),
        ("=", i64::eq),
        ("<>", i64::ne),
        (">=", i64::ge),
        (">", i64::gt),
    ];
    let comparison = (0..6_usize, 0..6_usize, 0..8_usize).prop_map(|(left, sign, right)| {
        let (left, sign, right) = (SIDES[left], SIGNS[sign], SIDES[right]);
        Formula {
            text: format!("{} {} {}", left.0, sign.0, right.0),
            truth: (points().map(|at| sign.1(&left.1(at), &right.1(at)))).collect(),
        }
    });
    comparison.prop_recursive(3, 8, 2, |inner| {
        (inner.clone(), any::<bool>(), inner).prop_map(|(left, both, right)| {
            let pairs = left.truth.iter().zip(&right.truth);
            match both {
                true => Formula {
                    text: format!("{} && {}", left.text, right.text),
                    truth: pairs.map(|(left, right)| left & right).collect(),
                },
                false => Formula {
                    text: format!("({} || {})", left.text, right.text),
                    truth: pairs.map(|(left, right)| left | right).collect(),
                },
            }
        })
    })
}

fn scheme_of(source: &str) -> Scheme {
    let program = resolved(source);
    assert!(program.is_accepted(), "{}", report(&program));
    match &program.root.module.items[0].kind {
        ItemKind::External(external) => external.scheme.clone(),
        other => panic!("not an external: {other:?}"),
    }
}

fn truth_of(scheme: &Scheme) -> Vec<bool> {
    let holds = |point: [i64; 3]| {
        let mut atoms = scheme.formula.iter();
        atoms.all(|atom| atom.holds(|var| Rational::from(point[var.0 as usize])))
    };
    points().map(holds).collect()
}

proptest! {
    #![proptest_config(Config {
        cases: 600,
        rng_seed: RngSeed::Fixed(5),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn a_formula_keeps_its_meaning_when_read_and_printed(formula in formulas()) {
        let scheme = scheme_of(&over(&formula.text));
        prop_assert_eq!(&truth_of(&scheme), &formula.truth);
        let printed = print::entry("external x :", &scheme);
        prop_assert!(!printed.contains("min||max"), "{}", printed);
        prop_assert_eq!(&truth_of(&scheme_of(&printed)), &formula.truth, "{}", printed);
    }
}
