//! Writes what counts by ones as a `for` loop.
//!
//! OCaml keeps the state of a loop in registers, but boxes each float that a function is passed. So
//!
//! ```text
//! let rec go i sum = if i < length v then go (i + 1) (sum +. v.(i)) else sum in go 0 0.
//! ```
//!
//! becomes `let sum = ref 0. in for i = 0 to Array.length v - 1 do sum := !sum +. v.(i) done; !sum`.

use super::expression::{Hoisted, after};
use super::translator::{Access, Expected, Translator};
use crate::emit::ocaml::code::{self, Code, LoopHead, Precedence};
use crate::emit::ocaml::counterpart::Counterpart;
use crate::emit::ocaml::shape::{Former, Shape};
use crate::logic::Rational;
use crate::resolve::tree::{
    Binding, Case, Comparison, Condition, Expr, ExprKind, LocalId, Pattern, PatternKind,
};

/// A local function that is called once, and then by itself until its counter passes a bound.
pub struct Counted<'e> {
    function: LocalId,
    /// The counter is among them. The others are the state.
    parameters: Vec<LocalId>,
    arguments: &'e [Expr],
    counter: usize,
    /// It goes on while the counter compares so with the bound.
    comparison: Comparison,
    bound: &'e Expr,
    round: &'e Expr,
    result: &'e Expr,
}

