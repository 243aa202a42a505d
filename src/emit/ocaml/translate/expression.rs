//! Translates expressions and conditions, and keeps their effects in order from left to right.

use super::translator::{Access, Expected, Translator};
use crate::diagnostic::Span;
use crate::emit::ocaml::code::{Arm, Binding, Code, Precedence};
use crate::emit::ocaml::layout::note;
use crate::emit::ocaml::lexical::{char_literal, string_literal};
use crate::emit::ocaml::number::Operation;
use crate::emit::ocaml::reports;
use crate::emit::ocaml::representation::Representation;
use crate::emit::ocaml::shape::{Former, Shape, Wrapper};
use crate::logic::{Rational, Type, TypeName};
use crate::resolve::tree::{Condition, Expr, ExprKind, Literal, LocalId, Nonlinear};

/// Operands that are evaluated first, with the names that they get.
pub type Hoisted = Vec<(String, Code)>;

/// Longer runs of `let`s stay where they are, which keeps the time for a long list linear.
const LONGEST_LIFTED: usize = 64;

impl Translator<'_, '_> {
    /// `expr`, packed if it is the result of an existential.
    pub(super) fn expr(&mut self, expr: &Expr, expected: Expected) -> Code {
        let never_returns = matches!(expr.kind, ExprKind::AssertFalse | ExprKind::Failure(_));
        let Some(target) = self.typing.packed_into(expr.id).filter(|_| !never_returns) else {
            return self.own_expr(expr, expected);
        };
        let source = self.existential_type(expr);
        let (from, to) = (source.as_ref().and_then(Wrapper::of), Wrapper::of(&target));
        let is_same = |source: &Type| Shape::of(source) == Shape::of(&target);
        if (from.is_none() && to.is_none()) || source.as_ref().is_some_and(is_same) {
            return self.own_expr(expr, expected);
        }
        let code = self.own_expr(expr, Expected::Unknown);
        let to = to.map(|wrapper| self.scope.wrapper_constructor(&wrapper));
        let pack = |code| match to {
            Some(constructor) => Code::call(constructor, vec![code]),
            None => code,
        };
        let Some(from) = from else {
            return pack(code);
        };
        let inside = Code::word(self.temporary("v"));
        let pattern = Code::call(self.scope.wrapper_constructor(&from), vec![inside.clone()]);
        Code::let_in(pattern, code, pack(inside))
    }

