//! Reads off a `[@@model]` what it promises of its result, and which numbers it gives to a callback.
//!
//! `fun n f -> for i = 0 to n - 1 do ignore (f i) done; make n ' '` gives `f` a number from 0 to
//! `n - 1`, and returns what `make n ' '` does. A model with anything else in it shows nothing.

use rustc_hash::FxHashMap;

use super::contract::{Contract, Helpers, Measure, Names, applied, call, term};
use crate::syntax::ast::{Direction, Expr, ExprKind, PatternKind};

/// How deep the models of callees are followed.
const DEEPEST: usize = 12;

#[derive(Default)]
pub(super) struct Findings {
    /// Formulas about the result.
    pub ensures: Vec<String>,
    /// By the position of a callback: what it is given at every call.
    pub calls: FxHashMap<usize, Vec<Measure>>,
}

/// `given` has a [`Measure::Function`] of its own position for each callback.
pub(super) fn read<'p>(
    model: &'p Expr,
    given: &[Measure],
    outcome: &Measure,
    helpers: &Helpers<'p>,
) -> Option<Findings> {
    let mut reader = Reader {
        helpers,
        parameters: given.len(),
        closures: Vec::new(),
        findings: Findings::default(),
        depth: 0,
    };
    let result = reader.enter(model, Names::default(), given, Some(outcome))?;
    if let (Measure::Length(own), Measure::Length(length)) = (outcome, &result) {
        reader.findings.ensures.push(format!("{own} = {length}"));
    }
    (!matches!(result, Measure::Function(_))).then_some(reader.findings)
}

struct Reader<'h, 'p> {
    helpers: &'h Helpers<'p>,
    /// A function with a number from this one on is one of `closures`.
    parameters: usize,
    closures: Vec<(&'p Expr, Names<'p>)>,
    findings: Findings,
    depth: usize,
}

impl<'p> Reader<'_, 'p> {
    /// Here and below, `outcome` is given for what is the result of the whole.
    fn enter(
        &mut self,
        function: &'p Expr,
        mut names: Names<'p>,
        given: &[Measure],
        outcome: Option<&Measure>,
    ) -> Option<Measure> {
        self.depth += 1;
        (self.depth < DEEPEST).then_some(())?;
        let result = match &function.kind {
            ExprKind::Variable(path) if path.module.is_none() => {
                self.call_by_name(&path.name.text, given, outcome)
            }
            _ => {
                let (own, body) = applied(function, given)?;
                names.extend(own);
                self.value(body, &names, outcome)
            }
        };
        self.depth -= 1;
        result
    }

    fn value(
        &mut self,
        expr: &'p Expr,
        names: &Names<'p>,
        outcome: Option<&Measure>,
    ) -> Option<Measure> {
        if let Some(number) = term(expr, names) {
            return Some(Measure::Number(number));
        }
        let with = |pattern: &'p PatternKind, measure| {
            let PatternKind::Bind(name) = pattern else {
                return None;
            };
            let mut names = names.clone();
            names.insert(&name.text, measure);
            Some(names)
        };
        match &expr.kind {
            ExprKind::Literal(_) => Some(Measure::Nothing),
            ExprKind::Variable(path) if path.module.is_none() => {
                names.get(&*path.name.text).cloned()
            }
            ExprKind::Fun { .. } => {
                self.closures.push((expr, names.clone()));
                Some(Measure::Function(self.parameters + self.closures.len() - 1))
            }
            ExprKind::Sequence(first, rest) => {
                self.value(first, names, None)?;
                self.value(rest, names, outcome)
            }
            ExprKind::Let {
                pattern,
                value,
                body,
                ..
            } => {
                let names = with(&pattern.kind, self.value(value, names, None)?)?;
                self.value(body, &names, outcome)
            }
            ExprKind::For {
                counter,
                first,
                direction: Direction::Up,
                last,
                body,
            } => {
                let names = with(
                    &counter.kind,
                    Measure::Between(term(first, names)?, term(last, names)?),
                )?;
                self.value(body, &names, None).map(|_| Measure::Nothing)
            }
            _ => {
                let (name, arguments) = call(expr)?;
                let given = arguments.iter().map(|it| self.value(it, names, None));
                let given: Vec<Measure> = given.collect::<Option<_>>()?;
                match names.get(name) {
                    Some(Measure::Function(number)) => self.call_function(*number, given, outcome),
                    Some(_) => None,
                    None => self.call_by_name(name, &given, outcome),
                }
            }
        }
    }

    fn call_function(
        &mut self,
        number: usize,
        given: Vec<Measure>,
        outcome: Option<&Measure>,
    ) -> Option<Measure> {
        if let Some(position) = number.checked_sub(self.parameters) {
            let (function, names) = self.closures[position].clone();
            return self.enter(function, names, &given, outcome);
        }
        let is_only_call =
            !has_function(&given) && self.findings.calls.insert(number, given).is_none();
        is_only_call.then_some(Measure::Nothing)
    }

    fn call_by_name(
        &mut self,
        name: &str,
        given: &[Measure],
        outcome: Option<&Measure>,
    ) -> Option<Measure> {
        let Contract {
            primitives,
            ensures,
            model,
            ..
        } = self.helpers.contract(name)?;
        if has_function(given) {
            return self.enter(model?, Names::default(), given, outcome);
        }
        if let Some(outcome) = outcome {
            let measures = [given, std::slice::from_ref(outcome)].concat();
            let promised = ensures
                .iter()
                .flat_map(|it| self.helpers.conjuncts(it, &measures));
            self.findings.ensures.extend(promised.flatten());
        }
        Some(match given {
            [Measure::Number(length)] if primitives.contains(&"%%blank") => {
                Measure::Length(length.clone())
            }
            _ => Measure::Nothing,
        })
    }
}

fn has_function(given: &[Measure]) -> bool {
    given.iter().any(|it| matches!(it, Measure::Function(_)))
}
