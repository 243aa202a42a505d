//! The main command: compiles each file, writes its outputs and prints what was found.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::arguments::{BuildArguments, is_subcommand};
use super::console::Console;
use super::export::Exporter;
use super::input::{Input, display_path, is_standard_input, is_stream};
use super::ocaml;
use super::problem::{CLASHING_PATHS, Problem, Status, UNKNOWN_DEFINITION};
use super::progress::{Activity, with_progress};
use super::summary::{Findings, Summary, timed_entry};
use crate::compile::{self, DeadCode, Files, Progress};
use crate::diagnostic::FileId;
use crate::internal_error::{INTERNAL_ERROR, PanicLog};
use crate::logic::print;
use crate::ocaml::Checked;
use crate::query;
use crate::workers::{affordable_jobs, map_in_order};

/// A call of the main command whose arguments make sense together.
pub struct Build<'a> {
    arguments: &'a BuildArguments,
    console: &'a Console,
    panics: &'a PanicLog,
    exporter: Exporter<'a>,
    /// The files that were named, and the OCaml files of the folders that were.
    inputs: Vec<PathBuf>,
    /// The most threads, in all and for one file. Zero is one on each core.
    jobs: usize,
    jobs_per_file: usize,
}

impl<'a> Build<'a> {
    pub fn new(
        arguments: &'a BuildArguments,
        console: &'a Console,
        panics: &'a PanicLog,
    ) -> Result<Build<'a>, Problem> {
        let files = || arguments.files.iter();
        if let Some(word) = files().find(|path| is_subcommand(path) && !path.exists()) {
            let message = format!("the subcommand {} must be the first word", word.display());
            return Err(Problem::new(CLASHING_PATHS, message));
        }
        if files().filter(|path| is_standard_input(path)).count() > 1 {
            let message = "standard input can be read only once";
            return Err(Problem::new(CLASHING_PATHS, message));
        }
        if let Some(interface) = files().find(|path| path.extension().is_some_and(|it| it == "mli"))
        {
            let message = format!(
                "{} is read together with its .ml file: name that one",
                interface.display()
            );
            return Err(Problem::new(CLASHING_PATHS, message));
        }
        let needing_files = [
            ("--watch", arguments.watch),
            ("--check", arguments.check),
            ("--smt2", arguments.smt2),
            ("--horn", arguments.horn),
        ];
        if let Some((flag, _)) = needing_files.into_iter().find(|(_, given)| *given)
            && files().any(|path| is_stream(path))
        {
            let message = format!("{flag} needs a file, not standard input or a pipe");
            return Err(Problem::new(CLASHING_PATHS, message));
        }
        let inputs = inputs_of(arguments);
        let only_for_gadt = [
            ("--check", arguments.check),
            ("--explain", arguments.explain.is_some()),
            ("--dump-constraints", arguments.dump_constraints.is_some()),
            ("--trace", arguments.trace.is_some()),
            ("--smt2", arguments.smt2),
            ("--horn", arguments.horn),
            ("--ml-file", arguments.ml_file.is_some()),
            ("--mli", arguments.mli),
            ("--guard", arguments.guard),
        ];
        if let Some((flag, _)) = only_for_gadt.into_iter().find(|(_, given)| *given)
            && inputs.iter().any(|path| ocaml::is_ocaml(path))
        {
            let message = format!("{flag} is for .gadt files, not for OCaml");
            return Err(Problem::new(CLASHING_PATHS, message));
        }
        // Schemes that are printed as they come stay in order only on one thread.
        let jobs = match arguments.inform {
            true => 1,
            false => arguments.jobs.map_or(0, usize::from),
        };
        let jobs_per_file = match inputs.len() {
            0 | 1 => jobs,
            count => (affordable_jobs(jobs) / count).max(1),
        };
        Ok(Build {
            inputs,
            arguments,
            console,
            panics,
            exporter: Exporter::new(arguments, jobs_per_file)?,
            jobs,
            jobs_per_file,
        })
    }

    /// A file that has come into one of the folders or left it, since they were listed.
    pub fn changed_input(&self) -> Option<PathBuf> {
        let now = BTreeSet::from_iter(inputs_of(self.arguments));
        let listed = BTreeSet::from_iter(self.inputs.iter().cloned());
        now.symmetric_difference(&listed).next().cloned()
    }

    pub fn list_inputs_again(&mut self) {
        self.inputs = inputs_of(self.arguments);
    }

    pub fn run(&self, files: &(dyn Files + Sync)) -> Status {
        let mut status = Status::Accepted;
        with_progress(self.console, |activity| {
            let work = |path: &_| match self.console.has_lost_output() {
                true => Summary::default(),
                false => self.summarise(Path::new(path), files, activity),
            };
            map_in_order(&self.inputs, self.jobs, work, |summary| {
                self.console.print(&summary.output);
                self.console.report(&summary.reports);
                self.console.print(&summary.closing);
                status = status.max(summary.status);
            });
        });
        if self.exporter.take_missed_ocamlc() && !self.arguments.quiet {
            self.console
                .note("ocamlc is not on the PATH, so the exported OCaml was not checked");
        }
        status
    }

    fn summarise(&self, path: &Path, files: &dyn Files, activity: &Activity) -> Summary {
        let name = display_path(path);
        let mut findings = Findings::default();
        let crashed =
            |message| Problem::new(INTERNAL_ERROR, format!("{}: {message}", name.display()));
        if ocaml::is_ocaml(path) {
            activity.set(|| name.display().to_string());
            let examined = (self.panics).catch(|| ocaml::examine(path, self.arguments, files));
            match examined.unwrap_or_else(|it| Err(crashed(it))) {
                Ok(checked) => return self.summarise_ocaml(&checked, name),
                Err(problem) => findings.problems.push(problem),
            }
        } else {
            if self.streams_schemes() {
                self.console.print(&self.heading(name));
            }
            let examined =
                (self.panics).catch(|| self.examine(path, files, activity, &mut findings));
            findings
                .problems
                .extend(examined.unwrap_or_else(|it| Err(crashed(it))).err());
        }

        if self.arguments.deny_warnings && findings.has_only_warnings() {
            findings.problems.push(Problem::denied_warnings(name));
        }

        let with_times = self.arguments.time;
        let (output, reports) = if self.arguments.json {
            let line = format!("{}\n", findings.to_json(name, with_times));
            (line, String::new())
        } else {
            let output = match &findings.explanation {
                Some(explanation) => self.heading(name) + explanation,
                None if self.arguments.explain.is_some() || self.streams_schemes() => String::new(),
                None if findings.program.is_none() || self.arguments.quiet => String::new(),
                None => self.heading(name) + &findings.schemes(with_times),
            };
            (
                findings.workings.clone() + &output,
                findings.reports(self.console.style),
            )
        };
        let status = findings.status();
        // The process is about to end, and to free a large program takes a while.
        if self.inputs.len() == 1 && !self.arguments.watch {
            std::mem::forget(findings);
        }
        Summary {
            status,
            output,
            reports,
            closing: String::new(),
        }
    }

    fn summarise_ocaml(&self, checked: &Checked, name: &Path) -> Summary {
        let has_only_warnings = !checked.diagnostics.is_empty()
            && Status::of_all(&checked.diagnostics) == Status::Accepted;
        let denial = (self.arguments.deny_warnings && has_only_warnings)
            .then(|| Problem::denied_warnings(name));
        if self.arguments.json {
            return ocaml::as_json(checked, name, denial);
        }
        let summary = ocaml::for_people(checked, self.heading(name), self.console.style, denial);
        match self.arguments.quiet {
            true => summary.reports_alone(),
            false => summary,
        }
    }

    fn examine(
        &self,
        path: &Path,
        files: &dyn Files,
        activity: &Activity,
        findings: &mut Findings,
    ) -> Result<(), Problem> {
        let input = Input::read(path, files)?;
        let name = input.path.display();
        activity.set(|| format!("{name}"));
        let progress = |progress: Progress| {
            let Progress { done, total, .. } = progress;
            activity.set(|| format!("{name}: {done} of {total}, after {}", progress.name));
            if self.streams_schemes() {
                self.stream(progress);
            }
        };
        let options = self.compile_options(&progress);
        let program = compile::compile(input.path, input.text.as_bytes(), files, &options, None);
        let program = findings.program.insert(program);

        if self.arguments.check {
            let interface = path.with_extension("gadti");
            let pinned = Input::read(&interface, files)?;
            let quiet = compile::Options {
                progress: None,
                ..options
            };
            program.check_interface(&interface, pinned.text.as_bytes(), files, &quiet);
        }
        if let Some(wanted) = &self.arguments.explain {
            let unknown = |reason| Problem::new(UNKNOWN_DEFINITION, format!("{name}: {reason}"));
            findings.explanation = Some(query::explain(program, wanted).map_err(unknown)?);
        }
        for wanted in self
            .arguments
            .dump_constraints
            .iter()
            .chain(&self.arguments.trace)
            .flatten()
        {
            if program
                .root
                .module
                .values
                .iter()
                .all(|value| *value.name != **wanted)
            {
                return Err(Problem::new(
                    UNKNOWN_DEFINITION,
                    format!("{name}: there is no definition of {wanted}"),
                ));
            }
        }
        let clauses = self
            .arguments
            .dump_constraints
            .iter()
            .map(|it| query::clauses(program, it.as_deref()));
        let traces = self
            .arguments
            .trace
            .iter()
            .map(|it| query::trace(program, it.as_deref()));
        findings.workings = clauses.chain(traces).collect();
        self.exporter.export_clauses(path, program)?;
        if program.is_accepted() {
            activity.set(|| format!("{name}: exporting"));
            findings.problems = self.exporter.export(path, program)?;
        }
        Ok(())
    }

    fn compile_options<'p>(&self, progress: &'p (dyn Fn(Progress) + Sync)) -> compile::Options<'p> {
        let arguments = self.arguments;
        compile::Options {
            include: arguments.include.clone(),
            jobs: self.jobs_per_file,
            else_learns_nothing: arguments.if_else_no_when,
            overflow: arguments.overflow,
            dead_code: match (arguments.allow_dead_code, arguments.force_no_dead_code) {
                (_, true) => DeadCode::Forbid,
                (true, _) => DeadCode::Allow,
                _ => DeadCode::Warn,
            },
            inspect: arguments.horn
                || arguments.dump_constraints.is_some()
                || arguments.trace.is_some(),
            whole_library: false,
            cancel: None,
            progress: Some(progress),
        }
    }

    fn streams_schemes(&self) -> bool {
        self.arguments.inform && !self.arguments.json && self.arguments.explain.is_none()
    }

    fn stream(&self, progress: Progress) {
        for global in progress
            .globals
            .iter()
            .filter(|it| it.span.file == FileId(0))
        {
            let entry = print::entry(&format!("val {} :", global.name), &global.scheme);
            let time = self.arguments.time.then_some(progress.time);
            self.console.print(&timed_entry(entry, time));
        }
    }

    /// Says whose schemes follow, if that is not obvious.
    fn heading(&self, name: &Path) -> String {
        match self.inputs.len() {
            1 => String::new(),
            _ => format!("(* {} *)\n", name.display()),
        }
    }
}

fn inputs_of(arguments: &BuildArguments) -> Vec<PathBuf> {
    let inputs = (arguments.files.iter()).flat_map(|path| match ocaml::sources_in(path) {
        sources if sources.is_empty() => vec![path.clone()],
        sources => sources,
    });
    inputs.collect()
}