impl Translator<'_, '_> {
    pub(super) fn counted_recursion<'e>(
        &self,
        group: &'e [Binding],
        call: &'e Expr,
    ) -> Option<Counted<'e>> {
        let ([binding], ExprKind::Apply(callee, arguments)) = (group, &call.kind) else {
            return None;
        };
        let (function, mut patterns, mut body) = (binding.local, Vec::new(), &binding.body);
        let mut parameters = Vec::new();
        while let ExprKind::Function { cases, .. } = &body.kind
            && let [case @ Case { guard: None, .. }] = &cases[..]
            && let PatternKind::Bind(local) = case.pattern.kind
        {
            parameters.push(local);
            patterns.push(&case.pattern);
            body = &case.body;
        }
        let ExprKind::If {
            condition: Condition::Compare(left, comparison, right),
            then,
            otherwise,
            ..
        } = &body.kind
        else {
            return None;
        };
        let position = |it: &Expr| parameters.iter().position(|local| is_local(it, *local));
        let (counter, comparison, bound) = match position(left) {
            Some(counter) => (counter, *comparison, right),
            None => (position(right)?, comparison.mirrored(), left),
        };
        let (comparison, round, result) = match self.survey.mentions(then, &[function]) {
            true => (comparison, then, otherwise),
            false => (opposite(comparison), otherwise, then),
        };
        let counted = Counted {
            function,
            parameters,
            arguments,
            counter,
            comparison,
            bound,
            round,
            result,
        };
        (is_local(callee, function)
            && arguments.len() == patterns.len()
            && self.needs_no_types(&binding.body, call)
            && self.counts(&counted, &patterns)
            && self.keeps_state_in_cells(&counted))
        .then_some(counted)
    }

    pub(super) fn recursion_as_loop(&mut self, counted: &Counted, expected: Expected) -> Code {
        let mut cells = Vec::new();
        for (local, argument) in counted.state() {
            let first = self.expr(argument, Expected::Argument);
            let cell = Code::call(self.scope.standard("ref"), vec![first]);
            cells.push(code::Binding::new(self.local_name(local), cell).alone());
            self.local(local).access = Access::Cell;
        }
        self.loops
            .insert(counted.function, counted.state_positions());
        let start = &counted.arguments[counted.counter];
        let first = self.expr(start, Expected::Argument);
        let counter = counted.parameters[counted.counter];
        self.local(counter).is_moderate =
            self.is_moderate(start) && self.is_moderate(counted.bound);
        let counter = self.local_name(counter);
        let code = self.around_loop(counted.bound.span.to(counted.round.span), |it| {
            it.counting(
                counter,
                first,
                counted.comparison,
                counted.bound,
                counted.round,
            )
        });
        let code = match self.expr(counted.result, expected) {
            result if result.is_unit() => code,
            result => followed_by(code, result),
        };
        (cells.into_iter().rev()).fold(code, |code, cell| Code::Let(cell, Box::new(code)))
    }

    /// The assignments that stand for a call of a function that is written as a loop.
    pub(super) fn next_round(&mut self, function: LocalId, arguments: &[Expr]) -> Option<Code> {
        let state = self.loops.get(&function)?.iter().zip(arguments);
        let state = state.filter_map(|(local, next)| Some(((*local)?, next)));
        let changed = Vec::from_iter(state.filter(|(local, next)| !is_local(next, *local)));
        let is_read_later = |(position, (local, _)): (usize, &(LocalId, &Expr))| {
            (changed[position + 1..].iter()).any(|it| self.survey.mentions(it.1, &[*local]))
        };
        let is_simultaneous = changed.iter().enumerate().any(is_read_later);
        let (mut early, mut assignments) = (Hoisted::new(), Vec::new());
        for (local, next) in changed {
            let next = match is_simultaneous {
                true => self.hoisted(next, &mut early),
                false => self.expr(next, Expected::Argument),
            };
            let mut own = Hoisted::new();
            let next = self.lifted(next, &mut own);
            assignments.push(after(
                own,
                self.local_name(local)
                    .infix(":=", Precedence::Loosest, next),
            ));
        }
        let all = assignments
            .into_iter()
            .rev()
            .reduce(|rest, first| followed_by(first, rest));
        Some(after(early, all.unwrap_or_else(Code::unit)))
    }

    /// The loop that calls `callback` on each `Index` below `count`, if that is written out.
    pub(super) fn loop_below(&mut self, count: &Expr, callback: &Expr) -> Option<Code> {
        let [case @ Case { guard: None, .. }] = self.index_cases(callback)? else {
            return None;
        };
        let number = match &case.pattern.kind {
            PatternKind::Construct(_, fields) => fields.first()?,
            _ => &case.pattern,
        };
        let counter = match number.kind {
            PatternKind::Bind(local) => {
                self.local(local).is_moderate = true;
                self.local_name(local)
            }
            PatternKind::Wildcard => Code::word("_"),
            _ => return None,
        };
        Some(self.around_loop(count.span.to(callback.span), |it| {
            it.counting(
                counter,
                Code::word("0"),
                Comparison::Less,
                count,
                &case.body,
            )
        }))
    }

    /// Whether it is a number from which a step of one cannot wrap around.
    pub(super) fn is_moderate(&self, expr: &Expr) -> bool {
        let is_small = |it: &Expr| numeral(it).is_some_and(|it| i32::try_from(it).is_ok());
        match &expr.kind {
            ExprKind::Local(local) => self.locals[local.0 as usize].is_moderate,
            ExprKind::Add(left, right) | ExprKind::Subtract(left, right) => {
                is_small(right) && self.is_moderate(left)
            }
            ExprKind::Divide(operand, _) => self.is_moderate(operand),
            ExprKind::Apply(function, _) => matches!(function.kind, ExprKind::Global(id)
                if matches!(self.scope.counterpart(id), Some(Counterpart::Value(it)) if it.ends_with(".length"))),
            _ => is_small(expr),
        }
    }

    /// `first` has no effect.
    fn counting(
        &mut self,
        counter: Code,
        mut first: Code,
        comparison: Comparison,
        bound: &Expr,
        round: &Expr,
    ) -> Code {
        let (keyword, offset) = match comparison {
            Comparison::Less => ("to", -1),
            Comparison::Greater => ("downto", 1),
            Comparison::AtLeast => ("downto", 0),
            Comparison::AtMost | Comparison::Equal | Comparison::Different => ("to", 0),
        };
        let (mut early, mut entry) = (Hoisted::new(), None);
        let mut limit = self.expr(bound, Expected::Argument);
        // One below the least `int` is the greatest.
        if offset != 0 && !self.is_moderate(bound) {
            [first, limit] = [first, limit].map(|code| match code {
                Code::Word(_) => code,
                _ => self.named(code, &mut early),
            });
            let symbol = comparison.symbol();
            entry = Some((first.clone()).infix(symbol, Precedence::Comparison, limit.clone()));
        }
        let head = LoopHead::For {
            counter,
            first,
            keyword,
            last: shifted(limit, offset),
        };
        let mut body = self.expr(round, Expected::Unknown);
        drop_final_units(&mut body);
        let code = Code::Loop(Box::new(head), Box::new(body));
        after(
            early,
            match entry {
                Some(entry) => Code::conditional(entry, code, Code::unit()),
                None => code,
            },
        )
    }

    /// A loop has no place for the annotation of a function, nor for the packing of its result.
    fn needs_no_types(&self, function: &Expr, call: &Expr) -> bool {
        let mut is_plain = self.scope.context.arithmetic.has_literals()
            && !self.survey.refines
            && !self.repairs.contains_key(&call.id)
            && self.typing.has_type(function.id)
            && self.typing.has_type(call.id);
        if is_plain {
            let packed = self.typing.packed_into(call.id).map(|it| Shape::of(&it));
            for shape in packed.into_iter().chain([self.shape_of(function.id)]) {
                shape.each_former(&mut |it| is_plain &= !matches!(it, Former::Wrapper(_)));
            }
        }
        is_plain
    }

    /// Whether each way through a round ends in the next one, and nothing else calls the function.
    fn counts(&self, counted: &Counted, patterns: &[&Pattern]) -> bool {
        let step = match counted.comparison {
            Comparison::Less | Comparison::AtMost => 1,
            Comparison::Greater | Comparison::AtLeast => -1,
            Comparison::Equal | Comparison::Different => return false,
        };
        let counter = counted.parameters[counted.counter];
        let is_next = |it: &Expr| match &it.kind {
            ExprKind::Add(left, by) => is_local(left, counter) && numeral(by) == Some(step),
            ExprKind::Subtract(left, by) => is_local(left, counter) && numeral(by) == Some(-step),
            _ => false,
        };
        // A cell has one type, where a polymorphic function may have another in each round.
        let keeps_type = |(next, pattern): (&Expr, &&Pattern)| {
            self.typing.has_type(next.id) && self.shape_of(next.id) == self.shape_of(pattern.id)
                || is_number(&self.shape_of(pattern.id))
        };
        let (mut calls, mut all_go_on) = (0, true);
        each_tail(counted.round, &mut |tail| match &tail.kind {
            ExprKind::Apply(callee, next) if is_local(callee, counted.function) => {
                calls += 1;
                all_go_on &= next.len() == patterns.len()
                    && is_next(&next[counted.counter])
                    && next.iter().zip(patterns).all(keeps_type);
            }
            _ => all_go_on = false,
        });
        let is_fixed = |it: &Expr| !self.survey.of(it).has_effect();
        all_go_on
            && self.survey.uses[counted.function.0 as usize].len() == calls + 1
            && is_fixed(&counted.arguments[counted.counter])
            && is_fixed(counted.bound)
            && !self.survey.mentions(counted.bound, &counted.parameters)
            && !self.survey.mentions(counted.result, &[counter])
    }

    /// Whether no closure sees the state, and no cell hides a name that a later argument uses.
    fn keeps_state_in_cells(&self, counted: &Counted) -> bool {
        let state = Vec::from_iter(counted.state().map(|it| it.0));
        let mut is_fit = !self.is_captured(counted.round, &state);
        for (position, argument) in counted.arguments.iter().enumerate() {
            let bound_before = match position == counted.counter {
                true => &state[..],
                false => &state[..position - usize::from(position > counted.counter)],
            };
            is_fit &= !(bound_before.iter())
                .any(|it| self.uses_name(argument, &self.locals[it.0 as usize].name));
        }
        is_fit
    }

    fn is_captured(&self, expr: &Expr, state: &[LocalId]) -> bool {
        let mut found = match &expr.kind {
            _ if !self.survey.mentions(expr, state) => return false,
            ExprKind::Function { .. } => true,
            ExprKind::LetRec { bindings, .. } => {
                (bindings.iter()).any(|it| self.survey.mentions(&it.body, state))
            }
            _ => false,
        };
        expr.for_each_child(&mut |child| found = found || self.is_captured(child, state));
        found
    }

    fn uses_name(&self, expr: &Expr, name: &str) -> bool {
        let mut found = match expr.kind {
            ExprKind::Local(local) => self.locals[local.0 as usize].name == name,
            ExprKind::Global(id) => self
                .scope
                .catalogue()
                .value(id)
                .is_some_and(|it| it.1 == name),
            _ => false,
        };
        expr.for_each_child(&mut |child| found = found || self.uses_name(child, name));
        found
    }
}

