//! The interpreter and the compiled export agree on generated programs that have effects.

use std::fs;
use std::path::Path;
use std::process::Command;

use super::campaign::compiled;
use super::effectful::program;
use super::evaluate::Machine;
use super::value::Stop;
use super::world::World;
use crate::compile::Program;
use crate::emit::ocaml::export;
use crate::workers::on_large_stack;

/// `EXPORT_SEEDS` sets the number of programs.
#[test]
fn the_export_computes_what_the_interpreter_does() {
    if Command::new("ocamlopt").arg("-version").output().is_err() {
        return assert!(std::env::var_os("CI").is_none(), "CI needs ocamlopt");
    }
    let seeds = std::env::var("EXPORT_SEEDS").map_or(40, |it| it.parse().unwrap());
    let folder = tempfile::tempdir().unwrap();
    let (mut files, mut driver, mut expected) = (Vec::new(), String::new(), Vec::new());
    let mut skipped = String::new();
    for seed in 0..seeds {
        let source = program(seed);
        let outcome = on_large_stack(|| {
            let program = compiled(Path::new("main.gadt"), source.as_bytes(), None);
            let result = interpreted(&program)?;
            let export = export(&program, &Default::default());
            assert!(
                export.diagnostics.is_empty(),
                "{source}{:?}",
                export.diagnostics
            );
            Ok((result, export.root.text))
        });
        if let Ok((result, text)) = outcome.map_err(|why: String| skipped += &format!("{why}\n")) {
            files.push(format!("seed{seed}.ml"));
            fs::write(folder.path().join(&files[expected.len()]), &text).unwrap();
            driver += &format!("let () = Printf.printf \"%d\\n\" Seed{seed}.result\n");
            expected.push((result, source + &text));
        }
    }
    let compared = expected.len() as u64;
    assert!(
        4 * compared >= 3 * seeds,
        "too many were skipped:\n{skipped}"
    );
    fs::write(folder.path().join("driver.ml"), driver).unwrap();
    for compiler in ["ocamlc", "ocamlopt"] {
        let mut compile = Command::new(compiler);
        compile.args(&files).args(["driver.ml", "-o", "driver"]);
        output(compile.current_dir(folder.path()));
        let printed = output(&mut Command::new(folder.path().join("driver")));
        assert_eq!(printed.lines().count(), expected.len());
        for (line, (result, texts)) in printed.lines().zip(&expected) {
            assert_eq!(line, result, "with {compiler}:\n{texts}");
        }
    }
}

/// Evaluates the definitions in order. Gives the last, or why there is none.
fn interpreted(program: &Program) -> Result<String, String> {
    let world = World::of(program).filter(|_| program.is_accepted());
    let world = world.ok_or_else(|| super::super::report(program))?;
    let module = &program.root.module;
    let mut machine = Machine::new(&world, module.exports.values["result"], 0);
    let mut last = None;
    for (id, value) in module.globals() {
        let stopped = |stop| match stop {
            Stop::Fault(fault) => panic!("{fault:?}"),
            Stop::Abandoned | Stop::Raised => {
                let defined = module.definition(value.definition.unwrap());
                format!("abandoned: {}", program.sources.slice(defined.tree.span))
            }
        };
        last = machine.global(id).map_err(stopped)?.number().ok();
    }
    Ok(last.unwrap().to_string())
}

fn output(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    String::from_utf8(output.stdout).unwrap()
}
