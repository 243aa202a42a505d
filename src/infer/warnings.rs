//! What is worth saying about a definition that is accepted.

use super::job::Job;
use crate::check::typing::Typing;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::logic::Prover;
use crate::solve::Solution;

/// The code of the warning for an unreachable branch.
pub const UNREACHABLE_BRANCH: Code = Code("W0401");

impl Job<'_> {
    pub(super) fn warnings(&self, typing: &Typing, solution: &Solution) -> Vec<Diagnostic> {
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
        unreachable.collect()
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
    let mut prover = Prover::over(problem.domain, facts);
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
