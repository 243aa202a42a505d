//! Programs are exported, compiled with `ocamlc` and run.
//!
//! Each `tests/export/NAME.gadt` must print `NAME.out`.

use std::path::{Path, PathBuf};
use std::{env, fs};

use crate::support::{Run, Scratch, files_under, has_tool, project_path};

const PRINT: &str = "external let print : String -> () = \"print_string\"\n";

#[test]
fn programs_print_what_their_source_says() {
    if !has_tool("ocamlc") {
        return;
    }
    for (name, source, expected) in programs() {
        for flags in [&[][..], &["--full-annot", "--keep-assert-false"]] {
            let scratch = Scratch::with(&[("main.gadt", &source)]);
            let printed = build_and_run(&scratch, flags, &["main.ml"]).exits(0).stdout;
            assert_eq!(printed, expected, "{name} with {flags:?}");
            assert!(!scratch.read("main.ml").contains("Obj."), "{name}");
        }
    }
}

#[test]
fn an_interface_is_a_module_with_the_same_interface() {
    for (name, source, _) in programs() {
        let scratch = Scratch::with(&[("first.gadt", &source)]);
        scratch.run(&["--no-ml", "first.gadt"]).exits(0);
        let interface = scratch.read("first.gadti");
        scratch.write("second.gadti", &interface);
        scratch.write("main.gadt", "open Second\n");
        let loaded = scratch.run(&["--no-ml", "main.gadt"]).exits(0);
        assert_eq!(loaded.stderr, "", "{name}");
        scratch.run(&["--check", "first.gadt"]).exits(0);
    }
}

#[test]
fn every_obligation_is_unsatisfiable() {
    if !has_tool("z3") {
        return;
    }
    let source = "open Array\nlet middle v = get v (length v / 2)\n";
    let scratch = Scratch::with(&[("main.gadt", source)]);
    scratch.run(&["--smt2", "--no-ml", "main.gadt"]).exits(0);
    let queries = scratch.read("main.smt2");
    assert!(queries.contains("; middle, at main.gadt:2:"), "{queries}");
    let answers = Run::of(&mut scratch.tool("z3", &["main.smt2"])).exits(0);
    assert_eq!(
        answers.stdout,
        "unsat\n".repeat(queries.matches("(check-sat)").count())
    );
}

#[test]
fn the_outputs_read_well() {
    let source = "\
(** A stack that knows its depth. *)
datatype Stack : type * num
datacons Bottom : all a. Stack (a, 0)
(** The top comes first. *)
datacons Push : all a, n [0 <= n]. a * Stack (a, n) --> Stack (a, n + 1)
datatype Label : type
datacons Text : Label String
datacons Flag : Label Bool

(** Never called on [Bottom]. *)
let top = function Bottom -> assert false | Push (x, _) -> x

let rec keep wanted = efunction
  | Bottom -> Bottom
  | Push (x, rest) ->
    (** The rest goes first. *)
    let kept = keep wanted rest in
    eif wanted x then Push (x, kept) else kept

let label n = eif n <= 0 then Text else Flag
";
    let scratch = Scratch::with(&[("stack.gadt", source)]);
    scratch
        .run(&["--no-verif", "--show-extypes", "stack.gadt"])
        .exits(0);
    insta::assert_snapshot!("interface", scratch.read("stack.gadti"));
    insta::assert_snapshot!("ocaml", scratch.read("stack.ml"));
}

#[test]
fn a_failed_test_and_a_runtime_failure_stop_the_program() {
    if !has_tool("ocamlc") {
        return;
    }
    let failing_test = "let small n = if n <= 3 then True else False\ntest small 1;\n  small 4\n";
    let failure = "let stop = if True then runtime_failure \"no more\" else ()\n";
    for (source, message) in [
        (failing_test, "test failed at main.gadt:3"),
        (failure, "no more"),
    ] {
        let scratch = Scratch::with(&[("main.gadt", source)]);
        let run = build_and_run(&scratch, &[], &["-noassert", "main.ml"]).exits(2);
        assert!(run.stderr.contains(message), "{}", run.stderr);
    }
}

#[test]
fn patterns_that_assume_their_type_on_the_way_to_assert_false_compile() {
    if !has_tool("ocamlc") {
        return;
    }
    for (parameter, pattern, argument) in [
        ("b", "Off", "Off"),
        ("(b, ())", "(Off, ())", "(Off, ())"),
        ("Held b", "Held (Off as x)", "(Held Off)"),
        ("b", "Held _", "(Held ())"),
    ] {
        let source = format!(
            "{PRINT}datatype Unit : type
datacons Count : Unit Int
datacons Letter : Unit Char
datatype Switch
datacons Off : Switch
datatype Held : type
datacons Held : all a. a --> Held a
let clash : all a, b. Unit a -> {parameter} -> () -> Unit a -> () = function
  | Letter -> (fun _ _ _ -> ())
  | Count -> fun ({pattern}) () Letter -> assert false
let waiting = clash Count {argument} ()
let () = print \"partly applied\"
"
        );
        for flags in [&[][..], &["--full-annot", "--keep-assert-false"]] {
            let scratch = Scratch::with(&[("main.gadt", &source)]);
            let printed = build_and_run(&scratch, flags, &["main.ml"]).exits(0).stdout;
            assert_eq!(printed, "partly applied", "{pattern}");
        }
    }
}

