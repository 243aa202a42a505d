//! The constraint in normal form: once the shapes are known, only implications between
//! linear atoms and predicate variables are left, under a tree of frames.

use rustc_hash::FxHashMap;

use super::proposal::{Numbers, Witness};
use super::tree::{ScopeId, ScopeTree};
use super::{FunctionId, Reason, Role, ScopeKind};
use crate::diagnostic::Span;
use crate::logic::{Atom, Domain, Linear, NumVar, PredicateId, PredicateUse, Rational};

#[derive(Clone, Debug, Default)]
pub struct Implications {
    pub tree: ScopeTree,
    pub frames: Vec<Frame>,
    /// In source order.
    pub goals: Vec<Goal>,
    pub predicates: Vec<Predicate>,
    /// By [`NumVar`].
    pub variables: Vec<IndexVariable>,
    pub quotients: Vec<Quotient>,
    pub domain: Domain,
    /// Frames without goals that no precondition should rule out, such as the third round of a loop.
    pub probes: Vec<ScopeId>,
}

/// A scope that has variables or premises.
#[derive(Clone, Debug)]
pub struct Frame {
    pub kind: ScopeKind,
    pub facts: Vec<Atom>,
    /// A precondition inside its function, or a postcondition where it is unpacked.
    pub assumed: Option<PredicateUse>,
    /// The branch whose body starts here.
    pub branch: Option<Span>,
    /// It is meant to be unreachable.
    pub absurd: bool,
    pub source: Source,
}

/// Where the premises of a frame come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// A pattern, a guard or a precondition.
    Branch,
    /// An existential that is opened.
    Existential,
    /// The invariants of the types of values that exist by now.
    Invariants,
}

#[derive(Clone, Debug)]
pub struct Goal {
    pub frame: ScopeId,
    pub claim: Claim,
    pub span: Span,
    pub reason: Reason,
}

#[derive(Clone, Debug)]
pub enum Claim {
    Atom(Atom),
    /// Two indices of a type: the actual and the expected one.
    Same(Linear, Linear),
    Predicate(PredicateUse),
}

/// Its formula may mention its parameters and any variable that is visible from `frame`.
#[derive(Clone, Debug)]
pub struct Predicate {
    pub frame: ScopeId,
    pub parameters: Vec<NumVar>,
    pub kind: PredicateKind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum PredicateKind {
    /// `annotated` is the part of the formula that the user wrote.
    Precondition {
        function: FunctionId,
        top_level: bool,
        annotated: Option<Vec<Atom>>,
        /// The parameters that occur only in what the function gives, not in what it takes.
        results: Vec<NumVar>,
    },
    /// Its first `hidden` parameters are those of the existential. If `given`, the value comes
    /// from a caller, so the formula says what is needed rather than what is known.
    Postcondition { hidden: usize, given: bool },
}

#[derive(Clone, Copy, Debug)]
pub struct IndexVariable {
    pub frame: ScopeId,
    pub role: Role,
    pub span: Span,
}

/// `variable = ⌊dividend / divisor⌋`. Its two bounds are among the facts of its frame.
#[derive(Clone, Debug)]
pub struct Quotient {
    pub variable: NumVar,
    pub dividend: Linear,
    pub divisor: Rational,
}

impl Implications {
    pub fn frame(&self, id: ScopeId) -> &Frame {
        &self.frames[id.index()]
    }

    pub fn predicate(&self, id: PredicateId) -> &Predicate {
        &self.predicates[id.0 as usize]
    }

    pub fn predicate_ids(&self) -> impl DoubleEndedIterator<Item = PredicateId> + use<> {
        (0..self.predicates.len() as u32).map(PredicateId)
    }

    pub fn variable(&self, var: NumVar) -> &IndexVariable {
        &self.variables[var.0 as usize]
    }

    /// The facts of the frame and of those around it, the innermost first.
    pub fn facts_around(&self, frame: ScopeId) -> impl Iterator<Item = &Atom> {
        (self.tree.outwards(frame)).flat_map(|id| &self.frame(id).facts)
    }

    /// The frame, or if it only adds invariants, the one that it goes on from.
    pub fn branch_of(&self, frame: ScopeId) -> ScopeId {
        let mut outwards = self.tree.outwards(frame);
        (outwards.find(|id| self.frame(*id).source != Source::Invariants)).unwrap_or(ScopeId::ROOT)
    }

