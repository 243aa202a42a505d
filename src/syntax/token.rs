//! The words of the language, and sets of them.

use logos::Logos;

/// The kind of a word. Its text is found through its place.
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(
    skip r"[ \t\n\r\x0B\x0C\u{A0}\u{2000}-\u{200B}\u{2028}\u{2029}\u{202F}\u{205F}\u{2060}\u{3000}\u{FEFF}]+"
)]
pub enum Token {
    #[regex(r"[a-z][A-Za-z0-9_']*|_[A-Za-z0-9_']+")]
    Lower,
    #[regex(r"[A-Z][A-Za-z0-9_']*")]
    Upper,
    #[regex(r"[0-9][0-9_]*|0[xX][0-9a-fA-F][0-9a-fA-F_]*|0[oO][0-7][0-7_]*|0[bB][01][01_]*")]
    Integer,
    #[regex(r"[0-9][0-9_]*(\.[0-9_]*([eE][+-]?[0-9][0-9_]*)?|[eE][+-]?[0-9][0-9_]*)")]
    Float,
    #[regex(r"'([^'\\\n]|\\[^\n][0-9a-fA-F]{0,3})'")]
    Char,
    /// The lexer extends it to the closing quote.
    #[token("\"")]
    String,
    /// The lexer skips to its end.
    #[token("(*")]
    Comment,

    #[token("as")]
    As,
    #[token("assert")]
    Assert,
    #[token("datacons")]
    #[token("newcons")]
    Datacons,
    #[token("datatype")]
    #[token("newtype")]
    Datatype,
    #[token("efunction")]
    Efunction,
    #[token("eif")]
    Eif,
    #[token("else")]
    Else,
    #[token("ematch")]
    Ematch,
    #[token("external")]
    External,
    #[token("false")]
    False,
    #[token("fun")]
    Fun,
    #[token("function")]
    Function,
    #[token("if")]
    If,
    #[token("in")]
    In,
    #[token("let")]
    Let,
    #[token("match")]
    Match,
    #[token("rec")]
    Rec,
    #[token("runtime_failure")]
    RuntimeFailure,
    #[token("test")]
    Test,
    #[token("then")]
    Then,
    #[token("type")]
    Type,
    #[token("when")]
    When,
    #[token("with")]
    With,

    // Words that are also names of values.
    #[token("all")]
    All,
    #[token("ex")]
    #[token("exists")]
    Ex,
    #[token("max")]
    Max,
    #[token("min")]
    Min,
    #[token("num")]
    Num,

    #[token("∀")]
    #[token("\\A")]
    ForAllSign,
    #[token("∃")]
    #[token("\\E")]
    ExistsSign,
    #[regex("[-−]>|→")]
    Arrow,
    #[regex("[-−][-−]>|⟶")]
    LongArrow,
    #[token("<")]
    Less,
    #[regex("<=|[≤⩽≦]")]
    AtMost,
    #[token("=")]
    Equal,
    #[regex("<>|≠")]
    Different,
    #[regex(">=|[≥⩾≧]")]
    AtLeast,
    #[token(">")]
    Greater,
    #[regex("&&|∧")]
    Conjunction,
    #[regex(r"\|\||∨")]
    Disjunction,
    #[token("+")]
    Plus,
    #[regex("[-−–]")]
    Minus,
    #[regex("[*∗×]")]
    Star,
    #[token("/")]
    Slash,
    #[token("+=")]
    PlusEqual,
    #[token("(")]
    LeftParenthesis,
    #[token(")")]
    RightParenthesis,
    #[token("[")]
    LeftBracket,
    #[token("]")]
    RightBracket,
    #[token("|")]
    Bar,
    #[token("!")]
    Bang,
    #[token("_")]
    Underscore,
    #[token(",")]
    Comma,
    #[token(":")]
    Colon,
    #[token(";")]
    Semicolon,
    #[token(";;")]
    DoubleSemicolon,
    #[token(".")]
    Dot,
    #[token("..")]
    DotDot,
    /// Punctuation of other languages. `symbols` sorts out that of OCaml.
    #[regex(r"::|:=|==|!=|=>|\|>|[-+*/]\.|[@^{}%&']")]
    Foreign,

