//! Solutions kept from one run to the next, so that an edit re-solves only what it affects.
//!
//! The key of a definition covers its text and the meaning of every name in it, and no
//! position. The spans in an entry are anchored to items, and follow them when text above moves.
//! A chain of origins that runs into a callee is kept as a link to the callee's chain, so
//! a change to the callee's body that leaves its scheme alone solves no accepted caller again.

mod hashing;
mod layout;
mod meaning;

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::invariants::InvariantTable;
use super::solution::Solution;
use super::surroundings::Consulted;
use super::{Options, Outcome};
use crate::diagnostic::{Diagnostic, Span};
use crate::infer::{Global, Origin, Proved};
use crate::resolve::module::Defined;
use crate::resolve::tree::{Constructor, GlobalId};
use hashing::{hash_of, new_hasher};
use layout::{Anchor, Fingerprint};

pub(super) use layout::Layout;

/// The solutions of earlier runs on one file.
#[derive(Default)]
pub struct Cache {
    /// Each with the last run that used it.
    entries: FxHashMap<Key, (Entry, u64)>,
    runs: u64,
    /// Counts the programs that it has served, each of which may take several runs.
    programs: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Key(u64);

/// A solution, with the spans that it had when it was stored.
pub(super) struct Entry {
    proved: Option<Arc<Proved>>,
    /// Where the definition stood when `proved` was made.
    solved_at: Span,
    globals: Vec<StoredGlobal>,
    diagnostics: Vec<Diagnostic>,
    coverage: Vec<Diagnostic>,
    /// The [`Layout::datatypes`] for which `coverage` holds.
    datatypes: u64,
    anchors: FxHashMap<Span, Anchor>,
    consulted: Consulted,
    /// The [`Question::callees`] that it was solved with.
    callees: u64,
    /// If it quotes places in other items: a hash of those that it could have quoted.
    quotable: Option<u64>,
    /// If it holds a copy of a callee, with the places that that had: the program that it is for.
    only_for: Option<u64>,
}

struct StoredGlobal {
    /// Its chains of origins are cut where they run into a callee's.
    global: Global,
    rests: Vec<Rest>,
}

/// The end of a chain: the last steps of a chain of a value that the definition uses.
#[derive(Default)]
struct Rest {
    length: usize,
    /// The positions of the use and of its atom, for each chain that ended so.
    sources: Vec<(usize, usize)>,
}

/// One definition, as the cache sees it in the present run.
pub(super) struct Question<'a> {
    pub key: Key,
    cache: &'a Cache,
    layout: &'a Layout,
    item: Fingerprint,
    span: Span,
    uses: &'a [GlobalId],
    used: &'a [Arc<Global>],
    constructors: &'a [Arc<Constructor>],
    /// A hash of the text of all that it calls, directly or not.
    callees: u64,
}

impl Cache {
    pub(super) fn start_program(&mut self) {
        self.programs += 1;
    }

    /// Ends a run of `definitions` definitions. Unused entries stay for a while, because
    /// a half-typed definition hides its users only until the next keystroke.
    pub(super) fn update(&mut self, records: Vec<(Key, Option<Entry>)>, definitions: usize) {
        self.runs += 1;
        for (key, entry) in records {
            if let Some(entry) = entry {
                self.entries.insert(key, (entry, self.runs));
            } else if let Some((_, last_used)) = self.entries.get_mut(&key) {
                *last_used = self.runs;
            }
        }
        let kept = definitions + definitions / 2 + 256;
        if self.entries.len() > kept + kept / 4 {
            let mut ages: Vec<u64> = self.entries.values().map(|entry| entry.1).collect();
            let newest_dropped = *ages.select_nth_unstable_by(kept, |a, b| b.cmp(a)).1;
            self.entries.retain(|_, entry| entry.1 > newest_dropped);
        }
    }
}

impl<'a> Question<'a> {
    /// `used` has one global for each of the definition's uses, and `lineages` the
    /// [`Question::lineage`] of each that has one.
    pub fn new(
        cache: &'a Cache,
        layout: &'a Layout,
        defined: &'a Defined,
        used: &'a [Arc<Global>],
        lineages: &[Option<u64>],
        options: &Options,
    ) -> Option<Self> {
        let tree = &defined.tree;
        let item = layout.anchor(tree.span)?.item;
        let mut hasher = new_hasher();
        (
            item,
            meaning::hash_definition(tree),
            options.else_learns_nothing,
            options.overflow,
        )
            .hash(&mut hasher);
        for global in used {
            let Global {
                name,
                span: _,
                scheme,
                origins,
                conclusions,
                warrant,
                may_allocate,
                may_wrap,
                arity,
                parameters,
                primitive,
                is_tame,
                writes,
            } = &**global;
            (
                name,
                scheme,
                conclusions,
                warrant,
                may_allocate,
                may_wrap,
                arity,
                parameters,
                primitive,
                is_tame,
                writes,
            )
                .hash(&mut hasher);
            (origins.iter()).for_each(|chain| chain.len().hash(&mut hasher));
        }
        Some(Question {
            key: Key(hasher.finish()),
            cache,
            layout,
            item,
            span: tree.span,
            uses: &tree.uses,
            used,
            constructors: &defined.constructors,
            callees: hash_of(lineages),
        })
    }

    /// A hash of its text and that of all it calls.
    pub fn lineage(&self) -> u64 {
        hash_of((self.key, self.callees))
    }

