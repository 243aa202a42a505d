//! The resolved form of a top-level definition: the input of `lower` and of export.

use std::sync::Arc;

use crate::diagnostic::Span;
use crate::logic::{Rational, Scheme, Type, TypeName};
pub use crate::syntax::ast::{Comparison, Direction, Literal, Nonlinear};

/// A top-level value of any module of the run: a definition or an external.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct GlobalId(pub u32);

/// A position in [`Definition::locals`]. Every binder has its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct LocalId(pub u32);

/// An expression or a pattern, numbered from zero within its definition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(pub u32);

/// A top-level `let`, or a `let rec … and …` group.
#[derive(Clone, Debug)]
pub struct Definition {
    pub span: Span,
    /// In a recursive group and in the tests, the group's own names are locals.
    pub bindings: Vec<Binding>,
    pub recursive: bool,
    pub tests: Vec<Expr>,
    pub locals: Vec<Local>,
    pub node_count: u32,
    /// Every global that it mentions, once each.
    pub uses: Vec<GlobalId>,
    pub builtins: Arc<Builtins>,
    /// It is `x = let p = whole in x`, one name of a top-level pattern.
    pub projection: bool,
    pub stated: Vec<Stated>,
}

/// What the source says of the type of one expression or pattern.
#[derive(Clone, Debug)]
pub struct Stated {
    pub node: NodeId,
    pub span: Span,
    /// Inference chooses its variables.
    pub scheme: Scheme,
    pub kind: StatedKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum StatedKind {
    /// An annotation in OCaml's notation, which says nothing of indices.
    Shape,
    /// The node is a string literal that has this type instead.
    Format,
}

/// A value of OCaml's library that has a meaning or a notation of its own when it is applied.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Primitive {
    /// `ref`.
    NewCell,
    /// `!`.
    Read,
    /// `:=`.
    Write,
    /// `incr` or `decr`.
    Step(i8),
    Raise,
    /// `@@`.
    Application,
    /// `|>`.
    Pipe,
    Remainder,
    ShiftLeft,
    ShiftRight,
    LogicalShiftRight,
    /// `a.(i)`.
    Element,
    SetElement,
    /// `s.[i]`.
    Character,
    /// `[| … |]`, applied to the list of the elements.
    ArrayOf,
}

/// The types of literals and conditions, as a definition sees them.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Builtins {
    pub num: TypeName,
    pub boolean: TypeName,
    pub string: TypeName,
    pub float: TypeName,
    pub char: TypeName,
}

