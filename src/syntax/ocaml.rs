//! OCaml's spelling of the words: its keywords, its operators, its comments and its attributes.

use logos::Logos;

use super::Dialect;
use super::literal::string_length;
use super::token::{Token, TokenSet, set};
use super::words::Words;
use crate::diagnostic::Span;

#[derive(Logos, Clone, Copy)]
#[logos(skip r"[ \t\n\r\x0B\x0C\u{A0}\u{FEFF}]+")]
#[logos(skip r#"#[ \t]*[0-9]+[ \t]*"[^"\n]*""#)]
#[logos(subpattern rest = r"[A-Za-z0-9_'\u{C0}-\u{D6}\u{D8}-\u{F6}\u{F8}-\u{17F}]*")]
#[logos(subpattern symbol = r"[!$%&*+./:<=>?@^|~-]")]
#[logos(subpattern whole = r"[0-9][0-9_]*|0[xX][0-9a-fA-F][0-9a-fA-F_]*|0[oO][0-7][0-7_]*|0[bB][01][01_]*")]
pub enum Lexeme {
    #[regex(r"(\\#)?[a-z_\u{DF}-\u{F6}\u{F8}-\u{FF}](?&rest)", |it| keyword(it.slice()))]
    #[regex(r"[A-Z\u{C0}-\u{D6}\u{D8}-\u{DE}](?&rest)", |_| Token::Upper)]
    #[regex(r"(?&whole)", |_| Token::Integer)]
    #[regex(r"(?&whole)[g-zG-Z]", |_| Token::Suffixed)]
    #[regex(r"[0-9][0-9_]*(\.[0-9_]*([eE][+-]?[0-9][0-9_]*)?|[eE][+-]?[0-9][0-9_]*)", |_| Token::Float)]
    #[regex(r"0[xX][0-9a-fA-F][0-9a-fA-F_]*(\.[0-9a-fA-F_]*([pP][+-]?[0-9]+)?|[pP][+-]?[0-9]+)", |_| Token::Float)]
    #[regex(r"'([^'\\]|\\[^\n][0-9a-fA-F]{0,3})'", |_| Token::Char)]
    #[regex(r#""|\{[a-z_]*\||\{%%?[A-Za-z0-9_.]+( +[a-z_]*)?\|"#, |_| Token::String)]
    #[token("(*", |_| Token::Comment)]
    #[regex(r"[~?][a-z_](?&rest):", |_| Token::Label)]
    #[regex(r"let[$&*+/<=>@^|-][!$%&*+/:=>?@^|-]*", |_| Token::LetOperator)]
    #[regex(r"and[$&*+/<=>@^|-][!$%&*+/:=>?@^|-]*", |_| Token::AndOperator)]
    #[regex(r"\.[!$%&*+/:=>?@^|-](?&symbol)*", |_| Token::DotOperator)]
    #[regex(r"[!~?$%&*+/<=>@^|-](?&symbol)*|#((?&symbol)|#)*", |it| operator(it.slice()))]
    #[regex(r"\[@+", |_| Token::Attribute)]
    #[regex(r"\[%%?", |_| Token::Extension)]
    #[regex(r"[()\[\]{},;:.`']|;;|::|:=|:>|\.\.|\[\||\|\]|\{<|>\}", |it| punctuation(it.slice()))]
    Word(Token),
}

impl From<Lexeme> for Token {
    fn from(Lexeme::Word(token): Lexeme) -> Token {
        token
    }
}

/// The words that can stand between two operands.
pub const INFIX: TokenSet = super::token::COMPARISONS.union(set!(
    Disjunction
        | Conjunction
        | Plus
        | Minus
        | Star
        | Slash
        | Infix
        | FloatSign
        | ColonColon
        | PlusEqual
));

