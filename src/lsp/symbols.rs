//! Go to definition, and the outline of a document.

use lsp_types::{Range, SymbolKind};
use serde_json::{Value, json};

use super::view::View;
use crate::diagnostic::Span;
use crate::logic::{Head, Scheme, Type};
use crate::query;
use crate::resolve::module::ItemKind;

/// An entry of the outline.
pub struct Symbol {
    name: String,
    kind: SymbolKind,
    detail: Option<String>,
    name_range: Range,
    whole: Range,
}

pub fn definition(view: View, offset: u32) -> Option<Value> {
    view.places
        .location(view.program.root.module.reference_at(offset)?.target)
}

/// Types, constructors and values, in source order.
pub fn outline(view: View) -> Vec<Symbol> {
    let module = &view.program.root.module;
    let declarations = module.items.iter().filter_map(|item| {
        let (kind, span) = match &item.kind {
            ItemKind::Type(position) => {
                let datatype = module.types.get(*position)?;
                (SymbolKind::ENUM, datatype.span)
            }
            ItemKind::Record(_, position) => {
                (SymbolKind::STRUCT, module.types.get(*position)?.span)
            }
            ItemKind::Abbreviation(whole) => {
                let mut names = module.exports.abbreviations.values().map(|it| it.1);
                (
                    SymbolKind::TYPE_PARAMETER,
                    names.find(|it| (whole.start..whole.end).contains(&it.start))?,
                )
            }
            ItemKind::Constructor(declared) | ItemKind::Exception(declared) => {
                (SymbolKind::ENUM_MEMBER, declared.constructor.span?)
            }
            _ => return None,
        };
        let name = view.program.sources.slice(span);
        Some(symbol(view, name, kind, None, span, item.span))
    });
    let visible = module.globals().filter(|(_, value)| !value.hidden);
    let values = visible.map(|(id, value)| {
        let scheme = view.program.global(id).map(|global| &global.scheme);
        let kind = match scheme.is_none_or(is_function) {
            true => SymbolKind::FUNCTION,
            false => SymbolKind::CONSTANT,
        };
        let detail = scheme.map(|scheme| query::scheme_text(module, scheme));
        let item = value.item.and_then(|position| module.items.get(position));
        let whole = item.map_or(value.span, |item| item.span);
        symbol(view, &value.name, kind, detail, value.span, whole)
    });
    let mut symbols: Vec<Symbol> = declarations.chain(values).collect();
    symbols.sort_by_key(|symbol| symbol.name_range.start);
    symbols
}

pub fn is_function(scheme: &Scheme) -> bool {
    matches!(scheme.body, Type::App(Head::Arrow, _))
}

impl Symbol {
    pub fn as_document_symbol(&self) -> Value {
        let mut symbol = json!({
            "name": self.name,
            "kind": self.kind,
            "range": self.whole,
            "selectionRange": self.name_range,
        });
        if let Some(detail) = &self.detail {
            symbol["detail"] = json!(detail);
        }
        symbol
    }

    /// The flat form.
    pub fn as_information(&self, uri: &str) -> Value {
        let location = json!({ "uri": uri, "range": self.whole });
        json!({ "name": self.name, "kind": self.kind, "location": location })
    }
}

fn symbol(
    view: View,
    name: &str,
    kind: SymbolKind,
    detail: Option<String>,
    name_span: Span,
    whole: Span,
) -> Symbol {
    Symbol {
        name: name.to_owned(),
        kind,
        detail,
        name_range: view.places.range(name_span),
        whole: view.places.range(whole.to(name_span)),
    }
}
