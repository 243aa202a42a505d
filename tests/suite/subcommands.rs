//! The arguments and streams of `hlde`, `herbrand` and `completions`.

use crate::support::Scratch;

#[test]
fn hlde_takes_its_mode_on_either_side() {
    let scratch = Scratch::with(&[]);
    let answer = |arguments: &[&str]| scratch.run(arguments).exits(0).stdout;
    assert_eq!(answer(&["hlde", "--count", "x + y = 2 z"]), "3\n");
    assert_eq!(answer(&["hlde", "x + y = 2 z", "--count-unifiers"]), "5\n");
    assert_eq!(
        answer(&["hlde", "--unifiers", "x + y = 2 z"])
            .lines()
            .count(),
        5
    );
    assert_eq!(answer(&["hlde", "x + y = 2 z"]).lines().count(), 4);
    (scratch.run(&["hlde", "--count", "--unifiers", "x = y"])).exits(2);
}

#[test]
fn an_equation_may_start_with_a_minus() {
    for equation in ["-x + y = 0", "-h + y = 0", "-h=-y", "-2 x + y = 0"] {
        let run = Scratch::with(&[]).run(&["hlde", equation, "--count"]);
        assert_eq!(run.exits(0).stdout, "1\n", "{equation}");
    }
}

#[test]
fn a_malformed_equation_is_shown() {
    let run = Scratch::with(&[]).run(&["hlde", "x + = y"]).exits(2);
    assert!(run.stderr.contains("<equation>:1:"), "{}", run.stderr);
}

#[test]
fn herbrand_exits_with_2_at_an_invalid_assertion() {
    let program = |last| format!("Herbrand u, v;\nmain() {{ u = k; v = {last};\nassert u = v; }}");
    let scratch = Scratch::with(&[("same", &program("k")), ("other", &program("g(k)"))]);
    let usual = scratch.run(&["herbrand", "same"]).exits(0).stdout;
    let piped = scratch.run_with_input(&["herbrand", "-"], &program("k"));
    assert_eq!(piped.stdout, usual);
    let all_points = scratch.run(&["herbrand", "--all-points", "same"]);
    assert!(all_points.exits(0).stdout.len() > usual.len());
    let run = scratch.run(&["herbrand", "other"]).exits(2);
    assert!(run.stderr.contains("other:3:"), "{}", run.stderr);
}

#[test]
fn completions_cover_the_usual_shells() {
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        let run = Scratch::with(&[]).run(&["completions", shell]).exits(0);
        assert!(run.stdout.contains("overwrite-ml"), "{shell}");
    }
}

#[test]
fn only_the_first_word_can_be_a_subcommand() {
    let scratch = Scratch::with(&[("hlde", "let one = 1"), ("lsp.gadt", "let one = 1")]);
    let calls: [&[&str]; 5] = [
        &["./hlde", "-no_ml"],
        &["--", "hlde"],
        &["-no_ml", "hlde"],
        &["lsp.gadt", "-no_ml"],
        &["lsp.gadt", "hlde", "-no_ml"],
    ];
    for call in calls {
        assert!(
            scratch
                .run(call)
                .exits(0)
                .stdout
                .ends_with("val one : Num 1\n")
        );
    }
    assert_eq!(scratch.run(&["hlde", "--count", "x = y"]).stdout, "1\n");
    let late = scratch.run(&["-j1", "herbrand", "lsp.gadt"]).exits(2);
    let expected = "[E0553] Error: the subcommand herbrand must be the first word\n";
    assert_eq!(late.stderr, expected);
}