#[test]
fn numbers_can_have_another_type() {
    if !has_tool("ocamlc") {
        return;
    }
    let source = format!(
        "{PRINT}let third n = (1 - 2 * n) / 3
let name = function 0 -> \"zero \" | -3 -> \"minus three \" | n when n < 0 -> \"low \" | _ -> \"high \"
let () = let k = third 4 in print (name k); let k = third 0 in print (name k)\n"
    );
    for flags in [
        ["--num-is", "float"],
        ["--num-is", "int64"],
        ["--num-is-mod", "Int32"],
    ] {
        let scratch = Scratch::with(&[("main.gadt", &source)]);
        let printed = build_and_run(&scratch, &flags, &["main.ml"])
            .exits(0)
            .stdout;
        assert_eq!(printed, "minus three zero ", "{flags:?}");
    }
}

#[test]
fn a_number_of_another_type_serves_as_an_int() {
    if !has_tool("ocamlc") {
        return;
    }
    let source = "external let show : Int -> () = \"print_int\"
external next : Int -> Int = \"%succint\"
let counter = Ref.make 0
let () = Ref.set counter (Ref.get counter + 2); show (next (Ref.get counter))
let () = Io.print_int (Array.get (Array.init 3 (fun i -> i * i)) 2)
let () = Option.iter (fun n -> show (n + 1)) (Int.of_string \"4\")\n";
    for flags in [
        ["--num-is", "float"],
        ["--num-is", "int64"],
        ["--num-is-mod", "Int32"],
    ] {
        let scratch = Scratch::with(&[("main.gadt", source)]);
        let printed = build_and_run(&scratch, &flags, &["main.ml"])
            .exits(0)
            .stdout;
        assert_eq!(printed, "345", "{flags:?}");
    }
}

#[test]
fn modules_agree_on_existentials() {
    if !has_tool("ocamlc") {
        return;
    }
    let tags = "datatype Tag : type\ndatacons Word : Tag String\ndatacons Mute : Tag ()\n";
    let maker = |word| {
        format!("open Tags\nlet make n = eif n <= 0 then (Word, \"{word}\") else (Mute, ())\n")
    };
    let main = format!(
        "open Tags\n{PRINT}let show : all a. Tag a -> a -> () = function Word -> print | Mute -> fun _ -> ()
let run left =
  let make = if left then Left.make else Right.make in
  let tag, x = make 0 in
  show tag x
let () = run True; run False\n"
    );
    let scratch = Scratch::with(&[
        ("tags.gadt", tags),
        ("left.gadt", &maker("left ")),
        ("right.gadt", &maker("right")),
        ("main.gadt", &main),
    ]);
    let files = ["tags.ml", "left.ml", "right.ml", "main.ml"];
    assert_eq!(
        build_and_run(&scratch, &[], &files).exits(0).stdout,
        "left right"
    );
}

#[test]
fn modules_exported_apart_agree_on_library_types() {
    if !has_tool("ocamlc") {
        return;
    }
    let maker = "open List
let numbers = Cons (Int.of_num 3, Cons (Int.of_num 1, Nil))
let set = Avl.of_list Int.less numbers\n";
    let printer = "let print set = let all = Avl.to_list set in List.iter Io.print_int all\n";
    let main = "datatype List
datacons Some : List
external let count : all a, n. List.List (a, n) -> Int = \"List.length\"
let () = Printer.print Maker.set; Io.print_int (count Maker.numbers)
let () = match Avl.least Maker.set with Option.Some x -> Io.print_int x | Option.None -> ()\n";
    let scratch = Scratch::with(&[
        ("maker.gadt", maker),
        ("printer.gadt", printer),
        ("main.gadt", main),
    ]);
    scratch.run(&["maker.gadt"]).exits(0);
    let alone = scratch.read("maker.ml");
    let files = ["maker.ml", "printer.ml", "main.ml"];
    assert_eq!(build_and_run(&scratch, &[], &files).exits(0).stdout, "1321");
    assert_eq!(scratch.read("maker.ml"), alone);
}

#[test]
fn a_module_may_have_the_name_of_one_of_ocamls() {
    if !has_tool("ocamlc") {
        return;
    }
    let shout = "external let shout : String -> String = \"String.uppercase_ascii\"\n";
    let main = format!("{PRINT}{shout}let () = print (shout String.greeting)\n");
    let scratch = Scratch::with(&[
        ("string.gadt", "let greeting = \"hi\"\n"),
        ("main.gadt", &main),
    ]);
    assert_eq!(
        build_and_run(&scratch, &[], &["string.ml", "main.ml"])
            .exits(0)
            .stdout,
        "HI"
    );
}

#[test]
fn the_dune_rule_of_the_manual_builds_a_program_that_shares_library_types() {
    if !has_tool("dune") {
        return;
    }
    let manual = fs::read_to_string(project_path("docs/export.md")).unwrap();
    let rule = manual
        .split("```dune\n")
        .nth(1)
        .unwrap()
        .split("```")
        .next()
        .unwrap();
    let prices = "open Array\nlet all = make 3 (Int.of_num 7)\n";
    let main = "open Array
external let show : Int -> () = \"fun n -> print_int (Array.length [| n |] + n)\"
let () = show (get Prices.all 2)\n";
    let scratch = Scratch::with(&[
        ("dune-project", "(lang dune 2.0)\n"),
        ("dune", rule),
        ("prices.gadt", prices),
        ("main.gadt", main),
    ]);
    let executable = Path::new(env!("CARGO_BIN_EXE_invargent"));
    let mut folders = vec![executable.parent().unwrap().to_owned()];
    folders.extend(env::split_paths(&env::var_os("PATH").unwrap()));
    let mut dune = scratch.tool("dune", &["exec", "--root", ".", "./main.exe"]);
    let run = Run::of(dune.env("PATH", env::join_paths(folders).unwrap()));
    assert_eq!(run.exits(0).stdout, "8");
}

#[test]
fn the_size_of_deep_code_is_linear() {
    let size = |depth: usize| {
        let value = format!("{}Z{}", "S (".repeat(depth), ")".repeat(depth));
        let branches = "if b then (".repeat(depth) + "Z" + &") else Z".repeat(depth);
        let source = format!(
            "datatype N\ndatacons Z : N\ndatacons S : N --> N\nlet big = {value}\nlet deep b = {branches}\n"
        );
        let scratch = Scratch::with(&[("main.gadt", &source)]);
        scratch.run(&["--no-verif", "main.gadt"]).exits(0);
        scratch.read("main.ml").len()
    };
    assert!(size(2000) < 11 * size(200));
}

#[test]
fn what_ocaml_cannot_express_gets_a_warning() {
    let maker = "open Tags\nlet maker = Box (efunction True -> Word | False -> Mute)\n";
    let tags = "datatype Tag : type\ndatacons Word : Tag String\ndatacons Mute : Tag ()
datatype Box : type\ndatacons Box : all a. a --> Box a\n";
    let cases = [
        ("W0611", "let huge = 4611686018427387904\n".to_owned()),
        (
            "W0612",
            format!(
                "{PRINT}let announce f = print \"ready\"; f\nlet same = announce (fun x -> x)\n"
            ),
        ),
        ("W0613", "let makers = Left.maker, Right.maker\n".to_owned()),
        (
            "W0614",
            "datacons Blank : String\nlet name = \"Ada\"\n".to_owned(),
        ),
    ];
    for (code, source) in cases {
        let files = [
            ("tags.gadt", tags),
            ("left.gadt", maker),
            ("right.gadt", maker),
            ("main.gadt", &source),
        ];
        let run = Scratch::with(&files)
            .run(&["--no-verif", "main.gadt"])
            .exits(0);
        assert!(run.stderr.contains(code), "{}", run.stderr);
        insta::assert_snapshot!(code, format!("{source}\n{}", run.stderr));
    }
}

/// The name, the source and the expected output of each program.
fn programs() -> Vec<(String, String, String)> {
    let paths = files_under(&project_path("tests/export"), "gadt");
    assert!(!paths.is_empty());
    let read = |path| fs::read_to_string(path).unwrap();
    let program = |path: PathBuf| {
        (
            path.display().to_string(),
            read(path.clone()),
            read(path.with_extension("out")),
        )
    };
    paths.into_iter().map(program).collect()
}

/// Exports `main.gadt`, and runs what `ocamlc` makes of its arguments, without any warning.
fn build_and_run(scratch: &Scratch, flags: &[&str], ocamlc: &[&str]) -> Run {
    scratch
        .run(&[flags, &["--no-verif", "main.gadt"]].concat())
        .exits(0);
    let arguments = [&["-w", "+a-70", "-o", "main.exe"], ocamlc].concat();
    let compiled = Run::of(&mut scratch.tool("ocamlc", &arguments));
    assert_eq!(compiled.stderr, "", "{}", scratch.read("main.ml"));
    Run::of(&mut scratch.tool(scratch.path("main.exe").to_str().unwrap(), &[]))
}
