//! The operations that the analysis knows by their C names.

use crate::syntax::ast::Comparison;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Primitive {
    Add,
    Subtract,
    Negate,
    Arithmetic(Operator),
    Compare(Comparison),
    /// `==` if true, and else `!=`.
    Same(bool),
    /// `compare`.
    Order,
    Not,
    And,
    Or,
    Identity,
    /// Of an array, a string or a list.
    Length,
    GetCell,
    SetCell,
    /// Of a string, which cannot change.
    GetCharacter,
    GetByte,
    SetByte,
    Raise,
    Halt,
    /// It gives a function that takes the arguments of a format.
    Format,
    /// One of the machine's limits, which is taken to be any number from a given one up.
    Largest,
    /// For models: an array of a given length that has no elements yet.
    Blank,
    /// For models: any element of a list.
    Element,
    /// For models: whether the first elements of a list are known one by one.
    IsWritten,
    /// For models: it does nothing, and its precondition is asked at the site of the model's caller.
    Check,
    /// For models: a number that goes with a value, by its position.
    Ghost,
    /// For models: if the first argument is true, every character of a string passes a test.
    Every,
    /// For models: any number.
    Number,
    /// For models: the condition is a fact.
    Assume,
}

/// An operation on two numbers whose result is not linear in them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Multiply,
    Divide,
    Remainder,
    Min,
    Max,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
    ShiftRightSigned,
}

impl Primitive {
    /// The names that start with `%%` are our own, for what OCaml writes as a function.
    pub fn named(name: &str) -> Option<Primitive> {
        use Primitive as P;
        Some(match name {
            "%addint" => P::Add,
            "%subint" => P::Subtract,
            "%negint" => P::Negate,
            "%mulint" => P::Arithmetic(Operator::Multiply),
            "%divint" => P::Arithmetic(Operator::Divide),
            "%modint" => P::Arithmetic(Operator::Remainder),
            "%%min" => P::Arithmetic(Operator::Min),
            "%%max" => P::Arithmetic(Operator::Max),
            "%andint" => P::Arithmetic(Operator::And),
            "%orint" => P::Arithmetic(Operator::Or),
            "%xorint" => P::Arithmetic(Operator::Xor),
            "%lslint" => P::Arithmetic(Operator::ShiftLeft),
            "%lsrint" => P::Arithmetic(Operator::ShiftRight),
            "%asrint" => P::Arithmetic(Operator::ShiftRightSigned),
            "%equal" => P::Compare(Comparison::Equal),
            "%notequal" => P::Compare(Comparison::Different),
            "%lessthan" => P::Compare(Comparison::Less),
            "%lessequal" => P::Compare(Comparison::AtMost),
            "%greaterthan" => P::Compare(Comparison::Greater),
            "%greaterequal" => P::Compare(Comparison::AtLeast),
            "%eq" => P::Same(true),
            "%noteq" => P::Same(false),
            "%compare" => P::Order,
            "%boolnot" => P::Not,
            "%sequand" => P::And,
            "%sequor" => P::Or,
            "%identity" | "%opaque" | "%bytes_to_string" | "%bytes_of_string" => P::Identity,
            "%array_length" | "%string_length" | "%bytes_length" | "%floatarray_length" => {
                P::Length
            }
            "%%length" => P::Length,
            "%array_safe_get" | "%array_unsafe_get" => P::GetCell,
            "%floatarray_safe_get" | "%floatarray_unsafe_get" => P::GetCell,
            "%array_safe_set" | "%array_unsafe_set" | "%%set" => P::SetCell,
            "%floatarray_safe_set" | "%floatarray_unsafe_set" => P::SetCell,
            "%string_safe_get" | "%string_unsafe_get" => P::GetCharacter,
            "%bytes_safe_get" | "%bytes_unsafe_get" => P::GetByte,
            "%bytes_safe_set" | "%bytes_unsafe_set" => P::SetByte,
            "%string_safe_set" | "%string_unsafe_set" => P::SetByte,
            "%raise" | "%raise_notrace" | "%reraise" => P::Raise,
            "%%halt" => P::Halt,
            "%%format" => P::Format,
            "%%largest" => P::Largest,
            "%%blank" => P::Blank,
            "%%element" => P::Element,
            "%%written" => P::IsWritten,
            "%%check" => P::Check,
            "%%ghost" => P::Ghost,
            "%%every" => P::Every,
            "%%number" => P::Number,
            "%%assume" => P::Assume,
            _ => return None,
        })
    }
}

impl Operator {
    /// Its name, and whether that is written between the operands.
    pub fn spelling(self) -> (&'static str, bool) {
        match self {
            Operator::Multiply => ("*", true),
            Operator::Divide => ("/", true),
            Operator::Remainder => ("mod", true),
            Operator::Min => ("min", false),
            Operator::Max => ("max", false),
            Operator::And => ("land", true),
            Operator::Or => ("lor", true),
            Operator::Xor => ("lxor", true),
            Operator::ShiftLeft => ("lsl", true),
            Operator::ShiftRight => ("lsr", true),
            Operator::ShiftRightSigned => ("asr", true),
        }
    }
}
