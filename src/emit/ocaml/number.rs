//! Numerals, arithmetic and comparisons at the OCaml type that stands for `Num`.

use rustc_hash::FxHashSet;

use super::code::{Binding, Code, Precedence};
use super::layout;
use super::options::NumType;
use crate::logic::Rational;
use crate::logic::print::Doc;
use crate::resolve::tree::Comparison;

/// OCaml's `int` has 63 bits.
const NUMERALS: std::ops::Range<i64> = -(1 << 62)..1 << 62;

#[derive(Clone)]
pub struct Arithmetic {
    type_name: String,
    /// Converts a numeral, unless the type is `int`.
    of_int: Option<String>,
    operations: Operations,
    /// The names that the file hides, which its prelude keeps in reach in `Num'`.
    kept: Vec<String>,
}

#[derive(Clone, PartialEq, Eq)]
enum Operations {
    /// `+`, `-`, `*` and `/`.
    Infix,
    Float,
    /// `add`, `sub`, `mul`, `div` and `compare` of this module.
    Module(String),
}

#[derive(Clone, Copy)]
pub enum Operation {
    Add,
    Subtract,
    Multiply,
    /// OCaml's own, which may round towards zero.
    Quotient,
}

impl Arithmetic {
    pub fn new(num: &NumType) -> Arithmetic {
        let module = |name: &str| Operations::Module(name.to_owned());
        let (type_name, of_int, operations) = match num {
            NumType::Int => ("int".to_owned(), None, Operations::Infix),
            NumType::Type(name) if name == "int" => return Arithmetic::new(&NumType::Int),
            NumType::Module(name) if name == "Int" => return Arithmetic::new(&NumType::Int),
            NumType::Type(name) => {
                let operations = match &**name {
                    "float" => Operations::Float,
                    "int32" => module("Int32"),
                    "int64" => module("Int64"),
                    "nativeint" => module("Nativeint"),
                    _ => Operations::Infix,
                };
                (name.clone(), Some(format!("{name}_of_int")), operations)
            }
            NumType::Module(name) => {
                let operations = if name == "Float" {
                    Operations::Float
                } else {
                    module(name)
                };
                (
                    format!("{name}.t"),
                    Some(format!("{name}.of_int")),
                    operations,
                )
            }
        };
        Arithmetic {
            type_name,
            of_int,
            operations,
            kept: Vec::new(),
        }
    }

    /// For a file whose own values have these names.
    pub fn among(&self, own: &FxHashSet<String>) -> Arithmetic {
        let operators = ["( +. )", "( -. )", "( *. )", "( /. )"].map(str::to_owned);
        let operators = operators
            .into_iter()
            .filter(|_| self.operations == Operations::Float);
        let used = self.conversions().into_iter().flatten().chain(operators);
        let kept = used.filter(|it| own.contains(it));
        Arithmetic {
            kept: kept.collect(),
            ..self.clone()
        }
    }

    fn kept(&self, name: &str) -> Option<String> {
        self.kept
            .iter()
            .any(|it| it == name)
            .then(|| format!("Num'.{name}"))
    }

    pub fn declaration(&self) -> Doc {
        Doc::text(format!("type num = {}", self.type_name))
    }

    /// Whether a numeral is a literal, and so a value and a pattern.
    pub fn has_literals(&self) -> bool {
        self.of_int.is_none()
    }

    /// The functions from `int` and to it, unless the type is `int`.
    pub fn conversions(&self) -> Option<[String; 2]> {
        let to_int = match (&self.operations, self.type_name.strip_suffix(".t")) {
            (Operations::Module(module), _) => format!("{module}.to_int"),
            (_, Some(module)) => format!("{module}.to_int"),
            (_, None) => format!("int_of_{}", self.type_name),
        };
        Some([self.of_int.clone()?, to_int].map(|it| self.kept(&it).unwrap_or(it)))
    }

