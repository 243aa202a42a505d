//! Runs the numeric search, and keeps its clauses and its trace in the program's names.

use rustc_hash::FxHashMap;

use super::interface::Inspection;
use super::job::Job;
use super::values::values;
use crate::check::{FunctionPart, Normalised};
use crate::constraint::implications::PredicateKind;
use crate::constraint::proposal::Numbers;
use crate::constraint::text::{self, Line, Names};
use crate::logic::{Domain, Head, Linear, NumVar, Type};
use crate::solve::{Failure, Solution, Trace, simplified, solve_as_before, solve_numbers};

impl Job<'_> {
    pub(super) fn solve_numbers(&self, types: &Normalised) -> Result<Solution, Box<Failure>> {
        let problem = &types.implications;
        let Some(slot) = self.inspection else {
            let known = self
                .precedent
                .and_then(|it| solve_as_before(problem, it, self.limits));
            return known.map_or_else(|| solve_numbers(problem, self.limits, None), Ok);
        };
        let (simple, forced) = simplified(problem);
        let names = self.names(types, &forced);
        let trace = Trace {
            names: &names,
            lines: slot.take().map(|it| it.trace).unwrap_or_default().into(),
        };
        let text = match problem.domain {
            Domain::Integers => "solve over the integers",
            Domain::Rationals => "solve over the rationals",
        };
        trace.lines.borrow_mut().push(Line {
            depth: 0,
            text: text.to_owned(),
            span: None,
        });
        let outcome = solve_numbers(problem, self.limits, Some(&trace));
        slot.replace(Some(Inspection {
            problem: problem.clone(),
            clauses: text::write(&simple, &names),
            trace: trace.lines.into_inner(),
            names,
            numbers: outcome
                .as_ref()
                .map_or_else(|it| it.numbers.clone(), |it| it.numbers.clone()),
        }));
        outcome
    }

    /// Each variable is called after the first value whose index it is.
    fn names(&self, types: &Normalised, forced: &Numbers) -> Names {
        let forced = &forced.linear_values();
        let problem = &types.implications;
        let mut namer = Namer {
            job: self,
            types,
            forced,
            variables: FxHashMap::default(),
            taken: FxHashMap::default(),
        };
        for value in values(self.definition, self.constraint, types) {
            let own = &value.local.name;
            let name = match value.part {
                None => own.to_string(),
                Some(FunctionPart::Argument(position)) => format!("{own}.{}", position + 1),
                Some(FunctionPart::Result(_)) => format!("{own}.result"),
            };
            namer.value(&name, value.known);
        }
        let variable = |var: NumVar| {
            let is_quotient = problem.quotients.iter().any(|it| it.variable == var);
            (namer.variables.remove(&var))
                .unwrap_or_else(|| format!("_{}{}", if is_quotient { "q" } else { "" }, var.0))
        };
        let variables = (0..problem.variables.len() as u32)
            .map(NumVar)
            .map(variable)
            .collect();
        namer.taken.clear();
        let predicates = problem.predicates.iter().map(|predicate| {
            let owner = self
                .constraint
                .functions
                .iter()
                .find(|it| types.frames[it.scope.index()] == predicate.frame);
            namer.distinct(
                &match (&predicate.kind, owner.map(|it| self.local_name(it.local))) {
                    (PredicateKind::Precondition { .. }, Some(function)) => function.to_owned(),
                    (_, Some(function)) => format!("{function}.gives"),
                    (_, None) => "join".to_owned(),
                },
            )
        });
        Names {
            variables,
            predicates: predicates.collect(),
        }
    }
}

struct Namer<'a> {
    job: &'a Job<'a>,
    types: &'a Normalised,
    forced: &'a FxHashMap<NumVar, Linear>,
    variables: FxHashMap<NumVar, String>,
    /// How often each name has been asked for.
    taken: FxHashMap<String, usize>,
}

impl Namer<'_> {
    fn value(&mut self, name: &str, known: &Type) {
        match self.types.head(known) {
            Type::Index(form) => {
                if let Some(var) = form
                    .substitute(|var| self.forced.get(&var))
                    .as_var()
                    .filter(|it| !self.variables.contains_key(it))
                {
                    let name = self.distinct(name);
                    self.variables.insert(var, name);
                }
            }
            Type::App(Head::Named(own), parts) if *own == self.job.definition.builtins.num => {
                self.value(name, &parts[0])
            }
            Type::App(head @ (Head::Named(_) | Head::Tuple), parts) => {
                let indices = parts
                    .iter()
                    .filter(|it| matches!(it, Type::Index(_)))
                    .count();
                for (part, position) in parts.iter().zip(1..) {
                    match (part, head) {
                        (Type::Index(_), _) if indices == 1 => {
                            self.value(&format!("{name}.length"), part)
                        }
                        (Type::Index(_), _) | (_, Head::Tuple) => {
                            self.value(&format!("{name}.{position}"), part)
                        }
                        _ => self.value(&format!("{name}.element"), part),
                    }
                }
            }
            Type::Exists(hidden) => self.value(name, &hidden.body),
            Type::App(Head::Arrow, _) | Type::Var(_) => {}
        }
    }

    /// `i`, then `i#2`, and so on.
    fn distinct(&mut self, name: &str) -> String {
        let count = self.taken.entry(name.to_owned()).or_default();
        *count += 1;
        match count {
            1 => name.to_owned(),
            _ => format!("{name}#{count}"),
        }
    }
}
