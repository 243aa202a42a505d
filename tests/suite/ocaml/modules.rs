//! Programs of several files.

use super::Answer;
use crate::support::Scratch;

const ROW: &str = "let last a = a.(Array.length a - 1)\nlet zeros n = Array.make (1 + abs n) 0\n";

#[test]
fn a_call_is_checked_against_the_module_beside_it() {
    let status = |main| {
        Answer::of(
            &Scratch::with(&[("row.ml", ROW), ("main.ml", main)]),
            "main.ml",
        )
        .status
    };
    assert_eq!(
        status("let () = print_int (Row.last (Row.zeros (read_int ())))"),
        0
    );
    assert_eq!(status("open Row\nlet () = print_int (last [||])"), 2);
}

#[test]
fn a_module_is_found_through_include_folders() {
    let scratch = Scratch::with(&[
        ("lib/row.ml", ROW),
        ("main.ml", "let x = (Row.zeros 3).(0)"),
    ]);
    scratch.run(&["-I", "lib", "main.ml"]).exits(0);
    scratch.run(&["main.ml"]).exits(2);
}

#[test]
fn what_an_interface_hides_holds_only_for_the_calls_in_the_file() {
    let source = "let at a f = a.(f () * f ())\nlet first x = at [| x |] (fun () -> 0)\n";
    let hidden = Scratch::with(&[("m.ml", source), ("m.mli", "val first : int -> int")]);
    assert_eq!(Answer::of(&hidden, "m.ml").status, 0);
    assert_eq!(Answer::to(source).status, 2);
    hidden.write("m.ml", source.replace("-> 0", "-> 1"));
    assert_eq!(Answer::of(&hidden, "m.ml").status, 2);
}

#[test]
fn an_unknown_library_may_do_anything_with_what_it_is_given() {
    let source = |call| format!("let () = let i = ref 0 in {call}; print_int [| 1 |].(!i)");
    assert_eq!(Answer::to(&source("Elsewhere.show !i")).status, 0);
    assert_eq!(Answer::to(&source("Elsewhere.show i")).status, 2);
    assert_eq!(
        Answer::to(&source("Elsewhere.later (fun () -> incr i)")).status,
        2
    );
}

#[test]
fn modules_that_name_each_other_get_an_answer() {
    let scratch = Scratch::with(&[
        ("a.ml", "let x = B.y\nlet z = \"a\".[0]"),
        ("b.ml", "let y = A.x"),
    ]);
    assert_eq!(Answer::of(&scratch, "a.ml").verdicts(), ["proved"]);
}

#[test]
fn a_neighbour_that_is_malformed_is_reported() {
    let scratch = Scratch::with(&[
        ("row.ml", "let let"),
        ("main.ml", "let x = (Row.zeros 3).(0)"),
    ]);
    let answer = Answer::of(&scratch, "main.ml");
    assert_eq!(
        answer.json["diagnostics"][0]["primary"]["location"]["file"],
        "row.ml"
    );
}

#[test]
fn a_call_of_an_export_is_checked_against_its_scheme() {
    let module = "open Array\n\
        let inner v = init (length v - 2) (fun i -> get v (i + 1))\n\
        let corner m = get (get m 0) 1\n\
        let halve : all n. Num (2 n) -> Num n = fun x -> x / 2\n\
        let rec upto i n f = if i < n then (f i; upto (i + 1) n f) else ()\n\
        datatype Pile : num\ndatacons Floor : Pile 0\n\
        datacons On : all n [0 <= n]. Int * Pile n --> Pile (n + 1)\n\
        let floor () = Floor\nlet put x p = On (x, p)\nlet top = function On (x, _) -> x | Floor -> assert false\n";
    let status = |main: &str| {
        let answer = Answer::of(
            &Scratch::with(&[
                ("lib.gadt", module),
                ("main.ml", &format!("let _ = {main}")),
            ]),
            "main.ml",
        );
        assert!(answer.is_well_formed(), "{}", answer.json);
        answer.status
    };
    for (right, old, new) in [
        ("(Lib.inner [| 1; 2; 3 |]).(0)", "; 3", ""),
        (
            "Lib.inner (Array.make (abs (read_int ()) + 2) 0)",
            "+ 2",
            "+ 1",
        ),
        ("Lib.corner (Array.make_matrix 1 2 0)", "1 2", "2 1"),
        ("Lib.halve (2 * read_int ())", "2 *", "3 *"),
        ("Lib.top (Lib.put 1 (Lib.floor ()))", "Lib.put 1", ""),
        (
            "Lib.top (Lib.put 1 (Lib.floor ()))",
            "Lib.floor ()",
            "Lib.Floor",
        ),
    ] {
        assert_eq!(
            (status(right), status(&right.replace(old, new))),
            (0, 2),
            "{right}"
        );
    }
}

