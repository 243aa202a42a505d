//! Guesses at what the writer meant: the habits of OCaml and Haskell, and common slips.

use super::expected::Expected;
use super::token::{BOUNDARIES, COMPARISONS, Token, set};
use super::words::Words;
use crate::diagnostic::{Code, Diagnostic};

/// The report for syntax of another language at the word `at`.
pub fn foreign_syntax(words: &Words<'_>, at: usize, expected: Expected) -> Option<Diagnostic> {
    const CAPITALS: &str = "definitions with `=` for a type whose name has a capital";
    const VARIANTS: &str =
        "name the type with a small letter, as in `type shape = Dot | Circle of int`";
    let before = words.token_before(at);
    let declares_type = matches!(expected, Expected::TypeName | Expected::OpenType);
    let is_quantifier = matches!(expected, Expected::Dot | Expected::Type);
    let (what, hint) = match words.text(at) {
        _ if declares_type && lists_variants(words, at) => (CAPITALS, VARIANTS),
        "=" if expected == Expected::EndOfDeclaration && words.token(at + 1) != Token::String => {
            (CAPITALS, VARIANTS)
        }
        "of" if expected == Expected::Colon => (
            "`of` after `datacons`",
            "write `datacons Circle : Int --> Shape`",
        ),
        "::" if expected == Expected::Colon || expected == Expected::Item => {
            ("`::` before a type", "write a type after one `:`")
        }
        "=>" => ("`=>`", "write `->`"),
        "'" if is_quantifier => ("quoted type variables in schemes", "write `a` for `'a`"),
        "in" if before == Token::Upper && words.text(at.checked_sub(2)?) == "open" => (
            "`let open`",
            "put `open M` at the top level, or write `M.name`",
        ),
        _ => return None,
    };
    Some(not_in_the_language(words, at, what, hint))
}

/// What may have been meant, when the word at `at` is not the expected one.
pub fn hint(words: &Words<'_>, at: usize, expected: Expected) -> Option<String> {
    use Expected as E;
    let (token, before) = (words.token(at), words.token_before(at));
    if expected == E::Item && set!(Lower | Stray).contains(token) {
        return Some(item_hint(words.text(at)));
    }
    let hint = match (expected, token) {
        (E::TypeName | E::ConstructorName | E::ModuleName, Token::Lower) => {
            "the names of types, constructors and modules start with a capital letter"
        }
        (E::ValueName, Token::Upper) => "the name of a value starts with a small letter",
        (E::ValueName, Token::LeftParenthesis) => "only a name can be defined here",
        (E::Type, Token::Num) => "the type of numbers is `Num n`, where `n` is the value",
        (E::Type, Token::All | Token::ForAllSign) => "`all` can only start the whole type",
        (E::Expression, Token::Else) if before == Token::Semicolon => "remove the `;` before it",
        (_, Token::Quote) => "a character is written `'a'`, and a string `\"ab\"`",
        (E::Expression, _) if before == Token::Semicolon => {
            "`;` stands between two expressions, and does not end a definition"
        }
        (E::BranchArrow, Token::If) => "a guard is written `pattern when condition -> …`",
        (E::BranchArrow, _) => "a branch is written `| pattern -> expression`",
        (E::FunArrow, Token::Comma) => "write `fun x y -> …`, or `fun (x, y) -> …` for a pair",
        (E::FunArrow, _) => "a function is written `fun x -> expression`",
        (E::Parameter, Token::Bar) => "for several branches, write `function`",
        (E::DefiningEqual, Token::Star) | (E::EqualAndCode, Token::Star) => PAIRS,
        (E::DefiningEqual, Token::Arrow) => "a definition is written `let f x = expression`",
        (E::EqualAndCode | E::DefiningEqual, Token::LongArrow) => FUNCTIONS,
        (E::EndOfDeclaration | E::Closer, Token::LongArrow) => FUNCTIONS,
        (E::EndOfDeclaration | E::Closer, Token::Star) => PAIRS,
        (E::EndOfDeclaration, Token::Comma) if set!(Type | Num).contains(before) => {
            "separate the sorts with `*`"
        }
        (E::EndOfDeclaration, Token::Lower) if declares_parameters(words, at) => {
            "give the sorts of the parameters, as in `datatype Vector : type * num`"
        }
        (E::EndOfDeclaration | E::EqualAndCode, Token::Lower | Token::Upper | Token::Integer) => {
            "a type takes one argument, after its name, as in `List (a, n)` or `Num (2 n)`"
        }
        (E::EqualAndCode, _) if BOUNDARIES.contains(token) => {
            "give the OCaml expression that it stands for, as in `= \"Stdlib.succ\"`"
        }
        (E::Closer | E::Comparison | E::EqualAndCode, Token::Slash) => {
            "in a type, write `1/2 n` for half of `n`"
        }
        (E::Closer, Token::LeftParenthesis) if set!(Min | Max).contains(before) => {
            "`min` and `max` can only be one whole side of a comparison"
        }
        (E::Closer, _) if COMPARISONS.contains(token) => {
            "a constraint goes in brackets, as in `all n [0 <= n]. …`"
        }
        (E::EndOfDefinition, Token::In) => "a top-level `let` has no `in`",
        (_, Token::LoneParenthesis) => "no `(` is open here",
        _ if !expected.is_an_end() => return None,
        (_, Token::Arrow) => "if a new branch starts on this line, it needs a `|` before it",
        (_, Token::Else) => "no `if` is open here; check the parentheses and `in`s before it",
        (_, Token::Bar) => "no `match` or `function` is open here",
        (_, Token::Let | Token::If | Token::Eif | Token::Match | Token::Ematch | Token::Assert)
            if words.starts_line(at) =>
        {
            "the line before may need a `;` or an `in` at its end"
        }
        (_, Token::Fun | Token::Function | Token::Efunction | Token::Let | Token::If)
        | (_, Token::Eif | Token::Match | Token::Ematch | Token::Assert) => {
            "as an argument, this needs parentheses around it"
        }
        _ => return None,
    };
    Some(hint.to_owned())
}

