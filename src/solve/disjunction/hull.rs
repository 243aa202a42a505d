//! The exact convex hull of what the claims of a predicate know.

use super::StandIns;
use crate::constraint::tree::ScopeId;
use crate::logic::{Atom, Linear, NumVar, Polyhedron, PredicateId, cases, project_whole};
use crate::solve::state::{State, connected};

/// The most variables that a hull is taken over.
const DIMENSION_LIMIT: usize = 12;
/// The most cases into which the `min` and `max` atoms of one claim are split.
const CASE_LIMIT: usize = 32;
/// How many of the frames around a predicate, and of the postconditions there, inform its hull.
const FRAME_LIMIT: usize = 500;
const UNPACKED_LIMIT: usize = 4;

/// What one claim knows in one case, over the predicate's variables.
pub struct Part {
    pub faces: Vec<Atom>,
    pub polyhedron: Polyhedron,
}

impl State<'_> {
    /// The variables that the predicate's formula could usefully relate.
    pub fn dimensions(&self, id: PredicateId) -> Vec<NumVar> {
        let (problem, predicate) = (&self.problem, self.problem.predicate(id));
        let claims = || {
            self.layout.claims[id.0 as usize]
                .iter()
                .map(|goal| &problem.goals[*goal])
        };
        let mut mentioned: Vec<NumVar> = predicate.hidden().to_vec();
        let mut frames: Vec<ScopeId> = Vec::new();
        for claim in claims() {
            let passed = predicate.parameters.iter().zip(claim.claim.forms());
            for (parameter, argument) in
                passed.filter(|(parameter, argument)| argument.as_var() != Some(**parameter))
            {
                mentioned.extend(argument.vars().chain([*parameter]));
            }
            frames.extend(
                problem
                    .tree
                    .outwards(claim.frame)
                    .take_while(|frame| !problem.tree.encloses(*frame, predicate.frame)),
            );
        }
        if predicate.is_precondition() {
            let inside = self.layout.subtree(predicate.frame);
            let goals = inside
                .iter()
                .flat_map(|frame| &self.layout.goals[frame.index()]);
            mentioned.extend(
                goals
                    .flat_map(|goal| problem.goals[*goal].claim.forms())
                    .flat_map(Linear::vars),
            );
            frames.extend(inside);
        }
        frames.sort();
        frames.dedup();
        for frame in frames {
            self.premises(frame)
                .for_each(|atom| mentioned.extend(atom.vars()));
            let assumed = problem
                .frame(frame)
                .assumed
                .iter()
                .filter(|_| problem.frame(frame).unpacked);
            mentioned.extend(
                assumed
                    .flat_map(|applied| &applied.arguments)
                    .flat_map(Linear::vars),
            );
        }
        for fact in &problem.frame(predicate.frame).facts {
            if fact
                .vars()
                .any(|var| self.dependent.contains(&var) && mentioned.contains(&var))
            {
                mentioned.extend(fact.vars());
            }
        }
        mentioned.retain(|var| problem.may_mention(id, *var) && !self.dependent.contains(var));
        mentioned.sort_by_key(|var| {
            (
                !predicate.hidden().contains(var),
                !predicate.parameters.contains(var),
                std::cmp::Reverse(*var),
            )
        });
        mentioned.dedup();
        mentioned.truncate(DIMENSION_LIMIT);
        mentioned.sort();
        mentioned
    }

    /// The premises of a frame; of the inferred postconditions among them, only the latest.
    /// Without that bound, a sequence of `eif`s would take cubic time.
    pub fn surroundings(&mut self, frame: ScopeId) -> Vec<Atom> {
        let (mut frames, mut count) = (Vec::new(), 0);
        for id in self.problem.tree.outwards(frame).take(FRAME_LIMIT) {
            let inferred =
                self.problem.frame(id).unpacked && self.problem.frame(id).assumed.is_some();
            if !inferred || count < UNPACKED_LIMIT {
                frames.push(id);
                count += usize::from(inferred);
            }
        }
        let atoms: Vec<Atom> = frames
            .into_iter()
            .rev()
            .flat_map(|id| self.premises(id))
            .collect();
        self.spend(atoms.len());
        atoms
    }

    /// The non-empty cases of one claim, projected onto `dimensions`.
    pub fn parts(&mut self, claim: usize, dimensions: &[NumVar]) -> Vec<Part> {
        let frame = self.problem.goals[claim].frame;
        let Some(id) = self.problem.goals[claim]
            .claim
            .predicate()
            .map(|applied| applied.id)
        else {
            return Vec::new();
        };
        let home = self.problem.predicate(id).frame;
        let mut atoms = if self.problem.tree.encloses(home, frame) {
            let own = self.premises(home).count();
            let mut atoms = self.surroundings(home);
            atoms.extend(self.context(home, frame).into_iter().skip(own));
            atoms
        } else {
            self.surroundings(frame)
        };
        let Some(applied) = self.problem.goals[claim].claim.predicate() else {
            return Vec::new();
        };
        if atoms.iter().any(|atom| atom.truth() == Some(false)) {
            return Vec::new();
        }
        let stand_ins = StandIns::new(&self.problem, applied);
        let kept = |var| {
            stand_ins
                .meaning(var)
                .is_some_and(|var| dimensions.contains(&var))
        };
        atoms.extend(
            stand_ins
                .definitions(|var| dimensions.contains(&var))
                .into_iter()
                .map(Atom::Eq),
        );
        let seeds: Vec<NumVar> = atoms
            .iter()
            .flat_map(Atom::vars)
            .filter(|var| kept(*var))
            .collect();
        let atoms = connected(atoms, seeds);
        let size = atoms.len();
        let convex = !atoms.iter().any(|atom| matches!(atom, Atom::Any(_)));
        let mut parts: Vec<Part> = Vec::new();
        for case in if convex {
            vec![atoms]
        } else {
            cases(&atoms, CASE_LIMIT)
        } {
            let Some(faces) = project_whole(&case, kept, &self.whole) else {
                continue;
            };
            let faces: Vec<Atom> = faces
                .iter()
                .map(|face| stand_ins.rename_atom(face))
                .collect();
            if parts.iter().all(|part| part.faces != faces) {
                parts.extend(
                    Polyhedron::new(dimensions, &faces)
                        .map(|polyhedron| Part { faces, polyhedron }),
                );
            }
        }
        self.spend((20 + 4 * size) * (1 + parts.len()));
        parts
    }
}

