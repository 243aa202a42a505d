//! Reads the store back as types: a proposal for the checker, or the facts of an error.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Conflict, ConflictKind, Node, Shaper, Symbol, Term};
use crate::constraint::proposal::Shapes;
use crate::constraint::tree::ScopeId;
use crate::constraint::{FunctionId, Role, StepId, StepKind, TYPE_SIZE_LIMIT};
use crate::diagnostic::Span;
use crate::logic::{Head, Linear, Quantified, Type, TypeVar};

/// Why the types have no solution.
#[derive(Clone, Debug)]
pub enum ShapeError {
    Mismatch(Box<Mismatch>),
    Diverges(FunctionId, StepId),
    ExistentialArgument(StepId),
    /// No type for the function makes the premises of this `assert false` contradictory.
    Reachable(StepId),
    TooLarge(Span),
    /// The search ran out of steps while working on this one.
    OutOfSteps(StepId),
}

#[derive(Clone, Debug)]
pub struct Mismatch {
    pub step: StepId,
    pub kind: MismatchKind,
    pub actual: Type,
    pub expected: Type,
    /// The parts of the two that disagree, each with the place that it comes from.
    pub parts: [(Type, Option<Span>); 2],
    /// Later mismatches of the definition that do not stem from this one.
    pub further: Vec<Mismatch>,
}

#[derive(Clone, Debug)]
pub enum MismatchKind {
    Clash,
    Cyclic,
    /// A rigid variable, introduced here, would leave its scope.
    Escapes(Type, Span),
}

struct Reader<'a, 'b> {
    shaper: &'a Shaper<'b>,
    new_variables: Vec<Option<ScopeId>>,
    /// The closed types read so far, with their sizes.
    known: FxHashMap<Term, (Type, usize)>,
    binders: Vec<Vec<TypeVar>>,
}

impl Shaper<'_> {
    pub fn proposal(&self) -> Result<Shapes, ShapeError> {
        let mut reader = Reader::new(self);
        let mut shapes = Shapes {
            opens_ints: self.state.mixes_ints,
            ..Shapes::default()
        };
        for (variable, id) in self.constraint.type_vars.iter().zip(0..) {
            let value = (variable.role == Role::Flexible).then(|| reader.read(Term(id)));
            if value
                .as_ref()
                .is_some_and(|value| value.1 > TYPE_SIZE_LIMIT)
            {
                return Err(ShapeError::TooLarge(variable.span));
            }
            shapes.values.push(value.map(|value| value.0));
        }
        let mut choices: Vec<_> = self.state.choices.iter().collect();
        choices.sort_by_key(|entry| entry.0);
        for (step, terms) in choices {
            let types: Vec<Type> = self
                .state
                .store
                .list(*terms)
                .iter()
                .map(|term| reader.read(*term).0)
                .collect();
            if let StepKind::Use { .. } = self.constraint.step(*step).kind {
                let pairs = types.chunks(2).filter_map(|pair| match &pair[0] {
                    Type::Var(var) => Some((*var, pair[1].clone())),
                    _ => None,
                });
                shapes.instances.insert(*step, pairs.collect());
            } else {
                shapes.hidden.insert(*step, types);
            }
        }
        shapes.new_variables = reader.new_variables;
        Ok(shapes)
    }

    /// The error for a conflict that arose in the current state.
    pub fn error(&mut self, conflict: Conflict) -> ShapeError {
        let step = conflict.step;
        let (actual, expected) = match (conflict.kind, &self.constraint.step(step).kind) {
            (ConflictKind::Diverges(function), _) => return ShapeError::Diverges(function, step),
            (ConflictKind::ExistentialArgument, _) => return ShapeError::ExistentialArgument(step),
            (ConflictKind::Reachable, _) => return ShapeError::Reachable(step),
            (ConflictKind::OutOfWork, _) => return ShapeError::OutOfSteps(step),
            (
                _,
                StepKind::Equal {
                    actual, expected, ..
                }
                | StepKind::Alike(actual, expected),
            ) => (self.term(actual, step), self.term(expected, step)),
            _ => (conflict.left, conflict.right),
        };
        let mut reader = Reader::new(self);
        let mut show = |term| match reader.read(term) {
            (shown, size) if size <= self.limits.types.shown_size => shown,
            (shown, _) => abridged(&shown, self.limits.types.shown_depth),
        };
        let kind = match conflict.kind {
            ConflictKind::Cyclic => MismatchKind::Cyclic,
            ConflictKind::Escapes(rigid) => MismatchKind::Escapes(
                show(rigid),
                self.origin(rigid)
                    .unwrap_or(self.constraint.step(step).span),
            ),
            _ => MismatchKind::Clash,
        };
        ShapeError::Mismatch(Box::new(Mismatch {
            further: Vec::new(),
            step,
            kind,
            actual: show(actual),
            expected: show(expected),
            parts: [conflict.left, conflict.right].map(|part| (show(part), self.origin(part))),
        }))
    }

    fn origin(&self, term: Term) -> Option<Span> {
        let term = self.state.store.find(term);
        match self.state.store.node(term) {
            Node::App { origin, .. } => Some(self.constraint.step(origin).span),
            Node::Rigid { scope } => match self.constraint.type_vars.get(term.0 as usize) {
                Some(variable) => Some(variable.span),
                None => self
                    .constraint
                    .steps
                    .iter()
                    .find(|step| step.scope == scope)
                    .map(|step| step.span),
            },
            _ => None,
        }
    }
}

