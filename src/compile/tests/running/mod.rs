//! Runs accepted programs, and accepted mutants of them, on inputs that meet the inferred
//! precondition. No assertion, constructor constraint or external's precondition may fail, and
//! each result must have the inferred indices. Every index must be an integer, except in a
//! definition that was warned of a fraction, and in its users.
//!
//! An external is run from its declared type alone, and returns anything that the type allows.

mod campaign;
mod effectful;
mod evaluate;
mod exported;
mod generate;
mod imperative;
mod multiples;
mod mutate;
mod observe;
mod random;
mod value;
mod world;

use std::path::{Path, PathBuf};

use crate::logic::{Linear, Scheme};
use crate::resolve::module::ItemKind;
use crate::workers::on_large_stack;
use campaign::{Effort, Tally, compiled, programs_under, run};
use mutate::MutationKind;
use value::FaultKind;
use world::World;

const OWN_PROGRAMS: &str = "src/compile/tests/running/programs";

#[test]
fn accepted_programs_and_their_mutants_keep_their_promises() {
    let folder = project_path(OWN_PROGRAMS);
    let tally = campaign(
        &[&folder],
        Effort {
            seeds: 20,
            mutants: 30,
        },
    );
    assert_eq!(tally.programs, programs_under(&folder).len());
    assert_eq!(tally.never_finished, [""; 0]);
    assert!(tally.finished_runs > 3 * tally.abandoned_runs, "{tally:?}");
    for kind in [
        MutationKind::OffByOne,
        MutationKind::SwappedArguments,
        MutationKind::FlippedGuard,
    ] {
        assert!(tally.mutants_run_of(kind) >= 5, "{kind:?}: {tally:?}");
    }
}

/// `RUN_PROGRAMS` names other folders, and `RUN_SEEDS` and `RUN_MUTANTS` set the effort.
#[test]
fn so_do_the_other_programs_of_the_project() {
    let setting = |name| std::env::var(name).ok().map(|it| it.parse().unwrap());
    let effort = Effort {
        seeds: setting("RUN_SEEDS").unwrap_or(4) as u64,
        mutants: setting("RUN_MUTANTS").unwrap_or(1),
    };
    let folders: Vec<PathBuf> = match std::env::var_os("RUN_PROGRAMS") {
        Some(paths) => std::env::split_paths(&paths).collect(),
        None => {
            Vec::from(["examples", "stdlib", "tests/plain", "tests/programs"].map(project_path))
        }
    };
    assert!(campaign(&folders, effort).finished_runs > 0);
}

#[test]
fn every_atom_dropped_from_a_precondition_is_missed() {
    let source = "open Array
        let window v start width = get v (start + width), get v start
        let below x y = assert num x < y; ()
        let apart x y = assert num x < -30 || y > 40; ()";
    for (name, kind) in [
        ("window", FaultKind::Precondition),
        ("below", FaultKind::Assertion),
        ("apart", FaultKind::Assertion),
    ] {
        let inferred = scheme_of(source, name);
        assert_eq!(fault_under(source, name, &inferred), None);
        assert!(!inferred.formula.is_empty());
        for position in 0..inferred.formula.len() {
            let (mut dropped, mut loosened) = (inferred.clone(), inferred.clone());
            dropped.formula.remove(position);
            assert_eq!(fault_under(source, name, &dropped), Some(kind));
            let loosen = |form: &Linear| form.primitive().shift(&(-1).into());
            loosened.formula[position] = inferred.formula[position].map(loosen);
            assert_eq!(fault_under(source, name, &loosened), Some(kind));
        }
    }
}

#[test]
fn inputs_meet_a_precondition_in_each_of_its_ways() {
    let claim = "all n, k [50 <= n && 50 <= k || n <= -50 && k <= -50]. Num n -> Num k -> ()";
    let fault = |condition: &str| {
        fault_as_annotated(&format!("let f x y : {claim} = assert num {condition}; ()"))
    };
    assert_eq!(fault("x + y >= 100 || x + y <= -100"), None);
    assert_eq!(fault("x + y >= 100"), Some(FaultKind::Assertion));
    assert_eq!(fault("x + y <= -100"), Some(FaultKind::Assertion));
}