    /// Whether `frame` is `outer`, or only adds invariants to it.
    pub fn goes_on_from(&self, frame: ScopeId, outer: ScopeId) -> bool {
        let mut outwards = self.tree.outwards(frame);
        outwards.find(|id| *id == outer || self.frame(*id).source != Source::Invariants)
            == Some(outer)
    }

    /// Whether the goal's branch is meant to be unreachable.
    pub fn is_meant_unreachable(&self, goal: &Goal) -> bool {
        matches!(goal.reason, Reason::Unreachable) || self.frame(goal.frame).absurd
    }

    /// Drops each invariant that is plainly true, or is a fact of a frame further out.
    pub fn drop_repeated_invariants(&mut self) {
        if self
            .frames
            .iter()
            .all(|frame| frame.source != Source::Invariants)
        {
            return;
        }
        let mut stated: FxHashMap<Atom, Vec<ScopeId>> = FxHashMap::default();
        for (id, frame) in self.tree.ids().zip(&mut self.frames) {
            frame.facts.retain(|fact| {
                let places = stated.entry(fact.clone()).or_default();
                let is_known = fact.truth() == Some(true)
                    || places.iter().any(|it| self.tree.encloses(*it, id));
                places.extend((!is_known).then_some(id));
                !is_known || frame.source != Source::Invariants
            });
        }
    }

    pub fn is_visible(&self, var: NumVar, from: ScopeId) -> bool {
        let variable = self.variable(var);
        variable.role != Role::Bound && self.tree.encloses(variable.frame, from)
    }

    /// Whether the predicate's formula may mention the variable.
    pub fn may_mention(&self, id: PredicateId, var: NumVar) -> bool {
        let predicate = self.predicate(id);
        predicate.parameters.contains(&var) || self.is_visible(var, predicate.frame)
    }

    /// An atom of a predicate's formula, at the arguments of one use.
    pub fn instantiate(&self, applied: &PredicateUse, atom: &Atom) -> Atom {
        let parameters = &self.predicate(applied.id).parameters;
        let argument = |var| Some(&applied.arguments[parameters.iter().position(|p| *p == var)?]);
        atom.map(|form| form.substitute(argument))
    }

    pub fn substitute(&mut self, values: &FxHashMap<NumVar, Linear>) {
        let change = |form: &mut Linear| {
            if form.vars().any(|var| values.contains_key(&var)) {
                *form = form.substitute(|var| values.get(&var));
            }
        };
        let change_atom = |atom: &mut Atom| {
            if atom.vars().any(|var| values.contains_key(&var)) {
                *atom = atom.map(|form| form.substitute(|var| values.get(&var)));
            }
        };
        for frame in &mut self.frames {
            frame.facts.iter_mut().for_each(change_atom);
            frame
                .assumed
                .iter_mut()
                .flat_map(|p| &mut p.arguments)
                .for_each(change);
        }
        for goal in &mut self.goals {
            match &mut goal.claim {
                Claim::Atom(atom) => change_atom(atom),
                Claim::Same(actual, expected) => [actual, expected].into_iter().for_each(change),
                Claim::Predicate(applied) => applied.arguments.iter_mut().for_each(change),
            }
        }
        for predicate in &mut self.predicates {
            if let PredicateKind::Precondition {
                annotated: Some(atoms),
                ..
            } = &mut predicate.kind
            {
                atoms.iter_mut().for_each(change_atom);
            }
        }
        self.quotients
            .iter_mut()
            .for_each(|quotient| change(&mut quotient.dividend));
    }

    pub fn add_frame(&mut self, parent: Option<ScopeId>, mut frame: Frame) -> ScopeId {
        frame.absurd |= parent.is_some_and(|parent| self.frame(parent).absurd);
        self.frames.push(frame);
        self.tree.add(parent)
    }

    /// Whether a premise or a claim has a number in it that is not whole.
    pub fn has_fraction(&self) -> bool {
        let atoms = self
            .frames
            .iter()
            .filter(|it| it.source != Source::Invariants)
            .flat_map(|it| &it.facts);
        let atoms = atoms.chain(self.predicates.iter().flat_map(Predicate::annotated));
        let mut forms = atoms
            .flat_map(Atom::forms)
            .chain(self.goals.iter().flat_map(|it| it.claim.forms()));
        forms.any(|form| !form.is_integral())
    }

