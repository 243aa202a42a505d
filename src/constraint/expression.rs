//! The constraint `⟦e : τ⟧` of each form of expression.

use super::generator::Generator;
use super::pattern::ends_in_assert_false;
use super::result::{Expectation, shares_inner_existential};
use super::{LocalType, Reason, Role, ScopeKind, StepKind, Why};
use crate::diagnostic::Span;
use crate::logic::{Head, Linear, Rational, Substitution, Type};
use crate::resolve::tree::{Expr, ExprKind, Literal, Pattern, PatternKind};

impl Generator<'_> {
    pub(super) fn check(&mut self, expr: &Expr, expected: &Type, why: Why) {
        self.expression(expr, Expectation::Plain(expected, why));
    }

    pub(super) fn expression(&mut self, expr: &Expr, wanted: Expectation) {
        let outer = self.scope;
        self.record(expr.id, wanted.whole_type());
        match (&expr.kind, wanted) {
            (
                ExprKind::Let {
                    pattern,
                    value,
                    body,
                    sequence,
                    ..
                },
                _,
            ) => {
                self.bind(pattern, value, *sequence);
                self.expression(body, wanted);
            }
            (ExprKind::LetRec { bindings, body }, _) => {
                self.bindings(bindings, false);
                self.expression(body, wanted);
            }
            (ExprKind::AssertFalse, _) => self.step(expr.span, StepKind::Absurd),
            (ExprKind::Failure(message), _) => {
                let string = self.named(&self.definition.builtins.string);
                self.check(message, &string, Why::Argument(expr.span));
            }
            (ExprKind::AssertNum { condition, rest }, _) => {
                self.assertion(condition);
                self.expression(rest, wanted);
            }
            (ExprKind::AssertType { left, right, rest }, _) => {
                let (first, second) = (self.infer(left), self.infer(right));
                self.equal(&first, &second, Why::Asserted, left.span.to(right.span));
                self.expression(rest, wanted);
            }
            (
                ExprKind::Match {
                    existential: true, ..
                }
                | ExprKind::If {
                    existential: true, ..
                },
                Expectation::Packed { .. },
            ) => self.branches(expr, wanted),
            (
                ExprKind::Match { .. } | ExprKind::If { .. },
                Expectation::Packed {
                    every_branch: true, ..
                },
            ) => self.branches(expr, wanted),
            (_, Expectation::Packed { target, site, .. }) => self.pack(expr, target, site),
            (ExprKind::Match { existential, .. } | ExprKind::If { existential, .. }, _) => {
                let packs = *existential && !shares_inner_existential(expr);
                let wanted = self.result_expectation(expr, wanted, packs);
                self.branches(expr, wanted);
            }
            (_, Expectation::Plain(expected, why)) => self.simple(expr, expected, why),
        }
        self.scope = outer;
    }

    /// The forms that have no branches and no body to pass the expectation on to.
    fn simple(&mut self, expr: &Expr, expected: &Type, why: Why) {
        match &expr.kind {
            ExprKind::Function { cases, existential } => {
                let (parameter, result) = self.split_arrow(expected, why, expr.span);
                let packs = *existential && !shares_inner_existential(expr);
                let why = if matches!(why, Why::Annotation(_)) {
                    why
                } else {
                    Why::Result
                };
                let wanted = self.result_expectation(expr, Expectation::Plain(&result, why), packs);
                let has_constructor = cases.iter().any(|case| {
                    !matches!(
                        case.pattern.kind,
                        PatternKind::Wildcard | PatternKind::Bind(_)
                    )
                });
                let as_premise = self.refined && has_constructor && ends_in_assert_false(expr);
                self.cases(cases, &parameter, wanted, as_premise);
            }
            ExprKind::Tuple(parts) => match expected {
                Type::App(Head::Tuple, known) if known.len() == parts.len() => {
                    for (part, known) in parts.iter().zip(known.iter()) {
                        self.check(part, known, why);
                    }
                }
                _ => {
                    let known: Vec<Type> = parts.iter().map(|p| self.fresh_type(p.span)).collect();
                    self.equal(&Type::tuple(known.clone()), expected, why, expr.span);
                    for (part, known) in parts.iter().zip(&known) {
                        self.check(part, known, why);
                    }
                }
            },
            _ => {
                let actual = self.synthesise(expr);
                self.equal(&actual, expected, why, expr.span);
            }
        }
    }

    /// The type of an expression of which nothing is expected.
    pub(super) fn infer(&mut self, expr: &Expr) -> Type {
        let found = self.synthesise(expr);
        self.record(expr.id, &found);
        found
    }

    fn synthesise(&mut self, expr: &Expr) -> Type {
        match &expr.kind {
            ExprKind::Local(local) => match self.out.locals[local.0 as usize].clone() {
                Some(LocalType::Monomorphic(_, known)) => known,
                Some(LocalType::Generalised(function)) => self.use_function(function, expr.span),
                None => self.fresh_type(expr.span),
            },
            ExprKind::Global(_) => self.application(expr, &[], expr.span),
            ExprKind::Apply(function, arguments) => {
                self.application(function, arguments, expr.span)
            }
            ExprKind::Literal(literal) => self.literal_type(literal),
            ExprKind::Construct(constructor, arguments) => {
                self.note_if_tree(constructor);
                let given = self.fresh_variables(&constructor.scheme, expr.span);
                let scheme = &constructor.scheme;
                let instance =
                    self.instantiate_with(scheme, given.clone(), Role::Flexible, expr.span);
                for (argument, field) in arguments.iter().zip(&constructor.fields) {
                    let field = self.import(field, &given, expr.span);
                    self.argument(argument, &field, expr.span);
                }
                for (left, right) in &instance.equations {
                    self.equal(left, right, Why::Argument(expr.span), expr.span);
                }
                for atom in instance.formula {
                    let reason = Reason::Constructor(constructor.clone());
                    self.step(expr.span, StepKind::Holds(atom, reason));
                }
                instance.body
            }
            ExprKind::Numeral(_)
            | ExprKind::Add(..)
            | ExprKind::Subtract(..)
            | ExprKind::Scale(..)
            | ExprKind::Divide(..) => {
                let index = self.index(expr);
                self.number(index)
            }
            _ => {
                let found = self.fresh_type(expr.span);
                self.check(expr, &found, Why::Result);
                found
            }
        }
    }

    fn application(&mut self, function: &Expr, arguments: &[Expr], span: Span) -> Type {
        let mut requirements = Vec::new();
        let mut current = match &function.kind {
            ExprKind::Global(global) => {
                let scheme = self.environment.globals[global].scheme;
                let fresh = Substitution::default();
                let instance = self.instantiate_with(scheme, fresh, Role::Flexible, span);
                let atoms = instance.formula.into_iter().enumerate();
                requirements.extend(atoms.map(|(at, atom)| (atom, Reason::Global(*global, at))));
                instance.body
            }
            // The whole call is the place to blame for a precondition.
            ExprKind::Local(local) => match self.out.locals[local.0 as usize] {
                Some(LocalType::Generalised(callee)) => self.use_function(callee, span),
                _ => self.synthesise(function),
            },
            _ => self.synthesise(function),
        };
        self.record(function.id, &current);
        let mut applied = function.span;
        for argument in arguments {
            let (parameter, result) = match &current {
                Type::App(Head::Arrow, parts) => (parts[0].clone(), parts[1].clone()),
                _ => {
                    let (parameter, result) =
                        (self.fresh_type(argument.span), self.fresh_type(span));
                    let arrow = Type::arrow(parameter.clone(), result.clone());
                    self.equal(&current, &arrow, Why::Applied, applied);
                    (parameter, result)
                }
            };
            self.argument(argument, &parameter, function.span);
            applied = applied.to(argument.span);
            current = result;
        }
        for (atom, reason) in requirements {
            self.step(span, StepKind::Holds(atom, reason));
        }
        current
    }

    fn argument(&mut self, argument: &Expr, parameter: &Type, callee: Span) {
        self.check(argument, parameter, Why::Argument(callee));
        if matches!(parameter, Type::Var(_)) {
            self.step(argument.span, StepKind::NotExistential(parameter.clone()));
        }
    }

    /// The index of an expression of type `Num`.
    pub(super) fn index(&mut self, expr: &Expr) -> Linear {
        let index = match &expr.kind {
            ExprKind::Numeral(value) => Linear::number(value.clone()),
            ExprKind::Add(left, right) => &self.index(left) + &self.index(right),
            ExprKind::Subtract(left, right) => &self.index(left) - &self.index(right),
            ExprKind::Scale(factor, operand) => self.index(operand).scale(factor),
            ExprKind::Divide(operand, divisor) => {
                let dividend = self.index(operand);
                self.quotient(dividend, divisor, expr.span)
            }
            _ => {
                let index = self.fresh_index(expr.span);
                self.check(expr, &self.number(index.clone()), Why::Operand);
                return index;
            }
        };
        // The terms of a long sum would make their types quadratic in size.
        if index.terms().len() <= RECORDED_TERMS {
            self.record(expr.id, &self.number(index.clone()));
            return index;
        }
        let name = self.fresh_index(expr.span);
        let named = self.number(name.clone());
        self.equal(&self.number(index), &named, Why::Operand, expr.span);
        self.record(expr.id, &named);
        name
    }

    pub(super) fn quotient(&mut self, dividend: Linear, divisor: &Rational, span: Span) -> Linear {
        let (quotient, divisor) = (self.num_var(Role::Rigid, span), divisor.clone());
        self.step(
            span,
            StepKind::Quotient {
                quotient,
                dividend,
                divisor,
            },
        );
        Linear::var(quotient)
    }

    /// `let pattern = value in`, leaving the generator in the scope of the body.
    fn bind(&mut self, pattern: &Pattern, value: &Expr, sequence: bool) {
        if sequence {
            let unit = Type::tuple(Vec::new());
            self.record(pattern.id, &unit);
            return self.check(value, &unit, Why::Statement);
        }
        let contents = self.unpack(value);
        self.pattern(pattern, &contents, false);
    }

    /// Evaluates `value`, and enters a scope in which it is unpacked if it is existential.
    pub(super) fn unpack(&mut self, value: &Expr) -> Type {
        let uses_before = self.recursive_uses;
        let whole = self.infer(value);
        if matches!(whole, Type::App(..)) {
            return whole;
        }
        let callee = match &value.kind {
            ExprKind::Apply(callee, _) => callee,
            _ => value,
        };
        let may_wait =
            self.recursive_uses > uses_before || matches!(callee.kind, ExprKind::Local(_));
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

    pub(super) fn split_arrow(&mut self, expected: &Type, why: Why, span: Span) -> (Type, Type) {
        if let Type::App(Head::Arrow, parts) = expected {
            return (parts[0].clone(), parts[1].clone());
        }
        let (parameter, result) = (self.fresh_type(span), self.fresh_type(span));
        self.equal(
            &Type::arrow(parameter.clone(), result.clone()),
            expected,
            why,
            span,
        );
        (parameter, result)
    }

    pub(super) fn literal_type(&self, literal: &Literal) -> Type {
        let builtins = &self.definition.builtins;
        self.named(match literal {
            Literal::String(_) => &builtins.string,
            Literal::Float(_) => &builtins.float,
            Literal::Char(_) => &builtins.char,
        })
    }

    fn fresh_variables(&mut self, scheme: &crate::logic::Scheme, span: Span) -> Substitution {
        let mut fresh = Substitution::default();
        for var in &scheme.type_vars {
            fresh.types.insert(*var, self.fresh_type(span));
        }
        for var in &scheme.num_vars {
            fresh.numbers.insert(*var, self.fresh_index(span));
        }
        fresh
    }
}

/// A sum with more terms than this gets a variable of its own.
const RECORDED_TERMS: usize = 16;
