//! The effect of matching: a pattern may read a mutable field, and a match may fail.

use crate::emit::ocaml::catalogue::Catalogue;
use crate::emit::ocaml::shape::result_type;
use crate::emit::ocaml::survey::Effect;
use crate::resolve::tree::{Case, Constructor, Expr, ExprKind, Pattern, PatternKind};

/// After looking at this many rows, a match is taken to be one that may fail.
const MOST_ROWS: usize = 20_000;

/// The patterns that are left to match, the next one last. `None` matches anything.
type Row<'p> = Vec<Option<&'p Pattern>>;

/// That of the patterns that are directly the expression's own.
pub fn matching_effect(catalogue: &Catalogue, expr: &Expr) -> Effect {
    let is_name =
        |pattern: &Pattern| matches!(pattern.kind, PatternKind::Bind(_) | PatternKind::Wildcard);
    let unguarded = |cases| {
        let cases = <[Case]>::iter(cases).filter(|it| it.guard.is_none());
        Vec::from_iter(cases.map(|it| vec![Some(&it.pattern)]))
    };
    let (rows, mut reads_field) = match &expr.kind {
        ExprKind::Let { pattern, .. } if is_name(pattern) => return Effect::None,
        ExprKind::Function { cases, .. } if matches!(&cases[..], [only] if only.guard.is_none() && is_name(&only.pattern)) =>
        {
            return Effect::None;
        }
        ExprKind::Let { pattern, .. } => (vec![vec![Some(&**pattern)]], reads(pattern)),
        ExprKind::Function { cases, .. } | ExprKind::Match { cases, .. } => {
            (unguarded(cases), false)
        }
        ExprKind::Try(handled) if handled.returned.is_empty() => (vec![Vec::new()], false),
        ExprKind::Try(handled) => (unguarded(&handled.returned), false),
        _ => return Effect::None,
    };
    reads_field |= expr.cases().any(|it| reads(&it.pattern));
    match (covers(catalogue, rows, &mut { MOST_ROWS }), reads_field) {
        (false, true) => Effect::Disturbs,
        (false, false) => Effect::Fails,
        (true, true) => Effect::Reads,
        (true, false) => Effect::None,
    }
}

/// The number of arguments that `expr` takes before anything can be seen to happen.
pub fn arity(catalogue: &Catalogue, expr: &Expr) -> usize {
    match &expr.kind {
        ExprKind::Function { cases, .. }
            if cases.iter().all(|it| it.guard.is_none())
                && matching_effect(catalogue, expr) == Effect::None =>
        {
            let later = cases.iter().map(|it| arity(catalogue, &it.body));
            1 + later.min().unwrap_or(0)
        }
        ExprKind::Function { .. } => 1,
        _ => 0,
    }
}

/// Whether the rows match all values, whatever their indices.
fn covers(catalogue: &Catalogue, mut rows: Vec<Row>, fuel: &mut usize) -> bool {
    if rows.iter().any(|row| row.iter().all(Option::is_none)) {
        return true;
    }
    let (Some(left), false) = (fuel.checked_sub(rows.len()), rows.is_empty()) else {
        return false;
    };
    *fuel = left;
    let heads = Vec::from_iter(
        rows.iter_mut()
            .map(|row| row.pop().flatten().and_then(test)),
    );
    let mut covers_case = |wanted: Option<&Constructor>, width: usize| {
        let specialised = rows.iter().zip(&heads).filter_map(|(row, head)| {
            let parts = match head.map(|it| &it.kind) {
                None => vec![None; width],
                Some(PatternKind::Tuple(parts)) => parts.iter().map(Some).collect(),
                Some(PatternKind::Construct(own, parts)) if own.name == wanted?.name => {
                    parts.iter().map(Some).collect()
                }
                Some(_) => return None,
            };
            (parts.len() == width).then(|| [&row[..], &parts].concat())
        });
        covers(catalogue, specialised.collect(), fuel)
    };
    match heads.iter().flatten().next().map(|it| &it.kind) {
        Some(PatternKind::Tuple(parts)) => covers_case(None, parts.len()),
        Some(PatternKind::Construct(first, _)) => {
            let entry = result_type(first).and_then(|it| catalogue.type_entry(it));
            match entry.map(|it| &it.datatype.constructors[..]) {
                Some(all @ [_, ..]) => (all.iter().map(|it| &it.constructor))
                    .all(|it| covers_case(Some(it), it.fields.len())),
                // Those of the built-in `Bool`.
                _ if first.module.is_none() => ["True", "False"].into_iter().all(|name| {
                    let name = name.into();
                    covers_case(
                        Some(&Constructor {
                            name,
                            ..(**first).clone()
                        }),
                        0,
                    )
                }),
                _ => covers_case(None, 0),
            }
        }
        _ => covers_case(None, 0),
    }
}

/// The part of the pattern that a value can fail, if any.
fn test(pattern: &Pattern) -> Option<&Pattern> {
    match &pattern.kind {
        // No value reaches a `!`.
        PatternKind::Wildcard | PatternKind::Bind(_) | PatternKind::Never => None,
        PatternKind::Both(left, right) => match (test(left), test(right)) {
            (Some(_), Some(_)) => Some(pattern),
            (left, right) => left.or(right),
        },
        _ => Some(pattern),
    }
}

fn reads(pattern: &Pattern) -> bool {
    matches!(&pattern.kind, PatternKind::Construct(it, _) if it.is_mutable())
        || pattern.parts().any(reads)
}
