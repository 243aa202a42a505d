//! Decides whether one scheme is at least as general as another, by having the checker prove
//! `let x : special = general`.

use std::sync::Arc;

use super::known::known_on_entry;
use crate::check::{prove_shapes, proves_all};
use crate::constraint::datatypes::Catalogue;
use crate::constraint::generate;
use crate::diagnostic::Span;
use crate::logic::{Atom, Domain, Linear, Note, NumVar, Outline, Scheme, Type};
use crate::lower::core::{Binding, Block, Core, Term, TermKind};
use crate::lower::{Environment, GlobalFacts, Writes};
use crate::resolve::tree::{Annotation, Builtins, GlobalId, LocalId, NodeId};
use crate::solve::{Limits, solve_numbers, solve_shapes};

/// Whether a value of the scheme `general` serves wherever one of `special` is needed.
/// Both are closed. The answer errs towards "no".
pub fn subsumes(general: &Scheme, special: &Scheme, domain: Domain, types: &Catalogue) -> bool {
    if !general.fields.is_empty() || !special.fields.is_empty() {
        let is_stable = |scheme: &Scheme, at| {
            scheme
                .fields
                .iter()
                .any(|it| it.parameter == at && it.is_stable)
        };
        let asks_more = general
            .fields
            .iter()
            .any(|it| it.is_stable && !is_stable(special, it.parameter));
        let [general, special] = with_same_ghosts(general, special, types);
        return !asks_more && subsumes(&general, &special, domain, types);
    }
    let (of_tags, others): (Vec<Note>, _) =
        special.notes.iter().cloned().partition(Note::is_about_tag);
    if !others.iter().all(|note| general.notes.contains(note)) {
        return false;
    }
    let with_notes = |scheme: &Scheme, notes| Scheme {
        notes,
        ..scheme.clone()
    };
    let granted = general.notes.iter().filter(|it| it.is_about_tag()).cloned();
    let (general, special) = (
        &with_notes(general, granted.collect()),
        &with_notes(special, of_tags),
    );
    let facts = GlobalFacts {
        name: &Arc::default(),
        is_builtin: false,
        writes: &Writes::default(),
        scheme: general,
        conclusions: &[],
        may_allocate: false,
        arity: 0,
        primitive: None,
        is_tame: false,
    };
    let environment = Environment {
        constructors: &|name| types(name).constructors.clone(),
        tags: !special.notes.is_empty(),
        globals: &[(GlobalId(0), facts)].into_iter().collect(),
        else_learns_nothing: false,
    };
    let (constraint, limits) = (
        generate(&ascription(&with_open_parameters(special)), &environment),
        Limits::default(),
    );
    let mut holds = false;
    let _ = solve_shapes(&constraint, &limits, &mut |shapes| {
        let Ok(normalised) = prove_shapes(&constraint, shapes, types) else {
            return false;
        };
        let mut problem = normalised.implications;
        problem.domain = if problem.has_fraction() {
            Domain::Rationals
        } else {
            domain
        };
        // The precondition, which is the first predicate, has to do as it is.
        holds = solve_numbers(&problem, &limits, None).is_ok_and(|it| {
            it.numbers.predicates[0].is_empty() && proves_all(problem, &it.numbers)
        });
        holds
    });
    holds
}

/// Both with a ghost for each value on entry that either names, and for the exits of `special`.
/// That is also told what the invariants say of those values.
fn with_same_ghosts(general: &Scheme, special: &Scheme, types: &Catalogue) -> [Scheme; 2] {
    let mut outlines = special.outlines();
    for needed in general
        .outlines()
        .into_iter()
        .filter(|it| !it.entry.is_empty())
    {
        match outlines
            .iter_mut()
            .find(|it| it.parameter == needed.parameter)
        {
            Some(own) => {
                let missing = Vec::from_iter(
                    needed
                        .entry
                        .into_iter()
                        .filter(|it| !own.entry.contains(it)),
                );
                own.entry.extend(missing);
            }
            None => outlines.push(Outline {
                exit: Vec::new(),
                ..needed
            }),
        }
    }
    let arity = special.body.curried().0.len();
    outlines.retain(|it| it.parameter.is_none_or(|position| position < arity));
    let mut told = special.with_ghosts(&outlines);
    told.formula
        .extend(known_on_entry(&told.without_ghosts(&outlines), types));
    let mut general = general.clone();
    if general.body.curried().0.len() != arity && !general.fields.is_empty() {
        general.formula.push(Atom::falsehood());
    }
    [general.with_ghosts(&outlines), told]
}

/// The scheme with `∀k. Num k →` for each `Int →`, which asks no more of any call.
fn with_open_parameters(scheme: &Scheme) -> Scheme {
    let (mut opened, (parameters, result)) = (scheme.clone(), scheme.body.curried());
    let mut unused = (u32::MAX / 4..).map(NumVar);
    opened.body = parameters
        .into_iter()
        .rfold(result.clone(), |rest, parameter| {
            let index = unused.next().filter(|_| parameter.is_int());
            opened.num_vars.extend(index);
            Type::arrow(
                index.map_or_else(|| parameter.clone(), |it| Type::num(Linear::var(it))),
                rest,
            )
        });
    opened
}

fn ascription(scheme: &Scheme) -> Core {
    let (span, node) = (Span::default(), NodeId(0));
    let result = Term {
        node,
        span,
        kind: TermKind::Global(GlobalId(0)),
    };
    let annotation = Annotation {
        span,
        scheme: scheme.clone(),
        open_type_vars: Vec::new(),
        open_num_vars: Vec::new(),
    };
    Core {
        span,
        bindings: vec![Binding {
            local: LocalId(0),
            span,
            annotation: Some(annotation),
            generalised: true,
            delayed: false,
            inside_parameters: (node, 0),
            ghosts: 0,
            outlines: Vec::new(),
            body: Block {
                span,
                statements: Vec::new(),
                result,
            },
        }],
        tests: Vec::new(),
        temporaries: Vec::new(),
        node_count: 1,
        local_count: 1,
        builtins: Arc::new(Builtins::standard()),
        too_large: None,
        overflow: None,
        counters: Vec::new(),
        records: Vec::new(),
        checkpoints: Vec::new(),
        has_texts: false,
        stated: Vec::new(),
        names: Vec::new(),
    }
}
