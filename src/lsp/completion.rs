//! The names that may be written at the cursor.

use lsp_types::{CompletionItem, CompletionItemKind};

use super::places::View;
use super::symbols::is_function;
use crate::query;
use crate::resolve::module::NameKind;

/// Those that contain the letters typed so far, in order. The client ranks them.
pub fn complete(view: View, offset: u32) -> Vec<CompletionItem> {
    let before = view.text().get(..offset as usize).unwrap_or("");
    let (before, typed) = split_last_word(before);
    let module = match before.strip_suffix('.').map(split_last_word) {
        Some((_, word)) if word.starts_with(char::is_uppercase) => Some(word),
        // A float, or the dot of a quantifier.
        Some(_) if typed.is_empty() => return Vec::new(),
        _ => None,
    };
    let program = view.program;
    let candidates = program.completions(offset, module).into_iter();
    let matching = candidates.filter(|candidate| has_letters(&candidate.name, typed));
    let items = matching.map(|candidate| {
        let scheme = match candidate.kind {
            NameKind::Global(id) => program.global(id).map(|global| &global.scheme),
            _ => None,
        };
        let kind = match candidate.kind {
            NameKind::Local => CompletionItemKind::VARIABLE,
            NameKind::Global(_) if scheme.is_none_or(is_function) => CompletionItemKind::FUNCTION,
            NameKind::Global(_) => CompletionItemKind::CONSTANT,
            NameKind::Constructor => CompletionItemKind::ENUM_MEMBER,
            NameKind::Type => CompletionItemKind::ENUM,
            NameKind::Module => CompletionItemKind::MODULE,
        };
        CompletionItem {
            label: candidate.name.to_string(),
            kind: Some(kind),
            detail: scheme.map(|scheme| query::scheme_text(&program.root.module, scheme)),
            ..CompletionItem::default()
        }
    });
    items.collect()
}

fn split_last_word(text: &str) -> (&str, &str) {
    let before = text.trim_end_matches(|last: char| last.is_alphanumeric() || "_'".contains(last));
    text.split_at(before.len())
}

fn has_letters(name: &str, typed: &str) -> bool {
    let mut letters = name.chars();
    (typed.chars()).all(|wanted| letters.any(|letter| letter.eq_ignore_ascii_case(&wanted)))
}
