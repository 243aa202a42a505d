//! From the proof of a function to what its callers have to know.

use rustc_hash::FxHashSet;

use super::execute::Run;
use super::knowledge::{Outline, Summary};
use super::limits::LIMITS;
use super::proof::Proof;
use super::world::{Link, Origin, PlaceId, Step, Value, World};
use crate::logic::{Linear, NumVar};

/// The exit of a run and the places below it.
pub fn shown_places(world: &World, run: &Run) -> Vec<PlaceId> {
    let (mut found, mut next) = (vec![run.exit], 0);
    while let Some(place) = found.get(next).map(|it| world.place(*it)) {
        let children = place.children.iter().map(|it| world.find(it.place));
        let new: Vec<PlaceId> = children
            .filter(|it| !found.contains(it) && !world.place(*it).is_given)
            .collect();
        found.extend(new);
        next += 1;
    }
    found
}

pub fn summarise(world: &mut World, run: &Run, proof: &Proof) -> Summary {
    let (needs, mut gives, is_inexpressible) = outlines(world, run, proof);
    if gives.speaks_of_cells() {
        // An array that the caller can reach in another way too may get any element by that way.
        let uses = world.uses[run.since.uses..].iter();
        let stored = uses.filter(|it| {
            !it.is_read && world.place(it.place).is_given && !world.frame(it.frame).is_dead
        });
        let others: Vec<Value> = stored
            .map(|it| &it.value)
            .chain(&run.undescribed)
            .cloned()
            .collect();
        world
            .escapes
            .extend(others.into_iter().map(|it| (run.frame, it)));
        world.close(run.since);
        gives = outlines(world, run, proof).1;
    }
    let world = &*world;
    let (variables, attempt) = (&proof.clauses.variables, &run.attempt);
    let own = |var: NumVar| {
        variables
            .iter()
            .position(|it| *it == Some(var))
            .map(|it| NumVar(it as u32))
    };
    let translate = |form: &Linear| {
        let terms = form
            .terms()
            .iter()
            .map(|(var, factor)| Some((own(*var)?, factor.clone())));
        Some(Linear::new(
            terms.collect::<Option<Vec<_>>>()?,
            form.constant().clone(),
        ))
    };
    let operations = variables.iter().zip(0..).filter_map(|(original, var)| {
        match &world.variable((*original)?).origin {
            Origin::Operation((operator, left, right))
                if world.variable((*original)?).frame == run.frame =>
            {
                Some((
                    NumVar(var),
                    (*operator, translate(left)?, translate(right)?),
                ))
            }
            _ => None,
        }
    });
    let must_run = is_inexpressible || run.is_staged;
    let mut askers = world.goals[run.since.goals..]
        .iter()
        .map(|it| it.demand.asker);
    Summary {
        must_run: Vec::from_iter((attempt.strategy.in_need).or(askers.next().filter(|_| must_run))),
        needs,
        gives,
        operations: operations.collect(),
        exits: run.exits.clone(),
        globals: run.globals.clone(),
        effects: attempt.effects.clone(),
        is_small: !attempt.has_cycle && attempt.steps <= LIMITS.small_function || run.is_staged,
        is_fresh: run.is_fresh,
        is_relying: attempt.is_relying,
    }
}

/// What is needed, what is given, and whether the first leaves something out.
fn outlines(world: &World, run: &Run, proof: &Proof) -> (Outline, Outline, bool) {
    let mut writer = Writer {
        world,
        run,
        proof,
        seen: FxHashSet::default(),
        repeated: FxHashSet::default(),
        recurrent: FxHashSet::default(),
        is_inexpressible: false,
    };
    // The first round finds the places that are reached in two ways.
    for place in [run.arguments, run.exit] {
        writer.outline(place, place == run.arguments, &mut Vec::new());
    }
    let needs = writer.outline(run.arguments, true, &mut Vec::new());
    let gives = writer.outline(run.exit, false, &mut Vec::new());
    (needs, gives, writer.is_inexpressible)
}

struct Writer<'a> {
    world: &'a World,
    run: &'a Run,
    proof: &'a Proof,
    /// The mutable places that have been met, each with a way to it, and those with several.
    seen: FxHashSet<(PlaceId, Vec<PlaceId>, usize)>,
    repeated: FxHashSet<PlaceId>,
    /// The places that a recursive type leads back to.
    recurrent: FxHashSet<PlaceId>,
    is_inexpressible: bool,
}

impl Writer<'_> {
    /// `above` are the places on the way to it.
    fn outline(&mut self, id: PlaceId, is_needed: bool, above: &mut Vec<PlaceId>) -> Outline {
        let (world, id) = (self.world, self.world.find(id));
        let (place, described) = (world.place(id), self.proof.clauses.predicates.get(&id));
        let uses = || {
            world.uses[self.run.since.uses..]
                .iter()
                .filter(|it| world.find(it.place) == id && !world.frame(it.frame).is_dead)
        };
        let mut outline = Outline {
            is_open: place.is_open || self.repeated.contains(&id) || place.is_given != is_needed,
            is_written: is_needed && uses().any(|it| !it.is_read),
            is_recurrent: self.recurrent.contains(&id),
            ..Outline::default()
        };
        if let Some(described) = described.filter(|_| is_needed || !outline.is_open) {
            outline.leaves = described.leaves.clone();
            outline.atoms = self.proof.formula(described.id).to_vec();
            let causes = outline
                .atoms
                .iter()
                .filter(|_| is_needed)
                .filter_map(|it| self.proof.cause(described.id, it));
            outline.askers = causes
                .map(|it| {
                    (
                        world.goals[it].demand.asker,
                        world.goals[it].demand.calls.clone(),
                    )
                })
                .collect();
            self.is_inexpressible |= outline
                .leaves
                .iter()
                .any(|it| it.0.iter().any(|step| matches!(step, Step::EntryCell(_))));
        }
        if is_needed {
            let things = world.things[self.run.since.things..]
                .iter()
                .filter(|it| it.is_shared || it.has_escaped);
            let sources = things
                .filter(|it| it.part(Step::Number).is_none())
                .filter_map(|it| it.source.as_ref());
            outline.kept = sources
                .filter(|it| world.find(world.use_of(it.0).place) == id)
                .map(|it| it.1.clone())
                .collect();
            outline.kept.sort_unstable();
            outline.kept.dedup();
        }
        above.push(id);
        for (position, child) in place.children.iter().enumerate() {
            let inner = world.find(child.place);
            if above.contains(&inner) || child.up > 0 {
                // A recursive type: the function may reach any node.
                self.recurrent.insert(inner);
                self.is_inexpressible |= is_needed
                    && self
                        .proof
                        .clauses
                        .predicates
                        .get(&inner)
                        .is_some_and(|it| !self.proof.formula(it.id).is_empty());
                outline.kept.extend(is_needed.then(|| child.path.clone()));
                continue;
            }
            if child.link.is_mutable()
                && self.seen.insert((inner, above.clone(), position))
                && self.seen.iter().filter(|it| it.0 == inner).count() > 1
            {
                self.repeated.insert(inner);
            }
            let below = self.outline(inner, is_needed, above);
            self.is_inexpressible |= child.link == Link::Result && below.says_something();
            outline
                .children
                .push((child.path.clone(), child.link, below));
        }
        above.pop();
        outline
    }
}
