//! The settings of a run.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::infer::{Global, UNREACHABLE_BRANCH};

/// How to compile.
#[derive(Clone, Default)]
pub struct Options<'a> {
    /// Where to look for modules that are not beside the file that names them.
    pub include: Vec<PathBuf>,
    /// The most threads to solve on; zero for one per core.
    pub jobs: usize,
    /// Else branches get no premise.
    pub else_learns_nothing: bool,
    /// Numbers have 63 bits.
    pub overflow: bool,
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

impl DeadCode {
    pub(super) fn apply(self, diagnostic: Diagnostic) -> Option<Diagnostic> {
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
