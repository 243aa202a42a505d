//! Finds values for the unknowns: by Gauss where an equation fixes one, and otherwise at the
//! edge of its bounds, which is Fourier–Motzkin elimination with a witness.

use rustc_hash::{FxHashMap, FxHashSet};

use super::state::State;
use crate::constraint::implications::{Claim, Implications};
use crate::constraint::proposal::Witness;
use crate::constraint::tree::ScopeId;
use crate::constraint::{Role, ScopeKind};
use crate::logic::{Atom, Linear, NumVar, Rational};

/// Solves each equation that holds with no premise between it and one of its unknowns.
/// That loses no solution.
pub fn eliminate(problem: &mut Implications, witnesses: &mut FxHashMap<NumVar, Witness>) {
    let mut binds = vec![false; problem.frames.len()];
    for variable in problem
        .variables
        .iter()
        .filter(|variable| variable.role == Role::Rigid)
    {
        binds[variable.frame.index()] = true;
    }
    // By frame: the depth of the outermost frame with the same premises.
    let mut reach: Vec<u32> = Vec::new();
    for id in problem.tree.ids() {
        let frame = problem.frame(id);
        let empty = frame.facts.is_empty() && frame.assumed.is_none() && !binds[id.index()];
        let parent = problem
            .tree
            .parent(id)
            .filter(|_| empty && !matches!(frame.kind, ScopeKind::Function(_)));
        reach.push(parent.map_or(problem.tree.depth(id), |parent| reach[parent.index()]));
    }
    let dividends: FxHashMap<_, _> = problem
        .quotients
        .iter()
        .map(|q| (q.variable, &q.dividend))
        .collect();
    let mut values = Values::default();
    for goal in &problem.goals {
        let Some(Atom::Eq(form)) = goal.claim.atom() else {
            continue;
        };
        let form = values.resolve(&form);
        let depth = |var| problem.tree.depth(problem.variable(var).frame);
        let innermost = form
            .vars()
            .map(depth)
            .max()
            .filter(|depth| *depth >= reach[goal.frame.index()]);
        let unknowns = form.terms().iter().filter(|(var, _)| {
            problem.variable(*var).role == Role::Flexible && Some(depth(*var)) == innermost
        });
        let divided = values.under_quotients(&form, &dividends);
        let unknowns = unknowns.filter(|(var, _)| !divided.contains(var));
        if let Some((unknown, _)) =
            unknowns.max_by_key(|(var, factor)| (factor.abs().is_one(), *var))
        {
            values
                .known
                .extend(form.solve_for(*unknown).map(|value| (*unknown, value)));
        }
    }
    let mut unknowns: Vec<NumVar> = values.known.keys().copied().collect();
    unknowns.sort();
    for unknown in unknowns {
        witnesses.insert(
            unknown,
            Witness::Exactly(values.resolve(&Linear::var(unknown))),
        );
    }
    if !values.known.is_empty() {
        problem.substitute(&values.known);
    }
}

/// Values that may mention unknowns which were solved later.
#[derive(Default)]
struct Values {
    known: FxHashMap<NumVar, Linear>,
}

impl Values {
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

    /// The variables on which the quotients of the form depend.
    fn under_quotients(
        &mut self,
        form: &Linear,
        dividends: &FxHashMap<NumVar, &Linear>,
    ) -> FxHashSet<NumVar> {
        let mut found = FxHashSet::default();
        let mut pending: Vec<NumVar> = form
            .vars()
            .filter(|var| dividends.contains_key(var))
            .collect();
        // Longer chains of quotients are left for the checker to refuse, should they be circular.
        while let Some(var) = pending.pop().filter(|_| found.len() < 32) {
            if let Some(dividend) = dividends.get(&var) {
                pending.extend(
                    self.resolve(dividend)
                        .vars()
                        .filter(|other| found.insert(*other)),
                );
            }
        }
        found
    }
}

/// What the obligations ask of one unknown.
#[derive(Default)]
struct Bounds {
    lower: Vec<Linear>,
    upper: Vec<Linear>,
    /// Those of the bounds that are on a multiple of the unknown.
    scaled: Vec<Linear>,
    /// A disjunction asks for it to be at most one of several terms, as the maximum is.
    wants_greatest: bool,
    wants_least: bool,
}

