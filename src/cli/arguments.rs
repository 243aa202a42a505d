//! The grammar of the command line.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::{Args, CommandFactory, FromArgMatches, Parser, Subcommand, ValueEnum, ValueHint};

use super::legacy;

const AFTER_HELP: &str = "\
For dir/f.gadt, it prints the scheme of each definition and writes dir/f.gadti and dir/f.ml.
For f.ml, or a folder of such files, it prints contracts and checks every index; it writes nothing.
Options may also be spelled with one dash and underscores, as in -no_ml.

Exit status: 0 accepted; 2 the program or the call is wrong; 3 a stated limit was reached.";

/// Infers types, preconditions and postconditions, and exports OCaml.
#[derive(Debug, Parser)]
#[command(
    name = "invargent",
    version,
    after_help = AFTER_HELP,
    args_conflicts_with_subcommands = true,
    subcommand_negates_reqs = true,
    arg_required_else_help = true,
    args_override_self = true
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub build: BuildArguments,
    /// The solver-tuning flags that were given, which have no effect.
    #[arg(skip)]
    pub ignored: Vec<String>,
}

#[derive(Debug, Args)]
pub struct BuildArguments {
    /// .gadt files, .ml files, or folders of .ml files; - is standard input
    #[arg(value_name = "FILE", required = true, value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,
    /// Also look for modules in DIR; may be repeated
    #[arg(short = 'I', long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub include: Vec<PathBuf>,
    /// Write nothing; fail unless the schemes are as general as the .gadti says
    #[arg(long, conflicts_with_all = ["smt2", "horn", "ml_file"])]
    pub check: bool,
    /// Run again whenever a file, or a module that it opens, is saved
    #[arg(long)]
    pub watch: bool,
    /// Use at most N threads [default: one for each core]
    #[arg(short, long, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,

