//! The syntax tree of the imperative language, and its parser.
//!
//! The depth of the tree is at most the limit on nesting.

use chumsky::error::RichPattern;
use chumsky::input::ValueInput;
use chumsky::prelude::*;
use logos::Logos;

use super::lexer::Token;
use crate::diagnostic::{Code, Diagnostic, FileId, Span};

pub enum Item<'text> {
    Variables(Vec<Name<'text>>),
    Procedure(Name<'text>, Vec<Statement<'text>>),
}

#[derive(Clone, Copy)]
pub struct Name<'text> {
    pub text: &'text str,
    pub span: Span,
}

pub struct Statement<'text> {
    pub kind: StatementKind<'text>,
    /// The whole of a simple statement, or the `if (*)` or `while (*)` of a compound one.
    pub span: Span,
}

pub enum StatementKind<'text> {
    /// The value `None` is `?`.
    Assign(Name<'text>, Option<Expression<'text>>),
    Call(Name<'text>),
    /// The branches of an `if` and its `else if`s. The last, the `else`, may be empty.
    Choice(Vec<Vec<Statement<'text>>>),
    Loop(Vec<Statement<'text>>),
    Assert(Expression<'text>, Expression<'text>),
}

pub struct Expression<'text> {
    pub head: Name<'text>,
    /// `None` if no parentheses follow the head.
    pub arguments: Option<Vec<Expression<'text>>>,
}

/// The items of a file, or its syntax errors.
pub fn parse(
    file: FileId,
    text: &str,
    nesting_limit: usize,
) -> Result<Vec<Item<'_>>, Vec<Diagnostic>> {
    let tokens = tokenise(file, text, nesting_limit).map_err(|report| vec![*report])?;
    let end = tokens.last().map_or(0, |(_, range)| range.end);
    let input = tokens
        .as_slice()
        .map((end..end).into(), |(token, range)| (token, range));
    let result = items(file).parse(input).into_result();
    result.map_err(|errors| errors.iter().map(|error| report(file, error)).collect())
}

type Extra<'tokens, 'text> = extra::Err<Rich<'tokens, Token<'text>>>;

fn locate(file: FileId, range: SimpleSpan) -> Span {
    let offset = |offset| u32::try_from(offset).unwrap_or(u32::MAX);
    Span {
        file,
        start: offset(range.start),
        end: offset(range.end),
    }
}

fn tokenise(
    file: FileId,
    text: &str,
    nesting_limit: usize,
) -> Result<Vec<(Token<'_>, SimpleSpan)>, Box<Diagnostic>> {
    let mut tokens = Vec::new();
    // Counted apart, so that a stray `)` cannot hide an open block.
    let (mut parentheses, mut braces) = (0_usize, 0_usize);
    for (token, range) in Token::lexer(text).spanned() {
        let token = token.unwrap_or_else(|()| {
            let first = text.get(range.start..).and_then(|rest| rest.chars().next());
            Token::Stray(first.unwrap_or(char::REPLACEMENT_CHARACTER))
        });
        match token {
            Token::OpenParenthesis => parentheses += 1,
            Token::CloseParenthesis => parentheses = parentheses.saturating_sub(1),
            Token::Semicolon => parentheses = 0,
            Token::OpenBrace => braces += 1,
            Token::CloseBrace => braces = braces.saturating_sub(1),
            _ => {}
        }
        if parentheses + braces > nesting_limit {
            let report = Diagnostic::new(
                Code("L0801"),
                "the program is nested too deeply",
                locate(file, range.into()),
                format!("more than {nesting_limit} brackets are open here"),
            );
            let hint = "build the term in several assignments, or move the block to a procedure";
            return Err(Box::new(report.with_hint(hint)));
        }
        tokens.push((token, range.into()));
    }
    Ok(tokens)
}

