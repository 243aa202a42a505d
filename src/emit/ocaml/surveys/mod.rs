//! Surveys every definition of a program, each after those that it uses.

mod pass;

use rustc_hash::FxHashMap;

use super::catalogue::{Catalogue, UnitId};
use super::generalise::{Planner, Strategy};
use super::lexical::{infix_precedence, is_arithmetic};
use super::shape::Shape;
use super::survey::{Callee, Node, Survey, arity};
use crate::resolve::module::{DefinitionId, External, ExternalKind, ItemKind, Module};
use crate::resolve::tree::{GlobalId, Primitive};
use pass::Pass;

/// The surveys of all proved definitions.
#[derive(Default)]
pub struct Surveys {
    definitions: FxHashMap<(UnitId, DefinitionId), Survey>,
    globals: FxHashMap<GlobalId, Callee>,
}

impl Surveys {
    pub fn new(catalogue: &Catalogue, numerals_are_values: bool) -> Surveys {
        let mut surveys = Surveys::default();
        for unit in catalogue.units() {
            let module = catalogue.module(unit);
            for item in &module.items {
                if let ItemKind::External(external) = &item.kind {
                    let known = catalogue.is_library(unit).then(|| reader(module, external));
                    let callee = known.flatten().unwrap_or_else(|| declared(external));
                    surveys.globals.insert(external.global, callee);
                }
            }
            for id in (0..module.definitions.len() as u32).map(DefinitionId) {
                surveys.add(catalogue, unit, id, numerals_are_values);
            }
        }
        surveys
    }

    pub fn get(&self, unit: UnitId, id: DefinitionId) -> Option<&Survey> {
        self.definitions.get(&(unit, id))
    }

    /// Whether each use of the global must apply it to `()`.
    pub fn is_thunk(&self, global: GlobalId) -> bool {
        self.globals.get(&global).is_some_and(|it| it.is_thunk)
    }

    fn add(
        &mut self,
        catalogue: &Catalogue,
        unit: UnitId,
        id: DefinitionId,
        numerals_are_values: bool,
    ) {
        let Some(proved) = &catalogue.entry(unit).unit.outcome(id).proved else {
            return;
        };
        let defined = catalogue.module(unit).definition(id);
        let definition = proved.rewritten.as_ref().unwrap_or(&defined.tree);
        let pass = |locals_are_pure| {
            Pass {
                catalogue,
                globals: &self.globals,
                numerals_are_values,
                locals_are_pure,
                survey: Survey {
                    refines: false,
                    nodes: vec![Node::default(); definition.node_count as usize],
                    uses: vec![Vec::new(); definition.locals.len()],
                },
                arities: vec![0; definition.locals.len()],
                clock: 0,
                met_effect: false,
            }
            .run(definition)
        };
        // Local functions are pure if, supposing that they are, nothing has an effect.
        let (survey, is_pure) = match pass(true) {
            (survey, false) => (survey, true),
            _ => (pass(false).0, false),
        };
        let planner = Planner {
            catalogue,
            typing: &proved.typing,
            survey: &survey,
        };
        for (binding, global) in definition.bindings.iter().zip(&defined.globals) {
            let callee = Callee {
                arity: arity(&binding.body),
                is_pure,
                only_reads: false,
                is_thunk: matches!(
                    planner.strategy(binding, &definition.bindings),
                    Strategy::Thunk
                ),
            };
            self.globals.insert(*global, callee);
        }
        self.definitions.insert((unit, id), survey);
    }
}

/// A value of the library does no more than read if it gives a size, or if it is one of OCaml's
/// operators that take no function, but for `:=`.
fn reader(module: &Module, external: &External) -> Option<Callee> {
    let (value, (parameters, result)) = (
        module.value(external.global)?,
        external.scheme.body.curried(),
    );
    let only_reads = match value.primitive {
        Some(Primitive::Write | Primitive::Step(_) | Primitive::Raise | Primitive::SetElement) => {
            false
        }
        Some(Primitive::Application | Primitive::Pipe) => false,
        Some(_) => true,
        None if result.is_num() && !parameters.is_empty() => true,
        None => {
            infix_precedence(&value.name).is_some()
                && parameters.iter().all(|it| it.curried().0.is_empty())
        }
    };
    only_reads.then(|| Callee {
        arity: parameters.len(),
        only_reads,
        ..Callee::default()
    })
}

fn declared(external: &External) -> Callee {
    let shape = Shape::of(&external.scheme.body);
    let (arity, _) = shape.uncurried();
    let mut arrows = 0;
    shape.walk(&mut |part| arrows += usize::from(part.as_arrow().is_some()));
    match &external.kind {
        ExternalKind::Expression(text) if arrows == arity && is_arithmetic(text) => Callee {
            arity,
            is_pure: true,
            ..Callee::default()
        },
        ExternalKind::Primitive(_) => Callee {
            arity,
            is_thunk: arity == 0,
            ..Callee::default()
        },
        _ => Callee::default(),
    }
}
