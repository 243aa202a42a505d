//! Reports for obligations that no precondition can meet: what is needed, who asks for it, what
//! is known, and values that break it.

use super::describe::readable;
use super::job::Job;
use super::names::{Meanings, Vocabulary};
use crate::check::Normalised;
use crate::constraint::implications::{Claim, Implications};
use crate::constraint::{Reason, Why};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::logic::{Atom, Linear, NumVar, Prover, connected, print};
use crate::solve::{Failure, Unmet};

impl Job<'_> {
    pub(super) fn arithmetic_errors(
        &self,
        types: &Normalised,
        failure: &Failure,
    ) -> Vec<Diagnostic> {
        let values = failure.numbers.linear_values();
        let value_of = |form: &Linear| form.substitute(|var| values.get(&var));
        let (definition, constraint) = (self.definition, &**self.constraint);
        let meanings = Meanings {
            definition,
            constraint,
            types,
            problem: &types.implications,
            value_of: &value_of,
        };
        let mut errors: Vec<Diagnostic> = Vec::new();
        for unmet in &failure.unmet {
            // After a wrong index, what else fails is only its consequence.
            let is_equation = matches!(unmet.atom, Atom::Eq(_));
            let overlaps = |other: &Diagnostic| {
                other.primary.span.start < unmet.goal.span.end
                    && unmet.goal.span.start < other.primary.span.end
            };
            if errors.is_empty() || !is_equation && !errors.iter().any(overlaps) {
                errors.push(self.unmet(meanings, unmet, failure));
            }
            if is_equation || failure.out_of_steps {
                break;
            }
        }
        if errors.is_empty() {
            errors.push(self.out_of_steps(
                self.definition.span,
                "it was stuck in this definition".to_string(),
            ));
        }
        errors
    }

    fn unmet(&self, meanings: Meanings, unmet: &Unmet, failure: &Failure) -> Diagnostic {
        let goal = &unmet.goal;
        let phrase = |var| self.phrase(meanings, var);
        let mut vocabulary = meanings.vocabulary(goal.frame, goal.span.start);
        vocabulary.phrase = &phrase;
        let needed = vocabulary.translate_atom(&unmet.atom);
        let (text, values) =
            match written_claim(meanings, unmet).filter(|_| needed.truth().is_some()) {
                Some(Claim::Atom(written)) => self
                    .by_arguments(meanings, &vocabulary, goal, written)
                    .unwrap_or_else(|| (vocabulary.describe_in_full(written), Vec::new())),
                _ => (vocabulary.describe(&unmet.atom), Vec::new()),
            };
        if failure.out_of_steps {
            return self.out_of_steps(goal.span, format!("it was stuck on proving `{text}` here"));
        }
        let mut error = match (&goal.reason, &goal.claim) {
            (Reason::Index(why), Claim::Same(actual, expected)) => self.wrong_index(meanings, &vocabulary, unmet, *why, [actual, expected]),
            (reason @ Reason::Function(_), Claim::Same(given, wanted)) => {
                let [given, wanted] = [given, wanted].map(|side| vocabulary.describe_form(side));
                let label = format!("this call of {} gives the index `{given}`, but `{wanted}` is needed", self.asker(reason));
                Diagnostic::new(Code("E0402"), format!("cannot prove `{given} = {wanted}`"), goal.span, label)
            }
(Reason::Whole(unknown), Claim::Atom(atom)) => {
    self.not_a_multiple(meanings, *unknown, &vocabulary.texts(&[vocabulary.translate_atom(atom)]).concat(), goal.span)
}
(Reason::Stable(record), _) => return disturbed(&record.name, goal.span),
(Reason::Unreachable, _) => { Diagnostic::new(Code("E0403"), "this `assert false` can be reached", goal.span, "no precondition rules out this branch and keeps the others")
                    .with_hint("handle the case, or use `runtime_failure \"…\"` if it may fail when the program runs")
            }
            (Reason::Assertion, _) => Diagnostic::new(Code("E0404"), format!("cannot prove the assertion `{text}`"), goal.span, if needed.truth().is_some() { "this is false" } else { "this may be false" }),
            (reason, _) => {
                let label = format!("{} needs `{text}` here", self.asker(reason));
                self.with_declaration(Diagnostic::new(Code("E0401"), format!("cannot prove `{text}`"), goal.span, label), unmet)
            }
        };
        if let Some(call) = unmet
            .call
            .as_ref()
            .filter(|call| matches!(call.reason, Reason::Function(_)))
        {
            error = error.with_label(
                call.span,
                format!(
                    "this call of {} does not ensure it",
                    self.asker(&call.reason)
                ),
            );
        }
        if let Some(source) = unmet
            .call
            .as_ref()
            .filter(|it| matches!(it.reason, Reason::Postcondition) && it.span != goal.span)
        {
            error = error.with_label(source.span, "this can give a value for which it fails");
        }
        if !values.is_empty() {
            error = error.with_note(format!("it fails because {}", values.join(", ")));
        }
        error = with_evidence(error, &vocabulary, unmet, &needed);
        for var in vocabulary.anonymous() {
            let text = vocabulary.text(var);
            if text.starts_with("an index") || text.ends_with("of the callback") {
                error = error.with_label(
                    meanings.problem.variable(var).span,
                    format!("`{text}` comes from here"),
                );
            }
        }
        error
    }

    /// `unknown` stands for `n` in an index like `2 n`, and `text` says that it is whole.
    fn not_a_multiple(
        &self,
        meanings: Meanings,
        unknown: NumVar,
        text: &str,
        span: Span,
    ) -> Diagnostic {
        let call = meanings.problem.variable(unknown).span;
        let asker = self
            .callee_name(call)
            .map_or("the expected type".to_owned(), |name| format!("`{name}`"));
        let label = format!("{asker} takes only certain multiples, so it needs `{text}` here");
        let error = Diagnostic::new(Code("E0401"), format!("cannot prove `{text}`"), span, label);
        match (self.global_callee(call), self.callee_declaration(call)) {
            (Some(global), _) => error.with_note(format!(
                "{} : {}",
                global.name,
                print::scheme(&global.scheme)
            )),
            (_, Some(declaration)) => {
                error.with_label(declaration, format!("{asker} asks for it here"))
            }
            _ => error,
        }
    }

    fn wrong_index(
        &self,
        meanings: Meanings,
        vocabulary: &Vocabulary,
        unmet: &Unmet,
        why: Why,
        sides: [&Linear; 2],
    ) -> Diagnostic {
        let [actual, expected] = sides.map(|side| vocabulary.describe_form(side));
        let [found, wanted] = self
            .compared_types(meanings, vocabulary, &unmet.goal)
            .unwrap_or_else(|| [actual.clone(), expected.clone()]);
        let label = format!("this is `{found}`, but `{wanted}` is expected");
        let error = Diagnostic::new(
            Code("E0402"),
            format!("cannot prove `{actual} = {expected}`"),
            unmet.goal.span,
            label,
        );
        let mut error = match why {
            Why::Condition | Why::Operand => error,
            _ => self.with_expectation(error, why, &wanted),
        };
        error.hint = self.cell_hint(unmet.goal.span);
        error
    }

    /// Adds the declaration that asks for the fact, and the expressions inside it that need it.
    fn with_declaration(&self, mut error: Diagnostic, unmet: &Unmet) -> Diagnostic {
        match &unmet.goal.reason {
            Reason::Global(global, position) => {
                let global = &self.globals[global];
                let origins = global.origins.get(*position).map_or(&[][..], Vec::as_slice);
                if origins.is_empty() {
                    error = error.with_label(
                        global.span,
                        format!("`{}` asks for it in its precondition", global.name),
                    );
                }
                error = origins.iter().fold(error, |error, origin| {
                    error.with_label(origin.span, origin.message.clone())
                });
                error.with_note(format!(
                    "{} : {}",
                    global.name,
                    print::scheme(&global.scheme)
                ))
            }
            Reason::Constructor(record) if record.record().is_some() => {
                let facts = record
                    .record()
                    .map(|it| self.surroundings.datatype(it))
                    .unwrap_or_default();
                error.with_note(format!(
                    "every `{}` has `{}`",
                    record.name,
                    record.invariant_text(&facts.record.invariant)
                ))
            }
            Reason::Constructor(constructor) => match constructor.span {
                Some(span) => error.with_label(
                    span,
                    format!("`{}` asks for it in its declaration", constructor.name),
                ),
                None => error,
            },
            Reason::Function(function) => {
                match self.constraint.function(*function).annotation.as_deref() {
                    Some((span, _)) => error.with_label(*span, "the annotation asks for it"),
                    None => error,
                }
            }
            _ => error,
        }
    }

    fn out_of_steps(&self, span: Span, label: String) -> Diagnostic {
        let title = format!(
            "the search for the invariants of `{}` reached its step limit",
            self.name()
        );
        Diagnostic::new(Code("L0401"), title, span, label)
            .with_hint("annotate the function with the scheme you mean, or state its invariant with `assert num`")
    }
}

