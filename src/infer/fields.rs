//! What a scheme says of fields: only what a caller has to know, and what the invariants do not tell.

use std::sync::Arc;

use super::interface::{Global, Proved, Surroundings};
use super::known::{known_of, known_on_entry};
use super::stages::Refusal;
use super::subsumption::subsumes;
use crate::constraint::datatypes::Catalogue;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::logic::{
    Atom, Domain, Fields, Linear, Measure, NumVar, Prover, Type, minimise, project,
};
use crate::lower::{Writes, effects};
use crate::resolve::tree::Definition;

/// The variable for the measure of a field is its position, counted from here.
const FIRST_MEASURE: u32 = u32::MAX / 8;

/// An annotation that speaks of fields needs a function with all its parameters written out.
pub(super) fn check_arities(definition: &Definition) -> Result<(), Refusal> {
    for binding in &definition.bindings {
        if let Some(annotation) = binding
            .annotation
            .as_ref()
            .filter(|it| !it.scheme.fields.is_empty())
            && annotation.scheme.body.curried().0.len() != effects::arity(&binding.body)
        {
            return Err(unproved(
                annotation.span,
                "the definition has to name all these parameters",
            ));
        }
    }
    Ok(())
}

/// Shortens the inferred schemes, and holds the definition to the writes that its annotations list.
pub(super) fn settle(
    definition: &Definition,
    proved: &mut Proved,
    surroundings: &dyn Surroundings,
) -> Result<(), Refusal> {
    let types = |name: &_| surroundings.datatype(name);
    for (binding, global) in definition.bindings.iter().zip(&mut proved.globals) {
        match &binding.annotation {
            _ if global.scheme.fields.is_empty() => {}
            Some(_)
                if global
                    .writes
                    .is_within(&Writes::promised_by(&global.scheme)) => {}
            Some(annotation) => {
                let label = match global
                    .writes
                    .fields
                    .difference(&Writes::promised_by(&global.scheme).fields)
                    .next()
                {
                    Some((_, label)) => {
                        format!("the definition may write to `{label}`, which this does not list")
                    }
                    None => {
                        "the definition may write to any field, so this needs `_ := _`".to_owned()
                    }
                };
                return Err(unproved(annotation.span, &label));
            }
            None => {
                let mut short = Global::clone(global);
                shorten(&mut short, &types);
                if subsumes(&global.scheme, &short.scheme, global.domain(), &types) {
                    *global = Arc::new(short);
                }
                list_writes(Arc::make_mut(global), &types);
            }
        }
    }
    Ok(())
}

fn unproved(span: Span, label: &str) -> Refusal {
    let title = "cannot prove the note in this annotation";
    Refusal::Other(vec![Diagnostic::new(Code("E0406"), title, span, label)])
}

fn shorten(global: &mut Global, types: &Catalogue) {
    let context = known_on_entry(&global.scheme, types);
    let mut prover = Prover::new(context.clone());
    let is_kept = Vec::from_iter(global.scheme.formula.iter().map(|it| !prover.entails(it)));
    retain(&mut global.scheme.formula, &is_kept);
    retain(&mut global.origins, &is_kept);
    retain(&mut global.conclusions, &is_kept);

    let (whole, scheme) = (global.scheme.clone(), &mut global.scheme);
    let context = [context, scheme.formula.clone()].concat();
    for said in &mut scheme.fields {
        let record = whole.subject(said.parameter);
        shorten_exit(said, record, &context, types);
        match said.parameter {
            Some(_) => drop_implied(&mut said.entry, record, types),
            None => drop_implied(&mut said.exit, record, types),
        }
    }
    let forms = Vec::from_iter(scheme.forms().into_iter().cloned());
    let uses = |var| forms.iter().filter(|it| it.mentions(var)).count();
    for said in &mut scheme.fields {
        said.entry
            .retain(|it| it.1.as_var().is_none_or(|var| uses(var) > 1));
    }
    scheme
        .fields
        .retain(|it| !it.entry.is_empty() || !it.exit.is_empty() || it.is_stable);
    let forms = Vec::from_iter(scheme.forms().into_iter().cloned());
    scheme
        .num_vars
        .retain(|var| forms.iter().any(|it| it.mentions(*var)));
}

fn retain<T>(all: &mut Vec<T>, is_kept: &[bool]) {
    let mut is_kept = is_kept.iter();
    all.retain(|_| is_kept.next() != Some(&false));
}

