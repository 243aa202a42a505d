//! The invariants of records in `.gadt` files, and what schemes say of their fields.

mod generated;
mod wrong;

use crate::support::{Run, Scratch, has_tool};

const SHELF: &str = "\
type 'a shelf = { mutable used : int; mutable places : 'a array }
let empty x = { used = 0; places = Array.make 2 x }
let count s = s.used
let is_bare s = s.used = 0
let widen s x = s.places <- Array.append s.places (Array.make (s.used + 1) x)
let put s x =
  if s.used = Array.length s.places then widen s x;
  s.places.(s.used) <- x;
  s.used <- s.used + 1
let take s = s.used <- s.used - 1; s.places.(s.used)
let visit f s = for i = 0 to s.used - 1 do f s.places.(i) done
";

/// What is printed for the program, on one line for each entry.
fn printed(source: &str) -> Vec<String> {
    let scratch = Scratch::with(&[("main.gadt", source)]);
    let run = scratch.run(&["--no-ml", "main.gadt"]).exits(0);
    let text = run.stdout.replace("\n ", " ");
    let entry = |line: &str| Vec::from_iter(line.split_whitespace()).join(" ");
    text.lines().map(entry).collect()
}

#[track_caller]
fn assert_prints(source: &str, entries: &[&str]) {
    let printed = printed(source);
    for entry in entries {
        assert!(
            printed.iter().any(|it| it == entry),
            "{entry}\n{printed:#?}"
        );
    }
}

#[test]
fn a_growing_array_gets_its_invariant_and_its_contracts() {
    assert_prints(
        SHELF,
        &[
            "type shelf with 0 <= used <= length places",
            "val empty : ∀a. a → Shelf a {used = 0; length places = 2}",
            "val count : ∀a, n. Shelf a {used = n} → Num n",
            "val is_bare : ∀a, n. Shelf a {used = n} → Bool [n = 0]",
            "val take : ∀a, n[1 ≤ n]. Shelf a {used = n; used := n - 1} → a",
            "val visit : ∀a. (a → ()) → Shelf a {stable} → ()",
        ],
    );
}

#[test]
fn callers_follow_the_fields() {
    for caller in [
        "let f () = let s = empty 'a' in put s 'b'; put s 'c'; ignore (take s); take s",
        "let f s = if is_bare s then 0 else take s",
        "let f s = while count s > 0 do ignore (take s) done",
        "let f s = Array.init s.used (fun i -> s.places.(i))",
        "let f s l = List.iter (put s) l",
        "let f s = let rec last i = if i = 0 then take s else (put s i; last (i - 1)) in put s 0; last 3",
        "let f s = match s with { used = 0; _ } -> 0 | { used; places } when used > 0 -> places.(used - 1) | _ -> 1",
        "let f s = visit (fun n -> Printf.printf \"%d\" n) s; visit print_int s",
        "let f s t = visit (put t) s",
        "let s = empty 0\nlet () = put s 1; print_int (take s)",
        "type pair = { left : int shelf; right : int shelf }\nlet f p = put p.left 1; take p.left",
    ] {
        let checked = invargent::check(format!("{SHELF}{caller}"));
        assert!(
            checked.is_accepted(),
            "{caller}\n{}",
            checked.rendered_reports()
        );
    }
}

#[test]
fn a_record_that_nothing_depends_on_is_not_followed() {
    let source = "type pet = { name : string; mutable age : int }
let born name = { name; age = 0 }
let birthday p = p.age <- p.age + 1
";
    assert_eq!(
        printed(source),
        ["val born : String → Pet", "val birthday : Pet → ()"]
    );
}

#[test]
fn a_construction_asks_for_what_the_invariant_needs() {
    assert_prints(
        "type wheel = { spokes : char array; mutable top : int }
let wheel n = { spokes = Array.make n ' '; top = 0 }
let turn w = w.top <- (w.top + 1) mod Array.length w.spokes
let look w = w.spokes.(w.top)
",
        &[
            "type wheel with 0 <= top < length spokes",
            "val wheel : ∀n[1 ≤ n]. Num n → Wheel {length spokes = n; top = 0}",
            "val look : Wheel → Char",
        ],
    );
}

#[test]
fn assignments_with_nothing_between_them_count_as_one() {
    assert_prints(
        "type pool = { mutable room : int; mutable water : char array }
let pool n = { room = n; water = Array.make n '~' }
let resize p n = let fresh = Array.make n '~' in p.room <- n; p.water <- fresh
let last p = if p.room > 0 then p.water.(p.room - 1) else ' '
",
        &[
            "type pool with room = length water",
            "val last : Pool → Char",
        ],
    );
}

