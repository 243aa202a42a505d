//! Translates calls. Where OCaml has a notation or a function for one, that is what is written.

use rustc_hash::FxHashMap;

use super::expression::{after, literal};
use super::translator::{Expected, Translator};
use crate::emit::ocaml::code::{Code, Precedence};
use crate::emit::ocaml::counterpart::Counterpart;
use crate::emit::ocaml::lexical::infix_precedence;
use crate::resolve::tree::{Case, Expr, ExprKind, GlobalId, LocalId, PatternKind};

/// A definition of the library that only hands its parameters on to OCaml's functions, such as
/// `let succ x = add x one`. It is written out at each call, where OCaml knows the types.
struct Shorthand<'a> {
    parameters: Vec<LocalId>,
    body: &'a Expr,
}

impl<'a> Translator<'_, 'a> {
    pub(super) fn application(&mut self, function: &Expr, arguments: &[Expr]) -> Code {
        let special = match function.kind {
            ExprKind::Local(local) => self.next_round(local, arguments),
            ExprKind::Global(global) => (self.step_of_other_type(function, arguments))
                .or_else(|| self.call_of_counterpart(global, arguments)),
            _ => None,
        };
        special.unwrap_or_else(|| {
            let operands = [function].into_iter().chain(arguments);
            let (early, mut operands) = self.operands(operands, Expected::Argument);
            let callee = operands.remove(0);
            after(early, notation(callee, operands))
        })
    }

    /// The literal that a constant of the library stands for.
    pub(super) fn constant(&mut self, global: GlobalId) -> Option<Code> {
        let shorthand = self
            .shorthand(global)
            .filter(|it| it.parameters.is_empty())?;
        Some(self.expanded(shorthand.body, &mut FxHashMap::default()))
    }

    fn call_of_counterpart(&mut self, global: GlobalId, arguments: &[Expr]) -> Option<Code> {
        let path = match (self.scope.counterpart(global), arguments) {
            (Some(Counterpart::Loop), [count, callback]) => {
                return self.loop_below(count, callback);
            }
            (Some(Counterpart::Positional(path, position)), _) => {
                let cases = self.index_cases(arguments.get(position)?)?;
                self.opened.extend(cases.iter().map(|it| it.pattern.id));
                Some(self.scope.standard_path(path))
            }
            (Some(Counterpart::Identity), [_]) => None,
            (Some(_), _) => return None,
            (None, _) => {
                // Its body may put a call of its own between two operands.
                let shorthand = self.shorthand(global)?;
                let is_quiet = |it: &Expr| !self.survey.of(it).effect.is_ordered();
                (shorthand.parameters.len() == arguments.len()).then_some(())?;
                (arguments.len() == 1 || arguments.iter().all(is_quiet)).then_some(())?;
                None
            }
        };
        let (early, operands) = self.operands(arguments.iter(), Expected::Argument);
        let call = match path {
            Some(path) => Code::call(path, operands),
            None => self.expanded_call(global, operands),
        };
        Some(after(early, call))
    }

    /// The cases of a callback that needs only the number in its `Index`.
    pub(super) fn index_cases<'e>(&self, callback: &'e Expr) -> Option<&'e [Case]> {
        let ExprKind::Function { cases, .. } = &callback.kind else {
            return None;
        };
        let opens = |it: &Case| {
            matches!(
                it.pattern.kind,
                PatternKind::Construct(..) | PatternKind::Wildcard
            )
        };
        // An annotation of the callback would name `Index`.
        let is_annotated =
            self.survey.of(callback).refines || self.scope.context.options.full_annotations;
        (cases.iter().all(opens) && !is_annotated && !self.repairs.contains_key(&callback.id))
            .then_some(cases)
    }

    fn shorthand(&self, global: GlobalId) -> Option<Shorthand<'a>> {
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
            && let PatternKind::Bind(local) = case.pattern.kind
        {
            parameters.push(local);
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
        let is_linear = parameters.iter().all(|it| body.mentions(*it) == 1);
        (is_primitive && is_linear && self.is_chain(body, &parameters))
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

    fn expanded_call(&mut self, global: GlobalId, mut operands: Vec<Code>) -> Code {
        if self.scope.counterpart(global) == Some(Counterpart::Identity) && operands.len() == 1 {
            return operands.remove(0);
        }
        match self.shorthand(global) {
            Some(Shorthand { parameters, body }) if parameters.len() == operands.len() => {
                self.expanded(body, &mut parameters.into_iter().zip(operands).collect())
            }
            _ => notation(self.global(global, self.definition.span), operands),
        }
    }
}

/// The call as OCaml writes it. A notation stands for whatever has its name, and so does `callee`.
fn notation(callee: Code, arguments: Vec<Code>) -> Code {
    let Code::Word(name) = &callee else {
        return callee.apply(arguments);
    };
    let operator = (name.strip_prefix("( ")).and_then(|it| it.strip_suffix(" )"));
    let precedence = operator.and_then(infix_precedence);
    let (name, count) = (operator.unwrap_or(name), arguments.len());
    let mut rest = arguments.into_iter();
    let mut next = || Box::new(rest.next().unwrap_or_else(Code::unit));
    let written = match (name, precedence, count) {
        ("Array.get", _, 2..) => Code::Index(next(), "()", next()),
        ("String.get", _, 2) => Code::Index(next(), "[]", next()),
        ("Array.set", _, 3) => {
            Code::Index(next(), "()", next()).infix("<-", Precedence::Loosest, *next())
        }
        ("Array.of_list", _, 1) => match *next() {
            Code::List(elements) => Code::Array(elements),
            list => callee.apply(vec![list]),
        },
        ("!", _, 1..) => Code::Read(next()),
        ("~-.", _, 1) => Code::Negate("-.", next()),
        (symbol, Some(precedence), 2) => next().infix(symbol, precedence, *next()),
        _ => callee,
    };
    match rest.len() {
        0 => written,
        _ => written.apply(rest.collect()),
    }
}
