//! Proves the type equations of a constraint, and turns what they say of indices into goals.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Rejection;
use super::normaliser::{Normalised, Normaliser, Place};
use crate::constraint::datatypes::Catalogue;
use crate::constraint::implications::{
    Claim, Frame, Goal, Implications, IndexVariable, Predicate, PredicateKind, Quotient,
};
use crate::constraint::proposal::Shapes;
use crate::constraint::tree::ScopeId;
use crate::constraint::{Constraint, FunctionId, Reason, Role, ScopeKind, StepId, StepKind, Why};
use crate::diagnostic::Span;
use crate::logic::{
    Atom, Linear, NumVar, PredicateId, PredicateUse, Quantified, Substitution, Type, TypeVar,
};

pub fn prove_shapes(
    constraint: &Constraint,
    shapes: Shapes,
    types: &Catalogue,
) -> Result<Normalised, Rejection> {
    let variables = constraint.num_vars.iter().map(|variable| IndexVariable {
        frame: ScopeId::ROOT,
        role: variable.role,
        span: variable.span,
    });
    let mut normaliser = Normaliser {
        constraint,
        types,
        binds: scopes_with_rigid_variables(constraint),
        out: Normalised {
            implications: Implications {
                variables: variables.collect(),

                ..Implications::default()
            },
            frames: vec![ScopeId::ROOT; constraint.scopes.len()],
            latest: vec![ScopeId::ROOT; constraint.scopes.len()],
            unifiers: vec![None; constraint.scopes.len()],
            values: vec![None; constraint.type_vars.len()],
            aliases: vec![None; constraint.type_vars.len()],
            signatures: vec![None; constraint.functions.len()],
            next_type_var: (constraint.type_vars.len() + shapes.new_variables.len()) as u32,
            shapes,
            in_functions: FxHashMap::default(),
            mixes_numbers: false,
            machine_values: Vec::new(),
        },
        unplaced: (0..)
            .map(NumVar)
            .zip(constraint.num_vars.iter().map(|it| it.scope))
            .collect(),
        calls: FxHashMap::default(),
        span: Span::default(),
        work: 0,
        part: None,
    };
    for id in constraint.step_ids() {
        normaliser.step(id)?;
    }
    let mut out = normaliser.out;
    let rigid = (0..)
        .map(NumVar)
        .zip(&constraint.num_vars)
        .filter(|it| it.1.role != Role::Flexible);
    let mut scopes = normaliser.unplaced;
    scopes.extend(rigid.map(|(var, it)| (var, it.scope)));
    out.implications
        .quotients
        .iter()
        .for_each(|it| _ = scopes.remove(&it.variable));
    for (var, scope) in scopes {
        out.implications.variables[var.0 as usize].frame = out.frames[scope.index()];
    }
    out.implications.tree.seal();
    Ok(out)
}

