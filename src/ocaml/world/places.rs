//! Places, where several values meet: a join, the head of a loop, the cells of an array.
//!
//! Values flow into a place and are read from it. What never changes in them is covariant: each
//! constructor's argument, and the elements of a list, have a place of their own, whose predicate
//! may speak of the value around them. What can change is invariant, so its places are merged.

use super::paths::LONGEST_PATH;
use super::{FrameId, Handle, Identity, Link, Path, PlaceId, Step, ThingId, UseId, Value, World};
use crate::logic::{Atom, Linear};
use crate::ocaml::core::{CONTENTS, Constructor};

/// How deep places nest before nothing more is known.
const DEEPEST: usize = 7;

pub struct Place {
    pub kind: PlaceKind,
    /// Its predicate may mention what exists here.
    pub home: FrameId,
    /// The place whose leaves its predicate may mention too.
    pub context: Option<PlaceId>,
    /// How it is reached from the place that it is a child of.
    pub above: Option<(PlaceId, Path, Link)>,
    /// The paths to the numbers that have been asked for.
    pub leaves: Vec<Path>,
    pub children: Vec<Child>,
    /// Its values come from a caller, so its predicate says what is needed of them.
    pub is_given: bool,
    /// Any value may be in it.
    pub is_open: bool,
    /// The parts of its values that unknown code has.
    pub escaped: Vec<Path>,
    pub merged_into: Option<PlaceId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PlaceKind {
    /// The arguments of the function that is being analysed.
    Arguments,
    /// The start of a loop or of a recursive function. It is read once.
    Head,
    /// The head of a `for` loop, whose first part is the counter.
    CountedHead,
    /// The return from a recursive function, whose head is its context.
    Exit,
    Range,
}

#[derive(Clone)]
pub struct Child {
    pub path: Path,
    pub link: Link,
    pub place: PlaceId,
    /// For a place that a recursive type leads back to: how many contexts out its own context is.
    pub up: usize,
}

/// A value that flows into a place, or is read from it.
#[derive(Clone)]
pub struct Use {
    pub place: PlaceId,
    pub frame: FrameId,
    pub value: Value,
    pub context: Option<UseId>,
    pub is_read: bool,
}

impl World {
    /// The place that stands for all that this one has been merged with.
    pub fn find(&self, mut id: PlaceId) -> PlaceId {
        while let Some(next) = self.places[id.0 as usize].merged_into {
            id = next;
        }
        id
    }

    pub fn place(&self, id: PlaceId) -> &Place {
        &self.places[self.find(id).0 as usize]
    }

    pub fn place_mut(&mut self, id: PlaceId) -> &mut Place {
        let id = self.find(id);
        &mut self.places[id.0 as usize]
    }

    pub fn use_of(&self, id: UseId) -> &Use {
        &self.uses[id.0 as usize]
    }

    pub fn new_place(&mut self, kind: PlaceKind, home: FrameId) -> PlaceId {
        self.places.push(Place {
            kind,
            home,
            context: None,
            above: None,
            leaves: Vec::new(),
            children: Vec::new(),
            is_given: kind == PlaceKind::Arguments,
            is_open: false,
            escaped: Vec::new(),
            merged_into: None,
        });
        PlaceId(self.places.len() as u32 - 1)
    }

    /// Gives a thing that is being made a place for what it holds.
    pub fn new_link(&mut self, thing: ThingId, link: Link) -> Handle {
        let handle = self
            .new_place(PlaceKind::Range, self.thing(thing).frame)
            .into();
        self.thing_mut(thing).links.push((link, handle));
        handle
    }

    pub(super) fn ask_for(&mut self, place: PlaceId, leaf: Path) {
        let leaves = &mut self.place_mut(place).leaves;
        if !leaves.contains(&leaf) {
            leaves.push(leaf);
        }
    }

    pub fn flow(&mut self, into: Handle, value: Value, frame: FrameId) -> UseId {
        self.uses.push(Use {
            place: into.place,
            frame,
            value,
            context: into.context,
            is_read: false,
        });
        UseId(self.uses.len() as u32 - 1)
    }

    /// Some value of the place. It exists in the frame that `frame` is moved on to.
    pub fn read(&mut self, from: Handle, frame: &mut FrameId) -> (ThingId, Option<UseId>) {
        if self.place(from.place).is_open {
            return (self.new_thing(*frame, Identity::Unknown), None);
        }
        *frame = self.inside(*frame);
        let thing = self.new_thing(*frame, Identity::Unknown);
        let id = self.flow(from, Value::Thing(thing), *frame);
        self.uses[id.0 as usize].is_read = true;
        self.frame_mut(*frame).read = Some(id);
        self.thing_mut(thing).source = Some((id, Path::new()));
        (thing, Some(id))
    }

    /// Some value that the thing holds.
    pub fn read_link(&mut self, thing: ThingId, link: Link, frame: &mut FrameId) -> Value {
        let handle = self.link(thing, link);
        let held = self.read(handle, frame).0;
        let step = match link {
            Link::Field(field) => Some(Step::Entry(field)),
            _ => None,
        };
        self.thing_mut(held).owner = Some((thing, step));
        Value::Thing(held)
    }

