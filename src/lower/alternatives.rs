//! Tells a case that one of several tests has passed, without a copy of its body for each.
//!
//! Below `Nil, Nil`, the case `a, b -> e` is lowered as
//!
//! ```text
//! a, b -> let _ = match a, b with Nil, Cons _ -> 0 | Cons _, _ -> 0 in e
//! ```
//!
//! The range of that number is a join like any other, and so has the union of the facts.

use super::builder::Builder;
use super::core::{Absurdity, Arithmetic, Case, Pattern, PatternKind, Statement, TermKind};
use super::residue::Test;
use crate::logic::Rational;
use crate::resolve::tree::LocalId;

/// A part of the matched value, and what each alternative asks of it.
type Column<'t> = (LocalId, Vec<&'t Test>);

impl Builder<'_> {
    /// The pattern, with names for the parts that the current block then puts to the tests.
    pub(super) fn one_of(&mut self, mut own: Pattern, tests: &[Test]) -> Pattern {
        let (span, mut columns) = (own.span, Vec::new());
        self.name_tested(&mut own, tests.iter().collect(), &mut columns);
        let unwritten = |kind| Pattern {
            node: None,
            span,
            kind,
        };
        let block = self.block(span, |this| {
            let parts = columns.iter().map(|column| {
                let part = this.unwritten(span, TermKind::Local(column.0));
                this.name(part, Statement::Let)
            });
            let whole = TermKind::Tuple(parts.collect());
            let whole = this.unwritten(span, whole);
            let matched = this.name(whole, Statement::Let);
            let cases = (0..tests.len()).map(|row| {
                let parts = columns.iter().map(|column| column.1[row].pattern(span));
                let zero = TermKind::Arithmetic(Arithmetic::Numeral(Rational::ZERO));
                Case {
                    pattern: unwritten(PatternKind::Tuple(parts.collect())),
                    entry: Vec::new(),
                    absurdity: Absurdity::None,
                    body: this.block(span, |this| this.unwritten(span, zero)),
                }
            });
            let matching = TermKind::Match(matched, cases.collect());
            this.unwritten(span, matching)
        });
        let join = self.unwritten(span, TermKind::Block(Box::new(block)));
        self.name(join, Statement::Open);
        own
    }

    /// Binds each part of the pattern where some test goes further than it does.
    fn name_tested<'t>(
        &mut self,
        own: &mut Pattern,
        tests: Vec<&'t Test>,
        columns: &mut Vec<Column<'t>>,
    ) {
        if tests.iter().all(|test| **test == Test::Any) {
            return;
        }
        if tests.iter().all(|test| test.starts_as(&own.kind))
            && let PatternKind::Tuple(parts) | PatternKind::Construct(_, parts) = &mut own.kind
        {
            for (position, part) in parts.iter_mut().enumerate() {
                let inner = tests.iter().map(|test| &test.parts()[position]);
                self.name_tested(part, inner.collect(), columns);
            }
            return;
        }
        let (local, span) = (self.new_local(), own.span);
        let unwritten = |kind| Pattern {
            node: None,
            span,
            kind,
        };
        let written = std::mem::replace(own, unwritten(PatternKind::Wildcard));
        own.kind = PatternKind::All(vec![written, unwritten(PatternKind::Bind(local))]);
        columns.push((local, tests));
    }
}
