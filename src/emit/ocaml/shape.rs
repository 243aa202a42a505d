//! Types as OCaml sees them: without indices, and with a wrapper for each existential that
//! hides a type.
//!
//! Erasure commutes with substitution, so types that inference made equal stay equal.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::{Head, Type, TypeName, TypeVar};
use crate::resolve::tree::Constructor;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Var(TypeVar),
    App(Former, Vec<Shape>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Former {
    Arrow,
    Tuple,
    Named(TypeName),
    Wrapper(Wrapper),
}

/// The one-constructor GADT of an existential type.
///
/// Each largest part of the body that holds no hidden variable is a parameter of its own. So
/// `∃b. (Place b, a)` and `∃c. (Place c, List Int)` are two instances of one wrapper.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Wrapper(pub Arc<Signature>);

/// The erased type of a value constructor, with its type equations solved.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Signature {
    pub fields: Vec<Shape>,
    /// The arguments of the result type.
    pub result: Vec<Shape>,
    /// The variables that only the fields mention.
    pub hidden: Vec<TypeVar>,
    /// Matching it can teach an equation between types.
    pub refines: bool,
}

type Solution = FxHashMap<TypeVar, Shape>;

impl Shape {
    pub fn of(term: &Type) -> Shape {
        match term {
            Type::Var(var) => Shape::Var(*var),
            Type::Index(_) => Shape::App(Former::Tuple, Vec::new()),
            Type::App(head, arguments) => {
                let former = match head {
                    Head::Arrow => Former::Arrow,
                    Head::Tuple => Former::Tuple,
                    Head::Named(name) => Former::Named(name.clone()),
                };
                let types = arguments.iter().filter(|it| !matches!(it, Type::Index(_)));
                let mut parts = Vec::with_capacity(types.clone().count());
                parts.extend(types.map(Shape::of));
                Shape::App(former, parts)
            }
            Type::Exists(hidden) => Shape::of(&hidden.body).hiding(&hidden.type_vars),
        }
    }

    pub fn arrow(parameter: Shape, result: Shape) -> Shape {
        Shape::App(Former::Arrow, vec![parameter, result])
    }

    pub fn unit() -> Shape {
        Shape::App(Former::Tuple, Vec::new())
    }

    pub fn as_arrow(&self) -> Option<(&Shape, &Shape)> {
        match self {
            Shape::App(Former::Arrow, sides) => Some((sides.first()?, sides.last()?)),
            _ => None,
        }
    }

    /// The number of parameters of a function, and its final result.
    pub fn uncurried(&self) -> (usize, &Shape) {
        let (mut arity, mut result) = (0, self);
        while let Some((_, rest)) = result.as_arrow() {
            (arity, result) = (arity + 1, rest);
        }
        (arity, result)
    }

    /// Calls `visit` on the shape and on every shape inside it, left to right.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Shape)) {
        visit(self);
        if let Shape::App(_, parts) = self {
            parts.iter().for_each(|part| part.walk(visit));
        }
    }

    /// Like [`Self::walk`], for the formers, and also through the bodies of wrappers.
    pub fn each_former(&self, visit: &mut dyn FnMut(&Former)) {
        self.walk(&mut |part| {
            if let Shape::App(former, _) = part {
                visit(former);
                if let Former::Wrapper(wrapper) = former {
                    wrapper.body().each_former(visit);
                }
            }
        });
    }

    /// The variables in order of appearance, once each.
    pub fn vars(&self) -> Vec<TypeVar> {
        vars_of(std::slice::from_ref(self))
    }

    /// Finds what each variable of this template stands for in `instance`.
    pub fn match_against(&self, instance: &Shape, found: &mut Solution) {
        match (self, instance) {
            (Shape::Var(var), _) => {
                found.entry(*var).or_insert_with(|| instance.clone());
            }
            (Shape::App(former, parts), Shape::App(other, others)) if former == other => {
                for (part, other) in parts.iter().zip(others) {
                    part.match_against(other, found);
                }
            }
            _ => {}
        }
    }

    fn substitute(&self, solution: &Solution) -> Shape {
        match self {
            Shape::Var(var) => solution.get(var).unwrap_or(self).clone(),
            Shape::App(former, parts) => {
                let parts = parts.iter().map(|part| part.substitute(solution));
                Shape::App(former.clone(), parts.collect())
            }
        }
    }

    fn hiding(self, hidden: &[TypeVar]) -> Shape {
        if hidden.is_empty() {
            return self;
        }
        let mut abstraction = Abstraction {
            hidden: hidden.iter().copied().collect(),
            ..Abstraction::default()
        };
        let Some(body) = abstraction.skeleton(&self) else {
            return self;
        };
        let mut result = Vec::new();
        let mut hidden = Vec::new();
        let mut arguments = Vec::new();
        // Numbering by appearance makes equal skeletons equal values.
        let mut renaming = Solution::default();
        for (var, canonical) in body.vars().into_iter().zip((0..).map(TypeVar)) {
            renaming.insert(var, Shape::Var(canonical));
            match abstraction.parameters.get(&var) {
                Some(argument) => {
                    result.push(Shape::Var(canonical));
                    arguments.push((*argument).clone());
                }
                None => hidden.push(canonical),
            }
        }
        let signature = Signature {
            fields: vec![body.substitute(&renaming)],
            result,
            hidden,
            refines: false,
        };
        Shape::App(Former::Wrapper(Wrapper(Arc::new(signature))), arguments)
    }
}

