//! Warnings about matches: a case that is missing, and a case that those above it cover.
//!
//! [`split`] divides the matched values into regions by the patterns alone. A region that no case
//! takes is missing only if [`witness`] finds a value in it that the types, the indices and the
//! failed guards allow. Past a step limit nothing more is reported.

mod example;
mod guards;
mod region;
mod split;
mod witness;

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Program;
use crate::check::typing::Typing;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::logic::TypeName;
use crate::resolve::boolean_constructor;
use crate::resolve::tree::{
    Case, Condition, Constructor, Definition, Expr, ExprKind, Pattern, PatternKind,
};

/// The steps for the matches of one definition: this many, and some more for each node.
const STEPS: usize = 200_000;
const STEPS_PER_NODE: usize = 100;

/// The warnings about the matches and the refutable `let`s of a proved definition.
pub(super) fn check(
    program: &Program,
    definition: &Definition,
    typing: &Typing,
) -> Vec<Diagnostic> {
    let mut checker = Checker {
        program,
        definition,
        typing,
        steps_left: STEPS + STEPS_PER_NODE * definition.node_count as usize,
        warnings: Vec::new(),
    };
    definition.roots().for_each(|root| checker.visit(root));
    checker.warnings
}

/// One case, or the pattern of a `let`.
struct Arm<'a> {
    pattern: &'a Pattern,
    guard: Option<&'a Condition>,
    /// It is there to state that it cannot be reached.
    is_refutation: bool,
}

impl Arm<'_> {
    fn of(case: &Case) -> Arm<'_> {
        Arm {
            pattern: &case.pattern,
            guard: case.guard.as_ref(),
            is_refutation: is_refutation(&case.body),
        }
    }
}

struct Checker<'a> {
    program: &'a Program,
    definition: &'a Definition,
    typing: &'a Typing,
    steps_left: usize,
    warnings: Vec<Diagnostic>,
}

/// Which cases of a match the types allow.
#[derive(Clone, Copy)]
enum Fit {
    SomeCase,
    NoCase,
}

/// The step limit is reached.
struct Exhausted;

/// The constructors of a type.
struct Signature {
    constructors: Vec<Arc<Constructor>>,
    /// There may be more: exceptions, or some whose declarations had errors.
    is_partial: bool,
}

