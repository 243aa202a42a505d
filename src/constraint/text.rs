//! The text form of the clauses, which `--dump-constraints` prints.
//!
//! ```text
//! function f(v.length)
//!   function go(i)
//!     case 1: i + 1 <= v.length
//!       prove 0 <= i
//!       claim go(i + 1)
//!     case 1: v.length <= i
//!   claim go(0)
//! ```
//!
//! What is indented under a line may assume that line. `docs/contributing.md` has every form.

use super::implications::{Claim, Implications, PredicateKind, Source};
use super::tree::ScopeId;
use super::{Role, ScopeKind};
use crate::diagnostic::Span;
use crate::logic::print::{atoms_with, linear_with};
use crate::logic::{Atom, Linear, NumVar, PredicateId, PredicateUse};

/// One line of a dump or of a trace.
#[derive(Clone, Debug)]
pub struct Line {
    pub depth: usize,
    pub text: String,
    /// The expression that it is about.
    pub span: Option<Span>,
}

/// A distinct word for each variable and each predicate.
#[derive(Clone, Debug, Default)]
pub struct Names {
    pub variables: Vec<String>,
    pub predicates: Vec<String>,
}

impl Names {
    pub fn variable(&self, var: NumVar) -> String {
        (self.variables.get(var.0 as usize).cloned()).unwrap_or_else(|| format!("_{}", var.0))
    }

    pub fn predicate(&self, id: PredicateId) -> &str {
        &self.predicates[id.0 as usize]
    }

    pub fn atom(&self, atom: &Atom) -> String {
        self.formula(std::slice::from_ref(atom))
    }

    pub fn formula(&self, atoms: &[Atom]) -> String {
        let text = |atom: &Atom| match atom {
            Atom::Any(forms) => {
                let sides: Vec<String> = forms
                    .iter()
                    .map(|it| self.atom(&Atom::Le(it.clone())))
                    .collect();
                sides.join(" || ")
            }
            _ => atoms_with(std::slice::from_ref(atom), &|var| self.variable(var)).concat(),
        };
        match atoms {
            [] => "true".to_owned(),
            _ => atoms.iter().map(text).collect::<Vec<_>>().join(", "),
        }
    }

    fn form(&self, form: &Linear) -> String {
        linear_with(form, &|var| self.variable(var))
    }

    fn applied(&self, applied: &PredicateUse) -> String {
        let arguments: Vec<String> = applied.arguments.iter().map(|it| self.form(it)).collect();
        format!("{}({})", self.predicate(applied.id), arguments.join(", "))
    }

    fn list<'a>(&self, vars: impl IntoIterator<Item = &'a NumVar>) -> String {
        let names: Vec<String> = vars.into_iter().map(|var| self.variable(*var)).collect();
        names.join(", ")
    }
}

pub fn write(problem: &Implications, names: &Names) -> Vec<Line> {
    let mut used = problem.used_variables();
    used.retain(|var| {
        problem
            .predicates
            .iter()
            .all(|it| !it.parameters.contains(var))
    });
    let mut bodies: Vec<Vec<(String, Option<Span>)>> = vec![Vec::new(); problem.frames.len()];
    for (role, word) in [(Role::Rigid, "any"), (Role::Flexible, "some")] {
        let mut own: Vec<NumVar> = used
            .iter()
            .copied()
            .filter(|it| problem.variable(*it).role == role)
            .collect();
        own.sort_by_key(|var| (problem.variable(*var).frame, *var));
        for group in own.chunk_by(|a, b| problem.variable(*a).frame == problem.variable(*b).frame) {
            bodies[problem.variable(group[0]).frame.index()]
                .push((format!("{word} {}", names.list(group)), None));
        }
    }
    for (id, predicate) in problem.predicate_ids().zip(&problem.predicates) {
        if let PredicateKind::Postcondition { hidden, given } = predicate.kind {
            let (own, others) = predicate.parameters.split_at(hidden);
            let word = if given { "given range" } else { "range" };
            let text = format!(
                "{word} {}({}; {})",
                names.predicate(id),
                names.list(own),
                names.list(others)
            );
            bodies[predicate.frame.index()].push((text, None));
        }
    }
    for goal in &problem.goals {
        let text = match &goal.claim {
            Claim::Predicate(applied) => format!("claim {}", names.applied(applied)),
            _ if problem.is_meant_unreachable(goal) => "unreachable".to_owned(),
            claim => format!("prove {}", names.formula(claim.atom().as_slice())),
        };
        bodies[goal.frame.index()].push((text, Some(goal.span)));
    }
    let (children, mut lines) = (problem.tree.children(), Vec::new());
    let mut pending = vec![(ScopeId::ROOT, 0)];
    while let Some((id, mut depth)) = pending.pop() {
        let parent = problem
            .tree
            .parent(id)
            .map_or(&[][..], |it| &children[it.index()]);
        let is_choice = parent
            .iter()
            .filter(|it| problem.frame(**it).kind == problem.frame(id).kind)
            .count()
            > 1;
        if let Some(text) = heading(problem, names, id, is_choice) {
            lines.push(Line {
                depth,
                text,
                span: problem.frame(id).branch,
            });
            depth += 1;
        }
        lines.extend(
            bodies[id.index()]
                .drain(..)
                .map(|(text, span)| Line { depth, text, span }),
        );
        pending.extend(
            children[id.index()]
                .iter()
                .rev()
                .map(|child| (*child, depth)),
        );
    }
    lines
}

/// `None` for a frame that adds no premise and is not one of several alternatives.
fn heading(problem: &Implications, names: &Names, id: ScopeId, is_choice: bool) -> Option<String> {
    let frame = problem.frame(id);
    let word = match (frame.kind, &frame.assumed, frame.source) {
        (ScopeKind::Function(_), Some(own), _) => {
            let predicate = problem.predicate(own.id);
            let taken = predicate
                .parameters
                .iter()
                .filter(|var| !predicate.results().contains(var));
            let results = match predicate.results() {
                [] => String::new(),
                results => format!(" -> {}", names.list(results)),
            };
            format!(
                "function {}({}){results}",
                names.predicate(own.id),
                names.list(taken)
            )
        }
        (_, Some(applied), _) => format!("open {}", names.applied(applied)),
        (ScopeKind::Alternative(choice), ..) if is_choice => format!("case {}", choice.0),
        _ if frame.facts.is_empty() => return None,
        (.., Source::Branch) => "assume".to_owned(),
        (.., Source::Existential) => "open".to_owned(),
        (.., Source::Invariants) => "know".to_owned(),
    };
    Some(match frame.facts.as_slice() {
        [] => word,
        facts => format!("{word}: {}", names.formula(facts)),
    })
}
