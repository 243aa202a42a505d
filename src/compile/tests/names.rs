//! One snapshot for each report about names and declarations.

use insta::assert_snapshot;

use super::{ROW, codes, report, resolved};

fn reports(source: &str) -> String {
    report(&resolved(source))
}

#[test]
fn unknown_values() {
    assert_snapshot!(reports(
        "let area width height = widht + height
let spin x = spin x
let early x = late x
let late x = of_num x
let rest = 7 % 2"
    ));
}

#[test]
fn unknown_constructors() {
    assert_snapshot!(reports(
        "datatype Light
datacons Green : Light
let next = function Gren -> Amber
datacons Amber : Light"
    ));
}

#[test]
fn declared_twice() {
    assert_snapshot!(reports(
        "datatype Coin
datatype Coin
datacons Heads : Coin
datacons Heads : Coin
external toss : () -> Coin
external toss : () -> Coin"
    ));
}

#[test]
fn bound_twice() {
    assert_snapshot!(reports(
        "let diagonal (x, x) = x
let rec ping x = x and ping y = y
external twin : all a, a. a -> a"
    ));
}

#[test]
fn constructor_arity() {
    assert_snapshot!(reports(&format!(
        "{ROW}let one x = Item x End
let none = End ()
let first = function Item both -> both
let size = function End 0 | Item _ -> 1"
    )));
}

#[test]
fn type_arity() {
    assert_snapshot!(reports(&format!(
        "{ROW}external short : Row a -> a
external long : Num (n, k) -> Int a"
    )));
}

#[test]
fn sorts() {
    assert_snapshot!(reports(&format!(
        "{ROW}external swapped : Row (0, Int) -> ()
external both : Num size -> size"
    )));
}

#[test]
fn unsolvable_equations() {
    assert_snapshot!(reports(
        "external never : all a [a = Int && a = Bool]. a
external endless : all a [a = a -> a]. a
external outer : all a. a -> ex b [a = Int]. b"
    ));
}

#[test]
fn constructor_results() {
    assert_snapshot!(reports(
        "datatype Shape
datatype Tint
datacons Disc : Float --> (Shape, Tint)
type Tint += Square : Shape"
    ));
}

#[test]
fn a_constructor_of_num() {
    assert_snapshot!(reports("datacons Any : all n. Num n\nlet use = Any + 1"));
}

#[test]
fn a_case_without_its_arrow() {
    assert_snapshot!(reports("let bit = function\n  | False 0\n  | True -> 1"));
}

#[test]
fn an_arrow_among_the_arguments_of_a_type() {
    assert_snapshot!(reports(
        "datatype Table : type * type
external first : Table (a -> b, c)
external last : Table (a, b -> c -> d)
external too_few : Table (a -> b)"
    ));
}

#[test]
fn uneven_alternatives() {
    assert_snapshot!(reports("let pick = function (x, True) | (_, False) -> x"));
}

#[test]
fn undeclared_types() {
    assert_snapshot!(reports(
        "external store : Slot a -> a -> ()
external fetch : Slot a -> a
external shout : Strng -> ()"
    ));
}

#[test]
fn too_many_alternatives() {
    let pattern = ["(0 | 1)"; 20].join(",\n  ");
    assert_snapshot!(reports(&format!("let bits = function\n  {pattern} -> ()")));
}

#[test]
fn equations_that_double_a_type() {
    let doublings = (0..40).map(|it| format!("a{} = (a{it}, a{it})", it + 1));
    let formula = doublings.collect::<Vec<_>>().join(" &&\n  ");
    assert_snapshot!(reports(&format!(
        "external huge : all a0 [\n  {formula}]. a40"
    )));
}

#[test]
fn a_faulty_declaration_is_reported_once() {
    let program = resolved(
        "datatype Box : type
datacons Full : a --> Box (a, 1)
external peek : Box -> ()
let use = function Full x -> peek (Full x)
let broken = (
let later = broken",
    );
    assert_eq!(codes(&program)[..2], ["E0206", "E0206"]);
    assert_eq!(codes(&program).len(), 3, "{}", report(&program));
}

#[test]
fn a_copied_branch_reports_once() {
    let program = resolved("let f = function (0 | 1), (Absent | 2) -> missing");
    assert_eq!(codes(&program), ["E0202", "E0201"]);
}
