//! Programs that would go wrong, each by way of one thing that makes a known field stale.

use super::SHELF;

#[track_caller]
fn assert_refused(source: &str, code: &str) {
    let checked = invargent::check(source);
    let reports = checked.rendered_reports();
    assert!(
        !checked.is_accepted() && reports.contains(code),
        "{source}\n{reports}"
    );
}

#[test]
fn a_field_is_forgotten_whenever_it_may_be_written() {
    for body in [
        "let t = s in t.used <- 0; take s",
        "let t = Fun.id s in t.used <- 0; take s",
        "let both a b = a.used <- 0; take b in both s s",
        "List.iter (fun t -> t.used <- 0) [s]; take s",
        "let later = Fun.id (fun () -> take s) in s.used <- 0; later ()",
        "let later = Fun.id take in s.used <- 0; later s",
        "let kept = ref (fun () -> ()) in kept := (fun () -> s.used <- 0); !kept (); take s",
        "(try s.used <- 0; failwith \"\" with Failure _ -> ()); take s",
        "(s.used <- 0; 1) + take s",
        "take s + take s",
        "match 0 with _ when (s.used <- 0; false) -> 0 | _ -> take s",
        "s.used <- 0; if Fun.id false && (put s 1; true) then 0 else take s",
        "let total = ref 0 in for i = 1 to 2 do total := take s done; !total",
        "List.iter (fun _ -> ignore (take s)) [1; 2]; 0",
        "let rec drain n = if n = 0 then 0 else take s + drain (n - 1) in drain 2",
        "let first { used; _ } () = s.places.(used - 1) in let next = first s in s.used <- 0; s.places <- [||]; next ()",
        "visit (fun _ -> s.used <- 0; s.places <- [||]) s; s.places.(0)",
        "s.used <- 5; take s",
    ] {
        let program = format!("{SHELF}let () = let s = empty 0 in put s 1; print_int ({body})");
        assert_refused(&program, "[E04");
    }
}

#[test]
fn a_top_level_record_is_not_as_it_was_made() {
    let program = "let s = let s = empty 0 in put s 1; s\nlet a = take s\nlet b = take s";
    assert_refused(&format!("{SHELF}{program}"), "E0401");
}

#[test]
fn an_invariant_is_not_broken_where_it_could_be_seen() {
    let pool =
        "type pool = { mutable room : int; mutable water : char array } with room = length water
let last p = if p.room > 0 then p.water.(p.room - 1) else ' '
";
    for between in [
        "ignore (last p)",
        "ignore (int_of_string \"x\")",
        "f ()",
        "ignore (Int.div 1 0)",
    ] {
        let resize = format!(
            "let resize f p = p.water <- [||]; p.room <- 0; p.room <- 1; {between}; p.water <- [| 'a' |]"
        );
        assert_refused(&format!("{pool}{resize}"), "the invariant of `pool`");
    }
    assert_refused(
        &format!("{pool}let p = {{ room = 1; water = [||] }}"),
        "E0401",
    );
}

#[test]
fn a_row_keeps_the_length_of_the_others() {
    let board = "type board = { files : int; squares : char array array }
let b = { files = 2; squares = Array.make_matrix 1 2 '.' }
let edge b = b.squares.(0).(b.files - 1)
";
    for spoil in [
        "b.squares.(0) <- [||]",
        "let { squares; _ } = b in squares.(0) <- [||]",
        "(Fun.id b).squares.(0) <- [||]",
    ] {
        assert_refused(
            &format!("{board}let () = ({spoil}); print_char (edge b)"),
            "[E04",
        );
    }
}

#[test]
fn an_annotation_lists_what_is_written() {
    for (definition, code) in [
        (
            "all a, n. Shelf a {used = n} -> () = fun s -> s.used <- 0",
            "E0406",
        ),
        (
            "all a, n. Shelf a {used = n; used := n} -> () = fun s -> s.used <- 0",
            "[E04",
        ),
        (
            "all a, n [1 <= n]. Shelf a {used = n; used := _} -> a = take",
            "E0406",
        ),
        (
            "all a. (a -> ()) -> Shelf a -> () = fun f s -> visit f s",
            "[E04",
        ),
        (
            "all a, n. Shelf a {places = n} -> () = fun s -> ()",
            "write `length places`",
        ),
        ("all n. Int {used = n} -> () = fun s -> ()", "E0213"),
    ] {
        assert_refused(&format!("{SHELF}let f : {definition}"), code);
    }
}
