//! Standard output and standard error, with a status line that other text pushes aside.
//!
//! A failed write is never a panic. The first one on standard output is remembered and
//! reported at the end, unless it is a closed pipe; standard error has nowhere to report its own.

use std::io::{self, IsTerminal, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::problem::{Problem, Status};
use crate::diagnostic::{Diagnostic, Sources, Style, render};

const ERASE_LINE: &str = "\r\x1b[K";

pub struct Console {
    /// For standard error.
    pub style: Style,
    /// Whether standard error is a terminal that can redraw a line.
    pub is_interactive: bool,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    shows_status: bool,
    output_error: Option<io::Error>,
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
        let mut state = self.without_status();
        if state.output_error.is_none() {
            let mut output = io::stdout().lock();
            let written = output.write_all(text.as_bytes());
            state.output_error = written.and_then(|()| output.flush()).err();
        }
    }

    /// Writes to standard error.
    pub fn report(&self, text: &str) {
        let _state = self.without_status();
        let _ = io::stderr().write_all(text.as_bytes());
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

    /// Shows `text` until anything else is written. Only for an interactive console.
    pub fn show_status(&self, text: &str) {
        let mut state = self.state();
        // Without wrapping, so that a narrow terminal has only one line to erase.
        let line = format!("{ERASE_LINE}\x1b[?7l{text}\x1b[?7h");
        let _ = io::stderr().write_all(line.as_bytes());
        state.shows_status = true;
    }

    pub fn clear_status(&self) {
        drop(self.without_status());
    }

    pub fn output_failed(&self, error: io::Error) {
        self.state().output_error.get_or_insert(error);
    }

    pub fn has_lost_output(&self) -> bool {
        self.state().output_error.is_some()
    }

    /// The status of the whole run, which fails if standard output did.
    pub fn finish(&self, status: Status) -> Status {
        let error = self.without_status().output_error.take();
        status.max(match error {
            None => status,
            Some(error) if error.kind() == io::ErrorKind::BrokenPipe => Status::Unheard,
            Some(error) => self.problem(&Problem::unwritable("standard output".as_ref(), &error)),
        })
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn without_status(&self) -> MutexGuard<'_, State> {
        let mut state = self.state();
        if std::mem::take(&mut state.shows_status) {
            let _ = io::stderr().write_all(ERASE_LINE.as_bytes());
        }
        state
    }
}
