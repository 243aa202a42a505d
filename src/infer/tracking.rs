//! Chooses the fields to follow in one definition, and finds the locals that are such records.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::interface::Surroundings;
use super::job::Job;
use crate::constraint::LocalType;
use crate::constraint::datatypes::{Catalogue, instance};
use crate::constraint::proposal::Shapes;
use crate::diagnostic::{Diagnostic, FileId};
use crate::logic::{Head, Linear, NumVar, Scheme, Type, TypeName};
use crate::lower::{Record, RecordFacts, Tracking, Trusted, effects};
use crate::resolve::tree::{
    Case, Constructor, Definition, Expr, ExprKind, LocalId, Pattern, PatternKind,
};
use crate::solve::solve_shapes;

/// No more measures of one record than this are followed, unless an invariant or a scheme has them.
pub const MOST_MEASURES: usize = 12;

/// What one attempt follows.
#[derive(Clone, PartialEq)]
pub(super) struct Plan {
    pub records: Vec<Arc<Record>>,
    pub has_exits: bool,
    /// The functions among the parameters are taken to leave the records among them alone.
    pub trusts: bool,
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
            trusts: false,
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
    // Whether rows have one length is decided for the whole program.
    let watched = more
        .iter()
        .filter(|it| **it < constructor.labels.len())
        .chain(&known.record.watched);
    let watched: BTreeSet<usize> = watched
        .flat_map(|it| [*it, constructor.field_of(*it)])
        .collect();
    let watched = Vec::from_iter(watched);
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
            let Some(name) = scheme.subject(said.parameter).name() else {
                continue;
            };
            let (known, measures) = (
                self.surroundings.datatype(name),
                said.entry.iter().chain(&said.exit),
            );
            let positions =
                measures.filter_map(|it| known.constructors.first()?.position_of(&it.0));
            let stable = known
                .constructors
                .iter()
                .filter(|_| said.is_stable)
                .flat_map(|it| it.measures().take(MOST_MEASURES));
            self.named
                .entry(name.clone())
                .or_default()
                .extend(positions.chain(stable));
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
        if let PatternKind::Construct(constructor, _) = &pattern.kind {
            self.constructor(constructor);
        }
        pattern.parts().for_each(|it| self.pattern(it));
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
            self.trust(plan, &shapes, &mut tracking);
            true
        });
        solved
            .map(|()| tracking)
            .map_err(|error| self.type_errors(&error))
    }

    /// Finds the callbacks of a lone function, and the records that they are to leave alone.
    fn trust(&self, plan: &Plan, shapes: &Shapes, tracking: &mut Tracking) {
        let [binding] = &self.definition.bindings[..] else {
            return;
        };
        let parts = tracking
            .signatures
            .get(&binding.local)
            .map_or(&[][..], Vec::as_slice);
        let Some((_, parameters)) = parts
            .split_last()
            .filter(|it| it.1.len() == effects::arity(&binding.body))
        else {
            return;
        };
        let is_stable = |position: usize, record: &Record| match &binding.annotation {
            Some(annotation) => annotation
                .scheme
                .fields
                .iter()
                .any(|it| it.parameter == Some(position) && it.is_stable),
            None => plan.trusts && record.mutable().next().is_some(),
        };
        let records = parameters
            .iter()
            .enumerate()
            .filter_map(|(at, it)| it.as_ref().filter(|it| is_stable(at, it)));
        let stable = Vec::from_iter(records.map(|it| it.name.clone()));
        for (position, local) in named_parameters(&binding.body).filter(|_| !stable.is_empty()) {
            if let Some(LocalType::Monomorphic(_, known)) =
                &self.constraint.locals[local.0 as usize]
                && let shape @ Type::App(Head::Arrow, _) = shape(known, shapes).clone()
            {
                tracking.trusted.push(Trusted {
                    position,
                    local,
                    shape,
                });
            }
        }
        if !tracking.trusted.is_empty() {
            tracking.stable = stable;
        }
    }
}

/// Those of a chain of functions that are bound to one name, with their positions.
fn named_parameters(function: &Expr) -> impl Iterator<Item = (usize, LocalId)> {
    let chain = std::iter::successors(Some(function), |it| it.cases().next().map(|it| &it.body));
    chain
        .take(effects::arity(function))
        .enumerate()
        .filter_map(|(position, it)| match &it.kind {
            ExprKind::Function { cases, .. } => match cases[..] {
                [
                    Case {
                        pattern:
                            Pattern {
                                kind: PatternKind::Bind(local),
                                ..
                            },
                        ..
                    },
                ] => Some((position, local)),
                _ => None,
            },
            _ => None,
        })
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
