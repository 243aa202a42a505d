//! Reports for types that have no solution.

use super::job::Job;
use crate::check::Rejection;
use crate::constraint::{INDEX_LIMIT, StepKind, TYPE_SIZE_LIMIT, Why};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::logic::print::Names;
use crate::logic::{Head, Type};
use crate::solve::{Mismatch, MismatchKind, ShapeError};

const UNPACK_HINT: &str = "give the value a name first, with `let x = … in`, and use the name";

impl Job<'_> {
    pub(super) fn type_errors(&self, error: &ShapeError) -> Vec<Diagnostic> {
        let mut errors = vec![self.type_error(error)];
        if let ShapeError::Mismatch(first) = error {
            // A variable of the wrong type is one mistake, however often it is used.
            let variable =
                |mismatch: &Mismatch| self.variable_at(self.constraint.step(mismatch.step).span);
            let mut blamed = vec![variable(first)];
            for further in &first.further {
                if variable(further).is_none() || !blamed.contains(&variable(further)) {
                    blamed.push(variable(further));
                    errors.push(self.mismatch(further));
                }
            }
        }
        errors
    }

    fn type_error(&self, error: &ShapeError) -> Diagnostic {
        let span = |step| self.constraint.step(step).span;
        match error {
            ShapeError::Mismatch(mismatch) => self.mismatch(mismatch),
            ShapeError::Diverges(function, step) => {
                let name = self.local_name(self.constraint.function(*function).local);
                Diagnostic::new(Code("E0302"), format!("`{name}` would need an infinite type"), span(*step), "each round of this recursive use makes the type larger")
                    .with_hint("check that the call has as many arguments as the definition, in the same order")
            }
            ShapeError::ExistentialArgument(step) => {
                Diagnostic::new(Code("E0304"), "an existential is used without being unpacked", span(*step), "this has an existential type")
                    .with_hint(UNPACK_HINT)
            }
            ShapeError::Reachable(step) => {
                Diagnostic::new(Code("E0403"), "this `assert false` can be reached", span(*step), "no type rules out this branch and keeps the others")
                    .with_hint("handle the case, or use `runtime_failure \"…\"` if it may fail when the program runs")
            }
            ShapeError::TooLarge(span) => too_large(*span),
            ShapeError::OutOfSteps(step) => {
                let title = format!("the search for the type of `{}` reached its step limit", self.name());
                Diagnostic::new(Code("L0302"), title, span(*step), "it was stuck on the type of this")
                    .with_hint(format!("annotate it, as in `let rec {} : all a. … = …`, or add a `test` or an `assert type` that shows the type you mean", self.name()))
            }
        }
    }

    pub(super) fn rejection(&self, rejection: Rejection) -> Diagnostic {
        let span = match rejection {
            Rejection::TooLarge(span) => return too_large(span),
            Rejection::Unsatisfiable(function) => {
                let span = self.definition.locals
                    [self.constraint.function(function).local.0 as usize]
                    .span;
                return Diagnostic::new(
                    Code("E0405"),
                    "no arguments can meet this precondition",
                    span,
                    "the precondition of this contradicts itself",
                )
                .with_hint("check the direction of each inequality in the annotation");
            }
            Rejection::Unproved(span) => span,
            Rejection::Malformed => self.definition.span,
        };
        Diagnostic::new(
            Code("L0403"),
            format!(
                "the checker could not confirm the type found for `{}`",
                self.name()
            ),
            span,
            "no proof was found for this",
        )
        .with_hint("annotate the definition with the type you mean")
    }

    /// Errors that need no solving.
    pub(super) fn syntactic_error(&self) -> Option<Diagnostic> {
        if let Some(span) = self.constraint.too_large {
            let error = Diagnostic::new(
                Code("L0402"),
                "this assertion is too complex",
                span,
                "it multiplies out to too many cases",
            );
            return Some(error.with_hint("split it into several assertions, with `&&` outermost"));
        }
        None
    }

    fn mismatch(&self, mismatch: &Mismatch) -> Diagnostic {
        let step = self.constraint.step(mismatch.step);
        let why = match step.kind {
            StepKind::Equal { why, .. } => why,
            _ => Why::Result,
        };
        let mut names = Names::default();
        let [actual, expected] =
            [&mismatch.actual, &mismatch.expected].map(|shown| names.erased_text(shown));
        let parts = mismatch
            .parts
            .each_ref()
            .map(|part| names.erased_text(&part.0));
        let label = match (why, &step.kind) {
            _ if matches!(mismatch.kind, MismatchKind::Escapes(..)) => {
                format!("this has the type `{actual}`, which would be visible outside")
            }
            (Why::Pattern, _) => {
                format!("this pattern matches `{expected}`, but the value has the type `{actual}`")
            }
            (Why::Applied, _) if !is_function(&mismatch.actual) => {
                format!("this has the type `{actual}`, so it takes no further argument")
            }
            (Why::Asserted, _) => {
                format!("the left side has the type `{actual}`, and the right side `{expected}`")
            }
            (_, StepKind::Use { .. }) => {
                format!("this use needs `{expected}` where the function has `{actual}`")
            }
            _ => format!("this has the type `{actual}`, but `{expected}` is expected"),
        };
        let [found_existential, wanted_existential] = mismatch
            .parts
            .each_ref()
            .map(|part| matches!(part.0, Type::Exists(_)) && !part.0.is_range());
        let is_unpacking_missed = found_existential
            && !wanted_existential
            && matches!(
                why,
                Why::Argument(_) | Why::Operand | Why::Condition | Why::Pattern
            );
        let (code, title) = match &mismatch.kind {
            MismatchKind::Cyclic => ("E0302", "this would need an infinite type"),
            MismatchKind::Escapes(..) => ("E0303", "a hidden type would escape its scope"),
            MismatchKind::Clash if is_unpacking_missed => {
                ("E0304", "an existential is used without being unpacked")
            }
            MismatchKind::Clash => ("E0301", "the types do not match"),
        };
        let mut error = self.with_expectation(
            Diagnostic::new(Code(code), title, step.span, label),
            why,
            &expected,
        );
        if let MismatchKind::Escapes(hidden, origin) = &mismatch.kind {
            return error
                .with_label(*origin, format!("the type `{}` is only known from here to the end of its scope", names.erased_text(hidden)))
                .with_hint("use the value inside that scope, or return it from an `ematch` to hide its type again");
        }
        for ((_, origin), text) in mismatch.parts.iter().zip(&parts) {
            if let Some(origin) = origin.filter(|origin| {
                *origin != step.span && error.related.iter().all(|label| label.span != *origin)
            }) {
                error = error.with_label(origin, format!("`{text}` comes from here"));
            }
        }
        if let Some(local) = self
            .variable_at(step.span)
            .filter(|_| mismatch.parts[0].1 == Some(step.span))
        {
            let binder = &self.definition.locals[local.0 as usize];
            error = error.with_label(binder.span, format!("`{}` gets its type here", binder.name));
        }
        if matches!(mismatch.expected, Type::Var(_)) && parts[0] == actual && parts[1] != expected {
            error = error.with_note(format!("in this branch `{expected}` is `{}`", parts[1]));
        } else if parts != [actual, expected] {
            error = error.with_note(format!("`{}` is not `{}`", parts[0], parts[1]));
        }
        error.hint = match why {
            _ if is_unpacking_missed => Some(UNPACK_HINT.to_string()),
            _ if matches!(step.kind, StepKind::Use { .. }) => Some("check that this call has as many arguments as the definition, in the same order".to_string()),

            Why::Statement => Some("an expression before `;`, or in an `if` without `else`, must give `()`; write `let _ = … in` to discard a value".to_string()),
            _ => None,
        };
        let is_data = |shown: &Type| matches!(shown, Type::App(..)) && !is_function(shown);
        let missing = match why {
            Why::Pattern => None,
            Why::Argument(_) if is_data(&mismatch.actual) && is_function(&mismatch.expected) => {
                Some(
                    "a function is expected here: an argument before this one may be missing"
                        .to_string(),
                )
            }
            _ => (is_function(&mismatch.actual) && is_data(&mismatch.expected))
                .then(|| "this is a function: it may be missing an argument".to_string()),
        };
        error.hint = error.hint.or(missing).or_else(|| self.cell_hint(step.span));
        error
    }

    /// Adds where the expectation comes from.
    pub(super) fn with_expectation(
        &self,
        error: Diagnostic,
        why: Why,
        expected: &str,
    ) -> Diagnostic {
        match why {
            Why::Argument(callee) => {
                match (self.callee_name(callee), self.callee_declaration(callee)) {
                    (Some(name), Some(declaration)) => {
                        error.with_label(declaration, format!("`{name}` takes `{expected}` there"))
                    }
                    _ => error,
                }
            }
            Why::Annotation(span) => error.with_label(span, "the annotation asks for that"),
            Why::Branch(first) => error.with_label(first, "it has to agree with this branch"),
            Why::Condition => {
                error.with_note("a condition is a Boolean, or a comparison of two integers")
            }
            Why::Operand => error.with_note("arithmetic and comparisons work on integers"),
            Why::Result | Why::Applied | Why::Statement | Why::Pattern | Why::Asserted => error,
        }
    }
}

fn is_function(shown: &Type) -> bool {
    matches!(shown, Type::App(Head::Arrow, _))
}

fn too_large(span: Span) -> Diagnostic {
    Diagnostic::new(
        Code("L0301"),
        "a type is too large",
        span,
        format!(
            "a type here has more than {TYPE_SIZE_LIMIT} parts, or more than {INDEX_LIMIT} indices"
        ),
    )
    .with_hint("wrap the repeated part in a datatype")
}
