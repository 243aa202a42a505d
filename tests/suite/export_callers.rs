//! What OCaml code gets when it calls an export: `--guard` and `--mli`.

use crate::support::{Run, Scratch, has_tool};

const TABLES: &str = r#"open Array

(** A copy of some elements. *)
let slice v start count = sub v start count
let second v = let one = slice v 1 1 in get one 0
let sums a b = map2 Int.add a b
let leader names = List.head names
let entry table row column = Matrix.get table row column
let pairs v : all a, n. Array (a, 2 n) -> Int = length v / 2
let ratio a b = a / b
let reader v = Io.print "opened "; fun i -> get v i
let between v (lo, hi) = sub v lo (hi - lo)
let unbounded x = x + 1
"#;

#[test]
fn a_guard_refuses_exactly_the_calls_that_break_a_precondition() {
    if !has_tool("ocamlc") {
        return;
    }
    let calls = [
        ("slice v 1 2", "fine"),
        ("slice v 3 0", "fine"),
        ("slice v (-1) 1", "slice: requires 0 <= start"),
        (
            "slice v 2 2",
            "slice: requires start + count <= length of v",
        ),
        (
            "slice v max_int max_int",
            "slice: requires start + count <= length of v",
        ),
        ("second [| 1 |]", "second: requires 2 <= length of v"),
        ("sums v v", "fine"),
        ("sums v [||]", "sums: requires length of a = length of b"),
        ("leader [ 1 ]", "fine"),
        ("leader []", "leader: requires 1 <= length of names"),
        ("entry (`Matrix (3, [| v |])) 0 2", "fine"),
        (
            "entry (`Matrix (3, [| v |])) 0 3",
            "entry: requires column + 1 <= part 1 of table",
        ),
        ("pairs [| 1; 2 |]", "fine"),
        ("pairs v", "pairs: requires length of v mod 2 = 0"),
        ("ratio 1 (-1)", "fine"),
        ("ratio 1 0", "ratio: requires b <> 0"),
        ("reader v", "opened fine"),
        (
            "reader v max_int",
            "opened reader: requires argument 2 + 1 <= length of v",
        ),
        ("between v (1, 3)", "fine"),
        (
            "between v (1, 4)",
            "between: requires part 2 of argument 2 <= length of v",
        ),
        ("unbounded min_int", "fine"),
    ];
    let attempt = |(call, _): &(&str, &str)| {
        format!(
            "let () = print_endline (try ignore (Tables.{call}); \"fine\" with Invalid_argument why -> why)\n"
        )
    };
    let caller =
        "let v = [| 1; 2; 3 |]\n".to_owned() + &String::from_iter(calls.iter().map(attempt));
    let scratch = Scratch::with(&[("tables.gadt", TABLES), ("caller.ml", &caller)]);
    let run = scratch
        .run(&["--guard", "--mli", "--quiet", "tables.gadt"])
        .exits(0);
    assert_eq!(run.stdout + &run.stderr, "");
    let files = [
        "-unsafe",
        "tables.mli",
        "tables.ml",
        "caller.ml",
        "-o",
        "caller",
    ];
    Run::of(&mut scratch.tool("ocamlc", &files)).exits(0);
    let printed = Run::of(&mut scratch.tool(scratch.path("caller").to_str().unwrap(), &[]));
    assert_eq!(
        Vec::from_iter(printed.exits(0).stdout.lines()),
        calls.map(|it| it.1)
    );
}

#[test]
fn guards_leave_the_code_of_the_module_as_it_is() {
    let body = |flags: &[&str]| {
        let scratch = Scratch::with(&[("tables.gadt", TABLES)]);
        scratch
            .run(&[flags, &["--no-verif", "tables.gadt"]].concat())
            .exits(0);
        let export = scratch.read("tables.ml");
        export[export.find("(** A copy").unwrap()..].to_owned()
    };
    let (plain, guarded) = (body(&[]), body(&["--guard"]));
    assert!(
        guarded
            .strip_prefix(&plain)
            .unwrap()
            .contains("invalid_arg")
    );
}

#[test]
fn what_a_guard_cannot_test_gets_a_warning() {
    let source = "datatype Tower : num
datacons Ground : Tower 0
datacons Floor : all n [0 <= n]. Tower n --> Tower (n + 1)
let lower tower = match tower with Ground -> assert false | Floor rest -> rest
let corner rows = rows.(0).(0)
let chosen choose v = v.(choose ())
let tools v = (fun i -> v.(i)), ()
let harmless tower names = (match tower with Ground -> () | Floor _ -> ()); List.iter Io.print names
";
    let run = Scratch::with(&[("a.gadt", source)]).run(&["--guard", "--no-verif", "a.gadt"]);
    let reports = run.exits(0).stderr;
    let notes = reports
        .lines()
        .filter_map(|it| Some(it.split_once("not tested: ")?.1));
    assert_eq!(
        Vec::from_iter(notes),
        [
            "1 <= index of tower",
            "the elements of rows",
            "what choose returns",
            "what is passed to the functions in its result",
        ]
    );
}

#[test]
fn the_signature_reads_well() {
    let source = "(** Sizes in metres. *)
type plot = { width : int; depth : int }
exception Empty
(** The mean, rounded down. *)
let middle lo hi = assert num lo <= hi; (lo + hi) / 2
let at v i = Array.get v i
let name = 'x'
let name = \"plots\"
";
    let scratch = Scratch::with(&[("plots.gadt", source)]);
    scratch.run(&["--mli", "plots.gadt"]).exits(0);
    insta::assert_snapshot!("signature", scratch.read("plots.mli"));
}

#[test]
fn our_signature_is_kept_in_step_and_another_is_left_alone() {
    let scratch = Scratch::with(&[("a.gadt", "let one = 1\n")]);
    scratch.run(&["--mli", "a.gadt"]).exits(0);
    scratch.write("a.gadt", "let two = 2\n");
    scratch.run(&["a.gadt"]).exits(0);
    assert!(scratch.read("a.mli").contains("val two"));
    scratch.write("a.mli", "val two : int\n");
    scratch.run(&["a.gadt"]).exits(0);
    assert!(
        scratch
            .run(&["--mli", "a.gadt"])
            .exits(2)
            .stderr
            .contains("E0552")
    );
    assert_eq!(scratch.read("a.mli"), "val two : int\n");
}
