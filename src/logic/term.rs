//! Types as terms of two sorts, and quantified types.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Atom, Linear, NumVar};

/// A variable of sort `type`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TypeVar(pub u32);

/// The identity of a type constructor.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TypeName(Arc<QualifiedName>);

#[derive(Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct QualifiedName {
    name: Box<str>,
    module: Option<Box<str>>,
}

/// What a compound type is built with.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Head {
    /// Two arguments: the parameter and the result.
    Arrow,
    /// No arguments for `()`, else two or more.
    Tuple,
    Named(TypeName),
}

/// A type, or an index as the argument of a named type.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Var(TypeVar),
    Index(Linear),
    App(Head, Arc<[Type]>),
    Exists(Arc<Quantified>),
}

/// `∀vars[formula]. body` as a [`Scheme`], `∃vars[formula]. body` inside a type.
///
/// Within one scheme no two binders share a variable.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Quantified {
    pub type_vars: Vec<TypeVar>,
    pub num_vars: Vec<NumVar>,
    pub formula: Vec<Atom>,
    /// Equations between types. Only constructors have them.
    pub equations: Vec<(Type, Type)>,
    pub body: Type,
}

/// A universally quantified type with its precondition.
pub type Scheme = Quantified;

/// Values for variables of both sorts, applied all at once.
#[derive(Clone, Debug, Default)]
pub struct Substitution {
    pub types: FxHashMap<TypeVar, Type>,
    pub numbers: FxHashMap<NumVar, Linear>,
}

impl TypeName {
    /// A type of `module`, or a built-in one.
    pub fn new(module: Option<&str>, name: &str) -> TypeName {
        TypeName(Arc::new(QualifiedName {
            name: name.into(),
            module: module.map(Into::into),
        }))
    }

    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// `None` for a built-in type.
    pub fn module(&self) -> Option<&str> {
        self.0.module.as_deref()
    }
}

impl Type {
    pub fn arrow(parameter: Type, result: Type) -> Type {
        Type::App(Head::Arrow, Arc::new([parameter, result]))
    }

    pub fn tuple(parts: Vec<Type>) -> Type {
        Type::App(Head::Tuple, parts.into())
    }

    pub fn named(name: TypeName, arguments: Vec<Type>) -> Type {
        Type::App(Head::Named(name), arguments.into())
    }

    /// Calls `visit` on the type and on every type inside it, left to right.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Type)) {
        visit(self);
        match self {
            Type::Var(_) | Type::Index(_) => {}
            Type::App(_, arguments) => arguments.iter().for_each(|part| part.walk(visit)),
            Type::Exists(hidden) => hidden.body.walk(visit),
        }
    }
}

impl Quantified {
    /// A type with no variables of its own and no condition.
    pub fn plain(body: Type) -> Quantified {
        Quantified {
            type_vars: Vec::new(),
            num_vars: Vec::new(),
            formula: Vec::new(),
            equations: Vec::new(),
            body,
        }
    }
}

impl Substitution {
    pub fn linear(&self, form: &Linear) -> Linear {
        form.substitute(|var| self.numbers.get(&var))
    }

    pub fn atom(&self, atom: &Atom) -> Atom {
        atom.map(|form| self.linear(form))
    }

    /// The variables that `term` binds must occur nowhere in the substitution.
    pub fn apply(&self, term: &Type) -> Type {
        match term {
            Type::Var(var) => self.types.get(var).unwrap_or(term).clone(),
            Type::Index(form) => Type::Index(self.linear(form)),
            Type::App(_, parts) if parts.is_empty() => term.clone(),
            Type::App(head, parts) => Type::App(
                head.clone(),
                parts.iter().map(|part| self.apply(part)).collect(),
            ),
            Type::Exists(hidden) => Type::Exists(Arc::new(Quantified {
                type_vars: hidden.type_vars.clone(),
                num_vars: hidden.num_vars.clone(),
                formula: hidden.formula.iter().map(|atom| self.atom(atom)).collect(),
                equations: Vec::new(),
                body: self.apply(&hidden.body),
            })),
        }
    }
}
