//! Carries what has been asked of each place back to the values that flow into it, and what
//! unknown code may do to a value on to the places that it holds.

use rustc_hash::FxHashSet;

use super::paths::LONGEST_PATH;
use super::places::Child;
use super::{Handle, Link, Mark, Path, PlaceId, UseId, Value, World};

/// The most uses that closing may add. Past it, places become open instead.
const MOST_USES: usize = 200_000;

#[derive(Default)]
struct Done {
    /// By use: how many leaves, children and escaped parts of which place it has been through.
    progress: Vec<(Option<PlaceId>, [usize; 3])>,
    /// The places that flow into those of a recursive type.
    folded: FxHashSet<(Handle, Handle)>,
    children: FxHashSet<(UseId, PlaceId, Path)>,
    limit: usize,
    changes: usize,
}

impl World {
    /// Closes all that was made since the mark.
    pub fn close(&mut self, since: Mark) {
        let mut done = Done {
            limit: self.uses.len() + MOST_USES,
            ..Done::default()
        };
        for position in since.escapes..self.escapes.len() {
            let value = self.escapes[position].1.clone();
            self.give_away(&value, &mut done);
        }
        loop {
            let before = (done.changes, self.mark());
            // Demand runs backwards, from later reads to earlier flows.
            for id in (since.uses..self.uses.len()).rev() {
                self.settle(UseId(id as u32), since, &mut done);
            }
            for id in since.things..self.things.len() {
                if self.things[id].has_escaped {
                    self.spread_escape(super::ThingId(id as u32), &mut done);
                }
            }
            (since.places..self.places.len())
                .for_each(|id| self.spread_openness(PlaceId(id as u32), &mut done));
            let after = self.mark();
            if before.0 == done.changes
                && (before.1.variables, before.1.places, before.1.uses)
                    == (after.variables, after.places, after.uses)
            {
                return;
            }
        }
    }

    fn settle(&mut self, id: UseId, since: Mark, done: &mut Done) {
        let used = self.use_of(id);
        let (place, frame, position) = (
            self.find(used.place),
            used.frame,
            id.0 as usize - since.uses,
        );
        if self.frame(frame).is_dead {
            return;
        }
        if done.progress.len() <= position {
            done.progress
                .resize(self.uses.len() - since.uses, Default::default());
        }
        let own = self.place(place);
        let now = (
            Some(place),
            [own.leaves.len(), own.children.len(), own.escaped.len()],
        );
        let [leaves, children, escaped] = match std::mem::replace(&mut done.progress[position], now)
        {
            before if before == now => return,
            (earlier, counts) if earlier == Some(place) => counts,
            _ => [0; 3],
        };
        let (value, is_read) = (used.value.clone(), used.is_read);
        let (leaves, children, escaped) = (
            own.leaves[leaves..].to_vec(),
            own.children[children..].to_vec(),
            own.escaped[escaped..].to_vec(),
        );
        for path in &leaves {
            self.follow(&value, path, frame);
        }
        for path in escaped.iter().filter(|_| !is_read) {
            let part = self.follow(&value, path, frame);
            self.give_away(&part, done);
        }
        for child in children.iter().filter(|_| !is_read) {
            if done.children.insert((id, child.place, child.path.clone())) {
                let part = self.follow(&value, &child.path, frame);
                self.pass_on(&part, id, child, done);
            }
        }
    }

    /// Makes what the part of a flow holds flow into the child's place.
    fn pass_on(&mut self, part: &Value, flow: UseId, child: &Child, done: &mut Done) {
        let (frame, target) = (self.use_of(flow).frame, self.handle_of(child, flow));
        let source = match part {
            Value::Thing(thing) => Some(self.link(*thing, child.link)),
            _ => None,
        };
        let is_unknown = source.is_some_and(|it| self.place(it.place).is_open);
        match source {
            Some(source) if child.link.is_mutable() => self.merge(source.place, target.place, done),
            _ if self.uses.len() > done.limit
                || child.link.is_mutable()
                || child.link == Link::Result =>
            {
                self.open(target.place, done);
                self.give_away(part, done);
            }
            // An open place says nothing, but a constructor that is not there still tells something.
            _ if is_unknown && (child.up > 0 || child.link == Link::Elements) => {
                self.open(target.place, done)
            }
            Some(source) if child.up > 0 => {
                if source != target && done.folded.insert((source, target)) {
                    let outer = (0..child.up).try_fold(flow, |it, _| self.use_of(it).context);
                    let outer = self.use_of(outer.unwrap_or(flow)).frame;
                    let mut inner = self.inside(outer);
                    let held = self.read(source, &mut inner).0;
                    self.flow(target, Value::Thing(held), inner);
                }
            }
            _ => {
                for (inner, held) in self.held(part, child.link, frame) {
                    self.flow(target, held, inner);
                }
            }
        }
    }

