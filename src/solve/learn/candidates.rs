//! The atoms that may hold of a predicate, given what its first rounds have shown.

use crate::logic::{Atom, Linear, NumVar, PredicateId, Rational};
use crate::solve::disjunction::bounds::differences;
use crate::solve::disjunction::parts::dimensions;
use crate::solve::formulas::Formulas;
use crate::solve::generators::Generator;
use crate::solve::part::Part;

/// A predicate that is being learnt.
#[derive(Clone)]
pub struct Subject {
    pub id: PredicateId,
    pub dimensions: Vec<NumVar>,
    /// The variables that it describes: its parameters, or the results of a postcondition.
    pub own: Vec<NumVar>,
    /// How many conjuncts it had before, which stay true.
    pub established: usize,
}

/// Widening keeps the atoms that have stopped moving.
#[derive(Clone, Default)]
pub struct Candidates {
    /// Those of earlier rounds that every later one has satisfied.
    stable: Vec<Atom>,
    /// Those of the last round, which none has tested.
    latest: Vec<Atom>,
    rounds: usize,
}

impl Subject {
    pub fn new(formulas: &Formulas, id: PredicateId) -> Subject {
        let predicate = formulas.problem.predicate(id);
        Subject {
            id,
            dimensions: dimensions(formulas, id),
            own: match predicate.is_precondition() {
                true => predicate.parameters.clone(),
                false => predicate.hidden().to_vec(),
            },
            established: formulas.get(id).len(),
        }
    }

    /// The guards and the obligations of a function, as far as they are about its variables.
    /// Each comes as it stands and negated, in a strict and a weak form.
    fn thresholds(&self, formulas: &Formulas) -> Vec<Atom> {
        let (problem, layout) = (formulas.problem, formulas.layout);
        let predicate = problem.predicate(self.id);
        let mut forms: Vec<Linear> = Vec::new();
        for frame in layout
            .subtree(predicate.frame)
            .into_iter()
            .filter(|_| predicate.is_precondition())
        {
            let goals = layout
                .goals(frame)
                .iter()
                .filter_map(|it| problem.goals[*it].claim.atom());
            for atom in problem.frame(frame).facts.iter().cloned().chain(goals) {
                let is_about_own = |form: &&Linear| {
                    form.vars().all(|var| self.dimensions.contains(&var))
                        && form.vars().any(|var| self.own.contains(&var))
                };
                forms.extend(
                    atom.forms()
                        .iter()
                        .filter(is_about_own)
                        .flat_map(|it| [it.primitive(), it.negation()]),
                );
            }
        }
        let weak = forms.iter().map(|form| form.shift(&Rational::MINUS_ONE));
        weak.chain(forms.iter().cloned()).map(Atom::Le).collect()
    }
}

impl Candidates {
    /// Takes in one exact round, whose parts have the hull `faces` and satisfy the `others`.
    pub fn observe(
        &mut self,
        formulas: &Formulas,
        subject: &Subject,
        parts: &[Part],
        faces: &[Atom],
        others: Vec<Atom>,
    ) {
        let limits = formulas.limits;
        if self.rounds == 0 && limits.uses(Generator::Threshold) {
            self.latest = subject.thresholds(formulas);
        }
        self.keep_those_on(parts);
        self.rounds += 1;
        if (self.rounds < limits.exact_rounds || self.stable.is_empty())
            && limits.uses(Generator::Difference)
        {
            (self.latest).extend(differences(parts, &subject.own, &subject.dimensions));
        }
        // One side of an equation may last without the other.
        self.latest
            .extend(faces.iter().flat_map(Atom::inequalities).chain(others));
        self.latest
            .retain(|it| it.truth().is_none() && self.stable.binary_search(it).is_err());
    }

    /// Drops the inequalities that some part breaks.
    pub fn keep_those_on(&mut self, parts: &[Part]) {
        self.stable.append(&mut self.latest);
        self.stable.sort_unstable();
        self.stable.dedup();
        self.stable.retain(|atom| {
            !matches!(atom, Atom::Le(_)) || parts.iter().all(|it| it.polyhedron.satisfies(atom))
        });
    }

    /// Those that have lasted, and those of the last round that pass the test.
    pub fn lasting(&self, test: impl Fn(&Atom) -> bool) -> Vec<Atom> {
        let latest = self.latest.iter().filter(|atom| test(atom));
        self.stable.iter().chain(latest).cloned().collect()
    }
}