pub fn character_hint(character: char) -> Option<&'static str> {
    Some(match character {
        '“' | '”' | '„' => "write a string between straight quotes, `\"`",
        '‘' | '’' => "write a character between straight quotes, `'`",
        '\\' | 'λ' => "a function is written `fun x -> expression`",
        '¬' => "write `not`",
        '#' => "a comment is written `(* … *)`",
        _ if character.is_alphabetic() => "names are made of ASCII letters, digits, `_` and `'`",
        _ => return None,
    })
}

const PAIRS: &str = "the type of a pair is `(a, b)`, and a multiple of `n` is written `2 n`";
const FUNCTIONS: &str = "a function type is written with `->`; `-->` is for constructors";

fn not_in_the_language(words: &Words<'_>, at: usize, what: &str, hint: &str) -> Diagnostic {
    let title = format!("this language does not have {what}");
    Diagnostic::new(Code("E0119"), title, words.span(at), "not supported").with_hint(hint)
}

/// Whether the word at `at` is in the head of `type 'a t = …`, with no `..` after the `=`.
fn lists_variants(words: &Words<'_>, at: usize) -> bool {
    const LONGEST_HEAD: usize = 16;
    let head = (at - 1..at + LONGEST_HEAD)
        .take_while(|&index| index < at || !BOUNDARIES.contains(words.token(index)));
    let mut equals = head.filter(|&index| words.token(index) == Token::Equal);
    let after = equals.next().map(|equal| words.token(equal + 1));
    after.is_some_and(|after| !set!(DotDot | String).union(BOUNDARIES).contains(after))
}

fn declares_parameters(words: &Words<'_>, at: usize) -> bool {
    at >= 2 && words.token(at - 2) == Token::Datatype
}

fn item_hint(word: &str) -> String {
    let keywords = ["let", "datatype", "datacons", "external", "open", "type"];
    let is_close = |keyword: &&str| {
        word.len() <= 2 * keyword.len()
            && strsim::damerau_levenshtein(word, keyword) <= keyword.len().div_ceil(4)
    };
    match (word, keywords.into_iter().find(is_close)) {
        ("module" | "import" | "include", _) => {
            "each file is a module, and `open M` uses the file `m.gadt`".to_owned()
        }
        ("data", _) => {
            "declare a type with `datatype`, and constructors with `datacons`".to_owned()
        }
        (_, Some(keyword)) if keyword != word => format!("did you mean `{keyword}`?"),
        _ => "a definition starts with `let`; to run an expression, write `let () = …`".to_owned(),
    }
}