    /// The variables that a premise or a claim mentions, in order.
    pub fn used_variables(&self) -> Vec<NumVar> {
        let facts = self
            .frames
            .iter()
            .flat_map(|it| &it.facts)
            .flat_map(Atom::forms);
        let opened = self
            .frames
            .iter()
            .flat_map(|it| &it.assumed)
            .flat_map(|it| &it.arguments);
        let claimed = self.goals.iter().flat_map(|it| it.claim.forms());
        let mut used: Vec<NumVar> = facts
            .chain(opened)
            .chain(claimed)
            .flat_map(Linear::vars)
            .collect();
        used.sort_unstable();
        used.dedup();
        used
    }

    /// Makes the variable a quotient, in its own frame.
    pub fn add_quotient(&mut self, frame: ScopeId, quotient: Quotient) {
        let remainder =
            &quotient.dividend - &Linear::var(quotient.variable).scale(&quotient.divisor);
        let excess = remainder.shift(&(&Rational::ONE - &quotient.divisor));
        self.frames[frame.index()]
            .facts
            .extend([Atom::Le(-&remainder), Atom::Le(excess)]);
        self.quotients.push(quotient);
    }

    /// Gives the unknowns their witnesses, which must not be circular. One that is linear is
    /// replaced, and is in the map that is returned. Any other becomes a fact of its frame.
    pub fn fix_unknowns(&mut self, numbers: &Numbers) -> FxHashMap<NumVar, Linear> {
        let mut others: Vec<_> = numbers
            .witnesses
            .iter()
            .filter(|it| !matches!(it.1, Witness::Exactly(_)))
            .collect();
        others.sort_by_key(|entry| entry.0);
        for (unknown, witness) in others {
            let variable = &mut self.variables[unknown.0 as usize];
            variable.role = Role::Rigid;
            (self.frames[variable.frame.index()].facts).extend(witness.facts(*unknown));
        }
        let values = numbers.linear_values();
        self.substitute(&values);
        values
    }
}

impl Frame {
    /// With no premise.
    pub fn new(kind: ScopeKind) -> Frame {
        Frame {
            kind,
            facts: Vec::new(),
            assumed: None,
            branch: None,
            absurd: false,
            source: Source::Branch,
        }
    }

    /// Whether it has a premise that some run may fail.
    pub fn is_conditional(&self) -> bool {
        self.source != Source::Invariants && (self.assumed.is_some() || !self.facts.is_empty())
    }
}

impl Claim {
    /// The claim as an atom, unless it is a predicate.
    pub fn atom(&self) -> Option<Atom> {
        match self {
            Claim::Atom(atom) => Some(atom.clone()),
            Claim::Same(actual, expected) => Some(Atom::equal(actual, expected)),
            Claim::Predicate(_) => None,
        }
    }

    pub fn predicate(&self) -> Option<&PredicateUse> {
        match self {
            Claim::Predicate(applied) => Some(applied),
            _ => None,
        }
    }

    pub fn forms(&self) -> impl Iterator<Item = &Linear> {
        let (forms, extra) = match self {
            Claim::Atom(atom) => (atom.forms(), None),
            Claim::Same(actual, expected) => (std::slice::from_ref(actual), Some(expected)),
            Claim::Predicate(applied) => (applied.arguments.as_slice(), None),
        };
        forms.iter().chain(extra)
    }
}

impl Predicate {
    pub fn is_top_level(&self) -> bool {
        matches!(
            self.kind,
            PredicateKind::Precondition {
                top_level: true,
                ..
            }
        )
    }

    pub fn is_precondition(&self) -> bool {
        matches!(self.kind, PredicateKind::Precondition { .. })
    }

    /// The variables of the existential, for a postcondition.
    pub fn hidden(&self) -> &[NumVar] {
        match self.kind {
            PredicateKind::Postcondition { hidden, .. } => &self.parameters[..hidden],
            PredicateKind::Precondition { .. } => &[],
        }
    }

    /// The parameters that occur only in the result, for a precondition.
    pub fn results(&self) -> &[NumVar] {
        match &self.kind {
            PredicateKind::Precondition { results, .. } => results,
            PredicateKind::Postcondition { .. } => &[],
        }
    }

    pub fn annotated(&self) -> &[Atom] {
        match &self.kind {
            PredicateKind::Precondition {
                annotated: Some(atoms),
                ..
            } => atoms,
            _ => &[],
        }
    }
}
