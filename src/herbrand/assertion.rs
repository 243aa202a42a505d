//! Decides assertions over any number of variables (section 6 of the paper), and
//! says why one fails.

use super::budget::Bounded;
use super::equality::Goal;
use super::place::{Place, Selector};
use super::precondition::{Obstacle, Preconditions};
use super::print;
use super::program::{Assertion, Pattern, Program, Value, Variable};
use super::term::{Arguments, Head, TermId};
use crate::diagnostic::{Code, Diagnostic};

/// The report on `assertion`: an error if some run breaks it, and a warning if no
/// run reaches it.
pub fn decide(
    program: &Program<'_>,
    preconditions: &mut Preconditions<'_>,
    assertion: &Assertion,
) -> Bounded<Option<Diagnostic>> {
    if !program.is_reachable(assertion.point) {
        let title = "no run reaches this assertion";
        let label = "valid, but only because it is never tested";
        let report = Diagnostic::new(Code("W0802"), title, assertion.span, label);
        return Ok(Some(report));
    }
    let mut decision = Decision {
        program,
        preconditions,
        assertion,
    };
    decision.compare(&assertion.left, &assertion.right)
}

struct Decision<'a, 'run> {
    program: &'a Program<'a>,
    preconditions: &'a mut Preconditions<'run>,
    assertion: &'a Assertion,
}

/// The report, if what was checked does not always hold.
type Verdict = Bounded<Option<Diagnostic>>;

impl Decision<'_, '_> {
    fn compare(&mut self, left: &Pattern, right: &Pattern) -> Verdict {
        match (left, right) {
            (Pattern::Variable(variable), other) | (other, Pattern::Variable(variable)) => {
                self.compare_part(*variable, &mut Vec::new(), other)
            }
            (Pattern::Apply(f, lefts), Pattern::Apply(g, rights)) if f == g => {
                for (left, right) in lefts.iter().zip(rights) {
                    if let Some(report) = self.compare(left, right)? {
                        return Ok(Some(report));
                    }
                }
                Ok(None)
            }
            (Pattern::Apply(f, _), Pattern::Apply(g, _)) => {
                let [f, g] = [f, g].map(|operator| self.program.operators[operator.0 as usize]);
                let note = format!("one side has `{f}` where the other has `{g}`");
                Ok(Some(self.failure().with_note(note)))
            }
        }
    }

    /// Checks that the part of `variable` at `path` is `pattern`.
    fn compare_part(
        &mut self,
        variable: Variable,
        path: &mut Vec<Selector>,
        pattern: &Pattern,
    ) -> Verdict {
        let (operator, arguments) = match pattern {
            Pattern::Variable(other) => {
                return self.compare_leaf(variable, path, Leaf::Variable(*other));
            }
            Pattern::Apply(operator, arguments) => (*operator, arguments),
        };
        if arguments.is_empty() {
            let terms = &mut self.preconditions.universe.terms;
            let constant = terms.make(Head::Operator(operator), Arguments::new());
            return self.compare_leaf(variable, path, Leaf::Constant(constant));
        }
        for (argument, pattern) in arguments.iter().enumerate() {
            path.push(Selector { operator, argument });
            if let Some(report) = self.compare_part(variable, path, pattern)? {
                return Ok(Some(report));
            }
            path.pop();
        }
        Ok(None)
    }

    fn compare_leaf(&mut self, variable: Variable, path: &[Selector], leaf: Leaf) -> Verdict {
        let universe = &mut self.preconditions.universe;
        universe.terms.budget.spend(SELECTOR_STEPS * path.len())?;
        let place = universe.places.place(variable, path);
        let (goal, side) = match leaf {
            Leaf::Constant(_) => (Goal::Constant(place), 0),
            Leaf::Variable(other) => {
                let other = Place::whole(other);
                let goal = Goal::Pair(place.min(other), place.max(other));
                (goal, usize::from(place > other))
            }
        };
        let pairs = match self.preconditions.witnesses(self.assertion.point, goal)? {
            Ok(pairs) => pairs,
            Err(obstacle) => return Ok(Some(self.blame(obstacle))),
        };
        let mut values = pairs.into_iter().map(|pair| match leaf {
            Leaf::Constant(constant) => (pair[side], constant),
            Leaf::Variable(_) => (pair[side], pair[1 - side]),
        });
        let different = values.find(|(found, wanted)| found != wanted);
        Ok(different.map(|values| self.counterexample(variable, path, leaf, values)))
    }

    fn failure(&self) -> Diagnostic {
        let title = "this assertion does not always hold";
        let label = "some run reaches it with different values on the two sides";
        Diagnostic::new(Code("E0807"), title, self.assertion.span, label)
    }

    fn name(&self, variable: Variable) -> &str {
        self.program.variables[variable.0].name
    }

    fn blame(&self, obstacle: Obstacle) -> Diagnostic {
        let (span, message) = match obstacle {
            Obstacle::Initial(variable) => (
                self.program.variables[variable.0].span,
                format!("`{}` starts with any value", self.name(variable)),
            ),
            Obstacle::Assigned(assignment) => {
                let what = match assignment.value {
                    Value::Unknown => "can get any value here",
                    _ => "gets a value of another shape here",
                };
                let name = self.name(assignment.target);
                (assignment.span, format!("`{name}` {what}"))
            }
        };
        self.failure().with_label(span, message)
    }

    fn counterexample(
        &self,
        variable: Variable,
        path: &[Selector],
        leaf: Leaf,
        (found, wanted): (TermId, TermId),
    ) -> Diagnostic {
        let terms = &*self.preconditions.universe.terms;
        let [found, wanted] = [found, wanted].map(|term| print::excerpt(self.program, terms, term));
        let name = self.name(variable);
        let note = match (leaf, path) {
            (Leaf::Constant(_), []) => format!("`{name}` is `{found}`"),
            (Leaf::Constant(_), _) => format!("`{name}` has `{found}` in the place of `{wanted}`"),
            (Leaf::Variable(other), []) => {
                let other = self.name(other);
                format!("`{name}` is `{found}` and `{other}` is `{wanted}`")
            }
            (Leaf::Variable(other), _) => {
                let other = self.name(other);
                format!("`{name}` has `{found}` in the place of `{other}`, which is `{wanted}`")
            }
        };
        self.failure().with_note(format!("on one run, {note}"))
    }
}

/// The price of one selector of a path.
const SELECTOR_STEPS: usize = 8;

#[derive(Clone, Copy)]
enum Leaf {
    Constant(TermId),
    Variable(Variable),
}
