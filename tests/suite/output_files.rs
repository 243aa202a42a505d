//! Which files are written, which are never replaced, and the check by `ocamlc`.

use std::fs;

use insta::assert_snapshot;

use crate::support::{Run, Scratch, has_tool};

const GOOD: &str = "let next n = n + 1\n";

fn with_good() -> Scratch {
    Scratch::with(&[("a.gadt", GOOD)])
}

#[test]
fn flags_choose_the_files() {
    let calls: &[(&[&str], &[&str])] = &[
        (&[], &["a.gadt", "a.gadti", "a.ml"]),
        (&["-no_ml"], &["a.gadt", "a.gadti"]),
        (&["-no_sig"], &["a.gadt", "a.ml"]),
        (&["-ml_file", "b.ml"], &["a.gadt", "a.gadti", "b.ml"]),
        (&["--smt2", "-no_ml"], &["a.gadt", "a.gadti", "a.smt2"]),
    ];
    for (flags, files) in calls {
        let scratch = with_good();
        (scratch.run(&[*flags, &["-no_verif", "a.gadt"]].concat())).exits(0);
        assert_eq!(scratch.listing(), *files, "{flags:?}");
    }
}

#[test]
fn only_an_unedited_export_is_replaced() {
    let scratch = with_good();
    let run = |flags: &[&str]| scratch.run(&[flags, &["-no_verif", "a.gadt"]].concat());
    run(&[]).exits(0);
    scratch.write("a.gadt", "let previous n = n - 1\n");
    run(&[]).exits(0);
    let (interface, export) = (scratch.read("a.gadti"), scratch.read("a.ml"));
    assert!(export.contains("previous"));

    scratch.write("a.gadt", GOOD);
    for own in [export + "let mine = 1\n", "let mine = 1\n".to_owned()] {
        scratch.write("a.ml", &own);
        let expected = "[E0552] Error: a.ml was written or edited by hand; \
                        pass --overwrite-ml to replace it\n";
        assert_eq!(run(&[]).exits(2).stderr, expected);
        assert_eq!(scratch.read("a.ml"), own);
        assert_eq!(scratch.read("a.gadti"), interface);
    }
    run(&["-overwrite_ml"]).exits(0);
    assert!(scratch.read("a.ml").contains("next"));
}

#[test]
fn a_failed_run_leaves_the_old_outputs() {
    let scratch = with_good();
    scratch.run(&["-no_verif", "a.gadt"]).exits(0);
    let outputs = || {
        (
            scratch.listing(),
            scratch.read("a.gadti"),
            scratch.read("a.ml"),
        )
    };
    let before = outputs();
    scratch.write("a.gadt", "let fine = 1\nlet broken = missing\n");
    scratch.run(&["-no_verif", "a.gadt"]).exits(2);
    scratch.write("a.gadt", "let fine = 1\n");
    let run = scratch.run(&["-no_verif", "-ml_file", "gone/a.ml", "a.gadt"]);
    assert_snapshot!(run.exits(2).stderr, @"[E0551] Error: cannot write gone/a.ml: no such file or folder");
    assert_eq!(outputs(), before);
}

#[test]
fn a_source_is_never_overwritten() {
    let files = [
        ("a.gadt", GOOD),
        ("b.gadt", GOOD),
        ("b.ml", GOOD),
        ("c.gadt", "open A\n"),
    ];
    let scratch = Scratch::with(&files);
    let calls: [&[&str]; 5] = [
        &["b.ml", "b.gadt"],
        &["-ml_file", "./a.gadt", "a.gadt"],
        &["-ml_file", "a.gadt", "c.gadt"],
        &["-ml_file", "a.gadti", "a.gadt"],
        &["-ml_file", "both.ml", "a.gadt", "c.gadt"],
    ];
    let refusal = |call: &[&str]| scratch.run(&[call, &["-overwrite_ml"]].concat()).exits(2);
    assert_snapshot!(calls.map(|call| refusal(call).stderr).concat(), @r"
    [E0553] Error: b.ml is a source, and would be overwritten
    [E0553] Error: ./a.gadt is a source, and would be overwritten
    [E0553] Error: a.gadt is a source, and would be overwritten
    [E0553] Error: two outputs would both be written to a.gadti
    [E0553] Error: two outputs would both be written to both.ml
    ");
    assert_eq!(scratch.listing(), ["a.gadt", "b.gadt", "b.ml", "c.gadt"]);
    assert!(files.iter().all(|(name, text)| scratch.read(name) == *text));
}

#[test]
fn a_read_only_output_is_left_alone() {
    let scratch = Scratch::with(&[("a.gadt", GOOD), ("a.gadti", "")]);
    let mut permissions = fs::metadata(scratch.path("a.gadti")).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(scratch.path("a.gadti"), permissions).unwrap();
    let run = scratch.run(&["-no_verif", "a.gadt"]).exits(2);
    assert_snapshot!(run.stderr, @"[E0551] Error: cannot write a.gadti: the file is read-only");
    assert_eq!(scratch.listing(), ["a.gadt", "a.gadti"]);
}

#[cfg(unix)]
#[test]
fn links_and_modes_survive() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let scratch = Scratch::with(&[("a.gadt", GOOD), ("kept/a.gadti", "")]);
    let (link, target) = (scratch.path("a.gadti"), scratch.path("kept/a.gadti"));
    fs::set_permissions(&target, fs::Permissions::from_mode(0o640)).unwrap();
    symlink(&target, &link).unwrap();
    scratch.run(&["-no_verif", "a.gadt"]).exits(0);
    let mode = |name| {
        fs::metadata(scratch.path(name))
            .unwrap()
            .permissions()
            .mode()
    };
    assert!(link.is_symlink() && scratch.read("kept/a.gadti").contains("val next"));
    assert_eq!(mode("a.gadti") & 0o777, 0o640);
    assert_eq!(mode("a.ml"), mode("a.gadt"));
}