impl Checker<'_> {
    fn visit(&mut self, expression: &Expr) {
        let mut skipped = FxHashSet::default();
        match &expression.kind {
            ExprKind::Function { cases, .. } | ExprKind::Match { cases, .. }
                if !cases
                    .iter()
                    .any(|it| it.guard.is_none() && is_total(&it.pattern))
                    || cases.len() > 1 =>
            {
                let arms = cases.iter().map(Arm::of);
                let (head, arms) = (self.head_of(expression), arms.collect::<Vec<_>>());
                let fits_nothing = |case: &Case| self.typing.is_impossible(case.body.id);
                let fit = match cases.iter().all(fits_nothing) {
                    true => Fit::NoCase,
                    false => Fit::SomeCase,
                };
                let reached = self.check_arms(head, &arms, fit);
                // A refutation that no value reaches is there only to state types.
                let unreached = cases.iter().zip(&arms).zip(reached.into_iter().flatten());
                let unreached =
                    unreached.filter(|((_, arm), reached)| arm.is_refutation && !reached);
                skipped.extend(unreached.map(|((case, _), _)| case.body.id));
            }
            ExprKind::Try(handled) => {
                let [returned, handlers] = [&handled.returned, &handled.handlers]
                    .map(|cases| Vec::from_iter(cases.iter().map(Arm::of)));
                if !returned.is_empty() {
                    self.check_arms(handled.body.span, &returned, Fit::SomeCase);
                }
                // An exception that no handler takes goes on.
                if let Some(reached) = split::explore(self, &handlers).reached {
                    self.warn_of_unused(&handlers, &reached);
                }
            }
            ExprKind::Let { pattern, .. } if !is_total(pattern) => {
                let only = Arm {
                    pattern,
                    guard: None,
                    is_refutation: false,
                };
                self.check_arms(pattern.span, &[only], Fit::SomeCase);
            }
            _ => {}
        }
        expression.for_each_child(&mut |child| {
            if !skipped.contains(&child.id) {
                self.visit(child);
            }
        });
    }

    /// Returns whether some value gets to each arm, unless the step limit is reached.
    fn check_arms(&mut self, head: Span, arms: &[Arm], fit: Fit) -> Option<Vec<bool>> {
        let found = split::explore(self, arms);
        let missing = found.missing.or_else(|| match fit {
            // Such a pattern may be of another type than the value, whose own heads then go unseen.
            Fit::NoCase => split::any_value(self, arms),
            Fit::SomeCase => None,
        });
        if let Some(example) = missing {
            self.warnings.push(missing_case(head, arms, &example));
        }
        let reached = found.reached?;
        self.warn_of_unused(arms, &reached);
        Some(reached)
    }

    fn warn_of_unused(&mut self, arms: &[Arm], reached: &[bool]) {
        // The copies of a case that has an or-pattern inside share one span.
        let live = arms.iter().zip(reached).filter(|(_, reached)| **reached);
        let live: FxHashSet<Span> = live.map(|(arm, _)| arm.pattern.span).collect();
        for arm in arms {
            let span = arm.pattern.span;
            if !live.contains(&span) && !arm.is_refutation && !has_never(arm.pattern) {
                let label = "the cases above take every value that it matches";
                let report = Diagnostic::new(Code("W0651"), "this case is never used", span, label);
                (self.warnings)
                    .push(report.with_hint("remove it, or move it above the more general case"));
            }
        }
    }

    /// The keyword of a match, with its subject; the pattern, for a parameter.
    fn head_of(&self, expression: &Expr) -> Span {
        let span = expression.span;
        let text = self.program.sources.slice(span);
        let word = text.trim_start_matches(|it: char| it == '(' || it.is_whitespace());
        let start = span.start + (text.len() - word.len()) as u32;
        let length = word
            .find(|it: char| !it.is_alphabetic())
            .unwrap_or(word.len());
        let end = match (&expression.kind, &word[..length]) {
            (ExprKind::Match { scrutinee, .. }, "match" | "ematch") => scrutinee.span.end,
            (_, "function" | "efunction") => start + length as u32,
            (ExprKind::Function { cases, .. } | ExprKind::Match { cases, .. }, _) => {
                let patterns = cases.iter().map(|case| case.pattern.span);
                return patterns.reduce(Span::to).unwrap_or(span);
            }
            _ => span.end,
        };
        Span { start, end, ..span }
    }

    fn signature(&self, name: &TypeName) -> Signature {
        let unit = name.module().and_then(|key| self.program.unit(key));
        let constructors = match self.program.datatype(name) {
            Some(datatype) => (datatype
                .constructors
                .iter()
                .map(|it| it.constructor.clone()))
            .collect(),
            None if *name == TypeName::new(None, "Bool") => ["True", "False"]
                .map(|it| boolean_constructor(it, name))
                .into(),
            None => Vec::new(),
        };
        let has_faulty = unit.is_some_and(|it| !it.module.exports.faulty_constructors.is_empty());
        Signature {
            is_partial: has_faulty || name.name() == "Exn" && constructors.is_empty(),
            constructors,
        }
    }

    fn spend(&mut self, steps: usize) -> Result<(), Exhausted> {
        let left = self.steps_left.checked_sub(steps);
        self.steps_left = left.unwrap_or(0);
        left.map(|_| ()).ok_or(Exhausted)
    }
}

fn missing_case(head: Span, arms: &[Arm], example: &witness::Example) -> Diagnostic {
    let pattern = &example.pattern;
    let title = match arms {
        [_] => "this pattern does not match every value",
        _ => "this match misses a case",
    };
    let (label, hint) = match example.fails_guards {
        true => (
            format!("`{pattern}` is not matched when the guards fail"),
            "add a case without a guard".to_owned(),
        ),
        false => (
            format!("`{pattern}` is not matched"),
            format!("handle it, or rule it out with the case `{pattern} -> assert false`"),
        ),
    };
    Diagnostic::new(Code("W0650"), title, head, label).with_hint(hint)
}

/// Whether the pattern matches every value of its type, by its shape alone.
fn is_total(pattern: &Pattern) -> bool {
    match &pattern.kind {
        PatternKind::Wildcard | PatternKind::Bind(_) => true,
        PatternKind::Tuple(parts) => parts.iter().all(is_total),
        PatternKind::Both(left, right) => is_total(left) && is_total(right),
        _ => false,
    }
}

fn has_never(pattern: &Pattern) -> bool {
    match &pattern.kind {
        PatternKind::Never => true,
        PatternKind::Construct(_, parts) | PatternKind::Tuple(parts) => parts.iter().any(has_never),
        PatternKind::Both(left, right) => has_never(left) || has_never(right),
        _ => false,
    }
}

/// `assert false`, or a chain of one-branch functions that ends in it.
fn is_refutation(mut body: &Expr) -> bool {
    /// Longer chains are not followed, which keeps the whole walk linear.
    const LONGEST_CHAIN: usize = 64;
    for _ in 0..LONGEST_CHAIN {
        match &body.kind {
            ExprKind::AssertFalse => return true,
            ExprKind::Function { cases, .. } if cases.len() == 1 => body = &cases[0].body,
            _ => break,
        }
    }
    false
}