    fn merge(&mut self, one: PlaceId, other: PlaceId, done: &mut Done) {
        let (one, other) = (self.find(one), self.find(other));
        let (kept, gone) = (one.min(other), one.max(other));
        if kept == gone {
            return;
        }
        done.changes += 1;
        let home = self.common_frame(self.place(kept).home, self.place(gone).home);
        let old = self.place_mut(gone);
        let (leaves, children, escaped) = (
            std::mem::take(&mut old.leaves),
            std::mem::take(&mut old.children),
            std::mem::take(&mut old.escaped),
        );
        let (is_given, is_open, context) = (old.is_given, old.is_open, old.context);
        old.merged_into = Some(kept);
        let place = self.place_mut(kept);
        place.is_given |= is_given;
        place.is_open |= is_open || place.context.is_some() != context.is_some();
        leaves.into_iter().for_each(|it| self.ask_for(kept, it));
        escaped
            .into_iter()
            .for_each(|it| self.note_escape(kept, it, done));
        self.place_mut(kept).home = home;
        for child in children {
            let own = self
                .place(kept)
                .children
                .iter()
                .find(|it| it.path == child.path && it.link == child.link);
            match own.cloned() {
                None => self.place_mut(kept).children.push(child),
                Some(own) if own.up == child.up || child.link.is_mutable() => {
                    self.merge(own.place, child.place, done)
                }
                Some(own) => [own, child].iter().for_each(|it| self.open(it.place, done)),
            }
        }
    }

    /// Unknown code has the value.
    fn give_away(&mut self, value: &Value, done: &mut Done) {
        let mut things = Vec::new();
        value.any_part(|part| {
            things.extend(if let Value::Thing(thing) = part {
                Some(*thing)
            } else {
                None
            });
            false
        });
        for thing in things {
            if !std::mem::replace(&mut self.thing_mut(thing).has_escaped, true) {
                done.changes += 1;
                self.spread_escape(thing, done);
            }
        }
    }

    fn spread_escape(&mut self, id: super::ThingId, done: &mut Done) {
        let thing = self.thing(id);
        let (parts, links, source) = (
            thing.parts.clone(),
            thing.links.clone(),
            thing.source.clone(),
        );
        parts.iter().for_each(|it| self.give_away(&it.1, done));
        links
            .iter()
            .for_each(|(link, handle)| self.lose(*link, handle.place, done));
        if let Some((read, path)) = source {
            self.note_escape(self.use_of(read).place, path, done);
        }
    }

    /// Unknown code has what the link leads to, and may replace it if that can be done.
    fn lose(&mut self, link: Link, place: PlaceId, done: &mut Done) {
        match link.is_mutable() {
            true => self.open(place, done),
            false => self.note_escape(place, Path::new(), done),
        }
    }

    fn note_escape(&mut self, place: PlaceId, mut path: Path, done: &mut Done) {
        path.truncate(LONGEST_PATH);
        let escaped = &mut self.place_mut(place).escaped;
        if !escaped.iter().any(|it| path.starts_with(it)) {
            escaped.push(path);
            done.changes += 1;
        }
    }

    fn open(&mut self, place: PlaceId, done: &mut Done) {
        done.changes += usize::from(!std::mem::replace(&mut self.place_mut(place).is_open, true));
    }

    /// Also hands down to the children where a merged place lives, and whether it is given.
    fn spread_openness(&mut self, id: PlaceId, done: &mut Done) {
        if self.find(id) != id {
            return;
        }
        if self.place(id).is_open {
            self.note_escape(id, Path::new(), done);
        }
        for child in self.place(id).children.clone() {
            let (place, inner) = (self.place(id), self.place(child.place));
            let now = (
                self.common_frame(place.home, inner.home),
                place.is_given || inner.is_given,
            );
            let (is_open, has_escaped) = (
                place.is_open,
                place.escaped.iter().any(|it| child.path.starts_with(it)),
            );
            let inner = self.place_mut(child.place);
            done.changes += usize::from(now != (inner.home, inner.is_given));
            (inner.home, inner.is_given) = now;
            if is_open {
                self.open(child.place, done);
            } else if has_escaped {
                self.lose(child.link, child.place, done);
            }
        }
    }
}
