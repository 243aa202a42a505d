//! Decides whether one scheme is at least as general as another.

use rustc_hash::FxHashMap;

use crate::logic::{
    Atom, Head, Linear, NumVar, Prover, Quantified, Scheme, Substitution, Type, TypeVar, project,
};

/// Whether a value of the scheme `general` serves wherever one of `special` is needed.
/// Both are closed. The answer errs towards "no".
pub fn subsumes(general: &Scheme, special: &Scheme) -> bool {
    // Free variables cannot occur, so new ones only have to differ from each other. They start
    // high so that no binder, which keeps its own number, captures one.
    let mut subsumption = Subsumption {
        prover: Prover::over(crate::logic::Domain::Rationals, []),
        next: u32::MAX / 2,
    };
    subsumption.for_all_exists(special, general, false)
}

struct Subsumption {
    prover: Prover,
    next: u32,
}

/// What is left after matching two types.
#[derive(Default)]
struct Residue {
    flexible: Vec<TypeVar>,
    types: FxHashMap<TypeVar, Type>,
    equations: Vec<Linear>,
    /// Pairs of an actual and an expected existential.
    nested: Vec<(Type, Type)>,
}

impl Subsumption {
    /// For all variables of `given` under its formula, some values for those of `sought` meet its
    /// formula and make the bodies fit. `given_is_actual` tells which way they must fit.
    fn for_all_exists(
        &mut self,
        given: &Quantified,
        sought: &Quantified,
        given_is_actual: bool,
    ) -> bool {
        let (given, sought) = (self.renamed(given), self.renamed(sought));
        let mut residue = Residue {
            flexible: sought.type_vars.clone(),
            ..Residue::default()
        };
        let (actual, expected) = if given_is_actual {
            (&given, &sought)
        } else {
            (&sought, &given)
        };
        if !residue.fit(&actual.body, &expected.body, false) {
            return false;
        }
        let mut goals: Vec<Atom> = residue.equations.iter().cloned().map(Atom::Eq).collect();
        goals.extend(sought.formula.iter().cloned());
        let (values, open) = solve(&sought.num_vars, &mut goals);
        let is_open = |var| open.contains(&var);
        if goals.iter().any(|goal| goal.vars().any(is_open)) {
            let (choices, convex): (Vec<_>, Vec<_>) =
                goals.into_iter().partition(|g| matches!(g, Atom::Any(_)));
            if !residue.nested.is_empty() || choices.iter().flat_map(Atom::vars).any(is_open) {
                return false;
            }
            // Only eliminate variables while the projection is exact.
            let Some(projected) = exact_projection(convex, &open) else {
                return false;
            };
            goals = [choices, projected].concat();
        }
        self.prover.push();
        given
            .formula
            .iter()
            .for_each(|atom| self.prover.assume(atom.clone()));
        let substitution = Substitution {
            types: residue.types,
            numbers: values,
        };
        let holds = goals.iter().all(|goal| self.prover.entails(goal))
            && residue.nested.iter().all(|(actual, expected)| {
                match (substitution.apply(actual), substitution.apply(expected)) {
                    (Type::Exists(actual), Type::Exists(expected)) => {
                        self.for_all_exists(&actual, &expected, true)
                    }
                    _ => false,
                }
            });
        self.prover.pop();
        holds
    }

    fn renamed(&mut self, quantified: &Quantified) -> Quantified {
        let mut fresh = || {
            self.next += 1;
            self.next
        };
        let type_vars: Vec<_> = quantified
            .type_vars
            .iter()
            .map(|_| TypeVar(fresh()))
            .collect();
        let num_vars: Vec<_> = quantified
            .num_vars
            .iter()
            .map(|_| NumVar(fresh()))
            .collect();
        let types = quantified
            .type_vars
            .iter()
            .copied()
            .zip(type_vars.iter().copied().map(Type::Var));
        let numbers = quantified
            .num_vars
            .iter()
            .copied()
            .zip(num_vars.iter().copied().map(Linear::var));
        let renaming = Substitution {
            types: types.collect(),
            numbers: numbers.collect(),
        };
        Quantified {
            type_vars,
            num_vars,
            ..renaming.open(quantified)
        }
    }
}

