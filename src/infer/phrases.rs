//! Describes an index that no value in scope names, by the expression that it comes from.

use super::job::Job;
use super::names::Meanings;
use super::values::parts;
use crate::check::FunctionPart;
use crate::constraint::LocalType;
use crate::diagnostic::Span;
use crate::logic::{Head, NumVar, Type};

/// The most bytes of source that stand for an index.
const LONGEST_PHRASE: usize = 32;

impl Job<'_> {
    /// It quotes the expression, if that is short.
    pub(super) fn phrase(&self, meanings: Meanings, var: NumVar) -> String {
        let span = meanings.problem.variable(var).span;
        let text = self.surroundings.text(span);
        let known = self
            .find(|it| it.span == span)
            .and_then(|it| self.constraint.nodes[it.id.0 as usize].as_ref());
        let Some(mut known) = known.map(|it| meanings.types.head(&it.1).inside_ranges()) else {
            return "an index".to_owned();
        };
        let is_function = matches!(known, Type::App(Head::Arrow, _));
        let is_short = (1..=LONGEST_PHRASE).contains(&text.len()) && !text.contains('\n');
        let mut text = match (is_short, is_function) {
            (true, _) => enclosed(text),
            (false, true) => "the callback".to_owned(),
            (false, false) => return "an index".to_owned(),
        };
        if is_function && let Some((part, own)) = self.part_with(meanings, var, span, known) {
            (text, known) = (format!("the {} of {text}", noun(part)), own);
        }
        match meanings.types.head(known).inside_ranges() {
            number if number.is_num() || number.is_int() => text,
            string if string.is_text() => format!("length of {text}"),
            _ => format!("an index of {text}"),
        }
    }

    /// The parameter or the result of the function at the span that the variable is an index of.
    fn part_with<'a>(
        &self,
        meanings: Meanings<'a>,
        var: NumVar,
        span: Span,
        function: &'a Type,
    ) -> Option<(FunctionPart, &'a Type)> {
        let has_var = |known: &Type| {
            let indices = meanings.types.head(known).indices();
            indices
                .iter()
                .any(|it| (meanings.value_of)(it).mentions(var))
        };
        // A function that is passed by name is lowered with parameters that the source does not have.
        let unwritten = self.constraint.locals[self.definition.locals.len()..].iter();
        let taken: Vec<&Type> = unwritten
            .filter_map(|local| match local {
                Some(LocalType::Monomorphic(scope, known))
                    if self.constraint.scope(*scope).branch == Some(span) =>
                {
                    Some(known)
                }
                _ => None,
            })
            .collect();
        let parts = parts(meanings.types, function);
        let part = (taken
            .iter()
            .position(|it| has_var(it))
            .map(FunctionPart::Argument))
        .or_else(|| meanings.types.in_functions.get(&var).copied())
        .or_else(|| Some(parts.iter().find(|it| has_var(it.1))?.0))
        .or_else(|| (!taken.is_empty()).then_some(FunctionPart::Result(taken.len())))?;
        parts.into_iter().find(|it| it.0 == part)
    }
}

fn enclosed(text: &str) -> String {
    match text.contains(' ') && !text.starts_with('(') {
        true => format!("({text})"),
        false => text.to_owned(),
    }
}

fn noun(part: FunctionPart) -> String {
    match part {
        FunctionPart::Result(_) => "result".to_owned(),
        FunctionPart::Argument(position) => {
            match ["first", "second", "third", "fourth"].get(position) {
                Some(ordinal) => format!("{ordinal} argument"),
                None => format!("argument number {}", position + 1),
            }
        }
    }
}
