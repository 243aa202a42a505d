//! Settles the words whose kind depends on their neighbours, so that the grammar can
//! choose by the next word alone.
//!
//! `and`, `open`, `val`, `begin` and `end` are names, except where no program that uses
//! them as names could have them. The `let`s are paired with their `in`s, which keeps an
//! unfinished definition from swallowing the next one.

use super::token::{
    BOUNDARIES, COMPARISONS, ENDINGS, LETS, LITERALS, Token, TokenSet, VALUE_NAMES, set,
};
use super::words::Words;

pub fn classify(words: &mut Words<'_>) {
    pair_lets(words);
    let mut context = Context::default();
    for index in 0..words.tokens.len() {
        let token = context.kind_of(words, index);
        context.pass(token, words.token_before(index));
        if let Some(slot) = words.tokens.get_mut(index) {
            *slot = token;
        }
    }
    find_groups(words);
}

/// Tells `(n <= 1 || k = 2)` from the `(n + 1)` of `(n + 1) <= k`: a type holds a word of
/// formulas only inside brackets of its own.
fn find_groups(words: &mut Words<'_>) {
    const OF_FORMULAS: TokenSet = COMPARISONS.union(set!(Conjunction | Disjunction | Bar | False));
    // For each open `[`, the parentheses that are open inside it.
    let mut brackets: Vec<Vec<usize>> = Vec::new();
    for (index, &token) in words.tokens.iter().enumerate() {
        match (token, brackets.last_mut()) {
            (Token::LeftBracket, _) => brackets.push(Vec::new()),
            (_, None) => {}
            (Token::RightBracket, _) => drop(brackets.pop()),
            (Token::LeftParenthesis, Some(open)) => open.push(index),
            (Token::RightParenthesis, Some(open)) => drop(open.pop()),
            // Those further out are groups too, so none needs another look.
            (_, Some(open)) if OF_FORMULAS.contains(token) => words.groups.extend(open.drain(..)),
            _ if BOUNDARIES.contains(token) => brackets.clear(),
            _ => {}
        }
    }
}

fn pair_lets(words: &mut Words<'_>) {
    let mut unanswered = Vec::new();
    let mut in_this_item = 0_usize;
    for (index, token) in words.tokens.iter().enumerate() {
        match token {
            Token::Let if words.token_before(index) != Token::External => {
                unanswered.push(index);
                in_this_item += 1;
            }
            Token::In if in_this_item > 0 => {
                unanswered.pop();
                in_this_item -= 1;
            }
            _ if BOUNDARIES.contains(*token) => in_this_item = 0,
            _ => {}
        }
    }
    for index in unanswered {
        let at_margin = words.at_margin(index);
        if let Some(slot) = words.tokens.get_mut(index) {
            *slot = if at_margin {
                Token::TopLet
            } else {
                Token::LoneLet
            };
        }
    }
}

#[derive(Default)]
struct Context {
    /// The current item is a `let`.
    in_definition: bool,
    in_formula: bool,
    scope: Scope,
    outer_scopes: Vec<Scope>,
    open_parentheses: usize,
    /// The `begin`s among those.
    open_blocks: usize,
    open_is_a_name: bool,
    /// Settled by the first `begin` of the file.
    begin_is_a_name: Option<bool>,
}

/// The inside of an item, of a pair of parentheses, or of a `let … in`.
#[derive(Clone, Copy, Default)]
struct Scope {
    parenthesized: bool,
    /// The next `=` is that of a `let`, an `external` or an `assert type`.
    awaiting_equal: bool,
    in_condition: bool,
}

impl Context {
    fn kind_of(&mut self, words: &Words<'_>, index: usize) -> Token {
        let before = words.token_before(index);
        match words.token(index) {
            Token::Upper if words.token(index + 1) == Token::Dot => Token::Module,
            Token::RightParenthesis if self.open_parentheses == 0 => Token::LoneParenthesis,
            Token::Type if starts_type_item(words, index) => Token::TopType,
            Token::Lower => match words.text(index) {
                "and" if self.starts_binding(words, index) => Token::And,
                "val" if self.starts_val(words, index) => Token::Val,
                "open" if self.starts_open(words, index) => Token::Open,
                "open" => {
                    self.open_is_a_name |=
                        !LETS.contains(before) || words.token(index + 2) != Token::In;
                    Token::Lower
                }
                "begin" if self.starts_block(before) => {
                    self.open_blocks += 1;
                    Token::LeftParenthesis
                }
                "end" if self.open_blocks > 0 => {
                    self.open_blocks -= 1;
                    Token::RightParenthesis
                }
                _ if self.is_stray(words, index) => Token::Stray,
                _ => Token::Lower,
            },
            token => token,
        }
    }

    fn pass(&mut self, token: Token, before: Token) {
        if BOUNDARIES.contains(token) {
            *self = Context {
                open_is_a_name: self.open_is_a_name,
                begin_is_a_name: self.begin_is_a_name,
                ..Context::default()
            };
        }
        match token {
            Token::Let | Token::LoneLet | Token::TopLet if before != Token::External => {
                self.in_definition = true;
                self.enter(false);
                self.scope.awaiting_equal = true;
            }
            Token::In if !self.scope.parenthesized => self.leave(),
            Token::LeftParenthesis => {
                self.open_parentheses += 1;
                self.enter(true);
            }
            Token::RightParenthesis => {
                self.open_parentheses = self.open_parentheses.saturating_sub(1);
                while !self.scope.parenthesized && !self.outer_scopes.is_empty() {
                    self.leave();
                }
                self.leave();
            }
            Token::And | Token::External | Token::For => self.scope.awaiting_equal = true,
            Token::Type if before == Token::Assert => self.scope.awaiting_equal = true,
            Token::Equal if !self.in_formula => self.scope.awaiting_equal = false,
            Token::If | Token::Eif | Token::When | Token::Assert => self.scope.in_condition = true,
            Token::Then | Token::Arrow | Token::Semicolon | Token::False => {
                self.scope.in_condition = false;
            }
            Token::LeftBracket => self.in_formula = true,
            Token::RightBracket => self.in_formula = false,
            _ => {}
        }
    }

