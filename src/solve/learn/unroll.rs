//! Looks for a short run that breaks a goal, by putting claims in place of the predicates that
//! it assumes. Where there is one, no invariant can prove the goal, and only a precondition can.

use crate::constraint::ScopeKind;
use crate::constraint::tree::ScopeId;
use crate::logic::{Atom, Linear, NumVar, PredicateUse, Prover};
use crate::solve::formulas::Formulas;
use crate::solve::layout::GoalId;

pub fn fails_early(formulas: &mut Formulas, frame: ScopeId, goal: &Atom) -> bool {
    let layout = formulas.layout;
    let inferred = layout.assumed(frame).filter(|it| layout.is_inferred(it.id));
    let pending: Vec<Use> = inferred
        .map(|it| Use {
            applied: it.clone(),
            back_edges: 0,
        })
        .collect();
    // What a function needs of its own arguments should not follow from its having returned.
    let is_own_argument = |result: &Use| {
        let (problem, id) = (formulas.problem, result.applied.id);
        layout.is_shown(id)
            && goal.truth().is_none()
            && (goal.vars()).all(|var| problem.is_visible(var, problem.predicate(id).frame))
    };
    if pending.is_empty() || pending.iter().any(is_own_argument) {
        return true;
    }
    let mut prover = formulas.at(frame).clone();
    Unrolling {
        formulas,
        goal,
        copies: 0,
    }
    .breaks(&mut prover, &pending)
}

#[derive(Clone)]
struct Use {
    applied: PredicateUse,
    /// How many lie between it and the goal.
    back_edges: usize,
}

struct Unrolling<'a, 'b> {
    formulas: &'b Formulas<'a>,
    goal: &'b Atom,
    /// How many claims have been copied.
    copies: usize,
}

impl Unrolling<'_, '_> {
    /// Whether the goal can fail when each pending use comes from one of its claims.
    fn breaks(&mut self, prover: &mut Prover, pending: &[Use]) -> bool {
        let (layout, limits) = (self.formulas.layout, self.formulas.limits);
        let Some((next, rest)) = pending.split_first() else {
            return true;
        };
        let mut claims = layout.claims(next.applied.id).to_vec();
        claims.retain(|it| next.back_edges < limits.unrolled_depth || !layout.is_back_edge(*it));
        claims.sort_by_key(|it| layout.is_back_edge(*it));
        claims.into_iter().any(|claim| {
            self.copies < limits.unrolled_claims && {
                let (atoms, uses) = self.copy(claim, next);
                self.formulas.meter.spend(4 + atoms.len());
                prover.given(atoms, |it| {
                    !it.entails(self.goal) && self.breaks(it, &[&uses, rest].concat())
                })
            }
        })
    }

    /// The premises of the claim over new variables, with its arguments equal to those of the use.
    fn copy(&mut self, claim: GoalId, of: &Use) -> (Vec<Atom>, Vec<Use>) {
        let (problem, layout) = (self.formulas.problem, self.formulas.layout);
        let (goal, predicate) = (&problem.goals[claim], problem.predicate(of.applied.id));
        let is_function = matches!(problem.frame(predicate.frame).kind, ScopeKind::Function(_));
        let is_own = |id: &ScopeId| {
            !problem.tree.encloses(*id, predicate.frame) || is_function && *id == predicate.frame
        };
        self.copies += 1;
        let offset = (self.copies * problem.variables.len()) as u32;
        let rename = |form: &Linear| {
            let renamed = |var: NumVar| {
                NumVar(var.0 + offset * u32::from(is_own(&problem.variable(var).frame)))
            };
            Linear::new(
                form.terms()
                    .iter()
                    .map(|(var, it)| (renamed(*var), it.clone())),
                form.constant().clone(),
            )
        };
        let passed = goal.claim.forms().zip(&of.applied.arguments);
        let mut atoms: Vec<Atom> = passed
            .map(|(given, taken)| Atom::equal(&rename(given), taken))
            .collect();
        let mut uses = Vec::new();
        for id in problem.tree.outwards(goal.frame).take_while(is_own) {
            atoms.extend(self.formulas.premises(id).map(|atom| atom.map(rename)));
            // The call that gave a result has met the precondition already.
            let is_met = id == predicate.frame && !predicate.is_precondition();
            let assumed = problem
                .frame(id)
                .assumed
                .iter()
                .filter(|it| layout.is_inferred(it.id) && !is_met);
            uses.extend(assumed.map(|it| Use {
                applied: PredicateUse {
                    id: it.id,
                    arguments: it.arguments.iter().map(rename).collect(),
                },
                back_edges: of.back_edges + usize::from(layout.is_back_edge(claim)),
            }));
        }
        (atoms, uses)
    }
}