pub fn keyword(text: &str) -> Token {
    match text {
        "_" => Token::Underscore,
        "and" => Token::And,
        "as" => Token::As,
        "assert" => Token::Assert,
        "begin" => Token::Begin,
        "class" => Token::Class,
        "constraint" => Token::Constraint,
        "do" => Token::Do,
        "done" => Token::Done,
        "else" => Token::Else,
        "end" => Token::End,
        "exception" => Token::Exception,
        "external" => Token::External,
        "true" | "false" => Token::Upper,
        "for" => Token::For,
        "fun" => Token::Fun,
        "function" => Token::Function,
        "functor" => Token::Functor,
        "if" => Token::If,
        "in" => Token::In,
        "include" => Token::Include,
        "inherit" => Token::Inherit,
        "initializer" => Token::Initializer,
        "lazy" => Token::Lazy,
        "let" => Token::Let,
        "match" => Token::Match,
        "method" => Token::Method,
        "module" => Token::ModuleKeyword,
        "mutable" => Token::Mutable,
        "new" => Token::New,
        "nonrec" | "private" | "virtual" => Token::Modifier,
        "object" => Token::Object,
        "of" => Token::Of,
        "open" => Token::Open,
        "rec" => Token::Rec,
        "sig" => Token::Sig,
        "struct" => Token::Struct,
        "then" => Token::Then,
        "to" | "downto" => Token::To,
        "try" => Token::Try,
        "type" => Token::Type,
        "val" => Token::Val,
        "when" => Token::When,
        "while" => Token::While,
        "with" => Token::With,
        "mod" | "land" | "lor" | "lxor" | "lsl" | "lsr" | "asr" | "or" => Token::Infix,
        _ => Token::Lower,
    }
}

pub fn operator(text: &str) -> Token {
    match text {
        "->" => Token::Arrow,
        "<-" => Token::LeftArrow,
        "<" => Token::Less,
        "<=" => Token::AtMost,
        "=" => Token::Equal,
        "<>" => Token::Different,
        ">=" => Token::AtLeast,
        ">" => Token::Greater,
        "&&" => Token::Conjunction,
        "||" => Token::Disjunction,
        "+" => Token::Plus,
        "-" => Token::Minus,
        "*" => Token::Star,
        "/" => Token::Slash,
        "+=" => Token::PlusEqual,
        "|" => Token::Bar,
        "!" => Token::Bang,
        "#" => Token::Hash,
        "+." | "-." => Token::FloatSign,
        "~" | "?" => Token::Tilde,
        "!=" => Token::Infix,
        _ if text.starts_with(['!', '~', '?']) => Token::Prefix,
        _ => Token::Infix,
    }
}

pub fn punctuation(text: &str) -> Token {
    match text {
        "(" => Token::LeftParenthesis,
        ")" => Token::RightParenthesis,
        "[" => Token::LeftBracket,
        "]" => Token::RightBracket,
        "{" | "{<" => Token::LeftBrace,
        "}" | ">}" => Token::RightBrace,
        "[|" => Token::LeftArray,
        "|]" => Token::RightArray,
        "," => Token::Comma,
        ";" => Token::Semicolon,
        ";;" => Token::DoubleSemicolon,
        ":" => Token::Colon,
        "::" => Token::ColonColon,
        ":=" => Token::ColonEqual,
        ":>" => Token::ColonGreater,
        "." => Token::Dot,
        ".." => Token::DotDot,
        "`" => Token::Backquote,
        "'" => Token::Quote,
        _ => Token::Unknown,
    }
}

/// The length of the rest of the string that `{id|` has opened, if it is closed.
pub fn quoted_length(opener: &str, rest: &str) -> Option<usize> {
    let inside = opener.trim_start_matches('{').trim_end_matches('|');
    let tag = match inside.strip_prefix('%') {
        Some(extension) => extension.split_once(' ').map_or("", |it| it.1.trim()),
        None => inside,
    };
    let closer = format!("|{tag}}}");
    Some(rest.find(&closer)? + closer.len())
}

/// The length up to and including the `*)` that closes a comment. Strings in it are strings.
pub fn comment_length(text: &str) -> Option<usize> {
    let (bytes, mut at, mut depth) = (text.as_bytes(), 0, 1_usize);
    while depth > 0 {
        at += match bytes.get(at..)? {
            [] => return None,
            [b'(', b'*', ..] => {
                depth += 1;
                2
            }
            [b'*', b')', ..] => {
                depth -= 1;
                2
            }
            [b'\'', b'"', b'\'', ..] => 3,
            [b'\'', b'\\', _, b'\'', ..] => 4,
            [b'"', rest @ ..] => 1 + string_length(rest)?,
            [b'{', rest @ ..] => {
                let is_tag = |byte: &&u8| byte.is_ascii_lowercase() || **byte == b'_';
                let end = at + 2 + rest.iter().take_while(is_tag).count();
                match bytes.get(end - 1) {
                    Some(b'|') => end - at + quoted_length(text.get(at..end)?, text.get(end..)?)?,
                    _ => 1,
                }
            }
            _ => 1,
        };
    }
    Some(at)
}

