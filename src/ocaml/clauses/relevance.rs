//! Which variables, facts and places bear on the goals. Leaving the others out only takes
//! premises away, and spares the search the sums and counters that no site depends on.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::{Atom, Linear, NumVar};
use crate::ocaml::world::{
    FrameId, Link, Mark, Origin, Path, PlaceId, PlaceKind, Step, UseId, World,
};

pub struct Relevance {
    pub frames: FxHashSet<FrameId>,
    pub variables: FxHashSet<NumVar>,
    /// The places that get a predicate, with the positions of the leaves that it is over.
    pub places: FxHashMap<PlaceId, Vec<usize>>,
    /// By place: the flows into it.
    pub flows: FxHashMap<PlaceId, Vec<UseId>>,
    /// The frames in which something has to be shown unreachable.
    refuted: FxHashSet<FrameId>,
}

/// The number that a use has at each leaf of its place.
pub fn argument(world: &mut World, id: UseId, leaf: usize) -> Linear {
    let used = world.use_of(id).clone();
    let path = world.place(used.place).leaves[leaf].clone();
    let value = world.follow(&used.value, &path, used.frame);
    world.number(&value, used.frame)
}

/// The place and the leaf that a variable was read at.
pub fn leaf_of(world: &World, var: NumVar) -> Option<(PlaceId, usize)> {
    let Origin::Leaf(thing, step) = world.variable(var).origin else {
        return None;
    };
    let (read, path) = world.thing(thing).source.as_ref()?;
    let place = world.find(world.use_of(*read).place);
    let is_own = |it: &Path| it.split_last() == Some((&step, &path[..]));
    Some((place, world.place(place).leaves.iter().position(is_own)?))
}

impl Relevance {
    /// `goals` are frames with what has to hold in them, and `shown` places whose predicates are wanted.
    pub fn of(
        world: &mut World,
        since: Mark,
        goals: &[(FrameId, Atom)],
        shown: &[PlaceId],
    ) -> Relevance {
        let mut this = Relevance {
            frames: FxHashSet::default(),
            variables: FxHashSet::default(),
            places: FxHashMap::default(),
            flows: FxHashMap::default(),
            refuted: FxHashSet::default(),
        };
        for (id, used) in world.uses.iter().enumerate().skip(since.uses) {
            if !used.is_read && !world.frame(used.frame).is_dead {
                this.flows
                    .entry(world.find(used.place))
                    .or_default()
                    .push(UseId(id as u32));
            }
        }
        for (frame, atom) in goals {
            this.reach(world, *frame);
            atom.vars().for_each(|var| this.need(world, var));
            if atom.truth() == Some(false) {
                this.refuted.extend(world.outwards(*frame));
            }
        }
        for place in shown {
            (0..world.place(*place).leaves.len())
                .for_each(|leaf| this.need_leaf(world, *place, leaf));
            if matches!(world.place(*place).above, Some((_, _, Link::Payload(_)))) {
                this.need_place(world, *place);
            }
        }
        // A guard may bear on what a later one has brought in.
        loop {
            let before = (this.variables.len(), this.frames.len(), this.places.len());
            let mut frames: Vec<FrameId> = this.frames.iter().copied().collect();
            frames.sort_unstable_by(|a, b| b.cmp(a));
            frames
                .into_iter()
                .for_each(|frame| this.follow_guards(world, frame));
            if before == (this.variables.len(), this.frames.len(), this.places.len()) {
                this.places.values_mut().for_each(|it| it.sort_unstable());
                return this;
            }
        }
    }

    pub fn keeps(&self, atom: &Atom) -> bool {
        atom.vars().all(|var| self.variables.contains(&var))
    }

    fn reach(&mut self, world: &World, frame: FrameId) {
        world.outwards(frame).all(|it| self.frames.insert(it));
    }

