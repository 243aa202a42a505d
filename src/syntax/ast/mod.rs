//! The tree of a source or interface file, as written, with a span on every node.
//!
//! Parentheses leave no node, and the span of a node includes those around it.
//! Nesting is bounded by [`MAX_DEPTH`](super::limits::MAX_DEPTH), at a few nodes a level.

mod ocaml;
mod schemes;

use std::sync::Arc;

pub use ocaml::*;
pub use schemes::*;

use crate::diagnostic::Span;
use crate::logic::Rational;

/// The type that `exception E : …` extends. No `type T += …` can name it.
pub const EXCEPTION_TYPE: &str = "exn";

/// The items of one file, in order.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Program {
    pub items: Vec<Item>,
}

/// One identifier.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Name {
    pub text: Arc<str>,
    pub span: Span,
}

/// `x` or `M.x`, for a value, a constructor or a type. A nested module is one name, `A.B`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Path {
    pub module: Option<Name>,
    pub name: Name,
}

impl Path {
    pub fn span(&self) -> Span {
        match &self.module {
            Some(module) => module.span.to(self.name.span),
            None => self.name.span,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Item {
    /// From its first keyword to its last token.
    pub span: Span,
    /// What stands between `(**` and `*)`, without the blanks at its ends.
    pub doc: Option<String>,
    pub kind: ItemKind,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum ItemKind {
    Open(Name),
    /// `datatype T : sorts`, in any spelling.
    Datatype {
        name: Name,
        sorts: Vec<Sort>,
    },
    /// `external type T : sorts = "ocaml" with all vars [formula]. T (vars)`.
    ExternalType {
        name: Name,
        sorts: Vec<Sort>,
        ocaml: Option<String>,
        invariant: Option<Scheme>,
    },
    /// `datacons K : all vars [formula]. field * field --> result`, in any spelling.
    Constructor {
        name: Name,
        /// The `T` of `type T += K : …`.
        extends: Option<Path>,
        /// Its body is the result.
        scheme: Scheme,
        fields: Vec<Type>,
    },
    /// A value with a type and no body.
    Declaration {
        name: Name,
        scheme: Scheme,
        origin: Origin,
    },
    /// `let f … and g …`, with or without `rec`.
    Let {
        recursive: bool,
        bindings: Vec<Binding>,
        tests: Vec<Expr>,
    },
    /// `let p = e`, where `p` is more than a name. `let p = e and q = f` is `let p, q = e, f`.
    LetPattern {
        pattern: Pattern,
        annotation: Option<Scheme>,
        value: Expr,
        tests: Vec<Expr>,
    },
    /// A type, an exception or a module, as OCaml declares it.
    Ocaml(Box<Declaration>),
    /// An item with a syntax error, which has been reported, and the names that it
    /// seems to declare. Their uses should raise no further report.
    Broken {
        values: Vec<Name>,
        constructors: Vec<Name>,
        types: Vec<Name>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    Type,
    Num,
}

/// Where the value of a declaration comes from.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    /// `external let x : … = "ocaml expression"`.
    Ocaml(String),
    /// `external x : … = "c_name"`; the string is optional.
    Foreign(Option<String>),
    /// `val x : …`, which belongs in an interface.
    Val,
    /// `external val x : …`, which belongs in an interface.
    ExternalVal,
}

/// `f p1 p2 : scheme = body`. The scheme is that of `f`, parameters included.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Binding {
    /// From the name to the end of the body.
    pub span: Span,
    /// The comment before its `let` or `and`.
    pub doc: Option<String>,
    pub name: Name,
    pub parameters: Vec<Pattern>,
    pub annotation: Option<Scheme>,
    pub body: Expr,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Expr {
    pub span: Span,
    pub kind: ExprKind,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum ExprKind {
    Variable(Path),
    /// An integer, with its sign.
    Numeral(Rational),
    Literal(Literal),
    /// In `K (a, b)` the argument is a tuple, whatever the number of fields of `K`.
    /// `K a b` is an application of `K a` to `b`.
    Construct(Path, Option<Box<Expr>>),
    /// A function and one or more arguments.
    Apply(Box<Expr>, Vec<Expr>),
    /// `()`, or two or more parts.
    Tuple(Vec<Expr>),
    Add(Box<Expr>, Box<Expr>),
    Subtract(Box<Expr>, Box<Expr>),
    /// `3 * e` or `e * 3`; `-e` is a factor of -1.
    Scale(Rational, Box<Expr>),
    /// Division by a positive integer.
    Divide(Box<Expr>, Rational),
    Nonlinear(Box<Expr>, Nonlinear, Box<Expr>),
    /// `fun p p -> body`, with one or more parameters.
    Fun {
        parameters: Vec<Pattern>,
        body: Box<Expr>,
    },
    /// `function` or `efunction`.
    Function {
        cases: Vec<Case>,
        existential: bool,
    },
    Match {
        scrutinee: Box<Expr>,
        cases: Vec<Case>,
        existential: bool,
    },
    If {
        condition: Box<Condition>,
        then: Box<Expr>,
        otherwise: Option<Box<Expr>>,
        existential: bool,
    },
    /// `let f p p = e in …` has the pattern `f` and the value `fun p p -> e`.
    Let {
        doc: Option<String>,
        pattern: Box<Pattern>,
        value: Box<Expr>,
        body: Box<Expr>,
    },
    LetRec {
        bindings: Vec<Binding>,
        body: Box<Expr>,
    },
    /// `first; rest`.
    Sequence(Box<Expr>, Box<Expr>),
    AssertFalse,
    /// `runtime_failure message`.
    Failure(Box<Expr>),
    /// `assert condition; rest`, in a `.gadt` file.
    AssertNum {
        condition: Box<Condition>,
        rest: Box<Expr>,
    },
    AssertType {
        left: Box<Expr>,
        right: Box<Expr>,
        rest: Box<Expr>,
    },
    /// OCaml's `assert e`.
    Assert(Box<Expr>),
    /// `[a; b]`. `[]` and `a :: b` are constructors.
    List(Vec<Expr>),
    Array(Vec<Expr>),
    /// `a.(i)`, `s.[i]` or `m.{i}`.
    Index(Box<Expr>, Brackets, Box<Expr>),
    Field(Box<Expr>, Path),
    /// `target <- value`.
    Assign(Box<Expr>, Box<Expr>),
    /// `{ base with field = value; … }`.
    Record {
        base: Option<Box<Expr>>,
        fields: Vec<(Path, Expr)>,
    },
    For {
        counter: Box<Pattern>,
        first: Box<Expr>,
        direction: Direction,
        last: Box<Expr>,
        body: Box<Expr>,
    },
    While(Box<Condition>, Box<Expr>),
    Try(Box<Expr>, Vec<Case>),
    Lazy(Box<Expr>),
    /// `(e : t)`.
    Annotated(Box<Expr>, Box<TypeExpr>),
    /// `(e :> t)`.
    Coerced(Box<Expr>, Box<TypeExpr>),
    /// An argument `~name:e` or `?name:e`.
    Labelled(Label, Box<Expr>),
    /// A polymorphic variant.
    Tagged(Name, Option<Box<Expr>>),
    /// `let open`, `let module` or `let exception`; also `M.(e)`.
    Within(Box<Declaration>, Box<Expr>),
    /// A numeral with a suffix, such as `1L`.
    /// Its value is given if it is the same at every width.
    Suffixed(char, Option<i32>),
    /// `(module M)`.
    Pack(Box<Module>),
    /// `e [@trusted]`.
    Trusted(Box<Expr>),
    /// An object, a class or an extension: the patterns in it, and the expressions that see them.
    Unmodelled(Vec<Pattern>, Vec<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Brackets {
    Round,
    Square,
    Curly,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    Up,
    Down,
}

impl Expr {
    /// The `b` of `not b`. In a [`Condition::Boolean`] this is negation unless the
    /// program has a value called `not` in scope, and then it is a call.
    pub fn negated(&self) -> Option<&Expr> {
        let ExprKind::Apply(function, arguments) = &self.kind else {
            return None;
        };
        match (&function.kind, arguments.as_slice()) {
            (ExprKind::Variable(Path { module: None, name }), [operand])
                if &*name.text == "not" =>
            {
                Some(operand)
            }
            _ => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Literal {
    /// The bytes that it denotes.
    String(Vec<u8>),
    /// In OCaml's spelling, possibly with a sign.
    Float(String),
    Char(u8),
}

/// `pattern when guard -> body`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Case {
    pub pattern: Pattern,
    pub guard: Option<Condition>,
    pub body: Expr,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Condition {
    /// Any other expression, `not b` included: see [`Expr::negated`].
    Boolean(Box<Expr>),
    Compare(Box<Expr>, Comparison, Box<Expr>),
    And(Box<Condition>, Box<Condition>),
    Or(Box<Condition>, Box<Condition>),
    /// The operand is never a [`Condition::Boolean`], so no function can be meant.
    Not(Box<Condition>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Pattern {
    pub span: Span,
    pub kind: PatternKind,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum PatternKind {
    Wildcard,
    /// `!`, which never matches.
    Never,
    Bind(Name),
    /// An integer, with its sign.
    Numeral(Rational),
    Literal(Literal),
    /// In `K (p, q)` the argument is a tuple, whatever the number of fields of `K`.
    Construct(Path, Option<Box<Pattern>>),
    /// `()`, or two or more parts.
    Tuple(Vec<Pattern>),
    /// `p as q`.
    Both(Box<Pattern>, Box<Pattern>),
    /// `p | q | …`, with two or more alternatives, at any depth of a pattern.
    Or(Vec<Pattern>),
    /// `'a' .. 'z'`.
    Range(u8, u8),
    /// `[p; q]`. `[]` and `p :: q` are constructors.
    List(Vec<Pattern>),
    Array(Vec<Pattern>),
    Record(Vec<(Path, Pattern)>),
    Annotated(Box<Pattern>, Box<TypeExpr>),
    /// A polymorphic variant.
    Tagged(Name, Option<Box<Pattern>>),
    Lazy(Box<Pattern>),
    /// `exception p`, in a case of a `match`.
    Exception(Box<Pattern>),
    /// `effect p, k`, in a case of a `match` or a `try`.
    Effect(Box<Pattern>),
    /// `M.(p)`.
    Within(Name, Box<Pattern>),
    /// A parameter `~name:p`, or `?name:(p = default)`.
    Labelled(Label, Box<Pattern>, Option<Box<Expr>>),
    /// A parameter `(type a b)`.
    NewTypes(Vec<Name>),
    /// `(module M)`.
    Unpack(Name),
    /// `#t`, `1L` or an extension, which may or may not match.
    Unmodelled,
}

/// An operation whose result is not linear in its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Nonlinear {
    Product,
    /// It rounds down.
    Quotient,
}
