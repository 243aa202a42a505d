use super::clauses::Clauses;
use crate::constraint::text::{Names, write};
use crate::solve::Trace;

pub fn of(clauses: &Clauses) -> Option<Trace<'static>> {
    std::env::var("MLTRACE").ok()?;
    let names = Names {
        variables: (0..clauses.variables.len())
            .map(|it| format!("x{it}"))
            .collect(),
        predicates: (0..clauses.problem.predicates.len())
            .map(|it| format!("P{it}"))
            .collect(),
    };
    eprintln!("=====");
    for line in write(&clauses.problem, &names) {
        eprintln!("{}{}", " ".repeat(line.depth), line.text);
    }
    Some(Trace {
        names: Box::leak(Box::new(names)),
        lines: Default::default(),
    })
}

pub fn solve(
    clauses: &Clauses,
    limits: &crate::solve::Limits,
) -> Result<crate::solve::Solution, Box<crate::solve::Failure>> {
    let trace = of(clauses);
    let start = std::time::Instant::now();
    let result = crate::solve::solve_numbers(&clauses.problem, limits, trace.as_ref());
    for line in trace.iter().flat_map(|it| it.lines.take()) {
        eprintln!("> {}{}", " ".repeat(line.depth), line.text);
    }
    if std::env::var("MLTIME").is_ok() {
        eprintln!(
            "SOLVE {} ms ok={} preds={} goals={} frames={}",
            start.elapsed().as_millis(),
            result.is_ok(),
            clauses.problem.predicates.len(),
            clauses.goals.len(),
            clauses.problem.frames.len()
        );
    }
    result
}
