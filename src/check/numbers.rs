//! Proves the implications under a proposal for the unknowns and the predicate variables.

use rustc_hash::FxHashMap;

use super::Rejection;
use crate::constraint::implications::{Claim, Goal, Implications, PredicateKind, Source};
use crate::constraint::proposal::{Numbers, Witness};
use crate::constraint::tree::ScopeId;
use crate::constraint::{Role, ScopeKind};
use crate::diagnostic::Span;
use crate::logic::{Atom, Domain, Linear, NumVar, PredicateUse, Prover};

/// Implications with nothing left unknown, all of which hold.
#[derive(Debug)]
pub(super) struct Closed {
    pub problem: Implications,
    pub formulas: Vec<Vec<Atom>>,
    pub values: FxHashMap<NumVar, Linear>,

    /// The outermost branches that no run can take, other than those meant so.
    pub unreachable: Vec<Span>,
}

/// Whether the proposal solves the implications.
pub fn proves_all(problem: Implications, numbers: &Numbers) -> bool {
    close(problem, numbers).is_ok()
}

pub(super) fn close(mut problem: Implications, numbers: &Numbers) -> Result<Closed, Rejection> {
    check_witnesses(&problem, numbers)?;
    let values = problem.fix_unknowns(numbers);
    let mut formulas: Vec<Vec<Atom>> = Vec::new();
    for id in problem.predicate_ids() {
        let proposed = numbers
            .predicates
            .get(id.0 as usize)
            .ok_or(Rejection::Malformed)?;
        let in_scope = |var: NumVar| {
            (var.0 as usize) < problem.variables.len() && problem.may_mention(id, var)
        };
        if !proposed.iter().flat_map(Atom::vars).all(in_scope) {
            return Err(Rejection::Malformed);
        }
        let proposed = proposed
            .iter()
            .map(|atom| atom.map(|form| form.substitute(|var| values.get(&var))));
        formulas.push(
            problem
                .predicate(id)
                .annotated()
                .iter()
                .cloned()
                .chain(proposed)
                .collect(),
        );
    }
    let mut closed = Closed {
        problem,
        formulas,
        values,
        unreachable: Vec::new(),
    };
    closed.unreachable = closed.prove()?;
    Ok(closed)
}

impl Closed {
    pub fn formula_at(&self, applied: &PredicateUse) -> Vec<Atom> {
        let formula = self.formulas[applied.id.0 as usize].iter();
        formula
            .map(|atom| self.problem.instantiate(applied, atom))
            .collect()
    }

    /// The premises that the frame adds.
    pub fn premises(&self, frame: ScopeId) -> Vec<Atom> {
        let frame = self.problem.frame(frame);
        let assumed = frame
            .assumed
            .iter()
            .flat_map(|applied| self.formula_at(applied));
        assumed.chain(frame.facts.iter().cloned()).collect()
    }

    pub fn conclusions(&self, goal: &Goal) -> Vec<Atom> {
        match &goal.claim {
            Claim::Predicate(applied) => self.formula_at(applied),
            claim => claim.atom().into_iter().collect(),
        }
    }

