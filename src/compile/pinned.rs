//! `--check`: holds a file to the schemes of an interface written earlier.

use std::path::Path;

use super::invariants::InvariantTable;
use super::load::Loader;
use super::{Files, Options, Program};
use crate::diagnostic::{Code, Diagnostic};
use crate::infer;
use crate::logic::{Atom, Prover, Scheme, print};
use crate::lower::Writes;
use crate::resolve::module::{Datatype, ItemKind, Module, Value};
use crate::resolve::suggest;
use crate::resolve::tree::Constructor;

impl Program {
    /// Compares the root with the interface at `path`, whose contents are `bytes`. Adds that
    /// file to the sources, and an error for each definition that is missing or less general.
    pub fn check_interface(
        &mut self,
        path: &Path,
        bytes: &[u8],
        files: &dyn Files,
        options: &Options,
    ) {
        let mut loader = Loader::new(&mut self.sources, files, options);
        let pinned = loader.twin(&self.root.module, &self.imports, path, bytes);
        let (_, mut diagnostics) = loader.finish();
        // The source has had the same warnings.
        diagnostics.retain(|found| found.severity != crate::diagnostic::Severity::Warning);
        let (pinned, invariants) = (&pinned.module, InvariantTable::new(self));
        for item in &pinned.items {
            if let ItemKind::External(entry) = &item.kind
                && let Some(value) = pinned.value(entry.global)
                && pinned.exports.values.get(&value.name) == Some(&entry.global)
            {
                diagnostics.extend(self.compare(pinned, value, &entry.scheme, &invariants));
            }
        }
        diagnostics.extend(
            pinned
                .types
                .iter()
                .filter_map(|it| self.compare_invariants(it)),
        );
        self.report(diagnostics);
    }

    /// Other modules both rely on the invariant of a record and have to keep it, so it cannot change.
    fn compare_invariants(&self, promised: &Datatype) -> Option<Diagnostic> {
        let own = self.root.module.datatype(&promised.name)?;
        let (record, actual) = (own.record()?, self.record(own).invariant);
        let follows = |goals: &[Atom], facts: &[Atom]| {
            goals
                .iter()
                .all(|it| Prover::new(facts.to_vec()).entails(it))
        };
        let is_same = promised.record()?.labels == record.labels
            && follows(&actual, &promised.invariant)
            && follows(&promised.invariant, &actual);
        let text = |record: &Constructor, atoms: &[Atom]| match atoms {
            [] => "no invariant".to_owned(),
            _ => record.invariant_text(atoms),
        };
        if is_same || actual.is_empty() && promised.invariant.is_empty() {
            return None;
        }
        let title = format!(
            "`{}` has another invariant than its interface says",
            record.name
        );
        let report = Diagnostic::new(Code("E0509"), title, own.span, "declared here")
            .with_label(promised.span, "promised here")
            .with_note(format!(
                "the interface says: {}",
                text(promised.record()?, &promised.invariant)
            ))
            .with_note(format!("the source has: {}", text(record, &actual)));
        Some(
            report.with_hint(
                "if the change is meant, run without `--check` to write a new interface",
            ),
        )
    }

    fn compare(
        &self,
        interface: &Module,
        entry: &Value,
        promised: &Scheme,
        invariants: &InvariantTable,
    ) -> Option<Diagnostic> {
        let (name, values) = (&entry.name, &self.root.module.exports.values);
        let promise = || format!("the interface says: {}", print::scheme(promised));
        let Some(&id) = values.get(name) else {
            let title = format!("`{name}` is in the interface but is not defined");
            let report = Diagnostic::new(Code("E0508"), title, entry.span, "promised here");
            let unpromised = values
                .keys()
                .filter(|it| !interface.exports.values.contains_key(*it));
            let hint = match suggest::closest(name, unpromised.map(|it| &**it)) {
                Some(similar) => format!("was it renamed to `{similar}`?"),
                None => "define it, or run without `--check` to write a new interface".to_owned(),
            };
            return Some(report.with_note(promise()).with_hint(hint));
        };
        let actual = self.global(id)?;
        let holds = actual.writes.is_within(&Writes::promised_by(promised))
            && infer::subsumes(&actual.scheme, promised, actual.domain(), &|it| {
                invariants.of(it)
            });
        (!holds).then(|| {
            let title = format!("`{name}` is less general than its interface says");
            Diagnostic::new(Code("E0509"), title, actual.span, "defined here")
                .with_label(entry.span, "promised here")
                .with_note(promise())
                .with_note(format!(
                    "the definition has: {}",
                    print::scheme(&actual.scheme)
                ))
                .with_hint("if the change is meant, run without `--check` to write a new interface")
        })
    }
}
