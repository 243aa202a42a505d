//! The driver behind the command line and the language server: from bytes to a [`Program`].
//!
//! It touches no disk and no terminal. Its results do not depend on the number of jobs or on
//! the state of the cache. Call it on a thread with [`STACK_SIZE`](crate::workers::STACK_SIZE) bytes of stack.

mod cache;
mod candidates;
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
mod records;
mod schedule;
mod solution;
mod solve;
mod surroundings;
#[cfg(test)]
mod tests;
mod variance;

use std::path::Path;

use crate::diagnostic::{Diagnostic, Sources};
use load::Loader;

pub use cache::Cache;
pub use completion::Completion;
pub use files::Files;
pub use library::LIBRARY;
pub use options::{DeadCode, Options, Progress};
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
    infer(load(path, bytes, files, options), options, cache)
}

/// Infers the definitions of a program that has just been loaded.
pub fn infer(mut program: Program, options: &Options, cache: Option<&mut Cache>) -> Program {
    let found = solve::solve(&mut program, options, cache).into_iter();
    program.report(found.filter_map(|diagnostic| options.dead_code.apply(diagnostic)));
    program
}

/// The program with its names resolved and nothing inferred.
pub fn load(path: &Path, bytes: &[u8], files: &dyn Files, options: &Options) -> Program {
    let mut sources = Sources::default();
    let mut loader = Loader::new(&mut sources, files, options);
    let root = loader.root(path, bytes);
    let (imports, diagnostics) = loader.finish();
    assemble(sources, imports, root, diagnostics)
}

/// The same, with a module of the library as the root.
pub fn load_library(module: &str) -> Option<Program> {
    let (mut sources, no_files) = (Sources::default(), Vec::new());
    let options = Options::default();
    let mut loader = Loader::new(&mut sources, &no_files, &options);
    loader.library(&module.into(), None)?;
    let (mut imports, diagnostics) = loader.finish();
    let root = imports.pop()?;
    Some(assemble(sources, imports, root, diagnostics))
}

fn assemble(
    sources: Sources,
    imports: Vec<Unit>,
    root: Unit,
    diagnostics: Vec<Diagnostic>,
) -> Program {
    let mut program = Program {
        sources,
        imports,
        root,
        diagnostics: Vec::new(),
        cancelled: false,
        globals: Vec::new(),
        records: Default::default(),
    };
    program.report(diagnostics);
    program
}
