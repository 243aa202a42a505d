//! The parts that the grammar can find missing.

/// What the grammar needed and did not find.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expected {
    Item,
    EndOfDefinition,
    EndOfDeclaration,
    Expression,
    Condition,
    Pattern,
    Parameter,
    /// What a `let` defines.
    Defined,
    Type,
    Atom,
    Comparison,
    Sort,
    ValueName,
    TypeName,
    ConstructorName,
    ModuleName,
    /// The `x` of `M.x`.
    Member,
    Then,
    With,
    BranchArrow,
    FunArrow,
    DefiningEqual,
    AssertedEqual,
    Colon,
    Dot,
    /// The `= ..` of `type T = ..`.
    OpenType,
    EqualAndCode,
    Code,
    /// The `)` or `in` after an expression, a pattern or a type.
    Closer,
    Module,
    FieldName,
    To,
    Do,
    In,
    Equal,
}

impl Expected {
    /// Whether what came before was complete, so that the next word is one too many.
    pub fn is_an_end(self) -> bool {
        matches!(
            self,
            Expected::EndOfDefinition | Expected::EndOfDeclaration | Expected::Closer
        )
    }

    pub fn description(self) -> &'static str {
        match self {
            Expected::Item => "a definition or a declaration",
            Expected::EndOfDefinition => "the end of the definition",
            Expected::EndOfDeclaration => "the end of the declaration",
            Expected::Expression => "an expression",
            Expected::Condition => "a condition",
            Expected::Pattern => "a pattern",
            Expected::Parameter => "a parameter",
            Expected::Defined => "a name or a pattern",
            Expected::Type => "a type",
            Expected::Atom => "a constraint",
            Expected::Comparison => "a comparison such as `<=`",
            Expected::Sort => "`type` or `num`",
            Expected::ValueName | Expected::Member => "a name",
            Expected::TypeName => "the name of a type",
            Expected::ConstructorName => "the name of a constructor",
            Expected::ModuleName => "the name of a module",
            Expected::Then => "`then`",
            Expected::With => "`with`",
            Expected::BranchArrow | Expected::FunArrow => "`->`",
            Expected::DefiningEqual | Expected::AssertedEqual | Expected::Equal => "`=`",
            Expected::Colon => "`:` and a type",
            Expected::Dot => "the `.` that ends the quantifier",
            Expected::OpenType => "`= ..`",
            Expected::EqualAndCode => "`=` and a string of OCaml",
            Expected::Code => "a string",
            Expected::Closer => "a closing word",
            Expected::Module => "a module",
            Expected::FieldName => "the name of a field",
            Expected::To => "`to` or `downto`",
            Expected::Do => "`do`",
            Expected::In => "`in`",
        }
    }
}
