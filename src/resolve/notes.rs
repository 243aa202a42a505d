//! Where the notes of a scheme may stand, and which types they fit.

use std::borrow::Cow;

use super::builtin::{BOOLEANS, boolean_constructor};
use super::module::NameKind;
use super::scope::Scope;
use super::tree::Tags;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::logic::{Head, Note, Scheme, Type, TypeName};
use crate::syntax::ast::{self, TypeKind};

/// A note as it is written, after a parameter or else after the result.
pub(super) struct Placed<'t, N> {
    pub note: &'t N,
    pub parameter: Option<usize>,
    pub span: Span,
}

#[derive(Default)]
pub(super) struct Notes<'t> {
    pub in_brackets: Vec<Placed<'t, ast::Note>>,
    pub in_braces: Vec<Placed<'t, ast::FieldNote>>,
}

/// The type without the notes on its parameters and its result, and those notes.
pub(super) fn taken_from(whole: &ast::Type) -> (Cow<'_, ast::Type>, Notes<'_>) {
    let (mut parts, mut rest) = (Vec::new(), whole);
    while let TypeKind::Function(parameter, result) = &rest.kind {
        parts.push((&**parameter, Some(parts.len())));
        rest = result;
    }
    parts.push((rest, None));
    let mut notes = Notes::default();
    for (part, parameter) in &mut parts {
        let (parameter, span) = (*parameter, part.span);
        if let TypeKind::Noted(bare, note) = &part.kind {
            notes.in_brackets.push(Placed {
                note,
                parameter,
                span,
            });
            *part = bare;
        }
        if let TypeKind::WithFields(bare, note) = &part.kind {
            notes.in_braces.push(Placed {
                note,
                parameter,
                span,
            });
            *part = bare;
        }
    }
    let bare = parts.into_iter().rev().map(|part| part.0.clone());
    let arrow = |result: ast::Type, parameter: ast::Type| ast::Type {
        span: parameter.span.to(result.span),
        kind: TypeKind::Function(Box::new(parameter), Box::new(result)),
    };
    let has_notes = notes.in_brackets.len() + notes.in_braces.len() > 0;
    let bare = has_notes.then(|| bare.reduce(arrow)).flatten();
    (bare.map_or(Cow::Borrowed(whole), Cow::Owned), notes)
}

pub(super) fn wrong(span: Span, label: &str) -> Diagnostic {
    Diagnostic::new(
        Code("E0213"),
        "this note does not fit its place",
        span,
        label,
    )
}

impl Scope<'_> {
    /// Reports the first note that does not fit its type, and tells if there is none.
    pub(super) fn admit_notes(&mut self, scheme: &Scheme, spans: &[Span]) -> bool {
        for (note, span) in scheme.notes.iter().zip(spans) {
            let (parameters, result) = scheme.body.curried();
            let label = match (note, result) {
                (Note::Reads(at), _) if parameters[*at].holds_numbers() => continue,
                (Note::Reads(_), _) => "only a container of `Int`s, or of a range, can be `read`",
                (Note::Length(_), _) if result.is_string() => continue,
                (Note::Length(_), _) => "only a `String` has a `length`",
                (_, Type::App(Head::Named(name), _)) => {
                    self.tag_notes.push((name.clone(), note.clone(), *span));
                    continue;
                }
                _ => NO_TAG,
            };
            self.report(wrong(*span, label));
            return false;
        }
        true
    }

    /// Holds the notes on constructors to their types, once those have all their constructors.
    pub(super) fn check_tags(&mut self) {
        for (name, note, span) in std::mem::take(&mut self.tag_notes) {
            match (self.tags_of(&name), &note) {
                (None, _) => self.report(wrong(span, NO_TAG)),
                (Some(tags), Note::Implies(constructor, _)) if tags.of(constructor).is_none() => {
                    let label = format!("`{}` has no constructor `{constructor}`", name.name());
                    self.report(wrong(span, &label));
                }
                (Some(_), _) => {}
            }
        }
    }

    /// Records which fields and constructors the notes of a scheme name.
    pub(super) fn refer_from_notes(&mut self, written: &ast::Scheme, scheme: &Scheme) {
        let (_, notes) = taken_from(&written.body);
        for Placed {
            note, parameter, ..
        } in notes.in_braces
        {
            if let Some(record) = self.record_of(scheme.subject(parameter)) {
                for value in note.outside.iter().chain(&note.inside) {
                    self.refer_to_field(&record, &value.measure.label);
                }
            }
        }
        for placed in notes.in_brackets {
            let ast::Note::Implies(cases) = placed.note else {
                continue;
            };
            for (name, _) in cases {
                let datatype = scheme.subject(None).name().and_then(|it| self.datatype(it));
                let mut all = datatype.map_or(&[][..], |it| &it.constructors).iter();
                if let Some(target) = all
                    .find(|it| it.constructor.name == name.text)
                    .and_then(|it| it.constructor.span)
                {
                    self.refer(name.span, target, NameKind::Constructor);
                }
            }
        }
    }

    fn tags_of(&self, name: &TypeName) -> Option<Tags> {
        match self.datatype(name) {
            Some(datatype) if name.module().is_some() || !datatype.constructors.is_empty() => {
                let declared = datatype.constructors.iter();
                Tags::among(declared.map(|it| it.constructor.clone()).collect())
            }
            _ if *name == TypeName::new(None, "Bool") => {
                Tags::among(BOOLEANS.map(|it| boolean_constructor(it, name)).into())
            }
            _ => None,
        }
    }
}

const NO_TAG: &str = "only a type of two constructors and no index, such as `Bool`, can have this";
