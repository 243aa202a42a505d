//! Puts a range, `∃k[χ(k)]`, at each place of some shapes where several values may meet.
//!
//! Only a function's own parameters keep exact indices. A result, a join, an element, an
//! accumulator and the argument of a callback each get a predicate, which the search then finds.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::constraint::datatypes::{Catalogue, Variance};
use crate::constraint::proposal::Shapes;
use crate::constraint::{Constraint, StepKind};
use crate::logic::{Head, Linear, Quantified, Type, TypeName};

/// Where ranges go, when there is a choice.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Placement {
    /// Whether the arrays in one container may differ in length.
    pub ragged_rows: bool,
    /// Whether the numbers in a mutable result may be any, for its user to choose.
    pub open_cells: bool,
}

pub fn with_ranges(
    constraint: &Constraint,
    shapes: &Shapes,
    types: &Catalogue,
    placement: Placement,
) -> Shapes {
    let placer = Placer {
        types,
        tagged: &constraint.tagged,
        ragged_rows: placement.ragged_rows,
        opens_ints: shapes.opens_ints,
        opens_strings: shapes.opens_ints && constraint.has_texts,
    };
    // A scheme has no tags.
    let outer = Placer {
        tagged: &FxHashMap::default(),
        ..placer
    };
    let mut ranged = Shapes {
        has_ranges: true,
        ..shapes.clone()
    };
    for (position, shape) in ranged.values.iter_mut().enumerate() {
        *shape = shape
            .as_ref()
            .map(|it| match constraint.is_instance[position] {
                true => placer.element(it),
                false => placer.value(it),
            });
    }
    for function in &constraint.functions {
        if let Type::Var(var) = function.signature
            && let Some(shape) = &shapes.values[var.0 as usize]
        {
            ranged.values[var.0 as usize] = Some(match function.top_level {
                true => outer.signature(shape, placement.open_cells),
                false => placer.signature(shape, false),
            });
        }
    }
    for (_, shape) in ranged.instances.values_mut().flatten() {
        *shape = placer.element(shape);
    }
    for (step, hidden) in &mut ranged.hidden {
        if matches!(constraint.step(*step).kind, StepKind::Pack { .. }) {
            hidden.iter_mut().for_each(|it| *it = placer.element(it));
        }
    }
    ranged
}

struct Placer<'a> {
    types: &'a Catalogue<'a>,
    tagged: &'a FxHashMap<TypeName, usize>,
    ragged_rows: bool,
    opens_ints: bool,
    opens_strings: bool,
}

impl Placer<'_> {
    fn signature(&self, shape: &Type, open_cells: bool) -> Type {
        match shape.inside_ranges() {
            Type::App(Head::Arrow, parts) => {
                Type::arrow(self.exact(&parts[0]), self.signature(&parts[1], open_cells))
            }
            result if open_cells => self.with_open_cells(&self.value(result), false),
            result => self.value(result),
        }
    }

    /// One range around all the indices of a value, so that it can relate them.
    fn value(&self, shape: &Type) -> Type {
        let body = self.exact(shape);
        match has_own_index(&body) {
            true => Type::Exists(Arc::new(Quantified::plain(body))),
            false => body,
        }
    }

    fn element(&self, shape: &Type) -> Type {
        match shape.inside_ranges() {
            Type::App(Head::Named(name), _) if !self.ragged_rows && self.is_row(name) => {
                self.exact(shape)
            }
            _ => self.value(shape),
        }
    }

    /// The shape with ranges inside it, but none around it.
    fn exact(&self, shape: &Type) -> Type {
        match shape.inside_ranges() {
            int if int.is_int() && self.opens_ints => Type::num(Linear::zero()),
            string if string.is_string() && self.opens_strings => {
                Type::named(TypeName::text(), vec![Type::Index(Linear::zero())])
            }
            Type::App(Head::Arrow, parts) => {
                Type::arrow(self.value(&parts[0]), self.value(&parts[1]))
            }
            Type::App(Head::Tuple, parts) => {
                Type::tuple(parts.iter().map(|it| self.exact(it)).collect())
            }
            Type::App(Head::Named(name), parts) => {
                let facts = (self.types)(name);
                let part = |(position, part): (usize, &Type)| match facts.variance(position) {
                    _ if matches!(part, Type::Index(_)) => part.clone(),
                    Variance::Refined => part.clone(),
                    Variance::Covariant | Variance::Invariant => self.element(part),
                };
                let tag = self.tagged.get(name).map(|_| Type::Index(Linear::zero()));
                Type::named(
                    name.clone(),
                    parts.iter().enumerate().map(part).chain(tag).collect(),
                )
            }
            other => other.clone(),
        }
    }

    /// Makes each number that can be overwritten an `Int`.
    fn with_open_cells(&self, shape: &Type, is_mutable: bool) -> Type {
        match shape {
            _ if is_mutable && shape.inside_ranges().is_num() => Type::int(),
            Type::Exists(range) if shape.is_range() => Type::Exists(Arc::new(Quantified::plain(
                self.with_open_cells(&range.body, is_mutable),
            ))),
            Type::App(head @ (Head::Named(_) | Head::Tuple), parts) => {
                let part = |(position, part): (usize, &Type)| match head {
                    Head::Named(name) => match (self.types)(name).variance(position) {
                        Variance::Refined => part.clone(),
                        Variance::Covariant => self.with_open_cells(part, is_mutable),
                        Variance::Invariant => self.with_open_cells(part, true),
                    },
                    _ => self.with_open_cells(part, is_mutable),
                };
                Type::App(head.clone(), parts.iter().enumerate().map(part).collect())
            }
            _ => shape.clone(),
        }
    }

    fn is_row(&self, name: &TypeName) -> bool {
        name.module().is_some() && (self.types)(name).is_mutable()
    }
}

/// Whether it has an index that no existential inside it binds.
fn has_own_index(shape: &Type) -> bool {
    match shape {
        Type::Index(_) => true,
        Type::App(Head::Arrow, _) | Type::Var(_) | Type::Exists(_) => false,
        Type::App(Head::Tuple, parts) => parts.iter().any(has_own_index),
        Type::App(Head::Named(_), parts) => parts.iter().any(|it| matches!(it, Type::Index(_))),
    }
}