    /// `expr` at its own type, before any packing or repair.
    pub(super) fn unpacked_expr(&mut self, expr: &Expr, expected: Expected) -> Code {
        match &expr.kind {
            ExprKind::Local(local) => self.variable(*local),
            ExprKind::Global(global) => {
                (self.constant(*global)).unwrap_or_else(|| self.global(*global, expr.span))
            }
            ExprKind::Numeral(value) => {
                self.check_literal(&self.definition.builtins.num, expr.span);
                self.numeral(value, expr.span)
            }
            ExprKind::Literal(value) => {
                let builtins = &*self.definition.builtins;
                let name = match value {
                    Literal::String(_) => &builtins.string,
                    Literal::Float(_) => &builtins.float,
                    Literal::Char(_) => &builtins.char,
                };
                self.check_literal(name, expr.span);
                literal(value)
            }
            ExprKind::Construct(constructor, fields) => {
                self.check_wrappers(constructor, expr.span);
                let (early, fields) = self.operands(fields.iter(), Expected::Argument);
                after(early, self.scope.construct(constructor, fields))
            }
            ExprKind::Apply(function, arguments) => self.application(function, arguments),
            ExprKind::Tuple(parts) => {
                let (early, parts) = self.operands(parts.iter(), expected);
                after(early, Code::Tuple(parts))
            }
            ExprKind::Add(left, right) => self.arithmetic(left, Operation::Add, right),
            ExprKind::Subtract(left, right) => self.arithmetic(left, Operation::Subtract, right),
            ExprKind::Scale(factor, operand) => self.scale(factor, operand, expr.span),
            ExprKind::Divide(operand, divisor) => self.divide(operand, divisor, expr.span),
            ExprKind::Nonlinear(left, Nonlinear::Product, right) => {
                self.arithmetic(left, Operation::Multiply, right)
            }
            ExprKind::Nonlinear(left, Nonlinear::Quotient, right) => {
                let (early, left, right) = self.pair(left, right);
                self.scope.needs.floor_division = true;
                after(early, Code::call("Floor'.div", vec![left, right]))
            }
            ExprKind::Function { cases, .. } => self.function(expr, cases, expected),
            ExprKind::Match {
                scrutinee, cases, ..
            } => self.matching(expr, scrutinee, cases, expected),
            ExprKind::If {
                condition,
                then,
                otherwise,
                ..
            } => match (
                self.condition(condition),
                self.expr(then, expected),
                self.expr(otherwise, expected),
            ) {
                // A condition that is used as a value.
                (condition, Code::Word(yes), Code::Word(no)) if yes == "true" && no == "false" => {
                    condition
                }
                (condition, then, otherwise) => {
                    let mut early = Vec::new();
                    let condition = self.lifted(condition, &mut early);
                    after(early, Code::conditional(condition, then, otherwise))
                }
            },
            ExprKind::Let {
                value,
                body,
                sequence: true,
                ..
            } => (self.expr(value, Expected::Unknown)).then(self.expr(body, expected)),
            ExprKind::Let {
                pattern,
                value,
                body,
                doc,
                ..
            } => {
                let code = self.let_in(expr, pattern, value, body, expected);
                match doc {
                    Some(text) => Code::Commented(note(text), Box::new(code)),
                    None => code,
                }
            }
            ExprKind::LetRec { bindings, body } => self.let_rec(bindings, body, expected),
            ExprKind::Field(field) => {
                let operands = [&field.record].into_iter().chain(&field.value);
                let (early, mut operands) = self.operands(operands, Expected::Argument);
                let label = self.scope.label(&field.constructor, field.position);
                let place = Code::Field(Box::new(operands.remove(0)), label);
                let assign = |place: Code, value| place.infix("<-", Precedence::Loosest, value);
                after(early, operands.into_iter().fold(place, assign))
            }
            ExprKind::For(counted) => self.around_loop(expr.span, |it| it.for_loop(counted)),
            ExprKind::While {
                condition, body, ..
            } => self.around_loop(expr.span, |it| it.while_loop(condition, body)),
            ExprKind::Try(handled) => self.handled(expr, handled, expected),
            ExprKind::AssertFalse => Code::assert_false(),
            ExprKind::Failure(message) => self.runtime_failure(message),
            ExprKind::AssertNum { condition, rest } => {
                Code::call("assert", vec![self.condition(condition)])
                    .then(self.expr(rest, expected))
            }
            ExprKind::AssertType { left, right, rest } => {
                let sources = &self.scope.catalogue().program.sources;
                let [left, right] = [left, right].map(|side| sources.slice(side.span));
                let comment = note(&format!("assert type {left} = {right}"));
                Code::Commented(comment, Box::new(self.expr(rest, expected)))
            }
        }
    }

    pub(super) fn condition(&mut self, condition: &Condition) -> Code {
        match condition {
            Condition::Boolean(expr) => self.truth(expr),
            Condition::Compare(left, comparison, right) => {
                self.comparison(left, *comparison, right)
            }
            Condition::And(left, right) => {
                (self.condition(left)).infix("&&", Precedence::And, self.condition(right))
            }
            Condition::Or(left, right) => {
                (self.condition(left)).infix("||", Precedence::Or, self.condition(right))
            }
            Condition::Not(inner) => {
                Code::call(self.scope.standard("not"), vec![self.condition(inner)])
            }
        }
    }