fn status_beside(file: &str, module: &str, main: &str) -> i32 {
    let answer = Answer::of(
        &Scratch::with(&[(file, module), ("main.ml", main)]),
        "main.ml",
    );
    assert!(
        answer.status == 3 || answer.is_well_formed(),
        "{}",
        answer.json
    );
    answer.status
}

#[test]
fn a_site_of_another_file_is_seen_however_it_is_reached() {
    let get = "let get (a : int array) i = a.(i)";
    let functor = "module F (M : sig val n : int end) = struct let v = [| 1 |].(M.n) end";
    let hard =
        "let f n = if n > 0 then [| 1 |].(int_of_string (string_of_int n)) else 0\nlet _ = f 0";
    for (module, main) in [
        (get, "let o = object method m = Lib.get [| 1 |] 4 end"),
        (
            get,
            "module type S = sig val get : int array -> int -> int end\nlet m = (module Lib : S)",
        ),
        (functor, "module N = Lib.F (struct let n = 4 end)"),
        (hard, "let _ = Lib.f 9"),
    ] {
        assert_ne!(status_beside("lib.ml", module, main), 0, "{main}");
    }
    assert_eq!(
        status_beside("lib.ml", functor, "module N = Lib.F (struct let n = 0 end)"),
        0
    );
    assert_eq!(status_beside("lib.ml", hard, "let _ = Lib.f 0"), 0);
}

#[test]
fn ocaml_cannot_break_what_an_export_relies_on() {
    for (module, main) in [
        (
            "let p = [| 0; 1 |]\nlet get () = [| 1; 2 |].(p.(0))",
            "let () = Lib.p.(0) <- 4",
        ),
        (
            "let mk () = let r = ref 0 in (r, fun () -> [| 1 |].(!r))",
            "let () = fst (Lib.mk ()) := 4",
        ),
        (
            "let mk () = let h = Hashtbl.create 1 in Hashtbl.add h 0 0; (h, fun () -> [| 1 |].(Hashtbl.find h 0))",
            "let _ = Lib.mk ()",
        ),
        (
            "let f r g = g (); [| 1; 2 |].(!r)",
            "let r = ref 0\nlet _ = Lib.f r (fun () -> r := 4)",
        ),
        (
            "let f m g = g (); m.(0).(1)",
            "let _ = let a = Array.make_matrix 2 2 0 in Lib.f a (fun () -> a.(0) <- [||])",
        ),
        (
            "let f m w = w.(0) <- Array.make (Random.int 2) 0; m.(0).(1)",
            "let _ = let a = Array.make_matrix 2 2 0 in Lib.f a a",
        ),
        (
            "let f m w x = w.(0) <- x; m.(0).(1)",
            "let _ = let a = Array.make_matrix 2 2 0 in Lib.f a a [||]",
        ),
        (
            "let fs = [fun i -> [| 1 |].(i)]",
            "let _ = List.map (fun f -> f 4) Lib.fs",
        ),
    ] {
        assert_eq!(status_beside("lib.gadt", module, main), 2, "{main}");
    }
    let fresh = "let grid n = Array.make_matrix n n 0";
    assert_eq!(
        status_beside("lib.gadt", fresh, "let _ = Array.length (Lib.grid 2)"),
        0
    );
}

#[test]
fn a_library_functor_is_not_trusted_with_a_function_that_has_a_precondition() {
    let main = "module S = Set.Make (struct type t = int include Lib end)\nlet s = S.add 9 (S.singleton 7)";
    let ranks = "open Array\nlet ranks = make 4 0\n";
    let status = |rest: &str| status_beside("lib.gadt", &format!("{ranks}{rest}"), main);
    assert_eq!(status("let compare a b = get ranks a - get ranks b"), 2);
    assert_eq!(
        status("let rank a = get ranks a\nlet compare a b = a - b"),
        0
    );
    assert_eq!(Answer::to("module S = Set.Make (String)").status, 0);
}
