//! Input and output for the `hlde` and `herbrand` subcommands.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::arguments::HldeArguments;
use super::console::Console;
use super::input::Input;
use super::problem::Status;
use crate::diagnostic::Sources;
use crate::disk::Disk;
use crate::hlde::{Failure, Mode};

pub fn hlde(arguments: &HldeArguments, console: &Console) -> Status {
    let mode = match arguments {
        HldeArguments { count: true, .. } => Mode::Count,
        HldeArguments { unifiers: true, .. } => Mode::Unifiers,
        _ if arguments.count_unifiers => Mode::CountUnifiers,
        _ => Mode::Table,
    };
    let mut output = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    let result = crate::hlde::run(&arguments.equation, mode, &mut output);
    match result.and_then(|()| output.flush().map_err(Failure::Output)) {
        Ok(()) => Status::Accepted,
        Err(Failure::Output(error)) => {
            console.output_failed(error);
            Status::Refused
        }
        Err(Failure::Report(diagnostic)) => {
            let mut sources = Sources::default();
            sources.add("<equation>", arguments.equation.as_str());
            console.diagnostics(&[*diagnostic], &sources)
        }
    }
}

pub fn herbrand(path: &Path, all_points: bool, console: &Console) -> Status {
    let input = match Input::read(path, &Disk) {
        Ok(input) => input,
        Err(problem) => return console.problem(&problem),
    };
    let mut sources = Sources::default();
    let file = sources.add_file(input.path, input.text.as_str());
    let outcome = crate::herbrand::analyse(file, &input.text, all_points);
    console.print(&outcome.output);
    console.diagnostics(&outcome.diagnostics, &sources)
}
