//! Chooses the OCaml type that stands for each of ours.

use super::shape::{Former, Shape, Signature};
use crate::logic::TypeName;
use crate::resolve::module::{Datatype, DatatypeKind, Sort};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Representation {
    /// The file's own `num`.
    Num,
    Native(&'static Native),
    /// `True` and `False` alone: an abbreviation of `bool`.
    Boolean,
    /// `Int` with constant constructors, which are its first values.
    Enumerated,
    Variant,
    Record,
    /// A type of the standard library. Each file holds its own copy of the library, so its types
    /// must be equal by structure: OCaml's `list`, `option` or `result`, or else a polymorphic variant.
    List,
    Option,
    Result,
    Structural,
    /// An abbreviation of this OCaml type.
    Alias(String),
    Abstract,
}

/// A type that OCaml has without any declaration.
#[derive(Debug, PartialEq, Eq)]
pub struct Native {
    pub name: &'static str,
    arity: usize,
    /// How to reach it when a declaration hides the name.
    pub path: &'static str,
}

pub const UNIT: Native = native("unit", 0, "Stdlib.Unit.t");
pub const BOOL: Native = native("bool", 0, "Stdlib.Bool.t");
pub const INT: Native = native("int", 0, "Stdlib.Int.t");
pub const LIST: Native = native("list", 1, "Stdlib.List.t");
pub const OPTION: Native = native("option", 1, "Stdlib.Option.t");
pub const RESULT: Native = native("result", 2, "Stdlib.result");
pub const REF: Native = native("ref", 1, "Stdlib.ref");

static NATIVES: [Native; 18] = [
    UNIT,
    BOOL,
    INT,
    LIST,
    OPTION,
    REF,
    native("float", 0, "Stdlib.Float.t"),
    native("char", 0, "Stdlib.Char.t"),
    native("string", 0, "Stdlib.String.t"),
    native("bytes", 0, "Stdlib.Bytes.t"),
    native("array", 1, "Stdlib.Array.t"),
    RESULT,
    native("exn", 0, "Stdlib.Printexc.t"),
    native("int32", 0, "Stdlib.Int32.t"),
    native("int64", 0, "Stdlib.Int64.t"),
    native("nativeint", 0, "Stdlib.Nativeint.t"),
    native("in_channel", 0, "Stdlib.in_channel"),
    native("out_channel", 0, "Stdlib.out_channel"),
];

impl Native {
    pub fn named(name: &str) -> Option<&'static Native> {
        NATIVES.iter().find(|native| native.name == name)
    }
}

impl Representation {
    pub fn of_builtin(name: &TypeName) -> Representation {
        Native::named(&name.name().to_lowercase()).map_or(Self::Num, Self::Native)
    }

    /// `signatures` are those of the datatype's constructors.
    pub fn of(datatype: &Datatype, signatures: &[Signature], in_library: bool) -> Representation {
        let name = &datatype.name;
        let arity = type_arity(datatype);
        if name.module().is_none() {
            return Self::of_builtin(name);
        }
        let mut constants: Vec<&str> = (datatype.constructors.iter())
            .filter(|declared| declared.constructor.fields.is_empty())
            .map(|declared| &*declared.constructor.name)
            .collect();
        constants.sort_unstable();
        let all_constant = constants.len() == signatures.len() && arity == 0;
        if signatures.is_empty() {
            return match &datatype.kind {
                DatatypeKind::External(Some(text)) => Self::of_text(text, arity),

                _ => (Native::named(&name.name().to_lowercase()))
                    .filter(|native| native.arity == arity)
                    .map_or(Self::Abstract, Self::Native),
            };
        }
        if datatype
            .constructors
            .iter()
            .any(|it| !it.constructor.labels.is_empty())
        {
            Self::Record
        } else if all_constant && constants == ["False", "True"] {
            Self::Boolean
        } else if all_constant && Self::of_builtin(name) == Self::Native(&INT) {
            Self::Enumerated
        } else if in_library && signatures.iter().all(Signature::is_ordinary) {
            Self::of_library_type(name, signatures)
        } else {
            Self::Variant
        }
    }

    /// Whether its module has a `type` item for it.
    pub fn is_declared(&self) -> bool {
        use Representation::*;
        matches!(
            self,
            Boolean | Variant | Record | Structural | Alias(_) | Abstract
        )
    }

    fn of_text(text: &str, arity: usize) -> Representation {
        let name = match text.split_whitespace().collect::<Vec<_>>()[..] {
            [name] if arity == 0 => name,
            [parameter, name] if arity == 1 && parameter.starts_with('\'') => name,
            _ => "",
        };
        (NATIVES.iter())
            .find(|native| native.arity == arity && [native.name, native.path].contains(&name))
            .map_or_else(|| Self::Alias(text.to_owned()), Self::Native)
    }

    fn of_library_type(name: &TypeName, signatures: &[Signature]) -> Representation {
        let [empty, full] = signatures else {
            return Self::Structural;
        };
        let (empty, full) = if empty.fields.is_empty() {
            (empty, full)
        } else {
            (full, empty)
        };
        let itself = Shape::App(Former::Named(name.clone()), full.result.clone());
        let holds_parameter = |it: &Signature, position| it.fields[0] == it.result[position];
        match (&empty.fields[..], &full.result[..], &full.fields[..]) {
            ([], [element], [head]) if head == element => Self::Option,
            ([], [element], [head, tail]) if head == element && *tail == itself => Self::List,
            ([_], [_, _], [_]) if holds_parameter(full, 0) && holds_parameter(empty, 1) => {
                Self::Result
            }
            _ => Self::Structural,
        }
    }
}

/// The number of parameters that erasure leaves.
pub fn type_arity(datatype: &Datatype) -> usize {
    (datatype.sorts.iter().filter(|sort| **sort == Sort::Type)).count()
}

const fn native(name: &'static str, arity: usize, path: &'static str) -> Native {
    Native { name, arity, path }
}
