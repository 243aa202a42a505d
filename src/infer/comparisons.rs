//! A comparison is of numbers, unless the rest of the definition gives its sides another type.

use std::sync::Arc;

use super::job::Job;
use crate::constraint::generate;
use crate::diagnostic::Diagnostic;
use crate::logic::{Head, Type};
use crate::lower::{Findings, lower};
use crate::resolve::tree::{Condition, NodeId};
use crate::solve::solve_shapes;

impl Job<'_> {
    /// For a definition with these type errors: the left side of each comparison of other values than
    /// numbers. If there is none, the errors to report.
    pub(super) fn structural_comparisons(
        &self,
        errors: Vec<Diagnostic>,
    ) -> Result<Vec<NodeId>, Vec<Diagnostic>> {
        let mut findings = Findings::default();
        let mut pending: Vec<_> = self.definition.roots().collect();
        while let Some(expr) = pending.pop() {
            expr.conditions()
                .for_each(|it| left_sides(it, &mut findings.structural));
            expr.for_each_child(&mut |child| pending.push(child));
        }
        if findings.structural.is_empty() {
            return Err(errors);
        }
        let core = lower(self.definition, self.environment, &findings);
        let constraint = &Arc::new(generate(&core, self.environment));
        let solved = solve_shapes(constraint, self.limits, &mut |shapes| {
            findings.structural.retain(|node| {
                let shape = match &constraint.nodes[node.0 as usize] {
                    Some((_, Type::Var(var))) => shapes.values[var.0 as usize].as_ref(),
                    recorded => recorded.as_ref().map(|it| &it.1),
                };
                shape.is_some_and(|it| self.is_structured(it))
            });
            true
        });
        match solved {
            Ok(()) if !findings.structural.is_empty() => Ok(findings.structural),
            Ok(()) => Err(errors),
            Err(error) => {
                let others = Job {
                    constraint,
                    ..*self
                }
                .type_errors(&error);
                // Where both blame the same first place, the comparisons add only noise after it.
                let place = |all: &[Diagnostic]| all.first().map(|it| it.primary.span);
                let are_same = others.len() == errors.len() && place(&others) == place(&errors);
                Err(if are_same { errors } else { others })
            }
        }
    }

    fn is_structured(&self, shape: &Type) -> bool {
        match shape.inside_ranges() {
            known @ Type::App(Head::Named(name), _) => {
                *name != self.definition.builtins.num && !known.is_int()
            }
            Type::App(Head::Tuple, _) => true,
            Type::App(Head::Arrow, _) | Type::Var(_) | Type::Index(_) | Type::Exists(_) => false,
        }
    }
}

fn left_sides(condition: &Condition, found: &mut Vec<NodeId>) {
    match condition {
        Condition::Boolean(_) => {}
        Condition::Compare(left, ..) => found.push(left.id),
        Condition::And(first, second) | Condition::Or(first, second) => {
            left_sides(first, found);
            left_sides(second, found);
        }
        Condition::Not(inner) => left_sides(inner, found),
    }
}