    // The rest have no spelling of their own. Most are told apart by `context`.
    /// A character that starts no word.
    Unknown,
    /// A literal whose fault has been reported.
    Invalid,
    /// An `Upper` before a dot.
    Module,
    /// A `let` that no `in` answers, at the margin: it can only start an item.
    TopLet,
    /// Any other `let` that no `in` answers.
    LoneLet,
    /// A `)` that closes nothing.
    LoneParenthesis,
    /// A `type` or an `exception` that starts an item.
    TopType,
    /// The `:` of a definition, before a type in OCaml's notation.
    TypeColon,
    /// A name at the margin that starts something like an item, such as `f x =`.
    Stray,
    And,
    Open,
    Val,
    /// After the last word.
    EndOfFile,

    // The words that OCaml adds.
    Begin,
    Class,
    Constraint,
    Do,
    Done,
    End,
    Exception,
    For,
    Functor,
    Include,
    Inherit,
    Initializer,
    Lazy,
    Method,
    /// `private`, `virtual` or `nonrec`.
    Modifier,
    ModuleKeyword,
    Mutable,
    New,
    Object,
    Of,
    Sig,
    Struct,
    /// `to` or `downto`.
    To,
    Try,
    While,
    LeftBrace,
    RightBrace,
    LeftArray,
    RightArray,
    LeftArrow,
    ColonColon,
    ColonEqual,
    ColonGreater,
    /// An operator with no kind of its own. Its text gives its precedence.
    Infix,
    /// `-.` or `+.`, which can stand before one operand too.
    FloatSign,
    Prefix,
    /// `~name:` or `?name:`.
    Label,
    /// `~` or `?`.
    Tilde,
    Backquote,
    Quote,
    Hash,
    LetOperator,
    AndOperator,
    /// The `.%` of `a.%(i)`.
    DotOperator,
    /// `[@`, with any number of `@`.
    Attribute,
    /// `[%`, and after `ocaml::classify` all up to its `]`.
    Extension,
    /// A numeral such as `1L`.
    Suffixed,
}

/// A set of kinds of word.
#[derive(Clone, Copy)]
pub struct TokenSet(u128);

/// The set of the listed kinds.
macro_rules! set {
    ($($token:ident)|+) => {
        const { $crate::syntax::token::TokenSet::of(&[$($crate::syntax::token::Token::$token),+]) }
    };
}
pub(super) use set;

pub const VALUE_NAMES: TokenSet = set!(Lower | All | Ex | Max | Min | Num);
pub const LITERALS: TokenSet = set!(Integer | Float | Char | String);
pub const COMPARISONS: TokenSet = set!(Less | AtMost | Equal | Different | AtLeast | Greater);
pub const LETS: TokenSet = set!(Let | LoneLet | TopLet);

/// The words that no item continues with.
pub const BOUNDARIES: TokenSet = set!(Datatype | Datacons | External | TopType | TopLet)
    .union(set!(Open | Val | Stray | DoubleSemicolon | EndOfFile));

/// The words that an expression, a pattern or a type can end with.
pub const ENDINGS: TokenSet = VALUE_NAMES
    .union(LITERALS)
    .union(set!(Upper | RightParenthesis | False | Type | Invalid))
    .union(set!(Done | RightArray | RightBrace));

impl TokenSet {
    pub const fn of(tokens: &[Token]) -> TokenSet {
        match tokens {
            [] => TokenSet(0),
            [first, rest @ ..] => TokenSet(1 << *first as u32).union(TokenSet::of(rest)),
        }
    }

    pub const fn union(self, other: TokenSet) -> TokenSet {
        TokenSet(self.0 | other.0)
    }

    pub fn contains(self, token: Token) -> bool {
        self.0 >> token as u32 & 1 == 1
    }
}
