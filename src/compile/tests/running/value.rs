//! Values at run time, and the ways in which a run stops early.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::diagnostic::Span;
use crate::logic::{Atom, Rational, Scheme, Type, TypeName, TypeVar};
use crate::resolve::tree::{Case, Constructor, Literal, LocalId};

#[derive(Clone)]
pub enum Value<'p> {
    Number(Rational),
    Tuple(Rc<[Value<'p>]>),
    Data(Rc<Data<'p>>),
    Closure(&'p [Case], Locals<'p>),
    Model(Rc<Model<'p>>),
    /// A defined function, with the scheme that its arguments are held to.
    Guarded(Rc<(Value<'p>, Model<'p>)>),
}

/// A value of a named type. It carries its indices, so that they can be checked.
pub struct Data<'p> {
    pub name: TypeName,
    pub arguments: Vec<Argument<'p>>,
    pub form: Form<'p>,
}

pub enum Form<'p> {
    Constructed(Arc<Constructor>, Vec<Value<'p>>),
    Literal(&'p Literal),
    /// Of a type that only externals can look into, such as an array or a cell.
    Abstract,
}

/// What a value shows of one argument of its type.
#[derive(Clone)]
pub enum Argument<'p> {
    /// `None` if nothing in the value decides it.
    Index(Option<Rational>),
    Values(Pool<'p>),
}

/// Some values of one type. Writing to an abstract value adds to its pool.
pub type Pool<'p> = Rc<RefCell<Vec<Value<'p>>>>;

/// The values seen at each type variable.
pub type Pools<'p> = FxHashMap<TypeVar, Pool<'p>>;

/// A function that is known only by its type: an external, or a generated callback.
#[derive(Clone)]
pub struct Model<'p> {
    pub precondition: Vec<Atom>,
    pub signature: Type,
    pub pools: Pools<'p>,
    pub arguments: Vec<Value<'p>>,
    pub is_callback: bool,
}

/// A slot is empty while its `let rec` is being evaluated.
pub type Locals<'p> = rpds::RedBlackTreeMap<LocalId, Rc<OnceCell<Value<'p>>>>;

pub enum Stop {
    /// What the types rule out has happened.
    Fault(Fault),
    /// The run shows nothing more: it used up its fuel, failed in a way that types allow, or
    /// needed a value that could not be made up.
    Abandoned,
    /// The machine holds the exception.
    Raised,
}

#[derive(Debug)]
pub struct Fault {
    pub kind: FaultKind,
    /// The innermost expression that was being evaluated, if any was.
    pub span: Option<Span>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FaultKind {
    Assertion,
    Unreachable,
    /// That of an external or a definition, or the parameter type of a callback.
    Precondition,
    ConstructorConstraint,
    /// An index would have to be a fraction: an odd size stands for `2 n`.
    Fraction,
    /// A result does not have the promised indices.
    Postcondition,
    /// A value is not of the type at which it is used.
    Shape,
}

pub type Run<T> = Result<T, Stop>;

impl<'p> Model<'p> {
    pub fn of(scheme: &Scheme) -> Model<'p> {
        Model {
            precondition: scheme.formula.clone(),
            signature: scheme.body.clone(),
            pools: Pools::default(),
            arguments: Vec::new(),
            is_callback: false,
        }
    }
}

impl Value<'_> {
    pub fn number(&self) -> Run<Rational> {
        match self {
            Value::Number(number) => Ok(number.clone()),
            _ => FaultKind::Shape.raise(),
        }
    }
}

impl FaultKind {
    pub fn raise<T>(self) -> Run<T> {
        Err(Stop::Fault(Fault {
            kind: self,
            span: None,
        }))
    }
}

pub fn pool<'p>(values: Vec<Value<'p>>) -> Pool<'p> {
    Rc::new(RefCell::new(values))
}

/// Copies that can grow without changing the originals.
pub fn copied<'p>(pools: &Pools<'p>) -> Pools<'p> {
    let copy = |(var, values): (&TypeVar, &Pool<'p>)| (*var, pool(values.borrow().clone()));
    pools.iter().map(copy).collect()
}
