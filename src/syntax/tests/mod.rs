//! Tests of the whole stage, from text to tree and reports.

mod batches;
mod decoding;
mod generate;
mod grammar;
mod limits;
pub mod print;
mod properties;
mod recovery;
mod reports;

use super::ast::{ItemKind, Program};
use super::{Parsed, parse};
use crate::diagnostic::{FileId, Severity};

fn read(source: &str) -> Parsed {
    parse(FileId::default(), source)
}

/// The tree of a text that has no error.
#[track_caller]
pub fn tree(source: &str) -> Program {
    let Parsed {
        program,
        diagnostics,
    } = read(source);
    let error = diagnostics.iter().find(|d| d.severity != Severity::Warning);
    assert_eq!(error, None, "in {source}");
    program
}

/// The code and the line of each report.
fn blamed(source: &str) -> Vec<(&'static str, usize)> {
    let line = |offset: u32| source[..offset as usize].matches('\n').count() + 1;
    let reports = read(source).diagnostics.into_iter();
    reports
        .map(|report| (report.code.0, line(report.primary.span.start)))
        .collect()
}

/// The structure of a tree, without its spans.
fn shape(program: &Program) -> String {
    let text = format!("{program:?}");
    let mut pieces = text.split("Span { file: ");
    let first = pieces.next().unwrap_or_default();
    let rest = pieces.map(|piece| piece.split_once('}').map_or(piece, |(_, after)| after));
    std::iter::once(first).chain(rest).collect()
}

fn is_broken(kind: &ItemKind) -> bool {
    matches!(kind, ItemKind::Broken { .. })
}