#[test]
fn inputs_meet_the_invariants_of_external_types() {
    let fault = |invariant: &str| {
        let source = format!(
            "external type Tape : num {invariant}
             external cells : all n. Tape n -> Num n
             let f tape : all n. Tape n -> () = assert num 3 <= cells tape; ()"
        );
        fault_as_annotated(&source)
    };
    assert_eq!(fault("with all n [3 <= n]. Tape n"), None);
    assert_eq!(
        fault("with all n [2 <= n]. Tape n"),
        Some(FaultKind::Assertion)
    );
}

#[test]
fn each_kind_of_false_claim_is_caught() {
    use FaultKind::*;
    let cases = [
        (
            Unreachable,
            "function End -> assert false | Item (x, _) -> x",
            "all a, n. Row (a, n) -> a",
        ),
        (
            ConstructorConstraint,
            "fun x -> Small x",
            "all n [0 <= n && n <= 4]. Num n -> Small",
        ),
        (
            Postcondition,
            "fun x r -> Item (x, r)",
            "all a, n. a -> Row (a, n) -> Row (a, n)",
        ),
        (
            Postcondition,
            "fun x -> x / 2",
            "all n. Num n -> ex k [n <= 2 k]. Num k",
        ),
        (
            Precondition,
            "fun x g -> g (x + 1)",
            "all n. Num n -> (Num n -> ()) -> ()",
        ),
        (Shape, "fun x y -> y", "all a, b. a -> b -> a"),
    ];
    for (kind, body, claim) in cases {
        let source = format!(
            "{}datatype Small\ndatacons Small : all n [n <= 3]. Num n --> Small\n\
             external claim : {claim}\nlet f = {body}",
            super::ROW
        );
        let claimed = on_large_stack(|| {
            let program = super::resolved(&source);
            let mut items = program.root.module.items.iter();
            items.find_map(|item| match &item.kind {
                ItemKind::External(external) => Some(external.scheme.clone()),
                _ => None,
            })
        });
        assert_eq!(
            fault_under(&source, "f", &claimed.unwrap()),
            Some(kind),
            "{body}"
        );
    }
}

#[test]
fn a_cell_that_is_used_at_two_indices_is_caught() {
    let source = "external type Cell : type
        external cell : all a. a -> Cell a
        external read : all a. Cell a -> a
        external write : all a. Cell a -> a -> ()
        let f = let c = cell 0 in write c 1; assert num read c = 0; ()";
    let unit = Scheme::plain(crate::logic::Type::tuple(Vec::new()));
    assert_eq!(fault_under(source, "f", &unit), Some(FaultKind::Assertion));
}

fn project_path(relative: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(relative)
}

/// Fails at any fault.
fn campaign(folders: &[impl AsRef<Path> + Sync], effort: Effort) -> Tally {
    let mut tally = Tally::default();
    on_large_stack(|| {
        let paths = folders.iter().flat_map(|it| programs_under(it.as_ref()));
        paths.for_each(|path| tally.add(&path, effort));
    });
    println!("{tally:#?}");
    assert!(tally.faults.is_empty(), "{}", tally.faults.join("\n"));
    tally
}

fn scheme_of(source: &str, name: &str) -> Scheme {
    on_large_stack(|| {
        let program = compiled(Path::new(super::MAIN), source.as_bytes(), None);
        assert!(program.is_accepted(), "{}", super::report(&program));
        let id = program.root.module.exports.values[name];
        program.global(id).unwrap().scheme.clone()
    })
}

/// The first fault of the last definition, `f`, if it is taken to have its annotation.
fn fault_as_annotated(source: &str) -> Option<FaultKind> {
    let claimed = on_large_stack(|| {
        let program = super::resolved(source);
        assert!(program.is_accepted(), "{}", super::report(&program));
        let last = &program.root.module.definitions.last().unwrap().tree;
        last.bindings[0].annotation.clone().unwrap().scheme
    });
    fault_under(source, "f", &claimed)
}

/// The first fault of the definition, if it is taken to have the scheme.
fn fault_under(source: &str, name: &str, scheme: &Scheme) -> Option<FaultKind> {
    on_large_stack(|| {
        let program = super::resolved(source);
        assert!(program.is_accepted(), "{}", super::report(&program));
        let (world, id) = (
            World::of(&program)?,
            program.root.module.exports.values[name],
        );
        (0..200).find_map(|seed| Some(run(&world, id, scheme, seed).err()?.kind))
    })
}