    fn follow_guards(&mut self, world: &mut World, frame: FrameId) {
        for position in 0..world.frame(frame).facts.len() {
            let fact = &world.frame(frame).facts[position];
            let is_flag = fact.vars().all(|var| Some(var) == fact.vars().next());
            let bears = self.refuted.contains(&frame)
                || fact.vars().any(|var| self.bears(world, var, is_flag, 3));
            if bears && !self.keeps(fact) {
                fact.vars()
                    .collect::<Vec<_>>()
                    .into_iter()
                    .for_each(|var| self.need(world, var));
            }
        }
        // That a value has a constructor may tell something of the numbers around it.
        if let Some(read) = world.frame(frame).read {
            let id = world.find(world.use_of(read).place);
            let place = world.place(id);
            let is_payload =
                matches!(place.above, Some((_, _, Link::Payload(it))) if it.family.is_none());
            if is_payload && !place.is_given {
                self.need_place(world, id);
            }
        }
    }

    /// Whether a guard on the variable may tell something about one that is needed. A flag may, if
    /// it changes together with one.
    fn bears(&self, world: &World, var: NumVar, is_flag: bool, depth: usize) -> bool {
        let in_company = |(place, leaf): (PlaceId, usize)| {
            let own = world.place(place);
            let told_by_payload = || {
                own.leaves[leaf].last() == Some(&Step::Tag)
                    && own
                        .children
                        .iter()
                        .any(|it| own.leaves[leaf].starts_with(&it.path))
            };
            let is_loop_or_join = own.kind != PlaceKind::Arguments && own.above.is_none();
            self.places.get(&place).is_some_and(|it| {
                it.contains(&leaf)
                    || is_flag && is_loop_or_join && !it.is_empty() && !told_by_payload()
            })
        };
        let mut defined_by = world
            .variable(var)
            .facts
            .iter()
            .flat_map(Atom::vars)
            .filter(|it| *it != var);
        self.variables.contains(&var)
            || leaf_of(world, var).is_some_and(in_company)
            || depth > 0 && defined_by.any(|it| self.bears(world, it, false, depth - 1))
            || is_flag && self.decides(world, var)
    }

    /// Whether the variable is a Boolean that a join has set by tests on one that is needed.
    fn decides(&self, world: &World, var: NumVar) -> bool {
        let variable = world.variable(var);
        let Some((place, _)) =
            leaf_of(world, var).filter(|_| (variable.low, variable.high) == (Some(0), Some(1)))
        else {
            return false;
        };
        let home = world.place(place).home;
        let frames = self.flows.get(&place).into_iter().flatten().flat_map(|it| {
            world
                .outwards(world.use_of(*it).frame)
                .take_while(move |it| *it > home)
        });
        let mut tested = frames
            .flat_map(|it| &world.frame(it).facts)
            .flat_map(Atom::vars);
        world.place(place).above.is_none()
            && tested.any(|it| self.variables.contains(&it) && world.variable(it).frame <= home)
    }

    fn need(&mut self, world: &mut World, var: NumVar) {
        if !self.variables.insert(var) {
            return;
        }
        let variable = world.variable(var);
        let mut others: Vec<NumVar> = variable.facts.iter().flat_map(Atom::vars).collect();
        if let Origin::Operation((_, left, right)) = &variable.origin {
            others.extend(left.vars().chain(right.vars()));
        }
        self.reach(world, variable.frame);
        others.into_iter().for_each(|it| self.need(world, it));
        if let Some((place, leaf)) = leaf_of(world, var) {
            self.need_leaf(world, place, leaf);
        }
    }

    fn need_leaf(&mut self, world: &mut World, place: PlaceId, leaf: usize) {
        self.need_place(world, place);
        match self.places.get_mut(&place) {
            Some(leaves) if !leaves.contains(&leaf) => leaves.push(leaf),
            _ => return,
        }
        for flow in self.flows.get(&place).cloned().unwrap_or_default() {
            argument(world, flow, leaf)
                .vars()
                .for_each(|var| self.need(world, var));
        }
        // The counter of a loop is what the others are bounded by.
        if world.place(place).kind == PlaceKind::CountedHead {
            let counter = world
                .place(place)
                .leaves
                .iter()
                .position(|it| it[0] == Step::Component(0));
            counter
                .into_iter()
                .for_each(|it| self.need_leaf(world, place, it));
        }
    }

    fn need_place(&mut self, world: &mut World, place: PlaceId) {
        if world.place(place).is_open || self.places.contains_key(&place) {
            return;
        }
        self.places.insert(place, Vec::new());
        self.reach(world, world.place(place).home);
        for flow in self.flows.get(&place).cloned().unwrap_or_default() {
            self.reach(world, world.use_of(flow).frame);
        }
    }
}
