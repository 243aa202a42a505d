//! Finds the branches that would know more if the definition were lowered with tags.

use super::Environment;
use super::residue::{Residue, residue};
use crate::diagnostic::Span;
use crate::logic::{Note, TypeName};
use crate::resolve::tree::{
    Binding, Case, Condition, Definition, Expr, ExprKind, Pattern, PatternKind, Primitive, Tags,
};

/// The text under each test of a tag that a note or a local value may tie to an index, and each case
/// that several patterns are left for.
pub fn withheld_facts(definition: &Definition, environment: &Environment) -> Vec<Span> {
    let mut survey = Survey {
        definition,
        environment,
        tied: Vec::new(),
        tested: Vec::new(),
        found: Vec::new(),
    };
    for global in environment.globals.values() {
        if global.scheme.notes.iter().any(Note::is_about_tag) {
            survey.tied.extend(global.scheme.body.curried().1.name());
        }
    }
    for root in definition.roots() {
        survey.expression(root, Use::Result, root.span);
    }
    let is_tied = |name: &TypeName| {
        survey.tied.contains(&name) && Tags::among((environment.constructors)(name)).is_some()
    };
    let tested = survey.tested.iter().filter(|it| is_tied(it.0));
    tested
        .map(|it| it.1)
        .chain(survey.found.iter().copied())
        .collect()
}

/// What may become of a value.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Use {
    Result,
    Tested,
}

struct Survey<'a> {
    definition: &'a Definition,
    environment: &'a Environment<'a>,
    tied: Vec<&'a TypeName>,
    /// Each with the text that is under the test.
    tested: Vec<(&'a TypeName, Span)>,
    found: Vec<Span>,
}

impl<'a> Survey<'a> {
    /// `reach` ends where a condition of the expression stops guarding.
    fn expression(&mut self, expr: &'a Expr, purpose: Use, reach: Span) {
        match &expr.kind {
            ExprKind::Construct(constructor, _) if purpose == Use::Tested => {
                let name = constructor.scheme.body.name();
                self.tied.extend(name.filter(|it| !self.tied.contains(it)));
            }
            ExprKind::Let {
                pattern,
                value,
                body,
                sequence,
                ..
            } => {
                self.pattern(pattern, body.span);
                self.expression(
                    value,
                    Use::Tested,
                    if *sequence { expr.span } else { value.span },
                );
                return self.expression(body, purpose, body.span);
            }
            ExprKind::LetRec { bindings, body } => {
                for Binding { local, body, .. } in bindings {
                    // The tag that a loop ends with seldom says more than that it has run.
                    let is_loop = body.mentions(*local) > 0;
                    self.expression(
                        body,
                        if is_loop { Use::Result } else { Use::Tested },
                        body.span,
                    );
                }
                return self.expression(body, purpose, body.span);
            }
            ExprKind::If { condition, .. } | ExprKind::While { condition, .. } => {
                self.condition(condition, reach)
            }
            ExprKind::Function { cases, .. } => self.cases(cases, true),
            ExprKind::Match {
                scrutinee, cases, ..
            } => self.cases(cases, self.may_be_tied(scrutinee)),
            _ => {}
        }
        expr.for_each_child(&mut |child| self.expression(child, purpose, child.span));
    }

    fn cases(&mut self, cases: &'a [Case], may_be_tied: bool) {
        for (place, case) in cases.iter().enumerate() {
            let below = case.pattern.span.to(cases[cases.len() - 1].body.span);
            if may_be_tied {
                self.pattern(&case.pattern, below);
            }
            case.guard
                .iter()
                .for_each(|it| self.condition(it, case.body.span));
            if let Residue::OneOf(_) = residue(&cases[..place], case, self.environment) {
                self.found.push(case.pattern.span.to(case.body.span));
            }
        }
    }

    fn condition(&mut self, condition: &Condition, reach: Span) {
        match condition {
            Condition::Boolean(value) if self.may_be_tied(value) => {
                let under = Span {
                    start: value.span.end,
                    ..reach
                };
                self.tested.push((&self.definition.builtins.boolean, under));
            }
            Condition::Boolean(_) | Condition::Compare(..) => {}
            Condition::And(first, second) | Condition::Or(first, second) => {
                self.condition(first, reach);
                self.condition(second, reach);
            }
            Condition::Not(inner) => self.condition(inner, reach),
        }
    }

    fn pattern(&mut self, pattern: &'a Pattern, under: Span) {
        match &pattern.kind {
            PatternKind::Construct(constructor, parts) => {
                self.tested
                    .extend(constructor.scheme.body.name().map(|it| (it, under)));
                parts.iter().for_each(|it| self.pattern(it, under));
            }
            PatternKind::Tuple(parts) => parts.iter().for_each(|it| self.pattern(it, under)),
            PatternKind::Both(first, second) => {
                self.pattern(first, under);
                self.pattern(second, under);
            }
            PatternKind::Wildcard
            | PatternKind::Never
            | PatternKind::Bind(_)
            | PatternKind::Numeral(_)
            | PatternKind::Range(..)
            | PatternKind::Literal(_) => {}
        }
    }

    /// False for the result of a global that has no note on its tag.
    fn may_be_tied(&self, value: &Expr) -> bool {
        let head = match &value.kind {
            ExprKind::Apply(function, _) => function,
            _ => value,
        };
        let ExprKind::Global(id) = head.kind else {
            return true;
        };
        let global = self.environment.globals[&id];
        global.primitive == Some(Primitive::Read)
            || global.scheme.notes.iter().any(Note::is_about_tag)
    }
}
