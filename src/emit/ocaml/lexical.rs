//! OCaml's words: identifiers, literals and comments, and a glance into the text of externals.

use std::fmt::Write;

use super::code::Precedence;

/// Those of OCaml 4.13 and 5, in order.
const KEYWORDS: [&str; 57] = [
    "and",
    "as",
    "asr",
    "assert",
    "begin",
    "class",
    "constraint",
    "do",
    "done",
    "downto",
    "effect",
    "else",
    "end",
    "exception",
    "external",
    "false",
    "for",
    "fun",
    "function",
    "functor",
    "if",
    "in",
    "include",
    "inherit",
    "initializer",
    "land",
    "lazy",
    "let",
    "lor",
    "lsl",
    "lsr",
    "lxor",
    "match",
    "method",
    "mod",
    "module",
    "mutable",
    "new",
    "nonrec",
    "object",
    "of",
    "open",
    "or",
    "private",
    "rec",
    "sig",
    "struct",
    "then",
    "to",
    "true",
    "try",
    "type",
    "val",
    "virtual",
    "when",
    "while",
    "with",
];

pub fn is_keyword(word: &str) -> bool {
    KEYWORDS.binary_search(&word).is_ok()
}

/// A value's name in OCaml. A keyword gets a `_`, and so does a keyword followed by any number
/// of them, so that different names stay different.
pub fn value_name(name: &str) -> String {
    match is_keyword(name.trim_end_matches('_')) {
        true => format!("{name}_"),
        false if name.starts_with(is_operator_character) => format!("( {name} )"),
        false => name.to_owned(),
    }
}

/// `None` if it does not stand between its operands.
pub fn infix_precedence(symbol: &str) -> Option<Precedence> {
    Some(match symbol.as_bytes() {
        b":=" => Precedence::Loosest,
        b"&" => Precedence::And,
        b"lsl" | b"lsr" | b"asr" | [b'*', b'*', ..] => Precedence::Shift,
        b"mod" | b"land" | b"lor" | b"lxor" | [b'*' | b'/' | b'%', ..] => Precedence::Product,
        [b'+' | b'-', ..] => Precedence::Sum,
        [b'@' | b'^', ..] => Precedence::Concatenation,
        b"!=" | [b'=' | b'<' | b'>' | b'|' | b'&' | b'$', ..] => Precedence::Comparison,
        _ => return None,
    })
}

pub fn is_value_name(name: &str) -> bool {
    name != "_"
        && name.starts_with(|c: char| c.is_ascii_lowercase() || c == '_')
        && name.chars().all(is_word_character)
}

/// A literal on one line. Printable UTF-8 stays as it is.
pub fn string_literal(bytes: &[u8]) -> String {
    let mut text = String::from('"');
    for chunk in bytes.utf8_chunks() {
        for c in chunk.valid().chars() {
            if c.is_ascii() || c.is_control() || c.is_whitespace() {
                (c.encode_utf8(&mut [0; 4]).bytes()).for_each(|byte| escape(byte, b'"', &mut text));
            } else {
                text.push(c);
            }
        }
        (chunk.invalid().iter()).for_each(|byte| escape(*byte, b'"', &mut text));
    }
    text + "\""
}

pub fn char_literal(byte: u8) -> String {
    let mut text = String::from('\'');
    escape(byte, b'\'', &mut text);
    text + "'"
}

/// `text`, changed as little as lets it stand inside a comment, where OCaml still reads
/// comment brackets and strings.
pub fn comment_text(text: &str) -> String {
    let text = text.trim().replace("(*", "( *").replace("*)", "* )");
    let quotes_pair_up = text.matches('"').count().is_multiple_of(2)
        && !text.contains('\\')
        && !text.contains("'\"");
    let mut safe = String::with_capacity(text.len());
    for (position, c) in text.char_indices() {
        match c {
            '"' if !quotes_pair_up => safe += "''",
            '{' if opens_quoted_string(&text[position + 1..]) => safe += "{ ",
            '\r' => {}
            _ => safe.push(c),
        }
    }
    safe
}

/// The identifiers, keywords and numerals of some OCaml text, except those that follow a dot.
/// Words in its strings and comments count too.
pub fn unqualified_words(text: &str) -> impl Iterator<Item = &str> {
    let paths = text.split(|c: char| !is_word_character(c) && c != '.');
    let heads = paths.filter_map(|path| path.split('.').next());
    heads.filter(|word| !word.is_empty())
}

/// Whether the text is plainly a value, which OCaml will generalise: a name or a function.
pub fn is_plain_value(text: &str) -> bool {
    let text = without_parentheses(text);
    let first_word = text.split(|c| !is_word_character(c)).next();
    standard_path(text).is_some() || matches!(first_word, Some("fun" | "function"))
}

/// How many arguments the text plainly takes before it computes anything.
pub fn evident_arity(text: &str) -> usize {
    let function = without_parentheses(text).strip_prefix("fun ");
    let Some((parameters, _)) = function.and_then(|rest| rest.split_once("->")) else {
        return 0;
    };
    let is_name = |word: &&str| *word == "()" || word.chars().all(is_word_character);
    parameters.split_whitespace().take_while(is_name).count()
}