impl Counted<'_> {
    /// The parameters other than the counter, with their first values.
    fn state(&self) -> impl Iterator<Item = (LocalId, &Expr)> {
        let pairs = self.state_positions().into_iter().zip(self.arguments);
        pairs.filter_map(|(local, first)| Some((local?, first)))
    }

    fn state_positions(&self) -> Vec<Option<LocalId>> {
        let parameters = self.parameters.iter().enumerate();
        parameters
            .map(|(at, it)| (at != self.counter).then_some(*it))
            .collect()
    }
}

/// Visits the expressions whose value is that of `expr`.
fn each_tail<'e>(expr: &'e Expr, visit: &mut dyn FnMut(&'e Expr)) {
    match &expr.kind {
        ExprKind::If {
            then, otherwise, ..
        } => {
            each_tail(then, visit);
            each_tail(otherwise, visit);
        }
        ExprKind::Match { cases, .. } => cases.iter().for_each(|it| each_tail(&it.body, visit)),
        ExprKind::Let { body, .. } | ExprKind::AssertNum { rest: body, .. } => {
            each_tail(body, visit)
        }
        ExprKind::AssertFalse | ExprKind::Failure(_) => {}
        _ => visit(expr),
    }
}

/// Makes `statement; ()` into `statement`, wherever the code ends.
fn drop_final_units(code: &mut Code) {
    match code {
        Code::Sequence(first, next) if next.is_unit() => {
            *code = std::mem::replace(&mut **first, Code::unit());
        }
        Code::Sequence(_, rest) | Code::Let(_, rest) | Code::Commented(_, rest) => {
            drop_final_units(rest);
        }
        Code::If(_, then, otherwise) => {
            drop_final_units(then);
            drop_final_units(otherwise);
        }
        Code::Match(_, arms) => arms
            .iter_mut()
            .for_each(|it| drop_final_units(&mut it.body)),
        _ => {}
    }
}

