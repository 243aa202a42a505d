//! Decides whether one scheme is at least as general as another, by having the checker prove
//! `let x : special = general`.

use std::sync::Arc;

use crate::check::{prove_shapes, proves_all};
use crate::constraint::datatypes::Catalogue;
use crate::constraint::generate;
use crate::diagnostic::Span;
use crate::logic::{Domain, Linear, Note, NumVar, Scheme, Type};
use crate::lower::core::{Binding, Block, Core, Term, TermKind};
use crate::lower::{Environment, GlobalFacts};
use crate::resolve::tree::{Annotation, Builtins, GlobalId, LocalId, NodeId};
use crate::solve::{Limits, solve_numbers, solve_shapes};

/// Whether a value of the scheme `general` serves wherever one of `special` is needed.
/// Both are closed. The answer errs towards "no".
pub fn subsumes(general: &Scheme, special: &Scheme, domain: Domain, types: &Catalogue) -> bool {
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
        stated: Vec::new(),
        names: Vec::new(),
    }
}
