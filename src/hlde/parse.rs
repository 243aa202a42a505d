//! Reads an equation in either of its forms.
//!
//! ```text
//! equation = sum "=" sum  |  "(" list "," list ")"
//! list     = "[" [number {"," number}] "]"
//! sum      = ["+" | "-"] product {("+" | "-") product}
//! product  = factor {["*" | "/"] factor}     a number needs the operator before it
//! factor   = number | name | "(" sum ")"
//! ```

use num_bigint::BigInt;
use rustc_hash::FxHashMap;

use super::limits::{Limits, NUMBER_BITS, TooLarge};
use super::token::{Kind, Token, token_at};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::logic::{Linear, NumVar, Rational};

/// `Σ coefficients[i] · names[i] = 0`, with the variables in order of first
/// appearance. A variable that cancels stays, with coefficient zero.
pub struct Equation {
    pub names: Vec<String>,
    pub coefficients: Vec<Rational>,
    pub span: Span,
}

pub fn equation(source: &str) -> Parsed<Equation> {
    let first = token_at(source, 0);
    let parser = Parser {
        source,
        next: first,
        previous: first.span,
        names: Vec::new(),
        variables: FxHashMap::default(),
        first_constant: None,
    };
    let second = token_at(source, first.span.end as usize);
    if first.kind == Kind::Symbol('[') || (first.text, second.text) == ("(", "[") {
        parser.pair_of_lists()
    } else {
        parser.two_sums()
    }
}

type Parsed<T> = Result<T, Box<Diagnostic>>;

const MOST_NESTING: usize = 64;

struct Parser<'a> {
    source: &'a str,
    next: Token<'a>,
    previous: Span,
    names: Vec<String>,
    variables: FxHashMap<&'a str, NumVar>,
    /// The first outermost summand with a constant part, to blame if one is left.
    first_constant: Option<Span>,
}

impl<'a> Parser<'a> {
    fn pair_of_lists(mut self) -> Parsed<Equation> {
        let start = self.next.span;
        self.expect('(', "`(`")?;
        let mut coefficients = self.list("x")?;
        self.expect(',', "`,`")?;
        coefficients.extend(self.list("y")?.iter().map(|right| -right));
        self.expect(')', "`)`")?;
        if self.next.kind != Kind::End {
            return Err(self.unexpected("the end of the equation"));
        }
        Ok(Equation {
            names: self.names,
            coefficients,
            span: start.to(self.previous),
        })
    }

    fn list(&mut self, letter: &str) -> Parsed<Vec<Rational>> {
        self.expect('[', "`[`")?;
        let mut numbers = Vec::new();
        while !self.eat(']') {
            if !numbers.is_empty() {
                self.expect(',', "`,` or `]`")?;
            }
            numbers.push(self.number("a natural number")?);
            self.names.push(format!("{letter}{}", numbers.len()));
        }
        Ok(numbers)
    }

    fn two_sums(mut self) -> Parsed<Equation> {
        let start = self.next.span;
        let left = self.sum(0)?;
        self.expect('=', "`+`, `-` or `=`")?;
        let right = self.sum(0)?;
        if self.next.kind != Kind::End {
            return Err(self.unexpected("`+`, `-` or the end of the equation"));
        }
        let span = start.to(self.previous);
        let form = &left - &right;
        if !form.constant().is_zero() {
            let report = Diagnostic::new(
                Code("E0702"),
                "the equation is not homogeneous",
                self.first_constant.unwrap_or(span),
                "this constant does not cancel",
            );
            return Err(Box::new(report.with_hint(
                "multiply each constant by one new variable, and read the solutions where that is 1",
            )));
        }
        let coefficient = |index| form.coefficient(NumVar(index)).cloned().unwrap_or_default();
        Ok(Equation {
            coefficients: (0..).take(self.names.len()).map(coefficient).collect(),
            names: self.names,
            span,
        })
    }

    fn sum(&mut self, depth: usize) -> Parsed<Linear> {
        let start = self.next.span;
        let mut terms: FxHashMap<NumVar, Rational> = FxHashMap::default();
        let mut constant = Rational::ZERO;
        let mut sign = Some(self.sign().unwrap_or(Rational::ONE));
        while let Some(factor) = sign {
            let summand_start = self.next.span;
            let summand = self.product(depth)?.scale(&factor);
            if depth == 0 && !summand.constant().is_zero() {
                (self.first_constant).get_or_insert(summand_start.to(self.previous));
            }
            for (var, coefficient) in summand.terms() {
                let total = terms.entry(*var).or_default();
                *total = &*total + coefficient;
                self.check_size(total, start)?;
            }
            constant = &constant + summand.constant();
            self.check_size(&constant, start)?;
            sign = self.sign();
        }
        Ok(Linear::new(terms, constant))
    }