/// Whether the text is `fun x -> x`.
pub fn is_identity(text: &str) -> bool {
    let words: Vec<&str> = without_parentheses(text).split_whitespace().collect();
    matches!(words[..], ["fun", given, "->", result] if given == result && is_value_name(given))
}

/// The name that the text is, without `Stdlib`, and with an operator written as `( + )`.
pub fn standard_path(text: &str) -> Option<String> {
    let mut prefixes = ["Stdlib.", "Pervasives."].into_iter();
    let text = text.trim();
    let path = prefixes
        .find_map(|it| text.strip_prefix(it))
        .unwrap_or(text);
    let name = without_parentheses(path);
    if name.chars().all(is_operator_character)
        || infix_precedence(name).is_some() && is_keyword(name)
    {
        return Some(format!("( {name} )"));
    }
    (name.chars().all(|c| is_word_character(c) || c == '.')).then(|| name.to_owned())
}

fn without_parentheses(text: &str) -> &str {
    let text = text.trim();
    let inside = (text.strip_prefix('(')).and_then(|rest| rest.strip_suffix(')'));
    let mut depth = 0;
    let stays_inside = |c| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        depth >= 0
    };
    match inside {
        Some(inside) if inside.chars().all(stays_inside) => inside.trim(),
        _ => text,
    }
}

/// Whether the text does nothing but add, multiply and compare its parameters, like `(+.)` or
/// `fun x y -> x <= y`, so that it has no effect.
pub fn is_arithmetic(text: &str) -> bool {
    let function = (text.trim().strip_prefix("fun ")).and_then(|rest| rest.split_once("->"));
    let (parameters, body) = function.unwrap_or(("", text));
    let parameters: Vec<&str> = parameters.split_whitespace().collect();
    let mut words = body.split(|c| !is_word_character(c));
    let mut operators = body.split(|c: char| !is_operator_character(c));
    let is_harmless = |word: &str| {
        word.chars().all(|c| c.is_ascii_digit())
            || parameters.contains(&word)
            || ["if", "then", "else", "not", "true", "false"].contains(&word)
    };
    let harmless_operators = "+ - * +. -. *. /. ~- ~-. = <> < <= > >= && || ^";
    words.all(is_harmless)
        && operators.all(|op| op.is_empty() || harmless_operators.split(' ').any(|it| it == op))
}

fn is_word_character(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || c == '\''
}

pub fn is_operator_character(c: char) -> bool {
    "!$%&*+-./:<=>?@^|~#".contains(c)
}

/// Whether a `{` before `rest` may start `{id|…|id}`, in any version of OCaml.
fn opens_quoted_string(rest: &str) -> bool {
    let after_delimiter = rest.trim_start_matches(|c: char| is_word_character(c) || !c.is_ascii());
    rest.starts_with('%') || after_delimiter.starts_with('|')
}

fn escape(byte: u8, quote: u8, text: &mut String) {
    // Writing to a string cannot fail.
    let _ = match byte {
        b'\n' => write!(text, "\\n"),
        b'\t' => write!(text, "\\t"),
        b'\r' => write!(text, "\\r"),
        _ if byte == quote || byte == b'\\' => write!(text, "\\{}", char::from(byte)),
        b' '..=b'~' => write!(text, "{}", char::from(byte)),
        _ => write!(text, "\\{byte:03}"),
    };
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keywords_get_an_underscore_without_clashing() {
        assert!(KEYWORDS.is_sorted());
        let names = ["method", "method_", "methods"].map(value_name);
        assert_eq!(names, ["method_", "method__", "methods"]);
    }

    #[test]
    fn literals_are_escaped() {
        assert_eq!(string_literal(b"a\"\\\n\xff"), r#""a\"\\\n\255""#);
        assert_eq!(string_literal("né".as_bytes()), "\"né\"");
        assert_eq!(char_literal(b'\''), r"'\''");
    }

    #[test]
    fn comments_cannot_end_early_or_late() {
        assert_eq!(comment_text("say \"hi\""), "say \"hi\"");
        assert_eq!(comment_text("a 5\" nail"), "a 5'' nail");
        assert_eq!(comment_text("(*) {x| {y}"), "( * ) { x| {y}");
        assert_eq!(comment_text("{p2| {q'| {é|"), "{ p2| { q'| { é|");
    }

    #[test]
    fn names_and_functions_are_told_from_computations() {
        assert_eq!(standard_path("Stdlib.(+.)").unwrap(), "( +. )");
        assert_eq!(standard_path("(mod)").unwrap(), "( mod )");
        assert_eq!(standard_path("Pervasives.abs").unwrap(), "abs");
        assert!(is_plain_value("(fun x -> (x))") && !is_plain_value("(fun x -> x) (f ())"));
        assert!(is_identity("fun x -> x") && !is_identity("fun x -> y"));
        assert_eq!(evident_arity("fun a () (Some b) -> b"), 2);
    }

    #[test]
    fn only_arithmetic_is_taken_for_harmless() {
        assert!(is_arithmetic("( *. )") && is_arithmetic("fun x y -> x + 2 * y"));
        assert!(!is_arithmetic("(:=)") && !is_arithmetic("(!)") && !is_arithmetic("(/)"));
        assert!(!is_arithmetic("fun v i -> v.(i)") && !is_arithmetic("print_int"));
    }
}