#[test]
fn an_unchanged_output_still_looks_newer_than_its_source() {
    let scratch = with_good();
    scratch.run(&["-no_ml", "a.gadt"]).exits(0);
    let file = fs::File::open(scratch.path("a.gadti")).unwrap();
    file.set_modified(std::time::UNIX_EPOCH).unwrap();
    scratch.run(&["-no_ml", "a.gadt"]).exits(0);
    let modified = |name| {
        fs::metadata(scratch.path(name))
            .unwrap()
            .modified()
            .unwrap()
    };
    assert!(modified("a.gadti") >= modified("a.gadt"));
}

#[cfg(unix)]
#[test]
fn a_pipe_is_written_to_and_not_replaced() {
    let scratch = with_good();
    Run::of(&mut scratch.tool("mkfifo", &["pipe"])).exits(0);
    let pipe = scratch.path("pipe");
    let reader = std::thread::spawn(move || fs::read_to_string(pipe).unwrap());
    (scratch.run(&["-no_verif", "-ml_file", "pipe", "a.gadt"])).exits(0);
    assert!(!scratch.path("pipe").is_file());
    assert!(reader.join().unwrap().contains("next"));
}

#[test]
fn imported_modules_are_exported_unless_edited() {
    let scratch = Scratch::with(&[("step.gadt", GOOD), ("a.gadt", "let two = Step.next 1")]);
    scratch.run(&["-no_verif", "a.gadt"]).exits(0);
    assert!(scratch.read("step.ml").contains("next"));
    scratch.write("step.ml", "let next = succ\n");
    let run = scratch.run(&["-no_verif", "-overwrite_ml", "a.gadt"]);
    assert_snapshot!(run.exits(0).stderr, @"[W0551] Warning: the export of a module was skipped: step.ml was written or edited by hand; pass --overwrite-ml to replace it");
    assert_eq!(scratch.read("step.ml"), "let next = succ\n");
}

#[test]
fn a_missing_ocamlc_gets_one_line() {
    let scratch = Scratch::with(&[("a.gadt", GOOD), ("b.gadt", GOOD)]);
    let mut command = scratch.command(&["a.gadt", "b.gadt"]);
    let run = Run::of(command.env("PATH", scratch.path("nothing"))).exits(0);
    assert_snapshot!(run.stderr, @"Note: ocamlc is not on the PATH, so the exported OCaml was not checked");
    assert!(scratch.path("b.ml").exists());
}

#[test]
fn ocamlc_takes_any_name_and_leaves_nothing_behind() {
    if !has_tool("ocamlc") {
        return;
    }
    let name = "-it's $HOME; a.gadt";
    let (scratch, temporary) = (Scratch::with(&[(name, GOOD)]), Scratch::with(&[]));
    let mut command = scratch.command(&["--", name]);
    let run = Run::of(command.env("TMPDIR", temporary.path(""))).exits(0);
    assert_eq!(run.stderr, "");
    assert_eq!(scratch.listing().len(), 3);
    assert!(temporary.listing().is_empty());
}

