//! Reads clauses back from the text that `--dump-constraints` prints.

use crate::constraint::implications::{
    Claim, Frame, Goal, Implications, IndexVariable, Predicate, PredicateKind, Source,
};
use crate::constraint::text::Names;
use crate::constraint::tree::ScopeId;
use crate::constraint::{ChoiceId, FunctionId, Reason, Role, ScopeKind};
use crate::diagnostic::Span;
use crate::logic::{Atom, Linear, NumVar, PredicateId, PredicateUse, Rational};

/// A goal's span starts at the number of its line.
pub fn read(text: &str) -> (Implications, Names) {
    let lines = text
        .lines()
        .map(|line| line.split("--").next().unwrap().trim_end());
    let lines: Vec<&str> = lines.filter(|line| !line.is_empty()).collect();
    let mut reader = Reader::default();
    for line in &lines {
        let declared =
            ["function ", "range ", "given range "].map(|it| line.trim_start().strip_prefix(it));
        let names = declared
            .into_iter()
            .flatten()
            .map(|it| it.split('(').next().unwrap().to_owned());
        reader.names.predicates.extend(names);
    }
    let mut open = vec![(
        None,
        reader
            .problem
            .add_frame(None, Frame::new(ScopeKind::Sequel)),
    )];
    for (line, start) in lines.iter().zip(1..) {
        let indent = Some(line.len() - line.trim_start().len());
        open.retain(|(outer, _)| *outer < indent);
        let span = Span {
            start,
            end: start,
            ..Span::default()
        };
        let inner = reader.line(line.trim_start(), open[open.len() - 1].1, span);
        open.extend(inner.map(|frame| (indent, frame)));
    }
    reader.problem.tree.seal();
    (reader.problem, reader.names)
}

#[derive(Default)]
struct Reader {
    problem: Implications,
    names: Names,
}

impl Reader {
    /// Gives the frame that the line opens, if it is a heading.
    fn line(&mut self, line: &str, frame: ScopeId, span: Span) -> Option<ScopeId> {
        let (head, facts) = line.split_once(": ").unwrap_or((line, ""));
        let (word, rest) = head.split_once(' ').unwrap_or((head, ""));
        let mut goal = |claim, reason| {
            self.problem.goals.push(Goal {
                frame,
                claim,
                span,
                reason,
            })
        };
        match word {
            "unreachable" => {
                goal(Claim::Atom(Atom::falsehood()), Reason::Unreachable);
                self.problem.frames[frame.index()].absurd = true;
            }
            "prove" | "claim" => {
                let claim = match word {
                    "prove" => Claim::Atom(self.atom(rest)),
                    _ => Claim::Predicate(self.applied(rest)),
                };
                self.problem.goals.push(Goal {
                    frame,
                    claim,
                    span,
                    reason: Reason::Assertion,
                });
            }
            "any" => _ = self.declare(rest, frame, Role::Rigid),
            "some" => _ = self.declare(rest, frame, Role::Flexible),
            "range" | "given" => {
                let (own, others) = inside(rest).split_once(';').unwrap();
                let mut parameters = self.declare(own, frame, Role::Bound);
                let kind = PredicateKind::Postcondition {
                    hidden: parameters.len(),
                    given: word == "given",
                };
                parameters.extend(items(others).map(|name| self.variable(name)));
                self.problem.predicates.push(Predicate {
                    frame,
                    parameters,
                    kind,
                });
            }
            _ => {
                let inner = self.heading(word, rest, frame, span);
                self.problem.frames[inner.index()].facts =
                    items(facts).map(|it| self.atom(it)).collect();
                return Some(inner);
            }
        }
        None
    }

