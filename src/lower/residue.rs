//! What is left for a case to match, given that the unguarded cases above it did not.
//!
//! Below `Nil, Nil` and `Cons _, Cons _`, the pattern `_` is `Nil, Cons _` or `Cons _, Nil`.

use std::sync::Arc;

use super::Environment;
use super::core::{Pattern, PatternKind};
use crate::diagnostic::Span;
use crate::logic::{Head, Type};
use crate::resolve::tree::{self, Constructor, ExprKind, PatternKind as Written};

/// The most tests that are looked at for one case.
const MOST_STEPS: usize = 400;
/// The most tests whose facts are joined.
const MOST_ALTERNATIVES: usize = 8;

/// Tests of which one passes for each value that gets to a case, and how the case is to learn that.
pub(super) enum Residue {
    /// They would tell nothing more of any index than the case's own pattern does.
    Nothing,
    /// It gets a copy for each: there is only one, or it is a refutation.
    Copies(Vec<Test>),
    /// Its body is proved once, from what they tell together.
    OneOf(Vec<Test>),
}

/// What a pattern asks of the constructors of a value.
#[derive(Clone, PartialEq)]
pub(super) enum Test {
    Any,
    Tuple(Vec<Test>),
    Is(Arc<Constructor>, Vec<Test>),
}

pub(super) fn residue(
    above: &[tree::Case],
    case: &tree::Case,
    environment: &Environment,
) -> Residue {
    match tests_left(above, &case.pattern, environment) {
        Some(tests) if tests.len() == 1 || matches!(case.body.kind, ExprKind::AssertFalse) => {
            Residue::Copies(tests)
        }
        Some(tests) if tests.len() <= MOST_ALTERNATIVES => Residue::OneOf(tests),
        _ => Residue::Nothing,
    }
}

fn tests_left(
    above: &[tree::Case],
    own: &tree::Pattern,
    environment: &Environment,
) -> Option<Vec<Test>> {
    above.first()?;
    let mut search = Search {
        environment,
        steps: MOST_STEPS.checked_sub(above.len())?,
    };
    let own = search.test(own).unwrap_or(Test::Any);
    let unguarded = above.iter().filter(|it| it.guard.is_none());
    let rows: Vec<_> = unguarded
        .filter_map(|it| Some(vec![search.test(&it.pattern)?]))
        .collect();
    let left = search.left(std::slice::from_ref(&own), &rows)?.concat();
    let is_news = |it: &Test| search.tells(it) > search.tells(&own);
    (!left.is_empty() && left.iter().all(is_news)).then_some(left)
}

struct Search<'a> {
    environment: &'a Environment<'a>,
    steps: usize,
}

