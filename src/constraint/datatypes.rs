//! The clauses for the invariants of datatypes: what all their values satisfy.
//!
//! Each type has a predicate over its indices. Each constructor claims it of its result, given
//! its constraint and the invariants of its fields. By induction, a solution holds of every value.

use std::sync::Arc;

use super::implications::{
    Claim, Frame, Goal, Implications, IndexVariable, Predicate, PredicateKind, Source,
};
use super::tree::ScopeId;
use super::{Reason, Role, ScopeKind};
use crate::diagnostic::Span;
use crate::logic::{
    Atom, Head, Linear, NumVar, PredicateId, PredicateUse, Substitution, Type, TypeName,
};
use crate::lower::RecordFacts;
use crate::resolve::tree::Constructor;

/// What is known of each named type.
pub type Catalogue<'a> = dyn Fn(&TypeName) -> Arc<TypeFacts> + 'a;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct TypeFacts {
    /// What all its values satisfy. `NumVar(i)` is its `i`-th index.
    pub invariant: Vec<Atom>,
    /// By parameter.
    pub variances: Vec<Variance>,
    /// Without their places in the source.
    pub constructors: Vec<Arc<Constructor>>,
    pub record: RecordFacts,
}

/// How a type uses one of its parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variance {
    /// Its values only give values of that type.
    Covariant,
    /// They may take them too.
    Invariant,
    /// It is an index, or matching a constructor may tell what it is.
    Refined,
}

impl TypeFacts {
    pub fn variance(&self, position: usize) -> Variance {
        (self.variances.get(position).copied()).unwrap_or(Variance::Invariant)
    }

    pub fn is_mutable(&self) -> bool {
        self.variances.contains(&Variance::Invariant)
    }
}

/// One of some types whose constructors hold values of one another.
pub struct Member<'a> {
    pub name: &'a TypeName,
    pub indices: usize,
    pub constructors: Vec<&'a Arc<Constructor>>,
}

/// The named types with indices that a value of the type surely holds, each with those indices.
pub fn held(value: &Type) -> Vec<(&TypeName, Vec<Linear>)> {
    match value {
        Type::App(Head::Tuple, parts) => parts.iter().flat_map(held).collect(),
        Type::App(Head::Named(name), parts) => {
            let indices = parts.iter().filter(|part| matches!(part, Type::Index(_)));
            let indices: Vec<Linear> = indices.flat_map(Type::indices).collect();
            (!indices.is_empty())
                .then_some((name, indices))
                .into_iter()
                .collect()
        }
        Type::App(Head::Arrow, _) | Type::Var(_) | Type::Index(_) | Type::Exists(_) => Vec::new(),
    }
}

/// The invariant of a type, at these indices.
pub fn instance(invariant: &[Atom], indices: &[Linear]) -> Vec<Atom> {
    let at = |atom: &Atom| atom.map(|form| form.substitute(|var| indices.get(var.0 as usize)));
    invariant.iter().map(at).collect()
}

/// The predicates are the members, in order. `others` is asked only about other types.
pub fn clauses(members: &[Member], others: &Catalogue) -> Implications {
    let mut problem = Implications::default();
    problem.add_frame(None, Frame::new(ScopeKind::Sequel));
    for member in members {
        let parameters = (0..member.indices)
            .map(|_| variable(&mut problem, ScopeId::ROOT, Role::Bound))
            .collect();
        let kind = PredicateKind::Postcondition {
            hidden: member.indices,
            given: false,
        };
        problem.predicates.push(Predicate {
            frame: ScopeId::ROOT,
            parameters,
            kind,
        });
    }
    let applied = |name: &TypeName, arguments: Vec<Linear>| {
        let position = members.iter().position(|member| member.name == name)?;
        Some(PredicateUse {
            id: PredicateId(position as u32),
            arguments,
        })
    };
    for constructor in members.iter().flat_map(|member| &member.constructors) {
        let home = problem.add_frame(Some(ScopeId::ROOT), Frame::new(ScopeKind::Sequel));
        let mut own = Substitution::default();
        for var in &constructor.scheme.num_vars {
            own.numbers
                .insert(*var, Linear::var(variable(&mut problem, home, Role::Rigid)));
        }
        let (opened, mut frame) = (own.open(&constructor.scheme), home);
        problem.frames[home.index()].facts = opened.formula;
        for (name, indices) in held(&own.apply(&Type::tuple(constructor.fields.clone()))) {
            let mut field = Frame {
                source: Source::Existential,
                ..Frame::new(ScopeKind::Sequel)
            };
            field.assumed = applied(name, indices.clone());
            if field.assumed.is_none() {
                field.facts = instance(&others(name).invariant, &indices);
            }
            frame = problem.add_frame(Some(frame), field);
        }
        let claims = held(&opened.body)
            .into_iter()
            .filter_map(|(name, indices)| applied(name, indices));
        problem.goals.extend(claims.map(|it| Goal {
            frame,
            claim: Claim::Predicate(it),
            span: constructor.span.unwrap_or_default(),
            reason: Reason::Constructor(Arc::clone(constructor)),
        }));
    }
    problem.tree.seal();
    problem
}

fn variable(problem: &mut Implications, frame: ScopeId, role: Role) -> NumVar {
    problem.variables.push(IndexVariable {
        frame,
        role,
        span: Span::default(),
    });
    NumVar(problem.variables.len() as u32 - 1)
}