/// `first; next`, inside the temporaries of `first`.
fn followed_by(first: Code, next: Code) -> Code {
    match first {
        Code::Let(group, body) => Code::Let(group, Box::new(followed_by(*body, next))),
        first => first.then(next),
    }
}

/// `code + offset`, with the offset added to a numeral that the code ends in.
fn shifted(code: Code, offset: i64) -> Code {
    let value = |code: &Code| match code {
        Code::Word(text) => text.parse::<i32>().ok().map(i64::from),
        _ => None,
    };
    let (base, offset) = match code {
        Code::Infix(left, operator, right) if matches!(&*operator.symbol, "+" | "-") => {
            match (value(&right), &*operator.symbol) {
                (Some(size), "+") => (*left, offset + size),
                (Some(size), _) => (*left, offset - size),
                (None, _) => (Code::Infix(left, operator, right), offset),
            }
        }
        code => (code, offset),
    };
    let size = Code::word(offset.unsigned_abs().to_string());
    match (value(&base), offset) {
        (Some(value), _) if value + offset >= 0 => Code::word((value + offset).to_string()),
        (_, 0) => base,
        (_, ..0) => base.infix("-", Precedence::Sum, size),
        (_, 1..) => base.infix("+", Precedence::Sum, size),
    }
}

fn is_local(expr: &Expr, local: LocalId) -> bool {
    matches!(expr.kind, ExprKind::Local(it) if it == local)
}

fn is_number(shape: &Shape) -> bool {
    matches!(shape, Shape::App(Former::Named(name), _)
        if name.module().is_none() && matches!(name.name(), "Num" | "Int"))
}

fn numeral(expr: &Expr) -> Option<i64> {
    match &expr.kind {
        ExprKind::Numeral(value) => Rational::to_i64(value),
        _ => None,
    }
}

fn opposite(comparison: Comparison) -> Comparison {
    match comparison {
        Comparison::Less => Comparison::AtLeast,
        Comparison::AtMost => Comparison::Greater,
        Comparison::AtLeast => Comparison::Less,
        Comparison::Greater => Comparison::AtMost,
        Comparison::Equal => Comparison::Different,
        Comparison::Different => Comparison::Equal,
    }
}
