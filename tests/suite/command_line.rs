//! Flags, streams and exit statuses.

use insta::assert_snapshot;
use serde_json::{Value, json};

use crate::support::{Run, Scratch};

const GOOD: &str = "let next n = n + 1\n";
const GOOD_SCHEME: &str = "val next : ∀n. Num n → Num (n + 1)\n";
const HALF_GOOD: &str = "let broken = missing\nlet next n = n + 1\n";

fn with_good() -> Scratch {
    Scratch::with(&[("a.gadt", GOOD), ("bad.gadt", HALF_GOOD)])
}

#[test]
fn schemes_go_to_standard_output() {
    let run = with_good().run(&["-no_verif", "a.gadt"]).exits(0);
    assert_eq!((&*run.stdout, &*run.stderr), (GOOD_SCHEME, ""));
}

#[test]
fn good_schemes_are_printed_beside_errors() {
    let run = with_good().run(&["bad.gadt"]).exits(2);
    assert_eq!(run.stdout, GOOD_SCHEME);
    assert!(run.stderr.contains("bad.gadt:1:14"), "{}", run.stderr);
}

#[test]
fn a_limit_exits_with_3_unless_there_is_also_an_error() {
    let scratch = with_good();
    scratch.write("big.gadt", format!("let big = {}", "9".repeat(5000)));
    scratch.run(&["big.gadt"]).exits(3);
    scratch.run(&["big.gadt", "bad.gadt"]).exits(2);
}

#[test]
fn an_empty_file_is_accepted() {
    let run = Scratch::with(&[("e.gadt", "")]).run(&["-no_verif", "e.gadt"]);
    assert_eq!(run.exits(0).stdout, "");
}

#[test]
fn help_and_version_have_both_spellings() {
    let scratch = Scratch::with(&[]);
    for flag in ["--help", "-help", "-h"] {
        assert!(scratch.run(&[flag]).exits(0).stdout.contains("--no-ml"));
    }
    for flag in ["--version", "-version"] {
        let expected = format!("invargent {}\n", env!("CARGO_PKG_VERSION"));
        assert_eq!(scratch.run(&[flag]).exits(0).stdout, expected);
    }
    assert!(scratch.run(&[]).exits(2).stderr.contains("Usage:"));
}

#[test]
fn the_manual_lists_every_option() {
    let manual = include_str!("../../docs/command-line.md");
    let help = Scratch::with(&[]).run(&["--help"]).stdout;
    for option in help.split_whitespace().filter(|it| it.starts_with("--")) {
        let option = option.replace(['<', '>'], "");
        assert!(manual.contains(&option), "{option} is not in the manual");
    }
}

#[test]
fn the_original_flags_work() {
    let calls: &[&[&str]] = &[
        &["-inform", "-no_sig", "-overwrite_ml", "-full_annot"],
        &["-keep_assert_false", "-show_extypes", "-if_else_no_when"],
        &["-allow_dead_code", "-force_no_dead_code", "-no_verif"],
        &["-ml_file", "b.ml", "-num_is", "float"],
        &["-num_is_mod", "Int64", "--no_sig", "-no-sig"],
    ];
    for flags in calls {
        let run = with_good().run(&[&["a.gadt", "-no_verif"], *flags].concat());
        assert_eq!(run.exits(0).stdout, GOOD_SCHEME, "{flags:?}");
    }
}

#[test]
fn tuning_flags_get_one_note() {
    let flags = ["-prefer_guess", "-affine_penalty", "-3", "-prefer_guess"];
    let run = with_good().run(&[&flags[..], &["-no_ml", "a.gadt"]].concat());
    assert_snapshot!(run.exits(0).stderr, @"Note: ignoring -prefer_guess, -affine_penalty: the solver needs no tuning");
    let run = with_good().run(&["-num_prune_at", "a.gadt"]).exits(2);
    assert_snapshot!(run.stderr, @"error: a number is required after '-num_prune_at'");
}

#[test]
fn a_misspelt_flag_gets_a_suggestion() {
    let run = with_good().run(&["-no_verify", "a.gadt"]).exits(2);
    assert!(run.stderr.contains("--no-verif'"), "{}", run.stderr);
}

