//! The atoms that would prove a failing inequality, found by projection.
//!
//! To prove `e ≤ 0` from premises `D`, project `D ∧ t ≤ e` onto `t` and a predicate's variables.
//! Each upper bound `t ≤ u` gives the candidate `u ≤ 0`. From `i < n ⊢ i < len` comes `i < len`.
//! Projecting further, along the directions in which recursive calls move the parameters, gives
//! `n ≤ len`, which they preserve.

use super::equations::equations_among;
use crate::constraint::tree::ScopeId;
use crate::logic::{
    Atom, Linear, NumVar, PredicateId, PredicateUse, Rational, Whole, project, tighten,
};
use crate::solve::disjunction::StandIns;
use crate::solve::state::{State, connected};

/// The `t` above. No variable of a problem comes near these numbers.
const SLACK: NumVar = NumVar(u32::MAX - 1);
const FIRST_DISTANCE: u32 = u32::MAX / 2;

/// The most candidates of each tier.
const TIER_LIMIT: usize = 10;

/// Candidates in three tiers, each only worth computing after those before it have failed:
///
/// 0. direct: the faces of the projection onto all the variables;
/// 1. generalised: faces that some recursive call preserves, or that do without a variable;
/// 2. combined: a direct face offset by a guard.
pub struct Candidates {
    pub predicate: PredicateId,
    /// One for each disjunct of the goal.
    projections: Vec<Projection>,
    is_disjunction: bool,
    /// A case of the premises was picked, which it is enough to rule out.
    has_case: bool,
    /// Where the goal is false throughout that case: the negations of its sides.
    exclusions: Vec<Atom>,
    tiers: Vec<Vec<Atom>>,
}

struct Projection {
    faces: Vec<Atom>,
    reader: Reader,
    direct: Vec<Atom>,
}

/// A way in which the parameters move together: the coefficient of each is its speed.
type Direction = Linear;