    /// The items that start a file.
    pub fn prelude(&self, with_floor_division: bool) -> Vec<Doc> {
        let mut items = vec![self.declaration()];
        if let (Operations::Module(module), Some(of_int)) = (&self.operations, &self.of_int)
            && !of_int.contains('.')
        {
            items.push(Doc::text(format!("let {of_int} = {module}.of_int")));
        }
        if !self.kept.is_empty() {
            let values = self
                .kept
                .iter()
                .map(|it| Doc::text(format!("let {it} = {it}")));
            items.push(layout::module("module Num' = struct".to_owned(), values));
        }
        if with_floor_division {
            let function = Binding::new(Code::word("div"), self.floor_division());
            let function = layout::definition(&function.alone());
            items.push(layout::module(
                "module Floor' = struct".to_owned(),
                [function],
            ));
        }
        items
    }

    /// `None` if it is too large.
    pub fn numeral(&self, value: &Rational) -> Option<Code> {
        let value = value.to_i64().filter(|value| NUMERALS.contains(value))?;
        Some(self.small(value))
    }

    pub fn operate(&self, left: Code, operation: Operation, right: Code) -> Code {
        let (integer, float, function, precedence) = match operation {
            Operation::Add => ("+", "+.", "add", Precedence::Sum),
            Operation::Subtract => ("-", "-.", "sub", Precedence::Sum),
            Operation::Multiply => ("*", "*.", "mul", Precedence::Product),
            Operation::Quotient => ("/", "/.", "div", Precedence::Product),
        };
        match &self.operations {
            Operations::Infix => left.infix(integer, precedence, right),
            Operations::Float => match self.kept(&format!("( {float} )")) {
                Some(kept) => Code::call(kept, vec![left, right]),
                None => left.infix(float, precedence, right),
            },
            Operations::Module(name) => Code::call(format!("{name}.{function}"), vec![left, right]),
        }
    }

    pub fn negate(&self, operand: Code) -> Code {
        match self.has_literals() {
            true => Code::Negate("-", Box::new(operand)),
            false => self.operate(self.small(0), Operation::Subtract, operand),
        }
    }

    /// The shift that divides by `divisor` and rounds down, if there is one.
    pub fn shift_for(&self, divisor: &Rational) -> Option<u32> {
        let divisor = u64::try_from(divisor.to_i64()?).ok()?;
        (self.has_literals() && divisor.is_power_of_two()).then(|| divisor.trailing_zeros())
    }

    pub fn compare(&self, left: Code, comparison: Comparison, right: Code) -> Code {
        let symbol = comparison.symbol();
        match &self.operations {
            Operations::Module(name) => Code::call(format!("{name}.compare"), vec![left, right])
                .infix(symbol, Precedence::Comparison, Code::word("0")),
            _ => left.infix(symbol, Precedence::Comparison, right),
        }
    }

    fn small(&self, value: i64) -> Code {
        let mut literal = Code::word(value.unsigned_abs().to_string());
        if value < 0 {
            literal = Code::Negate("-", Box::new(literal));
        }
        match &self.of_int {
            Some(of_int) => Code::call(self.kept(of_int).unwrap_or(of_int.clone()), vec![literal]),
            None => literal,
        }
    }

    /// `fun a b -> …`, for a positive `b`.
    fn floor_division(&self) -> Code {
        let [a, b, q] = ["a", "b", "q"].map(|name| move || Code::word(name));
        let quotient = self.operate(a(), Operation::Quotient, b());
        let body = if self.operations == Operations::Float {
            Code::call("floor", vec![quotient])
        } else {
            let product_is =
                |how| self.compare(self.operate(q(), Operation::Multiply, b()), how, a());
            let is_positive = self.compare(b(), Comparison::Greater, self.small(0));
            let overshoots = Code::conditional(
                is_positive,
                product_is(Comparison::Greater),
                product_is(Comparison::Less),
            );
            let lower = self.operate(q(), Operation::Subtract, self.small(1));
            Code::let_in(q(), quotient, Code::conditional(overshoots, lower, q()))
        };
        Code::lambda(a(), Code::lambda(b(), body))
    }
}
