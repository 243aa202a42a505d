//! Reports in the protocol's form.

use lsp_types::{DiagnosticRelatedInformation, DiagnosticSeverity, NumberOrString};

use super::view::View;
use crate::diagnostic::{Code, Diagnostic, Label, Severity, Span};
use crate::internal_error::INTERNAL_ERROR;
use crate::resolve::module::NameKind;

/// The reports of the document, and the errors of the modules that it needs. Those
/// stand where it first names the module.
pub fn diagnostics(view: View) -> Vec<lsp_types::Diagnostic> {
    let root = view.program.root.module.file;
    (view.program.diagnostics.iter())
        .filter(|found| found.primary.span.file == root || found.severity > Severity::Warning)
        .map(|found| convert(view, found))
        .collect()
}

pub fn internal_error(message: &str) -> lsp_types::Diagnostic {
    blank(INTERNAL_ERROR, Severity::Error, message.to_owned())
}

fn convert(view: View, found: &Diagnostic) -> lsp_types::Diagnostic {
    let primary = &found.primary;
    let is_here = primary.span.file == view.program.root.module.file;
    let title = match is_here {
        true => found.title.clone(),
        false => format!(
            "{}: {}",
            view.program.sources.locate(primary.span),
            found.title
        ),
    };
    let hint = found.hint.as_ref().map(|hint| format!("Help: {hint}"));
    let lines = [&title, &primary.message].into_iter();
    let lines = lines.chain(&found.notes).chain(&hint).map(String::as_str);
    let lines: Vec<&str> = lines.filter(|line| !line.is_empty()).collect();

    let elsewhere = (!is_here).then_some(primary).into_iter();
    let related = elsewhere.chain(&found.related).filter_map(|label: &Label| {
        Some(DiagnosticRelatedInformation {
            location: view.location(label.span)?,
            message: label.message.clone(),
        })
    });
    let place = match is_here {
        true => Some(primary.span),
        false => mention_of_module(view, primary.span),
    };
    lsp_types::Diagnostic {
        range: place.map(|span| view.range(span)).unwrap_or_default(),
        related_information: Some(related.collect()),
        ..blank(found.code, found.severity, lines.join("\n"))
    }
}

/// Where the document names the module of `span`, or else any module.
fn mention_of_module(view: View, span: Span) -> Option<Span> {
    let references = view.program.root.module.references.iter();
    let mut modules = references.filter(|reference| reference.kind == NameKind::Module);
    let direct = modules.clone().find(|it| it.target.file == span.file);
    Some(direct.or_else(|| modules.next())?.span)
}

fn blank(code: Code, severity: Severity, message: String) -> lsp_types::Diagnostic {
    lsp_types::Diagnostic {
        severity: Some(match severity {
            Severity::Warning => DiagnosticSeverity::WARNING,
            Severity::Limit | Severity::Error => DiagnosticSeverity::ERROR,
        }),
        code: Some(NumberOrString::String(code.0.to_owned())),
        source: Some("invargent".to_owned()),
        message,
        ..lsp_types::Diagnostic::default()
    }
}
