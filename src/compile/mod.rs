//! The driver behind the command line and the language server: from bytes to a [`Program`].
//!
//! It touches no disk and no terminal. Its results do not depend on the number of jobs or on
//! the state of the cache. Call it on a thread with [`STACK_SIZE`] bytes of stack.

mod files;
mod program;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use crate::infer::Global;

pub use files::Files;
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

/// The solutions of earlier runs on one file.
#[derive(Default)]
pub struct Cache {}

/// Compiles the file at `path`, whose contents are `bytes`, and the modules that it names.
/// With a cache, only what changed since the last run with that cache is solved.
pub fn compile(
    _path: &Path,
    _bytes: &[u8],
    _files: &dyn Files,
    _options: &Options,
    _cache: Option<&mut Cache>,
) -> Program {
    unimplemented!()
}

impl Program {
    /// Compares the root with the interface at `path`, whose contents are `bytes`. Adds that
    /// file to the sources, and an error for each definition that is missing or less general.
    pub fn check_interface(
        &mut self,
        _path: &Path,
        _bytes: &[u8],
        _files: &dyn Files,
        _options: &Options,
    ) {
        unimplemented!()
    }

    /// Every top-level name that is in scope at this offset of the root, and the locals
    /// around it; with a module's name, that module's names instead.
    pub fn completions(&self, _offset: u32, _module: Option<&str>) -> Vec<Completion> {
        unimplemented!()
    }
}

/// A name that may be written at some place.
#[derive(Clone, Debug)]
pub struct Completion {
    pub name: Arc<str>,
    pub kind: crate::resolve::module::NameKind,
    /// Its name where it is declared, unless it is built in.
    pub span: Option<crate::diagnostic::Span>,
}
