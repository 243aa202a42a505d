//! What the files of a program must agree on: the OCaml names and types of each module.
//!
//! A module's entry depends only on that module and those that it imports, so its file is the
//! same whichever program it is exported with.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::convention;
use super::lexical::{is_keyword, unqualified_words, value_name};
use super::representation::{Native, Representation};
use super::shape::{Former, Shape, Signature, Wrapper};
use crate::compile::{Program, Provenance, Unit};
use crate::logic::TypeName;
use crate::resolve::module::{
    Datatype, DatatypeKind, DeclaredConstructor, ExternalKind, ItemKind, Module,
};
use crate::resolve::tree::{Constructor, GlobalId};

/// A position in [`Program::units`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct UnitId(pub usize);

/// The module and the name of a constructor.
type ConstructorKey = (Option<Arc<str>>, Arc<str>);

pub struct Catalogue<'a> {
    pub program: &'a Program,
    /// Whether `Int` is written as `num`, and not as `int`.
    pub int_is_num: bool,
    entries: Vec<Entry<'a>>,
    by_key: FxHashMap<&'a str, UnitId>,
    signatures: FxHashMap<ConstructorKey, Arc<Signature>>,
    /// That of the built-in `True` and `False`.
    constant: Arc<Signature>,
}

/// One module.
pub struct Entry<'a> {
    pub unit: &'a Unit,

    pub types: FxHashMap<TypeName, TypeEntry<'a>>,
    /// The wrappers of its interface and of its imports.
    pub wrappers: Wrappers,
    /// The OCaml names of all its values, local ones too.
    pub value_names: FxHashSet<String>,
    /// The first top-level value of each name.
    pub first_definitions: FxHashMap<&'a str, GlobalId>,
    /// Its own name and those of the files that it imports, directly or not.
    pub neighbours: FxHashSet<&'a str>,
    hidden_names: FxHashMap<GlobalId, String>,
}

pub struct TypeEntry<'a> {
    pub owner: UnitId,
    pub datatype: &'a Datatype,
    pub name: String,
    /// It leaves its name to the type of OCaml's that an external's text mentions.
    pub is_displaced: bool,
    pub representation: Representation,
}

/// The wrappers that one module knows.
#[derive(Clone, Default)]
pub struct Wrappers {
    known: FxHashMap<Wrapper, WrapperName>,
    /// Those that it declares itself.
    pub own: Vec<Wrapper>,
    /// The names of all types that the module declares.
    pub type_names: FxHashSet<String>,
}

#[derive(Clone, PartialEq, Eq)]
pub struct WrapperName {
    pub owner: UnitId,
    /// That of the type. Its constructor has a capital.
    pub name: String,
}

impl<'a> Catalogue<'a> {
    pub fn new(program: &'a Program, int_is_num: bool) -> Catalogue<'a> {
        let mut catalogue = Catalogue {
            program,
            int_is_num,
            entries: Vec::new(),
            by_key: FxHashMap::default(),
            signatures: FxHashMap::default(),
            constant: Arc::default(),
        };
        program.units().for_each(|unit| catalogue.add(unit));
        catalogue
    }

    /// Each module comes after those that it imports.
    pub fn units(&self) -> impl DoubleEndedIterator<Item = UnitId> + use<> {
        (0..self.entries.len()).map(UnitId)
    }

    pub fn entry(&self, id: UnitId) -> &Entry<'a> {
        &self.entries[id.0]
    }

