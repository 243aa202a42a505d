//! The settings of an export.

/// How to export.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub num: NumType,
    /// Annotate every function and every `let`, not only those where OCaml needs it.
    pub full_annotations: bool,
    /// Keep the branches that are `assert false`.
    pub keep_assert_false: bool,
    /// Have each function test its precondition when another module calls it. Numbers must be `int`s.
    pub guards: bool,
    /// Give the root an `.mli`.
    pub signature: bool,
    /// The most threads to work on, or zero for one on each core. The text does not depend on it.
    pub jobs: usize,
}

/// The OCaml type that stands for `Num`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum NumType {
    #[default]
    Int,
    /// The type `t`, with numerals through `t_of_int`.
    Type(String),
    /// The type `M.t`, with numerals through `M.of_int`.
    Module(String),
}