/// Takes out the attributes, and makes one word of an extension, of `( + )` and of `[]`.
pub fn classify(words: &mut Words<'_>) {
    let mut kept = Words::new(words.file, words.dialect, words.text);
    let mut index = 0;
    while index < words.tokens.len() {
        let (token, position) = (words.token(index), kept.tokens.len());
        let (kind, last) = match token {
            Token::Attribute if words.dialect == Dialect::Library => (Some(token), index),
            Token::Extension if words.text(index).starts_with('{') => (Some(token), index),
            Token::Attribute | Token::Extension => match closing_bracket(words, index) {
                None => (Some(Token::LeftBracket), words.tokens.len() - 1),
                Some(last) if token == Token::Extension => {
                    let inside = (index + 2..last).map(|it| (words.token(it), words.span(it)));
                    kept.payloads.insert(position, inside.collect());
                    (Some(token), last)
                }
                Some(last) => {
                    let name = words.span(index).end..words.span(last).start;
                    let name = words
                        .between(name.start, name.end)
                        .split_whitespace()
                        .next();
                    if let Some("trusted" | "invargent.trusted") = name {
                        kept.after_trusted.insert(position);
                    }
                    // `[@@deriving]` defines names that are nowhere in the text.
                    if name.is_some_and(|it| it.starts_with("deriving")) {
                        kept.tokens.push(Token::Extension);
                        kept.places.push(words.places[last]);
                    }
                    (None, last)
                }
            },
            Token::Infix if is_extension_mark(words, index) => {
                kept.extended.insert(position.saturating_sub(1));
                let mut last = index + 1;
                while words.token(last + 1) == Token::Dot {
                    last += 2;
                }
                (None, last)
            }
            Token::Upper if words.token(index + 1) == Token::Dot => (Some(Token::Module), index),
            Token::LeftBracket if words.token(index + 1) == Token::RightBracket => {
                (Some(Token::Upper), index + 1)
            }
            Token::LeftParenthesis => match operator_name(words, index) {
                Some((kind, last)) => (Some(kind), last),
                None => (Some(token), index),
            },
            _ => (Some(token), index),
        };
        if let Some(kind) = kind {
            let last = if kind == Token::LeftBracket {
                index
            } else {
                last
            };
            let Span { start, end, .. } = words.span(index).to(words.span(last));
            kept.tokens.push(kind);
            kept.places.push((start, end));
        }
        index = last + 1;
    }
    *words = kept;
}

/// The kind and the last word of the `( + )` that starts at a parenthesis.
pub fn operator_name(words: &Words<'_>, opener: usize) -> Option<(Token, usize)> {
    const NAMED: TokenSet =
        INFIX.union(set!(Bang | Prefix | ColonEqual | LetOperator | AndOperator));
    let closes = |index: usize| words.token(index) == Token::RightParenthesis;
    match words.token(opener + 1) {
        Token::ColonColon if closes(opener + 2) => Some((Token::Upper, opener + 2)),
        token if NAMED.contains(token) && closes(opener + 2) => Some((Token::Lower, opener + 2)),
        // `( .%() )`, `( .%[;..]<- )` and the like.
        Token::DotOperator => {
            let inner = opener + 3 + 2 * usize::from(words.token(opener + 3) == Token::Semicolon);
            let last = inner + 1 + usize::from(words.token(inner + 1) == Token::LeftArrow);
            closes(last).then_some((Token::Lower, last))
        }
        _ => None,
    }
}

/// Whether the word is the `%` of `let%name`.
fn is_extension_mark(words: &Words<'_>, index: usize) -> bool {
    const EXTENSIBLE: TokenSet =
        set!(Let | Match | Try | If | Fun | Function | For | While | Begin)
            .union(set!(
                Assert | Lazy | New | Object | Semicolon | Type | ModuleKeyword | Open
            ))
            .union(set!(Include | External | Exception | Val | Class));
    words.text(index) == "%" && index > 0 && EXTENSIBLE.contains(words.token(index - 1))
}

fn closing_bracket(words: &Words<'_>, opener: usize) -> Option<usize> {
    let mut depth = 0_usize;
    (opener..words.tokens.len()).find(|index| {
        match words.token(*index) {
            Token::Extension if words.text(*index).starts_with('{') => {}
            Token::LeftBracket | Token::Attribute | Token::Extension => depth += 1,
            Token::RightBracket => depth -= 1,
            _ => {}
        }
        depth == 0
    })
}
