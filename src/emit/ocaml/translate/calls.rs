//! Translates calls. Where OCaml has a notation or a function for one, that is what is written.

use super::expression::after;
use super::translator::{Expected, Translator};
use crate::emit::ocaml::code::Code;
use crate::emit::ocaml::counterpart::Counterpart;
use crate::emit::ocaml::notation::notation;
use crate::resolve::tree::{Case, Expr, ExprKind, GlobalId, PatternKind};

impl Translator<'_, '_> {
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
            (Some(Counterpart::Ranged(path)), [_, _]) => {
                return Some(self.over_whole(path, arguments));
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

    /// The call of a function that takes a range, on all of the array that comes first.
    fn over_whole(&mut self, path: &str, arguments: &[Expr]) -> Code {
        let (mut early, mut operands) = self.operands(arguments.iter(), Expected::Argument);
        let array = match operands.remove(0) {
            name @ Code::Word(_) => name,
            code => self.named(code, &mut early),
        };
        let length = Code::call(
            self.scope.standard_path("Array.length"),
            vec![array.clone()],
        );
        operands.splice(0..0, [array, Code::word("0"), length]);
        after(early, Code::call(self.scope.standard_path(path), operands))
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
}
