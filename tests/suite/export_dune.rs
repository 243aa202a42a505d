//! The dune rules of the manual.

use std::path::Path;
use std::{env, fs};

use crate::support::{Run, Scratch, has_tool, project_path};

#[test]
fn the_export_builds_with_an_interface_and_after_a_plain_run() {
    if !has_tool("dune") {
        return;
    }
    let main = "open Array
external let show : Int -> () = \"fun n -> print_int (Array.length [| n |] + n)\"
let () = show (Int.add (get Prices.all 2) Postage.flat)\n";
    let prices = |each| format!("open Array\nlet all = make 3 (Int.of_num {each})\n");
    let scratch = project(0);
    scratch.write("main.gadt", main);
    scratch.write("prices.gadt", prices(7));
    scratch.write("postage.gadti", "val flat : Int\n");
    scratch.write("postage.ml", "let flat = 100\n");
    scratch.run(&["main.gadt"]).exits(0);
    assert!(scratch.path("main.ml").is_file());
    scratch.write("prices.gadt", prices(8));
    let run = dune(&scratch, &["exec", "--root", ".", "./main.exe"]).exits(0);
    assert_eq!((&*run.stdout, &*run.stderr), ("109", ""));
    scratch.run(&["main.gadt"]).exits(0);
}

#[test]
fn dune_test_checks_ocaml_files() {
    if !has_tool("dune") {
        return;
    }
    let source =
        |last| format!("let clear v = for i = 0 to Array.length v{last} do v.(i) <- 0 done\n");
    let scratch = project(1);
    scratch.write("cells.ml", source(" - 1"));
    let run = dune(&scratch, &["test", "--root", "."]).exits(0);
    assert_eq!(run.stdout + &run.stderr, "");
    scratch.write("cells.ml", source(""));
    let run = dune(&scratch, &["test", "--root", "."]).exits(1);
    assert!(run.stderr.contains("cells.ml:1:"), "{}", run.stderr);
}

/// A project whose `dune` file is the block of the manual at this position.
fn project(position: usize) -> Scratch {
    let manual = fs::read_to_string(project_path("docs/export.md")).unwrap();
    let block = manual.split("```dune\n").nth(position + 1).unwrap();
    let rules = block.split("```").next().unwrap();
    Scratch::with(&[("dune-project", "(lang dune 2.0)\n"), ("dune", rules)])
}

fn dune(scratch: &Scratch, arguments: &[&str]) -> Run {
    let executable = Path::new(env!("CARGO_BIN_EXE_invargent"));
    let mut folders = vec![executable.parent().unwrap().to_owned()];
    folders.extend(env::split_paths(&env::var_os("PATH").unwrap()));
    Run::of(
        scratch
            .tool("dune", arguments)
            .env("PATH", env::join_paths(folders).unwrap()),
    )
}