#[test]
fn an_export_that_ocamlc_rejects_is_not_written() {
    if !has_tool("ocamlc") {
        return;
    }
    let scratch = Scratch::with(&[("a.gadt", r#"external let one : Int = "1.0""#)]);
    let run = scratch.run(&["a.gadt"]).exits(2);
    assert_snapshot!(run.stderr.lines().next().unwrap(), @"[E0554] Error: ocamlc rejects the export, so a.ml was not written; pass --no-verif to write it anyway");
    assert!(run.stderr.contains("float"), "{}", run.stderr);
    assert_eq!(scratch.listing(), ["a.gadt"]);
}

#[test]
fn a_module_that_the_user_supplies_need_not_be_compiled_yet() {
    if !has_tool("ocamlc") {
        return;
    }
    let interface = ("clock.gadti", "val now : () -> Int\n");
    let scratch = Scratch::with(&[interface, ("a.gadt", "let start = Clock.now ()")]);
    assert_snapshot!(scratch.run(&["a.gadt"]).exits(0).stderr, @"[W0550] Warning: ocamlc could not check a.ml: it has no compiled module Clock");
    scratch.write("clock.ml", "let now () = 0\n");
    Run::of(&mut scratch.tool("ocamlc", &["-c", "clock.ml"])).exits(0);
    assert_eq!(scratch.run(&["a.gadt"]).exits(0).stderr, "");
}

#[test]
fn an_interface_that_may_be_someones_work_is_kept() {
    let scratch = with_good();
    let run = || scratch.run(&["--no-ml", "a.gadt"]).exits(0).stderr;
    run();
    let ours = scratch.read("a.gadti");
    scratch.write("a.gadt", "let next n = n + 2\n");
    assert_eq!(run(), "");
    // Earlier releases wrote no checksum.
    let unstamped = |text: &str| text.split_once('\n').unwrap().1.to_owned();
    scratch.write("a.gadti", unstamped(&scratch.read("a.gadti")));
    assert_eq!(run(), "");
    assert_eq!(scratch.listing(), ["a.gadt", "a.gadti"]);

    let olds = [
        ("a.gadti.orig", unstamped(&ours), false),
        ("a.gadti.orig2", ours.replace("+ 1", "+ 5"), true),
        (
            "a.gadti.orig3",
            "val next : all n. Num n -> Int\n".to_owned(),
            true,
        ),
    ];
    for (_, old, is_by_hand) in &olds {
        scratch.write("a.gadti", old);
        assert_eq!(run().contains("W0552"), *is_by_hand, "{old}");
        assert!(scratch.read("a.gadti").contains("n + 2"));
    }
    for (copy, old, _) in olds {
        assert_eq!(scratch.read(copy), old);
    }
}

#[cfg(unix)]
#[test]
fn a_dangling_link_is_written_through_and_a_circle_is_refused() {
    use std::os::unix::fs::symlink;
    let scratch = Scratch::with(&[("a.gadt", GOOD), ("out/other", "")]);
    symlink("out/middle.ml", scratch.path("a.ml")).unwrap();
    symlink("real.ml", scratch.path("out/middle.ml")).unwrap();
    scratch.run(&["a.gadt"]).exits(0);
    assert!(scratch.path("a.ml").is_symlink() && scratch.read("out/real.ml").contains("next"));
    symlink("round.ml", scratch.path("round.ml")).unwrap();
    scratch.run(&["--ml-file", "round.ml", "a.gadt"]).exits(2);
    assert!(scratch.path("round.ml").is_symlink());
}

/// A run of `a.gadt` whose `ocamlc` is this shell script, and whose temporary folder is `tmp`.
#[cfg(unix)]
fn with_ocamlc(scratch: &Scratch, script: &str) -> std::process::Command {
    use std::os::unix::fs::PermissionsExt;
    scratch.write("bin/ocamlc", format!("#!/bin/sh\n{script}\n"));
    fs::set_permissions(
        scratch.path("bin/ocamlc"),
        fs::Permissions::from_mode(0o755),
    )
    .unwrap();
    fs::create_dir(scratch.path("tmp")).unwrap();
    let path = format!(
        "{}:{}",
        scratch.path("bin").display(),
        std::env::var("PATH").unwrap()
    );
    let mut command = scratch.command(&["a.gadt"]);
    command.env("PATH", path).env("TMPDIR", scratch.path("tmp"));
    command
}

#[cfg(unix)]
#[test]
fn a_broken_installation_is_not_blamed_on_the_export() {
    let scratch = with_good();
    let script = "echo 'Error: Unbound module Stdlib' >&2; exit 2";
    let run = Run::of(&mut with_ocamlc(&scratch, script)).exits(0);
    assert!(
        run.stderr.contains("W0550") && run.stderr.contains("broken"),
        "{}",
        run.stderr
    );
    assert!(scratch.read("a.ml").contains("next"));
}

#[cfg(unix)]
#[test]
fn a_signal_leaves_no_folder_and_no_child() {
    use std::os::unix::process::ExitStatusExt;
    let scratch = with_good();
    let script = "echo $$ > \"$TMPDIR/../child\"; kill -TERM $PPID; exec sleep 100";
    let status = with_ocamlc(&scratch, script).output().unwrap().status;
    assert_eq!(status.signal(), Some(15));
    assert_eq!(fs::read_dir(scratch.path("tmp")).unwrap().count(), 0);
    assert_eq!(scratch.listing(), ["a.gadt", "bin", "child", "tmp"]);
    Run::of(&mut scratch.tool("sh", &["-c", "kill -0 $(cat child)"])).exits(1);
}
