//! The report for a site that is not proved: what is needed, the calls that lead there, what is
//! known, and values that break it.

use rustc_hash::FxHashMap;

use super::constructors::{Owner, Speller};
use super::core::{Program, SiteId};
use super::proof::Failure;
use super::wording::{self, along, argument};
use super::world::{Environment, Label, Origin, PlaceKind, Step, ThingId, Value, World};
use crate::diagnostic::{Code, Diagnostic, Sources, Span};
use crate::logic::print::chains::Names;
use crate::logic::{Atom, Domain, NumVar, Prover, connected, minimise, project};

/// The most bytes of source that stand for a value.
const LONGEST_PHRASE: u32 = 32;
const MOST_CALLS: usize = 6;
const MOST_FACTS: usize = 8;

pub struct Reporter<'a> {
    pub program: &'a Program,
    pub world: &'a World,
    pub sources: &'a Sources,
    /// The names of the arguments of the function that is being analysed.
    pub parameters: &'a [String],
    pub environment: &'a Environment,
    /// Those that lead to the site.
    pub calls: &'a [Span],
}

impl Reporter<'_> {
    pub fn report(&self, site: SiteId, failure: &Failure) -> Diagnostic {
        let (site, file) = (self.program.site(site), self.program.file);
        let known = connected(failure.known.clone(), failure.atom.vars());
        let known = if failure.atom.truth().is_some() {
            failure.known.clone()
        } else {
            known
        };
        let shown = self.readable(&known, &failure.atom);
        let names = self.distinct_names(shown.iter().chain([&failure.atom]).flat_map(Atom::vars));
        let name = |var| names.get(&var).cloned().unwrap_or_default();
        let needed = self.needed(&failure.atom, &name);
        // What fails in another file is blamed on the last call in this one.
        let calls = &failure.demand.calls;
        let place = Some(site.span)
            .filter(|it| it.file == file)
            .or(calls.iter().copied().rfind(|it| it.file == file))
            .unwrap_or(site.span);
        let is_assertion = &*site.asker == "assert";
        let source = self.sources.slice(site.span);
        // The goal is then only the last alternative, under the failure of the others.
        let has_alternatives = is_assertion && source.contains("||");
        // A truth is a number to the prover, and is best not shown as one.
        let is_truth = |var| match self.name(var) {
            Some(_) => is_assertion && !source.contains(['<', '=', '>']),
            None => is_assertion || self.is_tag(var),
        };
        let is_wordless = failure.atom.vars().count() <= 1 && failure.atom.vars().all(is_truth);
        let (code, title, label) = match (&*site.asker, is_wordless || has_alternatives) {
            _ if failure.is_cut_short => (
                "L0401",
                "the search for invariants reached its step limit".to_owned(),
                format!("it was stuck on proving `{needed}` here"),
            ),
            _ if failure.demand.is_blurred => (
                "L0901",
                "this site is skipped".to_owned(),
                "it is reached through code that is not followed".to_owned(),
            ),
            ("assert false", _) => (
                "E0403",
                "this `assert false` can be reached".to_owned(),
                "no precondition rules out this branch".to_owned(),
            ),
            ("assert", true) => (
                "E0404",
                "cannot prove this assertion".to_owned(),
                "this can be false".to_owned(),
            ),
            ("assert", false) => (
                "E0404",
                format!("cannot prove the assertion `{needed}`"),
                "this may be false".to_owned(),
            ),
            (asker, true) => (
                "E0401",
                format!("`{asker}` cannot take these arguments"),
                "this can fail".to_owned(),
            ),
            (asker, false) => (
                "E0401",
                format!("cannot prove `{needed}`"),
                format!("`{asker}` needs `{needed}` here"),
            ),
        };
        let mut report = Diagnostic::new(Code(code), title, place, label);
        if place != site.span {
            report = report.with_label(site.span, "it is needed here");
        }
        let mut chain: Vec<Span> = Vec::new();
        calls
            .iter()
            .filter(|it| **it != place)
            .for_each(|it| chain.extend((!chain.contains(it)).then_some(*it)));
        for (position, call) in chain.iter().enumerate().take(MOST_CALLS) {
            let first_line = self
                .sources
                .slice(*call)
                .lines()
                .next()
                .unwrap_or_default()
                .len() as u32;
            let span = Span {
                end: call.start + first_line,
                ..*call
            };
            report = report.with_label(
                span,
                if position == 0 {
                    "this call does not ensure it"
                } else {
                    "it is reached through this call"
                },
            );
        }
        if code.starts_with('L') {
            return report;
        }
        let is_one_path = code != "E0403" && (failure.atom.truth().is_some() || has_alternatives);
        if !shown.is_empty() {
            let facts = wording::conjuncts(&shown, &[], &name).join(", ");
            let heading = if is_one_path {
                "known on the way to the failure"
            } else {
                "known here"
            };
            report = report.with_note(format!("{heading}: {facts}"));
        }
        let mut values = Prover::new(known).model(&failure.atom).unwrap_or_default();
        values.retain(|it| names.contains_key(&it.0) && !self.is_tag(it.0));
        values.retain(|it| !(is_wordless && failure.atom.mentions(it.0)));
        values.sort_by_key(|(var, _)| (!failure.atom.mentions(*var), *var));
        let values: Vec<String> = values
            .iter()
            .take(MOST_FACTS)
            .map(|(var, value)| format!("{} = {value}", name(*var)))
            .collect();
        match code {
            _ if values.is_empty() => report,
            "E0403" => report.with_note(format!("it is reached when {}", values.join(", "))),
            _ => report.with_note(format!("it fails when {}", values.join(", "))),
        }
    }

    /// The text of a goal.
    fn needed(&self, goal: &Atom, names: Names) -> String {
        if !goal.vars().any(|var| self.is_tag(var)) {
            return wording::atom(goal, &[], names);
        }
        let owners = |var| {
            let text = names(var).strip_prefix("tag ")?.to_owned();
            self.is_tag(var).then_some(Owner { text, ty: None })
        };
        let speller = Speller {
            program: self.program,
            subjects: &[],
            names,
            owners: &owners,
            may_omit: false,
        };
        wording::conjunction(&speller.conjuncts(std::slice::from_ref(goal), &mut Prover::new([])))
    }

    /// What is known of the variables that the program names, the nearest to the goal first.
    fn readable(&self, known: &[Atom], goal: &Atom) -> Vec<Atom> {
        let mut kept: Vec<NumVar> = goal.vars().collect();
        for atom in known
            .iter()
            .filter(|it| goal.truth().is_some() || goal.vars().any(|var| it.mentions(var)))
        {
            let named = atom.vars().filter(|var| {
                self.name(*var).is_some()
                    && !self.is_tag(*var)
                    && !matches!(self.world.variable(*var).origin, Origin::Operation(_))
            });
            named.for_each(|var| {
                kept.extend((!kept.contains(&var) && kept.len() < 6).then_some(var))
            });
        }
        let (clauses, convex): (Vec<Atom>, Vec<Atom>) =
            known.iter().cloned().partition(Atom::is_clause);
        let mut atoms =
            project(Domain::Integers, &convex, |var| kept.contains(&var)).unwrap_or_default();
        atoms.extend(
            clauses
                .into_iter()
                .filter(|it| it.forms().len() == 2 && it.vars().all(|var| kept.contains(&var))),
        );
        let plain: Vec<Atom> = kept
            .iter()
            .flat_map(|it| &self.world.variable(*it).facts)
            .cloned()
            .collect();
        atoms.retain(|it| !it.vars().any(|var| self.is_tag(var)));
        atoms.sort_by_cached_key(Atom::complexity);
        let mut atoms = minimise(Domain::Integers, &plain, atoms);
        atoms.truncate(MOST_FACTS);
        atoms
    }

    /// No two get the same text.
    fn distinct_names(&self, vars: impl Iterator<Item = NumVar>) -> FxHashMap<NumVar, String> {
        let (mut vars, mut names) = (
            vars.collect::<Vec<_>>(),
            FxHashMap::<NumVar, String>::default(),
        );
        vars.sort_unstable_by(|a, b| b.cmp(a));
        vars.dedup();
        // What the site itself calls by a name keeps it.
        vars.sort_by_key(|var| {
            self.in_sight(|it| matches!(it, Value::Number(form) if form.as_var() == Some(*var)))
                .is_none()
        });
        for var in vars {
            let own = self.name(var).unwrap_or_else(|| "a value".to_owned());
            let earlier = (1..).map(|it| {
                if it == 1 {
                    wording::earlier(&own)
                } else {
                    format!("(earlier {own} {it})")
                }
            });
            let name = [own.clone()]
                .into_iter()
                .chain(earlier)
                .find(|it| names.values().all(|other| other != it));
            names.extend(name.map(|it| (var, it)));
        }
        names
    }

    fn is_tag(&self, var: NumVar) -> bool {
        matches!(self.world.variable(var).origin, Origin::Leaf(_, Step::Tag))
    }

    /// The name of a variable at the site that has such a value.
    fn in_sight(&self, is_it: impl Fn(&Value) -> bool) -> Option<String> {
        let found = self.environment.iter().filter(|it| is_it(it.1));
        let name_of = |it| &self.program.variable(it).name;
        let own = found
            .map(|it| it.0)
            .filter(|it| !name_of(*it).is_empty())
            .last()?;
        let mut others = self.environment.iter().map(|it| it.0);
        Some(
            match others.any(|it| it > own && name_of(it) == name_of(own)) {
                true => wording::earlier(name_of(own)),
                false => name_of(own).to_string(),
            },
        )
    }

    fn name(&self, var: NumVar) -> Option<String> {
        let variable = self.world.variable(var);
        let structural = || match &variable.origin {
            Origin::Operation((operator, left, right)) => {
                let name = |var| self.name(var).unwrap_or_else(|| "_".to_owned());
                Some(wording::operation(*operator, left, right, &name))
                    .filter(|it| it.len() < 3 * LONGEST_PHRASE as usize)
            }
            Origin::Leaf(thing, step) => {
                Some(along(self.program, self.thing(*thing, 4)?, &[*step]))
            }
            Origin::Unknown => None,
        };
        let is_it = |it: &Value| match (it, &variable.origin) {
            (Value::Number(form), _) => form.as_var() == Some(var),
            (Value::Thing(one), Origin::Leaf(other, Step::Number)) => one == other,
            _ => false,
        };
        let has_length = |it: &Value| matches!(it, Value::Thing(thing) if self.world.thing(*thing).part(Step::Length).is_some_and(is_it));
        self.in_sight(is_it)
            .or_else(|| {
                self.here(&variable.name)
                    .map(|it| it.to_string())
                    .filter(|_| self.in_sight(has_length).is_none())
            })
            .or_else(|| self.in_sight(has_length).map(|it| format!("length {it}")))
            .or_else(|| self.phrase(variable.expression.as_ref()?.text))
            .or_else(structural)
            .or_else(|| Some(variable.name.as_ref()?.text.to_string()))
    }

    fn thing(&self, id: ThingId, depth: usize) -> Option<String> {
        let thing = self.world.thing(id);
        if let Some(name) = self.in_sight(|it| matches!(it, Value::Thing(own) if *own == id)) {
            return Some(name);
        }
        if let Some((read, path)) = &thing.source
            && self.world.place(self.world.use_of(*read).place).kind == PlaceKind::Arguments
        {
            return match &path[..] {
                [Step::Component(position), rest @ ..] => Some(along(
                    self.program,
                    self.parameters.get(*position as usize)?.clone(),
                    rest,
                )),
                _ => Some(along(self.program, String::new(), path)),
            };
        }
        let by_owner = || match thing.owner? {
            (owner, Some(step)) => Some(along(
                self.program,
                self.thing(owner, depth.checked_sub(1)?)?,
                &[step],
            )),
            (owner, None) => Some(format!(
                "(an element of {})",
                argument(&self.thing(owner, depth.checked_sub(1)?)?)
            )),
        };
        (self.here(&thing.name).map(|it| it.to_string()))
            .or_else(|| self.phrase(thing.expression.as_ref()?.text))
            .or_else(by_owner)
            .or_else(|| Some(thing.name.as_ref()?.text.to_string()))
    }

    /// The text of a label, unless it comes from a call that has returned.
    fn here<'l, T>(&self, label: &'l Option<Label<T>>) -> Option<&'l T> {
        label.as_ref()?.within(self.calls)
    }

    /// The text of an expression, if that is short.
    fn phrase(&self, span: Span) -> Option<String> {
        let text = self
            .sources
            .slice(Some(span).filter(|it| it.end - it.start <= LONGEST_PHRASE)?);
        let inside = text
            .strip_prefix('(')
            .and_then(|it| it.strip_suffix(')'))
            .filter(|it| !it.contains(['(', ')', '+', '-']));
        (!text.contains('\n')).then(|| inside.unwrap_or(text).to_owned())
    }
}
