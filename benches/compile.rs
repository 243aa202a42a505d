//! How long the executable takes on the examples, the test programs, large generated files and
//! single large definitions. Every run has `-no_verif`, writes its outputs into a scratch folder,
//! and must accept its input. A row is the run of median wall time.
//!
//! `cargo bench --bench compile -- WORD` measures only the rows whose name contains `WORD`.
//! `cargo bench --bench compile -- --write DIR` writes the generated inputs to `DIR` instead.

#[path = "support/stress.rs"]
mod stress;
mod support;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use clap::Parser;
use wait4::Wait4;

/// A row is repeated this often, or until it has taken `TIME_PER_ROW`.
const MOST_RUNS: usize = 21;
const TIME_PER_ROW: Duration = Duration::from_secs(3);

const LARGE_FILES: [usize; 2] = [10_000, 100_000];

const TRIVIAL: &str = "let next n = n + 1\n";

const OPEN_ARRAY: &str = "\
open Array
let total v =
  let rec go i sum =
    if i < length v then go (i + 1) (Int.add sum (get v i)) else sum in
  go 0 (Int.of_num 0)
";

#[derive(Parser)]
struct Arguments {
    /// Measure only the rows whose name contains this.
    filter: Option<String>,
    /// Write the generated inputs to this folder, and measure nothing.
    #[arg(long, value_name = "DIR")]
    write: Option<PathBuf>,
    /// Cargo passes this.
    #[arg(long = "bench", hide = true)]
    _bench: bool,
}

fn main() {
    let arguments = Arguments::parse();
    if let Some(folder) = arguments.write {
        for (name, text) in small_inputs().chain(large_inputs()) {
            write_input(&folder, &name, &text);
        }
        return;
    }

    let scratch = tempfile::tempdir().unwrap();
    let filter = arguments.filter.unwrap_or_default();
    let row = |name: &str, files: &[PathBuf], jobs: Option<&str>| {
        if name.contains(&filter) {
            let Cost { wall, cpu, bytes } = median_cost(files, jobs);
            let (jobs, megabytes) = (jobs.unwrap_or("default"), bytes as f64 / 1e6);
            println!("{name:<32}{jobs:>8}{wall:>10.1?}{cpu:>10.1?}{megabytes:>9.1} MB");
        }
    };
    let in_both_modes = |name: &str, files: &[PathBuf]| {
        row(name, files, Some("1"));
        row(name, files, None);
    };

    println!(
        "{:<32}{:>8}{:>10}{:>10}{:>12}",
        "input", "jobs", "wall", "CPU", "peak memory"
    );
    for file in copy_programs(Path::new("examples"), scratch.path()) {
        let name = file.strip_prefix(scratch.path()).unwrap().to_owned();
        row(&name.to_string_lossy(), &[file], None);
    }
    let topics = entries(Path::new("tests/programs")).into_iter();
    let programs: Vec<_> = topics
        .filter(|topic| topic.is_dir())
        .flat_map(|topic| copy_programs(&topic, scratch.path()))
        .collect();
    in_both_modes(&format!("tests/programs ({})", programs.len()), &programs);
    for (name, text) in small_inputs() {
        row(&name, &[write_input(scratch.path(), &name, &text)], None);
    }
    // These come last, since the peak memory reported for a child is at least that of its parent.
    for (name, text) in large_inputs() {
        in_both_modes(&name, &[write_input(scratch.path(), &name, &text)]);
    }
}

fn small_inputs() -> impl Iterator<Item = (String, String)> {
    let tiny = [
        ("trivial.gadt", TRIVIAL.to_owned()),
        ("open_array.gadt", OPEN_ARRAY.to_owned()),
    ];
    let tiny = tiny.map(|(name, text)| (name.to_owned(), text));
    tiny.into_iter().chain(stress::programs())
}

fn large_inputs() -> impl Iterator<Item = (String, String)> {
    let input = |lines| (format!("mixed_{lines}.gadt"), support::mixed_program(lines));
    LARGE_FILES.into_iter().map(input)
}

fn write_input(folder: &Path, name: &str, text: &str) -> PathBuf {
    let path = folder.join(name);
    fs::create_dir_all(folder).unwrap();
    fs::write(&path, text).unwrap();
    path
}

/// Copies the programs in a folder of the project to the same path under `scratch`.
fn copy_programs(folder: &Path, scratch: &Path) -> Vec<PathBuf> {
    fs::create_dir_all(scratch.join(folder)).unwrap();
    let mut programs = entries(folder);
    programs.retain(|path| path.extension().is_some_and(|ending| ending == "gadt"));
    for program in &programs {
        fs::copy(program, scratch.join(program)).unwrap();
    }
    programs.iter().map(|path| scratch.join(path)).collect()
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap();
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

#[derive(Clone, Copy)]
struct Cost {
    wall: Duration,
    cpu: Duration,
    /// The peak resident size.
    bytes: u64,
}

fn median_cost(files: &[PathBuf], jobs: Option<&str>) -> Cost {
    let start = Instant::now();
    let mut runs = vec![cost(files, jobs)];
    while runs.len() < MOST_RUNS && start.elapsed() < TIME_PER_ROW {
        runs.push(cost(files, jobs));
    }
    runs.sort_by_key(|run| run.wall);
    runs[runs.len() / 2]
}

fn cost(files: &[PathBuf], jobs: Option<&str>) -> Cost {
    let reports = tempfile::NamedTempFile::new().unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_invargent"));
    command
        .arg("-no_verif")
        .args(jobs.iter().flat_map(|count| ["--jobs", count]))
        .args(files)
        .stdout(Stdio::null())
        .stderr(reports.reopen().unwrap());
    let start = Instant::now();
    let outcome = command.spawn().and_then(|mut child| child.wait4()).unwrap();
    let wall = start.elapsed();
    assert!(
        outcome.status.success(),
        "{command:?} ended with {}:\n{}",
        outcome.status,
        fs::read_to_string(reports.path()).unwrap()
    );
    Cost {
        wall,
        cpu: outcome.rusage.utime + outcome.rusage.stime,
        bytes: outcome.rusage.maxrss,
    }
}
