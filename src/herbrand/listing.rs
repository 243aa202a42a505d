//! The list of equalities that the subcommand prints, point by point.

use super::budget::OutOfSteps;
use super::infer::{self, Invariant};
use super::precondition::Preconditions;
use super::print;
use super::program::{Point, Program};
use super::term::Terms;
use crate::diagnostic::{ColumnUnit, SourceFile, Span};

/// A point to report on, with what is known there.
pub struct Section {
    heading: String,
    span: Span,
    point: Point,
    invariants: Vec<Invariant>,
    /// Candidates that [`settle`] has yet to decide.
    doubtful: Vec<Invariant>,
}

/// The steps ran out in the work on this part of the source.
pub struct StuckAt(pub Span);

/// The end of each procedure, after each of its statements if `all_points` is set.
pub fn sections(program: &Program<'_>, text: &str, all_points: bool) -> Vec<Section> {
    let mut sections = Vec::new();
    let mut add = |heading, span, point| {
        sections.push(Section {
            heading,
            span,
            point,
            invariants: Vec::new(),
            doubtful: Vec::new(),
        });
    };
    let source = SourceFile::new("", None, text);
    for procedure in &program.procedures {
        for &(span, point) in procedure.statements.iter().filter(|_| all_points) {
            let range = span.start as usize..span.end as usize;
            let position = source.position(span.start, ColumnUnit::Character);
            let (line, column) = (position.line + 1, position.column + 1);
            let statement = print::abbreviate(text.get(range).unwrap_or_default());
            add(
                format!("before `{statement}` at {line}:{column}"),
                span,
                point,
            );
        }
        let heading = format!("end of {}", procedure.name);
        add(heading, procedure.span, procedure.exit);
    }
    sections
}

/// Finds the candidates of every section.
pub fn propose(
    program: &Program<'_>,
    preconditions: &mut Preconditions<'_>,
    sections: &mut [Section],
) -> Result<(), StuckAt> {
    for section in sections {
        if !program.is_reachable(section.point) {
            continue;
        }
        let stuck = |OutOfSteps| StuckAt(section.span);
        let candidates = infer::candidates(preconditions, program.variables.len(), section.point);
        for candidate in candidates.map_err(stuck)? {
            if infer::is_proved(preconditions, candidate).map_err(stuck)? {
                section.invariants.push(candidate);
            } else {
                section.doubtful.push(candidate);
            }
        }
    }
    Ok(())
}

/// Decides the doubtful candidates, by a second analysis in which their ground
/// subterms are small.
pub fn settle(
    program: &Program<'_>,
    terms: &mut Terms,
    sections: &mut [Section],
) -> Result<(), StuckAt> {
    let doubtful = sections.iter().flat_map(|section| &section.doubtful);
    let templates = doubtful.map(|candidate| candidate.term).collect();
    let mut preconditions = Preconditions::new(program, terms, templates);
    for section in sections {
        for candidate in std::mem::take(&mut section.doubtful) {
            let is_valid = infer::confirm(&mut preconditions, section.point, candidate);
            if is_valid.map_err(|OutOfSteps| StuckAt(section.span))? {
                section.invariants.push(candidate);
            }
        }
        let invariants = &mut section.invariants;
        invariants.sort_by_key(|invariant| (invariant.variable, invariant.argument));
    }
    Ok(())
}

pub fn write(
    program: &Program<'_>,
    terms: &mut Terms,
    sections: &[Section],
) -> Result<String, StuckAt> {
    let mut output = String::new();
    for section in sections {
        output.push_str(&section.heading);
        output.push_str(":\n");
        if !program.is_reachable(section.point) {
            output.push_str("  unreachable\n");
        } else if section.invariants.is_empty() {
            output.push_str("  no equalities\n");
        }
        for &invariant in &section.invariants {
            print::invariant(program, terms, invariant, &mut output)
                .map_err(|OutOfSteps| StuckAt(section.span))?;
        }
    }
    Ok(output)
}
