//! Go to definition, and the outline of a document.

use lsp_types::{DocumentSymbol, Location, SymbolKind};
use serde_json::json;

use super::view::View;
use crate::diagnostic::Span;
use crate::logic::{Head, Scheme, Type};
use crate::query;
use crate::resolve::module::ItemKind;

pub fn definition(view: View, offset: u32) -> Option<Location> {
    view.location(view.program.root.module.reference_at(offset)?.target)
}

/// Types, constructors and values, in source order.
pub fn outline(view: View) -> Vec<DocumentSymbol> {
    let module = &view.program.root.module;
    let declarations = module.items.iter().filter_map(|item| {
        let (name, kind, span) = match &item.kind {
            ItemKind::Type(position) => {
                let datatype = module.types.get(*position)?;
                (datatype.name.name(), SymbolKind::ENUM, datatype.span)
            }
            ItemKind::Constructor(declared) => {
                let constructor = &declared.constructor;
                (
                    &*constructor.name,
                    SymbolKind::ENUM_MEMBER,
                    constructor.span?,
                )
            }
            _ => return None,
        };
        symbol(view, name, kind, None, span, item.span)
    });
    let visible = module.globals().filter(|(_, value)| !value.hidden);
    let values = visible.filter_map(|(id, value)| {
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
    let mut symbols: Vec<DocumentSymbol> = declarations.chain(values).collect();
    symbols.sort_by_key(|symbol| symbol.selection_range.start);
    symbols
}

pub fn is_function(scheme: &Scheme) -> bool {
    matches!(scheme.body, Type::App(Head::Arrow, _))
}

/// Goes through JSON because the struct has a deprecated field that cannot be left out.
fn symbol(
    view: View,
    name: &str,
    kind: SymbolKind,
    detail: Option<String>,
    name_span: Span,
    whole: Span,
) -> Option<DocumentSymbol> {
    let symbol = json!({
        "name": name,
        "kind": kind,
        "detail": detail,
        "range": view.range(whole.to(name_span)),
        "selectionRange": view.range(name_span),
    });
    serde_json::from_value(symbol).ok()
}
