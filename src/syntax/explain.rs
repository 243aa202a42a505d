//! The wording of the grammar's reports.

use super::ast::{Type, TypeKind};
use super::expected::Expected;
use super::habits;
use super::token::{BOUNDARIES, Token, VALUE_NAMES, set};
use super::words::Words;
use crate::diagnostic::{Code, Diagnostic, Span};

/// The word at `at` is not what the grammar needs there.
pub fn missing(words: &Words<'_>, at: usize, expected: Expected) -> Diagnostic {
    if let Some(report) = misplaced_word(words, at, expected) {
        return report;
    }
    let wanted = expected.description();
    let found = describe(words, at);
    let (code, title) = match expected {
        Expected::BranchArrow => ("E0112", "this branch has no `->`".to_owned()),
        Expected::FunArrow => ("E0112", "this `fun` has no `->`".to_owned()),
        Expected::EndOfDefinition | Expected::EndOfDeclaration => {
            ("E0110", format!("unexpected {found}"))
        }
        _ => ("E0110", format!("expected {wanted}, found {found}")),
    };
    let token = words.token(at);
    // What is missing at the end of a line is blamed there, and not on the next line.
    let line_ends_early = expected != Expected::Item
        && (BOUNDARIES.contains(token)
            || words.starts_line(at) && token != Token::Lower && !expected.is_an_end());
    let mut report = if line_ends_early {
        let span = words.span(at.saturating_sub(1));
        Diagnostic::new(
            Code(code),
            title,
            span,
            format!("expected {wanted} after this"),
        )
    } else {
        Diagnostic::new(
            Code(code),
            title,
            words.span(at),
            format!("expected {wanted}"),
        )
    };
    if !words.dialect.is_ocaml() {
        report.hint = habits::hint(words, at, expected);
    }
    report
}

/// The `(`, `[` or `let` at `opener` should have been closed at `at`.
pub fn unclosed(words: &Words<'_>, opener: usize, at: usize, closed_later: bool) -> Diagnostic {
    if let Some(report) = misplaced_word(words, at, Expected::Closer) {
        return report;
    }
    let opening = words.text(opener);
    let closing = match opening {
        "(" => ")",
        "[" => "]",
        "[|" => "|]",
        "{" => "}",
        "do" => "done",
        "begin" | "struct" | "sig" | "object" => "end",
        _ => "in",
    };
    if closed_later {
        let title = format!("unexpected {}", describe(words, at));
        let label = format!("expected `{closing}`");
        let mut report = Diagnostic::new(Code("E0110"), title, words.span(at), label);
        if !words.dialect.is_ocaml() {
            report.hint = habits::hint(words, at, Expected::Closer);
        }
        return report.with_label(words.span(opener), format!("to go with this `{opening}`"));
    }
    let (code, title) = match closing {
        "in" => ("E0113", "this `let` has no `in`".to_owned()),
        _ => ("E0111", format!("this `{opening}` is never closed")),
    };
    let label = format!("no `{closing}` matches this");
    let report = Diagnostic::new(Code(code), title, words.span(opener), label);
    if at == opener + 1 {
        return report;
    }
    report.with_label(
        words.span(at - 1),
        format!("expected `{closing}` here at the latest"),
    )
}

pub fn applied_numeral(words: &Words<'_>, numeral: Span) -> Diagnostic {
    let title = "a number cannot be applied to an argument";
    let factor = shortened(words.between(numeral.start, numeral.end));
    Diagnostic::new(Code("E0114"), title, numeral, "this is not a function").with_hint(format!(
        "to multiply, write `{factor} * …`; only types leave out the `*`"
    ))
}

pub fn zero_divisor(span: Span) -> Diagnostic {
    Diagnostic::new(
        Code("E0115"),
        "a divisor cannot be zero",
        span,
        "this is zero",
    )
}

/// The report for a comparison that is meant as an assignment.
pub fn foreign_condition(words: &Words<'_>, operator: usize) -> Option<Diagnostic> {
    let assigns = words.token(operator) == Token::Less
        && words.between(words.span(operator).end, words.span(operator + 1).end) == "-";
    assigns.then(|| {
        Diagnostic::new(
            Code("E0116"),
            "`<-` can only follow an element, such as `a.(i)`",
            words.span(operator),
            "this would compare with a negative number",
        )
        .with_hint("to assign to a cell, write `:=`; to compare, write `< -`")
    })
}

