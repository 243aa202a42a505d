//! What the checker has proved about the inside of a definition.

use std::sync::Arc;

use super::Rejection;
use super::normaliser::Normalised;
use super::numbers::{Closed, close};
use crate::constraint::implications::{Claim, Implications};
use crate::constraint::proposal::{Numbers, Shapes};
use crate::constraint::tree::ScopeId;
use crate::constraint::{Constraint, LocalType, Role};
use crate::diagnostic::Span;
use crate::logic::{
    Atom, Domain, Head, Linear, NumVar, PredicateId, Quantified, Scheme, Type, TypeVar,
};
use crate::resolve::tree::{LocalId, NodeId};

/// The types and facts of one definition. All its answers share one space of variables.
#[derive(Debug)]
pub struct Typing {
    constraint: Arc<Constraint>,
    types: Normalised,
    numbers: Closed,
    /// By type variable.
    roles: Vec<Role>,
}

/// `premises ⇒ conclusion`, for all values of the variables.
#[derive(Clone, Debug)]
pub struct Obligation {
    pub span: Span,
    pub premises: Vec<Atom>,
    pub conclusion: Atom,
    pub domain: Domain,
}

/// Proves the implications under a proposal for the numbers.
pub fn prove_numbers(
    constraint: &Arc<Constraint>,
    mut types: Normalised,
    numbers: &Numbers,
) -> Result<Typing, Rejection> {
    let numbers = close(std::mem::take(&mut types.implications), numbers)?;
    Ok(Typing {
        constraint: constraint.clone(),
        types,
        numbers,
        roles: constraint.type_vars.iter().map(|it| it.role).collect(),
    })
}

/// Moves the items, since `shrink_to_fit` lets the allocator keep a block of twice their size.
fn fit<T>(items: &mut Vec<T>) {
    if items.len() < items.capacity() {
        let mut exact = Vec::with_capacity(items.len());
        exact.append(items);
        *items = exact;
    }
}

impl Typing {
    /// Lets go of what only the proof needed, the steps of the constraint above all.
    pub fn shrink(&mut self) {
        if let Some(constraint) = Arc::get_mut(&mut self.constraint) {
            (
                constraint.steps,
                constraint.type_vars,
                constraint.is_instance,
            ) = Default::default();
            fit(&mut constraint.scopes);
            fit(&mut constraint.num_vars);
            fit(&mut constraint.functions);
        }
        let Shapes {
            values,
            instances,
            hidden,
            ..
        } = &mut self.types.shapes;
        (*instances, *hidden) = Default::default();
        let known = &mut self.types.values;
        known.resize(known.len().max(values.len()), None);
        for (known, shape) in known.iter_mut().zip(std::mem::take(values)) {
            *known = known.take().or(shape);
        }
        for (position, alias) in std::mem::take(&mut self.types.aliases)
            .into_iter()
            .enumerate()
        {
            if let Some(alias) = alias {
                known[position] = known[alias.0 as usize].clone();
            }
        }
        fit(known);
        fit(&mut self.types.signatures);
        self.numbers.values.shrink_to_fit();
        let problem = &mut self.numbers.problem;
        problem.frames.iter_mut().for_each(|it| fit(&mut it.facts));
        fit(&mut problem.frames);
        fit(&mut problem.variables);
        (problem.goals).retain(|it| !matches!(&it.claim, Claim::Same(one, other) if one == other));
        fit(&mut problem.goals);
        fit(&mut problem.predicates);
    }

    /// The type of an expression or a pattern. A type variable in it is generalised by an
    /// enclosing binding, hidden by an enclosing pattern or existential, or unconstrained.
    pub fn type_of(&self, node: NodeId) -> Type {
        match self.constraint.nodes.get(node.0 as usize) {
            Some(Some((_, known))) => self.finished(known),
            _ => Type::tuple(Vec::new()),
        }
    }

    /// False for a node that was lowered away, such as the `ref` of a variable.
    pub fn has_type(&self, node: NodeId) -> bool {
        matches!(self.constraint.nodes.get(node.0 as usize), Some(Some(_)))
    }

    /// [`Self::type_of`], rewritten by the type equations that hold at the node.
    pub fn refined_type_of(&self, node: NodeId) -> Type {
        match &self.types.unifiers[self.scope_at(node).index()] {
            Some(unifier) => self.finished(&unifier.apply(&self.type_of(node))),
            None => self.type_of(node),
        }
    }

    /// The scheme of a local. One that is monomorphic has no variables of its own.
    pub fn scheme_of(&self, local: LocalId) -> Scheme {
        let mut scheme = self.scheme_with_ghosts(local);
        if let Some(Some(LocalType::Generalised(id))) = self.constraint.locals.get(local.0 as usize)
        {
            scheme.body = scheme
                .body
                .after(self.constraint.function(*id).ghosts)
                .clone();
        }
        scheme
    }

    /// The same, with its [ghost parameters](crate::logic::fields).
    pub fn scheme_with_ghosts(&self, local: LocalId) -> Scheme {
        match self.constraint.locals.get(local.0 as usize) {
            Some(Some(LocalType::Monomorphic(_, known))) => Scheme::plain(self.finished(known)),
            Some(Some(LocalType::Generalised(id))) => match &self.types.signatures[id.0 as usize] {
                Some(signature) => self.finished_quantifier(signature),
                None => Scheme::plain(self.finished(&self.constraint.function(*id).signature)),
            },
            _ => Scheme::plain(Type::tuple(Vec::new())),
        }
    }

    /// The existential type into which this tail expression is packed, if it is. An expression
    /// whose own type is existential is unpacked first, as is the value of a `let`.
    pub fn packed_into(&self, node: NodeId) -> Option<Type> {
        self.constraint
            .packed
            .get(&node)
            .map(|target| self.finished(target))
    }

