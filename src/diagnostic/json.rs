//! Reports as JSON for tools. `docs/command-line.md` describes the format.

use serde_json::{Value, json};

use super::{ColumnUnit, Diagnostic, Label, Sources, Span, Style, render};

pub fn diagnostic_to_json(diagnostic: &Diagnostic, sources: &Sources) -> Value {
    let label = |label: &Label| {
        let location = span_to_json(label.span, sources);
        json!({ "location": location, "message": label.message })
    };
    json!({
        "code": diagnostic.code.0,
        "severity": diagnostic.severity.name(),
        "title": diagnostic.title,
        "primary": label(&diagnostic.primary),
        "related": diagnostic.related.iter().map(label).collect::<Vec<_>>(),
        "notes": diagnostic.notes,
        "hint": diagnostic.hint,
        "rendered": render(diagnostic, sources, Style::Plain),
    })
}

/// Lines and columns count from one, columns in characters; the end is exclusive.
pub fn span_to_json(span: Span, sources: &Sources) -> Value {
    let Some(file) = sources.get(span.file) else {
        return Value::Null;
    };
    let place = |offset| {
        let position = file.position(offset, ColumnUnit::Character);
        json!({ "line": position.line + 1, "column": position.column + 1 })
    };
    json!({ "file": file.name(), "start": place(span.start), "end": place(span.end) })
}
