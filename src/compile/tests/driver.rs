//! Scheduling, stand-ins for wrong definitions, and the options of a run.

use std::sync::{Arc, Mutex};

use insta::assert_snapshot;

use super::{MAIN, codes, compiled, compiled_with, report, schemes, solved};
use crate::compile::{DeadCode, Options, Progress};

#[test]
fn the_users_of_a_wrong_definition_are_skipped_in_silence() {
    let program = compiled(
        "let bad = nowhere let user = bad + () let far = user
let ill = () + 1 let other = ill ()
let good = ()",
    );
    assert_eq!(codes(&program).len(), 2, "{}", report(&program));
    assert_eq!(solved(&program.root), ["ill", "good"]);
    assert_eq!(schemes(&program), ["good : ()"]);
}

#[test]
fn an_annotation_stands_in_for_a_wrong_definition() {
    let program = compiled("let bad : Num 2 = nowhere let user = bad + 1");
    assert_eq!(codes(&program), ["E0201"]);
    assert_eq!(schemes(&program), ["bad : Num 2", "user : Num 3"]);
}

#[test]
fn each_name_of_a_top_level_pattern_is_generalised() {
    let program = compiled("let same, one = (fun x -> x), 1 let both = same (), same one");
    assert_eq!(schemes(&program)[..2], ["same : ∀a. a → a", "one : Num 1"]);
    assert_eq!(codes(&program), [""; 0]);
}

#[test]
fn the_number_of_jobs_changes_nothing() {
    let mut source = "external need : all n [0 <= n]. Num n -> ()\nlet f0 n = need n\n".to_owned();
    for it in 1..200 {
        source += &format!("let f{it} n = f{} (n - 1); need (n + {it})\n", it / 2);
        if it % 25 == 0 {
            source += &format!("let wrong{it} = f{it} 0\n");
        }
    }
    let [alone, together] = [1, 4].map(|jobs| {
        let finished = Mutex::new(Vec::new());
        let progress = |step: Progress| finished.lock().unwrap().push((step.done, step.total));
        let options = Options {
            jobs,
            progress: Some(&progress),
            ..Options::default()
        };
        let program = compiled_with(&[(MAIN, &source)], &options);
        assert_eq!(finished.lock().unwrap().iter().max(), Some(&(207, 207)));
        assert_eq!(codes(&program).len(), 7);
        (schemes(&program), report(&program))
    });
    assert_eq!(alone, together);
}

#[test]
fn a_cancelled_run_solves_nothing_and_is_not_accepted() {
    let options = Options {
        cancel: Some(Arc::new(true.into())),
        ..Options::default()
    };
    let program = compiled_with(&[(MAIN, "let x = ()")], &options);
    assert!(program.cancelled && !program.is_accepted());
    assert_eq!(solved(&program.root), [""; 0]);
}

#[test]
fn dead_code() {
    let with = |dead_code| {
        let options = Options {
            dead_code,
            ..Options::default()
        };
        compiled_with(
            &[(MAIN, "let f n = if n + 1 <= n then 'a' else 'b'")],
            &options,
        )
    };
    assert_eq!(codes(&with(DeadCode::Allow)), [""; 0]);
    assert_eq!(codes(&with(DeadCode::Warn)), ["W0401"]);
    assert!(!with(DeadCode::Forbid).is_accepted());
    assert_snapshot!(report(&with(DeadCode::Forbid)));
}
