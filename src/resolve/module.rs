//! The resolved form of a whole file.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::tree::{Constructor, Definition, GlobalId, Primitive};
use crate::diagnostic::{FileId, Span};
use crate::logic::print;
use crate::logic::{Atom, Head, Scheme, Type, TypeName};

/// One `.gadt` or `.gadti` file.
#[derive(Debug, Default)]
pub struct Module {
    /// As programs write it: `Avl` for `avl.gadt`.
    pub name: Arc<str>,
    /// What [`TypeName::module`] and [`Constructor::module`] hold. It is the name, with
    /// a suffix only if another module of the run has the same name.
    pub key: Arc<str>,
    pub file: FileId,
    /// In source order. A declaration with an error in it may be missing.
    pub items: Vec<Item>,
    /// Every type that the file declares, uses undeclared or adds constructors to.
    pub types: Vec<Datatype>,
    /// In source order, so that each comes after those that it uses.
    pub definitions: Vec<Defined>,
    /// The value at position `i` has the id `first_global + i`.
    pub values: Vec<Value>,
    pub first_global: u32,
    /// The keys of the modules that it opens or names, once each.
    pub imports: Vec<Arc<str>>,
    /// The modules of the library that it needs without naming them, and was not given.
    pub lacks: Vec<Arc<str>>,
    /// The module of OCaml's library that it is derived from.
    pub mirrors: Option<Arc<str>>,
    /// It is of the library, and the root finds a file under its name.
    pub is_hidden: bool,
    /// The module in which to look for a value that this one does not have.
    pub beneath: Option<Arc<str>>,
    /// What other modules, and the end of this one, see under each name.
    pub exports: Names,
    /// The types of other modules, and the built-in ones, that a bare name means throughout.
    pub visible_types: FxHashMap<Arc<str>, TypeName>,
    /// Each use of a name that has a declaration, sorted by position.
    pub references: Vec<Reference>,
}

/// The names that a module itself declares. A later value hides an earlier one.
#[derive(Debug, Default)]
pub struct Names {
    pub values: FxHashMap<Arc<str>, GlobalId>,
    pub constructors: FxHashMap<Arc<str>, Arc<Constructor>>,
    /// Positions in [`Module::types`].
    pub types: FxHashMap<Arc<str>, usize>,
    /// Each with its record, its position there, and its name in the declaration.
    pub labels: FxHashMap<Arc<str>, (Arc<Constructor>, usize, Span)>,
    /// What each stands for, over its parameters, and its name in the declaration.
    pub abbreviations: FxHashMap<Arc<str>, (Scheme, Span)>,
    /// Those whose declaration has an error. Their uses raise no further report.
    pub faulty_constructors: FxHashSet<Arc<str>>,
    pub faulty_types: FxHashSet<Arc<str>>,
}

#[derive(Debug)]
pub struct Item {
    pub span: Span,
    pub doc: Option<String>,
    pub kind: ItemKind,
}

#[derive(Debug)]
pub enum ItemKind {
    /// The key of the opened module.
    Open(Arc<str>),
    /// A position in [`Module::types`].
    Type(usize),
    Constructor(DeclaredConstructor),
    Exception(DeclaredConstructor),
    /// An abbreviation, which an interface repeats from this place.
    Abbreviation(Span),
    /// The same for a record, with its position in [`Module::types`].
    Record(Span, usize),
    External(Box<External>),
    /// A `let` of one name, or a `let rec` group.
    Definition(DefinitionId),
    /// `let p = e`, where `p` is not a variable and binds some names. The hidden definition
    /// `whole` has the body `e`, and each projection has the body `let p = whole in x`.
    /// Here and everywhere, `let p = e in b` with an or-pattern in `p` becomes
    /// `let v = e in match v with p -> b`.
    Pattern {
        whole: DefinitionId,
        projections: Vec<DefinitionId>,
    },
    /// `let p = e`, where `p` binds no name: a hidden definition with the body `let p = e in ()`.
    Effect(DefinitionId),
}

/// What a parameter of a type ranges over.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    Type,
    Num,
}

#[derive(Debug)]
pub struct Datatype {
    /// A harmless redeclaration, such as `datatype Int`, has the built-in name.
    pub name: TypeName,
    /// Its name in its declaration, or else at its first use.
    pub span: Span,
    pub doc: Option<String>,
    pub sorts: Vec<Sort>,
    pub kind: DatatypeKind,
    /// All of them, in source order, wherever they are declared.
    pub constructors: Vec<DeclaredConstructor>,
    /// What an external type or a record declares of all its values. `NumVar(i)` is the `i`-th of its
    /// parameters of sort `num`, or the measure of its `i`-th field, counted from zero.
    pub invariant: Vec<Atom>,
}

