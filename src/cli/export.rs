//! From an accepted program to its files: generated, checked, and only then written.

use std::cell::LazyCell;
use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use super::arguments::BuildArguments;
use super::interfaces;
use super::ocamlc::{self, Verdict};
use super::outputs::{Output, write_all};
use super::problem::{Problem, REJECTED_EXPORT, UNCHECKED_EXPORT, UNWRITTEN_IMPORT};
use super::targets::{self, Targets};
use crate::compile::{Program, Provenance};
use crate::disk::{folder_of, real_path};
use crate::emit::ocaml::{self, Export, NumType, Study};
use crate::emit::{self, InterfaceOptions};
use crate::signals::Signals;

pub struct Exporter<'a> {
    arguments: &'a BuildArguments,
    /// The real paths of the outputs of all the files on the command line.
    claimed: BTreeSet<PathBuf>,
    jobs: usize,
    missed_ocamlc: AtomicBool,
    signals: Signals,
}

impl<'a> Exporter<'a> {
    /// `jobs` is the most threads for one export.
    pub fn new(arguments: &'a BuildArguments, jobs: usize) -> Result<Exporter<'a>, Problem> {
        Ok(Exporter {
            arguments,
            claimed: targets::claim_all(arguments)?,
            jobs,
            missed_ocamlc: AtomicBool::new(false),
            signals: Signals::install(),
        })
    }

    /// Whether an export went unchecked for want of `ocamlc` since the last call.
    pub fn take_missed_ocamlc(&self) -> bool {
        self.missed_ocamlc.swap(false, Ordering::Relaxed)
    }

    /// Writes the outputs of `source`, or none of them. Returns warnings that have no place
    /// in the source, and adds to the program those that have one.
    pub fn export(&self, source: &Path, program: &mut Program) -> Result<Vec<Problem>, Problem> {
        let targets = Targets::of(source, self.arguments);
        let imported = program.sources.iter().skip(1).filter_map(|it| it.1.path());
        for read in imported.map(real_path) {
            if let Some(path) = targets.paths().find(|path| real_path(path) == read) {
                return Err(targets::overwrites_source(path));
            }
        }

        let (mut outputs, mut imports, mut warnings) = (Vec::new(), Vec::new(), Vec::new());
        let study = LazyCell::new(|| Study::new(program, &self.ocaml_options().num));
        if let Some(path) = targets.interface {
            let options = InterfaceOptions {
                show_existential_types: self.arguments.show_extypes,
            };
            let text = emit::interface(&study, options);
            if let Some(backup) = interfaces::backup(&path, &text, &self.arguments.include)? {
                outputs.push(backup.output);
                warnings.extend(backup.warning);
            }
            outputs.push(Output::new(path, emit::stamped(text)));
        }
        if let Some(path) = targets.smt2 {
            let text = emit::smt2(program);
            outputs.push(Output::new(path, text));
        }
        if let Some(path) = targets.ocaml {
            let options = ocaml::Options {
                signature: targets.signature.is_some(),
                ..self.ocaml_options()
            };
            let mut export = study.export(&options);
            drop(study);
            program.diagnostics.append(&mut export.diagnostics);
            if !program.is_accepted() {
                return Ok(warnings);
            }
            for path in targets.signature.iter().chain([&path]) {
                self.check_replaceable(path)?;
            }
            if !self.arguments.no_verif {
                warnings.extend(self.verify(program, &export, &path)?);
            }
            let text = export.root.text;
            outputs.push(Output::new(path, text));
            let signature = targets.signature.zip(export.root.signature);
            outputs.extend(signature.map(|(path, text)| Output::new(path, text)));
            let wanted = export
                .imports
                .into_iter()
                .filter(|_| self.arguments.ml_file.is_none());
            for output in wanted.map(|it| self.import_output(program, it)) {
                match output {
                    Ok(output) => imports.extend(output),
                    Err(problem) => warnings.push(skipped_import(problem)),
                }
            }
        }
        if self.arguments.deny_warnings && !(warnings.is_empty() && program.diagnostics.is_empty())
        {
            return Ok(warnings);
        }
        write_all(&outputs, &self.signals)?;

        let failures = imports
            .into_iter()
            .map(|it| write_all(&[it], &self.signals));
        warnings.extend(failures.filter_map(Result::err).map(skipped_import));
        Ok(warnings)
    }

    /// Writes the clauses if they are wanted, unless some definition has none.
    pub fn export_clauses(&self, source: &Path, program: &Program) -> Result<(), Problem> {
        let has_clauses = program
            .root
            .outcomes
            .iter()
            .all(|it| it.inspection.is_some());
        match Targets::of(source, self.arguments).horn {
            Some(path) if has_clauses => {
                write_all(&[Output::new(path, emit::horn(program))], &self.signals)
            }
            _ => Ok(()),
        }
    }

    fn ocaml_options(&self) -> ocaml::Options {
        let arguments = self.arguments;
        ocaml::Options {
            num: match (&arguments.num_is, &arguments.num_is_mod) {
                (_, Some(module)) => NumType::Module(module.clone()),
                (Some(name), _) if name != "int" => NumType::Type(name.clone()),
                _ => NumType::Int,
            },
            full_annotations: arguments.full_annot,
            keep_assert_false: arguments.keep_assert_false,
            guards: arguments.guard,
            signature: false,
            jobs: self.jobs,
        }
    }

    fn check_replaceable(&self, path: &Path) -> Result<(), Problem> {
        match self.arguments.overwrite_ml {
            true => Ok(()),
            false => targets::check_replaceable(path),
        }
    }

    /// What brings the `.ml` of an imported module up to date, so that the program can be linked.
    /// `--overwrite-ml` does not reach it: the user has not named that file.
    fn import_output(
        &self,
        program: &Program,
        file: ocaml::File,
    ) -> Result<Option<Output>, Problem> {
        let Some(source) = program.sources.get(file.source).and_then(|it| it.path()) else {
            return Ok(None);
        };
        let (path, text) = (source.with_extension("ml"), file.text);
        let output = Output::new(path, text);
        if self.claimed.contains(&real_path(&output.path)) || output.is_current() {
            return Ok(None);
        }
        targets::check_replaceable(&output.path)?;
        Ok(Some(output))
    }

    /// An error if `ocamlc` rejects the export, and a warning if it cannot tell.
    fn verify(
        &self,
        program: &Program,
        export: &Export,
        path: &Path,
    ) -> Result<Option<Problem>, Problem> {
        let names: Vec<OsString> = (export.imports.iter())
            .map(|file| format!("{}.ml", file.module).into())
            .collect();
        let texts = export.imports.iter().map(|file| file.text.as_str());
        let mut files: Vec<_> = names.iter().map(OsString::as_os_str).zip(texts).collect();
        let signature = Path::new(path.file_name().unwrap_or_default()).with_extension("mli");
        files.extend(
            export
                .root
                .signature
                .as_deref()
                .map(|it| (signature.as_os_str(), it)),
        );
        files.push((path.file_name().unwrap_or_default(), &export.root.text));
        let mut include = vec![folder_of(path)];
        include.extend(self.arguments.include.iter().map(PathBuf::as_path));

        let path = path.display();
        let reason = match ocamlc::check(&files, &include, &self.signals) {
            Verdict::Accepted => return Ok(None),
            Verdict::NotInstalled => {
                self.missed_ocamlc.store(true, Ordering::Relaxed);
                return Ok(None);
            }
            Verdict::Unknown(reason) => reason,
            Verdict::Rejected(details) => match self.missing_module(program, &details) {
                Some(module) => format!("it has no compiled module {module}"),
                None => {
                    let message = format!(
                        "ocamlc rejects the export, so {path} was not written; \
                         pass --no-verif to write it anyway"
                    );
                    let problem = Problem::new(REJECTED_EXPORT, message);
                    return Err(Problem { details, ..problem });
                }
            },
        };
        let message = format!("ocamlc could not check {path}: {reason}");
        Ok(Some(Problem::new(UNCHECKED_EXPORT, message)))
    }

    /// The module that `ocamlc` complains of, if it is one that the user is to supply.
    fn missing_module<'s>(&self, program: &Program, complaint: &'s str) -> Option<&'s str> {
        let (_, rest) = complaint.split_once("Unbound module ")?;
        let name = rest.split_whitespace().next()?.trim_matches('"');
        let mut interfaces = (program.units()).filter(|it| it.provenance == Provenance::Interface);
        let numbers = self.arguments.num_is_mod.iter();
        let mut numbers = numbers.chain(&self.arguments.num_is);
        let is_supplied = interfaces.any(|unit| &*unit.module.name == name)
            || numbers.any(|path| path.split('.').next() == Some(name));
        is_supplied.then_some(name)
    }
}

fn skipped_import(problem: Problem) -> Problem {
    let message = format!("the export of a module was skipped: {}", problem.message);
    Problem::new(UNWRITTEN_IMPORT, message)
}