    pub fn module(&self, id: UnitId) -> &'a Module {
        &self.entry(id).unit.module
    }

    pub fn is_library(&self, id: UnitId) -> bool {
        self.entry(id).unit.provenance == Provenance::Library
    }

    pub fn unit_named(&self, key: &str) -> Option<UnitId> {
        self.by_key.get(key).copied()
    }

    /// A library module has a prime, so that it hides none of OCaml's.
    pub fn module_name(&self, id: UnitId) -> String {
        let prime = if self.is_library(id) { "'" } else { "" };
        format!("{}{prime}", self.module(id).name)
    }

    /// The module of a top-level value, and its name there.
    pub fn value(&self, global: GlobalId) -> Option<(UnitId, String)> {
        self.units().rev().find_map(|id| {
            let value = self.module(id).value(global)?;
            let hidden = self.entry(id).hidden_names.get(&global).cloned();
            Some((id, hidden.unwrap_or_else(|| value_name(&value.name))))
        })
    }

    /// A built-in type has no entry.
    pub fn type_entry(&self, name: &TypeName) -> Option<&TypeEntry<'a>> {
        self.entry(self.unit_named(name.module()?)?).types.get(name)
    }

    pub fn representation(&self, name: &TypeName) -> Representation {
        match self.type_entry(name) {
            Some(entry) => entry.representation.clone(),
            None if self.int_is_num && name.name() == "Int" => Representation::Num,
            None => Representation::of_builtin(name),
        }
    }

    pub fn signature(&self, constructor: &Constructor) -> &Arc<Signature> {
        let key = (constructor.module.clone(), constructor.name.clone());
        self.signatures.get(&key).unwrap_or(&self.constant)
    }

    fn add(&mut self, unit: &'a Unit) {
        let id = UnitId(self.entries.len());
        let module = &*unit.module;
        let mut entry = Entry {
            unit,
            types: FxHashMap::default(),
            wrappers: Wrappers::default(),
            value_names: FxHashSet::default(),
            first_definitions: FxHashMap::default(),
            neighbours: FxHashSet::from_iter([&*module.name]),
            hidden_names: FxHashMap::default(),
        };
        self.inherit(&mut entry);
        self.name_types(id, &mut entry);
        entry.name_values();
        for DeclaredConstructor { constructor, .. } in module.exceptions() {
            let key = (constructor.module.clone(), constructor.name.clone());
            self.signatures
                .insert(key, Arc::new(Signature::of(constructor)));
        }
        let constructors = module
            .types
            .iter()
            .flat_map(|it| &it.constructors)
            .chain(module.exceptions());
        let fields = constructors.flat_map(|it| self.signature(&it.constructor).fields.clone());
        let values = module.globals().filter(|(_, value)| !value.hidden);
        let schemes = values.filter_map(|(global, _)| self.program.global(global));
        for shape in fields.chain(schemes.map(|global| Shape::of(&global.scheme.body))) {
            shape.each_former(&mut |former| {
                if let Former::Wrapper(wrapper) = former {
                    entry.wrappers.name(wrapper, id, module);
                }
            });
        }
        self.by_key.insert(&module.key, id);
        self.entries.push(entry);
    }

    fn inherit(&self, entry: &mut Entry<'a>) {
        let imports = (entry.unit.module.imports.iter()).filter_map(|key| self.unit_named(key));
        for import in imports.filter(|import| !self.is_library(*import)) {
            let import = self.entry(import);
            entry.neighbours.extend(&import.neighbours);
            for (wrapper, name) in &import.wrappers.known {
                (entry.wrappers.known.entry(wrapper.clone())).or_insert_with(|| name.clone());
            }
        }
    }

    fn name_types(&mut self, owner: UnitId, entry: &mut Entry<'a>) {
        let module = &*entry.unit.module;
        let in_library = entry.unit.provenance == Provenance::Library;
        let mentioned: FxHashSet<&str> = ocaml_texts(module).flat_map(unqualified_words).collect();
        let is_interface = entry.unit.provenance == Provenance::Interface;
        let recorded = module.items.iter().filter_map(|item| match item.kind {
            ItemKind::Type(position) if is_interface => {
                convention::read(&self.program.sources, item).map(|_| &module.types[position].name)
            }
            _ => None,
        });
        let recorded: FxHashSet<&TypeName> = recorded.collect();
        let taken = &mut entry.wrappers.type_names;
        taken.insert("num".to_owned());
        for datatype in &module.types {
            let constructors = datatype.constructors.iter().map(|it| &it.constructor);
            let signatures: Vec<_> = constructors.clone().map(|it| Signature::of(it)).collect();
            let representation = Representation::of(datatype, &signatures, in_library);
            let keys = constructors.map(|it| (it.module.clone(), it.name.clone()));
            self.signatures
                .extend(keys.zip(signatures.into_iter().map(Arc::new)));
            let mut name = datatype.name.name().to_lowercase();
            let mut is_displaced = false;
            if representation.is_declared() {
                // In the text of an external, the name of one of OCaml's types means that type.
                is_displaced = Native::named(&name).is_some() && mentioned.contains(&*name)
                    || recorded.contains(&datatype.name);
                if is_keyword(&name) || is_displaced {
                    name.push('_');
                }
                while !taken.insert(name.clone()) {
                    name.push('_');
                }
            }
            (entry.types.entry(datatype.name.clone())).or_insert(TypeEntry {
                owner,
                datatype,
                name,
                is_displaced,
                representation,
            });
        }
    }
}