impl Datatype {
    /// Its constructor, if it is a record.
    pub fn record(&self) -> Option<&Arc<Constructor>> {
        let first = self.constructors.first().map(|it| &it.constructor);
        first.filter(|it| it.record().is_some())
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DatatypeKind {
    /// It has a `datatype` item.
    Declared,
    /// `external type`, with the OCaml type if one is given.
    External(Option<String>),
    /// It has no item: it is used undeclared, or is a built-in type that got constructors.
    Undeclared,
}

#[derive(Clone, Debug)]
pub struct DeclaredConstructor {
    pub constructor: Arc<Constructor>,
    pub doc: Option<String>,
}

/// A value whose scheme is taken on trust.
#[derive(Debug)]
pub struct External {
    pub global: GlobalId,
    pub scheme: Scheme,
    pub kind: ExternalKind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ExternalKind {
    /// `external let name : scheme = "OCaml expression"`.
    Expression(String),
    /// `external name : scheme = "c_name"`; the C name defaults to the name.
    Primitive(String),
    /// `val` or `external val` in an interface.
    Interface { external: bool },
}

/// A position in [`Module::definitions`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct DefinitionId(pub u32);

/// A definition, and how it stands in its module.
#[derive(Debug)]
pub struct Defined {
    pub tree: Definition,
    /// One for each binding.
    pub globals: Vec<GlobalId>,
    /// The constructors that it mentions, once each.
    pub constructors: Vec<Arc<Constructor>>,
    /// It has an error in it, so its tree has holes and must not be inferred or exported.
    pub faulty: bool,
}

/// A top-level name: an external, or one binding of a definition.
#[derive(Debug)]
pub struct Value {
    pub name: Arc<str>,
    /// Its name where it is declared.
    pub span: Span,
    /// Its position in [`Module::items`], unless its declaration could not be read.
    pub item: Option<usize>,
    pub definition: Option<DefinitionId>,
    /// It has no name in the source, and is left out of interfaces.
    pub hidden: bool,
    pub primitive: Option<Primitive>,
}

/// A use of a name.
#[derive(Clone, Copy, Debug)]
pub struct Reference {
    pub span: Span,
    /// The name in its declaration; for a module, the empty span at the start of its file.
    pub target: Span,
    pub kind: NameKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NameKind {
    Local,
    Global(GlobalId),
    Constructor,
    Field,
    Type,
    Module,
}

impl Module {
    /// The value, if it is one of this module's.
    pub fn value(&self, id: GlobalId) -> Option<&Value> {
        self.values
            .get(id.0.checked_sub(self.first_global)? as usize)
    }

    /// The values with their ids, in source order.
    pub fn globals(&self) -> impl Iterator<Item = (GlobalId, &Value)> {
        (self.first_global..).map(GlobalId).zip(&self.values)
    }

    pub fn exceptions(&self) -> impl Iterator<Item = &DeclaredConstructor> {
        self.items.iter().filter_map(|item| match &item.kind {
            ItemKind::Exception(declared) => Some(declared),
            _ => None,
        })
    }

    pub fn definition(&self, id: DefinitionId) -> &Defined {
        &self.definitions[id.0 as usize]
    }

    /// This module's entry for the type, if it has one.
    pub fn datatype(&self, name: &TypeName) -> Option<&Datatype> {
        let datatype = self.types.get(*self.exports.types.get(name.name())?)?;
        (datatype.name == *name).then_some(datatype)
    }

    /// Makes `names` qualify those type constructors of `term` that this module does not see bare.
    pub fn qualify_unseen(&self, term: &Type, names: &mut print::Names) {
        term.walk(&mut |part| match part {
            Type::App(Head::Named(name), _) if !self.sees_unqualified(name) => names.qualify(name),
            _ => {}
        });
    }

    /// Whether the type's bare name means that type throughout this module.
    pub fn sees_unqualified(&self, name: &TypeName) -> bool {
        self.datatype(name).is_some() || self.visible_types.get(name.name()) == Some(name)
    }

    /// The use of a name at or just before this byte offset.
    pub fn reference_at(&self, offset: u32) -> Option<&Reference> {
        let after = (self.references).partition_point(|found| found.span.start <= offset);
        let found = self.references.get(after.checked_sub(1)?)?;
        (offset <= found.span.end).then_some(found)
    }
}
