//! `--overflow`, for both kinds of file.

use crate::support::Scratch;

/// The exit status without the flag and with it, which have to be the same for `.gadt` and `.ml`.
#[track_caller]
fn statuses(source: &str) -> [i32; 2] {
    let scratch = Scratch::with(&[("a.gadt", source), ("b.ml", source)]);
    [&[][..], &["--overflow"]].map(|flags| {
        let [gadt, ocaml] =
            ["a.gadt", "b.ml"].map(|it| scratch.run(&[flags, &["--no-ml", it]].concat()));
        assert_eq!(
            gadt.status, ocaml.status,
            "{flags:?}\n{}{}",
            gadt.stderr, ocaml.stderr
        );
        gadt.status.unwrap()
    })
}

const TABLE: &str = "let table = Array.make 8 0\n";

#[test]
fn a_proof_that_rests_on_what_may_wrap_is_refused() {
    for body in [
        "let _ = let i = read_int () in if i >= 0 && i + 1 < 8 then table.(i) else 0",
        "let _ = let i = read_int () in if i >= 0 && 2 * i < 8 then table.(i) else 0",
        "let _ = let i = read_int () in if i < 8 && i - 1 >= 0 then table.(i) else 0",
        "let _ = table.(abs (read_int ()) mod 8)",
        "let _ = let i = read_int () in if i >= 0 && succ i < 8 then table.(i) else 0",
        "let _ = let i = read_int () in if i >= 0 then table.(i * i mod 8) else 0",
        "let _ = let n = ref 0 in while read_int () > 0 do n := !n + 1000000000000000000 done; table.(!n mod 8)",
    ] {
        assert_eq!(statuses(&format!("{TABLE}{body}")), [0, 2], "{body}");
    }
}

#[test]
fn ordinary_loops_are_still_accepted() {
    for source in [
        "let total v = let s = ref 0 in for i = 0 to Array.length v - 1 do s := !s + v.(i) done; !s",
        "let clear v n = for i = 0 to n - 1 do v.(i) <- 0 done",
        "let rec find v x i = if i >= Array.length v then -1 else if v.(i) = x + 1 then i else find v x (i + 1)",
        "let search v x = let lo = ref 0 and hi = ref (Array.length v) in\n\
         while !lo < !hi do let mid = (!lo + !hi) / 2 in (if v.(mid) < x then lo := mid + 1 else hi := mid) done; !lo",
        "let steps v = Array.init (Array.length v - 1) (fun i -> v.(i + 1) - v.(i))",
    ] {
        assert_eq!(statuses(source), [0, 0], "{source}");
    }
}

#[test]
fn the_library_and_the_examples_are_accepted() {
    let scratch = Scratch::with(&[(
        "l.gadt",
        "open List\nlet size l = length (append l (map (fun x -> x) l))\n",
    )]);
    scratch.copy_programs("examples", "examples");
    scratch
        .run(&["--overflow", "--no-ml", "l.gadt", "examples/avl.gadt"])
        .exits(0);
}
