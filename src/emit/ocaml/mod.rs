//! Exports a program as OCaml that compiles as it stands.
//!
//! First the whole program is looked at: `catalogue` names its types and values, and `surveys`
//! finds its effects and GADT matches. Then each `file` is written: `translate` turns definitions
//! into `code`, and `layout` turns that into text.

mod catalogue;
mod code;
mod contracts;
mod convention;
mod conversion;
mod counterpart;
mod declarations;
mod external;
mod file;
mod generalise;
mod guard;
mod layout;
mod lexical;
mod mli;
mod notation;
mod number;
mod options;
mod reports;
mod representation;
mod requirements;
mod scope;
mod shape;
mod survey;
mod surveys;
mod translate;

use rustc_hash::FxHashMap;

use crate::compile::{Program, Provenance};
use crate::diagnostic::Diagnostic;
use crate::logic::TypeName;
use crate::resolve::module::Value;
use crate::resolve::tree::GlobalId;
use catalogue::{Catalogue, UnitId};
use number::Arithmetic;
use scope::Context;
use surveys::Surveys;

pub use contracts::signature;
pub use file::File;
pub(super) use lexical::string_literal;
pub use options::{NumType, Options};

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

/// The comments by which an interface tells its users what it cannot otherwise say of its OCaml.
#[derive(Default)]
pub struct Conventions {
    pub values: FxHashMap<GlobalId, String>,
    pub types: FxHashMap<TypeName, String>,
}

/// Exports an accepted program. Call it with the driver's size of stack.
pub fn export(program: &Program, options: &Options) -> Export {
    Study::new(program, &options.num).export(options)
}

/// What is known of a whole program, for its export and for its interface.
pub struct Study<'a> {
    arithmetic: Arithmetic,
    catalogue: Catalogue<'a>,
    surveys: Surveys,
}

impl<'a> Study<'a> {
    pub fn new(program: &'a Program, num: &NumType) -> Study<'a> {
        let arithmetic = Arithmetic::new(num);
        let int_is_num = !arithmetic.has_literals() && conversion::mixes_numbers(program);
        let catalogue = Catalogue::new(program, int_is_num);
        let surveys = Surveys::new(&catalogue, arithmetic.has_literals());
        Study {
            arithmetic,
            catalogue,
            surveys,
        }
    }

    pub fn program(&self) -> &'a Program {
        self.catalogue.program
    }

    /// See [`export`]. The type of numbers in the options is the one that it was made with.
    pub fn export(&self, options: &Options) -> Export {
        let (
            Study {
                arithmetic,
                catalogue,
                surveys,
            },
            program,
        ) = (self, self.program());
        let mut diagnostics = Vec::new();
        let mut write = |id| {
            let context = Context {
                catalogue,
                surveys,
                arithmetic: arithmetic.among(&catalogue.entry(id).value_names),
                options,
            };
            let (file, warnings) = file::file(&context, id);
            diagnostics.extend(warnings);
            file
        };
        let imports = (program.imports.iter().enumerate())
            .filter(|(_, unit)| unit.provenance == Provenance::Source)
            .map(|(position, _)| write(UnitId(position)))
            .collect();
        let root = write(UnitId(program.imports.len()));
        diagnostics.sort_by_key(|found| (found.primary.span, found.code));
        diagnostics.dedup();
        Export {
            imports,
            root,
            diagnostics,
        }
    }

    /// Those of the module with this key.
    pub fn conventions(&self, key: &str) -> Conventions {
        let Study {
            catalogue, surveys, ..
        } = self;
        let Some(id) = catalogue.unit_named(key) else {
            return Conventions::default();
        };
        let thunks = (catalogue.module(id).globals()).filter(|it| surveys.callee(it.0).is_thunk);
        let usage = |(global, value): (_, &Value)| {
            (
                global,
                convention::comment(&format!("{} ()", lexical::value_name(&value.name))),
            )
        };
        let displaced = catalogue
            .entry(id)
            .types
            .iter()
            .filter(|it| it.1.is_displaced);
        Conventions {
            values: thunks.map(usage).collect(),
            types: displaced
                .map(|(name, it)| (name.clone(), convention::comment(&it.name)))
                .collect(),
        }
    }
}
