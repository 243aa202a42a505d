//! The walk over one definition that fills in its survey.

use rustc_hash::FxHashMap;

use crate::emit::ocaml::catalogue::Catalogue;
use crate::emit::ocaml::survey::{Callee, Node, Survey, arity};
use crate::resolve::tree::{
    Binding, Case, Condition, Definition, Expr, ExprKind, GlobalId, Pattern, PatternKind,
};

pub struct Pass<'a> {
    pub catalogue: &'a Catalogue<'a>,
    pub globals: &'a FxHashMap<GlobalId, Callee>,
    pub numerals_are_values: bool,
    pub locals_are_pure: bool,
    pub survey: Survey,
    pub arities: Vec<usize>,
    pub clock: u32,
    pub met_effect: bool,
}

impl Pass<'_> {
    /// The survey, and whether anything in the bindings has an effect.
    pub fn run(mut self, definition: &Definition) -> (Survey, bool) {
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
        if reads_in_pattern(expr) {
            let is_function = matches!(expr.kind, ExprKind::Function { .. });
            self.met_effect = true;
            node.has_effect |= !is_function;
        }
        node.time.end = self.clock;
        self.met_effect |= node.has_effect;
        whole.has_effect |= node.has_effect;
        whole.disturbs |= node.disturbs;
        whole.is_value &= node.is_value;
        whole.refines |= node.refines;
        self.survey.nodes[expr.id.0 as usize] = node;
    }

    fn parts(&mut self, expr: &Expr, node: &mut Node) {
        match &expr.kind {
            ExprKind::Local(local) => self.survey.uses[local.0 as usize].push(node.time.start),
            ExprKind::Global(_) => node.is_value = !self.callee(expr).is_thunk,
            ExprKind::Numeral(_) => node.is_value = self.numerals_are_values,
            ExprKind::Literal(_) | ExprKind::AssertFalse => {}
            ExprKind::Tuple(parts) => parts.iter().for_each(|part| self.include(part, node)),
            ExprKind::Construct(constructor, parts) => {
                parts.iter().for_each(|part| self.include(part, node));
                node.is_value &= !constructor.is_mutable();
            }
            ExprKind::Field(field) => {
                expr.for_each_child(&mut |child| self.include(child, node));
                node.has_effect |= field.is_mutable();
                node.disturbs |= field.value.is_some();
                node.is_value = false;
            }
            ExprKind::Apply(function, arguments) => {
                self.include(function, node);
                arguments.iter().for_each(|it| self.include(it, node));
                let callee = self.callee(function);
                let is_quiet = arguments.len() < callee.arity + usize::from(callee.is_pure);
                node.call_has_effect = !is_quiet;
                node.has_effect |= !is_quiet;
                node.disturbs |=
                    !(is_quiet || callee.only_reads && arguments.len() == callee.arity);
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
                (node.has_effect, node.disturbs, node.is_value) = (true, true, false);
            }
            ExprKind::Function { cases, .. } => {
                self.cases(cases, node);
                (node.has_effect, node.disturbs, node.is_value) = (false, false, true);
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
                    self.arities[local.0 as usize] = arity(value);
                }
                self.include(body, node);
            }
            ExprKind::LetRec { bindings, body } => {
                self.group(bindings, node);
                node.is_value &=
                    (bindings.iter()).all(|it| self.survey.is_legal_recursion(it, bindings));
                self.include(body, node);
            }
            ExprKind::AssertNum { condition, rest } => {
                self.condition(condition, node);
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
                (node.has_effect, node.disturbs, node.is_value) = (true, true, false);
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
            self.arities[binding.local.0 as usize] = arity(&binding.body);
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
            }
            Condition::And(left, right) | Condition::Or(left, right) => {
                self.condition(left, whole);
                self.condition(right, whole);
            }
            Condition::Not(inner) => self.condition(inner, whole),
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
            ExprKind::Global(id) => self.globals.get(&id).copied().unwrap_or_default(),
            ExprKind::Local(local) => Callee {
                arity: self.arities[local.0 as usize],
                is_pure: self.locals_are_pure,
                ..Callee::default()
            },
            _ => Callee::default(),
        }
    }
}

/// Whether one of its own patterns looks into a mutable record.
fn reads_in_pattern(expr: &Expr) -> bool {
    fn reads(pattern: &Pattern) -> bool {
        match &pattern.kind {
            PatternKind::Construct(constructor, parts) => {
                constructor.is_mutable() || parts.iter().any(reads)
            }
            PatternKind::Tuple(parts) => parts.iter().any(reads),
            PatternKind::Both(left, right) => reads(left) || reads(right),
            _ => false,
        }
    }
    matches!(&expr.kind, ExprKind::Let { pattern, .. } if reads(pattern))
        || expr.cases().any(|it| reads(&it.pattern))
}
