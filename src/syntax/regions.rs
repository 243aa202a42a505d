//! Tells, from the words of a `.gadt` file alone, which are in a pattern or a type.
//!
//! Every place where a name can be bound is in a region other than [`Region::Expression`].

use super::context::starts_type_item;
use super::token::{Token, VALUE_NAMES, set};
use super::words::Words;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Region {
    Expression,
    /// From a `let` or an `and` up to its `:` or `=`.
    Header,
    /// From that `:` up to the `=`.
    Annotation,
    /// Those of a `fun`.
    Parameters,
    /// The pattern of a case.
    Case,
    /// An item that holds schemes or sorts.
    Declaration,
    /// A `type` or an `exception` in OCaml's notation.
    OcamlDeclaration,
}

/// The region of each word. `has_exceptions` is false if `exception` is a name.
pub fn regions(words: &Words<'_>, has_exceptions: bool) -> Vec<Region> {
    use Region::*;
    let (mut region, mut depth) = (Expression, 0_usize);
    let each = (0..words.tokens.len()).map(|index| {
        let (token, next) = (words.token(index), words.token(index + 1));
        let is_open = matches!(region, Expression | Declaration | OcamlDeclaration);
        let is_word = |text| token == Token::Lower && words.text(index) == text;
        let entered = match (region, token) {
            (_, Token::Datatype | Token::Datacons | Token::External) => Declaration,
            (_, Token::Let) if words.token_before(index) != Token::External => Header,
            (_, Token::Type) if starts_type_item(words, index) => match next {
                Token::Upper => Declaration,
                _ => OcamlDeclaration,
            },
            _ if is_open && has_exceptions && starts_exception(words, index) => {
                region = match words.token(index + 2) {
                    Token::Colon => Declaration,
                    _ => OcamlDeclaration,
                };
                return OcamlDeclaration;
            }
            _ if is_open
                && is_word("val")
                && VALUE_NAMES.contains(next)
                && words.token(index + 2) == Token::Colon =>
            {
                Declaration
            }
            (Expression, _) if is_word("and") => {
                (region, depth) = (Header, 0);
                return Expression;
            }
            (Expression, Token::Fun) => Parameters,
            (Expression, Token::Function | Token::Efunction | Token::With | Token::Bar) => Case,
            (Header, Token::Colon) if depth == 0 => Annotation,
            (Header | Annotation, Token::Equal) if depth == 0 => Expression,
            // That was the `with` of a record.
            (Case, Token::Equal | Token::RightBrace) if depth == 0 => Expression,
            (Parameters | Case, Token::Arrow | Token::When) if depth == 0 => Expression,
            _ => {
                if set!(LeftParenthesis | LeftBracket | LeftBrace).contains(token) {
                    depth += 1;
                } else if set!(RightParenthesis | RightBracket | RightBrace).contains(token) {
                    depth = depth.saturating_sub(1);
                }
                return region;
            }
        };
        (region, depth) = (entered, 0);
        region
    });
    each.collect()
}

/// Whether the words from `index` read as the item `exception E`.
pub fn starts_exception(words: &Words<'_>, index: usize) -> bool {
    words.text(index) == "exception"
        && words.token(index + 1) == Token::Upper
        && !set!(Bar | With | Let | LeftParenthesis | Dot).contains(words.token_before(index))
}
