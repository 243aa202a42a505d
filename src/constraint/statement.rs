//! Blocks and their statements, and the types of temporaries.
//!
//! A temporary that is not opened adds no fact, and is used once. So its constraint is generated
//! at that use, against the type that is wanted there, and an error points into the operand.

use super::generator::{Generator, Operand};
use super::{Reason, Role, ScopeKind, StepKind, Why};
use crate::logic::{Atom, Linear, Type};
use crate::lower::core::{Block, Statement, Temporary, TermKind};

impl Generator<'_> {
    pub(super) fn block(&mut self, block: &Block, expected: &Type, why: Why) {
        let outer = self.scope;
        self.statements(&block.statements, block, expected);
        self.check(&block.result, expected, why);
        self.scope = outer;
    }

    /// Leaves the generator in the scope of what follows them: `rest`, of the type `expected`.
    pub(super) fn statements(&mut self, statements: &[Statement], rest: &Block, expected: &Type) {
        for statement in statements {
            self.statement(statement, rest, expected);
        }
    }

    fn statement(&mut self, statement: &Statement, rest: &Block, expected: &Type) {
        match statement {
            Statement::Let(value) => self.operands[value.0 as usize] = Operand::Named(self.scope),
            Statement::Open(value) => {
                self.operands[value.0 as usize] = Operand::Opened(self.open(*value));
            }
            Statement::Bind(pattern, value) => {
                let matched = self.infer_operand(*value);
                self.pattern(pattern, &matched, false);
            }
            Statement::Recursive(bindings) => self.bindings(bindings, false),
            Statement::Discard(value, pattern) => {
                let unit = Type::tuple(Vec::new());
                pattern.iter().for_each(|node| self.record(*node, &unit));
                self.check_operand(*value, &unit, Why::Statement);
            }
            Statement::Test(value, tag) => {
                let (name, span) = (&self.core.builtins.boolean, self.core.term(*value).span);
                let mut boolean = self.named(name);
                if let Some(tag) = tag {
                    let index = self.fresh_index(span);
                    self.out.tagged.insert(name.clone(), 0);
                    self.quantities.numbers.insert(*tag, index.clone());
                    boolean = Type::named(name.clone(), vec![Type::Index(index)]);
                }
                self.check_operand(*value, &boolean, Why::Condition);
            }
            Statement::Measure(value, quantity) => {
                let index = self.operand_index(*value);
                self.quantities.numbers.insert(*quantity, index);
            }
            Statement::Assume(facts, span) => {
                self.enter(ScopeKind::Sequel, *span);
                self.current().atoms = self.facts(facts);
            }
            Statement::Require(facts, span) => {
                for atom in self.facts(facts) {
                    self.step(*span, StepKind::Holds(atom, Reason::Assertion));
                }
            }
            Statement::Keep(record, facts, span) => {
                for atom in self.facts(facts) {
                    self.step(
                        *span,
                        StepKind::Holds(atom, Reason::Constructor(record.clone())),
                    );
                }
            }
            Statement::Disturb(record, span) => {
                self.step(
                    *span,
                    StepKind::Holds(Atom::falsehood(), Reason::Stable(record.clone())),
                );
            }
            Statement::SameType(left, right) => {
                let (first, second) = (self.infer_operand(*left), self.infer_operand(*right));
                let span = self.core.term(*left).span.to(self.core.term(*right).span);
                self.equal(&first, &second, Why::Asserted, span);
            }
            Statement::Alike(left, right) => {
                let (first, second) = (self.infer_operand(*left), self.infer_operand(*right));
                let span = self.core.term(*left).span.to(self.core.term(*right).span);
                self.step(span, StepKind::Alike(first, second));
            }
            Statement::Meeting(local, span) => {
                self.enter(ScopeKind::Sequel, *span);
                let met = self.fresh_type(*span);
                self.meetings.insert(*local, met);
            }
            Statement::Send(value, meeting) => {
                let met = self.meetings[meeting].clone();
                self.check_operand(*value, &met, Why::Result);
            }
            Statement::Existential { site, arguments } => {
                let mut target = expected.clone();
                for _ in 0..*arguments {
                    target = self.split_arrow(&target, Why::Result, rest.span).1;
                }
                let kind = StepKind::Existential {
                    target,
                    site: site.node,
                };
                self.step(site.span, kind);
            }
            Statement::Start(node) => self.record(*node, expected),
        }
    }

    /// The facts, over the indices that their quantities stand for.
    pub(super) fn facts(&self, facts: &[Atom]) -> Vec<Atom> {
        facts.iter().map(|it| self.quantities.atom(it)).collect()
    }

    /// The type of the value, or of its contents in a new scope if it may be existential.
    fn open(&mut self, value: Temporary) -> Type {
        let (value, uses_before) = (self.core.term(value), self.recursive_uses);
        let whole = self.infer(value);
        if matches!(whole, Type::App(..)) {
            return whole;
        }
        let callee = match value.kind {
            TermKind::Apply(callee, _) => self.core.term(callee),
            _ => value,
        };
        let may_wait =
            self.recursive_uses > uses_before || matches!(callee.kind, TermKind::Local(_));
        self.scope = self.add_scope(Some(self.scope), ScopeKind::Sequel);
        let contents = self.type_var(Role::Flexible, value.span);
        self.step(
            value.span,
            StepKind::Unpack {
                value: whole,
                contents,
                may_wait,
            },
        );
        Type::Var(contents)
    }

    /// The type of a temporary, unless its constraint can be generated here.
    pub(super) fn settled(&mut self, operand: Temporary) -> Option<Type> {
        match self.operands[operand.0 as usize] {
            Operand::Opened(ref known) => Some(known.clone()),
            Operand::Named(scope) if scope == self.scope => None,
            // Its obligations may not rely on what has been learnt since it was computed.
            Operand::Named(scope) => {
                let inner = std::mem::replace(&mut self.scope, scope);
                let known = self.infer(self.core.term(operand));
                self.scope = inner;
                Some(known)
            }
        }
    }

    pub(super) fn check_operand(&mut self, operand: Temporary, expected: &Type, why: Why) {
        let term = self.core.term(operand);
        match self.settled(operand) {
            Some(known) => self.equal(&known, expected, why, term.span),
            None if matches!(term.kind, TermKind::Block(_) | TermKind::Provided(..))
                && has_indices(expected) =>
            {
                let found = self.fresh_type(term.span);
                self.step(term.span, StepKind::Alike(found.clone(), expected.clone()));
                let known = self.operand_like(operand, &found, why);
                self.equal(&known, expected, why, term.span);
            }
            None => self.check(term, expected, why),
        }
    }

    /// The type of an operand, which the fresh variable `found` has the shape of. What its branches
    /// give meets there, and is then opened.
    pub(super) fn operand_like(&mut self, operand: Temporary, found: &Type, why: Why) -> Type {
        let term = self.core.term(operand);
        match self.settled(operand) {
            Some(known) => self.equal(&known, found, why, term.span),
            None => self.check(term, found, why),
        }
        self.exists(found, true, term.span)
    }

    pub(super) fn infer_operand(&mut self, operand: Temporary) -> Type {
        (self.settled(operand)).unwrap_or_else(|| self.infer(self.core.term(operand)))
    }

    /// The index of an operand of type `Num`.
    pub(super) fn operand_index(&mut self, operand: Temporary) -> Linear {
        let term = self.core.term(operand);
        if let TermKind::Arithmetic(operation) = &term.kind
            && matches!(self.operands[operand.0 as usize], Operand::Named(at) if at == self.scope)
        {
            return self.arithmetic(term, operation);
        }
        let index = self.fresh_index(term.span);
        self.check_operand(operand, &self.number(index.clone()), Why::Operand);
        index
    }
}

/// False if the type surely has no index, or takes any value of its shape in a range.
fn has_indices(expected: &Type) -> bool {
    !matches!(expected, Type::Exists(_))
        && !matches!(expected, Type::App(_, parts) if parts.is_empty())
}
