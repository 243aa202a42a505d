//! Chooses the fields to follow in one definition, and finds the locals that are such records.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::interface::Surroundings;
use super::job::Job;
use crate::constraint::LocalType;
use crate::constraint::datatypes::{Catalogue, instance};
use crate::constraint::proposal::Shapes;
use crate::diagnostic::{Diagnostic, FileId};
use crate::logic::{Linear, NumVar, Scheme, Type, TypeName};
use crate::lower::{Record, RecordFacts, Tracking};
use crate::resolve::tree::{
    Constructor, Definition, Expr, ExprKind, LocalId, Pattern, PatternKind,
};
use crate::solve::solve_shapes;

/// No more measures of one record than this are followed, unless an invariant or a scheme has them.
pub const MOST_MEASURES: usize = 12;

/// What one attempt follows.
#[derive(Clone, PartialEq)]
pub(super) struct Plan {
    pub records: Vec<Arc<Record>>,
    pub has_exits: bool,
}

/// The attempts to make: with the fields that the program watches, with all those of the records that
/// the definition itself looks into, and then without a word on what functions leave in them.
pub(super) fn plans(definition: &Definition, surroundings: &dyn Surroundings) -> Vec<Plan> {
    let mut survey = Survey {
        surroundings,
        file: definition.span.file,
        named: BTreeMap::new(),
        opened: BTreeSet::new(),
    };
    definition.roots().for_each(|it| survey.expression(it));
    for used in &definition.uses {
        survey.scheme(&surroundings.global(*used).scheme);
    }
    for annotation in definition.bindings.iter().flat_map(|it| &it.annotation) {
        survey.scheme(&annotation.scheme);
    }
    let plan = |is_thorough, has_exits| {
        let records = survey.records(is_thorough);
        Plan {
            has_exits: has_exits || records.is_empty(),
            records,
        }
    };
    let mut plans = vec![plan(false, true), plan(true, true), plan(true, false)];
    plans.dedup();
    plans
}

/// The record type with these fields watched, besides those that the program has chosen.
pub(super) fn record(name: &TypeName, more: &BTreeSet<usize>, types: &Catalogue) -> Option<Record> {
    let known = types(name);
    let constructor = known.constructors.first()?.clone();
    let watched = Vec::from_iter(more | &known.record.watched.iter().copied().collect());
    let evident = watched.iter().flat_map(|position| {
        let measure = Linear::var(NumVar(*position as u32));
        let own = constructor.measured(*position, measure.clone());
        let invariant = own.and_then(|it| Some(types(it.name()?).invariant.clone()));
        instance(&invariant.unwrap_or_default(), &[measure])
    });
    Some(Record {
        name: name.clone(),
        evident: evident.collect(),
        constructor,
        facts: RecordFacts {
            watched,
            ..known.record.clone()
        },
    })
}

struct Survey<'a> {
    surroundings: &'a dyn Surroundings,
    file: FileId,
    /// Each record type that is met, with the fields that some scheme names.
    named: BTreeMap<TypeName, BTreeSet<usize>>,
    /// Those that it looks into, and of which it may need more than the program watches.
    opened: BTreeSet<TypeName>,
}

impl Survey<'_> {
    fn records(&self, is_thorough: bool) -> Vec<Arc<Record>> {
        let each = self.named.iter().filter_map(|(name, named)| {
            let mut more = named.clone();
            if is_thorough && self.opened.contains(name) {
                more.extend(
                    self.surroundings
                        .datatype(name)
                        .constructors
                        .first()?
                        .measures()
                        .take(MOST_MEASURES),
                );
            }
            record(name, &more, &|it| self.surroundings.datatype(it))
                .filter(|it| !it.facts.watched.is_empty())
        });
        each.map(Arc::new).collect()
    }

    fn scheme(&mut self, scheme: &Scheme) {
        for said in &scheme.fields {
            let (parameters, result) = scheme.body.curried();
            let Some(name) = said
                .parameter
                .map_or(result, |it| parameters[it])
                .inside_ranges()
                .name()
            else {
                continue;
            };
            let (known, measures) = (
                self.surroundings.datatype(name),
                said.entry.iter().chain(&said.exit),
            );
            let positions =
                measures.filter_map(|it| known.constructors.first()?.position_of(&it.0));
            self.named
                .entry(name.clone())
                .or_default()
                .extend(positions);
        }
    }

    fn constructor(&mut self, constructor: &Constructor) {
        if let Some(name) = constructor.record() {
            self.named.entry(name.clone()).or_default();
            let is_own = constructor.span.is_some_and(|it| it.file == self.file);
            if !(is_own && self.surroundings.datatype(name).record.is_chosen) {
                self.opened.insert(name.clone());
            }
        }
    }

    fn expression(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Construct(constructor, _) => self.constructor(constructor),
            ExprKind::Field(field) => self.constructor(&field.constructor),
            ExprKind::Let { pattern, .. } => self.pattern(pattern),
            _ => expr.cases().for_each(|it| self.pattern(&it.pattern)),
        }
        expr.for_each_child(&mut |child| self.expression(child));
    }

    fn pattern(&mut self, pattern: &Pattern) {
        match &pattern.kind {
            PatternKind::Construct(constructor, parts) => {
                self.constructor(constructor);
                parts.iter().for_each(|it| self.pattern(it));
            }
            PatternKind::Tuple(parts) => parts.iter().for_each(|it| self.pattern(it)),
            PatternKind::Both(first, second) => {
                [first, second].into_iter().for_each(|it| self.pattern(it))
            }
            _ => {}
        }
    }
}

impl Job<'_> {
    /// Reads off the shapes of this constraint, in which nothing is followed yet.
    pub(super) fn tracking(&self, plan: &Plan) -> Result<Tracking, Vec<Diagnostic>> {
        let mut tracking = Tracking {
            records: plan.records.clone(),
            has_exits: plan.has_exits,
            ..Tracking::default()
        };
        let solved = solve_shapes(self.constraint, self.limits, &mut |shapes| {
            let record = |known: &Type| {
                let name = shape(known, &shapes).inside_ranges().name();
                plan.records
                    .iter()
                    .find(|it| Some(&it.name) == name)
                    .cloned()
            };
            for (local, known) in (0..).map(LocalId).zip(&self.constraint.locals) {
                match known {
                    Some(LocalType::Monomorphic(_, known)) => {
                        tracking.locals.extend(record(known).map(|it| (local, it)))
                    }
                    Some(LocalType::Generalised(id)) => {
                        let (mut rest, mut parts) =
                            (&self.constraint.function(*id).signature, Vec::new());
                        loop {
                            let (parameters, result) =
                                shape(rest, &shapes).inside_ranges().curried();
                            if parameters.is_empty() {
                                break parts.push(record(result));
                            }
                            parts.extend(parameters.into_iter().map(record));
                            rest = result;
                        }
                        tracking.signatures.insert(local, parts);
                    }
                    None => {}
                }
            }
            true
        });
        solved
            .map(|()| tracking)
            .map_err(|error| self.type_errors(&error))
    }
}

fn shape<'a>(known: &'a Type, shapes: &'a Shapes) -> &'a Type {
    match known {
        Type::Var(var) => shapes
            .values
            .get(var.0 as usize)
            .and_then(Option::as_ref)
            .unwrap_or(known),
        _ => known,
    }
}
