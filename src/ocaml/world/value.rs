//! What an expression evaluates to, in terms of the variables of a [`World`](super::World).

use std::rc::Rc;

use smallvec::{SmallVec, smallvec};

use super::formula::Formula;
use super::{FrameId, ThingId};
use crate::logic::Linear;
use crate::ocaml::core::{Constructor, External, Function, Group, SiteId, VarId};

#[derive(Clone)]
pub enum Value {
    /// An integer or a character.
    Number(Linear),
    Truth(Formula),
    /// A float, or anything else that has no part worth following.
    Opaque,
    Tuple(Rc<[Value]>),
    Variant(Constructor, Option<Rc<Value>>),
    Nil,
    Cons(Rc<[Value; 2]>),
    Function(Rc<Closure>),
    /// A value whose parts are made up when they are first asked for.
    Thing(ThingId),
}

#[derive(Clone)]
pub struct Closure {
    pub code: Code,
    pub environment: Environment,
    /// Those that it has been given so far.
    pub arguments: Vec<Value>,
    pub frame: FrameId,
}

#[derive(Clone)]
pub enum Code {
    Function(Rc<Function>),
    /// A member of a group. Inside the group, it knows which run of it it belongs to.
    Member(Rc<Group>, usize, Option<Activation>),
    External(Rc<External>, Option<SiteId>),
}

/// One call of a recursive group from outside, with all the calls that it leads to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Activation(pub u32);

/// The local variables, the latest first.
#[derive(Clone, Default)]
pub struct Environment(Option<Rc<(VarId, Value, Environment)>>);

impl Value {
    pub fn number(value: i64) -> Value {
        Value::Number(Linear::number(value))
    }

    pub fn boolean(truth: bool) -> Value {
        Value::Truth(Formula::constant(truth))
    }

    /// The values that it is plainly made of.
    pub fn parts(&self) -> &[Value] {
        match self {
            Value::Tuple(parts) => parts,
            Value::Cons(parts) => &parts[..],
            Value::Variant(_, Some(part)) => std::slice::from_ref(part),
            _ => &[],
        }
    }

    /// Whether the test holds of it or of one of its plain parts. After many of those it is taken to.
    pub fn any_part(&self, mut test: impl FnMut(&Value) -> bool) -> bool {
        const MOST_PARTS: usize = 10_000;
        let mut pending: SmallVec<[&Value; 8]> = smallvec![self];
        for _ in 0..MOST_PARTS {
            match pending.pop() {
                None => return false,
                Some(next) if test(next) => break,
                Some(next) => pending.extend(next.parts()),
            }
        }
        true
    }
}

impl Code {
    /// `None` for an external.
    pub fn function(&self) -> Option<&Rc<Function>> {
        match self {
            Code::Function(function) => Some(function),
            Code::Member(group, position, _) => Some(&group.members[*position].1),
            Code::External(..) => None,
        }
    }

    pub fn arity(&self) -> usize {
        match self {
            Code::External(external, _) => external.arity,
            _ => self.function().map_or(0, |it| it.parameters.len()),
        }
    }
}

impl Environment {
    pub fn with(&self, variable: VarId, value: Value) -> Environment {
        Environment(Some(Rc::new((variable, value, self.clone()))))
    }

    pub fn iter(&self) -> impl Iterator<Item = (VarId, &Value)> {
        std::iter::successors(self.0.as_deref(), |it| it.2.0.as_deref()).map(|it| (it.0, &it.1))
    }

    pub fn get(&self, variable: VarId) -> Option<&Value> {
        self.iter().find(|it| it.0 == variable).map(|it| it.1)
    }
}
