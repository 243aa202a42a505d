//! Hover, as Markdown or as plain text.

use lsp_types::{Hover, HoverContents, MarkupContent, MarkupKind};

use super::completion::is_word_letter;
use super::view::View;
use crate::query;

pub fn hover(view: View, offset: u32, format: &MarkupKind) -> Option<Hover> {
    // A cursor between a word and a blank or a bracket means the word.
    let (before, after) = view.places.text().split_at_checked(offset as usize)?;
    let ends_word = before.ends_with(is_word_letter) && !after.starts_with(is_word_letter);
    let found = query::inspect(view.program, offset - u32::from(ends_word))?;

    let code = |text: &str| match format {
        MarkupKind::Markdown => format!("```gadt\n{text}\n```"),
        MarkupKind::PlainText => text.to_owned(),
    };
    let mut paragraphs = vec![code(&found.signature)];
    paragraphs.extend(found.doc);
    if let Some(instance) = &found.instance {
        paragraphs.push(format!("Used here at:\n{}", code(instance)));
    }
    if !found.facts.is_empty() {
        paragraphs.push(format!("Known here:\n{}", code(&found.facts.join("\n"))));
    }
    Some(Hover {
        contents: HoverContents::Markup(MarkupContent {
            kind: format.clone(),
            value: paragraphs.join("\n\n"),
        }),
        range: Some(view.places.range(found.span)),
    })
}
