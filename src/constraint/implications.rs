//! The constraint in normal form: once the shapes are known, only implications between
//! linear atoms and predicate variables are left, under a tree of frames.

use rustc_hash::FxHashMap;

use super::proposal::Witness;
use super::tree::{ScopeId, ScopeTree};
use super::{FunctionId, Reason, Role, ScopeKind};
use crate::diagnostic::Span;
use crate::logic::{Atom, Linear, NumVar, PredicateId, PredicateUse, Rational};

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
    /// The indices of the arguments, the constructor fields and the unpacked values.
    pub sizes: Vec<Linear>,
    /// What stands for `n` in a size like `2 n`, and so may be a fraction.
    pub scaled: Vec<Linear>,
    /// Each chosen unknown with each form that it may equal.
    pub choices: Vec<(NumVar, Linear)>,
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
    /// Its facts come from an existential type.
    pub unpacked: bool,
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
        let chosen = self.choices.iter_mut().map(|choice| &mut choice.1);
        self.sizes
            .iter_mut()
            .chain(&mut self.scaled)
            .chain(chosen)
            .for_each(change);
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

    /// Gives an unknown its value, as a fact of its frame.
    pub fn define(&mut self, unknown: NumVar, witness: &Witness) {
        let (frame, variable) = (self.variable(unknown).frame, Linear::var(unknown));
        self.variables[unknown.0 as usize].role = Role::Rigid;
        let excesses = witness.forms().iter().map(|form| form - &variable);
        let facts = match witness {
            Witness::Exactly(_) => excesses.map(Atom::Eq).collect(),
            Witness::Greatest(_) => Atom::max_is_zero(&excesses.collect::<Vec<_>>()),
            Witness::Least(_) => {
                Atom::max_is_zero(&excesses.map(|excess| -&excess).collect::<Vec<_>>())
            }
            Witness::Floor(form) => {
                let divisor = &Rational::ONE / &form.grain();
                return self.add_quotient(
                    frame,
                    Quotient {
                        variable: unknown,
                        dividend: form.scale(&divisor),
                        divisor,
                    },
                );
            }
        };
        self.frames[frame.index()].facts.extend(facts);
        self.choices
            .extend(witness.forms().iter().map(|form| (unknown, form.clone())));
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
