//! The walk over one definition that fills in its survey.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;

use super::patterns::{arity, matching_effect};
use crate::check::typing::Typing;
use crate::emit::ocaml::catalogue::Catalogue;
use crate::emit::ocaml::survey::{Callee, Effect, Node, Survey, Timing};
use crate::resolve::tree::{
    Binding, Case, Condition, Definition, Expr, ExprKind, GlobalId, Pattern, PatternKind,
};

pub struct Pass<'a> {
    pub catalogue: &'a Catalogue<'a>,
    pub globals: &'a FxHashMap<GlobalId, Callee>,
    pub numerals_are_values: bool,
    pub typing: &'a Typing,
    /// What a complete call of a local function is supposed to have.
    pub local_effect: Effect,
    pub survey: Survey,
    pub arities: Vec<usize>,
    pub clock: u32,
    pub met_effect: Effect,
}

impl Pass<'_> {
    /// The survey, and the effect of everything in the bindings.
    pub fn run(mut self, definition: &Definition) -> (Survey, Effect) {
        self.group(&definition.bindings, &mut Node::default());
        let met_effect = self.met_effect;
        for test in &definition.tests {
            self.include(test, &mut Node::default());
        }
        (self.survey, met_effect)
    }

    /// Surveys `expr`, a part of `whole`.
    fn include(&mut self, expr: &Expr, whole: &mut Node) {
        let mut node = Node {
            is_value: true,
            time: self.clock..self.clock,
            ..Node::default()
        };
        self.clock += 1;
        self.parts(expr, &mut node);
        let matching = matching_effect(self.catalogue, expr);
        if !matches!(expr.kind, ExprKind::Function { .. }) {
            node.effect = node.effect.and(matching);
        }
        node.time.end = self.clock;
        self.met_effect = self.met_effect.and(node.effect).and(matching);
        whole.effect = whole.effect.and(node.effect);
        whole.is_value &= node.is_value;
        whole.refines |= node.refines;
        self.survey.nodes[expr.id.0 as usize] = node;
    }

    fn parts(&mut self, expr: &Expr, node: &mut Node) {
        match &expr.kind {
            ExprKind::Local(local) => self.survey.uses[local.0 as usize].push(node.time.start),
            ExprKind::Global(_) => {
                let callee = self.callee(expr);
                if callee.is_thunk {
                    (node.effect, node.is_value) = (callee.effect, false);
                }
            }
            ExprKind::Numeral(_) => node.is_value = self.numerals_are_values,
            ExprKind::Literal(_) | ExprKind::AssertFalse => {}
            ExprKind::Tuple(parts) => parts.iter().for_each(|part| self.include(part, node)),
            ExprKind::Construct(constructor, parts) => {
                parts.iter().for_each(|part| self.include(part, node));
                node.is_value &= !constructor.is_mutable();
            }
            ExprKind::Field(field) => {
                expr.for_each_child(&mut |child| self.include(child, node));
                node.effect = node.effect.and(match (&field.value, field.is_mutable()) {
                    (Some(_), _) => Effect::Disturbs,
                    (None, true) => Effect::Reads,
                    (None, false) => Effect::None,
                });
                node.is_value = false;
            }
            ExprKind::Apply(function, arguments) => {
                self.include(function, node);
                arguments.iter().for_each(|it| self.include(it, node));
                let callee = self.callee(function);
                let own = match arguments.len().cmp(&callee.arity) {
                    Ordering::Less => Effect::None,
                    Ordering::Equal => callee.effect,
                    Ordering::Greater => Effect::Disturbs,
                };
                node.call_effect = own;
                node.effect = node.effect.and(own);
                node.is_value = false;
            }
            ExprKind::Add(left, right)
            | ExprKind::Subtract(left, right)
            | ExprKind::Nonlinear(left, _, right) => {
                self.include(left, node);
                self.include(right, node);
                node.is_value = false;
            }
            ExprKind::Scale(_, operand) | ExprKind::Divide(operand, _) => {
                self.include(operand, node);
                node.is_value = false;
            }
            ExprKind::Failure(message) => {
                self.include(message, node);
                (node.effect, node.is_value) = (Effect::Disturbs, false);
            }
            ExprKind::Function { cases, .. } => {
                self.cases(cases, node);
                (node.effect, node.is_value) = (Effect::None, true);
            }
            ExprKind::Match {
                scrutinee, cases, ..
            } => {
                self.include(scrutinee, node);
                self.cases(cases, node);
            }
            ExprKind::If {
                condition,
                then,
                otherwise,
                ..
            } => {
                self.condition(condition, node);
                node.is_value = true;
                self.include(then, node);
                self.include(otherwise, node);
            }
            ExprKind::Let {
                pattern,
                value,
                body,
                sequence,
                ..
            } => {
                self.include(value, node);
                node.is_value |= sequence;
                node.refines |= self.pattern(pattern);
                if let PatternKind::Bind(local) = pattern.kind {
                    self.arities[local.0 as usize] = arity(self.catalogue, value);
                }
                self.include(body, node);
            }
            ExprKind::LetRec { bindings, body } => {
                self.group(bindings, node);
                node.is_value &= !self.survey.timings(bindings).contains(&Timing::Demanded);
                self.include(body, node);
            }
            ExprKind::AssertNum { condition, rest } => {
                self.condition(condition, node);
                if !self.is_proved(condition) {
                    node.effect = node.effect.and(Effect::Fails);
                }
                node.is_value = true;
                self.include(rest, node);
            }
            ExprKind::For(counted) => {
                self.pattern(&counted.counter);
                expr.for_each_child(&mut |child| self.include(child, node));
                node.is_value = false;
            }
            ExprKind::While { .. } => {
                expr.for_each_child(&mut |child| self.include(child, node));
                (node.effect, node.is_value) = (Effect::Disturbs, false);
            }
            ExprKind::Try(handled) => {
                self.include(&handled.body, node);
                self.cases(&handled.returned, node);
                self.cases(&handled.handlers, node);
                node.is_value = false;
            }
            ExprKind::AssertType { rest, .. } => self.include(rest, node),
        }
    }

    fn group(&mut self, bindings: &[Binding], whole: &mut Node) {
        for binding in bindings {
            self.arities[binding.local.0 as usize] = arity(self.catalogue, &binding.body);
        }
        (bindings.iter()).for_each(|binding| self.include(&binding.body, whole));
    }

    fn cases(&mut self, cases: &[Case], whole: &mut Node) {
        for case in cases {
            whole.refines |= self.pattern(&case.pattern);
            if let Some(guard) = &case.guard {
                self.condition(guard, whole);
                whole.is_value = false;
            }
            self.include(&case.body, whole);
        }
    }

    fn condition(&mut self, condition: &Condition, whole: &mut Node) {
        match condition {
            Condition::Boolean(expr) => self.include(expr, whole),
            Condition::Compare(left, _, right) => {
                self.include(left, whole);
                self.include(right, whole);
                // A comparison of other values than numbers looks into cells and arrays.
                if !self.is_proved(condition) {
                    whole.effect = whole.effect.and(Effect::Reads);
                }
            }
            Condition::And(left, right) | Condition::Or(left, right) => {
                self.condition(left, whole);
                self.condition(right, whole);
            }
            Condition::Not(inner) => self.condition(inner, whole),
        }
    }

    /// Whether it only compares numbers, so that an assertion of it cannot fail.
    fn is_proved(&self, condition: &Condition) -> bool {
        match condition {
            Condition::Boolean(_) => false,
            Condition::Compare(left, ..) => {
                self.typing.has_type(left.id) && {
                    let known = self.typing.type_of(left.id);
                    known.is_int() || known.inside_ranges().is_num()
                }
            }
            Condition::And(left, right) | Condition::Or(left, right) => {
                self.is_proved(left) && self.is_proved(right)
            }
            Condition::Not(inner) => self.is_proved(inner),
        }
    }

    /// Whether the pattern can teach an equation between types.
    fn pattern(&mut self, pattern: &Pattern) -> bool {
        let mut any =
            |parts: &[Pattern]| parts.iter().fold(false, |any, it| self.pattern(it) | any);
        let refines = match &pattern.kind {
            PatternKind::Construct(constructor, parts) => {
                any(parts) | self.catalogue.signature(constructor).refines
            }
            PatternKind::Tuple(parts) => any(parts),
            PatternKind::Both(left, right) => self.pattern(left) | self.pattern(right),
            _ => false,
        };
        self.survey.nodes[pattern.id.0 as usize].refines = refines;
        self.survey.refines |= refines;
        refines
    }

    fn callee(&self, function: &Expr) -> Callee {
        match function.kind {
            ExprKind::Global(id) => self.globals.get(&id).copied().unwrap_or(Callee::UNKNOWN),
            ExprKind::Local(local) => {
                Callee::new(self.arities[local.0 as usize], self.local_effect)
            }
            _ => Callee::UNKNOWN,
        }
    }
}