    /// An OCaml `bool` for an expression of the program's Boolean type.
    pub(super) fn truth(&mut self, expr: &Expr) -> Code {
        let code = self.expr(expr, Expected::Unknown);
        let boolean = &self.definition.builtins.boolean;
        match self.scope.catalogue().type_entry(boolean) {
            Some(entry) if entry.representation == Representation::Variant => {
                let truth = Code::word(self.scope.qualified(entry.owner, "True"));
                let arms = [(truth, "true"), (Code::word("_"), "false")];
                let arms = arms.map(|(pattern, result)| Arm::new(pattern, Code::word(result)));
                Code::Match(Box::new(code), arms.into())
            }
            _ => code,
        }
    }

    pub(super) fn variable(&mut self, local: LocalId) -> Code {
        let name = self.local_name(local);
        match self.local(local).access {
            Access::Direct => name,
            Access::Cell => Code::Read(Box::new(name)),
            Access::Thunk => name.apply(vec![Code::unit()]),
            Access::Lazy => Code::call("Stdlib.Lazy.force", vec![name]),
        }
    }

    pub(super) fn failure(&self, message: Code) -> Code {
        Code::call(self.scope.standard("failwith"), vec![message])
    }

    /// A name for `expr`, which is added to those evaluated `early`.
    pub(super) fn hoisted(&mut self, expr: &Expr, early: &mut Hoisted) -> Code {
        let code = self.expr(expr, Expected::Unknown);
        self.named(code, early)
    }

    /// A name for `code`, which is added to what is evaluated `early`.
    pub(super) fn named(&mut self, code: Code, early: &mut Hoisted) -> Code {
        let (code, name) = (self.lifted(code, early), self.temporary("v"));
        self.operand_names.insert(name.clone());
        early.push((name.clone(), code));
        Code::Word(name)
    }

    /// Moves the operands that `code` binds first to `early`, so that their `let`s do not nest.
    pub(super) fn lifted(&self, mut code: Code, early: &mut Hoisted) -> Code {
        let operand_name = |code: &Code| match code {
            Code::Let(group, _) => match &group.bindings[..] {
                [
                    Binding {
                        pattern: Code::Word(name),
                        ..
                    },
                ] => self.operand_names.get(name),
                _ => None,
            },
            _ => None,
        };
        let inner = std::iter::successors(Some(&code), |it| match it {
            Code::Let(_, body) if operand_name(it).is_some() => Some(&**body),
            _ => None,
        });
        if inner.take(LONGEST_LIFTED).count() == LONGEST_LIFTED {
            return code;
        }
        loop {
            match (operand_name(&code), code) {
                (Some(name), Code::Let(mut group, body)) => {
                    early.push((name.clone(), group.bindings.remove(0).value));
                    code = *body;
                }
                (_, rest) => return rest,
            }
        }
    }

    /// The type of `expr`, if it is existential. Most kinds of expression cannot be.
    pub(super) fn existential_type(&self, expr: &Expr) -> Option<Type> {
        use ExprKind::*;
        match expr.kind {
            Numeral(_) | Literal(_) | Construct(..) | Tuple(_) | Function { .. } => None,
            Add(..) | Subtract(..) | Scale(..) | Divide(..) => None,
            _ => {
                let known = match self.typing.type_of(expr.id) {
                    Type::Var(_) => self.typing.refined_type_of(expr.id),
                    known => known,
                };
                Some(known).filter(|it| matches!(it, Type::Exists(_)))
            }
        }
    }

    fn own_expr(&mut self, expr: &Expr, expected: Expected) -> Code {
        match self.repairs.remove(&expr.id) {
            Some(repair) => self.repaired(expr, repair),
            None => self.unpacked_expr(expr, expected),
        }
    }

