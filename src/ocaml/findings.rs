//! What one pass over a file has come to.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::contract::Contract;
use super::core::VarId;
use super::knowledge::Summary;
use super::types::TypeId;
use crate::diagnostic::{Code, Diagnostic, Severity, Span};

/// What has become of a site. Of several, the greatest counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    Proved,
    /// It is proved under a printed precondition.
    Required,
    Trusted,
    Skipped,
    Unproved,
}

#[derive(Default)]
pub struct Findings {
    pub contracts: FxHashMap<VarId, Contract>,
    pub summaries: FxHashMap<VarId, Rc<Summary>>,
    /// The functions of a functor that have a precondition only for the argument of one application.
    pub applied: FxHashSet<VarId>,
    /// By site, or by call for what another file needs. Those that are missing are proved.
    pub verdicts: FxHashMap<Span, Verdict>,
    pub diagnostics: Vec<Diagnostic>,
    /// The atoms of invariants that were not proved.
    pub broken: FxHashSet<(TypeId, usize)>,
    /// The reports of functions that are right only for some calls, with whether each is exported.
    pub deferred: Vec<(Diagnostic, bool)>,
}

/// The precondition of a function of an executable, when no other was found.
pub const AS_IN_THIS_FILE: &str = "it is called only as in this file";

impl Findings {
    /// A function that was not proved by itself, nor at its calls, is best explained by itself.
    pub fn conclude(&mut self) {
        let is_incomplete = self.diagnostics.iter().any(|it| it.code == TOO_LARGE);
        let verdicts = self.verdicts.clone();
        let mut replaced = FxHashSet::default();
        for (report, is_exported) in &self.deferred {
            let place = report.primary.span;
            let has_failed = verdicts
                .get(&place)
                .is_some_and(|it| *it >= Verdict::Skipped);
            if (*is_exported && has_failed || is_incomplete && !has_failed)
                && replaced.insert(place)
            {
                let is_sure = report.severity == Severity::Error;
                if is_sure || verdicts.get(&place) != Some(&Verdict::Unproved) {
                    self.diagnostics.retain(|it| it.primary.span != place);
                    self.diagnostics.push(report.clone());
                    self.verdicts.insert(
                        place,
                        if is_sure {
                            Verdict::Unproved
                        } else {
                            Verdict::Skipped
                        },
                    );
                }
            }
        }
        if self.verdicts.values().any(|it| *it >= Verdict::Skipped) {
            for contract in self.contracts.values_mut() {
                contract
                    .requires
                    .retain(|it| it != AS_IN_THIS_FILE || replaced.len() < self.deferred.len());
            }
        }
    }
}

pub const TOO_LARGE: Code = Code("L0902");
