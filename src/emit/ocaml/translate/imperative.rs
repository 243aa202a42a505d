//! Translates loops, handlers and comparisons.

use super::expression::after;
use super::translator::{Expected, Translator};
use crate::emit::ocaml::code::{Arm, Code, LoopHead, Precedence};
use crate::emit::ocaml::number::Operation;
use crate::logic::{Head, Type};
use crate::resolve::tree::{
    Comparison, Condition, Direction, Expr, ExprKind, For, PatternKind, Primitive, Try,
};

impl Translator<'_, '_> {
    pub(super) fn for_loop(&mut self, counted: &For) -> Code {
        let (early, first, last) = self.pair(&counted.first, &counted.last);
        let counter = match counted.counter.kind {
            PatternKind::Bind(local) => {
                let bounds = [&counted.first, &counted.last];
                self.local(local).is_moderate = bounds.iter().all(|it| self.is_moderate(it));
                self.local_name(local)
            }
            _ => Code::word("_"),
        };
        let mut body = self.expr(&counted.body, Expected::Unknown);
        let mut bounds = [first, last];
        if let Some([of_int, to_int]) = self.scope.context.arithmetic.conversions() {
            bounds = bounds.map(|it| Code::call(&to_int, vec![it]));
            if let PatternKind::Bind(_) = counted.counter.kind {
                body = Code::let_in(
                    counter.clone(),
                    Code::call(of_int, vec![counter.clone()]),
                    body,
                );
            }
        }
        let keyword = match counted.direction {
            Direction::Up => "to",
            Direction::Down => "downto",
        };
        let [first, last] = bounds;
        let head = LoopHead::For {
            counter,
            first,
            keyword,
            last,
        };
        after(early, Code::Loop(Box::new(head), Box::new(body)))
    }

    pub(super) fn while_loop(&mut self, condition: &Condition, body: &Expr) -> Code {
        let head = LoopHead::While(self.condition(condition));
        Code::Loop(Box::new(head), Box::new(self.expr(body, Expected::Unknown)))
    }

    pub(super) fn handled(&mut self, whole: &Expr, handled: &Try, expected: Expected) -> Code {
        let mut code = match handled.returned.is_empty() {
            true => self.expr(&handled.body, expected),
            false => self.matching(whole, &handled.body, &handled.returned, expected),
        };
        let handlers = self.handlers(&handled.handlers, expected);
        if handled.returned.is_empty() {
            return match handlers.is_empty() {
                true => code,
                false => Code::Try(Box::new(code), handlers),
            };
        }
        let matching = match &mut code {
            Code::Annotated(inner, _) => inner,
            plain => plain,
        };
        if let Code::Match(_, arms) = matching {
            arms.extend(handlers.into_iter().map(|arm| Arm {
                pattern: Code::call("exception", vec![arm.pattern]),
                ..arm
            }));
        }
        code
    }

    /// `incr r` as `r := !r + 1`, if numbers are not the `int`s that OCaml's `incr` takes.
    pub(super) fn step_of_other_type(
        &mut self,
        function: &Expr,
        arguments: &[Expr],
    ) -> Option<Code> {
        let arithmetic = &self.scope.context.arithmetic;
        let (Some(Primitive::Step(by)), [cell], false) = (
            self.primitive(function),
            arguments,
            arithmetic.has_literals(),
        ) else {
            return None;
        };
        matches!(cell.kind, ExprKind::Local(_) | ExprKind::Global(_)).then_some(())?;
        let (cell, by) = (
            self.expr(cell, Expected::Unknown),
            arithmetic.numeral(&i64::from(by).into())?,
        );
        let next = arithmetic.operate(Code::Read(Box::new(cell.clone())), Operation::Add, by);
        Some(cell.infix(":=", Precedence::Loosest, next))
    }

    fn primitive(&self, function: &Expr) -> Option<Primitive> {
        match function.kind {
            ExprKind::Global(id) => self.scope.catalogue().program.global(id)?.primitive,
            _ => None,
        }
    }

    pub(super) fn comparison(&mut self, left: &Expr, comparison: Comparison, right: &Expr) -> Code {
        let known = self.typing.type_of(left.id);
        let is_number = known.is_int()
            || matches!(known.inside_ranges(), Type::App(Head::Named(name), _) if *name == self.definition.builtins.num)
            || matches!(known, Type::Var(_));
        let (early, left, right) = self.pair(left, right);
        after(
            early,
            match is_number {
                true => self
                    .scope
                    .context
                    .arithmetic
                    .compare(left, comparison, right),
                false => left.infix(comparison.symbol(), Precedence::Comparison, right),
            },
        )
    }
}