impl Search<'_> {
    /// `None` if the pattern can fail in another way, can teach an equation between
    /// types, or looks at what a guard may change.
    fn test(&self, pattern: &tree::Pattern) -> Option<Test> {
        let all =
            |parts: &[tree::Pattern]| parts.iter().map(|it| self.test(it)).collect::<Option<_>>();
        match &pattern.kind {
            Written::Wildcard | Written::Bind(_) => Some(Test::Any),
            Written::Tuple(parts) => Some(Test::Tuple(all(parts)?)),
            Written::Construct(constructor, fields) => {
                let siblings = self.environment.siblings(constructor);
                let is_plain = !siblings.is_empty()
                    && !constructor.is_mutable()
                    && siblings.iter().all(|it| it.refines_no_type());
                is_plain.then_some(Test::Is(constructor.clone(), all(fields)?))
            }
            Written::Both(first, second) => match (self.test(first)?, self.test(second)?) {
                (Test::Any, only) | (only, Test::Any) => Some(only),
                _ => None,
            },
            Written::Never | Written::Numeral(_) | Written::Literal(_) | Written::Range(..) => None,
        }
    }

    /// The refinements of `own` that no row matches.
    fn left(&mut self, own: &[Test], rows: &[Vec<Test>]) -> Option<Vec<Vec<Test>>> {
        self.steps = self.steps.checked_sub(1 + rows.len())?;
        if rows.is_empty() || own.is_empty() {
            return Some(rows.is_empty().then(|| own.to_vec()).into_iter().collect());
        }
        let mut column = [&own[0]].into_iter().chain(rows.iter().map(|it| &it[0]));
        let heads = match column.find(|it| **it != Test::Any).unwrap_or(&Test::Any) {
            Test::Is(one, _) if own[0] == Test::Any => (self.environment.siblings(one).into_iter())
                .map(|it| Test::Is(it.clone(), vec![Test::Any; it.fields.len()]))
                .collect(),
            head => vec![head.clone()],
        };
        let mut found = Vec::new();
        for head in heads {
            let inside: Vec<_> = rows.iter().filter_map(|it| head.enter(it)).collect();
            for mut parts in self.left(&head.enter(own)?, &inside)? {
                let rest = parts.split_off(head.parts().len());
                let whole = match &head {
                    Test::Any => Test::Any,
                    Test::Tuple(_) => Test::Tuple(parts),
                    Test::Is(constructor, _) => Test::Is(constructor.clone(), parts),
                };
                found.push([vec![whole], rest].concat());
            }
        }
        Some(found)
    }

    /// How many of its constructors say something of an index.
    fn tells(&self, test: &Test) -> usize {
        let is_indexed = matches!(test, Test::Is(it, _)
            if matches!(&it.scheme.body, Type::App(Head::Named(name), parts)
                if parts.iter().any(|it| matches!(it, Type::Index(_)))
                    || self.environment.tags_of(name).is_some()));
        usize::from(is_indexed) + test.parts().iter().map(|it| self.tells(it)).sum::<usize>()
    }
}

impl Test {
    pub(super) fn parts(&self) -> &[Test] {
        match self {
            Test::Any => &[],
            Test::Tuple(parts) | Test::Is(_, parts) => parts,
        }
    }

    /// The row with the parts of its first test in place of that, if it allows this head.
    fn enter(&self, row: &[Test]) -> Option<Vec<Test>> {
        let parts = match (self, &row[0]) {
            (_, Test::Any) => vec![Test::Any; self.parts().len()],
            (Test::Is(own, _), Test::Is(other, _)) if own.name != other.name => return None,
            (_, first) => first.parts().to_vec(),
        };
        (parts.len() == self.parts().len()).then(|| [&parts, &row[1..]].concat())
    }

    /// Whether the pattern starts as the test does, so that their parts correspond.
    pub(super) fn starts_as(&self, own: &PatternKind) -> bool {
        match (self, own) {
            (Test::Tuple(tests), PatternKind::Tuple(parts)) => tests.len() == parts.len(),
            (Test::Is(tested, tests), PatternKind::Construct(own, parts)) => {
                tested == own && tests.len() == parts.len()
            }
            _ => false,
        }
    }

    /// The pattern with these tests added where it has none.
    pub(super) fn refine(&self, own: Pattern) -> Pattern {
        let each = |parts: Vec<Pattern>| {
            (self.parts().iter().zip(parts))
                .map(|(test, part)| test.refine(part))
                .collect()
        };
        let (node, span) = (own.node, own.span);
        let kind = match (self, own.kind) {
            (Test::Any, kind) => kind,
            (Test::Tuple(tests), PatternKind::Tuple(parts)) if tests.len() == parts.len() => {
                PatternKind::Tuple(each(parts))
            }
            (Test::Is(tested, _), PatternKind::Construct(own, parts))
                if tested.name == own.name && tested.fields.len() == parts.len() =>
            {
                PatternKind::Construct(own, each(parts))
            }
            (_, kind) => {
                let kind = PatternKind::All(vec![Pattern { node, span, kind }, self.pattern(span)]);
                return Pattern {
                    node: None,
                    span,
                    kind,
                };
            }
        };
        Pattern { node, span, kind }
    }

    pub(super) fn pattern(&self, span: Span) -> Pattern {
        let parts = self.parts().iter().map(|it| it.pattern(span)).collect();
        let kind = match self {
            Test::Any => PatternKind::Wildcard,
            Test::Tuple(_) => PatternKind::Tuple(parts),
            Test::Is(constructor, _) => PatternKind::Construct(constructor.clone(), parts),
        };
        Pattern {
            node: None,
            span,
            kind,
        }
    }
}
