//! The command line: arguments in; text, files and an exit status out.

mod arguments;
mod build;
mod console;
mod export;
mod input;
mod interfaces;
mod legacy;
mod ocaml;
mod ocamlc;
mod outputs;
mod problem;
mod progress;
mod summary;
mod targets;
mod tools;
mod watch;

use std::ffi::OsString;

use clap::CommandFactory;

use crate::diagnostic::Style;
use crate::disk::Disk;
use crate::internal_error::{INTERNAL_ERROR, PanicLog};
use crate::lsp;
use crate::workers::on_large_stack;
use arguments::{Arguments, Command, Format};
use console::Console;
use problem::{Problem, Status};

/// Does what `words` ask, and returns the exit status. The first is the program's name.
pub fn run(words: Vec<OsString>) -> u8 {
    let panics = PanicLog::install();
    let mut console = Console::new();
    let arguments = match Arguments::from_words(words) {
        Ok(arguments) => arguments,
        Err(error) => return console.finish(console.usage(&error)).exit_code(),
    };
    if arguments.build.format == Format::Short {
        console.style = Style::Short;
    }
    let finished = panics.catch(|| on_large_stack(|| dispatch(&arguments, &console, &panics)));
    finished.unwrap_or_else(|message| {
        let problem = Problem::new(INTERNAL_ERROR, message);
        console.problem(&problem).exit_code()
    })
}

fn dispatch(arguments: &Arguments, console: &Console, panics: &PanicLog) -> u8 {
    if !arguments.ignored.is_empty() {
        let flags = arguments.ignored.join(", ");
        console.note(&format!("ignoring {flags}: the solver needs no tuning"));
    }
    let status = match &arguments.command {
        None => match build::Build::new(&arguments.build, console, panics) {
            Ok(build) if arguments.build.watch => watch::watch(build, console),
            Ok(build) => build.run(&Disk),
            Err(problem) => console.problem(&problem),
        },
        Some(Command::Lsp {
            include,
            client_process_id,
            ..
        }) => {
            let editor = client_process_id.as_ref().and_then(|it| it.parse().ok());
            return lsp::serve_stdio(include, editor, panics);
        }
        Some(Command::Hlde(arguments)) => tools::hlde(arguments, console),
        Some(Command::Herbrand { file, all_points }) => tools::herbrand(file, *all_points, console),
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "invargent", &mut script);
            console.print(&String::from_utf8_lossy(&script));
            Status::Accepted
        }
    };
    console.finish(status).exit_code()
}
