//! Gives names to the types that annotations mention.
//!
//! A binding names its own variables with `type a.`, and a pattern names a constructor's hidden
//! ones with `K (type b) (…)`. A pattern can also reveal a type through an equation, as `Pair`
//! does with `a = b * c`. OCaml 4.13 has no syntax to name that `b`, so the branch starts with
//!
//! ```text
//! let part : 'a 'b. ('a * 'b) ty -> 'a option = fun _ -> None in
//! let module B' = (val Type'.of_option (part matched)) in
//! ```
//!
//! and calls it `B'.t`.

use rustc_hash::FxHashMap;

use super::translator::{Expected, Translator};

use crate::emit::ocaml::code::{Binding, Code};
use crate::emit::ocaml::representation::OPTION;
use crate::emit::ocaml::scope::{TypeSlot, quoted_variables};
use crate::emit::ocaml::shape::Shape;
use crate::logic::TypeVar;
use crate::resolve::tree::Expr;

/// How to write the variables of an annotation.
#[derive(Clone, Copy)]
pub struct Naming {
    pub allows_modules: bool,
    /// For a variable that has no name.
    pub unnamed: &'static str,
}

impl Translator<'_, '_> {
    /// The naming for an annotation of `expr`.
    pub(super) fn naming_for(&self, expr: &Expr) -> Naming {
        Naming {
            allows_modules: self.survey.of(expr).refines,
            unnamed: "_",
        }
    }

    /// The annotation, if it helps, of an expression of which OCaml expects so much.
    pub(super) fn annotation(&mut self, expr: &Expr, expected: Expected) -> Option<String> {
        if expected == Expected::Known || !self.typing.has_type(expr.id) {
            return None;
        }
        let (shape, naming) = (self.shape_of(expr.id), self.naming_for(expr));
        let is_whole = (shape.vars().into_iter())
            .all(|var| self.can_name(var, naming) || self.needs_stand_in(var));
        let helps = is_whole || (expected == Expected::Unknown && !matches!(shape, Shape::Var(_)));
        helps.then(|| self.type_text(&shape, TypeSlot::Anything, naming))
    }

    pub(super) fn type_text(&mut self, shape: &Shape, slot: TypeSlot, naming: Naming) -> String {
        let mut texts = FxHashMap::default();
        for var in shape.vars() {
            if self.can_name(var, naming)
                && let Some(nameable) = self.nameable.get_mut(&var)
            {
                nameable.is_used = true;
                let text = match nameable.needs_module {
                    true => format!("{}.t", self.module_name(var)),
                    false => self.type_name(var),
                };
                texts.insert(var, text);
            } else if self.needs_stand_in(var) {
                self.scope.needs.type_modules = true;
                texts.insert(var, "Type'.any".to_owned());
            }
        }
        let mut variable =
            |var| (texts.get(&var).map_or(naming.unnamed, String::as_str)).to_owned();
        self.scope.type_text(shape, slot, &mut variable)
    }

    /// The name of the locally abstract type for a variable.
    pub(super) fn type_name(&mut self, var: TypeVar) -> String {
        let mut name = self.names.type_var_text(var);
        while self.scope.wrappers.type_names.contains(&name) {
            name.push('_');
        }
        name
    }

    /// Takes a variable out of scope, and tells whether an annotation has named it.
    pub(super) fn retire(&mut self, var: TypeVar) -> bool {
        self.nameable.remove(&var).is_some_and(|it| it.is_used)
    }

    /// `body` under a module for `var`, which is the `part` of `template`, the type of `witness`.
    pub(super) fn under_module(
        &mut self,
        var: TypeVar,
        part: TypeVar,
        template: &Shape,
        witness: &str,
        body: Code,
    ) -> Code {
        self.scope.needs.type_modules = true;
        let vars = template.vars();
        let mut variable = quoted_variables(&vars);
        let binders: Vec<String> = vars.iter().map(|var| variable(*var)).collect();
        let whole = self
            .scope
            .type_text(template, TypeSlot::Parameter, &mut variable);
        let (part, option) = (variable(part), self.scope.native(&OPTION));
        let nothing = Code::word(self.scope.option_constructor("None"));
        let selector = self.temporary("part");
        let module = format!("(val Type'.of_option ({selector} {witness}))");
        let module = Binding::new(
            Code::word(format!("module {}", self.module_name(var))),
            Code::word(module),
        );
        let selector = Binding {
            annotation: Some(format!("{}. {whole} -> {part} {option}", binders.join(" "))),
            ..Binding::new(Code::word(selector), Code::lambda(Code::word("_"), nothing))
        };
        let body = Code::Let(module.alone(), Box::new(body));
        Code::Let(selector.alone(), Box::new(body))
    }

    fn can_name(&self, var: TypeVar, naming: Naming) -> bool {
        (self.nameable.get(&var)).is_some_and(|it| naming.allows_modules || !it.needs_module)
    }

    /// Whether nothing constrains `var`, in a definition where a GADT match may be about it.
    /// OCaml would fix it at the first branch, so it gets an abstract type.
    fn needs_stand_in(&self, var: TypeVar) -> bool {
        self.survey.refines && !self.nameable.contains_key(&var) && self.typing.is_flexible(var)
    }

    fn module_name(&mut self, var: TypeVar) -> String {
        format!("{}'", self.names.type_var_text(var).to_uppercase())
    }
}
