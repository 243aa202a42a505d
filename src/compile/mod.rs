//! The driver behind the command line and the language server: from bytes to a [`Program`].
//!
//! It touches no disk and no terminal. Its results do not depend on the number of jobs or on
//! the state of the cache. Call it on a thread with [`STACK_SIZE`] bytes of stack.

mod cache;
mod completion;
mod coverage;
mod files;
mod invariants;
mod library;
mod load;
mod mirror;
mod options;
mod pinned;
mod program;
mod schedule;
mod solution;
mod solve;
mod surroundings;
#[cfg(test)]
mod tests;
mod variance;

use std::path::Path;

use crate::diagnostic::Sources;
use load::Loader;

pub use cache::Cache;
pub use completion::Completion;
pub use files::Files;
pub use library::LIBRARY;
pub use options::{DeadCode, Options, Progress, STACK_SIZE};
pub use program::{Outcome, Program, Provenance, Unit};

/// Compiles the file at `path`, whose contents are `bytes`, and the modules that it names.
/// With a cache, only what changed since the last run with that cache is solved.
pub fn compile(
    path: &Path,
    bytes: &[u8],
    files: &dyn Files,
    options: &Options,
    cache: Option<&mut Cache>,
) -> Program {
    let mut program = load(path, bytes, files, options);
    let found = solve::solve(&mut program, options, cache).into_iter();
    program.report(found.filter_map(|diagnostic| options.dead_code.apply(diagnostic)));
    program
}

/// The program with its names resolved and nothing inferred.
fn load(path: &Path, bytes: &[u8], files: &dyn Files, options: &Options) -> Program {
    let mut sources = Sources::default();
    let mut loader = Loader::new(&mut sources, files, &options.include);
    let root = loader.root(path, bytes);
    let (imports, diagnostics) = loader.finish();
    let mut program = Program {
        sources,
        imports,
        root,
        diagnostics: Vec::new(),
        cancelled: false,
        globals: Vec::new(),
    };
    program.report(diagnostics);
    program
}
