//! Decides goal by goal what a proposal proves, for a program that is not refused as a whole.

use crate::constraint::implications::{Claim, Implications};
use crate::constraint::tree::ScopeId;
use crate::logic::{Atom, PredicateUse, Prover};

/// Formulas that every claim proves, and the goals that follow from them.
pub struct Verdicts {
    pub formulas: Vec<Vec<Atom>>,
    /// By goal. Every claim holds.
    pub holds: Vec<bool>,
}

/// Keeps the largest part of the proposed formulas that their claims prove. The problem has no unknowns.
pub fn verdicts(problem: &Implications, proposed: &[Vec<Atom>]) -> Verdicts {
    let formulas = problem.predicate_ids().map(|id| {
        let atoms = proposed.get(id.0 as usize).into_iter().flatten();
        let in_scope = |var: crate::logic::NumVar| {
            (var.0 as usize) < problem.variables.len() && problem.may_mention(id, var)
        };
        atoms
            .filter(|atom| atom.vars().all(in_scope))
            .cloned()
            .collect()
    });
    let mut verdicts = Verdicts {
        formulas: formulas.collect(),
        holds: vec![true; problem.goals.len()],
    };
    while verdicts.walk(problem) {}
    verdicts
}

impl Verdicts {
    pub fn formula_at(&self, problem: &Implications, applied: &PredicateUse) -> Vec<Atom> {
        let formula = self.formulas[applied.id.0 as usize].iter();
        formula
            .map(|atom| problem.instantiate(applied, atom))
            .collect()
    }

    /// The premises that the frame adds.
    pub fn premises(&self, problem: &Implications, frame: ScopeId) -> Vec<Atom> {
        let frame = problem.frame(frame);
        let assumed = frame
            .assumed
            .iter()
            .flat_map(|it| self.formula_at(problem, it));
        assumed.chain(frame.facts.iter().cloned()).collect()
    }

    /// Tries every goal once. True if an atom had to be dropped, so that the answers do not count.
    fn walk(&mut self, problem: &Implications) -> bool {
        let children = problem.tree.children();
        let mut goals = vec![Vec::new(); children.len()];
        (problem.goals.iter().enumerate())
            .for_each(|(id, goal)| goals[goal.frame.index()].push(id));
        let (mut prover, mut has_dropped) = (Prover::over(problem.domain, []), false);
        let mut pending = vec![Some(ScopeId::ROOT)];
        while let Some(next) = pending.pop() {
            let Some(frame) = next else {
                prover.pop();
                continue;
            };
            prover.push();
            pending.push(None);
            self.premises(problem, frame)
                .into_iter()
                .for_each(|atom| prover.assume(atom));
            for id in &goals[frame.index()] {
                let mut follows = |atom: &Atom| atom.truth() == Some(true) || prover.entails(atom);
                match &problem.goals[*id].claim {
                    Claim::Predicate(applied) => {
                        self.formulas[applied.id.0 as usize].retain(|atom| {
                            let is_kept = follows(&problem.instantiate(applied, atom));
                            has_dropped |= !is_kept;
                            is_kept
                        })
                    }
                    claim => self.holds[*id] = claim.atom().is_some_and(|atom| follows(&atom)),
                }
            }
            pending.extend(children[frame.index()].iter().rev().copied().map(Some));
        }
        has_dropped
    }
}