impl Normaliser<'_> {
    fn step(&mut self, id: StepId) -> Result<(), Rejection> {
        let step = self.constraint.step(id);
        (self.span, self.work) = (step.span, 0);
        match &step.kind {
            StepKind::Enter => return self.enter(step.scope, false),
            StepKind::Declare(function) => return self.declare(*function),
            StepKind::Unpack {
                value, contents, ..
            } => return self.unpack(id, value, *contents),
            _ => {}
        }
        let Some(unifier) = self.out.unifiers[step.scope.index()].clone() else {
            return Ok(());
        };
        let (home, frame) = (
            self.out.frames[step.scope.index()],
            self.out.latest[step.scope.index()],
        );
        let place = |why| Place {
            frame,
            unifier: &unifier,
            why,
            is_ground: [false; 2],
        };
        match &step.kind {
            StepKind::Equal {
                actual,
                expected,
                why,
            } => self.relate(actual, expected, false, place(*why))?,
            StepKind::Holds(atom, reason) => {
                self.demand(frame, Claim::Atom(atom.clone()), reason.clone())
            }
            StepKind::Absurd => {
                self.demand(frame, Claim::Atom(Atom::falsehood()), Reason::Unreachable)
            }
            StepKind::Exists {
                value,
                contents,
                is_recursive,
            } => {
                let (mut known, mut has_opened) = (value.clone(), false);
                if let Some(contents) = contents {
                    has_opened = self.name_contents(step.scope, value, *contents, &unifier)?;
                    known = Type::Var(*contents);
                }
                if has_opened || !is_recursive {
                    let (facts, at) = (self.invariants_of(&known, &unifier)?, step.scope.index());
                    self.out.latest[at] = self.knowing(self.out.latest[at], facts);
                }
            }
            StepKind::Machine { value, computed } => {
                let value = unifier.head(&self.ground(value)?).clone();
                self.out
                    .machine_values
                    .push((frame, value, computed.then_some(step.span)));
            }
            StepKind::Arbitrary(known) => self.admit_any(known, place(Why::Result))?,
            StepKind::Call(function, instance) => {
                let applied = self.calls.remove(instance).ok_or(Rejection::Malformed)?;
                self.demand(
                    frame,
                    Claim::Predicate(applied),
                    Reason::Function(*function),
                );
            }
            StepKind::Cyclic(known) => {
                for atom in self.invariants_of(known, &unifier)? {
                    self.demand(home, Claim::Atom(atom), Reason::Invariant);
                }
            }
            StepKind::Use { function, instance } => self.use_function(id, *function, *instance)?,
            StepKind::Pack {
                contents, target, ..
            } => {
                let target = self.ground(target)?;
                let hidden = match unifier.head(&target) {
                    whole @ Type::Exists(hidden) if !whole.is_range() => hidden,
                    _ => return self.relate(contents, &target, false, place(Why::Result)),
                };
                let shapes = self.out.shapes.hidden.get(&id).cloned().unwrap_or_default();
                let witnesses = shapes
                    .iter()
                    .map(|shape| self.with_unknowns(shape, step.scope));
                let witnesses = witnesses.collect::<Result<_, _>>()?;
                self.pack(contents, hidden, witnesses, place(Why::Result))?;
            }
            StepKind::Quotient {
                quotient,
                dividend,
                divisor,
            } => {
                let (variable, dividend, divisor) = (*quotient, dividend.clone(), divisor.clone());
                let home = self.home(step.scope);
                self.place([&dividend, &Linear::var(variable)]);
                self.out.implications.add_quotient(
                    home,
                    Quotient {
                        variable,
                        dividend,
                        divisor,
                    },
                );
            }
            _ => {}
        }
        Ok(())
    }

    /// A scope that adds nothing shares the frame of its parent.
    fn enter(&mut self, id: ScopeId, needs_frame: bool) -> Result<(), Rejection> {
        let (constraint, scope) = (self.constraint, self.constraint.scope(id));
        let parent = constraint.tree.parent(id);
        let outer_frame = parent.map(|parent| self.out.latest[parent.index()]);
        let mut unifier = match parent {
            Some(parent) => self.out.unifiers[parent.index()].clone(),
            None => Some(Arc::default()),
        };
        let mut facts = scope.atoms.clone();
        for (left, right) in &scope.equations {
            let Some(known) = &mut unifier else { break };
            let (left, right) = (self.ground(left)?, self.ground(right)?);
            if !Arc::make_mut(known).assume(&left, &right, &mut facts) {
                unifier = None;
                facts = vec![Atom::falsehood()];
            }
        }
        self.place(facts.iter().flat_map(Atom::forms));
        let adds_nothing = scope.kind == ScopeKind::Sequel
            && !(needs_frame || self.binds[id.index()] || scope.branch.is_some())
            && facts.is_empty()
            && scope.equations.is_empty()
            && parent.is_some_and(|p| !matches!(constraint.scope(p).kind, ScopeKind::Function(_)));
        self.out.unifiers[id.index()] = unifier;
        self.out.frames[id.index()] = match outer_frame {
            Some(outer) if adds_nothing => outer,
            _ => {
                let frame = self.add_frame(outer_frame, scope.kind);
                let added = &mut self.out.implications.frames[frame.index()];
                (added.facts, added.branch) = (facts, scope.branch);
                added.absurd |= scope.absurd;
                frame
            }
        };
        self.out.latest[id.index()] = self.out.frames[id.index()];
        Ok(())
    }

    pub fn add_frame(&mut self, parent: Option<ScopeId>, kind: ScopeKind) -> ScopeId {
        self.out.implications.add_frame(parent, Frame::new(kind))
    }

    fn declare(&mut self, id: FunctionId) -> Result<(), Rejection> {
        let function = self.constraint.function(id);
        self.enter(function.scope, true)?;
        if self.out.unifiers[function.scope.index()].is_none() {
            return Ok(());
        }
        let frame = self.out.frames[function.scope.index()];
        let (body, parameters) = match function.annotation.as_deref() {
            Some((_, scheme)) => (self.ground(&scheme.body)?, scheme.num_vars.clone()),
            None => self.with_parameters(function)?,
        };
        let annotated = function.annotation.iter().flat_map(|it| &it.1.formula);
        self.place(annotated.flat_map(Atom::forms).chain(&body.indices()));
        let taken: Vec<Linear> = (body.curried().0.into_iter())
            .flat_map(Type::indices)
            .collect();
        let mut results = parameters.clone();
        results.retain(|var| taken.iter().all(|form| !form.mentions(*var)));

        let mut type_vars = Vec::new();
        body.walk(&mut |part| match part {
            Type::Var(var) if self.scope_of(*var) == Some(function.scope) => type_vars.push(*var),
            _ => {}
        });
        type_vars.sort();
        type_vars.dedup();
        let kind = PredicateKind::Precondition {
            function: id,
            top_level: function.top_level,
            results,
            annotated: function
                .annotation
                .as_deref()
                .map(|(_, scheme)| scheme.formula.clone()),
        };
        let applied = self.add_predicate(Predicate {
            frame,
            parameters: parameters.clone(),
            kind,
        });
        self.out.implications.frames[frame.index()].assumed = Some(applied.clone());
        self.out.signatures[id.0 as usize] = Some(Quantified {
            type_vars,
            num_vars: parameters,
            predicate: Some(applied),
            ..Quantified::plain(body)
        });
        Ok(())
    }

    pub fn add_predicate(&mut self, predicate: Predicate) -> PredicateUse {
        let predicates = &mut self.out.implications.predicates;
        let id = PredicateId(predicates.len() as u32);
        let applied = PredicateUse::at_parameters(id, &predicate.parameters);
        predicates.push(predicate);
        applied
    }

    fn use_function(
        &mut self,
        step: StepId,
        id: FunctionId,
        instance: TypeVar,
    ) -> Result<(), Rejection> {
        let scope = self.constraint.step(step).scope;
        let scheme = self.out.signatures[id.0 as usize]
            .clone()
            .ok_or(Rejection::Malformed)?;
        let proposed: FxHashMap<TypeVar, Type> = self
            .out
            .shapes
            .instances
            .remove(&step)
            .into_iter()
            .flatten()
            .collect();
        let mut substitution = Substitution::default();
        for var in &scheme.type_vars {
            let shape = proposed.get(var).ok_or(Rejection::Malformed)?;
            substitution
                .types
                .insert(*var, self.with_unknowns(shape, scope)?);
        }
        for var in &scheme.num_vars {
            substitution
                .numbers
                .insert(*var, Linear::var(self.unknown(scope)));
        }
        let opened = substitution.open(&scheme);
        self.out.values[instance.0 as usize] = Some(opened.body);
        let applied = opened.predicate.ok_or(Rejection::Malformed)?;
        self.calls.insert(instance, applied);
        Ok(())
    }

    fn unpack(&mut self, step: StepId, value: &Type, contents: TypeVar) -> Result<(), Rejection> {
        let scope = self.constraint.step(step).scope;
        let parent = self
            .constraint
            .tree
            .parent(scope)
            .ok_or(Rejection::Malformed)?;
        let Some(unifier) = self.out.unifiers[parent.index()].clone() else {
            return self.enter(scope, false);
        };
        let value = self.ground(value)?;
        let names = self.out.shapes.hidden.remove(&step);
        let (Type::Exists(hidden), Some(names)) =
            (unifier.head(&value), names.filter(|it| !it.is_empty()))
        else {
            self.enter(scope, false)?;
            return self
                .name_contents(scope, &value, contents, &unifier)
                .map(drop);
        };
        self.enter(scope, true)?;
        // The new names must be distinct, and visible nowhere outside.
        for (position, name) in names.iter().enumerate() {
            let own = matches!(name, Type::Var(var) if self.scope_of(*var) == Some(scope));
            if !own || names[..position].contains(name) {
                return Err(Rejection::Malformed);
            }
        }
        let body = self.assume_opened(hidden, names, self.out.frames[scope.index()])?;
        self.name_contents(scope, &body, contents, &unifier)?;
        let facts = self.invariants_of(&Type::Var(contents), &unifier)?;
        self.out.latest[scope.index()] = self.knowing(self.out.latest[scope.index()], facts);
        Ok(())
    }

    pub fn demand(&mut self, frame: ScopeId, claim: Claim, reason: Reason) {
        self.place(claim.forms());
        self.out.implications.goals.push(Goal {
            frame,
            claim,
            span: self.span,
            reason,
        });
    }
}

fn scopes_with_rigid_variables(constraint: &Constraint) -> Vec<bool> {
    let mut is_quotient = vec![false; constraint.num_vars.len()];
    for step in &constraint.steps {
        if let StepKind::Quotient { quotient, .. } = step.kind {
            is_quotient[quotient.0 as usize] = true;
        }
    }
    let numbers = constraint
        .num_vars
        .iter()
        .zip(is_quotient)
        .filter(|entry| !entry.1);
    let mut binds = vec![false; constraint.scopes.len()];
    for variable in constraint
        .type_vars
        .iter()
        .chain(numbers.map(|entry| entry.0))
    {
        binds[variable.scope.index()] |= variable.role == Role::Rigid;
    }
    binds
}