impl State<'_> {
    /// The candidates for one predicate among the premises of `frame`. `case` picks a side of
    /// each disjunction among those premises. Atoms that other obligations need are left out of
    /// the projection unless `use_required`: leaning on them mostly gives needlessly strong atoms.
    pub fn candidates(
        &mut self,
        frame: ScopeId,
        goal: &Atom,
        case: &[Linear],
        taker: &PredicateUse,
        use_required: bool,
    ) -> Candidates {
        let outermost = self
            .layout
            .owner(frame)
            .map_or(ScopeId::ROOT, |owner| self.problem.predicate(owner).frame);
        let mut context =
            self.context(outermost.min(self.problem.predicate(taker.id).frame), frame);
        let required = |atom: &Atom| {
            self.formula(taker.id)
                .iter()
                .any(|conjunct| !conjunct.chain.is_empty() && conjunct.atom == *atom)
        };
        let own = self.formula(taker.id).len()
            * usize::from(!use_required && self.problem.predicate(taker.id).is_precondition());
        let mut position = 0;
        context.retain(|atom| {
            position += 1;
            !(matches!(atom, Atom::Any(_)) || position <= own && required(atom))
        });
        context.extend(case.iter().cloned().map(Atom::Le));
        let refutes = goal.truth() == Some(false);
        let projections = goal.forms().iter().filter_map(|form| {
            let form = form.primitive();
            let rounds = form.vars().all(|var| self.whole.contains(var)) && !form.is_constant();
            let mut atoms = context.clone();
            atoms.extend((!refutes).then(|| Atom::Le(&Linear::var(SLACK) - &form)));
            let (faces, reader) = (
                self.onto_predicate(atoms, taker)?,
                Reader { rounds, refutes },
            );
            Some(Projection {
                direct: reader.candidates(&faces, &self.whole),
                faces,
                reader,
            })
        });
        let projections: Vec<Projection> = projections.collect();
        self.spend(40 + 8 * context.len());
        let sides: Vec<Atom> = case
            .iter()
            .cloned()
            .map(Atom::Le)
            .chain([goal.clone()])
            .collect();
        let mut exclusions = Vec::new();
        if !case.is_empty() && !refutes && !self.at(frame).consistent_with(&sides) {
            let faces = projections
                .iter()
                .flat_map(|projection| guards(&projection.faces));
            let is_side = |face: &Linear| case.iter().any(|side| side.primitive() == *face);
            exclusions.extend(faces.filter(is_side).map(|side| negation(&side)));
        }
        let is_disjunction = matches!(goal, Atom::Any(forms) if forms.len() == projections.len());
        Candidates {
            predicate: taker.id,
            projections,
            is_disjunction,
            has_case: !case.is_empty(),
            exclusions,
            tiers: Vec::new(),
        }
    }

    pub fn tier<'a>(&mut self, candidates: &'a mut Candidates, rank: usize) -> &'a [Atom] {
        while candidates.tiers.len() <= rank {
            let found = match candidates.tiers.len() {
                0 => self.direct(candidates),
                1 => self.generalised(candidates),
                _ => candidates.projections.iter().flat_map(combined).collect(),
            };
            let predicate = self.problem.predicate(candidates.predicate);
            let mut tier: Vec<Atom> = Vec::new();
            for atom in found
                .iter()
                .map(Atom::normalised)
                .filter(|atom| atom.truth().is_none())
            {
                let about_result = predicate.is_precondition()
                    || predicate.hidden().iter().any(|var| atom.mentions(*var));
                let is_new = candidates
                    .tiers
                    .iter()
                    .chain([&tier])
                    .all(|earlier| !earlier.contains(&atom));
                tier.extend((about_result && is_new && tier.len() < TIER_LIMIT).then_some(atom));
            }
            candidates.tiers.push(tier);
        }
        &candidates.tiers[rank]
    }

    fn direct(&self, candidates: &Candidates) -> Vec<Atom> {
        let firsts = candidates
            .projections
            .iter()
            .map(|projection| Some(projection.direct.first()?.forms()[0].clone()));
        let mut found: Vec<Atom> = firsts
            .collect::<Option<Vec<_>>>()
            .filter(|_| candidates.is_disjunction)
            .map(Atom::any)
            .into_iter()
            .collect();
        found.extend(candidates.exclusions.iter().cloned());
        for projection in &candidates.projections {
            let guards = guards(&projection.faces);
            for bound in &projection.direct {
                found.extend(self.rewritings(bound, &guards, candidates.predicate));
            }
        }
        found
    }

    /// A bound on one variable, and the same on those that the branch equates it with. One on a
    /// loop variable comes first, as it only says where the loop may start; then the one nearest
    /// to zero, since `0 ≤ k` loses nothing that `1 ≤ n` would keep where `n = k + 1`.
    fn rewritings(&self, bound: &Atom, guards: &[Linear], id: PredicateId) -> Vec<Atom> {
        let form = &bound.forms()[0];
        let mut found = vec![bound.clone()];
        let [(var, _)] = form.terms() else {
            return found;
        };
        for equation in guards
            .iter()
            .filter(|guard| guard.terms().len() == 2 && guards.contains(&-*guard))
        {
            found.extend(
                equation
                    .solve_for(*var)
                    .map(|value| Atom::Le(form.substitute(|_| Some(&value)).primitive())),
            );
        }
        if found.len() > 1 {
            let directions = self.directions(id).swap_remove(0);
            let moves = |var| directions.iter().any(|direction| direction.mentions(var));
            found.sort_by_key(|atom| (!atom.vars().all(moves), atom.forms()[0].constant().abs()));
        }
        found
    }

    fn generalised(&mut self, candidates: &Candidates) -> Vec<Atom> {
        let predicate = self.problem.predicate(candidates.predicate);
        let directions = self.directions(candidates.predicate);
        let (mut found, mut cost) = (Vec::new(), 0);
        for Projection {
            faces,
            reader,
            direct,
        } in &candidates.projections
        {
            let involved: Vec<NumVar> = predicate
                .parameters
                .iter()
                .copied()
                .filter(|var| direct.iter().any(|atom| atom.mentions(*var)))
                .collect();
            let moving = directions.iter().filter(|set| {
                set.iter()
                    .flat_map(Linear::vars)
                    .any(|var| involved.contains(&var))
            });
            let without_one = involved.iter().map(|var| vec![Linear::var(*var)]);
            let without_all = predicate
                .parameters
                .iter()
                .filter(|var| !predicate.hidden().contains(var))
                .copied()
                .map(Linear::var);
            for set in moving
                .cloned()
                .chain(without_one)
                .chain([without_all.collect()])
            {
                found.extend(
                    along(faces, &set)
                        .iter()
                        .flat_map(|faces| reader.candidates(faces, &self.whole)),
                );
                cost += 8 * faces.len();
            }
            if !reader.refutes && candidates.has_case {
                found.extend(guards(faces).iter().map(negation));
            }
        }
        self.spend(cost);
        found
    }

    /// A form over the variables visible from `home` that is at least `form` in `frame`.
    pub fn visible_bound(
        &mut self,
        frame: ScopeId,
        form: &Linear,
        home: ScopeId,
    ) -> Option<Linear> {
        if form.vars().all(|var| self.problem.is_visible(var, home)) {
            return Some(form.clone());
        }
        let mut atoms = self.context(home, frame);
        atoms.push(Atom::Le(&Linear::var(SLACK) - form));
        let faces = project(&connected(atoms, [SLACK]), |var| {
            var == SLACK || self.problem.is_visible(var, home)
        })?;
        faces
            .iter()
            .find_map(|face| face.forms()[0].solve_for(SLACK))
    }

    /// What the atoms say of the predicate's variables and of the slack.
    fn onto_predicate(&self, mut atoms: Vec<Atom>, taker: &PredicateUse) -> Option<Vec<Atom>> {
        let (problem, predicate) = (&self.problem, self.problem.predicate(taker.id));
        let has_slack = atoms.last().is_some_and(|atom| atom.mentions(SLACK));
        if predicate.is_precondition() {
            let atoms = if has_slack {
                connected(atoms, predicate.parameters.iter().copied().chain([SLACK]))
            } else {
                atoms
            };
            return project(&atoms, |var| {
                var == SLACK
                    || problem.is_visible(var, predicate.frame) && !self.dependent.contains(&var)
            });
        }
        let stand_ins = StandIns::new(problem, taker);
        atoms.extend(stand_ins.definitions(|_| true).into_iter().map(Atom::Eq));
        let atoms = if has_slack {
            connected(atoms, [SLACK])
        } else {
            atoms
        };
        let faces = project(&atoms, |var| {
            var == SLACK || stand_ins.meaning(var).is_some()
        })?;
        Some(
            faces
                .iter()
                .map(|face| stand_ins.rename_atom(face))
                .collect(),
        )
    }

    /// Sets of directions that recursive calls move in: those of all the calls, those of each,
    /// and every parameter that changes on its own.
    fn directions(&self, id: PredicateId) -> Vec<Vec<Direction>> {
        let (problem, parameters) = (&self.problem, &self.problem.predicate(id).parameters);
        let mut by_call: Vec<Vec<Direction>> = Vec::new();
        for call in self
            .layout
            .recursive_calls(problem, id)
            .map(|goal| &problem.goals[goal])
        {
            let inside = problem
                .tree
                .outwards(call.frame)
                .take_while(|frame| *frame != problem.predicate(id).frame);
            let known = equations_among(
                &inside
                    .flat_map(|frame| self.premises(frame))
                    .collect::<Vec<_>>(),
            );
            let arguments = call.claim.forms();
            let changes: Vec<Linear> = parameters
                .iter()
                .zip(arguments)
                .map(|(p, a)| known.reduce(&(a - &Linear::var(*p))))
                .collect();
            let mut causes: Vec<Option<NumVar>> = changes
                .iter()
                .flat_map(Linear::vars)
                .map(Some)
                .chain([None])
                .collect();
            causes.sort();
            causes.dedup();
            let direction = |cause: Option<NumVar>| {
                let speed = |change: &Linear| {
                    cause
                        .map_or(Some(change.constant()), |var| change.coefficient(var))
                        .cloned()
                };
                Linear::new(
                    parameters
                        .iter()
                        .zip(&changes)
                        .filter_map(|(p, change)| Some((*p, speed(change)?))),
                    Rational::ZERO,
                )
            };
            by_call.push(
                causes
                    .into_iter()
                    .map(direction)
                    .filter(|direction| !direction.is_zero())
                    .collect(),
            );
        }
        let all: Vec<Direction> = by_call.concat();
        let changing = parameters
            .iter()
            .filter(|var| all.iter().any(|direction| direction.mentions(**var)));
        let mut sets = vec![all.clone()];
        for set in by_call
            .into_iter()
            .take(6)
            .chain([changing.copied().map(Linear::var).collect()])
        {
            if !sets.contains(&set) {
                sets.push(set);
            }
        }
        sets
    }
}

