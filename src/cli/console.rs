//! Standard output and standard error, with a status line that other text pushes aside.
//!
//! A failed write is never a panic. The first one on standard output is remembered and
//! reported at the end, unless it is a closed pipe; standard error has nowhere to report its own.

use std::io::{self, IsTerminal, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};

use indicatif::{ProgressBar, ProgressStyle};

use super::problem::{Problem, Status};
use crate::diagnostic::{Diagnostic, Sources, Style, render};

pub struct Console {
    /// For standard error.
    pub style: Style,
    /// Whether standard error is a terminal that can redraw a line.
    pub is_interactive: bool,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    status: Option<ProgressBar>,
    output_error: Option<io::Error>,
}

impl State {
    fn without_status<T>(&self, write: impl FnOnce() -> T) -> T {
        match &self.status {
            Some(status) => status.suspend(write),
            None => write(),
        }
    }
}

impl Console {
    pub fn new() -> Console {
        let variable = |name| std::env::var_os(name).filter(|value| !value.is_empty());
        let is_dumb = variable("TERM").is_some_and(|name| name == "dumb");
        let is_interactive = io::stderr().is_terminal() && !is_dumb;
        let is_forced = variable("CLICOLOR_FORCE").is_some_and(|value| value != "0");
        let style = match variable("NO_COLOR") {
            None if is_interactive || is_forced => Style::Coloured,
            _ => Style::Plain,
        };
        Console {
            style,
            is_interactive,
            state: Mutex::default(),
        }
    }

    /// Writes to standard output.
    pub fn print(&self, text: &str) {
        let mut state = self.state();
        if state.output_error.is_none() {
            let mut output = io::stdout().lock();
            state.output_error = state
                .without_status(|| {
                    output
                        .write_all(text.as_bytes())
                        .and_then(|()| output.flush())
                })
                .err();
        }
    }

    /// Writes to standard error.
    pub fn report(&self, text: &str) {
        let _ = (self.state()).without_status(|| io::stderr().write_all(text.as_bytes()));
    }

    pub fn note(&self, text: &str) {
        self.report(&format!("Note: {text}\n"));
    }

    pub fn problem(&self, problem: &Problem) -> Status {
        self.report(&problem.render(self.style));
        problem.status()
    }

    pub fn diagnostics(&self, diagnostics: &[Diagnostic], sources: &Sources) -> Status {
        for diagnostic in diagnostics {
            self.report(&render(diagnostic, sources, self.style));
        }
        Status::of_all(diagnostics)
    }

    /// Prints the help, the version or the complaint that clap has made.
    pub fn usage(&self, error: &clap::Error) -> Status {
        let printed = error.print();
        if error.use_stderr() {
            return Status::Refused;
        }
        printed.unwrap_or_else(|error| self.output_failed(error));
        Status::Accepted
    }

    /// Shows `text` below all else, cut to the width of the terminal. Only for an interactive console.
    pub fn show_status(&self, text: String) {
        let new = || {
            let style = ProgressStyle::with_template("{wide_msg}");
            ProgressBar::no_length()
                .with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()))
        };
        self.state()
            .status
            .get_or_insert_with(new)
            .set_message(text);
    }

    pub fn clear_status(&self) {
        if let Some(status) = self.state().status.take() {
            status.finish_and_clear();
        }
    }

    pub fn output_failed(&self, error: io::Error) {
        self.state().output_error.get_or_insert(error);
    }

    pub fn has_lost_output(&self) -> bool {
        self.state().output_error.is_some()
    }

    /// The status of the whole run, which fails if standard output did.
    pub fn finish(&self, status: Status) -> Status {
        let error = self.state().output_error.take();
        status.max(match error {
            None => status,
            Some(error) if error.kind() == io::ErrorKind::BrokenPipe => Status::Unheard,
            Some(error) => self.problem(&Problem::unwritable("standard output".as_ref(), &error)),
        })
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
