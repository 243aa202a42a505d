//! The library's interface: text in, text out. It touches no file.
//!
//! Each call moves to a large stack, so it is safe to make from any thread.

use std::path::{Path, PathBuf};

use crate::compile::{self, Cache, Program};
use crate::diagnostic::{ColumnUnit, Severity, Style, render, render_plain};
use crate::emit::ocaml::{NumType, Study};
use crate::workers::on_large_stack;
use crate::{emit, query};

/// Checks a program that needs no module beyond the standard library.
/// Reports call it `main.gadt`.
pub fn check(source: impl AsRef<[u8]>) -> Checked {
    Checker::new().run(source.as_ref(), false)
}

/// Checks successive versions of one program, solving only what has changed.
#[derive(Default)]
pub struct Checker {
    modules: Vec<(PathBuf, String)>,
    jobs: usize,
    cache: Cache,
}

/// The result of checking a program.
#[derive(Debug)]
pub struct Checked {
    /// `None` only while it is being dropped.
    program: Option<Program>,
}

/// A top-level name whose definition was proved.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Definition {
    /// As it stands in the source.
    pub name: String,
    /// On one line, in the spelling of interface files.
    pub scheme: String,
}

/// An error, a limit or a warning.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// Its stable code, such as `E0401`.
    pub code: &'static str,
    /// What it means for the program.
    pub severity: Severity,
    /// The line that it blames, from one.
    pub line: u32,
    /// As the command line prints it, without colour.
    pub text: String,
}

impl Checker {
    /// With no modules beyond the standard library, and a thread for each core.
    pub fn new() -> Checker {
        Checker::default()
    }

    /// Puts a file, such as `stack.gadt` or `stack.gadti`, beside the program.
    pub fn with_module(mut self, file_name: &str, text: &str) -> Checker {
        self.modules.insert(0, (file_name.into(), text.to_owned()));
        self
    }

    /// Solves on at most this many threads; zero means one for each core.
    pub fn with_jobs(mut self, jobs: usize) -> Checker {
        self.jobs = jobs;
        self
    }

    /// Checks the next version of the program. Reports call it `main.gadt`.
    pub fn check(&mut self, source: impl AsRef<[u8]>) -> Checked {
        self.run(source.as_ref(), true)
    }

    fn run(&mut self, source: &[u8], keeps_solutions: bool) -> Checked {
        let program = on_large_stack(|| {
            let options = compile::Options {
                jobs: self.jobs,
                ..compile::Options::default()
            };
            let cache = keeps_solutions.then_some(&mut self.cache);
            compile::compile(
                Path::new("main.gadt"),
                source,
                &self.modules,
                &options,
                cache,
            )
        });
        Checked {
            program: Some(program),
        }
    }
}

impl Checked {
    /// Whether there is neither an error nor a limit. There may be warnings.
    pub fn is_accepted(&self) -> bool {
        self.program().is_accepted()
    }

    /// In source order. Those that are right are here even if others are wrong.
    pub fn definitions(&self) -> Vec<Definition> {
        self.ask(|program| {
            let all = query::solved(program).map(|query::Solved { global, .. }| Definition {
                name: global.name.to_string(),
                scheme: query::scheme_text(&program.root.module, &global.scheme),
            });
            all.collect()
        })
    }

    /// The scheme of the last proved definition of `name`.
    pub fn scheme(&self, name: &str) -> Option<String> {
        self.ask(|program| {
            let named = query::solved(program).filter(|it| &*it.global.name == name);
            let scheme = &named.last()?.global.scheme;
            Some(query::scheme_text(&program.root.module, scheme))
        })
    }

    /// In source order.
    pub fn reports(&self) -> Vec<Report> {
        let Program {
            diagnostics,
            sources,
            ..
        } = self.program();
        let reports = diagnostics.iter().map(|found| {
            let span = found.primary.span;
            let file = sources.get(span.file);
            Report {
                code: found.code.0,
                severity: found.severity,
                line: file.map_or(0, |it| it.position(span.start, ColumnUnit::Byte).line) + 1,
                text: render(found, sources, Style::Plain),
            }
        });
        reports.collect()
    }

    /// The text of all the reports.
    pub fn rendered_reports(&self) -> String {
        render_plain(&self.program().diagnostics, &self.program().sources)
    }

    /// What `--explain` prints, if `name` has a scheme.
    pub fn explain(&self, name: &str) -> Option<String> {
        self.ask(|program| query::explain(program, name).ok())
    }

    /// The text of the `.gadti` file, if the program is accepted.
    pub fn interface(&self) -> Option<String> {
        self.emit(|program| {
            emit::interface(&Study::new(program, &NumType::Int), Default::default())
        })
    }

    /// The text of the `.ml` file, if the program is accepted.
    pub fn ocaml(&self) -> Option<String> {
        self.emit(|program| emit::ocaml::export(program, &Default::default()).root.text)
    }

    /// The proof obligations as SMT-LIB queries, if the program is accepted.
    pub fn smt2(&self) -> Option<String> {
        self.emit(emit::smt2)
    }

    fn emit(&self, write: impl FnOnce(&Program) -> String + Send) -> Option<String> {
        self.is_accepted().then(|| self.ask(write))
    }

    fn ask<T: Send>(&self, question: impl FnOnce(&Program) -> T + Send) -> T {
        on_large_stack(|| question(self.program()))
    }

    fn program(&self) -> &Program {
        self.program.as_ref().expect("it is taken only by drop")
    }
}

// Freeing a tree recurses as deeply as building it.

impl Drop for Checked {
    fn drop(&mut self) {
        let program = self.program.take();
        on_large_stack(|| drop(program));
    }
}

impl Drop for Checker {
    fn drop(&mut self) {
        let cache = std::mem::take(&mut self.cache);
        on_large_stack(|| drop(cache));
    }
}