/// Reads candidates off the faces of a projection.
struct Reader {
    /// The slack is a whole number, so it is enough to keep it below 1.
    rounds: bool,
    /// The goal is `false`, so the negation of any face will do.
    refutes: bool,
}

impl Reader {
    fn candidates(&self, faces: &[Atom], whole: &Whole) -> Vec<Atom> {
        let mut found: Vec<Atom> = if self.refutes {
            guards(faces).iter().map(negation).collect()
        } else {
            faces
                .iter()
                .filter_map(|face| self.bound(&face.forms()[0], whole))
                .collect()
        };
        found.retain(|atom| atom.truth().is_none());
        // Among equals, the simplest, and a lower bound before an upper one: sizes are natural.
        found.sort_by_key(|atom| {
            let terms = atom.forms()[0].terms();
            (
                terms.len(),
                terms.iter().filter(|term| term.1.is_positive()).count(),
            )
        });
        found
    }

    fn bound(&self, face: &Linear, whole: &Whole) -> Option<Atom> {
        let face = face.primitive();
        let (factor, upper) = (face.coefficient(SLACK)?, face.solve_for(SLACK)?);
        if self.rounds && upper.vars().all(|var| whole.contains(var)) {
            let below_one = upper.scale(factor).shift(&(&Rational::ONE - factor));
            return Some(tighten(&Atom::Le(below_one), whole));
        }
        Some(Atom::Le(upper))
    }
}

