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
mod pinned;
mod program;
mod schedule;
mod solve;
mod surroundings;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use crate::diagnostic::{Code, Diagnostic, Severity, Sources};
use crate::infer::{Global, UNREACHABLE_BRANCH};
use load::Loader;

pub use cache::Cache;
pub use completion::Completion;
pub use files::Files;
pub use library::LIBRARY;
pub use program::{Outcome, Program, Provenance, Unit};

/// The stack that every stage may count on.
pub const STACK_SIZE: usize = 512 << 20;

/// How to compile.
#[derive(Clone, Default)]
pub struct Options<'a> {
    /// Where to look for modules that are not beside the file that names them.
    pub include: Vec<PathBuf>,
    /// The most threads to solve on; zero for one per core.
    pub jobs: usize,
    /// Else branches get no premise.
    pub else_learns_nothing: bool,
    pub dead_code: DeadCode,
    /// Keep the clauses and the trace of each definition of the root.
    pub inspect: bool,
    /// Infers all of each library module that is named, so that an editor can show any of its
    /// schemes. Otherwise only the definitions that the program needs are inferred.
    pub whole_library: bool,
    /// Set from outside to stop the run.
    pub cancel: Option<Arc<AtomicBool>>,
    /// Called after each definition, from any thread and in any order.
    pub progress: Option<&'a (dyn Fn(Progress) + Sync)>,
}

/// What an unreachable branch gets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum DeadCode {
    Allow,
    #[default]
    Warn,
    Forbid,
}

/// One definition is finished.
#[derive(Clone, Copy, Debug)]
pub struct Progress<'a> {
    pub done: usize,
    pub total: usize,
    /// The name of its first binding.
    pub name: &'a str,
    /// Its schemes, if it was proved.
    pub globals: &'a [Arc<Global>],
    pub time: Duration,
}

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

impl DeadCode {
    fn apply(self, diagnostic: Diagnostic) -> Option<Diagnostic> {
        match self {
            _ if diagnostic.code != UNREACHABLE_BRANCH => Some(diagnostic),
            DeadCode::Allow => None,
            DeadCode::Warn => Some(diagnostic),
            DeadCode::Forbid => Some(Diagnostic {
                code: Code("E0510"),
                severity: Severity::Error,
                ..diagnostic.with_note("`--force-no-dead-code` makes this an error")
            }),
        }
    }
}
