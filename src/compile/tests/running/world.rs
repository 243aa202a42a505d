//! What a run needs to know of a program, in tables.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::compile::Program;
use crate::logic::{Head, Scheme, Type, TypeName};
use crate::resolve::boolean_constructor;
use crate::resolve::module::{Defined, ItemKind};
use crate::resolve::tree::{Builtins, Constructor, GlobalId};

pub struct World<'p> {
    pub builtins: &'p Builtins,
    /// The closed types without existentials that constructors name as arguments of their
    /// results. A type variable of an input has to be one of these to meet such a constructor.
    pub refinements: Vec<Type>,
    sources: FxHashMap<GlobalId, Source<'p>>,
    constructors: FxHashMap<TypeName, Vec<Arc<Constructor>>>,
}

#[derive(Clone, Copy)]
pub enum Source<'p> {
    External(&'p Scheme),
    Defined(&'p Defined),
}

impl<'p> World<'p> {
    /// `None` if the program defines nothing.
    pub fn of(program: &'p Program) -> Option<World<'p>> {
        let mut world = World {
            builtins: &program.root.module.definitions.last()?.tree.builtins,
            refinements: Vec::new(),
            sources: FxHashMap::default(),
            constructors: FxHashMap::default(),
        };
        for module in program.units().map(|unit| &unit.module) {
            for defined in &module.definitions {
                let sources = defined
                    .globals
                    .iter()
                    .map(|id| (*id, Source::Defined(defined)));
                world.sources.extend(sources);
            }
            for item in &module.items {
                match &item.kind {
                    ItemKind::External(it) => {
                        world
                            .sources
                            .insert(it.global, Source::External(&it.scheme));
                    }
                    ItemKind::Constructor(it) => world.add(it.constructor.clone()),
                    _ => {}
                }
            }
        }
        let boolean = &world.builtins.boolean;
        if world.constructors(boolean).is_empty() {
            for name in ["True", "False"] {
                world.add(boolean_constructor(name, boolean));
            }
        }
        Some(world)
    }

    pub fn source(&self, id: GlobalId) -> Source<'p> {
        self.sources[&id]
    }

    pub fn constructors(&self, name: &TypeName) -> &[Arc<Constructor>] {
        self.constructors.get(name).map_or(&[], Vec::as_slice)
    }

    fn add(&mut self, constructor: Arc<Constructor>) {
        let (name, arguments) = result_of(&constructor);
        for argument in arguments.iter().filter(|it| matches!(it, Type::App(..))) {
            let mut closed = true;
            argument.walk(&mut |part| {
                closed &= matches!(part, Type::App(..))
                    || matches!(part, Type::Index(form) if form.is_constant());
            });
            self.refinements.extend(closed.then(|| argument.clone()));
        }
        let known = self.constructors.entry(name.clone()).or_default();
        known.push(constructor);
    }
}

/// The type that a constructor builds, and its arguments.
pub fn result_of(constructor: &Constructor) -> (&TypeName, &[Type]) {
    match &constructor.scheme.body {
        Type::App(Head::Named(name), arguments) => (name, arguments),
        other => panic!("a constructor builds {other:?}"),
    }
}
