//! OCaml's types, with the unification that infers them.
//!
//! Inference is lenient: where it cannot follow OCaml it knows less. Types say how labels are
//! matched, which values are numbers, and what is printed.

mod print;
mod unify;

use std::sync::Arc;

pub use print::Printer;

use crate::diagnostic::Span;
use crate::syntax::ast::Label;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Type(u32);

/// A declared type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TypeId(pub u32);

pub const INT: TypeId = TypeId(0);
pub const CHAR: TypeId = TypeId(1);
pub const BOOL: TypeId = TypeId(2);
pub const FLOAT: TypeId = TypeId(3);
pub const STRING: TypeId = TypeId(4);
pub const BYTES: TypeId = TypeId(5);
pub const UNIT: TypeId = TypeId(6);
pub const EXN: TypeId = TypeId(7);
pub const LIST: TypeId = TypeId(8);
pub const ARRAY: TypeId = TypeId(9);
pub const OPTION: TypeId = TypeId(10);
pub const RESULT: TypeId = TypeId(11);
pub const FORMAT: TypeId = TypeId(12);
pub const LAZY: TypeId = TypeId(13);
/// What a type that has been lost track of is declared as.
pub const UNKNOWN: TypeId = TypeId(14);

/// The names and arities of the types above, and of the others that OCaml predefines.
pub const PREDEFINED: [(&str, usize); 20] = [
    ("int", 0),
    ("char", 0),
    ("bool", 0),
    ("float", 0),
    ("string", 0),
    ("bytes", 0),
    ("unit", 0),
    ("exn", 0),
    ("list", 1),
    ("array", 1),
    ("option", 1),
    ("result", 2),
    ("format6", 6),
    ("lazy_t", 1),
    ("_", 0),
    ("int32", 0),
    ("int64", 0),
    ("nativeint", 0),
    ("floatarray", 0),
    ("extension_constructor", 0),
];

/// The level of a variable that has been generalised.
const GENERIC: u32 = u32::MAX;

pub struct Types {
    nodes: Vec<Node>,
    pub declarations: Vec<Declared>,
    /// The depth of the `let` that is being typed.
    pub level: u32,
}

#[derive(Clone, Debug)]
pub enum Node {
    /// A rigid one is a locally abstract type, which is never bound.
    Variable {
        level: u32,
        is_rigid: bool,
    },
    Link(Type),
    Named(TypeId, Vec<Type>),
    /// An abbreviation as it is written, and what it stands for.
    Alias(TypeId, Vec<Type>, Type),
    Tuple(Vec<Type>),
    Arrow(Label, Type, Type),
    /// Polymorphic variants, and whether a match has ruled out all others.
    Tags(Vec<(Arc<str>, Option<Type>)>, bool),
}

#[derive(Clone)]
pub struct Declared {
    /// With the modules around it.
    pub name: Arc<str>,
    pub span: Span,
    pub parameters: Vec<Type>,
    pub manifest: Option<Type>,
    pub fields: Vec<(FieldId, Type)>,
    pub constructors: Vec<DeclaredConstructor>,
    pub nature: Nature,
    /// It is an abstract type of the library, which holds values of its parameters.
    pub is_container: bool,
}

