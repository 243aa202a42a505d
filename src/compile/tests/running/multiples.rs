//! Indices such as `2 n` and `3 n + 1`, carried through data and through functions.

use std::path::Path;

use super::campaign::{Effort, compiled, run};
use super::mutate::MutationKind;
use super::value::FaultKind;
use super::world::World;
use super::{campaign, fault_as_annotated, project_path};
use crate::compile::tests::{MAIN, ROW};
use crate::workers::on_large_stack;

/// Runs the programs of one folder, and every mutant of them.
fn keep_their_promises(carrier: &str) {
    let folder = project_path("src/compile/tests/running/multiples").join(carrier);
    let effort = Effort {
        seeds: 12,
        mutants: usize::MAX,
    };
    let tally = campaign(&[folder], effort);
    assert_eq!(tally.programs, 1);
    assert_eq!(tally.never_finished, [""; 0]);
    assert!(tally.mutants >= 10, "{tally:?}");
    assert!(
        tally.mutants_run_of(MutationKind::OffByOne) > 0,
        "{tally:?}"
    );
}

#[test]
fn in_options() {
    keep_their_promises("options");
}

#[test]
fn in_lists() {
    keep_their_promises("lists");
}

#[test]
fn in_constructors() {
    keep_their_promises("constructors");
}

#[test]
fn through_functions_and_callbacks() {
    keep_their_promises("callbacks");
}

#[test]
fn a_size_that_is_no_multiple_is_caught_wherever_it_arrives() {
    let declarations = "open Option
        datatype Even
        datacons Even : all n. Row ((), 2 n) --> Even
        external outside : all n. Row ((), 2 n) -> ()
        external among : all n, k. Row (Row ((), 2 n), k) -> ()
        external feed : all n. Row ((), n) -> (Row ((), n) -> ()) -> ()
        let inside row : all n. Row ((), 2 n) -> () = ()
        let later x row : all n. () -> Option (Row ((), 2 n)) -> () = ()
        let apply g x = g x";
    for call in [
        "outside row",
        "inside row",
        "let _ = Even row in ()",
        "later () (Some row)",
        "among (Item (row, End))",
        "apply inside row",
        "feed row inside",
    ] {
        let fault = |size| {
            let claim = format!("all n. Row ((), {size}) -> ()");
            fault_as_annotated(&format!(
                "{ROW}{declarations}\nlet f row : {claim} = {call}"
            ))
        };
        assert_eq!(fault("2 n + 2"), None, "{call}");
        assert_eq!(fault("2 n + 1"), Some(FaultKind::Fraction), "{call}");
    }
}

#[test]
fn a_result_is_held_to_the_multiple_that_it_promises() {
    let fault = |rest| {
        let claim = "all n. Num n -> ex k. Num (3 k + 1)";
        fault_as_annotated(&format!("let f x : {claim} = 6 * x + {rest}"))
    };
    assert_eq!((fault(4), fault(5)), (None, Some(FaultKind::Fraction)));
}

#[test]
fn a_definition_that_was_warned_of_is_excused_with_its_users() {
    let source = "external rest : all n. Num (3 n) -> ex k [n <= k]. Num k
        let warned () = let k = rest 10 in ()
        let user () = warned ()
        let other () = let k = rest 9 in ()";
    on_large_stack(|| {
        let program = compiled(Path::new(MAIN), source.as_bytes(), None);
        let mut world = World::of(&program).unwrap();
        let outcome = |world: &World, name: &str| {
            let id = program.root.module.exports.values[name];
            let outcome = run(world, id, &program.global(id).unwrap().scheme, 0);
            (
                world.fractional.contains(&id),
                outcome.map_err(|fault| fault.kind),
            )
        };
        assert_eq!(outcome(&world, "warned"), (true, Ok(true)));
        assert_eq!(outcome(&world, "user"), (true, Ok(true)));
        assert_eq!(outcome(&world, "other"), (false, Ok(true)));
        world.fractional.clear();
        assert_eq!(outcome(&world, "user"), (false, Err(FaultKind::Fraction)));
    });
}
