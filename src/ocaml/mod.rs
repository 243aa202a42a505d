//! Checks plain OCaml: every index, divisor and assertion of a `.ml` file.
//!
//! ```text
//! syntax → typing → execute → clauses → solve → check → contracts and reports
//! ```

mod analysis;
mod attempts;
mod clauses;
mod constructors;
mod contract;
mod core;
mod execute;
mod findings;
mod knowledge;
mod library;
mod limits;
mod naming;
mod neighbours;
mod overflow;
mod primitive;
mod proof;
mod records;
mod report;
mod solver;
mod summarise;

mod types;
mod typing;
mod wording;
mod world;

use std::path::Path;
use std::sync::{Arc, atomic::AtomicBool};

pub use self::core::Numbers;
pub use contract::Contract;
pub use findings::Verdict;
pub use neighbours::Neighbours;
pub use solver::Cache;
pub use wording::value_name;

use self::core::{Program, Reach, Standing};
use crate::diagnostic::{Code, Diagnostic, Severity, Sources, Span};
use crate::solve::Limits;

/// All that was found out about one file.
pub struct Checked {
    pub sources: Sources,
    pub definitions: Vec<Definition>,
    pub invariants: Vec<RecordInvariant>,
    /// In the order of the text.
    pub sites: Vec<(Span, Verdict)>,
    pub diagnostics: Vec<Diagnostic>,
    /// It could be read, so that the sites are all of them.
    pub is_well_formed: bool,
}

/// A top-level value.
pub struct Definition {
    pub name: String,
    pub span: Span,
    /// As OCaml prints it.
    pub ty: String,
    pub contract: Contract,
}

/// What all the records of a type satisfy.
pub struct RecordInvariant {
    pub name: String,
    pub span: Span,
    pub text: String,
}

/// Once `cancel` is set the search gives up, and the result is incomplete. Only the problems
/// that are not in the cache are searched.
pub fn check(
    path: &Path,
    bytes: &[u8],
    neighbours: &Neighbours,
    numbers: Numbers,
    cancel: Option<Arc<AtomicBool>>,
    cache: &mut Cache,
) -> Checked {
    let mut sources = Sources::default();
    let typing::Elaborated {
        mut program,
        mut diagnostics,
    } = typing::elaborate(path, bytes, neighbours, &mut sources);
    program.numbers = numbers;
    let is_well_formed = diagnostics
        .iter()
        .all(|it| it.severity == Severity::Warning);
    let (mut definitions, mut invariants, mut sites) = (Vec::new(), Vec::new(), Vec::new());
    if is_well_formed {
        let limits = Limits {
            cancel,
            ..Limits::for_ocaml()
        };
        let solver = solver::Solver::new(limits, cache);
        let (mut findings, found) = records::analyse_with_invariants(&program, &sources, &solver);
        solver.finish();
        diagnostics.append(&mut findings.diagnostics);
        for site in program
            .sites
            .iter()
            .filter(|it| it.span.file == program.file)
        {
            let verdict = findings
                .verdicts
                .entry(site.span)
                .or_insert(Verdict::Proved);
            match site.standing {
                Standing::Checked => {}
                Standing::Trusted => *verdict = Verdict::Trusted,
                Standing::Unmodelled => {
                    *verdict = Verdict::Skipped;
                    let label = "it is in, or is itself, a construct that is not modelled";
                    diagnostics.push(Diagnostic::new(
                        Code("L0901"),
                        "this site is skipped",
                        site.span,
                        label,
                    ));
                }
            }
        }
        sites.extend(findings.verdicts.drain());
        sites.sort_unstable();
        for (id, invariant) in found {
            let (declared, text) = (program.types.declared(id), invariant.text(id, &program));
            let (name, span) = (declared.name.to_string(), declared.span);
            invariants.extend(
                (span.file == program.file && !text.is_empty()).then_some(RecordInvariant {
                    name,
                    span,
                    text,
                }),
            );
        }
        invariants
            .sort_unstable_by(|one, other| (one.span, &one.name).cmp(&(other.span, &other.name)));
        invariants.dedup_by_key(|it| it.span);
        definitions = list_definitions(&program, &findings);
    }
    diagnostics.sort_by_key(|it| (std::cmp::Reverse(it.severity), it.primary.span));
    diagnostics.dedup_by_key(|it| (it.code, it.primary.span));
    Checked {
        sources,
        definitions,
        invariants,
        sites,
        diagnostics,
        is_well_formed,
    }
}

fn list_definitions(program: &Program, findings: &findings::Findings) -> Vec<Definition> {
    let shown = program.variables.iter().zip(0..).filter(|(it, id)| {
        (matches!(it.reach, Reach::Exported | Reach::Hidden)
            || findings.applied.contains(&core::VarId(*id)))
            && it.span.file == program.file
    });
    let describe = |(variable, id): (&core::Variable, u32)| {
        let module = variable
            .name
            .find(|it: char| !it.is_alphanumeric() && !"._'".contains(it))
            .unwrap_or(variable.name.len());
        let module = &variable.name[..variable.name[..module]
            .rfind('.')
            .filter(|it| *it > 0)
            .map_or(0, |it| it + 1)];
        Definition {
            name: format!("{module}{}", value_name(&variable.name[module.len()..])),
            span: variable.span,
            ty: types::Printer::of_definition(&program.types, module).print(variable.ty),
            contract: findings
                .contracts
                .get(&core::VarId(id))
                .cloned()
                .unwrap_or_default(),
        }
    };
    shown.map(describe).collect()
}

impl Checked {
    /// Each definition with its contract, and each record type with its invariant.
    pub fn listing(&self) -> String {
        let definitions = self.definitions.iter().map(|it| {
            let comment = it.contract.comment().map_or(String::new(), |it| it + "\n");
            (it.span, format!("val {} : {}\n{comment}", it.name, it.ty))
        });
        let records = (self.invariants.iter()).map(|it| {
            (
                it.span,
                format!("type {}\n(*@ invariant {} *)\n", it.name, it.text),
            )
        });
        let mut entries: Vec<(Span, String)> = definitions.chain(records).collect();
        entries.sort_by_key(|it| it.0);
        entries.into_iter().map(|it| it.1).collect()
    }

    /// Such as `7 sites: 5 proved, 2 required`.
    pub fn tally(&self) -> String {
        let counts = [
            Verdict::Proved,
            Verdict::Required,
            Verdict::Trusted,
            Verdict::Unproved,
            Verdict::Skipped,
        ]
        .map(|verdict| {
            (
                self.sites.iter().filter(|it| it.1 == verdict).count(),
                verdict,
            )
        });
        let counts: Vec<String> = counts
            .iter()
            .filter(|it| it.0 > 0)
            .map(|(count, verdict)| format!("{count} {}", verdict.name()))
            .collect();
        match self.sites.len() {
            0 => "0 sites".to_owned(),
            1 => format!("1 site: {}", counts.join(", ")),
            count => format!("{count} sites: {}", counts.join(", ")),
        }
    }
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Verdict::Proved => "proved",
            Verdict::Required => "required",
            Verdict::Trusted => "trusted",
            Verdict::Skipped => "skipped",
            Verdict::Unproved => "unproved",
        }
    }
}
