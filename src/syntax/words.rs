//! A file as a sequence of words, and where each stands on its line.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Dialect;
use super::token::Token;
use crate::diagnostic::{FileId, Span};

/// The words of one text. An index past the last is [`Token::EndOfFile`].
pub struct Words<'s> {
    pub file: FileId,
    pub dialect: Dialect,
    pub text: &'s str,
    pub tokens: Vec<Token>,
    /// The first byte of each word, and the byte after its last.
    pub places: Vec<(u32, u32)>,
    /// The text of each doc comment, after the index of the word that follows it.
    pub docs: Vec<(usize, &'s str)>,
    /// The index of each `(` that encloses a formula, as opposed to a type or a number.
    pub groups: FxHashSet<usize>,
    /// The index of each word that comes after `[@trusted]` or `[@@trusted]`.
    pub after_trusted: FxHashSet<usize>,
    /// The index of each keyword that has an extension, as in `let%lwt`.
    pub extended: FxHashSet<usize>,
    /// By the index of an extension: the words in it, with their places.
    pub payloads: FxHashMap<usize, Vec<(Token, Span)>>,
}

/// How far a tab moves, when indentation is compared.
const TAB_WIDTH: usize = 8;

/// Columns are told apart up to here, so that a long line is not scanned for each word.
const LAST_COLUMN: usize = 400;

impl<'s> Words<'s> {
    pub fn new(file: FileId, dialect: Dialect, text: &'s str) -> Words<'s> {
        Words {
            file,
            dialect,
            text,
            tokens: Vec::new(),
            places: Vec::new(),
            docs: Vec::new(),
            groups: FxHashSet::default(),
            after_trusted: FxHashSet::default(),
            extended: FxHashSet::default(),
            payloads: FxHashMap::default(),
        }
    }

    /// Makes one word, of the kind that `joined` gives, from an index up to the last that it gives.
    /// Returns whether it ever did.
    pub fn rejoin(&mut self, joined: impl Fn(&Self, usize) -> Option<(Token, usize)>) -> bool {
        let (mut joins, mut index) = (Vec::new(), 0);
        while index < self.tokens.len() {
            if let Some((token, last)) = joined(self, index) {
                joins.push((index, last, token));
                index = last;
            }
            index += 1;
        }
        let has_joined = !joins.is_empty();
        if has_joined {
            self.join_all(joins);
        }
        has_joined
    }

    /// Each join is a first and a last word, and the kind of the one that replaces them.
    fn join_all(&mut self, joins: Vec<(usize, usize, Token)>) {
        let (mut joins, mut firsts) = (joins.into_iter().peekable(), Vec::new());
        let mut index = 0;
        while index < self.tokens.len() {
            let alone = (index, index, self.tokens[index]);
            let (first, last, token) = joins.next_if(|it| it.0 == index).unwrap_or(alone);
            self.tokens[firsts.len()] = token;
            self.places[firsts.len()] = (self.span(first).start, self.span(last).end);
            firsts.push(first);
            index = last + 1;
        }
        for (word, _) in &mut self.docs {
            *word = firsts.partition_point(|first| first < word);
        }
        self.tokens.truncate(firsts.len());
        self.places.truncate(firsts.len());
    }

    pub fn token(&self, index: usize) -> Token {
        self.tokens.get(index).copied().unwrap_or(Token::EndOfFile)
    }

    /// The word before `index`; the start of the file counts as a `;;`.
    pub fn token_before(&self, index: usize) -> Token {
        let before = index.checked_sub(1);
        before.map_or(Token::DoubleSemicolon, |before| self.token(before))
    }

    pub fn span(&self, index: usize) -> Span {
        let end_of_text = self.text.len() as u32;
        let place = self.places.get(index).copied();
        let (start, end) = place.unwrap_or((end_of_text, end_of_text));
        Span {
            file: self.file,
            start,
            end,
        }
    }

    pub fn text(&self, index: usize) -> &'s str {
        let span = self.span(index);
        self.between(span.start, span.end)
    }

    pub fn between(&self, start: u32, end: u32) -> &'s str {
        let range = start as usize..end as usize;
        self.text.get(range).unwrap_or_default()
    }

    /// The index of the first word that starts at or after a byte.
    pub fn index_at(&self, offset: u32) -> usize {
        self.places.partition_point(|&(start, _)| start < offset)
    }

    /// The doc comments before a word, as paragraphs.
    pub fn doc(&self, index: usize) -> Option<String> {
        let first = self.docs.partition_point(|&(word, _)| word < index);
        let own = self.docs.get(first..)?.iter();
        let own = own.take_while(|&&(word, _)| word == index);
        let paragraphs: Vec<&str> = own.map(|&(_, text)| text).collect();
        (!paragraphs.is_empty()).then(|| paragraphs.join("\n\n"))
    }

    /// Whether no other word comes before this one on its line.
    pub fn starts_line(&self, index: usize) -> bool {
        index.checked_sub(1).is_none_or(|before| {
            self.between(self.span(before).end, self.span(index).start)
                .contains('\n')
        })
    }

    pub fn column(&self, index: usize) -> usize {
        let before = self.between(0, self.span(index).start).chars().rev();
        let on_its_line = before.take(LAST_COLUMN).take_while(|&c| c != '\n');
        on_its_line
            .map(|c| match c {
                '\t' => TAB_WIDTH,
                '\u{FEFF}' => 0,
                _ => 1,
            })
            .sum()
    }

    /// Whether the word starts a line that is indented no more than the first.
    pub fn at_margin(&self, index: usize) -> bool {
        self.starts_line(index) && self.column(index) <= self.column(0)
    }
}