fn items<'tokens, 'text: 'tokens, I>(
    file: FileId,
) -> impl Parser<'tokens, I, Vec<Item<'text>>, Extra<'tokens, 'text>>
where
    I: ValueInput<'tokens, Token = Token<'text>, Span = SimpleSpan>,
{
    let located = move |text, range| Name {
        text,
        span: locate(file, range),
    };
    let name = select! { Token::Name(text) => text }
        .map_with(move |text, extra| located(text, extra.span()))
        .labelled("a name");
    let numeral = select! { Token::Numeral(text) => text }
        .map_with(move |text, extra| located(text, extra.span()));
    let open = just(Token::OpenParenthesis);
    let close = just(Token::CloseParenthesis);
    let semicolon = just(Token::Semicolon);

    let expression = recursive(|expression| {
        let arguments = expression
            .separated_by(just(Token::Comma))
            .collect()
            .delimited_by(open, close);
        name.or(numeral)
            .labelled("a term")
            .then(arguments.or_not())
            .map(|(head, arguments)| Expression { head, arguments })
    });

    let value = (expression.clone().map(Some)).or(just(Token::Question).map(|_| None));
    let assignment = name
        .then_ignore(just(Token::Equals))
        .then(value)
        .map(|(target, value)| StatementKind::Assign(target, value));
    let call = name.then_ignore(open.then(close)).map(StatementKind::Call);
    let assertion = just(Token::Assert)
        .ignore_then(expression.clone())
        .then_ignore(just(Token::Equals))
        .then(expression)
        .map(|(left, right)| StatementKind::Assert(left, right));
    let simple = choice((assignment, call, assertion))
        .then_ignore(semicolon)
        .map_with(|kind, extra| (extra.span(), kind))
        .boxed();

    let block = recursive(|block| {
        let header = |keyword| {
            let condition = just(Token::Star).delimited_by(open, close);
            just(keyword).then(condition).to_span()
        };
        let otherwise = just(Token::Else);
        let more_branches = otherwise
            .then(header(Token::If))
            .ignore_then(block.clone())
            .repeated()
            .collect::<Vec<_>>();
        let branching = header(Token::If)
            .then(block.clone())
            .then(more_branches)
            .then(otherwise.ignore_then(block.clone()).or_not())
            .map(|(((range, first), mut branches), last)| {
                branches.insert(0, first);
                branches.push(last.unwrap_or_default());
                (range, StatementKind::Choice(branches))
            });
        let looping = header(Token::While).then(block.map(StatementKind::Loop));
        // A bad simple statement is skipped up to its `;`, to find the errors after it.
        let skip = none_of([Token::Semicolon, Token::OpenBrace, Token::CloseBrace])
            .repeated()
            .then(semicolon)
            .map(|_| None);
        choice((simple, branching, looping))
            .labelled("a statement")
            .map(move |(range, kind)| {
                let span = locate(file, range);
                Some(Statement { kind, span })
            })
            .recover_with(via_parser(skip))
            .repeated()
            .collect::<Vec<_>>()
            .map(|statements| statements.into_iter().flatten().collect::<Vec<_>>())
            .delimited_by(just(Token::OpenBrace), just(Token::CloseBrace))
    });

    let variables = name
        .separated_by(just(Token::Comma))
        .at_least(1)
        .collect()
        .delimited_by(just(Token::Herbrand), semicolon)
        .map(Item::Variables);
    let procedure = name
        .labelled("a procedure")
        .then_ignore(open.then(close))
        .then(block)
        .map(|(name, body)| Item::Procedure(name, body));
    variables.or(procedure).repeated().collect()
}

fn report(file: FileId, error: &Rich<'_, Token<'_>>) -> Diagnostic {
    const END: &str = "the end of the file";
    let mut expected: Vec<String> = error
        .expected()
        .filter_map(|pattern| match pattern {
            RichPattern::Token(token) => Some(token.to_string()),
            RichPattern::Label(label) => Some(label.to_string()),
            RichPattern::EndOfInput => Some(END.to_owned()),
            _ => None,
        })
        .collect();
    expected.sort();
    expected.dedup();
    let label = match expected.split_last() {
        None => "this cannot stand here".to_owned(),
        Some((only, [])) => format!("expected {only}"),
        Some((last, others)) => format!("expected {} or {last}", others.join(", ")),
    };
    let found = error.found().map_or(END.to_owned(), Token::to_string);
    let title = format!("syntax error at {found}");
    Diagnostic::new(Code("E0801"), title, locate(file, *error.span()), label)
}
