//! Reports in the protocol's form.

use lsp_types::{DiagnosticSeverity, Range};
use serde_json::{Value, json};

use super::analysis::Analysis;
use super::places::Places;
use crate::compile::Program;
use crate::diagnostic::{Code, Diagnostic, Label, Severity, Span};
use crate::internal_error::INTERNAL_ERROR;
use crate::resolve::module::NameKind;

/// The reports of the document, and the errors of the modules that it needs. Those
/// stand where it first names the module.
pub fn diagnostics(analysis: &Analysis, places: &Places) -> Vec<Value> {
    (analysis.diagnostics.iter())
        .filter(|it| it.primary.span.file == places.root || it.severity > Severity::Warning)
        .map(|found| convert(analysis, places, found))
        .collect()
}

pub fn internal_error(message: &str) -> Value {
    report(INTERNAL_ERROR, Severity::Error, Range::default(), message)
}

pub fn convert(analysis: &Analysis, places: &Places, found: &Diagnostic) -> Value {
    let primary = &found.primary;
    let is_here = primary.span.file == places.root;
    let title = match is_here {
        true => found.title.clone(),
        false => format!("{}: {}", places.sources.locate(primary.span), found.title),
    };
    let hint = found.hint.as_ref().map(|hint| format!("Help: {hint}"));
    let lines = [&title, &primary.message].into_iter();
    let lines = lines.chain(&found.notes).chain(&hint).map(String::as_str);
    let lines: Vec<&str> = lines.filter(|line| !line.is_empty()).collect();

    let elsewhere = (!is_here).then_some(primary).into_iter();
    let related = elsewhere.chain(&found.related).filter_map(|label: &Label| {
        Some(json!({ "location": places.location(label.span)?, "message": label.message }))
    });
    let place = match is_here {
        true => Some(primary.span),
        false => (analysis.program.as_ref()).and_then(|it| mention_of_module(it, primary.span)),
    };
    let range = place.map(|span| places.range(span)).unwrap_or_default();
    let mut report = report(found.code, found.severity, range, &lines.join("\n"));
    report["relatedInformation"] = related.collect();
    report
}

/// Where the document names the module of `span`, or else any module.
fn mention_of_module(program: &Program, span: Span) -> Option<Span> {
    let references = program.root.module.references.iter();
    let mut modules = references.filter(|reference| reference.kind == NameKind::Module);
    let direct = modules.clone().find(|it| it.target.file == span.file);
    Some(direct.or_else(|| modules.next())?.span)
}

fn report(code: Code, severity: Severity, range: Range, message: &str) -> Value {
    let severity = match severity {
        Severity::Warning => DiagnosticSeverity::WARNING,
        Severity::Limit | Severity::Error => DiagnosticSeverity::ERROR,
    };
    json!({
        "range": range,
        "severity": severity,
        "code": code.0,
        "source": "invargent",
        "message": message,
    })
}
