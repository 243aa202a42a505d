//! Solves the equations that fix an unknown whatever the predicates are.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::constraint::implications::Implications;
use crate::constraint::{Role, ScopeKind};
use crate::logic::{Atom, Linear, NumVar};
use crate::solve::layout::GoalId;

/// An unknown, its value, and the goal that asked for that.
pub type Solved = (NumVar, Linear, GoalId);

/// Solves each equation that holds with no premise between it and one of its unknowns. That loses
/// no solution. The values are free of one another.
pub fn forced_values(problem: &Implications) -> Vec<Solved> {
    let mut binds = vec![false; problem.frames.len()];
    for variable in problem.variables.iter().filter(|it| it.role == Role::Rigid) {
        binds[variable.frame.index()] = true;
    }
    // By frame: the depth of the outermost frame with the same premises, invariants aside.
    let mut reach: Vec<u32> = Vec::new();
    for id in problem.tree.ids() {
        let frame = problem.frame(id);
        let adds_nothing = !frame.is_conditional() && !binds[id.index()];
        let parent = (problem.tree.parent(id))
            .filter(|_| adds_nothing && !matches!(frame.kind, ScopeKind::Function(_)));
        reach.push(parent.map_or(problem.tree.depth(id), |parent| reach[parent.index()]));
    }
    let mut values = Values {
        known: FxHashMap::default(),
        dividends: problem
            .quotients
            .iter()
            .map(|it| (it.variable, &it.dividend))
            .collect(),
    };
    let mut solved = Vec::new();
    for (position, goal) in problem.goals.iter().enumerate() {
        let Some(Atom::Eq(form)) = goal.claim.atom() else {
            continue;
        };
        let form = values.resolve(&form);
        let depth = |var| problem.tree.depth(problem.variable(var).frame);
        let innermost = form
            .vars()
            .map(depth)
            .max()
            .filter(|it| *it >= reach[goal.frame.index()]);
        let divided = values.under_quotients(&form);
        let unknowns = form.terms().iter().filter(|(var, _)| {
            problem.variable(**var).role == Role::Flexible
                && Some(depth(**var)) == innermost
                && !divided.contains(var)
        });
        if let Some((unknown, _)) = unknowns.max_by_key(|(var, factor)| (factor.is_unit(), *var)) {
            values
                .known
                .extend(form.solve_for(*unknown).map(|value| (*unknown, value)));
            solved.push((*unknown, position));
        }
    }
    (solved
        .into_iter()
        .map(|(var, goal)| (var, values.resolve(&Linear::var(var)), goal)))
    .collect()
}

/// Values that may mention unknowns which were solved later.
struct Values<'a> {
    known: FxHashMap<NumVar, Linear>,
    dividends: FxHashMap<NumVar, &'a Linear>,
}

impl Values<'_> {
    fn resolve(&mut self, form: &Linear) -> Linear {
        for var in form.vars() {
            if let Some(value) = self.known.get(&var)
                && value.vars().any(|other| self.known.contains_key(&other))
            {
                let value = self.resolve(&value.clone());
                self.known.insert(var, value);
            }
        }
        form.substitute(|var| self.known.get(&var))
    }

    /// The variables on which the quotients of the form depend directly, or through one more.
    /// Longer chains are left for the checker to refuse, should they be circular.
    fn under_quotients(&mut self, form: &Linear) -> FxHashSet<NumVar> {
        let mut found: FxHashSet<NumVar> = FxHashSet::default();
        let mut level: Vec<NumVar> = form
            .vars()
            .filter(|it| self.dividends.contains_key(it))
            .collect();
        for _ in 0..2 {
            let dividends: Vec<&Linear> = level
                .iter()
                .filter_map(|it| self.dividends.get(it).copied())
                .collect();
            level = dividends
                .into_iter()
                .flat_map(|it| self.resolve(it).vars().collect::<Vec<_>>())
                .collect();
            found.extend(&level);
        }
        found
    }
}
