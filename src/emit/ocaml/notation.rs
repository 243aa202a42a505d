//! Writes a call as OCaml does: `v.(i)`, `x +. y`, `!r`.

use super::code::{Code, Precedence};
use super::counterpart::IS_EMPTY;
use super::lexical::infix_precedence;

/// A notation stands for whatever has its name, and so does `callee`.
pub fn notation(callee: Code, arguments: Vec<Code>) -> Code {
    let Code::Word(name) = &callee else {
        return callee.apply(arguments);
    };
    let operator = (name.strip_prefix("( ")).and_then(|it| it.strip_suffix(" )"));
    let precedence = operator.and_then(infix_precedence);
    let (name, count) = (operator.unwrap_or(name), arguments.len());
    let mut rest = arguments.into_iter();
    let mut next = || Box::new(rest.next().unwrap_or_else(Code::unit));
    let written = match (name, precedence, count) {
        ("Array.get", _, 2..) => Code::Index(next(), "()", next()),
        ("String.get", _, 2) => Code::Index(next(), "[]", next()),
        ("Array.set", _, 3) => {
            Code::Index(next(), "()", next()).infix("<-", Precedence::Loosest, *next())
        }
        ("Array.of_list", _, 1) => match *next() {
            Code::List(elements) => Code::Array(elements),
            list => callee.apply(vec![list]),
        },
        (IS_EMPTY, _, 1) => next().infix("=", Precedence::Comparison, Code::List(Vec::new())),
        ("!", _, 1..) => Code::Read(next()),
        ("~-.", _, 1) => Code::Negate("-.", next()),
        (symbol, Some(precedence), 2) => next().infix(symbol, precedence, *next()),
        _ => callee,
    };
    match rest.len() {
        0 => written,
        _ => written.apply(rest.collect()),
    }
}
