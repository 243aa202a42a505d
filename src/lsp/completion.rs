//! The names that may be written at the cursor.
//!
//! The definition being typed often does not parse. Then its own words stand in for its
//! locals, and a module that only it names is loaded on the side.

use std::collections::BTreeSet;

use lsp_types::{CompletionItem, CompletionItemKind, CompletionList};

use super::symbols::is_function;
use super::view::View;
use crate::compile::{Completion, Program};
use crate::diagnostic::FileId;
use crate::resolve::module::{Module, NameKind};
use crate::{query, syntax};

/// A longer list is cut and marked as incomplete, so that the client asks again.
const MOST_ITEMS: usize = 500;

/// The names that start with the first letter typed and have the others in order, nearest first.
/// `load` gives the program of another text in the document's place.
pub fn complete(view: View, offset: u32, load: impl Fn(&str) -> Program) -> CompletionList {
    let before = view.places.text().get(..offset as usize).unwrap_or("");
    let (before, typed) = split_last_word(before);
    let module = match before.strip_suffix('.').map(split_last_word) {
        Some((_, word)) if word.starts_with(char::is_uppercase) => Some(word),
        // A float, or the dot of a quantifier.
        Some(_) if typed.is_empty() => return CompletionList::default(),
        _ => None,
    };
    let is_loaded = |name: &&str| (view.program.imports.iter()).any(|it| &*it.module.name == *name);
    let unloaded = module.filter(|name| !is_loaded(name));
    let preview = unloaded.map(|name| load(&format!("open {name}")));
    let program = preview.as_ref().unwrap_or(view.program);

    let mut candidates = program.completions(offset, module);
    if module.is_none() {
        let mut words = unparsed_words(&program.root.module, before);
        for known in &candidates {
            words.remove(&*known.name);
        }
        let locals = words.into_iter().map(|word| Completion {
            name: word.into(),
            kind: NameKind::Local,
        });
        candidates.splice(..0, locals);
    }
    let mut matching = candidates.iter().filter(|it| fits(&it.name, typed));
    let items = matching.by_ref().take(MOST_ITEMS);
    CompletionList {
        items: items.map(|candidate| item(program, candidate)).collect(),
        is_incomplete: matching.next().is_some(),
    }
}

fn item(program: &Program, candidate: &Completion) -> CompletionItem {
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
}

/// The value names at the end of `before` that belong to no item which could be read.
fn unparsed_words<'a>(module: &Module, before: &'a str) -> BTreeSet<&'a str> {
    let mut spans = module.items.iter().map(|item| item.span);
    let last = spans.rfind(|span| (span.start as usize) < before.len());
    let unparsed = before.get(last.map_or(0, |span| span.end as usize)..);
    let (mut words, mut depth) = (BTreeSet::new(), 0_usize);
    for (position, after_opening) in unparsed.unwrap_or("").split("(*").enumerate() {
        depth += usize::from(position > 0);
        for (position, piece) in after_opening.split("*)").enumerate() {
            depth = depth.saturating_sub(usize::from(position > 0));
            if depth == 0 {
                words.extend(piece.split(|letter| !is_word_letter(letter)));
            }
        }
    }
    let is_keyword = |word| {
        let parsed = syntax::parse(FileId::default(), &format!("let _ = fun {word} -> ()"));
        !parsed.diagnostics.is_empty()
    };
    words.retain(|&word| word.starts_with(char::is_lowercase) && !is_keyword(word));
    words
}

pub fn is_word_letter(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || "_'".contains(letter)
}

fn split_last_word(text: &str) -> (&str, &str) {
    text.split_at(text.trim_end_matches(is_word_letter).len())
}

fn fits(name: &str, typed: &str) -> bool {
    let (mut letters, mut wanted) = (name.chars(), typed.chars());
    let is_same = |letter: char, wanted: char| letter.eq_ignore_ascii_case(&wanted);
    (wanted.next()).is_none_or(|first| letters.next().is_some_and(|it| is_same(it, first)))
        && wanted.all(|wanted| letters.any(|letter| is_same(letter, wanted)))
}
