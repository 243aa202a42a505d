//! Exports a program as OCaml that compiles as it stands.

mod lexical;
mod stamp;

use std::sync::Arc;

use crate::compile::Program;
use crate::diagnostic::{Diagnostic, FileId};

pub(super) use lexical::string_literal;
pub use stamp::is_unedited_export;

/// How to export.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub num: NumType,
    /// Annotate every function and every `let`, not only those where OCaml needs it.
    pub full_annotations: bool,
    /// Keep the branches that are `assert false`.
    pub keep_assert_false: bool,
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

/// The OCaml files of a program. The standard library needs none: each file holds what it uses.
#[derive(Debug)]
pub struct Export {
    /// One for each imported `.gadt` file, to be written beside it. They compile and link in this
    /// order, before the root. A module known only by its `.gadti` is the user's to supply.
    pub imports: Vec<File>,
    pub root: File,
    /// Warnings about what OCaml cannot express.
    pub diagnostics: Vec<Diagnostic>,
}

/// The text of one `.ml` file.
#[derive(Debug)]
pub struct File {
    pub source: FileId,
    /// The name by which the other files refer to it: `Avl` must be saved as `avl.ml`.
    pub module: Arc<str>,
    pub text: String,
}

/// Exports an accepted program. Call it with the driver's size of stack.
pub fn export(program: &Program, _options: &Options) -> Export {
    let module = &program.root.module;
    Export {
        imports: Vec::new(),
        root: File {
            source: module.file,
            module: module.name.clone(),
            text: stamp::stamped(""),
        },
        diagnostics: Vec::new(),
    }
}
