//! OCaml's keywords in a `.gadt` file. Each is a name like any other throughout a file that binds
//! it, or that opens a module which does.

use rustc_hash::FxHashSet;

use super::ocaml::{keyword, operator_name};
use super::regions::{Region, regions, starts_exception};
use super::symbols;
use super::token::{ENDINGS, Token, set};
use super::words::Words;

/// The words that are keywords only where they are not names.
pub const SOFT_KEYWORDS: [&str; 17] = [
    "and",
    "asr",
    "do",
    "done",
    "downto",
    "exception",
    "for",
    "land",
    "lor",
    "lsl",
    "lsr",
    "lxor",
    "mod",
    "to",
    "true",
    "try",
    "while",
];

/// `opened` are the soft keywords that the opened modules define.
pub fn classify(words: &mut Words<'_>, opened: &[&str]) {
    let mut uses_core = symbols::join(words);
    let mut places = regions(words, true);
    let mut names = bound(words, &places, opened);
    if names.contains("exception") {
        places = regions(words, false);
        names = bound(words, &places, opened);
    }
    for (index, &region) in places.iter().enumerate() {
        if let Some(token) = kind_of(words, index, region, &names) {
            uses_core |= token != Token::And;
            words.tokens[index] = token;
        }
        uses_core |= region == Region::OcamlDeclaration;
    }
    let is_true = |words: &Words<'_>, index: usize| {
        words.token(index) == Token::Lower
            && words.text(index) == "true"
            && words.token_before(index) != Token::Dot
    };
    // In a file with nothing else of OCaml's, the case `true -> …` binds a name.
    let in_case = |index: usize| places[index] == Region::Case && is_true(words, index);
    if !names.contains("true") && (uses_core || !(0..places.len()).any(in_case)) {
        for index in 0..places.len() {
            if is_true(words, index) {
                words.tokens[index] = Token::Upper;
            }
        }
    }
    mark_stated(words, &places, uses_core);
    join_by_region(words, &places);
}

/// The soft keywords that stand where a name is bound.
fn bound<'s>(words: &Words<'s>, places: &[Region], opened: &[&'s str]) -> FxHashSet<&'s str> {
    let binds = |&index: &usize| match (places[index], words.text(index)) {
        (Region::Expression | Region::OcamlDeclaration, _) | (Region::Case, "true") => false,
        // The field of a record pattern, as in `{ on = true }`.
        (_, "true") if words.token_before(index) == Token::Equal => false,
        (Region::Case, "exception") => {
            !set!(Upper | Lower | Underscore | LeftParenthesis).contains(words.token(index + 1))
        }
        (_, text) => SOFT_KEYWORDS.contains(&text),
    };
    let names = (0..places.len()).filter(|it| words.token(*it) == Token::Lower);
    let own = names.filter(binds).map(|it| words.text(it));
    own.chain(opened.iter().copied()).collect()
}

fn kind_of(
    words: &Words<'_>,
    index: usize,
    region: Region,
    names: &FxHashSet<&str>,
) -> Option<Token> {
    set!(False | Lower)
        .contains(words.token(index))
        .then_some(())?;
    let (text, before) = (words.text(index), words.token_before(index));
    match (words.token(index), region) {
        (Token::False, Region::Annotation | Region::Declaration) => None,
        (Token::False, _) => (before != Token::Assert).then_some(Token::Upper),
        (Token::Lower, _) if before == Token::Dot => None,
        (Token::Lower, Region::OcamlDeclaration) => match text {
            "exception" if starts_exception(words, index) => Some(Token::TopType),
            "and" | "of" | "mutable" => Some(keyword(text)),
            _ => None,
        },
        (Token::Lower, _)
            if text == "and"
                && !ENDINGS
                    .union(set!(RightBracket | Semicolon))
                    .contains(before) =>
        {
            None
        }
        (Token::Lower, _) if text != "true" && SOFT_KEYWORDS.contains(&text) => {
            (!names.contains(text)).then(|| keyword(text))
        }
        _ => None,
    }
}

/// Makes a [`Token::TypeColon`] of each `:` of a definition that one of OCaml's types follows.
fn mark_stated(words: &mut Words<'_>, places: &[Region], uses_core: bool) {
    const PREDEFINED: [&str; 8] = [
        "bool", "bytes", "char", "exn", "float", "int", "string", "unit",
    ];
    let declared = (0..places.len()).filter(|it| places[*it] == Region::OcamlDeclaration);
    let known: FxHashSet<&str> = declared
        .map(|it| words.text(it))
        .chain(PREDEFINED)
        .collect();
    for colon in 1..places.len() {
        if places[colon - 1..=colon] != [Region::Header, Region::Annotation] {
            continue;
        }
        let end = (colon..places.len()).find(|it| places[*it] != Region::Annotation);
        let inside = colon + 1..end.unwrap_or(places.len());
        let (mut fits, mut only_fits_ocaml, mut names_type) = (true, false, false);
        for index in inside.clone() {
            let (token, before) = (words.token(index), words.token_before(index));
            fits &= set!(Lower | Quote | Star | Arrow | Comma | Underscore | Dot).contains(token)
                || set!(LeftParenthesis | RightParenthesis).contains(token)
                || token == Token::Upper && words.token(index + 1) == Token::Dot;
            only_fits_ocaml |= set!(Quote | Star | Underscore | Dot).contains(token)
                || token == Token::Lower && set!(Lower | RightParenthesis).contains(before);
            names_type |= token == Token::Lower && known.contains(words.text(index));
        }
        // Only in a local `let rec` can a variable alone be a useful scheme.
        let is_start = |it: &usize| places[*it] != Region::Header || words.token(*it) == Token::Let;
        let is_result = inside.len() == 1
            && (0..colon).rfind(is_start).is_some_and(|it| {
                words.at_margin(it)
                    || words.token(it) == Token::Let && words.token(it + 1) != Token::Rec
            });
        if fits && (only_fits_ocaml || names_type && (uses_core || is_result)) {
            words.tokens[colon] = Token::TypeColon;
        }
    }
}

/// Makes one word of `( + )`, and of the `<-` of an assignment.
fn join_by_region(words: &mut Words<'_>, places: &[Region]) {
    let (mut openers, mut selection_ends) = (Vec::new(), FxHashSet::default());
    for (index, &token) in words.tokens.iter().enumerate() {
        if set!(LeftParenthesis | LeftBracket).contains(token) {
            openers.push(words.token_before(index) == Token::Dot);
        } else if set!(RightParenthesis | RightBracket).contains(token)
            && openers.pop() == Some(true)
        {
            selection_ends.insert(index + 1);
        }
    }
    words.rejoin(|words, index| {
        let in_expression = places[index] == Region::Expression;
        match words.token(index) {
            Token::LeftParenthesis
                if in_expression
                    || places[index] == Region::Declaration
                    || words.token(index + 1) != Token::Bang =>
            {
                operator_name(words, index)
            }
            Token::Less if in_expression => {
                symbols::assigns(words, index, selection_ends.contains(&index))
                    .then_some((Token::LeftArrow, index + 1))
            }
            _ => None,
        }
    });
}
