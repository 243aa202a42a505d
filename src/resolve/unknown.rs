//! Reports about unknown names, with a guess at what was meant.

use std::sync::Arc;

use super::builtin::{BOOLEANS, BUILTIN_TYPES};
use super::module::Names;
use super::scope::Scope;
use super::{Namespace, mentions, suggest};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::syntax::ast::{self, Name, Path};

/// Only this many unknown names of a file get a hint, since each costs a look at all names.
const MAX_HINTS: usize = 30;

impl Scope<'_> {
    /// Adds what the writer of an unknown name may have meant.
    pub fn with_advice<'l>(
        &mut self,
        report: Diagnostic,
        namespace: Namespace,
        path: &Path,
        locals: impl Iterator<Item = &'l str>,
    ) -> Diagnostic {
        if self.repeating > 0 || self.hints == MAX_HINTS {
            return report;
        }
        self.hints += 1;
        let text = &*path.name.text;
        let mut candidates: Vec<&str> = Vec::new();
        for local in locals.filter(|_| path.module.is_none()) {
            candidates.push(local);
        }
        if let Some(module) = &path.module {
            let module = self.setting.imports.get(&module.text).into_iter();
            candidates.extend(module.flat_map(|it| names(&it.exports, namespace)));
        } else if let Some((later, same_item)) = self.declared_later(namespace, &path.name) {
            return match same_item {
                true => report.with_hint(format!(
                    "a definition that uses itself needs `let rec {text}`"
                )),
                false => report
                    .with_label(later, "it is declared further down")
                    .with_hint(match namespace {
                        Namespace::Value => "move it up, or join the two with `let rec … and …`",
                        _ => "move its declaration above its first use",
                    }),
            };
        } else {
            candidates.extend((self.search_order()).flat_map(|it| names(&it.exports, namespace)));
            match namespace {
                Namespace::Value => {}
                Namespace::Constructor => candidates.extend(BOOLEANS),
                Namespace::Type => candidates.extend(BUILTIN_TYPES.iter().map(|it| it.name)),
            }
        }
        let spelled = |name: &str| match namespace {
            Namespace::Type => suggest::spelled_like(text, name),
            _ => name.to_owned(),
        };
        let spelled = Vec::from_iter(candidates.into_iter().map(spelled));
        let similar = suggest::closest(text, spelled.iter().map(String::as_str));
        let similar = similar.map(|other| format!("did you mean `{other}`?"));
        let elsewhere = match (&path.module, text) {
            (Some(_), _) => None,
            (None, "true") => Some("this file binds `true` as a name; write `True`".to_owned()),
            (None, "%") => Some("the remainder is `a mod b`".to_owned()),
            (None, "&") => Some("write `&&`".to_owned()),
            (None, _) => self.library_advice(namespace, text),
        };
        match (similar, elsewhere) {
            (Some(similar), Some(elsewhere)) => report.with_note(elsewhere).with_hint(similar),
            (Some(hint), None) | (None, Some(hint)) => report.with_hint(hint),
            (None, None) => report,
        }
    }

    fn library_advice(&self, namespace: Namespace, text: &str) -> Option<String> {
        let modules = (self.setting.library_modules_with)(namespace, text);
        let first = modules.first()?;
        let all: Vec<_> = modules.iter().map(|it| format!("`{it}.{text}`")).collect();
        let all = all.join(", ");
        Some(format!(
            "the standard library has {all}: write that, or add `open {first}`"
        ))
    }

    /// Where the name is declared at or after this use, and whether that is in the same `let`.
    fn declared_later(&self, namespace: Namespace, name: &Name) -> Option<(Span, bool)> {
        let items = &self.program.items;
        let rest = &items[items.partition_point(|item| item.span.end <= name.span.start)..];
        rest.iter().find_map(|item| {
            let mut declared = mentions::declared(item).into_iter();
            let found = declared.find(|it| it.0 == namespace && it.1.text == name.text)?;
            let same_item = item.span.start <= name.span.start;
            let is_let = matches!(item.kind, ast::ItemKind::Let { .. });
            (is_let || !same_item).then_some((found.1.span, same_item))
        })
    }

    pub fn unknown<'l>(
        &mut self,
        namespace: Namespace,
        path: &Path,
        locals: impl Iterator<Item = &'l str>,
    ) {
        if self.blind && path.module.is_none() {
            self.faults += 1;
            return;
        }
        let text = &path.name.text;
        let (code, noun) = match namespace {
            Namespace::Value => (Code("E0201"), "value"),
            Namespace::Constructor => (Code("E0202"), "constructor"),
            Namespace::Type => (Code("E0503"), "type"),
        };
        let report = match &path.module {
            Some(module) => Diagnostic::new(
                Code("E0503"),
                format!("the module `{}` has no {noun} `{text}`", module.text),
                path.name.span,
                format!("not declared in `{}`", module.text),
            ),
            None => {
                let title = format!("unknown {noun} `{text}`");
                Diagnostic::new(code, title, path.name.span, "not in scope here")
            }
        };
        let report = self.with_advice(report, namespace, path, locals);
        self.report(report);
    }
}

fn names(names: &Names, namespace: Namespace) -> Vec<&str> {
    match namespace {
        Namespace::Value => names.values.keys().map(Arc::as_ref).collect(),
        Namespace::Constructor => names.constructors.keys().map(Arc::as_ref).collect(),
        Namespace::Type => names.types.keys().map(Arc::as_ref).collect(),
    }
}