    /// OCaml evaluates operands in no set order, so all with an effect but the last are hoisted.
    pub(super) fn operands<'e>(
        &mut self,
        operands: impl Iterator<Item = &'e Expr> + Clone,
        expected: Expected,
    ) -> (Hoisted, Vec<Code>) {
        let survey = self.survey;
        let mut effects_left = match survey.order_matters(operands.clone()) {
            true => operands
                .clone()
                .filter(|it| survey.of(it).has_effect())
                .count(),
            false => 0,
        };
        let mut early = Vec::new();
        let translate = |operand: &Expr| {
            if survey.of(operand).has_effect() && effects_left > 1 {
                effects_left -= 1;
                self.hoisted(operand, &mut early)
            } else {
                let code = self.expr(operand, expected);
                self.lifted(code, &mut early)
            }
        };
        let operands = operands.map(translate).collect();
        (early, operands)
    }

    pub(super) fn pair(&mut self, left: &Expr, right: &Expr) -> (Hoisted, Code, Code) {
        let (early, mut both) = self.operands([left, right].into_iter(), Expected::Argument);
        (early, both.remove(0), both.remove(0))
    }

    fn arithmetic(&mut self, left: &Expr, operation: Operation, right: &Expr) -> Code {
        let (early, left, right) = self.pair(left, right);
        let (operation, right) = match (operation, right) {
            (Operation::Add, Code::Negate(_, size)) => (Operation::Subtract, *size),
            other => other,
        };
        after(
            early,
            self.scope
                .context
                .arithmetic
                .operate(left, operation, right),
        )
    }

    fn scale(&mut self, factor: &Rational, operand: &Expr, span: Span) -> Code {
        let arithmetic = &self.scope.context.arithmetic;
        let operand = self.expr(operand, Expected::Argument);
        match *factor == Rational::MINUS_ONE {
            true => arithmetic.negate(operand),
            false => arithmetic.operate(self.numeral(factor, span), Operation::Multiply, operand),
        }
    }

    fn divide(&mut self, operand: &Expr, divisor: &Rational, span: Span) -> Code {
        let operand = self.expr(operand, Expected::Argument);
        if let Some(shift) = self.scope.context.arithmetic.shift_for(divisor) {
            return operand.infix("asr", Precedence::Shift, Code::word(shift.to_string()));
        }
        self.scope.needs.floor_division = true;
        Code::call("Floor'.div", vec![operand, self.numeral(divisor, span)])
    }

    pub(super) fn numeral(&mut self, value: &Rational, span: Span) -> Code {
        (self.scope.context.arithmetic.numeral(value)).unwrap_or_else(|| {
            (self.scope.needs.diagnostics).push(reports::numeral_too_large(span));
            self.failure(Code::word(format!("\"{value} does not fit in an int\"")))
        })
    }

    fn check_literal(&mut self, name: &TypeName, span: Span) {
        if self.scope.representation(name) == Representation::Variant {
            (self.scope.needs.diagnostics).push(reports::literal_of_variant(name, span));
        }
    }

    fn runtime_failure(&mut self, message: &Expr) -> Code {
        let code = self.expr(message, Expected::Argument);
        let is_string = match Shape::of(&self.typing.refined_type_of(message.id)) {
            Shape::App(Former::Named(name), _) => {
                matches!(self.scope.representation(&name), Representation::Native(it) if it.name == "string")
            }
            _ => false,
        };
        match is_string {
            true => self.failure(code),
            false => Code::let_in(
                Code::word("_"),
                code,
                self.failure(Code::word("\"runtime_failure\"")),
            ),
        }
    }
}

pub fn after(early: Hoisted, last: Code) -> Code {
    let bind = |body, (name, value)| Code::let_in(Code::Word(name), value, body);
    early.into_iter().rev().fold(last, bind)
}

pub fn literal(literal: &Literal) -> Code {
    match literal {
        Literal::String(bytes) => Code::Word(string_literal(bytes)),
        Literal::Char(byte) => Code::Word(char_literal(*byte)),
        Literal::Float(text) => match text.strip_prefix('-') {
            Some(size) => Code::Negate("-", Box::new(Code::word(size))),
            None => Code::word(text),
        },
    }
}