    /// Show what needs NAME's precondition, and its local invariants
    #[arg(long, value_name = "NAME", help_heading = "Reports")]
    pub explain: Option<String>,
    /// Print the clauses of each definition, or of NAME
    #[arg(long, value_name = "NAME", num_args = 0..=1, require_equals = true)]
    #[arg(conflicts_with = "json", help_heading = "Reports")]
    pub dump_constraints: Option<Option<String>>,
    /// Print each step of the search for each definition, or for NAME
    #[arg(long, value_name = "NAME", num_args = 0..=1, require_equals = true)]
    #[arg(conflicts_with = "json", help_heading = "Reports")]
    pub trace: Option<Option<String>>,
    /// Print schemes and reports as one line of JSON for each file
    #[arg(long, help_heading = "Reports")]
    pub json: bool,
    /// Print reports in full, or as file:line:col: error: message
    #[arg(
        long,
        value_enum,
        default_value_t,
        conflicts_with = "json",
        help_heading = "Reports"
    )]
    pub format: Format,
    /// Fail, and write nothing, if there is a warning
    #[arg(long, help_heading = "Reports")]
    pub deny_warnings: bool,
    /// Print only the reports
    #[arg(short, long, conflicts_with = "inform", help_heading = "Reports")]
    pub quiet: bool,
    /// Print each scheme as soon as it is inferred
    #[arg(long, help_heading = "Reports")]
    pub inform: bool,
    /// Print the time that each scheme took
    #[arg(long, help_heading = "Reports")]
    pub time: bool,
    /// Do not warn of unreachable branches
    #[arg(long, overrides_with = "force_no_dead_code", help_heading = "Reports")]
    pub allow_dead_code: bool,
    /// Make an unreachable branch an error
    #[arg(long, help_heading = "Reports")]
    pub force_no_dead_code: bool,
    /// Give else branches no premise
    #[arg(long)]
    pub if_else_no_when: bool,
    /// Prove over 63-bit integers: what may wrap around is any number
    #[arg(long)]
    pub overflow: bool,

    /// Do not write the .gadti file
    #[arg(long, help_heading = "Files written")]
    pub no_sig: bool,
    /// Do not write the .ml file
    #[arg(long, help_heading = "Files written")]
    pub no_ml: bool,
    /// Write the OCaml to FILE
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    #[arg(help_heading = "Files written")]
    pub ml_file: Option<PathBuf>,
    /// Replace the .ml file even if it was written or edited by hand
    #[arg(long, help_heading = "Files written")]
    pub overwrite_ml: bool,
    /// Also write a .mli file, with the contracts as doc comments
    #[arg(long, conflicts_with_all = ["no_ml", "check"], help_heading = "Files written")]
    pub mli: bool,
    /// Write the proof obligations as SMT-LIB queries to a .smt2 file
    #[arg(long, help_heading = "Files written")]
    pub smt2: bool,
    /// Write the clauses in SMT-LIB's HORN logic to a .horn.smt2 file, even if they are not proved
    #[arg(long, help_heading = "Files written")]
    pub horn: bool,

    /// Do not check the export with ocamlc
    #[arg(long, help_heading = "Export")]
    pub no_verif: bool,
    /// Make each function test its precondition when another module calls it
    #[arg(long, conflicts_with_all = ["num_is", "num_is_mod"], help_heading = "Export")]
    pub guard: bool,
    /// Export Num as TYPE, and numerals through TYPE_of_int
    #[arg(long, value_name = "TYPE", overrides_with = "num_is_mod")]
    #[arg(value_parser = ocaml_path, help_heading = "Export")]
    pub num_is: Option<String>,
    /// Export Num as MODULE.t, and numerals through MODULE.of_int
    #[arg(long, value_name = "MODULE", value_parser = ocaml_path, help_heading = "Export")]
    pub num_is_mod: Option<String>,
    /// Annotate every function and let
    #[arg(long, help_heading = "Export")]
    pub full_annot: bool,
    /// Keep the branches that are assert false
    #[arg(long, help_heading = "Export")]
    pub keep_assert_false: bool,
    /// Show the datatypes that encode existentials
    #[arg(long, help_heading = "Export")]
    pub show_extypes: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum Format {
    #[default]
    Full,
    Short,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Run the language server on standard input and output
    Lsp {
        /// Also look for modules in DIR; may be repeated
        #[arg(short = 'I', long, value_name = "DIR", value_hint = ValueHint::DirPath)]
        include: Vec<PathBuf>,
        /// Passed by some editors; it is the only transport
        #[arg(long, hide = true)]
        stdio: bool,
        /// Passed by some editors; the server ends when that process does
        #[arg(long = "clientProcessId", hide = true)]
        client_process_id: Option<String>,
    },
    /// Solve a homogeneous linear equation over the natural numbers
    Hlde(HldeArguments),
    /// Infer the Herbrand equalities of an imperative program
    Herbrand {
        /// The program; - is standard input
        #[arg(value_hint = ValueHint::FilePath)]
        file: PathBuf,
        /// Print the equalities at every statement, not only at the end of each procedure
        #[arg(long)]
        all_points: bool,
    },
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Debug, Args)]
pub struct HldeArguments {
    /// Such as 'x + y = 2 z', or its coefficients: '([1,1],[2])'
    #[arg(allow_hyphen_values = true)]
    pub equation: String,
    /// Print only the number of minimal solutions
    #[arg(long, group = "mode")]
    pub count: bool,
    /// Print the AC-unifiers, one a line
    #[arg(long, group = "mode")]
    pub unifiers: bool,
    /// Print only the number of AC-unifiers
    #[arg(long, group = "mode")]
    pub count_unifiers: bool,
}

impl Arguments {
    /// `words` starts with the name of the program. The error may be a request for help.
    pub fn from_words(words: Vec<OsString>) -> Result<Arguments, clap::Error> {
        let mut grammar = Arguments::command();
        let translated = legacy::translate(words, &grammar)?;
        let matches = grammar.try_get_matches_from_mut(translated.words)?;
        let mut arguments = Arguments::from_arg_matches(&matches)?;
        arguments.ignored = translated.ignored;
        Ok(arguments)
    }
}

pub fn is_subcommand(word: &Path) -> bool {
    word.to_str().is_some_and(Command::has_subcommand)
}

/// Accepts a possibly qualified OCaml name, since the value is pasted into the export.
fn ocaml_path(text: &str) -> Result<String, &'static str> {
    let is_name = |part: &str| {
        part.starts_with(|first: char| first.is_ascii_alphabetic())
            && (part.chars()).all(|next| next.is_ascii_alphanumeric() || "_'".contains(next))
    };
    if text.split('.').all(is_name) {
        Ok(text.to_owned())
    } else {
        Err("it must be an OCaml name")
    }
}
