//! What is said of the fields of a record: in braces after its type, and in its declaration.

use chumsky::prelude::*;

use super::operators::comparison;
use super::recovery::close;
use super::rule::{Rule, Stream};
use super::stream::{ahead, demand, demand_name, eat, next_text};
use crate::logic::{Dimension, Rational};
use crate::syntax::ast::{Atom, FieldNote, FieldValue, Link, Measure, Name, Sum, Type};
use crate::syntax::expected::Expected;
use crate::syntax::literal::integer;
use crate::syntax::token::{Token, TokenSet, set};

/// `{size = n; ex k [n <= k]. size := k; length data := _}`.
pub fn field_note<'s>(
    number: Rule<'s, Type>,
    binders: Rule<'s, (Vec<Name>, Vec<Atom>)>,
) -> Rule<'s, FieldNote> {
    custom(move |input: &mut Stream<'s, '_>| {
        let opener = eat(input, set!(LeftBrace)).ok_or_else(EmptyErr::default)?;
        let (mut note, mut is_hiding) = (FieldNote::default(), false);
        loop {
            if !is_hiding && eat(input, set!(Ex | ExistsSign)).is_some() {
                (note.variables, note.formula) = input.parse(&binders)?;
                is_hiding = true;
            }
            if eat(input, set!(Underscore)).is_some() {
                demand(input, set!(ColonEqual), Expected::Equal);
                demand(input, set!(Underscore), Expected::FieldName);
                note.writes_more = true;
            } else if next_text(input) == "stable"
                && set!(Semicolon | RightBrace).contains(ahead(input, 1))
            {
                input.skip();
                note.is_stable = true;
            } else {
                let (measure, is_written) = (measure(input), ahead(input, 0) == Token::ColonEqual);
                demand(input, set!(Equal | ColonEqual), Expected::Equal);
                let value = match eat(input, set!(Underscore)) {
                    Some(_) => None,
                    None => Some(input.parse(&number)?),
                };
                let values = if is_hiding {
                    &mut note.inside
                } else {
                    &mut note.outside
                };
                values.push(FieldValue {
                    measure,
                    is_written,
                    value,
                });
            }
            if eat(input, set!(Semicolon)).is_none() {
                close(input, Token::RightBrace, opener);
                return Ok(note);
            }
        }
    })
    .boxed()
}

/// `0 <= size <= length data && 1 <= length data`, as its single comparisons.
pub fn invariant(input: &mut Stream<'_, '_>) -> Vec<Link> {
    const ORDERS: TokenSet = set!(Less | AtMost | Equal | AtLeast | Greater);
    let mut links = Vec::new();
    while links.is_empty() || eat(input, set!(Conjunction)).is_some() {
        let mut left = sum(input);
        let mut sign = Some(demand(input, ORDERS, Expected::Comparison));
        while let Some(index) = sign {
            let right = sum(input);
            links.push(Link {
                left: std::mem::replace(&mut left, right.clone()),
                comparison: comparison(input.state().words.token(index)),
                right,
            });
            sign = eat(input, ORDERS);
        }
    }
    links
}

fn sum(input: &mut Stream<'_, '_>) -> Sum {
    let (mut terms, mut sign) = (Vec::new(), eat(input, set!(Minus)));
    loop {
        let words = input.state().words;
        let numeral = eat(input, set!(Integer)).map(|it| integer(words.text(it)));
        let is_constant = numeral.is_some() && eat(input, set!(Star)).is_none();
        let factor = numeral.unwrap_or(Rational::ONE);
        let factor = match sign.map(|it| words.token(it)) {
            Some(Token::Minus) => -&factor,
            _ => factor,
        };
        terms.push((factor, (!is_constant).then(|| measure(input))));
        sign = eat(input, set!(Plus | Minus));
        if sign.is_none() {
            return terms;
        }
    }
}

fn measure(input: &mut Stream<'_, '_>) -> Measure {
    let mut dimension = Dimension::Number;
    if next_text(input) == "length" && ahead(input, 1) == Token::Lower {
        input.skip();
        dimension = Dimension::Length;
    }
    let label = demand_name(input, set!(Lower), Expected::FieldName);
    let row = [
        Token::Dot,
        Token::LeftParenthesis,
        Token::Underscore,
        Token::RightParenthesis,
    ];
    if dimension == Dimension::Length && [0, 1, 2, 3].map(|it| ahead(input, it)) == row {
        row.iter().for_each(|_| input.skip());
        dimension = Dimension::RowLength;
    }
    Measure { label, dimension }
}
