//! Split: which predicate an abduced atom belongs to.
//!
//! An atom goes to the precondition of the innermost function around its obligation, where it
//! may mention outer variables. Each call of that function then owes it, so an atom about outer
//! variables alone moves outward one function at a time, helped by the guards on its way.

use crate::constraint::ScopeKind;
use crate::constraint::implications::{Implications, PredicateKind};
use crate::constraint::tree::ScopeId;
use crate::logic::{PredicateId, PredicateUse};

/// Indexes into [`Implications`].
#[derive(Clone, Debug)]
pub struct Layout {
    pub children: Vec<Vec<ScopeId>>,
    /// By frame: its goals.
    pub goals: Vec<Vec<usize>>,
    /// By predicate: the goals that claim it.
    pub claims: Vec<Vec<usize>>,
    /// By frame: the precondition of the innermost function around it.
    owners: Vec<Option<PredicateId>>,
    /// By frame: the innermost frame around it, itself included, that assumes a predicate.
    assuming: Vec<Option<ScopeId>>,
    /// By frame: whether an inferred postcondition is among its premises.
    pub after_unpacking: Vec<bool>,
}

impl Layout {
    pub fn new(problem: &Implications) -> Layout {
        let mut layout = Layout {
            children: problem.tree.children(),
            goals: vec![Vec::new(); problem.frames.len()],
            claims: vec![Vec::new(); problem.predicates.len()],
            owners: Vec::new(),
            assuming: Vec::new(),
            after_unpacking: Vec::new(),
        };
        for (position, goal) in problem.goals.iter().enumerate() {
            layout.goals[goal.frame.index()].push(position);
            if let Some(applied) = goal.claim.predicate() {
                layout.claims[applied.id.0 as usize].push(position);
            }
        }
        for id in problem.tree.ids() {
            let (frame, parent) = (
                problem.frame(id),
                problem.tree.parent(id).map(ScopeId::index),
            );
            let assumed = frame.assumed.as_ref().map(|applied| applied.id);
            let own = assumed.filter(|_| matches!(frame.kind, ScopeKind::Function(_)));
            layout.owners.push(own.or_else(|| layout.owners[parent?]));
            layout
                .assuming
                .push(assumed.map(|_| id).or_else(|| layout.assuming[parent?]));
            let inherited = parent.is_some_and(|parent| layout.after_unpacking[parent]);
            layout
                .after_unpacking
                .push(inherited || assumed.is_some() && frame.unpacked);
        }
        layout
    }

    /// The precondition that takes the atoms abduced in a frame.
    pub fn owner(&self, frame: ScopeId) -> Option<PredicateId> {
        self.owners[frame.index()]
    }

    /// The predicates among the frame's premises, the innermost first.
    pub fn assumed<'a>(
        &'a self,
        problem: &'a Implications,
        frame: ScopeId,
    ) -> impl Iterator<Item = &'a PredicateUse> {
        let frames = std::iter::successors(self.assuming[frame.index()], |frame| {
            self.assuming[problem.tree.parent(*frame)?.index()]
        });
        frames.filter_map(|frame| problem.frame(frame).assumed.as_ref())
    }

    /// The claims of a precondition from inside its own function.
    pub fn recursive_calls<'a>(
        &'a self,
        problem: &'a Implications,
        id: PredicateId,
    ) -> impl Iterator<Item = usize> {
        let (predicate, claims) = (
            problem.predicate(id),
            self.claims[id.0 as usize].iter().copied(),
        );
        claims.filter(|goal| {
            predicate.is_precondition()
                && problem
                    .tree
                    .encloses(predicate.frame, problem.goals[*goal].frame)
        })
    }

    /// Whether every claim of the predicate is in sight, so that their hull is a fact.
    pub fn is_inferred(&self, problem: &Implications, id: PredicateId) -> bool {
        let claims = self.claims[id.0 as usize].len();
        match problem.predicate(id).kind {
            PredicateKind::Precondition { top_level, .. } => {
                !top_level && claims > self.recursive_calls(problem, id).count()
            }
            PredicateKind::Postcondition { given, .. } => !given && claims > 0,
        }
    }

    /// The frame and all those inside it, in preorder.
    pub fn subtree(&self, frame: ScopeId) -> Vec<ScopeId> {
        let (mut found, mut pending) = (Vec::new(), vec![frame]);
        while let Some(next) = pending.pop() {
            found.push(next);
            pending.extend(self.children[next.index()].iter().rev());
        }
        found
    }
}