    fn enter(&mut self, parenthesized: bool) {
        self.outer_scopes.push(self.scope);
        self.scope = Scope {
            parenthesized,
            ..Scope::default()
        };
    }

    fn leave(&mut self) {
        self.scope = self.outer_scopes.pop().unwrap_or_default();
    }

    /// Whether an `=` here would belong to nothing that is under way.
    fn is_between_bindings(&self) -> bool {
        let scope = self.scope;
        !(scope.parenthesized || scope.awaiting_equal || scope.in_condition || self.in_formula)
    }

    fn in_header(&self) -> bool {
        self.in_definition && self.scope.awaiting_equal
    }

    fn starts_binding(&self, words: &Words<'_>, index: usize) -> bool {
        self.in_definition
            && self.is_between_bindings()
            && VALUE_NAMES.contains(words.token(index + 1))
            && is_header(words, index + 1)
    }

    fn starts_val(&self, words: &Words<'_>, index: usize) -> bool {
        !self.in_header()
            && VALUE_NAMES.contains(words.token(index + 1))
            && words.token(index + 2) == Token::Colon
    }

    fn starts_open(&self, words: &Words<'_>, index: usize) -> bool {
        let before = words.token_before(index);
        let after_an_item =
            ENDINGS.contains(before) || set!(DoubleSemicolon | DotDot).contains(before);
        if words.at_margin(index) && !self.open_is_a_name && !self.in_header() {
            return after_an_item || words.token(index + 1) == Token::Upper;
        }
        let before_an_item = BOUNDARIES.union(LETS).contains(words.token(index + 2))
            || matches!(words.text(index + 2), "open" | "val" | "type");
        after_an_item
            && words.token(index + 1) == Token::Upper
            && before_an_item
            && (!self.open_is_a_name || !self.in_definition || words.at_margin(index))
    }

    /// A name is bound before it is used, and no pattern starts after these words.
    fn starts_block(&mut self, before: Token) -> bool {
        let is_a_use = set!(Then | Else | Arrow | Equal | In | Semicolon).contains(before)
            || set!(Do | Try | ColonEqual | LeftArrow).contains(before);
        !*self.begin_is_a_name.get_or_insert(!is_a_use)
    }

    fn is_stray(&self, words: &Words<'_>, index: usize) -> bool {
        let before = words.token_before(index);
        ENDINGS.contains(before)
            && self.is_between_bindings()
            && words.at_margin(index)
            && is_header(words, index)
    }
}

pub fn starts_type_item(words: &Words<'_>, index: usize) -> bool {
    let before = words.token_before(index);
    let after_assert_equal =
        before == Token::Equal && words.token_before(index - 1) == Token::Assert;
    let is_sort = set!(Colon | Star).contains(before) && words.token(index + 1) != Token::Upper;
    let continues = is_sort || after_assert_equal || set!(Assert | External).contains(before);
    let is_meant = words.starts_line(index)
        || words.token(index + 1) == Token::Upper
        || declares_ocaml_type(words, index);
    !continues && is_meant
}

/// Whether the `type` at `index` has parameters, a name and a `=` after it, and is no parameter itself.
fn declares_ocaml_type(words: &Words<'_>, index: usize) -> bool {
    let is_parameter = |at: &usize| {
        set!(Quote | Comma | LeftParenthesis | RightParenthesis).contains(words.token(*at))
            || words.token_before(*at) == Token::Quote && words.token(*at) == Token::Lower
    };
    let mut after = (index + 1..)
        .skip_while(is_parameter)
        .map(|it| words.token(it));
    let mut before = (0..index).rev().map(|it| words.token(it));
    (after.next(), after.next()) == (Some(Token::Lower), Some(Token::Equal))
        && !matches!(
            before.find(|it| !VALUE_NAMES.contains(*it)),
            Some(Token::Let | Token::Rec)
        )
}

/// Whether the words from `index` read as a name and parameters, up to an `=` or a `:`.
fn is_header(words: &Words<'_>, index: usize) -> bool {
    let simple = VALUE_NAMES
        .union(LITERALS)
        .union(set!(Upper | Dot | Underscore | Bang));
    let mut depth = 0_usize;
    for index in index + 1.. {
        match words.token(index) {
            Token::Equal | Token::Colon | Token::TypeColon => return depth == 0,
            Token::LeftParenthesis => depth += 1,
            Token::RightParenthesis if depth > 0 => depth -= 1,
            Token::Comma | Token::Bar | Token::As | Token::Minus if depth > 0 => {}
            // Another header would start here, so no word is scanned for two of them.
            Token::Lower if words.text(index) == "and" || words.at_margin(index) => break,
            token if simple.contains(token) => {}
            _ => break,
        }
    }
    false
}
