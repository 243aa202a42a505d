//! The fragment of OCaml's syntax that the export uses. Parentheses are left to the layout.

use crate::logic::print::Doc;

/// An expression or a pattern.
#[derive(Clone)]
pub enum Code {
    /// A name or a literal: anything that needs no parentheses as an argument.
    Word(String),
    /// The application of a function or of a constructor.
    Apply(Box<Code>, Vec<Code>),
    Tuple(Vec<Code>),
    Infix(Box<Code>, Operator, Box<Code>),
    /// A minus sign and its operand.
    Negate(&'static str, Box<Code>),
    /// `!cell`.
    Read(Box<Code>),
    /// `a.(i)` or `s.[i]`, with the two brackets.
    Index(Box<Code>, &'static str, Box<Code>),
    Field(Box<Code>, String),
    Record(Vec<(String, Code)>),
    List(Vec<Code>),
    Array(Vec<Code>),
    Loop(Box<LoopHead>, Box<Code>),
    Try(Box<Code>, Vec<Arm>),
    /// `(code : type)`.
    Annotated(Box<Code>, String),
    Fun(Vec<Code>, Box<Code>),
    Function(Vec<Arm>),
    Match(Box<Code>, Vec<Arm>),
    If(Box<Code>, Box<Code>, Box<Code>),
    Let(Group, Box<Code>),
    Sequence(Box<Code>, Box<Code>),
    /// A comment on the line above.
    Commented(Doc, Box<Code>),
}

#[derive(Clone)]
pub enum LoopHead {
    For {
        counter: Code,
        first: Code,
        /// `to` or `downto`.
        keyword: &'static str,
        last: Code,
    },
    While(Code),
}

#[derive(Clone, PartialEq, Eq)]
pub struct Operator {
    pub symbol: String,
    pub precedence: Precedence,
}

/// From the loosest to the tightest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    /// `as` and `:=`.
    Loosest,
    Alternative,
    Or,
    And,
    Comparison,
    /// `@` and `^`.
    Concatenation,
    Cons,
    Sum,
    Product,
    Shift,
    Application,
    Word,
}

#[derive(Clone)]
pub struct Arm {
    pub pattern: Code,
    pub guard: Option<Code>,
    pub body: Code,
    /// It is shown in a comment.
    pub disabled: bool,
}

/// `let [rec] … and …`.
#[derive(Clone)]
pub struct Group {
    pub recursive: bool,
    pub bindings: Vec<Binding>,
}

#[derive(Clone)]
pub struct Binding {
    /// Whole comments, for the lines above.
    pub comments: Vec<Doc>,
    pub pattern: Code,
    pub annotation: Option<String>,
    pub value: Code,
}

impl Code {
    pub fn word(text: impl Into<String>) -> Code {
        Code::Word(text.into())
    }

    pub fn unit() -> Code {
        Code::Tuple(Vec::new())
    }

    pub fn call(function: impl Into<String>, arguments: Vec<Code>) -> Code {
        Code::word(function).apply(arguments)
    }

    pub fn assert_false() -> Code {
        Code::call("assert", vec![Code::word("false")])
    }

    /// `fun parameter -> body`, sharing one `fun` with the body if that is one too.
    pub fn lambda(parameter: Code, body: Code) -> Code {
        match body {
            Code::Fun(mut parameters, body) => {
                parameters.insert(0, parameter);
                Code::Fun(parameters, body)
            }
            body => Code::Fun(vec![parameter], Box::new(body)),
        }
    }

    pub fn let_in(pattern: Code, value: Code, body: Code) -> Code {
        Code::Let(Binding::new(pattern, value).alone(), Box::new(body))
    }

    pub fn conditional(condition: Code, then: Code, otherwise: Code) -> Code {
        Code::If(Box::new(condition), Box::new(then), Box::new(otherwise))
    }

    pub fn apply(self, arguments: Vec<Code>) -> Code {
        match arguments.is_empty() {
            true => self,
            false => Code::Apply(Box::new(self), arguments),
        }
    }

    pub fn infix(self, symbol: &str, precedence: Precedence, right: Code) -> Code {
        let symbol = symbol.to_owned();
        let operator = Operator { symbol, precedence };
        Code::Infix(Box::new(self), operator, Box::new(right))
    }

    pub fn then(self, next: Code) -> Code {
        Code::Sequence(Box::new(self), Box::new(next))
    }

    pub fn annotated(self, annotation: Option<String>) -> Code {
        match annotation {
            Some(annotation) => Code::Annotated(Box::new(self), annotation),
            None => self,
        }
    }

    pub fn is_unit(&self) -> bool {
        matches!(self, Code::Tuple(parts) if parts.is_empty())
    }
}

impl Arm {
    pub fn new(pattern: Code, body: Code) -> Arm {
        Arm {
            pattern,
            guard: None,
            body,
            disabled: false,
        }
    }
}

impl Binding {
    pub fn new(pattern: Code, value: Code) -> Binding {
        Binding {
            comments: Vec::new(),
            pattern,
            annotation: None,
            value,
        }
    }

    pub fn alone(self) -> Group {
        Group {
            recursive: false,
            bindings: vec![self],
        }
    }
}
