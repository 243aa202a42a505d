//! The tokens of the imperative language.

use std::fmt;

use logos::{FilterResult, Lexer, Logos};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\r\n\f\u{a0}\u{feff}]+")]
pub enum Token<'text> {
    #[token("Herbrand")]
    Herbrand,
    #[token("if")]
    If,
    #[token("else")]
    Else,
    #[token("while")]
    While,
    #[token("assert")]
    Assert,
    #[regex("[A-Za-z_][A-Za-z0-9_']*")]
    Name(&'text str),
    #[regex("[0-9]+")]
    Numeral(&'text str),
    #[token("(")]
    OpenParenthesis,
    #[token(")")]
    CloseParenthesis,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    #[token(",")]
    Comma,
    #[token(";")]
    Semicolon,
    #[token("=")]
    Equals,
    #[token("?")]
    Question,
    #[token("*")]
    #[token("∗")]
    Star,
    /// Comments are skipped, so only one that never ends is a token.
    #[token("//", skip_line_comment)]
    #[token("/*", skip_block_comment)]
    UnclosedComment,
    /// A character that starts no token.
    Stray(char),
}

impl fmt::Display for Token<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let spelling = match self {
            Token::Herbrand => "Herbrand",
            Token::If => "if",
            Token::Else => "else",
            Token::While => "while",
            Token::Assert => "assert",
            Token::Name(text) | Token::Numeral(text) => text,
            Token::OpenParenthesis => "(",
            Token::CloseParenthesis => ")",
            Token::OpenBrace => "{",
            Token::CloseBrace => "}",
            Token::Comma => ",",
            Token::Semicolon => ";",
            Token::Equals => "=",
            Token::Question => "?",
            Token::Star => "*",
            Token::UnclosedComment => return formatter.write_str("a comment that never ends"),
            Token::Stray(character) => return write!(formatter, "`{}`", character.escape_debug()),
        };
        write!(formatter, "`{spelling}`")
    }
}

fn skip_line_comment<'text>(lexer: &mut Lexer<'text, Token<'text>>) -> FilterResult<(), ()> {
    let rest = lexer.remainder();
    lexer.bump(rest.find(['\n', '\r']).unwrap_or(rest.len()));
    FilterResult::Skip
}

fn skip_block_comment<'text>(lexer: &mut Lexer<'text, Token<'text>>) -> FilterResult<(), ()> {
    let rest = lexer.remainder();
    match rest.find("*/") {
        Some(end) => {
            lexer.bump(end + "*/".len());
            FilterResult::Skip
        }
        None => {
            lexer.bump(rest.len());
            FilterResult::Emit(())
        }
    }
}
