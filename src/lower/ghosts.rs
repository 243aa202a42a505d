//! A function is told the fields of the records that it can see, and tells them back as it returns.
//!
//! Its [ghost parameters](crate::logic::fields) are for the records among its parameters, for its
//! result, and, if it is local, for those around it. Any other function starts by forgetting every
//! field that may have been written since it was made.

use std::rc::Rc;
use std::sync::Arc;

use super::bound::{Reading, Source};
use super::builder::Builder;
use super::core::{Block, Pattern, PatternKind, Statement, TermKind};
use super::effects;
use super::existentials::Level;
use super::slots::{Exit, Ghosts, Prologue, Slot, Subject};
use super::tracking::Record;
use super::view::{Root, ViewId};
use super::writes::Writes;
use crate::diagnostic::Span;
use crate::logic::fields::one_or_tuple;
use crate::logic::{Measure, Outline, Scheme};
use crate::resolve::tree::{self, Binding, Expr, ExprKind, LocalId};

impl Builder<'_> {
    /// Those that a use of the expression has to be given.
    pub(super) fn ghosts_of(&self, function: &Expr) -> Option<Rc<Ghosts>> {
        match function.kind {
            ExprKind::Local(local) => self.ghosts.get(&local).cloned(),
            ExprKind::Global(global) => self
                .declared_ghosts(self.environment.globals[&global].scheme)
                .map(Rc::new),
            _ => None,
        }
    }

    fn declared_ghosts(&self, scheme: &Scheme) -> Option<Ghosts> {
        let (tracking, _) = (self.tracking?, scheme.fields.first()?);
        let slot = |outline: Outline| {
            let record = tracking.record(scheme.subject(outline.parameter).name())?;
            let position = |it: &Measure| {
                record
                    .constructor
                    .position_of(it)
                    .filter(|it| record.facts.watched.contains(it))
            };
            Some(Slot {
                subject: outline
                    .parameter
                    .map_or(Subject::Result, Subject::Parameter),
                record: record.clone(),
                is_stable: outline.is_stable,
                entry: outline.entry.iter().map(position).collect::<Option<_>>()?,
                exit: outline.exit.iter().map(position).collect::<Option<_>>()?,
            })
        };
        Some(Ghosts {
            arity: scheme.body.curried().0.len(),
            slots: scheme
                .outlines()
                .into_iter()
                .map(slot)
                .collect::<Option<_>>()?,
        })
    }

    /// Decides the ghosts of a group, before any of it is lowered.
    pub(super) fn plan_ghosts(&mut self, group: &[Binding], level: Level) {
        let Some(tracking) = self.tracking else {
            return;
        };
        let captured = self.views_in(group.iter().map(|it| &it.body));
        for binding in group {
            let ghosts = match (&binding.annotation, tracking.signatures.get(&binding.local)) {
                (Some(annotation), _) => self
                    .declared_ghosts(&annotation.scheme)
                    .filter(|it| it.arity == effects::arity(&binding.body)),
                (None, Some(signature)) => {
                    self.inferred_ghosts(binding, signature, &captured, level)
                }
                (None, None) => None,
            };
            match ghosts.filter(|it| !it.slots.is_empty()) {
                Some(ghosts) => self.ghosts.insert(binding.local, Rc::new(ghosts)),
                None => self.ghosts.remove(&binding.local),
            };
        }
    }

    fn inferred_ghosts(
        &self,
        binding: &Binding,
        signature: &[Option<Arc<Record>>],
        captured: &[ViewId],
        level: Level,
    ) -> Option<Ghosts> {
        let tracking = self.tracking?;
        let (arity, has_exits) = (effects::arity(&binding.body), tracking.has_exits);
        let is_whole = signature.len() == arity + 1;
        match level {
            Level::Top => is_whole && (arity > 0 || !self.definition.recursive),
            Level::Local => arity > 0,
        }
        .then_some(())?;
        let writes = self
            .writers
            .of_function(binding.local)
            .filter(|_| has_exits);
        let slot = |subject, record: &Arc<Record>| {
            let watched = record.facts.watched.iter().copied();
            let is_written = |it: &usize| {
                writes.is_some_and(|all| {
                    all.lists(&record.name, &record.constructor.label_of(*it).name)
                })
            };
            let written = record.mutable().filter(is_written).collect();
            let (entry, exit) = match subject {
                Subject::Parameter(_) => (watched.collect(), written),
                Subject::Captured(_) => (record.mutable().collect(), written),
                // Of a top-level value, only what lasts is of use.
                Subject::Result => (
                    Vec::new(),
                    watched
                        .filter(|it| has_exits && (arity > 0 || !record.is_mutable(*it)))
                        .collect(),
                ),
            };
            Slot {
                subject,
                record: record.clone(),
                is_stable: level == Level::Top
                    && matches!(subject, Subject::Parameter(_))
                    && tracking.stable.contains(&record.name),
                entry,
                exit,
            }
        };
        let own = signature
            .iter()
            .enumerate()
            .take(arity + usize::from(is_whole));
        let own = own.filter_map(|(position, record)| {
            let subject = if position < arity {
                Subject::Parameter(position)
            } else {
                Subject::Result
            };
            Some(slot(subject, record.as_ref()?))
        });
        let around = captured
            .iter()
            .map(|it| slot(Subject::Captured(*it), &self.views.all[*it].record));
        let slots = around
            .chain(own)
            .filter(|it| !it.entry.is_empty() || !it.exit.is_empty());
        Some(Ghosts {
            arity,
            slots: slots.collect(),
        })
    }

    /// The body of the binding inside its ghost parameters. `lower` is given the exits of a value.
    pub(super) fn with_ghosts(
        &mut self,
        binding: &Binding,
        lower: impl FnOnce(&mut Self, &[Exit]) -> Block,
    ) -> Block {
        let (span, mut parameters) = (binding.body.span, Vec::new());
        let Some(ghosts) = self.ghosts.get(&binding.local).cloned() else {
            return lower(self, &[]);
        };
        let mut prologue = Prologue::default();
        for slot in &ghosts.slots {
            let entry = Vec::from_iter(slot.entry.iter().map(|_| self.new_local()));
            let callback = slot.exit.first().map(|_| self.new_local());
            for local in &entry {
                let parts = [
                    PatternKind::Measure(self.new_quantity()),
                    PatternKind::Bind(*local),
                ];
                parameters.push(PatternKind::All(
                    parts.map(|it| Pattern::unwritten(span, it)).into(),
                ));
            }
            parameters.extend(callback.map(PatternKind::Bind));
            prologue.slots.push((slot.clone(), entry, callback));
        }
        let body = match ghosts.arity {
            0 => lower(self, &exits(&prologue, &[])),
            _ => {
                self.prologues.insert(binding.body.id, prologue);
                lower(self, &[])
            }
        };
        self.curried(
            parameters
                .into_iter()
                .map(|it| Pattern::unwritten(span, it))
                .collect(),
            body,
            span,
        )
    }

    /// Gives views to the top-level records that the definition uses.
    pub(super) fn view_globals(&mut self, span: Span) {
        let Some(tracking) = self.tracking else {
            return;
        };
        let span = Span {
            end: span.start,
            ..span
        };
        for &global in &self.definition.uses {
            let facts = self.environment.globals[&global];
            let Some(record) = tracking.record(facts.scheme.body.inside_ranges().name()) else {
                continue;
            };
            let id = self.unit(span).node;
            let value = Expr {
                id,
                span,
                kind: ExprKind::Global(global),
            };
            if self.ghosts_of(&value).is_some() {
                self.call(&value, &value, &[], &[]);
            }
            let made = self.views.roots.last().filter(|it| it.0 == Root::Node(id));
            let view = self.some_view(made.map(|it| it.1), record, span);
            self.name_view(view, Root::Global(global), facts.name, span);
            self.forget(&self.views.all[view].written_by(&Writes::unknown()), span);
        }
    }

    /// Starts the body of a function, whose last parameter has just been matched.
    pub(super) fn enter_function(
        &mut self,
        whole: &Expr,
        prologue: &Prologue,
        last: Option<(&tree::Pattern, Reading)>,
    ) -> Vec<Exit> {
        if self.tracking.is_none() {
            return Vec::new();
        }
        let span = Span {
            end: whole.span.start,
            ..whole.span
        };
        let (mut changed, mut views) = (Vec::new(), Vec::new());
        let mut seen = self.views_in([whole]);
        for (slot, entry, _) in &prologue.slots {
            let view = match slot.subject {
                Subject::Parameter(_) => self.new_view(&slot.record),
                Subject::Captured(view) => view,
                Subject::Result => continue,
            };
            for (position, cell) in self.views.all[view].cells.clone() {
                match slot.entry.iter().position(|it| *it == position) {
                    Some(place) => {
                        let given = self.local(entry[place], span);
                        self.assign(cell, given, span);
                    }
                    None if self.version(cell).is_none() => self.assign_unknown(&[cell], span),
                    None => continue,
                }
                changed.push(cell);
            }
            views.push((slot.subject, view));
            seen.push(view);
        }
        let unseen = Vec::from_iter(
            self.views
                .visible()
                .map(|it| it.0)
                .filter(|it| !seen.contains(it)),
        );
        self.views.hidden.extend(unseen);
        for cell in self
            .views
            .written_by(prologue.meanwhile.as_ref().unwrap_or(&Writes::unknown()))
        {
            if !changed.contains(&cell) {
                self.assign_unknown(&[cell], span);
                changed.push(cell);
            }
        }
        self.assume_invariants(&changed, span);
        let patterns = prologue
            .earlier
            .iter()
            .map(|it| (it, Reading::Earlier))
            .chain(last);
        for (position, (pattern, reading)) in patterns.enumerate() {
            let own = views.iter().find(|it| it.0 == Subject::Parameter(position));
            self.view_pattern(
                pattern,
                own.map_or(Source::Unknown, |it| Source::View(it.1)),
                reading,
            );
        }
        exits(prologue, &views)
    }

    /// Gives each callback the present values. `result` is the view of what is returned.
    pub(super) fn tell_exits(&mut self, exits: &[Exit], result: Option<ViewId>, span: Span) {
        for Exit {
            callback,
            slot,
            view,
        } in exits
        {
            let view = self.some_view(view.or(result), &slot.record, span);
            let cells = Vec::from_iter(
                slot.exit
                    .iter()
                    .filter_map(|it| self.views.all[view].cell(*it)),
            );
            let values = self.present(&cells, span);
            let whole = one_or_tuple(values, |all| self.computed(span, TermKind::Tuple(all)));
            let callback = self.local(*callback, span);
            let call = self.computed(span, TermKind::Apply(callback, vec![whole]));
            self.emit(Statement::Discard(call, None));
        }
    }

    /// The views that the expressions name, or that the functions which they name are told.
    fn views_in<'e>(&self, all: impl IntoIterator<Item = &'e Expr>) -> Vec<ViewId> {
        let (mut found, mut pending) = (Vec::new(), Vec::from_iter(all));
        while let Some(expr) = pending.pop().filter(|_| !self.views.all.is_empty()) {
            found.extend(self.view_of(expr));
            if let ExprKind::Local(local) = expr.kind {
                for slot in self.ghosts.get(&local).iter().flat_map(|it| &it.slots) {
                    if let Subject::Captured(view) = slot.subject {
                        found.push(view);
                    }
                }
            }
            expr.for_each_child(&mut |child| pending.push(child));
        }
        found.sort_unstable();
        found.dedup();
        found.retain(|it| *it < self.views.all.len() && !self.views.hidden.contains(it));
        found
    }
}

fn exits(prologue: &Prologue, views: &[(Subject, ViewId)]) -> Vec<Exit> {
    let exit = |(slot, _, callback): &(Slot, _, Option<LocalId>)| {
        Some(Exit {
            callback: (*callback)?,
            slot: slot.clone(),
            view: views.iter().find(|it| it.0 == slot.subject).map(|it| it.1),
        })
    };
    prologue.slots.iter().filter_map(exit).collect()
}
