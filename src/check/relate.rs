//! Proves that one type serves as another, and opens and packs existentials on the way.

use std::sync::Arc;

use super::Rejection;
use super::normaliser::{FunctionPart, Normaliser, Place};
use crate::constraint::datatypes::Variance;
use crate::constraint::implications::{Claim, Source};
use crate::constraint::tree::ScopeId;
use crate::constraint::{Reason, Role, ScopeKind};
use crate::logic::{Atom, Head, Linear, Quantified, Substitution, Type, TypeVar};

impl Normaliser<'_> {
    /// Makes the existential's formula a premise of `frame`, and gives its contents.
    pub(super) fn assume_opened(
        &mut self,
        hidden: &Quantified,
        names: Vec<Type>,
        frame: ScopeId,
    ) -> Result<Type, Rejection> {
        let opened = self.open(hidden, names, frame, Role::Rigid)?;

        let applied = opened.predicate.iter().flat_map(|it| &it.arguments);
        self.place(opened.formula.iter().flat_map(Atom::forms).chain(applied));
        let frame = &mut self.out.implications.frames[frame.index()];
        frame.facts.extend(opened.formula);
        (frame.assumed, frame.source) = (opened.predicate, Source::Existential);
        Ok(opened.body)
    }

    pub(super) fn pack(
        &mut self,
        contents: &Type,
        hidden: &Quantified,
        witnesses: Vec<Type>,
        place: Place,
    ) -> Result<(), Rejection> {
        let opened = self.open(hidden, witnesses, place.frame, Role::Flexible)?;
        self.relate(contents, &opened.body, false, place)?;
        let claims = opened.formula.into_iter().map(Claim::Atom);
        for claim in claims.chain(opened.predicate.map(Claim::Predicate)) {
            self.demand(place.frame, claim, Reason::Postcondition);
        }
        Ok(())
    }

    fn open(
        &mut self,
        hidden: &Quantified,
        types: Vec<Type>,
        frame: ScopeId,
        role: Role,
    ) -> Result<Quantified, Rejection> {
        let used = hidden.used_type_vars();
        if used.len() != types.len() {
            return Err(Rejection::Malformed);
        }
        let mut substitution = Substitution {
            types: used.into_iter().zip(types).collect(),
            ..Substitution::default()
        };
        for var in &hidden.num_vars {
            substitution
                .numbers
                .insert(*var, Linear::var(self.index_variable(frame, role)));
        }
        Ok(substitution.open(hidden))
    }

    /// Proves that a value of type `actual` serves as one of type `expected`; if `both_ways`,
    /// the reverse too. The two differ only in the formulas of existentials.
    pub(super) fn relate(
        &mut self,
        actual: &Type,
        expected: &Type,
        both_ways: bool,
        place: Place,
    ) -> Result<(), Rejection> {
        self.count_work()?;
        let [actual_is_ground, expected_is_ground] = place.is_ground;
        // Several values may flow into and out of the instance of a type variable.
        let is_meeting = |side| {
            !both_ways
                && self.out.shapes.has_ranges
                && self
                    .without_value(side)
                    .is_some_and(|var| self.constraint.is_instance[var.0 as usize])
        };
        let is_meeting = [actual, expected].map(is_meeting);
        if !is_meeting[0] && self.share(actual, expected, expected_is_ground, place.frame)?
            || !is_meeting[1] && self.share(expected, actual, actual_is_ground, place.frame)?
        {
            return Ok(());
        }
        // Whatever a variable stands for is ground.
        let is_ground = [
            actual_is_ground || matches!(actual, Type::Var(_)),
            expected_is_ground || matches!(expected, Type::Var(_)),
        ];
        let (place, flipped) = (
            Place { is_ground, ..place },
            Place {
                is_ground: [is_ground[1], is_ground[0]],
                ..place
            },
        );
        let (actual, expected) = (self.value_of(actual)?, self.value_of(expected)?);
        match (place.unifier.head(&actual), place.unifier.head(&expected)) {
            (Type::Var(a), Type::Var(b)) if a == b => {}
            (Type::Index(a), Type::Index(b)) => {
                if a != b {
                    self.demand(
                        place.frame,
                        Claim::Same(a.clone(), b.clone()),
                        Reason::Index(place.why),
                    );
                }
            }
            (Type::App(f, xs), Type::App(g, ys)) if f == g && Arc::ptr_eq(xs, ys) => {}
            (Type::App(Head::Arrow, xs), Type::App(Head::Arrow, ys)) => {
                let (outer, [parameter, result]) = (self.part, FunctionPart::sides(self.part));
                self.part = parameter;
                self.relate(&ys[0], &xs[0], both_ways, flipped)?;
                self.part = result;
                // A result exists only once there has been an argument.
                let facts = match self.gives_existential(&ys[1]) && self.repacks(&xs[1], &ys[1]) {
                    true => self.invariants_of(&ys[0], place.unifier)?,
                    false => Vec::new(),
                };
                let frame = self.knowing(place.frame, facts);
                self.relate(&xs[1], &ys[1], both_ways, Place { frame, ..place })?;
                self.part = outer;
            }
            (Type::App(f, xs), Type::App(g, ys)) if f == g && xs.len() == ys.len() => {
                for (position, (x, y)) in xs.iter().zip(ys.iter()).enumerate() {
                    let is_invariant = match f {
                        Head::Named(name) => {
                            !matches!(x, Type::Index(_))
                                && (self.types)(name).variance(position) != Variance::Covariant
                        }
                        _ => false,
                    };
                    self.relate(x, y, both_ways || is_invariant, place)?;
                }
            }
            (a, b) if self.as_range(a).or(self.as_range(b)).is_some() => {
                let (a, b) = (self.ground(a)?, self.ground(b)?);
                if a != b {
                    self.flow(&a, &b, place)?;
                    if both_ways {
                        self.flow(&b, &a, place)?;
                    }
                }
            }
            (a @ Type::Exists(_), b @ Type::Exists(_)) => {
                let (a, b) = (self.ground(a)?, self.ground(b)?);
                self.repack(&a, &b, place)?;
                if both_ways {
                    self.repack(&b, &a, place)?;
                }
            }
            _ => return Err(Rejection::Unproved(self.span)),
        }
        Ok(())
    }

    /// Opens the ranges of `actual`, and packs it if `expected` is a range. Both are ground.
    fn flow(&mut self, actual: &Type, expected: &Type, mut place: Place) -> Result<(), Rejection> {
        let (range, outer) = (self.as_range(place.unifier.head(expected)), place.frame);
        self.out.mixes_numbers |= expected.is_int() && !actual.inside_ranges().is_int();
        // Any number is an `Int`.
        if expected.is_int() && (actual.inside_ranges().is_num() || actual.inside_ranges().is_int())
        {
            return Ok(());
        }
        let contents = self.opened(actual, place.unifier, &mut place.frame)?;
        if place.frame != outer {
            let facts = self.invariants_of(&contents, place.unifier)?;
            place.frame = self.knowing(place.frame, facts);
        }
        place.is_ground = [true; 2];
        match range {
            Some(range) => self.pack(&contents, &range, Vec::new(), place),
            None => self.relate(&contents, expected, false, place),
        }
    }

    /// False if one result is about to take the other as its value.
    fn repacks(&self, actual: &Type, expected: &Type) -> bool {
        self.without_value(actual)
            .or(self.without_value(expected))
            .is_none()
            && self.out.head(actual) != self.out.head(expected)
    }

    fn gives_existential(&self, result: &Type) -> bool {
        match self.out.head(result) {
            Type::App(Head::Arrow, parts) => self.gives_existential(&parts[1]),
            other => matches!(other, Type::Exists(_)),
        }
    }

    fn repack(&mut self, actual: &Type, expected: &Type, place: Place) -> Result<(), Rejection> {
        let (Type::Exists(actual), Type::Exists(expected)) = (actual, expected) else {
            return Err(Rejection::Malformed);
        };
        if actual == expected {
            return Ok(());
        }
        let first = self.out.next_type_var;
        self.out.next_type_var += actual.used_type_vars().len() as u32;
        let names: Vec<Type> = (first..self.out.next_type_var)
            .map(|id| Type::Var(TypeVar(id)))
            .collect();
        let frame = self.add_frame(Some(place.frame), ScopeKind::Sequel);
        let contents = self.assume_opened(actual, names.clone(), frame)?;
        let facts = self.invariants_of(&contents, place.unifier)?;
        let frame = self.knowing(frame, facts);
        self.pack(&contents, expected, names, Place { frame, ..place })
    }

    /// A variable that has no value yet may take any type of its own frame, indices and all.
    fn share(
        &mut self,
        variable: &Type,
        value: &Type,
        is_ground: bool,
        frame: ScopeId,
    ) -> Result<bool, Rejection> {
        let Some(var) = self.without_value(variable) else {
            return Ok(false);
        };
        if self.without_value(value) == Some(var) {
            return Ok(true);
        }
        let home = self.home(self.constraint.type_vars[var.0 as usize].scope);
        if !self.out.implications.goes_on_from(frame, home) {
            return Ok(false);
        }
        let value = if is_ground {
            value.clone()
        } else {
            self.ground(value)?
        };
        let slot = &mut self.out.values[var.0 as usize];
        let free = slot.is_none();
        slot.get_or_insert(value);
        Ok(free)
    }
}
