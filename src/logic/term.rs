//! Types as terms of two sorts, and quantified types.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Atom, Fields, Linear, NumVar, Rational};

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

    /// The part of the formula that is still to be inferred. No finished type has one.
    pub predicate: Option<PredicateUse>,
    pub body: Type,
    /// Only the scheme of a top-level value has any.
    pub notes: Vec<Note>,
    /// The same goes for these. They are in the order of the parameters, with the result last.
    pub fields: Vec<Fields>,
}

/// What a scheme says in brackets after a parameter or after its result. It holds without them too.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Note {
    /// `[read]`: the container at this parameter is given no number that it did not hold.
    Reads(usize),
    /// `[length 8]`: the result is a string of this length.
    Length(Rational),
    /// `[formula]`: the result is `True`, or `Some` or its like, exactly when this holds.
    Exactly(Vec<Atom>),
    /// `[Some: formula]`: if the result is built with this constructor, then this holds.
    Implies(Arc<str>, Vec<Atom>),
}

/// A predicate variable: a formula that inference has to find.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct PredicateId(pub u32);

/// A predicate variable, with one argument for each of its parameters.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct PredicateUse {
    pub id: PredicateId,
    pub arguments: Vec<Linear>,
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

    /// See [`Type::measured`].
    pub fn measured(&self) -> Option<TypeName> {
        match (self.module(), self.name()) {
            (None, "Int") => Some(TypeName::new(None, "Num")),
            (None, "String") => Some(TypeName::text()),
            _ => None,
        }
    }

    /// The library's strings of a known length.
    pub fn text() -> TypeName {
        TypeName::new(Some("String"), "Text")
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

    /// The reverse of [`Self::curried`].
    pub fn function(parameters: impl DoubleEndedIterator<Item = Type>, result: Type) -> Type {
        parameters.rfold(result, |rest, parameter| Type::arrow(parameter, rest))
    }

    pub fn tuple(parts: Vec<Type>) -> Type {
        Type::App(Head::Tuple, parts.into())
    }

    pub fn named(name: TypeName, arguments: Vec<Type>) -> Type {
        Type::App(Head::Named(name), arguments.into())
    }

    /// The built-in `Num index`.
    pub fn num(index: Linear) -> Type {
        Type::named(TypeName::new(None, "Num"), vec![Type::Index(index)])
    }

    /// The built-in `Int`, which is `∃k. Num k`.
    pub fn int() -> Type {
        Type::named(TypeName::new(None, "Int"), Vec::new())
    }

    /// For `Int` and `String`, the type that has their value or their length as its index.
    pub fn measured(&self) -> Option<TypeName> {
        match self {
            Type::App(Head::Named(name), _) => name.measured(),
            _ => None,
        }
    }

    pub fn is_num(&self) -> bool {
        self.is_builtin("Num")
    }

    pub fn is_int(&self) -> bool {
        self.is_builtin("Int")
    }

    pub fn is_string(&self) -> bool {
        self.is_builtin("String")
    }

    pub fn is_text(&self) -> bool {
        matches!(self, Type::App(Head::Named(name), _) if name.module() == Some("String") && name.name() == "Text")
    }

    /// Whether it is an existential that hides no type. Values go in and out of one by themselves.
    pub fn is_range(&self) -> bool {
        matches!(self, Type::Exists(hidden) if hidden.used_type_vars().is_empty())
    }

    /// Whether it is `Int`, or a range of one number.
    pub fn is_some_number(&self) -> bool {
        self.is_int() || self.is_range() && matches!(self, Type::Exists(it) if it.body.is_num())
    }

    /// Whether it is a named type with [some number](Self::is_some_number) for an argument.
    pub fn holds_numbers(&self) -> bool {
        matches!(self, Type::App(Head::Named(_), parts) if parts.iter().any(Type::is_some_number))
    }

    /// What is inside the ranges around it.
    pub fn inside_ranges(&self) -> &Type {
        match self {
            Type::Exists(range) if self.is_range() => range.body.inside_ranges(),
            _ => self,
        }
    }

    fn is_builtin(&self, name: &str) -> bool {
        matches!(self, Type::App(Head::Named(own), _) if own.module().is_none() && own.name() == name)
    }

    /// The parameters of a curried function, and its result.
    pub fn curried(&self) -> (Vec<&Type>, &Type) {
        let (mut parameters, mut result) = (Vec::new(), self);
        while let Type::App(Head::Arrow, parts) = result {
            parameters.push(&parts[0]);
            result = &parts[1];
        }
        (parameters, result)
    }

    /// What is left of a curried function after so many arguments.
    pub fn after(&self, arguments: usize) -> &Type {
        (0..arguments).fold(self, |rest, _| match rest {
            Type::App(Head::Arrow, parts) => &parts[1],
            _ => rest,
        })
    }

    /// That of its type constructor, if it is a named type.
    pub fn name(&self) -> Option<&TypeName> {
        match self {
            Type::App(Head::Named(name), _) => Some(name),
            _ => None,
        }
    }

    /// Its indices, left to right.
    pub fn indices(&self) -> Vec<Linear> {
        let mut found = Vec::new();
        self.walk(&mut |part| {
            if let Type::Index(form) = part {
                found.push(form.clone());
            }
        });
        found
    }

    pub fn any_part(&self, test: impl Fn(&Type) -> bool) -> bool {
        let mut found = false;
        self.walk(&mut |part| found |= test(part));
        found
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

            predicate: None,
            body,
            notes: Vec::new(),
            fields: Vec::new(),
        }
    }

    /// The type of the parameter at this position, or else of the result, inside its ranges.
    pub fn subject(&self, parameter: Option<usize>) -> &Type {
        let (parameters, result) = self.body.curried();
        parameter
            .map_or(result, |it| parameters[it])
            .inside_ranges()
    }

    /// Its type variables that occur in the body, in order of first occurrence.
    pub fn used_type_vars(&self) -> Vec<TypeVar> {
        let mut used = Vec::new();
        if !self.type_vars.is_empty() {
            self.body.walk(&mut |part| match part {
                Type::Var(var) if self.type_vars.contains(var) && !used.contains(var) => {
                    used.push(*var);
                }
                _ => {}
            });
        }
        used
    }
}

