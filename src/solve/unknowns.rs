//! Values for the unknowns that no equation fixes. Each is put at the edge of its bounds, which
//! is Fourier–Motzkin elimination with a witness.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use super::formulas::Formulas;
use crate::constraint::Role;
use crate::constraint::implications::Implications;
use crate::constraint::proposal::Witness;
use crate::constraint::tree::ScopeId;
use crate::logic::{Atom, Domain, Linear, NumVar, Rational, connected, project};

pub struct Unknowns {
    witnesses: FxHashMap<NumVar, Witness>,
    /// Those that have no value yet.
    open: FxHashSet<NumVar>,
    domain: Domain,
}

/// By unknown: the atoms that mention it, each with the frame that owes it.
type Demands = FxHashMap<NumVar, Vec<(ScopeId, Atom)>>;

impl Unknowns {
    pub fn new(problem: &Implications, witnesses: FxHashMap<NumVar, Witness>) -> Unknowns {
        let all = (0..problem.variables.len() as u32).map(NumVar);
        let is_open = |var: &NumVar| {
            problem.variable(*var).role == Role::Flexible && !witnesses.contains_key(var)
        };
        Unknowns {
            open: all.filter(is_open).collect(),
            witnesses,
            domain: problem.domain,
        }
    }

    pub fn is_awaited_by(&self, atom: &Atom) -> bool {
        atom.vars().any(|var| self.open.contains(&var))
    }

    /// Chooses the unknowns whose bounds are all known before any predicate is.
    pub fn choose_determined(&mut self, formulas: &mut Formulas) {
        let problem = formulas.problem;
        let calls = problem.goals.iter().filter_map(|it| it.claim.predicate());
        let calls = calls.filter(|call| problem.predicate(call.id).is_precondition());
        let passed: FxHashSet<NumVar> = calls
            .flat_map(|it| &it.arguments)
            .flat_map(Linear::vars)
            .collect();
        let mut demands = self.demands(formulas);
        demands.retain(|unknown, demands| {
            let home = problem.variable(*unknown).frame;
            let mut vars = demands.iter().flat_map(|it| it.1.vars());
            demands
                .iter()
                .any(|it| is_extremum(*unknown, &it.1).is_some())
                || !passed.contains(unknown) && vars.all(|var| problem.is_visible(var, home))
        });
        self.choose(formulas, demands);
    }

    /// Chooses the others, from the bounds that have been abduced. False if there were none.
    pub fn choose_awaited(&mut self, formulas: &mut Formulas) -> bool {
        let demands = self.demands(formulas);
        let any = !demands.is_empty();
        self.choose(formulas, demands);
        self.open.clear();
        any
    }

    pub fn into_witnesses(self) -> FxHashMap<NumVar, Witness> {
        self.witnesses
    }

    fn demands(&self, formulas: &Formulas) -> Demands {
        let mut demands = Demands::default();
        for (position, goal) in formulas.problem.goals.iter().enumerate() {
            for atom in formulas.owed(position) {
                let mut open: Vec<NumVar> =
                    atom.vars().filter(|var| self.open.contains(var)).collect();
                open.sort_unstable();
                open.dedup();
                for var in open {
                    demands
                        .entry(var)
                        .or_default()
                        .push((goal.frame, atom.clone()));
                }
            }
        }
        demands
    }

    /// Inner unknowns go first, since their values may mention the outer ones.
    fn choose(&mut self, formulas: &mut Formulas, demands: Demands) {
        let problem = formulas.problem;
        let mut demands: Vec<_> = demands.into_iter().collect();
        demands.sort_by_key(|(var, _)| {
            (
                Reverse(problem.tree.depth(problem.variable(*var).frame)),
                *var,
            )
        });
        for (unknown, demands) in demands {
            if let Some(witness) = self.witness(formulas, unknown, &demands) {
                let facts = witness.facts(unknown);
                formulas
                    .meter
                    .note(0, None, |names| format!("choose {}", names.formula(&facts)));
                formulas.define(problem.variable(unknown).frame, facts);
                self.witnesses.insert(unknown, witness);
                self.open.remove(&unknown);
            }
        }
    }

