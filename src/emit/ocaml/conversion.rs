//! Converts numbers where they cross into an external, when `num` is not `int`.
//!
//! A number may serve as an `Int` inside any container, where no conversion can be put. So in a program
//! that mixes the two, `Int` is `num` as well. The text of an external still means `int` by `Int`, and
//! that of the library by `Num` too.

use super::code::Code;
use super::representation::Representation;
use super::scope::Scope;
use super::shape::{Former, Shape};
use crate::compile::Program;
use crate::logic::{Type, TypeName};

/// Whether an `Int` serves as a `Num` anywhere in the program, or the reverse.
pub fn mixes_numbers(program: &Program) -> bool {
    let ints = |whole: &Type| {
        let mut count = 0;
        whole.walk(&mut |part| count += usize::from(part.is_int()));
        count
    };
    let mut definitions = program
        .units()
        .flat_map(|it| it.module.definitions.iter().zip(&it.outcomes));
    definitions.any(|(defined, outcome)| {
        outcome.proved.as_ref().is_some_and(|proved| {
            // A range that says nothing is presented as `Int`.
            let mut bindings = defined.tree.bindings.iter().zip(&proved.globals);
            proved.typing.normalised().mixes_numbers
                || bindings.any(|(it, global)| {
                    ints(&global.scheme.body) != ints(&proved.typing.scheme_of(it.local).body)
                })
        })
    })
}

#[derive(Clone, Copy)]
enum Direction {
    FromInt,
    ToInt,
}

impl Scope<'_> {
    /// The type of an external as its text sees it.
    pub(super) fn as_written(&self, shape: &Shape) -> Shape {
        match shape {
            Shape::App(Former::Named(name), _) if self.is_converted(name) => {
                Shape::App(Former::Named(TypeName::new(None, "int")), Vec::new())
            }
            Shape::App(former, parts) => Shape::App(
                former.clone(),
                parts.iter().map(|it| self.as_written(it)).collect(),
            ),
            Shape::Var(_) => shape.clone(),
        }
    }

    /// The code of an external, at the type that the program has for it.
    pub(super) fn imported(&self, code: Code, shape: &Shape) -> Code {
        if self.as_written(shape) == *shape {
            return code;
        }
        let [value, given] = ["v'", "x'"].map(Code::word);
        let converted = self.converted(value.clone(), shape, Direction::FromInt, 0);
        // OCaml generalises only a function that computes nothing first.
        match shape.as_arrow().is_some() && !shape.vars().is_empty() {
            true => {
                let call = Code::let_in(
                    value.clone(),
                    converted,
                    value.clone().apply(vec![given.clone()]),
                );
                Code::lambda(given, Code::let_in(value, code, call))
            }
            false => Code::let_in(value, code, converted),
        }
    }

    /// `value` is a name. Those that are bound here are numbered from `depth`.
    fn converted(&self, value: Code, shape: &Shape, direction: Direction, depth: usize) -> Code {
        let conversions = self.context.arithmetic.conversions();
        let (Shape::App(former, parts), Some(conversions), true) =
            (shape, conversions, self.as_written(shape) != *shape)
        else {
            return value;
        };
        let name = |position: usize| Code::word(format!("x'{depth}_{position}"));
        let part = |position: usize, direction| {
            self.converted(name(position), &parts[position], direction, depth + 1)
        };
        match former {
            Former::Arrow => {
                let back = match direction {
                    Direction::FromInt => Direction::ToInt,
                    Direction::ToInt => Direction::FromInt,
                };
                Code::lambda(
                    name(0),
                    Code::let_in(
                        name(1),
                        value.apply(vec![part(0, back)]),
                        part(1, direction),
                    ),
                )
            }
            Former::Tuple => {
                let each = |code: &dyn Fn(usize) -> Code| {
                    Code::Tuple((0..parts.len()).map(code).collect())
                };
                Code::let_in(each(&name), value, each(&|it| part(it, direction)))
            }
            Former::Named(own) => {
                let map = match self.representation(own) {
                    Representation::Num => {
                        return Code::call(&conversions[direction as usize], vec![value]);
                    }
                    Representation::List => {
                        let each = Code::lambda(name(0), part(0, direction));
                        let reversed = Code::call("Stdlib.List.rev_map", vec![each, value]);
                        return Code::call("Stdlib.List.rev", vec![reversed]);
                    }
                    Representation::Option => "Stdlib.Option.map",
                    _ => return value,
                };
                Code::call(map, vec![Code::lambda(name(0), part(0, direction)), value])
            }
            Former::Wrapper(_) => value,
        }
    }

    fn is_converted(&self, name: &TypeName) -> bool {
        let is_meant_as_int = name.name() == "Int" || self.catalogue().is_library(self.id);
        is_meant_as_int
            && !self.context.arithmetic.has_literals()
            && self.representation(name) == Representation::Num
    }
}
