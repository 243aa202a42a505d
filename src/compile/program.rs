//! The result of a run: every module, with what was inferred about it.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use rustc_hash::FxHashMap;

use crate::check::typing::Obligation;
use crate::diagnostic::{Code, Diagnostic, Severity, Sources, Span};
use crate::infer::{Global, Inspection, Proved};
use crate::logic::TypeName;
use crate::lower::RecordFacts;
use crate::resolve::module::{Datatype, DefinitionId, Module, Value};
use crate::resolve::tree::GlobalId;

/// A file and all the modules that it needs.
#[derive(Debug)]
pub struct Program {
    /// The root is `FileId(0)`. A file of the standard library has a name and no path.
    pub sources: Sources,
    /// Each comes after those that it imports.
    pub imports: Vec<Unit>,
    /// The file that was asked for.
    pub root: Unit,
    /// Of all files, sorted by position, without duplicates.
    pub diagnostics: Vec<Diagnostic>,
    /// The run was cancelled, and its results are incomplete.
    pub cancelled: bool,
    pub(super) globals: Vec<Option<Arc<Global>>>,
    /// What has been settled of the records of source files.
    pub(super) records: FxHashMap<TypeName, RecordFacts>,
}

/// One module of a program.
#[derive(Debug)]
pub struct Unit {
    pub module: Arc<Module>,
    pub provenance: Provenance,
    /// One for each of [`Module::definitions`].
    pub outcomes: Vec<Outcome>,
}

/// Where a module came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Provenance {
    /// A `.gadt` file.
    Source,
    /// A `.gadti` file: it has declarations and no code.
    Interface,
    /// The embedded standard library. Only the definitions that the program needs, directly
    /// or through others, are inferred.
    Library,
}

/// What became of one definition.
#[derive(Clone, Debug, Default)]
pub struct Outcome {
    /// `None` if it is wrong, uses one that is wrong, or is an unneeded one of the library.
    /// The spans in it may be those of an earlier text: take globals from
    /// [`Program::global`] and obligations from [`Outcome::obligations`].
    pub proved: Option<Arc<Proved>>,
    /// Its clauses and its trace, if the options ask for them.
    pub inspection: Option<Arc<Inspection>>,
    /// How long it took to solve, if it was solved in this run.
    pub time: Option<Duration>,
    /// Where it stood when it was solved and where it stands now, if it came from the cache.
    pub(super) moved: Option<(Span, Span)>,
}

impl Program {
    /// Every module after those that it imports, so the root is last.
    pub fn units(&self) -> impl DoubleEndedIterator<Item = &Unit> {
        self.imports.iter().chain([&self.root])
    }

    /// By its position among the [`Self::units`].
    pub(super) fn unit_at(&self, position: usize) -> &Unit {
        self.imports.get(position).unwrap_or(&self.root)
    }

    /// What is declared or inferred of the type, if it is a record.
    pub fn record(&self, datatype: &Datatype) -> RecordFacts {
        let declared = || {
            let invariant = Vec::from_iter(
                datatype
                    .record()
                    .into_iter()
                    .flat_map(|_| datatype.invariant.clone()),
            );
            let watched: BTreeSet<usize> = invariant
                .iter()
                .flat_map(|it| it.vars())
                .map(|it| it.0 as usize)
                .collect();
            RecordFacts {
                watched: watched.into_iter().collect(),
                invariant,
                ..RecordFacts::default()
            }
        };
        self.records
            .get(&datatype.name)
            .cloned()
            .unwrap_or_else(declared)
    }

    /// That of a record which has one, such as `0 <= size <= length data`.
    pub fn invariant_text(&self, datatype: &Datatype) -> Option<String> {
        let invariant = Some(self.record(datatype).invariant).filter(|it| !it.is_empty())?;
        Some(datatype.record()?.invariant_text(&invariant))
    }

    /// The module with this [`Module::key`].
    pub fn unit(&self, key: &str) -> Option<&Unit> {
        self.units().find(|unit| &*unit.module.key == key)
    }

    /// The declaration of a top-level value, and its module.
    pub fn value(&self, id: GlobalId) -> Option<(&Unit, &Value)> {
        (self.units()).find_map(|unit| Some((unit, unit.module.value(id)?)))
    }

    /// The scheme of a top-level value: declared, inferred, or else that of the annotation
    /// which stands in for a wrong definition.
    pub fn global(&self, id: GlobalId) -> Option<&Arc<Global>> {
        self.globals.get(id.0 as usize)?.as_ref()
    }

    /// The declaration of a type that is not built in.
    pub fn datatype(&self, name: &TypeName) -> Option<&Datatype> {
        self.unit(name.module()?)?.module.datatype(name)
    }

    /// The gravest severity among the diagnostics.
    pub fn severity(&self) -> Option<Severity> {
        self.diagnostics.iter().map(|found| found.severity).max()
    }

    /// Whether every definition that matters was proved, so that it can be exported.
    pub fn is_accepted(&self) -> bool {
        !self.cancelled && self.severity() <= Some(Severity::Warning)
    }

    /// Adds diagnostics. Of those that say the same about one place, the first is kept: the
    /// others come from copies of a branch.
    pub(super) fn report(&mut self, found: impl IntoIterator<Item = Diagnostic>) {
        fn identity(diagnostic: &Diagnostic) -> (Span, Code, &str) {
            (diagnostic.primary.span, diagnostic.code, &diagnostic.title)
        }
        self.diagnostics.extend(found);
        (self.diagnostics).sort_by(|a, b| identity(a).cmp(&identity(b)));
        (self.diagnostics).dedup_by(|a, b| identity(a) == identity(b));
    }
}

impl Unit {
    pub fn outcome(&self, id: DefinitionId) -> &Outcome {
        &self.outcomes[id.0 as usize]
    }
}

impl Outcome {
    /// The proof obligations, at their places in the present text.
    pub fn obligations(&self) -> Vec<Obligation> {
        let proved = self.proved.iter();
        let mut all: Vec<_> = proved.flat_map(|it| it.typing.obligations()).collect();
        if let Some((then, now)) = self.moved {
            for Obligation { span, .. } in &mut all {
                let inside =
                    span.file == then.file && then.start <= span.start && span.end <= then.end;
                *span = match inside {
                    true => Span {
                        file: now.file,
                        start: span.start - then.start + now.start,
                        end: span.end - then.start + now.start,
                    },
                    false => now,
                };
            }
        }
        all
    }
}
