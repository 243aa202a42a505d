//! Programs are exported, compiled with `ocamlc` and run.
//!
//! Each `tests/export/NAME.gadt` must print `NAME.out`.

use std::fs;
use std::path::PathBuf;

use crate::support::{Run, Scratch, files_under, has_tool, project_path};

const PRINT: &str = "external let print : String -> () = \"print_string\"\n";

#[test]
fn programs_print_what_their_source_says() {
    if !has_tool("ocamlc") {
        return;
    }
    for (name, source, expected) in programs() {
        for flags in [
            &[][..],
            &["--full-annot", "--keep-assert-false"],
            &["--guard"],
        ] {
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
        scratch.run(&["--mli", "first.gadt"]).exits(0);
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

#[test]
fn what_ocaml_would_repeat_reorder_or_refuse_gets_a_warning() {
    let many = String::from_iter((0..247).map(|it| format!("datacons Op{it} : Char --> Op\n")));
    let cases = [
        ("W0612", "external let once : all a. a -> Bool = \"let fresh = ref true in fun _ -> let it = !fresh in fresh := false; it\"".to_owned()),
        ("W0612", "let a = [| 'a' |]\nlet guarded f = if a = a then f else f\nlet same = guarded (fun x -> x)".to_owned()),
        ("W0615", "type ring = Link of int * ring\nlet rec a = (Io.print \"a\"; Link (1, b)) and b = (Io.print \"b\"; Link (2, a))".to_owned()),
        ("W0616", format!("datatype Op\n{many}")),
        ("W0617", "external type Key : type = \"string\"\ndatatype Kind : type\ndatacons Keyed : all a. a --> Kind (Key a)".to_owned()),
    ];
    for (code, source) in cases {
        let run = Scratch::with(&[("main.gadt", &source)]).run(&["--no-verif", "main.gadt"]);
        let run = run.exits(0);
        assert!(run.stderr.contains(code), "{source}\n{}", run.stderr);
    }
}

#[test]
fn a_delayed_call_still_fails_in_its_place() {
    if !has_tool("ocamlc") {
        return;
    }
    let source = |flag| {
        format!(
            "let only True = fun x -> x\nlet same = only {flag}\nlet () = Io.print (same \"on\"); same ()\n"
        )
    };
    let run = |flag| {
        build_and_run(
            &Scratch::with(&[("main.gadt", &source(flag))]),
            &[],
            &["main.ml"],
        )
    };
    assert_eq!(run("True").exits(0).stdout, "on");
    let failed = run("False").exits(2);
    assert!(
        failed.stdout.is_empty() && failed.stderr.contains("Match_failure"),
        "{failed:?}"
    );
}

#[test]
fn a_program_may_hide_the_names_that_its_numbers_need() {
    if !has_tool("ocamlc") {
        return;
    }
    let source = "let float_of_int () = ()\nlet int_of_float () = ()\nlet int64_of_int () = ()
let ( +. ) () () = ()\nlet () = for i = 1 to 2 do Io.print_num (i + 6) done\n";
    for name in ["float", "int64"] {
        let scratch = Scratch::with(&[("main.gadt", source)]);
        let run = build_and_run(&scratch, &["--num-is", name], &["main.ml"]);
        assert_eq!(run.exits(0).stdout, "78");
    }
}

#[test]
fn an_interface_keeps_what_its_users_need_to_call_the_export() {
    if !has_tool("ocamlc") {
        return;
    }
    let library = "datatype Sink : type\ndatacons Sink : all a. (a -> ()) --> Sink a
datatype Array\ndatacons Row : Array
external let unused : Int = \"Array.length ([||] : int array)\"
external started : Float = \"caml_sys_time\"
let sink f = Sink f\nlet drain = sink (fun _ -> Io.print \"drained\")\nlet row = Row\n";
    let main = "let kept = Tools.row, Float.add Tools.started 1.0
let () = match Tools.drain with Tools.Sink f -> f 'x'\n";
    let scratch = Scratch::with(&[("tools.gadt", library), ("main.gadt", main)]);
    scratch.run(&["tools.gadt"]).exits(0);
    fs::remove_file(scratch.path("tools.gadt")).unwrap();
    let run = build_and_run(&scratch, &[], &["tools.ml", "main.ml"]);
    assert_eq!(run.exits(0).stdout, "drained");
}

#[test]
fn an_interface_tells_a_module_of_the_library_from_a_file_of_its_name() {
    let scratch = Scratch::with(&[
        (
            "option.gadt",
            "datatype Option : type\ndatacons Nothing : all a. Option a\nlet own Nothing = ()\n",
        ),
        (
            "both.gadt",
            "let parsed = Int.of_string \"1\"\nlet mine = Option.Nothing\n",
        ),
        ("right.gadt", "let () = Option.own Both.mine\n"),
        ("wrong.gadt", "let () = Option.own Both.parsed\n"),
    ]);
    scratch.run(&["--no-ml", "both.gadt"]).exits(0);
    scratch.run(&["--check", "both.gadt"]).exits(0);
    fs::remove_file(scratch.path("both.gadt")).unwrap();
    scratch.run(&["--no-ml", "right.gadt"]).exits(0);
    let run = scratch.run(&["--no-ml", "wrong.gadt"]).exits(2);
    assert!(run.stderr.contains("E0301"), "{}", run.stderr);
}

#[test]
fn the_library_takes_no_stack_for_long_lists() {
    if !has_tool("ocamlc") {
        return;
    }
    let source = "open List
let show list = Io.print_num (length list); Io.print \" \"
let all = Array.to_list (Array.init 20000 (fun i -> Int.rem (Int.mul i 7919) 10007))
let is_small x = Int.less x 5000
let () =
  show (map Int.succ all); show (take 15000 all); show (replicate 20000 ());
  show (append all all); show (sort Int.less all); show (merge Int.less all all);
  let left, _ = unzip (zip all all) in show left;
  let small = filter is_small all in
  let again, _ = partition is_small all in
  Io.print_num (length small - length again);
  Io.print_int (fold_right Int.min all 1)\n";
    // With another type of numbers, no function is left to OCaml's library.
    for flags in [&[][..], &["--num-is", "int64"]] {
        let scratch = Scratch::with(&[("main.gadt", source)]);
        build_and_run(&scratch, flags, &["main.ml"]).exits(0);
        let mut program = scratch.tool(scratch.path("main.exe").to_str().unwrap(), &[]);
        let run = Run::of(program.env("OCAMLRUNPARAM", "l=8k")).exits(0);
        assert_eq!(run.stdout, "20000 15000 20000 40000 20000 40000 20000 00");
    }
}

#[test]
fn kernels_allocate_no_more_than_plain_ocaml_and_lose_their_checks_when_unsafe() {
    if !has_tool("ocamlopt") {
        return;
    }
    let read = |name: &str| fs::read_to_string(project_path("benches/kernels").join(name)).unwrap();
    let driver = read("driver.ml");
    let exported = Scratch::with(&[
        ("kernels.gadt", &read("kernels.gadt")),
        ("driver.ml", &driver),
    ]);
    let plain = Scratch::with(&[("kernels.ml", &read("plain.ml")), ("driver.ml", &driver)]);
    exported.run(&["--no-verif", "kernels.gadt"]).exits(0);
    let results = [&exported, &plain].map(|scratch| {
        let arguments = ["-unsafe", "-S", "kernels.ml", "driver.ml", "-o", "driver"];
        Run::of(&mut scratch.tool("ocamlopt", &arguments)).exits(0);
        let driver = scratch.path("driver");
        let run =
            |arguments: &[&str]| Run::of(&mut scratch.tool(driver.to_str().unwrap(), arguments));
        let names = run(&[]).exits(0).stdout;
        Vec::from_iter(
            names
                .lines()
                .map(|name| format!("{name}: {}", run(&[name, "3"]).exits(0).stdout)),
        )
    });
    assert!(results[0].len() >= 6);
    assert_eq!(results[0], results[1]);
    assert!(!exported.read("kernels.s").contains("array_bound_error"));
}

#[test]
fn the_examples_copy_only_what_ocaml_lacks() {
    let scratch = Scratch::with(&[]);
    scratch.copy_programs("examples", "examples");
    for name in ["binary_search", "loops", "grades/main"] {
        scratch
            .run(&["--no-verif", &format!("examples/{name}.gadt")])
            .exits(0);
        let export = scratch.read(&format!("examples/{name}.ml"));
        assert!(
            !export.contains("= struct") && !export.contains("let v1"),
            "{export}"
        );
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

#[test]
fn a_long_export_is_the_same_at_any_number_of_jobs() {
    let mut source =
        "datatype Tag : type\ndatacons Word : Tag String\ndatacons Switch : Tag Bool\n".to_owned();
    for number in 0..400 {
        // The wrapper of each local existential is named as the export comes to it.
        let padding = ", ()".repeat(number / 150);
        source += &match number % 150 {
            140 => format!(
                "let f{number} n =\n  let rec pick k = eif k <= 0 then (Word, \"a\"{padding}) else (Switch, True{padding}) in\n  \
                 let tag, x{padding} = pick n in ()\n"
            ),
            7 => format!("let f{number} n = n / 2\n"),
            _ => format!("let f{number} n = n + {number}\n"),
        };
    }
    let scratch = Scratch::with(&[("long.gadt", &source)]);
    let [alone, together] = ["-j1", "-j4"].map(|jobs| {
        scratch.run(&[jobs, "long.gadt"]).exits(0);
        scratch.read("long.ml")
    });
    assert_eq!(alone, together);
    for wrapper in ["| Some_tag :", "| Some_tag_2 :"] {
        assert_eq!(alone.matches(wrapper).count(), 1, "{alone}");
    }
}