impl Residue {
    fn fit(&mut self, actual: &Type, expected: &Type, both_ways: bool) -> bool {
        for (one, other) in [(actual, expected), (expected, actual)] {
            if let Type::Var(var) = one
                && self.flexible.contains(var)
                && one != other
            {
                return match self.types.get(var).cloned() {
                    Some(known) => self.fit(&known, other, true),
                    None => self.types.insert(*var, other.clone()).is_none(),
                };
            }
        }
        match (actual, expected) {
            (Type::Var(a), Type::Var(b)) => a == b,
            (Type::Index(a), Type::Index(b)) => {
                self.equations.push(a - b);
                true
            }
            (Type::App(Head::Arrow, xs), Type::App(Head::Arrow, ys)) => {
                self.fit(&ys[0], &xs[0], both_ways) && self.fit(&xs[1], &ys[1], both_ways)
            }
            (Type::App(f, xs), Type::App(g, ys)) if f == g && xs.len() == ys.len() => {
                let both_ways = both_ways || *f != Head::Tuple;
                xs.iter()
                    .zip(ys.iter())
                    .all(|(x, y)| self.fit(x, y, both_ways))
            }
            (Type::Exists(a), Type::Exists(b)) => {
                self.match_free_variables(
                    &a.body,
                    &b.body,
                    &[&a.type_vars[..], &b.type_vars].concat(),
                );
                self.nested.push((actual.clone(), expected.clone()));
                self.nested
                    .extend(both_ways.then(|| (expected.clone(), actual.clone())));
                true
            }
            _ => false,
        }
    }

    /// Guesses the flexible variables that occur only inside an existential.
    fn match_free_variables(&mut self, left: &Type, right: &Type, bound: &[TypeVar]) {
        match (left, right) {
            (Type::Var(var), other) | (other, Type::Var(var)) if self.flexible.contains(var) => {
                let mut closed = true;
                other.walk(&mut |part| match part {
                    Type::Var(inner) => closed &= !bound.contains(inner),
                    Type::Index(form) => closed &= form.is_constant(),
                    Type::Exists(_) => closed = false,
                    Type::App(..) => {}
                });
                if closed {
                    self.types.entry(*var).or_insert_with(|| other.clone());
                }
            }
            (Type::App(_, xs), Type::App(_, ys)) => {
                xs.iter()
                    .zip(ys.iter())
                    .for_each(|(x, y)| self.match_free_variables(x, y, bound));
            }
            _ => {}
        }
    }
}

/// Solves the equations among `goals` for `unknowns`, and gives the unknowns that are left.
fn solve(unknowns: &[NumVar], goals: &mut [Atom]) -> (FxHashMap<NumVar, Linear>, Vec<NumVar>) {
    let (mut values, mut open) = (FxHashMap::<NumVar, Linear>::default(), unknowns.to_vec());
    for position in 0..goals.len() {
        let Atom::Eq(form) = &goals[position] else {
            continue;
        };
        let Some((var, value)) = open
            .iter()
            .find_map(|var| Some((*var, form.solve_for(*var)?)))
        else {
            continue;
        };
        let replace = |form: &Linear| form.substitute(|other| (other == var).then_some(&value));
        goals.iter_mut().for_each(|goal| *goal = goal.map(replace));
        values
            .values_mut()
            .for_each(|known| *known = replace(known));
        open.retain(|other| *other != var);
        values.insert(var, value);
    }
    (values, open)
}

/// Fourier–Motzkin, one variable at a time, on systems too small for it to have to approximate.
fn exact_projection(mut atoms: Vec<Atom>, open: &[NumVar]) -> Option<Vec<Atom>> {
    for var in open {
        if atoms.len() > 24 {
            return None;
        }
        atoms = project(crate::logic::Domain::Rationals, &atoms, |other| {
            other != *var
        })
        .unwrap_or_else(|| vec![Atom::falsehood()]);
    }
    Some(atoms)
}
