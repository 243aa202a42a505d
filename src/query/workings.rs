//! What `--dump-constraints` and `--trace` print.

use crate::compile::Program;
use crate::constraint::text::Line;
use crate::diagnostic::ColumnUnit;
use crate::infer::Inspection;

/// The clauses of the root's definitions, or of those with this name.
pub fn clauses(program: &Program, name: Option<&str>) -> String {
    listing(program, name, "clauses", |it| &it.clauses)
}

/// The steps of the search for the root's definitions, or for those with this name.
pub fn trace(program: &Program, name: Option<&str>) -> String {
    listing(program, name, "search", |it| &it.trace)
}

/// Indentation stops growing here, which keeps the text linear in the size of a definition.
const DEEPEST_INDENTED: usize = 100;

fn listing(
    program: &Program,
    wanted: Option<&str>,
    title: &str,
    lines: fn(&Inspection) -> &[Line],
) -> String {
    let (module, mut text) = (&program.root.module, String::new());
    for (defined, outcome) in module.definitions.iter().zip(&program.root.outcomes) {
        let values = defined.globals.iter().filter_map(|id| module.value(*id));
        let names: Vec<&str> = values
            .map(|it| if it.hidden { "_" } else { &*it.name })
            .collect();
        if wanted.is_some_and(|wanted| !names.contains(&wanted)) {
            continue;
        }
        text += &format!("-- {title} of {}\n", names.join(" and "));
        let Some(inspection) = &outcome.inspection else {
            text += "-- none: its names or its types are wrong, or it uses a value that has no scheme\n";
            continue;
        };
        for line in lines(inspection) {
            let place = line.span.and_then(|span| {
                Some(
                    program
                        .sources
                        .get(span.file)?
                        .position(span.start, ColumnUnit::Character),
                )
            });
            let place = place.map(|it| format!("  -- {}:{}", it.line + 1, it.column + 1));
            let indent = "  ".repeat(line.depth.min(DEEPEST_INDENTED));
            text += &format!("{indent}{}{}\n", line.text, place.unwrap_or_default());
        }
    }
    text
}
