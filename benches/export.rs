//! The instructions that exported kernels execute, beside the same written in OCaml, with and
//! without `-unsafe`. It needs `ocamlopt` and `valgrind`, whose counts do not depend on the load.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

/// A count is that of this many rounds, less that of none.
const ROUNDS: u64 = 50;

fn main() {
    let scratch = tempfile::tempdir().expect("a scratch folder");
    let variants = [
        ("plain.ml", &[][..]),
        ("kernels.gadt", &[]),
        ("plain.ml", &["-unsafe"]),
        ("kernels.gadt", &["-unsafe"]),
    ];
    let drivers = variants.map(|(source, flags)| {
        build(
            &scratch.path().join(format!("{source}{}", flags.concat())),
            source,
            flags,
        )
    });
    println!(
        "| Kernel | Plain OCaml | Export | Ratio | Plain OCaml, `-unsafe` | Export, `-unsafe` | Ratio |"
    );
    println!("| --- | ---: | ---: | ---: | ---: | ---: | ---: |");
    let names = succeed(&mut Command::new(&drivers[0])).stdout;
    for name in String::from_utf8_lossy(&names).lines() {
        let runs = drivers
            .each_ref()
            .map(|driver| measure(driver, name, ROUNDS));
        assert!(
            runs.iter().all(|it| it.1 == runs[0].1),
            "the results of {name} differ"
        );
        let [plain, export, unsafe_plain, unsafe_export] =
            [0, 1, 2, 3].map(|it| (runs[it].0 - measure(&drivers[it], name, 0).0) / ROUNDS);
        println!(
            "| `{name}` | {plain} | {export} | {:.2} | {unsafe_plain} | {unsafe_export} | {:.2} |",
            export as f64 / plain as f64,
            unsafe_export as f64 / unsafe_plain as f64,
        );
    }
}

/// The driver, linked with `source` as the module `Kernels`.
fn build(folder: &Path, source: &str, flags: &[&str]) -> PathBuf {
    let inputs = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/kernels");
    let copy = Path::new(source).with_file_name("kernels");
    let copy = copy.with_extension(Path::new(source).extension().unwrap_or_default());
    fs::create_dir(folder).expect("a folder");
    fs::copy(inputs.join(source), folder.join(&copy)).expect("the kernels");
    fs::copy(inputs.join("driver.ml"), folder.join("driver.ml")).expect("the driver");
    if source.ends_with(".gadt") {
        succeed(
            Command::new(env!("CARGO_BIN_EXE_invargent"))
                .arg(copy)
                .current_dir(folder),
        );
    }
    let mut compiler = Command::new("ocamlopt");
    compiler
        .args(flags)
        .args(["kernels.ml", "driver.ml", "-o", "driver"]);
    succeed(compiler.current_dir(folder));
    folder.join("driver")
}

/// The instructions of a whole run, and the digest of its results.
fn measure(driver: &Path, name: &str, rounds: u64) -> (u64, String) {
    let counts = driver.with_extension("counts");
    let mut valgrind = Command::new("valgrind");
    valgrind.args(["--tool=cachegrind", "--cache-sim=no"]);
    valgrind.arg(format!("--cachegrind-out-file={}", counts.display()));
    let printed = succeed(valgrind.arg(driver).args([name, &rounds.to_string()])).stdout;
    let counts = fs::read_to_string(counts).expect("the counts");
    let total = counts
        .lines()
        .find_map(|it| it.strip_prefix("summary:")?.trim().parse().ok());
    let digest = String::from_utf8_lossy(&printed)
        .split(' ')
        .next()
        .map(str::to_owned);
    (total.expect("a total"), digest.expect("a digest"))
}

fn succeed(command: &mut Command) -> Output {
    let output = command
        .output()
        .unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{command:?}: {said}");
    output
}