impl Entry<'_> {
    /// `stem` and the next number after `counter` that gives a name which the module lacks.
    pub fn fresh_value_name(&self, stem: &str, counter: &mut usize) -> String {
        loop {
            *counter += 1;
            let name = format!("{stem}{counter}");
            if !self.value_names.contains(&name) {
                return name;
            }
        }
    }

    fn name_values(&mut self) {
        let module = &*self.unit.module;
        let locals = module.definitions.iter().flat_map(|it| &it.tree.locals);
        let names = (module.values.iter().map(|it| &it.name)).chain(locals.map(|it| &it.name));
        self.value_names = names.map(|name| value_name(name)).collect();
        for (global, value) in module.globals() {
            self.first_definitions.entry(&value.name).or_insert(global);
        }
        let mut counter = 0;
        for (global, _) in module.globals().filter(|(_, value)| value.hidden) {
            let name = self.fresh_value_name("whole", &mut counter);
            self.hidden_names.insert(global, name);
        }
    }
}

impl Wrappers {
    pub fn is_empty(&self) -> bool {
        self.known.is_empty()
    }

    pub fn get(&self, wrapper: &Wrapper) -> Option<&WrapperName> {
        self.known.get(wrapper)
    }

    /// The name of `wrapper`. A new one is `module`'s own, and is named after the types in it.
    pub fn name(&mut self, wrapper: &Wrapper, owner: UnitId, module: &Module) -> WrapperName {
        if let Some(known) = self.get(wrapper) {
            return known.clone();
        }
        let mut words = Vec::new();
        wrapper.body().each_former(&mut |former| match former {
            Former::Named(name) if words.len() < 3 => words.push(name.name().to_lowercase()),
            _ => {}
        });
        words.dedup();
        let stem = match words.is_empty() {
            true => "some_value".to_owned(),
            false => format!("some_{}", words.join("_")),
        };
        let mut name = WrapperName {
            owner,
            name: stem.clone(),
        };
        for number in 2.. {
            let is_free = !module
                .exports
                .constructors
                .contains_key(&*name.constructor());
            if is_free && self.type_names.insert(name.name.clone()) {
                break;
            }
            name.name = format!("{stem}_{number}");
        }
        self.known.insert(wrapper.clone(), name.clone());
        self.own.push(wrapper.clone());
        name
    }
}

impl WrapperName {
    pub fn constructor(&self) -> String {
        self.name.replacen("some", "Some", 1)
    }
}

/// The OCaml text of a module's external types and values.
fn ocaml_texts(module: &Module) -> impl Iterator<Item = &str> {
    let types = module.types.iter().filter_map(|it| match &it.kind {
        DatatypeKind::External(text) => text.as_deref(),
        _ => None,
    });
    let values = module.items.iter().filter_map(|item| match &item.kind {
        ItemKind::External(external) => match &external.kind {
            ExternalKind::Expression(text) => Some(&**text),
            _ => None,
        },
        _ => None,
    });
    types.chain(values)
}