#[derive(Clone)]
pub struct DeclaredConstructor {
    pub name: Arc<str>,
    pub constructor: Constructor,
    pub argument: Option<Type>,
    pub result: Type,
    /// It states its own result.
    pub is_generalised: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Nature {
    /// Its values never change.
    Immutable,
    Mutable,
    /// The library's `Seq.t`.
    Sequence,
    /// A record that may have been mistaken for another.
    Uncertain,
}

/// What the analysis makes of a type.
#[derive(Clone, Copy, Debug)]
pub enum View<'t> {
    Variable(Type),
    Number,
    Character,
    Boolean,
    Text,
    Bytes,
    List(Type),
    Array(Type),
    /// A sequence or a lazy value, which runs code when it is looked at.
    Sequence(Type),
    Tuple(&'t [Type]),
    Arrow(Type, Type),
    Named(TypeId, &'t [Type]),
    Other,
}

impl Default for Types {
    fn default() -> Types {
        let mut types = Types {
            nodes: Vec::new(),
            declarations: Vec::new(),
            level: 0,
        };
        // The first nodes are the predefined types, as far as those have no parameters.
        (0..PREDEFINED.len() as u32)
            .for_each(|id| _ = types.add(Node::Named(TypeId(id), Vec::new())));
        for (name, arity) in PREDEFINED {
            let nature = if name == "array" {
                Nature::Mutable
            } else {
                Nature::Immutable
            };
            types.declare(name.into(), Span::default(), arity, nature);
        }
        types
    }
}

impl TypeId {
    /// The type, if it is predefined and has no parameters.
    pub const fn plain(self) -> Type {
        Type(self.0)
    }
}

impl Types {
    pub fn declare(&mut self, name: Arc<str>, span: Span, arity: usize, nature: Nature) -> TypeId {
        let parameters = (0..arity).map(|_| self.generic()).collect();
        self.declarations.push(Declared {
            name,
            span,
            parameters,
            manifest: None,
            fields: Vec::new(),
            constructors: Vec::new(),
            nature,
            is_container: false,
        });
        TypeId(self.declarations.len() as u32 - 1)
    }

    pub fn declared(&self, id: TypeId) -> &Declared {
        &self.declarations[id.0 as usize]
    }

    /// The type that the record declares for the field.
    pub fn field(&self, record: TypeId, field: FieldId) -> Option<Type> {
        let mut fields = self.declared(record).fields.iter();
        fields.find(|it| it.0 == field).map(|it| it.1)
    }

    /// The type of a field or an argument of a declared type, if it is just one of the parameters, at
    /// these arguments.
    pub fn actual(&self, id: TypeId, arguments: &[Type], ty: Type) -> Type {
        let mut given = self.declared(id).parameters.iter().zip(arguments);
        let found = given.find(|it| self.expand(*it.0) == self.expand(ty));
        found.map_or(ty, |it| *it.1)
    }

    pub fn declared_mut(&mut self, id: TypeId) -> &mut Declared {
        &mut self.declarations[id.0 as usize]
    }

    pub fn add(&mut self, node: Node) -> Type {
        self.nodes.push(node);
        Type(self.nodes.len() as u32 - 1)
    }

    pub fn fresh(&mut self) -> Type {
        self.variable(self.level, false)
    }

    pub fn rigid(&mut self) -> Type {
        self.variable(self.level, true)
    }

    pub fn generic(&mut self) -> Type {
        self.variable(GENERIC, false)
    }

    pub fn variable(&mut self, level: u32, is_rigid: bool) -> Type {
        self.add(Node::Variable { level, is_rigid })
    }

    pub fn arrow(&mut self, parameter: Type, result: Type) -> Type {
        self.add(Node::Arrow(Label::Positional, parameter, result))
    }

    /// A declared type at some arguments. Any that are missing are new variables.
    pub fn named(&mut self, id: TypeId, mut arguments: Vec<Type>) -> Type {
        let parameters = self.declared(id).parameters.clone();
        arguments.resize_with(parameters.len(), || self.fresh());
        let Some(manifest) = self.declared(id).manifest else {
            return self.add(Node::Named(id, arguments));
        };
        let mut copies = parameters
            .into_iter()
            .zip(arguments.iter().copied())
            .collect();
        let meaning = self.copy(manifest, &mut copies);
        self.add(Node::Alias(id, arguments, meaning))
    }

    /// The type at the end of its links.
    pub fn find(&self, mut ty: Type) -> Type {
        while let Node::Link(next) = self.nodes[ty.0 as usize] {
            ty = next;
        }
        ty
    }

    /// The same, with abbreviations expanded.
    pub fn expand(&self, mut ty: Type) -> Type {
        while let Node::Link(next) | Node::Alias(.., next) = self.nodes[ty.0 as usize] {
            ty = next;
        }
        ty
    }

    pub fn node(&self, ty: Type) -> &Node {
        &self.nodes[self.expand(ty).0 as usize]
    }

    pub fn view(&self, mut ty: Type) -> View<'_> {
        loop {
            return match &self.nodes[ty.0 as usize] {
                Node::Alias(id, arguments, _) if self.declared(*id).nature == Nature::Sequence => {
                    arguments
                        .first()
                        .map_or(View::Other, |it| View::Sequence(*it))
                }
                Node::Link(next) | Node::Alias(.., next) => {
                    ty = *next;
                    continue;
                }
                Node::Variable { .. } => View::Variable(ty),
                Node::Tuple(parts) => View::Tuple(parts),
                Node::Arrow(_, parameter, result) => View::Arrow(*parameter, *result),
                Node::Tags(..) => View::Other,
                Node::Named(id, arguments) => match (*id, &arguments[..]) {
                    (INT, _) => View::Number,
                    (CHAR, _) => View::Character,
                    (BOOL, _) => View::Boolean,
                    (STRING, _) => View::Text,
                    (BYTES, _) => View::Bytes,
                    (LIST, [element]) => View::List(*element),
                    (LAZY, [element]) => View::Sequence(*element),
                    (ARRAY, [element]) => View::Array(*element),
                    (id, arguments) => View::Named(id, arguments),
                },
            };
        }
    }

    /// The parameters of a function type, and what it gives in the end.
    pub fn curried(&self, mut ty: Type) -> (Vec<Type>, Type) {
        let mut parameters = Vec::new();
        while let View::Arrow(parameter, result) = self.view(ty) {
            parameters.push(parameter);
            ty = result;
        }
        (parameters, ty)
    }
}

impl View<'_> {
    pub fn has_length(self) -> bool {
        matches!(
            self,
            View::Text | View::Bytes | View::List(_) | View::Array(_)
        )
    }
}