impl State<'_> {
    /// Chooses the unknowns whose bounds are all known before any predicate is.
    pub fn choose_determined_unknowns(&mut self) {
        self.choose(false);
    }

    /// Chooses the others, from the bounds that have been abduced. False if none were open.
    pub fn choose_remaining_unknowns(&mut self) -> bool {
        let any = !self.open.is_empty() && self.postponed;
        if any {
            self.choose(true);
        }
        (self.open, self.postponed) = (FxHashSet::default(), false);
        any
    }

    fn choose(&mut self, last_chance: bool) {
        let mut demands: FxHashMap<NumVar, Vec<(ScopeId, Atom)>> = FxHashMap::default();
        let mut passed = FxHashSet::default();
        for (position, goal) in self.problem.goals.iter().enumerate() {
            if let Claim::Predicate(applied) = &goal.claim
                && self.problem.predicate(applied.id).is_precondition()
            {
                passed.extend(applied.arguments.iter().flat_map(Linear::vars));
            }
            for atom in self.owed(position) {
                let open: FxHashSet<_> =
                    atom.vars().filter(|var| self.open.contains(var)).collect();
                open.into_iter().for_each(|var| {
                    demands
                        .entry(var)
                        .or_default()
                        .push((goal.frame, atom.clone()))
                });
            }
        }
        let mut unknowns: Vec<NumVar> = demands.keys().copied().collect();
        let is_extremum = |var: &NumVar| {
            demands[var]
                .iter()
                .any(|demand| matches!(demand.1, Atom::Any(_)))
        };
        unknowns.sort_by_key(|var| {
            (
                std::cmp::Reverse(self.problem.tree.depth(self.problem.variable(*var).frame)),
                *var,
            )
        });
        for unknown in unknowns {
            let home = self.problem.variable(unknown).frame;
            let local = demands[&unknown].iter().all(|demand| {
                demand
                    .1
                    .vars()
                    .all(|var| self.problem.is_visible(var, home))
            });
            if last_chance || is_extremum(&unknown) || local && !passed.contains(&unknown) {
                let bounds = self.bounds(unknown, &demands[&unknown]);
                self.settle_unknown(unknown, bounds);
            }
        }
    }

    fn bounds(&mut self, unknown: NumVar, demands: &[(ScopeId, Atom)]) -> Bounds {
        let home = self.problem.variable(unknown).frame;
        let mut bounds = Bounds::default();
        for (frame, atom) in demands {
            let forms = match atom {
                Atom::Any(forms) => {
                    let factors = || forms.iter().map(|form| form.coefficient(unknown));
                    bounds.wants_greatest |=
                        factors().all(|factor| factor.is_some_and(|f| f.is_positive()));
                    bounds.wants_least |=
                        factors().all(|factor| factor.is_some_and(|f| f.is_negative()));
                    continue;
                }
                Atom::Le(form) => vec![form.clone()],
                Atom::Eq(form) => vec![form.clone(), -form],
            };
            for form in forms {
                let Some(form) = self.visible_bound(*frame, &form, home) else {
                    continue;
                };
                let (Some(factor), Some(value)) =
                    (form.coefficient(unknown), form.solve_for(unknown))
                else {
                    continue;
                };
                let side = if factor.is_positive() {
                    &mut bounds.upper
                } else {
                    &mut bounds.lower
                };
                if !side.contains(&value) && !self.depends_on(&value, unknown) {
                    bounds
                        .scaled
                        .extend((!factor.abs().is_one()).then(|| value.clone()));
                    side.push(value);
                }
            }
        }
        bounds
    }

    fn settle_unknown(&mut self, unknown: NumVar, bounds: Bounds) {
        let Bounds {
            lower,
            upper,
            scaled,
            wants_greatest,
            wants_least,
        } = bounds;
        // Where `3 k ≤ n` bounds it, a whole `k` is meant: the callee may have relied on that.
        let fractional = |bound: &&Linear| scaled.contains(bound) && !bound.is_integral();
        if let Some(bound) = upper.iter().find(fractional) {
            return self.define(unknown, Witness::Floor(bound.clone()));
        }
        if let Some(bound) = lower.iter().find(fractional) {
            return self.define(
                unknown,
                Witness::Floor(bound.shift(&(&Rational::ONE - &bound.grain()))),
            );
        }
        let from_above = !wants_greatest
            && (wants_least || lower.is_empty() || upper.len() == 1 && lower.len() > 1);
        let witness = match (if from_above { upper } else { lower }, from_above) {
            (none, _) if none.is_empty() => return,
            (one, _) if one.len() == 1 => Witness::Exactly(one[0].clone()),
            (several, true) => Witness::Least(several),
            (several, false) => Witness::Greatest(several),
        };
        self.define(unknown, witness);
    }

    fn depends_on(&self, form: &Linear, unknown: NumVar) -> bool {
        let (mut pending, mut seen): (Vec<NumVar>, _) =
            (form.vars().collect(), FxHashSet::default());
        while let Some(var) = pending.pop() {
            if var == unknown {
                return true;
            }
            if seen.insert(var) {
                let quotient = self
                    .problem
                    .quotients
                    .iter()
                    .filter(|q| q.variable == var)
                    .map(|q| &q.dividend);
                let chosen = self
                    .witnesses
                    .get(&var)
                    .into_iter()
                    .flat_map(Witness::forms);
                pending.extend(chosen.chain(quotient).flat_map(Linear::vars));
            }
        }
        false
    }
}