pub fn chained_comparison(second: Span) -> Diagnostic {
    let title = "comparisons cannot be chained";
    Diagnostic::new(Code("E0117"), title, second, "a second comparison")
        .with_hint("join them with `&&`, as in `0 <= i && i < n`")
}

pub fn asserted_boolean(span: Span) -> Diagnostic {
    let title = "`assert num` must compare numbers";
    Diagnostic::new(Code("E0118"), title, span, "this is not a comparison")
        .with_hint("to check a Boolean at run time, leave out `num`")
}

pub fn atom(span: Span, title: &str, hint: &str) -> Diagnostic {
    Diagnostic::new(Code("E0121"), title, span, "not allowed in a formula").with_hint(hint)
}

pub fn scheme_beside_pattern(span: Span) -> Diagnostic {
    let title = "a `let … and …` with a pattern in it takes no scheme";
    Diagnostic::new(Code("E0122"), title, span, "not allowed here").with_hint("write two `let`s")
}

pub fn annotated_local(span: Span) -> Diagnostic {
    let title = "a local definition with a type needs `let rec`";
    Diagnostic::new(
        Code("E0122"),
        title,
        span,
        "a plain local `let` takes no type",
    )
    .with_hint("write `let rec`, which need not be recursive, or leave the type out")
}

/// A constructor has fields, of which `last` is the last, and no `-->`.
pub fn constructor_arrow(words: &Words<'_>, last: &Type) -> Diagnostic {
    let (span, label) = match &last.kind {
        TypeKind::Function(field, _) => (
            words.span(words.index_at(field.span.end)),
            "this is the arrow of a function type",
        ),
        _ => (last.span, "expected `-->` and the result after this"),
    };
    let title = "a constructor needs `-->` between its fields and its result";
    Diagnostic::new(Code("E0123"), title, span, label)
        .with_hint("write it as in `datacons Both : Int * Bool --> Pair`")
}

/// A word that is wrong in itself, whatever was expected.
fn misplaced_word(words: &Words<'_>, at: usize, expected: Expected) -> Option<Diagnostic> {
    let text = words.text(at);
    if words.token(at) == Token::Unknown {
        let character = text.chars().next()?;
        let mut span = words.span(at);
        span.end = span.start + character.len_utf8() as u32;
        let title = format!(
            "unexpected character `{}` (U+{:04X})",
            character.escape_debug(),
            u32::from(character)
        );
        let mut report = Diagnostic::new(Code("E0102"), title, span, "not part of the language");
        report.hint = habits::character_hint(character).map(str::to_owned);
        return Some(report);
    }
    let foreign = (!words.dialect.is_ocaml()).then(|| habits::foreign_syntax(words, at, expected));
    (foreign.flatten()).or_else(|| keyword_as_name(words, at, expected))
}

fn keyword_as_name(words: &Words<'_>, at: usize, expected: Expected) -> Option<Diagnostic> {
    let (token, text) = (words.token(at), words.text(at));
    let is_keyword = text.starts_with(char::is_lowercase) && !VALUE_NAMES.contains(token);
    let next = words.token(at + 1);
    let stands_for_a_name = match expected {
        Expected::Defined | Expected::ValueName | Expected::Member | Expected::Parameter => true,
        Expected::DefiningEqual => next == Token::Equal,
        Expected::FunArrow | Expected::Pattern => next == Token::Arrow,
        Expected::Closer => set!(Comma | RightParenthesis).contains(next) && token == Token::Test,
        _ => false,
    };
    (is_keyword && stands_for_a_name && !words.starts_line(at)).then(|| {
        let title = format!("`{text}` is a keyword");
        Diagnostic::new(Code("E0120"), title, words.span(at), "it cannot be a name")
            .with_hint(format!("choose another name, such as `{text}_`"))
    })
}

fn describe(words: &Words<'_>, at: usize) -> String {
    match words.token(at) {
        Token::EndOfFile => "the end of the file".to_owned(),
        Token::String => "text in quotes".to_owned(),
        Token::TopLet => "the next definition".to_owned(),
        _ => format!("`{}`", shortened(words.text(at))),
    }
}

fn shortened(text: &str) -> String {
    const LONGEST: usize = 40;
    match text.char_indices().nth(LONGEST) {
        Some((cut, _)) => format!("{}…", &text[..cut]),
        None => text.to_owned(),
    }
}
