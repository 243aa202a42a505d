//! Surveys every definition of a program, each after those that it uses.

mod pass;
mod patterns;

use rustc_hash::FxHashMap;

use super::catalogue::{Catalogue, UnitId};
use super::convention;
use super::counterpart::{Counterpart, primitive};
use super::generalise::{Planner, Strategy};
use super::lexical::{evident_arity, infix_precedence, is_arithmetic};
use super::shape::Shape;
use super::survey::{Callee, Effect, Node, Survey};
use crate::resolve::module::{DefinitionId, External, ExternalKind, Item, ItemKind, Module};
use crate::resolve::tree::{GlobalId, Primitive};
use pass::Pass;
use patterns::arity;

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
                    let callee = (known_primitive(catalogue, unit, external.global))
                        .or(known.flatten())
                        .unwrap_or_else(|| declared(catalogue, item, external));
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

    pub fn callee(&self, global: GlobalId) -> Callee {
        self.globals
            .get(&global)
            .copied()
            .unwrap_or(Callee::UNKNOWN)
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
        let definition = proved.rewritten.as_deref().unwrap_or(&defined.tree);
        let pass = |local_effect| {
            Pass {
                catalogue,
                globals: &self.globals,
                numerals_are_values,
                typing: &proved.typing,
                local_effect,
                survey: Survey {
                    refines: false,
                    nodes: vec![Node::default(); definition.node_count as usize],
                    uses: vec![Vec::new(); definition.locals.len()],
                },
                arities: vec![0; definition.locals.len()],
                clock: 0,
                met_effect: Effect::None,
            }
            .run(definition)
        };
        // Local functions have no more than an effect if, supposing so, nothing has.
        let mut supposed = Effect::None;
        let (survey, effect) = loop {
            match pass(supposed) {
                (survey, met) if supposed.and(met) == supposed => break (survey, met),
                (_, met) => supposed = supposed.and(met),
            }
        };
        let planner = Planner {
            catalogue,
            typing: &proved.typing,
            survey: &survey,
        };
        let strategies = planner.strategies(&definition.bindings);
        let globals = defined.globals.iter().zip(strategies);
        for (binding, (global, strategy)) in definition.bindings.iter().zip(globals) {
            let callee = known_primitive(catalogue, unit, *global).unwrap_or_else(|| Callee {
                arity: arity(catalogue, &binding.body),
                effect,
                is_thunk: matches!(strategy, Strategy::Thunk),
            });
            self.globals.insert(*global, callee);
        }
        self.definitions.insert((unit, id), survey);
    }
}

fn known_primitive(catalogue: &Catalogue, unit: UnitId, global: GlobalId) -> Option<Callee> {
    match Counterpart::of(catalogue, unit, global)? {
        Counterpart::Value(path) => primitive(&path).map(|(arity, it)| Callee::new(arity, it)),
        Counterpart::Identity => Some(Callee::new(1, Effect::None)),
        Counterpart::Positional(..) | Counterpart::Ranged(_) | Counterpart::Loop => None,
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
    only_reads.then(|| Callee::new(parameters.len(), Effect::Reads))
}

fn declared(catalogue: &Catalogue, item: &Item, external: &External) -> Callee {
    let shape = Shape::of(&external.scheme.body);
    let (arity, _) = shape.uncurried();
    let mut arrows = 0;
    shape.walk(&mut |part| arrows += usize::from(part.as_arrow().is_some()));
    match &external.kind {
        ExternalKind::Expression(text) if arrows == arity && is_arithmetic(text) => {
            // A comparison looks into whatever it is given.
            let compares = text.replace("->", "").contains(['<', '=', '>']);
            Callee::new(
                arity,
                if compares {
                    Effect::Reads
                } else {
                    Effect::None
                },
            )
        }
        ExternalKind::Expression(text) => Callee::new(evident_arity(text), Effect::Disturbs),
        ExternalKind::Primitive(_) => Callee {
            is_thunk: arity == 0,
            ..Callee::new(arity, Effect::Disturbs)
        },
        ExternalKind::Interface { .. } => Callee {
            is_thunk: convention::read(&catalogue.program.sources, item).is_some(),
            ..Callee::UNKNOWN
        },
    }
}
