//! What a scheme says in brackets: what is inferred, what is proved, and what callers learn from it.

use crate::support::Scratch;

const PRELUDE: &str = "\
open Option
open List
external let coin : () -> Bool = \"Random.bool\"
";

fn checked(source: &str) -> invargent::Checked {
    invargent::check(format!("{PRELUDE}{source}"))
}

#[test]
fn a_note_is_inferred_where_it_says_something_of_the_parameters() {
    for (source, result) in [
        ("let f i n = 0 <= i && i < n", "Bool [0 ≤ n ∧ n + 1 ≤ k]"),
        ("let f i n = i < 0 || i >= n", "Bool [k ≤ n ∨ n + 1 ≤ 0]"),
        ("let f l = is_empty l", "Bool [n = 0]"),
        ("let f n = n > 0 && coin ()", "Bool [True: 1 ≤ n]"),
        (
            "let f = function Cons (_, Cons (x, _)) -> Some x | _ -> None",
            "Option a [2 ≤ n]",
        ),
        ("let f = \"four\"", "String [length 4]"),
        (
            "let f v = Array.iter Io.print_int v",
            "Array.Array (Int, n) [read] → ()",
        ),
        ("let f n = Io.print_int (n + 1); coin ()", "→ Bool"),
        (
            "let f v = if Array.length v > 0 && coin () then Some (Array.index (Array.length v) 0) else None",
            "Option (Array.Index n)",
        ),
        (
            "let f v = Array.iter Io.print_int v; Array.fill v 1",
            "Array.Array (Int, n) → ()",
        ),
        (
            "let f v = Array.iter Io.print_int v; let w = v in Array.fill w 1",
            "Array.Array (Int, n) → ()",
        ),
        (
            "let f v = Array.iter Io.print_int v; v",
            "Array.Array (Int, n) → Array.Array (Int, n)",
        ),
    ] {
        let checked = checked(source);
        let scheme = checked
            .scheme("f")
            .unwrap_or_else(|| panic!("{}", checked.rendered_reports()));
        assert!(scheme.ends_with(result), "{source}: {scheme}");
    }
}

#[test]
fn a_written_note_is_proved() {
    for (source, right, wrong) in [
        ("let f i n : all i, n. Num i -> Num n -> Bool [i < n] = i < n", "[i < n]", "[i <= n]"),
        ("let f i n : all i, n. Num i -> Num n -> Bool [i < n] = i < n", "[i < n]", "[i + 1 < n]"),
        ("let f n : all n. Num n -> Option Char [None: n <= 0] = if n > 0 then Some 'x' else None", "None:", "Some:"),
        (
            "let rec f a b : all a, m, n. List (a, m) -> List (a, n) -> Bool [m = n] = match a, b with
               Nil, Nil -> True | Cons (_, a), Cons (_, b) -> f a b | _ -> False",
            "-> False",
            "-> True",
        ),
        ("let f : String [length 2] = \"ab\"", "2", "3"),
        (
            "let f v : all n [2 <= n]. Array.Array (Int, n) [read] -> () = Array.set v 0 (Array.get v 1)",
            "v 1)",
            "v 1 + 1)",
        ),
        (
            "let f v w : all n [1 <= n]. Array.Array (Int, n) [read] -> Array.Array (Int, n) [read] -> () =
               Array.set v 0 (Array.get v 0)",
            "get v",
            "get w",
        ),
        (
            "external kept : Ref.Ref (Array.Array (Int, 1))
             let f v : Array.Array (Int, 1) [read] -> () = Ref.set kept (Array.make 1 (Array.get v 0))",
            "(Array.make 1 (Array.get v 0))",
            "v",
        ),
    ] {
        assert!(checked(source).is_accepted(), "{}", checked(source).rendered_reports());
        let reports = checked(&source.replacen(right, wrong, 1)).rendered_reports();
        assert!(reports.contains("[E04"), "{source}: {reports}");
    }
}

#[test]
fn a_note_that_does_not_fit_its_place_is_refused() {
    for source in [
        "external f : Int [read] -> ()",
        "external f : () -> Ref.Ref Int [read]",
        "external f : Int -> Int [0 < 1]",
        "external f : Int -> Bool [Some: 1 < 0]",
        "external f : all a. a -> Bool [a = Int]",
        "external f : (Int -> Bool [1 < 0]) -> ()",
        "external f : Char [length 1]",
        "datatype T  datacons T : Bool [1 < 0] --> T",
        "let f = let rec g n : Num n -> Bool [0 < n] = True in g 0",
    ] {
        assert!(
            checked(source).rendered_reports().contains("[E0213]"),
            "{source}"
        );
    }
}

#[test]
fn a_type_that_its_constructors_refine_is_not_covariant_for_being_read() {
    let source = "datatype Tag : type  datacons Whole : Tag Int
        external look : Tag Int [read] -> ()
        external small : Tag (Num 1)
        let f = look small";
    assert!(!checked(source).is_accepted());
}

const LIBRARY: &str = "\
let inside i n = 0 <= i && i < n
let peek v i = if inside i (Array.length v) then Option.Some (Array.get v i) else Option.None
let digits = \"0123\"
let print_all v = Array.iter Io.print_int v
external let positive : all n. Num n -> Bool [True: 0 < n] = \"fun n -> n > 0\"
";

#[test]
fn notes_hold_through_an_interface() {
    let scratch = Scratch::with(&[("made/tools.gadt", LIBRARY)]);
    scratch.run(&["--no-ml", "made/tools.gadt"]).exits(0);
    scratch.write("tools.gadti", scratch.read("made/tools.gadti"));
    for (body, right, wrong) in [
        ("if Tools.inside i 3 then Array.set v i 0", "i 3", "i 4"),
        (
            "if not (Tools.inside i 3) then () else Array.set v i 0",
            "not ",
            "",
        ),
        (
            "match Tools.peek v i with Option.Some x -> Array.set v i x | _ -> ()",
            "v i x",
            "v (i + 1) x",
        ),
        ("let _ = String.get Tools.digits 3 in ()", "s 3", "s 4"),
        (
            "Tools.print_all v; Array.set v (Array.get v 0) 2",
            "0) 2",
            "0) 3",
        ),
        (
            "if Tools.positive i then Io.print_int (9 / i)",
            "then",
            "then () else",
        ),
    ] {
        let main = |body: &str| {
            format!(
                "external any : () -> Int\nlet f () = let v = Array.make 3 0 in let i = any () in {body}\n"
            )
        };
        scratch.write("main.gadt", main(body));
        scratch.run(&["--no-ml", "main.gadt"]).exits(0);
        scratch.write("main.gadt", main(&body.replacen(right, wrong, 1)));
        scratch.run(&["--no-ml", "main.gadt"]).exits(2);
    }
}

#[test]
fn a_pinned_note_has_to_stay_true() {
    let scratch = Scratch::with(&[("tools.gadt", LIBRARY)]);
    scratch.run(&["--no-ml", "tools.gadt"]).exits(0);
    scratch.run(&["--check", "tools.gadt"]).exits(0);
    for (old, new) in [
        ("0 <= i &&", "1 <= i &&"),
        ("0123", "012"),
        ("print_int v", "print_int v; Array.fill v 0"),
    ] {
        scratch.write("tools.gadt", LIBRARY.replacen(old, new, 1));
        scratch.run(&["--check", "tools.gadt"]).exits(2);
    }
}
