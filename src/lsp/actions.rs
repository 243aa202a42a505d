//! Code actions, and the quick fixes among them.

use lsp_types::{CodeActionKind, Range, TextEdit};
use serde_json::{Value, json};

use super::analysis::Analysis;
use super::places::Places;
use super::reports;
use crate::diagnostic::{Diagnostic, Span};
use crate::ocaml::value_name;
use crate::syntax::word_places;

pub const KINDS: [CodeActionKind; 2] = [CodeActionKind::QUICKFIX, CodeActionKind::REFACTOR_REWRITE];

/// For a client that takes only commands. Its argument is the edit.
pub const APPLY_EDIT: &str = "invargent.applyEdit";

pub struct Action {
    pub title: String,
    pub kind: CodeActionKind,
    pub edit: TextEdit,
    /// The report that it answers.
    pub fixes: Option<Value>,
}

/// One for each "did you mean" that `range` touches.
pub fn quick_fixes(analysis: &Analysis, places: &Places, range: Range) -> Vec<Action> {
    let (start, end) = (places.offset(range.start), places.offset(range.end));
    let fix = |found: &Diagnostic| {
        let (span, meant) = (found.primary.span, found.suggestion()?);
        let is_touched = span.file == places.root && span.start <= end && start <= span.end;
        is_touched.then(|| Action {
            title: format!("Change to `{meant}`"),
            kind: CodeActionKind::QUICKFIX,
            edit: TextEdit::new(places.range(span), replacement(places.text(), span, meant)),
            fixes: Some(reports::convert(analysis, places, found)),
        })
    };
    analysis.diagnostics.iter().filter_map(fix).collect()
}

/// The text for the span that makes it mean this name. A name that is also a label keeps that job.
fn replacement(text: &str, span: Span, meant: &str) -> String {
    let (before, rest) = text
        .split_at_checked(span.start as usize)
        .unwrap_or_default();
    let (written, after) = rest
        .split_at_checked((span.end - span.start) as usize)
        .unwrap_or_default();
    if !written.starts_with(|it: char| it.is_alphabetic() || "_(".contains(it)) {
        return meant.to_owned();
    }
    let name = value_name(meant);
    match before.ends_with(['~', '?']) {
        true => format!("{written}:{name}"),
        false if after.trim_start().starts_with([';', '}']) && starts_field(before) => {
            format!("{written} = {name}")
        }
        false => name,
    }
}

/// Whether a field of a record would start after this text.
fn starts_field(before: &str) -> bool {
    let places = word_places(before).into_iter().rev();
    let mut words = places
        .filter_map(|it| before.get(it.0 as usize..it.1 as usize))
        .peekable();
    let (is_first, mut depth) = (
        words
            .peek()
            .is_some_and(|it| ["{", ";", "with"].contains(it)),
        0,
    );
    let opener = words.find(|word| {
        depth += i32::from(word.ends_with([')', ']', '}']) || ["end", "done"].contains(word));
        depth -= i32::from(word.starts_with(['(', '[', '{']) || ["begin", "do"].contains(word));
        depth < 0
    });
    is_first && opener == Some("{")
}

impl Action {
    /// Kinds are dotted paths: `refactor` has `refactor.rewrite` in it.
    pub fn is_of_kind(&self, kind: &str) -> bool {
        let rest = self.kind.as_str().strip_prefix(kind);
        rest.is_some_and(|rest| kind.is_empty() || rest.is_empty() || rest.starts_with('.'))
    }

    pub fn as_literal(&self, uri: &str) -> Value {
        json!({
            "title": self.title,
            "kind": self.kind,
            "edit": self.workspace_edit(uri),
            "diagnostics": self.fixes.as_slice(),
            "isPreferred": self.fixes.is_some(),
        })
    }

    pub fn as_command(&self, uri: &str) -> Value {
        let edit = self.workspace_edit(uri);
        json!({ "title": self.title, "command": APPLY_EDIT, "arguments": [edit] })
    }

    fn workspace_edit(&self, uri: &str) -> Value {
        json!({ "changes": { uri: [self.edit] } })
    }
}
