//! Uses the values of other modules.
//!
//! Two modules that know nothing of each other may each declare a wrapper for the same
//! existential. A module that imports both uses the first, and converts the values of the second.

use super::translator::Translator;
use crate::diagnostic::Span;
use crate::emit::ocaml::catalogue::{UnitId, WrapperName};
use crate::emit::ocaml::code::Code;
use crate::emit::ocaml::reports;
use crate::emit::ocaml::shape::{Former, Shape, Wrapper};
use crate::resolve::tree::{Constructor, GlobalId};

/// A conversion between the wrappers of two modules.
#[derive(Clone, Copy)]
struct Route {
    from: UnitId,
    to: UnitId,
    span: Span,
}

impl Translator<'_, '_> {
    pub(super) fn global(&mut self, global: GlobalId, span: Span) -> Code {
        let Some((owner, name)) = self.scope.global(global) else {
            return Code::assert_false();
        };
        let mut code = Code::Word(name);
        if self.scope.context.surveys.callee(global).is_thunk {
            code = code.apply(vec![Code::unit()]);
        }
        let route = self.route_from(owner, span);
        match (route, self.scope.catalogue().program.global(global)) {
            (Some(route), Some(global)) => {
                self.convert(code, &Shape::of(&global.scheme.body), route)
            }
            _ => code,
        }
    }

    /// Warns if the fields of a constructor hold other wrappers than this module uses.
    pub(super) fn check_wrappers(&mut self, constructor: &Constructor, span: Span) {
        let catalogue = self.scope.catalogue();
        let owner = (constructor.module.as_ref()).and_then(|key| catalogue.unit_named(key));
        if let Some(route) = owner.and_then(|owner| self.route_from(owner, span)) {
            let mut fields = catalogue.signature(constructor).fields.iter();
            if fields.any(|field| self.differs(field, route)) {
                (self.scope.needs.diagnostics).push(reports::wrappers_differ(span));
            }
        }
    }

    /// `None` if nothing of `owner` can need a conversion.
    fn route_from(&self, owner: UnitId, span: Span) -> Option<Route> {
        let has_wrappers = !self.scope.catalogue().entry(owner).wrappers.is_empty();
        (owner != self.scope.id && has_wrappers).then_some(Route {
            from: owner,
            to: self.scope.id,
            span,
        })
    }

    fn convert(&mut self, code: Code, shape: &Shape, route: Route) -> Code {
        let (Shape::App(former, parts), true) = (shape, self.differs(shape, route)) else {
            return code;
        };
        let name = Code::word(self.temporary("v"));
        match (former, &parts[..]) {
            (Former::Arrow, [parameter, result]) => {
                let (from, to) = (route.to, route.from);
                let given = Code::word(self.temporary("x"));
                let argument = self.convert(given.clone(), parameter, Route { from, to, ..route });
                let call = self.convert(name.clone().apply(vec![argument]), result, route);
                Code::let_in(name, code, Code::lambda(given, call))
            }
            (Former::Tuple, _) => {
                let names: Vec<Code> = parts
                    .iter()
                    .map(|_| Code::word(self.temporary("v")))
                    .collect();
                let pairs = names.iter().zip(parts);
                let converted = pairs.map(|(name, part)| self.convert(name.clone(), part, route));
                let converted = Code::Tuple(converted.collect());
                Code::let_in(Code::Tuple(names), code, converted)
            }
            (Former::Wrapper(wrapper), _) => {
                let [open, close] = [route.from, route.to].map(|unit| {
                    let name = self.wrapper_in(unit, wrapper);
                    self.scope.qualified(name.owner, &name.constructor())
                });
                let inside = self.convert(name.clone(), &wrapper.body_at(parts), route);
                Code::let_in(
                    Code::call(open, vec![name]),
                    code,
                    Code::call(close, vec![inside]),
                )
            }
            _ => {
                (self.scope.needs.diagnostics).push(reports::wrappers_differ(route.span));
                code
            }
        }
    }

    fn differs(&mut self, shape: &Shape, route: Route) -> bool {
        let mut differs = false;
        shape.each_former(&mut |former| {
            if let Former::Wrapper(wrapper) = former {
                differs |=
                    self.wrapper_in(route.from, wrapper) != self.wrapper_in(route.to, wrapper);
            }
        });
        differs
    }

    fn wrapper_in(&mut self, unit: UnitId, wrapper: &Wrapper) -> WrapperName {
        let known = self.scope.catalogue().entry(unit).wrappers.get(wrapper);
        known
            .cloned()
            .unwrap_or_else(|| self.scope.wrapper(wrapper))
    }
}
