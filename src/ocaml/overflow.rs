//! `--overflow`: which operations of a run are not shown to stay within 63 bits.
//!
//! A run is first proved over the integers. Each operation is then checked under that proof, with
//! every number taken to be one of the machine's. The run is made again with an unknown number for
//! each that fails, until none does.

use super::clauses::clauses;

use super::proof::Proof;
use super::world::{Computed, Goal, Mark, Origin, PlaceId, PlaceKind, Step, World, Wraps};
use crate::check::verdicts;
use crate::logic::{Atom, Linear, NumVar, machine};

/// The latest lengths that an operation is told to be short.
const MOST_LENGTHS: usize = 8;

/// Adds the operations that may wrap. True if there is a new one.
pub fn find_wraps(
    world: &mut World,
    since: Mark,
    shown: &[PlaceId],
    proof: &Proof,
    wraps: &mut Wraps,
) -> bool {
    let (first, mut lengths, mut keys) = (world.goals.len(), Vec::new(), Vec::new());
    for position in since.computed..world.computed.len() {
        let Computed { frame, form, key } = world.computed[position].clone();
        if world.frame(frame).is_dead {
            continue;
        }
        let Some(key) = key else {
            lengths.retain(|it| *it != (frame, form.clone()));
            lengths.push((frame, form));
            continue;
        };
        let earlier = lengths
            .iter()
            .rev()
            .filter(|it| world.encloses(it.0, frame));
        let too_long: Vec<Linear> = earlier
            .take(MOST_LENGTHS)
            .map(|it| machine::short(&it.1).negation())
            .collect();
        for (side, bound) in machine::sides(&form).into_iter().enumerate() {
            let atom = Atom::any(too_long.iter().cloned().chain([bound]));
            world.goals.push(Goal::of_nobody(frame, atom));
            keys.push((
                key.clone(),
                side,
                form.vars().all(|var| is_argument(world, var)),
            ));
        }
    }
    let goals: Vec<usize> = (proof.clauses.goals.iter().flatten().copied())
        .chain(first..world.goals.len())
        .collect();
    let mut all = clauses(world, since, &goals, shown);
    for (own, var) in all
        .variables
        .iter()
        .zip(0..)
        .filter_map(|(it, var)| Some(((*it)?, NumVar(var))))
    {
        let form = Linear::var(var);
        let bounds = match world.variable(own).origin {
            // Its bounds would be taken for those of its operands.
            Origin::Operation(_) => Vec::new(),
            Origin::Leaf(_, Step::Length) => vec![machine::short(&form)],
            _ => machine::sides(&form).into(),
        };
        let frame = all.problem.variable(var).frame;
        all.problem.frames[frame.index()]
            .facts
            .extend(bounds.into_iter().map(Atom::Le));
    }
    let holds = verdicts(&all.problem, &proof.formulas_for(&all)).holds;
    world.goals.truncate(first);
    let failing = all
        .goals
        .iter()
        .zip(holds)
        .filter_map(|(goal, holds)| goal.filter(|_| !holds)?.checked_sub(first));
    let mut is_new = false;
    for (key, side, is_of_arguments) in failing.map(|it| keys[it].clone()) {
        let wrap = wraps.operations.entry(key).or_default();
        // What was asked of the caller and still fails is given up.
        let is_asked = wraps.asker.is_some() && wrap.sides[side];
        is_new |= !wrap.sides[side] || is_asked && !wrap.is_inner;
        wrap.is_inner |= !is_of_arguments || is_asked;
        wrap.sides[side] = true;
    }
    is_new
}

fn is_argument(world: &World, var: NumVar) -> bool {
    let read = world.frame(world.variable(var).frame).read;
    matches!(world.variable(var).origin, Origin::Leaf(..))
        && read.is_some_and(|it| world.place(world.use_of(it).place).kind == PlaceKind::Arguments)
}
