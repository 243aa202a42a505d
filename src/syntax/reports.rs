//! The reports about one file, of which only so many are kept.

use super::limits::MAX_REPORTS;
use crate::diagnostic::{Diagnostic, Severity};

/// Errors and warnings are counted apart, so that warnings cannot crowd out an error.
#[derive(Default)]
pub struct Reports {
    errors: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
    overflowed: bool,
}

impl Reports {
    pub fn push(&mut self, report: Diagnostic) {
        let is_warning = report.severity == Severity::Warning;
        let kept = if is_warning {
            &mut self.warnings
        } else {
            &mut self.errors
        };
        if kept.len() < MAX_REPORTS {
            kept.push(report);
        } else {
            self.overflowed |= !is_warning;
        }
    }

    pub fn append(&mut self, later: Reports) {
        self.overflowed |= later.overflowed;
        (later.errors.into_iter().chain(later.warnings)).for_each(|it| self.push(it));
    }

    /// The reports in the order of the text.
    pub fn finish(self) -> Vec<Diagnostic> {
        let mut all = self.errors;
        all.extend(self.warnings);
        all.sort_by_key(|report| report.primary.span.start);
        if let (true, Some(last)) = (self.overflowed, all.last_mut()) {
            let note = format!("the file has more syntax errors than the {MAX_REPORTS} shown");
            last.notes.push(note);
        }
        all
    }
}
