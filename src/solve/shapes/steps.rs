//! Takes the steps of a constraint, and iterates polymorphic recursion to its fixpoint.

use std::hash::{Hash, Hasher};

use super::{Conflict, ConflictKind, Node, Premises, ShapeError, Shaper, Symbol, Term, Terms};
use crate::constraint::{FunctionId, StepId, StepKind};
use crate::logic::{Head, Type, TypeVar};
use crate::resolve::tree::NodeId;

impl Shaper<'_> {
    /// Takes every step, and draws all the conclusions that need no guess.
    /// While probing, conflicts are passed over.
    pub fn take_steps(&mut self) -> Result<(), Conflict> {
        let tolerant = self.probed.is_some();
        let check = |outcome: Result<(), Conflict>| match outcome {
            Err(conflict) if tolerant && conflict.kind != ConflictKind::OutOfWork => Ok(()),
            other => other,
        };
        for step in self.constraint.step_ids() {
            self.taken = step;
            check(self.take(step))?;
        }
        self.taken = StepId(u32::MAX);
        check(self.propagate())?;
        // When nothing tells that a `let` unpacks, it is a plain one.
        for step in std::mem::take(&mut self.state.waiting) {
            check(self.unpack(step, false))?;
        }
        check(self.propagate())
    }

    /// The error for a conflict of [`Self::take_steps`], with the independent ones after it. Those
    /// are in later expressions, and between types that come from other places.
    pub fn errors_from(&mut self, conflict: Conflict) -> ShapeError {
        let constraint = self.constraint;
        let is_equation = |step: StepId| {
            matches!(
                constraint.step(step).kind,
                StepKind::Equal { .. } | StepKind::Alike(..)
            )
        };
        let mut first = match self.error(conflict) {
            ShapeError::Mismatch(first) if is_equation(first.step) && self.taken == first.step => {
                first
            }
            other => return other,
        };
        let mut causes: Vec<_> = first.parts.iter().filter_map(|part| part.1).collect();
        let mut end = constraint.step(first.step).span.end;
        for step in constraint.step_ids().filter(|step| *step > conflict.step) {
            let Err(conflict) = self.take(step) else {
                continue;
            };
            if conflict.kind == ConflictKind::OutOfWork
                || first.further.len() == self.limits.types.further_errors
            {
                break;
            }
            let span = constraint.step(step).span;
            if is_equation(step)
                && span.start >= end
                && let ShapeError::Mismatch(next) = self.error(conflict)
                && next
                    .parts
                    .iter()
                    .all(|part| part.1.is_some_and(|cause| !causes.contains(&cause)))
            {
                causes.extend(next.parts.iter().filter_map(|part| part.1));
                end = span.end;
                first.further.push(*next);
            }
        }
        ShapeError::Mismatch(first)
    }

    /// Looks again at everything that a new binding may have moved, until nothing changes.
    pub fn propagate(&mut self) -> Result<(), Conflict> {
        let functions: Vec<_> = (0..self.signatures.len() as u32).map(FunctionId).collect();
        let mut round = 0;
        loop {
            let version = self.state.store.version;
            if let Some(conflict) = self.retry_stuck().first() {
                return Err(*conflict);
            }
            for step in std::mem::take(&mut self.state.waiting) {
                self.unpack(step, true)?;
            }
            self.settle(&functions, &mut round)?;
            if version == self.state.store.version {
                return Ok(());
            }
        }
    }

    /// Tries the stuck equations again, and gives those that have become impossible.
    pub fn retry_stuck(&mut self) -> Vec<Conflict> {
        let mut conflicts = Vec::new();
        for stuck in std::mem::take(&mut self.state.stuck) {
            if let Some(premises) = self.premises(self.constraint.step(stuck.step).scope) {
                conflicts.extend(
                    self.unify(stuck.left, stuck.right, stuck.step, &premises)
                        .err(),
                );
            }
        }
        let (constraint, guards) = (self.constraint, &self.guards);
        let mut seen = rustc_hash::FxHashSet::default();
        self.state.stuck.retain(|stuck| {
            let guard = guards[constraint.step(stuck.step).scope.index()];
            seen.insert((
                guard,
                stuck.left.min(stuck.right),
                stuck.left.max(stuck.right),
            ))
        });
        conflicts
    }

    /// Fails if an existential is used as an argument.
    pub fn check_arguments(&mut self) -> Result<(), Conflict> {
        for step in self.constraint.step_ids() {
            if let StepKind::NotExistential(argument) = &self.constraint.step(step).kind {
                let term = self.term(argument, step);
                if let Some(Symbol::Exists(1..)) =
                    self.state.store.symbol(self.state.store.find(term))
                {
                    return Err(Conflict::at(step, ConflictKind::ExistentialArgument));
                }
            }
        }
        Ok(())
    }

    fn take(&mut self, id: StepId) -> Result<(), Conflict> {
        let step = self.constraint.step(id);
        match &step.kind {
            StepKind::Enter => {
                let sides = self
                    .constraint
                    .scope(step.scope)
                    .equations
                    .iter()
                    .flat_map(|(l, r)| [l, r]);
                let sides: Terms = sides.map(|side| self.term(side, id)).collect();
                self.equations[step.scope.index()] = self.state.store.keep(&sides);
            }
            StepKind::Declare(function) => {
                let signature = self.term(&self.constraint.function(*function).signature, id);
                self.signatures[function.0 as usize] = Some(signature);
            }
            StepKind::Finish(functions) => self.settle(functions, &mut 0)?,
            StepKind::Use { function, .. } => {
                self.uses[function.0 as usize].push(id);
                self.instantiate(id)?;
            }
            StepKind::Unpack { may_wait, .. } => self.unpack(id, *may_wait)?,
            StepKind::Exists {
                value,
                contents: Some(contents),
                ..
            } => {
                let value = self.term(value, id);
                self.state.store.set(Term(contents.0), Node::Link(value));
            }
            StepKind::Equal {
                actual, expected, ..
            }
            | StepKind::Alike(actual, expected) => {
                if let Some(premises) = self.premises(step.scope) {
                    let (actual, expected) = (self.term(actual, id), self.term(expected, id));
                    self.unify(actual, expected, id, &premises)?;
                }
            }
            StepKind::Existential { target, site } => {
                if let Some(premises) = self.premises(step.scope) {
                    self.existential(target, *site, id, &premises)?;
                }
            }
            StepKind::Pack {
                contents,
                target,
                site,
            } => {
                if let Some(premises) = self.premises(step.scope) {
                    let whole = self.existential(target, *site, id, &premises)?;
                    self.pack(contents, whole, id, &premises)?;
                }
            }
            StepKind::Holds(..)
            | StepKind::Absurd
            | StepKind::Exists { .. }
            | StepKind::Call(..)
            | StepKind::Cyclic(_)
            | StepKind::Arbitrary(_)
            | StepKind::Machine { .. }
            | StepKind::NotExistential(_)
            | StepKind::Quotient { .. } => {}
        }
        Ok(())
    }

    /// Makes every use of the functions an instance of their current signatures.
    fn settle(&mut self, functions: &[FunctionId], round: &mut usize) -> Result<(), Conflict> {
        loop {
            let mut changed = false;
            for function in functions {
                let at = function.0 as usize;
                let Some(&first_use) = self.uses[at].first() else {
                    continue;
                };
                let size_limit = if *round < self.limits.types.unbounded_rounds {
                    usize::MAX
                } else {
                    self.limits.types.divergent_size
                };
                let digest = self.digest(*function, first_use, size_limit)?;
                if digest.is_some() && self.state.instantiated[at] == digest {
                    continue;
                }
                if digest.is_none() || *round > self.limits.types.recursion_rounds + functions.len()
                {
                    return Err(Conflict::at(first_use, ConflictKind::Diverges(*function)));
                }
                (self.state.instantiated[at], changed) = (digest, true);
                for position in 0..self.uses[at].len() {
                    self.instantiate(self.uses[at][position])?;
                }
            }
            if !changed {
                return Ok(());
            }
            *round += 1;
        }
    }

    fn is_generalised(&self, term: Term, function: FunctionId) -> bool {
        let (tree, own) = (
            &self.constraint.tree,
            self.constraint.function(function).scope,
        );
        self.state
            .store
            .scope(term)
            .is_some_and(|scope| tree.depth(scope) >= tree.depth(own))
    }

    /// A hash of the signature up to the names of its generalised variables.
    fn digest(
        &mut self,
        function: FunctionId,
        step: StepId,
        size_limit: usize,
    ) -> Result<Option<u64>, Conflict> {
        let mut hasher = std::hash::DefaultHasher::new();
        let mut generalised = rustc_hash::FxHashMap::default();
        let mut pending: Vec<Term> = self.signatures[function.0 as usize].into_iter().collect();
        for _ in 0..size_limit {
            let Some(part) = pending.pop() else {
                return Ok(Some(hasher.finish()));
            };
            self.spend(step)?;
            let part = self.state.store.find(part);
            let next = generalised.len();
            match self.state.store.symbol(part) {
                Some(symbol) => (0u8, symbol).hash(&mut hasher),
                None if self.is_generalised(part, function) => {
                    (1u8, *generalised.entry(part).or_insert(next)).hash(&mut hasher);
                }
                None => (2u8, part).hash(&mut hasher),
            }
            pending.extend(self.state.store.arguments(part));
        }
        Ok(None)
    }

    fn instantiate(&mut self, id: StepId) -> Result<(), Conflict> {
        let step = self.constraint.step(id);
        let StepKind::Use { function, instance } = step.kind else {
            return Ok(());
        };
        let (Some(premises), Some(signature)) = (
            self.premises(step.scope),
            self.signatures[function.0 as usize],
        ) else {
            return Ok(());
        };
        let (mut pairs, mut instances) = (Vec::new(), rustc_hash::FxHashMap::default());
        let copy = self.copy(signature, id, 0, &mut |shaper, part, _| {
            if !shaper.is_generalised(part, function) {
                return part;
            }
            *instances.entry(part).or_insert_with(|| {
                let fresh = shaper.state.store.flexible(step.scope);
                pairs.extend([part, fresh]);
                fresh
            })
        })?;
        let pairs = self.state.store.keep(&pairs);
        self.state.choices.insert(id, pairs);
        self.unify(copy, Term(instance.0), id, &premises)
    }

    fn unpack(&mut self, id: StepId, may_wait: bool) -> Result<(), Conflict> {
        let step = self.constraint.step(id);
        let StepKind::Unpack {
            value, contents, ..
        } = &step.kind
        else {
            return Ok(());
        };
        let Some(premises) = self.premises(step.scope) else {
            return Ok(());
        };
        let mut value = self.term(value, id);
        let whole = premises.resolve(&self.state.store, value);
        if may_wait && self.state.store.is_flexible(whole) {
            self.state.waiting.push(id);
            return Ok(());
        }
        if let Some(Symbol::Exists(_)) = self.state.store.symbol(whole) {
            value = self.open(whole, Node::Rigid { scope: step.scope }, id)?;
        }
        self.unify(value, Term(contents.0), id, &premises)
    }

    /// The existential that `target` is, or now becomes.
    fn existential(
        &mut self,
        target: &Type,
        site: NodeId,
        step: StepId,
        premises: &Premises,
    ) -> Result<Term, Conflict> {
        let target = self.term(target, step);
        let target = premises.resolve(&self.state.store, target);
        if let Some(Symbol::Exists(_)) = self.state.store.symbol(target) {
            return Ok(target);
        }
        let scope = self
            .state
            .store
            .scope(target)
            .unwrap_or(self.constraint.step(step).scope);
        // A range goes around any shape.
        if !self.outlines.contains_key(&site)
            && self.probed.is_none()
            && self.state.store.symbol(target).is_some()
        {
            return Ok(target);
        }
        let outline = self.outlines.get(&site).cloned().unwrap_or_default();
        let whole = outline.existential(&mut self.state.store, scope, step);
        if !self.state.store.is_flexible(target) || self.bind(target, whole, step)?.is_some() {
            return Err(Conflict {
                step,
                left: whole,
                right: target,
                kind: ConflictKind::Clash,
            });
        }
        Ok(whole)
    }

    fn pack(
        &mut self,
        contents: &Type,
        whole: Term,
        id: StepId,
        premises: &Premises,
    ) -> Result<(), Conflict> {
        let (contents, scope) = (self.term(contents, id), self.constraint.step(id).scope);
        if let (Some(probed), Node::App { origin, .. }) =
            (&mut self.probed, self.state.store.node(whole))
            && let StepKind::Existential { site, .. } = self.constraint.step(origin).kind
        {
            probed.push((site, scope, contents));
            return Ok(());
        }
        let body = self.open(
            whole,
            Node::Flexible {
                scope,
                generation: 0,
            },
            id,
        )?;
        self.unify(contents, body, id, premises)
    }

    /// The contents of an existential, with a new `variable` for each hidden type.
    fn open(&mut self, whole: Term, variable: Node, step: StepId) -> Result<Term, Conflict> {
        let store = &mut self.state.store;
        let Some(Symbol::Exists(count)) = store.symbol(whole) else {
            return Ok(whole);
        };
        let names: Terms = (0..count).map(|_| store.add(variable)).collect();
        let (kept, body) = (store.keep(&names), store.arguments(whole)[0]);
        self.state.choices.insert(step, kept);
        if names.is_empty() {
            return Ok(body);
        }
        self.copy(
            body,
            step,
            0,
            &mut |shaper, part, binders| match shaper.state.store.symbol(part) {
                Some(Symbol::Hidden { distance, position }) if distance == binders => {
                    names[position as usize]
                }
                _ => part,
            },
        )
    }

    pub fn term(&mut self, source: &Type, origin: StepId) -> Term {
        self.term_under(source, origin, &mut Vec::new())
    }

    fn term_under(
        &mut self,
        source: &Type,
        origin: StepId,
        binders: &mut Vec<Vec<TypeVar>>,
    ) -> Term {
        let (symbol, arguments) = match source {
            Type::Var(var) => {
                let mut outwards = binders.iter().rev().zip(0..);
                let bound = outwards.find_map(|(vars, distance)| {
                    let position = vars.iter().position(|other| other == var)? as u32;
                    Some(Symbol::Hidden { distance, position })
                });
                match bound {
                    Some(symbol) => (symbol, Terms::new()),
                    None => return Term(var.0),
                }
            }
            Type::Index(_) => (Symbol::Index, Terms::new()),
            Type::App(head, parts) => {
                let declared = match head {
                    Head::Named(name) => self.constraint.tagged.get(name),
                    _ => None,
                };
                let parts = &parts[..declared.map_or(parts.len(), |it| parts.len().min(*it))];
                let arguments = parts
                    .iter()
                    .map(|part| self.term_under(part, origin, binders))
                    .collect();
                (self.symbol_for(head, parts.len() as u32), arguments)
            }
            Type::Exists(hidden) => {
                let used = hidden.used_type_vars();
                let symbol = Symbol::Exists(used.len() as u32);
                binders.push(used);
                let body = self.term_under(&hidden.body, origin, binders);
                binders.pop();
                (symbol, smallvec::smallvec![body])
            }
        };
        self.state.store.app(symbol, &arguments, origin)
    }

    fn symbol_for(&mut self, head: &Head, arity: u32) -> Symbol {
        match head {
            Head::Arrow => Symbol::Arrow,
            Head::Tuple => Symbol::Tuple(arity),
            Head::Named(name) => {
                let known = self.name_ids.get(name).copied();
                let name = known.unwrap_or_else(|| {
                    self.name_ids.insert(name.clone(), self.names.len() as u32);
                    self.names.push(name.clone());
                    self.names.len() as u32 - 1
                });
                Symbol::Named { name, arity }
            }
        }
    }
}
