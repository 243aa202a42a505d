//! Inferred schemes and contracts as inlay hints, and the action that writes a scheme into the source.

use std::collections::BTreeMap;

use lsp_types::{CodeActionKind, InlayHint, InlayHintKind, Position, Range, TextEdit};

use super::actions::Action;
use super::places::Places;
use super::view::View;
use crate::diagnostic::Span;
use crate::infer::Global;
use crate::logic::print::{self, Doc};
use crate::query;
use crate::syntax::{self, ast};

pub fn hints(view: View, range: Range) -> Vec<InlayHint> {
    let hints = sites(view, range).map(|site| {
        let scheme = query::scheme_text(&view.program.root.module, &site.global.scheme);
        InlayHint {
            kind: Some(InlayHintKind::TYPE),
            text_edits: site.edit(view).map(|edit| vec![edit]),
            ..hint(view.places.range(site.place).start, format!(": {scheme}"))
        }
    });
    within(range, hints)
}

/// Each stands at the end of the line that has the name, clear of the types that OCaml's server shows.
pub fn contracts(contracts: &[(Span, String)], places: &Places, range: Range) -> Vec<InlayHint> {
    let hints = contracts.iter().map(|(name, text)| {
        let rest = places.text().get(name.start as usize..).unwrap_or("");
        let end = name.start + rest.find('\n').unwrap_or(rest.len()) as u32;
        hint(places.range(Span { end, ..*name }).end, text.clone())
    });
    within(range, hints)
}

/// The tooltip repeats the label, which an editor may cut short.
fn hint(position: Position, label: String) -> InlayHint {
    InlayHint {
        position,
        tooltip: Some(label.clone().into()),
        label: label.into(),
        kind: None,
        text_edits: None,
        padding_left: Some(true),
        padding_right: None,
        data: None,
    }
}

fn within(range: Range, hints: impl Iterator<Item = InlayHint>) -> Vec<InlayHint> {
    let in_range = |hint: &InlayHint| (range.start..=range.end).contains(&hint.position);
    hints.filter(in_range).collect()
}

pub fn actions(view: View, range: Range) -> Vec<Action> {
    let actions = sites(view, range).filter_map(|site| {
        Some(Action {
            title: format!("Annotate `{}` with its inferred scheme", site.global.name),
            kind: CodeActionKind::REFACTOR_REWRITE,
            edit: site.edit(view)?,
            fixes: None,
        })
    });
    actions.collect()
}

/// A proved top-level name that has no annotation.
struct Site<'a> {
    global: &'a Global,
    /// Empty: after the parameters, or after the name if that is part of a pattern.
    place: Span,
    takes_annotation: bool,
}

impl Site<'_> {
    fn edit(&self, view: View) -> Option<TextEdit> {
        let scheme = &self.global.scheme;
        if !self.takes_annotation || !query::is_closed(scheme) {
            return None;
        }
        let range = view.places.range(self.place);
        let mut names = query::names_in(&view.program.root.module, &scheme.body);
        // The padding stands for the start of the line, so that the scheme wraps in time.
        let line_start = view.places.text()[..self.place.start as usize]
            .rsplit('\n')
            .next()?;
        let padding = " ".repeat(line_start.chars().count());
        let scheme = Doc::line().append(names.scheme_doc(scheme)).nest(4);
        let annotation = Doc::text(format!("{padding} :")).append(scheme).group();
        let text = print::wrapped(&annotation).split_off(padding.len());
        Some(TextEdit::new(range, text))
    }
}

/// The sites in the items that `range` touches.
fn sites(view: View<'_>, range: Range) -> impl Iterator<Item = Site<'_>> {
    let (start, end) = (
        view.places.offset(range.start),
        view.places.offset(range.end),
    );
    let proved: BTreeMap<u32, &Global> = query::solved(view.program)
        .map(|solved| (solved.global.span.start, solved.global))
        .collect();
    let items = view.program.root.module.items.iter();
    let touched = items.filter(move |item| item.span.start <= end && start <= item.span.end);
    touched.flat_map(move |item| {
        let inside = proved.range(item.span.start..item.span.end);
        sites_in(view, item.span, inside.map(|(_, global)| *global).collect())
    })
}

/// The resolved tree no longer tells parameters from functions, so the item is parsed again.
fn sites_in<'a>(view: View, item: Span, globals: Vec<&'a Global>) -> Vec<Site<'a>> {
    if globals.is_empty() {
        return Vec::new();
    }
    let parsed = syntax::parse(item.file, view.program.sources.slice(item));
    let site = |global: &'a Global| {
        let (end, takes_annotation) = match &parsed.program.items.first()?.kind {
            ast::ItemKind::Let { bindings, .. } => {
                let start = global.span.start - item.start;
                let binding = bindings.iter().find(|it| it.name.span.start == start)?;
                let last = binding.parameters.last().map(|parameter| parameter.span);
                let end = item.start + last.unwrap_or(binding.name.span).end;
                binding
                    .annotation
                    .is_none()
                    .then_some((end, !states_result(binding)))?
            }
            ast::ItemKind::LetPattern { annotation, .. } => {
                annotation.is_none().then_some((global.span.end, false))?
            }
            _ => return None,
        };
        Some(Site {
            global,
            place: Span {
                start: end,
                end,
                ..item
            },
            takes_annotation,
        })
    };
    globals.into_iter().filter_map(site).collect()
}

/// Whether a type in OCaml's notation stands where the scheme would.
fn states_result(binding: &ast::Binding) -> bool {
    match &binding.body.kind {
        ast::ExprKind::Annotated(body, stated) | ast::ExprKind::Coerced(body, stated) => {
            stated.span.start < body.span.start
        }
        _ => false,
    }
}