impl Builtins {
    /// Those of a file that declares none of them afresh.
    pub fn standard() -> Builtins {
        let [num, boolean, string, float, char] =
            ["Num", "Bool", "String", "Float", "Char"].map(|it| TypeName::new(None, it));
        Builtins {
            num,
            boolean,
            string,
            float,
            char,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Local {
    pub name: Arc<str>,
    pub span: Span,
}

/// One name of a `let rec` or of a top-level `let`. Parameters are functions in the body.
#[derive(Clone, Debug)]
pub struct Binding {
    pub local: LocalId,
    pub doc: Option<String>,
    pub annotation: Option<Box<Annotation>>,
    pub body: Expr,
}

/// The written type of a whole binding, parameters included.
#[derive(Clone, Debug)]
pub struct Annotation {
    pub span: Span,
    /// Closed.
    pub scheme: Scheme,
    /// Variables of the scheme that the user left unquantified in a local
    /// annotation: inference chooses them, and they may stand for outer types.
    pub open_type_vars: Vec<crate::logic::TypeVar>,
    pub open_num_vars: Vec<crate::logic::NumVar>,
}

/// A value constructor.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Constructor {
    pub name: Arc<str>,
    /// The module that declares it; `None` for the built-in `True` and `False`.
    pub module: Option<Arc<str>>,
    pub span: Option<Span>,
    /// Its variables and its constraint; the body is the result, a named type.
    pub scheme: Scheme,
    /// Over the variables of `scheme`.
    pub fields: Vec<crate::logic::Type>,
    /// One for each field, if it builds a record.
    pub labels: Vec<Label>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Label {
    pub name: Arc<str>,
    pub mutable: bool,
}

impl Constructor {
    /// Whether each use of it makes a record that can be written to.
    pub fn is_mutable(&self) -> bool {
        self.labels.iter().any(|it| it.mutable)
    }

    /// Whether each type argument of its result is a variable of its own.
    pub fn refines_no_type(&self) -> bool {
        let Type::App(_, parts) = &self.scheme.body else {
            return false;
        };
        parts.iter().enumerate().all(|(position, part)| match part {
            Type::Var(_) => !parts[..position].contains(part),
            other => matches!(other, Type::Index(_)),
        })
    }
}

/// The constructors of a type that has two and no index. Which one a value has is its tag, 0 or 1.
pub struct Tags {
    pub zero: Arc<Constructor>,
    /// `True`, or else the only one with fields, or else the second.
    pub one: Arc<Constructor>,
}

impl Tags {
    pub fn among(constructors: Vec<Arc<Constructor>>) -> Option<Tags> {
        let [first, second] = <[_; 2]>::try_from(constructors).ok()?;
        let is_plain =
            |it: &Constructor| it.refines_no_type() && it.scheme.body.indices().is_empty();
        let rank = |it: &Constructor| (&*it.name == "True", !it.fields.is_empty());
        let (zero, one) = match rank(&first) > rank(&second) {
            true => (second, first),
            false => (first, second),
        };
        (is_plain(&zero) && is_plain(&one)).then_some(Tags { zero, one })
    }

    pub fn of(&self, constructor: &str) -> Option<usize> {
        [&self.zero, &self.one]
            .iter()
            .position(|it| &*it.name == constructor)
    }

    /// Whether a reader can tell which is [`Self::one`] without the order of the declarations.
    pub fn is_evident(&self) -> bool {
        &*self.one.name == "True" || self.zero.fields.is_empty() && !self.one.fields.is_empty()
    }
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub id: NodeId,
    pub span: Span,
    pub kind: ExprKind,
}

impl Expr {
    /// The first expression inside a chain of functions of one case each.
    pub fn inside_parameters(&self) -> &Expr {
        let mut expr = self;
        while let ExprKind::Function { cases, .. } = &expr.kind
            && let [case] = cases.as_slice()
        {
            expr = &case.body;
        }
        expr
    }
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Local(LocalId),
    Global(GlobalId),
    /// An integer.
    Numeral(Rational),
    Literal(Literal),
    /// With one argument for each field.
    Construct(Arc<Constructor>, Vec<Expr>),
    /// A function and one or more arguments.
    Apply(Box<Expr>, Vec<Expr>),
    Tuple(Vec<Expr>),
    Add(Box<Expr>, Box<Expr>),
    Subtract(Box<Expr>, Box<Expr>),
    /// Multiplication by an integer; `-e` is a factor of -1.
    Scale(Rational, Box<Expr>),
    /// Division by a positive integer, rounding down.
    Divide(Box<Expr>, Rational),
    Nonlinear(Box<Expr>, Nonlinear, Box<Expr>),
    /// `fun`, `function` or `efunction`, of one parameter. Here and below, `existential` is what
    /// the source says; `lower` decides what is packed.
    Function {
        cases: Vec<Case>,
        existential: bool,
    },
    Match {
        scrutinee: Box<Expr>,
        cases: Vec<Case>,
        existential: bool,
    },
    /// A missing `else` is `()`, with the span of the whole `if`.
    If {
        condition: Condition,
        then: Box<Expr>,
        otherwise: Box<Expr>,
        existential: bool,
    },
    /// Monomorphic: a named function is a `LetRec`. `e1; e2` has the pattern `()` and is marked as a sequence.
    Let {
        pattern: Box<Pattern>,
        value: Box<Expr>,
        body: Box<Expr>,
        sequence: bool,
        doc: Option<String>,
    },
    LetRec {
        bindings: Vec<Binding>,
        body: Box<Expr>,
    },
    AssertFalse,
    /// `runtime_failure message`.
    Failure(Box<Expr>),
    /// Each conjunct that only compares numbers has to be proved. The others are checked at run time.
    AssertNum {
        condition: Condition,
        rest: Box<Expr>,
    },
    AssertType {
        left: Box<Expr>,
        right: Box<Expr>,
        rest: Box<Expr>,
    },
    For(Box<For>),
    While {
        /// Names the loop as a function.
        local: LocalId,
        condition: Condition,
        body: Box<Expr>,
    },
    Try(Box<Try>),
    Field(Box<Field>),
}

/// `record.label`, or `record.label <- value`.
#[derive(Clone, Debug)]
pub struct Field {
    pub record: Expr,
    pub constructor: Arc<Constructor>,
    pub position: usize,
    pub value: Option<Expr>,
}

impl Field {
    pub fn is_mutable(&self) -> bool {
        self.constructor.labels[self.position].mutable
    }
}

#[derive(Clone, Debug)]
pub struct For {
    /// Names the loop as a function.
    pub local: LocalId,
    /// A name or `_`.
    pub counter: Pattern,
    pub first: Expr,
    pub direction: Direction,
    pub last: Expr,
    pub body: Expr,
}

/// `try body with handlers`, or `match body with returned | exception handlers`.
#[derive(Clone, Debug)]
pub struct Try {
    pub body: Expr,
    /// Empty for a `try`.
    pub returned: Vec<Case>,
    pub handlers: Vec<Case>,
    /// The type of exceptions.
    pub exception: TypeName,
    /// The exceptions of the handlers that OCaml's library never raises by itself.
    pub named: Vec<Arc<Constructor>>,
}

/// One branch. An or-pattern becomes one case for each alternative, each with its own copy
/// of the guard and the body.
#[derive(Clone, Debug)]
pub struct Case {
    pub pattern: Pattern,
    pub guard: Option<Condition>,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub enum Condition {
    /// An expression of the Boolean type.
    Boolean(Box<Expr>),
    Compare(Box<Expr>, Comparison, Box<Expr>),
    And(Box<Condition>, Box<Condition>),
    Or(Box<Condition>, Box<Condition>),
    Not(Box<Condition>),
}

#[derive(Clone, Debug)]
pub struct Pattern {
    pub id: NodeId,
    pub span: Span,
    pub kind: PatternKind,
}

#[derive(Clone, Debug)]
pub enum PatternKind {
    Wildcard,
    /// `!`, which never matches.
    Never,
    Bind(LocalId),
    Numeral(Rational),
    Literal(Literal),
    /// `'a' .. 'z'`.
    Range(u8, u8),
    /// With one pattern for each field.
    Construct(Arc<Constructor>, Vec<Pattern>),
    Tuple(Vec<Pattern>),
    /// `p as q`.
    Both(Box<Pattern>, Box<Pattern>),
}
