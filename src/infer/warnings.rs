//! What is worth saying about a definition that is accepted.

use super::Job;
use crate::check::typing::Typing;
use crate::constraint::Role;
use crate::constraint::implications::Implications;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::logic::{Atom, Linear, NumVar, Prover};
use crate::solve::Solution;

/// The code of the warning for an unreachable branch.
pub const UNREACHABLE_BRANCH: Code = Code("W0401");

/// The unknowns that occur with a factor in an equation, like `n` in `Num (2 n)`.
pub(super) fn scaled_unknowns(problem: &Implications) -> Vec<(NumVar, Span)> {
    let mut found = Vec::new();
    for goal in &problem.goals {
        if let Some(Atom::Eq(form)) = goal.claim.atom() {
            let scaled = form.terms().iter().filter(|(var, factor)| {
                !factor.abs().is_one() && problem.variable(*var).role == Role::Flexible
            });
            found.extend(scaled.map(|(var, _)| (*var, problem.variable(*var).span)));
        }
    }
    found
}

impl Job<'_> {
    pub(super) fn warnings(
        &self,
        typing: &Typing,
        solution: &Solution,
        scaled: &[(NumVar, Span)],
    ) -> Vec<Diagnostic> {
        let unreachable = typing.unreachable_branches().iter().map(|span| {
            let warning = Diagnostic::new(
                UNREACHABLE_BRANCH,
                "this branch is unreachable",
                *span,
                "the types and the precondition rule this case out",
            )
            .with_hint(
                "remove the branch, or write `assert false` in it to say that this is intended",
            );
            let causes = causes_of(typing, solution, *span).into_iter();
            causes.fold(warning, |warning, cause| {
                warning.with_label(cause, "the precondition is there for this")
            })
        });
        let mut warnings: Vec<Diagnostic> = unreachable.collect();
        for (unknown, span) in scaled {
            let value = typing.value_of(&Linear::var(*unknown));
            let never_whole = !value.constant().is_integer()
                && value.terms().iter().all(|term| term.1.is_integer());
            let is_operand = || self.callee_name(*span).is_none();
            if never_whole
                && warnings.iter().all(|other| other.primary.span != *span)
                && !is_operand()
            {
                let label = match value.is_constant() {
                    true => format!("one of its indices has to be {} here", value.constant()),
                    false => "one of its indices can never be a whole number here".to_string(),
                };
                let warning = Diagnostic::new(Code("W0403"), "this call only works with a fractional index", *span, label)
                    .with_note("indices are rational numbers, so an odd size passes for `2 n`, and what is proved of the result may not hold when the program runs")
                    .with_hint("check that the argument has the size that the function is meant for");
                warnings.push(warning);
            }
        }
        warnings
    }
}

/// The obligations whose atoms each contradict what the branch at the span knows.
fn causes_of(typing: &Typing, solution: &Solution, branch: Span) -> Vec<Span> {
    let problem = typing.implications();
    let Some(frame) = problem
        .tree
        .ids()
        .find(|id| problem.frame(*id).branch == Some(branch))
    else {
        return Vec::new();
    };
    let facts = problem
        .tree
        .outwards(frame)
        .take(64)
        .flat_map(|id| problem.frame(id).facts.iter().cloned());
    let mut prover = Prover::new(facts);
    let mut requirements: Vec<_> = solution.requirements.iter().flatten().collect();
    requirements.retain(|requirement| {
        prover.satisfiable()
            && !prover.consistent_with(&[requirement.atom.map(|form| typing.value_of(form))])
    });
    requirements
        .iter()
        .take(2)
        .map(|requirement| requirement.chain[0].span)
        .collect()
}
