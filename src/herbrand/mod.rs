//! Infers the Herbrand equalities of recursive imperative programs, by the method of
//! Schulze Frielinghaus, Petter and Seidl, *Inter-procedural Two-Variable Herbrand
//! Equalities* (ESOP 2015), called "the paper" in this module.
//!
//! `syntax` and `lower` turn text into a `program`. `precondition` computes weakest
//! preconditions of generic postconditions, which `subsumption` keeps finite with the
//! help of `factor` and `free_group`. `infer` reads the equalities off them, `assertion`
//! decides assertions, and `listing` prints. Nothing here does input or output.

mod assertion;
mod budget;
mod equality;
mod factor;
mod free_group;
mod infer;
mod lexer;
mod listing;
mod lower;
mod place;
mod precondition;
mod print;
mod program;
mod subsumption;
mod syntax;
mod term;
#[cfg(test)]
mod tests;

use crate::diagnostic::{Code, Diagnostic, FileId, Severity};
use budget::{Budget, Limits, OutOfSteps};
use listing::StuckAt;
use precondition::Preconditions;
use program::Program;
use term::Terms;

/// What the analysis of one file has to say.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Outcome {
    /// The text for standard output: empty, or whole lines.
    pub output: String,
    /// Errors, limits and warnings, in the order of the source.
    pub diagnostics: Vec<Diagnostic>,
}

/// Infers the equalities that hold at the end of each procedure of `text`, and
/// with `all_points` at every statement, and decides its assertions.
pub fn analyse(file: FileId, text: &str, all_points: bool) -> Outcome {
    analyse_within(Limits::default(), file, text, all_points)
}

fn analyse_within(limits: Limits, file: FileId, text: &str, all_points: bool) -> Outcome {
    let mut outcome = Outcome::default();
    let reports = &mut outcome.diagnostics;
    match syntax::parse(file, text, limits.nesting) {
        Err(errors) => *reports = errors,
        Ok(items) => {
            let mut terms = Terms::new(Budget::new(limits.steps));
            let program = lower::lower(file, &items, &mut terms, reports);
            if reports.iter().all(|r| r.severity == Severity::Warning) {
                match solve(&program, &mut terms, text, all_points, reports) {
                    Ok(output) => outcome.output = output,
                    Err(stuck) => reports.push(out_of_steps(stuck, limits)),
                }
            }
        }
    }
    reports.sort_by_key(|report| report.primary.span.start);
    outcome
}

fn solve(
    program: &Program<'_>,
    terms: &mut Terms,
    text: &str,
    all_points: bool,
    reports: &mut Vec<Diagnostic>,
) -> Result<String, StuckAt> {
    let mut preconditions = Preconditions::new(program, terms, Vec::new());
    for assertion in &program.assertions {
        let report = assertion::decide(program, &mut preconditions, assertion);
        reports.extend(report.map_err(|OutOfSteps| StuckAt(assertion.span))?);
    }
    let mut sections = listing::sections(program, text, all_points);
    listing::propose(program, &mut preconditions, &mut sections)?;
    drop(preconditions);
    listing::settle(program, terms, &mut sections)?;
    listing::write(program, terms, &sections)
}

fn out_of_steps(StuckAt(span): StuckAt, limits: Limits) -> Diagnostic {
    let title = format!("the analysis needs more than {} steps", limits.steps);
    Diagnostic::new(
        Code("L0802"),
        title,
        span,
        "they ran out in the work on this",
    )
    .with_note("steps go to each pair of variables at each point, and to each distinct subterm")
    .with_hint("declare fewer variables, or split the program")
}
