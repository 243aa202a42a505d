//! What the rules share while they read one file: the words, the reports and the depth.

use std::sync::Arc;

use chumsky::input::{Checkpoint, Cursor};
use chumsky::inspector::Inspector;
use rustc_hash::FxHashMap;

use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::syntax::ast::Name;
use crate::syntax::limits::MAX_DEPTH;
use crate::syntax::reports::Reports;
use crate::syntax::token::Token;
use crate::syntax::words::Words;

pub type Tokens<'s> = &'s [Token];

pub struct State<'s> {
    pub words: &'s Words<'s>,
    pub item: ItemState,
    /// Whether the items being read are those of a signature.
    pub in_signature: bool,
    reports: &'s mut Reports,
    names: FxHashMap<&'s str, Arc<str>>,
}

/// The part that starts afresh with each item.
#[derive(Default)]
pub struct ItemState {
    /// The index of its first word.
    pub start: usize,
    pub broken: bool,
    /// The word at which reading went on after the last missing part.
    pub resumed_at: Option<usize>,
    /// A limit was passed, and nothing more is said about the item.
    abandoned: bool,
    depth: usize,
    /// The greatest depth within the innermost chain.
    deepest: usize,
}

impl<'s> State<'s> {
    pub fn new(words: &'s Words<'s>, reports: &'s mut Reports) -> Self {
        State {
            words,
            item: ItemState::default(),
            in_signature: false,
            reports,
            names: FxHashMap::default(),
        }
    }

    pub fn start_item(&mut self, start: usize) {
        self.item = ItemState {
            start,
            ..ItemState::default()
        };
    }

    pub fn name(&mut self, index: usize) -> Name {
        let text = self.words.text(index);
        let shared = self.names.entry(text).or_insert_with(|| {
            // `( + )` is the name `+`, and `[ ]` is `[]`.
            let inside = text.strip_prefix('(').and_then(|it| it.strip_suffix(')'));
            match inside.or(text.starts_with('[').then_some("[]")) {
                Some(inside) => inside.split_whitespace().collect::<String>().into(),
                None => text.trim_start_matches("\\#").into(),
            }
        });
        Name {
            text: shared.clone(),
            span: self.words.span(index),
        }
    }

    pub fn report(&mut self, report: Diagnostic) {
        self.item.broken |= report.severity != Severity::Warning;
        if !self.item.abandoned {
            self.reports.push(report);
        }
    }

    /// Reports a fault in words that were read whole, unless a placeholder is among them.
    pub fn report_on_tree(&mut self, start: u32, report: Diagnostic) {
        let first = self.words.index_at(start);
        if self.item.resumed_at.is_none_or(|resumed| resumed < first) {
            self.report(report);
        }
    }

    /// Goes one level down, if the limit allows.
    pub fn descend(&mut self, at: usize) -> bool {
        let allowed = self.reach(self.item.depth, at);
        self.item.depth += usize::from(allowed);
        allowed
    }

    /// Whether a tree that is built in a loop, and has `levels` so far, may get another.
    pub fn allows_another(&mut self, levels: usize) -> bool {
        !self.item.broken && self.reach(self.item.depth + levels, self.item.start)
    }

    pub fn ascend(&mut self) {
        self.item.depth -= 1;
    }

    /// Returns what `finish_chain` takes as `outer`.
    pub fn start_chain(&mut self) -> usize {
        let here = self.item.depth.saturating_sub(1);
        std::mem::replace(&mut self.item.deepest, here)
    }

    /// Puts `levels` on top of the deepest part of the chain, if the limit allows.
    pub fn finish_chain(&mut self, outer: usize, levels: usize, at: usize) -> bool {
        let deepest = std::mem::replace(&mut self.item.deepest, outer);
        self.reach(deepest + levels, at)
    }

    fn reach(&mut self, depth: usize, at: usize) -> bool {
        if depth <= MAX_DEPTH {
            self.item.deepest = self.item.deepest.max(depth);
            return true;
        }
        let title = format!("this is nested deeper than the limit of {MAX_DEPTH} levels");
        let report = Diagnostic::new(Code("L0102"), title, self.words.span(at), "too deep");
        self.report(
            report
                .with_note("each `let`, `;`, operator or argument of a chain is one level")
                .with_hint("split it into several top-level definitions"),
        );
        self.item.abandoned = true;
        false
    }
}

/// No rule backtracks over a change of the state, so there is nothing to undo.
impl<'s> Inspector<'s, Tokens<'s>> for State<'s> {
    type Checkpoint = ();

    fn on_token(&mut self, _: &Token) {}

    fn on_save<'p>(&self, _: &Cursor<'s, 'p, Tokens<'s>>) {}

    fn on_rewind<'p>(&mut self, _: &Checkpoint<'s, 'p, Tokens<'s>, ()>) {}
}
