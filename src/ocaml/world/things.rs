//! Values whose parts are made up when they are first asked for.

use std::rc::Rc;

use super::paths::LONGEST_PATH;
use super::{
    Formula, FrameId, Handle, Identity, Label, Link, Mark, Origin, Path, Step, ThingId, UseId,
    Value, World, opposite,
};
use crate::diagnostic::Span;
use crate::logic::{Atom, Linear, NumVar};

pub struct Thing {
    pub frame: FrameId,
    /// The read that it is a part of.
    pub source: Option<(UseId, Path)>,
    pub parts: Vec<(Step, Value)>,
    pub links: Vec<(Link, Handle)>,
    pub identity: Identity,
    /// It has been put where it can be found under another name.
    pub is_shared: bool,
    /// Unknown code has it.
    pub has_escaped: bool,
    /// As a function it is the library's, and does nothing that matters.
    pub is_inert: bool,
    /// It is a format, or the function of one, that may have a `%a` or a `%t`.
    pub takes_printers: bool,
    /// The least and the greatest character of a literal.
    pub characters: Option<(u8, u8)>,
    /// Clauses that hold with any of its characters for the variable, where their other variables exist.
    pub of_characters: Vec<(NumVar, Vec<Atom>)>,
    /// The thing that it is a part or an element of.
    pub owner: Option<(ThingId, Option<Step>)>,
    pub name: Option<Label<Rc<str>>>,
    /// The same for an argument of the function that is being analysed, which is named by its path.
    pub parameter: Option<Label<Rc<str>>>,
    /// The briefest expression that it was the value of.
    pub expression: Option<Label<Span>>,
}

impl Thing {
    pub fn part(&self, step: Step) -> Option<&Value> {
        self.parts.iter().find(|it| it.0 == step).map(|it| &it.1)
    }

    pub fn is_fresh(&self) -> bool {
        matches!(self.identity, Identity::Fresh(_))
    }
}

impl World {
    pub fn thing(&self, id: ThingId) -> &Thing {
        &self.things[id.0 as usize]
    }

    pub fn thing_mut(&mut self, id: ThingId) -> &mut Thing {
        &mut self.things[id.0 as usize]
    }

    pub fn new_thing(&mut self, frame: FrameId, identity: Identity) -> ThingId {
        self.things.push(Thing {
            frame,
            source: None,
            parts: Vec::new(),
            links: Vec::new(),
            identity,
            is_shared: false,
            has_escaped: false,
            is_inert: false,
            takes_printers: true,
            characters: None,
            of_characters: Vec::new(),
            owner: None,
            name: None,
            parameter: None,
            expression: None,
        });
        ThingId(self.things.len() as u32 - 1)
    }

    pub fn unknown(&mut self, frame: FrameId) -> Value {
        Value::Thing(self.new_thing(frame, Identity::Unknown))
    }

    /// The value as a thing. Any other value has nothing that a thing is asked for.
    pub fn as_thing(&mut self, value: &Value, frame: FrameId) -> ThingId {
        match value {
            Value::Thing(thing) => *thing,
            _ => self.new_thing(frame, Identity::Unknown),
        }
    }

    /// A part of a value that exists in the frame. What a value cannot have is unknown.
    pub fn part(&mut self, value: &Value, step: Step, frame: FrameId) -> Value {
        let found = match (value, step) {
            (Value::Thing(thing), _) => return self.part_of(*thing, step),
            (Value::Number(_), Step::Number) => Some(value.clone()),
            (Value::Truth(formula), Step::Number) => {
                Some(Value::Number(self.indicator(formula, frame)))
            }
            (Value::Variant(constructor, _), Step::Tag) => {
                Some(Value::number(constructor.tag.0.into()))
            }
            (Value::Nil, Step::Length) => Some(Value::number(0)),
            (Value::Cons(cell), Step::Length) => Some(Value::Number(
                &self.leaf(&cell[1], step, frame) + &Linear::number(1),
            )),
            (Value::Tuple(parts), Step::Component(position)) => {
                parts.get(position as usize).cloned()
            }
            (Value::Function(closure), Step::Captured(variable)) => {
                closure.environment.get(variable).cloned()
            }
            (Value::Function(closure), Step::Argument(position)) => {
                closure.arguments.get(position as usize).cloned()
            }
            _ => None,
        };
        found.unwrap_or_else(|| {
            let thing = self.new_thing(frame, Identity::Unknown);
            self.part_of(thing, step)
        })
    }

    pub fn follow(&mut self, value: &Value, path: &[Step], frame: FrameId) -> Value {
        (path.iter()).fold(value.clone(), |value, step| self.part(&value, *step, frame))
    }

    pub fn leaf(&mut self, value: &Value, step: Step, frame: FrameId) -> Linear {
        match self.part(value, step, frame) {
            Value::Number(form) => form,
            _ => self.any_number(frame, None, None),
        }
    }

    pub fn number(&mut self, value: &Value, frame: FrameId) -> Linear {
        self.leaf(value, Step::Number, frame)
    }

    /// Whether the value is known to be an integer or a character.
    pub fn is_number(&self, value: &Value) -> bool {
        match value {
            Value::Thing(thing) => self.thing(*thing).part(Step::Number).is_some(),
            _ => matches!(value, Value::Number(_)),
        }
    }

