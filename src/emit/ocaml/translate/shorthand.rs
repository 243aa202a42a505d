//! Writes out the definitions of the library that only hand their parameters on to OCaml's
//! functions, such as `let succ x = add x one`. At the call, OCaml knows the types, and so can unbox.

use rustc_hash::FxHashMap;

use super::expression::literal;
use super::translator::{Enclosing, TakenField, Translator};
use crate::diagnostic::Span;
use crate::emit::ocaml::code::Code;
use crate::emit::ocaml::counterpart::Counterpart;
use crate::emit::ocaml::notation::notation;
use crate::emit::ocaml::shape::result_type;
use crate::resolve::tree::{Case, Expr, ExprKind, GlobalId, LocalId, Pattern, PatternKind};

pub struct Shorthand<'a> {
    /// Each is a name, or a constructor with a name for one field.
    pub parameters: Vec<(LocalId, &'a Pattern)>,
    body: &'a Expr,
}

impl<'a> Translator<'_, 'a> {
    /// The loop that `write` gives, after the fields that it can take out once and for all.
    pub(super) fn around_loop(
        &mut self,
        span: Span,
        write: impl FnOnce(&mut Self) -> Code,
    ) -> Code {
        self.enclosing.push(Enclosing {
            span,
            fields: Vec::new(),
        });
        let code = write(self);
        let fields = self.enclosing.pop().into_iter().flat_map(|it| it.fields);
        fields.rev().fold(code, |code, it| {
            Code::let_in(it.pattern, Code::Word(it.whole), code)
        })
    }

    /// The literal that a constant of the library stands for.
    pub(super) fn constant(&mut self, global: GlobalId) -> Option<Code> {
        let shorthand = self
            .shorthand(global)
            .filter(|it| it.parameters.is_empty())?;
        Some(self.expanded(shorthand.body, &mut FxHashMap::default()))
    }

    pub(super) fn shorthand(&self, global: GlobalId) -> Option<Shorthand<'a>> {
        let catalogue = self.scope.catalogue();
        let (owner, _) = catalogue.value(global)?;
        (catalogue.is_library(owner) && self.scope.context.arithmetic.has_literals())
            .then_some(())?;
        let module = catalogue.module(owner);
        let definition = &module.definition(module.value(global)?.definition?).tree;
        let ([binding], None) = (&definition.bindings[..], self.scope.counterpart(global)) else {
            return None;
        };
        let (mut parameters, mut body) = (Vec::new(), &binding.body);
        while let ExprKind::Function { cases, .. } = &body.kind
            && let [case @ Case { guard: None, .. }] = &cases[..]
            && let Some(local) = self.only_name(&case.pattern)
        {
            parameters.push((local, &case.pattern));
            body = &case.body;
        }
        let is_primitive = match &body.kind {
            ExprKind::Apply(function, _) => match function.kind {
                ExprKind::Global(callee) => match self.scope.counterpart(callee) {
                    Some(Counterpart::Identity) => true,
                    Some(Counterpart::Value(_)) => !parameters.is_empty(),
                    Some(_) => false,
                    None => !parameters.is_empty() && self.shorthand(callee).is_some(),
                },
                _ => false,
            },
            _ => false,
        };
        let locals = Vec::from_iter(parameters.iter().map(|it| it.0));
        let is_linear = locals.iter().all(|it| body.mentions(*it) == 1);
        (is_primitive && is_linear && self.is_chain(body, &locals))
            .then_some(Shorthand { parameters, body })
    }

    /// Whether it binds nothing, and has no call that must keep its place among the operands.
    fn is_chain(&self, expr: &Expr, parameters: &[LocalId]) -> bool {
        let is_quiet = |operand: &Expr| match &operand.kind {
            ExprKind::Apply(function, arguments) => match function.kind {
                ExprKind::Global(id) => {
                    let callee = self.scope.context.surveys.callee(id);
                    arguments.len() <= callee.arity && !callee.effect.is_ordered()
                }
                _ => false,
            },
            _ => true,
        };
        match &expr.kind {
            ExprKind::Local(local) => parameters.contains(local),
            ExprKind::Global(_) | ExprKind::Numeral(_) | ExprKind::Literal(_) => true,
            ExprKind::Apply(function, arguments) => {
                matches!(function.kind, ExprKind::Global(_))
                    && arguments
                        .iter()
                        .all(|it| is_quiet(it) && self.is_chain(it, parameters))
            }
            _ => false,
        }
    }

    /// A part of the body of a shorthand, with the code that is `given` for its parameters.
    fn expanded(&mut self, expr: &Expr, given: &mut FxHashMap<LocalId, Code>) -> Code {
        match &expr.kind {
            ExprKind::Local(local) => given.remove(local).unwrap_or_else(Code::assert_false),
            ExprKind::Global(global) => {
                (self.constant(*global)).unwrap_or_else(|| self.global(*global, expr.span))
            }
            ExprKind::Numeral(value) => self.numeral(value, expr.span),
            ExprKind::Literal(value) => literal(value),
            ExprKind::Apply(function, arguments) => {
                let operands = arguments
                    .iter()
                    .map(|it| self.expanded(it, given))
                    .collect();
                match function.kind {
                    ExprKind::Global(global) => self.expanded_call(global, operands),
                    _ => self.expanded(function, given).apply(operands),
                }
            }
            _ => Code::assert_false(),
        }
    }

    pub(super) fn expanded_call(&mut self, global: GlobalId, mut operands: Vec<Code>) -> Code {
        if self.scope.counterpart(global) == Some(Counterpart::Identity) && operands.len() == 1 {
            return operands.remove(0);
        }
        let shorthand = self
            .shorthand(global)
            .filter(|it| it.parameters.len() == operands.len());
        let Some(Shorthand { parameters, body }) = shorthand.filter(|shorthand| {
            let mut pairs = shorthand.parameters.iter().zip(&operands);
            pairs.all(|((_, pattern), code)| {
                matches!(pattern.kind, PatternKind::Bind(_)) || self.outermost_loop(code).is_some()
            })
        }) else {
            return notation(self.global(global, self.definition.span), operands);
        };
        let given = parameters.into_iter().zip(operands);
        let mut given = given
            .map(|((local, pattern), code)| (local, self.field(pattern, code)))
            .collect();
        self.expanded(body, &mut given)
    }

    /// The one name of a pattern that cannot fail, and reads nothing mutable.
    fn only_name(&self, pattern: &Pattern) -> Option<LocalId> {
        let (constructor, parts) = match &pattern.kind {
            PatternKind::Bind(local) => return Some(*local),
            PatternKind::Construct(constructor, parts) => (constructor, parts),
            _ => return None,
        };
        let catalogue = self.scope.catalogue();
        let siblings = &catalogue
            .type_entry(result_type(constructor)?)?
            .datatype
            .constructors;
        let mut named = parts
            .iter()
            .filter(|it| !matches!(it.kind, PatternKind::Wildcard));
        let is_plain = siblings.len() == 1
            && !constructor.is_mutable()
            && catalogue.signature(constructor).is_ordinary();
        match (&named.next()?.kind, named.next()) {
            (PatternKind::Bind(local), None) if is_plain => Some(*local),
            _ => None,
        }
    }

    /// The outermost of the enclosing loops before which `code`, a name, means what it does here.
    fn outermost_loop(&self, code: &Code) -> Option<usize> {
        let Code::Word(name) = code else { return None };
        (!self.survey.refines && !self.operand_names.contains(name)).then_some(())?;
        let locals = self.locals.iter().zip(&self.definition.locals);
        let binders = Vec::from_iter(locals.filter(|it| it.0.name == *name).map(|it| it.1.span));
        (self.enclosing.iter()).position(|it| binders.iter().all(|own| it.span.to(*own) != it.span))
    }

    /// What the name in the pattern of a parameter stands for, when that is given `code`.
    fn field(&mut self, pattern: &Pattern, code: Code) -> Code {
        let PatternKind::Construct(constructor, parts) = &pattern.kind else {
            return code;
        };
        let (Some(level), Code::Word(whole)) = (self.outermost_loop(&code), code) else {
            return Code::assert_false();
        };
        let position = parts
            .iter()
            .position(|it| !matches!(it.kind, PatternKind::Wildcard));
        let mut known = self.enclosing[level].fields.iter();
        if let Some(field) = known.find(|it| it.whole == whole && Some(it.position) == position) {
            return Code::word(&field.name);
        }
        let (position, name) = (position.unwrap_or(0), self.temporary("part"));
        let mut fields = vec![Code::word("_"); parts.len()];
        fields[position] = Code::word(&name);
        // It is not bound by the source, so no loop further out may use it.
        self.operand_names.insert(name.clone());
        let pattern = self.scope.construct(constructor, fields);
        self.enclosing[level].fields.push(TakenField {
            whole,
            position,
            name: name.clone(),
            pattern,
        });
        Code::Word(name)
    }
}