impl Note {
    /// Whether it says what follows from the constructor of the result.
    pub fn is_about_tag(&self) -> bool {
        matches!(self, Note::Exactly(_) | Note::Implies(..))
    }

    pub fn formula(&self) -> &[Atom] {
        match self {
            Note::Exactly(formula) | Note::Implies(_, formula) => formula,
            Note::Reads(_) | Note::Length(_) => &[],
        }
    }

    pub fn map(&self, change: impl Fn(&Linear) -> Linear) -> Note {
        let formula = self.formula().iter().map(|it| it.map(&change)).collect();
        match self {
            Note::Exactly(_) => Note::Exactly(formula),
            Note::Implies(constructor, _) => Note::Implies(constructor.clone(), formula),
            Note::Reads(_) | Note::Length(_) => self.clone(),
        }
    }
}

impl PredicateUse {
    /// The predicate at its own parameters.
    pub fn at_parameters(id: PredicateId, parameters: &[NumVar]) -> PredicateUse {
        let arguments = parameters.iter().copied().map(Linear::var).collect();
        PredicateUse { id, arguments }
    }
}

impl Substitution {
    pub fn linear(&self, form: &Linear) -> Linear {
        form.substitute(|var| self.numbers.get(&var))
    }

    pub fn atom(&self, atom: &Atom) -> Atom {
        atom.map(|form| self.linear(form))
    }

    pub fn predicate(&self, applied: &PredicateUse) -> PredicateUse {
        PredicateUse {
            id: applied.id,
            arguments: applied.arguments.iter().map(|a| self.linear(a)).collect(),
        }
    }

    /// The variables that `term` binds must not be free in the values.
    pub fn apply(&self, term: &Type) -> Type {
        match term {
            Type::Var(var) => self.types.get(var).unwrap_or(term).clone(),
            Type::Index(form) => Type::Index(self.linear(form)),
            Type::App(_, parts) if parts.is_empty() => term.clone(),
            Type::App(head, parts) => Type::App(
                head.clone(),
                parts.iter().map(|part| self.apply(part)).collect(),
            ),
            Type::Exists(hidden) => {
                let shadows = hidden.type_vars.iter().any(|v| self.types.contains_key(v))
                    || hidden.num_vars.iter().any(|v| self.numbers.contains_key(v));
                let inside = if shadows {
                    let mut inner = self.clone();
                    inner.types.retain(|var, _| !hidden.type_vars.contains(var));
                    inner
                        .numbers
                        .retain(|var, _| !hidden.num_vars.contains(var));
                    inner.open(hidden)
                } else {
                    self.open(hidden)
                };
                Type::Exists(Arc::new(Quantified {
                    type_vars: hidden.type_vars.clone(),
                    num_vars: hidden.num_vars.clone(),
                    ..inside
                }))
            }
        }
    }

    /// What stands under the quantifier, with the quantifier's own variables replaced too.
    pub fn open(&self, quantified: &Quantified) -> Quantified {
        Quantified {
            formula: quantified.formula.iter().map(|a| self.atom(a)).collect(),
            predicate: quantified.predicate.as_ref().map(|p| self.predicate(p)),
            ..Quantified::plain(self.apply(&quantified.body))
        }
    }
}