    pub fn truth(&mut self, value: &Value, frame: FrameId) -> Formula {
        if let Value::Truth(formula) = value {
            return formula.clone();
        }
        let number = self.number(value, frame);
        if let (Value::Thing(_), Some(var)) = (value, number.as_var()) {
            self.bound(var, Some(0), Some(1));
        }
        Formula::Le(opposite(&number))
    }

    fn part_of(&mut self, id: ThingId, step: Step) -> Value {
        let thing = self.thing(id);
        if let Some(part) = thing.part(step) {
            return part.clone();
        }
        let (frame, mut source) = (thing.frame, thing.source.clone());
        source.iter_mut().for_each(|it| it.1.push(step));
        let part = if step.is_leaf() {
            let var = self.new_variable(frame, Origin::Leaf(id, step));
            self.bound(var, (step == Step::Length).then_some(0), None);
            if let Some((read, path)) = source.filter(|it| it.1.len() <= LONGEST_PATH) {
                let place = self.use_of(read).place;
                // Nothing holds of the constructors of all the nodes of a tree.
                let is_node = matches!(self.place(place).above, Some((_, _, Link::Payload(it))) if it.family.is_some());
                if step != Step::Tag || !is_node {
                    self.ask_for(place, path);
                }
            }
            Value::Number(Linear::var(var))
        } else {
            let inner = self.new_thing(frame, Identity::Unknown);
            let thing = self.thing_mut(inner);
            (thing.source, thing.owner) = (source, Some((id, Some(step))));
            Value::Thing(inner)
        };
        self.thing_mut(id).parts.push((step, part.clone()));
        part
    }

    /// A number that is 1 where the condition holds, and 0 elsewhere.
    fn indicator(&mut self, formula: &Formula, frame: FrameId) -> Linear {
        if let Some(truth) = formula.truth() {
            return Linear::number(i64::from(truth));
        }
        if let Formula::Le(form) = formula
            && let (Some(0), Some(1)) = self.interval(form)
        {
            return opposite(form);
        }
        let var = self.new_variable(frame, Origin::Unknown);
        self.bound(var, Some(0), Some(1));
        let is_set = Formula::Le(opposite(&Linear::var(var)));
        let ways = [
            [is_set.negated(), formula.clone()],
            [is_set, formula.negated()],
        ];
        let facts = ways
            .into_iter()
            .flat_map(|it| Formula::any(it).normal().atoms);
        self.variable_mut(var).facts.extend(facts);
        Linear::var(var)
    }

    /// Where an equation gives a leaf of a thing made since the mark, the leaf becomes that value.
    /// The atoms that are left.
    pub fn solve_for_new_leaves(&mut self, mut atoms: Vec<Atom>, since: Mark) -> Vec<Atom> {
        let is_free = |world: &World, var: NumVar| match world.variable(var).origin {
            Origin::Leaf(thing, _)
                if thing.0 as usize >= since.things && world.thing(thing).source.is_none() =>
            {
                let later = world.variables[var.0 as usize + 1..].iter();
                later.flat_map(|it| &it.facts).all(|it| !it.mentions(var))
            }
            _ => false,
        };
        while let Some((position, var, value)) =
            atoms.iter().enumerate().find_map(|(position, atom)| {
                let Atom::Eq(form) = atom else { return None };
                let (var, _) = form
                    .terms()
                    .iter()
                    .rfind(|(var, factor)| factor.is_unit() && is_free(self, **var))?;
                Some((position, *var, form.solve_for(*var)?))
            })
        {
            atoms.remove(position);
            atoms.extend(self.variable(var).facts.iter().cloned());
            let replace = |form: &Linear| form.substitute(|it| (it == var).then_some(&value));
            atoms.iter_mut().for_each(|it| *it = it.map(replace));
            for (_, part) in self.things[since.things..]
                .iter_mut()
                .flat_map(|it| &mut it.parts)
            {
                if let Value::Number(form) = part {
                    *form = replace(form);
                }
            }
        }
        atoms.retain(|it| self.plain_truth(it) != Some(true));
        atoms
    }

    /// Whether two values are surely the same.
    pub fn same(&self, one: &Value, other: &Value) -> bool {
        match (one, other) {
            (Value::Number(one), Value::Number(other)) => one == other,
            (Value::Truth(one), Value::Truth(other)) => one == other,
            (Value::Opaque, Value::Opaque) | (Value::Nil, Value::Nil) => true,
            (Value::Thing(one), Value::Thing(other)) => one == other,
            (Value::Function(one), Value::Function(other)) => Rc::ptr_eq(one, other),
            (Value::Thing(thing), number @ Value::Number(_))
            | (number @ Value::Number(_), Value::Thing(thing)) => {
                (self.thing(*thing).part(Step::Number)).is_some_and(|it| self.same(it, number))
            }
            (Value::Variant(a, _), Value::Variant(b, _)) if a != b => false,
            (Value::Tuple(_), Value::Tuple(_))
            | (Value::Cons(_), Value::Cons(_))
            | (Value::Variant(..), Value::Variant(..)) => {
                let (these, those) = (one.parts(), other.parts());
                // Only plain parts are compared, since a deep value can have very many.
                let is_same = |(a, b): (&Value, &Value)| match a
                    .parts()
                    .iter()
                    .all(|it| it.parts().is_empty())
                {
                    true => self.same(a, b),
                    false => std::ptr::eq(a.parts(), b.parts()),
                };
                these.len() == those.len()
                    && (std::ptr::eq(these, those) || these.iter().zip(those).all(is_same))
            }
            _ => false,
        }
    }
}
