use std::sync::Arc;

use super::*;
use crate::logic::{Quantified, Rational, Type, TypeName, TypeVar};

/// `form(&[2, 0, -1], 5)` is `2 x₀ - x₂ + 5`.
fn form(factors: &[i64], constant: i64) -> Linear {
    let terms = (0..).map(NumVar).zip(factors.iter().map(|&c| c.into()));
    Linear::new(terms, constant.into())
}

fn named(name: &str, arguments: Vec<Type>) -> Type {
    Type::named(TypeName::new(None, name), arguments)
}

fn num(var: u32) -> Type {
    named("Num", vec![Type::Index(Linear::var(NumVar(var)))])
}

fn binding(num_vars: &[u32], formula: Vec<Atom>, body: Type) -> Quantified {
    Quantified {
        num_vars: num_vars.iter().copied().map(NumVar).collect(),
        formula,
        ..Quantified::plain(body)
    }
}

fn letter(var: NumVar) -> String {
    ["x", "y", "length of z"][var.0 as usize].to_owned()
}

/// `Num x₀ → Num x₁ → ∃x₂[postcondition]. Num x₂`.
fn returning(postcondition: Vec<Atom>) -> String {
    let result = Type::Exists(Arc::new(binding(&[2], postcondition, num(2))));
    let body = Type::arrow(num(0), Type::arrow(num(1), result));
    let text = scheme(&binding(&[0, 1], Vec::new(), body));
    text.replace("∀n, k. Num n → Num k → ", "")
}

#[test]
fn sums_start_with_a_positive_term() {
    let text = |factors, constant| linear_with(&form(factors, constant), &letter);
    assert_eq!(text(&[1], -1), "x - 1");
    assert_eq!(text(&[-1, 2], 0), "2 y - x");
    assert_eq!(text(&[-1], 3), "3 - x");
    assert_eq!(text(&[-1], -3), "-x - 3");
    assert_eq!(text(&[0, 0, 2], 0), "2 * length of z");
    assert_eq!(text(&[], 0), "0");
    let half = form(&[1], 0).scale(&(&Rational::ONE / &2.into()));
    assert_eq!(linear_with(&half, &letter), "1/2 x");
}

#[test]
fn lower_bounds_come_first() {
    let atoms = [Atom::Le(form(&[1, 0, -1], 1)), Atom::Le(form(&[-3], 0))];
    assert_eq!(
        atoms_with(&atoms, &letter),
        ["0 <= x", "x + 1 <= length of z"]
    );
}

#[test]
fn variables_are_named_in_order_of_appearance() {
    let element = Type::Var(TypeVar(7));
    let list = named("List", vec![element.clone(), Type::Index(form(&[0, 1], 1))]);
    let body = Type::arrow(list, Type::arrow(num(0), element));
    let mut lookup = binding(&[0, 1], vec![Atom::Le(form(&[1, -1], 0))], body);
    lookup.type_vars.push(TypeVar(7));
    assert_eq!(
        scheme(&lookup),
        "∀a, n, k[k ≤ n]. List (a, n + 1) → Num k → a"
    );
    assert_eq!(
        Names::default().erased_text(&lookup.body),
        "List (a, _) → Num _ → a"
    );
}

#[test]
fn extrema_are_written_about_the_hidden_variable() {
    let (above_n, above_k) = (form(&[1, 0, -1], 0), form(&[0, 1, -1], 0));
    assert_eq!(
        returning(Atom::max_is_zero(&[above_n.clone(), above_k.clone()])),
        "∃i[i = max (n, k)]. Num i"
    );
    assert_eq!(
        returning(Atom::max_is_zero(&[-&above_n, -&above_k])),
        "∃i[i = min (n, k)]. Num i"
    );
    assert_eq!(
        returning(vec![Atom::any([-&above_n, form(&[0, 0, 1], 1)])]),
        "∃i[i ≤ max (n, -1)]. Num i"
    );
    assert_eq!(
        returning(vec![Atom::any([above_n, form(&[0, 1, -2], 0)])]),
        "∃i[min (2 n, k) ≤ 2 i]. Num i"
    );
    assert_eq!(
        returning(vec![Atom::any([form(&[1], 0), form(&[0, 0, 1], 0)])]),
        "∃i[n ≤ 0 ∨ i ≤ 0]. Num i"
    );
}

#[test]
fn messages_write_clauses_in_ascii() {
    let (x, y) = (form(&[1], 0), form(&[0, 1], 0));
    let not_zero = Atom::any([form(&[1], 1), form(&[-1], 1)]);
    assert_eq!(atoms_with(&[not_zero], &letter), ["x <> 0"]);
    let shared = [-&y, form(&[0, 1], -9)].map(|other| Atom::any([x.clone(), other]));
    assert_eq!(
        atoms_with(&shared, &letter),
        ["x <= 0 || (0 <= y && y <= 9)"]
    );
    assert_eq!(
        atoms_with(
            &[Atom::any([x.clone(), y]), Atom::Le(form(&[-1], -5))],
            &letter
        ),
        ["0 <= x + 5", "(x <= 0 || y <= 0)"]
    );
}

#[test]
fn a_long_clause_is_wrapped() {
    let vars: Vec<u32> = (0..30).collect();
    let clause = Atom::any(vars.iter().map(|&var| Linear::var(NumVar(var))));
    let text = entry("val wide :", &binding(&vars, vec![clause], num(0)));
    assert!(text.lines().all(|line| line.chars().count() <= WIDTH));
}

#[test]
fn types_of_one_name_are_told_apart() {
    let tree = |module| Type::named(TypeName::new(Some(module), "Tree"), Vec::new());
    let both = Type::arrow(tree("Oak"), tree("Elm"));
    assert_eq!(Names::default().type_text(&both), "Tree → Elm.Tree");
}

#[test]
fn long_entries_are_wrapped_and_indented() {
    let body = (0..30).fold(num(30), |result, var| Type::arrow(num(var), result));
    let vars: Vec<u32> = (0..=30).collect();
    let bounds = vars.iter().map(|&var| Atom::Le(-&Linear::var(NumVar(var))));
    let text = entry("val wide :", &binding(&vars, bounds.collect(), body));
    assert!(text.lines().all(|line| line.chars().count() <= WIDTH));
    assert!(text.lines().skip(1).all(|line| line.starts_with("  ")));
}