fn combined(projection: &Projection) -> Vec<Atom> {
    let (guards, refutes) = (guards(&projection.faces), projection.reader.refutes);
    let faces = projection.direct.iter().take(if refutes { 4 } else { 1 });
    let mut found: Vec<Atom> = faces
        .flat_map(|face| {
            guards
                .iter()
                .map(|guard| Atom::Le(&face.forms()[0] - guard))
        })
        .collect();
    for face in projection.faces.iter().filter(|_| refutes) {
        if let Atom::Eq(form) = face {
            found.push(Atom::any(
                [form, &-form].map(|side| side.shift(&Rational::ONE)),
            ));
        }
    }
    found
}

/// The faces without the slack, each as a form that is at most zero.
fn guards(faces: &[Atom]) -> Vec<Linear> {
    let plain = faces.iter().filter(|face| !face.mentions(SLACK));
    let forms = plain.flat_map(|face| match face {
        Atom::Eq(form) => vec![form.clone(), -form],
        _ => face.forms().to_vec(),
    });
    forms.map(|form| form.primitive()).collect()
}

/// The negation of `form ≤ 0`, over the integers.
fn negation(form: &Linear) -> Atom {
    Atom::Le((-form).shift(&Rational::ONE))
}

/// The faces that are left when the parameters may move freely in the directions.
fn along(faces: &[Atom], directions: &[Direction]) -> Option<Vec<Atom>> {
    let moved = |form: &Linear| {
        let distances = directions
            .iter()
            .zip(FIRST_DISTANCE..)
            .map(|(direction, id)| {
                (
                    NumVar(id),
                    direction.evaluate(|var| form.coefficient(var).cloned().unwrap_or_default()),
                )
            });
        form + &Linear::new(distances, Rational::ZERO)
    };
    let faces: Vec<Atom> = faces.iter().map(|face| face.map(moved)).collect();
    project(&faces, |var| var == SLACK || var.0 < FIRST_DISTANCE)
}