impl Wrapper {
    /// The wrapper that `term` adds around its body, if it is an existential that needs one.
    pub fn of(term: &Type) -> Option<Wrapper> {
        let Type::Exists(hidden) = term else {
            return None;
        };
        let mut is_used = false;
        hidden.body.walk(&mut |part| {
            is_used |= matches!(part, Type::Var(var) if hidden.type_vars.contains(var));
        });
        match is_used.then(|| Shape::of(term))? {
            Shape::App(Former::Wrapper(wrapper), _) => Some(wrapper),
            _ => None,
        }
    }

    pub fn body(&self) -> &Shape {
        &self.0.fields[0]
    }

    /// The body, with `arguments` for the parameters.
    pub fn body_at(&self, arguments: &[Shape]) -> Shape {
        let parameters = vars_of(&self.0.result).into_iter();
        (self.body()).substitute(&parameters.zip(arguments.iter().cloned()).collect())
    }
}

impl Signature {
    pub fn of(constructor: &Constructor) -> Signature {
        let fields: Vec<Shape> = constructor.fields.iter().map(Shape::of).collect();
        let result = match Shape::of(&constructor.scheme.body) {
            Shape::App(_, arguments) => arguments,
            Shape::Var(_) => Vec::new(),
        };
        let shown = vars_of(&result);
        let mut hidden = vars_of(&fields);
        hidden.retain(|var| !shown.contains(var));
        let are_variables = result.iter().all(|it| matches!(it, Shape::Var(_)));
        Signature {
            refines: !are_variables || shown.len() != result.len(),
            fields,
            result,
            hidden,
        }
    }

    /// Whether it needs no GADT syntax.
    pub fn is_ordinary(&self) -> bool {
        !self.refines && self.hidden.is_empty()
    }
}

/// The type that a constructor builds.
pub fn result_type(constructor: &Constructor) -> Option<&TypeName> {
    constructor.scheme.body.name()
}

/// The variables in order of appearance, once each.
pub fn vars_of(shapes: &[Shape]) -> Vec<TypeVar> {
    let mut seen = FxHashSet::default();
    let mut vars = Vec::new();
    for shape in shapes {
        shape.walk(&mut |part| match part {
            Shape::Var(var) if seen.insert(*var) => vars.push(*var),
            _ => {}
        });
    }
    vars
}

#[derive(Default)]
struct Abstraction<'a> {
    hidden: FxHashSet<TypeVar>,
    /// Their variables count down from the largest, and so differ from the hidden ones.
    parameters: FxHashMap<TypeVar, &'a Shape>,
}

impl<'a> Abstraction<'a> {
    /// `None` if `shape` holds no hidden variable.
    fn skeleton(&mut self, shape: &'a Shape) -> Option<Shape> {
        let (former, parts) = match shape {
            Shape::Var(var) => return self.hidden.contains(var).then(|| shape.clone()),
            Shape::App(former, parts) => (former, parts),
        };
        let skeletons: Vec<_> = parts.iter().map(|part| self.skeleton(part)).collect();
        if skeletons.iter().all(Option::is_none) {
            return None;
        }
        let parts = skeletons.into_iter().zip(parts).map(|(skeleton, part)| {
            skeleton.unwrap_or_else(|| {
                let parameter = TypeVar(u32::MAX - self.parameters.len() as u32);
                self.parameters.insert(parameter, part);
                Shape::Var(parameter)
            })
        });
        Some(Shape::App(former.clone(), parts.collect()))
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::logic::Quantified;

    fn boxed(inside: Type) -> Type {
        Type::named(TypeName::new(None, "Box"), vec![inside])
    }

    /// `∃hidden. (Box hidden, other)`.
    fn pair_hiding(hidden: u32, other: Type) -> Type {
        let body = Type::tuple(vec![boxed(Type::Var(TypeVar(hidden))), other]);
        Type::Exists(Arc::new(Quantified {
            type_vars: vec![TypeVar(hidden)],
            ..Quantified::plain(body)
        }))
    }

    #[test]
    fn instances_of_an_existential_share_its_wrapper() {
        let general = Wrapper::of(&pair_hiding(1, Type::Var(TypeVar(0))));
        let special = Wrapper::of(&pair_hiding(5, boxed(Type::tuple(Vec::new()))));
        let different = Wrapper::of(&pair_hiding(1, Type::Var(TypeVar(1))));
        assert!(general.is_some() && different.is_some());
        assert_eq!(general, special);
        assert_ne!(general, different);
    }

    #[test]
    fn an_existential_that_hides_no_type_is_its_body() {
        let body = boxed(Type::Var(TypeVar(0)));
        let hidden = Type::Exists(Arc::new(Quantified::plain(body.clone())));
        assert_eq!(Shape::of(&hidden), Shape::of(&body));
        assert_eq!(Wrapper::of(&hidden), None);
    }
}
