//! Patterns, and what a case learns from the numerals that the cases above it took.

use super::builder::Builder;
use super::core::{Pattern, PatternKind, Statement};
use crate::logic::{Atom, Linear, Rational};
use crate::resolve::tree::{self, PatternKind as Written};

impl Builder<'_> {
    /// The pattern as the source has it.
    pub(super) fn written(&mut self, pattern: &tree::Pattern) -> Pattern {
        let mut all = |parts: &[tree::Pattern]| parts.iter().map(|it| self.written(it)).collect();
        let kind = match &pattern.kind {
            Written::Wildcard => PatternKind::Wildcard,
            Written::Never => PatternKind::Never,
            Written::Bind(local) => self.binder(*local, pattern.span),
            Written::Numeral(value) => PatternKind::Numeral(value.clone()),
            Written::Literal(literal) => PatternKind::Literal(literal.clone()),
            // Only the type of a literal counts.
            Written::Range(first, _) => PatternKind::Literal(tree::Literal::Char(*first)),
            Written::Construct(constructor, fields) => {
                PatternKind::Construct(constructor.clone(), all(fields))
            }
            Written::Tuple(parts) => PatternKind::Tuple(all(parts)),
            Written::Both(first, second) => {
                PatternKind::All(vec![self.written(first), self.written(second)])
            }
        };
        Pattern {
            node: Some(pattern.id),
            span: pattern.span,
            kind,
        }
    }

    /// The pattern of a case. It also measures the numbers that unguarded cases above have tested,
    /// and the current block assumes that each of those tests failed.
    pub(super) fn pattern_below(&mut self, above: &[tree::Case], own: &tree::Pattern) -> Pattern {
        if matches!(own.kind, Written::Numeral(_) | Written::Construct(..)) {
            return self.written(own);
        }
        let (mut measures, mut facts) = (Vec::new(), Vec::new());
        for case in above {
            if case.guard.is_none() && tests_only_numerals(&case.pattern) == Some(true) {
                let mut differences = Vec::new();
                measures.push(self.measuring(&case.pattern, &mut differences));
                let below = differences.iter().map(|form| form.shift(&Rational::ONE));
                let above = differences.iter().map(|form| (-form).shift(&Rational::ONE));
                facts.push(Atom::any(below.chain(above)));
            }
        }
        if facts.is_empty() {
            return self.written(own);
        }
        self.emit(Statement::Assume(facts, own.span));
        measures.insert(0, self.written(own));
        Pattern {
            node: None,
            span: own.span,
            kind: PatternKind::All(measures),
        }
    }

    /// A pattern of the same shape that always matches. `differences` gets, for each numeral, how
    /// far the number in its place is from it.
    fn measuring(&mut self, pattern: &tree::Pattern, differences: &mut Vec<Linear>) -> Pattern {
        let kind = match &pattern.kind {
            Written::Numeral(value) => {
                let quantity = self.new_quantity();
                differences.push(Linear::var(quantity).shift(&-value));
                PatternKind::Measure(quantity)
            }
            Written::Tuple(parts) => {
                let parts = parts.iter().map(|part| self.measuring(part, differences));
                PatternKind::Tuple(parts.collect())
            }
            Written::Both(first, second) => PatternKind::All(
                [first, second]
                    .map(|it| self.measuring(it, differences))
                    .into(),
            ),
            Written::Wildcard
            | Written::Never
            | Written::Bind(_)
            | Written::Literal(_)
            | Written::Range(..)
            | Written::Construct(..) => PatternKind::Wildcard,
        };
        Pattern {
            node: None,
            span: pattern.span,
            kind,
        }
    }
}

/// Whether the pattern has a numeral, or `None` if it can also fail for another reason.
fn tests_only_numerals(pattern: &tree::Pattern) -> Option<bool> {
    match &pattern.kind {
        Written::Wildcard | Written::Bind(_) => Some(false),
        Written::Numeral(_) => Some(true),
        Written::Tuple(parts) => {
            (parts.iter()).try_fold(false, |any, part| Some(tests_only_numerals(part)? || any))
        }
        Written::Both(first, second) => {
            Some(tests_only_numerals(first)? | tests_only_numerals(second)?)
        }
        Written::Never | Written::Literal(_) | Written::Range(..) | Written::Construct(..) => None,
    }
}
