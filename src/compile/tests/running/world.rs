//! What a run needs to know of a program, in tables.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::compile::Program;
use crate::diagnostic::{Code, Span};
use crate::logic::{Atom, Head, NumVar, Scheme, Substitution, Type, TypeName};
use crate::resolve::boolean_constructor;
use crate::resolve::module::{Defined, ItemKind};
use crate::resolve::tree::{Builtins, Constructor, Definition, GlobalId, Primitive};

/// The warning that puts a definition outside the promise that indices are integers.
const FRACTIONAL_INDEX: Code = Code("W0403");

pub struct World<'p> {
    program: &'p Program,
    pub builtins: &'p Builtins,
    /// The closed types without existentials that constructors name as arguments of their
    /// results. A type variable of an input has to be one of these to meet such a constructor.
    pub refinements: Vec<Type>,
    /// The definitions that were warned of a fractional index, and their users.
    pub fractional: FxHashSet<GlobalId>,
    /// Each with whether OCaml's library declares it.
    pub exceptions: Vec<(Arc<Constructor>, bool)>,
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
            program,
            fractional: FxHashSet::default(),
            builtins: &program.root.module.definitions.last()?.tree.builtins,
            refinements: Vec::new(),
            exceptions: Vec::new(),
            sources: FxHashMap::default(),
            constructors: FxHashMap::default(),
        };
        let warnings = (program.diagnostics.iter()).filter(|it| it.code == FRACTIONAL_INDEX);
        let warned: Vec<Span> = warnings.map(|it| it.primary.span).collect();
        for module in program.units().map(|unit| &unit.module) {
            for defined in &module.definitions {
                let sources = defined
                    .globals
                    .iter()
                    .map(|id| (*id, Source::Defined(defined)));
                world.sources.extend(sources);
                let (span, uses) = (defined.tree.span, &defined.tree.uses);
                if (warned.iter()).any(|place| place.file == span.file && span.to(*place) == span)
                    || uses.iter().any(|used| world.fractional.contains(used))
                {
                    world.fractional.extend(&defined.globals);
                }
            }
            for item in &module.items {
                match &item.kind {
                    ItemKind::External(it) => {
                        world
                            .sources
                            .insert(it.global, Source::External(&it.scheme));
                    }
                    ItemKind::Constructor(it) => world.add(it.constructor.clone()),
                    ItemKind::Exception(it) => world
                        .exceptions
                        .push((it.constructor.clone(), module.mirrors.is_some())),
                    _ => {}
                }
            }
            let declared = module.types.iter().flat_map(|it| &it.constructors);
            let records = declared.filter(|it| !it.constructor.labels.is_empty());
            records.for_each(|it| world.add(it.constructor.clone()));
        }
        let boolean = &world.builtins.boolean;
        if world.constructors(boolean).is_empty() {
            for name in ["True", "False"] {
                world.add(boolean_constructor(name, boolean));
            }
        }
        Some(world)
    }

    /// The text that was proved. Where callees were copied in, their schemes are not relied on.
    pub fn text(&self, defined: &'p Defined) -> &'p Definition {
        let mut proofs = self.program.units().flat_map(|unit| &unit.outcomes);
        let unfolded = proofs.find_map(|outcome| {
            let proved = outcome.proved.as_ref()?;
            (proved.unfolded.as_deref().or(proved.rewritten.as_deref()))
                .filter(|it| it.span == defined.tree.span)
        });
        unfolded.unwrap_or(&defined.tree)
    }

    pub fn primitive(&self, id: GlobalId) -> Option<(Primitive, &'p Scheme)> {
        match self.source(id) {
            Source::External(scheme) => Some((self.program.value(id)?.1.primitive?, scheme)),
            Source::Defined(_) => None,
        }
    }

    pub fn source(&self, id: GlobalId) -> Source<'p> {
        self.sources[&id]
    }

    /// What a definition asks of its callers: its scheme, or before inference its annotation.
    pub fn contract(&self, id: GlobalId, defined: &'p Defined) -> Option<&'p Scheme> {
        let inferred = self.program.global(id).map(|global| &global.scheme);
        inferred.or_else(|| {
            let mut named = defined.globals.iter().zip(&defined.tree.bindings);
            let (_, binding) = named.find(|(global, _)| **global == id)?;
            Some(&binding.annotation.as_ref()?.scheme)
        })
    }

    /// What external types declare of a value of this type, and of the parts of a tuple.
    pub fn invariants(&self, of: &Type) -> Vec<Atom> {
        match of {
            Type::App(Head::Tuple, parts) => {
                parts.iter().flat_map(|it| self.invariants(it)).collect()
            }
            Type::App(Head::Named(name), arguments) => {
                let indices = arguments.iter().filter_map(|argument| match argument {
                    Type::Index(form) => Some(form.clone()),
                    _ => None,
                });
                let given = Substitution {
                    numbers: (0..).map(NumVar).zip(indices).collect(),
                    ..Substitution::default()
                };
                let declared = self
                    .program
                    .datatype(name)
                    .into_iter()
                    .filter(|it| it.record().is_none());
                (declared
                    .flat_map(|it| &it.invariant)
                    .map(|atom| given.atom(atom)))
                .collect()
            }
            _ => Vec::new(),
        }
    }

    /// That of a record, over the positions of its measures.
    pub fn record_invariant(&self, name: &TypeName) -> Vec<Atom> {
        let datatype = self.program.datatype(name);
        datatype.map_or(Vec::new(), |it| self.program.record(it).invariant)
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