    /// The place of the values that the thing holds.
    pub fn link(&mut self, id: ThingId, link: Link) -> Handle {
        let thing = self.thing(id);
        if let Some((_, handle)) = thing.links.iter().find(|it| it.0 == link) {
            return *handle;
        }
        let mut source = thing.source.clone();
        // A record of a recursive type has parts without end. Those past a depth are given up.
        if let Some((read, path)) = source.take_if(|it| it.1.len() > LONGEST_PATH) {
            let (path, place) = (
                Path::from_slice(&path[..LONGEST_PATH]),
                self.use_of(read).place,
            );
            let escaped = &mut self.place_mut(place).escaped;
            escaped.extend((!escaped.contains(&path)).then_some(path));
        }
        let frame = self.thing(id).frame;
        let handle = match source {
            Some((read, path))
                if link != Link::Result || self.place(self.use_of(read).place).is_given =>
            {
                let child = self.child(self.use_of(read).place, path, link);
                self.handle_of(&child, read)
            }
            _ => {
                let place = self.new_place(PlaceKind::Range, frame);
                self.place_mut(place).is_open = true;
                place.into()
            }
        };
        self.thing_mut(id).links.push((link, handle));
        handle
    }

    /// The child's place, as it is seen from one use of its parent.
    pub(super) fn handle_of(&self, child: &Child, parent: UseId) -> Handle {
        let context = (0..child.up).try_fold(parent, |it, _| self.use_of(it).context);
        Handle {
            place: child.place,
            context: context.filter(|_| self.place(child.place).context.is_some()),
        }
    }

    fn child(&mut self, parent: PlaceId, path: Path, link: Link) -> Child {
        let parent = self.find(parent);
        if let Some(child) = self
            .place(parent)
            .children
            .iter()
            .find(|it| it.path == path && it.link == link)
        {
            return child.clone();
        }
        let (place, up) = match self.earlier_occurrence(parent, &path, link) {
            Some((up, above, path)) => {
                let child = self.child(above, path, link);
                (child.place, up + child.up)
            }
            None => (self.new_child(parent, &path, link), 0),
        };
        let child = Child {
            path,
            link,
            place,
            up,
        };
        self.place_mut(parent).children.push(child.clone());
        child
    }

    fn new_child(&mut self, parent: PlaceId, path: &Path, link: Link) -> PlaceId {
        let is_too_deep = self.ancestry(parent).count() >= DEEPEST;
        let Place {
            home,
            is_given,
            is_open,
            kind,
            ..
        } = *self.place(parent);
        let id = self.new_place(PlaceKind::Range, home);
        let place = self.place_mut(id);
        (place.is_given, place.is_open) = (is_given, is_open || is_too_deep);
        place.above = Some((parent, path.clone(), link));
        place.context = Some(parent).filter(|_| !link.is_mutable() && kind != PlaceKind::Arguments);
        id
    }

    /// How the place is reached from its parent, that from its own, and so on.
    fn ancestry(&self, place: PlaceId) -> impl Iterator<Item = &(PlaceId, Path, Link)> {
        let above = |id: PlaceId| self.places[id.0 as usize].above.as_ref();
        std::iter::successors(above(place), move |it| above(it.0))
    }

    /// Where a recursive type has led the same way before: how far out that is, the place, and the path.
    /// All the nodes of a tree then share the places of its root.
    fn earlier_occurrence(
        &self,
        parent: PlaceId,
        path: &Path,
        link: Link,
    ) -> Option<(usize, PlaceId, Path)> {
        let is_recursive = |link: Link| matches!(link, Link::Payload(it) if it.family.is_some());
        let entered_by = self.ancestry(parent).next().map(|it| it.2);
        let mut crosses_mutable = false;
        for (up, (above, earlier_path, earlier)) in self.ancestry(parent).enumerate() {
            crosses_mutable |= earlier.is_mutable();
            let is_same = match (link, *earlier) {
                _ if crosses_mutable && !link.is_mutable() => false,
                (Link::Payload(one), Link::Payload(other)) if one.family.is_some() => {
                    one.family == other.family
                }
                _ if link != *earlier => false,
                (Link::Field(field), _) if field != CONTENTS => true,
                _ => {
                    let also_entered_by = self.ancestry(*above).next().map(|it| it.2);
                    path.last() == earlier_path.last()
                        && (matches!(path.last(), Some(Step::Field(_)))
                            || entered_by == also_entered_by
                                && entered_by.is_some_and(is_recursive))
                }
            };
            if is_same {
                return Some((up + 1, *above, earlier_path.clone()));
            }
        }
        None
    }

    /// The values that a value holds, each in a frame inside `frame` where it exists.
    pub fn held(&mut self, value: &Value, link: Link, frame: FrameId) -> Vec<(FrameId, Value)> {
        let (mut found, mut rest) = (Vec::new(), value);
        while let (Value::Cons(cell), Link::Elements) = (rest, link) {
            found.push((frame, cell[0].clone()));
            rest = &cell[1];
        }
        match (rest, link) {
            (Value::Nil, Link::Elements) => {}
            (Value::Variant(own, payload), Link::Payload(wanted))
                if own.is_certain && wanted.is_certain =>
            {
                let payload = payload.as_deref().cloned().unwrap_or(Value::Opaque);
                found.extend((own.tag == wanted.tag).then_some((frame, payload)));
            }
            _ => {
                let guard = match link {
                    Link::Payload(wanted) if wanted.is_certain => {
                        let tag = self.leaf(rest, Step::Tag, frame);
                        self.has_tag(&tag, wanted)
                    }
                    _ => Vec::new(),
                };
                let (mut inner, thing) = (
                    self.new_frame(Some(frame), guard),
                    self.as_thing(rest, frame),
                );
                let held = self.read_link(thing, link, &mut inner);
                found.push((inner, held));
            }
        }
        found
    }

    /// What says that a tag is the constructor's. Between two, that takes one inequality.
    pub fn has_tag(&self, tag: &Linear, constructor: Constructor) -> Vec<Atom> {
        let excess = tag - &Linear::number(i64::from(constructor.tag.0));
        vec![match constructor.sibling {
            Some(other) if other > constructor.tag => Atom::Le(excess),
            Some(_) => Atom::Le(-&excess),
            None => Atom::Eq(excess),
        }]
    }
}