    /// The stored solution, with its spans brought up to date.
    pub fn recall(&self, invariants: &InvariantTable) -> Option<Solution> {
        let (entry, _) = self.cache.entries.get(&self.key)?;
        let has_changed = |(name, then): (&_, &Arc<_>)| invariants.of(name) != *then;
        // A rewritten tree has the places and the numbers of the globals as they were.
        let rewritten = entry.proved.as_ref().and_then(|it| it.rewritten.as_deref());
        if rewritten.is_some_and(|it| it.span != self.span || it.uses != self.uses)
            || entry.quotable.is_some_and(|then| then != self.quotable())
            || entry.only_for.is_some_and(|it| it != self.cache.programs)
            || entry.consulted.callee && entry.callees != self.callees
            || entry.consulted.invariants.iter().any(has_changed)
        {
            return None;
        }
        let update = |span: &mut Span| {
            *span = self.layout.span(*entry.anchors.get(span)?)?;
            Some(())
        };
        let updated = |stored: &[Diagnostic]| {
            let mut all = stored.to_vec();
            all.iter_mut().flat_map(spans_of).try_for_each(update)?;
            Some(all)
        };
        let mut globals = Vec::with_capacity(entry.globals.len());
        for stored in &entry.globals {
            let mut global = stored.global.clone();
            spans_of_global(&mut global).try_for_each(update)?;
            for (chain, rest) in global.origins.iter_mut().zip(&stored.rests) {
                chain.extend_from_slice(self.steps_of(rest)?);
            }
            globals.push(Arc::new(global));
        }
        Some(Solution {
            outcome: Outcome {
                proved: entry.proved.clone(),
                inspection: None,
                time: None,
                moved: Some((entry.solved_at, self.span)),
            },
            globals,
            consulted: entry.consulted.clone(),
            diagnostics: updated(&entry.diagnostics)?,
            coverage: updated(&entry.coverage).filter(|_| entry.datatypes == self.layout.datatypes),
        })
    }

    /// `None` if the solution points at a place in no item.
    pub fn entry(&self, solution: &Solution) -> Option<Entry> {
        let has_copy = solution
            .outcome
            .proved
            .iter()
            .any(|it| it.unfolded.is_some());
        let mut globals: Vec<_> = solution.globals.iter().map(|it| self.cut(it)).collect();
        let mut diagnostics = solution.diagnostics.clone();
        let mut coverage = solution.coverage.clone()?;
        let spans = (globals
            .iter_mut()
            .flat_map(|it| spans_of_global(&mut it.global)))
        .chain(
            diagnostics
                .iter_mut()
                .chain(&mut coverage)
                .flat_map(spans_of),
        );
        let anchors: FxHashMap<Span, Anchor> = spans
            .map(|span| Some((*span, self.layout.anchor(*span)?)))
            .collect::<Option<_>>()?;
        let quotes_others = anchors.values().any(|anchor| anchor.item != self.item);
        Some(Entry {
            proved: solution.outcome.proved.clone(),
            solved_at: solution.outcome.moved.map_or(self.span, |moved| moved.0),
            globals,
            diagnostics,
            coverage,
            datatypes: self.layout.datatypes,
            anchors,
            consulted: solution.consulted.clone(),
            callees: self.callees,
            only_for: has_copy.then_some(self.cache.programs),
            quotable: quotes_others.then(|| self.quotable()),
        })
    }

    fn cut(&self, global: &Global) -> StoredGlobal {
        let mut global = global.clone();
        let rests = global.origins.iter_mut().map(|chain| self.cut_chain(chain));
        let rests = rests.collect();
        StoredGlobal { global, rests }
    }

    /// Removes the steps after this definition's own, if they end a chain of a used value.
    fn cut_chain(&self, chain: &mut Vec<Origin>) -> Rest {
        let is_own = |step: &&Origin| {
            self.span.to(step.span) == self.span && step.span.file == self.span.file
        };
        let own = chain.iter().take_while(is_own).count();
        let mut sources = Vec::new();
        for (used, global) in self.used.iter().enumerate() {
            let chains = global.origins.iter().enumerate();
            let alike = chains.filter(|(_, other)| other.ends_with(&chain[own..]));
            sources.extend(alike.map(|(atom, _)| (used, atom)));
        }
        let length = chain.len() - own;
        if length == 0 || sources.is_empty() {
            return Rest::default();
        }
        chain.truncate(own);
        Rest { length, sources }
    }

    /// `None` if the chains that it may have come from no longer agree.
    fn steps_of(&self, rest: &Rest) -> Option<&[Origin]> {
        let mut ends = rest.sources.iter().map(|&(used, atom)| {
            let chain = self.used.get(used)?.origins.get(atom)?;
            chain.get(chain.len().checked_sub(rest.length)?..)
        });
        let first = ends.next().unwrap_or(Some(&[]));
        first.filter(|_| ends.all(|other| other == first))
    }

    fn quotable(&self) -> u64 {
        let mut hasher = new_hasher();
        for span in self.constructors.iter().filter_map(|it| it.span) {
            self.layout.anchor(span).hash(&mut hasher);
        }
        for global in self.used {
            self.layout.anchor(global.span).hash(&mut hasher);
            for origin in global.origins.iter().flatten() {
                (self.layout.anchor(origin.span), &origin.message).hash(&mut hasher);
            }
        }
        hasher.finish()
    }
}

fn spans_of(diagnostic: &mut Diagnostic) -> impl Iterator<Item = &mut Span> {
    let labels = std::iter::once(&mut diagnostic.primary).chain(&mut diagnostic.related);
    labels.map(|label| &mut label.span)
}

fn spans_of_global(global: &mut Global) -> impl Iterator<Item = &mut Span> {
    let origins = global.origins.iter_mut().flatten();
    std::iter::once(&mut global.span).chain(origins.map(|origin| &mut origin.span))
}