/// The hull of the parts; `false` if there are none.
pub fn hull(parts: &[Part]) -> Vec<Atom> {
    if parts.is_empty() {
        return vec![Atom::falsehood()];
    }
    Polyhedron::hull(
        &parts
            .iter()
            .map(|part| &part.polyhedron)
            .collect::<Vec<_>>(),
    )
}

/// The tightest `±x ≤ c` and `±(x - y) ≤ c` on the parts, for `x` among `own`. Where a hull has
/// equations its faces can be written in many ways, and these are the likeliest to last.
pub fn simple_bounds(parts: &[Part], own: &[NumVar], dimensions: &[NumVar]) -> Vec<Atom> {
    let mut bounds = Vec::new();
    for x in dimensions.iter().filter(|var| own.contains(var)) {
        let others = dimensions
            .iter()
            .filter(|y| *y > x || !own.contains(y))
            .copied()
            .map(Linear::var);
        for difference in others
            .chain([Linear::zero()])
            .map(|y| &Linear::var(*x) - &y)
        {
            for form in [-&difference, difference] {
                let maxima: Option<Vec<_>> = parts
                    .iter()
                    .map(|part| part.polyhedron.maximum(&form))
                    .collect();
                bounds.extend(
                    maxima
                        .and_then(|maxima| maxima.into_iter().max())
                        .map(|c| Atom::Le(form.shift(&-&c)).normalised()),
                );
            }
        }
    }
    bounds
}