    fn sign(&mut self) -> Option<Rational> {
        if self.eat('-') {
            Some(Rational::MINUS_ONE)
        } else {
            self.eat('+').then_some(Rational::ONE)
        }
    }

    fn product(&mut self, depth: usize) -> Parsed<Linear> {
        let start = self.next.span;
        // The product so far is `scale · form`.
        let (mut scale, mut form) = (Rational::ONE, self.factor(depth)?);
        loop {
            let divides = self.eat('/');
            let juxtaposed = matches!(self.next.kind, Kind::Name | Kind::Symbol('('));
            if !(divides || juxtaposed || self.eat('*')) {
                return Ok(form.scale(&scale));
            }
            let factor = self.factor(depth)?;
            let not_linear = |label| {
                let (title, span) = ("the equation is not linear", start.to(self.previous));
                Box::new(Diagnostic::new(Code("E0703"), title, span, label))
            };
            scale = match (divides, factor.is_constant()) {
                (true, false) => return Err(not_linear("this divides by a variable")),
                (true, true) if factor.is_zero() => return Err(not_linear("this divides by zero")),
                (true, true) => &scale / factor.constant(),
                (false, true) => &scale * factor.constant(),
                (false, false) if form.is_constant() => {
                    &scale * std::mem::replace(&mut form, factor).constant()
                }
                (false, false) => return Err(not_linear("this multiplies two variables")),
            };
            self.check_size(&scale, start)?;
        }
    }

    fn factor(&mut self, depth: usize) -> Parsed<Linear> {
        match self.next.kind {
            Kind::Name => {
                let name = self.advance().text;
                let var = self.variables.entry(name).or_insert_with(|| {
                    self.names.push(name.to_owned());
                    NumVar(self.names.len() as u32 - 1)
                });
                Ok(Linear::var(*var))
            }
            Kind::Symbol('(') if depth == MOST_NESTING => Err(Box::new(Diagnostic::new(
                Code("L0705"),
                "the parentheses are nested too deeply",
                self.next.span,
                format!("{MOST_NESTING} are already open here"),
            ))),
            Kind::Symbol('(') => {
                self.advance();
                let inner = self.sum(depth + 1)?;
                self.expect(')', "`+`, `-` or `)`")?;
                Ok(inner)
            }
            _ => self.number("a variable or a number").map(Linear::number),
        }
    }

    fn number(&mut self, expected: &str) -> Parsed<Rational> {
        let Token { kind, text, span } = self.next;
        if kind != Kind::Number {
            return Err(self.unexpected(expected));
        }
        self.advance();
        // Converting digits takes quadratic time, so count them first.
        let short = text.trim_start_matches('0').len() as u64 <= NUMBER_BITS;
        match short.then(|| text.parse::<BigInt>()) {
            Some(Ok(number)) if number.bits() <= NUMBER_BITS => Ok(number.into()),
            _ => Err(TooLarge::Number.report(span, &Limits::COMMAND)),
        }
    }

    /// Refuses `number`, the value of the text from `start` to here, if it is huge.
    fn check_size(&self, number: &Rational, start: Span) -> Parsed<()> {
        let number = number.to_big();
        if number.numer().bits().max(number.denom().bits()) > NUMBER_BITS {
            return Err(TooLarge::Number.report(start.to(self.previous), &Limits::COMMAND));
        }
        Ok(())
    }

    fn advance(&mut self) -> Token<'a> {
        let token = self.next;
        self.previous = token.span;
        self.next = token_at(self.source, token.span.end as usize);
        token
    }

    fn eat(&mut self, symbol: char) -> bool {
        let found = self.next.kind == Kind::Symbol(symbol);
        if found {
            self.advance();
        }
        found
    }

    fn expect(&mut self, symbol: char, expected: &str) -> Parsed<()> {
        if self.eat(symbol) {
            Ok(())
        } else {
            Err(self.unexpected(expected))
        }
    }

    fn unexpected(&self, expected: &str) -> Box<Diagnostic> {
        let (title, span, label) = match self.next.kind {
            Kind::End if self.source.trim().is_empty() => (
                "the equation is empty".to_owned(),
                self.previous,
                format!("expected {expected}"),
            ),
            Kind::End => (
                "the equation ends too early".to_owned(),
                self.previous,
                format!("expected {expected} after this"),
            ),
            _ => (
                format!("unexpected `{}`", self.next.text.escape_debug()),
                self.next.span,
                format!("expected {expected}"),
            ),
        };
        let report = Diagnostic::new(Code("E0701"), title, span, label);
        Box::new(report.with_hint("write an equation like `x + y = 2 z`, or `([1,1],[2])`"))
    }
}
