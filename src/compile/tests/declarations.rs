//! What written types and declarations mean.

use super::{ROW, codes, compiled, declared, report, resolved, schemes};
use crate::logic::{NumVar, TypeName, TypeVar};
use crate::resolve::module::Sort;
use crate::resolve::tree::{Builtins, ExprKind};

fn scheme(written: &str) -> String {
    declared(&format!("{ROW}datatype Box : type\nexternal x : {written}"))
}

fn builtins(declarations: &str) -> Builtins {
    let program = resolved(&format!("{declarations}\nlet x = ()"));
    assert_eq!(codes(&program), [""; 0]);
    Builtins::clone(&program.root.module.definitions[0].tree.builtins)
}

#[test]
fn sorts_follow_from_uses() {
    assert_eq!(
        scheme("all len, item. Row (item, len)"),
        scheme("all a, n. Row (a, n)")
    );
    assert_eq!(
        scheme("all size, t [t = size]. Num size"),
        scheme("all n, k [k = n]. Num n")
    );
}

#[test]
fn free_variables_are_quantified() {
    assert_eq!(
        scheme("Row (a, n) -> a"),
        scheme("all a, n. Row (a, n) -> a")
    );
}

#[test]
fn a_pair_is_one_argument_of_a_type_with_one_parameter() {
    assert_eq!(
        scheme("Box (a, b)"),
        scheme("all a, b, c [c = (a, b)]. Box c")
    );
}

#[test]
fn type_equations_are_substituted() {
    assert_eq!(scheme("all a [a = Int -> Int]. a"), "Int → Int");
    assert_eq!(
        scheme("all a, b, n, k [Row (a, n) = Row (b, k + 1)]. a -> b -> Num n -> Num k"),
        scheme("all a, n, k [n = k + 1]. a -> a -> Num n -> Num k")
    );
    assert_eq!(
        scheme("all a [a = ex k [0 <= k]. Num k]. (() -> a), (() -> a)"),
        scheme("(() -> ex k [0 <= k]. Num k), (() -> ex n [0 <= n]. Num n)")
    );
}

#[test]
fn strict_comparisons_are_read_over_the_integers() {
    let same = |left: &str, right: &str| {
        let over = |formula| scheme(&format!("all i, j, k [{formula}]. Num i, Num j, Num k"));
        assert_eq!(over(left), over(right));
    };
    same("i < j", "i + 1 <= j");
    same("i > j", "j + 1 <= i");
    same("1/2 i < j", "i + 1 <= 2 j");
    same("k < max (i, j)", "k + 1 <= max (i, j)");
    same("k < min (i, j)", "k + 1 <= i && k + 1 <= j");
    same("k >= max (i, j)", "i <= k && j <= k");
    same("k = min (i, j)", "k <= i && k <= j && min (i, j) <= k");
    same("min|max (i - k, j - k)", "k = max (i, j)");
}

#[test]
fn an_extremum_takes_two_or_more_numbers() {
    let over = |formula| {
        scheme(&format!(
            "all i, j, k, n [{formula}]. Num i, Num j, Num k, Num n"
        ))
    };
    assert_eq!(
        over("n >= max (i, j, k)"),
        over("i <= n && j <= n && k <= n")
    );
    assert_eq!(
        over("n = min (i, j, k)"),
        over("n <= min (i, j, k) && min (k, j, i) <= n")
    );
    assert_eq!(
        over("min|max (i - n, j - n, k - n)"),
        over("n = max (i, j, k)")
    );
    assert_eq!(
        over("min||max (n - i, n - j, n - k)"),
        over("n <= max (i, j, k)")
    );
}

#[test]
fn an_inferred_choice_of_three_loads_again() {
    for (condition, printed) in [
        (
            "a < 0 || b < 0 || c < 0",
            "[n + 1 ≤ 0 ∨ k + 1 ≤ 0 ∨ i + 1 ≤ 0]",
        ),
        ("d <= a || d <= b || d <= c", "[j ≤ n ∨ j ≤ k ∨ j ≤ i]"),
        ("a <= d || b <= d || c <= d", "[n ≤ j ∨ k ≤ j ∨ i ≤ j]"),
    ] {
        let definition = |annotation: &str| {
            let body = format!("assert num {condition}; d + 1");
            let program = compiled(&format!("let f a b c d {annotation} = {body}"));
            assert_eq!(codes(&program), [""; 0], "{}", report(&program));
            schemes(&program).concat().replacen("f : ", "", 1)
        };
        let inferred = definition("");
        assert!(inferred.contains(printed), "{inferred}");
        assert_eq!(definition(&format!(": {inferred}")), inferred);
        assert_eq!(scheme(&inferred), inferred);
    }
}

#[test]
fn the_type_of_numerals_has_no_constructors() {
    for source in [
        "type Num += Any : Num n",
        "datatype Num : num datacons Any : Num n",
        "external type Num : num = \"Z.t\" datacons Any : Num n",
        "datacons Any : all a, n [a = Num n]. a",
    ] {
        assert_eq!(codes(&resolved(source)), ["E0209"], "{source}");
    }
    let unrelated = "datatype Num datacons Zero : Num";
    assert_eq!(builtins(unrelated).num, builtins("").num);
}

#[test]
fn a_type_may_be_used_before_its_declaration() {
    let program = resolved("external depth : Pile d -> Num d\ndatatype Pile : num");
    assert_eq!(codes(&program), [""; 0]);
}

#[test]
fn an_undeclared_type_gets_its_parameters_from_all_its_uses() {
    let program = resolved(
        "external a : Board (item, side) -> Cell (item, item)
external b : Board (Int, 8) -> Cell Int",
    );
    assert_eq!(codes(&program), ["W0201", "W0201"]);
    let types = &program.root.module.types;
    assert_eq!(types[0].sorts, [Sort::Type, Sort::Num]);
    assert_eq!(types[1].sorts, [Sort::Type]);
}

#[test]
fn a_harmless_redeclaration_is_the_built_in_type() {
    let restated = "datatype Bool datacons True : Bool datacons False : Bool
datatype String external type Float = \"float\" datatype Num : num";
    assert_eq!(builtins(restated), builtins(""));
}

#[test]
fn other_redeclarations_are_types_of_the_file() {
    let own = |name| TypeName::new(Some("Main"), name);
    assert_eq!(
        builtins("external type Float = \"Half.t\"").float,
        own("Float")
    );
    assert_eq!(builtins("datacons Unsure : Bool").boolean, own("Bool"));
    assert_eq!(
        builtins("datatype String : num").string,
        builtins("").string
    );
    let truth = "datatype Truth datacons True : Truth datacons False : Truth";
    assert_eq!(builtins(truth).boolean, own("Truth"));
}

#[test]
fn a_local_annotation_may_leave_variables_open() {
    let program = resolved("let f x = let rec g : all b. b -> Num n -> a = fun _ _ -> x in g");
    let body = &program.root.module.definitions[0].tree.bindings[0].body;
    let ExprKind::Function { cases, .. } = &body.kind else {
        panic!("{body:?}")
    };
    let ExprKind::LetRec { bindings, .. } = &cases[0].body.kind else {
        panic!("{body:?}")
    };
    let annotation = bindings[0].annotation.as_ref().unwrap();
    assert_eq!(annotation.scheme.type_vars, [TypeVar(0), TypeVar(1)]);
    assert_eq!(annotation.open_type_vars, [TypeVar(1)]);
    assert_eq!(annotation.open_num_vars, [NumVar(0)]);
}