#[test]
fn the_rows_of_a_field_may_have_one_length() {
    assert_prints(
        "type board = { files : int; squares : char array array }
let board ranks files = { files; squares = Array.make_matrix ranks files '.' }
let edge b r = b.squares.(r).(b.files - 1)
",
        &[
            "val edge : ∀n, k, i[1 ≤ n ∧ 0 ≤ i ∧ i + 1 ≤ k]. Board {files = n; length squares = k} → Num i → Char",
        ],
    );
    assert_prints(
        "type stairs = { steps : char array array }
let stairs () = { steps = [| [| 'a' |]; [| 'b'; 'c' |] |] }
let first s = s.steps.(0)
",
        &["val stairs : () → Stairs {length steps = 2}"],
    );
}

#[test]
fn a_declared_invariant_is_kept_as_it_is() {
    let source = "type span = { from : int; upto : int } with 0 <= from <= upto
let span from upto = { from; upto }
let blank s = Array.make (s.upto - s.from) ' '
";
    assert_prints(
        source,
        &[
            "type span with 0 <= from <= upto",
            "val span : ∀n, k[0 ≤ n ∧ n ≤ k]. Num n → Num k → Span {from = n; upto = k}",
        ],
    );
}

#[test]
fn a_printed_scheme_is_accepted_as_an_annotation() {
    let annotated = format!(
        "{SHELF}let again : all a, n [1 <= n]. Shelf a {{used = n; used := n - 1}} -> a = fun s -> take s
let more : all a, n. Shelf a {{used = n; ex k [n < k]. used := k; length places := _}} -> a -> () = fun s x -> put s x
let each : all a. (a -> ()) -> Shelf a {{stable}} -> () = fun f s -> visit f s
let f s = more s 1; again s
"
    );
    let checked = invargent::check(annotated);
    assert!(checked.is_accepted(), "{}", checked.rendered_reports());
}

#[test]
fn an_interface_says_all_that_its_source_does() {
    let user = "open Shelf
let two () = let s = empty 0 in put s 1; put s 2; visit print_int s; take s + take s
let full places = { used = Array.length places; places }
let set s = s.used <- 3
";
    let scratch = Scratch::with(&[("shelf.gadt", SHELF), ("user.gadt", user)]);
    scratch.run(&["--no-ml", "shelf.gadt"]).exits(0);
    scratch.run(&["--check", "shelf.gadt"]).exits(0);
    let interface = scratch.read("shelf.gadti");
    assert!(
        interface.contains("}\n  with 0 <= used <= length places\n"),
        "{interface}"
    );
    let from_source = scratch.run(&["--no-ml", "user.gadt"]).exits(0).stdout;
    assert!(
        from_source.contains("[3 ≤ n]. Shelf a {length places = n; used := 3}"),
        "{from_source}"
    );
    let apart = Scratch::with(&[("shelf.gadti", &interface), ("user.gadt", user)]);
    assert_eq!(
        apart.run(&["--no-ml", "user.gadt"]).exits(0).stdout,
        from_source
    );

    for (said, instead) in [
        ("used := n - 1", "used := n"),
        ("; used := n - 1", ""),
        ("0 <= used <=", "used <="),
        (" {stable}", ""),
    ] {
        scratch.write("shelf.gadti", interface.replace(said, instead));
        let run = scratch.run(&["--check", "shelf.gadt"]).exits(2);
        assert!(run.stderr.contains("E0509"), "{said}: {}", run.stderr);
    }
}

#[test]
fn an_ocaml_file_is_held_to_the_fields() {
    let scratch = Scratch::with(&[("shelf.gadt", SHELF)]);
    for (call, status) in [
        ("Shelf.put s 1; Shelf.take s", 0),
        ("Shelf.take s", 2),
        ("s.Shelf.used <- 9; Shelf.take s", 2),
        ("Shelf.take { Shelf.used = 2; places = [| 1 |] }", 2),
    ] {
        scratch.write(
            "user.ml",
            format!("let f () = let s = Shelf.empty 0 in {call}\n"),
        );
        scratch.run(&["user.ml"]).exits(status);
    }
}

#[test]
fn a_guard_tests_the_invariant_and_the_fields() {
    if !has_tool("ocamlc") {
        return;
    }
    let caller =
        "let attempt s = try ignore (Shelf.take s) with Invalid_argument text -> print_endline text
let () = attempt (Shelf.empty 0); attempt { Shelf.used = 2; places = [| 1 |] }
";
    let scratch = Scratch::with(&[("shelf.gadt", SHELF), ("caller.ml", caller)]);
    scratch.run(&["--guard", "shelf.gadt"]).exits(0);
    Run::of(&mut scratch.tool("ocamlc", &["shelf.ml", "caller.ml", "-o", "caller"])).exits(0);
    let run = Run::of(&mut scratch.tool("ocamlrun", &["caller"])).exits(0);
    assert_eq!(
        run.stdout,
        "take: requires 1 <= s.used\ntake: requires s.used <= length of s.places\n"
    );
}