impl<'a, 'b> Reader<'a, 'b> {
    fn new(shaper: &'a Shaper<'b>) -> Self {
        Reader {
            shaper,
            new_variables: Vec::new(),
            known: FxHashMap::default(),
            binders: Vec::new(),
        }
    }

    fn read(&mut self, term: Term) -> (Type, usize) {
        let store = &self.shaper.state.store;
        let term = store.find(term);
        if let Some(known) = self.known.get(&term) {
            return known.clone();
        }
        let read = match store.node(term) {
            Node::App { symbol, .. } => self.read_application(term, symbol),
            Node::Rigid { .. } if (term.0 as usize) < self.shaper.constraint.type_vars.len() => {
                (Type::Var(TypeVar(term.0)), 1)
            }
            _ => (Type::Var(self.new_variable(store.scope(term))), 1),
        };
        if store.symbol(term).is_none() || self.binders.iter().all(Vec::is_empty) {
            self.known.insert(term, read.clone());
        }
        read
    }

    fn read_application(&mut self, term: Term, symbol: Symbol) -> (Type, usize) {
        let arguments = self.shaper.state.store.arguments(term);
        let head = match symbol {
            Symbol::Arrow => Head::Arrow,
            Symbol::Tuple(_) => Head::Tuple,
            Symbol::Named { name, .. } => Head::Named(self.shaper.names[name as usize].clone()),
            Symbol::Index => return (Type::Index(Linear::zero()), 1),
            Symbol::Hidden { distance, position } => {
                let binder = self.binders.iter().rev().nth(distance as usize);
                let var = binder.and_then(|vars| vars.get(position as usize).copied());
                return (Type::Var(var.unwrap_or_else(|| self.new_variable(None))), 1);
            }
            Symbol::Exists(count) => {
                let type_vars = (0..count).map(|_| self.new_variable(None)).collect();
                self.binders.push(type_vars);
                let (body, size) = self.read(arguments[0]);
                let type_vars = self.binders.pop().unwrap_or_default();
                return (
                    Type::Exists(Arc::new(Quantified {
                        type_vars,
                        ..Quantified::plain(body)
                    })),
                    size + 1,
                );
            }
        };
        let mut total = 1usize;
        let parts = arguments.into_iter().map(|argument| {
            let (part, size) = self.read(argument);
            total = total.saturating_add(size).min(usize::MAX / 2);
            part
        });
        (Type::App(head, parts.collect()), total)
    }

    fn new_variable(&mut self, scope: Option<ScopeId>) -> TypeVar {
        self.new_variables.push(scope);
        TypeVar((self.shaper.constraint.type_vars.len() + self.new_variables.len() - 1) as u32)
    }
}

/// The top of a type that is too large to show.
fn abridged(whole: &Type, depth: usize) -> Type {
    match whole {
        Type::App(head, parts) if depth > 0 || parts.is_empty() => Type::App(
            head.clone(),
            parts.iter().map(|part| abridged(part, depth - 1)).collect(),
        ),
        Type::App(..) | Type::Exists(_) => {
            Type::named(crate::logic::TypeName::new(None, "…"), Vec::new())
        }
        _ => whole.clone(),
    }
}