    fn witness(
        &self,
        formulas: &Formulas,
        unknown: NumVar,
        demands: &[(ScopeId, Atom)],
    ) -> Option<Witness> {
        let home = formulas.problem.variable(unknown).frame;
        let (mut lower, mut upper) = (Vec::new(), Vec::new());
        for (frame, atom) in demands
            .iter()
            .filter(|it| matches!(it.1, Atom::Eq(_) | Atom::Le(_)))
        {
            for side in atom.inequalities() {
                if let Some(form) = visible_bound(formulas, *frame, &side.forms()[0], home)
                    && let (Some(factor), Some(value)) =
                        (form.coefficient(unknown), form.solve_for(unknown))
                    && !self.depends_on(formulas.problem, &value, unknown)
                {
                    let bounds = if factor.is_positive() {
                        &mut upper
                    } else {
                        &mut lower
                    };
                    bounds.extend((!bounds.contains(&value)).then_some(value));
                }
            }
        }
        let is_fraction = |bound: &&Linear| self.domain == Domain::Integers && !bound.is_integral();
        let wanted = demands
            .iter()
            .filter_map(|it| is_extremum(unknown, &it.1))
            .min();
        let side = wanted.unwrap_or(
            match lower.is_empty() || upper.len() == 1 && lower.len() > 1 {
                true => Side::Upper,
                false => Side::Lower,
            },
        );
        Some(
            match (
                upper.iter().find(is_fraction),
                lower.iter().find(is_fraction),
                side,
            ) {
                (Some(bound), ..) => Witness::Floor(bound.clone()),
                (_, Some(bound), _) => {
                    Witness::Floor(bound.shift(&(&Rational::ONE - &bound.grain())))
                }
                (.., Side::Lower) if lower.len() > 1 => Witness::Greatest(lower),
                (.., Side::Upper) if upper.len() > 1 => Witness::Least(upper),
                (.., Side::Upper) => Witness::Exactly(upper.pop()?),
                (.., Side::Lower) => Witness::Exactly(lower.pop()?),
            },
        )
    }

    fn depends_on(&self, problem: &Implications, form: &Linear, unknown: NumVar) -> bool {
        let (mut pending, mut seen): (Vec<NumVar>, _) =
            (form.vars().collect(), FxHashSet::default());
        while let Some(var) = pending.pop() {
            if seen.insert(var) {
                let divided = problem.quotients.iter().filter(|it| it.variable == var);
                let chosen = self
                    .witnesses
                    .get(&var)
                    .into_iter()
                    .flat_map(Witness::forms);
                pending.extend(
                    chosen
                        .chain(divided.map(|it| &it.dividend))
                        .flat_map(Linear::vars),
                );
            }
        }
        seen.contains(&unknown)
    }
}

/// The bounds that an unknown is put against.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Side {
    Lower,
    Upper,
}

/// A clause that puts the unknown below one of several terms is met by the greatest lower bound.
fn is_extremum(unknown: NumVar, atom: &Atom) -> Option<Side> {
    let mut signs =
        (atom.forms().iter()).map(|form| form.coefficient(unknown).map(Rational::is_positive));
    let first = signs.next()??;
    let side = if first { Side::Lower } else { Side::Upper };
    (atom.is_clause() && signs.all(|sign| sign == Some(first))).then_some(side)
}

/// A form over the variables visible from `home` that is at least `form` in `frame`.
fn visible_bound(
    formulas: &Formulas,
    frame: ScopeId,
    form: &Linear,
    home: ScopeId,
) -> Option<Linear> {
    let problem = formulas.problem;
    let (slack, is_visible) = (NumVar(problem.variables.len() as u32), |var| {
        problem.is_visible(var, home)
    });
    if form.vars().all(is_visible) {
        return Some(form.clone());
    }
    let mut atoms = formulas.context(home, frame);
    atoms.push(Atom::Le(&Linear::var(slack) - form));
    let faces = project(problem.domain, &connected(atoms, [slack]), |var| {
        var == slack || is_visible(var)
    })?;
    faces
        .iter()
        .find_map(|face| face.forms()[0].solve_for(slack))
}
