//! Tables that answer questions about where things are in the clauses.

use crate::constraint::ScopeKind;
use crate::constraint::implications::{Implications, PredicateKind};
use crate::constraint::tree::ScopeId;
use crate::logic::{PredicateId, PredicateUse};

/// A position in [`Implications::goals`].
pub type GoalId = usize;

pub struct Layout<'a> {
    pub problem: &'a Implications,
    children: Vec<Vec<ScopeId>>,
    goals: Vec<Vec<GoalId>>,
    claims: Vec<Vec<GoalId>>,
    /// By frame: the precondition of the innermost function around it.
    owners: Vec<Option<PredicateId>>,
    /// By frame: the innermost frame around it, itself included, that assumes a predicate.
    assuming: Vec<Option<ScopeId>>,
}

impl<'a> Layout<'a> {
    pub fn new(problem: &'a Implications) -> Layout<'a> {
        let mut layout = Layout {
            problem,
            children: problem.tree.children(),
            goals: vec![Vec::new(); problem.frames.len()],
            claims: vec![Vec::new(); problem.predicates.len()],
            owners: Vec::new(),
            assuming: Vec::new(),
        };
        for (position, goal) in problem.goals.iter().enumerate() {
            layout.goals[goal.frame.index()].push(position);
            if let Some(applied) = goal.claim.predicate() {
                layout.claims[applied.id.0 as usize].push(position);
            }
        }
        for id in problem.tree.ids() {
            let (frame, parent) = (problem.frame(id), problem.tree.parent(id));
            let assumed = frame.assumed.as_ref().map(|applied| applied.id);
            let own = assumed.filter(|_| matches!(frame.kind, ScopeKind::Function(_)));
            (layout.owners).push(own.or_else(|| layout.owners[parent?.index()]));
            (layout.assuming)
                .push((assumed.map(|_| id)).or_else(|| layout.assuming[parent?.index()]));
        }
        layout
    }

    pub fn children(&self, frame: ScopeId) -> &[ScopeId] {
        &self.children[frame.index()]
    }

    pub fn goals(&self, frame: ScopeId) -> &[GoalId] {
        &self.goals[frame.index()]
    }

    /// The goals that claim the predicate.
    pub fn claims(&self, id: PredicateId) -> &[GoalId] {
        &self.claims[id.0 as usize]
    }

    pub fn frame_of(&self, goal: GoalId) -> ScopeId {
        self.problem.goals[goal].frame
    }

    /// The precondition of the innermost function around the frame.
    pub fn owner(&self, frame: ScopeId) -> Option<PredicateId> {
        self.owners[frame.index()]
    }

    /// The predicates among the frame's premises, the innermost first.
    pub fn assumed(&self, frame: ScopeId) -> impl Iterator<Item = &'a PredicateUse> {
        let frames = std::iter::successors(self.assuming[frame.index()], |frame| {
            self.assuming[self.problem.tree.parent(*frame)?.index()]
        });
        frames.filter_map(|frame| self.problem.frame(frame).assumed.as_ref())
    }

    /// Whether the claim of a predicate has that predicate among its premises.
    pub fn is_back_edge(&self, claim: GoalId) -> bool {
        let claimed = self.problem.goals[claim].claim.predicate().map(|it| it.id);
        (self.assumed(self.frame_of(claim))).any(|applied| Some(applied.id) == claimed)
    }

    /// The claims of a precondition from inside its own function.
    pub fn recursive_calls(&self, id: PredicateId) -> impl Iterator<Item = GoalId> {
        let predicate = self.problem.predicate(id);
        self.claims(id).iter().copied().filter(|goal| {
            predicate.is_precondition()
                && self
                    .problem
                    .tree
                    .encloses(predicate.frame, self.frame_of(*goal))
        })
    }

    /// Whether the predicate belongs to the scheme of a top-level function.
    pub fn is_shown(&self, id: PredicateId) -> bool {
        let (problem, home) = (self.problem, self.problem.predicate(id).frame);
        matches!(problem.frame(home).kind, ScopeKind::Function(_))
            && (self.owner(home)).is_some_and(|it| problem.predicate(it).is_top_level())
    }

    /// Whether no predicate can ask anything of a caller.
    pub fn is_closed(&self) -> bool {
        let problem = self.problem;
        (problem.predicate_ids())
            .all(|id| self.is_inferred(id) || problem.predicate(id).parameters.is_empty())
    }

    /// Whether every claim of the predicate is in sight, so that what they share is a fact.
    pub fn is_inferred(&self, id: PredicateId) -> bool {
        let claims = self.claims(id).len();
        match self.problem.predicate(id).kind {
            PredicateKind::Precondition { top_level, .. } => {
                !top_level && claims > self.recursive_calls(id).count()
            }
            PredicateKind::Postcondition { given, .. } => !given && claims > 0,
        }
    }

    /// The frame and all those inside it, in preorder.
    pub fn subtree(&self, frame: ScopeId) -> Vec<ScopeId> {
        let (mut found, mut pending) = (Vec::new(), vec![frame]);
        while let Some(next) = pending.pop() {
            found.push(next);
            pending.extend(self.children(next).iter().rev());
        }
        found
    }

    /// The innermost frame in which a function has taken arguments and has tested none. What is
    /// known there, beyond its precondition, is known of every complete call.
    pub fn entrance(&self, mut frame: ScopeId) -> ScopeId {
        let is_function =
            |id: &&ScopeId| matches!(self.problem.frame(**id).kind, ScopeKind::Function(_));
        loop {
            let mut inner = self.children(frame).iter().filter(|id| !is_function(id));
            let (Some(&first), second) = (inner.next(), inner.next()) else {
                return frame;
            };

            if second.is_some()
                || self.problem.frame(first).is_conditional()
                || !self.goals(frame).is_empty()
            {
                return frame;
            }
            frame = first;
        }
    }
}
