//! The names that may be written at the cursor.
//!
//! The definition being typed often does not parse. Then its own words stand in for its
//! locals, and what the program has not loaded of the modules is loaded on the side.

use std::collections::{BTreeSet, HashSet};
use std::mem::discriminant;

use lsp_types::{CompletionItem, CompletionItemKind, CompletionList};

use super::symbols::is_function;
use super::view::View;
use crate::compile::{Completion, Program};
use crate::diagnostic::FileId;
use crate::resolve::module::{ItemKind, Module, NameKind};
use crate::{query, syntax};

/// A longer list is cut and marked as incomplete, so that the client asks again.
const MOST_ITEMS: usize = 500;

/// The names that start with the first letter typed and have the others in order, nearest first.
/// `load` gives the program of another text in the document's place.
pub fn complete(view: View, offset: u32, load: impl Fn(&str) -> Program) -> CompletionList {
    let before = view.places.text().get(..offset as usize).unwrap_or("");
    let (before, typed) = split_last_word(before);
    let selected = before.strip_suffix('.').map(|it| split_last_word(it).1);
    let module = selected.filter(|it| it.starts_with(char::is_uppercase));
    let is_field = match selected {
        _ if module.is_some() => false,
        // A float, or the dot of a quantifier.
        Some(word) if word.starts_with(char::is_numeric) || is_in_scheme(before) => {
            if typed.is_empty() {
                return CompletionList::default();
            }
            false
        }
        other => other.is_some(),
    };
    let mut own = view.program.completions(offset, module);
    if module.is_none() {
        let mut words = unparsed_words(&view.program.root.module, before);
        for known in &own {
            words.remove(&*known.name);
        }
        let locals = words.into_iter().map(|word| Completion {
            name: word.into(),
            kind: NameKind::Local,
        });
        own.splice(..0, locals);
    }
    let preview = load(&preview_text(view.program, module));
    let mut further = module.map_or(Vec::new(), |_| preview.completions(offset, module));
    further.extend(preview.completions_beneath(module));

    let all =
        (own.iter().map(|it| (view.program, it))).chain(further.iter().map(|it| (&preview, it)));
    let mut seen = HashSet::new();
    let mut matching = all.filter(|(_, Completion { name, kind })| {
        let kind = match kind {
            NameKind::Global(_) => NameKind::Local,
            other => *other,
        };
        fits(name, typed)
            && (!is_field || kind == NameKind::Field)
            && seen.insert((name, discriminant(&kind)))
    });
    let items = matching.by_ref().take(MOST_ITEMS);
    CompletionList {
        items: items
            .map(|(program, candidate)| item(program, candidate))
            .collect(),
        is_incomplete: matching.next().is_some(),
    }
}

/// A program that loads all that a name could be found in, by asking for one that is nowhere.
fn preview_text(program: &Program, module: Option<&str>) -> String {
    if let Some(name) = module {
        return format!("let _ = {name}.unknown'");
    }
    let opens = program
        .root
        .module
        .items
        .iter()
        .filter(|it| matches!(it.kind, ItemKind::Open(_)));
    let opens = opens.map(|it| program.sources.slice(it.span));
    Vec::from_iter(opens.chain(["let _ = unknown'"])).join("\n")
}

/// Whether the last line has a quantifier.
fn is_in_scheme(before: &str) -> bool {
    let line = before.rsplit('\n').next().unwrap_or(before);
    line.contains(['∀', '∃'])
        || line
            .split(|it| !is_word_letter(it))
            .any(|it| it == "all" || it == "ex")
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
        NameKind::Field => CompletionItemKind::FIELD,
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
