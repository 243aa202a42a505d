//! OCaml's types, declarations and modules.

use std::sync::Arc;

use super::{Expr, Item, Name, Path};
use crate::diagnostic::Span;

/// A type as OCaml writes it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct TypeExpr {
    pub span: Span,
    pub kind: TypeExprKind,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum TypeExprKind {
    /// `_`.
    Any,
    /// `'a`, without the quote.
    Variable(Name),
    Named(Path, Vec<TypeExpr>),
    /// Two or more parts.
    Tuple(Vec<TypeExpr>),
    Arrow(Label, Box<TypeExpr>, Box<TypeExpr>),
    /// `'a 'b. t` or `type a b. t`.
    Polymorphic(Vec<Name>, Box<TypeExpr>),
    /// The type of an object, a polymorphic variant or a packed module.
    Unmodelled,
}

/// How an argument is passed.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Label {
    Positional,
    Named(Arc<str>),
    Optional(Arc<str>),
}

impl Label {
    pub fn name(&self) -> Option<&str> {
        match self {
            Label::Positional => None,
            Label::Named(name) | Label::Optional(name) => Some(name),
        }
    }
}

/// An item of a structure or of a signature, other than a `let`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Declaration {
    Types {
        recursive: bool,
        types: Vec<TypeDeclaration>,
    },
    /// `type t += …`, or with no type `exception …`.
    Constructors(Option<Path>, Vec<ConstructorDeclaration>),
    /// `val`, or `external` with the names of its primitive.
    Value {
        name: Name,
        written: TypeExpr,
        primitives: Vec<String>,
        attributes: Vec<Attribute>,
    },
    Modules {
        recursive: bool,
        modules: Vec<(Name, Module)>,
    },
    ModuleType(Name, Module),
    Open(Module),
    Include(Module),
}

/// `[@@name payload]`, which is kept only in the library's signatures.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Attribute {
    pub name: Name,
    pub payload: Option<Expr>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct TypeDeclaration {
    pub span: Span,
    pub name: Name,
    /// `_` is a name like any other here.
    pub parameters: Vec<Name>,
    /// The type that it abbreviates.
    pub manifest: Option<TypeExpr>,
    pub representation: Representation,
    /// What follows the `with` of a record, outside `span`.
    pub invariant: Vec<super::Link>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Representation {
    Abstract,
    Variant(Vec<ConstructorDeclaration>),
    Record(Vec<FieldDeclaration>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ConstructorDeclaration {
    pub name: Name,
    pub arguments: Arguments,
    /// The result that a GADT constructor states.
    pub result: Option<TypeExpr>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Arguments {
    Tuple(Vec<TypeExpr>),
    Record(Vec<FieldDeclaration>),
    /// `exception E = M.F`.
    SameAs(Path),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct FieldDeclaration {
    pub name: Name,
    pub mutable: bool,
    pub written: TypeExpr,
}

/// A module or a module type.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Module {
    pub span: Span,
    pub kind: ModuleKind,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum ModuleKind {
    /// A module, such as `A.B`.
    Named(Name),
    /// A module type, by its name.
    TypeNamed(Path),
    Structure(Vec<Item>),
    Signature(Vec<Item>),
    /// A parameter, with its type, and the result. The parameter of `functor ()` is called `_`.
    Functor(Name, Box<Module>, Box<Module>),
    Apply(Box<Module>, Box<Module>),
    /// `(module : module type)`.
    Constrained(Box<Module>, Box<Module>),
    /// `module type with type t = …`; what it says of modules is left out.
    With(Box<Module>, Vec<TypeDeclaration>),
    TypeOf(Box<Module>),
    /// `(val e)` or an extension, with the expressions in it. Also what a missing part becomes.
    Unmodelled(Vec<Expr>),
}
