//! What the names of a module, or those in sight, stand for.

use std::rc::Rc;
use std::sync::Arc;

use crate::ocaml::core::{External, VarId};
use crate::ocaml::types::{DeclaredConstructor, Type, TypeId};
use crate::syntax::ast;

pub type Table<T> = rpds::RedBlackTreeMap<Arc<str>, T>;

#[derive(Clone, Default)]
pub struct Scope {
    pub values: Table<Value>,
    pub types: Table<TypeName>,
    pub constructors: Table<Rc<DeclaredConstructor>>,
    /// The records that have a field of each name, the latest last.
    pub fields: Table<Rc<[TypeId]>>,
    pub modules: Table<Module>,
    pub module_types: Table<Rc<Suspended>>,
    /// It may have other names too, of which nothing is known.
    pub is_partial: bool,
}

#[derive(Clone)]
pub struct Value {
    pub ty: Type,
    pub meaning: Meaning,
    /// Its type may not be the one that OCaml gives it.
    pub is_doubtful: bool,
}

#[derive(Clone)]
pub enum Meaning {
    Variable(VarId),
    External(Rc<External>),
}

#[derive(Clone, Copy)]
pub enum TypeName {
    Declared(TypeId),
    /// A locally abstract type.
    Local(Type),
}

#[derive(Clone)]
pub enum Module {
    Structure(Rc<Scope>),
    /// The name of the parameter, its signature, and the body.
    Functor(Arc<str>, Rc<Suspended>, Rc<Suspended>),
    Unknown,
}

/// A module or a module type that is read again at each use.
pub struct Suspended {
    pub module: ast::Module,
    pub scope: Scope,
    pub source: Source,
}

/// What kind of file some text is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Library,
    /// `is_verbatim` if decoding changed no byte, so that a literal is as long as it looks.
    Program {
        is_verbatim: bool,
    },
}

impl Scope {
    /// Adds the names of another, which shadow its own.
    pub fn include(&mut self, other: &Scope) {
        fn extend<T: Clone>(table: &mut Table<T>, other: &Table<T>) {
            if table.is_empty() {
                return table.clone_from(other);
            }
            for (name, it) in other {
                table.insert_mut(name.clone(), it.clone());
            }
        }
        extend(&mut self.values, &other.values);
        extend(&mut self.types, &other.types);
        extend(&mut self.constructors, &other.constructors);
        extend(&mut self.modules, &other.modules);
        extend(&mut self.module_types, &other.module_types);
        for (name, records) in &other.fields {
            let earlier = self.fields.get(name).map_or(&[][..], |it| it);
            let earlier = earlier.iter().filter(|it| !records.contains(it));
            let all = earlier.chain(records.iter()).copied().collect();
            self.fields.insert_mut(name.clone(), all);
        }
        self.is_partial |= other.is_partial;
    }

    /// The variables that it and the modules in it give, in order.
    pub fn variables(&self) -> Vec<VarId> {
        let mut found = Vec::from_iter(self.meanings().into_iter().filter_map(|it| match it {
            Meaning::Variable(variable) => Some(*variable),
            Meaning::External(_) => None,
        }));
        found.sort_unstable();
        found.dedup();
        found
    }

    /// Those of its values, and of the values of its modules.
    pub fn meanings(&self) -> Vec<&Meaning> {
        let (mut found, mut pending) = (Vec::new(), vec![self]);
        let mut seen = rustc_hash::FxHashSet::default();
        while let Some(scope) = pending.pop() {
            found.extend(scope.values.values().map(|it| &it.meaning));
            pending.extend(scope.modules.values().filter_map(|it| match it {
                Module::Structure(inner) if seen.insert(Rc::as_ptr(inner)) => Some(&**inner),
                _ => None,
            }));
        }
        found
    }
}

impl Module {
    /// The module without the values and modules that the signature leaves out.
    pub fn seen_through(&self, signature: &Module) -> Module {
        let (Module::Structure(own), Module::Structure(listed)) = (self, signature) else {
            return self.clone();
        };
        if listed.is_partial {
            return self.clone();
        }
        fn shared<T: Clone>(own: &Table<T>, listed: &Table<T>) -> Table<T> {
            let kept = own.iter().filter(|(name, _)| listed.contains_key(*name));
            kept.map(|(name, it)| (name.clone(), it.clone())).collect()
        }
        let modules = own.modules.iter().filter_map(|(name, it)| {
            Some((name.clone(), it.seen_through(listed.modules.get(name)?)))
        });
        let kept = Scope {
            values: shared(&own.values, &listed.values),
            types: shared(&own.types, &listed.types),
            constructors: shared(&own.constructors, &listed.constructors),
            fields: shared(&own.fields, &listed.fields),
            modules: modules.collect(),
            ..Scope::clone(own)
        };
        Module::Structure(Rc::new(kept))
    }
}
