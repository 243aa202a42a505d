//! The affine hull of a function's solutions, iterated from its base cases.
//!
//! For `append`, the first round gives `n = 0 ∧ r = k`, and the second adds `n = 1 ∧ r = k + 1`.
//! Their hull `r = n + k` is the fixpoint.

use super::stand_ins::StandIns;
use crate::constraint::ScopeKind;
use crate::constraint::implications::{Claim, Implications, Source};
use crate::constraint::tree::ScopeId;
use crate::logic::{Atom, Equations, PredicateId, PredicateUse, cases, implicit_equations};
use crate::solve::layout::Layout;
use crate::solve::limits::Limits;

/// How the branches are read.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Reading {
    /// The frames whose guard `e ≤ 0` is read as `e = 0`.
    pub at_boundary: Vec<ScopeId>,
    /// The frames that are left out.
    pub ignored: Vec<ScopeId>,
}

/// `None` stands for the empty set.
pub struct Hulls {
    /// What holds of a precondition's parameters in every solution, or of a postcondition's.
    pub predicates: Vec<Option<Equations>>,
    /// What holds in each frame once everything inside it is taken into account.
    pub frames: Vec<Option<Equations>>,
}

pub fn affine_hulls(layout: &Layout, reading: &Reading, limits: &Limits) -> Hulls {
    let problem = layout.problem;
    let mut walker = Walker {
        problem,
        layout,
        limits,
        reading,
        hulls: Hulls {
            predicates: vec![None; problem.predicates.len()],
            frames: vec![None; problem.frames.len()],
        },
        inequalities: Vec::new(),
        changed: false,
    };
    for id in problem.predicate_ids() {
        if !problem.predicate(id).is_precondition() && !layout.is_inferred(id) {
            walker.hulls.predicates[id.0 as usize] = Some(Equations::default());
        }
    }
    for _ in 0..limits.affine_rounds {
        walker.walk(ScopeId::ROOT, Equations::default());
        if !std::mem::take(&mut walker.changed) {
            break;
        }
    }
    walker.hulls
}

struct Walker<'a> {
    problem: &'a Implications,
    layout: &'a Layout<'a>,
    limits: &'a Limits,
    reading: &'a Reading,
    hulls: Hulls,
    /// The other atoms on the way to the current frame.
    inequalities: Vec<Atom>,
    changed: bool,
}