fn shorten_exit(said: &mut Fields, subject: &Type, context: &[Atom], types: &Catalogue) {
    let facts = subject.name().map(types).unwrap_or_default();
    let is_fixed = |it: &&(Measure, Linear)| {
        let mut labels = facts.constructors.iter().flat_map(|it| &it.labels);
        labels.any(|label| label.name == it.0.label && !label.mutable)
    };
    let values = Vec::from_iter(
        said.entry
            .iter()
            .filter(is_fixed)
            .chain(&said.exit)
            .cloned(),
    );
    let context = [context, &known_of(subject, &values, types)].concat();
    said.formula = minimise(Domain::Integers, &context, plain_bounds(said, &context));
    if said.parameter.is_none() {
        let whole = said.clone();
        said.exit.retain(|it| !whole.is_unknown(&it.1));
    }
    let forms = Vec::from_iter(said.forms().cloned());
    said.hidden
        .retain(|var| forms.iter().any(|it| it.mentions(*var)));
}

/// What a person would say of the exit: its equations, which way each field has moved, and its bounds
/// by one other number, or by a field and an argument.
fn plain_bounds(said: &Fields, context: &[Atom]) -> Vec<Atom> {
    let is_hidden = |var: NumVar| said.hidden.contains(&var);
    let is_argument =
        |var: NumVar| !is_hidden(var) && said.entry.iter().all(|it| !it.1.mentions(var));
    let (clauses, convex): (Vec<Atom>, Vec<Atom>) =
        said.formula.iter().cloned().partition(Atom::is_clause);
    let mut bounds = Vec::from_iter(
        convex
            .iter()
            .filter(|it| matches!(it, Atom::Eq(_)))
            .cloned(),
    );
    let mut prover = Prover::new([context, &convex, &clauses].concat());
    for (measure, after) in &said.exit {
        let before = said
            .entry
            .iter()
            .filter(|it| it.0 == *measure)
            .map(|it| &it.1);
        let moves = before
            .flat_map(|it| [it - after, after - it])
            .flat_map(|it| [Atom::Le(it.negation()), Atom::Le(-&it)]);
        bounds.extend(moves.filter(|it| prover.entails(it)));
    }
    for &own in &said.hidden {
        let alone = project(Domain::Integers, &convex, |var| {
            var == own || !is_hidden(var)
        });
        let is_plain = |it: &Atom| match it.vars().count() {
            ..=2 => it.steepness().is_one() || it.vars().any(is_argument),
            3 => it.steepness().is_one() && it.vars().any(is_argument),
            _ => false,
        };
        bounds.extend(alone.into_iter().flatten().filter(is_plain));
    }
    bounds.retain(|it| it.vars().any(is_hidden));
    bounds.sort_by_cached_key(Atom::complexity);
    bounds.dedup();
    bounds
}

/// Leaves out each value that the invariant gives from the others.
fn drop_implied(values: &mut Vec<(Measure, Linear)>, subject: &Type, types: &Catalogue) {
    let own = (FIRST_MEASURE..).map(|it| Linear::var(NumVar(it)));
    let named = Vec::from_iter(values.iter().map(|it| it.0.clone()).zip(own));
    let known = known_of(subject, &named, types);
    let equation =
        |(given, own): (&(Measure, Linear), &(Measure, Linear))| Atom::equal(&given.1, &own.1);
    let mut equations = Vec::from_iter(values.iter().zip(&named).map(equation));
    for position in (0..equations.len()).rev() {
        let own = equations.remove(position);
        match Prover::new(known.iter().chain(&equations).cloned()).entails(&own) {
            true => drop(values.remove(position)),
            false => equations.insert(position, own),
        }
    }
}

/// A scheme that speaks of fields lists all those that may be written.
fn list_writes(global: &mut Global, types: &Catalogue) {
    let (whole, scheme) = (global.scheme.clone(), &mut global.scheme);
    let mut fresh = whole.fresh_numbers();
    for said in scheme.fields.iter_mut().filter(|it| it.parameter.is_some()) {
        let Some(name) = whole.subject(said.parameter).name() else {
            continue;
        };
        for constructor in &types(name).constructors {
            for measure in constructor
                .measures()
                .filter_map(|it| constructor.measure(it))
            {
                if global.writes.lists(name, &measure.label)
                    && said.exit.iter().all(|it| it.0 != measure)
                {
                    let value = said.hide(fresh());
                    said.exit.push((measure, value));
                }
            }
        }
    }
    if !global.writes.is_within(&Writes::promised_by(scheme)) {
        scheme
            .fields
            .iter_mut()
            .take(1)
            .for_each(|it| it.writes_more = true);
    }
}
