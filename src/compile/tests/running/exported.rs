//! The interpreter and the compiled export agree on generated programs that have effects.

use std::fs;
use std::path::Path;
use std::process::Command;

use super::campaign::compiled;
use super::effectful::program;
use super::evaluate::Machine;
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
    for seed in 0..seeds {
        let source = program(seed);
        let outcome = on_large_stack(|| {
            let program = compiled(Path::new("main.gadt"), source.as_bytes(), None);
            let result = program.is_accepted().then(|| interpreted(&program))??;
            let export = export(&program, &Default::default());
            assert!(
                export.diagnostics.is_empty(),
                "{source}{:?}",
                export.diagnostics
            );
            Some((result, export.root.text))
        });
        if let Some((result, text)) = outcome {
            files.push(format!("seed{seed}.ml"));
            fs::write(folder.path().join(&files[expected.len()]), &text).unwrap();
            driver += &format!("let () = Printf.printf \"%d\\n\" Seed{seed}.result\n");
            expected.push((result, source + &text));
        }
    }
    let compared = expected.len() as u64;
    assert!(
        4 * compared >= 3 * seeds,
        "only {compared} programs were accepted and finished"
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

/// Evaluates the definitions in order, and gives the last, unless the run is abandoned.
fn interpreted(program: &Program) -> Option<String> {
    let (world, module) = (World::of(program)?, &program.root.module);
    let result = module.exports.values["result"];
    let mut machine = Machine::new(&world, result, 0);
    for (id, _) in module.globals() {
        machine.global(id).ok()?;
    }
    Some(machine.global(result).ok()?.number().ok()?.to_string())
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
