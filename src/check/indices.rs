//! Fills the blank indices of proposed shapes with new variables.

use std::sync::Arc;

use super::Rejection;
use super::normaliser::Normaliser;
use crate::constraint::implications::{IndexVariable, Predicate, PredicateKind};
use crate::constraint::tree::ScopeId;
use crate::constraint::{Function, INDEX_LIMIT, Role, TYPE_SIZE_LIMIT};
use crate::logic::{Head, Linear, NumVar, Quantified, Type, TypeVar};

/// The surroundings of a part of a shape.
#[derive(Clone, Copy)]
struct Surroundings<'a> {
    scope: ScopeId,
    /// The type variables of the existentials around it.
    bound: &'a [TypeVar],
    /// The index variables that the scheme and the existentials around it bind.
    parameters: &'a [NumVar],
    /// Whether a caller outside the definition supplies it; `None` if no such caller sees it.
    given: Option<bool>,
}

impl Normaliser<'_> {
    /// The type with every flexible variable replaced by its value.
    pub(super) fn ground(&mut self, term: &Type) -> Result<Type, Rejection> {
        Ok(match term {
            Type::App(head, parts) if !parts.is_empty() => {
                self.count_work()?;
                let parts = parts.iter().map(|part| self.ground(part));
                Type::App(head.clone(), parts.collect::<Result<_, _>>()?)
            }
            Type::Exists(hidden) => {
                let body = self.ground(&hidden.body)?;
                Type::Exists(Arc::new(Quantified {
                    body,
                    ..(**hidden).clone()
                }))
            }
            _ => self.value_of(term)?,
        })
    }

    /// The value of a flexible variable; any other type stands for itself.
    pub(super) fn value_of(&mut self, term: &Type) -> Result<Type, Rejection> {
        if let Some(var) = self.without_value(term) {
            let shape = self.shape_of(var)?;
            let scope = self.constraint.type_vars[var.0 as usize].scope;
            self.out.values[var.0 as usize] = Some(self.with_unknowns(&shape, scope)?);
        }
        let value = match term {
            Type::Var(var) => self
                .out
                .values
                .get(self.out.unaliased(*var).0 as usize)
                .and_then(Option::as_ref),
            _ => None,
        };
        Ok(value.unwrap_or(term).clone())
    }

    /// The flexible variable that the type is, if it has no value yet.
    pub(super) fn without_value(&self, term: &Type) -> Option<TypeVar> {
        let Type::Var(var) = term else { return None };
        let var = self.out.unaliased(*var);
        let flexible = self.constraint.type_vars.get(var.0 as usize)?.role == Role::Flexible;
        (flexible && self.out.values[var.0 as usize].is_none()).then_some(var)
    }

    /// The shape with an unknown of `scope` for each index.
    pub(super) fn with_unknowns(
        &mut self,
        shape: &Type,
        scope: ScopeId,
    ) -> Result<Type, Rejection> {
        let unknowns = self.variables_for(shape, scope, Role::Flexible)?;
        let around = Surroundings {
            scope,
            bound: &[],
            parameters: &[],
            given: None,
        };
        self.fill(shape, &mut unknowns.iter(), around)
    }

    /// The signature of a function without annotation, with a parameter for each index.
    pub(super) fn with_parameters(
        &mut self,
        function: &Function,
    ) -> Result<(Type, Vec<NumVar>), Rejection> {
        let var = self
            .without_value(&function.signature)
            .ok_or(Rejection::Malformed)?;
        let (shape, scope) = (self.shape_of(var)?, function.scope);
        let parameters = self.variables_for(&shape, scope, Role::Rigid)?;
        let given = function.top_level.then_some(false);
        let around = Surroundings {
            scope,
            bound: &[],
            parameters: &parameters,
            given,
        };
        let signature = self.fill(&shape, &mut parameters.iter(), around)?;
        self.out.values[var.0 as usize] = Some(signature.clone());
        Ok((signature, parameters))
    }

    /// The scope of a rigid type variable.
    pub(super) fn scope_of(&self, var: TypeVar) -> Option<ScopeId> {
        let known = &self.constraint.type_vars;
        match known.get(var.0 as usize) {
            Some(variable) => (variable.role == Role::Rigid).then_some(variable.scope),
            None => (*self
                .out
                .shapes
                .new_variables
                .get(var.0 as usize - known.len())?)
            .filter(|scope| scope.index() < self.constraint.scopes.len()),
        }
    }

    pub(super) fn index_variable(&mut self, frame: ScopeId, role: Role) -> NumVar {
        let variables = &mut self.out.implications.variables;
        variables.push(IndexVariable {
            frame,
            role,
            span: self.span,
        });
        let var = NumVar(variables.len() as u32 - 1);
        if let Some(part) = self.part {
            self.out.in_functions.insert(var, part);
        }
        var
    }

    pub(super) fn count_work(&mut self) -> Result<(), Rejection> {
        self.work += 1;
        let small = self.work <= 8 * TYPE_SIZE_LIMIT;
        let few = self.out.implications.variables.len()
            <= self.constraint.steps.len() * 16 + TYPE_SIZE_LIMIT;
        if small && few {
            Ok(())
        } else {
            Err(Rejection::TooLarge(self.span))
        }
    }

    fn shape_of(&self, var: TypeVar) -> Result<Type, Rejection> {
        let shape = self.out.shapes.values.get(var.0 as usize);
        shape.cloned().flatten().ok_or(Rejection::Malformed)
    }

    /// A new variable for each index of the shape that is not inside an existential.
    fn variables_for(
        &mut self,
        shape: &Type,
        scope: ScopeId,
        role: Role,
    ) -> Result<Vec<NumVar>, Rejection> {
        let (mut variables, mut pending) = (Vec::new(), vec![shape]);
        while let Some(part) = pending.pop() {
            self.count_work()?;
            match part {
                Type::Index(_) if role == Role::Flexible => variables.push(self.unknown(scope)),
                Type::Index(_) => variables.push(self.index_variable(self.home(scope), role)),
                Type::App(_, parts) => pending.extend(parts.iter()),
                Type::Var(_) | Type::Exists(_) => {}
            }
        }
        if variables.len() > INDEX_LIMIT {
            Err(Rejection::TooLarge(self.span))
        } else {
            Ok(variables)
        }
    }

    fn fill(
        &mut self,
        shape: &Type,
        supply: &mut std::slice::Iter<NumVar>,
        around: Surroundings,
    ) -> Result<Type, Rejection> {
        Ok(match shape {
            Type::Index(_) => Type::Index(Linear::var(*supply.next().ok_or(Rejection::Malformed)?)),
            Type::Var(var) => {
                let visible = |scope| self.constraint.tree.encloses(scope, around.scope);
                if !around.bound.contains(var) && !self.scope_of(*var).is_some_and(visible) {
                    return Err(Rejection::Malformed);
                }
                shape.clone()
            }
            Type::App(_, parts) if parts.is_empty() => shape.clone(),
            Type::App(head, parts) => {
                let filled = parts.iter().enumerate().map(|(position, part)| {
                    let flips = *head == Head::Arrow && position == 0;
                    let given = around.given.map(|given| given != flips);
                    self.fill(part, supply, Surroundings { given, ..around })
                });
                Type::App(head.clone(), filled.collect::<Result<_, _>>()?)
            }
            Type::Exists(hidden) => {
                let is_new = |var: &TypeVar| var.0 as usize >= self.constraint.type_vars.len();
                if !hidden
                    .type_vars
                    .iter()
                    .all(|var| is_new(var) && self.scope_of(*var).is_none())
                {
                    return Err(Rejection::Malformed);
                }
                let num_vars = self.variables_for(&hidden.body, around.scope, Role::Bound)?;
                let parameters = [&num_vars, around.parameters].concat();
                let bound = [&hidden.type_vars, around.bound].concat();
                let inside = Surroundings {
                    bound: &bound,
                    parameters: &parameters,
                    ..around
                };
                let body = self.fill(&hidden.body, &mut num_vars.iter(), inside)?;
                let kind = PredicateKind::Postcondition {
                    hidden: num_vars.len(),
                    given: around.given == Some(true),
                };
                let frame = self.home(around.scope);
                Type::Exists(Arc::new(Quantified {
                    type_vars: hidden.type_vars.clone(),
                    num_vars,
                    predicate: Some(self.add_predicate(Predicate {
                        frame,
                        parameters,
                        kind,
                    })),
                    ..Quantified::plain(body)
                }))
            }
        })
    }
}