impl Walker<'_> {
    /// The solutions of the frame within `space`, over the variables around the frame.
    fn walk(&mut self, id: ScopeId, space: Equations) -> Option<Equations> {
        let before = self.inequalities.len();
        let inside = self.solutions(id, space);
        self.inequalities.truncate(before);
        self.hulls.frames[id.index()].clone_from(&inside);
        let (problem, inside) = (self.problem, inside?);
        if let (ScopeKind::Function(_), Some(own)) =
            (problem.frame(id).kind, &problem.frame(id).assumed)
        {
            self.widen(own.id, inside.clone());
        }
        Some(inside.project(|var| problem.variable(var).frame != id))
    }

    fn solutions(&mut self, id: ScopeId, mut space: Equations) -> Option<Equations> {
        let (problem, frame) = (self.problem, self.problem.frame(id));
        if self.reading.ignored.contains(&id) {
            return None;
        }
        for fact in &frame.facts {
            match fact {
                Atom::Le(form) if self.reading.at_boundary.contains(&id) => {
                    space.add(form).then_some(())?
                }
                _ => self.assume(&mut space, fact)?,
            }
        }
        if let Some(applied) = frame
            .assumed
            .as_ref()
            .filter(|_| frame.source == Source::Existential)
        {
            self.assume_predicate(&mut space, applied)?;
        }
        // A local function is solved before the calls that follow it, whatever they come to.
        let (children, goals) = (self.layout.children(id), self.layout.goals(id));
        for child in children
            .iter()
            .filter(|child| matches!(problem.frame(**child).kind, ScopeKind::Function(_)))
        {
            self.walk(*child, space.clone());
        }
        let goals = || goals.iter().map(|goal| &problem.goals[*goal].claim);
        let defines_extremum = goals().any(|claim| matches!(claim, Claim::Atom(Atom::Any(_))));
        for claim in goals() {
            match claim {
                Claim::Predicate(applied) if problem.predicate(applied.id).is_precondition() => {
                    self.assume_predicate(&mut space, applied)?;
                }
                Claim::Atom(Atom::Le(form)) if !defines_extremum && !form.is_constant() => {}
                _ => claim
                    .atom()
                    .map_or(Some(()), |atom| self.assume(&mut space, &atom))?,
            }
        }
        if children.is_empty() {
            space = self.with_implied_equations(space)?;
        }
        for applied in goals().filter_map(Claim::predicate) {
            if !problem.predicate(applied.id).is_precondition() {
                self.produce(applied, space.clone());
            }
        }
        for group in children.chunk_by(|a, b| {
            let kind = problem.frame(*a).kind;
            matches!(kind, ScopeKind::Alternative(_)) && kind == problem.frame(*b).kind
        }) {
            if !matches!(problem.frame(group[0]).kind, ScopeKind::Function(_)) {
                let alternatives = group
                    .iter()
                    .filter_map(|child| self.walk(*child, space.clone()));
                space = alternatives.reduce(|joined, next| joined.hull(&next))?;
            }
        }
        Some(space)
    }

    fn assume(&mut self, space: &mut Equations, atom: &Atom) -> Option<()> {
        match atom {
            Atom::Eq(form) => return space.add(form).then_some(()),
            _ if atom.truth() == Some(false) => return None,
            _ => self.inequalities.push(atom.clone()),
        }
        Some(())
    }

    fn assume_predicate(&mut self, space: &mut Equations, applied: &PredicateUse) -> Option<()> {
        let forms = self.hulls.predicates[applied.id.0 as usize]
            .as_ref()?
            .forms();
        forms.into_iter().try_for_each(|form| {
            self.assume(space, &self.problem.instantiate(applied, &Atom::Eq(form)))
        })
    }

    /// Adds the equations that follow from a `min` or `max` with a guard, or from two guards.
    fn with_implied_equations(&self, space: Equations) -> Option<Equations> {
        let reduced: Vec<Atom> = self
            .inequalities
            .iter()
            .map(|atom| atom.map(|form| space.reduce(form)))
            .collect();
        let has_extremum = self
            .inequalities
            .iter()
            .any(|atom| matches!(atom, Atom::Any(_)));
        let opposed =
            |atom: &Atom| reduced.contains(&atom.map(|form| -form)) && atom.truth().is_none();
        if reduced.len() > 2 * self.limits.cases || !has_extremum && !reduced.iter().any(opposed) {
            return Some(space);
        }
        let domain = self.problem.domain;
        let parts = cases(domain, &reduced, &[], self.limits.cases)
            .into_iter()
            .filter_map(|case| implicit_equations(domain, &case));
        let mut implied = parts.reduce(|joined, next| joined.hull(&next))?;
        space
            .forms()
            .iter()
            .all(|form| implied.add(form))
            .then_some(implied)
    }

    fn produce(&mut self, applied: &PredicateUse, mut space: Equations) {
        let stand_ins = StandIns::new(self.problem, applied);
        for definition in stand_ins.definitions(|_| true) {
            space.add(&definition.forms()[0]);
        }
        let mut image = Equations::default();
        for form in space
            .project(|var| stand_ins.meaning(var).is_some())
            .forms()
        {
            image.add(&stand_ins.rename(&form));
        }
        self.widen(applied.id, image);
    }

    fn widen(&mut self, id: PredicateId, more: Equations) {
        let known = &mut self.hulls.predicates[id.0 as usize];
        let joined = known
            .as_ref()
            .map_or_else(|| more.clone(), |known| known.hull(&more));
        self.changed |= known
            .as_ref()
            .is_none_or(|known| known.len() != joined.len());
        *known = Some(joined);
    }
}