pub(super) const DISTURBED: Code = Code("E0407");

fn disturbed(record: &str, call: Span) -> Diagnostic {
    let title = format!("a function that is passed here may write to a `{record}`");
    let label = format!("the callee relies on its `{record}` staying as it is");
    Diagnostic::new(DISTURBED, title, call, label)
        .with_note(format!("its scheme says `stable`, and any `{record}` may be the one that it was given"))
        .with_hint("pass a function whose text is in sight and assigns no such field, or have the callee test the fields after each call")
}

/// Adds what is known, and the smallest values that fit it and break the obligation.
fn with_evidence(
    mut error: Diagnostic,
    vocabulary: &Vocabulary,
    unmet: &Unmet,
    needed: &Atom,
) -> Diagnostic {
    let sides: Vec<Atom> = unmet
        .goal
        .claim
        .forms()
        .map(|form| Atom::Le(vocabulary.translate(form)))
        .collect();
    let known: Vec<Atom> = unmet
        .known
        .iter()
        .map(|fact| vocabulary.translate_atom(fact))
        .collect();
    let known = match unmet.goal.reason {
        Reason::Unreachable => known,
        _ => connected(known, sides.iter().flat_map(Atom::vars)),
    };
    let shown = readable(vocabulary, &known, &sides);
    if !shown.is_empty() {
        error = error.with_note(format!(
            "known here: {}",
            vocabulary.texts(&shown).join(", ")
        ));
    }
    let mut prover = Prover::new(known);
    let mut values = prover.model(needed).unwrap_or_default();
    values.retain(|(var, _)| sides.iter().chain(&shown).any(|atom| atom.mentions(*var)));
    values.sort_by_key(|(var, _)| (!needed.mentions(*var), *var));
    let values: Vec<String> = values
        .iter()
        .take(8)
        .map(|(var, value)| format!("{} = {value}", vocabulary.text(*var)))
        .collect();
    match unmet.goal.reason {
        _ if values.is_empty() => error,
        Reason::Unreachable => error.with_note(format!("it is reached when {}", values.join(", "))),
        _ => error.with_note(format!("it fails when {}", values.join(", "))),
    }
}

/// The claim as its declaration states it, before its unknowns had values.
fn written_claim<'a>(meanings: Meanings<'a>, unmet: &Unmet) -> Option<&'a Claim> {
    let problem: &Implications = meanings.problem;
    let same_place = problem
        .goals
        .iter()
        .filter(|goal| goal.span == unmet.goal.span && goal.frame == unmet.goal.frame);
    let mut claims = same_place.map(|goal| &goal.claim);
    claims.find(|claim| {
        claim
            .atom()
            .is_some_and(|atom| atom.map(meanings.value_of) == unmet.atom)
    })
}