#[test]
fn inform_and_time_print_each_scheme_once() {
    let scratch = Scratch::with(&[("a.gadt", "let x, y = 1, 2\nlet _ = x\nlet z = y\n")]);
    let usual = scratch.run(&["-no_ml", "a.gadt"]).exits(0).stdout;
    assert_eq!(scratch.run(&["-no_ml", "-inform", "a.gadt"]).stdout, usual);
    let timed = scratch.run(&["-no_ml", "-time", "a.gadt"]).stdout;
    assert_eq!(timed.matches(" ms *)").count(), 3, "{timed}");
}

#[test]
fn several_files_are_reported_in_order_at_any_number_of_jobs() {
    let scratch = with_good();
    scratch.write("z.gadt", "let zero = 0\n");
    let files = ["z.gadt", "gone.gadt", "bad.gadt", "a.gadt"];
    let run = |jobs| scratch.run(&[&["-no_ml", jobs], &files[..]].concat());
    assert_eq!(run("-j1"), run("--jobs=4"));
    assert_snapshot!(run("-j2").exits(2).stdout, @r"
    (* z.gadt *)
    val zero : Num 0
    (* bad.gadt *)
    val next : ∀n. Num n → Num (n + 1)
    (* a.gadt *)
    val next : ∀n. Num n → Num (n + 1)
    ");
    assert!(scratch.path("a.gadti").exists());
}

#[test]
fn standard_input_writes_no_file() {
    let scratch = Scratch::with(&[]);
    let run = scratch.run_with_input(&["-"], GOOD).exits(0);
    assert_eq!(run.stdout, GOOD_SCHEME);
    assert!(scratch.listing().is_empty());
    let run = scratch.run_with_input(&["-"], HALF_GOOD).exits(2);
    assert!(run.stderr.contains("<stdin>:1:14"), "{}", run.stderr);
}

#[test]
fn each_unusable_input_gets_one_line() {
    let scratch = Scratch::with(&[("folder/a.gadt", GOOD)]);
    scratch.write("image.gadt", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\x01\x02\x03");
    let run = scratch.run(&["gone.gadt", "folder", "image.gadt"]).exits(2);
    assert_snapshot!(run.stderr, @r"
    [E0550] Error: cannot read gone.gadt: no such file or folder
    [E0550] Error: cannot read folder: it is a folder, not a file
    [E0101] Error: image.gadt: this is a binary file, not a source text
    ");
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let scratch = with_good();
    let calls: [&[&str]; 4] = [
        &["-no_ml", "a.gadt"],
        &["--help"],
        &["completions", "bash"],
        &["hlde", "--unifiers", "([1,1,1],[3,3,2])"],
    ];
    for arguments in calls {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let run = Run::of(scratch.command(arguments).stdout(writer)).exits(141);
        assert_eq!(run.stderr, "");
    }
}

#[test]
fn colour_needs_a_terminal_and_yields_to_no_color() {
    let scratch = with_good();
    let has_colour = |variables: &[&str]| {
        let mut command = scratch.command(&["bad.gadt"]);
        command.envs(variables.iter().map(|name| (name, "1")));
        Run::of(&mut command).stderr.contains('\x1b')
    };
    assert!(!has_colour(&[]));
    assert!(has_colour(&["CLICOLOR_FORCE"]));
    assert!(!has_colour(&["CLICOLOR_FORCE", "NO_COLOR"]));
}

#[test]
fn json_has_one_line_for_each_file() {
    let run = with_good().run(&["--json", "bad.gadt", "gone.gadt"]);
    let run = run.exits(2);
    let parse = |line| serde_json::from_str::<Value>(line).unwrap();
    let [bad, gone] = &run.stdout.lines().map(parse).collect::<Vec<_>>()[..] else {
        panic!("{}", run.stdout);
    };
    assert_eq!(run.stderr, "");
    assert_eq!(bad["status"], 2);
    assert_eq!(bad["schemes"][0]["scheme"], "∀n. Num n → Num (n + 1)");
    assert_eq!(
        bad["diagnostics"][0]["primary"]["location"],
        json!({
            "file": "bad.gadt",
            "start": { "line": 1, "column": 14 },
            "end": { "line": 1, "column": 21 },
        })
    );
    assert_eq!(gone["diagnostics"][0]["code"], "E0550");
}

#[test]
fn modules_are_found_on_include_paths() {
    let files = [("lib/step.gadt", GOOD), ("a.gadt", "let two = Step.next 1")];
    let scratch = Scratch::with(&files);
    scratch.run(&["-no_ml", "a.gadt"]).exits(2);
    for flags in [&["-I", "lib"][..], &["-Ilib"]] {
        let run = scratch.run(&[flags, &["-no_ml", "a.gadt"]].concat());
        assert_eq!(run.exits(0).stdout, "val two : Num 2\n");
    }
}

#[test]
fn check_compares_with_the_interface_and_writes_nothing() {
    let scratch = Scratch::with(&[("a.gadt", GOOD)]);
    let run = scratch.run(&["--check", "a.gadt"]).exits(2);
    assert_snapshot!(run.stderr, @"[E0550] Error: cannot read a.gadti: no such file or folder");
    let special = "val next : Num 1 -> Num 2\n";
    scratch.write("a.gadti", special);
    scratch.run(&["--check", "a.gadt"]).exits(0);
    assert_eq!(scratch.read("a.gadti"), special);
    scratch.write("a.gadti", "val next : all n. Num n -> Num n\n");
    scratch.run(&["--check", "a.gadt"]).exits(2);
    assert_eq!(scratch.listing(), ["a.gadt", "a.gadti"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_cap_on_memory_shrinks_the_stack() {
    let scratch = with_good();
    let script = r#"ulimit -v 200000 && exec "$0" -no_verif a.gadt"#;
    let arguments = ["-c", script, env!("CARGO_BIN_EXE_invargent")];
    let run = Run::of(&mut scratch.tool("sh", &arguments)).exits(0);
    assert_eq!(run.stdout, GOOD_SCHEME);
}

#[test]
fn the_short_format_has_one_line_for_each_report() {
    let scratch = Scratch::with(&[
        ("a.gadt", "let only True = 1\nlet two = gone\n"),
        ("b.ml", "let v = [| 1 |]\nlet x = v.(1)\n"),
    ]);
    let run = scratch
        .run(&["--format", "short", "--quiet", "a.gadt", "b.ml", "c.gadt"])
        .exits(2);
    assert_eq!(run.stdout, "");
    let starts = [
        "a.gadt:1:10: warning: ",
        "a.gadt:2:11: error: ",
        "b.ml:2:9: error: ",
        "invargent: error: ",
    ];
    assert_eq!(run.stderr.lines().count(), starts.len(), "{}", run.stderr);
    for (line, start) in run.stderr.lines().zip(starts) {
        assert!(line.starts_with(start) && line.ends_with(']'), "{line}");
    }
}

#[test]
fn denied_warnings_fail_the_run_and_write_nothing() {
    let scratch = Scratch::with(&[
        ("a.gadt", "let only True = 1\n"),
        ("b.gadt", "let one = 1\n"),
    ]);
    let run = scratch.run(&["--deny-warnings", "a.gadt"]).exits(2);
    assert!(run.stderr.contains("W0650") && run.stderr.contains("E0556"));
    assert_eq!(scratch.listing(), ["a.gadt", "b.gadt"]);
    let run = scratch
        .run(&["--deny-warnings", "--json", "a.gadt"])
        .exits(2);
    assert_eq!(
        serde_json::from_str::<Value>(&run.stdout).unwrap()["status"],
        2
    );
    scratch.run(&["--deny-warnings", "b.gadt"]).exits(0);
    scratch.run(&["a.gadt"]).exits(0);
}

#[test]
fn a_denied_warning_about_an_import_writes_nothing() {
    let files = [
        ("a.gadt", "let one = 1\n"),
        ("a.ml", "let own = 1\n"),
        ("b.gadt", "let two = A.one + 1\n"),
    ];
    let scratch = Scratch::with(&files);
    let run = scratch
        .run(&["--deny-warnings", "--no-verif", "b.gadt"])
        .exits(2);
    assert!(run.stderr.contains("W0551"));
    assert_eq!(scratch.listing(), ["a.gadt", "a.ml", "b.gadt"]);
}

#[test]
fn an_ocaml_interface_is_not_taken_for_a_program() {
    let scratch = Scratch::with(&[("a.mli", "type t = A\n")]);
    assert!(scratch.run(&["a.mli"]).exits(2).stderr.contains("E0553"));
    assert_eq!(scratch.listing(), ["a.mli"]);
}

#[test]
fn the_short_format_counts_columns_in_bytes() {
    let scratch = Scratch::with(&[("a.gadt", "let f : ∀a. a → a = nothing\n")]);
    let run = scratch.run(&["--format", "short", "a.gadt"]).exits(2);
    assert!(
        run.stderr.starts_with("a.gadt:1:25: error"),
        "{}",
        run.stderr
    );
}