    /// Walks the frames with one prover, and gives the unreachable branches.
    fn prove(&self) -> Result<Vec<Span>, Rejection> {
        let children = self.problem.tree.children();
        let mut goals = vec![Vec::new(); children.len()];
        self.problem
            .goals
            .iter()
            .for_each(|goal| goals[goal.frame.index()].push(goal));
        let mut prover = Prover::over(self.problem.domain, []);
        let mut unreachable = Vec::new();
        let mut pending = vec![Some(ScopeId::ROOT)];
        while let Some(next) = pending.pop() {
            let Some(id) = next else {
                prover.pop();
                continue;
            };
            prover.push();
            pending.push(None);
            let premises = self.premises(id);
            // What a call returns is no branch, and to pass over a check here is always sound.
            let learns = !premises.is_empty() && self.problem.frame(id).source == Source::Branch;
            premises.into_iter().for_each(|atom| prover.assume(atom));
            if learns && !prover.satisfiable() {
                let own = self
                    .problem
                    .frame(id)
                    .assumed
                    .as_ref()
                    .map(|it| &self.problem.predicate(it.id).kind);
                if let Some(PredicateKind::Precondition {
                    function,
                    top_level: true,
                    ..
                }) = own
                {
                    return Err(Rejection::Unsatisfiable(*function));
                }
                unreachable.extend(self.branch_at(id, &children));
                continue;
            }
            for goal in &goals[id.index()] {
                let holds = |atom: &Atom| atom.truth() == Some(true) || prover.entails(atom);
                if !self.conclusions(goal).iter().all(holds) {
                    return Err(Rejection::Unproved(goal.span));
                }
            }
            pending.extend(children[id.index()].iter().rev().copied().map(Some));
        }
        // An or-pattern has one copy of its body for each alternative.
        let mut copies: FxHashMap<Span, isize> = FxHashMap::default();
        self.problem
            .frames
            .iter()
            .filter_map(|frame| frame.branch)
            .for_each(|span| *copies.entry(span).or_default() += 1);
        unreachable
            .iter()
            .for_each(|span| *copies.entry(*span).or_default() -= 1);
        unreachable.retain(|span| copies[span] == 0);
        Ok(unreachable)
    }

    /// The branch that starts at the frame, or after the rest of its pattern.
    fn branch_at(&self, mut id: ScopeId, children: &[Vec<ScopeId>]) -> Option<Span> {
        loop {
            let frame = self.problem.frame(id);
            if frame.absurd
                || frame.source == Source::Existential
                || matches!(frame.kind, ScopeKind::Function(_))
            {
                return None;
            }
            if frame.branch.is_some() {
                return frame.branch;
            }
            let is_sequel =
                |child: &&ScopeId| self.problem.frame(**child).kind == ScopeKind::Sequel;
            id = *children[id.index()].iter().find(is_sequel)?;
        }
    }
}

/// Fails unless every witness is for an unknown, is a value of the domain, uses only what that
/// unknown can see, and does not depend on itself.
fn check_witnesses(problem: &Implications, numbers: &Numbers) -> Result<(), Rejection> {
    let exists = |var: NumVar| (var.0 as usize) < problem.variables.len();
    let mut definitions: FxHashMap<NumVar, &[Linear]> = FxHashMap::default();
    for (unknown, witness) in &numbers.witnesses {
        let flexible = exists(*unknown) && problem.variable(*unknown).role == Role::Flexible;
        let visible =
            |var| exists(var) && problem.is_visible(var, problem.variable(*unknown).frame);
        let is_whole = problem.domain == Domain::Rationals
            || matches!(witness, Witness::Floor(_))
            || witness.forms().iter().all(Linear::is_integral);
        if !flexible
            || !is_whole
            || witness.forms().is_empty()
            || !witness.forms().iter().flat_map(Linear::vars).all(visible)
        {
            return Err(Rejection::Malformed);
        }
        definitions.insert(*unknown, witness.forms());
    }
    for quotient in &problem.quotients {
        definitions.insert(quotient.variable, std::slice::from_ref(&quotient.dividend));
    }
    #[derive(Clone, Copy, PartialEq)]
    enum Visit {
        New,
        Open,
        Done,
    }
    let mut visits = vec![Visit::New; problem.variables.len()];

    let mut pending: Vec<(NumVar, bool)> = definitions.keys().map(|var| (*var, false)).collect();
    while let Some((var, leaving)) = pending.pop() {
        let visit = &mut visits[var.0 as usize];
        match (*visit, leaving) {
            (_, true) => *visit = Visit::Done,
            (Visit::Open, _) => return Err(Rejection::Malformed),
            (Visit::Done, _) => {}
            (Visit::New, _) => {
                *visit = Visit::Open;
                pending.push((var, true));
                let needed = definitions
                    .get(&var)
                    .into_iter()
                    .flat_map(|forms| forms.iter());
                pending.extend(needed.flat_map(Linear::vars).map(|other| (other, false)));
            }
        }
    }
    Ok(())
}