    fn heading(&mut self, word: &str, rest: &str, outer: ScopeId, span: Span) -> ScopeId {
        let function = FunctionId(self.problem.predicates.len() as u32);
        let (kind, source) = match word {
            "function" => (ScopeKind::Function(function), Source::Branch),
            "case" => (
                ScopeKind::Alternative(ChoiceId(rest.parse().unwrap_or(0))),
                Source::Branch,
            ),
            "assume" => (ScopeKind::Sequel, Source::Branch),
            "open" => (ScopeKind::Sequel, Source::Existential),
            "know" => (ScopeKind::Sequel, Source::Invariants),
            other => panic!("a line cannot start with `{other}`"),
        };
        let branch = matches!(word, "case" | "assume").then_some(span);
        let frame = self.problem.add_frame(
            Some(outer),
            Frame {
                source,
                branch,
                ..Frame::new(kind)
            },
        );
        let assumed = match word {
            "function" => {
                let (taken, results) = rest.split_once(" -> ").unwrap_or((rest, ""));
                let mut parameters = self.declare(inside(taken), frame, Role::Rigid);
                let results = self.declare(results, frame, Role::Rigid);
                parameters.extend(&results);
                let arguments = parameters.iter().copied().map(Linear::var).collect();
                let kind = PredicateKind::Precondition {
                    function,
                    top_level: outer == ScopeId::ROOT,
                    annotated: None,
                    results,
                };
                self.problem.predicates.push(Predicate {
                    frame,
                    parameters,
                    kind,
                });
                Some(PredicateUse {
                    id: PredicateId(function.0),
                    arguments,
                })
            }
            "open" if !rest.is_empty() => Some(self.applied(rest)),
            _ => None,
        };
        self.problem.frames[frame.index()].assumed = assumed;
        frame
    }

    fn declare(&mut self, names: &str, frame: ScopeId, role: Role) -> Vec<NumVar> {
        let vars: Vec<NumVar> = items(names).map(|name| self.variable(name)).collect();
        for var in &vars {
            self.problem.variables[var.0 as usize] = IndexVariable {
                frame,
                role,
                span: Span::default(),
            };
        }
        vars
    }

    fn variable(&mut self, name: &str) -> NumVar {
        let known = self.names.variables.iter().position(|it| it == name);
        NumVar(known.unwrap_or_else(|| {
            self.names.variables.push(name.to_owned());
            (self.problem.variables).push(IndexVariable {
                frame: ScopeId::ROOT,
                role: Role::Rigid,
                span: Span::default(),
            });
            self.names.variables.len() - 1
        }) as u32)
    }

    fn applied(&mut self, text: &str) -> PredicateUse {
        let name = text.split('(').next().unwrap();
        let position = self
            .names
            .predicates
            .iter()
            .position(|it| it == name)
            .expect(name);
        PredicateUse {
            id: PredicateId(position as u32),
            arguments: items(inside(text)).map(|it| self.form(it)).collect(),
        }
    }

    fn atom(&mut self, text: &str) -> Atom {
        if let Some((subject, rest)) = text.split_once(" mod ") {
            let (modulus, residue) = rest.split_once(" = ").unwrap();
            let multiple = &self.form(subject.trim_matches(['(', ')'])) - &self.form(residue);
            return Atom::Whole(multiple.divided_by(self.form(modulus).constant()));
        }
        if let Some((left, right)) = text.split_once(" = ") {
            return Atom::equal(&self.form(left), &self.form(right));
        }
        let sides = text
            .split(" || ")
            .map(|side| side.split_once(" <= ").expect(side));
        Atom::any(
            sides
                .map(|(left, right)| &self.form(left) - &self.form(right))
                .collect::<Vec<_>>(),
        )
    }

    /// `2 n - 3 * v.length + 1`.
    fn form(&mut self, text: &str) -> Linear {
        let mut sum = Linear::zero();
        for term in text
            .replace('-', "+ -1 ")
            .split('+')
            .filter(|it| !it.trim().is_empty())
        {
            let (mut factor, mut unit) = (Rational::ONE, Linear::number(1));
            for word in term.split_whitespace().filter(|it| *it != "*") {
                match word.parse::<i64>() {
                    Ok(number) => factor = &factor * &number.into(),
                    Err(_) => unit = Linear::var(self.variable(word)),
                }
            }
            sum = sum.add_scaled(&factor, &unit);
        }
        sum
    }
}

fn inside(text: &str) -> &str {
    text.split_once('(').unwrap().1.trim_end_matches(')')
}

fn items(list: &str) -> impl Iterator<Item = &str> {
    list.split(',').map(str::trim).filter(|it| !it.is_empty())
}