    /// The arithmetic facts that hold at the node.
    pub fn facts_at(&self, node: NodeId) -> Vec<Atom> {
        self.facts_in(self.frame_at(node))
    }

    /// The type equations that hold at the node.
    pub fn equations_at(&self, node: NodeId) -> Vec<(Type, Type)> {
        let mut equations = Vec::new();
        for scope in self.constraint.tree.outwards(self.scope_at(node)) {
            let own = self.constraint.scope(scope).equations.iter().rev();
            equations.extend(own.map(|(left, right)| (self.finished(left), self.finished(right))));
        }
        equations.reverse();
        equations
    }

    /// Whether the type equations at the node contradict each other.
    pub fn is_impossible(&self, node: NodeId) -> bool {
        self.types.unifiers[self.scope_at(node).index()].is_none()
    }

    /// Whether nothing but the definition's own needs decides the variable.
    pub fn is_flexible(&self, var: TypeVar) -> bool {
        self.roles
            .get(var.0 as usize)
            .is_none_or(|it| *it == Role::Flexible)
    }

    /// A number above that of every variable of either sort in this typing.
    pub fn variable_bound(&self) -> u32 {
        self.types
            .next_type_var
            .max(self.first_multiple(PredicateId(self.numbers.formulas.len() as u32)))
    }

    /// Each proof obligation of the solution, other than `0 = 0` and the like.
    pub fn obligations(&self) -> Vec<Obligation> {
        let mut obligations = Vec::new();
        for goal in &self.numbers.problem.goals {
            let mut conclusions = self.numbers.conclusions(goal);
            conclusions.retain(|atom| !matches!(atom, Atom::Eq(form) if form.is_zero()));
            for conclusion in conclusions {
                let premises = self.facts_in(goal.frame);
                obligations.push(Obligation {
                    span: goal.span,
                    premises,
                    conclusion,
                    domain: self.numbers.problem.domain,
                });
            }
        }
        obligations
    }

    /// The outermost branches that no run can take, other than those meant so.
    pub fn unreachable_branches(&self) -> &[Span] {
        &self.numbers.unreachable
    }

    pub fn constraint(&self) -> &Constraint {
        &self.constraint
    }

    /// The implications that were proved, with the unknowns replaced.
    pub fn implications(&self) -> &Implications {
        &self.numbers.problem
    }

    /// The formula of each of their predicates.
    pub fn formulas(&self) -> &[Vec<Atom>] {
        &self.numbers.formulas
    }

    /// The types with their unknowns left in, for [`Self::value_of`] to replace.
    pub fn normalised(&self) -> &Normalised {
        &self.types
    }

    pub fn value_of(&self, form: &Linear) -> Linear {
        form.substitute(|var| self.numbers.values.get(&var))
    }

    pub fn frame_at(&self, node: NodeId) -> ScopeId {
        self.types.latest[self.scope_at(node).index()]
    }

    pub fn scope_at(&self, node: NodeId) -> ScopeId {
        let recorded = self
            .constraint
            .nodes
            .get(node.0 as usize)
            .and_then(Option::as_ref);
        recorded.map_or(ScopeId::ROOT, |entry| entry.0)
    }

    /// See [`StepKind::Machine`](crate::constraint::StepKind::Machine).
    pub fn machine_values(&self) -> impl Iterator<Item = (ScopeId, Type, Option<Span>)> {
        (self.types.machine_values.iter())
            .map(|(frame, value, span)| (*frame, self.finished(value), *span))
    }

    pub fn facts_in(&self, frame: ScopeId) -> Vec<Atom> {
        let frames: Vec<_> = self.numbers.problem.tree.outwards(frame).collect();
        frames
            .iter()
            .rev()
            .flat_map(|frame| self.numbers.premises(*frame))
            .collect()
    }

    fn finished(&self, term: &Type) -> Type {
        match self.types.head(term) {
            Type::Index(form) => Type::Index(self.value_of(form)),
            Type::App(head, parts) => {
                let untagged = match head {
                    Head::Named(name) => self.constraint.tagged.get(name).copied(),
                    _ => None,
                };
                let parts = parts.iter().take(untagged.unwrap_or(usize::MAX));
                Type::App(head.clone(), parts.map(|p| self.finished(p)).collect())
            }
            Type::Exists(hidden) => Type::Exists(Arc::new(self.finished_quantifier(hidden))),
            variable => variable.clone(),
        }
    }

    fn finished_quantifier(&self, quantified: &Quantified) -> Quantified {
        let (mut formula, mut num_vars) = (quantified.formula.clone(), quantified.num_vars.clone());
        if let Some(applied) = &quantified.predicate {
            let multiples = (self.first_multiple(applied.id)..).map(NumVar);
            // A type says that `n / 2` is whole by giving it a name.
            for (atom, multiple) in self.numbers.formula_at(applied).into_iter().zip(multiples) {
                formula.push(match atom {
                    Atom::Whole(form) => {
                        num_vars.push(multiple);
                        Atom::equal(&form, &Linear::var(multiple)).normalised()
                    }
                    _ => atom,
                });
            }
        }
        Quantified {
            type_vars: quantified.type_vars.clone(),
            num_vars,
            formula: (formula.iter().map(|it| it.map(|form| self.value_of(form)))).collect(),
            ..Quantified::plain(self.finished(&quantified.body))
        }
    }

    /// From this number on, each atom of the predicate's formula has a variable to itself.
    fn first_multiple(&self, id: PredicateId) -> u32 {
        let before = self.numbers.formulas[..id.0 as usize].iter().map(Vec::len);
        (self.numbers.problem.variables.len() + before.sum::<usize>()) as u32
    }
}
