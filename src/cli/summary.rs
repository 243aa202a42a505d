//! What is printed about one file, for people or as JSON.

use std::path::Path;
use std::time::Duration;

use serde_json::{Value, json};

use super::problem::{Problem, Status};
use crate::compile::Program;
use crate::diagnostic::{Style, diagnostic_to_json, render, span_to_json};
use crate::query;

/// All that was found out about one file.
#[derive(Default)]
pub struct Findings {
    /// `None` if the file could not be read.
    pub program: Option<Program>,
    pub explanation: Option<String>,
    /// The clauses and the trace, as far as they were asked for.
    pub workings: String,
    pub problems: Vec<Problem>,
}

/// The text for each stream.
#[derive(Default)]
pub struct Summary {
    pub status: Status,
    pub output: String,
    pub reports: String,
    /// The output that comes after the reports.
    pub closing: String,
}

impl Summary {
    pub fn reports_alone(self) -> Summary {
        Summary {
            status: self.status,
            reports: self.reports,
            ..Summary::default()
        }
    }
}

impl Findings {
    pub fn status(&self) -> Status {
        let diagnostics = self.program.iter().flat_map(|it| &it.diagnostics);
        let problems = self.problems.iter().map(Problem::status);
        problems.fold(Status::of_all(diagnostics), Status::max)
    }

    pub fn has_only_warnings(&self) -> bool {
        let has_reports = self.program.iter().any(|it| !it.diagnostics.is_empty());
        (has_reports || !self.problems.is_empty()) && self.status() == Status::Accepted
    }

    pub fn schemes(&self, with_times: bool) -> String {
        let Some(program) = &self.program else {
            return String::new();
        };
        let values = query::solved(program).map(|solved| {
            let entry = query::entry(&program.root.module, solved.global);
            (
                solved.global.span,
                timed_entry(entry, solved.time.filter(|_| with_times)),
            )
        });
        let records = query::invariants(program)
            .map(|(record, span, text)| (span, format!("type {} with {text}\n", record.name)));
        let mut lines = Vec::from_iter(values.chain(records));
        lines.sort_by_key(|it| it.0.start);
        lines.into_iter().map(|it| it.1).collect()
    }

    pub fn reports(&self, style: Style) -> String {
        let diagnostics = self.program.iter().flat_map(|program| {
            (program.diagnostics.iter()).map(move |found| render(found, &program.sources, style))
        });
        let problems = self.problems.iter().map(|problem| problem.render(style));
        diagnostics.chain(problems).collect()
    }

    pub fn to_json(&self, path: &Path, with_times: bool) -> Value {
        let (mut schemes, mut diagnostics) = (Vec::new(), Vec::new());
        if let Some(program) = &self.program {
            for query::Solved { global, time } in query::solved(program) {
                let mut scheme = json!({
                    "name": &*global.name,
                    "scheme": query::scheme_text(&program.root.module, &global.scheme),
                    "location": span_to_json(global.span, &program.sources),
                });
                if with_times {
                    scheme["milliseconds"] = json!(time.map(milliseconds));
                }
                schemes.push(scheme);
            }
            let to_json = |found| diagnostic_to_json(found, &program.sources);
            diagnostics.extend(program.diagnostics.iter().map(to_json));
        }
        diagnostics.extend(self.problems.iter().map(Problem::to_json));
        let mut whole = json!({
            "file": path.display().to_string(),
            "status": self.status().exit_code(),
            "schemes": schemes,
            "diagnostics": diagnostics,
            "explanation": self.explanation,
        });
        if let Some(program) = &self.program {
            let records = query::invariants(program).map(|(record, span, text)| {
                json!({ "name": &*record.name, "invariant": text, "location": span_to_json(span, &program.sources) })
            });
            if let records @ [_, ..] = &Vec::from_iter(records)[..] {
                whole["invariants"] = json!(records);
            }
        }
        whole
    }
}

/// The lines of a printed scheme, with its time if that is wanted.
pub fn timed_entry(entry: String, time: Option<Duration>) -> String {
    match time {
        Some(time) => format!("{entry}\n  (* {:.2} ms *)\n", milliseconds(time)),
        None => entry + "\n",
    }
}

fn milliseconds(time: Duration) -> f64 {
    time.as_secs_f64() * 1000.0
}