impl Node {
    fn parts(&self) -> Vec<Type> {
        match self {
            Node::Variable { .. } => Vec::new(),
            Node::Link(next) => vec![*next],
            Node::Named(_, parts) | Node::Tuple(parts) => parts.clone(),
            Node::Alias(_, parts, meaning) => [&parts[..], &[*meaning]].concat(),
            Node::Arrow(_, parameter, result) => vec![*parameter, *result],
            Node::Tags(tags, _) => tags.iter().filter_map(|it| it.1).collect(),
        }
    }
}

/// Stands for all the fields of one name, so that mistaking one record for another is harmless.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FieldId(pub u32);

/// Stands for all the constructors of one name, or for one exception. Those of the library's
/// exceptions are negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Tag(pub i32);
pub const CONTENTS: FieldId = FieldId(0);
pub const NONE: Tag = Tag(0);
pub const SOME: Tag = Tag(1);
pub const OK: Tag = Tag(2);
pub const ERROR: Tag = Tag(3);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Constructor {
    pub tag: Tag,
    /// Its type, if values of it can hold others of it.
    pub family: Option<TypeId>,
    /// The other constructor, if its type is `option` or `result`.
    pub sibling: Option<Tag>,
    /// Whether a value that has the tag always matches, and no other does. A local exception
    /// is a new one each time, and one of an unknown module may be another name for any.
    pub is_certain: bool,
}

impl Constructor {
    pub const fn binary(tag: Tag, sibling: Tag) -> Constructor {
        Constructor {
            tag,
            family: None,
            sibling: Some(sibling),
            is_certain: true,
        }
    }

    pub const NONE: Constructor = Constructor::binary(NONE, SOME);
    pub const SOME: Constructor = Constructor::binary(SOME, NONE);
}
